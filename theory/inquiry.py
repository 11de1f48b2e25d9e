"""What follows from one list of premises: by z3 where it answers, and by the rules where not."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import combinations
from typing import Any

import sympy

from ..common.errors import InputError
from .decisions import Decider
from .examples import Example, drawn, exact_sign, meets, unknowns_of
from .premises import ANY, Premise, Signs
from .rules import Found, Prover

TIME_LIMIT = 5.0
# The shares of the time left that a main question may take, and one of many small ones.
_MAIN, _SMALL = 0.4, 0.05
_MOST_SUBSETS = 200


class Inquiry:
    def __init__(self, premises: Sequence[Premise], seconds: float = TIME_LIMIT) -> None:
        self.premises, self.seconds = list(premises), seconds
        self.deadline = time.monotonic() + seconds
        # The last tenth of the time is for the rules.
        self._decider = Decider.until(self.deadline - seconds / 10)
        self._conditions: dict[tuple[sympy.Expr, Signs], Any] = {}

    @property
    def has_z3(self) -> bool:
        return self._decider is not None

    def contradiction(self) -> list[Premise]:
        """Premises that cannot hold together, if any are found."""
        can_hold = self._can_hold(self.premises, _MAIN)
        if can_hold is False:
            return self._fewest(self.premises, lambda some: self._can_hold(some, _SMALL) is False)
        for premise in self.premises if can_hold is None else ():
            found = self.by_rules([p for p in self.premises if p is not premise]).of(premise.gap)
            if not found.signs & premise.allowed:
                return [each for each in self.premises if each is premise or each in found.reasons]
        return []

    def by_rules(self, premises: Sequence[Premise]) -> Prover:
        return Prover(premises, self.deadline)

    def signs(
        self, expression: sympy.Expr, extra: Sequence[Premise] = (), *, quickly: bool = False
    ) -> Found:
        """The signs that are not ruled out, and premises that are enough to rule out the rest."""
        premises, share = [*self.premises, *extra], _SMALL if quickly else _MAIN
        if not self._has_value(expression, premises, share):
            rules = self.by_rules(premises)
            return rules.of(expression) if rules.has_value(expression) else Found(ANY)
        answers = self._answers(expression, premises, share)
        found = Found(frozenset(k for k in ANY if answers[k] is not False), frozenset(premises))
        if None not in answers.values():
            return found
        ruled = self.by_rules(premises).of(expression)
        return (
            ruled if ruled.signs <= found.signs else found._replace(signs=found.signs & ruled.signs)
        )

    def signs_where_defined(self, expression: sympy.Expr) -> Signs:
        answers = self._answers(expression, self.premises, _SMALL)
        return frozenset(k for k in ANY if answers[k] is not False)

    def _answers(
        self, expression: sympy.Expr, premises: Sequence[Premise], share: float
    ) -> dict[int, bool | None]:
        return {
            k: self._can_hold(premises, share, (expression, frozenset({k}))) for k in (1, -1, 0)
        }

    def because(self, expression: sympy.Expr, found: Found) -> list[Premise]:
        """The fewest premises that give these signs, as far as the time allows."""

        def suffices(some: Sequence[Premise]) -> bool:
            others = (expression, ANY - found.signs)
            return self._can_hold(some, _SMALL, others) is False and self._has_value(
                expression, some, _SMALL
            )

        return self._fewest([each for each in self.premises if each in found.reasons], suffices)

    def example(self, expression: sympy.Expr = sympy.S.One, sign: int = 1) -> Example | None:
        """Exact numbers that meet the premises, at which the expression has this sign."""
        unknowns = unknowns_of([expression, *(each.gap for each in self.premises)])

        def is_one(values: Example) -> bool:
            return exact_sign(expression, values) == sign and meets(self.premises, values)

        if self._decider and not self._decider.is_spent:
            asked = self._worded(self.premises, (expression, frozenset({sign})))
            answer = self._decider.ask(asked, _MAIN, values=True)
            if answer.can_hold is False:
                return None
            # z3 has no unknown for a symbol that is only inside a function it does not know.
            values = {each: answer.values.get(each, sympy.S.One) for each in unknowns}
            rounded = {k: sympy.Rational(str(v.evalf(3))) for k, v in values.items()}
            is_simple = all(v.is_Rational and v.q < 1000 for v in values.values())
            for each in ([values] if is_simple else [rounded, values]) * bool(answer.can_hold):
                if is_one(each):
                    return each
        return next(filter(is_one, drawn(unknowns, self.deadline)), None)

    def _fewest(
        self, enough: list[Premise], suffices: Callable[[Sequence[Premise]], bool]
    ) -> list[Premise]:
        """Drop each one that can be spared. Then look for a smaller set among all the premises."""
        if not self._decider:
            return enough
        for premise in reversed(enough.copy()):
            if suffices(fewer := [each for each in enough if each is not premise]):
                enough = fewer
        if len(enough) == len(self.premises):
            return enough
        vital = [p for p in enough if not suffices([x for x in self.premises if x is not p])]
        spare = [each for each in self.premises if each not in vital]
        sizes = range(len(enough) - len(vital))
        subsets = (some for size in sizes for some in combinations(spare, size))
        for some, _ in zip(subsets, range(_MOST_SUBSETS), strict=False):
            if suffices(fewer := [each for each in self.premises if each in (*vital, *some)]):
                return fewer
        return enough

    def _has_value(self, expression: sympy.Expr, premises: Sequence[Premise], share: float) -> bool:
        """Whether z3 shows that no denominator is 0, and each log and root is real."""
        if not self._decider or self._decider.is_spent:
            return False
        translation = self._decider.translation
        if not translation.value(expression).guarantees:
            return True
        asked = [*self._worded(premises), translation.may_lack_value(expression)]
        return self._decider.ask(asked, share).can_hold is False

    def _can_hold(
        self, premises: Iterable[Premise], share: float, *also: tuple[sympy.Expr, Signs]
    ) -> bool | None:
        if not self._decider or self._decider.is_spent:
            return None
        return self._decider.ask(self._worded(premises, *also), share).can_hold

    def _worded(self, premises: Iterable[Premise], *also: tuple[sympy.Expr, Signs]) -> list[Any]:
        assert self._decider
        keys = [*((each.gap, each.allowed) for each in premises), *also]
        for key in keys:
            if key not in self._conditions:
                self._conditions[key] = self._decider.translation.has_sign(*key)
        return [self._conditions[key] for key in keys]


@lru_cache(maxsize=64)
def contradiction(premises: tuple[Premise, ...], seconds: float = TIME_LIMIT) -> list[Premise]:
    return Inquiry(premises, seconds).contradiction() if premises else []


def check_consistent(premises: Sequence[Premise], seconds: float = TIME_LIMIT) -> None:
    """Anything follows from premises that nothing meets, so they are refused."""
    if clashing := contradiction(tuple(premises), seconds):
        listed = "; ".join(map(str, clashing))
        raise InputError(
            f"The premises cannot hold, since these contradict each other: {listed}. "
            "Drop or loosen one of them."
        )
