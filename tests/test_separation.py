import numpy as np
import pytest
from eaton_kortum import build, generate

from walras.numerics.compiler import separation
from walras.numerics.equilibrium import equations
from walras.numerics.equilibrium.instance import Instance


def gaps_and_slopes(model, settings):
    instance = Instance(model.system, model.system.values(settings))
    noise = np.random.default_rng(0).uniform(0, 0.1, (2, len(instance.columns)))
    point = instance.evaluate(instance.scaled(instance.levels) + noise[0])
    is_separated = instance.equations is not model.system.equations
    return np.append(point.f, instance.jacobian(point).times(noise[1])), is_separated


def trade_with_gaps():
    world = generate(20, 3)
    world.trade[0, 1:3] = 0
    return build(world)


@pytest.mark.parametrize(
    ("settings", "separates"),
    [({"trade_cost": 0.3}, True), ({"theta.1": 0}, False), ({"trade_cost": 1e30}, False)],
)
def test_taking_products_apart_changes_no_gap_or_slope(monkeypatch, settings, separates):
    expected, _ = gaps_and_slopes(trade_with_gaps(), settings)
    monkeypatch.setattr(equations, "_MOST_NUMBERS", 0)
    monkeypatch.setattr(separation, "_LARGE", 500)
    found, is_separated = gaps_and_slopes(trade_with_gaps(), settings)
    assert found == pytest.approx(expected, rel=1e-10, abs=1e-12)
    assert is_separated == separates
