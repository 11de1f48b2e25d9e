"""Changes laid over earlier settings, so that each change counts and nothing else is undone."""

from __future__ import annotations

from collections.abc import Collection
from functools import lru_cache
from typing import Any

from .settings import Settings


def overlaid(settings: Settings, changes: Settings) -> dict[str, Any]:
    """Settings with changes on top. A change to `tax` replaces an earlier `tax.NOR` too."""
    kept = {
        key: value
        for key, value in settings.items()
        if not any(_covers(change, key) for change in changes)
    }
    crossings = {
        both: value
        for change, value in changes.items()
        for key in kept
        if (both := _crossing(change, key)) and isinstance(value, str | int | float)
    }
    crossings = {
        key: value
        for key, value in crossings.items()
        if sum(_covers(change, key) for change in changes) == 1
    }
    return {**kept, **crossings, **changes}


def narrower(settings: Settings, changes: Collection[str]) -> dict[str, Any]:
    """The settings for a part of what a change addresses, as `tax.NOR` is of `tax`."""
    return {
        key: value
        for key, value in settings.items()
        if any(_covers(change, key) for change in changes)
        and not any(_covers(key, change) and _covers(change, key) for change in changes)
    }


def _parts(first: str, second: str) -> list[tuple[str, str]]:
    ours, theirs = str(first).split("."), str(second).split(".")
    length = max(len(ours), len(theirs))
    return list(zip(*(each + ["*"] * (length - len(each)) for each in (ours, theirs)), strict=True))


@lru_cache(maxsize=4096)
def _covers(change: str, key: str) -> bool:
    return all(ours in ("*", theirs) for ours, theirs in _parts(change, key))


@lru_cache(maxsize=4096)
def _crossing(change: str, key: str) -> str:
    """The elements that a row and a column such as tax.EU and tax.*.oil have in common."""
    pairs = _parts(change, key)
    if _covers(key, change) or any(len({*pair} - {"*"}) > 1 for pair in pairs):
        return ""
    return ".".join(theirs if ours == "*" else ours for ours, theirs in pairs)
