"""Taxes on sand in Southeast Asia."""
