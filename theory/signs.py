"""The sign of an expression under premises: proved, shown to go both ways, or left open."""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import sympy

from ..common.calls import checks_arguments
from ..common.errors import InputError, warn
from ..common.kinds import anything, seconds, several
from ..common.lookups import holds_answer
from .conditions import condition_for, guesses, settling
from .examples import Example
from .inquiry import TIME_LIMIT, Inquiry, check_consistent
from .kinds import a_formula
from .premises import ANY, WORDS, Premise, Signs, as_premises, exact, is_noise
from .rules import domain
from .symbols import told_apart

_MOST_SHOWN = 4


class Undefined(InputError):
    """An expression has no value wherever the premises hold."""


@holds_answer("sign", "verdict", has_truth=True)
@dataclass(frozen=True)
class Sign:
    """A proved sign has the premises that give it, `because`.

    An ambiguous one has `examples` of both signs, or else is left open for the reason `doubt`. It
    is positive just where its `condition` holds, and any one of `settled_by` would decide it.
    """

    expression: sympy.Expr
    possible: Signs
    because: tuple[Premise, ...]
    settled_by: tuple[Premise, ...] = ()
    examples: Mapping[str, Example] = field(default_factory=dict, compare=False)
    condition: Premise | None = None
    doubt: str = ""

    @property
    def verdict(self) -> str:
        return WORDS.get(self.possible, "ambiguous")

    def explanation(self) -> list[str]:
        names = self._names()
        lines = [
            f"{'from the model' if each.proved else 'assumed'}: {each.shown(names)}"
            for each in self.because
        ]
        for word, values in self.examples.items():
            listed = ", ".join(f"{names.get(k, k)} = {v}" for k, v in values.items())
            lines.append(f"it is {word} at {listed}")
        lines += [f"left open: {self.doubt}"] * bool(self.doubt)
        if self.condition:
            lines.append(f"it is positive just where {self.condition.shown(names)}")
        others = (each for each in self.settled_by if each != self.condition)
        return lines + [f"would be settled by: {each.shown(names)}" for each in others]

    def _names(self) -> Mapping[Any, Any]:
        stated = (each.relation for each in (*self.because, *self.settled_by))
        return told_apart(sympy.Tuple(self.expression, *stated, *self.examples.get("positive", ())))

    def __repr__(self) -> str:
        shown = sympy.Tuple(self.expression).xreplace(self._names())[0]
        return "\n  ".join([f"{shown} is {self.verdict}", *self.explanation()])


@checks_arguments(
    expression=a_formula,
    premises=several(anything),
    candidates=several(anything),
    time_limit=seconds,
)
def sign(
    expression: Any,
    premises: Iterable[Any] = (),
    *,
    candidates: Iterable[Any] = (),
    time_limit: float = TIME_LIMIT,
) -> Sign:
    """Decide whether an expression is positive, negative or zero, from premises.

    There are three outcomes. The sign is proved, with the fewest premises that give it. Or both
    signs occur, with an exact example of each. Or it is left open. The last two have the verdict
    "ambiguous". Premises that contradict each other are refused.

    Args:
        expression: A sympy expression in real numbers.
        premises: Each is a `Premise`, a bare relation, or a list of them.
        candidates: Further premises to try, one at a time, if the sign is ambiguous. Failing those,
            the sign of each part that is in doubt is tried.
        time_limit: The seconds after which the question is left open.

    Returns: The `verdict`, and the premises that give it (`because`). For an ambiguous sign, the
    `examples`, the `condition` under which it is positive, and what would settle it (`settled_by`).

    >>> import walras
    >>> import sympy
    >>> demand, supply = sympy.symbols("D_p S_p")
    >>> walras.sign(supply / (supply - demand), [supply > 0, demand < 0])
    S_p/(-D_p + S_p) is positive
      assumed: S_p > 0
      assumed: D_p < 0
    >>> giffen = walras.sign(supply / (supply - demand), [supply > 0, demand > 0])
    >>> print(giffen.verdict, list(giffen.examples), giffen.condition)
    ambiguous ['positive', 'negative'] S_p > D_p

    Source: The decision procedure is z3's, by Jovanović and de Moura (2012).
    """
    given, extra = as_premises(premises), as_premises(candidates)
    proved, gap, inquiry = _attempt(expression, given, time_limit)
    if proved.possible in WORDS:
        return proved

    points = {"positive": inquiry.example(gap, 1), "negative": inquiry.example(gap, -1)}
    examples = {word: each for word, each in points.items() if each is not None}
    doubt = "" if len(examples) == 2 else _doubt(gap, inquiry, list(examples), time_limit)
    condition = condition_for(gap, inquiry)
    settled_by = settling(gap, inquiry, extra, examples.values())
    settled_by = settled_by or settling(gap, inquiry, guesses(gap), examples.values())[:_MOST_SHOWN]
    return Sign(
        expression, ANY, (), settled_by or (condition,), {} if doubt else examples, condition, doubt
    )


def proved_sign(expression: sympy.Expr, premises: list[Premise]) -> Sign:
    """As `sign`, without the work of explaining one that is ambiguous."""
    return _attempt(expression, premises, TIME_LIMIT)[0]


def _attempt(
    expression: Any, given: list[Premise], time_limit: float
) -> tuple[Sign, sympy.Expr, Inquiry]:
    began = time.monotonic()
    _warn_of_rounding(expression, given)
    check_consistent(given, time_limit / 2)
    inquiry = Inquiry(given, max(time_limit - (time.monotonic() - began), time_limit / 4))
    gap = exact(expression)
    if gap.has(sympy.nan, sympy.zoo):
        raise Undefined(f"{gap} has no value, and so no sign. Look for a division by 0.")
    _check_defined(gap, inquiry)
    if (found := inquiry.signs(gap)).signs in WORDS:
        return Sign(expression, found.signs, tuple(inquiry.because(gap, found))), gap, inquiry
    return Sign(expression, ANY, ()), gap, inquiry


def _warn_of_rounding(expression: Any, premises: list[Premise]) -> None:
    if isinstance(expression, str | sympy.Rel) or not isinstance(expression, sympy.Expr | Real):
        raise InputError(f"{expression!r} is no expression to sign. For a > b, give a - b.")
    stated = sympy.Tuple(expression, *(each.relation for each in premises))
    for noise in sorted(filter(is_noise, stated.atoms(sympy.Float)))[:1]:
        warn(
            f"{float(noise):.3g} is what rounding leaves of decimals that cancel, so it is taken "
            "as 0. For exact numbers, write sympy.Rational(1, 10) in place of 0.1."
        )


def _check_defined(expression: sympy.Expr, inquiry: Inquiry) -> None:
    """0 times anything would be signed as 0, even where that thing has no value."""
    for part in _partial(expression):
        ruled_out = {-1, 0} if isinstance(part, sympy.log) else set()
        if part.is_Pow:
            ruled_out |= {0} if part.exp.is_negative else set()
            ruled_out |= {-1} if part.exp.is_integer is False else set()
        if ruled_out and (found := inquiry.signs(part.args[0], quickly=True)).signs <= ruled_out:
            because = "; ".join(map(str, inquiry.because(part.args[0], found)))
            raise Undefined(
                f"{expression} has no sign, since {part} has no real value where {part.args[0]} "
                f"is {WORDS.get(found.signs, 'so')}. Change it, or the premises. {because}".strip()
            )


def _doubt(expression: sympy.Expr, inquiry: Inquiry, seen: list[str], seconds: float) -> str:
    if (signs := inquiry.signs_where_defined(expression)) in WORDS:
        for part in _partial(expression):
            if not inquiry.signs(part.args[0], quickly=True).signs <= domain(part):
                return (
                    f"it is {WORDS[signs]} wherever it has a value, but {part} is not shown to "
                    "have one."
                )
    lacking = " or a ".join(word for word in ("positive", "negative") if word not in seen)
    method = f"in {seconds:g} s" if inquiry.has_z3 else "by the rules alone, since z3 is missing"
    return f"no proof was found {method}, and no example of a {lacking} value."


def _partial(expression: sympy.Expr) -> list[sympy.Expr]:
    """Its parts that lack a value somewhere: quotients, roots and logs."""
    parts = (each for each in expression.atoms(sympy.Pow, sympy.log) if domain(each) != ANY)
    return sorted(parts, key=sympy.default_sort_key)
