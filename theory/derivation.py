"""A derivation as a record, and how it shows in the terminal, in LaTeX and in Jupyter."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import Any

import sympy

from ..common.breaking import displayed
from ..common.calls import checks_arguments
from ..common.errors import InputError
from ..common.latex import prose, ragged
from ..common.lookups import explains_attributes
from .kinds import a_name_or_symbol, a_symbol
from .symbols import Change, change, told_apart


@dataclass(frozen=True)
class Formula:
    """left = right."""

    left: sympy.Expr
    right: sympy.Expr

    @classmethod
    def balancing(cls, zero: sympy.Expr) -> Formula:
        """zero = 0, with the negative terms moved to the right."""
        right = -sympy.Add(*filter(_is_subtracted, sympy.Add.make_args(zero)))
        return cls(zero + right, right)

    def __str__(self) -> str:
        return "{} = {}".format(*self._shown())

    def pieces(self) -> list[str]:
        """Its LaTeX, cut at the places where a line may break."""
        return self.pieces_by(_latex)

    def pieces_by(self, latex: Callable[[sympy.Expr], str]) -> list[str]:
        left, right = self._shown()
        return [*summands(left, latex), "=", *summands(right, latex)]

    def _shown(self) -> sympy.Tuple:
        sides = sympy.Tuple(self.left, self.right)
        return sides.xreplace(told_apart(sides))


def _is_subtracted(term: sympy.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)


def summands(expression: sympy.Expr, latex: Callable[[sympy.Expr], str] | None = None) -> list[str]:
    """An expression's terms as LaTeX, the added ones first."""
    first, *rest = map(
        latex or _latex, _in_order(expression) if expression.is_Add else [expression]
    )
    return [first, *(each if each.startswith("-") else f"+ {each}" for each in rest)]


# The same sums and terms recur from step to step, and sympy is slow to sort and to print them.
@lru_cache(maxsize=1024)
def _in_order(terms: sympy.Expr) -> tuple[sympy.Expr, ...]:
    return tuple(sorted(terms.as_ordered_terms(), key=_is_subtracted))


@lru_cache(maxsize=4096, typed=True)
def _latex(term: sympy.Expr) -> str:
    return str(sympy.latex(term))


@dataclass(frozen=True)
class Step:
    title: str
    formulas: tuple[Formula, ...]
    reasons: tuple[str, ...] = ()

    def __str__(self) -> str:
        lines = (*self.formulas, *self.reasons)
        return "\n".join([wrapped(self.title, 0), *(wrapped(str(each), 4) for each in lines)])

    def latex(self) -> str:
        reasons = (rf"\par\texttt{{{_typed(each)}}}" for each in self.reasons)
        shown = (rf"\[{block}\]" for block in self._blocks())
        return "\n".join([prose(self.title), *shown, *reasons])

    def _repr_markdown_(self) -> str:
        reasons = (f"- {markdown_text(each)}" for each in self.reasons)
        shown = (f"$${block}$$" for block in self._blocks())
        return "\n\n".join([markdown_text(self.title), *shown, *reasons])

    def _blocks(self) -> list[str]:
        return [block for each in self.formulas for block in displayed(" ".join(each.pieces()))]


@dataclass(frozen=True)
class Term:
    """A part of the optimal instrument's formula. Where there are several, it says whose."""

    key: str
    name: str
    meaning: str
    expression: sympy.Expr
    instrument: sympy.Symbol | None = None


@explains_attributes("derivation", "Its formula is .result, and one of several is .of(symbol).")
@dataclass(frozen=True)
class Derivation:
    """`results` maps each symbol that was solved for to its formula.

    Where there are `terms`, each result is its first term times the sum of its others.
    """

    title: str
    steps: tuple[Step, ...]
    results: Mapping[sympy.Symbol, sympy.Expr]
    terms: tuple[Term, ...] = ()
    notation: str = ""

    @property
    def result(self) -> sympy.Expr:
        """The first result: the optimal instrument, where that was sought."""
        return next(iter(self.results.values()))

    @checks_arguments(symbol=a_name_or_symbol, instrument=a_symbol)
    def of(self, symbol: sympy.Symbol, instrument: sympy.Symbol | None = None) -> sympy.Expr:
        """One of several results.

        Args:
            symbol: An instrument of `derive`, or an unknown of `comparative_statics`.
            instrument: For comparative statics by several instruments, the one that is moved.

        Returns: The instrument's best level, or the unknown's total derivative.

        >>> import walras
        >>> import sympy
        >>> p, s, t = sympy.symbols("p s t")
        >>> walras.comparative_statics([2 * p - t + 4 * s], [p], [t, s]).of(p, s)
        -2
        """
        if instrument is not None:
            keys = [change(symbol, instrument)]
        else:
            changes = (key for key in self.results if isinstance(key, Change))
            keys = [symbol, *(key for key in changes if key.name.startswith(f"(d{symbol}/d"))]
        found = [self.results[key] for key in keys if key in self.results]
        if len(found) != 1:
            names = ", ".join(map(str, self.results))
            asked = symbol if instrument is None else keys[0]
            remedy = "Name the instrument too" if found else "Choose one of them"
            raise InputError(f"{asked} is not one result among {names}. {remedy}.")
        return found[0]

    def summary(self, show: Callable[[sympy.Expr], str] = str) -> str:
        lines = []
        for instrument, terms in groupby(self.terms, lambda term: term.instrument):
            factor, *inside = (f"({term.key})" for term in terms)
            left = next(iter(self.results)) if instrument is None else instrument
            lines.append(f"{show(left)} = {factor} [ {' + '.join(inside) or 0} ]")
        return "; ".join(lines)

    def conclusion(self) -> list[Step]:
        """The results, or the named terms."""
        if not self.terms:
            return [Step("Result:", tuple(Formula(*each) for each in self.results.items()))]
        named = [
            Step(
                f"({t.key}) {t.name}. {t.meaning}",
                (Formula(sympy.Symbol(f"({t.key})"), t.expression),),
            )
            for t in self.terms
        ]
        return [Step(f"Result: {self.summary()}", ()), *named]

    def __str__(self) -> str:
        heading = f"{self.title}\n{'=' * len(self.title)}\n{wrapped(self.notation, 0)}".strip()
        steps = (f"{number}. {step}" for number, step in enumerate(self.steps, 1))
        return "\n\n".join([heading, *steps, "\n".join(map(str, self.conclusion()))])

    @checks_arguments()
    def latex(self) -> str:
        """The steps and the result as LaTeX.

        Returns: A fragment for a document that loads amsmath.

        >>> import walras
        >>> import sympy
        >>> p, t = sympy.symbols("p t")
        >>> "Comparative statics" in walras.comparative_statics([2 * p - t], [p], t).latex()
        True
        """
        heading = ragged(rf"\section*{{{prose(self.title)}}}")
        steps = (step.latex() for step in (*self.steps, *self.conclusion()))
        return "\n\n".join([heading, ragged("\n\n".join([prose(self.notation), *steps]))])

    def _repr_markdown_(self) -> str:
        steps = (step._repr_markdown_() for step in (*self.steps, *self.conclusion()))
        return "\n\n".join(
            [f"**{markdown_text(self.title)}**", markdown_text(self.notation), *steps]
        )

    def as_dict(self) -> dict[str, Any]:
        return {
            "title": self.title,
            "steps": [
                {"title": s.title, "lines": [*map(str, s.formulas), *s.reasons]} for s in self.steps
            ],
            "terms": {t.key: {"name": t.name, "formula": str(t.expression)} for t in self.terms},
            "results": {str(symbol): str(formula) for symbol, formula in self.results.items()},
        }


def wrapped(text: str, indent: int) -> str:
    margin = " " * indent
    hanging = margin + "  " * bool(indent)
    return textwrap.fill(text, 100, initial_indent=margin, subsequent_indent=hanging)


def markdown_text(words: str) -> str:
    """Words that Markdown will not take for markup."""
    return re.sub(r"[^\w\s.,:;'-]|_", lambda mark: f"&#{ord(mark.group())};", words)


def _typed(text: str) -> str:
    """A formula in plain text may run on without a space, so it may break after * and /."""
    return re.sub(r"(?<=[*/])(?!\*)", r"\\allowbreak{}", prose(text))
