"""The rows of `walras check` that any model can have."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from ...common.errors import InputError, NoEquilibrium
from ...numerics.analysis.checks import Checks, Row, identity, reported
from ...numerics.analysis.claims.claim import Claim
from ...numerics.analysis.claims.statements import margin
from ...numerics.analysis.diagnosis import diagnose
from ...numerics.analysis.policy.policy import TOLERANCE, Effects
from ...numerics.equilibrium.holds import is_hold
from ...numerics.equilibrium.model import Solution, Solvable
from .answer import Answer, tried
from .words import assignments, position

# Each model gets as many variations as it has room for here, but from one to five.
_UNKNOWNS_IN_ALL = 1500
_DRAWS = 40
_MOST_TRIALS = 600
_NOTE = (
    "A policy's terms are checked at your settings, and in seeded variations that move each "
    "instrument and change every other setting by up to 10%."
)


def with_policies(checks: Checks, answers: Sequence[Answer]) -> Checks:
    """A study's checks, followed by those of its policies."""
    if not answers:
        return checks
    rows = [row for each in answers for row in (terms_row(each), *_optimum_rows(each))]
    figures = {**checks.figures, "policies": {each.title: each.figures() for each in answers}}
    remarks = [remark for each in answers for remark in each.remarks]
    note = " ".join([checks.note, _NOTE, *remarks]).strip()
    return replace(checks, rows=(*checks.rows, *rows), figures=figures, note=note)


def terms_row(answer: Answer) -> Row:
    best = answer.optimum.solution
    economies = [answer.given, *([best] if best else []), *_variations(answer)]
    return _adding_up(f"{answer.title}: the terms add up to the slope", answer, economies)


def scenarios_row(answer: Answer, scenarios: Iterable[Solution | None]) -> Row:
    """A hold, such as a price ceiling, rations in a way for which the formula has no term."""
    every = list(scenarios)
    free = [each for each in every if not (each and any(map(is_hold, each.settings)))]
    result = "the terms add up in each scenario" + " that holds no variable" * (free != every)
    return _adding_up(f"{answer.title}: {result}", answer, free)


def _adding_up(result: str, answer: Answer, economies: Iterable[Solution | None]) -> Row:
    gaps: list[float | None] = []
    for solution in economies:
        try:
            effects = answer.effects(solution).values() if solution else None
        except NoEquilibrium:
            effects = None
        if effects is None:
            gaps.append(None)
        elif any(each.simulated or any(each.terms.values()) for each in effects):
            gaps.append(max(map(_gap, effects)))
    return identity(result, answer.derivation, gaps, TOLERANCE)


def _gap(effects: Effects) -> float:
    """The whole gap if that passes, and otherwise what the solver's rounding leaves of it."""
    parts = [*effects.terms.values(), -effects.simulated]
    whole = abs(sum(parts)) / (sum(map(abs, parts)) or 1)
    return whole if whole <= TOLERANCE else effects.gap


def _variations(answer: Answer) -> Iterator[Solution | None]:
    given, random = answer.given, np.random.default_rng(0)
    for count in range(min(max(_UNKNOWNS_IN_ALL // given.unknowns, 1), 5)):
        changes = {}
        for name, setting in given.model.settings.items():
            if setting.default is not None and given.array(name).any():
                values = given.array(name) * random.uniform(0.9, 1.1)
                try:
                    setting.check(values)
                except InputError:
                    continue
                changes[name] = values
        # An instrument at 0 would leave its own wedge untested.
        steps = {key: random.uniform(0.1, 0.5) * answer.reach(key) for key in answer.levels(given)}
        one_way, other_way = (
            {**changes, **{key: given.array(key) + sign * step for key, step in steps.items()}}
            for sign in ((-1, 1) if count % 2 else (1, -1))
        )
        yield tried(given, one_way) or tried(given, other_way)


def _optimum_rows(answer: Answer) -> Iterator[Row]:
    if not answer.question.has_best:
        return
    result, best = f"{answer.title}: the best level", answer.optimum.solution
    if best is None:
        yield reported(result, answer.derivation, "none was found: see below")
        return
    if answer.is_flat:
        yield reported(result, answer.derivation, "none: welfare is the same at every level tried")
        return
    rival = _search_on_values(answer)
    ours = position(answer, best)
    if rival is None:
        yield reported(f"{result} is {ours}", answer.derivation, "a second search found nothing")
        return
    allowed = 1e-6 * abs(answer.gain(best)) + answer.rounding
    is_beaten = answer.gain(rival) - answer.gain(best) > allowed
    outcome = "a search with no derivatives does no better"
    if is_beaten:
        outcome = f"a search with no derivatives does better, at {position(answer, rival)}"
    yield Row(f"{result} is {ours}", "derived", outcome, 1, not is_beaten)


def _search_on_values(answer: Answer) -> Solution | None:
    """The best equilibrium that is found with no derivative, from the question's own settings."""
    start = answer.levels(answer.given)
    origin, reach = np.array(list(start.values())), np.array(list(map(answer.reach, start)))
    # Not the given equilibrium itself, in which an instrument's elements may differ.
    best: Solution | None = None
    # Worse than any equilibrium, yet finite, since the searches do arithmetic on it.
    hole = 1e9 * answer.rounding + 1

    def loss(steps: np.ndarray) -> float:
        nonlocal best
        solution = tried(
            best or answer.given, dict(zip(start, (origin + steps * reach).tolist(), strict=True))
        )
        if solution is None:
            return hole * (1 + float(np.abs(steps).sum()))
        best = max(best or solution, solution, key=answer.gain)
        return -answer.gain(solution)

    if len(start) == 1:
        options = {"xatol": 1e-5, "maxiter": 8 if answer.is_large else 60}
        minimize_scalar(loss, bounds=(-2, 2), method="bounded", options=options)
    else:
        simplex = np.vstack([np.zeros(len(start)), np.eye(len(start)) / 2])
        most = 10 * len(start) if answer.is_large else _MOST_TRIALS
        ending = {"xatol": 1e-5, "fatol": np.inf, "maxfev": most, "initial_simplex": simplex}
        minimize(loss, simplex[0], method="Nelder-Mead", options=ending)
    return best


def diagnosis_rows(model: Solvable, is_shipped: bool) -> Iterator[Row]:
    for topic, finding in diagnose(model).findings.items():
        if is_shipped and topic == "Homogeneity":
            continue  # Our world models fix trade deficits in the numeraire, on purpose.
        # Only a model that is calibrated to a benchmark has to start in equilibrium.
        is_optional = topic == "Benchmark" and not model.variant().is_balanced
        passed = (
            None if is_optional and finding.passed is False and _solves(model) else finding.passed
        )
        yield Row(f"The model: {topic}", "", finding.words, 1, passed)


def _solves(model: Solvable) -> bool:
    try:
        model.benchmark()
    except (InputError, NoEquilibrium):
        return False
    return True


def claim_row(title: str, claim: Claim) -> Row:
    """A claim that is false fails, and so does one that no economy put to the test."""
    verdict = claim.check(_DRAWS, progress=False)
    tested = verdict.held + verdict.failed
    if example := verdict.counterexample:
        outcome = f"fails in {verdict.failed} of {tested}"
        outcome += f", as at {assignments(example.settings)}" * bool(example.settings)
    elif tested:
        outcome = f"held in all {tested} economies, with a margin of at least {verdict.margin:.3g}"
    else:
        _raise_own_mistake(claim)
        outcome = "no economy both solved and met the premises"
    if unsolved := sum(verdict.unsolved.values()):
        outcome += f"; {unsolved} unsolved"
    return Row(title, verdict.status, outcome, tested, bool(tested) and not verdict.failed)


def _raise_own_mistake(claim: Claim) -> None:
    """The search counts an error in a claim's function as one more economy that did not solve."""
    try:
        solution = claim._model.solve(claim._space.at(claim._space.nearest({})))
    except (InputError, NoEquilibrium):
        return
    if all(margin(each, solution).holds for each in claim._premises):
        margin(claim._conclusion, solution)


def claim_title(claim: Claim) -> str:
    """The conclusion itself, or the first line of its function's docstring, or its name."""
    conclusion = claim._conclusion
    if not hasattr(conclusion, "__name__"):
        return str(conclusion)
    if conclusion.__name__ == "<lambda>":
        return f"The function on line {conclusion.__code__.co_firstlineno} is at least 0"
    return (conclusion.__doc__ or "").strip().partition("\n")[0] or conclusion.__name__
