"""Whether a point at which an objective is flat is its maximum."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import combinations_with_replacement, islice
from typing import Literal, NamedTuple

import sympy

from ..common.errors import InputError, warn
from .agents import Agent
from .derivation import Formula, Step
from .elimination import solve_linear, solve_ratios
from .inquiry import Inquiry, check_consistent, contradiction
from .premises import Premise, exact
from .rules import is_small
from .stated.minors import minors
from .symbols import Change, Named, change, partial, variables_of

# Beyond these, solving for every response and signing the result take too long to do unasked.
# The operations are for each entry, times the square of the number of instruments.
_MOST_UNKNOWNS, _MOST_TERMS, _MOST_OPERATIONS, _SECONDS = 6, 30, 60, 2.0
Kind = Literal["maximum", "minimum", "saddle point", "flat", "open"]
_OF_ONE = {
    "maximum": "It is negative, so this is a maximum.",
    "minimum": "It is positive, so this is a minimum of the objective, and no optimum.",
    "flat": "It is not negative, so this is not shown to be a maximum.",
    "open": "Its sign does not follow from what is given, so a maximum is assumed.",
}
_OF_SEVERAL = {
    "maximum": "It is negative definite, so this is a maximum.",
    "minimum": "It is positive definite, so this is a minimum of the objective, and no optimum.",
    "saddle point": "It curves up one way and down another, so this is no optimum.",
    "flat": "It is not negative definite, so this is not shown to be a maximum.",
    "open": "That does not follow from what is given, so a maximum is assumed.",
}


class Curvature(NamedTuple):
    step: Step
    kind: Kind


def second_order(
    coefficients: sympy.MatrixBase,
    formulas: Mapping[sympy.Symbol, sympy.Expr],
    zeros: Sequence[sympy.Expr],
    constants: Collection[sympy.Symbol],
    premises: Callable[[], list[Premise]],
) -> Curvature:
    """The Hessian where the slopes, coefficients × (instruments − formulas), are zero.

    The formulas are in quantities that move with the instruments too. Where the conditions `zeros`
    fix them all, their responses are solved for, and the Hessian can be signed.
    """
    instruments, size = list(formulas), len(formulas)
    sides = {
        each: sympy.Symbol("R") if size == 1 else Named(f"R_{each}", f"R_{{{sympy.latex(each)}}}")
        for each, formula in formulas.items()
        if variables_of(formula) - set(constants)
    }
    drifts = [[change(sides[x], y) if x in sides else 0 for y in instruments] for x in instruments]
    shown = coefficients * (sympy.eye(size) - sympy.Matrix(drifts))
    solved = _solved(coefficients, formulas, zeros, constants)
    hessian = _factored(solved if solved is not None else None if sides else shown)
    kind, because = ("open", []) if hessian is None else _kind(hessian, premises())
    lines = _entries(shown, instruments)
    if hessian is not None and kind != "open" and any((hessian - shown).expand()):
        lines += _entries(hessian, instruments)
    title = "The second-order condition: at a maximum, the " + (
        "second derivative is negative."
        if size == 1
        else "Hessian, the matrix of second derivatives, is negative definite."
    )
    if sides:
        title += (
            " R is the right side of the formula, which moves with the instrument too."
            if size == 1
            else " Each R is the right side of a formula, which moves with the instruments too."
        )
    finding = (_OF_ONE if size == 1 else _OF_SEVERAL)[kind]
    return Curvature(Step(title, lines, (finding, *(f"because {x}" for x in because))), kind)


def at_their_optima(agents: Sequence[Agent], stated: Sequence[Premise]) -> list[Premise]:
    """The stated premises, and that each agent is at a regular maximum as far as it can be."""
    found: list[Premise] = []
    for agent in agents:
        own = _regular(agent) or _curved_down(agent)
        found += [*own, *(agent.first_order() if agent.constraints else ())]
    found = [] if contradiction(tuple(found), _SECONDS / 2) else found
    check_consistent([*stated, *found], _SECONDS / 2)
    return [*stated, *found]


def warn_of_minima(agents: Sequence[Agent]) -> None:
    for agent in (each for each in agents if not each.constraints):
        for choice, condition in agent.conditions().items():
            if partial(condition, choice).is_positive:
                warn(
                    f"An agent's objective, {agent.objective}, has a minimum in {choice} and no "
                    "maximum. If the agent minimises it, give its negative."
                )


def _regular(agent: Agent) -> list[Premise]:
    """No premises if they cannot hold, as where the objective is linear in a choice."""
    try:
        found = agent.second_order()
    except InputError:
        return []
    return [] if contradiction(tuple(found), _SECONDS / 2) else found


def _curved_down(agent: Agent) -> list[Premise]:
    conditions = {} if agent.constraints else agent.conditions()
    return [
        Premise(curvature < 0, f"the choice of {choice} is a maximum")
        for choice, condition in conditions.items()
        if (curvature := partial(condition, choice)).is_nonnegative is None
        and curvature.is_negative is None
    ]


def _entries(hessian: sympy.MatrixBase, instruments: list[sympy.Symbol]) -> tuple[Formula, ...]:
    found = []
    for (i, x), (j, y) in combinations_with_replacement(enumerate(instruments), 2):
        first, second = (f"d{{{sympy.latex(each)}}}" for each in (x, y))
        name, tex = (f"d{x}²", f"{first}^2") if i == j else (f"d{x} d{y}", rf"{first}\,{second}")
        found.append(Formula(Named(f"(d²W/{name})", rf"\frac{{d^2 W}}{{{tex}}}"), hessian[i, j]))
    return tuple(found)


def _kind(hessian: sympy.MatrixBase, premises: list[Premise]) -> tuple[Kind, list[Premise]]:
    """By the signs of the leading minors, and then of the rest of the diagonal."""
    size, inquiry = hessian.rows, Inquiry(premises, _SECONDS)
    signed = [(k, _short(exact(minors(hessian[:k, :k])))) for k in range(1, size + 1)]
    signed += [(1, exact(hessian[k, k])) for k in range(1, size)]
    found = [(order, minor, inquiry.signs(minor)) for order, minor in signed]
    # For each way of curving, the minors that are as it needs, and those that rule it out.
    down, up = ([x for x in found[:size] if x[2].signs == {side ** x[0]}] for side in (-1, 1))
    not_down, not_up = ([x for x in found if x[2].signs == {-(side ** x[0])}] for side in (-1, 1))
    flat = [x for x in found if (-1) ** x[0] not in x[2].signs]
    cases: list[tuple[Kind, bool, list[tuple]]] = [
        ("maximum", len(down) == size, down),
        ("minimum", len(up) == size, up),
        ("saddle point", bool(not_down and not_up), [*not_down[:1], *not_up[:1]]),
        ("flat", bool(flat), flat[:1]),
    ]
    kind, grounds = next(((kind, x) for kind, holds, x in cases if holds), ("open", []))
    because = (each for _, minor, signs in grounds for each in inquiry.because(minor, signs))
    return kind, list(dict.fromkeys(because))


def _short(expression: sympy.Expr) -> sympy.Expr:
    is_quick = _are_short([expression], 3) and is_small(expression)
    return sympy.factor(expression) if is_quick else expression


def _factored(hessian: sympy.MatrixBase | None) -> sympy.MatrixBase | None:
    """None if it is too long to sign."""
    if hessian is None or not _are_short(hessian, hessian.rows):
        return None
    hessian = hessian.applyfunc(sympy.factor)
    return hessian if _are_short(hessian, hessian.rows) else None


def _are_short(expressions: Iterable[sympy.Expr], instruments: int = 1) -> bool:
    most = _MOST_OPERATIONS * instruments**2
    # Counting is itself slow, so the very long are turned away first.
    return all(
        not list(islice(sympy.preorder_traversal(each), 4 * most, 4 * most + 1))
        and sympy.count_ops(each) <= most
        for each in expressions
    )


def _solved(
    coefficients: sympy.MatrixBase,
    formulas: Mapping[sympy.Symbol, sympy.Expr],
    zeros: Sequence[sympy.Expr],
    constants: Collection[sympy.Symbol],
) -> sympy.MatrixBase | None:
    """The Hessian with every response solved for, or None if the conditions do not give them."""
    instruments, wanted = list(formulas), sympy.Tuple(*coefficients, *formulas.values())
    levels = variables_of(sympy.Tuple(*zeros, *wanted)) - wanted.atoms(Change)
    unknowns = sorted(levels - {*constants, *instruments}, key=str)
    known = {change(x, y) for x in unknowns for y in instruments}
    if not len(zeros) == len(unknowns) <= _MOST_UNKNOWNS or wanted.atoms(Change) - known:
        return None
    moves: dict[sympy.Expr, sympy.Expr] = {}
    for instrument in instruments:
        moving = [*unknowns, instrument]
        linear = [sum(partial(x, v) * change(v, instrument) for v in moving) for x in zeros]
        changes = [change(each, instrument) for each in unknowns]
        if (solved := _responses(linear, changes) if unknowns else []) is None:
            return None
        moves |= dict(zip(changes, solved, strict=True))
    inside = [_short(each.xreplace(moves)) for each in formulas.values()]
    if not _are_short(inside, len(instruments)):
        return None
    drifts = [
        [
            sum(partial(x, v) * change(v, y).xreplace(moves) for v in (*unknowns, y))
            for y in formulas
        ]
        for x in inside
    ]
    return coefficients.xreplace(moves) * (sympy.eye(len(formulas)) - sympy.Matrix(drifts))


def _responses(linear: list[sympy.Expr], changes: list[sympy.Symbol]) -> list[sympy.Expr] | None:
    """Solving is quick and factoring is not, so the solution is measured first."""
    try:
        if _are_short(linear) and all(
            len(each.top) + len(each.bottom) <= _MOST_TERMS
            for each in solve_ratios(linear, changes, changes)
        ):
            return solve_linear(linear, changes, changes)
    except InputError:
        pass
    return None
