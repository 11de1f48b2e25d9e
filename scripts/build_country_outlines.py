"""Make the outlines of countries that walras ships, for its maps.

    npm pack world-atlas@2.0.2 i18n-iso-countries@7.14.0
    python scripts/build_country_outlines.py world-atlas-2.0.2.tgz i18n-iso-countries-7.14.0.tgz \
        toolkit/diagrams/countries.npz

The outlines are Natural Earth's at 1:110 million, which are in the public domain, as Michael
Bostock's world-atlas packs them. A country too small for that scale gets a point, from the
1:50 million outlines. The second package gives the ISO 3166 letters for their numeric codes.
"""

import json
import sys
import tarfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from walras.toolkit.diagrams.scene import area
from walras.toolkit.diagrams.world import STEPS_IN_A_DEGREE


def packed(archive: str, name: str) -> Any:
    with tarfile.open(archive) as files:
        return json.load(files.extractfile(f"package/{name}"))


def countries(topology: Any) -> Iterator[tuple[str, str, list[np.ndarray]]]:
    """The number, the name and the outer rings of each country in a TopoJSON file."""
    scale, shift = (topology["transform"][key] for key in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    for country in topology["objects"]["countries"]["geometries"]:
        rings = []
        for outer, *_ in [country["arcs"]] if country["type"] == "Polygon" else country["arcs"]:
            ring = np.vstack([arcs[n][1:] if n >= 0 else arcs[~n][-2::-1] for n in outer])
            # Russia and Fiji cross the date line, and are kept whole on its western side.
            if np.ptp(ring[:, 0]) > 180:
                ring[:, 0] %= 360
            rings.append(ring)
        yield country.get("id", ""), country["properties"]["name"], rings


def main(atlas: str, iso: str, out: str) -> None:
    letters = {number: three for _, three, number, _ in packed(iso, "codes.json")}
    found: dict[str, tuple[str, list[np.ndarray]]] = {}
    for number, name, rings in countries(packed(atlas, "countries-110m.json")):
        found[letters.get(number, name)] = name, rings
    for number, name, rings in countries(packed(atlas, "countries-50m.json")):
        middle = max(rings, key=lambda ring: abs(area(ring))).mean(axis=0, keepdims=True)
        if number in letters:
            found.setdefault(letters[number], (name, [middle]))
    del found["ATA"]
    rings = [ring for _, own in found.values() for ring in own]
    points = np.rint(np.vstack(rings) * STEPS_IN_A_DEGREE)
    np.savez_compressed(
        out,
        codes=list(found),
        names=[name for name, _ in found.values()],
        owners=np.repeat(range(len(found)), [len(own) for _, own in found.values()]).astype("i2"),
        ends=np.cumsum([len(ring) for ring in rings])[:-1].astype("i4"),
        steps=np.diff(points, axis=0, prepend=0).astype("i2"),
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
