"""The markets of a model that is written by hand, from its welfare accounts."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import sympy

from ...common.errors import InputError
from ...numerics.equilibrium.model import Model, Solution
from ...numerics.language.expressions import Quantity, as_expression, free_indices, reindex
from ...numerics.language.sets import Index
from .agents import Misfit, key, places
from .caps import Cap, caps, is_setting
from .from_equations import ZERO_PROFIT, opened
from .levies import Levy
from .request import Request, names, picked

_PARTS = ("tax", "quantity", "buyers", "sellers")
_EXAMPLE = "of={'tax': 'duty', 'quantity': 'sales', 'buyers': price + duty, 'sellers': price}"


@dataclass(frozen=True)
class Advance:
    """The `setting` raises the log `productivity` of a producer, whose output has this `value`."""

    setting: str
    activity: Quantity
    value: sympy.Expr
    productivity: sympy.Expr
    payer: str


@dataclass(frozen=True)
class _Wedge:
    """As a `Levy`, for a whole family of markets."""

    source: str
    tax: Quantity
    quantity: sympy.Expr
    price: sympy.Expr
    wedge: sympy.Expr

    @cached_property
    def over(self) -> Sequence[Index]:
        return free_indices(sympy.Tuple(self.quantity, self.wedge))

    @cached_property
    def markets(self) -> list[tuple[dict[Index, str], str, str]]:
        """The place of each, and the names of its tax and its good."""
        good = self.quantity if isinstance(self.quantity, Quantity) else self.tax
        return [(at, key(self.tax, at), key(good, at)) for at in places(self.over)]


class _Candidate(NamedTuple):
    """It answers to its `names`. The one of highest `rank` is drawn."""

    rank: tuple[float, ...]
    names: tuple[str, ...]
    made: Callable[[], Levy | Advance | Cap]


def market_of(request: Request) -> Levy | Advance | Cap:
    """Among those that answer to `of`: the largest whose tax the shock moves, or else whose cap
    or technology it moves, or else a cap whose price it moves, or else that of most revenue."""
    if isinstance(request.of, Mapping):
        return _stated(request.after, request.of)
    found = list(_taxes(request))
    if not any(each.rank[0] and {*names(request.of)} <= {*each.names} for each in found):
        found += _advances(request)
    found += _caps(request)
    if not found:
        raise Misfit(
            "a model that is written by hand needs a tax in its accounts, as in "
            "model.welfare(utility, price, wedges={'Tax': (rate * price, quantity)}), or a "
            "condition like cap >= use, whose cap is a parameter and which has a price, or else "
            f"{_EXAMPLE}"
        )
    known = dict.fromkeys(name for each in found for name in each.names)
    for asked in names(request.of):
        meant = set(picked(asked, known, "market, tax or term"))
        found = [each for each in found if meant.intersection(each.names)]
    if not found:
        raise Misfit(f"no one market answers to all of {', '.join(names(request.of))}")
    return max(found, key=lambda each: each.rank).made()


def _stated(solution: Solution, parts: Mapping[str, Any]) -> Levy | Cap:
    if set(parts) != set(_PARTS):
        raise InputError(f"A market is stated by its {', '.join(_PARTS)}, as in {_EXAMPLE}.")
    model, given = solution.model, [parts[name] for name in _PARTS]
    found = [model.system.reference(x) if isinstance(x, str) else as_expression(x) for x in given]
    if wide := [each for each in found if free_indices(each)]:
        raise InputError(f"{wide[0]} is more than one number. Give each of its indices a label.")
    tax, quantity, buyers, sellers = found
    if not is_setting(model, tax):
        raise InputError(f"The market's tax must be one of the model's settings, and {tax} is not.")
    if buyers == sellers or (sellers == 0 and not buyers.has(tax)):
        return Cap("", buyers, quantity, quantity, (tax,))
    named = {x.family for x in quantity.atoms(Quantity)} - model.parameters.keys()
    good = named.pop() if len(named) == 1 else "the good"
    good = key(quantity) if isinstance(quantity, Quantity) else good
    return Levy(key(tax), good, "", quantity, sellers, buyers - sellers)


def _caps(request: Request) -> Iterator[_Candidate]:
    before, after = request.before, request.after
    for cap in caps(after.model):
        if used := after[cap.demand]:
            old, new = before[cap.price], after[cap.price]
            shows = 1.5 if cap.is_moved(request) else 0.5 * (not np.isclose(old, new))
            rent = new * after[cap.charge.paid] if cap.charge else 0
            yield _Candidate(
                (shows, rent, False, False, new * used), cap.names, partial(replace, cap)
            )


def _taxes(request: Request) -> Iterator[_Candidate]:
    model, both = request.after.model, (request.before, request.after)
    for each in _wedges(model):
        sizes, wedges, (old, new) = (
            np.array([solution.over(x, each.over).ravel() for solution in both])
            for x in (each.quantity, each.wedge, each.tax)
        )
        revenues = np.abs(sizes * wedges).max(axis=0)
        for n, (at, tax, good) in enumerate(each.markets):
            if sizes[-1, n]:
                raises, is_moved = revenues[n] > 0, old[n] != new[n]
                # Of two settings in one wedge, such as a multiple and an addition, one is at work.
                is_at_work = bool(new[n]) == raises
                # A tax on what is given, such as the first year's capital, shows least.
                responds = abs(sizes[-1, n] - sizes[0, n]) > 1e-9 * abs(sizes[-1, n])
                shows = 2 * (is_moved and raises)
                rank = (
                    shows + (shows and responds),
                    revenues[n],
                    is_moved,
                    is_at_work,
                    sizes[-1, n],
                )
                levy = partial(_levy, model, each, at, tax, good)
                yield _Candidate(rank, (good, tax, each.source), levy)


def _levy(model: Model, wedge: _Wedge, at: dict[Index, str], tax: str, good: str) -> Levy:
    quantity, price, gap = (reindex(x, at) for x in (wedge.quantity, wedge.price, wedge.wedge))
    return Levy(tax, good, _household(model, at), quantity, price, gap, wedge.source)


def _household(model: Model, at: Mapping[Index, str]) -> str:
    """The labels of the one in whose accounts an element stands, if there is just one."""
    assert model.accounts is not None
    own = free_indices(model.accounts.utility)
    is_one = not model.accounts.together and set(own) <= set(at)
    return ".".join(at[index] for index in own) if is_one else ""


def _taxes_in(model: Model, factor: sympy.Expr) -> list[Quantity]:
    """The settings that a factor is, or that its definition names. A tax can be 0."""
    if not isinstance(factor, Quantity):
        return []
    defined = model.definitions.get(factor.family)
    body = reindex(defined.expression, factor.renames) if defined else factor
    return [
        each
        for each in sorted(body.atoms(Quantity), key=str)
        if each.family in model.parameters and is_setting(model, each)
        if set(free_indices(each)) <= set(free_indices(factor))
        if model.parameters[each.family].setting.allows(np.zeros(1)).all()
    ]


def _families(model: Model, expression: sympy.Expr) -> set[str]:
    return {each.family for each in opened(model, expression).atoms(Quantity)}


@lru_cache(4)
def _wedges(model: Model) -> list[_Wedge]:
    if (accounts := model.accounts) is None:
        return []
    found = []
    for source in accounts.wedges:
        for wedge, quantity in accounts.sources.get(source, ()):
            rates = {x: _taxes_in(model, x) for x in sympy.Mul.make_args(wedge)}
            rates = {rate: taxes for rate, taxes in rates.items() if taxes}
            for rate, taxes in rates.items():
                price = _sellers_price(model, wedge, quantity, rate, sympy.Mul(*rates))
                if price is not None:
                    found += [_Wedge(source, tax, quantity, price, wedge) for tax in taxes]
    return found


def _sellers_price(
    model: Model, wedge: sympy.Expr, quantity: sympy.Expr, rate: Quantity, rates: sympy.Expr
) -> sympy.Expr | None:
    """A tax on value is a rate times a price. One on each unit is a part of the buyers' price."""
    for price in (wedge / rates, wedge / rate):
        if any(x in model.variables or x in model.settings for x in _families(model, price)):
            # A subsidy's wedge has a minus sign, which is no part of the price.
            price = -price if price.as_coeff_Mul()[0] < 0 else price
            return price - wedge if _is_withheld(model, rate, wedge / price / rate) else price
    if not isinstance(quantity, Quantity):
        return None
    causes = _families(model, quantity) - {quantity.family}
    for name, each in reversed(model.definitions.items()):
        is_alike = name in causes and each.indices == quantity.domain and name != rate.family
        if is_alike and rate.family in _families(model, each.expression):
            return reindex(each.quantity, quantity.renames) - wedge
    return None


def _is_withheld(model: Model, rate: Quantity, rest: sympy.Expr) -> bool:
    """Whether the rate is a share of what buyers pay, of which sellers get 1 − rate."""
    formulas = sympy.Tuple(
        *(each.expression for each in model.definitions.values()),
        *(each.relation for each in model.equations.values()),
    )
    sums, bare = formulas.atoms(sympy.Add), model[rate.family]
    alike = {each: bare for each in formulas.atoms(Quantity) if each.family == rate.family}
    sums = {each.xreplace(alike) for each in sums}
    return bool(rest == 1 and 1 - bare in sums and 1 + bare not in sums)


@lru_cache(4)
def _technologies(model: Model) -> list[tuple[Quantity, sympy.Expr, sympy.Expr]]:
    """Each source of technology, with the level of the zero-profit condition that it is about."""
    levels = [x.complements for x in model.equations.values() if ZERO_PROFIT.search(x.name)]
    found = []
    for value, productivity in (
        model.accounts.sources.get("Technology", ()) if model.accounts else ()
    ):
        causes, parts = _families(model, value), sorted(value.atoms(Quantity), key=str)
        for level in (x for x in levels if x is not None and x.family in causes):
            if alike := [each for each in parts if each.domain == level.domain]:
                found.append((level.with_subscripts(alike[0].subscripts), value, productivity))
                break
    return found


def _advances(request: Request) -> Iterator[_Candidate]:
    before, after, model = request.before, request.after, request.after.model
    for setting in names([*request.shocks]) if _technologies(model) else ():
        if setting.partition(".")[0] not in model.parameters:
            continue
        old, new = before.array(setting), after.array(setting)
        if np.ptp(old) or np.ptp(new):
            continue
        change = abs(float((new - old).flat[0]))
        # A shock that comes alone has shown what it moves, and needs no derivative.
        response = None if change and len(request.shocks) == 1 else after.derivative(setting)
        for level, value, productivity in _technologies(model):
            over = free_indices(sympy.Tuple(level, value, productivity))
            values, now = after.over(value, over), after.over(productivity, over)
            if response is None:
                slopes = (now - before.over(productivity, over)) / change
            else:
                slopes = response.over(productivity, over)
            for at, slope, size in zip(places(over), slopes.flat, values.flat, strict=True):
                if abs(slope) > 1e-7 and size > 0:
                    activity, worth, gain = (reindex(x, at) for x in (level, value, productivity))
                    made = partial(Advance, setting, activity, worth, gain, _household(model, at))
                    rank = (change > 0, abs(slope) * size * change)
                    yield _Candidate(rank, (key(activity), setting, "Technology"), made)
