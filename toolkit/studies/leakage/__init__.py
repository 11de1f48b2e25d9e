"""The leakage study's report."""
