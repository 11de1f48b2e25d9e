"""Symbolic economics, in sympy alone: comparative statics, signs and derivations."""
