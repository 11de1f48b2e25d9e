from dataclasses import replace

import numpy as np
import pytest

import walras
from walras.numerics.models.world.welfare import split
from walras.toolkit.studies.world.explorer import _panels

WAR = {"tariff.A.B": 1, "tariff.B.A": 1}


@pytest.fixture(scope="module")
def plain():
    random = np.random.default_rng(0)
    home = 1 + 5 * np.eye(3)[..., None]
    intermediate, final = (random.uniform(1, top, (3, 3, 2)) * home for top in (3, 6))
    inputs = intermediate.sum(axis=0)[..., None] * random.dirichlet([9, 9], (3, 2))
    return walras.WorldTable(("A", "B", "C"), ("x", "y"), intermediate, final, inputs)


@pytest.fixture(scope="module")
def free(plain):
    return walras.load("world", plain)


@pytest.fixture(scope="module")
def taxed(plain):
    """With tariffs, freight, and a fall in stocks."""
    margins, inputs = 0.05 * plain.trade * plain.abroad, plain.inputs.copy()
    tariffs, freight = 0.2 * plain.trade * plain.abroad, np.full((3, 2), margins.sum() / 6)
    table = replace(plain, tariffs=tariffs, margins=margins, freight=freight)
    inputs[2, 0] += 0.55 * table.final_demand[2, 0]
    return walras.load("world", replace(table, inputs=inputs))


@pytest.mark.parametrize("seed", range(4))
def test_the_parts_sum_to_real_income_under_every_shock(free, taxed, seed):
    random = np.random.default_rng(seed)
    shocks = {
        "tariff": random.uniform(0, 1, (3, 3, 2)),
        "trade_cost": random.uniform(0.8, 1.5, (3, 3, 2)),
        "productivity": random.uniform(0.8, 1.3, (3, 2)),
        "deficits": random.uniform(0.5, 1),
    }
    for model in (free, taxed):
        for settings in (
            {**shocks, "theta": random.uniform(2, 8)},
            dict([[*shocks.items()][seed]]),
        ):
            solution = model.solve(settings)
            assert split(solution).sum(axis=1).values == pytest.approx(
                solution.array("welfare_pct"), abs=1e-6
            )


def test_small_shocks_give_the_first_order_terms(plain):
    model = walras.load("world", replace(plain, tariffs=0.2 * plain.trade * plain.abroad))
    solution = model.solve({"tariff.A": 0.2001})
    for part in ("Terms of trade", "Volume of trade"):
        first_order = solution.array(part.lower().replace(" ", "_") + "_pct")
        assert split(solution)[part].values == pytest.approx(first_order, rel=0.01)


def test_a_small_new_tariff_loses_harbergers_triangle(free):
    solution = free.solve({"tariff.A": 0.002})
    lost = (solution.array("shipped") - solution.array("trade"))[1:, 0].sum()
    triangle = 100 * 0.5 * 0.002 * lost / solution.array("final")[0].sum()
    assert split(solution).loc["A", "Volume of trade"] == pytest.approx(triangle, rel=0.01)


def test_the_explorers_bars_add_up_in_a_tariff_war(free):
    solution = free.solve(WAR)
    *parts, whole = _panels(["A"], solution)[2].values.values()
    assert sum(parts) == pytest.approx(whole) and whole == solution["welfare_pct.A"]
    assert parts[1] < -1 and parts[2:] == [0, 0, 0]
