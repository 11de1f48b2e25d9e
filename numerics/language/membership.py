"""A set with subscripts, such as route[j, i] or late[t + 1]: 1 where it has that element."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any

import sympy

from ...common.errors import InputError
from .indicators import within
from .sets import Index, subscript_text
from .subscripts import checked, subscripts_for
from .tuples import Tuples, joined


def or_membership(by_place: Callable[[Index, Any], Any]) -> Callable[[Index, Any], Any]:
    """Extends a set's brackets. A set cannot do so itself, since the indicators are built on it."""

    @wraps(by_place)
    def read(index: Index, key: Any) -> Any:
        is_test = isinstance(key, tuple) or (isinstance(key, sympy.Basic) and not key.is_number)
        return _has(index, key) if is_test else by_place(index, key)

    return read


def _has(index: Index, key: Any) -> sympy.Expr:
    if (given := subscripts_for([index], key)) is None:
        raise InputError(f"Set '{index}' takes the subscripts [{subscript_text(index)}].")
    parts, place = given[0], f"in '{index}[{', '.join(map(subscript_text, given[0]))}]'"
    if len(parts) == len(index.members):
        for member, part in zip(index.members, parts, strict=True):
            checked(_whole(member), [part], place)
    if isinstance(index, Tuples) and len(parts) > 1:
        return within(joined(index, parts), index)
    return within(parts[0], index)


def _whole(index: Index) -> Index:
    return index if index.parent is None else _whole(index.parent)
