"""Symbolic economics, in sympy and z3: comparative statics, signs and derivations."""
