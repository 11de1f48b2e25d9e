"""Pollution, and the policies against it."""
