"""Turns indexed expressions into numpy operations and their exact derivatives."""
