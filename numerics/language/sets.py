"""Sets of labels, and the indices that run over them."""

from __future__ import annotations

import math
import operator
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, NoReturn, Self, TypeAlias

import numpy as np
import sympy

from ...common.calls import checks_arguments
from ...common.errors import InputError, InputTypeError, unknown_name
from ...common.kinds import Unfit
from ...common.latex import index_for, words
from ...common.lookups import explains_attributes

LARGEST_ARRAY = 50_000_000
NO_NUMBERS = (
    "It holds no numbers: give them with model.solve({...}), and read them with solution[...]. "
    "Subscripts go in square brackets, as in x[g]. Multiply with *, and sum with walras.total."
)


def some_labels(value: Any) -> Any:
    """A list of labels, a table of pairs, or a condition that picks them."""
    is_condition = isinstance(value, sympy.Basic) and bool(value.free_symbols)
    if not (is_condition or isinstance(value, Iterable)) or getattr(value, "ndim", 1) == 0:
        raise Unfit(value, "a list of labels", 'Write one such as ["food", "cloth"], or range(10).')
    return value


def a_set(value: Any) -> Index:
    if not isinstance(value, Index):
        remedy = 'Declare one, as in g = model.set("g", ["food", "cloth"]), and pass g.'
        raise Unfit(value, "a set", remedy)
    return value


@explains_attributes(
    "set",
    "Its elements are its .labels: g[0] is the first, len(g) counts them, and `for` visits each.",
)
class Index(sympy.Symbol):
    """A set of labels, which is also the index that runs over it.

    >>> r = Index("r", ["NOR", "EU", "ROW"], "region")
    >>> s, bloc = r.alias("s"), r.subset("b", ["NOR", "EU"])
    """

    labels: tuple[str, ...]
    description: str
    positions: dict[str, int]
    # The set from which a subset was made.
    parent: Index | None = None

    def __new__(cls, name: str, labels: Iterable[object], description: str = "") -> Index:
        if isinstance(labels, sympy.Basic) and not isinstance(labels, Iterable):
            raise InputError(
                f"Set '{name}' is given the condition {labels}. Say which set it picks from, as in "
                f'model.set("{name}", condition, within=i).'
            )
        if isinstance(labels, str) or not isinstance(labels, Iterable):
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

    def __iter__(self) -> Iterator[str]:
        return iter(self.labels)

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, place: int | slice) -> Any:
        """The label at a place, counted from 0 as in a list."""
        if isinstance(place, slice):
            return self.labels[place]
        if not isinstance(place, Integral) or not -self.size <= int(place) < self.size:
            raise InputTypeError(
                f"Set '{self}' is read by a place from 0 to {self.size - 1}, but got {place!r}. A "
                f"label needs no set: write it as a subscript, as in x[{self.labels[0]!r}]."
            )
        if self.positions.get(str(place), place) != place:
            raise InputError(
                f"{self}[{place}] could mean the label '{place}' or the one at that place. Write "
                f"'{place}' or {self}.labels[{place}]."
            )
        return Label(self, int(place) % self.size)

    @property
    def size(self) -> int:
        return len(self.labels)

    @property
    def first(self) -> Label:
        """The first label, as in `K[t.first]`. `t.first + 1` is the next.

        >>> import walras
        >>> t = walras.Model().set("t", range(2020, 2031), "year")
        >>> t.first, t.first + 1
        ('2020', '2021')
        """
        return Label(self, 0)

    @property
    def last(self) -> Label:
        """The last label. `t.last - 1` is the one before, and `t.last.position` is a number.

        >>> import walras
        >>> t = walras.Model().set("t", range(2020, 2031), "year")
        >>> t.last, t.last - 1, t.last.position
        ('2030', '2029', 10)
        """
        return Label(self, self.size - 1)

    @property
    def position(self) -> sympy.Expr:
        """Each label's place in the set, as an expression. The first is at 0.

        >>> import walras
        >>> m = walras.Model()
        >>> t = m.set("t", range(2020, 2023), "year")
        >>> m.equation("Growth", walras.equal(m.variable("people", t), 100 * 1.1**t.position))
        >>> m.solve()["people"].round(6).to_dict()
        {'2020': 100.0, '2021': 110.0, '2022': 121.0}
        """
        return Position(self, self)

    @property
    def members(self) -> tuple[Index, ...]:
        """The sets whose labels make up one element: several, for a set of pairs."""
        return (self,)

    def spelled(self) -> list[tuple[str, ...]]:
        """Each element as its members' labels."""
        return [(label,) for label in self.labels]

    @checks_arguments()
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
        return self._renamed(name)

    @checks_arguments(labels=some_labels)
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
        part = self._part(name, labels, description or self.description)
        part.parent = self
        return part

    def _renamed(self, name: str) -> Index:
        return Index(name, self.labels, self.description)

    def _part(self, name: str, labels: Iterable[object], description: str) -> Index:
        part = Index(name, labels, description)
        self.locate(part.labels)
        return part

    def covers(self, other: Subscript) -> bool:
        labels = labels_of(other)
        return labels == self.labels or all(label in self.positions for label in labels)

    def locate(self, labels: Iterable[object], where: str = "") -> np.ndarray:
        """The positions of these labels."""
        try:
            return np.array([self.positions[self._text(x)] for x in labels], dtype=np.intp)
        except KeyError as error:
            raise unknown_name(self.description, error.args[0], self.labels, where) from None

    def _text(self, label: object) -> str:
        """One blank in a column of years makes pandas read them all as 2020.0 and so on."""
        is_rounded = isinstance(label, float) and str(label) not in self.positions
        return str(label).removesuffix(".0") if is_rounded else str(label)


class Label(str):
    """A label that knows its place in a set."""

    position: int
    _set: Index

    def __new__(cls, index: Index, position: int) -> Label:
        label = super().__new__(cls, index.labels[position])
        label._set, label.position = index, position
        return label

    def __add__(self, other: Any) -> str:
        return str(self) + other if isinstance(other, str) else self._moved(other, 1)

    def __sub__(self, other: Any) -> Label:
        return self._moved(other, -1)

    def __call__(self, *_: Any) -> Label:
        """Pyomo writes t.first(). And pandas calls any key that it can."""
        return self

    def __invert__(self) -> NoReturn:
        raise InputError(
            f"'{self}' is a label. For the others, write ~same({self._set}, '{self}')."
        )

    def _compared(self, other: Any, test: Callable[[str, Any], bool]) -> bool:
        if isinstance(other, sympy.Basic):
            raise InputError(
                f"'{self}' is a label, which cannot be compared with {other}. Compare places, as "
                f"in {self._set}.position < {self._set}.last.position."
            )
        return test(str(self), other)

    def __lt__(self, other: Any) -> bool:
        return self._compared(other, operator.lt)

    def __le__(self, other: Any) -> bool:
        return self._compared(other, operator.le)

    def __gt__(self, other: Any) -> bool:
        return self._compared(other, operator.gt)

    def __ge__(self, other: Any) -> bool:
        return self._compared(other, operator.ge)

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)

    def _moved(self, by: Any, sign: int) -> Label:
        place = self.position + sign * int(by) if isinstance(by, Integral) else -1
        if not 0 <= place < self._set.size:
            raise InputError(
                f"Set '{self._set}' has no label {by} {'after' if sign > 0 else 'before'} "
                f"'{self}'. Move by a whole number that stays within its {self._set.size} labels."
            )
        return Label(self._set, place)


class Derived(ABC):
    """A subscript that is worked out from others, such as t + 1. It may stand for no label."""

    if TYPE_CHECKING:  # A field in some kinds, and a property in others.

        @property
        def among(self) -> Index:
            """The set that has its labels."""

        @property
        def parts(self) -> tuple[Subscript, ...]: ...

    @property
    @abstractmethod
    def key(self) -> tuple[Any, ...]:
        """As `subscript_key`."""

    @abstractmethod
    def with_parts(self, parts: Sequence[Subscript]) -> Subscript | None: ...

    @abstractmethod
    def places(self, axes: Sequence[Index]) -> np.ndarray:
        """As `places_in` its own set."""

    @abstractmethod
    def written(self, show: Callable[[Subscript], str], space: str) -> str: ...

    @cached_property
    def indices(self) -> tuple[Index, ...]:
        return indices_in(self.parts)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """Those that it may stand for."""
        if len(self.indices) > 1:
            return self.among.labels
        places = np.unique(self.places(self.indices))
        return tuple(map(self.among.labels.__getitem__, places[places >= 0].tolist()))

    @cached_property
    def may_lack(self) -> bool:
        return len(self.indices) > 1 or bool((self.places(self.indices) < 0).any())

    def __str__(self) -> str:
        return self.written(subscript_text, " ")


Subscript: TypeAlias = Index | Derived | str


@explains_attributes("symbol", NO_NUMBERS)
class Subscripted(sympy.Symbol):
    """A symbol that carries subscripts."""

    subscripts: tuple[Subscript, ...]
    # habits.py supplies it, from a module that needs this one.
    __getitem__: Any = None

    def with_subscripts(self, subscripts: tuple[Subscript, ...]) -> sympy.Expr:
        raise NotImplementedError


class Tabulated(Subscripted):
    """A number that follows from where one subscript lies in a set."""

    among: Index

    def __new__(cls, subscript: Subscript, among: Index) -> Self:
        symbol = sympy.Symbol.__xnew__(cls, cls._named(subscript, among))
        symbol.subscripts, symbol.among = (subscript,), among
        return symbol

    @staticmethod
    def _named(subscript: Subscript, among: Index) -> str:
        raise NotImplementedError

    def values(self, axes: Sequence[Index]) -> np.ndarray:
        raise NotImplementedError

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self.name, subscript_key(self.subscripts[0]), subscript_key(self.among))

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return type(self), (*self.subscripts, self.among)


class Position(Tabulated):
    """How many labels come before this one."""

    @staticmethod
    def _named(subscript: Subscript, among: Index) -> str:
        return f"{subscript}.position" if subscript == among else f"{among}.position[{subscript}]"

    def with_subscripts(self, subscripts: tuple[Subscript, ...]) -> sympy.Expr:
        if isinstance(label := subscripts[0], str):
            return sympy.Integer(self.among.positions.get(label, 0))
        return Position(label, self.among)

    def values(self, axes: Sequence[Index]) -> np.ndarray:
        return np.maximum(places_in(self.among, self.subscripts[0], axes), 0)

    def _latex(self, printer: Any) -> str:
        return rf"\mathrm{{pos}}({subscript_latex(self.subscripts[0])})"


def labels_of(subscript: Subscript) -> tuple[str, ...]:
    return (subscript,) if isinstance(subscript, str) else subscript.labels


def among(subscript: Index | Derived) -> Index:
    """The set that has its labels."""
    return subscript if isinstance(subscript, Index) else subscript.among


def indices_in(subscripts: Iterable[Subscript]) -> tuple[Index, ...]:
    found: dict[Index, None] = {}
    for each in subscripts:
        if isinstance(each, Index):
            found[each] = None
        elif not isinstance(each, str):
            found |= dict.fromkeys(each.indices)
    return tuple(found)


def all_members(indices: Iterable[Index]) -> list[Index]:
    return [member for index in indices for member in index.members]


def subscript_key(subscript: Subscript) -> tuple[Any, ...]:
    """Plain data that identifies a subscript, and that sympy can sort."""
    if isinstance(subscript, Index):
        return subscript._hashable_content()
    return (subscript, (), "") if isinstance(subscript, str) else subscript.key


def subscript_text(subscript: Subscript) -> str:
    if isinstance(subscript, Index):
        return ", ".join(member.name for member in subscript.members)
    return str(subscript)


def subscript_latex(subscript: Subscript) -> str:
    if isinstance(subscript, Index):
        return ",".join(index_for(member.name) for member in subscript.members)
    return (
        words(subscript) if isinstance(subscript, str) else subscript.written(subscript_latex, "")
    )


def check_size(size: int, subject: str) -> None:
    if size > LARGEST_ARRAY:
        raise InputError(
            f"{subject} has {size:,} elements, more than the limit of {LARGEST_ARRAY:,}. Use a set "
            "of the valid pairs, from model.set(..., within=), or sum over one index in a "
            "definition first, or aggregate the data."
        )


def check_product(indices: Sequence[Index], subject: str) -> None:
    if (size := math.prod(shape_of(indices))) > LARGEST_ARRAY:
        sets = " × ".join(f"{index.name} ({index.size})" for index in indices)
        check_size(size, f"{subject} runs over {sets}, and so")


def shape_of(indices: Iterable[Index]) -> tuple[int, ...]:
    return tuple(index.size for index in indices)


def by_index(indices: Sequence[Index], labels: Iterable[str]) -> dict[Index, str]:
    """From a label for each member."""
    rest = iter(labels)
    return {index: ".".join(next(rest) for _ in index.members) for index in indices}


def element_labels(indices: Sequence[Index], flat_position: int) -> tuple[str, ...]:
    """The labels of one element of an array over these indices."""
    places = np.unravel_index(flat_position, shape_of(indices))
    return tuple(index.labels[place] for index, place in zip(indices, places, strict=True))


def places_in(index: Index, subscript: Subscript, axes: Sequence[Index]) -> np.ndarray:
    """Where a subscript's labels lie in a set, or -1, as an array that broadcasts over the axes."""
    if isinstance(subscript, str):
        return np.array(index.positions.get(subscript, -1))
    if isinstance(subscript, Index):
        shape = [axis.size if axis == subscript else 1 for axis in axes]
        own = np.arange(subscript.size).reshape(shape)
    else:
        own = subscript.places(axes)
    if (labels := among(subscript).labels) == index.labels:
        return own
    return np.array([*(index.positions.get(label, -1) for label in labels), -1])[own]


def flat_positions(
    domain: Sequence[Index], subscripts: Sequence[Subscript], axes: Sequence[Index]
) -> np.ndarray:
    """Where `array[subscripts]` lies in the flattened array over `domain`, as an array on axes.

    A subscript that stands for no label of its set counts as the first, for the caller to mask.
    """
    positions = np.zeros(shape_of(axes), dtype=np.intp)
    stride = 1
    for declared, subscript in zip(reversed(domain), reversed(subscripts), strict=True):
        if isinstance(subscript, str):
            positions += stride * declared.locate([subscript])[0]
        else:
            positions += stride * np.maximum(places_in(declared, subscript, axes), 0)
        stride *= declared.size
    return positions
