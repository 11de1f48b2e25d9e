"""The best consumption tax, found in two independent ways."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np
from scipy import optimize

from ....common.errors import NoEquilibrium
from ...equilibrium.model import Solution, Solvable
from ...equilibrium.together import nudged_together
from ...language.settings import Settings
from .decomposition import Decomposition, decompose, welfare
from .paper_choices import value_of_co2

# A small region's tax moves world welfare in its eighth digit.
TOLERANCE = 1e-13
_FIT_OFFSETS = np.linspace(-0.1, 0.1, 5)
_NEARBY = 0.02
_MOST_SECANT_STEPS = 50
# The error after a secant step is far smaller than the step.
_LAST_STEP_FOR_CURVES = 5e-2
_TOLERANCE_FOR_CURVES = 1e-8


class TaxCurve:
    """The equilibria as the `taxing` regions vary their tax, after a `change` to those `given`.

    Emissions are worth `valuation`, in $/t.
    """

    def __init__(
        self, given: Solution, valuation: float, taxing: Sequence[str], change: Settings
    ) -> None:
        self.given, self.valuation, self.regions = given, valuation, given.model.sets["r"].labels
        self._taxing, self._change = taxing, change
        self._solved: dict[float, Solution] = {}
        self._optima: dict[str, float] = {}

    def at(self, tax: float) -> Solution:
        if tax not in self._solved:
            self._solved[tax] = self.given.changed(self._taxes(tax), tolerance=TOLERANCE)
        return self._solved[tax]

    def along(self, taxes: Sequence[float]) -> list[Solution]:
        """As `at` for each, but solved together."""
        new = [tax for tax in taxes if tax not in self._solved]
        found = nudged_together(self.given, list(map(self._taxes, new)), TOLERANCE)
        self._solved |= {tax: x for tax, x in zip(new, found, strict=True) if x is not None}
        return list(map(self.at, taxes))

    def _taxes(self, tax: float) -> Settings:
        return {**self._change, **{f"tax.{region}": tax for region in self._taxing}}

    def welfare(self, tax: float, scope: str) -> float:
        """The gain over no tax, in billion $."""
        now, before = (welfare(self.at(each), scope, self.valuation) for each in (tax, 0))
        return now - before

    def decompose(self, tax: float, scope: str) -> Decomposition:
        return decompose(self.at(tax), scope, self.valuation)

    def varied(
        self, changes: Sequence[Settings], scope: str, guesses: Sequence[float | None]
    ) -> list[TaxCurve]:
        """The curve after each change, with its `formula_optimum` found in shared stacks.

        Each keeps this one's valuation, and its `given` as the start of every search.
        """
        trials = [TaxCurve(self.given, self.valuation, self._taxing, each) for each in changes]
        searches = [
            trial._search(scope, _LAST_STEP_FOR_CURVES, guess)
            for trial, guess in zip(trials, guesses, strict=True)
        ]
        while wanted := [(n, tax) for n, each in enumerate(searches) for tax in next(each, ())]:
            asked = [trials[n]._taxes(tax) for n, tax in wanted]
            found = nudged_together(self.given, asked, _TOLERANCE_FOR_CURVES)
            for (n, tax), solution in zip(wanted, found, strict=True):
                if solution is not None:
                    trials[n]._solved[tax] = solution
        return trials

    def _search(
        self, scope: str, last_step: float = 1e-6, guess: float | None = None
    ) -> Iterator[Sequence[float]]:
        """The secant method. It yields the taxes that it is about to try, for others to solve."""

        def excess(tax: float) -> float:
            return self.decompose(tax, scope).implied_tax - tax

        with suppress(NoEquilibrium):
            last, tax = (0.0, 1.0) if guess is None else (guess + _NEARBY, guess)
            yield last, tax
            before = excess(last)
            for _ in range(_MOST_SECANT_STEPS):
                if (now := excess(tax)) == before:
                    return
                last, tax, before = tax, tax - now * (tax - last) / (now - before), now
                if abs(tax - last) < last_step:
                    yield tax, tax + _NEARBY
                    # A trough satisfies the formula too.
                    if self.decompose(tax + _NEARBY, scope).simulated < 0:
                        self._optima[scope] = tax
                    return
                yield (tax,)

    def formula_optimum(self, scope: str) -> float:
        """The tax that equals what the derived formula implies at that tax, if it is a peak."""
        if scope not in self._optima:
            list(self._search(scope))
        if scope in self._optima:
            return self._optima[scope]
        raise NoEquilibrium(
            f"No tax satisfies the formula at a peak of {scope} welfare. Consumption may respond "
            "too little, or the peak may lie where a sector shuts down. Raise sigma_consumption, "
            "or try a smaller cut."
        )

    def direct_optimum(self, scope: str) -> float:
        """The peak of simulated welfare, from its values alone."""
        found = optimize.minimize_scalar(
            lambda tax: -self.welfare(float(tax), scope), bracket=(0, 1), tol=1e-3
        )
        # Values are too flat at a peak to place it closely, but a curve through them is not.
        heights = [self.welfare(float(found.x + offset), scope) for offset in _FIT_OFFSETS]
        slope = np.polynomial.Polynomial.fit(_FIT_OFFSETS, heights, 4).deriv()
        if not found.success or not slope(_FIT_OFFSETS[0]) > 0 > slope(_FIT_OFFSETS[-1]):
            raise NoEquilibrium(f"No tax maximises {scope} welfare here. Try milder settings.")
        return float(found.x + optimize.brentq(slope, _FIT_OFFSETS[0], _FIT_OFFSETS[-1]))


class TaxExperiment(TaxCurve):
    """The first region varies its tax on top of OBA, which is 1 unless it is set.

    Emissions are valued at the permit price with no OBA that `co2_value` chooses, unless a
    `valuation` in $/t is given. A `joint` tax is levied by the second region too.
    """

    def __init__(
        self,
        model: Solvable,
        settings: Settings,
        valuation: float | None = None,
        *,
        joint: bool = False,
    ) -> None:
        self.model = model
        self.given = model.solve({"oba": 1, **settings}, tolerance=TOLERANCE)
        valuation = value_of_co2(self.without_oba) if valuation is None else valuation
        super().__init__(self.given, valuation, self.given.model.sets["r"].labels[: 1 + joint], {})

    @cached_property
    def without_oba(self) -> Solution:
        return self.given.changed({"oba": 0})
