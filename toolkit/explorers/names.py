"""Words for the codes of countries and industries."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np

# The OECD's input-output industries, which are divisions of ISIC Rev. 4, cut to fit under a bar.
_INDUSTRIES = dict(
    each.strip().split(" ", 1)
    for each in """A01 Farming; A02 Forestry; A03 Fishing; B05 Coal mining; B06 Oil and gas;
    B07 Metal ores; B08 Other mining; B09 Mining services; C10T12 Food; C13T15 Textiles; C16 Wood;
    C17_18 Paper; C19 Refining; C20 Chemicals; C21 Medicines; C22 Rubber, plastics;
    C23 Cement, glass; C24A Iron, steel; C24B Other metals; C25 Metal products; C26 Electronics;
    C27 Electrical goods; C28 Machinery; C29 Motor vehicles; C301 Ships; C302T309 Aircraft, trains;
    C31T33 Other goods; D Power, gas; E Water, waste; F Construction; G Wholesale, retail;
    H49 Land transport; H50 Shipping; H51 Air transport; H52 Warehousing; H53 Post;
    I Hotels, catering; J58T60 Media; J61 Telecoms; J62_63 IT services; K Finance; L Real estate;
    M Professional services; N Support services; O Government; P Education; Q Health;
    R Arts, leisure; S Other services; T Domestic work""".split(";")  # noqa: SIM905
)
_REGIONS = {
    "USA": "United States",
    "COD": "DR Congo",
    "EU": "the EU",
    "ROW": "the rest of the world",
}


@cache
def _regions() -> dict[str, str]:
    with np.load(Path(__file__).parents[1] / "diagrams" / "countries.npz") as atlas:
        return dict(zip(atlas["codes"].tolist(), atlas["names"].tolist(), strict=True)) | _REGIONS


def region(code: str) -> str:
    """As it stands inside a sentence."""
    return _regions().get(code, code)


def in_words(labels: Iterable[str]) -> dict[str, str]:
    """The labels of one set. A stray match, as of a sector COL with Colombia, is left as it is."""
    own = {label: label for label in labels}
    for known in (_INDUSTRIES, _regions()):
        if 2 * sum(len(label) > 1 and label in known for label in own) >= len(own):
            named = {x: _alone(known[x]) if x in known else x for x in own}
            return named if len(set(named.values())) == len(own) else own
    return own


def _alone(name: str) -> str:
    name = name.removeprefix("the ")
    return name[0].upper() + name[1:]
