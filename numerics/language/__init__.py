"""The model language: indexed sympy equations that are never unrolled."""
