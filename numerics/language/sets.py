"""Sets of labels, and the indices that run over them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import sympy

from ...common.errors import InputError, unknown_name
from ...common.latex import index_for, words


class Index(sympy.Symbol):
    """A set of labels, which is also the index that runs over it.

    >>> r = Index("r", ["NOR", "EU", "ROW"], "region")
    >>> s, bloc = r.alias("s"), r.subset("b", ["NOR", "EU"])
    """

    labels: tuple[str, ...]
    description: str
    positions: dict[str, int]

    def __new__(cls, name: str, labels: Iterable[object], description: str = "") -> Index:
        if isinstance(labels, str):
            raise InputError(f"The labels of set '{name}' must be a list, such as ['{labels}'].")
        index = sympy.Symbol.__xnew__(cls, name)
        index.labels = tuple(str(label) for label in labels)
        index.description = description or name
        index.positions = {label: place for place, label in enumerate(index.labels)}
        if not index.labels:
            raise InputError(f"Set '{name}' is empty. Give it at least one label.")
        if len(index.positions) < len(index.labels):
            repeated = Counter(index.labels).most_common(1)[0][0]
            raise InputError(f"Set '{name}' lists '{repeated}' twice. Make every label unique.")
        return index

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self.name, self.labels, self.description)

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return Index, self._hashable_content()

    @property
    def size(self) -> int:
        return len(self.labels)

    def alias(self, name: str) -> Index:
        """A second index over the same labels, as for origin and destination.

        Args:
            name: The new index's name.

        >>> import walras
        >>> r = walras.Model().set("r", ["north", "south"], "region")
        >>> r.alias("s").labels
        ('north', 'south')
        """
        if name == self.name:
            raise InputError(f"An alias named '{name}' would be the same index. Rename it.")
        return Index(name, self.labels, self.description)

    def subset(self, name: str, labels: Iterable[object], description: str = "") -> Index:
        """An index over some of the labels. It can stand wherever this one can.

        Args:
            name: The new index's name.
            labels: The labels to keep.
            description: A word for one element; by default this set's.

        >>> import walras
        >>> r = walras.Model().set("r", ["NOR", "EU", "ROW"], "region")
        >>> r.subset("bloc", ["NOR", "EU"]).labels
        ('NOR', 'EU')
        """
        part = Index(name, labels, description or self.description)
        self.locate(part.labels)
        return part

    def covers(self, other: Index | str) -> bool:
        return all(label in self.positions for label in labels_of(other))

    def locate(self, labels: Iterable[object], where: str = "") -> np.ndarray:
        """The positions of these labels."""
        try:
            return np.array([self.positions[str(label)] for label in labels], dtype=np.intp)
        except KeyError as error:
            raise unknown_name(self.description, error.args[0], self.labels, where) from None


Subscript = Index | str


def labels_of(subscript: Subscript) -> tuple[str, ...]:
    return subscript.labels if isinstance(subscript, Index) else (subscript,)


def subscript_key(subscript: Subscript) -> tuple[Any, ...]:
    """Plain data that identifies a subscript, and that sympy can sort."""
    return subscript._hashable_content() if isinstance(subscript, Index) else (subscript, (), "")


def subscript_latex(subscript: Subscript) -> str:
    return index_for(subscript.name) if isinstance(subscript, Index) else words(subscript)


def shape_of(indices: Iterable[Index]) -> tuple[int, ...]:
    return tuple(index.size for index in indices)


def element_labels(indices: Sequence[Index], flat_position: int) -> tuple[str, ...]:
    """The labels of one element of an array over these indices."""
    places = np.unravel_index(flat_position, shape_of(indices))
    return tuple(index.labels[place] for index, place in zip(indices, places, strict=True))


def flat_positions(
    domain: Sequence[Index], subscripts: Sequence[Subscript], axes: Sequence[Index]
) -> np.ndarray:
    """Where `array[subscripts]` lies in the flattened array over `domain`, as an array on axes."""
    positions = np.zeros(shape_of(axes), dtype=np.intp)
    stride = 1
    for declared, subscript in zip(reversed(domain), reversed(subscripts), strict=True):
        shape = [axis.size if axis == subscript else 1 for axis in axes]
        positions += stride * declared.locate(labels_of(subscript)).reshape(shape)
        stride *= declared.size
    return positions
