"""Taxes against caps, and where to levy them."""
