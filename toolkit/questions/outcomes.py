"""What scenarios do to the results: in sentences, in tables and, over time, as paths."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping

from ...numerics.equilibrium.listing import listings
from ...numerics.equilibrium.model import Solution
from ..naming import Names
from ..report import Picture
from ..series import Series, when
from ..tables import Cell, Table
from ..timeline import MOST_RESULTS, gap_chart, level_chart, panels
from .periods import keys_by_period
from .question import AS_GIVEN

_MOST_PATHS, _MOST_SINGLES = 15, 30


class Outcomes:
    """`cases` are by name, and the baseline is `AS_GIVEN`."""

    def __init__(self, cases: Mapping[str, Solution]) -> None:
        given = cases[AS_GIVEN]
        self._scenarios = [name for name in cases if name != AS_GIVEN]
        self._names, self._series = Names.of(given), dict(_series(cases))
        system = given.model.system
        # Any other result is part of the shock, and not one of its effects.
        self._answering = {
            name
            for name, each in given.model.results.items()
            if system.lowering.node(each.quantity).sources & system.live
        }
        ranked = self._ranked(self._scenarios)
        self._paths = [key for key in ranked if _is_path(self._series[key])]
        self._singles = [key for key in ranked if not _is_path(self._series[key])]

    def _ranked(self, scenarios: list[str]) -> list[str]:
        """The largest effects first. A gap in a result's own unit is no match for one in %."""

        def rank(key: str) -> tuple[bool, bool, bool, float]:
            series = self._series[key]
            size = max((_size(series, name) for name in scenarios), default=0)
            is_effect = _family(key) in self._answering
            return bool(size), is_effect, series.measure in ("%", " points"), round(size, 6)

        return sorted(self._series, key=rank, reverse=True)

    def _in_order(self, keys: Iterable[str]) -> list[Series]:
        """As the model declares them."""
        wanted = set(keys)
        return [series for key, series in self._series.items() if key in wanted]

    def effect(self, name: str) -> str:
        """Such as "moves “Output” most: it is 2% below the baseline in 2030", and the runner-up."""
        moved = [key for key in self._ranked([name]) if _size(self._series[key], name)]
        if not moved:
            return "moves no result"
        top = self._series[moved[0]]
        said = f"moves “{top.words}” most: it is {_at_widest(top, name, ' the baseline')}"
        for key in moved:
            if _family(key) in self._answering - {_family(moved[0])}:
                second = self._series[key]
                return f"{said}. Next is “{second.words}”, {_at_widest(second, name)}"
        return said

    @property
    def shocks(self) -> list[str]:
        """The results that move, but that the settings alone fix."""
        return [
            series.words
            for key, series in self._series.items()
            if _family(key) not in self._answering and any(_size(series, x) for x in series.gaps)
        ]

    def gap_pictures(self) -> list[Picture]:
        if not (self._paths and (top := self._series[self._paths[0]]).gaps):
            return []
        name = max(top.gaps, key=lambda each: _size(top, each))
        if not _size(top, name):
            return []
        finding = f"Under “{name}”, “{top.words}” is {_at_widest(top, name, ' the baseline')}"
        shown = [each for each in self._in_order(self._paths[:MOST_RESULTS]) if each.gaps]
        return [Picture(panels(shown, gap_chart, self._names.sentence(finding)))]

    def level_pictures(self) -> list[Picture]:
        if not (shown := self._in_order(self._paths[:MOST_RESULTS])):
            return []
        return [
            Picture(panels(shown, level_chart, self._names.sentence(level_chart(shown[0]).title)))
        ]

    def tables(self) -> list[Table]:
        """Of the results that run over time, and of the rest."""
        return [each for each in (self._path_table(), self._change_table()) if each.rows]

    def _path_table(self) -> Table:
        shown = self._in_order(self._paths[:_MOST_PATHS])
        ends = {(when(min(each.usual)), when(max(each.usual))) for each in shown}
        first, last = ends.pop() if len(ends) == 1 else ("the first period", "the last")
        columns: tuple[str, ...] = ("Result", "Scenario", f"In {first}", f"In {last}")
        columns += ("Widest gap", "When", "Last gap", "Unit of gap") * bool(self._scenarios)
        note = "If people look ahead, the last periods depend on how the model is made to end."
        note += _left_out(self._paths, _MOST_PATHS)
        rows = [row[: len(columns)] for series in shown for row in _path_rows(series)]
        title = "The results over time" + ", and their gaps from the baseline" * bool(
            self._scenarios
        )
        return Table(title, columns, rows, note, "paths", digits=3)

    def _change_table(self) -> Table:
        rows: list[tuple[Cell, ...]] = []
        for series in self._in_order(self._singles[:_MOST_SINGLES] if self._scenarios else ()):
            (period,) = series.usual
            gaps = (series.gaps[x][period] if x in series.gaps else "" for x in self._scenarios)
            rows.append((series.words, round(series.usual[period], 12), *gaps, _unit(series)))
        columns = ("Result", "Level as given", *self._scenarios, "Unit of change")
        note = "A result that is itself in % changes by percentage points."
        note += _left_out(self._singles, _MOST_SINGLES)
        return Table(
            "The change from the baseline", columns, rows, note, "changes", digits=3, widest=48
        )


def _series(cases: Mapping[str, Solution]) -> Iterator[tuple[str, Series]]:
    """A scenario with other equations may lack a result, and then has no course for it."""
    listed = dict(zip(cases, listings(list(cases.values()), None), strict=True))
    for name, keys in keys_by_period(cases[AS_GIVEN]).items():
        courses = {
            case: {period: rows[key].value for period, key in keys.items()}
            for case, rows in listed.items()
            if all(key in rows and not math.isnan(rows[key].value) for key in keys.values())
        }
        yield name, Series.of(name, listed[AS_GIVEN][keys[min(keys)]], courses, AS_GIVEN)


def _is_path(series: Series) -> bool:
    return len(series.usual) > 1


def _size(series: Series, name: str) -> float:
    return max(map(abs, series.gaps.get(name, {}).values()), default=0)


def _family(key: str) -> str:
    return key.partition(".")[0]


def _at_widest(series: Series, name: str, what: str = "") -> str:
    period = series.widest(name)
    return series.distance(name, period) + what + f" in {when(period)}" * _is_path(series)


def _unit(series: Series) -> str:
    return series.measure.strip() or "amount"


def _path_rows(series: Series) -> Iterator[tuple[Cell, ...]]:
    first, last = min(series.usual), max(series.usual)
    for name in (AS_GIVEN, *series.gaps):
        course = series.courses[name]
        gaps: tuple[Cell, ...] = ("",) * 4
        if name != AS_GIVEN:
            gap, widest = series.gaps[name], series.widest(name)
            gaps = gap[widest], str(widest) * bool(gap[widest]), gap[last], _unit(series)
        yield series.words, name, round(course[first], 12), round(course[last], 12), *gaps


def _left_out(keys: list[str], most: int) -> str:
    return f" Of {len(keys)} results, these {most} move most." * (len(keys) > most)
