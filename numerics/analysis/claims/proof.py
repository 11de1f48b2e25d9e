"""Trying to prove a claim from its premises, its ranges and the model's own equations."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import sympy

from ....common.errors import InputError, WalrasWarning
from ....theory.inquiry import Inquiry, check_consistent, contradiction
from ....theory.premises import Fact, Premise
from ....theory.signs import Sign, Undefined, sign
from ....theory.statics import comparative_statics
from ....theory.symbols import change
from ...equilibrium.model import Model
from ...language.expressions import Quantity, Total, equal, free_indices, reindex
from ...language.nests import Ces
from ...language.slopes import Slope
from .space import Space

# Symbolic solving grows too fast beyond this many equations.
_MOST_EQUATIONS = 6


class Argument(NamedTuple):
    """The proof, if one is found, and all that it could draw on."""

    proof: Sign | None
    given: list[Premise]

    def witness(self, space: Space) -> dict[str, float]:
        """Values in the ranges that may meet the premises, where random ones are unlikely to."""
        found = Inquiry(self.given).example() or {}
        named = {_key(k): float(v) for k, v in found.items() if isinstance(k, Quantity)}
        return {key: value for key, value in named.items() if key in space.intervals}


def prove(space: Space, conclusion: Premise | None, premises: Sequence[Premise]) -> Argument:
    """Contradictory premises raise an error, with or without a proof."""
    model = space.model

    def opened(premise: Premise) -> Premise:
        relation = premise.relation
        sides = (_written_out(model, side) for side in relation.args)
        return replace(premise, relation=relation.func(*sides, evaluate=False))

    # A switch changes the equations, so with one in play the model's own cannot be used.
    stated = [*premises, *filter(None, [conclusion])]
    stated = stated if space.choices else list(map(opened, stated))
    facts = [] if space.choices else list(_equations(model))
    symbols = sympy.Tuple(*(each.relation for each in (*stated, *facts))).atoms(Quantity)
    facts += [fact for symbol in sorted(symbols, key=str) for fact in _bounds(space, symbol)]
    given = [*stated[: len(premises)], *facts]
    clashing = contradiction(tuple(given))
    if clashing and not set(clashing) & set(stated[: len(premises)]):
        return Argument(None, [])  # No economy in the ranges solves, as the draws will show.
    check_consistent(given)
    if conclusion is None:
        return Argument(None, given)
    try:
        found = sign(stated[-1].gap, given)
    except Undefined:
        return Argument(None, given)  # The draws will say why it has no value.
    return Argument(found if found.possible <= conclusion.allowed else None, given)


def _key(symbol: Quantity) -> str:
    return ".".join([symbol.family, *map(str, symbol.subscripts)])


def _written_out(model: Model, expression: sympy.Expr) -> sympy.Expr:
    """Replace definitions and slopes by formulas, where they hold no sum or nest."""
    replaced = {}
    for symbol in expression.atoms(Quantity):
        definition = model.definitions.get(symbol.family)
        if definition and not definition.expression.has(Total, Ces, sympy.Piecewise):
            replaced[symbol] = _written_out(model, reindex(definition.expression, symbol.renames))
    replaced |= {each: _solved(model, each) for each in expression.atoms(Slope)}
    return expression.xreplace(replaced)


def _equations(model: Model) -> Iterator[Premise]:
    """Those that hold with equality in every equilibrium, in a small model with no sets."""
    declared = model.declarations.values()
    varies = any(each.setting or each.where is not None for each in model.variables.values())
    if len(model.equations) > _MOST_EQUATIONS or varies or any(each.indices for each in declared):
        return
    for each in model.equations.values():
        binds = each.is_equality or (
            each.complements and model.variables[each.complements.family].positive
        )
        sides = [_written_out(model, side) for side in each.sides]
        if (
            binds
            and each.where is None
            and not sympy.Tuple(*sides).has(Total, Ces, sympy.Piecewise)
        ):
            yield Fact(equal(*sides), each.name)


def _solved(model: Model, slope: Slope) -> sympy.Expr:
    """A slope by the implicit function theorem; the slope itself where that cannot be done."""
    zeros = [each.gap for each in _equations(model)]
    if len(zeros) != len(model.variables) or model.unit_of_account or model.swaps:
        return slope
    of, setting = _written_out(model, slope.of), model[slope.setting]
    unknowns = [each.quantity for each in model.variables.values()]
    opaque = {each.quantity for each in model.definitions.values()}
    if sympy.Tuple(of, *zeros).free_symbols & opaque or of.has(Ces, sympy.Piecewise):
        return slope
    try:
        # The setting may be in no equation, which is no cause for a warning here.
        with warnings.catch_warnings(action="ignore", category=WalrasWarning):
            moves = comparative_statics(zeros, unknowns, setting).results
    except InputError:
        return slope
    return sympy.factor(
        of.diff(setting) + sum(of.diff(x) * moves[change(x, setting)] for x in unknowns)
    )


def _bounds(space: Space, symbol: Quantity) -> Iterator[Premise]:
    """What the ranges, the settings and the declarations say of one symbol."""
    model, name = space.model, symbol.family
    if name in model.variables and model.variables[name].positive and not space.choices:
        yield Fact(symbol > 0, "declared positive")
    if name not in model.parameters or free_indices(symbol) or model.swaps:
        return
    if interval := space.intervals.get(_key(symbol)):
        low, high = sorted((interval.low, interval.high))
        yield Premise(symbol >= low, "its range")
        yield Premise(symbol <= high, "its range")
    elif not space.choices:
        pairs = zip(symbol.domain, symbol.subscripts, strict=True)
        place = tuple(index.positions[str(label)] for index, label in pairs)
        yield Premise(equal(symbol, float(space.values[name][place])), "its value")
