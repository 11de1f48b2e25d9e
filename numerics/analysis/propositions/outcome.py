"""What becomes of one conclusion: proved, false, or left open."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy

from ....theory.conditions import condition_for
from ....theory.inquiry import Inquiry, check_consistent
from ....theory.premises import ANY, Premise
from ....theory.symbols import told_apart
from .conditions import Conditions


@dataclass(frozen=True)
class Outcome:
    """A "proved" conclusion follows from the premises `because`.

    A "false" one fails in the `counterexample`, and holds where `condition` does. An "open" one
    was not decided in time.
    """

    conclusion: Premise
    status: str
    because: tuple[Premise, ...] = ()
    counterexample: Mapping[Any, Any] = field(default_factory=dict)
    condition: Premise | None = None

    @property
    def reasons(self) -> list[str]:
        return list(dict.fromkeys(map(name_of, self.because)))

    def explanation(self) -> list[str]:
        if self.status == "proved":
            return [f"Proved from: {'; '.join(self.reasons) or 'the formulas alone'}."]
        if self.status == "open":
            return ["Left open: neither a proof nor a counterexample was found in time."]
        names = told_apart(sympy.Tuple(*(x for x in self.counterexample if not isinstance(x, str))))
        listed = ", ".join(f"{names.get(k, k)} = {v}" for k, v in self.counterexample.items())
        lines = [f"False. It fails at {listed}."]
        return lines + [f"It holds where {self.condition}."] * bool(self.condition)

    def __repr__(self) -> str:
        return "\n  ".join([str(self.conclusion), *self.explanation()])


def name_of(premise: Premise) -> str:
    return premise.name or str(premise)


def decided(
    conditions: Conditions, conclusion: Premise, premises: Sequence[Premise], seconds: float
) -> Outcome:
    typed = {conditions.written_out(each): each for each in premises}
    given = [*typed, *conditions.facts()]
    check_consistent(given, seconds / 2)
    inquiry, gap = Inquiry(given, seconds), conditions.written_out(conclusion).gap
    found = inquiry.signs(gap)
    if found.signs <= conclusion.allowed:
        because = inquiry.because(gap, found._replace(signs=conclusion.allowed))
        return Outcome(conclusion, "proved", tuple(typed.get(each, each) for each in because))
    # A tie is the least telling way to fail.
    for side in sorted(ANY - conclusion.allowed, key=abs, reverse=True):
        if (example := inquiry.example(gap, side)) is not None:
            shown = [x for x in conditions.slopes if conclusion.gap.has(x)]
            slopes = {each: conditions.formulas[each].xreplace(example) for each in shown}
            sides = conclusion.allowed - {0}
            holds = condition_for(min(sides) * gap, inquiry) if len(sides) == 1 else None
            return Outcome(conclusion, "false", (), example | slopes, holds)
    return Outcome(conclusion, "open")
