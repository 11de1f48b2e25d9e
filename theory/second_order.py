"""Whether a point at which an objective is flat is its maximum."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import sympy

from ..common.errors import InputError
from .derivation import Formula, Step
from .elimination import solve_linear
from .premises import ANY, Premise
from .signs import Sign, sign
from .symbols import Change, Named, change, partial, variables_of

# Beyond these, solving for every response and signing the result take too long to do unasked.
_MOST_UNKNOWNS, _MOST_OPERATIONS = 4, 60
_FINDINGS = {
    "negative": "It is negative, so this is a maximum.",
    "positive": "It is positive, so this is a minimum of the objective, and no optimum.",
    "non-negative": "It is not negative, so this is not shown to be a maximum.",
    "zero": "It is zero, so this is not shown to be a maximum.",
}
_OPEN = "Its sign does not follow from what is given, so a maximum is assumed."


def second_order(
    coefficient: sympy.Expr,
    formula: sympy.Expr,
    instrument: sympy.Symbol,
    zeros: Sequence[sympy.Expr],
    constants: Collection[sympy.Symbol],
    premises: Sequence[Premise],
) -> tuple[Step, Sign]:
    """The curvature where the slope, coefficient × (instrument − formula), is zero.

    The formula is in quantities that move with the instrument too. Where the conditions `zeros`
    fix them all, their responses are solved for, and the curvature can be signed.
    """
    name = sympy.latex(instrument)
    left = Named(f"(d²W/d{instrument}²)", rf"\frac{{d^2 W}}{{d{{{name}}}^2}}")
    title = "The second-order condition: at a maximum, the second derivative is negative."
    shown = coefficient
    if variables_of(formula) - set(constants):
        shown *= 1 - change(sympy.Symbol("R"), instrument)
        title += " R is the right side of the formula, which moves with the instrument too."
    formulas = [Formula(left, shown)]
    # With no responses, only the curvature as shown is known.
    curvature = shown if shown == coefficient else None
    if moves := _responses(zeros, sympy.Tuple(coefficient, formula), instrument, constants):
        solved = {change(each, instrument): move for each, move in moves.items()}
        inside = formula.xreplace(solved)
        drift = sum(partial(inside, each) * move for each, move in moves.items())
        curvature = coefficient.xreplace(solved) * (1 - drift)
    found = Sign(shown, ANY, ())
    if _is_small(curvature) and _is_small(curvature := sympy.factor(curvature)):
        found = sign(curvature, premises)
    if found.verdict in _FINDINGS and sympy.expand(found.expression - shown) != 0:
        formulas.append(Formula(left, found.expression))
    because = [f"because {each}" for each in found.because if found.verdict in _FINDINGS]
    return Step(title, tuple(formulas), (_FINDINGS.get(found.verdict, _OPEN), *because)), found


def _is_small(expression: sympy.Basic | None) -> bool:
    return expression is not None and sympy.count_ops(expression) <= _MOST_OPERATIONS


def _responses(
    zeros: Sequence[sympy.Expr],
    wanted: sympy.Tuple,
    instrument: sympy.Symbol,
    constants: Collection[sympy.Symbol],
) -> dict[sympy.Symbol, sympy.Expr] | None:
    """The total derivative of everything that moves, or None if the conditions do not give it."""
    levels = variables_of(sympy.Tuple(*zeros, *wanted)) - wanted.atoms(Change)
    unknowns = sorted(levels - {*constants, instrument}, key=str)
    changes = [change(each, instrument) for each in unknowns]
    if not len(zeros) == len(unknowns) <= _MOST_UNKNOWNS or wanted.atoms(Change) - set(changes):
        return None
    moving = [*unknowns, instrument]
    linear = [sum(partial(zero, v) * change(v, instrument) for v in moving) for zero in zeros]
    if not all(map(_is_small, linear)):
        return None
    try:
        solved = solve_linear(linear, changes, changes) if unknowns else []
    except InputError:
        return None
    return dict(zip(moving, [*solved, sympy.S.One], strict=True))
