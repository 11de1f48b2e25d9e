"""Hulten's theorem, and the household's supply of labour."""
