from dataclasses import replace

import numpy as np
import pytest
from sea_route import generated

import walras
from walras.numerics.language.expressions import free_indices
from walras.numerics.studies.sand.model import build
from walras.numerics.studies.sand.published import THETA, TRADERS
from walras.numerics.studies.sand.table import Economy

SEA_TAXES = ["output_tax", "factor_tax", "income_tax", "home_tax", "import_tax"]
SEA_TAXES += ["tariff", "export_tax"]


def table(regions, sectors, *, with_freight):
    """With freight come tariffs, inside each region too, and a fall in stocks."""
    random, n, k = np.random.default_rng(0), len(regions), len(sectors)
    home = 1 + 5 * np.eye(n)[..., None]
    intermediate, final = (random.uniform(1, top, (n, n, k)) * home for top in (3, 6))
    inputs = intermediate.sum(axis=0)[..., None] * random.dirichlet([9] * k, (n, k))
    plain = walras.WorldTable(regions, sectors, intermediate, final, inputs)
    if not with_freight:
        return plain
    margins, inputs = 0.05 * plain.trade * plain.abroad, inputs.copy()
    freight = np.full((n, k), margins.sum() / n / k)
    full = replace(plain, tariffs=0.1 * plain.trade, margins=margins, freight=freight)
    inputs[-1, 0] += 1.1 * full.final_demand[-1, 0] / k
    return replace(full, inputs=inputs)


def sources(solution, direction):
    """Each source's part of price × d(utility) by region, after checking that they sum to it."""
    accounts, r = solution.model.accounts, solution.model.sets["r"]
    response = solution.derivative(direction)

    def term(weight, moving):
        axes = tuple(dict.fromkeys([r, *free_indices(weight * moving)]))
        values = solution.over(weight, axes) * response.over(moving, axes)
        return values.reshape(r.size, -1).sum(axis=1)

    parts = {name: sum(term(*each) for each in pairs) for name, pairs in accounts.sources.items()}
    whole = term(accounts.price, accounts.utility)
    assert np.abs(whole).max() > 1e-6
    assert sum(parts.values()) == pytest.approx(whole, abs=1e-8 * np.abs([*parts.values()]).max())
    assert parts["Terms of trade"].sum() == pytest.approx(0, abs=1e-8 * np.abs(whole).max())
    return parts


def drawn(model, random, ranges):
    return {
        name: random.uniform(*ends, model.settings[name].default.shape)
        for name, ends in ranges.items()
    }


@pytest.mark.parametrize("with_freight", [False, True])
def test_the_world_model_under_every_shock(with_freight):
    model = walras.load("world", table(("A", "B", "C"), ("x", "y"), with_freight=with_freight))
    ranges = {"tariff": (0, 0.6), "trade_cost": (0.8, 1.3), "productivity": (0.8, 1.3)}
    ranges |= {"deficits": (0.5, 1)}
    own = {
        "trade_cost": "Technology: trade costs",
        "productivity": "Technology",
        "deficits": "Transfers",
    }
    for random in map(np.random.default_rng, range(3)):
        solution = model.solve(drawn(model, random, ranges | {"theta": (2, 8)}), tolerance=1e-12)
        for name, move in drawn(model, random, ranges).items():
            parts = sources(solution, {name: move})
            assert {k for k, source in own.items() if parts[source].any()} == own.keys() & {name}


@pytest.mark.slow
def test_a_tariff_war_leaves_nothing_unexplained():
    peace = walras.load("world", table(("A", "B", "C"), ("x", "y"), with_freight=False)).solve()
    war = {"tariff.A.B": 0.5, "tariff.B.A": 0.5}
    parts = walras.equivalent_variation(peace, war)
    assert parts["Unexplained"].abs().max() < 1e-8
    gain = peace.changed(war).array("welfare_pct") / 100 * peace.array("income")
    assert parts["Total"].values == pytest.approx(gain)
    assert parts["Tariffs"]["A"] < 0 == parts["Tariffs"]["C"] < parts["Terms of trade"]["C"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("policy", "with_freight"),
    [("output", True), ("export", True), ("import", True), ("export", False), ("import", False)],
)
def test_sand_under_a_tax_or_a_cap(policy, with_freight):
    world = table(TRADERS[:3], tuple(THETA), with_freight=with_freight)
    model = build(Economy(world, np.full(world.output.shape, 0.6)), policy)
    random, ranges = np.random.default_rng(0), {"tariff": (0, 0.3), "trade_cost": (0.9, 1.1)}
    taxed = model.solve({**drawn(model, random, ranges), "tax": 2}, tolerance=1e-12)
    for name, move in drawn(model, random, ranges | {"sand_price": (1, 2)}).items():
        sources(taxed, {name: move})
    by_tax = sources(taxed, "tax")["Sand tax"]
    assert (by_tax < 0).tolist() == [True, policy != "import", policy != "import"]

    capped = taxed.changed({"tax": None, "cut": -taxed["extraction_pct"] / 100}, tolerance=1e-12)
    by_cap = sources(capped, "cut")["Sand tax"]
    assert by_cap == pytest.approx(by_tax * capped.derivative("cut")["tax"])


def test_the_best_tax_on_sand_alone_in_the_world_is_its_damage():
    world = table(TRADERS[:1], tuple(THETA), with_freight=False)
    model = build(Economy(world, np.full(world.output.shape, 0.6)), "output")
    policy = walras.policy(model, "tax", damage=2 * model["output.SGP.SAND"] / model["sand_price"])
    best = policy.optimum(model.solve({"tax": 1}), between=(0, 5))
    assert model["tax"] in policy.derivation.results
    assert best["tax"] / best["living.SGP"] == pytest.approx(2, rel=1e-5)


@pytest.mark.slow
def test_the_sea_route_under_every_shock():
    model, random = walras.load("sea-route", generated(4)), np.random.default_rng(0)
    model = model.variant({"year": "table"})
    ranges = dict.fromkeys(SEA_TAXES, (0.02, 0.3)) | {"months": (3, 7), "suez_months": (1, 3)}
    ranges |= dict.fromkeys(["population", "workers", "productivity"], (0.95, 1.05))
    ranges |= {"extra_cost": (0, 0.1)}
    solution = model.solve({**drawn(model, random, ranges), "sigma_inputs": 0.3}, tolerance=1e-12)
    for name, move in drawn(model, random, ranges).items():
        sources(solution, {name: move})

    parts = sources(solution, "months")
    assert {name for name, part in parts.items() if not part.any()} == {"Technology", "Population"}
    assert min(*parts["Technology: iceberg costs"], *parts["Technology: freight"]) >= 0


@pytest.mark.slow
def test_the_sea_routes_parts_sum_to_its_equivalent_variation():
    shut = walras.load("sea-route", generated(3)).solve({"year": "table", "months": 0})
    parts = walras.equivalent_variation(shut, {"months": 12})
    opened = shut.changed({"months": 12}).array("equivalent_variation")
    explained = parts.drop(columns=["Unexplained", "Total"]).sum(axis=1)
    assert explained.values == pytest.approx(opened, rel=1e-6)
