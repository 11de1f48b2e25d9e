"""What one equilibrium says by itself: its elasticities, and the terms of its equations."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd
import sympy

from walras.numerics.analysis.outputs import Outputs, chosen, numbers
from walras.numerics.equilibrium.solution import Solution
from walras.numerics.language.expressions import Total, total
from walras.theory.errors import unknown_name


def elasticities(
    solution: Solution, of: Outputs = None, to: str | Iterable[str] | None = None
) -> pd.DataFrame:
    """The exact derivative and elasticity of each result to each setting, a row for each pair.

    By default, of every result to every numerical setting. A result that is 0 has no elasticity.
    """
    model = solution.model
    outputs = chosen(model, of)
    if to is None:
        to = [
            k
            for k, each in model.settings.items()
            if each.default is not None or k in solution.settings
        ]
    settings = numbers(solution, {key: key for key in ([to] if isinstance(to, str) else to)})
    levels, rows = numbers(solution, outputs), []
    for setting, value in settings.items():
        for result, slope in numbers(solution.derivative(setting), outputs).items():
            elasticity = slope * value / levels[result] if levels[result] else pd.NA
            rows.append((result, setting, slope, elasticity))
    table = pd.DataFrame(rows, columns=["result", "setting", "derivative", "elasticity"])
    return table.astype({"elasticity": "Float64"})


def terms(solution: Solution, name: str) -> pd.DataFrame:
    """An equation or a definition split into its terms, a row for each term of each element."""
    model = solution.model
    if name in model.equations:
        indices, sides = model.equations[name].indices, model.equations[name].relation.args
    elif name in model.definitions:
        definition = model.definitions[name]
        indices, sides = definition.indices, (definition.quantity, definition.expression)
    else:
        raise unknown_name("equation or definition", name, [*model.equations, *model.definitions])
    elements = [".".join(each) for each in product(*(index.labels for index in indices))]
    rows = [
        (element, side, str(term), value)
        for side, expression in zip(("left", "right"), sides, strict=True)
        for term in _summands(expression)
        for element, value in zip(elements, np.ravel(solution.over(term, indices)), strict=True)
    ]
    table = pd.DataFrame(rows, columns=["element", "side", "term", "value"])
    return table.sort_values(
        "element", key=lambda e: e.map(elements.index), kind="stable", ignore_index=True
    )


def _summands(expression: sympy.Expr) -> list[sympy.Expr]:
    if isinstance(expression, Total):
        return [total(term, *expression.bound) for term in _summands(expression.body)]
    if expression.is_Add:
        return [term for part in expression.args for term in _summands(part)]
    return [expression]
