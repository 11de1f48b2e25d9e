"""Examples of large definite or stable matrices, which z3 cannot find from their minors."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, count, permutations

import sympy

from ..premises import Premise
from .definite import Definite, Part, Stable
from .lemmas import wholes_among


def narrowed(premises: Sequence[Premise]) -> Iterator[list[Premise]]:
    """Premises that imply these and are linear in each large matrix's entries.

    They are the same each time, and have no end. There are none if no matrix is large.
    """
    large = [each for each in wholes_among(premises) if each.matrix.rows > 2]
    kept = [each for each in premises if not (isinstance(each, Part) and each.whole in large)]
    draw = random.Random(0)
    for attempt in count() if large else ():
        narrow = _dominant if attempt % 3 == 0 else _pinned
        yield [*kept, *(Premise(x) for whole in large for x in narrow(whole, attempt, draw))]


def entries_of(premises: Sequence[Premise]) -> set[sympy.Symbol]:
    """The symbols in their matrices and borders."""
    blocks = (each.block(range(each.matrix.rows), each.matrix) for each in wholes_among(premises))
    return set().union(*(each.free_symbols for each in blocks))


def _dominant(whole: Definite | Stable, attempt: int, draw: random.Random) -> list[sympy.Rel]:
    """A dominant diagonal, which leaves room to meet other premises on the entries."""
    size, below = whole.matrix.rows, sympy.Lt if whole.strictly else sympy.Le
    matrix = whole.in_basis(_basis(size, attempt // 3, draw))
    return [
        below(matrix[i, i] + side * (size - 1) * matrix[i, j], 0, evaluate=False)
        for i, j in permutations(range(size), 2)
        for side in (1, -1)
    ]


def _pinned(whole: Definite | Stable, attempt: int, draw: random.Random) -> list[sympy.Rel]:
    """The numbers −RR′ − I, for a random R. If weak, −RR′, whose rows may add up to 0."""
    size = whole.matrix.rows
    root = sympy.Matrix(size, size, lambda *_: draw.randint(-2, 2))
    if not whole.strictly and attempt % 3 == 1:
        root[-1, :] -= sympy.ones(1, size) * root
    numbers = -root * root.T - sympy.eye(size) * int(whole.strictly)
    matrix = whole.in_basis(_basis(size, attempt * isinstance(whole, Stable), draw))
    pairs = combinations_with_replacement(range(size), 2)
    return [sympy.Eq(matrix[pair], numbers[pair], evaluate=False) for pair in pairs]


def _basis(size: int, distance: int, draw: random.Random) -> sympy.Matrix:
    """The identity, after some random operations on its rows."""
    basis = sympy.eye(size)
    for _ in range(min(distance, 3) * size // 2):
        i, j = draw.sample(range(size), 2)
        basis[i, :] += draw.choice([-2, -1, 1, 2]) * basis[j, :]
    return basis
