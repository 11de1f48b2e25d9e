"""A derivation as a record: its steps, its result and its named terms."""

from __future__ import annotations

import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy
from sympy.printing.latex import latex_escape

_PIECES_PER_LINE = 4


@dataclass(frozen=True)
class Formula:
    """left = right."""

    left: sympy.Expr
    right: sympy.Expr

    def __str__(self) -> str:
        return f"{self.left} = {self.right}"

    def pieces(self) -> list[str]:
        """Its LaTeX, cut at the places where a line may break."""
        return [*_summands(self.left), "=", *_summands(self.right)]


def _summands(expression: sympy.Expr) -> list[str]:
    first, *rest = (sympy.latex(term) for term in expression.as_ordered_terms())
    return [first, *(each if each.startswith("-") else f"+ {each}" for each in rest)]


@dataclass(frozen=True)
class Step:
    title: str
    formulas: tuple[Formula, ...]


@dataclass(frozen=True)
class Term:
    """A part of the optimal instrument's formula. `effect` is its part in dW/d(instrument)."""

    key: str
    name: str
    meaning: str
    expression: sympy.Expr
    effect: sympy.Expr


@dataclass(frozen=True)
class Derivation:
    """The optimal instrument is the first term times the sum of the others."""

    title: str
    instrument: sympy.Symbol
    steps: tuple[Step, ...]
    terms: tuple[Term, ...]
    notation: str = ""

    @property
    def optimum(self) -> sympy.Expr:
        factor, *inside = (term.expression for term in self.terms)
        return factor * sympy.Add(*inside)

    def summary(self, show: Callable[[sympy.Expr], str] = str) -> str:
        factor, *inside = (f"({term.key})" for term in self.terms)
        return f"{show(self.instrument)} = {factor} [ {' + '.join(inside) or 0} ]"

    def result_text(self) -> str:
        rows = [f"  {self.summary()}"]
        for term in self.terms:
            rows += [f"  ({term.key}) {term.name}", _wrapped(str(term.expression), 8)]
        return "\n".join(rows)

    def __str__(self) -> str:
        rows = [self.title, "=" * len(self.title), _wrapped(self.notation, 0)]
        for number, step in enumerate(self.steps, 1):
            rows += ["", f"{number}. {step.title}", *(_wrapped(str(f), 4) for f in step.formulas)]
        return "\n".join([*rows, "", "Result", self.result_text()])

    def latex(self) -> str:
        """A fragment for a document that loads amsmath."""
        rows = [rf"\section*{{{latex_escape(self.title)}}}"]
        for step in self.steps:
            rows += [latex_escape(step.title), *(_display(f.pieces()) for f in step.formulas)]
        rows += ["Result:", _display([self.summary(sympy.latex)])]
        for term in self.terms:
            pieces = [f"({term.key}) =", *_summands(term.expression)]
            rows += [latex_escape(f"{term.name}. {term.meaning}"), _display(pieces)]
        return "\n".join(rows)

    def as_dict(self) -> dict[str, Any]:
        return {
            "title": self.title,
            "steps": [
                {"title": s.title, "formulas": list(map(str, s.formulas))} for s in self.steps
            ],
            "terms": {t.key: {"name": t.name, "formula": str(t.expression)} for t in self.terms},
            "optimum": str(self.optimum),
        }


def _wrapped(text: str, indent: int) -> str:
    margin = " " * indent
    hanging = margin + "  " * bool(indent)
    return textwrap.fill(text, 100, initial_indent=margin, subsequent_indent=hanging)


def _display(pieces: list[str]) -> str:
    starts = range(0, len(pieces), _PIECES_PER_LINE)
    lines = (" ".join(pieces[start : start + _PIECES_PER_LINE]) for start in starts)
    return "\\[\\begin{aligned}\n& " + " \\\\\n& \\quad ".join(lines) + "\n\\end{aligned}\\]"
