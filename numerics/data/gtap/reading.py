"""A GTAP database from its files, with headers in the layout of version 7 or of version 6."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ....common.errors import InputError, warn
from ..formats.har.header import Header
from ..labels import listed
from ..mappings import Pairs
from ..world.table import share
from .accounts import balanced, costs, sales
from .aggregation import aggregated
from .database import Database
from .embedded import NOT_GTAP
from .finding import Paths, find_headers
from .layout import ARRAYS, FLOWS, MEMBERS, MOBILITIES, OPTIONAL, PARAMETERS, SETS

# Version 6 has no activities apart from goods, and its last "firm" is the region's investors.
_VERSION_6 = {
    **{
        f"V{origin}{buyer}{price}": f"V{old_origin}{buyer}{old_price}"
        for buyer in "FPG"
        for origin, old_origin in ("DD", "MI")
        for price, old_price in ("BM", "PA")
    },
    "EVOS": "EVOA",
    "EVFB": "VFM",
    "EVFP": "EVFA",
    "VXSB": "VXMD",
    "VFOB": "VXWD",
    "VCIF": "VIWS",
    "VMSB": "VIMS",
}
_FIRMS = ("VDFB", "VDFP", "VMFB", "VMFP")
_NEW_FLOWS = {"MAKS", "MAKB", *(name.replace("F", "I") for name in _FIRMS)}
# What version 6 takes for granted. With one product each, any ETRQ gives the same.
_IMPLIED = {"ESBG": 1.0, "ESBS": 1.0, "ETRQ": -5.0}
# Where each set's labels are: on an axis of an array, or else in a list.
_LABELS = {
    "c": ("VXSB", 0, ("COMM", "H2")),
    "r": ("VXSB", 1, ("REG", "H1")),
    "e": ("EVFP", 0, ("ENDW", "H6")),
    "a": ("EVFP", 1, ("ACTS",)),
    "m": ("VST", 0, ("MARG",)),
}
_LISTS = {"ENDM", "ENDS", "ENDF", "ENDC", "DREL", "NOTE", *MEMBERS}
_LISTS |= {name for *_, own in _LABELS.values() for name in own}
_WANTED = {*ARRAYS, *_VERSION_6.values(), "EFLG", "SLUG", "RDLT", "ESBI"}


def read_gtap(
    data: Paths | Database, *, mapping: Pairs | None = None, balance: bool = False
) -> Database:
    """Read a database, check its accounts, close their gaps, and aggregate it.

    `data` is a folder, a zip archive, one file of either, or a list of files. Gaps beyond rounding
    are refused unless `balance` is given.
    """
    found = balanced(data if isinstance(data, Database) else as_stored(data), force=balance)
    return aggregated(found, mapping) if mapping else found


def as_stored(paths: Paths) -> Database:
    """With the files' own numbers, which do not balance exactly."""
    listing: Sequence[Any] = paths if isinstance(paths, list | tuple) else [paths]
    if not listing or not all(isinstance(x, str | os.PathLike) and x != "" for x in listing):
        raise InputError(f"A GTAP database is a folder or a zip archive, and not {paths!r:.60}.")
    headers = find_headers(listing, _WANTED, _LISTS)
    return _Reader(headers, ", ".join(map(str, listing))).database()


class _Reader:
    def __init__(self, headers: Mapping[str, Header], name: str) -> None:
        self.headers, self.name = headers, name
        old, new = (len(headers.keys() & x) for x in (_VERSION_6.values(), _VERSION_6))
        self.version = 6 if old > new else 7
        self.stored = _VERSION_6 if self.version == 6 else {}
        self._check_present()
        self.labels = {x: self._labels(x) for x in _LABELS if x != "a" or self.version == 7}
        self.labels["s"] = self.labels["r"]

    def database(self) -> Database:
        factors = self._mobilities()
        arrays = self._version_6() if self.version == 6 else self._arrays(ARRAYS)
        arrays["ETRE"] = arrays["ETRE"] * [[kind == "sluggish"] for kind in factors.values()]
        if "ESBI" in self.headers and self._numbers("ESBI").any():
            warn("ESBI is not used: in the standard model, investors buy in fixed proportions.")
        rule = self._numbers("RDLT").ravel().tolist()
        if rule not in ([0], [1]):
            raise InputError(f"The header RDLT of {self.name} must be one number, 0 or 1.")
        release = "".join(self._list("DREL")[:1]).strip()
        return Database(
            regions=self.labels["r"],
            commodities=self.labels["c"],
            activities=self.labels.get("a", self.labels["c"]),
            margins=self._margins(),
            factors=factors,
            capital=self._capital(),
            arrays=arrays,
            equal_returns=rule == [1],
            source=self._source(release),
            countries=self._countries(),
            release=release,
        )

    def _source(self, release: str) -> str:
        words = f"{self.name}: a database in the layout of GTAP {self.version}"
        if " ".join(self._list("NOTE")).startswith(NOT_GTAP):
            return f"{NOT_GTAP} {words}, saved from open data with assumed taxes and elasticities."
        return words + f", release {release}" * bool(release) + "."

    def _countries(self) -> dict[str, tuple[str, ...]]:
        """None, unless the lists are of these very regions."""
        members, groups = map(self._list, MEMBERS)
        if len(members) != len(groups) or set(groups) != set(self.labels["r"]):
            return {}
        pairs = list(zip(members, groups, strict=True))
        return {x: tuple(each for each, own in pairs if own == x) for x in self.labels["r"]}

    def _check_present(self) -> None:
        spared = OPTIONAL | ({*_NEW_FLOWS, *_IMPLIED, "ESBC"} if self.version == 6 else set())
        for kind, names in (("data", [*FLOWS]), ("parameters", [*PARAMETERS, "RDLT"])):
            needed = [self.stored.get(name, name) for name in names if name not in spared]
            if missing := [name for name in needed if name not in self.headers]:
                usual = "basedata.har" if kind == "data" else "default.prm"
                raise InputError(
                    f"{self.name} lacks the header{'s' * (len(missing) > 1)} {listed(missing)}, "
                    f"which version {self.version} of GTAP keeps with its {kind}, as in {usual}. "
                    "Add that file, or write it again."
                )

    def _list(self, name: str) -> tuple[str, ...]:
        header = self.headers.get(name)
        return tuple(header.values) if header and header.kind == "1C" else ()

    def _numbers(self, name: str) -> np.ndarray:
        if self.headers[name].kind == "1C":
            raise InputError(f"The header {name} of {self.name} holds text. Write it as numbers.")
        return self.headers[name].values

    def _labels(self, letter: str) -> tuple[str, ...]:
        array, axis, lists = _LABELS[letter]
        sets = self.headers[self.stored.get(array, array)].sets[axis : axis + 1]
        for labels in [*(each.labels for each in sets), *map(self._list, lists)]:
            if labels:
                return labels
        raise InputError(
            f"{self.name} lacks the header {' or '.join(lists)}, which lists the set "
            f"{SETS[letter]}. Add the file of sets, such as sets.har."
        )

    def _margins(self) -> tuple[str, ...]:
        spelled = {each.casefold(): each for each in self.labels["c"]}
        return tuple(spelled.get(each.casefold(), each) for each in self.labels["m"])

    def _capital(self) -> str:
        wanted = [each.casefold() for each in self._list("ENDC")] or ["capital"]
        for factor in self.labels["e"]:
            if [factor.casefold()] == wanted:
                return factor
        raise InputError(
            f"None of the factors of {self.name} ({listed(self.labels['e'])}) is called capital. "
            "Rename one, or name it in a header ENDC."
        )

    def _mobilities(self) -> dict[str, str]:
        factors = self.labels["e"]
        if "EFLG" in self.headers:
            flags = self._array("EFLG", [factors, MOBILITIES]) != 0
        elif "SLUG" in self.headers:
            flags = (self._array("SLUG", [factors]) > 0)[:, None] == np.arange(3)
        elif self.headers.keys() & {"ENDM", "ENDS"}:
            sets = [{x.casefold() for x in self._list(name)} for name in ("ENDM", "ENDS", "ENDF")]
            flags = np.array([[each.casefold() in own for own in sets] for each in factors])
        else:
            raise InputError(
                f"{self.name} lacks the header {'SLUG' if self.version == 6 else 'EFLG'}, which "
                "says how mobile each factor is. Add it to the parameters."
            )
        for place in np.flatnonzero(flags.sum(axis=1) != 1):
            raise InputError(
                f"In {self.name}, the factor '{factors[place]}' must be just one of "
                f"{listed(MOBILITIES)}. Correct the header EFLG."
            )
        return {x: MOBILITIES[n] for x, n in zip(factors, flags.argmax(axis=1), strict=True)}

    def _arrays(self, names: Iterable[str]) -> dict[str, np.ndarray]:
        """Those of these that are stored, under their names in version 7."""
        return {
            name: self._array(stored, [self.labels[letter] for letter in ARRAYS[name].axes])
            for name in names
            if (stored := self.stored.get(name, name)) in self.headers
        }

    def _array(self, name: str, axes: Sequence[tuple[str, ...]]) -> np.ndarray:
        """In the order of these labels. A parameter may be the same for every region."""
        values, shape = self._numbers(name).astype(float), tuple(map(len, axes))
        for axis, (own, labels) in enumerate(zip(self.headers[name].sets, axes, strict=False)):
            if own.labels and own.labels != labels:
                places = {each.casefold(): n for n, each in enumerate(own.labels)}
                if sorted(x.casefold() for x in own.labels) != sorted(map(str.casefold, labels)):
                    raise InputError(
                        f"The header {name} of {self.name} runs over {listed(own.labels)}, where "
                        f"the data have {listed(labels)}. Are these files of one aggregation?"
                    )
                values = values.take([places[each.casefold()] for each in labels], axis)
        sizes = [size for size in values.shape if size != 1]
        for kept in (shape, (*shape[:-1], 1))[: 1 + (name in PARAMETERS)]:
            if sizes == [size for size in kept if size != 1]:
                return np.broadcast_to(values.reshape(kept), shape)
        raise InputError(
            f"The header {name} of {self.name} has the size {values.shape}, and should have "
            f"{shape}. Are these files of one aggregation?"
        )

    def _version_6(self) -> dict[str, np.ndarray]:
        goods, header = self.labels["c"], self.headers["VDFM"]
        known = {each.casefold() for each in goods}
        firms = header.sets[1].labels if len(header.sets) > 1 else None
        investors = [each for each in firms or () if each.casefold() not in known] or ["CGDS"]
        self.labels["a"] = (*goods, investors[0])
        arrays = self._arrays(x for x in ARRAYS if x not in {*_NEW_FLOWS, "EVOS", "ESBC", "ETRQ"})
        if arrays["ESBT"][-1].any():
            warn(f"ESBT for {investors[0]} is not used: investors buy in fixed proportions.")
        arrays |= {name.replace("F", "I"): arrays[name][:, -1] for name in _FIRMS}
        arrays |= {name: arrays[name][:, :-1] for name in (*_FIRMS, "EVFB", "EVFP")}
        arrays |= {name: arrays[name][:-1] for name in ("ESBT", "ESBV")}
        del self.labels["a"]
        # A factor pays one rate of income tax, wherever it works.
        kept = share(self._array("EVOA", [self.labels[x] for x in "er"]), arrays["EVFB"].sum(1))
        margins = [goods.index(each) for each in self._margins() if each in goods]
        if len(margins) < len(self.labels["m"]):
            raise InputError(f"The margins of {self.name} must be among its goods. Correct MARG.")
        diagonal = np.eye(len(goods))[..., None]
        return {
            **{name: np.array(value) for name, value in _IMPLIED.items()},
            **arrays,
            "ESBC": arrays["ESBT"],
            "EVOS": arrays["EVFB"] * kept[:, None],
            "MAKS": diagonal * costs(arrays),
            "MAKB": diagonal * sales(arrays, margins),
        }
