"""A model that is written in several functions, each of which reads the others' symbols."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..equilibrium.model import Model
from ..language.sets import Index


class Writer:
    """`self.name` is the model's set or symbol of that name."""

    def __init__(self, model: Model, sets: Mapping[str, Index]) -> None:
        self.model, self.sets = model, dict(sets)

    def __getattr__(self, name: str) -> Any:
        return self.sets[name] if name in self.sets else self.model[name]

    def indices(self, letters: str) -> list[Index]:
        return [self.sets[letter] for letter in letters]

    def define(self, name: str, symbol: str, words: str, value: Any, *indices: Index) -> Any:
        return self.model.define(name, *indices, value=value, symbol=symbol, description=words)
