"""Several indexed families, one after another in a vector."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..language.sets import Index, element_labels, shape_of


class Layout:
    def __init__(self, families: Mapping[str, tuple[Index, ...]]) -> None:
        self.indices = dict(families)
        self.shapes = {name: shape_of(indices) for name, indices in families.items()}
        self.slices: dict[str, slice] = {}
        self.size = 0
        for name, shape in self.shapes.items():
            self.slices[name] = slice(self.size, self.size + math.prod(shape))
            self.size += math.prod(shape)

    def part(self, vector: np.ndarray, name: str) -> np.ndarray:
        """One family's elements, as a view in its own shape. Any further axis stays."""
        return vector[self.slices[name]].reshape(self.shapes[name] + vector.shape[1:])

    def family(self, position: int) -> str:
        return next(name for name, part in self.slices.items() if position < part.stop)

    def element(self, position: int) -> tuple[str, tuple[str, ...]]:
        """The family and labels at a position."""
        name = self.family(position)
        return name, element_labels(self.indices[name], position - self.slices[name].start)

    def key(self, position: int) -> str:
        """As a setting names it, such as wage.EU."""
        name, labels = self.element(position)
        return ".".join([name, *labels])

    def describe(self, position: int) -> str:
        """Such as 'Labour market' (region EU)."""
        name, labels = self.element(position)
        return f"'{name}'{place_of(self.indices[name], labels)}"


def place_of(indices: Sequence[Index], labels: Sequence[str]) -> str:
    """Such as " (region EU)", or nothing where there is no index."""
    pairs = zip(indices, labels, strict=True)
    where = ", ".join(f"{index.description} {label}" for index, label in pairs)
    return f" ({where})" if where else ""
