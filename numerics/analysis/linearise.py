"""A small model in relative changes, with a symbol for each share."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from itertools import count, zip_longest
from typing import Any, NamedTuple

import sympy
from sympy.functions.elementary.piecewise import ExprCondPair

from ...common.errors import InputError
from ...common.latex import words
from ...theory.symbols import Named
from ..equilibrium.model import Solution
from ..language.declarations import Definition
from ..language.expressions import Quantity, Total, reindex
from ..language.nests import Ces, Cet, Share
from ..language.restrictions import as_truth
from ..language.slopes import Slope
from ..language.validation import variables_in
from .levels import branches, elements

ZERO = 1e-12
# What moves, and its weight in a whole.
Weighted = tuple[sympy.Expr, sympy.Expr]


class Place(NamedTuple):
    """A share's kind, what it is the share of, and the name of its owner.

    `is_whole` says that it is a share of all of the owner, and not of a sum inside it.
    """

    kind: str
    part: Quantity | None
    owner: str
    is_whole: bool = False


class Coefficient(NamedTuple):
    """`level` is what it stands for, and `whole` names the shares that sum to 1 with it.

    A share in a cost has its `branch`: the nest, the price and the flow.
    """

    value: float
    meaning: str
    level: sympy.Expr
    whole: Sequence[sympy.Symbol] = ()
    branch: tuple[Ces, sympy.Expr, sympy.Expr] | None = None
    place: Place | None = None


class Proportion(Named):
    """The symbol of a share or a ratio. It knows its `level`, so that a `Claim` can use it."""

    level: sympy.Expr

    def __new__(cls, name: str, tex: str, level: sympy.Expr) -> Proportion:
        symbol = sympy.Symbol.__xnew__(cls, name)
        symbol.tex, symbol.level = tex, level
        return symbol

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self.name, self.tex, self.level)

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return Proportion, (self.name, self.tex, self.level)


def short(quantity: Quantity) -> str:
    """Such as output_x."""
    return re.sub(r"\W", "_", "_".join([quantity.family, *map(str, quantity.subscripts)]))


class Linearisation:
    """Relative changes around a solution, as the single elements in `moving` move.

    A level of 0 has no relative change, so its plain change stands in. `typed` has a symbol for
    each nest's elasticity that was typed as a number, whose `level` is the nest's price index.
    """

    def __init__(self, solution: Solution, moving: list[Quantity]) -> None:
        self.solution, self.declarations = solution, solution.model.declarations
        self.changes = {each: self.symbol(each) for each in moving}
        self.coefficients: dict[sympy.Symbol, Coefficient] = {}
        self.typed: dict[sympy.Symbol, Coefficient] = {}
        self.owners: dict[str, Quantity] = {}
        self.wholes: set[sympy.Basic] = set()
        self._shares: dict[Hashable, list[Named]] = {}
        self._moves: dict[sympy.Basic, bool] = {}

    def level(self, expression: sympy.Expr) -> float:
        return float(self.solution.array(expression))

    def owner(self, quantity: Quantity) -> str:
        """The name that goes into those of a quantity's shares."""
        self.owners[short(quantity)] = quantity
        return short(quantity)

    def is_zero(self, expression: sympy.Expr) -> bool:
        return abs(self.level(expression)) < ZERO

    def symbol(self, expression: sympy.Expr) -> Named:
        name = short(expression) if isinstance(expression, Quantity) else f"({expression})"
        tex = sympy.latex(expression)
        if self.is_zero(expression):
            return Named(f"d_{name}", rf"d\,{tex}")
        return Named(f"{name}_hat", rf"\widehat{{{tex}}}")

    def moves(self, expression: sympy.Basic) -> bool:
        if isinstance(expression, Slope):
            raise InputError(f"{expression} cannot be put in hats. Use solution.derivative(...).")
        if expression not in self._moves:
            opened = self._opened(expression)
            if opened is not expression:
                found = self.moves(opened)
            elif isinstance(expression, Ces):
                found = any(self.moves(part) for pair in branches(expression) for part in pair)
                found |= self.moves(expression.elasticity)
            else:
                found = expression in self.changes or any(map(self.moves, expression.args))
            self._moves[expression] = found
        return self._moves[expression]

    def hat(self, expression: sympy.Expr, owner: str) -> sympy.Expr:
        """d(expression)/expression. `owner` goes into the names of new shares."""
        if not self.moves(expression):
            return sympy.S.Zero
        if expression in self.changes:
            return self.changes[expression]
        if (opened := self._opened(expression)) is not expression:
            if isinstance(expression, Quantity) or expression in self.wholes:
                self.wholes.add(opened)
            return self.hat(
                opened, self.owner(expression) if isinstance(expression, Quantity) else owner
            )
        if expression.is_Mul:
            return sympy.Add(*(self.hat(part, owner) for part in expression.args))
        if isinstance(expression, Ces):
            return self._nest(expression, owner)
        if expression.is_Add:
            return self._sum(expression, owner)
        if expression.is_Pow and not self.moves(expression.exp):
            return self._exponent(expression) * self.hat(expression.base, owner)
        if isinstance(expression, sympy.exp):
            return self.change(expression.args[0], sympy.S.One, owner)
        if isinstance(expression, sympy.log):
            return self.change(expression, expression, owner)
        raise InputError(f"{expression} cannot be put in hats. Use solution.derivative(...).")

    def change(self, expression: sympy.Expr, base: sympy.Expr, owner: str) -> sympy.Expr:
        """d(expression)/base, which also serves where the expression is 0."""
        if not self.moves(expression):
            return sympy.S.Zero
        if (opened := self._opened(expression)) is not expression:
            return self.change(opened, base, owner)
        if expression.is_Add:
            return sympy.Add(*(self.change(part, base, owner) for part in expression.args))
        if isinstance(expression, sympy.log):
            return self._ratio(1 / base, owner) * self.hat(expression.args[0], owner)
        if not self.is_zero(expression):
            return self._ratio(expression / base, owner) * self.hat(expression, owner)
        if expression in self.changes:
            return self._ratio(1 / base, owner) * self.changes[expression]
        if not expression.is_Mul:
            raise InputError(f"{expression} is 0 here, and cannot be put in hats. Move off it.")
        zeros = [part for part in expression.args if self.is_zero(part)]
        if len(zeros) != 1:
            return sympy.S.Zero
        return self.change(zeros[0], base * zeros[0] / expression, owner)

    def _opened(self, expression: sympy.Basic) -> sympy.Basic:
        """One step of writing out a definition, a sum or a choice."""
        if isinstance(expression, Quantity):
            declared = self.declarations[expression.family]
            if isinstance(declared, Definition):
                return reindex(declared.expression, expression.renames)
        elif isinstance(expression, Total):
            # Written out, x[a]/x[a] would cancel to 1 even where x[a] is left out.
            levels = self.solution.over(expression.body, expression.bound).flat
            terms = zip(elements(expression.body, expression.bound), levels, strict=True)
            return sympy.Add(*(term for term, level in terms if level or self.is_zero(term)))
        elif isinstance(expression, sympy.Piecewise):
            return next(each.expr for each in expression.args if self.level(each.cond))
        elif isinstance(expression, sympy.Max | sympy.Min):
            return (max if expression.func is sympy.Max else min)(expression.args, key=self.level)
        return expression

    def _nest(self, nest: Ces, owner: str) -> sympy.Expr:
        """Shephard's lemma: each price counts by its share in the cost."""
        pairs = [(price, flow) for price, flow in branches(nest) if not self.is_zero(flow)]
        sigma = nest.substitution
        if self.moves(sigma) or any(self.moves(flow) for _, flow in pairs):
            raise InputError(
                "Hat algebra moves prices and quantities, not a nest's elasticity or its "
                "benchmark values. Use solution.derivative(...) for those."
            )
        parts = [
            (price, Share(flow, nest.benchmark_value) * price / nest * (nest / price) ** sigma)
            for price, flow in pairs
        ]
        return self._weighted(parts, "theta", owner, [(nest, *pair) for pair in pairs])

    def _sum(self, whole: sympy.Expr, owner: str) -> sympy.Expr:
        terms = self._terms(whole)
        present = [term for term in terms if not self.is_zero(term)]
        if not any(variables_in(self.solution.model, term) for term in present):
            return self.change(whole, sympy.Add(*present), owner)
        absent = (self.change(t, sympy.Add(*present), owner) for t in terms if t not in present)
        parts, is_whole = [(t, t) for t in present], whole in self.wholes
        return self._weighted(parts, "lambda", owner, is_whole=is_whole) + sympy.Add(*absent)

    def _terms(self, expression: sympy.Expr) -> list[sympy.Expr]:
        parts = self._opened(expression) if isinstance(expression, Total) else expression
        if parts.is_Add:
            return [term for part in parts.args for term in self._terms(part)]
        return [parts]

    def _weighted(
        self,
        parts: list[Weighted],
        letter: str,
        owner: str,
        inputs: Sequence[Any] = (),
        *,
        is_whole: bool = True,
    ) -> sympy.Expr:
        """The mean of hats. The same parts get the same shares wherever they recur."""
        if len(parts) > 1 and (key := tuple(parts)) not in self._shares:
            whole = sympy.S.One if inputs else sympy.Add(*(weight for _, weight in parts))
            shares: list[Named] = []
            for (moving, weight), branch in zip_longest(parts, inputs):
                label, level = self._label(moving), weight / whole
                shares.append(self._new(letter, label, owner, level))
                value, meaning = (
                    self.level(weight) / self.level(whole),
                    f"share of {label} in {owner}",
                )
                place = Place(letter, self._subject(moving), owner, is_whole)
                self.coefficients[shares[-1]] = Coefficient(
                    value, meaning, level, shares, branch, place
                )
            self._shares[key] = shares
        pairs = zip(self._shares.get(tuple(parts), [sympy.S.One]), parts, strict=True)
        return sympy.Add(*(share * self.hat(moving, owner) for share, (moving, _) in pairs))

    def _ratio(self, ratio: sympy.Expr, owner: str) -> sympy.Expr:
        if not variables_in(self.solution.model, ratio) and not ratio.has(Total, Ces):
            return self._constant(ratio)
        if ratio not in self._shares:
            symbol = self._new("s", self._label(ratio), owner, ratio)
            self.coefficients[symbol] = Coefficient(
                self.level(ratio),
                f"ratio {ratio}",
                ratio,
                place=Place("s", self._subject(ratio), owner),
            )
            self._shares[ratio] = [symbol]
        return self._shares[ratio][0]

    def _exponent(self, power: sympy.Pow) -> sympy.Expr:
        """The σ in a demand, (index/price)**σ, has a symbol unless the nest is Cobb-Douglas."""
        is_typed = power.exp.is_number and power.base.is_Mul and float(power.exp) != 1
        for index in power.base.args if is_typed else ():
            nest = self._opened(index) if isinstance(index, Quantity) else None
            if isinstance(nest, Ces) and nest.substitution == power.exp:
                sign, kind = (
                    (-1, "transformation") if isinstance(nest, Cet) else (1, "substitution")
                )
                symbol = sympy.Symbol(f"elasticity of {short(index)}")
                meaning = f"elasticity of {kind}"
                self.typed[symbol] = Coefficient(float(nest.elasticity), meaning, index)
                return sign * symbol
        return self._constant(power.exp)

    def _constant(self, expression: sympy.Expr) -> sympy.Expr:
        """Parameters stay symbols. Numbers become exact, so that terms cancel."""
        for each in expression.atoms(Quantity):
            meaning = self.declarations[each.family].description
            self.coefficients.setdefault(each, Coefficient(self.level(each), meaning, each))
        compared = expression.replace(ExprCondPair, lambda x, test: ExprCondPair(x, as_truth(test)))
        return sympy.nsimplify(compared, rational=True)

    def _label(self, expression: sympy.Expr) -> str:
        subject = self._subject(expression)
        return "rest" if subject is None else short(subject).partition("_buys_")[0]

    def _subject(self, expression: sympy.Expr) -> Quantity | None:
        """What a term is about: a variable that it grows with, or else a definition."""
        above = sympy.numer(expression) if expression.is_Mul else expression
        factors = [each for each in sympy.Mul.make_args(above) if isinstance(each, Quantity)]
        named = factors or sorted(above.atoms(Quantity), key=str)
        named.sort(
            key=lambda each: (not self.solution.model.is_variable(each), not self.moves(each))
        )
        return named[0] if named else None

    def _new(self, letter: str, label: str, owner: str, level: sympy.Expr) -> Named:
        taken = {each.name for each in self.coefficients}
        stem = f"{letter}_{label}_{owner}"
        number = next(n for n in count() if stem + "'" * n not in taken)
        below = words(f"{label},{owner}".replace("_", " ") + "'" * number)
        head = letter if len(letter) == 1 else "\\" + letter
        return Proportion(stem + "'" * number, f"{head}_{{{below}}}", level)
