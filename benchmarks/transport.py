"""Dantzig's transport problem, seeded, as a model and as a function, and checked by HiGHS."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import walras
from walras import total


class Transport(NamedTuple):
    supply: np.ndarray  # [plant]
    demand: np.ndarray  # [market]
    cost: np.ndarray  # [plant, market]


def draw(plants: int, markets: int, seed: int = 0, kind: str = "plain") -> Transport:
    """Costs are distances, and a tenth of supply is spare. With "ties" every number is a small
    whole one, so many plans are best. If "balanced", nothing is spare, and no price is pinned."""
    random = np.random.default_rng(seed)
    supply, demand = random.uniform(100, 600, plants), random.uniform(100, 400, markets)
    cost = np.linalg.norm(random.random((plants, 1, 2)) - random.random((markets, 2)), axis=2) + 0.1
    supply *= (1 if kind == "balanced" else 1.1) * demand.sum() / supply.sum()
    if kind == "ties":
        return Transport(np.ceil(supply / 50), np.floor(demand / 50), np.ceil(5 * cost))
    return Transport(supply, demand, cost)


def build(t: Transport) -> walras.Model:
    m = walras.Model("Transport")
    i, j = m.set("i", range(len(t.supply)), "plant"), m.set("j", range(len(t.demand)), "market")
    supply = m.parameter("supply", i, value=t.supply)
    demand = m.parameter("demand", j, value=t.demand)
    cost = m.parameter("cost", i, j, value=t.cost)
    flow, rent, price = m.variable("flow", i, j), m.variable("rent", i), m.variable("price", j)
    m.equation("Zero profit", rent + cost >= price, complements=flow)
    m.equation("Supply", supply >= total(flow, j), complements=rent)
    m.equation("Demand", total(flow, i) >= demand, complements=price)
    m.define("bill", value=total(cost * flow, i, j))
    return m


def as_function(t: Transport) -> tuple[Callable[[np.ndarray], np.ndarray], sparse.csr_array]:
    """F of the flows, the rents and the prices, and its Jacobian."""

    def conditions(x: np.ndarray) -> np.ndarray:
        flow, rent, price = np.split(x, np.cumsum([t.cost.size, len(t.supply)]))
        flow = flow.reshape(t.cost.shape)
        parts = [rent[:, None] + t.cost - price, t.supply - flow.sum(1), flow.sum(0) - t.demand]
        return np.concatenate(parts, axis=None)

    uses = _uses(t)
    return conditions, sparse.block_array([[None, uses.T], [-uses, None]], format="csr")


def least_bill(t: Transport) -> float:
    """By HiGHS, as a linear program."""
    return linprog(t.cost.ravel(), _uses(t), np.append(t.supply, -t.demand)).fun


def error(t: Transport, flow: np.ndarray) -> float:
    """How far a plan is from being feasible and the cheapest."""
    flow = np.ravel(flow)[: t.cost.size]
    over = (_uses(t) @ flow - np.append(t.supply, -t.demand)).max() / t.demand.mean()
    return max(over, -flow.min(), abs(t.cost.ravel() @ flow / least_bill(t) - 1))


def _uses(t: Transport) -> Any:
    plants, markets = t.cost.shape
    shipped = sparse.kron(sparse.eye_array(plants), np.ones((1, markets)))
    return sparse.vstack([shipped, -sparse.kron(np.ones((1, plants)), sparse.eye_array(markets))])
