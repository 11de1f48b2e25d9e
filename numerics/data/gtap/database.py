"""`Database`: the sets, flows and parameters of the standard GTAP model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ....common.errors import InputError, unknown_name
from ..formats.har.header import Dimension, Header, wrapped
from ..formats.har.writing import write_headers
from ..labels import check_distinct, listed
from .layout import ARRAYS, DEFAULTS, MEMBERS, MOBILITIES, OPTIONAL, PARAMETERS, SETS


@dataclass(frozen=True, eq=False, repr=False)
class Database:
    """It never changes. `database["VXSB"]` is an array, with the axes that `layout.ARRAYS` gives.

    Flows are in million dollars. `factors` has each one's mobility. `equal_returns` is GTAP's
    RORDELTA. An array may be given as one number for all its cells.
    """

    regions: tuple[str, ...]
    commodities: tuple[str, ...]
    activities: tuple[str, ...]
    margins: tuple[str, ...]
    factors: Mapping[str, str]
    capital: str
    arrays: Mapping[str, Any]
    equal_returns: bool = True
    source: str = ""
    # The members of each region that was summed from others.
    countries: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # GTAP's name for the edition of its data, such as R9.0A_2011_Apr2016.
    release: str = ""

    def __post_init__(self) -> None:
        self._check_sets()
        given = {**DEFAULTS, **self.arrays}
        for name in sorted(given.keys() - ARRAYS.keys()):
            raise unknown_name("header", name, ARRAYS)
        if missing := [name for name in ARRAYS if name not in given and name not in OPTIONAL]:
            raise InputError(f"The database has no {listed(missing)}. Add each of them.")
        arrays = {name: self._checked(name, given[name]) for name in ARRAYS if name in given}
        object.__setattr__(self, "arrays", arrays)

    def __getitem__(self, header: str) -> np.ndarray:
        if header not in self.arrays:
            raise unknown_name("header", header, self.arrays)
        return np.asarray(self.arrays[header])

    def __repr__(self) -> str:
        return (
            f"{len(self.regions)} regions, {len(self.commodities)} goods, "
            f"{len(self.activities)} activities and {len(self.factors)} factors"
        )

    @property
    def labels(self) -> dict[str, tuple[str, ...]]:
        """By the letter of an axis."""
        sets = self.margins, tuple(self.factors), self.commodities, self.activities
        return dict(zip(SETS, (*sets, self.regions, self.regions), strict=True))

    @property
    def margin_places(self) -> list[int]:
        """Where the margins are among the commodities."""
        return [self.commodities.index(each) for each in self.margins]

    def cell(self, axes: str, place: int) -> str:
        """The labels of one element of a flattened array."""
        labels = [self.labels[letter] for letter in axes]
        places = np.unravel_index(place, [len(each) for each in labels])
        return ", ".join(each[n] for each, n in zip(labels, places, strict=True))

    def changed(self, arrays: Mapping[str, Any], note: str = "") -> Database:
        """With these arrays in place of its own, and a sentence added to its `source`."""
        source = f"{self.source} {note}".strip()
        return replace(self, arrays={**self.arrays, **arrays}, source=source)

    def files(self) -> dict[str, dict[str, Header]]:
        """The headers of each of GEMPACK's three files, in the layout of version 7."""
        sets = {SETS[letter]: labels for letter, labels in self.labels.items()}
        for kind in MOBILITIES:
            sets[f"END{kind[0].upper()}"] = tuple(k for k, v in self.factors.items() if v == kind)
        flags = np.array(list(self.factors.values()))[:, None] == np.array(MOBILITIES)
        over = Dimension("ENDW", sets["ENDW"]), Dimension("ENDWT", MOBILITIES)
        sets["ENDC"] = (self.capital,)
        members = [(each, region) for region, own in self.countries.items() for each in own]
        sets |= dict(zip(MEMBERS, zip(*members, strict=True), strict=False))
        data = {name: self._header(name) for name in self.arrays if name not in PARAMETERS}
        data |= {"DREL": _text([self.release], "Release")} if self.release else {}
        data["NOTE"] = _text(wrapped(self.source), "Where these data come from")
        return {
            "sets.har": {name: _text(labels) for name, labels in sets.items()},
            "basedata.har": {"DVER": Header("RE", np.array(6.0), (), "Format of the data"), **data},
            "default.prm": {
                **{name: self._header(name) for name in PARAMETERS},
                "EFLG": Header("RE", flags * 1.0, over, "Mobility of each factor"),
                "RDLT": Header("2I", np.array([[int(self.equal_returns)]]), (), "RORDELTA"),
            },
        }

    def write(self, folder: str | Path) -> Path:
        """Save it as those three files. None is overwritten, and a failure leaves none."""
        folder, written = Path(folder), list[Path]()
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot make {folder}: {error.strerror}. Name another.") from None
        try:
            for name, headers in self.files().items():
                write_headers(folder / name, headers)
                written.append(folder / name)
        except InputError:
            for path in written:
                path.unlink()
            raise
        return folder

    def _header(self, name: str) -> Header:
        axes, words = ARRAYS[name]
        sets = tuple(Dimension(SETS[letter], self.labels[letter]) for letter in axes)
        return Header("RE", self[name], sets, words, name)

    def _check_sets(self) -> None:
        for letter, labels in self.labels.items():
            if not labels:
                raise InputError(f"The database's set {SETS[letter]} is empty. Give it a label.")
            check_distinct(labels, "label", f"The database's set {SETS[letter]}")
        for margin in (each for each in self.margins if each not in self.commodities):
            raise unknown_name("commodity", margin, self.commodities, "in the set MARG")
        for factor, kind in self.factors.items():
            if kind not in MOBILITIES:
                raise unknown_name("mobility", kind, MOBILITIES, f"for the factor '{factor}'")
        if self.capital not in self.factors:
            raise unknown_name("factor", self.capital, self.factors, "as capital")
        if self.factors[self.capital] == "fixed":
            raise InputError(
                f"'{self.capital}' is a fixed factor, and the model needs one stock of capital in "
                "each region. Make it sluggish, with an ETRE of 0."
            )

    def _checked(self, name: str, given: Any) -> np.ndarray:
        axes = ARRAYS[name].axes
        shape = tuple(len(self.labels[letter]) for letter in axes)
        if np.shape(given) not in (shape, ()):
            raise InputError(
                f"The header {name} has the size {np.shape(given)}, and its sets "
                f"{', '.join(SETS[letter] for letter in axes)} have {shape}. Correct one of them."
            )
        values = np.asarray(given, dtype=float)
        if values.shape != shape or values.flags.writeable or not values.flags.owndata:
            values = np.array(np.broadcast_to(given, shape), dtype=float, order="C")
            values.flags.writeable = False
        rules = {"a number": np.isfinite(values)}
        if name.startswith("ETR"):
            rules["0 or less, as GTAP quotes it"] = values <= 0
        elif name.startswith("ESB") or name in ("RFLX", "VDEP", "VKB"):
            rules["0 or more"] = values >= 0
        for rule, holds in rules.items():
            if not holds.all():
                place = int(np.argmin(holds))
                raise InputError(
                    f"{name}({self.cell(axes, place)}) is {values.flat[place]:g}. Make it {rule}."
                )
        return values


def _text(lines: Sequence[str], description: str = "") -> Header:
    return Header("1C", np.array(lines, dtype=object), (), description)
