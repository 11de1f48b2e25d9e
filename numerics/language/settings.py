"""Settings: what a user may change, how it is addressed, and which values are allowed."""

from __future__ import annotations

import operator
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...common.errors import InputError, unknown_name, warn
from ...common.lookups import explains_attributes
from .expressions import Quantity
from .labelled import to_array
from .sets import Derived, Index, Subscript, all_members, element_labels, indices_in, shape_of
from .tuples import Joined, Tuples, members_of

Settings = Mapping[str, Any]

_LIMITS = {
    "at_least": operator.ge,
    "above": operator.gt,
    "at_most": operator.le,
    "below": operator.lt,
}


@explains_attributes("setting", 'Its value is .default, and its symbol is model["name"].')
@dataclass(frozen=True, eq=False)
class Setting:
    """Something that a user can set: a number, an array of numbers, or one of some choices.

    `span` is the range worth exploring, for sliders and searches; the limits say what is valid.
    A default of None means that the model determines the value unless it is set.
    """

    name: str
    description: str
    default: Any
    indices: tuple[Index, ...] = ()
    unit: str = ""
    choices: tuple[str, ...] = ()
    span: tuple[float, float] | None = None
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    below: float | None = None

    @property
    def usage(self) -> str:
        """How the setting is addressed, such as tax.REGION."""
        places = (
            index.description.upper().replace(" ", "_") for index in all_members(self.indices)
        )
        return ".".join([self.name, *places])

    def choose(self, value: object) -> str:
        """One of the choices, in any letter case."""
        for choice in self.choices:
            if choice.lower() == str(value).strip().lower():
                return choice
        raise unknown_name("value", value, self.choices, f"for the setting '{self.name}'")

    @cached_property
    def _limits(self) -> dict[str, float]:
        return {kind: getattr(self, kind) for kind in _LIMITS if getattr(self, kind) is not None}

    def allows(self, values: np.ndarray) -> np.ndarray:
        allowed = np.ones(values.shape, dtype=bool)
        for kind, limit in self._limits.items():
            allowed &= _LIMITS[kind](values, limit)
        return allowed

    def check(self, values: np.ndarray) -> None:
        if self._limits and not (allowed := self.allows(values)).all():
            place = int(np.argmin(allowed))
            name = ".".join([self.name, *element_labels(self.indices, place)])
            valid = " and ".join(f"{k.replace('_', ' ')} {v:g}" for k, v in self._limits.items())
            unit = f" ({self.unit})" if self.unit else ""
            raise InputError(
                f"{name} = {values.flat[place]:g} is not allowed. "
                f"Set '{self.description}'{unit} to a number {valid}."
            )


def family_of(key: object, known: Collection[str], kind: str) -> str:
    """The name before the first dot of a key such as tax.NOR."""
    name = str(key).partition(".")[0]
    if name not in known:
        raise unknown_name(kind, name, known)
    return name


class Some(list[int]):
    """The places of the tuples that have some given labels, as all routes from one plant do.

    `over` runs over their other members, and `subscript` stands for them in terms of it.
    """

    def __init__(self, tuples: Tuples, picked: Sequence[int | None], key: str) -> None:
        fits = [row == n for row, n in zip(tuples.columns, picked, strict=True) if n is not None]
        super().__init__(np.flatnonzero(np.all(fits, axis=0)).tolist())
        if not self:
            raise InputError(f"'{key}' names no {tuples.description}. Choose labels that one has.")
        rest = [place for place, each in enumerate(picked) if each is None]
        members, columns = [tuples.members[n] for n in rest], tuples.columns[rest][:, self]
        self.over: Index = Tuples(f"{tuples}_part", members, columns, tuples.description)
        free: Iterator[Subscript] = iter(members_of(self.over))
        if len(members) == 1:
            self.over = Index(f"{members[0]}_part", self.over.labels, members[0].description)
            free = iter([self.over])
        pairs = zip(tuples.members, picked, strict=True)
        self.subscript = Joined(
            tuples, tuple(next(free) if n is None else member.labels[n] for member, n in pairs)
        )


Selection = tuple[int | slice | Some, ...]


def select(key: str, indices: Sequence[Index]) -> Selection:
    """The elements that a key addresses. A * or a label left off the end means all."""
    picks = iter(_picked(key, indices))
    selection: list[int | slice | Some] = []
    for index in indices:
        own = [next(picks) for _ in index.members]
        if None not in own and isinstance(index, Tuples):
            labels = (member.labels[n or 0] for member, n in zip(index.members, own, strict=True))
            selection.append(index.locate([".".join(labels)], f"in '{key}'")[0])
        elif isinstance(index, Tuples) and own.count(None) < len(own):
            selection.append(Some(index, own, key))
        else:
            selection.append(slice(None) if own[0] is None else own[0])
    kinds = "".join({slice: "*", Some: "s"}.get(type(each), "l") for each in selection)
    # numpy would pair two lists up, or move the axis of one to the front.
    if "s" in kinds and re.search(r"s.*s|l\*+l*s|\*l*s.*\*l", kinds):
        raise InputError(f"'{key}' leaves too much open. Name whole pairs, or give a table.")
    return tuple(selection)


def _picked(key: str, indices: Sequence[Index]) -> list[int | None]:
    """The place of the key's label in each set, or in each member of one. None stands for all."""
    name, dot, rest = key.partition(".")
    parts = rest.split(".") if dot else []
    picked: list[int | None] = []
    for index in all_members(indices):
        # A label may hold dots of its own, so the longest match wins.
        lengths = range(len(parts), 0, -1)
        length = next((n for n in lengths if ".".join(parts[:n]) in index.positions), 1)
        label, parts = ".".join(parts[:length]) if parts else "*", parts[length:]
        picked.append(None if label == "*" else index.locate([label], f"in '{key}'")[0])
    if parts:
        usage = Setting(name, "", None, tuple(indices)).usage
        raise InputError(f"'{key}' has too many labels. Write it as {usage}.")
    return picked


def unselected(indices: Sequence[Index], selection: Selection) -> tuple[Index, ...]:
    """The indices that a selection leaves open."""
    return indices_in(subscripts_of(indices, selection))


def subscripts_of(indices: Sequence[Index], selection: Selection) -> tuple[Subscript, ...]:
    return tuple(
        index if isinstance(x, slice) else x.subscript if isinstance(x, Some) else index.labels[x]
        for index, x in zip(indices, selection, strict=True)
    )


def general_first(keys: Collection[str]) -> list[str]:
    """Keys in the order to apply them, so that tax.NOR overrides tax."""
    return sorted(keys, key=lambda key: str(key).count(".") - str(key).count(".*"))


def warn_of_crossings(settings: Settings, name: str, indices: Sequence[Index]) -> None:
    """A row and a column, such as tax.EU and tax.*.oil, both claim the cell where they cross."""
    keys = [key for key in general_first(settings) if str(key).partition(".")[0] == name]
    selections = [select(key, indices) for key in keys]
    fixed = [{n for n, x in enumerate(_picked(key, indices)) if x is not None} for key in keys]
    shape = shape_of(indices)
    owner, rival = np.full(shape, -1), np.full(shape, -1)
    values = np.full(shape, np.nan)
    for number, (key, selection) in enumerate(zip(keys, selections, strict=True)):
        if settings[key] is None or str(settings[key]).lower() == "none":
            continue
        before = values[selection].copy()
        rest = np.nan_to_num(before)
        values[selection] = to_array(settings[key], unselected(indices, selection), key, rest)
        # The last entry is for elements that no key has claimed yet.
        crosses = np.array([*(not each < fixed[number] for each in fixed), False])
        disputed = crosses[owner[selection]] & (values[selection] != before)
        rival[selection] = np.where(disputed, owner[selection], -1)
        owner[selection] = number
    if (rival >= 0).any():
        place = int(np.argmax(rival >= 0))
        element = ".".join([name, *element_labels(indices, place)])
        warn(
            f"'{keys[rival.flat[place]]}' and '{keys[owner.flat[place]]}' both set {element}, "
            f"which is taken to be {values.flat[place]:g}. Set {element} itself to settle it."
        )


def addressed(quantity: Quantity, key: str) -> Quantity:
    """The part of a family that a key such as output.y.NOR stands for."""
    return quantity.with_subscripts(subscripts_of(quantity.domain, select(key, quantity.domain)))


def key_of(quantity: Quantity) -> str:
    """The key that a symbol stands for, such as tax.NOR for tax["NOR"]."""
    for index, each in by_member(quantity):
        if not isinstance(each, str) and (isinstance(each, Derived) or not each.covers(index)):
            raise InputError(f"{quantity} runs over part of a set. List its elements instead.")
    return re.sub(r"(\.\*)+$", "", starred(quantity))


def starred(quantity: Quantity) -> str:
    """Its name and its labels, with a * for each label that it leaves open."""
    labels = (
        each if isinstance(each, str) else ".".join("*" * len(index.members))
        for index, each in by_member(quantity)
    )
    return ".".join([quantity.family, *labels])


def by_member(quantity: Quantity) -> Iterator[tuple[Index, Subscript]]:
    """Each set and its subscript, with the members of a pair apart where they are given so."""
    for declared, given in quantity.renames.items():
        if isinstance(given, Joined):
            yield from zip(declared.members, given.parts, strict=True)
        else:
            yield declared, given


def by_name(settings: Any) -> Any:
    """With each key that is a symbol replaced by its name. Anything else is for others to check."""
    if not isinstance(settings, Mapping) or not any(isinstance(k, Quantity) for k in settings):
        return settings
    named = {key_of(k) if isinstance(k, Quantity) else k: v for k, v in settings.items()}
    if len(named) < len(settings):
        raise InputError("A setting is given twice, by its name and by its symbol. Keep one.")
    return named


def direction_of(setting: Any) -> Settings:
    """How far each setting moves, from one's name or symbol, or from a dict."""
    if isinstance(setting, str | Quantity):
        return by_name({setting: 1})
    if not isinstance(setting, Mapping):
        raise InputError(
            'A derivative is by one setting, or in one direction such as {"tax": 1, "duty": 0.5}. '
            "For several, ask for each in turn."
        )
    return by_name(setting)


def assign(array: np.ndarray, key: str, indices: Sequence[Index], value: Any) -> None:
    """Write a value into the elements that a key addresses."""
    selection = select(key, indices)
    array[selection] = to_array(value, unselected(indices, selection), key, array[selection])


def assign_some(array: np.ndarray, key: str, indices: Sequence[Index], value: Any) -> None:
    """As `assign`, into an array with NaN for what is not set. Labels may leave elements out."""
    selection = select(key, indices)
    low, high = (to_array(value, unselected(indices, selection), key, rest) for rest in (0, 1))
    array[selection] = np.where(low == high, low, array[selection])


def frozen(array: Any) -> np.ndarray:
    """A read-only view, so that nobody changes a model or a solution by accident."""
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view
