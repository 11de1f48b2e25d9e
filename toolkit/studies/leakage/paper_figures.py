"""Figures 1 to 7 of the paper, from our own solutions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from ....numerics.studies.leakage.economy import GOODS
from ....numerics.studies.leakage.scenarios import TAX_GRID, Peak, Scenarios, Series
from ...charts import INK, PALETTE, Bars, Curve, Lines, Mark, grouped_bars
from ...naming import Names, place
from ...plotting import paint
from ...wording import by_sign, moves, number
from .figures import TAX_AXIS

_GAIN = "Gain over OBA (% of consumption)"
_REF = -40
_Values = Mapping[str, np.ndarray]


def paper_figures(scenarios: Scenarios) -> list[Figure]:
    first, second, last = scenarios.regions
    main, base = scenarios.main, scenarios.base
    names = Names(scenarios.regions)
    taxers = {False: names.sentence(f"{first}'s tax"), True: "Joint tax"}

    def figure(
        finding: str, up: str, lines: Mapping[str, _Values], *, is_gain: bool = False
    ) -> Figure:
        charts = (_chart(names.sentence(title), up, x, is_gain) for title, x in lines.items())
        return paint(*charts, finding=names.sentence(finding))

    def by_trade(finding: str, up: str, measure: Callable[[Series], np.ndarray]) -> Figure:
        lines = {
            who: {t.capitalize(): measure(main[t, j]) for t in ("armington", "homogeneous")}
            for j, who in ((False, f"A tax in {first}"), (True, f"A tax in {first} and {second}"))
        }
        return figure(finding, up, lines, is_gain=up == _GAIN)

    def peaks(scope: str) -> str:
        armington, homogeneous = (main[t, False].peak(scope) for t in ("armington", "homogeneous"))
        return f"{armington} with Armington goods and {homogeneous} with homogeneous ones"

    def across_variants(scope: str) -> str:
        return span(each.peak(scope) for each in scenarios.sensitivity.values())

    leaks = base.read("leakage_pct")
    others = {
        f"{region}'s welfare": {
            who: main["armington", j].regional_welfare()[:, r] for j, who in taxers.items()
        }
        for r, region in ((1, second), (2, last))
    }
    joint = main["armington", True].regional_welfare()
    fares = [by_sign(joint[6, r] - joint[1, r], "gains", "loses", "is unmoved") for r in (1, 2)]
    now, before = (base.read(key)[:, :, 0] for key in ("consumption", "benchmark_consumption"))
    used = {
        good: 100 * (now[:, g] / before[0, g] - 1) for g, good in enumerate(GOODS) if before[0, g]
    }
    shift = moves(f"{first}'s consumption of y", used["y"][-1] - used["y"][1], unit=" points")
    variants = scenarios.sensitivity
    return [
        by_trade(
            f"Figure 1. OBA takes Armington leakage from {number(leaks[0])}% to "
            f"{number(leaks[1])}%",
            "Leakage (%)",
            lambda each: each.read("leakage_pct"),
        ),
        by_trade(
            f"Figure 2. On top of OBA, {first}'s own best tax is {peaks('regional')}",
            _GAIN,
            lambda each: _gain(each.regional_welfare()[:, 0]),
        ),
        by_trade(
            f"Figure 3. For the world, {first}'s best tax is {peaks('global')}",
            _GAIN,
            lambda each: _gain(each.global_welfare()),
        ),
        figure(
            f"Figure 4. From a joint tax of 100%, {second} {fares[0]} and {last} {fares[1]}",
            "Welfare (% from the benchmark)",
            others,
        ),
        figure(
            f"Figure 5. A tax of {TAX_GRID[-1]:.0%} {shift}",
            "Consumption (% from the benchmark)",
            {"": {f"Good {good}": values for good, values in used.items()}},
        ),
        figure(
            f"Figure 6. {first}'s best tax is {across_variants('regional')}",
            _GAIN,
            {first: _near_peaks({k: x.regional_welfare()[:, 0] for k, x in variants.items()})},
            is_gain=True,
        ),
        figure(
            f"Figure 6, continued. For the world it is {across_variants('global')}",
            _GAIN,
            {"World": _near_peaks({k: x.global_welfare() for k, x in variants.items()})},
            is_gain=True,
        ),
    ]


def span(peaks: Iterable[Peak]) -> str:
    ranked = sorted(each for each in peaks if each.found != "flat")
    ends = list(dict.fromkeys(map(str, ranked[:1] + ranked[-1:])))
    return f"between {ends[0]} and {ends[1]}" if len(ends) > 1 else "".join(ends) or "any rate"


def _gain(welfare: np.ndarray) -> np.ndarray:
    return welfare - welfare[1]


def _near_peaks(welfare: _Values) -> _Values:
    """Gains, without the far losses that would flatten every peak."""
    gains = {name: _gain(each) for name, each in welfare.items()}
    floor = -2 * max(each[1:].max() for each in gains.values()) or -np.inf
    return {name: np.where(each < floor, np.nan, each) for name, each in gains.items()}


def _chart(title: str, up: str, lines: _Values, is_gain: bool) -> Lines:
    """A gain is drawn without REF, which is far enough away to flatten its peak."""
    taxes = [100 * tax for tax in TAX_GRID]
    shared = np.ptp([values[0] for values in lines.values()]) == 0
    curves, marks = {}, []
    for (name, values), colour in zip(lines.items(), PALETTE, strict=False):
        without, taxed = values[0], values[1:]
        curves[name] = Curve(taxes, taxed.tolist(), colour, shows_points=True)
        peak = Mark("", taxes[np.nanargmax(taxed)], np.nanmax(taxed), colour, is_hollow=True)
        marks.append(peak if is_gain else Mark("", _REF, without, INK if shared else colour))
    ticks: dict[float, str] = {} if is_gain else {_REF: "REF"}
    ticks |= {tax: str(tax) for tax in range(0, 201, 50)}
    return Lines(title, TAX_AXIS, up, curves, marks, ticks=ticks)


def country_figure(peaks: Mapping[str, Peak], welfare: Mapping[str, Sequence[float]]) -> Bars:
    """Figure 7, as each country's gain from its best tax."""
    gains = {code: best - untaxed for code, (_, untaxed, best) in welfare.items()}
    return grouped_bars(
        f"Figure 7. Each country's best tax is {span(peaks.values())} of the OBA rate",
        "Welfare gain from the best tax, over OBA alone (% of spending)",
        {
            f"{place(code)}, tax {peaks[code]}": (gains[code],)
            for code in sorted(gains, key=lambda c: -gains[c])
        },
    )
