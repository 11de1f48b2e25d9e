"""What follows from one list of premises: by z3 where it answers, and by the rules where not."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import Any

import sympy

from ..common.errors import InputError
from .decisions import Answer, Decider
from .examples import Example, drawn, exact_sign, meets, unknowns_of
from .premises import ANY, Premise, Signs
from .rational import denominators, is_rational
from .rules import Found, Prover
from .stated.definite import Part
from .stated.instances import entries_of, narrowed
from .stated.lemmas import Lemma, Lemmas, is_long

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
        self._lemmas = Lemmas(self.premises, self.deadline - seconds / 10)

    @property
    def has_z3(self) -> bool:
        return self._decider is not None

    def contradiction(self) -> list[Premise]:
        """Premises that cannot hold together, if any are found."""
        can_hold = self._can_hold(self.premises, _MAIN)
        if can_hold is False:
            return self._fewest(self.premises, lambda some: self._can_hold(some, _SMALL) is False)
        for premise in self.premises if can_hold is None else ():
            found = self._by_rules(premise.gap, [p for p in self.premises if p is not premise])
            if not found.signs & premise.allowed:
                return [each for each in self.premises if each is premise or each in found.reasons]
        return []

    def _by_rules(
        self, expression: sympy.Expr, premises: Sequence[Premise], *, is_defined: bool = True
    ) -> Found:
        rules = Prover([*premises, *self._lemmas.about(premises, [expression])], self.deadline)
        if not (is_defined or rules.has_value(expression)):
            return Found(ANY)
        signs, reasons = rules.of(expression)
        grounds = (each.whole.parts if isinstance(each, Lemma) else [each] for each in reasons)
        return Found(signs, frozenset().union(*grounds))

    def signs(
        self, expression: sympy.Expr, extra: Sequence[Premise] = (), *, quickly: bool = False
    ) -> Found:
        """The signs that are not ruled out, and premises that are enough to rule out the rest."""
        premises, share = [*self.premises, *extra], _SMALL if quickly else _MAIN
        if not self._has_value(expression, premises, share):
            return self._by_rules(expression, premises, is_defined=False)
        answers = self._answers(expression, premises, share)
        found = Found(frozenset(k for k in ANY if answers[k] is not False), frozenset(premises))
        if None not in answers.values():
            return found
        ruled = self._by_rules(expression, premises)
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

        return next(filter(is_one, self._candidates(expression, sign, unknowns)), None)

    def _candidates(
        self, expression: sympy.Expr, sign: int, unknowns: Sequence[sympy.Expr]
    ) -> Iterator[Example]:
        if self._decider and not self._decider.is_spent:
            wanted, end = (expression, frozenset({sign})), time.monotonic() + self.seconds * _MAIN
            is_large = next(narrowed(self.premises), None) is not None
            asked = self._worded(self.premises, wanted)
            answer = self._decider.ask(asked, _SMALL if is_large else _MAIN, values=True)
            if answer.can_hold is False:
                return
            yield from _readings(answer, unknowns)
            for easier in narrowed(self.premises):
                if self._decider.is_spent or time.monotonic() > end:
                    break
                yield from self._around_matrices(easier, expression, sign, unknowns)
        yield from drawn(unknowns, self.deadline)

    def _around_matrices(
        self,
        easier: Sequence[Premise],
        expression: sympy.Expr,
        sign: int,
        unknowns: Sequence[sympy.Expr],
    ) -> Iterator[Example]:
        """Find the matrices first. With their numbers in, the rest is short enough for z3."""
        assert self._decider
        wanted, entries = frozenset({sign}), entries_of(self.premises)
        asked = self._worded(easier, *[(expression, wanted)] * (not is_long(expression)))
        for values in _readings(self._decider.ask(asked, _SMALL, values=True), unknowns):
            yield values
            fixed = {k: v for k, v in values.items() if k in entries}
            keys = [*((each.gap, each.allowed) for each in self.premises), (expression, wanted)]
            rest = [(sympy.S(gap.xreplace(fixed)), signs) for gap, signs in keys]
            if len(fixed) < len(values):
                answer = self._decider.ask(self._worded([], *rest), _SMALL, values=True)
                yield from (each | fixed for each in _readings(answer, unknowns))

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
        if self._are_rational(premises, expression):
            zeros = ((each, frozenset({0})) for each in denominators(expression))
            return all(self._can_hold(premises, share, zero) is False for zero in zeros)
        translation, given = self._decider.translation, self._worded(premises, about=expression)
        if not translation.value(expression).guarantees:
            return True
        asked = [*given, translation.may_lack_value(expression)]
        return self._decider.ask(asked, share).can_hold is False

    def _can_hold(
        self, premises: Sequence[Premise], share: float, *also: tuple[sympy.Expr, Signs]
    ) -> bool | None:
        if not self._decider or self._decider.is_spent:
            return None
        if self._are_rational(premises, *(each for each, _ in also)):
            return self._decider.can_hold([*((p.gap, p.allowed) for p in premises), *also], share)
        return self._decider.ask(self._worded(premises, *also), share).can_hold

    def _are_rational(self, premises: Sequence[Premise], *others: sympy.Expr) -> bool:
        """A matrix's premises are not, since lemmas stand in for their long sums."""
        if self._lemmas.hidden or any(isinstance(each, Part) for each in premises):
            return False
        return all(map(is_rational, (*others, *(each.gap for each in premises))))

    def _worded(
        self,
        premises: Sequence[Premise],
        *also: tuple[sympy.Expr, Signs],
        about: sympy.Expr = sympy.S.One,
    ) -> list[Any]:
        assert self._decider
        lemmas = self._lemmas.about(premises, [about, *(each for each, _ in also)])
        if self._lemmas.hidden != self._decider.translation.hidden:
            self._decider.translation.hide(self._lemmas.hidden)
            self._conditions.clear()
        keys = [*((each.gap, each.allowed) for each in (*premises, *lemmas)), *also]
        for key in keys:
            if key not in self._conditions:
                self._conditions[key] = self._decider.translation.has_sign(*key)
        return [self._conditions[key] for key in keys]


def _readings(answer: Answer, unknowns: Sequence[sympy.Expr]) -> list[Example]:
    """z3's numbers, and before them simpler ones nearby."""
    if not answer.can_hold:
        return []
    # z3 has no unknown for a symbol that is only inside a function it does not know.
    values = {each: answer.values.get(each, sympy.S.One) for each in unknowns}
    if all(v.is_Rational and v.q < 1000 for v in values.values()):
        return [values]
    return [{k: sympy.Rational(str(v.evalf(3))) for k, v in values.items()}, values]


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
