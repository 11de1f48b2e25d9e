"""The optimal consumption tax, derived under each set of premises."""

from __future__ import annotations

from functools import cache

from walras.theory.derivation import Derivation
from walras.theory.leakage.notation import LEGEND, REGIONS
from walras.theory.leakage.premises import Setup
from walras.theory.optimum import derive_optimum

_TITLES = {
    Setup(): "The best tax for region 1: equation (6)",
    Setup(armington=True): "The best tax for region 1 under Armington trade",
    Setup(counted=REGIONS): "The best tax for the world: equation (10)",
}
_ARMINGTON = " x12 is what region 1 buys of region 2's x."
_ENDOWMENTS = " lambda is the marginal utility of income, B a trade deficit and F factor income."


@cache
def optimal_tax(setup: Setup) -> Derivation:
    title = _TITLES.get(setup, "The best tax under the numerical model's premises")
    legend = LEGEND + _ARMINGTON * setup.armington + _ENDOWMENTS * setup.endowments
    return derive_optimum(setup.premises(), title, legend)


def derivations() -> list[Derivation]:
    return [optimal_tax(setup) for setup in _TITLES]
