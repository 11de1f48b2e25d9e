"""The equations of Corong, Hertel, McDougall, Tsigas and van der Mensbrugghe (2017), in levels.

Activity a in region r makes commodities c from commodities and factors e. Source s ships to r by
modes m. Names are GEMPACK's, and `notation.py` has them in words. Every price and quantity is a
ratio to the benchmark, so its log is the paper's variable.
"""

from __future__ import annotations

from typing import Any

from sympy import Piecewise, exp, log

from ...data.gtap.database import Database
from ...data.gtap.layout import BUYERS, FLOWS
from ...equilibrium.path_model import PathModel
from ...language.expressions import equal, ratio, same, total
from ...language.nests import ces, cet
from ..world.factors import factor_price, mobile_market, sluggish_market
from ..world.freight import pool_price
from ..world.household import Household, Uses, global_bank, saved
from .flows import TAXES, revenues, values
from .shocks import elasticities, over, shifters
from .slacks import leaks, slack

_SETS = {"m": "margin", "e": "factor", "c": "good", "a": "activity", "s": "source", "r": "region"}


def write(m: PathModel, data: Database, investment: str, with_slacks: bool) -> None:
    _database(m, data)
    shifters(m, with_slacks)
    elasticities(m, data)
    _unknowns(m)
    _factor_prices(m)
    _import_prices(m)
    for buyer in BUYERS:
        _buyers_prices(m, buyer)
    _firms(m)
    _commodity_supply(m)
    _factor_markets(m)
    _investment(m, data.capital, investment)
    _regional_household(m)
    for buyer in BUYERS:
        _sourcing(m, buyer)
    _trade(m)
    _goods_markets(m)
    values(m)
    revenues(m)
    if with_slacks:
        leaks(m)
    _income(m)
    m.is_balanced = True


def _demand(whole: Any, relative_price: Any, elasticity: Any, productivity: Any = 1) -> Any:
    """For one input of a CES nest. With a negative elasticity, the supply from a CET."""
    return whole / productivity * (relative_price / productivity) ** -elasticity


def _database(m: PathModel, data: Database) -> None:
    for letter, words in _SETS.items():
        m.set(letter, data.labels[letter], words)
    for name, (letters, words) in FLOWS.items():
        words += ", in the benchmark"
        m.data(f"{name}0", *over(m, letters), value=data[name], description=words)
    e, c, a, r = over(m, "ecar")
    m.data("DPARSUM", r, value=data["DPSM"], description="Sum of the weights in utility")
    for kind in ("mobile", "fixed"):
        m.data(f"is_{kind}", e, value=[float(each == kind) for each in data.factors.values()])

    for name, indices, value in (
        ("VFP", (c, a, r), m["VDFP0"] + m["VMFP0"]),
        *((f"V{x}P", (c, r), m[f"VD{x}P0"] + m[f"VM{x}P0"]) for x in "PGI"),
        ("VVA", (a, r), total(m["EVFP0"], e)),
        ("VINT", (a, r), total(m["VDFP0"] + m["VMFP0"], c)),
        ("VES", (e, r), total(m["EVOS0"], a)),
        ("REGINV", (r,), total(m["VDIP0"] + m["VMIP0"], c)),
    ):
        words = f"{m.notation[name][1]}, in the benchmark"
        m.define(f"{name}0", *indices, value=value, description=words)
    m.define("income0", r, value=total(m["VPP0"] + m["VGP0"], c) + m["SAVE0"])


def _unknowns(m: PathModel) -> None:
    """What the data lack stays at 1, and has no equation."""
    e, c, a, s, r = over(m, "ecasr")
    made, imported = total(m["MAKB0"], a), total(m["VMSB0"], s)

    for name, indices, exists in (
        ("PDS", (c, r), made),
        ("QO", (a, r), total(m["MAKS0"], c)),
        ("PMS", (c, r), imported),
        ("QMS", (c, r), imported),
        ("PREMIUM", (c, a, r), m["ESUBQ"] * m["MAKB0"] * (made - m["MAKB0"])),
        ("Y", (r,), None),
    ):
        m.variable(name, *indices, positive=True, start=1, where=exists)
    factor_price(m, "WAGE", e, r, owned=m["VES0"] * m["is_mobile"])
    factor_price(m, "RENT", e, a, r, owned=m["EVOS0"] * (1 - m["is_mobile"]))
    m.variable("BANK", start=1)
    # Not in logs, so that a shock that would drive it below 0 can be told so.
    invested = m.variable("QINV", r, start=1, where=m["REGINV0"])
    remedy = "Try a smaller shock, a higher RORFLEX, or investment=shares."
    m.require(invested > 0, f"The region's investment would fall below 0. {remedy}")


def _factor_prices(m: PathModel) -> None:
    e, a, r = over(m, "ear")

    earned = m.define("PES", e, a, r, value=_by_mobility(m, m["WAGE"], m["RENT"]))
    basic = m.define("PEB", e, a, r, value=earned * m["TINC"])
    m.define("PFE", e, a, r, value=basic * m["TFE"])


def _by_mobility(m: PathModel, mobile: Any, otherwise: Any) -> Any:
    return m["is_mobile"] * mobile + (1 - m["is_mobile"]) * otherwise


def _import_prices(m: PathModel) -> None:
    """A shipment pays an export tax, freight in fixed proportions, and a tariff."""
    mode, c, s, r = over(m, "mcsr")

    carriers = pool_price(m["PDS"][mode, r], m["VST0"], r, elasticity=m["ESUBS"])
    transport = m.define("PT", mode, value=carriers)
    fob = m.define("PFOB", c, s, r, value=m["PDS"][c, s] * m["TXS"])
    freight = total(ratio(m["VTWR0"], m["VCIF0"]) * transport / m["ATMFSD"], mode)
    cif = m.define("PCIF", c, s, r, value=ratio(m["VFOB0"], m["VCIF0"], 1) * fob + freight)
    landed = m.define("PMDS", c, s, r, value=cif * m["TMS"])
    sources = ces({landed / m["AMS"]: m["VMSB0"]}, m["ESUBM"], over=s)
    m.equation("Price of imports", equal(m["PMS"], sources), complements=m["PMS"])


def _buyers_prices(m: PathModel, x: str) -> None:
    """Each buyer x has its own taxes, and its own mix of home goods and imports."""
    indices = m[f"VD{x}P0"].domain

    home = m.define(f"P{x}D", *indices, value=m["PDS"] * m[f"T{x}D"])
    imported = m.define(f"P{x}M", *indices, value=m["PMS"] * m[f"T{x}M"])
    mix = ces({home: m[f"VD{x}P0"], imported: m[f"VM{x}P0"]}, m["ESUBD"])
    m.define(f"P{x}A", *indices, value=mix)


def _sourcing(m: PathModel, x: str) -> None:
    for origin in "DM":
        bought = _demand(m[f"Q{x}A"], m[f"P{x}{origin}"] / m[f"P{x}A"], m["ESUBD"])
        m.define(f"Q{x}{origin}", *m[f"VD{x}P0"].domain, value=bought)


def _firms(m: PathModel) -> None:
    """Output is a CES of value added and inputs, each of which is a CES too."""
    e, c, a, r = over(m, "ecar")

    pva = m.define("PVA", a, r, value=ces({m["PFE"] / m["AFE"]: m["EVFP0"]}, m["ESUBVA"], over=e))
    pint = m.define("PINT", a, r, value=ces({m["PFA"] / m["AFA"]: m["VFP0"]}, m["ESUBC"], over=c))
    bundle = ces({pva / m["AVA"]: m["VVA0"], pint / m["AINT"]: m["VINT0"]}, m["ESUBT"])
    cost = m.define("PO", a, r, value=bundle / m["AO"] * slack(m, "PROFITSLACK"))

    scale, price = m["QO"] / m["AO"], cost * m["AO"]
    qva = m.define("QVA", a, r, value=_demand(scale, pva / price, m["ESUBT"], m["AVA"]))
    qint = m.define("QINT", a, r, value=_demand(scale, pint / price, m["ESUBT"], m["AINT"]))
    m.define("QFE", e, a, r, value=_demand(qva, m["PFE"] / pva, m["ESUBVA"], m["AFE"]))
    m.define("QFA", c, a, r, value=_demand(qint, m["PFA"] / pint, m["ESUBC"], m["AFA"]))


def _commodity_supply(m: PathModel) -> None:
    """An activity's outputs are a CET. A good's makers are perfect substitutes if ESUBQ is 0."""
    c, a, r = over(m, "car")

    basic = m.define("PCA", c, a, r, value=m["PDS"] * m["PREMIUM"])
    received = m.define("PS", c, a, r, value=basic / m["TO"])
    revenue = cet({received: m["MAKS0"]}, -m["ETRAQ"], over=c)
    m.equation("Zero profit", equal(m["PO"], revenue), complements=m["QO"])
    made = m.define("QCA", c, a, r, value=_demand(m["QO"], received / revenue, m["ETRAQ"]))
    # A CES of quantities has the form of a price index with the inverse elasticity.
    supply = m.define("QC", c, r, value=ces({made: m["MAKB0"]}, m["ESUBQ"], over=a))
    premium = (made / supply) ** -m["ESUBQ"]
    m.equation("Demand for each maker", equal(m["PREMIUM"], premium), complements=m["PREMIUM"])


def _factor_markets(m: PathModel) -> None:
    """A fixed factor is a sluggish one that cannot move, and has a supply in each activity."""
    e, a, r = over(m, "ear")
    hired, offered, is_fixed = m["EVOS0"] * m["QFE"], m["QE"] / m["ENDWSLACK"], m["is_fixed"]

    mobile_market(m, "Mobile factors", m["WAGE"], supply=m["VES0"] * offered, demand=hired)
    sluggish_market(
        m,
        "Sluggish and fixed factors",
        m["RENT"],
        supply=m["VES0"] * (is_fixed * m["QESF"] + (1 - is_fixed) * offered),
        demand=hired,
        before=m["EVOS0"],
        elasticity=-m["ETRAE"] * (1 - is_fixed),
        over=a,
    )
    m.define("PE", e, r, value=_by_mobility(m, m["WAGE"], m["mean_RENT"]))


def _investment(m: PathModel, capital: str, rule: str) -> None:
    """The global bank equates changes in expected returns, or keeps each region's share."""
    c, r = over(m, "cr")
    invested, worn, earned = m["REGINV0"], m["VDEP0"], m["VES0"][capital, r]

    price = m.define("PINV", r, value=ces({m["PIA"]: m["VIP0"]}, 0, over=c))
    m.define("QIA", c, r, value=m["QINV"])
    start = m.define("KB", r, value=m["QE"][capital, r])
    stock = (m["VKB0"] - worn) * start + invested * m["QINV"]
    end = m.define("KE", r, value=ratio(stock, m["VKB0"] - worn + invested, 1))
    rental = m.define("RENTAL", r, value=m["PE"][capital, r])
    current = m.define("RORC", r, value=ratio(earned * rental / price - worn, earned - worn, 1))
    expected = m.define("RORE", r, value=current * (end / start) ** -m["RORFLEX"])

    common = m["BANK"] * m["CGDSLACK"]
    if rule == "returns":
        m.equation("Equal returns", equal(expected, common), complements=m["QINV"])
    else:
        shares = equal(invested * m["QINV"], worn * start + (invested - worn) * common)
        m.equation("Shares of net investment", shares, complements=m["QINV"])
    m.flow("NETINV", r, value=price * (invested * m["QINV"] - worn * start))


def _regional_household(m: PathModel) -> None:
    c, r = over(m, "cr")
    people, shifts = m["POP"], Uses(m["DPPRIV"], m["DPGOV"], m["DPSAVE"])

    household = Household(m, c, m["SUBPAR"], m["INCPAR"], shifts)
    household.calibrate(m["VPP0"], m["VGP0"])
    public = m.define("PGOV", r, value=ces({m["PGA"]: m["VGP0"]}, m["ESUBG"], over=c))
    # The price of saving is that of investment at home, but for the part that flows abroad.
    words = "Price of saving, with its index measured between the two ends"
    saving = m.variable("saving_price", r, positive=True, description=words)
    household.choose(m["Y"] / people, Uses(m["PPA"], public, saving))
    m.flow("SAVE", r, value=shifts.saving * saved(m, people))
    borrowed = (m["NETINV"] - m["SAVE"]) / total(m["NETINV"], r)
    m.along("log_lending", pairs=[(borrowed, log(m["PINV"]))])
    price = m["PINV"] * m["PSAVESLACK"] * exp(m.between_ends("log_lending"))
    m.equation("Price of saving", equal(saving, price), complements=saving)

    private = m.define("YP", r, value=people * m["private_spending"])
    is_unused = Piecewise((0, m["budget0"] > 0), (1, True))
    share = m["budget"] * ratio(1, m["budget0"]) + is_unused
    m.define("QPA", c, r, value=private * share / m["PPA"])
    government = m.define("YG", r, value=shifts.public * people * m["other_spending"])
    m.define("QGA", c, r, value=_demand(government / public, m["PGA"] / public, m["ESUBG"]))


def _used(m: PathModel, origin: str) -> Any:
    """What all buyers take of a home good (D) or of its imports (M), at the benchmark's prices."""
    firms, *others = (m[f"V{origin}{x}B0"] * m[f"Q{x}{origin}"] for x in BUYERS)
    return total(firms, m.sets["a"]) + sum(others)


def _trade(m: PathModel) -> None:
    mode, c, s, r = over(m, "mcsr")

    imports = equal(total(m["VMSB0"], s) * m["QMS"], _used(m, "M"))
    m.equation("Demand for imports", imports, complements=m["QMS"])
    shipped = _demand(m["QMS"], m["PMDS"] / m["PMS"], m["ESUBM"], m["AMS"])
    shipped = m.define("QXS", c, s, r, value=shipped)
    m.define("QTMFSD", mode, c, s, r, value=shipped / m["ATMFSD"])
    carried = total(m["VTWR0"] / m["ATMFSD"] * shipped, c, s, r)
    carried = m.define("QTM", mode, value=ratio(carried, total(m["VTWR0"], c, s, r), 1))
    m.define("QST", mode, r, value=_demand(carried, m["PDS"][mode, r] / m["PT"], m["ESUBS"]))


def _goods_markets(m: PathModel) -> None:
    mode, c, a, s, r = over(m, "mcasr")

    words = "Exports, at the benchmark's prices"
    exports = m.define("exported", c, s, value=total(m["VXSB0"] * m["QXS"], r), description=words)
    home = m.flow("sold_at_home", c, r, value=_used(m, "D"))
    sold = home + exports[c, r] + total(same(c, mode) * m["VST0"] * m["QST"], mode)
    offered = total(m["MAKB0"], a) * m["QC"] / slack(m, "TRADSLACK")
    m.equation("Goods market", equal(offered, sold), complements=m["PDS"])


def _income(m: PathModel) -> None:
    """Every tax returns to the region's household. The numeraire is the world's factor prices."""
    e, a, r = over(m, "ear")

    taxes = sum(m[tax.revenue][r] for tax in TAXES.values())
    income = m.flow("INCOME", r, value=m["income0"] * m["Y"])
    receipts = total(m["EVOS"], e, a) - m["VDEP"] + taxes + slack(m, "UNEARNED", otherwise=0)
    m.equation("Income", equal(income, receipts), complements=m["Y"])

    earned = m.flow("VENDWREG", r, value=total(m["EVFB"], e, a))
    level = m.along("log_pfactwld", pairs=[(m["EVFB"] / total(earned, r), log(m["PEB"]))])
    invested = m.flow("REGINV", r, value=m["REGINV0"] * m["PINV"] * m["QINV"])
    numeraire = {"price": exp(level), "value": m["PFACTWLD"]}
    saving = m["SAVE"] - slack(m, "CREATED", otherwise=0)
    global_bank(m, saving=saving, worn=m["VDEP"], invested=invested, **numeraire)
