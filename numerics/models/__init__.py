"""General models: textbook economies, one country, and the world."""
