"""The catalogue of classic results."""

from __future__ import annotations

import importlib
import inspect
import re
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import NoReturn

from ....common.errors import InputKeyError, InputTypeError, unknown_name
from ...analysis.propositions.proposition import Proposition

# Each is a module beside this one. Its public functions are its results.
TOPICS = ("choice", "production", "trade", "competition", "taxes", "environment")


class Library(Mapping[str, Proposition]):
    """The classic results of general equilibrium, by name. Each is a `Proposition`.

    Print it for the list. `walras check propositions` proves and tests them all.

    >>> import walras
    >>> len(walras.propositions) >= 30
    True
    >>> walras.propositions["stolper_samuelson"].decide()[0].status
    'proved'
    """

    __name__ = "propositions"
    # A mapping's own comparison would derive every result, and leaves it with no hash.
    __eq__, __hash__ = object.__eq__, object.__hash__

    def __call__(self) -> NoReturn:
        raise InputTypeError("walras.propositions is a dict. Print it, or write [name] after it.")

    def __init__(self) -> None:
        self._built: dict[str, Proposition] = {}

    @cached_property
    def recipes(self) -> dict[str, Callable[[], Proposition]]:
        """Each result's function. Its docstring has a title, the statement and a source."""
        return {
            name: each
            for module in (importlib.import_module(f".{x}", __package__) for x in TOPICS)
            for name, each in vars(module).items()
            if inspect.isfunction(each) and each.__module__ == module.__name__ and name[0] != "_"
        }

    def words(self, name: str) -> list[str]:
        """Its title, statement and source, with nothing derived."""
        text = inspect.cleandoc(self.recipes[name].__doc__ or "")
        title, *paragraphs, source = (" ".join(each.split()) for each in text.split("\n\n"))
        return [title.removesuffix("."), " ".join(paragraphs), source.removeprefix("Source: ")]

    def named(self, name: str) -> str:
        """Its name here, from one such as "Stolper-Samuelson"."""
        key = re.sub("[ -]", "_", str(name).lower())
        if key not in self.recipes:
            raise InputKeyError(str(unknown_name("proposition", name, self.recipes)))
        return key

    def __getitem__(self, name: str) -> Proposition:
        key = self.named(name)
        if key not in self._built:
            found = self._built[key] = self.recipes[key]()
            found.title, found.statement, found.source = self.words(key)
        return self._built[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.recipes)

    def __len__(self) -> int:
        return len(self.recipes)

    def __repr__(self) -> str:
        width = max(map(len, self)) + 2
        return "\n".join(f"{name:{width}}{self.words(name)[0]}" for name in self)


propositions = Library()
