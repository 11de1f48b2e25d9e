"""Claims about a model: proved, refuted by an economy, or left standing."""
