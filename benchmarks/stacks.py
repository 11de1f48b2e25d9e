"""1,000 draws of the three-region model on one core: a sweep, a loop, and Ipopt.

pip install -r benchmarks/requirements.txt && python benchmarks/stacks.py [--million]
"""

import resource
import sys
from time import perf_counter

import numpy as np
import with_ipopt
from processes import best_time
from scipy import stats

import walras

POLICIES = {
    "cut": stats.uniform(0.05, 0.35),
    "oba": stats.uniform(),
    "tax.NOR": stats.uniform(0, 2),
}


def main() -> None:
    model, points = walras.load("leakage"), walras.monte_carlo(POLICIES, 1000)
    ipopt, drawn = with_ipopt.solver(warm=True), points.to_dict("records")

    def swept() -> np.ndarray:
        table = walras.sweep(model, points, "permit_price", progress=False)
        return table["permit_price"].to_numpy(float)

    def looped() -> np.ndarray:
        last = model.solve()
        return np.array([(last := last.changed(each))["permit_price"] for each in drawn])

    ours, found = best_time(swept, 3)
    print(f"sweep: {ours:.2f} s")
    for name, job, goal in (
        ("a loop of warm solves", looped, 5),
        ("Ipopt, warm-started", lambda: np.array([ipopt(*each.values()) for each in drawn]), 3),
    ):
        theirs, expected = best_time(job, 2)
        gap = np.abs(found / expected - 1).max()
        print(
            f"{name}: {theirs:.2f} s, {theirs / ours:.1f} times ours (goal {goal}); gap {gap:.0e}"
        )
        if not gap < 1e-6:
            sys.exit("The answers disagree.")
    if "--million" in sys.argv:
        began = perf_counter()
        table = walras.sweep(model, walras.monte_carlo(POLICIES, 10**6), progress=False)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
        size = table.memory_usage().sum() / 1e6
        print(f"a million: {perf_counter() - began:.0f} s; {peak:.0f} MB, the table {size:.0f}")


if __name__ == "__main__":
    main()
