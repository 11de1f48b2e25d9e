"""The derivations of Kaushal and Rosendahl (2020)."""
