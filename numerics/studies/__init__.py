"""Each paper's model, scenarios, checks and published numbers."""
