"""Refusing to draw, as if it were competitive, an economy that is not."""

from __future__ import annotations

from functools import lru_cache

import sympy

from ...numerics.equilibrium.economy import Economy, left_over
from ...numerics.equilibrium.model import Model, Solution
from ...numerics.language.nests import Varieties
from ...numerics.language.validation import variables_in
from .agents import Misfit


def check_competitive(model: Model) -> None:
    if found := _departures(model):
        raise Misfit(
            "it assumes constant returns and prices that equal marginal costs, and this model has "
            + " and ".join(found)
        )


def check_unrationed(*solutions: Solution) -> None:
    for name in (name for each in solutions for name in left_over(each)):
        raise Misfit(
            f"it assumes that markets clear and that sectors break even, which the hold on "
            f"'{name}' prevents"
        )


@lru_cache(8)
def _departures(model: Model) -> list[str]:
    written = [each.expression for each in model.definitions.values()]
    written += [each.relation for each in model.equations.values()]
    has = {"love of variety": sympy.Tuple(*written).has(Varieties)}
    if isinstance(model, Economy):
        shifters = [x for name, x in model.shifters.items() if name not in model.varieties]
        has = {
            "markups": bool(model.markups),
            "fixed costs": bool(model.industries),
            "love of variety": bool(model.varieties) or has["love of variety"],
            "productivity that adjusts": bool(variables_in(model, sympy.Tuple(*shifters))),
        }
    return [words for words, is_there in has.items() if is_there]
