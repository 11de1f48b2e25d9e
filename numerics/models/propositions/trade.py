"""Tariffs, transfers and growth in an open economy."""
