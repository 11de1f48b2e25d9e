"""What follows from a definite or stable matrix, and bears on one question.

z3 cannot reason from the long minors of a large matrix. It is told their consequences instead.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import sympy

from ..premises import Premise
from .definite import Definite, Part, Stable
from .minors import Minors, minors
from .recognition import recognised

# z3 copes with a recognised sum of up to this many terms. Of a longer one it is told only the sign.
_MOST_TERMS_SHOWN = 8
# A sum is compared with at most this many others in the question.
_MOST_OTHERS = 4


@dataclass(frozen=True)
class Lemma(Part):
    """A consequence of all the parts together. Its right side is 0."""

    @cached_property
    def gap(self) -> sympy.Expr:
        return self.relation.lhs


def wholes_among(premises: Iterable[Premise]) -> list[Definite | Stable]:
    """The compound premises that have every part there."""
    counts = Counter(each.whole for each in set(premises) if type(each) is Part)
    ordered = dict.fromkeys(each.whole for each in premises if type(each) is Part)
    return [whole for whole in ordered if counts[whole] == len(whole.parts)]


class Lemmas:
    """`hidden` are the long sums that have been recognised so far."""

    def __init__(self, premises: Sequence[Premise], deadline: float) -> None:
        self.deadline = deadline
        self.hidden: set[sympy.Expr] = set()
        self._stated = [each.gap for each in premises if not isinstance(each, Part)]
        self._found: dict[tuple[Any, sympy.Expr], list[Lemma]] = {}
        self._sizes: dict[Any, sympy.Dummy] = {}

    def about(self, premises: Sequence[Premise], expressions: Sequence[sympy.Expr]) -> list[Lemma]:
        found: list[Lemma] = []
        for whole in wholes_among(premises):
            others = (p.gap for p in premises if not (isinstance(p, Part) and p.whole == whole))
            for each in (sympy.S.One, *expressions, *others):
                if (whole, each) not in self._found:
                    self._found[whole, each] = list(self._about(whole, each))
                found += self._found[whole, each]
        return list(dict.fromkeys(found))

    def _about(self, whole: Definite | Stable, expression: sympy.Expr) -> Iterator[Lemma]:
        if expression.is_number:
            yield from self._smallest(whole, None)
        if whole.matrix.rows < 3:
            return
        symbols, shown = whole.matrix.free_symbols, set()
        pending, seen = [expression], set()
        others = [x for x in _sums([expression, *self._stated]) if x.free_symbols & symbols]
        while pending:
            if (part := pending.pop()) in seen or isinstance(part, Minors):
                continue
            seen.add(part)
            is_sum = part.is_Add and part.free_symbols & symbols
            if is_sum and (found := self._sum(whole, part, others)):
                yield from found
            else:
                shown |= {part} & symbols
                pending += part.args
        yield from self._smallest(whole, shown)

    def _smallest(self, whole: Definite | Stable, symbols: set[Any] | None) -> Iterator[Lemma]:
        """The diagonal's signs; or given symbols, those of the 2 × 2 minors that hold them."""
        if isinstance(whole, Stable) or whole.constraints:
            return
        for places in combinations(range(whole.matrix.rows), 1 if symbols is None else 2):
            across = whole.symmetric[places[0], places[-1]]
            if symbols is None or (symbols and across != 0 and _holds(across, symbols)):
                yield _signed((-1) ** len(places) * minors(whole.block(places)), whole)

    def _sum(
        self, whole: Definite | Stable, total: sympy.Expr, others: list[sympy.Expr]
    ) -> list[Lemma]:
        others = [x for x in others if x != total][:_MOST_OTHERS] if is_long(total) else []
        found = recognised(total, whole, others, self.deadline)
        if found is None:
            return []
        sums = [(found.scale, total), (-found.multiple, found.rest)]
        self.hidden |= {x for _, x in sums if x in (total, *others) and is_long(x)}
        # Evaluating would merge the sums, and z3 would no longer know them.
        terms = [sympy.Mul(*each, evaluate=False) for each in sums]
        size = self._sizes.setdefault((whole, found.key), sympy.Dummy("size"))
        gap = sympy.Add(*terms, -found.weight * size, evaluate=False)
        return [_lemma(gap, sympy.Eq, whole), _signed(size, whole)]


def _signed(expression: sympy.Expr, whole: Definite | Stable) -> Lemma:
    return _lemma(expression, sympy.Gt if whole.strictly else sympy.Ge, whole)


def _lemma(gap: sympy.Expr, kind: type[sympy.Rel], whole: Definite | Stable) -> Lemma:
    return Lemma(kind(gap, 0, evaluate=False), whole.name, whole=whole)


def _holds(entry: sympy.Expr, symbols: set[Any]) -> bool:
    return entry.is_number or bool(entry.free_symbols & symbols)


def is_long(total: sympy.Expr) -> bool:
    return sum(len(each.args) for each in total.atoms(sympy.Add)) > _MOST_TERMS_SHOWN


def _sums(expressions: Iterable[sympy.Basic]) -> list[sympy.Expr]:
    """The outermost sums that hold no quotient."""
    found = []
    for each in expressions:
        if each.is_Add and not any(x.exp.is_negative for x in each.atoms(sympy.Pow)):
            found.append(each)
        elif not isinstance(each, Minors):
            found += _sums(each.args)
    return list(dict.fromkeys(found))
