"""Sectors, consumers and taxes, from which the equilibrium conditions are generated."""
