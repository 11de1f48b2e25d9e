"""Recursive dynamics: an equilibrium for each period, with stocks carried from one to the next."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from ...common.calls import checks_arguments
from ...common.errors import InputError, NoEquilibrium, warn
from ...common.kinds import a_list, a_number, either, is_function
from ...common.lookups import explains_attributes
from ..equilibrium.holds import is_hold
from ..equilibrium.listing import (
    Outputs,
    check_rows,
    compared,
    count_of,
    in_columns,
    is_everything,
    listings,
    with_names,
    with_this,
)
from ..equilibrium.model import Model, Solution, Solvable, a_model
from ..equilibrium.readings import Key
from ..equilibrium.records import Record, side_by_side
from ..equilibrium.rules import checked_rule, open_indices
from ..language.kinds import some_keys, some_settings
from ..language.labelled import to_array
from ..language.layers import narrower, overlaid
from ..language.sets import Index
from ..language.settings import Settings, select
from .schedule_tables import by_period
from .schedules import NOT_YET, Schedule, is_by_period, periods_of

if TYPE_CHECKING:
    import pandas as pd

_ONCE = "To set a stock once, schedule None for the next period, as in {2027: 50, 2028: None}."


@checks_arguments(
    model=a_model,
    settings=some_settings,
    carry=some_settings,
    growth=some_settings,
    schedule=some_settings,
    tolerance=either(a_list("[1e-8, 1e-10]", a_number), a_number),
)
def project(
    model: Solvable,
    periods: Any,
    settings: Settings | None = None,
    *,
    carry: Settings | None = None,
    growth: Settings | None = None,
    schedule: Settings | None = None,
    tolerance: float | Sequence[float] = 1e-10,
) -> TimePath:
    """Solve a model period by period, carrying stocks from each equilibrium to the next.

    This is *recursive dynamics*. Nobody in the model looks ahead.

    Args:
        model: Any model. The rules that it declares with `Model.carry` apply. `country` has its
            own, for capital and growth.
        periods: How many, counted from 0; or their numbers, such as range(2025, 2041).
        settings: Those of the first period. They stay, unless what follows moves them.
        carry: {setting: its next value}, as an expression in the model's symbols. A rule is applied
            once for each step, however long. It may be a function of the solution and that length.
        growth: {setting: its rate of growth for each unit of time}, such as 0.02. A rate may vary
            by label, or by period as in a schedule.
        schedule: {setting: {period: value}}. A number moves in a straight line between the periods
            named, and stays after the last. A list with a value for each period, or a function of
            the period, serves too. So do {label: {period: value}}, and a long table with a column
            "period" or "year".
        tolerance: As for `solve`. It may be a list, with one for each period.

    Returns: A path. `path[2030]` is one period's `Solution`, and `path["output"]` is a result over
    time. It raises `NoEquilibrium`, with the period, unless every one is solved.

    >>> import walras
    >>> m = walras.textbook.production()
    >>> saved = 0.1 * walras.total(m["price"] * m["output"], m.sets["g"])
    >>> rule = {"capital": 0.9 * m["capital"] + saved}
    >>> path = walras.project(m, 3, carry=rule, growth={"labour": 0.02})
    >>> path["capital"].round(1).to_dict()
    {0: 100.0, 1: 110.0, 2: 120.2}
    """
    given = {"settings": settings, "carry": carry, "growth": growth, "schedule": schedule}
    parts = {name: dict(each or {}) for name, each in given.items()}
    return TimePath(_Plan(model.over_time(), periods_of(periods), tolerance, **parts))


@dataclass(frozen=True)
class _Plan:
    model: Solvable
    periods: list[float]
    tolerance: Any
    settings: dict[str, Any]
    carry: dict[str, Any]
    growth: dict[str, Any]
    schedule: dict[str, Any]

    @property
    def rules(self) -> dict[str, Any]:
        return overlaid(self.model.variant(self.settings).rules, self.carry)

    def solved(self) -> Iterator[Solution]:
        self._check()
        periods, model, rules = self.periods, self.model, self.rules
        if isinstance(model, Model):  # What a later hold leaves over can be read in every period.
            model = model.variant(dict.fromkeys([*rules, *self.schedule], 1))
        schedules = {key: self._schedule(key, each) for key, each in self.schedule.items()}
        factors = {key: self._factors(key, rate) for key, rate in self.growth.items()}
        tolerances = np.broadcast_to(self.tolerance, len(periods)).tolist()
        solution = None
        for place, period in enumerate(periods):
            try:
                scheduled = {k: x.at(period, self._reader(k)) for k, x in schedules.items()}
                scheduled = {
                    key: value
                    for key, value in scheduled.items()
                    if value is not NOT_YET and not (value is None and _is_carried(key, rules))
                }
                settings = model.layered(self.settings, scheduled)
                changes = self._grown(settings, {k: next(x) for k, x in factors.items()})
                if solution:
                    step = period - periods[place - 1]
                    carried = {
                        k: _next(solution, k, rule, step)
                        for k, rule in rules.items()
                        if k not in scheduled
                    }
                    changes = narrower(scheduled, carried) | changes | carried
                settings = model.layered(settings, changes)
                solution = model.solve(settings, start=solution, tolerance=tolerances[place])
            except (InputError, NoEquilibrium) as error:
                raise type(error)(f"In period {period}: {error}") from None
            yield solution

    def _check(self) -> None:
        variant, rules = self.model.variant(self.settings), self.rules
        for key in (*rules, *self.growth, *(self.schedule.keys() - self.model.switches.keys())):
            if key in self.model.switches:
                raise InputError(f"'{key}' is a switch, so it can change only by a schedule.")
            open_indices(variant, key)
        for key, rule in self.carry.items():
            checked_rule(variant, key, rule)
        self._check_carried(rules)
        for key, value in self.settings.items():
            is_dated = isinstance(value, Mapping) and value and {*value} <= {*self.periods}
            if is_dated and key not in self.model.switches and not open_indices(variant, key):
                raise InputError(f"'{key}' is given by period. Pass that as schedule={{...}}.")
        if np.shape(self.tolerance) not in ((), (len(self.periods),)) or not all(
            isinstance(each, Real) for each in np.ravel(self.tolerance)
        ):
            raise InputError("The tolerance is one number, or a list with one for each period.")
        steps = np.diff(self.periods).round(9)
        if rules.keys() - self.carry.keys() and (steps != 1).any():
            raise InputError(
                "This model's rules carry its stocks over one period, so none can be skipped. "
                f"Give every period, as in range({self.periods[0]}, {self.periods[-1] + 1})."
            )
        if len(set(steps)) > 1 and not all(map(callable, rules.values())):
            warn(
                "The steps between the periods differ in length, but a rule is applied once for "
                "each. To use the length, write it as a function of the solution and the step."
            )

    def _check_carried(self, rules: Settings) -> None:
        """A schedule with a None sets a stock for a time, and then hands it back to its rule."""
        lasting = {
            key: each
            for key, each in self.schedule.items()
            if is_hold(key)
            or not (isinstance(each, Mapping) and any(x is None for x in each.values()))
        }
        for key in rules.keys() & (self.growth.keys() | lasting.keys()):
            raise InputError(
                f"'{key}' is carried by a rule, so it cannot also grow or have a schedule. Put "
                f"that into the rule, or name only some of its elements. {_ONCE}"
            )
        for key, each in lasting.items():
            is_one = isinstance(each, Mapping) and len(each) == 1 and is_by_period(each)
            if is_one and _is_carried(key, rules) and min(each) > self.periods[0]:
                warn(f"From {min(each)} on, '{key}' stays put and is no longer carried. {_ONCE}")

    def _level(self, key: str, settings: Settings) -> np.ndarray:
        """It is NaN for a variable that has not been set."""
        variant, numbers = self.model.resolved(settings)
        name = variant.system.settable_family(key)
        own = {k: value for k, value in numbers.items() if k.partition(".")[0] == name}
        values = variant.system.values(own).get(name)
        indices = variant.system.settable[name].indices
        return np.array(np.nan) if values is None else values[select(key, indices)]

    def _schedule(self, key: str, given: Any) -> Schedule:
        if key not in self.model.switches:
            usual = partial(self._level, key, self.settings)
            given = by_period(key, given, self._indices(key), self.periods, usual)
        return Schedule(key, given, self.periods)

    def _indices(self, key: str) -> tuple[Index, ...]:
        return open_indices(self.model.variant(self.settings), key)

    def _reader(self, key: str) -> Any:
        if key in self.model.switches:
            return None
        indices = self._indices(key)
        return lambda value: to_array(value, indices, key, self._level(key, self.settings))

    def _factors(self, key: str, rate: Any) -> Iterator[np.ndarray]:
        """What growth has multiplied a setting by, in each period."""
        periods, indices = self.periods, self._indices(key)
        rate = by_period(key, rate, indices, periods, lambda: 0)
        read = partial(to_array, indices=indices, name=key, rest=0)

        def factor(given: Any, time: float) -> np.ndarray:
            rates = read(0 if given is NOT_YET else given)
            if (rates <= -1).any():
                raise InputError(f"'{key}' cannot shrink by 100% or more. Write -0.02 for 2%.")
            if (rates >= 1).any():
                warn(f"'{key}' grows by {rates.max():.0%} a period. Write 0.02 for 2%.")
            return (1 + rates) ** time

        if not is_by_period(rate):
            yield from (factor(rate, period - periods[0]) for period in periods)
            return
        schedule, reached = Schedule(key, rate, periods), np.ones(())
        for period, step in zip(periods, [*np.diff(periods), 0], strict=True):
            yield reached
            reached = reached * factor(schedule.at(period, read), step)

    def _grown(self, settings: Settings, factors: Settings) -> dict[str, Any]:
        grown = {key: self._level(key, settings) * factor for key, factor in factors.items()}
        for key in (key for key, level in grown.items() if np.isnan(level).any()):
            raise InputError(f"'{key}' has no value to grow from. Give it one among the settings.")
        return grown


def _is_carried(key: str, rules: Settings) -> bool:
    return not is_hold(key) and any(f"{key}.".startswith(f"{each}.") for each in rules)


def _next(solution: Solution, key: str, rule: Any, step: float) -> Any:
    if is_function(rule):
        return rule(solution, step)
    return solution.over(rule, open_indices(solution.model, key))


@explains_attributes(
    "path", 'Read a name over time as path["name"], and a solution as path[period].'
)
class TimePath:
    """An equilibrium for each period, as `project` returns it.

    `solutions` has each period's `Solution`, and `model` is what was solved.
    """

    def __init__(self, plan: _Plan) -> None:
        self._plan, self.model, self.periods = plan, plan.model, tuple(plan.periods)
        self._solutions = dict(zip(plan.periods, plan.solved(), strict=True))

    @property
    def solutions(self) -> Mapping[float, Solution]:
        return MappingProxyType(self._solutions)

    def __len__(self) -> int:
        return len(self.periods)

    def __iter__(self) -> Iterator[Solution]:
        return iter(self._solutions.values())

    def __getitem__(self, key: float | Key) -> Any:
        """A period's solution; or a Series by period, or a table with a column for each element."""
        import pandas as pd

        if isinstance(key, str) and key.isdecimal():
            key = int(key)
        if isinstance(key, int | float | np.number):
            if key not in self._solutions:
                raise InputError(
                    f"The path has no period {key}. It runs from {self.periods[0]} to "
                    f"{self.periods[-1]}, and path.periods lists them."
                )
            return self._solutions[float(key)]
        values, index = [each[key] for each in self], pd.Index(self.periods, name="period")
        if isinstance(values[0], float):
            return pd.Series(values, index, name=str(key))
        return pd.DataFrame(values, index)

    @checks_arguments(of=some_keys)
    def table(self, of: Outputs = None) -> pd.DataFrame:
        """The path as a tidy table, with a row for each period and element.

        Args:
            of: Names or expressions, or "*" for everything. By default, the results and the
                settings that move.

        Returns: A table with the columns `period`, `name`, `meaning`, `value` and `unit`.

        >>> import walras
        >>> path = walras.project(walras.textbook.exchange(), 2, growth={"harvest": 0.25})
        >>> path.table("apples")[["period", "name", "value"]].round(2)
           period    name  value
        0       0  apples    1.0
        1       1  apples    0.8
        """
        table = paths_table({"value": self}, of)
        table.attrs = self.record()
        return table

    @checks_arguments(of=some_keys)
    def compare(self, other: TimePath | Mapping[str, TimePath], of: Outputs = None) -> pd.DataFrame:
        """Each period's levels on another path and on this one, as in `Solution.compare`.

        Args:
            other: The baseline. It must have the same periods. Or several paths by name, to see
                their levels side by side, after this one's.
            of: As for `table`.

        Returns: A table with the columns `period`, `name`, `before`, `after` and `change_pct`.

        >>> import walras
        >>> baseline = walras.project(walras.textbook.exchange(), 3)
        >>> frost = baseline.changed(schedule={"harvest": {1: 80}})
        >>> frost.compare(baseline, "apples")["change_pct"].round(1).tolist()
        [0.0, 25.0, 25.0]
        """
        if isinstance(other, Mapping) and all(isinstance(x, TimePath) for x in other.values()):
            table = paths_table(several := with_this(self, with_names(other)), of)
            table.attrs = paths_record(several)
            return table
        if not isinstance(other, TimePath):
            raise InputError(
                f"A path is compared with another, not with a {type(other).__name__}. Pass the "
                "baseline that walras.project gave."
            )
        paths = {"after": self, "before": other}
        table = _by_period(paths, of, lambda rows: compared(rows["before"], rows["after"]))
        table.attrs = paths_record(paths)
        return table

    @checks_arguments(settings=some_settings, growth=some_settings, schedule=some_settings)
    def changed(
        self,
        settings: Settings | None = None,
        *,
        growth: Settings | None = None,
        schedule: Settings | None = None,
    ) -> TimePath:
        """Solve the path again with a policy, keeping its rules and all else.

        Args:
            settings: Changes from the first period on. One replaces a schedule of that setting.
            growth, schedule: As for `project`, over those that this path has.

        Returns: A new path.

        >>> import walras
        >>> baseline = walras.project(walras.textbook.harberger(), range(2025, 2030))
        >>> baseline.changed(schedule={"tax": {2026: 0, 2028: 0.3}})["tax"].tolist()
        [0.0, 0.0, 0.15, 0.3, 0.3]
        """
        plan, changes = self._plan, dict(settings or {})
        kept = {k: v for k, v in overlaid(plan.schedule, changes).items() if k not in changes}
        return TimePath(
            replace(
                plan,
                settings=plan.model.layered(plan.settings, changes),
                growth=_over(plan.growth, dict(growth or {})),
                schedule=_over(kept, dict(schedule or {})),
            )
        )

    def names(self) -> list[str]:
        """The results, and the settings that move."""
        plan, model = self._plan, next(iter(self)).model
        moving = (*plan.rules, *plan.growth, *plan.schedule)
        return [
            *model.results,
            *(x for x in moving if not (is_hold(x) or x in plan.model.switches)),
        ]

    def record(self) -> Record:
        """Each period is one of its scenarios."""
        return side_by_side({str(k): each.record() for k, each in self._solutions.items()})

    def _wide(self) -> pd.DataFrame:
        table = paths_table({"value": self}, None)
        return table.pivot(index="period", columns="name", values="value")[table["name"].unique()]

    def __repr__(self) -> str:
        return f"{self.model.name}\n{self._wide().to_string(max_rows=30, max_cols=8)}"

    def _repr_html_(self) -> str:
        return str(self._wide().to_html(max_rows=30, max_cols=12))


def _over(earlier: Settings, changes: Settings) -> dict[str, Any]:
    return {k: v for k, v in overlaid(earlier, changes).items() if k in earlier or k in changes}


def paths_table(paths: Mapping[str, TimePath], of: Outputs) -> pd.DataFrame:
    """With a column of values for each path."""
    return _by_period(paths, of, in_columns)


def paths_record(paths: Mapping[str, TimePath]) -> Record:
    solutions = ((name, *each) for name, path in paths.items() for each in path.solutions.items())
    return side_by_side({f"{name}, {period}": each.record() for name, period, each in solutions})


def _by_period(paths: Mapping[str, TimePath], of: Outputs, tabulate: Any) -> pd.DataFrame:
    import pandas as pd

    periods, *others = {path.periods for path in paths.values()}
    if others:
        raise InputError("These paths have different periods. Project them over the same ones.")
    if is_everything(of):
        check_rows(len(periods) * max(count_of(path[periods[0]].model) for path in paths.values()))
    usual, tables = [name for path in paths.values() for name in path.names()], {}
    for period in periods:
        found = listings([path[period] for path in paths.values()], of, usual)
        tables[period] = tabulate(dict(zip(paths, found, strict=True)))
    return pd.concat(tables, names=["period"]).reset_index()
