"""What the sand report says, written from its curves."""

from __future__ import annotations

from collections.abc import Iterable

from ....common.errors import NoEquilibrium
from ....numerics.equilibrium.model import Solution
from ....numerics.studies.sand.scenarios import (
    CASES,
    ELASTICITIES_TRIED,
    TAXES,
    Curves,
    needed_elasticity,
)
from ...choices import Choices
from ...wording import listed, moves, size

# The settings that every curve sets for itself.
_POLICY = ("policy", "tax", "cut")


def finding(solved: Curves, choices: Choices) -> str:
    said = []
    for policy, taxed, rate, published in (
        ("output", "output", 10, "almost 60%"),
        ("export", "exports", 800, "2.6%"),
    ):
        curve = solved["Base", policy]
        tax = max(each for each in curve if each <= rate)
        effect = moves("extraction", curve[tax]["extraction_pct"])
        at = f" at {rate} $/t, where we find no equilibrium" * (tax != rate)
        said.append(
            f"A tax of {tax:g} $/t on {taxed}{choices.jointly(_POLICY)} {effect} (published: a cut "
            f"of {published}{at})."
        )
    return " ".join(said)


def caveats(solved: Curves, choices: Choices, given: Solution) -> list[str]:
    own = f"Your own case {moves('extraction', given['extraction_pct'])}"
    short = listed(
        f"{case.lower()}, {policy} tax, at {TAXES[policy][len(curve)]:g} $/t"
        for (case, policy), curve in solved.items()
        if len(curve) < len(TAXES[policy])
    )
    return [
        *choices.replaced(_POLICY, f"the report tries its own taxes and caps. {own}"),
        *choices.unlike_the_paper("its own table and elasticities", _POLICY),
        *[f"Some curves stop early, where no equilibrium was found: {short}."] * bool(short),
    ]


def at_one_rate(solved: Curves) -> str:
    """The three taxes, at the highest rate that all of them reach."""
    tax = max(set.intersection(*(set(solved["Base", policy]) for policy in TAXES)))
    output, exports, imports = (solved["Base", policy][tax]["extraction_pct"] for policy in TAXES)
    return (
        f"Base: at {tax:g} $/t, a tax on output {moves('extraction', output)}; one on exports "
        f"{moves('it', exports)}, and one on imports {moves('it', imports)}"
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


def the_published_cut(solved: Curves, choices: Choices) -> list[str]:
    """What it would take to get the paper's headline."""
    ten = solved["Base", "output"].get(10)
    if ten is None:
        return []
    try:
        needed = f"A cut of 60% takes an elasticity of {needed_elasticity(ten, 60):.2f}"
    except NoEquilibrium:
        low, high = ELASTICITIES_TRIED
        needed = f"A search from {low} to {high} found no elasticity that gives a cut of 60%"
    why = " Fixed proportions leave little that can replace sand." * choices.are_default(_POLICY)
    constant = [100 * tax / (tax + ten["sand_price"]) for tax in (10, 20)]
    return [
        "In construction and minerals, which use sand, the paper sets the elasticity between "
        f"intermediates to 0: fixed proportions. Here it is {ten['sigma_sand']:g}, and a tax of 10 "
        f"$/t on output {moves('extraction', ten['extraction_pct'])}.{why} {needed}. Constant "
        f"spending on sand would give cuts of {constant[0]:.0f}% at 10 $/t and {constant[1]:.0f}% "
        "at 20 $/t; the paper prints almost 60% and 70%."
    ]
