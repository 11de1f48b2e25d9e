"""Misspelt attributes and keys. A user is told the nearest; other code gets Python's own error."""

import difflib
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NoReturn, TypeVar

from . import misuse
from .callers import asked_by, asked_by_user
from .errors import InputAttributeError, InputKeyError, InputTypeError, unknown_name
from .kinds import with_article

Class = TypeVar("Class", bound=type)
Value = TypeVar("Value")


def no_attribute(owner: str, name: str, known: Iterable[str], remedy: str) -> InputAttributeError:
    names = {each.lower(): each for each in known if not each.startswith("_")}
    nearest = difflib.get_close_matches(name.lower(), names, n=1, cutoff=0.7)
    guess = f" Did you mean '{names[nearest[0]]}'?" if nearest else ""
    error = InputAttributeError(f"{owner} has no attribute '{name}'.{guess} {remedy}".rstrip())
    error.name = name  # Or Python would add a guess of its own.
    return error


def explains_attributes(noun: str, remedy: str = "") -> Callable[[Class], Class]:
    """Give a class its name in messages, and explain an attribute or a use that it lacks.

    Editors do not see these methods, and so still mark the mistakes.
    """
    remedy = remedy or "dir(...) lists what it has."

    def missing(self: Any, name: str) -> Any:
        # A property's own AttributeError ends up here too, and must show as it is.
        if name[0] == "_" or not asked_by_user() or hasattr(type(self), name):
            return object.__getattribute__(self, name)
        owner = with_article(noun).capitalize()
        if name in ("index", "to_numpy") and asked_by("matplotlib"):
            raise InputTypeError(f"{owner} is not a list of numbers to draw. {remedy}")
        if hasattr(type(self), "__contains__") and name in self:
            raise no_attribute(owner, name, (), f'Write {noun}["{name}"].')
        raise no_attribute(owner, name, dir(self), remedy)

    def decorate(kind: Any) -> Any:
        kind._noun, kind.__getattr__ = noun, missing
        is_sympy, is_indexed = hasattr(kind, "is_Symbol"), hasattr(kind, "__getitem__")
        brackets = "Read it with square brackets: [...]."
        misuse.refuse_calls(kind, brackets if is_indexed and not is_sympy else remedy)
        if is_indexed or not is_sympy:  # Any other symbol stays a scalar to numpy and pandas.
            misuse.refuse_other_uses(kind, remedy)
        return kind

    return decorate


def holds_answer(noun: str, answer: str, *, has_truth: bool = False) -> Callable[[Class], Class]:
    """As `explains_attributes`, for what a user may take for the answer that it holds.

    Args:
        answer: The attribute that has it.
        has_truth: Whether `if` tells the answer.
    """
    remedy = f"Print it, or test {noun}.{answer}."

    def decorate(kind: Class) -> Class:
        explains_attributes(noun, remedy)(kind)
        misuse.compare_by(kind, answer)
        if not has_truth:
            misuse.doubt_truth(kind, remedy)
        return kind

    return decorate


def module_attributes(module: str, names: Iterable[str]) -> Callable[[str], NoReturn]:
    """A module's `__getattr__`."""

    def missing(name: str) -> NoReturn:
        if name[0] == "_" or not asked_by_user():
            raise AttributeError(f"module '{module}' has no attribute '{name}'")
        raise no_attribute(module, name, names, f"Choose from: {', '.join(names)}.")

    return missing


class Names(dict[str, Value]):
    """A dict that names the nearest key to one that it lacks."""

    def __init__(self, kind: str, entries: Mapping[str, Value]) -> None:
        super().__init__(entries)
        self._kind = kind

    def __missing__(self, key: Any) -> Value:
        if not asked_by_user():
            raise KeyError(key)
        raise InputKeyError(str(unknown_name(self._kind, key, self)))

    def __call__(self) -> NoReturn:
        raise InputTypeError(f"This is a dict with each {self._kind}. Leave out the brackets.")

    def copy(self) -> "Names[Value]":
        return Names(self._kind, self)
