"""The results that Kaushal and Rosendahl (2020) state, and ours for the same experiments."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from .scenarios import Scenarios, Series

_FITTED = "Fitted, through the fuel cost and the resource share."
_UNPRINTED = "Not fitted. Rests on data that the paper does not print."
_FIXED_CAPITAL = "Cause not established; the paper's capital shares are not printed."
_OUR_HALVING = "The paper says only that they are lower; halving is our choice."
HEADLINES = {
    "Carbon price": {"permit_price": 179, "leakage_pct": 8},
    "Carbon price, homogeneous goods": {"permit_price": 70, "leakage_pct": 95},
}
_BEST_TAXES = {
    "Base": (80, 120),
    "Immobile capital": (60, 20),
    "Half the cut, same valuation": (100, 120),
    "Armington elasticities halved": (100, 120),
    "Consumption elasticity 2": (60, 100),
}


class Finding(NamedTuple):
    result: str
    published: float
    ours: float
    comment: str


def _best(result: str, published: float, series: Series, scope: str, *remarks: str) -> Finding:
    """On the grid, as the paper's figure is, with a word on what lies beyond its ends."""
    peak = series.peak(scope)
    comment = " ".join(filter(None, [*remarks, peak.basis * (peak.found != "grid")]))
    return Finding(result, published, series.best_tax(scope), comment)


def findings(scenarios: Scenarios) -> Iterator[Finding]:
    main = scenarios.main
    for trade, printed, comment in zip(
        ("armington", "homogeneous"), HEADLINES.values(), (_FITTED, _UNPRINTED), strict=True
    ):
        price, leakage = printed.values()
        reference, oba = main[trade, False].solutions[:2]
        yield Finding(
            f"Permit price in REF, {trade} ($/t)", price, reference["permit_price"], comment
        )
        yield Finding(f"Leakage in REF, {trade} (%)", leakage, reference["leakage_pct"], comment)
        yield Finding(
            f"Leakage with OBA, {trade} (%)",
            0,
            oba["leakage_pct"],
            "The paper says only that it is eliminated.",
        )

    best = [
        (name.lower(), scenarios.sensitivity[name], scope, published)
        for name, pair in _BEST_TAXES.items()
        for scope, published in zip(("regional", "global"), pair, strict=True)
    ]
    best += [
        ("homogeneous", main["homogeneous", False], "regional", 40),
        ("emissions not valued", replace(scenarios.base, valuation=0), "regional", 40),
        ("joint, homogeneous", main["homogeneous", True], "regional", 60),
    ]
    for name, series, scope, published in best:
        ours = series.best_tax(scope)
        reason = _FIXED_CAPITAL if "immobile" in name else _UNPRINTED
        remarks = reason * (ours != published), _OUR_HALVING * ("halved" in name)
        yield _best(f"Best {scope} tax, {name} (%)", published, series, scope, *remarks)
    flat = "The paper says only that welfare is flat up to this."
    joint = main["armington", True]
    yield _best("Best regional tax, joint, armington (%)", 20, joint, "regional", flat)

    consumed = scenarios.base.solutions[0].array("benchmark_consumption")[:, 2]
    yield Finding(
        "Table 1, ROW's consumption of x",
        60166,
        consumed[0],
        "A misprint: markets would not clear.",
    )
    yield Finding(
        "Table 1, ROW's consumption of y", 19214, consumed[1], "Rounded so that markets clear."
    )
