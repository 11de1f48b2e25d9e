"""Long results of hat algebra as short ones, with a name for each part that deserves one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import sympy

from ...theory.symbols import Named, evaluated
from .jones import Jones, Letter

# In symbols: the longest sum that is as easy to read as a name.
_LONGEST_UNNAMED = 3


class _Part(Named):
    def sort_key(self, order: Any = None) -> tuple[Any, ...]:
        # After the Greek letters in a product, as in σ A.
        return sympy.Symbol(f"ϖ{self.name}").sort_key(order)


class Abbreviation:
    """`results` are in the names that `parts` defines, each part by those before it."""

    def __init__(
        self,
        results: Mapping[sympy.Expr, sympy.Expr],
        jones: Jones,
        implied: Mapping[sympy.Symbol, sympy.Expr],
    ) -> None:
        self.jones, self.coefficients = jones, jones.linear.coefficients | jones.linear.typed
        self.parts: dict[Named, sympy.Expr] = {}
        self.meanings: dict[Named, str] = {}
        self.numbers = {symbol: each.value for symbol, each in self.coefficients.items()}
        self._last_shares = {rest: share for share, rest in implied.items() if rest.is_Add}
        self._names: dict[sympy.Expr, Named] = {}
        self._counts: Counter[tuple[str, ...]] = Counter()
        everything = sympy.preorder_traversal(sympy.Tuple(*results.values()))
        self._uses = Counter(each for each in everything if each.is_Add)
        self.results = {key: self._result(formula) for key, formula in results.items()}

    def _result(self, formula: sympy.Expr) -> sympy.Expr:
        number, rest = formula.as_coeff_Mul()
        above, below = sympy.fraction(rest)
        del self._uses[below]
        below = self._shortened(below)
        if _length(below) > _LONGEST_UNNAMED:
            below = self._named(below, "Δ", "the denominator")
        # In one product, or sympy would multiply a minus sign into the bracket.
        return sympy.Mul(number, self._shortened(above), 1 / below)

    def _shortened(self, part: sympy.Expr, beside: sympy.Expr = sympy.S.One) -> sympy.Expr:
        """`beside` has the elasticities that multiply this part."""
        if part.is_Atom:
            return part
        if kind := self._determinant(part):
            shares = "cost shares" if kind == "θ" else "allocation shares"
            return self._named(
                part, f"|{kind}|", f"determinant of the {shares}, a gap in intensity"
            )
        others = (x for x in part.args if part.is_Mul and x.is_Symbol and not self._is_shares(x))
        weighed = sympy.Mul(*others)
        short = part.func(*(self._shortened(each, weighed) for each in part.args))
        short = self._completed(short) if short.is_Add else short
        if part.is_Add and _length(short) > _LONGEST_UNNAMED:
            if beside != 1 and self._is_shares(part):
                below = self.jones.letters[beside].below if beside.is_Symbol else ()
                return self._named(short, "A", "a weight, made of shares", below)
            if self._uses[part] > 1:
                return self._named(short, "B", "a sum that recurs")
        return short

    def _completed(self, terms: sympy.Expr) -> sympy.Expr:
        """With 1 less the other shares of a whole written as its last share."""
        for rest, share in self._last_shares.items():
            for sign in (1, -1):
                if {*(sign * rest).args} <= {*sympy.Add.make_args(terms)}:
                    terms += sign * (share - rest)
        return terms

    def _is_shares(self, part: sympy.Expr) -> bool:
        return all(self.coefficients[each].place for each in part.free_symbols)

    def _determinant(self, part: sympy.Expr) -> str:
        """θ or λ, if this is the determinant of two wholes that have the same two parts."""
        if len(symbols := list(part.free_symbols)) != 2 or not part.is_Add:
            return ""
        if part not in (symbols[0] - symbols[1], symbols[1] - symbols[0]):
            return ""
        first, second = (
            [self.jones.position(x) for x in (each, *self.coefficients[each].whole)]
            if len(self.coefficients[each].whole) == 2
            else []
            for each in symbols
        )
        is_square = first and second and first[0] == second[0] and {*first} == {*second}
        return first[0][0] if is_square else ""

    def _named(self, part: sympy.Expr, head: str, meaning: str, below: Sequence[str] = ()) -> Named:
        if part not in self._names:
            kind = (head, *below)
            self._counts[kind] += 1
            below = [*below, str(self._counts[kind])] if self._counts[kind] > 1 else below
            own = {"|θ|": r"\left|\theta\right|", "|λ|": r"\left|\lambda\right|"}.get(head, "")
            letter = self.jones.unique(Letter(head, below, own))
            name = self._names[part] = _Part(letter.text(), letter.tex())
            self.parts[name], self.meanings[name] = part, meaning
            self.numbers[name] = self.value(part)
        return self._names[part]

    def value(self, part: sympy.Expr) -> float:
        return evaluated(part, {each: self.numbers[each] for each in part.free_symbols})


def _length(part: sympy.Expr) -> int:
    return sum(each.is_Symbol for each in sympy.preorder_traversal(part))
