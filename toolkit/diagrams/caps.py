"""Finding the markets whose supply is a given number: a cap, a quota or a stock."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, cast

import numpy as np
import sympy

from ...numerics.equilibrium.economy import Economy
from ...numerics.equilibrium.model import Model, Solution
from ...numerics.language.blocks.prices import written_out
from ...numerics.language.expressions import Quantity, free_indices, reindex, total
from ...numerics.language.shephard import differentiate
from .agents import elements, key, places
from .request import Request

# An equality says nothing of which side is the limit, nor that it has a price.
_MARKET = re.compile(r"market|\bcap\b|quota|clear", re.I)


class Charge(NamedTuple):
    """A cap's price is `paid` on this much, which is a value if the price is a rate.

    `source` is its name in the welfare accounts of a model that is written by hand.
    """

    source: str
    paid: sympy.Expr
    is_on_value: bool


@dataclass(frozen=True)
class Cap:
    """The `price` keeps `demand` within `supply`, which the `settings` move."""

    name: str
    price: sympy.Expr
    supply: sympy.Expr
    demand: sympy.Expr
    settings: tuple[Quantity, ...]
    charge: Charge | None = None

    @property
    def price_name(self) -> str:
        return key(self.price) if isinstance(self.price, Quantity) else ""

    @property
    def names(self) -> tuple[str, ...]:
        """All that it answers to."""
        used = sorted({each.family for each in self.demand.atoms(Quantity)})
        source = [self.charge.source] if self.charge and self.charge.source else []
        return (self.price_name, self.name, *map(key, self.settings), *source, *used)

    def is_lifted(self, solution: Solution) -> bool:
        """Whether a setting fixes the price, so that the limit no longer holds."""
        fixed = (name for name, value in solution.settings.items() if value is not None)
        return any(f"{self.price_name}.".startswith(f"{name}.") for name in fixed)

    def lever(self, request: Request) -> str:
        """The setting that traces its demand: if possible, one that the shock moves."""
        if self.is_lifted(request.after) or not self.settings:
            return self.price_name
        return key(max(self.settings, key=lambda x: request.before[x] != request.after[x]))

    def is_moved(self, request: Request) -> bool:
        lever = self.lever(request)
        return bool(request.before[lever] != request.after[lever])

    def slope(self, solution: Solution, lever: str) -> float:
        """Of the supply, in one of its settings."""
        (setting,) = (each for each in self.settings if key(each) == lever)
        return float(solution[differentiate(self.supply, setting, {})])


def is_setting(model: Model, symbol: sympy.Expr) -> bool:
    """A parameter, or a variable that can be fixed."""
    family = getattr(symbol, "family", "")
    if family in model.variables:
        return model.variables[family].setting is not None
    return family in model.parameters and not model.parameters[family].is_data


@lru_cache(4)
def caps(model: Model) -> list[Cap]:
    """Each condition with a price, and with no unknown on its greater side, that can be moved."""
    found = []
    for equation in model.equations.values():
        if equation.complements is None:
            continue
        orders = [equation.sides]
        if equation.is_equality:
            orders = [equation.sides, equation.sides[::-1]] * bool(_MARKET.search(equation.name))
        for limit, demand in (each for each in orders if _is_given(model, each[0])):
            supply = written_out(cast(Any, model), limit, ())
            for at in places(equation.indices):
                price, own = reindex(equation.complements, at), reindex(supply, at)
                named = (x for x in sorted(own.atoms(Quantity), key=str) if is_setting(model, x))
                settings = tuple(each for x in named for each in elements(x))
                if settings or is_setting(model, price):
                    parts = price, own, reindex(demand, at), settings, _charge(model, price)
                    found.append(Cap(equation.name, *parts))
    return found


def _is_given(model: Model, expression: sympy.Expr) -> bool:
    families = {each.family for each in expression.atoms(Quantity)}
    return not families & model.variables.keys() and all(
        _is_given(model, model.definitions[name].expression)
        for name in families & model.definitions.keys()
    )


def _charge(model: Model, price: Quantity) -> Charge | None:
    if not (found := list(_wedges_with(model, price.family))):
        return None
    values = [wedge * size for _, wedge, size in found]
    whole = (total(x, *free_indices(x)) if free_indices(x) else x for x in values)
    others = {x.family for _, wedge, _ in found for x in wedge.atoms(Quantity)} - {price.family}
    paid = differentiate(sympy.Add(*whole), price, {})
    return Charge(found[0][0], paid, bool(others & model.variables.keys())) if paid != 0 else None


def _wedges_with(model: Model, family: str) -> Iterator[tuple[str, sympy.Expr, sympy.Expr]]:
    if isinstance(model, Economy):
        for flow in model.flows:
            for tax in (each for each in flow.wedges if each.family == family):
                yield "", flow.sign * flow.wedges[tax], flow.goods
    elif accounts := model.accounts:
        for source in accounts.wedges:
            for wedge, quantity in accounts.sources.get(source, ()):
                if any(each.family == family for each in wedge.atoms(Quantity)):
                    yield source, wedge, quantity


def is_free_at_first(model: Model, cap: Cap) -> bool:
    """As a permit is, in a benchmark that has enough of them."""
    price = model.variables.get(cap.price_name.partition(".")[0])
    return price is None or bool(np.all(price.start == 0))
