"""GEMPACK's variables in terms of the model's, for GTAP 7 and, where they map exactly, GTAP 6."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from ....data.gtap.database import Database
from ....data.gtap.layout import SETS
from ....language.contents import Contents
from ..shocks import SHIFTERS, SLACKS


class Part(NamedTuple):
    """Each of the `target`'s sets follows one of the variable's `axes`, or with None is all meant.

    With `only`, it covers just the components whose label on that axis is in that set.
    """

    target: str
    axes: tuple[int | None, ...]
    only: tuple[int, str] | None = None


class Variable(NamedTuple):
    """`gap` says why a component that no part covers is refused. If it is empty, none matters."""

    sets: tuple[str, ...]
    parts: tuple[Part, ...]
    gap: str = ""


# What the standard closure takes as given.
GIVEN = tuple(
    dict.fromkeys(
        each.partition(":")[0]
        for _, listing in (SHIFTERS | SLACKS).values()
        for each in listing.split()
    )
)
# Version 6 has the power of a subsidy where version 7 has that of a tax.
INVERTED = ("to", "tinc", "tx", "txs")
# Variables that have no counterpart, with what comes nearest.
NEAREST = {
    "dtbalr": "DTBALR is a share of the region's income, and has no counterpart. Use del_tbalry, a "
    "share of world income, or del_tbal, in million dollars.",
}
_OWN_SETS = {
    **dict.fromkeys(("qe", "pe", "pefactreal", "pebfactreal"), ("ENDWMS", "REG")),
    "qesf": ("ENDWF", "ACTS", "REG"),
    "atm": ("COMM",),
}
_NO_MATCH = (
    "Version 7 has no exact counterpart of this for cgds, for a factor, or for a good with no "
    "activity of its name. Name only the other elements, as with TRAD_COMM."
)
# Names of version 6 that version 7 does not use for anything else.
_RENAMED = {
    "tp": "tpreg",
    "tf": "tfe",
    "af": "afa",
    "qcgds": "qinv",
    "pcgds": "pinv",
    **{f"{x}{buyer}": f"{x}{buyer}a" for x in "pq" for buyer in "fpg"},
    "qiw": "qmw",
    "piw": "pmw",
    "qiwreg": "qmwreg",
    "dtbal": "del_tbal",
    "dtbali": "del_tbalc",
}
_REUSED = {"pim": "pms", "qim": "qms", "pms": "pmds", "tpd": "tpdall", "tpm": "tpmall"}
_OLD_SET = re.compile("(trad|marg|nmrg|cgds|prod|endw[msc]?|demd|nsav)_comm")
_ONLY_IN_7 = {"qe", "qesf", "tinc", "tpreg", "tfe", "tpdall", "tpmall", "tid", "tim"}
_ONLY_IN_7 |= {"aintsec", "aintreg", "aintall"}


def versions_in(texts: Iterable[str], data: Database) -> set[int]:
    """Those whose own names these texts use."""
    text = " ".join(texts).lower()
    words = set(re.findall(r"\w+", re.sub(r'"[^"]*+"', "", text)))
    supplied = set(re.findall(r'\bqo\s*+\(\s*+"([^"]*+)"', text))
    is_old = (
        any(_OLD_SET.fullmatch(each) or each in _RENAMED for each in words)
        or any(each.lower() in supplied for each in data.factors)
        or re.search(r"\bto\s*+\([^,()]*+,[^,()]*+\)", text)
    )
    is_new = words & {*_ONLY_IN_7, "comm", "acts", "endw", "marg"}
    return {version for version, is_used in ((6, is_old), (7, is_new)) if is_used}


def variables(model: Contents, version: int) -> dict[str, Variable]:
    """Those that a closure may take as given."""
    found = {
        name: Variable(
            _OWN_SETS.get(name, tuple(SETS[index.name] for index in each.indices)),
            (Part(name, tuple(range(len(each.indices)))),),
        )
        for name, each in model.declarations.items()
        if name.islower() and (each.unit == "% change" or name.startswith(("del_", "walras")))
    }
    found["expand"] = Variable(("ENDWC", "REG"), (Part("expand", (1,)),))
    found |= {old: found[new] for old, new in _RENAMED.items()}
    return found if version == 7 else _of_version_6(found)


def _of_version_6(new: dict[str, Variable]) -> dict[str, Variable]:
    found = {name: each for name, each in new.items() if name not in _ONLY_IN_7}
    found |= {old: new[name] for old, name in _REUSED.items()}
    for name, (sets, parts, gap) in found.items():
        if "ACTS" in sets:
            # Investors hire no factors, so what is done to those changes nothing.
            is_idle = name == "tf" or name.startswith(("afe", "ava"))
            sets = tuple("PROD_COMM" if each == "ACTS" else each for each in sets)
            found[name] = Variable(sets, parts, gap or _NO_MATCH * (not is_idle))
    for name, invested in (("tfd", "tid"), ("tfm", "tim")):
        sets, parts, gap = found[name]
        found[name] = Variable(sets, (*parts, Part(invested, (0, 2), (1, "CGDS_COMM"))), gap)
    for name, narrower in (("aoreg", "aoall"), ("afreg", "afall"), ("afcom", "afall")):
        words = f"In version 6, {name} also moves cgds, which version 7 lacks. Use {narrower} "
        found[name] = Variable(found[name].sets, (), words + "for the industries of TRAD_COMM.")

    def supplied(*parts: Part) -> Variable:
        return Variable(("NSAV_COMM", "REG"), parts, _NO_MATCH)

    whole, movable, invested_in = (0, 1), (0, "ENDWMS"), (0, "CGDS_COMM")
    return found | {
        "to": supplied(Part("to", (0, 0, 1)), Part("tinc", (0, None, 1))),
        "qo": supplied(
            Part("qo", whole),
            Part("qe", whole, movable),
            Part("qesf", (0, None, 1), (0, "ENDWF")),
            Part("qinv", (1,), invested_in),
        ),
        "ps": supplied(
            Part("po", whole), Part("pe", whole, movable), Part("pinv", (1,), invested_in)
        ),
        "pm": supplied(Part("pds", whole), Part("pinv", (1,), invested_in)),
        "pfactreal": Variable(
            ("ENDW_COMM", "REG"), (Part("pebfactreal", whole, movable),), _NO_MATCH
        ),
    }
