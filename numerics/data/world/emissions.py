"""Telling fossil CO2 from other stressors, and placing what final users emit."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from .table import WorldTable, share

_CO2 = r"(?<![a-z\d])(co_?2|carbon[ _]dioxide)(?!\d)"
_OTHER_GASES = re.compile(
    r"co_?2\W?_?(eq|e(?![a-z]))|equiv|gwp|ghg|greenhouse|non\W?co_?2|ch4|methane|n2o|[hp]fc|sf6"
)
_BIOGENIC = re.compile(r"(?<![a-z])(bio|non\W?fossil|short\W?cycle)|co2bio")
_NEGATED = re.compile(r"(non|not|excl[a-z]*|except|without)[\W_]*(bio|short\W?cycle)")
_TONNES = {
    r"g|gram(me)?s?": 1e-6,
    r"kg|kilogram(me)?s?": 1e-3,
    r"t|(metric ?)?ton(ne)?s?|megagrams?": 1,
    r"kt|gg|(k|kilo) ?ton(ne)?s?|gigagrams?": 1e3,
    r"mt|mmt|tg|(m|mega) ?ton(ne)?s?|teragrams?": 1e6,
    r"gt|pg|(g|giga) ?ton(ne)?s?": 1e9,
}
_MULTIPLES = {r"thousands?|1[, ]?000": 1e3, r"millions?|mio\.?|mln": 1e6, r"billions?": 1e9, "": 1}
# A region that makes less of a fuel than this share of its use has no sector to stand for it.
_LEAST_MADE = 0.5


def gas(name: str) -> str:
    """A stressor is "fossil" CO2, "biogenic" CO2, or "" for anything else."""
    name = unicodedata.normalize("NFKC", name).lower()
    if not re.search(_CO2, name) or _OTHER_GASES.search(name):
        return ""
    is_mixed = re.search(r"incl[a-z]*[\W_]*bio", name)
    return "biogenic" if _BIOGENIC.search(_NEGATED.sub("", name)) and not is_mixed else "fossil"


def million_tonnes(unit: str) -> float | None:
    """The size of a unit such as kg, Mt CO2 or thousand tonnes, or None if it is not known."""
    unit = re.sub(r"\bMg(?![a-z])", "t", unicodedata.normalize("NFKC", unit)).lower()
    unit = re.sub(r"(/|\bper )\s*(a|y|yr|year)$", "", unit.strip())
    unit = re.sub(r"( of )?[\s_(-]*co_?2([\s_-]?e(q\.?|quivalents?)?)?\)?\s*$", "", unit).strip()
    for multiple, count in _MULTIPLES.items():
        for mass, tonnes in _TONNES.items():
            if re.fullmatch(rf"({multiple}) ?(of )?({mass})", unit):
                return count * tonnes / 1e6
    return None


def with_co2(
    table: WorldTable, by_sector: np.ndarray, by_fuel: np.ndarray, by_region: np.ndarray
) -> WorldTable:
    """Add producers' CO2, and final users' by [region, product] or, with no product, by region.

    The models tie all emissions to some sector's output. So final users' go to the region's own
    sector of that product, and failing that to all its sectors in proportion to their output.
    """
    output = np.maximum(table.output, 0)
    is_made = (output > 0) & (output >= _LEAST_MADE * table.trade.sum(axis=0))
    unplaced = by_region + (by_fuel * ~is_made).sum(axis=1)
    weights = np.where(output.any(axis=1, keepdims=True), output, 1)
    spread = unplaced[:, None] * share(weights, weights.sum(axis=1, keepdims=True))
    co2 = by_sector + by_fuel * is_made + spread
    final = by_fuel.sum() + by_region.sum()
    note = (
        f"Final users emit {final:,.5g} of its {co2.sum():,.5g} Mt of CO2, counted with producers'."
    )
    return table.noted(note * bool(final), co2=co2)
