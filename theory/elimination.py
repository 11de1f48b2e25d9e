"""Linear equations whose coefficients are formulas."""

from __future__ import annotations

from collections.abc import Sequence

import sympy
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError

from ..common.errors import InputError


def solve_linear(
    zeros: Sequence[sympy.Expr],
    unknowns: Sequence[sympy.Symbol],
    wanted: Sequence[sympy.Expr],
    names: Sequence[object] = (),
) -> list[sympy.Expr]:
    """The `wanted` linear forms, factored, where the linear `zeros` are all 0."""
    forms, origin = sympy.Matrix([*zeros, *wanted]), dict.fromkeys(unknowns, sympy.S.Zero)
    whole = forms.jacobian(unknowns).row_join(forms.xreplace(origin))
    matrix, size = DomainMatrix.from_Matrix(whole).to_field(), len(zeros)
    try:
        solved = matrix[:size, :-1].lu_solve(-matrix[:size, -1:])
    except (DMNonInvertibleMatrixError, ZeroDivisionError):
        listed = ", ".join(map(str, names or unknowns))
        raise InputError(f"The conditions do not fix {listed}. Replace a dependent one.") from None
    return list(map(sympy.factor, (matrix[size:, :-1] * solved + matrix[size:, -1:]).to_Matrix()))
