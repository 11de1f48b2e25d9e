"""The sympy nodes of the language: indexed names, sums and indicators."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import lru_cache
from numbers import Real
from typing import Any

import sympy

from ...common.errors import InputError, warn
from ...common.latex import subscripted, symbol_for
from .sets import (
    Index,
    Subscript,
    labels_of,
    subscript_key,
    subscript_latex,
)


class Subscripted(sympy.Symbol):
    """A symbol that carries subscripts."""

    subscripts: tuple[Subscript, ...]

    def with_subscripts(self, subscripts: tuple[Subscript, ...]) -> sympy.Expr:
        raise NotImplementedError


class Quantity(Subscripted):
    """A parameter, variable or definition, with a subscript for each of its indices.

    Declared as `price[g, r]`, the bare `price` means just that. `price[g, s]` and
    `price["y", r]` put other indices or labels in their places.
    """

    family: str
    symbol: str
    domain: tuple[Index, ...]
    _content: tuple[Any, ...]
    # Having __getitem__ must not make sympy or numpy take this for a sequence.
    _iterable = False
    __iter__ = None

    def __new__(
        cls, family: str, symbol: str, domain: tuple[Index, ...], subscripts: tuple[Subscript, ...]
    ) -> Quantity:
        return _quantity(family, symbol, tuple(domain), tuple(subscripts))

    def _hashable_content(self) -> tuple[Any, ...]:
        return self._content

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return Quantity, (self.family, self.symbol, self.domain, self.subscripts)

    @property
    def renames(self) -> dict[Index, Subscript]:
        """What stands here for each index that the family was declared with."""
        return dict(zip(self.domain, self.subscripts, strict=True))

    def with_subscripts(self, subscripts: tuple[Subscript, ...]) -> Quantity:
        return Quantity(self.family, self.symbol, self.domain, subscripts)

    def __getitem__(self, key: Any) -> Quantity:
        given = key if isinstance(key, tuple) else (key,)
        subscripts = tuple(each if isinstance(each, Index) else str(each) for each in given)
        if len(subscripts) != len(self.domain):
            raise InputError(
                f"'{self.family}' takes {len(self.domain)} subscripts but got {len(subscripts)}. "
                f"Write it as {self.with_subscripts(self.domain)}."
            )
        for declared, subscript in zip(self.domain, subscripts, strict=True):
            if subscript is not declared:
                place = f"in '{self.with_subscripts(subscripts)}'"
                declared.locate(labels_of(subscript), place)
        return self.with_subscripts(subscripts)

    def _latex(self, printer: Any) -> str:
        symbol = getattr(printer, "symbols", {}).get(self.family) or self.symbol
        below = ",".join(map(subscript_latex, self.subscripts))
        return subscripted(symbol or symbol_for(self.family), below)


@lru_cache(maxsize=8192)
def _quantity(
    family: str, symbol: str, domain: tuple[Index, ...], subscripts: tuple[Subscript, ...]
) -> Quantity:
    """One object for each, as for sympy's own symbols: a copy is slow to compare, and to query."""
    shown = ", ".join(each.name if isinstance(each, Index) else each for each in subscripts)
    quantity = sympy.Symbol.__xnew__(Quantity, f"{family}[{shown}]" if subscripts else family)
    quantity.family, quantity.symbol = family, symbol
    quantity.domain, quantity.subscripts = domain, subscripts
    quantity._content = (quantity.name, symbol, tuple(map(subscript_key, (*domain, *subscripts))))
    return quantity


class Same(Subscripted):
    """1 where two subscripts have the same label, else 0."""

    def __new__(cls, first: Subscript, second: Subscript) -> Same:
        indicator = sympy.Symbol.__xnew__(cls, f"same({first}, {second})")
        indicator.subscripts = (first, second)
        return indicator

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self.name, tuple(subscript_key(each) for each in self.subscripts))

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return Same, self.subscripts

    def with_subscripts(self, subscripts: tuple[Subscript, ...]) -> sympy.Expr:
        return agreement(*subscripts)

    def _latex(self, printer: Any) -> str:
        return r"\mathbf{{1}}_{{{}={}}}".format(*map(subscript_latex, self.subscripts))


def same(first: Subscript, second: Subscript) -> sympy.Expr:
    """1 where two indices, or an index and a label, agree; else 0. `same(r, s)` marks home.

    Args:
        first, second: Each is an index or a label.

    Returns: An expression.

    >>> import walras
    >>> m = walras.textbook.production()
    >>> m.solve()[m["hours"] * walras.same(m.sets["g"], "x")].to_dict()
    {'x': 70.0, 'y': 0.0}
    """
    first, second = (each if isinstance(each, Index) else str(each) for each in (first, second))
    for index, other in ((first, second), (second, first)):
        if isinstance(index, Index) and not isinstance(other, Index):
            index.locate([other])
    return agreement(first, second)


def agreement(first: Subscript, second: Subscript) -> sympy.Expr:
    """As `same`, but a label that the index lacks gives 0 rather than an error."""
    if first == second:
        return sympy.S.One
    if set(labels_of(first)).isdisjoint(labels_of(second)):
        return sympy.S.Zero
    return Same(*sorted((first, second), key=subscript_key))


class Total(sympy.Expr):
    """A sum over indices. Its arguments are the summand and then the indices."""

    is_commutative = True
    # Binds less tightly than a product, so that printers bracket it inside one.
    precedence = 45

    @property
    def body(self) -> sympy.Expr:
        return self.args[0]

    @property
    def bound(self) -> tuple[Index, ...]:
        return self.args[1:]

    def _sympystr(self, printer: Any) -> str:
        return f"total({', '.join(printer._print(each) for each in self.args)})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        body = printer._print(self.body)
        body = rf"\left({body}\right)" if self.body.is_Add or body[0] == "-" else body
        text = rf"\sum_{{{','.join(map(subscript_latex, self.bound))}}} {body}"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


def total(summand: Any, *over: Index) -> sympy.Expr:
    """The sum of an expression over one or more indices.

    Args:
        summand: The expression.
        *over: The indices to sum over. Any others stay free.

    Returns: An expression.

    >>> import walras
    >>> m = walras.textbook.production()
    >>> round(m.solve()[walras.total(m["price"] * m["output"], m.sets["g"])], 6)
    200.0
    """
    body = as_expression(summand)
    if not over or not all(isinstance(index, Index) for index in over):
        raise InputError(f"total({body}, ...) needs the sets to sum over, as in total(x[r], r).")
    free = free_indices(body)
    for index in (each for each in over if each not in free):
        for other in free:
            if other not in over and (other.covers(index) or index.covers(other)):
                warn(
                    f"total({body}, {index}) adds up copies of one term, which has the index "
                    f"{other} and not {index}. To sum its elements, put {index} in {other}'s place."
                )
    return total_over(body, over)


def total_over(summand: sympy.Expr, over: Iterable[Index]) -> sympy.Expr:
    """As `total`, for a list of indices that may be empty."""
    indices, body = dict.fromkeys(over), as_expression(summand)
    return Total(body, *indices) if indices and body != 0 else body


def ratio(part: Any, whole: Any, otherwise: float = 0) -> sympy.Expr:
    """part/whole, for a `whole` in the data that may be 0."""
    return sympy.Piecewise((otherwise, sympy.Eq(whole, 0)), (part / as_expression(whole), True))


def equal(left: Any, right: Any) -> sympy.Eq:
    """The equation left = right. Python's == would compare the two sides at once.

    Args:
        left, right: Expressions or numbers.

    Returns: A relation, for `Model.equation` or as a premise.

    >>> import walras
    >>> m = walras.Model()
    >>> price = m.variable("price")
    >>> m.equation("Market", walras.equal(2 * price, 12 - price))
    >>> round(m.solve()["price"], 6)
    4.0
    """
    return sympy.Eq(as_expression(left), as_expression(right), evaluate=False)


def as_expression(value: Any) -> sympy.Expr:
    """A number or an expression as sympy. Text is refused, never parsed."""
    if isinstance(value, sympy.Basic):
        return value
    if isinstance(value, Real):
        number = float(value)
        return sympy.Integer(int(number)) if number.is_integer() else sympy.Float(number)
    raise InputError(
        f"Expected a number or an expression, but got a {type(value).__name__}. "
        "Put tables and arrays into the model with model.data(...) first."
    )


@lru_cache(maxsize=20_000)
def free_indices(expression: sympy.Basic) -> tuple[Index, ...]:
    """The indices that an expression has and does not sum over, in order of appearance."""
    if isinstance(expression, Subscripted):
        found = [each for each in expression.subscripts if isinstance(each, Index)]
    else:
        found = [index for part in expression.args for index in free_indices(part)]
    bound = getattr(expression, "bound", ())
    return tuple(index for index in dict.fromkeys(found) if index not in bound)


def fresh_alias(index: Index, taken: Iterable[Subscript]) -> Index:
    """An alias of the index, primed until it differs from all that are taken."""
    names = {str(each) for each in taken}
    name = index.name + "'"
    while name in names:
        name += "'"
    return index.alias(name)


def reindex(expression: sympy.Basic, renames: Mapping[Index, Subscript]) -> sympy.Basic:
    """Replace free indices by other indices or by labels."""
    free = free_indices(expression)
    wanted: dict[Any, Subscript] = {k: v for k, v in renames.items() if k in free and k != v}
    if not wanted:
        return expression
    if isinstance(expression, Subscripted):
        subscripts = expression.subscripts
        return expression.with_subscripts(tuple(wanted.get(each, each) for each in subscripts))
    bound = getattr(expression, "bound", ())
    for index in bound:
        if index in wanted.values():
            wanted[index] = fresh_alias(index, [*free, *bound, *wanted.values()])
    parts = [
        wanted.get(part, part) if isinstance(part, Index) else reindex(part, wanted)
        for part in expression.args
    ]
    if isinstance(expression, sympy.Rel):
        return expression.func(*parts, evaluate=False)
    return expression.func(*parts)
