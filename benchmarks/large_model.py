"""Build and solve 100 regions × 17 sectors, beside hand-written numpy in the same run.

python benchmarks/large_model.py [REGIONS SECTORS]
"""

import sys
import tracemalloc
from time import perf_counter

import numpy as np
from eaton_kortum import build, generate, real_wages_by_hand

SHOCK = 0.1


def main(regions: int = 100, sectors: int = 17) -> None:
    world = generate(regions, sectors)
    began = perf_counter()
    model = build(world)
    _ = model.system  # The derivatives are laid out within the first solve.
    built = perf_counter()
    solution = model.solve({"trade_cost": SHOCK})
    solved = perf_counter()
    expected = real_wages_by_hand(world, SHOCK)
    by_hand = perf_counter() - solved

    difference = np.abs(solution.array("real_wage") - expected).max()
    print(f"{regions} regions x {sectors} sectors: {solution.unknowns} unknowns")
    print(f"build   {built - began:.2f} s (goal 2)")
    print(f"solve   {solved - built:.2f} s (goal 3), {solution.iterations} Newton steps")
    ratio = (solved - built) / by_hand
    print(f"numpy   {by_hand:.2f} s; walras takes {ratio:.1f} times as long (goal 3)")
    print(f"residual {solution.residual:.0e}; real wages differ from numpy's by {difference:.0e}")

    # Tracing slows everything down, so memory gets a run of its own.
    tracemalloc.start()
    build(world).solve({"trade_cost": SHOCK})
    print(f"memory  {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB at the peak (goal 1,000)")
    if difference > 1e-8:
        sys.exit("The two solutions disagree.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
