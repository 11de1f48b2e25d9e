"""The charts that both an explorer and a report show."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence

from ..theory.derivation import Term
from .charts import INK, TOTAL, Bar, Bars, Curve, Lines, Mark, term_colour, waterfall
from .wording import number

WELFARE = "welfare"
# The letters that fit beside a chart.
_LONGEST_AXIS = 40


def terms_chart(
    title: str, unit: str, terms: Sequence[Term], effects: Mapping[str, float], total: float
) -> Bars:
    """A formula's terms, whose `effects` are by key. The simulated `total` checks them."""
    steps = (
        Bar(
            f"({term.key}) {term.name}",
            effects[term.key],
            term_colour(term.key),
            term=term.key,
            short=f"({term.key})",
        )
        for term in terms
    )
    return waterfall(
        title, unit, steps, Bar("Simulated total", total, INK, short="Total", term=TOTAL)
    )


def welfare_chart(
    title: str,
    instrument: str,
    unit: str,
    curve: Curve,
    best: tuple[float, float] | None,
    yours: Iterable[tuple[str, float, float]] = (),
) -> Lines:
    """The gain in welfare against an instrument, with its peak and any level of the reader's."""
    marks = [Mark("best", *best)] if best else []
    marks += [Mark(name, level, gain, is_hollow=True) for name, level, gain in yours]
    return Lines(title, instrument, unit, {WELFARE: curve}, marks)


def result_chart(
    result: str, unit: str, setting: str, points: Mapping[float, float], here: tuple[float, float]
) -> Lines:
    """A result at each level of a setting, or NaN where it has none. `here` is the reader's."""
    levels, in_full = sorted(points), result + f" ({unit})" * bool(unit)
    known = [y for _, y in sorted([*points.items(), here]) if not math.isnan(y)]
    return Lines(
        f"{result} {_course(known)}",
        setting,
        in_full if len(in_full) <= _LONGEST_AXIS else unit or result,
        {"": Curve(levels, [points[x] for x in levels])},
        [Mark("your value", *here, is_hollow=True)],
    )


def _course(values: Sequence[float]) -> str:
    low, high = number(min(values)), number(max(values))
    if low == high:
        return f"stays near {low}"
    if values == sorted(values):
        return f"rises from {low} to {high} across this range"
    if values == sorted(values, reverse=True):
        return f"falls from {high} to {low} across this range"
    return f"lies between {low} and {high}"
