"""The trade and incidence formulas behind Malaysia's carbon tax."""
