"""The time to decide a sign, and to check the library of classic results.

python benchmarks/signs.py
"""

import statistics
import sys
from collections.abc import Iterator
from time import perf_counter
from typing import Any

import sympy

import walras
from walras import function


def questions() -> Iterator[tuple[sympy.Expr, list[Any]]]:
    """A firm's responses to an input's price, with and without concavity; and Jones's model."""
    for count in (2, 3, 4):
        inputs, prices = sympy.symbols(f"x:{count}"), sympy.symbols(f"w:{count}")
        f = function("f", *inputs)
        conditions = [f.marginal(x) - w for x, w in zip(inputs, prices, strict=True)]
        concave = walras.negative_definite(walras.premises.hessian(f))
        for move in walras.comparative_statics(conditions, inputs, prices[0]).results.values():
            yield from ((move, concave), (move, [f.marginal(inputs[0]) > 0]))
    algebra = walras.hat_algebra(walras.textbook.production(), ["wage", "rent"], "price.x")
    for formula in algebra.results.values():
        yield from ((each, list(algebra.premises)) for each in (formula, formula - 1))


def main() -> None:
    times, verdicts = [], []
    for expression, premises in questions():
        began = perf_counter()
        found = walras.sign(expression, premises)
        times.append(perf_counter() - began)
        verdicts.append("open" if found.doubt else "both signs" if found.examples else "proved")
    counts = ", ".join(f"{verdicts.count(each)} {each}" for each in dict.fromkeys(verdicts))
    print(f"{len(times)} signs ({counts})")
    print(f"median {statistics.median(times):.3f} s (goal 0.2), longest {max(times):.2f} s")
    began = perf_counter()
    passed = sum(each.check().passed for each in walras.propositions.values())
    seconds = perf_counter() - began
    print(f"{passed} of {len(walras.propositions)} results in {seconds:.1f} s (goal 60)")
    if passed < len(walras.propositions):
        sys.exit("A result failed.")


if __name__ == "__main__":
    main()
