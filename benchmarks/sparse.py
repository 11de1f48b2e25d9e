"""How the time for sparse problems grows with their size. Each answer is checked another way.

python benchmarks/sparse.py [SEEDS]
"""

import sys
from collections.abc import Callable
from functools import partial
from time import process_time
from typing import Any

import chains
import numpy as np
import transport

import walras

# Plants and markets, for 395, 405, 2,023, 2,036 and 10,200 unknowns.
SHAPES = ((17, 21), (13, 28), (43, 45), (20, 96), (100, 100))
WAYS = ("model", "sparse jacobian", "dense jacobian", "no jacobian")


def timed(job: Callable[[], Any]) -> tuple[float, Any]:
    began = process_time()
    result = job()
    return process_time() - began, result


def shipped(shape: tuple[int, int], seed: int, way: str) -> tuple[float, float]:
    """The time, and the answer's error."""
    problem = transport.draw(*shape, seed, ("plain", "ties", "balanced")[seed % 3])
    if way == "model":
        time, solution = timed(transport.build(problem).solve)
        return time, transport.error(problem, solution.array("flow"))
    conditions, matrix = transport.as_function(problem)
    matrix = matrix.toarray() if way == "dense jacobian" else matrix
    jacobian = None if way == "no jacobian" else lambda _: matrix
    start = np.zeros(matrix.shape[0])
    time, solution = timed(lambda: walras.solve_mcp(conditions, start, jacobian=jacobian))
    return time, transport.error(problem, solution.x)


def differentiated(shape: tuple[int, int]) -> tuple[float, float]:
    """By the envelope theorem, the bill rises with a market's demand by its price."""
    solution = transport.build(transport.draw(*shape)).solve()
    time, slope = timed(lambda: solution.derivative("demand.0")["bill"])
    return time, abs(slope - solution["price.0"])


def main(seeds: int = 3) -> None:
    errors, ratios = [], []
    shipped(SHAPES[1], 0, "model")  # Imports are not timed.
    print(f"Transport, mean seconds over {seeds} seeds; ratios from 395 and 405 to 2,023 (goal 10)")
    print(f"{'unknowns':18}", *(f"{(a + 1) * (b + 1) - 1:7}" for a, b in SHAPES))
    for way in (*WAYS, "derivative"):
        times = []
        for shape in SHAPES[:-1] if way == "dense jacobian" else SHAPES:
            if way == "derivative":
                runs = [differentiated(shape)]
            else:
                runs = [shipped(shape, seed, way) for seed in range(seeds)]
            times.append(np.mean([time for time, _ in runs]))
            errors += [error for _, error in runs]
        ratios += [times[2] / times[0], times[2] / times[1]]
        row = " ".join(f"{time:7.3f}" for time in times)
        print(f"{way:18} {row:40} {ratios[-2]:5.1f} {ratios[-1]:5.1f}")

    print("Chains, seconds with 1,000 and 5,000 periods or states")
    for name, solve, exact, given in (
        ("growth", chains.growth_by_function, chains.growth_in_closed_form, int),
        ("stopping", chains.stopping_by_function, chains.stopping_by_hull, chains.payoffs),
    ):
        for with_jacobian in (True, False):
            times = []
            for data in map(given, (1000, 5000)):
                time, answer = timed(partial(solve, data, with_jacobian=with_jacobian))
                times.append(time)
                errors.append(np.abs(answer - exact(data)).max())
            label = f"{name}, {'with a' if with_jacobian else 'no'} jacobian"
            print(f"{label:26} {times[0]:7.3f} {times[1]:7.3f}")
    time, answer = timed(lambda: chains.growth_by_model(1000))
    errors.append(np.abs(answer - chains.growth_in_closed_form(1000)).max())
    print(f"{'growth, as a model':26} {time:7.3f}")

    print(f"The largest error is {np.max(errors):.0e}")
    if not np.max(errors) < 1e-7 or max(ratios) > 10:
        sys.exit("The goal is missed.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
