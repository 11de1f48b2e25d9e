"""Comparative statics: how an equilibrium moves with an instrument."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError

from walras.theory.derivation import Derivation, Formula, Step
from walras.theory.errors import InputError
from walras.theory.symbols import change, partial


def comparative_statics(
    zeros: Sequence[sympy.Expr],
    unknowns: Sequence[sympy.Symbol],
    instrument: sympy.Symbol,
    *,
    slopes: Mapping[sympy.Symbol, sympy.Expr] | None = None,
    title: str = "Comparative statics",
) -> Derivation:
    """Each unknown's total derivative, where the expressions `zeros` are 0 in equilibrium.

    `slopes` rewrites partial derivatives, for example as elasticities.
    """
    if len(zeros) != len(unknowns):
        raise InputError(
            f"{len(zeros)} conditions cannot fix {len(unknowns)} unknowns. Match them."
        )
    moving = [*unknowns, instrument]
    partials = sympy.Matrix([[partial(zero, each) for each in moving] for zero in zeros])
    partials = partials.xreplace(dict(slopes or {}))
    changes = [change(each, instrument) for each in moving]
    matrix = DomainMatrix.from_Matrix(partials).to_field()
    try:
        solved = matrix[:, :-1].lu_solve(-matrix[:, -1:]).to_Matrix()
    except (DMNonInvertibleMatrixError, ZeroDivisionError):
        names = ", ".join(map(str, unknowns))
        raise InputError(f"The conditions do not fix {names}. Replace a dependent one.") from None
    results = dict(zip(changes[:-1], map(sympy.factor, solved), strict=True))
    linearised = partials * sympy.Matrix(changes)
    steps = (
        Step("Start from the equilibrium conditions.", tuple(map(Formula.balancing, zeros))),
        Step("Differentiate them totally.", tuple(map(Formula.balancing, linearised))),
    )
    return Derivation(title, steps, results)
