"""A study's scenarios in its report: what each sets, what it gains, and what it moves."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ...numerics.equilibrium.model import Solution
from ..charts import PALETTE, grouped_bars
from ..naming import Names
from ..report import Picture
from ..setting_words import at_levels
from ..tables import Table
from ..wording import listed, moves
from . import words
from .answer import Answer
from .inquiry import Inquiry
from .outcomes import Outcomes
from .periods import has_paths
from .question import AS_GIVEN
from .responses import Responses

_MOST_SAID = 4


class Told(NamedTuple):
    """What scenarios add to a report. `evidence` follows the finding, and `levels` come later."""

    question: Sequence[str] = ()
    finding: Sequence[str] = ()
    evidence: Sequence[Picture] = ()
    levels: Sequence[Picture] = ()
    tables: Sequence[Table] = ()


def told_of(inquiry: Inquiry, cases: Mapping[str, Solution], moved: Responses) -> Told:
    """With no scenarios of the study's own, a setting is tried instead."""
    if not (inquiry.solved or has_paths(inquiry.given)):
        return Told((), moved.finding, moved.curves)
    trials = {} if inquiry.solved else dict(moved.trials)
    others = {name: each for name, each in cases.items() if name != AS_GIVEN}
    outcomes, names = (
        Outcomes({**others, **trials, AS_GIVEN: inquiry.given}),
        [*inquiry.solved, *trials],
    )
    gains, welfares = _gains(inquiry, cases), _welfares(inquiry)
    said = []
    weightiest = sorted(
        names, key=lambda name: -max((abs(x or 0) for x in gains.get(name, ())), default=0)
    )
    for name in (each for each in names if each in weightiest[:_MOST_SAID]):
        known = zip(welfares, gains.get(name, ()), strict=False)
        welfare = listed(moves(_welfare_of(k), x, "") for k, x in known if x is not None)
        said.append(f"“{name}” {f'{welfare}. It ' * bool(welfare)}{outcomes.effect(name)}.")
    said += [f"The tables have all {len(names)} scenarios."] * (len(names) > _MOST_SAID)
    question = (
        f"What changes under {listed(f'“{name}”' for name in names)}? A change is measured from "
        f"the baseline, which is the equilibrium with no scenario (“{AS_GIVEN}”)."
    )
    if shocks := listed((f"“{each}”" for each in outcomes.shocks), 3):
        question += f" The settings alone fix {shocks}: that is the shock, and not an effect."
    return Told(
        [question] * bool(names),
        [" ".join(said)] * bool(names),
        [*outcomes.gap_pictures(), *_comparisons(inquiry, cases)],
        outcomes.level_pictures(),
        outcomes.tables(),
    )


def departure_of(inquiry: Inquiry, answer: Answer) -> str:
    """The settings that a study adds to the user's, in order to ask its question."""
    added = {k: v for k, v in answer.question.settings.items() if k not in inquiry.settings}
    return f", with {at_levels(answer.given, added)}" * bool(added)


def cases_of(inquiry: Inquiry) -> dict[str, Solution]:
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


def scenario_table(inquiry: Inquiry, cases: Mapping[str, Solution]) -> Table:
    before = inquiry.given.settings
    rows = []
    for name, gains in _gains(inquiry, cases).items():
        differ = {k: v for k, v in cases[name].settings.items() if repr(before.get(k)) != repr(v)}
        changed = words.assignments(differ) or "nothing"
        rows.append((name, changed, *("" if each is None else each for each in gains)))
    columns = ("Scenario", "What it sets", *(f"Gain of {name}" for name in _welfares(inquiry)))
    note = "".join(
        f"A gain is in welfare, over the given settings{departure_of(inquiry, first)}."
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


def _comparisons(inquiry: Inquiry, cases: Mapping[str, Solution]) -> Iterator[Picture]:
    if not (inquiry.solved and inquiry.answers):
        return
    gains, welfares = _gains(inquiry, cases), _welfares(inquiry)
    first, known = inquiry.answers[0], {k: v[0] for k, v in gains.items() if v[0] is not None}
    if known and len(welfares) <= len(PALETTE):
        top = max(known, key=lambda name: known[name])
        finding = f"Of these scenarios, “{top}” raises {_welfare_of(first.policy.whose)} most"
        if known[top] <= 0:
            finding = f"None of these scenarios raises {_welfare_of(first.policy.whose)}"
        across = f"Gain in welfare over the given settings ({first.question.unit})"
        names = Names.of(inquiry.given)
        series = list(map(names.label, welfares)) * (len(welfares) > 1)
        yield Picture(grouped_bars(names.sentence(finding), across, gains, series))


def _welfare_of(whose: str) -> str:
    """Not "the welfare of everyone", since some may gain where it falls."""
    return "total welfare" if whose == "everyone" else f"the welfare of {whose}"
