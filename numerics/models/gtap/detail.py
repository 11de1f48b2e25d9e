"""GEMPACK's remaining indices, which a model has only with variables=all."""

from __future__ import annotations

from sympy import exp, log

from ...equilibrium.path_model import PathModel
from ...language.expressions import ratio, same, total
from .figures import in_percent
from .indices import cost_elasticity, divisia, grown, split
from .notation import MORE_CHANGES
from .shocks import over


def more_indices(m: PathModel) -> None:
    _world_supply(m)
    _world_use(m)
    _aggregates(m)
    _terms_of_trade(m)
    _at_old_prices(m)
    _mean_tastes(m)
    for name in MORE_CHANGES:
        in_percent(m, name, m[name], m["VPP0"] if name == "QPEV" else None)


def _world_supply(m: PathModel) -> None:
    """Sales at home are valued as though they paid the mean tax on exports."""
    c, s, r = over(m, "csr")

    taxed = ratio(total(m["VFOB"][c, r, s], s), total(m["VXSB"][c, r, s], s), 1)
    supplied = m.flow("VOW", c, r, value=m["PDS"] * m["sold_at_home"] * taxed + m["VXW"])
    whole = total(supplied, r)
    price = divisia(m, "PW", c, whole=whole, parts=[(supplied, m["log_pxw"])])
    quantity = divisia(m, "QOW", c, whole=whole, parts=[(supplied, log(m["QC"]))])
    m.define("VALUEW", c, value=price * quantity)


def _world_use(m: PathModel) -> None:
    """As in GTAP 7.0, investment is among the parts, though it is left out of the whole."""
    c, a, r = over(m, "car")
    used = {"F": m["VDFP"] + m["VMFP"], "P": m["VPP"], "G": m["VGP"]}

    whole = m.flow("VWOU", c, value=total(total(used["F"], a) + used["P"] + used["G"], r))
    m.define("VALUEWU", c, value=grown(m, whole))
    for kind in "PQ":
        parts = [(value, log(m[f"{kind}{buyer}A"])) for buyer, value in used.items()]
        parts.append((m["VIP"], log(m[f"{kind}INV"])))
        divisia(m, "PWU" if kind == "P" else "QOWU", c, whole=whole, parts=parts)


def _aggregates(m: PathModel) -> None:
    r = m.sets["r"]

    m.define("QPRIV", r, value=m["YP"] / m["PPRIV"])
    m.define("QGOV", r, value=m["YG"] / m["PGOV"])
    parts = [(m["GDP"], m["log_pgdp"])]
    split(m, "VGDPWLD PGDPWLD QGDPWLD", whole=total(m["GDP"], r), parts=parts)
    invested = m.define("WALRAS_SUP", value=grown(m, total(m["NETINV"], r)))
    m.define("WALRAS_DEM", value=invested / exp(m["log_walraslack"]))


def _terms_of_trade(m: PathModel) -> None:
    """McDougall's (1993) split. Freight counts as an import of its own good."""
    mode, c, s, r = over(m, "mcsr")

    freight = m.flow("VTMD", mode, r, value=total(m["VTWR"], c, s))
    bought = total(m["VFOB"], s) + total(same(c, mode) * freight, mode)
    bought = m.flow("VMWDCRALL", c, r, value=bought)
    parts = [(m["VFOB"], log(m["PFOB"])), (same(c, mode) * freight, log(m["PT"]))]
    divisia(m, "PM_CR", c, r, whole=bought, parts=parts)

    exports, imports = ratio(m["VXW"], m["VXWREGION"]), ratio(bought, total(bought, c))
    for name, share, price, against in (
        ("C1", exports - imports, "pxwcom", "pxwwld"),
        ("C2", exports, "pxw", "pxwcom"),
        ("C3", imports, "pm_cr", "pxwcom"),
    ):
        parts = [(share, m[f"log_{price}"]), (-share, m[f"log_{against}"])]
        divisia(m, f"{name}_CR", c, r, whole=1, parts=parts)
        m.define(f"{name}_R", r, value=exp(total(m[f"log_{name.lower()}_cr"], c)))
    m.define("TOT2", r, value=m["C1_R"] * m["C2_R"] / m["C3_R"])


def _at_old_prices(m: PathModel) -> None:
    """How the household would spend its equivalent income."""
    c, r = over(m, "cr")
    people, budget = m["POP"], m["equivalent_budget"]

    elasticity = m.define("UELASEV", r, value=m["equivalent_other_spending"] / m["equivalent"])
    now = cost_elasticity(m, "equivalent_budget")
    m.define("UEPRIVEV", r, value=now / cost_elasticity(m, "budget0"))
    private = m.define("YPEV", r, value=m["YEV"] * elasticity * m["DPPRIV"] / m["UEPRIVEV"])
    public = m.define("YGEV", r, value=m["YEV"] * elasticity * m["DPGOV"])
    saving = m.define("YSAVEEV", r, value=m["YEV"] * elasticity * m["DPSAVE"])
    m.define("QSAVEEV", r, value=saving)
    m.define("QPEV", c, r, value=private * ratio(budget, m["budget0"], 1))
    m.define("UGEV", r, value=public / people)
    # This differs from 1 only by the bend in the price of saving.
    bent = private / people / m["equivalent_private_spending"]
    m.define("UPEV", r, value=m["equivalent_private"] * bent ** (1 / now))


def _mean_tastes(m: PathModel) -> None:
    """Each shift is weighted by its use's share of income. That for saving may pass through 0."""
    r, others = m.sets["r"], (m["public0"], m["SAVE0"])

    for name, at, whole in (
        ("DPAV", "", m["Y"] / m["POP"]),
        ("DPAVEV", "equivalent_", m["equivalent"]),
    ):
        parts = [(m["private0"] * m[f"{at}private_spending"], log(m["DPPRIV"]))]
        for before, shift in zip(others, ("DPGOV", "DPSAVE"), strict=True):
            parts.append((before * m[f"{at}other_spending"], m[shift]))
        divisia(m, name, r, whole=m["income0"] * whole, parts=parts)
