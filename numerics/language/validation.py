"""Mistakes in a declaration, caught on the line that makes them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy

from ...common.errors import InputError, unknown_name, warn
from .binding import bound_to, on_pairs
from .contents import Contents
from .declarations import Definition, Variable
from .expressions import Quantity, Subscripted, free_indices
from .restrictions import stated_pairs
from .sets import Index
from .settings import family_of
from .shifts import Shifted
from .slopes import Slope


def check_indices(name: str, indices: Sequence[Any]) -> None:
    for index in indices:
        if not isinstance(index, Index):
            raise InputError(
                f"'{name}' is declared over {index!r:.40}, which is not a set. "
                "Pass sets from model.set(...), and everything else by keyword."
            )
        if indices.count(index) > 1:
            raise InputError(f"'{name}' has the index {index} twice. Use {index}.alias('s').")


def check_labels(name: str, labels: Any) -> None:
    """Pairs without `within=` would pass for a plain set."""
    remedy = "For a set of pairs, name its members with within=(i, j)."
    if hasattr(labels, "columns") and any(each.kind == "O" for each in labels.dtypes):
        warn(f"Set '{name}' is given a table, and takes the names of its columns. {remedy}")
    elif isinstance(labels, list | tuple) and labels and isinstance(labels[0], tuple | list):
        warn(f"Set '{name}' takes {labels[0]} as the text of one label. {remedy}")


def check_expression(
    model: Contents,
    expression: sympy.Basic,
    indices: Sequence[Index],
    subject: str,
    *,
    constant: bool = False,
    slopes: bool = False,
) -> None:
    """Every symbol belongs to the model, and every index is one of `indices` or is summed."""
    for symbol in expression.free_symbols:
        if not slopes and is_slope(model, symbol):
            raise InputError(
                f"{subject} uses {symbol}, a slope, which is known only once the model is solved. "
                "To steer by it, use walras.target(...); to show it, define it as a result."
            )
        if isinstance(symbol, Slope):
            check_expression(model, symbol.of, free_indices(symbol), subject, slopes=True)
            family_of(symbol.setting, {**model.parameters, **model.variables}, "setting")
            model[symbol.setting]
        elif isinstance(symbol, Quantity):
            known = model.declarations.get(symbol.family)
            if known is None or known.indices != symbol.domain:
                raise InputError(f"{subject} uses '{symbol}', which this model lacks.")
        elif not isinstance(symbol, Subscripted | Index):
            raise unknown_name(
                "symbol", symbol, model.declarations, f"in {subject[0].lower()}{subject[1:]}"
            )
    stray = [index for index in free_indices(expression) if index not in indices]
    if stray:
        raise InputError(
            f"{subject} has the index '{stray[0]}' left over. Sum over it with "
            f"total(..., {stray[0]}), pick one label, or declare it as an index."
        )
    if constant and (variables := variables_in(model, expression)):
        raise InputError(f"{subject} depends on the variable '{min(variables)}'. Use parameters.")


def is_slope(model: Contents, symbol: sympy.Basic) -> bool:
    """Whether it is one, or a name whose definition holds one."""
    return isinstance(symbol, Slope) or getattr(symbol, "family", None) in model.sloped


def variables_in(model: Contents, expression: sympy.Basic) -> set[str]:
    """The variables that an expression depends on, through its definitions too."""
    seen: set[str] = set()
    pending = [expression]
    while pending:
        for symbol in pending.pop().atoms(Quantity):
            declaration = model.declarations[symbol.family]
            if symbol.family not in seen and isinstance(declaration, Definition):
                pending.append(declaration.expression)
            seen.add(symbol.family)
    return {name for name in seen if isinstance(model.declarations[name], Variable)}


def check_equation(
    model: Contents, name: str, relation: Any, complements: Quantity | None, where: Any
) -> tuple[sympy.Rel, tuple[Index, ...]]:
    """Check an equation. Returns it in terms of the indices that it runs over, and those."""
    subject = f"Equation '{name}'"
    if name in model.equations:
        raise InputError(f"The model already has an equation '{name}'. Choose another name.")
    if not isinstance(relation, sympy.Eq | sympy.Ge | sympy.Le):
        raise InputError(
            f"{subject} is {relation!r:.60}, not a condition. Write a >= b, a <= b or "
            "walras.equal(a, b); Python's == compares the two sides at once."
        )
    is_equality = isinstance(relation, sympy.Eq)
    if complements is None and not is_equality:
        raise InputError(
            f"{subject} is an inequality, so name the variable that is zero when it is slack: "
            "complements=price for a market, complements=output for zero profit."
        )
    if complements is not None:
        if not model.is_variable(complements):
            raise InputError(f"{subject} complements {complements}, which is not a variable.")
        variable = model.declarations[complements.family]
        assert isinstance(variable, Variable)
        if is_equality and (variable.lower is not None or variable.upper is not None):
            raise InputError(
                f"{subject} is an equality, but '{complements.family}' has a bound at which it "
                "could not hold. Write the equation with >=, or declare positive=True instead."
            )
    whole = on_pairs(relation, stated_pairs(where)) if complements is None else complements
    indices = free_indices(whole)
    relation = bound_to(relation, indices)
    check_expression(model, relation, indices, subject)
    if where is None:
        _warn_of_an_early_end(relation, subject)
    return relation, indices


def _warn_of_an_early_end(relation: sympy.Rel, subject: str) -> None:
    """A lead on the early years stops where they do, though the variable goes on."""
    for symbol in sorted(relation.atoms(Quantity), key=str):
        for whole, lead in symbol.renames.items():
            if not isinstance(lead, Shifted) or not whole.covers(part := lead.among):
                continue
            first = whole.positions[part.first]
            edge = whole.positions[part.last] + 1 if lead.by > 0 else first - 1
            if whole.labels[first : first + part.size] == part.labels and 0 <= edge < whole.size:
                warn(
                    f"{subject} has {symbol}, which is 0 beyond the end of {part}, as in GAMS. To "
                    f"reach '{whole.labels[edge]}', shift {whole} itself and add where={part}."
                )
                return


def check_order(
    name: str, relation: sympy.Rel, indices: tuple[Index, ...], where: np.ndarray
) -> None:
    """An unpaired equation has no declared order of indices for an array to follow."""
    for symbol in sorted(relation.atoms(Quantity), key=str):
        own = free_indices(symbol)
        if set(own) == set(indices):
            turned = where.transpose([indices.index(index) for index in own])
            if turned.shape == where.shape and (turned != where).any():
                raise InputError(
                    f"The where= of equation '{name}' could be meant over {indices} or over {own}. "
                    "Put it into the model with model.data(...), and pass that."
                )
