"""What lies behind the numbers on a policy's pages."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from ...numerics.equilibrium.model import Solution
from ...numerics.language.expressions import Quantity
from ...numerics.language.settings import Settings
from ...theory.derivation import Term
from ..charts import GAP, TOTAL
from . import behind, terms
from .clicks import Number
from .page import paragraphs
from .points import Point
from .trials import Trials

_TOTAL = (
    "The total is the slope of welfare in the solved model. It does not use the formula, so it "
    "checks the sum of the terms."
)
_BEST = "At a best level that is not at a bound or a kink, the terms add up to 0."
_WELFARE = "That is welfare at your level, less welfare where the curve is 0. Welfare is"


class PolicyNumbers:
    """For one instrument, and the terms that a page shows."""

    def __init__(self, trials: Trials, key: str, shown: Sequence[Term], unit: str) -> None:
        self.trials, self.key, self.shown, self.unit = trials, key, shown, unit

    def slope(self, changes: Settings, point: Point) -> dict[str, Number]:
        """Each term and their total, at one point."""
        found = {
            each.key: Number(terms.name(each), partial(self._term, changes, point, each))
            for each in self.shown
        }
        return found | {TOTAL: Number("Total", partial(self._total, point))}

    def best(self, changes: Settings, levels: Mapping[str, float]) -> dict[str, Number]:
        def explain() -> str:
            top = self.trials.point({**changes, **levels}, self.key)
            return behind.titled("The best level", top.level) + self._sum(_BEST, top)

        return {terms.BEST: Number("The best level", explain)} if levels else {}

    def gain(self, changes: Settings, gain: float) -> Number:
        def explain() -> str:
            solution = self._solved(changes)
            said = behind.in_the_model(solution, _WELFARE, self.trials.policy.objective(solution))
            return behind.titled("The gain at your level", gain, f"(in {self.unit})") + said

        return Number("The gain at your level", explain)

    def _solved(self, changes: Settings) -> Solution:
        trials = self.trials
        return trials.policy.model.solve(trials.settings(changes), start=trials.opening)

    def _term(self, changes: Settings, point: Point, term: Term) -> str:
        said = self._titled(terms.name(term), point.terms.get(term.name, 0))
        if term.key == GAP:
            return said + self._sum(term.meaning, point)
        solution = self._solved(changes)
        own = {x.family: y for x, y in point.derivation.legend.items() if isinstance(x, Quantity)}

        def meaning(symbol: Quantity) -> str:
            is_declared = symbol.family in solution
            return behind.meaning_of(solution, symbol) if is_declared else own[symbol.family]

        measure = partial(self.trials.policy.values, solution, self.key)
        return said + paragraphs([term.meaning]) + behind.worked(term.expression, measure, meaning)

    def _total(self, point: Point) -> str:
        return self._titled("Total", point.slope) + self._sum(_TOTAL, point)

    def _titled(self, words: str, value: float) -> str:
        return behind.titled(words, value, f"per unit of rise (in {self.unit})")

    def _sum(self, lead: str, point: Point) -> str:
        parts = {terms.name(each): point.terms.get(each.name, 0) for each in self.shown}
        return behind.added_up(lead, parts)
