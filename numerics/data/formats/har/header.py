"""One array of a header-array file, in plain numpy, and the sizes that the format fixes."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .....common.errors import InputError

NAME, LABEL, DESCRIPTION = 4, 12, 70
RANK = 7
BLANKS = b"    "
MOST_CELLS = 100_000_000
# Every byte is a letter of it, so whatever is read can be written back.
ENCODING = "latin-1"


class Dimension(NamedTuple):
    """A set's name and its elements. One that is only numbered has no `labels`."""

    name: str
    labels: tuple[str, ...] | None


@dataclass(frozen=True, eq=False)
class Header:
    """`kind` is the format's type, which says what `values` are.

    1C is a list of strings, and 2I and 2R are matrices of integers and of reals. RE is reals with
    an axis for each of the `sets`, so a single number has none. RL is reals with no sets. Reals
    are read as float32, with the first index running fastest in memory.
    """

    kind: str
    values: np.ndarray
    sets: tuple[Dimension, ...] = ()
    description: str = ""
    coefficient: str = ""


def check_cells(count: int, where: str) -> None:
    if count > MOST_CELLS:
        raise InputError(
            f"{where} has {count:,} cells, over the limit of {MOST_CELLS:,}. Aggregate it."
        )


def wrapped(text: str) -> list[str]:
    """Prose as lines that a header of strings can hold."""
    return textwrap.wrap(text.encode(ENCODING, "replace").decode(ENCODING), DESCRIPTION)
