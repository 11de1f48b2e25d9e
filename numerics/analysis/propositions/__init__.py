"""Propositions about economies whose functions have no given form."""
