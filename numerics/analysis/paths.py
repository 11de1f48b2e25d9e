"""Splitting a finite change into parts, by integrating derivatives along the way to it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.integrate import quad_vec

from ...common.calls import checks_arguments
from ...common.errors import InputError, NoEquilibrium, warn
from ..equilibrium.holds import is_hold, loosest
from ..equilibrium.model import Solution, a_solution
from ..equilibrium.readings import Key, Readings
from ..equilibrium.together import nudged_together
from ..language.binding import bound_to, widest
from ..language.declarations import Accounts, heading_of
from ..language.expressions import Quantity, free_indices
from ..language.kinds import some_keys, some_settings
from ..language.sets import Index, flat_positions, shape_of
from ..language.settings import Settings, select, to_array
from .outputs import Outputs, chosen, numbers

_TOLERANCE = 1e-12
_ADDS_UP = 1e-8


class _Path:
    """The straight line from a solution's settings to the shocked ones."""

    def __init__(self, solution: Solution, shocks: Settings) -> None:
        model = solution.model
        names = [key.partition(".")[0] for key in shocks if not is_hold(key)]
        if not shocks or any(name in solution.settings and name not in solution for name in names):
            raise InputError("A path needs at least one shock, and a switch cannot be one.")
        holds = {k: _first_level(solution, k, value) for k, value in shocks.items() if is_hold(k)}
        self.last = self.start = solution.changed(holds, tolerance=_TOLERANCE)
        self.end = solution.changed(shocks, tolerance=_TOLERANCE)
        self.origin = {key: holds[key] if key in holds else solution.array(key) for key in shocks}
        symbols = {key: key.partition(":")[2] if key in holds else key for key in shocks}
        self.moves = {
            key: to_array(value, free_indices(model[symbols[key]]), key, self.origin[key])
            - self.origin[key]
            for key, value in shocks.items()
        }
        reached = numbers(solution, symbols)
        if len(reached) < sum(move.size for move in self.moves.values()):
            raise InputError(f"The shocks {', '.join(shocks)} overlap. Name each element once.")

    def integrate(self, slope: Callable[[Solution], np.ndarray], scale: np.ndarray) -> np.ndarray:
        return _integral(lambda share: slope(self._at(share)) / scale) * scale

    def jumps(self, key: Key) -> bool:
        """Whether its slopes miss its change, as where the path leaps to another equilibrium."""
        before, after = (each.array(key) for each in (self.start, self.end))
        scale = np.where(before == 0, 1, np.abs(before))
        summed = self.integrate(lambda here: here.derivative(self.moves).array(key), scale)
        return bool((np.abs(after - before - summed) > _ADDS_UP * scale).any())

    def _at(self, share: float) -> Solution:
        if (stacked := self._stacked.get(share)) is not None:
            return stacked
        self.last = self.last.changed(self._settings(share), tolerance=_TOLERANCE)
        return self.last

    def _settings(self, share: float) -> Settings:
        return {key: self.origin[key] + share * move for key, move in self.moves.items()}

    @cached_property
    def _stacked(self) -> dict[float, Solution | None]:
        """The points that the rule always asks for. A smooth path needs no others."""
        shares: list[float] = []

        def noted(share: float) -> np.ndarray:
            shares.append(share)
            return np.ones(1)

        _integral(noted)
        middle = self.last = self.start.changed(self._settings(0.5), tolerance=_TOLERANCE)
        found = nudged_together(middle, list(map(self._settings, shares)), _TOLERANCE)
        return dict(zip(shares, found, strict=True))


def _first_level(solution: Solution, hold: str, end: Any) -> np.ndarray:
    """Where a hold starts: as it is, or else at the nearest level at which it changes nothing."""
    system, instance = solution.instance.system, solution.instance
    name = system.settable_family(hold)
    chosen = select(hold, system.settable[name].indices)
    ends = system.values({hold: end}).get(name)
    if ends is None or np.isnan(ends[chosen]).any():
        raise InputError(
            f"As a shock, '{hold}' needs a number for each element. Name only those that are held. "
            "To lift a hold, move it to where it does not bind."
        )
    now = instance.values.get(name, np.nan)
    first = np.where(np.isnan(now), loosest(name, ends, instance.by_family(solution.levels)), now)
    return np.asarray(first[chosen])


def _integral(slope: Callable[[float], np.ndarray]) -> np.ndarray:
    # The rule adapts, so it closes in on any kink at which a sector shuts down.
    return quad_vec(slope, 0, 1, epsabs=1e-11, epsrel=0, norm="max", limit=80)[0]


@checks_arguments(solution=a_solution, shocks=some_settings, of=some_keys)
def subtotals(solution: Solution, shocks: Settings, of: Outputs = None) -> pd.DataFrame:
    """How much of a change is due to each of several shocks.

    The shocks move together along a straight line, and each one's derivative is integrated, so the
    parts add up. Another path would share the same total differently.

    Args:
        solution: The equilibrium before the shocks.
        shocks: The settings' new values.
        of: Names or expressions to explain; by default every result.

    Returns: A table with a row for each result, a column for each shock, and one for the total.

    >>> import walras
    >>> before = walras.textbook.production().solve()
    >>> walras.subtotals(before, {"labour": 110, "price.x": 1.1}, "output").round(2)
              labour  price.x  total
    result
    output.x   18.01    20.06  38.07
    output.y   -8.03   -21.05 -29.07

    Source: Harrison, Horridge and Pearson (2000).
    """
    if "total" in shocks:
        raise InputError("The column 'total' holds the sum, so a shock needs another name.")
    outputs, path = chosen(solution.model.variant(shocks), of), _Path(solution, shocks)
    before, after = (pd.Series(numbers(each, outputs)) for each in (path.start, path.end))
    scale = np.maximum(before.abs(), after.abs()).to_numpy()
    scale = np.where(scale > 1e-9, scale, 1)

    def slopes(here: Solution) -> np.ndarray:
        responses = (here.derivative({key: move}) for key, move in path.moves.items())
        return np.array([list(numbers(each, outputs).values()) for each in responses])

    table = pd.DataFrame(path.integrate(slopes, scale).T, before.index, list(shocks))
    missing = (table.sum(axis=1) - (after - before)).abs() / scale
    if missing.max() > _ADDS_UP:
        raise NoEquilibrium(
            f"The parts of '{missing.idxmax()}' miss its total change by {missing.max():.0e} of "
            "its size: it jumps along the path. Leave it out, or start from a small shock."
        )
    return table.assign(total=after - before).rename_axis("result")


@checks_arguments(solution=a_solution, shocks=some_settings)
def equivalent_variation(solution: Solution, shocks: Settings) -> pd.DataFrame:
    """What a change is worth to each household in money, and where the gain comes from.

    The equivalent variation is the income, at the old prices, that is as good as the change. It
    works in an `Economy`, or after `model.welfare(...)`, and assumes homothetic preferences.

    Args:
        solution: The equilibrium before the change.
        shocks: The settings' new values.

    Returns: A table with a row for each household and a column for each source. "Unexplained" is
    what the declared sources miss. It is rounding if they are complete.

    >>> import walras
    >>> before = walras.textbook.exchange().solve()
    >>> table = walras.equivalent_variation(before, {"harvest": 80})
    >>> table["Total"].round(2).to_dict()
    {'ann': -12.53, 'bob': -8.54}
    """
    if not solution.model.all_accounts:
        raise InputError(
            "This model has no welfare accounts. Declare them with model.welfare(...)."
        )
    path = _Path(solution, shocks)
    every = path.start.model.all_accounts
    tables = [
        _jointly(path, each) if each.together else _by_source(path, each, name)
        for name, each in every.items()
    ]
    table = pd.concat(tables).fillna(0.0).T.groupby(heading_of, sort=False).sum().T
    is_off = table["Unexplained"].abs().max() > 1e-6 * table.abs().to_numpy().max()
    if is_off and any(path.jumps(each.utility) for each in every.values()):
        warn(
            "The economy jumps to another equilibrium on the way to this shock. The total is "
            "right, but its sources leave out the jump, and may be far off. Try a smaller shock."
        )
    return table[sorted(table, key=lambda source: (source == "Total", source == "Unexplained"))]


def _by_source(path: _Path, accounts: Accounts, name: str) -> pd.DataFrame:
    households = free_indices(accounts.utility)

    def slopes(here: Solution) -> np.ndarray:
        parts = _parts(here, here.derivative(path.moves), accounts, households)
        return parts / here.over(accounts.price, households)

    before, after = (each.array(accounts.utility) for each in (path.start, path.end))
    parts = path.integrate(slopes, np.where(before == 0, 1, np.abs(before)))
    columns: Mapping[str, np.ndarray] = {
        **dict(zip(accounts.sources, parts, strict=True)),
        "Unexplained": after - before - parts.sum(axis=0),
        "Total": after - before,
    }
    price = path.start.over(accounts.price, households)
    labels = [".".join(filter(None, [name, *e])) for e in path.start.elements(accounts.utility)]
    return pd.DataFrame({name: np.ravel(price * part) for name, part in columns.items()}, labels)


def _jointly(path: _Path, accounts: Accounts) -> pd.DataFrame:
    """One row for all households. A dollar buys more for some, which shows as "Distribution"."""
    households = free_indices(accounts.utility)
    first = path.start.over(accounts.price, households)

    def slopes(here: Solution) -> np.ndarray:
        response, price = here.derivative(path.moves), here.over(accounts.price, households)
        utility = here.array(accounts.utility)
        worth = np.sum(first * utility) / np.sum(price * utility)
        shifted = np.sum((first - worth * price) * response.array(accounts.utility))
        return np.append(worth * _parts(here, response, accounts, ()), shifted)

    before, after = (np.sum(first * x.array(accounts.utility)) for x in (path.start, path.end))
    parts = path.integrate(slopes, np.abs(before) or np.ones(()))
    columns = dict(zip([*accounts.sources, "Distribution"], parts, strict=True))
    columns |= {"Unexplained": after - before - parts.sum(), "Total": after - before}
    return pd.DataFrame(columns, ["All"])


def _parts(
    here: Solution, response: Readings, accounts: Accounts, households: tuple[Index, ...]
) -> np.ndarray:
    """Each source's weights times its changes, for each household."""
    shape = shape_of(households)
    parts = np.zeros((len(accounts.sources), *shape))
    for row, pairs in enumerate(accounts.sources.values()):
        for weight, moving in pairs:
            every = (*households, *free_indices(weight), *free_indices(moving))
            every = widest(tuple(dict.fromkeys(every)))
            values = here.over(weight, every) * response.over(moving, every)
            owners = bound_to(Quantity("", "", households, households), every).subscripts
            places = flat_positions(households, owners, every).ravel()
            parts[row] += np.bincount(places, values.ravel(), parts[row].size).reshape(shape)
    return parts
