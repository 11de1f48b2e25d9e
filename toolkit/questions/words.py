"""An answer in sentences, which its own numbers choose."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np

from ...numerics.analysis.optimum.levers import setting_of
from ...numerics.analysis.policy.policy import TOLERANCE
from ...numerics.equilibrium.model import Solution
from ...theory.derivation import Term
from ..setting_words import at_levels, meaning, named, shown, with_keys
from ..wording import listed
from ..wording import number as number
from .answer import Answer

# The most instruments that get sentences and pictures of their own. Tables have them all.
MOST_SHOWN = 4


def assignments(values: Mapping[str, Any], digits: int = 3) -> str:
    """By key, for a table."""
    return listed(f"{key} = {shown(value, digits)}" for key, value in values.items())


def tidy_levels(answer: Answer, solution: Solution) -> dict[str, float]:
    """The instruments' levels, without the search's rounding."""
    return {
        key: 0 if abs(value) < 1e-6 * answer.reach(key) else value
        for key, value in answer.levels(solution).items()
    }


def position(answer: Answer, solution: Solution, *, by_key: bool = False) -> str:
    levels = tidy_levels(answer, solution)
    are_unlike = any(np.ptp(solution.array(key)) for key in levels)
    said = assignments(levels) if by_key else at_levels(solution, levels)
    return said + " on average" * are_unlike


def introduced(solution: Solution, key: str) -> str:
    """Such as "“Tax on coal” (tax, $/t)", where a setting is first spoken of."""
    details = filter(None, dict.fromkeys([key, setting_of(solution.model, key).unit]))
    return f"{named(solution, key)} ({', '.join(details)})"


def axis(solution: Solution, key: str) -> str:
    unit = setting_of(solution.model, key).unit
    return meaning(solution, key) + f" ({unit})" * bool(unit)


def title(answer: Answer) -> str:
    """A policy that was given no title is known by its keys, which a reader gets in words."""
    keys = answer.policy.instruments
    in_words = listed((named(answer.given, key) for key in keys), MOST_SHOWN)
    return answer.title.replace(f"Setting {listed(keys, MOST_SHOWN)}", f"Setting {in_words}")


def cleaned(answer: Answer, solution: Solution, key: str) -> tuple[dict[str, float], float]:
    """The terms and the simulated slope, with what is only rounding as 0."""
    effects = answer.effects(solution)[key]
    size = sum(map(abs, effects.terms.values()))
    noise = max(1e-9 * size, 0.1 * answer.rounding / answer.reach(key))
    terms = {name: value * (abs(value) > noise) + 0.0 for name, value in effects.terms.items()}
    return terms, effects.simulated * (abs(effects.simulated) > max(noise, 1e-5 * size)) + 0.0


def counted(answer: Answer, points: Iterable[Solution], keys: Iterable[str]) -> list[Term]:
    """The terms that are not 0 at all of these equilibria, for these instruments."""
    found = [cleaned(answer, *place)[0] for place in product(points, keys)]
    return [term for term in answer.derivation.terms if any(x.get(term.name) for x in found)]


def _amount(answer: Answer, welfare: float) -> str:
    """With its unit, unless that is only a description, such as "the benchmark's money"."""
    unit = answer.question.unit
    return number(abs(welfare)) + f" {unit}" * (not unit.startswith("the "))


def question(answer: Answer) -> str:
    given, policy, asked = answer.given, answer.policy, answer.question
    instruments = listed(introduced(given, key) for key in policy.instruments)
    verb, best = ("does", "level is") if len(policy.instruments) == 1 else ("do", "levels are")
    return (
        f"What {verb} {instruments} do to the welfare of {policy.whose}"
        + f", and what {best} best" * asked.has_best
        + "? Welfare is what consumers' utility is worth"
        + ", less the damage" * (policy.damage != 0)
        + ". It is a sum, so some may gain while others lose" * (policy.of is None)
        + f". It is measured in {asked.unit}. Prices are those of the benchmark, which is the "
        + "economy before any change. "
        + f"The question is asked with {with_keys(given, asked.settings)}. " * bool(asked.settings)
        + asked.note
    ).strip()


def direction(answer: Answer, solution: Solution, key: str) -> str:
    slope = cleaned(answer, solution, key)[1]
    name, is_alone = named(solution, key), len(answer.policy.instruments) == 1
    if not slope:
        return "has a slope of 0" + f" in {name}" * (not is_alone)
    unit = "further unit" if is_alone else f"unit of {name}"
    return f"{'rises' if slope > 0 else 'falls'} by {_amount(answer, slope)} for each {unit}"


def finding(answer: Answer) -> str:
    keys = answer.policy.instruments[:MOST_SHOWN]
    slopes = (sentence for key in keys for sentence in _slope(answer, key))
    return " ".join([*_best(answer), *slopes, *answer.remarks])


def _best(answer: Answer) -> Iterator[str]:
    best = answer.optimum.solution
    if best is None or answer.is_flat:
        return
    gain, where = answer.gain(best), position(answer, best)
    if gain < -answer.rounding:
        loss = _amount(answer, gain)
        yield f"The best common level has {where}, but there welfare is {loss} lower."
    elif gain <= answer.rounding:
        yield f"No level was found that does better than {where}."
    else:
        yield (
            f"The welfare of {answer.policy.whose} is greatest with {where}, where it is "
            f"{_amount(answer, gain)} higher."
        )
    if not answer.optimum.remarks and any(cleaned(answer, best, k)[1] for k in answer.slopes):
        yield (
            "That is a kink, as where a constraint starts to bind: the slope jumps past 0, so the "
            "terms do not cancel there."
        )


def _slope(answer: Answer, key: str) -> Iterator[str]:
    given = answer.given
    effects, terms = answer.slopes[key], cleaned(answer, given, key)[0]
    name = named(given, key)
    if not effects.moves_anything:
        yield f"With {position(answer, given)}, a small rise in {name} moves nothing."
        return
    subject = f"With {position(answer, given)}, the welfare of {answer.policy.whose}"
    subject = subject if key == answer.policy.instruments[0] else "Welfare"
    yield f"{subject} {direction(answer, given, key)}."
    gain, loss = (pick(terms, key=lambda term: terms[term]) for pick in (max, min))
    sides = [
        f"{side} is from “{term}” ({number(terms[term], sign='+')})"
        for side, term, sign in (("gain", gain, 1), ("loss", loss, -1))
        if sign * terms[term] > 0
    ]
    if sides:
        yield f"In that slope, the largest {', and the largest '.join(sides)}."
    if effects.gap > TOLERANCE:
        yield (
            f"The terms leave {number(effects.simulated - sum(effects.terms.values()))} "
            f"unexplained: either the welfare accounts leave out a source, or {name} changes "
            "tastes or benchmark data."
        )
