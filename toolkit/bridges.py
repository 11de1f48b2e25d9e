"""From our number to a published one: what each of the paper's choices adds, and what is left."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ..numerics.analysis.fit import fit
from ..numerics.equilibrium.replication import BASES, READING, PaperChoice, Replication
from ..numerics.language.settings import Settings
from .charts import INK, PALETTE, WHOSE, Bar, Bars, waterfall
from .report import Block, Picture
from .tables import Cell, Table
from .wording import NEGLIGIBLE, listed, number

HEADING = "Why the published numbers differ"
# For each published table, and then each reading, its numbers as pairs of (published, ours).
Tables = Mapping[str, Mapping[str, Iterable[tuple[object, object]]]]

_COLOURS = dict(zip(BASES, PALETTE[2:], strict=False))
_INTRODUCTION = (
    "A paper leaves choices unstated, and ours may not be its authors'. The setting reading=paper "
    "makes those that the published numbers point to. Their effects are computed. That the "
    "authors chose likewise is a conjecture, except where the paper prints it."
)
_HOW_TO_READ = (
    "Each chart goes from our number, in blue, to the published one, in grey. Between them is a "
    "bar for each choice that moves it, and a black one for what they leave unexplained."
)
_ORDER = (
    "Each step adds one choice to those before it, so its size depends on the order. The steps "
    "are for the paper's experiment, whatever you set."
)
_FIT = (
    "The typical gap is the root mean square of ours less the published, in the table's units. A "
    "perfect fit has a gap of 0, a correlation and a slope of 1, and 100% of the signs. The slope "
    "is that of ours on the published, through 0. A blank means too few distinct numbers."
)


class Headline(NamedTuple):
    """A published number. `measure` gives ours, with these settings under the experiment's."""

    title: str
    unit: str
    published: float
    measure: Callable[[Settings], float]

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})"


@dataclass(frozen=True)
class Bridge:
    """`levels` has our number, and then the number after each choice."""

    headline: Headline
    choices: Sequence[PaperChoice]
    levels: Sequence[float]

    @property
    def steps(self) -> list[float]:
        return [after - before for before, after in pairwise(self.levels)]

    @property
    def unexplained(self) -> float:
        return self.headline.published - self.levels[-1]

    def chart(self) -> Bars:
        headline, ours = self.headline, self.levels[0]
        steps = [
            Bar(f"{choice.title} ({choice.basis})", step, _COLOURS[choice.basis])
            for choice, step in zip(self.choices, self.steps, strict=True)
            if abs(step) > NEGLIGIBLE
        ]
        return waterfall(
            f"{headline.label}: ours is {number(ours)}, the paper's reading gives "
            f"{number(self.levels[-1])}, and {number(headline.published)} is published",
            headline.unit,
            [*steps, Bar("Left unexplained", self.unexplained, INK)],
            Bar("Published", headline.published, WHOSE["Paper"]),
            Bar("Ours", ours, WHOSE["Ours"]),
        )


def bridge(model: Replication, headline: Headline) -> Bridge:
    return Bridge(headline, model.paper_choices, list(map(headline.measure, model.stages())))


def section(bridges: Sequence[Bridge], tables: Tables) -> list[Block | str]:
    """What goes under `HEADING`."""
    return [
        _INTRODUCTION,
        _choices(bridges[0].choices),
        _HOW_TO_READ,
        *(Picture(each.chart()) for each in bridges),
        steps_table(bridges),
        *[_fits(tables)] * bool(tables),
    ]


def steps_table(bridges: Sequence[Bridge]) -> Table:
    choices = (f"+ {each.title}" for each in bridges[0].choices)
    names = ["Ours", *choices, "= The paper's reading", "+ Left unexplained", "= Published"]
    columns = [
        [each.levels[0], *each.steps, each.levels[-1], each.unexplained, each.headline.published]
        for each in bridges
    ]
    rows = [
        (name, *(round(float(x), 9) for x in row))
        for name, *row in zip(names, *columns, strict=True)
    ]
    titles = (each.headline.label for each in bridges)
    return Table("From our numbers to the published", ("Step", *titles), rows, _ORDER, "bridge", 3)


def _choices(choices: Sequence[PaperChoice]) -> Table:
    rows = [
        (x.title, listed(f"{k}={v}" for k, v in x.settings.items()), x.basis, x.evidence)
        for x in choices
    ]
    note = " ".join(f"{basis.capitalize()}: {meaning}." for basis, meaning in BASES.items())
    columns = ("Choice", "Setting", "Basis", "Evidence")
    return Table("The choices of the paper's reading", columns, rows, note, "choices", widest=40)


def _fits(tables: Tables) -> Table:
    rows: list[Sequence[Cell]] = []
    for title, by_reading in tables.items():
        for reading in READING.choices:
            *measures, signs = fit(by_reading[reading])
            cells = [*measures, signs and 100 * signs]
            rows.append((title, reading, *("" if each is None else each for each in cells)))
    columns = ("Table", "Reading", "Numbers", "Typical gap", "Correlation", "Slope", "Signs (%)")
    return Table("How well each published table is matched", columns, rows, _FIT, "fit", 3)
