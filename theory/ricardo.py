"""Eaton and Kortum's trade model, from the Fréchet distribution to the gains from trade."""

from __future__ import annotations

from functools import cache

import sympy

from .derivation import Derivation, Formula, Step
from .symbols import Named


def _positive(names: str) -> list[sympy.Symbol]:
    return sympy.symbols(names, positive=True)


THETA, LABOUR_SHARE, SHARE, INDEX = _positive("theta beta pi_1 P")
# Seller 1 against all the others, who act as one: technology, and cost with delivery.
T1, T2, C1, C2 = _positive("T_1 T_2 c_1 c_2")
C1_HAT, C2_HAT, SHARE_HAT = _positive("chat_1 chat_2 pihat_1")
NEW_SHARE, INDEX_HAT, REAL_WAGE = (
    Named("pi_1'", r"\pi_1'"),
    Named("Phat", r"\hat P"),
    Named("(w/P)hat", r"\widehat{w/P}"),
)


@cache
def frechet() -> Derivation:
    z, price, power, gamma = _positive("z p u g")
    pulls = _positive("phi_1 phi_2")
    efficiency = sympy.exp(-T1 * z**-THETA)
    dearer = [
        sympy.simplify(efficiency.subs({T1: technology, z: cost / price}))
        for technology, cost in ((T1, C1), (T2, C2))
    ]
    # In u = p^θ each price is exponential, which sympy can integrate.
    rates = [sympy.simplify(-sympy.log(each) / price**THETA) for each in dearer]
    beats = [sympy.exp(-pull * power) for pull in pulls]
    wins = sympy.cancel(sympy.integrate(-beats[0].diff(power) * beats[1], (power, 0, sympy.oo)))
    lowest = sympy.powsimp(-(beats[0] * beats[1]).diff(power))
    whole = sympy.Symbol("Phi", positive=True)
    density = sympy.simplify(lowest.subs(pulls[1], whole - pulls[0]))
    moment = sympy.simplify(sympy.integrate(power ** (gamma - 1) * density, (power, 0, sympy.oo)))
    powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(moment))
    index = sympy.Mul(
        *(base ** sympy.cancel(power / THETA / (gamma - 1)) for base, power in powers)
    )
    named = dict(zip(pulls, rates, strict=True))
    chance = sympy.Function("Pr")
    steps = (
        Step(
            "Efficiency in each variety is Fréchet.",
            (Formula(chance(sympy.Symbol("Z_1") <= z), efficiency),),
        ),
        Step(
            "A price is cost over efficiency.",
            (
                Formula(chance(sympy.Symbol("p_1") > price), dearer[0]),
                *(Formula(*each) for each in named.items()),
            ),
        ),
        Step(
            "Seller 1 wins a variety when the others are dearer. Integrate over its price.",
            (Formula(SHARE, wins),),
        ),
        Step(
            "Buyers pay the lowest price. Take the CES mean of it over varieties.",
            (Formula(whole, sum(pulls)), Formula(INDEX ** (THETA * (gamma - 1)), moment)),
        ),
    )
    results = {SHARE: wins.subs(named), INDEX: index.subs(whole, sum(rates))}
    notation = (
        "Seller 1 competes with all others as seller 2. c is cost with delivery, and g is "
        "1 + (1 - sigma)/theta, where sigma is the elasticity between varieties."
    )
    return Derivation("Trade shares and the price index", steps, results, notation=notation)


@cache
def in_changes() -> Derivation:
    levels = frechet().results
    (technology,) = sympy.solve(levels[SHARE] - SHARE, T2)
    moved = {C1: C1 * C1_HAT, C2: C2 * C2_HAT}

    def observed(formula: sympy.Expr) -> sympy.Expr:
        return sympy.factor(sympy.expand_power_base(formula.subs(T2, technology)))

    ratio = levels[INDEX].subs(moved, simultaneous=True) / levels[INDEX]
    powered = sympy.expand(observed(sympy.powdenest(ratio**-THETA, force=True)))
    steps = (
        Step(
            "Multiply each cost by its change.",
            tuple(Formula(Named(f"{k}'", f"{k}'"), v) for k, v in moved.items()),
        ),
        Step(
            "Today's share reveals the technology, which then drops out.",
            (Formula(T2, technology),),
        ),
    )
    weighted = sympy.simplify(observed(levels[SHARE].subs(moved, simultaneous=True)) * powered)
    powered = sympy.collect(powered, C2_HAT**-THETA)
    results = {INDEX_HAT: powered ** (-1 / THETA), NEW_SHARE: weighted / powered}
    return Derivation(
        "The same in changes, equations (30) and (31)",
        steps,
        results,
        notation="A hat is a new value over the old one.",
    )


@cache
def gains_from_trade() -> Derivation:
    """Seller 1 is the home country, in a world with one sector."""
    changes, (wage, index, rival) = in_changes().results, _positive("what Phat x")
    as_rival = {C2_HAT: rival ** (-1 / THETA)}
    powered = sympy.powdenest((changes[INDEX_HAT] ** -THETA).subs(as_rival), force=True)
    (abroad,) = sympy.solve(powered - index**-THETA, rival)
    home = sympy.simplify(
        sympy.powdenest(changes[NEW_SHARE].subs(as_rival), force=True).subs(rival, abroad) / SHARE
    )
    cost = wage**LABOUR_SHARE * index ** (1 - LABOUR_SHARE)
    gap = sympy.expand_log(sympy.log(home.subs(C1_HAT, cost) / SHARE_HAT), force=True)
    (in_logs,) = sympy.solve(gap, sympy.log(wage))
    result = sympy.powdenest(sympy.exp(sympy.expand(in_logs - sympy.log(index))), force=True)
    steps = (
        Step(
            "The price index reveals foreign costs, so the home share needs only home prices.",
            (Formula(SHARE_HAT, home),),
        ),
        Step("Goods are made from labour and from goods.", (Formula(C1_HAT, cost),)),
    )
    return Derivation(
        "The gains from trade",
        steps,
        {REAL_WAGE: sympy.simplify(result)},
        notation="beta is labour's share of cost.",
    )
