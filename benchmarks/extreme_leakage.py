"""Seeded extreme settings of the three-region model, and a check of solutions in plain numpy."""

from __future__ import annotations

from typing import Any

import numpy as np

import walras


def draw(seed: int) -> dict[str, Any]:
    """Cuts of 60% to 95% and resource elasticities of 6 to 20, with capital immobile in three
    draws of four. The other settings range over their sliders."""
    random = np.random.default_rng(seed)
    return {
        "trade": str(random.choice(["armington", "homogeneous"])),
        "capital": str(random.choice(["immobile", "mobile"], p=[0.75, 0.25])),
        "permits": str(random.choice(["local", "traded"])),
        "cut": random.uniform(0.6, 0.95),
        "sigma_resource": random.uniform(6, 20),
        "oba": random.uniform(0, 1.5) * (random.random() < 0.7),
        "border": random.uniform(0, 1.5) * (random.random() < 0.3),
        "tax": random.uniform(0, 2, 3) * (random.random(3) < 0.3),
        "sigma_energy": random.uniform(0.1, 2),
        "sigma_consumption": random.uniform(0.1, 3),
        "sigma_domestic": random.uniform(1, 20),
        "sigma_origin": random.uniform(1, 30),
    }


def draw_with_a_price(seed: int) -> dict[str, Any]:
    """In place of the cap, a permit price of 10,000, 30,000 or 100,000 $/t."""
    return {**draw(seed), "permit_price": (1e4, 3e4, 1e5)[seed % 3]}


def deepest_cut(model: Any, settings: dict[str, Any]) -> float:
    """The most by which emissions fall at any permit price on a grid from 100 to 100,000 $/t.

    Free permits worth more than a sector's emissions pay it to grow as the price rises. Beyond
    some price emissions then rise again, and a deeper cut has no equilibrium. If they are still
    falling at the last price that solves, nothing is shown, and the answer is 1.
    """
    cuts, solution = [], None
    for price in np.geomspace(1e2, 1e5, 25):
        try:
            solution = model.solve({**settings, "permit_price": price}, start=solution)
        except walras.NoEquilibrium:
            break
        cuts.append(
            1 - solution.array("co2")[:2].sum() / solution.array("benchmark_co2")[:, :2].sum()
        )
    return max(cuts) if len(cuts) > 1 and cuts[-1] < cuts[-2] else 1.0


def worst_gap(solution: Any) -> float:
    """The largest gap in any condition, recomputed with no code of walras.

    Quantities are judged against 0.1% of their benchmark at least, and prices against 0.1%.
    """

    def read(name: str) -> np.ndarray:
        return np.longdouble(solution.array(name))

    def nest(prices: Any, flows: Any, sigma: Any) -> tuple[np.ndarray, np.ndarray]:
        """The unit cost, and each input's use for one unit, with the inputs on the first axis."""
        prices, flows = np.broadcast_arrays(np.array(prices), np.array(flows))
        shares = flows / np.where(flows.sum(axis=0) > 0, flows.sum(axis=0), 1)
        prices = np.where(flows > 0, prices, 1)
        if sigma == 1:
            cost = np.prod(prices**shares, axis=0)
        else:
            mean = (shares * prices ** (1 - sigma)).sum(axis=0) + (flows.sum(axis=0) == 0)
            cost = mean ** (1 / (1 - sigma))
        return cost, shares * (cost / prices) ** sigma

    def slack(more: Any, less: Any, partner: Any, size: Any = 1) -> None:
        gap = (more - less) / np.maximum(np.maximum(abs(more), abs(less)), 1e-3 * size + 1e-300)
        gaps.extend(np.ravel([np.where(partner > 0, abs(gap), -gap), -partner]))

    gaps: list[float] = []
    s = solution.settings
    flows, co2, fuel_cost = read("flows"), read("benchmark_co2"), read("fuel_cost")
    price, output, income, t = read("price"), read("output"), read("income"), read("permit_price")
    fuel, fuel_price, resource_rent = read("fuel"), read("fuel_price"), read("resource_rent")
    capped, is_y = np.array([1, 1, 0]), np.array([0, 1, 0])[:, None]
    made, spent, burnt = flows.sum(axis=2), flows.sum(axis=1), co2 * fuel_cost
    resource = read("resource_share") * burnt.sum(axis=0)
    added = np.vstack([made - burnt, burnt.sum(axis=0) - resource])
    labour, stock = read("labour_share") * added, (1 - read("labour_share")) * added
    wage, rent = (np.broadcast_to(read(name), added.shape) for name in ("wage", "rent"))

    value, (hired, rented) = nest([wage, rent], [labour, stock], 1)
    energy = np.broadcast_to(fuel_price + capped * t / fuel_cost, made.shape)
    cost, (in_goods, burns) = nest([value[:3], energy], [added[:3], burnt], s["sigma_energy"])
    mining, (in_fuel, mined) = nest(
        [value[3], resource_rent], [added[3], resource], s["sigma_resource"]
    )
    activity = np.vstack([output * in_goods, fuel * in_fuel])
    emitted = output * burns / fuel_cost
    embodied = t * emitted[1] @ capped / (output[1] @ capped) if s["oba"] or s["border"] else 0
    subsidy, border = s["oba"] * embodied * capped, s["border"] * embodied
    tax = s["tax"] * s["oba"] * embodied

    if s["trade"] == "armington":
        delivered = price[:, :, None] + is_y[..., None] * (
            tax + border * (capped - capped[:, None])
        )
        delivered, origins, home = (
            delivered.swapaxes(0, 1),
            flows.swapaxes(0, 1),
            np.eye(3)[:, None],
        )
        abroad, each = nest(delivered, origins * (1 - home), s["sigma_origin"])
        own = (origins * home).sum(axis=0)
        prices = [(delivered * home).sum(axis=0), abroad]
        paid, (domestic, imported) = nest(prices, [own, spent - own], s["sigma_domestic"])
    else:
        paid = price + is_y * tax
    living, basket = nest(paid, spent, s["sigma_consumption"])
    used = basket * income / living
    if s["trade"] == "armington":
        sales = used * (home * domestic + each * imported)
        slack(output, sales.sum(axis=2).T, price, made)
        used = sales.sum(axis=0)
    else:
        slack(output[:2].sum(axis=1), used[:2].sum(axis=1), price[:2, 2])
        slack(output[2], used[2], price[2])
        slack(price[:2], price[:2, 2:] + is_y[:2] * border * capped, np.ones((2, 3)))

    slack(cost, price + is_y * subsidy, output)
    slack(mining, fuel_price, fuel)
    slack(fuel, (output * burns).sum(axis=0), fuel_price)
    slack(resource, fuel * mined, resource_rent)
    slack(labour.sum(axis=0), (activity * hired).sum(axis=0), wage[0])
    if s["capital"] == "mobile":
        slack(stock.sum(axis=0), (activity * rented).sum(axis=0), rent[0])
    else:
        slack(stock, activity * rented, rent)
    before, after = co2.sum(axis=0) * capped, emitted.sum(axis=0) * capped
    if s.get("permit_price") is None:
        slack((1 - s["cut"]) * before.sum(), after.sum(), t)
    permits = after if s["permits"] == "local" else before / before.sum() * after.sum()
    earned = (wage * labour + rent * stock).sum(axis=0) + resource_rent * resource + t * permits
    earned += tax * used[1] - subsidy * output[1] + capped * border * (used[1] - output[1])
    slack(income, earned + price[0, 2] * (spent - made).sum(axis=0), np.ones(3))
    return float(np.max(gaps))
