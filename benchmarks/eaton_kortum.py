"""A generated Eaton-Kortum economy with input-output links, in the language and by hand."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.optimize import newton_krylov

import walras
from walras import ces, equal, same, total


class World(NamedTuple):
    """A balanced benchmark. Axes: s origin, r destination, k input, j sector."""

    trade: np.ndarray  # [s, r, j]
    inputs: np.ndarray  # [r, k, j]
    labour: np.ndarray  # [r, j]
    final: np.ndarray  # [r, j]
    theta: np.ndarray  # [j]


def generate(regions: int, sectors: int, seed: int = 0) -> World:
    """Regions of very unequal size, with gravity and home bias in trade."""
    random = np.random.default_rng(seed)
    size = random.lognormal(0, 1.5, regions)
    place = random.random((regions, 2))
    distance = np.linalg.norm(place[:, None] - place, axis=2) + 0.05
    pull = (size[:, None] / distance)[..., None] * random.lognormal(
        0, 1, (regions, regions, sectors)
    )
    home = np.eye(regions)[..., None]
    stays = random.uniform(0.4, 0.9, (regions, sectors))
    shares = home * stays + (1 - stays) * pull * (1 - home) / (pull * (1 - home)).sum(axis=0)
    labour = random.uniform(0.3, 0.6, (regions, sectors))
    mix = random.dirichlet(np.full(sectors, 0.5), (regions, sectors)).transpose(0, 2, 1)
    mix *= (1 - labour)[:, None]
    tastes = random.dirichlet(np.full(sectors, 2.0), regions)
    spending = size[:, None] * tastes
    for _ in range(5000):  # Trade balances in the limit, so that any shock has an equilibrium.
        output = np.einsum("srj,rj->sj", shares, spending)
        final = tastes * (labour * output).sum(axis=1)[:, None]
        before, spending = spending, np.einsum("rkj,rj->rk", mix, output) + final
        if np.abs(spending / before - 1).max() < 1e-14:
            break
    theta = random.uniform(3, 10, sectors)
    return World(shares * spending, mix * output[:, None], labour * output, final, theta)


def build(world: World) -> walras.Model:
    m = walras.Model("Eaton-Kortum")
    r = m.set("r", range(len(world.labour)), "region")
    j = m.set("j", range(len(world.theta)), "sector")
    s, k = r.alias("s"), j.alias("k")
    trade = m.data("trade", s, r, j, value=world.trade)
    inputs = m.data("inputs", r, k, j, value=world.inputs)
    labour = m.data("labour", r, j, value=world.labour)
    final = m.data("final", r, j, value=world.final)
    theta = m.parameter("theta", j, value=world.theta)
    shock = m.parameter("trade_cost", value=0)

    wage = m.variable("wage", r, positive=True)
    price = m.variable("price", r, j, positive=True)
    spending = m.variable("spending", r, j, start=total(trade, s))

    cost = m.define("cost", r, j, value=ces({wage: labour, price[r, k]: inputs}, 1, over=k))
    delivered = cost[s, j] * (1 + shock * (1 - same(s, r)))
    index = m.define("index", r, j, value=ces({delivered: trade}, 1 + theta, over=s))
    sales = spending / index * delivered * m.demand(index, delivered)
    output = m.define("output", s, j, value=total(sales, r))[r, j] / cost
    living = m.define("living", r, value=ces({price: final}, 1, over=j))
    income = wage * total(labour, j)
    bought = total(output * m.demand(cost, price[r, k]), j)
    bought += income / living * m.demand(living, price[r, k])

    m.equation("Price index", equal(price, index), complements=price)
    m.equation("Spending", equal(spending[r, k], price[r, k] * bought), complements=spending[r, k])
    hired = total(output * m.demand(cost, wage), j)
    m.equation("Labour market", equal(total(labour, j), hired), complements=wage)
    m.numeraire(wage[0])
    m.define("real_wage", r, value=wage / living, result=True)
    return m


def real_wages_by_hand(world: World, shock: float) -> np.ndarray:
    """The same equilibrium in plain numpy, sharing no code with walras."""
    regions, sectors = world.labour.shape
    spent, made, paid = world.trade.sum(axis=0), world.trade.sum(axis=1), world.labour.sum(axis=1)
    barriers = (1 + shock * (1 - np.eye(regions)))[..., None] ** -world.theta
    shares, mix = world.trade / spent * barriers, world.inputs / made[:, None]
    labour, tastes = world.labour / made, world.final / paid[:, None]

    def unpack(x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        log_price, spending = x[regions:].reshape(2, regions, sectors)
        return x[:regions], log_price, (1 + spending) * spent

    def gaps(x: np.ndarray) -> np.ndarray:
        log_wage, log_price, spending = unpack(x)
        log_cost = labour * log_wage[:, None] + np.einsum("rkj,rk->rj", mix, log_price)
        reach = np.exp(-world.theta * log_cost)
        access = np.einsum("srj,sj->rj", shares, reach)
        output = reach * np.einsum("srj,rj->sj", shares, spending / access)
        income = np.exp(log_wage) * paid
        demand = np.einsum("rkj,rj->rk", mix, output) + tastes * income[:, None]
        market = (income - (labour * output).sum(axis=1)) / paid
        market[0] = log_wage[0]
        parts = [market, log_price + np.log(access) / world.theta, (spending - demand) / spent]
        return np.concatenate(parts, axis=None)

    start = np.zeros(regions * (1 + 2 * sectors))
    log_wage, log_price, _ = unpack(newton_krylov(gaps, start, f_tol=1e-11, inner_maxiter=80))
    return np.exp(log_wage - (tastes * log_price).sum(axis=1))
