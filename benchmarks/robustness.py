"""How many random economies solve from the benchmark, and whether any answer is wrong.

python benchmarks/robustness.py [COUNT [FIRST_SEED]]
"""

import sys
from time import perf_counter

import numpy as np
from random_economies import build, draw, worst_gap

import walras


def trial(count: int, first: int, rigid: bool) -> bool:
    """Whether the goal is met."""
    unsolved, too_small, gaps, times = [], [], {}, []
    for seed in range(first, first + count):
        economy = draw(seed, rigid=rigid)
        model, began = build(economy), perf_counter()
        try:
            solution = model.solve(economy.settings)
        except walras.NoEquilibrium as error:
            unsolved.append(seed)
            too_small += [seed] * ("too small for a computer" in str(error))
        else:
            times.append(perf_counter() - began)
            gaps[seed] = worst_gap(economy, solution)
    wrong = [seed for seed, gap in gaps.items() if not gap < 1e-6]
    print(f"solved {len(gaps) / count:.1%} of {count}; unsolved seeds: {unsolved}")
    if too_small:
        print(f"       of which these need a price between 0 and 1e-250: {too_small}")
    print(f"wrong  {len(wrong)} {wrong}; the largest recomputed gap is {max(gaps.values()):.0e}")
    print(f"time   median {np.median(times):.2f} s, longest {max(times):.1f} s")
    return not wrong and len(unsolved) <= 0.005 * count


def main(count: int = 1000, first: int = 0) -> None:
    print("Elasticities from 0 to 20 (goal: 99.5% solved, none wrong)")
    is_met = trial(count, first, rigid=False)
    print("Every elasticity at most 0.2 (goal: the same)")
    if not (trial(count // 5, first, rigid=True) and is_met):
        sys.exit("The goal is missed.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
