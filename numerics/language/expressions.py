"""The sympy nodes of the language: indexed names and sums."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from numbers import Real
from typing import Any

import sympy

from ...common.calls import checks_arguments
from ...common.errors import InputError, InputTypeError, warn
from ...common.kinds import described
from ...common.latex import subscripted, symbol_for
from ...common.lookups import explains_attributes
from ...theory.kinds import an_amount, an_expression, remedy_for
from . import habits
from .binding import as_written, is_valid, summation, with_plain_names
from .indicators import Same as Same
from .indicators import Within
from .indicators import agreement as agreement
from .numpy_habits import how_to_sum
from .renaming import free_indices as free_indices
from .renaming import reindex as reindex
from .restrictions import as_truth, only_where, restricted, stated_pairs, truth_of
from .sets import (
    NO_NUMBERS,
    Index,
    Subscript,
    Subscripted,
    a_set,
    all_members,
    among,
    indices_in,
    subscript_key,
    subscript_latex,
    subscript_text,
)
from .shifts import as_subscript
from .subscripts import checked, picked, subscripts_for
from .tuples import Tuples

habits.install()
# What other tools assign to a symbol, and how a solve is told the same.
_AS_IN_GAMS = {
    **dict.fromkeys(("up", "ub", "upper"), "upper:"),
    **dict.fromkeys(("lo", "lb", "lower"), "lower:"),
    **dict.fromkeys(("fx", "fixed"), "fix:"),
    **dict.fromkeys(("l", "level", "value"), ""),
}


class Quantity(Subscripted):
    """A parameter, variable or definition, with a subscript for each of its indices.

    Declared as `price[g, r]`, the bare `price` means just that. `price[g, s]` and
    `price["y", r]` put other indices or labels in their places. `stock[t + 1]` is the next element
    in t's order, and 0 beyond the end.
    """

    family: str
    symbol: str
    domain: tuple[Index, ...]
    _content: tuple[Any, ...]

    def __new__(
        cls, family: str, symbol: str, domain: tuple[Index, ...], subscripts: tuple[Subscript, ...]
    ) -> Quantity:
        return _quantity(family, symbol, tuple(domain), tuple(subscripts))

    def _hashable_content(self) -> tuple[Any, ...]:
        return self._content

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return Quantity, (self.family, self.symbol, self.domain, self.subscripts)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _AS_IN_GAMS:
            key = _AS_IN_GAMS[name] + self.family
            warn(f'Setting .{name} does nothing to a model. Write model.solve({{"{key}": ...}}).')
        super().__setattr__(name, value)

    @property
    def renames(self) -> dict[Index, Subscript]:
        """What stands here for each index that the family was declared with."""
        return dict(zip(self.domain, self.subscripts, strict=True))

    def with_subscripts(self, subscripts: tuple[Subscript, ...]) -> Quantity:
        return Quantity(self.family, self.symbol, self.domain, subscripts)

    def __getitem__(self, key: Any) -> Quantity:
        # A library's loop asks for x[0], x[1] and so on, and would stop at an IndexError.
        if type(key) is int and self._ends_a_loop(key):
            raise self._no_place(key)
        if (given := subscripts_for(self.domain, key)) is None:
            count = len(key) if isinstance(key, tuple) else 1
            raise InputError(
                f"'{self.family}' takes {len(all_members(self.domain))} subscripts but got "
                f"{count}. Write it as {self.with_subscripts(self.domain)}."
            )
        shown = ", ".join(subscript_text(part) for parts in given for part in parts)
        pairs = zip(self.domain, given, strict=True)
        place = f"in '{self.family}[{shown}]'"
        return self.with_subscripts(tuple(checked(*pair, place) for pair in pairs))

    def _ends_a_loop(self, place: int) -> bool:
        labels = self.domain[0].positions if len(self.domain) == 1 else {}
        is_reached = place == 0 or ("0" in labels and str(place - 1) in labels)
        return is_reached and str(place) not in labels

    def _no_place(self, place: int) -> InputError:
        labels = ", ".join(repr(each.labels[0]) for each in self.domain)
        one = f" For one element, give its label, as in {self.family}[{labels}]." * bool(labels)
        return InputTypeError(f"{self} has no label '{place}'.{one} {how_to_sum(self)}")

    def _latex(self, printer: Any) -> str:
        symbol = getattr(printer, "symbols", {}).get(self.family) or self.symbol
        below = ",".join(map(subscript_latex, self.subscripts))
        return subscripted(symbol or symbol_for(self.family), below)


@lru_cache(maxsize=8192)
def _quantity(
    family: str, symbol: str, domain: tuple[Index, ...], subscripts: tuple[Subscript, ...]
) -> Quantity:
    """One object for each, as for sympy's own symbols: a copy is slow to compare, and to query."""
    shown = ", ".join(map(subscript_text, subscripts))
    quantity = sympy.Symbol.__xnew__(Quantity, f"{family}[{shown}]" if subscripts else family)
    quantity.family, quantity.symbol = family, symbol
    quantity.domain, quantity.subscripts = domain, subscripts
    quantity._content = (quantity.name, symbol, tuple(map(subscript_key, (*domain, *subscripts))))
    return quantity


@checks_arguments()
def same(first: Subscript, second: Subscript) -> sympy.Expr:
    """1 where two indices, or an index and a label, agree; else 0. `same(r, s)` marks home.

    Args:
        first, second: Each is an index, a lead or a lag of one, or a label.

    Returns: An expression.

    >>> import walras
    >>> m = walras.textbook.production()
    >>> m.solve()[m["hours"] * walras.same(m.sets["g"], "x")].to_dict()
    {'x': 70.0, 'y': 0.0}
    """
    first, second = map(as_subscript, (first, second))
    for index, other in ((first, second), (second, first)):
        if isinstance(other, str) and not isinstance(index, str):
            among(index).locate([other])
    return agreement(first, second)


@explains_attributes("expression", NO_NUMBERS)
class Total(sympy.Expr):
    """A sum over indices. Its arguments are the summand and then the indices."""

    is_commutative = True
    # Binds less tightly than a product, so that printers bracket it inside one.
    precedence = 45
    __getitem__ = picked

    @property
    def body(self) -> sympy.Expr:
        return self.args[0]

    @property
    def bound(self) -> tuple[Index, ...]:
        return self.args[1:]

    def _sympystr(self, printer: Any) -> str:
        body, over, conditions = _written_sum(self.body, self.bound)
        if not over:
            return str(printer._print(_one_term(body, conditions)))
        shown = [printer._print(each) for each in (body, *over)]
        tests = [x.among.name if _is_whole_set(x) else printer._print(x) for x in conditions]
        where = " & ".join(f"({x})" if len(tests) > 1 and " " in x else x for x in tests)
        return f"total({', '.join(shown)}{f', where={where}' * bool(where)})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        term, over, conditions = _written_sum(self.body, self.bound)
        body = printer._print(term)
        body = rf"\left({body}\right)" if term.is_Add or body[0] == "-" else body
        text = rf"\sum_{{{range_latex(printer, over, conditions)}}} {body}"
        text = text if over else printer._print(_one_term(term, conditions))
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


def _written_sum(
    term: sympy.Expr, bound: Sequence[Index]
) -> tuple[sympy.Expr, list[Index], list[sympy.Basic]]:
    """The term, the indices and the conditions, as a user would write them."""
    term, bound = with_plain_names(term, bound)
    term, over = as_written(term, bound)
    term, holds = restricted(term)
    return term, over, [*valid_pairs(bound), *[holds] * (holds is not sympy.true)]


def _is_whole_set(condition: sympy.Basic) -> bool:
    """Whether where= says it with the name of a set of pairs."""
    tuples = condition.among if isinstance(condition, Within) else None
    return isinstance(tuples, Tuples) and condition == is_valid(tuples)


def _one_term(term: sympy.Expr, conditions: Sequence[sympy.Basic]) -> sympy.Expr:
    """A sum over pairs that leaves every member open has at most one."""
    tests = [each for each in conditions if isinstance(each, Within)]
    return sympy.Mul(*tests, only_where(term, sympy.And(*{*conditions} - {*tests})))


def range_latex(printer: Any, over: Sequence[Index], conditions: Sequence[sympy.Basic]) -> str:
    """What stands under the sign of a sum."""
    tests = (x.statement if isinstance(x, Within) else printer._print(x) for x in conditions)
    return ",".join(map(subscript_latex, over)) + r" :\, " * bool(conditions) + r",\, ".join(tests)


def valid_pairs(bound: Sequence[Index]) -> list[sympy.Expr]:
    return [is_valid(index) for index in bound if isinstance(index, Tuples)]


@checks_arguments(summand=an_amount, over=a_set)
def total(summand: Any, *over: Index, where: Any = None) -> sympy.Expr:
    """The sum of an expression over one or more indices.

    If the expression has a name over a set of pairs, a sum over a member takes only valid pairs.

    Args:
        summand: The expression.
        *over: The indices to sum over. Any others stay free.
        where: The terms to take: a condition such as `t.position > 0`, a subset, or a set of pairs.
            The others count as 0, even if they have no value.

    Returns: An expression.

    >>> import walras
    >>> m = walras.textbook.production()
    >>> g, sales = m.sets["g"], m["price"] * m["output"]
    >>> round(m.solve()[walras.total(sales, g)], 6)
    200.0
    >>> round(m.solve()[walras.total(sales, g, where=m["hours"] > 50)], 6)
    100.0
    """
    body = as_expression(summand)
    if not over or not all(isinstance(index, Index) for index in over):
        raise InputError(f"total({body}, ...) needs the sets to sum over, as in total(x[r], r).")
    holds = truth_of(where, indices_in([*over, *free_indices(body)]), "a total")
    free, summed = all_members(free_indices(sympy.Tuple(body, holds))), all_members(over)
    for index in (each for each in over if each not in free and not isinstance(each, Tuples)):
        for other in free:
            if other not in summed and (other.covers(index) or index.covers(other)):
                warn(
                    f"total({body}, {index}) adds up copies of one term, which has the index "
                    f"{other} and not {index}. To sum its elements, put {index} in {other}'s place."
                )
    parts, agrees, bound = summation(sympy.Tuple(body, holds), over, stated_pairs(where))
    if where is None:
        _warn_of_terms_left_out(body, [each for each in bound if each not in over])
    return total_over(agrees * only_where(parts[0], as_truth(parts[1])), bound)


def _warn_of_terms_left_out(body: sympy.Expr, sets: Sequence[Index]) -> None:
    """A name over the whole product suggests that the other pairs were meant to count."""
    for tuples in sets:
        for term in sympy.Add.make_args(body):
            factors = (x for x in sympy.Mul.make_args(term) if isinstance(x, Quantity))
            if any(isinstance(each, Tuples) for x in factors for each in x.subscripts):
                continue
            for name in sorted(term.atoms(Quantity), key=str):
                if isinstance(tuples, Tuples) and {*tuples.members} <= {*name.subscripts}:
                    warn(
                        f"The sum of {body} takes only the pairs in {tuples}, though {name} has "
                        f"others. Say so with where={tuples}, or first define the summand over "
                        f"{subscript_text(tuples)} to take them all."
                    )
                    return


def total_over(summand: sympy.Expr, over: Iterable[Index]) -> sympy.Expr:
    """The plain sum over a list of independent indices, which may be empty."""
    indices, body = dict.fromkeys(over), as_expression(summand)
    return Total(body, *indices) if indices and body != 0 else body


def ratio(part: Any, whole: Any, otherwise: float = 0) -> sympy.Expr:
    """part/whole, for a `whole` in the data that may be 0."""
    return sympy.Piecewise((otherwise, sympy.Eq(whole, 0)), (part / as_expression(whole), True))


@checks_arguments(left=an_expression, right=an_expression)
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
    raise InputTypeError(
        f"Expected a number or an expression, but got {described(value)}. {remedy_for(value)}"
    )
