"""The three-region model under Armington trade, written by hand for CasADi and Ipopt."""

import tomllib
from collections.abc import Callable
from importlib import resources
from typing import Any

import casadi
import numpy as np


def _ces(prices: list[Any], values: Any, sigma: float) -> tuple[Any, list[Any]]:
    """The price index, and each input's quantity for a dollar of benchmark spending."""
    shares = np.array(values, dtype=float) / sum(values)
    used = [(float(s), p) for s, p in zip(shares, prices, strict=True) if s]
    if sigma == 1:
        index = casadi.exp(sum(s * casadi.log(p) for s, p in used))
    else:
        index = sum(s * p ** (1 - sigma) for s, p in used) ** (1 / (1 - sigma))
    return index, [
        float(s) * (index / p) ** sigma if s else 0 for s, p in zip(shares, prices, strict=True)
    ]


def solver(*, warm: bool = False) -> Callable[[float, float, float], float]:
    """A function from the cut, OBA and the first region's tax to the permit price.

    A `warm` one starts from its last solution, with a small barrier.
    """
    data = tomllib.loads(
        (resources.files("walras.numerics.studies.leakage") / "economy.toml").read_text("utf-8")
    )
    flows = np.array([data["flows"][good] for good in "xyz"], dtype=float)
    co2, per_tonne = np.array(data["co2"]), data["fuel_cost"]
    made, spent = flows.sum(axis=2), flows.sum(axis=1)
    x, settings = casadi.SX.sym("x", 36), casadi.SX.sym("settings", 3)
    (cut, oba, tax), unknowns = casadi.vertsplit(settings), iter([*casadi.vertsplit(x), 1])
    t = 100 * next(unknowns)
    level, price = ([[next(unknowns) for _ in range(3)] for _ in "xyz"] for _ in range(2))
    mining, fuel_price, royalty, rent, income, wage = (
        [next(unknowns) for _ in range(3)] for _ in range(6)
    )

    gaps, costs, emitted, earned = [], [], [], []
    for r in range(3):
        burnt = co2[r] * per_tonne[r]
        resource = data["resource_share"][r] * burnt.sum()
        added = np.append(made[:, r] - burnt, burnt.sum() - resource)
        labour = added * data["labour_share"][r]
        factors = [
            _ces([wage[r], rent[r]], pair, 1) for pair in zip(labour, added - labour, strict=True)
        ]
        energy = fuel_price[r] + (r < 2) * t / per_tonne[r]
        nests = [_ces([factors[g][0], energy], [added[g], burnt[g]], 0.5) for g in range(3)]
        nests.append(_ces([factors[3][0], royalty[r]], [added[3], resource], 0.9))
        sizes = [*(level[g][r] * made[g, r] for g in range(3)), mining[r] * burnt.sum()]
        uses = [[size * each for each in nest[1]] for size, nest in zip(sizes, nests, strict=True)]
        costs.append([nest[0] for nest in nests])
        emitted.append([use[1] / per_tonne[r] for use in uses[:3]])
        stocks = labour.sum(), (added - labour).sum()
        earned.append(wage[r] * stocks[0] + rent[r] * stocks[1] + royalty[r] * resource)
        gaps += [costs[r][3] - fuel_price[r], uses[3][1] / resource - 1]
        gaps.append(sum(use[1] for use in uses[:3]) / burnt.sum() - mining[r])
        # Walras' law drops the last region's market for labour.
        for f in (0, 1) if r < 2 else (1,):
            gaps.append(
                sum(use[0] * nest[1][f] for use, nest in zip(uses, factors, strict=True))
                / stocks[f]
                - 1
            )
    gaps.append(sum(emitted[0] + emitted[1]) / co2[:2].sum() - (1 - cut))
    subsidy = (
        oba * t * (emitted[0][1] + emitted[1][1]) / sum(level[1][r] * made[1, r] for r in (0, 1))
    )

    sold = [[0] * 3 for _ in "xyz"]
    for r in range(3):
        duty, others, goods = (r == 0) * tax * subsidy, [s for s in range(3) if s != r], []
        for g in range(3):
            paid, bought = [p + (g == 1) * duty for p in price[g]], flows[g, others, r]
            imports = _ces([paid[s] for s in others], bought, 16) if bought.any() else (1, [0, 0])
            index, (home, abroad) = _ces([paid[r], imports[0]], [flows[g, r, r], bought.sum()], 8)
            goods.append(
                (
                    index,
                    {r: home} | {s: abroad * q for s, q in zip(others, imports[1], strict=True)},
                )
            )
            gaps.append(costs[r][g] - price[g][r] - (g == 1 and r < 2) * subsidy)
        living, wanted = _ces([good[0] for good in goods], spent[:, r], 0.5)
        utility = income[r] * spent[:, r].sum() / living
        for g, s in np.ndindex(3, 3):
            sold[g][s] += utility * wanted[g] * goods[g][1][s]
        policy = (r < 2) * (t * sum(emitted[r]) - subsidy * level[1][r] * made[1, r])
        policy += duty * utility * wanted[1] * sum(goods[1][1].values())
        deficit = price[0][2] * (spent - made)[:, r].sum()
        gaps.append((earned[r] + policy + deficit) / spent[:, r].sum() - income[r])
    gaps += [sold[g][s] / made[g, s] - level[g][s] for g, s in np.ndindex(3, 3)]

    options = {"print_level": 0, "sb": "yes", "tol": 1e-10}
    options |= {"warm_start_init_point": "yes", "mu_init": 1e-8} if warm else {}
    problem = {"x": x, "p": settings, "f": 0, "g": casadi.vertcat(*gaps)}
    ipopt = casadi.nlpsol("equilibrium", "ipopt", problem, {"print_time": False, "ipopt": options})
    start = [0] + [1] * 35

    def permit_price(*chosen: float) -> float:
        nonlocal start
        found = ipopt(x0=start, p=chosen, lbg=0, ubg=0, lbx=0)["x"]
        start = found if warm else start
        return 100 * float(found[0])

    return permit_price
