"""`policy`: what one or more settings do to welfare, term by term."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import sympy

from ....common.calls import checks_arguments
from ....common.errors import InputError, warn
from ....common.kinds import several
from ....common.lookups import explains_attributes
from ...equilibrium.model import Model, Solution, Solvable, a_model, a_solution
from ...equilibrium.response import Response
from ...language.expressions import as_expression
from ...language.kinds import a_measure, a_name
from ..optimum.best import optimum
from ..optimum.levers import Bounds
from ..outputs import setting_keys, single
from .differentials import Moved
from .evaluation import Compiled
from .formula import UNEXPLAINED, PolicyDerivation, WelfareFormula

if TYPE_CHECKING:
    import pandas as pd

# The terms must add up to the simulated slope within this share of their sizes.
TOLERANCE = 1e-8
_MOST_KEPT = 32


class Effects(NamedTuple):
    """One instrument's terms by name, and the solver's own dW/d(instrument).

    `gap` is the share of their size by which the two differ beyond the solver's rounding.
    """

    terms: dict[str, float]
    simulated: float
    gap: float
    moves_anything: bool


class _Derived:
    def __init__(self, formula: WelfareFormula, whose: str) -> None:
        self.formula, self.whose = formula, whose
        terms = [each.expression for each in formula.terms]
        self.compiled = Compiled(
            formula.notation, [*terms, Moved(formula.objective), formula.spending]
        )

    @cached_property
    def derivation(self) -> PolicyDerivation:
        return self.formula.derivation(self.whose)


@explains_attributes(
    "policy", "Its formula is .derivation, and its best solution comes from .optimum(solution)."
)
class Policy:
    """What `walras.policy` returns. It prints as its derivation."""

    def __init__(self, model: Solvable, instruments: Any, of: Any, damage: Any) -> None:
        if not isinstance(model, Solvable):
            raise InputError(f"policy needs a model first, not a {type(model).__name__}.")
        outline = model.variant(model.outline)
        self.model, self.instruments = model, tuple(setting_keys(outline, instruments))
        is_one = isinstance(of, str | sympy.Basic) or not isinstance(of, Iterable)
        self.of = of if is_one else tuple(of)
        self.damage = single(outline, damage if isinstance(damage, str) else as_expression(damage))
        self._derived: dict[Model, _Derived] = {}
        self._for(outline)

    @property
    def whose(self) -> str:
        """Whose welfare counts, in words."""
        if self.of is None:
            return "everyone"
        return ", ".join(map(str, self.of)) if isinstance(self.of, tuple) else str(self.of)

    @property
    def derivation(self) -> PolicyDerivation:
        """The formula, with its steps, its named terms and a legend.

        `.result` is the best instrument's formula, and `.terms` are the parts of dW. It shows with
        `print`, with `.latex()` and in Jupyter. In it, d(x) is the change in x for one more unit of
        the instrument.

        >>> import walras
        >>> model = walras.textbook.harberger()
        >>> walras.policy(model, "tax", damage=5 * model["X"]).derivation.result
        5*d(X)/(capital*lambda*d(X_buys_capital))
        """
        return self._for(self.model.variant(self.model.outline)).derivation

    def derivation_at(self, solution: Solution) -> PolicyDerivation:
        """The derivation for the model of this solution, whose switches may differ."""
        return self._for(solution.model).derivation

    @checks_arguments(solution=a_solution)
    def objective(self, solution: Solution) -> sympy.Expr:
        """Welfare in the model's own symbols, so that `solution[objective]` is its level.

        Args:
            solution: An equilibrium of the model.

        >>> import walras
        >>> model = walras.textbook.harberger()
        >>> walras.policy(model, "tax").objective(model.solve())
        200*household_utility
        """
        return self._for(solution.model).formula.objective

    @checks_arguments(solution=a_solution)
    def terms(self, solution: Solution) -> pd.DataFrame:
        """The formula's terms in one equilibrium, in welfare for one more unit of each instrument.

        The symbolic terms themselves are evaluated, with the solver's exact derivatives. If they
        miss the simulated slope by more than 1e-8 of their size, the gap is a last row,
        "Unexplained", and gives a warning.

        Args:
            solution: An equilibrium of the model, at any settings.

        Returns: A row for each term, and a column for each instrument that sums to
        dW/d(instrument).

        >>> import walras
        >>> model = walras.textbook.harberger()
        >>> walras.policy(model, "tax").terms(model.solve({"tax": 0.3})).round(2)
                              tax
        term
        Tax on capital in X -3.48
        Terms of trade       0.00
        Damage               0.00
        """
        import pandas as pd

        found = [self.effects(solution, key) for key in self.instruments]
        rows = {name: [each.terms[name] for each in found] for name in found[0].terms}
        for key, each in zip(self.instruments, found, strict=True):
            if not each.moves_anything:
                warn(f"{key} moves nothing in this equilibrium, so each of its terms is 0.")
            if each.gap > TOLERANCE:
                rows[UNEXPLAINED] = [x.simulated - sum(x.terms.values()) for x in found]
                warn(
                    f"The terms miss {each.gap:.2g} of the effect of {key}, which is shown as "
                    f"'{UNEXPLAINED}'. Either model.welfare(...) leaves out a source, or {key} "
                    "changes tastes or benchmark data, for which there is no term."
                )
        table = np.array(list(rows.values()))
        return pd.DataFrame(table, pd.Index(list(rows), name="term"), list(self.instruments))

    def effects(self, solution: Solution, instrument: str) -> Effects:
        """One column of `terms`, beside the slope that it should add up to."""
        derived = self._for(solution.model)
        solution, response = _moved(solution, instrument)
        *terms, simulated, spending = derived.compiled.values(response).tolist()
        rounding = max(1e-11, 10 * solution.residual) * abs(spending) * response.speed
        size = sum(map(abs, [*terms, simulated]))
        gap = max(abs(sum(terms) - simulated) - rounding, 0) / (size or 1)
        named = dict(zip((each.name for each in derived.formula.terms), terms, strict=True))
        return Effects(named, simulated, gap, bool(size or response.speed))

    def values(
        self, solution: Solution, instrument: str, parts: Sequence[sympy.Expr]
    ) -> list[float]:
        """The values of any parts of the terms, such as one change, that have no open index."""
        compiled = Compiled(self._for(solution.model).formula.notation, parts)
        return list(compiled.values(_moved(solution, instrument)[1]).tolist())

    @checks_arguments(solution=a_solution)
    def optimum(self, solution: Solution, *, between: Bounds = None) -> Solution:
        """Find the equilibrium at the instruments' best levels.

        It climbs from `solution` by exact derivatives, within each setting's own limits, and checks
        that it ends on a maximum. A warning tells of an optimum at a bound or a kink, of one that
        is not unique, and of an instrument that moves nothing. A higher peak may lie elsewhere.

        Args:
            solution: The equilibrium to start from. Its other settings stay.
            between: Bounds: one (low, high) for every instrument, a list with a pair for each, or
                a dict by name or symbol. None or inf leaves a side open. A single instrument with
                two finite bounds is also scanned, to find the higher of two peaks.

        Returns:
            The equilibrium there. It raises `NoEquilibrium` if welfare rises without end.

        >>> import walras
        >>> model = walras.textbook.harberger()
        >>> best = walras.policy(model, "tax", damage=5 * model["X"]).optimum(model.solve())
        >>> round(best["tax"], 3)
        0.064
        """
        name = f"welfare of {self.whose}"
        return optimum(solution, self.objective(solution), name, self.instruments, between)

    def __repr__(self) -> str:
        return str(self.derivation)

    def _repr_markdown_(self) -> str:
        return self.derivation._repr_markdown_()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_derived": {}}

    def _for(self, model: Model) -> _Derived:
        model = model.compiled
        if model not in self._derived:
            if len(self._derived) >= _MOST_KEPT:
                self._derived.clear()
            keys, damage = setting_keys(model, self.instruments), single(model, self.damage)
            self._derived[model] = _Derived(
                WelfareFormula(model, keys, self.of, damage), self.whose
            )
        return self._derived[model]


def _moved(solution: Solution, instrument: str) -> tuple[Solution, Response]:
    """An instrument that the model would determine is held where it is."""
    name = solution.model[instrument].family
    if name in solution.model.system.columns.slices and name not in solution.instance.values:
        solution = solution.changed({instrument: solution.array(instrument)})
    return solution, solution.derivative(instrument)


@checks_arguments(model=a_model, instruments=several(a_name), damage=a_measure)
def policy(model: Solvable, instruments: Any, *, of: Any = None, damage: Any = 0) -> Policy:
    """Derive what a policy does to welfare, as a sum of named terms, and solve for the best one.

    Welfare W is the utility of some consumers, each valued at its benchmark spending, less a
    damage. From an `Economy`'s blocks, code applies the envelope theorem, the budgets, zero profit
    and market clearing. That leaves dW/d(instrument) as each tax times the change in its base, the
    terms of trade, the damage and so on. A model that is written by hand gets the same from its
    `welfare` accounts.

    Args:
        model: An `Economy`, a `Model` with welfare accounts, or a study from `load`.
        instruments: A setting's name or symbol, or a list of them. One that leaves labels open,
            such as "tariff.USA", is a single instrument that moves all its elements alike.
        of: Whose welfare counts: a label of a set, such as "NOR", or a list of labels; or a list
            of the consumers and sectors that make up a region. By default, everyone.
        damage: A loss that consumers do not take into account, as an expression in the model's
            symbols and in the benchmark's money.

    Returns: A `Policy`, with `.derivation`, `.terms(solution)` and `.optimum(solution)`.

    >>> import walras
    >>> model = walras.textbook.harberger()
    >>> for term in walras.policy(model, "tax", damage=5 * model["X"]).derivation.terms:
    ...     print(term.name, "=", term.expression)
    Tax on capital in X = capital*lambda*tax*d(X_buys_capital)
    Terms of trade = 0
    Damage = -5*d(X)
    """
    return Policy(model, instruments, of, damage)
