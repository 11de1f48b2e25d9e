import chains
import numpy as np
import pytest
import transport
from scipy import sparse

import walras
from walras import equal, total
from walras.numerics.solver.linear import LinearSolver, LinearSystem
from walras.numerics.solver.matrices import SparseJacobian
from walras.numerics.solver.sparse_lu import cheap_order


@pytest.mark.parametrize("kind", ["plain", "ties", "balanced"])
@pytest.mark.parametrize("shape", [(5, 7), (13, 28), (3, 300)])
def test_transport_as_a_model(shape, kind):
    problem = transport.draw(*shape, 1, kind)
    solution = transport.build(problem).solve()
    assert transport.error(problem, solution.array("flow")) < 1e-9
    assert solution.iterations < 100


@pytest.mark.slow
def test_prices_that_nothing_pins_stay_of_the_size_of_the_costs():
    problem = transport.draw(43, 45, 6, "balanced")
    solution = transport.build(problem).solve()
    assert transport.error(problem, solution.array("flow")) < 1e-9
    assert solution.array("price").max() < 100 * problem.cost.max()


@pytest.mark.parametrize("store", [None, sparse.coo_matrix, sparse.csr_array.toarray])
def test_transport_as_a_function(store):
    problem = transport.draw(30, 35, 2)
    conditions, matrix = transport.as_function(problem)
    jacobian = store and (lambda _: store(matrix))
    solution = walras.solve_mcp(conditions, np.zeros(matrix.shape[0]), jacobian=jacobian)
    assert transport.error(problem, solution.x) < 1e-9
    assert solution.iterations < 60


@pytest.mark.slow
@pytest.mark.parametrize(("tonnes", "money"), [(1e4, 1e3), (1e-2, 1e4), (1e-3, 1e-3)])
def test_transport_in_other_units(tonnes, money):
    supply, demand, cost = transport.draw(32, 33, 1)
    problem = transport.Transport(tonnes * supply, tonnes * demand, money * cost)
    conditions, matrix = transport.as_function(problem)
    by_function = walras.solve_mcp(conditions, np.zeros(matrix.shape[0])).x
    for flow in (by_function, transport.build(problem).solve().array("flow")):
        assert transport.error(problem, flow) < 1e-9


@pytest.mark.parametrize("kind", ["plain", "ties"])
def test_the_bill_rises_with_demand_as_the_linear_program_says(kind):
    problem = transport.draw(20, 25, 3, kind)
    slope = transport.build(problem).solve().derivative("demand")["bill"]
    more = problem._replace(demand=problem.demand + 1e-4)
    change = transport.least_bill(more) - transport.least_bill(problem)
    assert slope == pytest.approx(change / 1e-4, rel=1e-5)


def test_a_shortage_has_no_equilibrium():
    problem = transport.draw(20, 25)
    with pytest.raises(walras.NoEquilibrium):
        transport.build(problem._replace(supply=0.8 * problem.supply)).solve()


@pytest.mark.parametrize("with_jacobian", [False, True])
def test_chains(with_jacobian):
    capital = chains.growth_by_function(5000, with_jacobian=with_jacobian)
    assert capital == pytest.approx(chains.growth_in_closed_form(5000), abs=1e-9)
    payoff = chains.payoffs(1000)
    value = chains.stopping_by_function(payoff, with_jacobian=with_jacobian)
    assert value == pytest.approx(chains.stopping_by_hull(payoff), abs=1e-8)


def test_a_chain_as_a_model():
    assert chains.growth_by_model(450) == pytest.approx(chains.growth_in_closed_form(450), abs=1e-9)


def test_differences_find_slopes_that_appear_on_the_way():
    calls = []

    def f(x):
        calls.append(None)
        return x - 2 - 0.9 * np.maximum(np.roll(x, 7) - 1, 0) + 1e-3 * x**2

    x = walras.solve_mcp(f, np.linspace(0, 0.5, 390)).x
    assert len(calls) < 390
    assert np.abs(f(x)).max() < 1e-9


def test_a_total_that_enters_every_equation_stays_sparse():
    m = walras.Model()
    i = m.set("i", range(300))
    weight, x = m.data("weight", i, value=np.arange(1, 301)), m.variable("x", i)
    m.equation("Share", equal(x * total(x, i), weight), complements=x)
    solution = m.solve()
    assert solution.array("x") == pytest.approx(np.arange(1, 301) / np.sqrt(150 * 301))
    jacobian = solution.instance.jacobian(solution.point)
    whole = jacobian.bordered().toarray()
    border = whole[:300, 300:] @ np.linalg.solve(whole[300:, 300:], whole[300:, :300])
    assert np.count_nonzero(whole) < 1000
    assert np.abs(whole[:300, :300] - border - jacobian.dense()).max() < 1e-12


def test_a_singular_sparse_system_gets_the_shortest_least_squares_answer():
    random = np.random.default_rng(0)
    blocks = [np.outer(*random.uniform(0.5, 1, (2, 4))) for _ in range(50)]
    matrix = sparse.csr_array(sparse.block_diag(blocks))
    right = matrix @ random.normal(size=200)
    system = LinearSystem(SparseJacobian(matrix), np.zeros(200), np.ones(200))
    answer = LinearSolver().solve(system, right, 1e-10)
    assert system.factors and not system.inverse
    assert answer == pytest.approx(np.linalg.pinv(matrix.toarray(), 1e-10) @ right, abs=1e-3)
    assert matrix @ answer == pytest.approx(right, abs=1e-12)


def test_a_pattern_that_would_fill_in_is_left_to_gmres():
    random, size = np.random.default_rng(0), 5000
    places = np.repeat(np.arange(size), 4), random.integers(size, size=4 * size)
    links = sparse.csr_array((random.uniform(-0.2, 0.2, 4 * size), places), (size, size))
    matrix, target = sparse.csr_array(links + sparse.eye_array(size)), random.normal(size=size)
    assert cheap_order(matrix) is None
    x = walras.solve_mcp(lambda x: matrix @ (x - target), 0 * target, -np.inf).x
    assert x == pytest.approx(target, abs=1e-8)
