"""The report of a study that has no code of its own for one."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol

from ...numerics.analysis.outputs import numbers
from ...numerics.equilibrium.model import Solution
from ..bridges import HEADING
from ..charts import PALETTE, grouped_bars
from ..naming import Names, country_of, place
from ..report import Block, Equations, Folded, Opening, Origin, Picture, Report, checks_origin
from ..setting_words import at_levels, with_keys
from ..tables import Cell, Table, checks_table
from ..wording import listed
from . import words
from .answer import Answer
from .inquiry import PUBLISHED, Inquiry
from .other_reading import explained
from .question import AS_GIVEN, Progress
from .responses import Responses, responses
from .sections import section

# A longer table of results is folded away.
_MOST_ROWS = 40
_NO_POLICY = "What is this economy's equilibrium, and how do its settings move it?"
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
    cases, verdicts = _cases(inquiry), checks_table(checks)
    results, changes, beside = _results(cases), _changes(inquiry, cases), _published(inquiry)
    moved = Responses() if answers else responses(given)
    findings = [*moved.finding, *_findings(inquiry)]
    is_short = len(results.rows) <= _MOST_ROWS

    asked = [words.question(each) for each in answers[:1]] or [_NO_POLICY]
    opening = Opening([*study.introduction, *asked], study.economy(given))
    shown: list[Block] = [picture for part in parts[:1] for picture in part.peak]
    for answer in answers[:1]:
        if (best := answer.optimum.solution) and answer.gain(best) > answer.rounding:
            shown += study.outcome(best)

    sections: dict[str, Sequence[Block | str]] = {
        **opening.sections(given, [*findings, *shown, *moved.curves], [*study.limits, _LIMITS]),
        **{
            f"{words.title(answer)}, term by term": [
                *[words.question(answer)] * (answer is not answers[0]),
                *(each for each in part.blocks if not any(each is x for x in shown)),
            ]
            for answer, part in zip(answers, parts, strict=True)
        },
        "Scenarios side by side" if len(cases) > 1 else "The equilibrium": [
            *_comparisons(inquiry, cases),
            *[changes] * (len(cases) > 1),
            results if is_short else Folded(f"All {len(results.rows)} results", results),
        ],
        "What the settings move": moved.slopes,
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
    origins[verdicts.name] = checks_origin(given)
    printed = [
        *(part.terms for part in parts),
        *[changes] * (len(cases) > 1),
        *[results] * (is_short and not answers),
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
        departure = _departure(inquiry, answer)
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


def _departure(inquiry: Inquiry, answer: Answer) -> str:
    """The settings that a study adds to the user's, in order to ask its question."""
    added = {k: v for k, v in answer.question.settings.items() if k not in inquiry.settings}
    return f", with {at_levels(answer.given, added)}" * bool(added)


def _cases(inquiry: Inquiry) -> dict[str, Solution]:
    """The user's own settings, each policy's best, and the scenarios."""
    cases = {AS_GIVEN: inquiry.given}
    for answer in inquiry.answers:
        best = answer.optimum.solution
        if (
            best
            and not answer.is_flat
            and not any(_is_same(best, each) for each in (answer.given, *inquiry.solved.values()))
        ):
            cases[f"{answer.title}, at its best"] = best
    return cases | inquiry.solved


def _is_same(first: Solution, second: Solution) -> bool:
    return first.model is second.model and bool(
        abs(first.levels - second.levels).max() <= 1e-7 * abs(first.levels).max()
    )


def _changes(inquiry: Inquiry, cases: Mapping[str, Solution]) -> Table:
    before = inquiry.given.settings
    rows = []
    for name, gains in _gains(inquiry, cases).items():
        differ = {k: v for k, v in cases[name].settings.items() if repr(before.get(k)) != repr(v)}
        changed = words.assignments(differ) or "nothing"
        rows.append((name, changed, *("" if each is None else each for each in gains)))
    columns = ("Scenario", "What it sets", *(f"Gain of {name}" for name in _welfares(inquiry)))
    note = "".join(
        f"A gain is in welfare, over the given settings{_departure(inquiry, first)}."
        for first in inquiry.answers[:1]
    )
    return Table("The scenarios", columns, rows, note, "scenarios", digits=3, widest=48)


def _welfares(inquiry: Inquiry) -> dict[str, Answer]:
    """One answer for each measure of welfare, by whose it is or else by the policy's title."""
    measures = {each.policy.objective(each.given): each for each in reversed(inquiry.answers)}
    distinct = [each for each in inquiry.answers if each in measures.values()]
    by_whose = {each.policy.whose: each for each in distinct}
    by_title = {f"{each.policy.whose}, as in “{each.title}”": each for each in distinct}
    return by_whose if len(by_whose) == len(distinct) else by_title


def _gains(inquiry: Inquiry, cases: Mapping[str, Solution]) -> dict[str, list[float | None]]:
    """None where a scenario has other equations, and so another measure of welfare."""

    def gain(answer: Answer, solution: Solution) -> float | None:
        if solution.model is not answer.given.model:
            return None
        return answer.gain(solution) if abs(answer.gain(solution)) > answer.rounding else 0.0

    answers = _welfares(inquiry).values()
    return {
        name: [gain(answer, solution) for answer in answers]
        for name, solution in cases.items()
        if name != AS_GIVEN
    }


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
    if not (inquiry.solved and inquiry.answers):
        return
    gains, welfares = _gains(inquiry, cases), _welfares(inquiry)
    first, known = inquiry.answers[0], {k: v[0] for k, v in gains.items() if v[0] is not None}
    if known and len(welfares) <= len(PALETTE):
        top = max(known, key=lambda name: known[name])
        finding = f"Of these scenarios, “{top}” gives {first.policy.whose} the most"
        if known[top] <= 0:
            finding = f"None of these scenarios raises the welfare of {first.policy.whose}"
        across = f"Gain in welfare over the given settings ({first.question.unit})"
        names = Names.of(inquiry.given)
        series = list(map(names.label, welfares)) * (len(welfares) > 1)
        yield Picture(grouped_bars(names.sentence(finding), across, gains, series))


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
