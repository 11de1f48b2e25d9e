"""Words for a model's names, for titles, axes and labels."""

from __future__ import annotations

import re
from collections.abc import Collection

from ...numerics.equilibrium.model import Solution
from ...numerics.language.sets import Index
from ..naming import Names, region

_PLACES = ("region", "country")
_AMOUNT_OF = re.compile("^(output|use|sales|supply|quantity) of |^demand for ")


class Words:
    """Each method takes the name of a family or of an element, such as tariff.NOR."""

    def __init__(self, solution: Solution) -> None:
        names = Names.of(solution)
        self._places, self._known = names.places, names.places | names.industries
        self._declarations = solution.model.declarations

    def label(self, label: str, *, in_sentence: bool = False) -> str:
        if in_sentence and label in self._places:
            return region(label)
        return self._known.get(label, label.replace("_", " "))

    def labels(self, name: str, without: Collection[str] = ()) -> str:
        """Such as "y in Norway", for consumption.y.NOR."""
        return self._joined([each for each in name.split(".")[1:] if each not in without])

    def _joined(self, labels: list[str]) -> str:
        words = list(map(self.label, labels))
        if labels[1:] and [x for x in labels if x in self._places] == labels[-1:]:
            return f"{', '.join(words[:-1])} in {region(labels[-1])}"
        return ", ".join(words)

    def noun(self, name: str) -> str:
        """Such as "wine" for output.wine. A bare number or place needs more: "fuel in Norway"."""
        (meaning, rest), pairs = self._filled(name), self._pairs(name)
        thing = _AMOUNT_OF.sub("", uncapitalised(meaning))
        if len(rest) < len(pairs):
            route = re.search(" from .*", meaning)
            return self._joined(rest) + route[0] if rest and route else self.described(name)
        if numbered := self._numbered(name):
            return f"{thing} in {numbered}"
        if self.is_by_place(name):
            return f"{thing} in {', '.join(self.label(x, in_sentence=True) for x in rest)}"
        return self.labels(name) or thing

    def is_by_place(self, name: str) -> bool:
        """Whether it has labels, and all of them are places."""
        pairs = self._pairs(name)
        return bool(pairs) and all(self._is_place(*pair) for pair in pairs)

    def place(self, name: str) -> str:
        """Its label that is a place, if just one is."""
        found = [label for index, label in self._pairs(name) if self._is_place(index, label)]
        return found[0] if len(found) == 1 else ""

    def _is_place(self, index: Index, label: str) -> bool:
        return label in self._places or index.description in _PLACES

    def meaning(self, name: str) -> str:
        """The family's description, up to its first comma outside brackets."""
        family = name.partition(".")[0]
        declared = self._declarations.get(family)
        return re.split(r", (?![^(]*\))", declared.description)[0] if declared else family

    def described(self, name: str) -> str:
        meaning, rest = self._filled(name)
        if len(rest) == name.count(".") and (numbered := self._numbered(name)):
            return f"{meaning} in {numbered}"
        return ": ".join(filter(None, [meaning, self._joined(rest)]))

    def _numbered(self, name: str) -> str:
        """Such as "year 3", if its labels are all numbers."""
        pairs = self._pairs(name)
        words = ", ".join(f"{index.description} {label}" for index, label in pairs)
        return words if all(label.isdigit() for _, label in pairs) else ""

    def _pairs(self, name: str) -> list[tuple[Index, str]]:
        family, *labels = name.split(".")
        declared = self._declarations.get(family)
        return list(zip(declared.indices if declared else (), labels, strict=False))

    def _filled(self, name: str) -> tuple[str, list[str]]:
        """The meaning with labels where it speaks of their sets, and the labels that are left."""
        meaning, rest = self.meaning(name), dict(enumerate(name.split(".")[1:]))
        for n, (index, label) in enumerate(self._pairs(name)):
            # The set a is not the article in "output of a sector".
            spoken = rf"(?<= ){re.escape(index.name)}(?=$|'s| (?:from|to|in|by|on|for)\b)"
            if n < 2 and re.search("the first.*the second" if n == 0 else "the second", meaning):
                spoken = rf"the {('first', 'second')[n]}( {re.escape(index.description)})?"
            if found := re.search(spoken, meaning):
                word = self.label(label, in_sentence=True)
                meaning = meaning[: found.start()] + word + meaning[found.end() :]
                del rest[n]
        return meaning, list(rest.values())

    def with_unit(self, name: str) -> str:
        declared = self._declarations.get(name.partition(".")[0])
        return self.described(name) + (f" ({declared.unit})" if declared and declared.unit else "")


def possessive(name: str) -> str:
    return name + ("'" if name.endswith("s") else "'s")


def plural(noun: str) -> str:
    if re.search("[^aeiou]y$", noun):
        return noun[:-1] + "ies"
    return noun if noun.endswith("s") else noun + "s"


def uncapitalised(words: str) -> str:
    """For the middle of a sentence. A symbol, such as CO2, keeps its capital."""
    return words[0].lower() + words[1:] if words[1:2].islower() else words
