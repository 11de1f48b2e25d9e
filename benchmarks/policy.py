"""The time to derive a policy's formula, and its terms at one solution beside a solve.

python benchmarks/policy.py
"""

from functools import partial
from time import perf_counter

from processes import best_time

import walras


def measure(title: str, model: walras.Model, instrument: str, level: float, of: str | None) -> None:
    began = perf_counter()
    policy = walras.policy(model, instrument, of=of)
    length = len(str(policy.derivation))
    derived = perf_counter() - began
    solve = partial(model.solve, {instrument: level})
    policy.terms(solve())
    solving, _ = best_time(solve, 5)
    # A solution keeps its factorised Jacobian, so each timing gets a new one.
    terms = min(best_time(partial(policy.terms, solve()), 1)[0] for _ in range(5))
    print(
        f"{title:16} formula {derived:5.2f} s, {length:,} characters; solve {1e3 * solving:.1f} ms;"
        f" terms {terms / solving:.2f} times a solve"
    )


def main() -> None:
    measure("Harberger", walras.textbook.harberger(), "tax", 0.3, None)
    measure("The 1-2-3 model", walras.textbook.one_two_three(), "tariff", 0.2, None)
    measure("80 x 50 world", walras.load("world").variant(), "tariff.USA.CHN", 0.25, "USA")


if __name__ == "__main__":
    main()
