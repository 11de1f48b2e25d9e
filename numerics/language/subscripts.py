"""Reading what stands between a name's brackets."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import sympy

from ...common.errors import InputTypeError
from .renaming import free_indices, reindex
from .sets import Index, Subscript, labels_of, subscript_text
from .shifts import as_subscript
from .tuples import Joined, Tuples, members_of


def subscripts_for(domain: Sequence[Index], key: Any) -> list[list[Subscript]] | None:
    """What is given for each declared index, or for each of its members. None if that is too few
    or too many. A set of pairs may stand in the places of its members."""
    given = key if isinstance(key, tuple) else (key,)
    flat = (part for each in given for part in (each if isinstance(each, tuple) else (each,)))
    pending, found = list(map(as_subscript, flat)), []
    for declared in domain:
        while pending and isinstance(first := pending[0], Tuples):
            if len(first.members) == len(declared.members):
                break
            pending[:1] = members_of(first)
        is_whole = bool(pending) and (
            isinstance(pending[0], Tuples) or pending[0] in declared.positions
        )
        count = 1 if is_whole else len(declared.members)
        if len(pending) < count:
            return None
        found.append(pending[:count])
        del pending[:count]
    return None if pending else found


def checked(declared: Index, parts: Sequence[Subscript], place: str) -> Subscript:
    """One subscript for the declared index. Every label in it must be known."""
    if len(parts) == 1:
        if parts[0] is not declared:
            declared.locate(labels_of(parts[0]), place)
        return parts[0]
    assert isinstance(declared, Tuples)
    for member, part in zip(declared.members, parts, strict=True):
        checked(member, [part], place)
    if all(isinstance(part, str) for part in parts):
        return checked(declared, [".".join(map(str, parts))], place)
    indices = [part for part in dict.fromkeys(parts) if isinstance(part, Index)]
    seen = declared.seen_by(indices) if len(indices) == len(parts) else None
    return Joined(declared, tuple(parts)) if seen is None else seen


def picked(expression: sympy.Basic, key: Any) -> sympy.Basic:
    """`expression[key]`, with a subscript for each of its open indices, in order of appearance."""
    indices = free_indices(expression)
    if (given := subscripts_for(indices, key)) is None:
        wanted = ", ".join(map(subscript_text, indices))
        takes = f"the subscripts [{wanted}]" if indices else "no subscript"
        raise InputTypeError(f"{expression} takes {takes}.")
    return moved(expression, dict(zip(indices, given, strict=True)))


def moved(expression: sympy.Basic, given: Mapping[Index, Sequence[Any]]) -> sympy.Basic:
    """With what a user wrote in the places of some open indices."""
    renames = {
        index: checked(index, list(map(as_subscript, parts)), f"in '{expression}'")
        for index, parts in given.items()
    }
    return reindex(expression, renames)
