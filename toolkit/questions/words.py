"""An answer in sentences, which its own numbers choose."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np

from ...numerics.analysis.policy.policy import TOLERANCE
from ...numerics.equilibrium.model import Solution
from ..wording import by_sign, listed
from .answer import Answer, setting_of

# The most instruments that get sentences and pictures of their own. Tables have them all.
MOST_SHOWN = 4


def number(value: float, digits: int = 3, sign: str = "") -> str:
    """Such as 0.0123 or 1,060,000."""
    rounded = float(f"{value:.{digits}g}") + 0.0
    if 10**digits <= abs(rounded) < 1e12:
        return f"{rounded:{sign},.0f}"
    return f"{rounded:{sign * bool(rounded)}.{digits}g}"


def assignments(values: Mapping[str, Any], digits: int = 3) -> str:
    def shown(value: Any) -> str:
        if isinstance(value, Real):
            return number(float(value), digits)
        return "several values" if np.size(value) > 1 else str(value)

    return listed(f"{key} = {shown(value)}" for key, value in values.items())


def position(answer: Answer, solution: Solution) -> str:
    """The instruments' levels, without the search's rounding."""
    levels = {
        key: 0 if abs(value) < 1e-6 * answer.reach(key) else value
        for key, value in answer.levels(solution).items()
    }
    return assignments(levels) + " on average" * any(np.ptp(solution.array(k)) for k in levels)


def described(solution: Solution, key: str) -> str:
    """Such as "tax (Tax on sand, $/t)"."""
    setting = setting_of(solution, key)
    meaning = setting.description if setting.description != setting.name else ""
    details = ", ".join(filter(None, [meaning, setting.unit]))
    return key + f" ({details})" * bool(details)


def cleaned(answer: Answer, solution: Solution, key: str) -> tuple[dict[str, float], float]:
    """The terms and the simulated slope, with what is only rounding as 0."""
    effects = answer.effects(solution)[key]
    size = sum(map(abs, effects.terms.values()))
    noise = max(1e-9 * size, 0.1 * answer.rounding / answer.reach(key))
    terms = {name: value * (abs(value) > noise) + 0.0 for name, value in effects.terms.items()}
    return terms, effects.simulated * (abs(effects.simulated) > max(noise, 1e-6 * size)) + 0.0


def question(answer: Answer) -> str:
    given, policy = answer.given, answer.policy
    instruments = listed(described(given, key) for key in policy.instruments)
    verb, best = ("does", "level is") if len(policy.instruments) == 1 else ("do", "levels are")
    return (
        f"What {verb} {instruments} do to the welfare of {policy.whose}"
        + f", and what {best} best" * answer.question.has_best
        + "? Welfare is what consumers' utility is worth at the prices of the benchmark, the "
        + "year that the data describe"
        + ", less the damage" * (policy.damage != 0)
        + f". It is measured in {answer.question.unit}. {answer.question.note}"
    ).strip()


def direction(answer: Answer, solution: Solution, key: str) -> str:
    verb = by_sign(cleaned(answer, solution, key)[1], "raises", "lowers", "does not change", 0)
    return f"a small rise in {key} {verb} the welfare of {answer.policy.whose}"


def finding(answer: Answer) -> str:
    keys = answer.policy.instruments[:MOST_SHOWN]
    slopes = (sentence for key in keys for sentence in _slope(answer, key))
    return " ".join([*_best(answer), *answer.optimum.remarks, *slopes])


def _best(answer: Answer) -> Iterator[str]:
    best, given = answer.optimum.solution, answer.given
    if best is None or not any(each.moves_anything for each in answer.effects(given).values()):
        return
    yield f"The welfare of {answer.policy.whose} is greatest at {position(answer, best)}."
    if answer.gain(best) > answer.rounding:
        yield (
            f"That is a gain of {number(answer.gain(best))}, in {answer.question.unit}, over "
            f"{position(answer, given)}."
        )


def _slope(answer: Answer, key: str) -> Iterator[str]:
    given = answer.given
    effects, (terms, slope) = answer.effects(given)[key], cleaned(answer, given, key)
    if not effects.moves_anything:
        yield f"Here {key} moves nothing, so each of its terms is 0."
        return
    rate = f", at a rate of {number(abs(slope))} for each unit of it" * bool(slope)
    yield f"From {position(answer, given)}, {direction(answer, given, key)}{rate}."
    gain, loss = (pick(terms, key=lambda name: terms[name]) for pick in (max, min))
    sides = [
        f"{side} is “{name}” ({number(terms[name], sign='+')})"
        for side, name, sign in (("gain", gain, 1), ("loss", loss, -1))
        if sign * terms[name] > 0
    ]
    if sides:
        yield f"The largest {', and the largest '.join(sides)}."
    if effects.gap > TOLERANCE:
        yield (
            f"The terms leave {number(effects.simulated - sum(effects.terms.values()))} "
            f"unexplained: either the welfare accounts leave out a source, or {key} changes tastes "
            "or benchmark data."
        )
