"""`Proposition`: a result for all functional forms, proved and then simulated."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ....common.calls import checks_arguments
from ....common.errors import InputError, unknown_name
from ....common.kinds import a_dict, a_seed, one_of, seconds, several, text
from ....common.lookups import explains_attributes, holds_answer
from ....theory.derivation import Derivation, Step, wrapped
from ....theory.inquiry import TIME_LIMIT
from ....theory.kinds import a_formula
from ....theory.premises import Premise, as_premises
from ....theory.symbols import Smooth
from .conditions import Conditions
from .outcome import Outcome, name_of
from .simulation import Simulation, Trial

_SHAPES = {
    "equilibrium": "{p: demand - supply}, with one condition for each unknown",
    "optimal": "{t: welfare}",
    "forms": "{supply: p**2}",
    "numbers": "{t: (0, 1)}",
}
_A_FUNCTION = one_of(Smooth, "a function", "Use what walras.function returned.")


@explains_attributes("proposition", "Its findings come from .check().")
class Proposition:
    """A result about an economy whose functions have no given form.

    walras derives each `slope` in it from the equilibrium conditions, and proves the conclusions
    from the premises. It then solves the economy with concrete functions, as an independent check.

    Args:
        conclusions: {words: a relation}, in sympy symbols, `walras.function`s and their
            `walras.slope`s. One relation or a list of them serves too.
        premises: What is assumed, in the same forms. One name may stand for a list of relations.
        equilibrium: {unknown: an expression that is 0}. All other symbols are parameters.
        optimal: {instrument: objective}, for each parameter that is set where its objective is
            flat. A slope holds the other instruments still.
        key: The name of the premise on which the result turns. `check` drops it, and looks for a
            counterexample.
        forms: {function: its formula}, for the numerical check alone. Where the arguments are not
            plain symbols, give a Python function of them.
        numbers: {symbol: a number or (low, high)}, for the numerical check alone. Other parameters
            are drawn from 0.5 to 2. An unknown's number is where the solver starts. To meet a
            premise that is an equation, give a parameter as a formula in the others.
        title: Its name in words.

    >>> import walras
    >>> import sympy
    >>> p, t = sympy.symbols("p t", positive=True)
    >>> demand, supply = walras.function("D", p + t), walras.function("S", p)
    >>> shared = walras.Proposition(
    ...     {"sellers bear part of a tax": walras.slope(p, t) < 0},
    ...     {"demand falls": demand.marginal(p) < 0, "supply rises": supply.marginal(p) > 0},
    ...     equilibrium={p: demand - supply},
    ...     key="supply rises",
    ...     forms={demand: lambda price: 4 / price, supply: p**2},
    ... )
    >>> shared.check().passed
    True
    """

    statement = source = ""

    @checks_arguments(
        **{
            name: a_dict(shape, _A_FUNCTION if name == "forms" else a_formula)
            for name, shape in _SHAPES.items()
        }
    )
    def __init__(
        self,
        conclusions: Any,
        premises: Any = (),
        *,
        equilibrium: Mapping[Any, Any] | None = None,
        optimal: Mapping[Any, Any] | None = None,
        key: str = "",
        forms: Mapping[Any, Any] | None = None,
        numbers: Mapping[Any, Any] | None = None,
        title: str = "Proposition",
    ) -> None:
        self.conclusions, self.premises = (
            _named(conclusions),
            _named(() if premises is None else premises),
        )
        if not self.conclusions:
            raise InputError("A proposition needs a conclusion that its symbols leave in doubt.")
        self.key, self.title = key, title
        self._without([key] if key else [])
        stated = [*self.conclusions, *self.premises]
        self._conditions = Conditions(equilibrium or {}, optimal or {}, stated)
        self._forms, self._numbers = forms or {}, numbers or {}

    @property
    def premise_names(self) -> list[str]:
        return list(dict.fromkeys(map(name_of, self.premises)))

    @property
    def steps(self) -> list[Step]:
        """From the equilibrium to the slopes, which no premise affects."""
        return self._conditions.steps()

    @checks_arguments(without=several(text), time_limit=seconds)
    def decide(
        self, without: str | Collection[str] = (), *, time_limit: float = TIME_LIMIT
    ) -> list[Outcome]:
        """Prove each conclusion, or find exact numbers at which it fails.

        Args:
            without: The names of premises to drop.
            time_limit: The seconds after which a conclusion is left open.

        Returns: For each conclusion a `status`: "proved", with the premises used (`because`);
        "false", with a `counterexample`; or "open".

        >>> import walras
        >>> law = walras.propositions["law_of_demand"]
        >>> law.decide()[0].status, law.decide(without=law.key)[0].status
        ('proved', 'false')
        """
        kept = self._without([without] if isinstance(without, str) else without)
        return [Outcome(self._conditions, each, kept, time_limit) for each in self.conclusions]

    @checks_arguments(seed=a_seed)
    def check(self, draws: int = 10, *, seed: int = 0) -> Findings:
        """Prove it, test it on solved economies, and drop its key premise.

        Args:
            draws: How many economies that meet the premises to solve.
            seed: The same seed gives the same economies.

        Returns: The findings, which print in words. They have `passed` if every conclusion is
        proved and holds in each economy, and one is false without the key premise.

        >>> import walras
        >>> walras.propositions["law_of_demand"].check(draws=3).trial.held
        3
        """
        if draws < 1:
            raise InputError(f"draws is {draws!r}. Give a whole number above 0.")
        trial = self._simulation.trial(self.conclusions, self.premises, draws, seed)
        return Findings(self, self.decide(), trial, self._refutation())

    @checks_arguments()
    def derivation(self) -> Derivation:
        """The proof, step by step.

        Returns: A derivation to print. Its `results` have the formula of each slope.

        >>> import walras
        >>> walras.propositions["law_of_demand"].derivation().title
        'The law of demand'
        """
        steps = [*self.steps, Step("Assume:", (), tuple(map(str, self.premises)))]
        for each in self.decide():
            steps.append(Step(f"Conclusion: {each.conclusion}", (), tuple(each.explanation())))
        if broken := self._refutation():
            title = f"Without the premise '{self.key}', is it so that {name_of(broken.conclusion)}?"
            steps.append(Step(title, (), tuple(broken.explanation())))
        notation = " ".join([self.statement, f"Source: {self.source}" * bool(self.source)]).strip()
        return _Proof(self.title, tuple(steps), self._conditions.formulas, notation=notation)

    @cached_property
    def _simulation(self) -> Simulation:
        return Simulation(self._conditions, self.premises, self._forms, self._numbers)

    def _refutation(self) -> Outcome | None:
        kept = self._without([self.key]) if self.key else []
        outcomes = (Outcome(self._conditions, each, kept, TIME_LIMIT) for each in self.conclusions)
        return next((x for x in outcomes if x.status == "false"), None) if self.key else None

    def _without(self, names: Collection[str]) -> list[Premise]:
        for name in set(names) - set(self.premise_names):
            raise unknown_name("premise", name, self.premise_names)
        return [each for each in self.premises if name_of(each) not in names]

    def __repr__(self) -> str:
        lines = [self.title, *filter(None, [wrapped(self.statement, 0)])]
        lines += (wrapped(f"if: {name}", 2) for name in self.premise_names)
        return "\n".join([*lines, *(wrapped(f"then: {each}", 2) for each in self.conclusions)])


class _Proof(Derivation):
    def conclusion(self) -> list[Step]:
        """The last steps are the conclusions."""
        return []


@holds_answer("finding", "status")
@dataclass(frozen=True)
class Findings:
    """`refutation` is a conclusion that is false without the key premise."""

    proposition: Proposition
    outcomes: list[Outcome]
    trial: Trial
    refutation: Outcome | None

    @property
    def status(self) -> str:
        found = {each.status for each in self.outcomes}
        return next(each for each in ("false", "open", "proved") if each in found)

    @property
    def passed(self) -> bool:
        is_keyed = self.refutation is not None or not self.proposition.key
        return self.status == "proved" and self.trial.passed and is_keyed

    def __repr__(self) -> str:
        lines = [*map(repr, self.outcomes), f"In solved economies: {self.trial}."]
        if key := self.proposition.key:
            found = repr(self.refutation) if self.refutation else "no counterexample was found."
            lines.append(f"Without the premise '{key}': {found}")
        return "\n".join([self.proposition.title, *lines])


def _named(given: Any) -> list[Premise]:
    if not isinstance(given, Mapping):
        return _relations(given)
    return [
        replace(each, name=str(name))
        for name, stated in given.items()
        for each in _relations(stated)
    ]


def _relations(stated: Any) -> list[Premise]:
    is_several = isinstance(stated, Iterable) and not isinstance(stated, str)
    return as_premises(stated if is_several else [stated])
