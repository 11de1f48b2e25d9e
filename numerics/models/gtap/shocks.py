"""The settings: GEMPACK's exogenous variables, in percent, and the elasticities."""

from __future__ import annotations

from math import prod
from typing import Any

from ...data.gtap.database import Database
from ...data.gtap.embedded import is_assumed
from ...data.gtap.layout import BUYERS, PARAMETERS
from ...equilibrium.path_model import PathModel
from ...language.sets import Index
from .notation import PERCENT

# Each level is the product of its shifters. The letters after a shifter's name are its sets.
# The power of a tax is 1 plus its rate.
SHIFTERS = {
    "TMS": ("Power of the tariff", "tm:cr tms:csr"),
    "TXS": ("Power of the export tax", "tx:cs txs:csr"),
    "TO": ("Power of the tax on output", "to:car"),
    "TFE": ("Power of the tax on hiring a factor", "tfe:ear"),
    "TINC": ("Power of the tax on a factor's income", "tinc:ear"),
    **{
        f"T{buyer}{origin}": (
            f"Power of the tax on {goods} bought by {who}",
            {"F": "{}:car", "P": "{}all:cr tpreg:r"}.get(buyer, "{}:cr").format(
                f"t{buyer}{origin}".lower()
            ),
        )
        for buyer, who in BUYERS.items()
        for origin, goods in (("D", "home goods"), ("M", "imports"))
    },
    "AO": ("Productivity of all inputs", "aosec:a aoreg:r aoall:ar"),
    "AVA": ("Productivity of value added", "avasec:a avareg:r avaall:ar"),
    "AINT": ("Productivity of all inputs of goods", "aintsec:a aintreg:r aintall:ar"),
    "AFA": ("Productivity of an input", "afcom:c afsec:a afreg:r afall:car"),
    "AFE": ("Productivity of a factor", "afecom:e afesec:a afereg:r afeall:ear"),
    "AMS": ("Share of a shipment that is of use on arrival", "ams:csr"),
    "ATMFSD": ("Productivity of freight", "atm:m atf:c ats:s atd:r atall:mcsr"),
    "QE": ("Supply of a mobile or sluggish factor", "qe:er"),
    "QESF": ("Supply of a fixed factor", "qesf:ear"),
    "POP": ("Population", "pop:r"),
    "AU": ("Utility from the same spending", "au:r"),
    "DPPRIV": ("Weight of private spending in utility", "dppriv:r"),
    "DPGOV": ("Weight of government in utility", "dpgov:r"),
    "DPSAVE": ("Weight of saving in utility", "dpsave:r"),
    "ENDWSLACK": ("A factor's supply over its use", "endwslack:er"),
    "CGDSLACK": ("Premium in the global bank's rule", "cgdslack:r"),
    "PSAVESLACK": ("Premium on the price of saving", "psaveslack:r"),
    "PFACTWLD": ("World factor prices, the numeraire", "pfactwld:"),
}
# These break Walras' law, so a model has them only if it is asked to.
SLACKS = {
    "PROFITSLACK": ("An activity's price over its cost", "profitslack:ar"),
    "INCOMESLACK": ("Growth of income beyond what is earned", "incomeslack:r"),
    "TRADSLACK": ("A good's supply over its sales", "tradslack:cr"),
}
# The headers of the parameters, by the names that the equations give them.
ELASTICITIES = {
    "ESUBT": "ESBT",
    "ESUBC": "ESBC",
    "ESUBVA": "ESBV",
    "ETRAQ": "ETRQ",
    "ESUBQ": "ESBQ",
    "ESUBD": "ESBD",
    "ESUBM": "ESBM",
    "ESUBG": "ESBG",
    "ESUBS": "ESBS",
    "ETRAE": "ETRE",
    "INCPAR": "INCP",
    "SUBPAR": "SUBP",
    "RORFLEX": "RFLX",
}


def over(m: PathModel, letters: str) -> list[Index]:
    return [m.sets[each] for each in letters]


def shifters(m: PathModel, with_slacks: bool) -> None:
    words = "Power of every tariff, 1 + t"
    m.parameter(
        "tariff_power", value=1, above=0, span=(0.8, 1.5), description=words, unit="multiple"
    )
    for level, (words, listing) in (SHIFTERS | SLACKS if with_slacks else SHIFTERS).items():
        parts = dict(each.split(":") for each in listing.split())
        for name, letters in parts.items():
            if name not in m.declarations:
                _shifter(m, name, over(m, letters), words, is_alone=len(parts) == 1)
        value = prod(1 + m[name] / 100 for name in parts)
        value *= m["tariff_power"] if level == "TMS" else 1
        indices = over(m, max(parts.values(), key=len))
        m.define(level, *indices, value=value, description=words, unit="multiple")
        m.notation.setdefault(level.lower(), ("", words, PERCENT))


def _shifter(m: PathModel, name: str, indices: list[Index], words: str, is_alone: bool) -> None:
    if name == "tpreg":
        words = "Power of every tax on households' purchases"
    elif not is_alone:
        words += f", by {' and '.join(each.description for each in indices)}"
    # Saving may change its sign.
    limits: dict[str, Any] = {} if name == "dpsave" else {"above": -100.0}
    m.parameter(name, *indices, value=0, span=(-25, 50), description=words, unit=PERCENT, **limits)


def elasticities(m: PathModel, data: Database) -> None:
    """They are not shocks: a new value holds along the whole path."""
    for name, header in ELASTICITIES.items():
        (letters, words), values = PARAMETERS[header], data[header]
        words += ", assumed" * is_assumed(data)
        limit = "at_most" if header.startswith("ETR") else "at_least"
        limits: dict[str, Any] = {} if header in ("INCP", "SUBP") else {limit: 0.0}
        m.parameter(name, *over(m, letters), value=values, description=words, **limits)
        m.steady.append(name)
