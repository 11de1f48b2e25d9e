import json
import re

import bimatrix
import extreme_leakage
import numpy as np
import pytest
import random_economies

import walras
from walras.numerics.solver.functions import _Function
from walras.numerics.solver.lemke import Pivoting
from walras.numerics.solver.pivoting import pivot


def misses(x, f, lower=0, upper=np.inf):
    return np.abs(x - np.clip(x - f, lower, upper)).max()


@pytest.mark.parametrize("with_jacobian", [False, True])
def test_the_reference_lcps(shared, with_jacobian):
    for problem in json.loads((shared / "reference/lcp/problems.json").read_text()).values():
        m, q = np.array(problem["M"]), np.array(problem["q"])
        jacobian = (lambda _, m=m: m) if with_jacobian else None
        try:
            z = walras.solve_mcp(lambda z, m=m, q=q: m @ z + q, 0 * q, jacobian=jacobian).x
        except walras.NoEquilibrium:
            assert problem["a_solution"] is None
        else:
            assert misses(z, m @ z + q) < 1e-9


@pytest.mark.parametrize("form", bimatrix.FORMS)
@pytest.mark.parametrize("way", bimatrix.WAYS)
def test_random_games(form, way):
    for seed, shape in enumerate([(12, 12), (12, 12), (12, 12), (2, 9), (25, 20)]):
        game = bimatrix.draw(*shape, seed, ties=seed == 2)
        assert bimatrix.regret(game, *bimatrix.solve(game, form, way, seed % 2)) < 1e-8


@pytest.mark.parametrize("seed", range(10))
def test_every_path_that_ends_solves_a_problem_with_each_kind_of_bound(seed):
    random = np.random.default_rng(seed)
    skew = random.normal(size=(12, 12))
    m, q = skew - skew.T + 0.1 * np.eye(12), random.normal(size=12)
    lower, upper = random.choice([-np.inf, -1, 0], 12), random.choice([np.inf, 0.5], 12)
    problem = _Function(lambda x: m @ x + q, None, np.zeros(12), lower, upper, 1e-10)
    ends = list(Pivoting(problem, problem.evaluate(np.zeros(12)), m).solutions(range(9), 10_000))
    assert len(ends) >= 3
    assert max(misses(x, m @ x + q, lower, upper) for x in ends) < 1e-7


def test_pivoting_steps_solve_a_nonlinear_problem():
    game = bimatrix.draw(6, 6, 1)

    def f(z):
        return np.append(game.first @ z[6:], game.second @ z[:6]) + z**2 / 10 - 1

    attempt = pivot(_Function(f, None, np.zeros(12), 0, np.inf, 1e-10), np.zeros(12), 1e-10)
    assert attempt.converged and misses(attempt.point.x, f(attempt.point.x)) < 1e-9


def test_a_linear_problem_with_no_feasible_point_is_refused_after_few_calls():
    calls = []

    def f(z):
        calls.append(z)
        return [-1e-4 - z[1] - z[2], z[0] - 1, 1 - z[0]]

    with pytest.raises(walras.NoEquilibrium):
        walras.solve_mcp(f, np.zeros(3))
    assert len(calls) < 300


@pytest.mark.parametrize("side", [1, -1])
def test_a_function_that_is_linear_only_near_the_start_is_not_given_up(side):
    x = walras.solve_mcp(lambda x: side * (np.maximum(side * x - 50, 0) - 1), [0], -np.inf).x
    assert x == pytest.approx([51 * side])


def test_iterations_count_the_attempts_that_failed():
    slopes = []

    def jacobian(x):
        slopes.append(x)
        return [[3 * x[0] ** 2 - 2]]

    # Newton's method stalls in the dip that lies between the start and the only root.
    solution = walras.solve_mcp(lambda x: x**3 - 2 * x + 2, [1], -np.inf, jacobian=jacobian)
    assert solution.iterations >= 0.7 * len(slopes) > 15


@pytest.mark.slow
@pytest.mark.parametrize("seed", [5, 35, 150])
def test_a_rent_that_falls_to_zero(seed):
    solution = walras.load("leakage").solve(extreme_leakage.draw(seed))
    assert extreme_leakage.worst_gap(solution) < 1e-8
    assert solution["fuel_price.EU"] == 0 and solution["resource_rent.EU"] < 1e-12
    assert np.isfinite(solution.array("utility_pct")).all() and solution.iterations > 50


@pytest.mark.slow
def test_a_zero_rent_where_a_rebate_exceeds_the_benchmark_price():
    solution = walras.load("leakage").solve({**extreme_leakage.draw(291), "permit_price": 3e4})
    assert extreme_leakage.worst_gap(solution) < 1e-8
    assert solution["border_rate"] > 1 and solution["fuel_price.EU"] == 0


@pytest.mark.slow
def test_an_average_over_a_closed_industry_is_named_with_a_remedy_that_works():
    model, settings = walras.load("leakage"), extreme_leakage.draw(360)
    with pytest.raises(walras.NoEquilibrium, match=r"good y.* to 0, where 'oba_rate'") as refusal:
        model.solve(settings)
    floors = {k: float(v) for k, v in re.findall(r'"(\S+)" to ([\de.-]+)', str(refusal.value))}
    assert model.solve({**settings, **floors})["output.y.NOR"] == pytest.approx(1e-7)


@pytest.mark.slow
def test_a_cap_that_no_price_meets_is_refused_with_the_deepest_cut():
    m = walras.Model("A price that backfires")
    cut = m.parameter("cut", value=0)
    price = m.variable("price", start=0, lower=0, fixable=True)
    emissions = m.variable("emissions", start=1)
    # The second term peaks at 0.5, where the price is 30.
    m.equation("Demand", walras.equal(emissions, 1 - 30 * price / (900 + price**2)))
    m.equation("Cap", 1 - cut >= emissions, complements=price)
    with pytest.raises(walras.NoEquilibrium, match=r"(?s)about (29|30|31):.*'cut'.* about 0\.5,"):
        m.solve({"cut": 0.6})


@pytest.mark.slow
def test_a_derivative_where_a_rent_is_zero():
    settings = extreme_leakage.draw(2)
    here = walras.load("leakage").solve(settings)
    change = here.changed({"cut": settings["cut"] + 1e-6})["permit_price"] - here["permit_price"]
    assert here.derivative("cut")["permit_price"] == pytest.approx(change / 1e-6, rel=1e-3)


@pytest.mark.slow
def test_a_price_too_small_for_floating_point_is_named():
    economy = random_economies.draw(123, rigid=True)
    with pytest.raises(walras.NoEquilibrium, match=r"'w' \(f \d\) too small"):
        random_economies.build(economy).solve(economy.settings)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [30, 49])
def test_a_free_factor_of_which_an_idle_activity_would_want_no_end(seed):
    economy = random_economies.draw(seed, rigid=True)
    solution = random_economies.build(economy).solve(economy.settings)
    assert random_economies.worst_gap(economy, solution) < 1e-8
    assert solution.array("w").min() == 0
