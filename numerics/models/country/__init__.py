"""The single-country model, which calibrates to any social accounting matrix."""
