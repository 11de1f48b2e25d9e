"""Labels of rows and columns: matched by name, never repeated, and listed in messages."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from ...common.errors import InputError, warn

_MOST_LISTED, _MOST_TRIED = 6, 50


def listed(labels: Iterable[object]) -> str:
    names = [str(each) for each in labels]
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + f" and {more} more" * (more > 0)


def counted(count: int, one: str, several: str = "") -> str:
    """As in "1 account is" and "2 accounts are". By default several take an s."""
    return f"{count:,} {one if count == 1 else several or one + 's'}"


def check_distinct(labels: Iterable[object], kind: str, name: str) -> None:
    if twice := [label for label, count in Counter(labels).items() if count > 1]:
        raise InputError(f"{name} has the {kind} '{twice[0]}' twice. Rename or delete one.")


def check_spellings(labels: Iterable[object], kind: str, name: str) -> None:
    """Warn of two labels that differ only in case, spaces or a trailing mark."""
    first: dict[str, object] = {}
    for label in labels:
        bare = re.sub(r"[\s_]+|[.,;:*'`]+$", "", str(label).strip()).casefold()
        if (other := first.setdefault(bare, label)) != label:
            warn(
                f"{name} has both '{other}' and '{label}', which count as two {kind}s. If they are "
                "one, spell it one way."
            )
            return


def check_typos(labels: Iterable[str], kind: str, name: str) -> None:
    """Warn of a label that appears once, and is one letter from another that appears more often."""
    given = Counter(labels)
    counts, spelling = Counter[str](), {label.casefold(): label for label in given}
    for label, count in given.items():
        counts[label.casefold()] += count
    usual = [label for label, count in counts.most_common() if count > 1]
    once = [label for label, count in counts.items() if count == 1 and label]
    for label in once[:_MOST_TRIED]:
        if near := next((each for each in usual if _is_one_letter_off(label, each)), None):
            warn(
                f"In {name}, the {kind} '{spelling[label]}' appears once, and is one letter from "
                f"'{spelling[near]}'. If they are one, spell it one way."
            )


def _is_one_letter_off(a: str, b: str) -> bool:
    """By a letter added, dropped or changed, or by two that changed places."""
    if abs(len(a) - len(b)) > 1 or max(len(a), len(b)) < 2 or a == b:
        return False
    same = next((n for n, letter in enumerate(a) if letter != b[n : n + 1]), len(a))
    a, b = a[same:], b[same:]
    return a[1:] in (b, b[1:]) or a == b[1:] or (a[:2] == b[1::-1] and a[2:] == b[2:])


def aligned(value: Any, name: str, *axes: Sequence[str]) -> Any:
    """A Series or a DataFrame as an array in the order of these labels. All else is as given."""
    if not hasattr(value, "reindex") or value.ndim != len(axes):
        return value
    for axis, labels in enumerate(axes):
        given = value.axes[axis].tolist()
        if given == list(range(len(given))) and set(map(str, given)) != set(labels):
            continue  # pandas numbers what has no labels.
        given = list(map(str, given))
        if sorted(given) != sorted(labels):
            raise InputError(
                f"{name} has the {('rows', 'columns')[axis]} {listed(given)}. Label them "
                f"{listed(labels)}, in any order."
            )
        value = value.take([given.index(label) for label in labels], axis=axis)
    return value.to_numpy()
