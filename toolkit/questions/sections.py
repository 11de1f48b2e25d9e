"""An answer as a section of a report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...numerics.analysis.policy.policy import TOLERANCE
from ...numerics.equilibrium.model import Solution
from ..report import FINDING, Block, Folded, Legend, Origin, Picture, Report, Result, Solved, Steps
from ..tables import Table, checks_table
from . import figures, words
from .answer import Answer
from .checks import with_policies

_MOST_ON_A_LINE = 5
_HOW_TO_READ = (
    "The slope of welfare is its change for each unit of an instrument, over a small step. Where "
    "a rate of 10% is written as 0.1, a unit is 100 percentage points. The slope is a sum of "
    "terms. In the pictures each bar starts where the last one ended, and terms that are 0 are "
    "left out. The black bar is the slope that the simulation itself gives."
)


class Section(NamedTuple):
    """`peak` holds the block that draws welfare against the instruments, if there is one."""

    blocks: list[Block | str]
    terms: Table
    origins: dict[str, Origin]
    peak: list[Picture]


def section(answer: Answer, number: int) -> Section:
    """`number` tells its tables' files from those of the study's other policies."""
    given, best = answer.given, answer.optimum.solution
    keys = answer.policy.instruments[: words.MOST_SHOWN]
    curves = {key: answer.curve(key) for key in keys if answer.question.has_best}
    points = [given, *([best] if best and answer.gain(best) > answer.rounding else [])]
    tabled = list(points)
    blocks: list[Block | str] = [_HOW_TO_READ] * (number == 1)
    for key in keys:
        # Where nothing is taxed yet, every term may be 0. A higher level then shows more.
        higher = list(curves.get(key, {}).values())[-1:]
        for shown in (points, higher):
            if any(any(words.cleaned(answer, each, key)[0].values()) for each in shown):
                blocks.append(Picture(figures.terms(answer, key, shown)))
                tabled += [each for each in shown if each not in tabled]
                break
    terms = _terms(answer, tabled, f"terms_{number}")
    blocks.append(terms)
    origins = {terms.name: Origin(given, "Each column is at the levels that it names.")}
    peak = [Picture(figures.welfare(answer, curves))] if curves else []
    if curves:
        rows = [
            (key, level, answer.gain(solution))
            for key, curve in curves.items()
            for level, solution in curve.items()
        ]
        columns = ("Instrument", "Level", f"Gain over {words.position(answer, given, by_key=True)}")
        table = Table("Welfare against the instrument", columns, rows, name=f"welfare_{number}")
        blocks += [*peak, Folded("The curve's numbers", table)]
        origins[table.name] = Origin(best or given, "Each row sets the instrument that it names.")
    blocks += [
        f"The formula, in which W is welfare. {answer.derivation.notation}",
        *formula(answer, tabled),
        Folded("How it is derived", Steps(answer.derivation)),
    ]
    return Section(blocks, terms, origins, peak)


def formula(answer: Answer, points: Sequence[Solution]) -> Iterator[Block | str]:
    """A long one shows only the terms that count at these equilibria, and folds the rest away."""
    whole = answer.derivation
    counted = tuple(words.counted(answer, points, answer.policy.instruments))
    is_long = len(whole.terms) > _MOST_ON_A_LINE
    is_cut = is_long and 0 < len(counted) < len(whole.terms)
    yield Result(replace(whole, terms=counted) if is_cut else whole)
    yield Folded("What its symbols mean", Legend(whole))
    if is_cut:
        yield Folded("The whole formula, with the terms that are 0 here", Result(whole))
    if answer.question.has_best:
        solved = Solved(whole)
        yield Folded("The condition for the best level", solved) if is_long else solved


def _terms(answer: Answer, points: Sequence[Solution], name: str) -> Table:
    keys, terms = answer.policy.instruments, answer.derivation.terms
    places = [(solution, key) for solution in points for key in keys]
    found = [words.cleaned(answer, *place) for place in places]
    rows: list[tuple[str | float, ...]] = [
        (f"({term.key}) {term.name}", *(values.get(term.name, 0) for values, _ in found))
        for term in terms
    ]
    if any(answer.effects(solution)[key].gap > TOLERANCE for solution, key in places):
        rows.append(("Unexplained", *(slope - sum(values.values()) for values, slope in found)))
    rows.append(("Simulated total", *(slope for _, slope in found)))
    columns = [
        words.assignments({key: words.tidy_levels(answer, solution)[key]})
        + ", the best" * (solution is not answer.given and solution is answer.optimum.solution)
        for solution, key in places
    ]
    title = f"{answer.title}: welfare for each unit of the instrument ({answer.question.unit})"
    # Enough digits for the largest number to need no exponent.
    largest = max(abs(each) for values, slope in found for each in (slope, *values.values()))
    digits = min(max(len(f"{largest:.0f}"), 4), 9)
    return Table(title, ("Term", *columns), rows, name=name, digits=digits)


def with_sections(report: Report, answers: Sequence[Answer]) -> Report:
    """A paper's report with a section for each policy, before its theory, and their checks."""
    checks = with_policies(report.checks, answers)
    verdicts, origins = checks_table(checks), dict(report.origins)
    *first, theory, model = (
        (heading, [verdicts if _is_named(each, verdicts.name) else each for each in blocks])
        for heading, blocks in report.sections.items()
    )
    summary = [verdicts if _is_named(each, verdicts.name) else each for each in report.summary]
    for number, answer in enumerate(answers, 1):
        made = section(answer, number)
        blocks = [words.question(answer), words.finding(answer), *made.blocks]
        first.append((f"{answer.title}, term by term", blocks))
        origins |= made.origins
    if report.checks.passed and not checks.passed:
        failure = "A check of a policy's formula FAILED: see the table of checks."
        dict(first)[FINDING].insert(1, failure)
        summary.append(failure)
    sections = dict([*first, theory, model])
    return replace(report, sections=sections, summary=summary, checks=checks, origins=origins)


def _is_named(block: object, name: str) -> bool:
    return isinstance(block, Table) and block.name == name
