"""The results, under GEMPACK's names and in its units."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from sympy import Piecewise, exp, sqrt

from ...equilibrium.path_model import PathModel
from ...language.expressions import total
from .flows import PRICED, TAXES
from .notation import CHANGES
from .shocks import SHIFTERS, over
from .slacks import has_slacks

# The rest can be read from a solution by name.
RESULTS = (
    *("qgdp", "EV", "tot", "qinv", "y", "u", "WEV", "vgdp", "pgdp", "up", "pop", "psw", "pdw"),
    *("qsave", "psave", "dpsave", "rore", "rorg", "del_tbal", "del_tbalry", "pfactor"),
    *("CNTalleffr", "CNTtotr", "CNTpinv", "CNTendwr", "CNTtechr", "CNTpop", "CNTdpar"),
    *("qo", "pds", "pms", "qms", "qpa", "pe", "qxw", "qmw", "qxs", "walraslack"),
)


def figures(m: PathModel) -> None:
    levels, flows = _of_empty_routes(m), _flows(m)
    for name in (*CHANGES, *SHIFTERS):
        if name.lower() not in m.declarations:
            in_percent(m, name, levels.get(name, m[name]), flows.get(name))
    _balances(m)
    for name in RESULTS:  # In this order.
        m.declarations[name] = replace(m.declarations.pop(name), is_result=True)


def in_percent(m: PathModel, name: str, level: Any, flow: Any) -> None:
    exists = None if flow is None else flow > 0
    m.define(name.lower(), *m[name].domain, value=100 * (level - 1), where=exists)


def _flows(m: PathModel) -> dict[str, Any]:
    """Where a flow is 0 its quantity has no percentage change, and 0 is reported."""
    c, a, s = over(m, "cas")
    found: dict[str, Any] = {}
    for value, (price, quantity) in PRICED.items():
        if quantity not in ("QXS", "QTMFSD", "KB"):
            own = [price] * (m[price].domain == m[quantity].domain and price not in ("PDS", "PMS"))
            found |= dict.fromkeys([quantity, *own], m[f"{value}0"])
    found |= {f"{x}{buyer}A": m[f"V{buyer}P0"] for x in "PQ" for buyer in "FPGI"}
    found |= dict.fromkeys(["QES", "PFACTREAL"], m["EVOS0"])
    found |= dict.fromkeys(["PE", "PEFACTREAL"], m["VES0"])
    found |= dict.fromkeys(["PO", "QVA", "QINT"], total(m["MAKS0"], c))
    made, imported = total(m["MAKB0"], a), total(m["VMSB0"], s)
    offered = total(m["MAKB0"][c, a, s], a)
    found |= dict.fromkeys(["PFOB", "PCIF", "PMDS"], offered)
    found |= dict.fromkeys(["QXS", "QTMFSD"], offered * imported)
    return found | {"QC": made, "PR": made * imported}


def _of_empty_routes(m: PathModel) -> dict[str, Any]:
    """GEMPACK reports on these too, as though half of the cost of a shipment were freight."""
    more = Piecewise((1, m["VCIF0"] > 0), (sqrt(m["PTRANS"] / m["PFOB"]), True))
    prices = {name: m[name] * more for name in ("PCIF", "PMDS")}
    return prices | {name: m[name] * more ** -m["ESUBM"] for name in ("QXS", "QTMFSD")}


def _investment_over_saving(m: PathModel) -> Any:
    """Where they may differ, GEMPACK sums each change in their gap as a share of investment."""
    invested, saved = (total(m[each], m.sets["r"]) for each in ("NETINV", "SAVE"))
    if not has_slacks(m):
        return invested / saved
    return exp(m.along("log_walraslack", pairs=[(1 / invested, invested - saved)]))


def _balances(m: PathModel) -> None:
    c, r = over(m, "cr")

    def change(name: str, value: Any, *indices: Any, **about: Any) -> None:
        m.define(name, *indices, value=value - m.at_benchmark(value), **about)

    change("del_tbal", m["TBAL"], r)
    change("del_tbalc", m["VXW"] - m["VMCIF"], c, r)
    change("del_tbalry", 100 * m["TBAL"] / total(m["INCOME"], r), r)
    m.define("walraslack", value=100 * (_investment_over_saving(m) - 1))

    raised: dict[str, Any] = {x.revenue: (x.words.lower(), m[x.revenue][r]) for x in TAXES.values()}
    every = sum(revenue for _, revenue in raised.values())
    raised |= {"ttaxr": ("all taxes", every), "indtaxr": ("indirect taxes", every - m["TAXRINC"])}
    for name, (words, revenue) in raised.items():
        about = {"description": f"Change in the revenue from {words}", "unit": "share of income"}
        change(f"del_{name.lower()}", revenue / m["INCOME"], r, **about)
