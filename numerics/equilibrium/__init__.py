"""Joins the language to the solver: closures, the search for an equilibrium, solutions."""
