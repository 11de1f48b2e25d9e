"""How hat algebra shows: formulas in short symbols, and the legend that explains them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from ...common.latex import prose
from ...theory.derivation import Formula, Step, markdown_text
from ...theory.symbols import Named
from .abbreviation import Abbreviation
from .jones import Jones
from .linearise import ZERO


class _AddedFirst:
    """a - b, and not -b + a."""

    def _as_ordered_terms(self, expr: sympy.Expr, order: Any = None) -> list[sympy.Expr]:
        return sorted(expr.as_ordered_terms(), key=lambda term: bool(term.as_coeff_Mul()[0] < 0))


class _Text(_AddedFirst, StrPrinter):
    pass


class _Latex(_AddedFirst, LatexPrinter):
    pass


@dataclass(frozen=True)
class Short(Formula):
    """It keeps the algebra's own symbols, and shows each by the one that `names` gives it."""

    names: Mapping[sympy.Symbol, Named] = field(default_factory=dict, compare=False, repr=False)

    def __str__(self) -> str:
        text = " = ".join(map(_Text().doprint, self._shown()))
        return text.replace("**", "^").replace("*", " ")

    def pieces(self) -> list[str]:
        left, right = map(_Latex().doprint, self._shown())
        return [left, "=", right]

    def _shown(self) -> sympy.Tuple:
        return sympy.Tuple(self.left, self.right).xreplace(self.names)


@dataclass(frozen=True)
class Legend(Step):
    """Each entry is a symbol, its value and its meaning. `reasons` has the same as text."""

    entries: tuple[tuple[Named, str, str], ...] = ()

    def latex(self) -> str:
        rows = (
            rf"\par\hangindent=2em ${symbol.tex} = {_tex(value)}$: {prose(meaning)}"
            for symbol, value, meaning in self.entries
        )
        return "\n".join([rf"\medskip {prose(self.title)}\par\nopagebreak", *rows])

    def _repr_markdown_(self) -> str:
        rows = (
            f"- ${symbol.tex} = {_tex(value)}$: {markdown_text(meaning)}"
            for symbol, value, meaning in self.entries
        )
        return "\n".join([markdown_text(self.title), "", *rows])


def steps(
    equations: Sequence[tuple[str, Formula]],
    implied: Mapping[sympy.Symbol, sympy.Expr],
    jones: Jones,
) -> tuple[Step, ...]:
    """Each equation under its title, and the shares that are `implied` by the others."""
    sums = tuple(Short(k, v, jones.shown) for k, v in sorted(implied.items(), key=str))
    return (
        *(Step(f"{k}, in changes.", (Short(x.left, x.right, jones.shown),)) for k, x in equations),
        Step("Solve, using that shares sum to 1." if sums else "Solve them together.", sums),
    )


def conclusion(
    short: Abbreviation, jones: Jones, meanings: Mapping[sympy.Expr, str]
) -> tuple[Step, ...]:
    """The results, the parts that they name, and the legend. `meanings` are the results'."""
    results = tuple(Short(k, v, jones.shown) for k, v in short.results.items())
    names = sorted(short.parts, key=lambda name: (not name.name.startswith("Δ"), name.name))
    parts = tuple(Short(name, short.parts[name], jones.shown) for name in names)
    values = {
        Named(str(shown := key.xreplace(jones.shown)), sympy.latex(shown, fold_short_frac=True)): (
            short.value(formula),
            meanings[key],
        )
        for key, formula in short.results.items()
    }
    values |= {name: (short.numbers[name], short.meanings[name]) for name in names}
    entries = tuple(
        (symbol, _rounded(value), meaning)
        for symbol, (value, meaning) in (values | jones.meanings).items()
    )
    lines = tuple("{} = {}: {}".format(*each) for each in entries)
    title = "Symbols, with their values here and, in brackets, their names in code:"
    where = [Step("where", parts)] if parts else []
    return Step("Result:", results), *where, Legend(title, (), lines, entries)


def _rounded(value: float) -> str:
    """To three digits, as 250000 and not 2.5e+05."""
    return "0" if abs(value) < ZERO else f"{float(f'{value:.3g}'):g}"


def _tex(number: str) -> str:
    digits, _, power = number.partition("e")
    return rf"{digits} \times 10^{{{int(power)}}}" if power else digits
