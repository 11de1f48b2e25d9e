"""Taxes: who bears them, and which are best."""
