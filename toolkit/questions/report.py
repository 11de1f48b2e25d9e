"""The report of a study that has no code of its own for one."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol

from ...numerics.analysis.outputs import numbers
from ...numerics.equilibrium.model import Solution
from ..bridges import HEADING
from ..naming import country_of, place
from ..report import Block, Equations, Folded, Opening, Origin, Report, checks_origin
from ..setting_words import with_keys
from ..tables import Cell, Table, checks_table
from ..wording import listed
from . import words
from .inquiry import PUBLISHED, Inquiry
from .other_reading import explained
from .question import AS_GIVEN, Progress
from .responses import Responses, responses
from .scenarios import cases_of, departure_of, scenario_table, told_of
from .sections import section

# A longer table of results is folded away, and so is one whose changes stand beside a policy.
_MOST_ROWS = 40
_NO_POLICY = "What is this economy's equilibrium, and how do its settings move it?"
_FROM_GIVEN = "Each scenario changes the settings that its name or the table 'scenarios' gives."
_LIMITS = (
    "These are the results of a model, and hold as far as its data and assumptions do. The checks "
    "test its mathematics, and not its fit to the world."
)


class Telling(Protocol):
    """What a `Study` adds to its report."""

    introduction: Sequence[str]
    limits: Sequence[str]

    def economy(self, solution: Solution) -> Sequence[Block | str]: ...

    def outcome(self, best: Solution) -> Sequence[Block]: ...


def report(study: Telling, inquiry: Inquiry, progress: Progress) -> Report:
    progress("Solving the model...")
    given, answers = inquiry.given, inquiry.answers
    progress("Finding the best policy, and checking..." if answers else "Checking...")
    checks = inquiry.checks
    progress("Drawing the report...")
    parts = [section(answer, number) for number, answer in enumerate(answers, 1)]
    cases, verdicts = cases_of(inquiry), checks_table(checks)
    results, changes, beside = _results(cases), scenario_table(inquiry, cases), _published(inquiry)
    moved = Responses() if answers else responses(given)
    told = told_of(inquiry, cases, moved)
    findings = [*told.finding, *_findings(inquiry)]
    is_short = len(results.rows) <= _MOST_ROWS and not (answers and told.tables)

    asked = [*told.question, *map(words.question, answers[:1])] or [_NO_POLICY]
    opening = Opening([*study.introduction, *asked], study.economy(given))
    shown: list[Block] = [picture for part in parts[:1] for picture in part.peak]
    for answer in answers[:1]:
        if (best := answer.optimum.solution) and answer.gain(best) > answer.rounding:
            shown += study.outcome(best)

    sections: dict[str, Sequence[Block | str]] = {
        **opening.sections(given, [*findings, *told.evidence, *shown], [*study.limits, _LIMITS]),
        **{
            f"{words.title(answer)}, term by term": [
                *[words.question(answer)] * (answer is not answers[0]),
                *(each for each in part.blocks if not any(each is x for x in shown)),
            ]
            for answer, part in zip(answers, parts, strict=True)
        },
        "Scenarios side by side" if len(cases) > 1 else "The equilibrium": [
            *[changes] * (len(cases) > 1),
            *told.levels,
            *told.tables,
            results if is_short else Folded(f"All {len(results.rows)} results", results),
        ],
        "What the settings move": [*moved.curves * bool(inquiry.solved), *moved.slopes],
        "Beside the published numbers": [beside] * bool(beside.rows),
        HEADING: explained(inquiry),
        "Checks": [verdicts],
        "The model": [Folded("Its equations, as solved", Equations(given.model))],
        "What this study could add": inquiry.advice,
    }
    by_column = Origin(
        given, "Each scenario changes the settings that the table 'scenarios' lists."
    )
    origins = {name: each for part in parts for name, each in part.origins.items()}
    origins |= dict.fromkeys([results.name, beside.name, "scenarios"], by_column)
    origins |= {each.name: Origin(given, _FROM_GIVEN) for each in told.tables}
    origins[verdicts.name] = checks_origin(given)
    printed = [
        *(part.terms for part in parts),
        *[changes] * (len(cases) > 1),
        *([results] if is_short and not answers else told.tables),
        *[beside] * bool(beside.rows),
    ]
    kept = {heading: blocks for heading, blocks in sections.items() if blocks}
    return Report(
        ": ".join(filter(None, [inquiry.model.name, place(country_of(given))])),
        kept,
        [*printed, verdicts, *(textwrap.fill(each, 100) for each in [*findings, *inquiry.advice])],
        checks,
        given,
        origins,
    )


def _findings(inquiry: Inquiry) -> Iterator[str]:
    if not inquiry.answers:
        given = inquiry.given
        yield (
            f"An equilibrium was found in {given.unknowns} unknown{'s' * (given.unknowns > 1)}. "
            f"The largest relative gap in its conditions is {given.residual:.1g}."
        )
    for answer in inquiry.answers:
        departure = departure_of(inquiry, answer)
        needs_title = bool(departure) or len(inquiry.answers) > 1
        yield f"{words.title(answer)}{departure}. " * needs_title + words.finding(answer)
    for row in inquiry.claim_rows:
        yield f"The claim “{row.result}” is {row.symbolic}: {row.numerical}."
    for row in inquiry.checks.rows:
        if row.result == PUBLISHED:
            yield f"{PUBLISHED}: {row.numerical}."
    failed = [f"“{row.result}”" for row in inquiry.checks.rows if row.passed is False]
    passed = sum(row.passed is True for row in inquiry.checks.rows)
    yield f"FAILED: {listed(failed)}." if failed else f"All {passed} checks passed."


def _results(cases: Mapping[str, Solution]) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for name, declared in cases[AS_GIVEN].model.results.items():
        found = [numbers(each, {name: name}) if name in each else {} for each in cases.values()]
        for key in found[0]:
            # Twelve decimals, so that the solver's rounding shows as 0.
            values = (round(each[key], 12) if key in each else "" for each in found)
            rows.append((key, declared.description, *values, declared.unit))
    return Table("Results", ("Name", "Meaning", *cases, "Unit"), rows, name="results", digits=4)


def _published(inquiry: Inquiry) -> Table:
    verdicts = {True: "yes", False: "NO", None: ""}
    rows = [
        (
            each.scenario,
            each.result,
            each.theirs,
            "no equilibrium" if each.ours is None else each.ours,
            "" if each.difference is None else each.difference,
            verdicts[each.agrees],
            "" if each.decimals is None else each.decimals,
        )
        for each in inquiry.comparisons
    ]
    note = "A number matches if ours rounds to it, at its number of decimals."
    if inquiry.settings:
        note += f" Ours are with {with_keys(inquiry.given, inquiry.settings)}"
        note += ", so the two need not agree." if inquiry.settings.keys() - {"reading"} else "."
    columns = ("Scenario", "Result", "Published", "Ours", "Difference", "Matches", "Decimals")
    return Table("Our numbers beside the published ones", columns, rows, note, "published")
