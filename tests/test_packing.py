"""The quick forms of a model's equations give what the plain tape gives."""

import numpy as np
import pytest
import random_economies

import walras
from walras.numerics.equilibrium.instance import Instance, State


def check_forms(model, settings, seed=0):
    variant, numbers = model.resolved(settings)
    system = variant.system
    instance, plain = Instance(system, system.values(numbers)), system.equations
    x = instance.scaled(instance.levels) + np.random.default_rng(seed).uniform(
        0, 0.2, len(instance.lower)
    )
    point = instance.evaluate(x)
    assert instance.equations.packed(instance.equations.residuals)
    there = State(system, instance.constants.without(system.live), point.state.levels).evaluation
    sizes = there.vector(plain.sizes)
    assert point.state.gaps == pytest.approx(there.vector(plain.residuals), abs=1e-13 * sizes.max())
    instance.rescaled(point)
    assert 2 * point.state.sizes == pytest.approx(sizes, rel=1e-12)
    change = np.random.default_rng(seed).normal(size=system.columns.size)
    expected = plain.pattern.at(there.vector(plain.pattern.program)).times(change)
    found = instance.jacobian(point).linear.times(change)
    assert found == pytest.approx(expected, abs=1e-11 * np.abs(expected).max())


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 12))]
)
def test_random_economies(seed):
    economy = random_economies.draw(seed)
    check_forms(random_economies.build(economy), economy.settings, seed)


@pytest.mark.parametrize("sigma", [0, 0.5, 0.95, 1, 2, {"x": 1, "y": 3}, {"x": 0.95, "y": 0}])
def test_every_kind_of_elasticity(sigma):
    check_forms(walras.textbook.production(), {"sigma": sigma, "price.x": 1.1})


@pytest.mark.slow
def test_the_studies_models():
    check_forms(walras.load("leakage"), {"oba": 1, "tax.NOR": 0.8})
    check_forms(walras.load("leakage"), {"trade": "homogeneous", "border": 1})
    check_forms(walras.load("country", "JPN"), {"tariffs": 0, "sigma_factors": 1})


def test_a_solve_does_not_depend_on_those_before_it():
    fresh, used = walras.textbook.harberger(), walras.textbook.harberger()
    for settings in ({"sigma_x": 1}, {"tax": 0.1, "sigma_d": 0}, {}):
        used.solve(settings)
    assert np.array_equal(*(each.solve({"tax": 0.3}).levels for each in (fresh, used)))


def test_dense_levels_give_the_sparse_factors_product():
    solution = walras.textbook.hosoe().solve({"taum": 0})
    linear = solution.instance.jacobian(solution.point).linear
    assert solution.instance.equations.pattern.levels.dense
    expected = linear.assemble(np.ones(linear.inputs), 0).toarray()
    assert linear.times(np.eye(linear.inputs)) == pytest.approx(expected, abs=1e-12)
