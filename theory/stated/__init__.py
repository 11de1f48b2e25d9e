"""Compound premises, such as concavity, and what follows from them."""
