"""Degenerate problems and corners. Each answer is checked with no code of walras.

python benchmarks/hard_problems.py [GAMES [SETTINGS]]

The near-Leontief economies are in robustness.py.
"""

import json
import sys
from collections.abc import Callable, Iterable, Sized
from functools import partial
from itertools import product
from time import process_time
from typing import Any

import bimatrix
import extreme_leakage
import numpy as np
from processes import SHARED

import walras


def tally(
    title: str,
    cases: Iterable[Any],
    error_of: Callable[[Any], float],
    goal: float,
    unsolvable: Sized = (),
) -> bool:
    """Whether this share of the cases that have a solution is solved, and none wrongly."""
    refused, errors, times = [], [], []
    for case in cases:
        began = process_time()
        try:
            errors.append(error_of(case))
        except walras.NoEquilibrium:
            refused.append(case)
        times.append(1000 * (process_time() - began))
    print(
        f"{title:34} {len(errors):3} of {len(times):3}; largest error {np.max(errors):.0e}; "
        f"median {np.median(times):3.0f} ms, longest {max(times):4.0f} ms",
        *(["refused:", *refused] if refused else []),
        flush=True,
    )
    return len(errors) >= goal * (len(times) - len(unsolvable)) and np.max(errors) < 1e-8


def lcp_error(problem: dict[str, Any], *, with_jacobian: bool) -> float:
    matrix, q = np.array(problem["M"]), np.array(problem["q"])
    jacobian = (lambda _: matrix) if with_jacobian else None
    z = walras.solve_mcp(lambda z: matrix @ z + q, 0 * q, jacobian=jacobian).x
    return np.abs(np.minimum(z, matrix @ z + q)).max()


def game_error(form: str, way: str, seed: int) -> float:
    """The starts are 0, 1 and equal probabilities in turn. Every fourth game has ties."""
    game = bimatrix.draw(12, 12, seed, ties=seed % 4 == 3)
    return bimatrix.regret(game, *bimatrix.solve(game, form, way, (0, 1, 1 / 12)[seed % 3]))


def capped_leakage(seeds: range) -> bool:
    model, beyond_reach = walras.load("leakage"), []

    def error(seed: int) -> float:
        drawn = extreme_leakage.draw(seed)
        try:
            return extreme_leakage.worst_gap(model.solve(drawn))
        except walras.NoEquilibrium:
            if (deepest := extreme_leakage.deepest_cut(model, drawn)) < drawn["cut"]:
                beyond_reach.append(f"seed {seed} asks {drawn['cut']:.1%}, but {deepest:.1%}")
            raise

    is_met = tally("Extreme leakage settings", seeds, error, 0.995, beyond_reach)
    for each in beyond_reach:
        print(f"  No equilibrium: {each} is the deepest cut that a permit price brings")
    return is_met


def priced_leakage(seeds: range) -> bool:
    """Such prices can close an industry or ruin a region, so the only goal is no wrong answer."""
    model = walras.load("leakage")

    def error(seed: int) -> float:
        return extreme_leakage.worst_gap(model.solve(extreme_leakage.draw_with_a_price(seed)))

    return tally("The same at a high permit price", seeds, error, 0)


def main(games: int = 100, settings: int = 200) -> None:
    problems = json.loads((SHARED / "reference/lcp/problems.json").read_text())
    # Imports are not timed.
    walras.solve_mcp(lambda x: x, [1])
    __import__("scipy.optimize")
    met = []
    for way in bimatrix.WAYS[:2]:
        error_of = partial(lcp_error, with_jacobian=way == "jacobian")
        met += [tally(f"LCPs, {way}", problems, lambda k, of=error_of: of(problems[k]), 16 / 17)]
    for form, way in product(bimatrix.FORMS, bimatrix.WAYS):
        met += [tally(f"Games, {form}, {way}", range(games), partial(game_error, form, way), 1)]
    met += [capped_leakage(range(settings)), priced_leakage(range(1000, 1000 + settings // 2))]
    if not all(met):
        sys.exit("A goal is missed.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
