"""How the capped model responds to region 1's tax, in the slopes of supply and demand.

Utility is linear in x. That is the case in which λ = 1 in (3) agrees with the balance of payments:
x's price stays put, and purchases of x take up any change in income.
"""

from __future__ import annotations

from functools import cache

import sympy

from ...algebra import diff, expand, factor
from ...derivation import Derivation, Formula, Step
from ...elimination import solve_linear
from ...symbols import Named, Smooth, change, partial, variables_of
from . import notation as n
from .notation import BLOC, DIRTY, REGIONS
from .premises import Setup, emitted


def _by_sector(name: str, tex: str) -> dict[tuple[str, int], Named]:
    return {(g, j): Named(f"{name}{g}{j}", f"{tex}^{{{g}{j}}}") for g in DIRTY for j in REGIONS}


SUPPLY, DEMAND = _by_sector("S", "S"), _by_sector("D", "D")
INTENSITY, ABATEMENT = _by_sector("mu", r"\mu"), _by_sector("A", "A")
CROSS, NET_DEMAND, LINK, PERMIT_DEMAND = (
    {j: Named(f"{name}{j}", f"{name}^{{{j}}}") for j in REGIONS} for name in "CNGH"
)
LEAKAGE, FREE_PERMITS = Named("L", "L"), Named("omega", r"\omega")
LEGEND = (
    "Utility is linear in x. In each sector, S is the slope of supply, D the fall in demand with "
    "the good's own price, mu the emissions of one more unit of output, and A the fall in "
    "emissions with the permit price t at given output. C is the rise in demand for z with y's "
    "price: below 0 for complements. omega is the free permits for each unit of y, so that s "
    "moves by omega dt."
)


def moved(expression: sympy.Expr) -> sympy.Expr:
    """The change in a sum of quantities."""
    return expression.xreplace({each: change(each, n.tax(1)) for each in expression.free_symbols})


PRICE, PERMIT = moved(n.price("y")), moved(n.permit_price)


@cache
def _within(j: int) -> dict[sympy.Expr, sympy.Expr]:
    """A region's changes, given those in y's price and the permit's, once its z market clears."""
    agents = Setup().agents(j)
    conditions = {k: v for agent in agents for k, v in agent.conditions().items()}
    unknowns = [each(g, j) for g in DIRTY for each in (n.output, n.emissions, n.consumption)]
    zeros = [*(conditions[each] for each in unknowns), n.output("z", j) - n.consumption("z", j)]
    unknowns.append(n.price("z", j))
    changes = {each: change(each, n.tax(1)) for each in (*unknowns, n.tax(1))}
    changes |= {n.price("y"): PRICE, n.permit_price: PERMIT, n.oba_rate: FREE_PERMITS * PERMIT}
    linear = [sympy.Add(*(partial(zero, k) * v for k, v in changes.items())) for zero in zeros]
    curvatures = {each: _curvature(each, j) for each in sympy.Tuple(*linear).atoms(Smooth)}
    wanted = [changes[each] for each in unknowns]
    solved = solve_linear([each.xreplace(curvatures) for each in linear], wanted, wanted)
    return dict(zip(wanted, solved, strict=True))


def _curvature(second: Smooth, j: int) -> sympy.Expr:
    """A second derivative of cost or utility. The slopes are just another way to write them."""
    for good in DIRTY:
        if n.output(good, j) in variables_of(second):
            by_output = second.by.count(n.output(good, j))
            joint = (-INTENSITY[good, j]) ** by_output / ABATEMENT[good, j]
            return joint + int(by_output == 2) / SUPPLY[good, j]
    slopes = sympy.Matrix([[-DEMAND["y", j], CROSS[j]], [CROSS[j], -DEMAND["z", j]]])
    bought = [n.consumption(good, j) for good in DIRTY]
    return (slopes.adjugate() / slopes.det())[tuple(map(bought.index, second.by))]


@cache
def net_slopes() -> dict[Named, sympy.Expr]:
    """Names for the slopes that are left once each region's market for z has cleared."""
    found = {}
    for j in REGIONS:
        used = _within(j)[moved(n.consumption("y", j))]
        found[NET_DEMAND[j]] = -diff(used, PRICE)
        if j in BLOC:
            found[LINK[j]] = diff(used, PERMIT)
            found[PERMIT_DEMAND[j]] = -_within(j)[moved(n.emissions("z", j))].diff(PERMIT)
    found[LEAKAGE] = moved(emitted(3)).xreplace(_within(3)).diff(PRICE)
    return {name: factor(formula) for name, formula in found.items()}


@cache
def at_given_prices(quantity: sympy.Expr) -> sympy.Expr:
    """Its change, given those in y's price and the permit's, with the net slopes by name."""
    if len(parts := sympy.Add.make_args(quantity)) > 1 and quantity != emitted(3):
        return sympy.Add(*map(at_given_prices, parts))
    whole = moved(quantity).xreplace({k: v for j in REGIONS for k, v in _within(j).items()})
    direct, by_price, by_permit = map(_named, _coefficients(whole))
    return direct + by_price * PRICE + by_permit * PERMIT


def _named(slope: sympy.Expr) -> sympy.Expr:
    slope = factor(slope)
    for name, formula in net_slopes().items():
        if (
            formula.free_symbols == slope.free_symbols
            and (ratio := factor(slope / formula)).is_number
        ):
            return ratio * name
    return slope


@cache
def markets() -> tuple[sympy.Expr, sympy.Expr]:
    """The changes in y's excess supply and in the bloc's emissions, which are both 0."""
    excess = sum(n.output("y", j) - n.consumption("y", j) for j in REGIONS)
    return at_given_prices(excess), at_given_prices(emitted(*BLOC))


@cache
def in_slopes(expression: sympy.Expr, zero: frozenset[sympy.Expr] = frozenset()) -> sympy.Expr:
    """A sum of changes times anything else, as a formula. The net slopes in `zero` are 0."""
    quantities = [each("y", j) for each in (n.output, n.consumption) for j in REGIONS]
    quantities += [n.emissions(good, j) for good in DIRTY for j in BLOC]
    formulas = {moved(each): at_given_prices(each) for each in quantities}
    # Region 3's emissions have a name only for their sum, in which alone they appear.
    formulas[moved(n.emissions("y", 3))] = at_given_prices(emitted(3))
    formulas |= dict.fromkeys([moved(n.emissions("z", 3)), moved(n.price("x"))], sympy.S.Zero)
    whole = expression.xreplace(formulas).xreplace(dict.fromkeys(zero, sympy.S.Zero))
    # Cramer's rule, left as it comes: factoring these would take seconds.
    excess, emissions = (_coefficients(each.xreplace(dict.fromkeys(zero, 0))) for each in markets())
    minors = [
        excess[i] * emissions[j] - excess[j] * emissions[i] for i, j in ((2, 1), (0, 2), (1, 0))
    ]
    return sympy.Add(*map(sympy.Mul, _coefficients(whole), minors)) / minors[0]


@cache
def _coefficients(linear: sympy.Expr) -> tuple[sympy.Expr, ...]:
    """Its constant, and its slopes in the changes of the two prices."""
    direct = linear.xreplace({PRICE: sympy.S.Zero, PERMIT: sympy.S.Zero})
    return direct, diff(linear, PRICE), diff(linear, PERMIT)


def responses(zero: frozenset[sympy.Expr] = frozenset()) -> Derivation:
    """How the price of y and the permit price move, where the net slopes in `zero` are 0."""
    cleared = (sympy.collect(expand(each), [PRICE, PERMIT]) for each in markets())
    steps = (
        Step(
            "Differentiate the first-order conditions, and clear each market for z. Then N is the "
            "fall in demand for y with its price, G its rise with the permit price, H the fall in "
            "z's emissions with the permit price, and L the rise in region 3's with y's price.",
            tuple(Formula(*each) for each in net_slopes().items()),
        ),
        Step(
            "The market for y clears, and the cap binds.",
            tuple(Formula(each, sympy.S.Zero) for each in cleared),
        ),
    )
    whole, name = sympy.denom(in_slopes(PRICE, zero)), Named("Delta", r"\Delta")
    results = {each: in_slopes(each, zero) * whole / name for each in (PRICE, PERMIT)}
    return Derivation("The responses to the tax", steps, {**results, name: whole}, (), LEGEND)
