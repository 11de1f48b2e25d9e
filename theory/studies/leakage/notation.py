"""The symbols of Section 2. Regions are 1, 2 and 3; a bar marks consumption."""

from __future__ import annotations

from ...symbols import Named

REGIONS = (1, 2, 3)
BLOC = (1, 2)
GOODS = ("x", "y", "z")
TRADED = ("x", "y")
DIRTY = ("y", "z")

LEGEND = (
    "Regions 1 and 2 share a cap E, and region 1 sets the tax v on consuming y. x, y and z are "
    "outputs, and a bar marks consumption. p is a price, e emissions, t the permit price, s the "
    "OBA rate and tau the value of emissions. u is utility and c cost; a subscript marks a "
    "partial derivative."
)
BILATERAL = " x12 is what region 1 buys of region 2's x."
NUMERICAL = " lambda is the marginal utility of income, B a trade deficit and F factor income."

permit_price = Named("t", "t")
oba_rate = Named("s", "s")
border_rate = Named("b", "b")
valuation = Named("tau", r"\tau")
cap = Named("E", r"\bar{E}")


def output(good: str, region: int) -> Named:
    return Named(f"{good}{region}", f"{good}^{{{region}}}")


def consumption(good: str, region: int) -> Named:
    return Named(f"{good}bar{region}", rf"\bar{{{good}}}^{{{region}}}")


def purchase(good: str, buyer: int, origin: int) -> Named:
    return Named(f"{good}{buyer}{origin}", f"{good}^{{{buyer}{origin}}}")


def price(good: str, region: int | None = None) -> Named:
    """A region's producer price; the world's, with no region."""
    return Named(f"p{good}{region or ''}", f"p^{{{good}{region or ''}}}")


def emissions(good: str, region: int) -> Named:
    return Named(f"e{good}{region}", f"e^{{{good}{region}}}")


def tax(region: int) -> Named:
    return Named(f"v{region}", f"v^{{{region}}}")


def permits_owned(region: int) -> Named:
    return Named(f"E{region}", rf"\bar{{E}}^{{{region}}}")


def deficit(region: int) -> Named:
    return Named(f"B{region}", f"B^{{{region}}}")


def endowment(region: int) -> Named:
    return Named(f"F{region}", f"F^{{{region}}}")


def utility_of_income(region: int) -> Named:
    return Named(f"lambda{region}", rf"\lambda^{{{region}}}")
