"""LaTeX for a formula whose symbols may be whole words."""

from __future__ import annotations

import re
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter

from ..numerics.analysis.policy.differentials import Moved
from ..numerics.language.expressions import Quantity, Same
from .naming import in_words


class _Spelled(LatexPrinter):
    """Users' symbols are words, so factors get dots, and what changes gets brackets."""

    def __init__(self) -> None:
        super().__init__({"mul_symbol": "dot"})

    def _print(self, expr: Any, **options: Any) -> str:
        if isinstance(expr, sympy.Pow) and isinstance(expr.base, Same) and expr.exp.is_positive:
            expr = expr.base  # It is 0 or 1.
        if isinstance(expr, Quantity):
            places = zip(expr.domain, expr.subscripts, strict=True)
            said = (in_words(i.labels).get(x, x) if isinstance(x, str) else x for i, x in places)
            expr = expr.with_subscripts(tuple(said))
        if isinstance(expr, Same):
            sets = (each.labels for each in expr.subscripts if not isinstance(each, str))
            words: dict[Any, str] = in_words(next(sets, ()))
            expr = Same(*(words.get(each, each) for each in expr.subscripts))
        is_change = isinstance(expr, Moved) and not options
        if is_change and (inner := self._print(expr.args[0])).startswith(r"\text"):
            return rf"\mathrm{{d}}\left({inner}\right)"
        return str(super()._print(expr, **options))


def spelled(expression: sympy.Expr) -> str:
    """An index such as r_in gets a subscript."""
    latex = _Spelled().doprint(expression)
    return re.sub(r"\\text\{([A-Za-z])\\_([a-z]+)\}", r"{\1_{\\text{\2}}}", latex)
