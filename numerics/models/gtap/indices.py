"""Summary indices. None of them affects the equilibrium.

A price index is Divisia's: its log sums each price's change, at that price's share of the value at
the time, along the path of the shock. A quantity index is the value over the price index.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sympy import Abs, exp, log

from ...equilibrium.path_model import PathModel
from ...language.expressions import Quantity, ratio, same, total
from ...language.nests import ces
from ...language.sets import Index
from .shocks import over


def indices(m: PathModel, investment: str) -> None:
    _exports_and_imports(m)
    _gdp(m)
    _household(m)
    _factors(m)
    _world_investment(m, investment)
    _others(m)


def divisia(
    m: PathModel, name: str, *kept: Index, whole: Any, parts: Iterable[tuple[Any, Any]]
) -> Quantity:
    """Each part is a value and the log of its price."""
    m.notation[f"log_{name.lower()}"] = ("", f"{m.notation[name][1]}, in logs")
    shares = ((value * ratio(1, whole), price) for value, price in parts)
    return m.define(name, *kept, value=exp(m.along(f"log_{name.lower()}", *kept, pairs=shares)))


def grown(m: PathModel, amount: Any) -> Any:
    return ratio(amount, m.at_benchmark(amount), 1)


def split(
    m: PathModel, names: str, *kept: Index, whole: Any, parts: Iterable[tuple[Any, Any]]
) -> None:
    """The indices of a value, of its price and of its quantity."""
    value, price, quantity = names.split()
    growth = m.define(value, *kept, value=grown(m, whole))
    m.define(quantity, *kept, value=growth / divisia(m, price, *kept, whole=whole, parts=parts))


def _exports_and_imports(m: PathModel) -> None:
    mode, c, s, r = over(m, "mcsr")
    shipped, carried = m["VFOB"][c, r, s], total(same(c, mode) * m["VST"], mode)

    sold = m.flow("VXW", c, r, value=total(shipped, s) + carried)
    parts = [(shipped, log(m["PFOB"][c, r, s])), (carried, log(m["PDS"]))]
    split(m, "VXWFOB PXW QXW", c, r, whole=sold, parts=parts)
    bought = m.flow("VMCIF", c, r, value=total(m["VCIF"], s))
    split(m, "VMWCIF PMW QMW", c, r, whole=bought, parts=[(m["VCIF"], log(m["PCIF"]))])

    exports = m.flow("VXWREGION", r, value=total(sold, c))
    imports = m.flow("VMWREGION", r, value=total(bought, c))
    split(m, "VXWREG PSW QXWREG", r, whole=exports, parts=[(sold, m["log_pxw"])])
    split(m, "VMWREG PDW QMWREG", r, whole=imports, parts=[(bought, m["log_pmw"])])
    split(m, "VXWCOM PXWCOM QXWCOM", c, whole=total(sold, r), parts=[(sold, m["log_pxw"])])
    split(m, "VMWCOM PMWCOM QMWCOM", c, whole=total(bought, r), parts=[(bought, m["log_pmw"])])
    split(m, "VXWWLD PXWWLD QXWWLD", whole=total(exports, r), parts=[(exports, m["log_psw"])])
    m.define("PXWREG", r, value=m["PSW"])
    m.define("PMWREG", r, value=m["PDW"])
    m.define("TOT", r, value=m["PSW"] / m["PDW"])
    m.flow("TBAL", r, value=exports - imports)


def _gdp(m: PathModel) -> None:
    c, r = over(m, "cr")

    spent = {x: m.flow(f"V{x}P", c, r, value=m[f"VD{x}P"] + m[f"VM{x}P"]) for x in "PGI"}
    gdp = m.flow("GDP", r, value=total(sum(spent.values()), c) + m["TBAL"])
    parts = [(value, log(m[f"P{x}A"])) for x, value in spent.items()]
    parts += [(m["VXWREGION"], m["log_psw"]), (-m["VMWREGION"], m["log_pdw"])]
    split(m, "VGDP PGDP QGDP", r, whole=gdp, parts=parts)
    m.define("YWLD", value=grown(m, total(m["INCOME"], r)))


def _household(m: PathModel) -> None:
    c, r = over(m, "cr")
    private, bend = total(m["VPP"], c), m["log_lending_bend"]

    divisia(m, "PPRIV", r, whole=private, parts=[(m["VPP"], log(m["PPA"]))])
    saving = m.define("PSAVE", r, value=m["saving_price"] * exp(bend))
    parts = [(private, m["log_ppriv"]), (total(m["VGP"], c), log(m["PGOV"]))]
    parts += [(m["SAVE"], each) for each in price_of_saving(m)]
    divisia(m, "P", r, whole=m["INCOME"], parts=parts)
    m.define("QSAVE", r, value=m["DPSAVE"] * m["POP"] * m["other_spending"] / saving)
    m.define("UP", r, value=m["private"])
    m.define("UG", r, value=m["YG"] / m["POP"] / m["PGOV"])

    # The bend is far too small to matter in the household's choice, but it shows in its utility.
    public, thrift = m["kappa_public"] * m["DPGOV"], m["kappa_saving"] * m["DPSAVE"]
    tastes = m["DPGOV"] ** public * Abs(m["DPSAVE"]) ** thrift
    m.define("U", r, value=m["AU"] * (m["utility"] * tastes * exp(-thrift * bend)) ** m["DPARSUM"])
    m.define("YEV", r, value=m["POP"] * m["equivalent"] * exp(-thrift * bend / m["equivalent_psi"]))
    m.define("DPSUM", r, value=m["kappa_private"] * m["DPPRIV"] + public + thrift)
    m.define("UELAS", r, value=m["other_spending"] * m["POP"] / m["Y"])
    m.define("UEPRIV", r, value=cost_elasticity(m, "budget") / cost_elasticity(m, "budget0"))


def cost_elasticity(m: PathModel, shares: str) -> Any:
    """That of private spending to its utility, at these budget shares."""
    return total(m[shares] * m["INCPAR"], m.sets["c"])


def price_of_saving(m: PathModel) -> list[Any]:
    """The parts of its log."""
    return [log(m["PINV"] * m["PSAVESLACK"]), m["log_lending"]]


def _factors(m: PathModel) -> None:
    e, a, r = over(m, "ear")
    earnings, living = [(m["EVFB"], log(m["PEB"]))], m["PPRIV"]

    m.define("QES", e, a, r, value=m["QFE"])
    m.define("FINCOME", r, value=grown(m, m["VENDWREG"] - m["VDEP"]))
    divisia(m, "PFACTOR", r, whole=m["VENDWREG"], parts=earnings)
    m.define("PFACTREAL", e, a, r, value=m["PES"] / living)
    m.define("PEFACTREAL", e, r, value=m["PE"] / living)
    parts = [*earnings, (-total(m["EVFB"], a), m["log_ppriv"])]
    divisia(m, "PEBFACTREAL", e, r, whole=total(m["EVFB"], a), parts=parts)


def _world_investment(m: PathModel, rule: str) -> None:
    """The global bank sets one of the world's return and its net investment, by its rule."""
    r, net = m.sets["r"], m["NETINV"]
    whole = total(net, r)

    price = divisia(m, "PCGDSWLD", whole=whole, parts=[(net, log(m["PINV"]))])
    m.define("EXPAND", r, value=m["QINV"] / m["KB"])
    if rule == "returns":
        m.define("RORG", value=m["BANK"])
        m.define("GLOBALCGDS", value=grown(m, whole) / price)
    else:
        m.define("GLOBALCGDS", value=m["BANK"])
        divisia(m, "RORG", whole=whole, parts=[(net, log(Abs(m["RORE"])))])


def _others(m: PathModel) -> None:
    mode, c, a, s, r = over(m, "mcasr")

    divisia(m, "PB", a, r, whole=total(m["MAKB"], c), parts=[(m["MAKB"], log(m["PCA"]))])
    m.define("QDS", c, r, value=grown(m, m["sold_at_home"]))
    m.define("COMPVALAD", a, r, value=m["QO"] / m["QGDP"])
    m.define("PR", c, r, value=m["PDS"] / m["PMS"])
    # A route with no freight is given the world's mix of modes, as in GEMPACK.
    used = m["VTWR0"] + total(m["VST0"], r) * ratio(0, total(m["VTWR0"], mode), 1)
    m.define("PTRANS", c, s, r, value=ces({m["PT"] / m["ATMFSD"]: used}, 0, over=mode))
