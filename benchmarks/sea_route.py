"""The sea-route model on generated worlds of 25 to 200 regions, and the study's commands.

python benchmarks/sea_route.py
"""

import sys
from pathlib import Path
from time import perf_counter

import numpy as np
from processes import best_time, whole_process

import walras
from walras.numerics.data.world.embedded import harbours
from walras.numerics.studies.sea_route.accounts import SECTORS

_ALONE = "sys.path.insert(0, sys.argv[1]); import sea_route; sea_route.counterfactual(100)"


def generated(size: int, seed: int = 0) -> walras.WorldTable:
    """Regions take the codes of real economies, and so their harbours, while those last."""
    random, count = np.random.default_rng(seed), len(SECTORS)
    codes = ["DEU", "CHN", "JPN", "NLD", "ITA", *harbours(), *(f"X{n}" for n in range(size))]
    pull = random.lognormal(0, 1, size)[:, None, None] * random.lognormal(0, 1, (size, size, count))
    pull += np.eye(size)[..., None] * pull.sum(axis=0) * 3
    shares = pull / pull.sum(axis=0)
    needs = random.uniform(0.1, 1, (size, count, count))
    needs *= 0.5 / needs.sum(axis=1, keepdims=True)
    final = 1e4 * pull.sum(axis=(1, 2))[:, None] / size * random.uniform(0.5, 1.5, (size, count))
    made = final
    for _ in range(60):
        used = np.einsum("rkj,rj->rk", needs, made)
        made = (shares * (used + final)).sum(axis=1)
    regions = tuple(dict.fromkeys(codes))[:size]
    return walras.WorldTable(
        regions, tuple(SECTORS), shares * used, shares * final, needs * made[:, None]
    )


def counterfactual(size: int) -> tuple[float, float, float]:
    """Seconds to build and solve, seconds to solve again from the benchmark, and the residual."""
    table, began = generated(size), perf_counter()
    model = walras.load("sea-route", table)
    model.solve({"year": "table"})
    whole = perf_counter() - began
    again, solution = best_time(lambda: model.solve({"year": "table", "months": 11.9}), 2)
    return whole, again, solution.residual


def main() -> None:
    times = {}
    for size in (25, 50, 100, 200):
        whole, times[size], residual = counterfactual(size)
        print(
            f"{size:3} regions: {whole:.2f} s with the build, {times[size]:.2f} s to solve, "
            f"residual {residual:.0e}"
        )
    print(f"64 times the flows take {times[200] / times[25]:.0f} times as long")
    seconds, memory = whole_process(Path(__file__).resolve().parent, code=_ALONE)
    print(f"100 x 17, as a whole process {seconds:.1f} s (goal 10), {memory:.0f} MB (goal 2,000)")
    for verb, goal in (("solve", 30), ("run", 300)):
        print(f"walras {verb} sea-route: {whole_process(verb, 'sea-route')[0]:.1f} s (goal {goal})")
    if residual > 1e-9:
        sys.exit("The residual is above 1e-9.")


if __name__ == "__main__":
    main()
