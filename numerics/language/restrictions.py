"""What `where=` takes: a condition, numbers that are 0 or not, a subset or a set of pairs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
import sympy
from sympy.logic.boolalg import Boolean, BooleanFunction

from ...common.errors import InputError
from .binding import is_valid
from .indicators import Same, Within, within
from .sets import Index, all_members
from .tuples import Tuples

COMPARED_AT_ONCE = (
    "Python's == and != compare at once. Write walras.same(t, t.last), "
    "walras.equal(t.position, 0) or sympy.Ne(x, 0)."
)


def restriction(where: sympy.Basic, indices: Sequence[Index]) -> sympy.Basic:
    """With each set in it replaced by the test of being in that set."""
    if isinstance(where, Tuples):
        return is_valid(where)
    if isinstance(where, Index):
        return within(_owner(where, all_members(indices)), where)
    if isinstance(where, BooleanFunction) and where.has(Index):
        return where.func(*(as_truth(restriction(each, indices)) for each in where.args))
    return where


def stated_pairs(where: Any) -> list[Tuples]:
    """The sets of pairs outside which it cannot hold."""
    parts = where.args if isinstance(where, sympy.And) else [where]
    return [each for each in parts if isinstance(each, Tuples)]


def truth_of(where: Any, indices: Sequence[Index], subject: str) -> sympy.Basic:
    """For a `where=` that cannot be a table."""
    if where is None:
        return sympy.true
    if isinstance(where, bool):
        raise InputError(f"The where= of {subject} is just {where}. {COMPARED_AT_ONCE}")
    refuse_text(where, subject)
    if not isinstance(where, sympy.Basic):
        raise InputError(
            f"The where= of {subject} is a {type(where).__name__}, not a condition such as x > 0 "
            "or a subset. Put a table into the model with model.data(...) first."
        )
    return as_truth(restriction(where, indices))


def refuse_text(where: Any, subject: str) -> None:
    if isinstance(where, str):
        raise InputError(
            f"The where= of {subject} is the text '{where}', not a condition or a subset. For "
            "one label, write walras.same(t, t.first)."
        )


def narrowed(where: Any, tests: Sequence[Within], indices: Sequence[Index]) -> Any:
    """A condition or a table, which now holds only where these tests do too."""
    if not isinstance(where, np.ndarray):
        return sympy.And(*tests, sympy.true if where is None else as_truth(where))
    return reduce(np.multiply, (each.values(indices) for each in tests), where)


def as_truth(condition: sympy.Basic) -> sympy.Basic:
    """A number holds unless it is 0, by itself or under &, | and ~."""
    if isinstance(condition, BooleanFunction):
        parts = tuple(x if isinstance(x, Same) else as_truth(x) for x in condition.args)
        return condition if parts == condition.args else condition.func(*parts)
    is_number = not isinstance(condition, Boolean | sympy.Rel) or (
        condition.is_Symbol and not isinstance(condition, Within)
    )
    return sympy.Ne(condition, 0) if is_number else condition


def only_where(expression: sympy.Expr, holds: sympy.Basic) -> sympy.Expr:
    """0 elsewhere, even if the expression has no value there."""
    return expression if holds is sympy.true else sympy.Piecewise((expression, holds), (0, True))


def restricted(expression: sympy.Basic) -> tuple[sympy.Basic, sympy.Basic]:
    """What `only_where` was given."""
    if isinstance(expression, sympy.Piecewise) and len(expression.args) == 2:
        first, otherwise = expression.args
        if otherwise.expr == 0 and otherwise.cond is sympy.true:
            return first.expr, first.cond
    return expression, sympy.true


def _owner(subset: Index, indices: Sequence[Index]) -> Index:
    """The index that a subset limits: the one that it was made from, or the only one that fits."""
    ancestor: Index | None = subset
    while ancestor is not None:
        if ancestor in indices:
            return ancestor
        ancestor = ancestor.parent
    fitting = [index for index in indices if index.covers(subset)]
    if len(fitting) != 1:
        found = f"it fits {' and '.join(map(str, fitting))} alike" if fitting else "it fits none"
        raise InputError(
            f"where={subset} must limit one index, but {found}. Make the subset from the index "
            "that it limits, with .subset(...)."
        )
    return fitting[0]
