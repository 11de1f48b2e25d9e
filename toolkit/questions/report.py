"""The report of a study that has no code of its own for one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from ...numerics.analysis.outputs import numbers
from ...numerics.equilibrium.model import Solution
from ..charts import grouped_bars
from ..report import Block, Equations, Folded, Origin, Picture, Report, checks_origin
from ..tables import Cell, Table, checks_table
from ..wording import listed
from . import words
from .inquiry import Inquiry
from .question import AS_GIVEN, Progress
from .sections import section

# A longer table of results is folded away, and left out of the terminal.
_MOST_ROWS = 40


def report(title: str, introduction: Sequence[str], inquiry: Inquiry, progress: Progress) -> Report:
    progress("Solving the model...")
    given, answers = inquiry.given, inquiry.answers
    progress(
        "Finding the best policy, solving the scenarios, and checking..." * bool(answers)
        or "Checking..."
    )
    checks = inquiry.checks
    progress("Drawing the report...")
    parts = [section(answer, number) for number, answer in enumerate(answers, 1)]
    cases, verdicts = _cases(inquiry), checks_table(checks)
    results, beside = _results(cases), _published(inquiry, cases)
    findings = list(_findings(inquiry))
    chosen = words.assignments(given.settings, 6)
    is_short = len(results.rows) <= _MOST_ROWS

    sections: dict[str, Sequence[Block | str]] = {
        "The question": [*introduction, *map(words.question, answers)],
        "Finding": [
            *findings,
            *[f"Data: {given.model.source}"] * bool(given.model.source),
            f"Settings: {chosen}; the rest default." if chosen else "Settings: the defaults.",
        ],
        **{
            f"{answer.title}, term by term": part.blocks
            for answer, part in zip(answers, parts, strict=True)
        },
        "Scenarios side by side" if len(cases) > 1 else "The equilibrium": [
            *_comparisons(inquiry, cases),
            *[_changes(cases)] * (len(cases) > 1),
            results if is_short else Folded(f"All {len(results.rows)} results", results),
        ],
        "Beside the published numbers": [beside] * bool(beside.rows),
        "Checks": [verdicts],
        "The model": [Folded("Its equations, as solved", Equations(given.model))],
        "What this study could add": inquiry.advice,
    }
    by_column = Origin(
        given, "Each scenario changes the settings that the table 'scenarios' lists."
    )
    origins = {name: each for part in parts for name, each in part.origins.items()}
    origins |= dict.fromkeys([results.name, beside.name, "scenarios"], by_column)
    origins[verdicts.name] = checks_origin(given)
    printed = [
        *(part.terms for part in parts),
        *[results] * is_short,
        *[beside] * bool(beside.rows),
    ]
    kept = {heading: blocks for heading, blocks in sections.items() if blocks}
    return Report(title, kept, [*printed, verdicts, *findings], checks, given, origins)


def _findings(inquiry: Inquiry) -> Iterator[str]:
    yield from map(words.finding, inquiry.answers)
    for row in inquiry.claim_rows:
        yield f"The claim “{row.result}” is {row.symbolic}: {row.numerical}."
    failed = [f"“{row.result}”" for row in inquiry.checks.rows if row.passed is False]
    passed = sum(row.passed is True for row in inquiry.checks.rows)
    yield f"A check FAILED: {listed(failed)}." if failed else f"All {passed} checks passed."


def _cases(inquiry: Inquiry) -> dict[str, Solution]:
    """The user's own settings, each policy's best, and the scenarios."""
    cases = {AS_GIVEN: inquiry.given}
    for answer in inquiry.answers:
        if answer.given.settings != inquiry.given.settings:
            cases[words.position(answer, answer.given)] = answer.given
        best = answer.optimum.solution
        if best and not any(_is_same(best, each) for each in inquiry.solved.values()):
            cases["The best" + f": {answer.title}" * (len(inquiry.answers) > 1)] = best
    return cases | inquiry.solved


def _is_same(first: Solution, second: Solution) -> bool:
    return first.model is second.model and bool(
        abs(first.levels - second.levels).max() <= 1e-7 * abs(first.levels).max()
    )


def _changes(cases: Mapping[str, Solution]) -> Table:
    def changed(solution: Solution) -> str:
        before = cases[AS_GIVEN].settings
        differ = {k: v for k, v in solution.settings.items() if repr(before.get(k)) != repr(v)}
        return words.assignments(differ, 6) or "nothing"

    rows = [(name, changed(each)) for name, each in cases.items() if name != AS_GIVEN]
    return Table("What each scenario changes", ("Scenario", "Settings"), rows, name="scenarios")


def _results(cases: Mapping[str, Solution]) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for name, declared in cases[AS_GIVEN].model.results.items():
        found = [numbers(each, {name: name}) if name in each else {} for each in cases.values()]
        for key in found[0]:
            # Twelve decimals, so that the solver's rounding shows as 0.
            values = (round(each[key], 12) if key in each else "" for each in found)
            rows.append((key, declared.description, *values, declared.unit))
    return Table("Results", ("Name", "Meaning", *cases, "Unit"), rows, name="results", digits=4)


def _comparisons(inquiry: Inquiry, cases: Mapping[str, Solution]) -> Iterator[Picture]:
    """Each policy's welfare in every scenario, if the scenarios move nothing but instruments."""
    if not (inquiry.solved and inquiry.answers):
        return
    gains = {
        name: [
            answer.gain(each) if each.model is answer.given.model else None
            for answer in inquiry.answers
        ]
        for name, each in cases.items()
        if name != AS_GIVEN
    }
    first, known = inquiry.answers[0], {k: v[0] for k, v in gains.items() if v[0] is not None}
    if known:
        top = max(known, key=lambda name: known[name])
        top = top if known[top] > first.rounding else AS_GIVEN
        finding = f"Of these scenarios, “{top}” is best for {first.policy.whose}"
        across = f"Gain in welfare over the given settings ({first.question.unit})"
        series = [each.title for each in inquiry.answers] if len(inquiry.answers) > 1 else []
        yield Picture(grouped_bars(finding, across, gains, series))


def _published(inquiry: Inquiry, cases: Mapping[str, Solution]) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for name, printed in inquiry.published.items():
        for key, theirs in printed.items():
            ours: Cell = round(cases[name][key], 12) if name in cases else "no equilibrium"
            gap = "" if isinstance(ours, str) or isinstance(theirs, str) else ours - theirs
            rows.append((name, key, theirs, ours, gap))
    note = ""
    if inquiry.settings:
        note = f"Ours are with {words.assignments(inquiry.settings)}, so the two need not agree."
    columns = ("Scenario", "Result", "Published", "Ours", "Difference")
    return Table("Our numbers beside the published ones", columns, rows, note, "published", 4)
