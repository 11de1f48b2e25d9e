"""Comparative statics: how an equilibrium moves with an instrument."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import sympy

from ..common.errors import InputError, warn
from .derivation import Derivation, Formula, Step
from .elimination import solve_linear
from .symbols import Smooth, adopted, change, check_occurs, partial, variables_of


def comparative_statics(
    zeros: Sequence[sympy.Expr],
    unknowns: Sequence[sympy.Symbol],
    instrument: sympy.Symbol,
    *,
    slopes: Mapping[sympy.Symbol, sympy.Expr] | None = None,
    title: str = "Comparative statics",
) -> Derivation:
    """Derive how an equilibrium moves with a parameter, by differentiating its conditions.

    Args:
        zeros: Expressions that are 0 in equilibrium, one for each unknown.
        unknowns: The symbols that adjust.
        instrument: The symbol that is moved.
        slopes: {partial derivative: what to write for it}, for example an elasticity.
        title: The derivation's heading.

    Returns: A derivation that prints its steps. `results` has each unknown's total derivative, and
    `result` the first.

    >>> import walras
    >>> import sympy
    >>> p, t = sympy.symbols("p t")
    >>> demand, supply = walras.function("D", p + t), walras.function("S", p)
    >>> walras.comparative_statics([demand - supply], [p], t).result
    -D'(p + t)/(D'(p + t) - S_p)
    """
    if len(zeros) != len(unknowns):
        raise InputError(
            f"{len(zeros)} conditions cannot fix {len(unknowns)} unknowns. Match them."
        )
    zeros, moving = list(map(_gap, zeros)), [*unknowns, instrument]
    if not all(isinstance(each, sympy.Symbol) for each in moving) or len({*moving}) < len(moving):
        raise InputError(
            f"The unknowns and the instrument must be different sympy symbols, but are {moving}."
        )
    present = variables_of(sympy.Tuple(*zeros)) | sympy.Tuple(*zeros).free_symbols
    for each in moving:
        check_occurs(each, present)
    partials = sympy.Matrix([[partial(zero, each) for each in moving] for zero in zeros])
    partials = partials.xreplace(_rewritten(slopes or {}, partials.free_symbols))
    changes = [change(each, instrument) for each in moving]
    linearised = partials * sympy.Matrix(changes)
    solved = solve_linear(list(linearised), changes[:-1], changes[:-1], unknowns)
    if instrument not in present and not any(solved):
        warn(f"No condition holds the instrument {instrument}, so nothing moves with it.")
    results = dict(zip(changes[:-1], solved, strict=True))
    steps = (
        Step("Start from the equilibrium conditions.", tuple(map(Formula.balancing, zeros))),
        Step("Differentiate them totally.", tuple(map(Formula.balancing, linearised))),
    )
    return Derivation(title, steps, results)


def _gap(condition: sympy.Basic) -> sympy.Expr:
    if isinstance(condition, sympy.Eq):
        return adopted(condition.lhs - condition.rhs)
    if not isinstance(condition, sympy.Expr):
        raise InputError(f"{condition!r} is no condition. Write a = b as a - b.")
    return adopted(condition)


def _rewritten(
    slopes: Mapping[sympy.Expr, sympy.Expr], present: Collection[sympy.Symbol]
) -> dict[sympy.Expr, sympy.Expr]:
    """By the chain rule a slope may be a multiple of a derivative, such as (1 + t) D′."""
    found = {}
    for key, value in (map(adopted, each) for each in slopes.items()):
        inside = [each for each in sympy.Tuple(key).atoms(Smooth) if each.slots]
        if len(inside) == 1 and not (multiple := key / inside[0]).has(inside[0]):
            key, value = inside[0], value / multiple
        if key == 0 or not key.free_symbols <= set(present):
            warn(f"slopes= rewrites {key}, which is in no condition's derivative. It is unused.")
        else:
            found[key] = value
    return found
