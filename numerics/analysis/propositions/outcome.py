"""What becomes of one conclusion: proved, false, or left open."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import sympy

from ....common.errors import InputError
from ....common.lookups import holds_answer
from ....theory.decisions import with_hint
from ....theory.derivation import Formula
from ....theory.inquiry import Inquiry, check_consistent
from ....theory.premises import ALLOWED, ANY, Premise
from ....theory.symbols import Smooth, told_apart
from .conditions import Conditions
from .questions import Answer, denominators, having

# The share of the time limit for a question that only improves the explanation.
_ASIDE = 0.2


@holds_answer("outcome", "status")
class Outcome:
    """A "proved" conclusion follows from the premises `because`.

    A "false" one fails in the `counterexample`, and holds where `condition` does. An "open" one
    was not decided in time, or may divide by 0.
    """

    def __init__(
        self, conditions: Conditions, conclusion: Premise, premises: Sequence[Premise], limit: float
    ) -> None:
        self.conclusion, self._claim = conclusion, conditions.written_out(conclusion)
        self._conditions, self._premises, self._limit = conditions, list(premises), limit
        self.counterexample: Mapping[Any, Any] = {}
        self._divisor: sympy.Expr | None = None
        deadline = time.monotonic() + limit
        can_fail, example = self._failure(premises, deadline, example=True)
        self.status = "false" if example else "proved" if can_fail is False else "open"
        if self.status == "proved":
            self._check_consistent(deadline)
        if example:
            example = self._beyond_a_tie(example, deadline)
            shown = (each for each in conditions.slopes if conclusion.gap.has(each))
            slopes = {each: conditions.formulas[each].xreplace(example) for each in shown}
            self.counterexample = example | slopes

    @cached_property
    def because(self) -> tuple[Premise, ...]:
        """Premises of which none was found to be spare, and the economy's own conditions."""
        if self.status != "proved":
            return ()
        needed = self._fewest(lambda some: self._failure(some, self._soon()).can_hold is False)
        return (*needed, *self._conditions.facts)

    @cached_property
    def condition(self) -> Premise | None:
        sides, questions = self.conclusion.allowed - {0}, self._conditions.questions
        if self.status != "false" or len(sides) != 1 or not questions.apply:
            return None
        given, gap = self._given(self._premises), min(sides) * self._claim.gap
        found = questions.deciding_factor(gap, given, self._soon())
        # One in the conclusion's own symbols would only say it again.
        if found is None or found.free_symbols == self.conclusion.gap.free_symbols:
            return None
        parts = Formula.balancing(found)
        if parts.left == 0:
            return Premise(sympy.Lt(parts.right, 0, evaluate=False))
        return Premise(sympy.Gt(parts.left, parts.right, evaluate=False))

    @property
    def reasons(self) -> list[str]:
        return list(dict.fromkeys(map(name_of, self.because)))

    def explanation(self) -> list[str]:
        if self.status == "proved":
            return [f"Proved from: {'; '.join(self.reasons) or 'the formulas alone'}."]
        if self._divisor is not None:
            return [
                f"Left open: it holds wherever it has a value, but it divides by {self._divisor}, "
                "which these premises allow to be 0."
            ]
        if self.status == "open":
            return [with_hint("Left open: neither a proof nor a counterexample was found in time.")]
        names = told_apart(sympy.Tuple(*(x for x in self.counterexample if not isinstance(x, str))))
        listed = ", ".join(f"{names.get(k, k)} = {v}" for k, v in self.counterexample.items())
        lines = [f"False. It fails at {listed}."]
        return lines + [f"It holds where {self.condition}."] * bool(self.condition)

    def __repr__(self) -> str:
        return "\n  ".join([str(self.conclusion), *self.explanation()])

    def _given(self, premises: Sequence[Premise]) -> list[Premise]:
        given = [*map(self._conditions.written_out, premises), *self._conditions.facts]
        return given + _at_one_point(given, self._claim)

    def _soon(self) -> float:
        return time.monotonic() + _ASIDE * self._limit

    def _failure(
        self, premises: Sequence[Premise], deadline: float, *, example: bool = False
    ) -> Answer:
        """Whether the conclusion can fail. To have no value is to be neither true nor false."""
        given, gap, questions = self._given(premises), self._claim.gap, self._conditions.questions
        wrong = ANY - self._claim.allowed
        if not questions.apply:
            inquiry = Inquiry(given, deadline - time.monotonic())
            if not inquiry.signs(gap).signs & wrong:
                return Answer(False)
            sides = sorted(wrong, key=abs, reverse=True) * example
            return Answer(None, next(filter(None, (inquiry.example(gap, x) for x in sides)), None))
        found = questions.ask([*given, having(gap, wrong)], deadline, example=example)
        for below in denominators(gap) if found.can_hold is False else ():
            can_vanish = questions.ask([*given, having(below, ALLOWED["=="])], deadline).can_hold
            if can_vanish is not False:
                self._divisor = below if can_vanish and example else self._divisor
                return Answer(None)
        return found

    def _beyond_a_tie(self, example: dict[Any, Any], deadline: float) -> dict[Any, Any]:
        """A tie is the least telling way to fail."""
        gap, questions = self._claim.gap, self._conditions.questions
        wrong = ALLOWED["!="] - self._claim.allowed
        if not (wrong and questions.apply and gap.xreplace(example) == 0):
            return example
        relations = [*self._given(self._premises), having(gap, wrong)]
        found = questions.ask(relations, min(deadline, self._soon()), example=True)
        return found.example or example

    def _check_consistent(self, deadline: float) -> None:
        """Anything follows from premises that nothing meets, so they are refused."""
        questions = self._conditions.questions
        if not questions.apply:
            return check_consistent(self._given(self._premises), self._limit / 2)

        def clash(some: Sequence[Premise], until: float = 0) -> bool:
            found = questions.ask(self._given(some), until or self._soon())
            return found.can_hold is False

        if clash(self._premises, max(deadline, self._soon())):
            listed = "; ".join(dict.fromkeys(map(name_of, self._fewest(clash))))
            raise InputError(
                f"No economy meets its conditions and these premises: {listed}. Drop or loosen one."
                if listed
                else "No economy meets the conditions in equilibrium= and optimal=. Check them."
            )
        return None

    def _fewest(self, suffices: Callable[[list[Premise]], bool]) -> list[Premise]:
        kept = self._premises
        for name in reversed(dict.fromkeys(map(name_of, kept))):
            if suffices(fewer := [each for each in kept if name_of(each) != name]):
                kept = fewer
        return kept


def name_of(premise: Premise) -> str:
    return premise.name or str(premise)


def _at_one_point(given: Sequence[Premise], claim: Premise) -> list[Premise]:
    """Where x = y is given, so is f(x) = f(y), and likewise for each derivative."""
    equations = (each.relation.args for each in given if each.allowed == {0})
    same = {a: b for a, b in equations if a.is_Symbol and b.is_Symbol}
    values = sympy.Tuple(claim.gap, *(each.gap for each in given)).atoms(Smooth) if same else ()
    first: dict[Any, Smooth] = {}
    found = []
    for each in sorted(values, key=sympy.default_sort_key):
        point = (each.head, tuple(sorted(each.slots)), sympy.Tuple(*each.arguments).xreplace(same))
        if first.setdefault(point, each) != each:
            found.append(Premise(sympy.Eq(each, first[point], evaluate=False)))
    return found
