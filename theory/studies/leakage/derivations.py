"""Every analytical result of the paper's Section 2 and Appendix A."""

from __future__ import annotations

from dataclasses import replace

from ...derivation import Derivation, Step
from ...signs import Sign
from .ambiguities import ambiguous_terms, from_slopes, given
from .closed_forms import closed_form, responses
from .equivalence import equivalence
from .notation import BLOC, REGIONS
from .premises import Setup, optimal_tax
from .propositions import PROPOSITIONS, signs

REGIONAL, JOINT, GLOBAL = Setup(), Setup(counted=BLOC, joint=True), Setup(counted=REGIONS)
THIRD_UNAFFECTED = replace(GLOBAL, isolated=True)
TWO_REGIONS = replace(THIRD_UNAFFECTED, joint=True)
_TITLES = {
    REGIONAL: "The best tax for region 1: equation (6)",
    Setup(armington=True): "Equation (6) under Armington trade",
    Setup(traded_permits=True): "Equation (6) when permits are traded",
    JOINT: "The best joint tax for regions 1 and 2: equation (8)",
    GLOBAL: "The best tax for the world: equation (10)",
    THIRD_UNAFFECTED: "Equation (10) when region 3 is unaffected",
    TWO_REGIONS: "Two regions: the best tax is the OBA rate",
}


def derivations() -> list[Derivation]:
    general = {setup: replace(optimal_tax(setup), title=title) for setup, title in _TITLES.items()}
    for name, setup in PROPOSITIONS.items():
        general[setup] = _signed(general[setup], signs(name), f"{name}. ")
    scopes = {"region 1": REGIONAL, "regions 1 and 2": JOINT, "the world": GLOBAL}
    return [
        *general.values(),
        from_slopes(),
        ambiguous_terms(),
        responses(False),
        *(
            replace(closed_form(setup), title=f"The best tax for {who}, in closed form")
            for who, setup in scopes.items()
        ),
        *(equivalence(armington, own) for armington in (False, True) for own in (False, True)),
    ]


def _signed(derivation: Derivation, found: dict[str, Sign], lead: str) -> Derivation:
    steps = (
        Step(f"{lead}{name} is {each.verdict}.", (), (given(each.because),))
        for name, each in found.items()
    )
    return replace(derivation, steps=(*derivation.steps, *steps))
