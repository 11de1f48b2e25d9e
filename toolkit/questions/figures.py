"""An answer's pictures. Each title is written from the numbers that it shows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from ...numerics.equilibrium.model import Solution
from ..charts import Curve
from ..common_charts import terms_chart, welfare_chart
from ..naming import Names
from ..plotting import paint
from ..setting_words import named
from . import words
from .answer import Answer, level


def terms(answer: Answer, key: str, points: Sequence[Solution]) -> Figure:
    """A waterfall at each of these equilibria, on one scale, without the terms that are 0."""
    first, best = points[0], answer.optimum.solution
    finding = (
        f"With {words.position(answer, first)}, the welfare of {answer.policy.whose} "
        + words.direction(answer, first, key)
    )
    if best in points[1:] and not words.cleaned(answer, points[-1], key)[1]:
        finding += "; at the best level the terms add up to 0"
    unit = f"Welfare for a unit of {named(first, key)} ({answer.question.unit})"
    found = [words.cleaned(answer, each, key) for each in points]
    shown = words.counted(answer, points, [key])
    charts = []
    for solution, (values, total) in zip(points, found, strict=True):
        where = "The best: " * (solution is best) + words.position(answer, solution)
        effects = {term.key: values.get(term.name, 0) for term in shown}
        charts.append(terms_chart(where * (len(points) > 1), unit, shown, effects, total))
    return paint(*charts, finding=Names.of(answer.given).sentence(finding), on_one_scale=True)


def welfare(answer: Answer, curves: Mapping[str, Mapping[float, Solution]]) -> Figure:
    best, whose = answer.optimum.solution, answer.policy.whose
    gains = {key: list(map(answer.gain, curve.values())) for key, curve in curves.items()}
    if all(np.ptp(each) <= answer.rounding for each in gains.values()):
        finding, best = f"The welfare of {whose} is the same at every level tried", None
    elif best:
        finding = f"The welfare of {whose} is greatest with {words.position(answer, best)}"
    else:
        finding = f"No level was found at which the welfare of {whose} is greatest"
    held = f"Other instruments {'at their best' if best else 'as given'}"
    charts = []
    for key, curve in curves.items():
        heights = [each * (abs(each) > answer.rounding) for each in gains[key]]
        charts.append(
            welfare_chart(
                held * (len(answer.policy.instruments) > 1),
                words.axis(answer.given, key),
                f"Gain in welfare ({answer.question.unit})",
                Curve(list(curve), heights, shows_points=answer.is_large),
                (level(best, key), answer.gain(best)) if best else None,
            )
        )
    return paint(*charts, finding=Names.of(answer.given).sentence(finding))
