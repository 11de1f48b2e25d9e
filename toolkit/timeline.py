"""A figure of results over time, with a policy against its baseline."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import cycle
from typing import Any

from matplotlib.figure import Figure

from ..common.calls import checks_arguments
from ..common.errors import InputError
from ..numerics.analysis.recursion import TimePath
from ..numerics.analysis.schedules import periods_of
from ..numerics.equilibrium.listing import Outputs, Rows, listings, named
from ..numerics.equilibrium.model import Solution
from ..numerics.equilibrium.readings import compiled
from ..numerics.language.kinds import some_keys
from .axes import period_ticks
from .charts import GREY, PALETTE, Curve, Lines
from .plotting import paint
from .series import Course, Series, when
from .wording import listed, number

_BASELINE, MOST_RESULTS = "Baseline", 6


@checks_arguments(of=some_keys)
def timeline(path: Any, of: Outputs, baseline: Any = None) -> Figure:
    """Draw results over time and, given a baseline, how far a policy moves them from it.

    Args:
        path: What `project` returned, or a dict of several by name. A `Solution` serves too, if
            its model has a set of periods and that is the one index which `of` leaves open.
        of: Names or expressions, with up to six elements in all.
        baseline: The same without the policy.

    Returns: A matplotlib figure. For one result it has the levels beside the gap from the baseline,
    and for several only the gaps. A gap is in percent, unless the result is itself a percentage or
    the baseline reaches 0.

    >>> import walras
    >>> baseline = walras.project(walras.textbook.production(), 5, growth={"labour": 0.02})
    >>> policy = baseline.changed(schedule={"price.x": {1: 1, 3: 1.1}})
    >>> walras.timeline(policy, "wage", baseline).get_suptitle()
    'Wage ends 18% above the baseline, in period 4'
    """
    paths = {str(k): x for k, x in path.items()} if isinstance(path, Mapping) else {"Policy": path}
    if baseline is not None:
        if _BASELINE in paths:
            raise InputError(f"A path is named '{_BASELINE}' too. Leave it out, or rename it.")
        paths[_BASELINE] = baseline
    if len(paths) == (baseline is not None):
        raise InputError("There is no path to draw. Pass what walras.project gave.")
    read = {name: _by_period(each, of) for name, each in paths.items()}
    first = next(iter(next(iter(read.values())).values()))
    if len(first) > MOST_RESULTS:
        raise InputError(
            f"That makes {len(first)} results, and a figure has room for {MOST_RESULTS}. Name "
            f"some of: {listed(first)}."
        )
    if len({tuple(each) for each in read.values()}) > 1 and baseline is not None:
        raise InputError("The baseline has other periods. Project both over the same ones.")
    every = []
    for key, row in first.items():
        for name in (name for name, x in read.items() if any(key not in r for r in x.values())):
            raise InputError(f"'{name}' has no result {key}. Draw paths of one model.")
        courses = {name: {t: rows[key].value for t, rows in x.items()} for name, x in read.items()}
        every.append(Series.of(key, row, courses, _BASELINE))
    draw = level_chart if baseline is None else gap_chart
    lead = draw(every[0])
    if len(every) > 1:
        return panels(every, draw, lead.title)
    if baseline is None:
        return paint(lead)
    level = replace(level_chart(every[0]), title="Level")
    return paint(level, replace(lead, title="Gap from the baseline"), finding=lead.title)


def _by_period(path: Any, of: Outputs) -> dict[float, Rows]:
    keys = named(of)
    if isinstance(path, TimePath):
        return {period: listings([each], keys)[0] for period, each in path.solutions.items()}
    if not isinstance(path, Solution):
        raise InputError(
            f"A timeline needs a path, not a {type(path).__name__}. Pass what walras.project gave."
        )
    found: dict[float, Rows] = {}
    for name, key in keys.items():
        indices = compiled(path.model.system, key)[1]
        if len(indices) != 1:
            raise InputError(f"'{name}' has {len(indices)} indices. Leave only the period open.")
        rows = listings([path], {name: key})[0].values()
        for period, row in zip(periods_of(indices[0].labels), rows, strict=True):
            found.setdefault(period, {})[name.replace(".*", "")] = row
    return found


def panels(every: Iterable[Series], draw: Callable[[Series], Lines], finding: str) -> Figure:
    return paint(*(replace(draw(each), title=each.words) for each in every), finding=finding)


def level_chart(series: Series) -> Lines:
    name, course = next(iter(series.courses.items()))
    levels = list(map(number, course.values()))
    title = f"{series.words} goes from {levels[0]} to {levels[-1]}"
    if len(set(levels)) == 1:
        title = f"{series.words} stays at {levels[0]}"
    title += f" under “{name}”" * (len(series.courses) > 1)
    up = series.words + f" ({series.unit})" * bool(series.unit)
    return _lines(title, up, series.courses, series.baseline)


def gap_chart(series: Series) -> Lines:
    name, gap = max(series.gaps.items(), key=lambda each: max(map(abs, each[1].values())))
    last, widest = max(gap), series.widest(name)
    title = f"{series.words} ends {series.distance(name, last)} the baseline, in {when(last)}"
    title += f", under “{name}”" * (len(series.gaps) > 1)
    # The end says little of a shock that passes.
    if abs(gap[widest]) > 1.5 * abs(gap[last]):
        title += f", but is {series.distance(name, widest)} it in {when(widest)}"
    measure = series.measure.strip()
    return _lines(title, "Gap" + f" ({measure})" * bool(measure), series.gaps, series.baseline)


def _lines(title: str, up: str, courses: Mapping[str, Course], baseline: str) -> Lines:
    curves, colours = {}, cycle(PALETTE)
    for name, course in courses.items():
        is_usual = name == baseline
        x, y = list(course), list(course.values())
        curves[name] = Curve(x, y, GREY if is_usual else next(colours), is_usual, "", len(x) <= 12)
    periods = [period for course in courses.values() for period in course]
    across = "Year" if min(periods) >= 1000 else "Period"
    return Lines(title, across, up, curves, ticks=period_ticks(periods, 4))
