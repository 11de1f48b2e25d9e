"""Which lines a notebook was given, as fingerprints, though its lesson may have been reworded."""

from __future__ import annotations

import json
from functools import cache
from importlib import resources

from . import sources
from .submissions import Submission


@cache
def first(lesson: str) -> frozenset[str]:
    """The lines of the earliest notebooks, whose metadata do not list their own."""
    text = (resources.files(__package__) / "first_edition.json").read_text("utf-8")
    return frozenset(json.loads(text).get(lesson, "").split())


@cache
def current(lesson: str) -> frozenset[str]:
    if lesson not in sources.names():
        return frozenset()
    notebook = json.loads(sources.notebook(lesson, solved=False))
    return frozenset(notebook["metadata"]["walras"]["given"].split())


def lines_shared(found: Submission, lesson: str) -> int:
    """How many of the lesson's lines the notebook holds."""
    return len(_held(found) & (first(lesson) | current(lesson)))


def is_setup_changed(found: Submission, lesson: str) -> bool:
    """Whether it has lost a line of the cells that make the student's numbers and model."""
    setup = "\n".join(cell.shown for cell in sources.cells(lesson) if cell.kind == "setup")
    given = {*found.given.split()} or first(lesson)
    return any(
        each in given for each in {*map(sources.fingerprint, setup.splitlines())} - _held(found)
    )


def _held(found: Submission) -> set[str]:
    return {sources.fingerprint(line) for cell in found.cells for line in cell.text.splitlines()}
