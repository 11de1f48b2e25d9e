"""`Economy`: a model built from goods, sectors, consumers and taxes."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import Any, cast

import numpy as np

from ...common.calls import checks_arguments
from ...common.errors import InputError, NoEquilibrium, warn
from ..language.blocks.competition import Competition
from ..language.blocks.held import account_for, assumptions, has_rule
from ..language.kinds import some_settings
from ..language.settings import Settings
from .holds import held_families
from .instance import Instance
from .model import Model, Solution
from .search import Found, Nearby, Start


class Economy(Competition, Model):
    """A model whose zero-profit, market and income conditions follow from its blocks.

    A block is a sector or a consumer. It lists what it bought and sold in the *benchmark*, one
    observed year, as {price: quantity}, in nests. The price is what the block pays or gets, such as
    `capital * (1 + tax)`, `fuel + duty`, `fuel + 0.5 * permit` or `labour / skill`. `markup` and
    `firms` add imperfect competition. All of `Model` works here too.

    Args:
        name, source, notation: As for `Model`.
        balanced: Whether the flows must be an equilibrium. Pass False for an economy that is given
            by parameters.

    >>> import walras
    >>> m = walras.Economy("Crusoe")
    >>> fish, time = m.goods("fish", "time")
    >>> _ = m.sector("fishing", outputs={fish: 8}, inputs={time / m.productivity("skill"): 8})
    >>> _ = m.consumer("crusoe", endowment={time: 8}, demand={fish: 8})
    >>> m.numeraire(time)
    >>> round(m.solve({"skill": 2})["fish"], 6)
    0.5

    Source: Rutherford's MPSGE.
    """

    @checks_arguments(settings=some_settings)
    def variant(self, settings: Settings | None = None) -> Model:
        """The model that these settings solve. Under a hold, its budgets count what is left over.

        Args:
            settings: As for `solve`.

        Returns: This economy, unless the settings hold a price, an activity or a number of firms.

        >>> import walras
        >>> "capital_unsold" in walras.textbook.harberger().variant({"lower:capital": 1.05})
        True
        """
        held = held_families(settings or {})
        names = tuple(sorted({name for kind, name in held if has_rule(self, kind, name)}))
        if not names:
            return self
        compiled, closure = cast(Economy, self.compiled), self.system.closure
        if names not in compiled._under_holds:
            column = -1 if closure.dropped is None else closure.partner[closure.dropped]
            spared = dict([closure.columns.element(column)] if column >= 0 else [])
            variant = compiled.copy()
            account_for(variant, names, spared)
            variant._changed()
            compiled._under_holds[names] = variant.compiled
        return compiled._under_holds[names]

    @cached_property
    def _under_holds(self) -> dict[tuple[str, ...], Model]:
        return {}

    def _solved(self, settings: Settings, start: Start, tolerance: float) -> Solution:
        variant = cast(Economy, self.variant(settings))
        try:
            solution = Solution(variant._found(settings, start, tolerance), settings)
        except NoEquilibrium as error:
            if isinstance(start, Nearby) or not (cause := _given_away(variant, settings)):
                raise
            raise NoEquilibrium(f"No equilibrium was found for '{self.name}'. {cause}") from error
        if not solution.instance.holds:
            return solution
        told = _notes(Solution(start, {})) if isinstance(start, Found) else []
        for note in (each for each in _notes(solution) if each not in told):
            warn(note)
        return solution.chosen_by(self.compiled, {})

    def __getstate__(self) -> dict[str, Any]:
        return {k: v for k, v in super().__getstate__().items() if k != "_under_holds"}


def _given_away(economy: Economy, settings: Settings) -> str:
    """Words for a buyer's price that its taxes take to 0 or below, if there is one."""
    instance = Instance(economy.system, economy.system.values(settings))
    point = instance.evaluate(instance.scaled(instance.levels))
    start = Solution(Found(instance, point, instance.levels, 0), settings)
    for flow in (each for each in economy.flows if each.sign > 0 and each.price.wedges):
        parts = flow.price.paid, flow.price.untaxed, flow.size
        with suppress(InputError):
            paid, untaxed, size = (start.over(each, flow.goods.domain) for each in parts)
            if ((paid <= 0) & (untaxed > 0) & (size > 0)).any():
                return (
                    f"At the benchmark's prices, these settings make {flow.price.paid} 0 or less "
                    f"for '{flow.block}', who buys at it. Keep a subsidy smaller than the price."
                )
    return ""


def left_over(solution: Solution) -> list[str]:
    """The goods, sectors and firms whose holds leave something unsold, or a profit or a loss."""
    economy = solution.model
    if not (isinstance(economy, Economy) and (holds := solution.instance.holds)):
        return []
    closure, gaps = economy.system.closure, solution.point.state.gaps / solution.instance.row_sizes
    binds = np.zeros(closure.columns.size, dtype=bool)
    binds[closure.partner[(closure.partner >= 0) & (np.abs(gaps) > 1e-8)]] = True
    binds &= (holds.is_fixed | holds.is_bounded) & (solution.levels != 0)
    blocks = (name for name in (*economy.markets, *economy.nests) if name in economy.variables)
    return [name for name in blocks if closure.columns.part(binds, name).any()]


def _notes(solution: Solution) -> list[str]:
    """What was assumed for the holds that bind."""
    economy, holds = solution.model, solution.instance.holds
    if not (holds and isinstance(economy, Economy) and economy.consumers):
        return []
    rules, closure = assumptions(economy), economy.system.closure
    notes = [rules[name] for name in left_over(solution) if name in rules]
    if closure.numeraire is not None and holds.is_fixed[closure.numeraire]:
        notes.append(
            f"{closure.columns.describe(closure.numeraire)} is the numeraire, so fixing it only "
            "rescales all prices. To hold it against other prices, make one of those the numeraire."
        )
    return notes
