"""The gain from each taxed flow, endowment and technology, which a model has with variables=all."""

from __future__ import annotations

from typing import Any

from ...equilibrium.path_model import PathModel
from ...language.expressions import Quantity, reindex, same, total
from .flows import TAXES
from .shocks import over
from .welfare import Pairs, endowments, gain, in_values, savings, taxes

# For each step of each tax.
_BY_FLOW = {
    "prodtax": "qca",
    "pfacttax": "qfe",
    "inctax": "qea",
    "inputtax": "qfd qfm",
    "contax": "qpd qpm",
    "invtax": "qid qim",
    "govtax": "qgd qgm",
    "xtax": "qxs",
    "mtax": "qms",
}
# The part that each one sums, and the sets that it keeps.
_TOTALS = {
    "qo": ("qca", "ar"),
    "qor": ("qca", "r"),
    "qe": ("qea", "er"),
    "qfeer": ("qfe", "er"),
    "qfer": ("qfe", "r"),
    "qmsr": ("qms", "r"),
}
_BY_BUYER = {"qfr": "qf", "qpr": "qp", "qia": "qi", "qgr": "qg"}


def more_welfare(m: PathModel) -> None:
    _by_flow(m)
    _totals(m)
    owned, worn = in_values(m, endowments(m))
    _part(m, "endw", "er", [owned])
    _part(m, "kb", "r", [worn])
    for shifter, pair in savings(m).items():
        name = "tech_af" if shifter == "AFA" else f"tech_{shifter.lower()}"
        _part(m, name, "".join(each.name for each in m[shifter].domain), [pair])
    _sum_of_parts(m)


def _part(m: PathModel, name: str, letters: str, pairs: Pairs) -> None:
    indices, (s, r) = over(m, letters), over(m, "sr")
    value = gain(m, name, *indices, pairs=pairs)
    # The gain from an export tax is summed with the exporter as r.
    m.define(f"CNT{name}", *indices, value=reindex(value, {s: r, r: s}) if name == "qxs" else value)


def _by_flow(m: PathModel) -> None:
    for label, pairs in taxes(m).items():
        letters = "".join(each.name for each in m[TAXES[label].steps[0][0]].domain)
        for name, pair in zip(_BY_FLOW[label].split(), in_values(m, pairs), strict=True):
            _part(m, name, letters, [pair])


def _summed(m: PathModel, name: str, letters: str) -> Any:
    part: Quantity = m[f"CNT{name}"]
    others = [each for each in part.domain if each.name not in letters]
    return total(part, *others) if others else part


def _totals(m: PathModel) -> None:
    c, s, r = over(m, "csr")
    origin = m.set("d", ("domestic", "imported"), "origin")

    for name, (part, letters) in _TOTALS.items():
        m.define(f"CNT{name}", *over(m, letters), value=_summed(m, part, letters))
    for name, part in _BY_BUYER.items():
        parts = zip(origin.labels, (_summed(m, part + x, "r") for x in "dm"), strict=True)
        m.define(f"CNT{name}", r, origin, value=sum(same(origin, x) * each for x, each in parts))
    exports = total(m["CNTqxs"][c, r, s], s)
    m.define("CNTqxsr", r, value=total(exports, c))
    bought = sum(_summed(m, part + x, "cr") for part in _BY_BUYER.values() for x in "dm")
    m.define("CNTalleffcr", c, r, value=bought + exports + _summed(m, "qms", "cr"))


def _sum_of_parts(m: PathModel) -> None:
    """The world's price of trade cancels among the parts, unless a slack creates money."""
    r = m.sets["r"]
    names = ("alleffr", "techr", "totr", "pinv", "endwr", "pop", "dpar")

    uncancelled = gain(m, "created", r, pairs=[(m["CREATED"], m["log_pxwwld"])])
    parts = m.define("EV_ALT", r, value=sum(_summed(m, x, "r") for x in names) - uncancelled)
    m.define("WEV_ALT", value=total(parts, r))
