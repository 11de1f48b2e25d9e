"""Hat algebra's reach, and what it knows of the shares."""

import random
import sys

import pytest
import sympy

from tests import small_economies as small
from walras import InputError, hat_algebra, sign, textbook
from walras.theory import polynomials
from walras.theory.elimination import solve_linear
from walras.theory.symbols import evaluated


def the_papers_system(x, dirty, allen, gamma, sigma_x, sigma_u):
    """Fullerton and Heutel's linear equations, with p_X fixed and the tax up by 1%. `x` and
    `dirty` are cost shares, and `allen` has the Allen elasticities of the dirty sector."""
    kx, lx, ky, ly, z, r, w, py, big_x, big_y = unknowns = sympy.symbols("kx lx ky ly z r w p X Y")
    prices = {"K": r, "L": w, "Z": 1}

    def demand(i):
        return big_y + sum(dirty[j] * allen[frozenset(i + j)] * (prices[j] - prices[i])
                           for j in prices if j != i)  # fmt: skip

    zeros = [
        *(kx + gamma["K"] * ky, lx + gamma["L"] * ly, kx - lx - sigma_x * (w - r)),
        *(ky - demand("K"), ly - demand("L"), z - demand("Z")),
        *(x["K"] * r + x["L"] * w, py - sum(dirty[j] * prices[j] for j in prices)),
        *(big_x - x["K"] * kx - x["L"] * lx, big_x - big_y - sigma_u * py),
    ]
    matrix, constants = sympy.linear_eq_to_matrix(zeros, unknowns)
    solved = dict(zip(unknowns, matrix.LUsolve(constants), strict=True))
    return [float(solved[each]) for each in (w, r, py, z)]


@pytest.mark.slow
def test_fullerton_and_heutel_agree_with_their_linear_model():
    algebra = hat_algebra(
        textbook.fullerton_heutel(), ["labour", "capital", "y", "pollution"], "tax"
    )
    s, draw = algebra.symbols, random.Random(0)
    for _ in range(3):
        at = {symbol: draw.uniform(0.1, 0.9) for symbol in algebra.numbers}
        v = {name: at[symbol] for name, symbol in s.items()}
        nest, inside = 1 - v["theta_labour_Y_cost_2"], v["theta_capital_Y_cost"]
        allen = dict.fromkeys(map(frozenset, ("KL", "LZ")), v["sigma_y"])
        allen[frozenset("KZ")] = v["sigma_y"] + (v["sigma_kz"] - v["sigma_y"]) / nest
        expected = the_papers_system(
            {"L": v["theta_labour_X_cost"], "K": 1 - v["theta_labour_X_cost"]},
            {"L": 1 - nest, "K": nest * inside, "Z": nest * (1 - inside)},
            allen,
            {"K": 1 / v["lambda_X_capital"] - 1, "L": 1 / v["lambda_X_labour"] - 1},
            v["sigma_x"],
            v["sigma_u"],
        )
        assert [evaluated(each, at) for each in algebra.results.values()] == pytest.approx(expected)


def test_with_equal_intensities_the_closer_substitute_for_pollution_gains():
    algebra = hat_algebra(textbook.fullerton_heutel(), ["labour", "y"], "tax")
    s = algebra.symbols
    wage, price = (
        each.xreplace({s["lambda_X_capital"]: s["lambda_X_labour"]})
        for each in algebra.results.values()
    )
    alike = {s["sigma_kz"]: s["sigma_y"]}
    assert sympy.cancel(sympy.numer(wage).xreplace(alike)) == 0
    pollution = (1 - s["theta_labour_Y_cost_2"]) * (1 - s["theta_capital_Y_cost"])
    at = {**algebra.numbers, s["sigma_kz"]: algebra.numbers[s["sigma_y"]]}
    assert evaluated(price, at) == pytest.approx(evaluated(pollution, at))
    assert evaluated(wage, algebra.numbers) > 0  # Labour is the closer substitute there.


@pytest.mark.parametrize(
    ("build", "of", "by", "at"),
    [
        (textbook.fullerton_heutel, ["labour", "pollution"], "tax", {"tax": 1.7, "sigma_u": 2}),
        (small.pollution_by_hand, ["w", "r", "py", "z"], "tax", {"tax": 0.6}),
        (small.cobb_douglas_harberger, ["capital"], "tax", {"tax": 0.3}),
        (small.tariff, ["wine"], "duty", {"duty": 0.2}),
        (small.ricardo_viner, ["wage"], "price.a", {"price.b": 2}),
        (textbook.equal_yield, ["capital_tax"], "labour_tax", {}),
        (textbook.one_two_three, ["PFX"], "tariff", {}),
    ],
)
@pytest.mark.slow
def test_formulas_and_premises_are_true_of_the_solved_economy(build, of, by, at):
    solution = build().solve(at)
    algebra, response = hat_algebra(solution, of, by), solution.derivative(by)
    exact = [response[each] * solution[by] / solution[each] for each in of]
    assert algebra.values == pytest.approx(exact, abs=1e-8)
    for each in algebra.premises:
        gap = evaluated(each.gap, algebra.numbers)
        assert (0 if abs(gap) < 1e-8 else 1 if gap > 0 else -1) in each.allowed, each


def test_the_magnification_effect_of_specific_factors_is_proved():
    algebra = hat_algebra(small.specific_factors(), ["r", "w", "land"], "p")
    r, w, land = algebra.results.values()
    given = [*algebra.premises, algebra.symbols["sx"] > 0, algebra.symbols["sy"] > 0]
    assert {sign(each, given).verdict for each in (r - 1, 1 - w, w, -land)} == {"positive"}


@pytest.mark.slow
@pytest.mark.parametrize("build", [textbook.harberger, small.cobb_douglas_harberger])
def test_cost_shares_and_allocation_shares_rank_sectors_alike(build):
    algebra = hat_algebra(build(), "capital", "tax")
    s = algebra.symbols
    by_cost = s["theta_labour_X_cost"] - s["theta_labour_Y_cost"]
    by_use = s["lambda_X_labour"] - s["lambda_X_capital"]
    assert sign(by_use, [*algebra.premises, by_cost > 0]).verdict == "positive"
    # Any table of flows must meet the premises, and not just the model's own.
    lx, kx, ly, ky = 13, 5, 3, 29
    table = {
        "theta_labour_X_cost": lx / (lx + kx),
        "theta_labour_Y_cost": ly / (ly + ky),
        "lambda_X_labour": lx / (lx + ly),
        "lambda_X_capital": kx / (kx + ky),
    }
    at = {symbol: table.get(name, (lx + kx) / 50) for name, symbol in s.items()}
    ties = [each for each in algebra.premises if "accounts" in each.name]
    assert [evaluated(each.gap, at) for each in ties] == pytest.approx([0, 0])


def test_a_model_too_large_for_a_formula_is_refused(monkeypatch):
    monkeypatch.setattr(polynomials, "_MOST_TERMS", (10, 10))
    with pytest.raises(InputError, match="grow too long"):
        hat_algebra(textbook.harberger(), "capital", "tax")


@pytest.mark.slow
def test_sympy_alone_gives_the_same_formula(monkeypatch):
    fast = hat_algebra(textbook.fullerton_heutel(), "labour", "tax")
    monkeypatch.setitem(sys.modules, "flint", None)
    slow = hat_algebra(textbook.fullerton_heutel(), "labour", "tax")
    at = {symbol: random.Random(symbol.name).random() for symbol in fast.numbers}
    assert evaluated(slow.result, at) == pytest.approx(evaluated(fast.result, at))


def test_factors_may_have_huge_coefficients():
    x, y = sympy.symbols("x y")
    product = 6 * (10**30 * x + y) * (7**40 * x + 3 * y) / (x + y)
    assert polynomials.Ring([x, y]).ratio(product).factored().as_numer_denom()[0].expand() == (
        sympy.numer(product).expand()
    )


@pytest.mark.parametrize("seed", range(5))
def test_elimination_solves_sparse_systems(seed):
    draw, (a, b, c), unknowns = random.Random(seed), sympy.symbols("a b c"), sympy.symbols("x:4")
    entries = [0, 0, 0, 1, -2, a, b / c, a - b, 1 / (1 + a)]
    zeros = [7 * x + sum(draw.choice(entries) * y for y in (1, *unknowns)) for x in unknowns]
    solved = dict(zip(unknowns, solve_linear(zeros, unknowns, unknowns), strict=True))
    assert [each.xreplace(solved).subs({a: 3, b: 11, c: 5}) for each in zeros] == [0] * 4
    with pytest.raises(InputError, match="do not fix"):
        solve_linear([*zeros[:3], a * zeros[0] + zeros[1]], unknowns, unknowns)
