"""Words for the codes of countries and industries."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from ..numerics.equilibrium.model import Solution, Solvable

# Groups of countries, and names that a map's are too long or too short for.
_PLACES = {
    "USA": "United States",
    "COD": "DR Congo",
    "EU": "EU",
    "EUR": "Europe",
    "ROA": "Rest of Asia",
    "ROW": "Rest of the world",
}
_WITH_THE = {"USA", "GBR", "NLD", "PHL", "ARE", "EU", "ROA", "ROW"}
# The industries of the OECD's tables, after ISIC Rev. 4, in words that fit under a bar.
_INDUSTRIES = """
A01 Farming; A02 Forestry; A03 Fishing; B05 Coal mining; B06 Oil and gas; B07 Metal ores;
B08 Other mining; B09 Mining services; C10T12 Food and drink; C13T15 Textiles; C16 Wood;
C17_18 Paper; C19 Refined fuels; C20 Chemicals; C21 Medicines; C22 Rubber, plastics;
C23 Cement, glass; C24A Iron and steel; C24B Other metals; C25 Metal products; C26 Electronics;
C27 Electrical goods; C28 Machinery; C29 Motor vehicles; C301 Ships; C302T309 Aircraft, trains;
C31T33 Other goods; D Electricity and gas; E Water and waste; F Construction; G Wholesale, retail;
H49 Land transport; H50 Shipping; H51 Air transport; H52 Warehousing; H53 Post; I Hotels, catering;
J58T60 Media; J61 Telecoms; J62_63 Computer services; K Finance; L Real estate;
M Professional services; N Support services; O Government; P Education; Q Health;
R Arts, leisure; S Other services; T Domestic work
"""
# The goods and factors of the GAMS library's standard model.
_STANDARD = {"BRD": "Bread", "MLK": "Milk", "CAP": "Capital", "LAB": "Labour"}
_INDUSTRY = dict(each.strip().split(" ", 1) for each in _INDUSTRIES.split(";")) | _STANDARD
# Hübler and Pothen's codes. Elsewhere CONS may be consumption, so they count only beside SAND.
_WITH_SAND = {
    "AGRI": "Farming",
    "COAL": "Coal mining",
    "CRUD": "Crude oil",
    "NGAS": "Natural gas",
    "PETR": "Refined fuels",
    "FOOD": "Food and drink",
    "SAND": "Sand",
    "OTMN": "Other mining",
    "MANU": "Other manufacturing",
    "NMMS": "Cement, glass",
    "EINS": "Heavy industry",
    "ELEC": "Electricity",
    "TRNS": "Transport",
    "CONS": "Construction",
    "SERV": "Services",
    "INVS": "Investment",
}
# A code that stands alone, and not in a key such as tax.NOR or a file's name.
_CODE = re.compile(r"""(\bthe )?(?<![\w./\\'"\[=-])([A-Z]{2,3})(?![\w/\\]|\.\w)""")


@cache
def _places() -> dict[str, str]:
    with np.load(Path(__file__).with_name("diagrams") / "countries.npz") as file:
        return dict(zip(file["codes"].tolist(), file["names"].tolist(), strict=True)) | _PLACES


def place(code: str) -> str:
    """The name of a region that is known to be one. Any other label is its own name."""
    return _places().get(code, code)


def region(code: str) -> str:
    """As `place`, for the middle of a sentence."""
    name = place(code)
    return "the " + name.replace("Rest", "rest") if code in _WITH_THE else name


def in_words(labels: Iterable[str]) -> dict[str, str]:
    """The labels of one set. They stay as they are if two would get the same name."""
    own = {label: label for label in labels}
    names = Names(own)
    named = {x: names.places.get(x) or names.industries.get(x, x) for x in own}
    return named if len(set(named.values())) == len(own) else own


def country_of(solution: Solution) -> str:
    """The code of the one economy that was cut from a world table, which opens its source."""
    code = solution.model.source.partition(". ")[0]
    return code if code in _places() else ""


def money_of(model: Solvable) -> str:
    """The unit of its data, where their source says it."""
    source = model.variant(model.outline).source
    units = ("million US dollars", "million ringgit")
    return next((each for each in units if f"in {each}" in source), "the table's money")


class Names:
    """The words for some sets of labels.

    A stray match, as of the sector COL with Colombia, does not make a set one of countries.
    """

    def __init__(self, *sets: Iterable[str]) -> None:
        self.places: dict[str, str] = {}
        self.industries: dict[str, str] = {}
        for labels in map(list, sets):
            places = {x: _places()[x] for x in labels if x in _places()}
            if 2 * len(places) + (len(places) > 1) > len(labels):
                self.places |= places
            known = _WITH_SAND if "SAND" in labels else _INDUSTRY
            industries = {x: known[x] for x in labels if x in known}
            if 2 * sum(len(x) > 1 for x in industries) > len(labels):
                self.industries |= industries

    @classmethod
    def of(cls, solution: Solution, *more: Iterable[str]) -> Names:
        sets = (each.labels for each in solution.model.sets.values())
        return cls(*sets, [country_of(solution)], *more)

    def label(self, text: str) -> str:
        """For a cell or an axis. A key is typed as it is, so its words go beside it."""
        known = self.places | self.industries
        if re.fullmatch(r"\w+(\.\w+)+", text):
            words = [known[x] for x in text.split(".")[1:] if known.get(x, x) != x]
            return text + f" ({', '.join(words)})" * bool(words)
        return _CODE.sub(lambda x: (x[1] or "") + self.places.get(x[2], x[2]), text)

    def title(self, text: str) -> str:
        """As `sentence`, and with industries in words too, if their codes are not just letters."""
        codes = {code: name for code, name in self.industries.items() if code[1:]}
        return re.sub(r"(?<![\w.])\w+", lambda x: codes.get(x[0], x[0]), self.sentence(text))

    def sentence(self, text: str) -> str:
        def word(match: re.Match[str]) -> str:
            code = match[2]
            if code not in self.places or code not in _WITH_THE:
                return (match[1] or "") + self.places.get(code, code)
            is_first = not match[1] and f". {text[: match.start()]}".endswith(". ")
            return "T" + region(code)[1:] if is_first else region(code)

        return _CODE.sub(word, text)
