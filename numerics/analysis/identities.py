"""The accounting identities that tie a model's shares to each other.

Once each sum has a symbol, every share and every equilibrium condition says that two products are
equal. That is linear in logs, so the levels can be eliminated, which leaves all that the shares
owe to each other.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations

import sympy

from ..equilibrium.model import Solution
from ..language.expressions import Quantity
from ..language.nests import Ces
from .levels import Levels, OutOfReach, split
from .linearise import ZERO, Coefficient


class _AnyData(Levels):
    """Each input of a nest gets a factor that is 1 in truth but is not known to be, so that no
    identity rests on the model's own data."""

    def __init__(self, solution: Solution) -> None:
        super().__init__(solution, self._level)
        self._tastes: dict[tuple[Ces, sympy.Expr], sympy.Symbol] = {}

    def _level(self, element: Quantity) -> sympy.Expr:
        level = self.number(element)
        return sympy.S.Zero if abs(level) < ZERO else (1 if level > 0 else -1) * self._size(element)

    def _size(self, element: Quantity) -> sympy.Symbol:
        return self.atom(element if self.number(element) > 0 else -element)

    def share(self, nest: Ces, price: sympy.Expr, flow: sympy.Expr) -> sympy.Expr:
        benchmark = self.product(self.value(flow)) / self.product(self.value(nest.benchmark_value))
        taste = self._taste(nest, price) if self._has_tastes(nest) else 1
        return benchmark * self.weight(nest, price) * taste

    def _has_tastes(self, nest: Ces) -> bool:
        return self.value(nest.substitution) != 0

    def _taste(self, nest: Ces, price: sympy.Expr) -> sympy.Symbol:
        if (nest, price) not in self._tastes:
            self._tastes[nest, price] = self.atom(sympy.S.One)
        return self._tastes[nest, price]

    def _found(self, expression: sympy.Basic) -> sympy.Expr:
        """A demand is known by its factor (index / price)**σ."""
        value = super()._found(expression)
        if value == 0 or not (expression.is_Mul or expression.is_Pow):
            return value
        if expression.is_Pow:
            for nest in [each for each in self.nests if each.substitution == expression.exp != 1]:
                for price, _ in self.branches(nest) if self._has_tastes(nest) else ():
                    relative = self.nests[nest] / self.product(self.value(price))
                    if self.product(self.value(expression.base)) == relative:
                        value *= self._taste(nest, price)
            return value
        below = {
            self.value(each.base) for each in expression.args if each.is_Pow and each.exp == -1
        }
        for factor in expression.args:
            if isinstance(nest := self.opened(factor), Ces) and nest.substitution == 1:
                value *= self._cobb_douglas(nest, below) or 1
        return value

    def _cobb_douglas(self, nest: Ces, below: set[sympy.Expr]) -> sympy.Expr | None:
        """Here σ is 1, and so the index of an inner nest of the same kind has cancelled."""
        for price, _ in self.branches(nest):
            if self.value(price).free_symbols & below:
                return self._taste(nest, price)
            inner = self.opened(price)
            is_alike = isinstance(inner, Ces) and inner.substitution == 1
            if is_alike and (rest := self._cobb_douglas(inner, below)):
                return self._taste(nest, price) * rest
        return None


def identities(
    solution: Solution,
    equations: Iterable[tuple[sympy.Expr, sympy.Expr]],
    coefficients: Mapping[sympy.Symbol, Coefficient],
) -> Iterator[tuple[sympy.Expr, sympy.Expr]]:
    """Products of shares, and of wedges such as 1 + t, that are equal in every equilibrium where
    the same levels are 0."""
    levels, ones, kept = _AnyData(solution), [], {}
    for left, right in equations:
        try:
            ones.append(_quotient(levels, levels.value(left), levels.value(right)))
        except OutOfReach:
            continue
    for symbol, each in coefficients.items():
        try:
            if each.branch:
                levels.value(each.branch[0])
            level = levels.share(*each.branch) if each.branch else levels.value(each.level)
            kept[mark := sympy.Dummy(positive=True)] = symbol
            ones.append(_quotient(levels, level, mark))
        except OutOfReach:
            continue
    for atom in levels.sums:
        meaning = levels.meanings[atom]
        if all(_is_setting(solution, each) for each in meaning.free_symbols):
            kept[mark := sympy.Dummy(positive=True)] = meaning
            ones.append(atom / mark)
    found = _eliminated([one for one in ones if one is not None], list(levels.meanings))
    for one in _free_of_data(_shortened(found)):
        above, below = (side.xreplace(kept) for side in sympy.fraction(one))
        if above != below and not all(
            isinstance(x, Quantity) for x in (above / below).free_symbols
        ):
            yield above, below


def _is_setting(solution: Solution, symbol: sympy.Basic) -> bool:
    declared = solution.model.parameters.get(getattr(symbol, "family", ""))
    return declared is not None and not declared.is_data


def _quotient(levels: Levels, left: sympy.Expr, right: sympy.Expr) -> sympy.Expr | None:
    left, right = levels.product(left), levels.product(right)
    return left / right if left != 0 and right != 0 else None


def _eliminated(ones: list[sympy.Expr], atoms: Sequence[sympy.Symbol]) -> list[sympy.Expr]:
    """The products that equal 1, and have none of these atoms."""
    for atom in atoms:
        holding = [(split(one)[1][atom], one) for one in ones if one.has(atom)]
        if holding:
            power, pivot = min(holding, key=lambda each: (abs(each[0]), _length(each[1])))
            ones = [one for one in ones if not one.has(atom)] + [
                one ** (power // math.gcd(power, own)) / pivot ** (own // math.gcd(power, own))
                for own, one in holding
                if one is not pivot
            ]
    return [one for one in ones if one.free_symbols]


def _length(one: sympy.Expr) -> int:
    return sum(map(abs, split(one)[1].values()))


def _shortened(ones: list[sympy.Expr]) -> list[sympy.Expr]:
    is_shorter = True
    while is_shorter:
        is_shorter = False
        for first, second in combinations(range(len(ones)), 2):
            short, long = sorted((first, second), key=lambda place: _length(ones[place]))
            best = min(ones[long] * ones[short], ones[long] / ones[short], key=_length)
            if _length(best) < _length(ones[long]):
                ones[long], is_shorter = best, True
    return sorted((one for one in ones if one.free_symbols), key=_length)


def _free_of_data(ones: list[sympy.Expr]) -> Iterator[sympy.Expr]:
    """Any number but 1 comes from the data, and counts only where it cancels against another."""
    others: list[sympy.Expr] = []
    for one in ones:
        for each in (one, *(one * other**side for other in others for side in (1, -1))):
            number, rest = each.as_coeff_Mul()
            if abs(abs(number) - 1) < 1e-12:
                yield sympy.sign(number) * rest
                break
        else:
            others.append(one)
