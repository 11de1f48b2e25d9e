"""Time each derivation and a claim over 1,000 economies, beside one plain solve.

python benchmarks/propositions.py
"""

from collections.abc import Callable
from functools import partial
from time import perf_counter

import walras
from walras.theory.studies.leakage import derivations
from walras.theory.studies.leakage.closed_forms import closed_form
from walras.theory.studies.leakage.equivalence import equivalence
from walras.theory.studies.leakage.premises import Setup, optimal_tax
from walras.theory.studies.leakage.propositions import signs


def seconds(job: Callable[[], object]) -> float:
    began = perf_counter()
    job()
    return perf_counter() - began


def main() -> None:
    jobs = {
        "(6)": partial(optimal_tax, derivations.REGIONAL),
        "(8)": partial(optimal_tax, derivations.JOINT),
        "(10)": partial(optimal_tax, derivations.GLOBAL),
        "(10), numerical premises": partial(
            optimal_tax, Setup((1, 2, 3), armington=True, endowments=True)
        ),
        "(6) in closed form": partial(closed_form, derivations.REGIONAL),
        "equivalence": partial(equivalence, True, True),
        "Proposition 1": partial(signs, "Proposition 1"),
    }
    for name, job in jobs.items():
        print(f"{name:26}{seconds(job):.2f} s (goal 2)")

    model = walras.load("leakage")
    model.solve()
    solve = seconds(lambda: [model.solve({"oba": 1}) for _ in range(50)]) / 50
    ranges = {k: each.span for k, each in model.settings.items() if "sigma" in k and each.span}
    claim = walras.Claim(
        model,
        walras.slope(model["co2.ROW"], "tax.NOR") < 0,
        settings={"oba": 1},
        ranges=ranges,
        scales={"benchmark_co2": (0.01, 1.5), "flows": (0.6, 1.6)},
    )
    sampled = seconds(lambda: print(claim.check(1000, refine=0, progress=False)))
    print(
        f"1,000 economies {sampled:.1f} s (goal 30): each {sampled / 1000 / solve:.1f} solves' time"
    )


if __name__ == "__main__":
    main()
