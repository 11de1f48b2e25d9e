"""Carbon leakage and the consumption tax, after Kaushal and Rosendahl (2020)."""
