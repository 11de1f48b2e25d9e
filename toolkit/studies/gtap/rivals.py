"""The two regions whose tariffs are studied, and the questions that are asked of them."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

from ....common.errors import InputError, NoEquilibrium, unknown_name, warn
from ....numerics.analysis.optimum.levers import Bounds
from ....numerics.analysis.policy.policy import Policy, policy
from ....numerics.data.gtap.accounts import income
from ....numerics.data.gtap.database import Database
from ....numerics.equilibrium.model import Solution
from ....numerics.language.layers import overlaid
from ....numerics.language.settings import Settings
from ....numerics.models.gtap.model import HIGHEST_SHOCK, Gtap
from ....numerics.models.gtap.shocks import ELASTICITIES, SLACKS
from ...naming import region
from ...questions.question import Question

# In percent, where the user has set no shock.
USUAL_TARIFF = 25
# A far larger subsidy often has no equilibrium, which is slow to find out.
_LOWEST_TARIFF = -20
# Tariffs between more pairs of regions than this single out no rivals.
_MOST_PAIRS = 3
NEAREST = "Only the nearest peak is given"
_ENDS = {"indices": "ends"}
MONEY = "million $"
EXTRA = (
    "A tariff here comes on top of those in the data: one of 10 adds 10% to the price of a "
    "shipment, which multiplies its power of tariff, 1 + t, by 1.1."
)


def peak(search: Callable[..., Solution], keys: Collection[str]) -> Solution:
    """The best tariffs in the usual range. If they are at an end of it, the nearest peak."""

    def too_high(found: Solution) -> list[str]:
        return [key for key in keys if found.array(key).max() >= HIGHEST_SHOCK]

    with warnings.catch_warnings(record=True, action="always") as said:
        best = search(between=(_LOWEST_TARIFF, HIGHEST_SHOCK))
    if not (high := too_high(best)):
        if any((best.array(key) == _LOWEST_TARIFF).any() for key in keys):
            return search(between=None)
        for each in said:
            warnings.warn(each.message, stacklevel=2)
        return best
    edge = f"{high[0]} = {HIGHEST_SHOCK}, the highest tried"
    with suppress(NoEquilibrium):
        if not too_high(nearest := search(between=None)):
            warn(f"{NEAREST}: welfare rises again, and is greater at {edge}.")
            return nearest
    raise NoEquilibrium(f"Welfare still rises at {edge}.")


class _Tariff(Policy):
    def optimum(self, solution: Solution, *, between: Bounds = None) -> Solution:
        search = partial(super().optimum, solution)
        return search(between=between) if between else peak(search, self.instruments)


class Rivals(NamedTuple):
    home: str
    abroad: str

    @property
    def tariffs(self) -> dict[str, str]:
        """By the region that levies it on the other, the setting."""
        return {buyer: f"tms.*.{seller}.{buyer}" for buyer, seller in (self, self[::-1])}

    def players(self, model: Gtap) -> list[Policy]:
        return [policy(model, key, of=buyer) for buyer, key in self.tariffs.items()]

    def on_everyone(self, data: Database) -> list[str]:
        """Home's tariff on all imports, unless that would fall on trade among its own members."""
        place = data.regions.index(self.home)
        return [] if data["VMSB"][:, place, place].any() else [f"tm.*.{self.home}"]

    def shocked(self, model: Gtap, settings: Settings) -> dict[str, Any]:
        """The settings if they have a shock, and otherwise a tariff each way too."""
        usual = dict.fromkeys(self.tariffs.values(), USUAL_TARIFF)
        return {**settings, **({} if shocks(model, settings) else usual)}

    def at_peace(self, settings: Settings) -> dict[str, Any]:
        """Welfare depends on no path, so a search is spared the indices along one."""
        return {**_ENDS, **overlaid(settings, dict.fromkeys(self.tariffs.values(), 0))}


def shocks(model: Gtap, settings: Settings) -> dict[str, Any]:
    steady = {*ELASTICITIES, *model.switches}
    return {key: x for key, x in settings.items() if key.partition(".")[0] not in steady}


def rivals(data: Database, settings: Settings) -> Rivals:
    """Those of the first tariff that was set; or the USA and China; or the largest that trade."""
    sizes = dict(zip(data.regions, income(data.arrays), strict=True))
    ranked = sorted(sizes, key=lambda x: (x.upper() not in ("USA", "CHN"), -sizes[x]))
    named = [key.split(".")[:1:-1] for key in settings if key.startswith("tms.")]
    named = [pair for pair in named if len(set(pair) - {"*"}) == len(pair) == 2]
    named = named[:1] if len(set(map(frozenset, named))) <= _MOST_PAIRS else []
    trades = data["VMSB"].sum(axis=0) > 0
    for pair in named or combinations(ranked, 2):
        for label in (each for each in pair if each not in sizes):
            raise unknown_name("region", label, sizes)
        first, second = map(data.regions.index, pair)
        if trades[first, second] and trades[second, first]:
            return Rivals(*pair)
    lack = f"{' and '.join(named[0])} do not" if named else "no two in the database do"
    raise InputError(
        f"A tariff war needs two regions that buy from each other, and {lack}. Choose other "
        "regions, or use walras solve gtap."
    )


def _check_closure(model: Gtap, pair: Rivals) -> None:
    for free in (x for _, x in model.swaps if x.partition(".")[0].upper() in SLACKS):
        raise InputError(
            f"The closure frees {free}, so the accounts do not add up, and a best tariff has no "
            "formula. Remove that swap, or use walras solve gtap."
        )
    try:
        model.variant(_ENDS).system.values(dict.fromkeys(pair.tariffs.values(), 0))
    except InputError:
        raise InputError(
            f"The closure lets a tariff between {pair.home} and {pair.abroad} adjust, so they "
            "cannot choose it. Remove that swap, or use walras solve gtap."
        ) from None


def questions(model: Gtap, settings: Settings) -> dict[str, Question]:
    pair = rivals(model.database, settings)
    _check_closure(model, pair)
    keys = dict.fromkeys(pair.on_everyone(model.database), "all imports")
    note = " ".join([EXTRA, "Nobody retaliates.", *model.caveats])
    return {
        f"The tariff of {region(pair.home)} on {target}": Question(
            _Tariff(model, key, pair.home, 0), pair.at_peace(settings), note, MONEY
        )
        for key, target in {pair.tariffs[pair.home]: region(pair.abroad), **keys}.items()
    }
