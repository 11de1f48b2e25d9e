"""What the sand report says, written from its curves."""

from __future__ import annotations

from collections.abc import Iterable

from ....numerics.analysis.checks import Checks
from ....numerics.equilibrium.model import Solution
from ....numerics.studies.sand.in_full import FAILS
from ....numerics.studies.sand.published import EXTRACTION
from ....numerics.studies.sand.scenarios import CASES, TAXES, Curves
from ...choices import Choices
from ...setting_words import with_keys
from ...wording import NEGLIGIBLE, listed, moves, number, size

# The settings that every curve sets for itself.
_POLICY = ("policy", "tax", "cut")
# Nor is the reading a departure from the paper.
_EXPECTED = (*_POLICY, "reading")


def _extraction(solution: Solution) -> str:
    tonnes, reported = solution["extraction_pct"], solution[EXTRACTION]
    if abs(reported - tonnes) <= NEGLIGIBLE:
        return moves("extraction", tonnes)
    return f"{moves('the tonnes dug', tonnes)}, and {moves('extraction as reported', reported)}"


def finding(solved: Curves, choices: Choices) -> str:
    said = []
    for policy, taxed, rate, published in (
        ("output", "output", 10, "almost 60%"),
        ("export", "exports", 800, "2.6%"),
    ):
        curve = solved["Base", policy]
        tax = max(each for each in curve if each <= rate)
        effect = _extraction(curve[tax])
        at = f" at {rate} $/t, where we find no equilibrium" * (tax != rate)
        said.append(
            f"A tax of {tax:g} $/t on {taxed}{choices.jointly(_EXPECTED)} {effect} (published: a "
            f"cut of {published}{at})."
        )
    is_papers = curve[0].settings["reading"] == "paper"
    return " ".join([*said, *["These are for the paper's reading."] * is_papers])


def caveats(solved: Curves, choices: Choices, given: Solution) -> list[str]:
    own = f"Your own case {_extraction(given)}"
    short = listed(
        f"{case.lower()}, {policy} tax, at {TAXES[policy][len(curve)]:g} $/t"
        for (case, policy), curve in solved.items()
        if len(curve) < len(TAXES[policy])
    )
    return [
        *choices.replaced(_POLICY, f"the report tries its own taxes and caps. {own}"),
        *choices.unlike_the_paper("its own table and elasticities", _EXPECTED),
        *collected(solved),
        *[f"Some curves stop early, where no equilibrium was found: {short}."] * bool(short),
    ]


def at_one_rate(solved: Curves) -> str:
    """The three taxes, at the highest rate that all of them reach."""
    tax = max(set.intersection(*(set(solved["Base", policy]) for policy in TAXES)))
    output, exports, imports = (solved["Base", policy][tax]["extraction_pct"] for policy in TAXES)
    return (
        f"At {tax:g} $/t, a tax on output {moves('the tonnes dug', output)}; one on exports "
        f"{moves('them', exports)}, and one on imports {moves('them', imports)}"
    )


def across_cases(solved: Curves) -> str:
    """The range of the output tax's effect, at the highest rate that every case reaches."""
    tax = max(set.intersection(*(set(solved[case, "output"]) for case in CASES)))
    low, *_, high = sorted(-solved[case, "output"][tax]["extraction_pct"] for case in CASES)
    return (
        f"Across these cases, a tax of {tax:g} $/t on output cuts the tonnes dug by between "
        f"{number(low)}% and {number(high)}%"
    )


def sensitivity(solved: Curves, regions: Iterable[str]) -> str:
    """How far each kind of case takes these regions' welfare from the base, at the same tax."""
    keys = [f"welfare_pct.{region}" for region in regions]

    def reach(setting: str) -> str:
        gaps = [
            abs(each[key] - solved["Base", policy][tax][key])
            for (case, policy), curve in solved.items()
            if setting in CASES[case]
            for tax, each in curve.items()
            if tax in solved["Base", policy]
            for key in keys
        ]
        return size(max(gaps))

    return (
        f"At a given tax, the input elasticities shift welfare by up to {reach('sigma_sand')} "
        f"points, and the trade elasticities by up to {reach('theta_shift')}"
    )


def collected(solved: Curves) -> list[str]:
    """Where the conversion of (43) takes less from a tonne than the tax that is named."""
    tax, highest = list(solved["Base", "output"].items())[-1]
    if highest.settings["conversion"] != "taxed" or not tax:
        return []
    paid = highest.array("revenue").sum() / highest.array("tonnes").sum()
    how = with_keys(highest, {"conversion": "taxed"})
    return [f"With {how}, an output tax of {tax:g} $/t collects {size(paid)} $/t."]


def failed_theory(checks: Checks) -> list[str]:
    return [
        f"A simple theory's result, “{row.result}”, {row.numerical}."
        for row in checks.rows
        if row.numerical.startswith(FAILS)
    ]
