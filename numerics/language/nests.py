"""Cost, revenue and expenditure functions in calibrated share form.

Each takes `{price: benchmark value}`. Prices are relative to the benchmark, so a
taxed input is written `p * (1 + t) / (1 + t0)` and a nest is worth 1 at the benchmark.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import sympy

from ...common.calls import checks_arguments
from ...common.errors import InputError
from ...common.kinds import several
from ...common.lookups import explains_attributes
from ...theory.kinds import an_amount, an_expression
from .binding import Summation, as_written, bound_to, summation
from .expressions import (
    Same,
    as_expression,
    free_indices,
    range_latex,
    ratio,
    total_over,
    valid_pairs,
)
from .kinds import some_flows
from .sets import NO_NUMBERS, Index, a_set, all_members
from .subscripts import picked
from .trees import Tree
from .tuples import Tuples

Inputs = Mapping[Any, Any] | Iterable[Any]
Over = Index | Iterable[Index]
VARIETY_NEEDS = "Love of variety needs an elasticity above 1. Raise it, or leave out varieties=."


class Branch(sympy.Basic):
    """One input of a nest: its price, its benchmark value and the indices that it runs over."""

    @property
    def price(self) -> sympy.Expr:
        return self.args[0]

    @property
    def flow(self) -> sympy.Expr:
        return self.args[1]

    @property
    def bound(self) -> tuple[Index, ...]:
        return self.args[2:]

    @property
    def split_flow(self) -> tuple[sympy.Expr, sympy.Expr]:
        """Over a set of pairs: 1 for the pairs that belong to this nest, and the flow of each."""
        if not any(isinstance(index, Tuples) for index in self.bound):
            return sympy.S.One, self.flow
        factors = sympy.Mul.make_args(self.flow)
        belongs = [each for each in factors if isinstance(each, Same)]
        return sympy.Mul(*belongs), sympy.Mul(*(each for each in factors if each not in belongs))

    @property
    def listed(self) -> sympy.Expr:
        """The price as it was written."""
        return self.args[0]

    @property
    def number(self) -> sympy.Expr:
        """Of varieties, as a multiple of the benchmark's."""
        return sympy.S.One


class Varieties(Branch):
    """An input in many varieties: the price of one, the flow, their number, σ and the indices."""

    @property
    def price(self) -> sympy.Expr:
        """The price at which a single variety would be as good as all of them."""
        return self.listed * self.number ** (1 / (1 - self.args[3]))

    @property
    def number(self) -> sympy.Expr:
        return self.args[2]

    @property
    def bound(self) -> tuple[Index, ...]:
        return self.args[4:]


class Share(sympy.Expr):
    """A flow over its nest's total; 0 in a nest that is empty."""

    is_commutative = True

    def _sympystr(self, printer: Any) -> str:
        return f"share({', '.join(map(printer._print, self.args))})"

    def _latex(self, printer: Any) -> str:
        flow, whole = map(printer._print, self.args)
        return rf"\theta\!\left[{flow} \mid {whole}\right]"


@explains_attributes("expression", NO_NUMBERS)
class Ces(sympy.Expr):
    """The price index (Σ θ p^(1−σ))^(1/(1−σ)). Its arguments are the elasticity and branches."""

    is_commutative = True
    __getitem__ = picked

    @property
    def elasticity(self) -> sympy.Expr:
        return self.args[0]

    @property
    def substitution(self) -> sympy.Expr:
        """σ, the elasticity with the sign that it has in the formula."""
        return self.elasticity

    @property
    def branches(self) -> tuple[Branch, ...]:
        return self.args[1:]

    @property
    def benchmark_value(self) -> sympy.Expr:
        return sympy.Add(*(total_over(each.flow, each.bound) for each in self.branches))

    def tree(self) -> Tree:
        """The nest as a tree: text, or in a notebook a drawing."""
        return tree_of(self)

    def share(self, branch: Branch) -> sympy.Expr:
        belongs, flow = branch.split_flow
        return belongs * Share(flow, self.benchmark_value)

    @property
    def varieties(self) -> dict[sympy.Expr, sympy.Expr]:
        return {each.listed: each.number for each in self.branches if isinstance(each, Varieties)}

    def in_powers(self) -> sympy.Expr:
        """(Σ θ n p^(1−σ))^(1/(1−σ)) for σ above 1, which stays smooth where some n is 0."""
        power, value = 1 - self.substitution, self.benchmark_value
        terms = (
            total_over(self.share(each) * each.number * each.listed**power, each.bound)
            for each in self.branches
        )
        return sympy.Add(*terms, 1 - ratio(value, value)) ** (1 / power)

    def _sympystr(self, printer: Any) -> str:
        written = [(each.listed, *as_written(each.flow, each.bound)) for each in self.branches]
        inputs = ", ".join(f"{printer._print(p)}: {printer._print(flow)}" for p, flow, _ in written)
        bound = dict.fromkeys(index.name for _, _, over in written for index in over)
        over = f", over={' '.join(bound)}" if bound else ""
        elasticity = printer._print(self.elasticity)
        if self.varieties:
            counts = (": ".join(map(printer._print, each)) for each in self.varieties.items())
            over = f", varieties={{{', '.join(counts)}}}{over}"
        return f"{type(self).__name__.lower()}({{{inputs}}}, {elasticity}{over})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        power = 1 - self.substitution
        parts: list[str] = []
        for branch in self.branches:
            flow, over = as_written(branch.flow, branch.bound)
            share = rf"\theta\!\left[{printer._print(flow)}\right]"
            if isinstance(branch, Varieties):
                count = printer._print(branch.number)
                share += rf"\,{count}" if branch.number.is_Symbol else rf"\left({count}\right)"
            price = printer._print(branch.listed)
            if not branch.listed.is_Symbol or ("^" in price and power != 1):
                price = rf"\left({price}\right)"
            if power == 0:
                operator, part = r"\prod", f"{price}^{{{share}}}"
            else:
                raised = "" if power == 1 else f"^{{{printer._print(power)}}}"
                operator, part = r"\sum", rf"{share}\,{price}{raised}"
            if branch.bound:
                below = range_latex(printer, over, valid_pairs(branch.bound))
                part = f"{operator}_{{{below}}} {part}"
                # A product sign would reach over the factors that follow it.
                if power == 0 and len(parts) + 1 < len(self.branches):
                    part = rf"\left[{part}\right]"
            parts.append(part)
        text = rf"\left({(' ' if power == 0 else ' + ').join(parts)}\right)"
        text = text if power in (0, 1) else f"{{{text}^{{{printer._print(1 / power)}}}}}"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


class Cet(Ces):
    """The unit revenue (Σ θ p^(1+η))^(1/(1+η)) of joint outputs."""

    @property
    def substitution(self) -> sympy.Expr:
        return -self.elasticity


@explains_attributes(
    "demand system", "It is the demand= of a consumer. For an expression, give les() a utility."
)
@dataclass(frozen=True)
class Les:
    """The linear expenditure system: what is needed, and a Cobb-Douglas nest of the rest."""

    subsistence: Ces
    beyond: Ces

    def __iter__(self) -> Iterator[Ces]:
        return iter((self.subsistence, self.beyond))


@checks_arguments(inputs=some_flows, elasticity=an_expression, over=several(a_set))
def ces(inputs: Inputs, elasticity: Any, *, over: Over = (), varieties: Any = None) -> sympy.Expr:
    """The unit cost of inputs with a constant elasticity of substitution (CES).

    With benchmark value shares θ and elasticity σ it is (Σ θ p^(1 - σ))^(1 / (1 - σ)), so it is 1
    at benchmark prices. It is exact at σ = 0 and 1, and accurate near 1.

    Args:
        inputs: {price relative to the benchmark: benchmark value}. A list may hold such dicts and
            whole nests, which bring their own values: `ces([value_added, {p: 50}], 0)`.
        elasticity: σ, the percent change in the ratio of two inputs when their relative price moves
            by 1%. At 0 proportions are fixed (Leontief), and at 1 value shares are (Cobb-Douglas).
        over: An index, or several. An input that has it stands for one input per label.
        varieties: For love of variety, which needs σ above 1: the number n of varieties of each
            input, or {price: n} for some. Each θ becomes θ n. In a block n may be in any unit;
            elsewhere it is relative to the benchmark, as the prices are.

    Returns: An expression, for a model's equations or a block.

    >>> import walras
    >>> m = walras.Model()
    >>> wage, rent = m.parameter("wage", value=1), m.parameter("rent", value=1)
    >>> cost = walras.ces({wage: 50, rent: 50}, elasticity=1)
    >>> m.equation("Zero profit", walras.equal(m.variable("price"), cost))
    >>> round(m.solve({"wage": 4})["price"], 6)
    2.0

    Source: Arrow, Chenery, Minhas and Solow (1961), in Rutherford's calibrated share form.
    """
    nest = _nest(Ces, inputs, elasticity, over)
    return nest if varieties is None else _with_varieties(nest, varieties)


@checks_arguments(outputs=some_flows, elasticity=an_expression, over=several(a_set))
def cet(outputs: Inputs, elasticity: Any, *, over: Over = ()) -> sympy.Expr:
    """The unit revenue of joint outputs with a constant elasticity of transformation (CET).

    With benchmark value shares θ and elasticity η it is (Σ θ p^(1 + η))^(1 / (1 + η)).

    Args:
        outputs: {price relative to the benchmark: benchmark value}, or a list as for `ces`.
        elasticity: η, which is positive: how readily output shifts to the dearer product.
        over: An index, or several. An output that has it stands for one output per label.

    Returns: An expression, for a model's equations or a sector's outputs.

    >>> import walras
    >>> m = walras.Model()
    >>> home, abroad = m.parameter("home", value=1), m.parameter("abroad", value=1)
    >>> revenue = walras.cet({home: 50, abroad: 50}, elasticity=1)
    >>> m.equation("Zero profit", walras.equal(m.variable("cost"), revenue))
    >>> round(m.solve({"abroad": 7})["cost"], 6)
    5.0

    Source: Powell and Gruen (1968).
    """
    return _nest(Cet, outputs, elasticity, over)


@checks_arguments(goods=some_flows, utility=an_amount, over=several(a_set))
def les(goods: Inputs, utility: Any = None, *, over: Over = ()) -> Any:
    """The linear expenditure system: needs come first, and the rest is spent in fixed shares.

    Args:
        goods: {price: (benchmark spending, subsistence spending)}.
        utility: 1 at the benchmark. It scales the spending above subsistence. Leave it out for the
            `demand` of a consumer in an `Economy`.
        over: An index, or several. A good that has it stands for one good per label.

    Returns: The expenditure function, which is the least that this utility costs.

    >>> import walras
    >>> m = walras.Model()
    >>> food, fun = m.parameter("food", value=1), m.parameter("fun", value=1)
    >>> spending = walras.les({food: (60, 50), fun: (40, 0)}, m.variable("utility"))
    >>> m.equation("Budget", walras.equal(spending, 150))
    >>> round(m.solve()[m.demand(spending, food)], 6)  # a fifth of the extra 50 goes on food
    70.0

    Source: Stone (1954).
    """
    pairs = _pairs(goods)
    if not all(isinstance(amounts, tuple) and len(amounts) == 2 for _, amounts in pairs):
        raise InputError("les() needs a pair for each price: {price: (spending, subsistence)}.")
    needs = [_branch(price, floor, over) for price, (_, floor) in pairs]
    beyond = _nest(Ces, [(price, spent - floor) for price, (spent, floor) in pairs], 1, over)
    if utility is None:
        return Les(Ces(sympy.S.Zero, *needs), beyond)
    subsistence = sympy.Add(*(total_over(each.price * each.flow, each.bound) for each in needs))
    return subsistence + as_expression(utility) * beyond.benchmark_value * beyond


@checks_arguments(goods=some_flows, utility=an_amount, spending=an_amount, over=several(a_set))
def cde(goods: Inputs, utility: Any, spending: Any, *, over: Over = ()) -> sympy.Expr:
    """Demand with a constant difference of elasticities (CDE): budget shares move with income.

    Args:
        goods: {price: (benchmark spending, substitution γ, expansion η)}. At γ = 0 demand is
            Cobb-Douglas.
        utility, spending: Each is 1 at the benchmark.
        over: An index, or several. A good that has it stands for one good per label.

    Returns: An expression that is 0 where `spending` just buys `utility`. The demand for a good is
    -∂/∂price over ∂/∂spending, by `Model.demand`.

    >>> import walras
    >>> m = walras.Model()
    >>> food, fun = m.parameter("food", value=1), m.parameter("fun", value=1)
    >>> goods = {food: (60, 0.5, 0.6), fun: (40, 0.5, 1.6)}
    >>> gap = walras.cde(goods, m.variable("utility"), m.parameter("spending", value=1))
    >>> m.equation("Budget", walras.equal(gap, 0))
    >>> round(m.solve({"spending": 1.5})["utility"], 3)
    1.486

    Source: Hanoch (1975).
    """
    pairs, terms = _pairs(goods), []
    if not all(isinstance(amounts, tuple) and len(amounts) == 3 for _, amounts in pairs):
        raise InputError("cde() needs three for each price: {price: (spending, gamma, eta)}.")
    for price, (flow, gamma, eta) in pairs:
        needed = as_expression(eta) * sympy.log(utility) + sympy.log(price) - sympy.log(spending)
        box_cox = sympy.Piecewise(
            (needed, sympy.Eq(gamma, 0)),
            ((sympy.exp(gamma * needed) - 1) / as_expression(gamma), True),
        )
        (term,), agrees, bound = _summed(sympy.Tuple(flow * box_cox), over)
        terms.append(total_over(agrees * term, bound))
    return sympy.Add(*terms)


def _pairs(inputs: Inputs) -> list[tuple[Any, Any]]:
    pairs: list[tuple[Any, Any]] = []
    for entry in [inputs] if isinstance(inputs, Mapping) else inputs:
        if isinstance(entry, Mapping):
            pairs += entry.items()
        elif not isinstance(entry, sympy.Basic):
            pairs.append(entry)
        elif len(nests := [x for x in sympy.Mul.make_args(entry) if isinstance(x, Ces)]) == 1:
            pairs.append((entry, nests[0].benchmark_value))
        else:
            raise InputError(f"{entry} has no benchmark value in its nest. Write {{{entry}: 50}}.")
    if not pairs:
        raise InputError("A nest needs at least one input, as {price: benchmark value}.")
    return pairs


def _indices(over: Over) -> tuple[Index, ...]:
    return (over,) if isinstance(over, Index) else tuple(over)


def _has(indices: Iterable[Index], index: Index) -> bool:
    return not {*all_members(indices)}.isdisjoint(index.members)


def _summed(parts: sympy.Tuple, over: Over) -> Summation:
    """Over those of the indices that the parts have."""
    return summation(parts, [each for each in _indices(over) if _has(free_indices(parts), each)])


def _branch(price: Any, flow: Any, over: Over) -> Branch:
    (price, flow), agrees, bound = _summed(sympy.Tuple(*map(as_expression, (price, flow))), over)
    return Branch(price, agrees * flow, *bound)


def _nest(kind: type[Ces], inputs: Inputs, elasticity: Any, over: Over) -> Ces:
    nest = kind(as_expression(elasticity), *(_branch(*pair, over) for pair in _pairs(inputs)))
    for index in _indices(over):
        if not any(_has(branch.bound, index) for branch in nest.branches):
            raise InputError(f"No input of {nest} has the index '{index}'. Take it out of over=.")
        if _has(free_indices(nest.elasticity), index):
            raise InputError(
                f"The elasticity {nest.elasticity} varies over '{index}', which the nest sums "
                "over. A nest has one elasticity: nest the inputs in groups instead."
            )
    return nest


def _with_varieties(nest: Ces, varieties: Any) -> Ces:
    """A key is an input's price as written, or else a symbol in it."""
    sigma, prices = nest.elasticity, [each.price for each in nest.branches]
    if sigma.is_number and sigma <= 1:
        raise InputError(f"The elasticity is {_short(sigma)}: {VARIETY_NEEDS}")
    given = varieties if isinstance(varieties, Mapping) else dict.fromkeys(prices, varieties)
    numbers: dict[sympy.Expr, sympy.Expr] = {}
    for key, number in given.items():
        is_symbolic = isinstance(key, sympy.Basic)
        keys = {x.price: bound_to(key, x.bound) if is_symbolic else key for x in nest.branches}
        meant = [each for each in prices if keys[each] == each]
        meant = meant or [each for each in prices if keys[each] in each.free_symbols]
        if not meant or any(each in numbers for each in meant):
            raise InputError(
                f"varieties= has {key!r}, which names {'an input twice' if meant else 'no input'}. "
                f"Its keys are the nest's prices: {', '.join(map(_short, prices))}."
            )
        count = as_expression(number)
        if not isinstance(count, sympy.Expr) or (count.is_number and count <= 0):
            raise InputError(f"{count} cannot be a number of varieties. Give one above 0.")
        numbers |= dict.fromkeys(meant, count)
    branches = (
        Varieties(x.price, x.flow, bound_to(numbers[x.price], x.bound), sigma, *x.bound)
        if x.price in numbers
        else x
        for x in nest.branches
    )
    return Ces(sigma, *branches)


def tree_of(price: sympy.Expr, title: str = "", flow: str = "") -> Tree:
    nests = [each for each in sympy.Mul.make_args(price) if isinstance(each, Ces)]
    if len(nests) != 1:
        return Tree(tuple(filter(None, (title, _short(price), flow))))
    nest, factor = nests[0], price / nests[0]
    kind = f"{'CET' if isinstance(nest, Cet) else 'CES'}, elasticity {_short(nest.elasticity)}"
    if nest.elasticity == 0:
        kind = "fixed proportions"
    elif nest.substitution == 1:
        kind = "Cobb-Douglas"
    if counts := dict.fromkeys(map(_short, nest.varieties.values())):
        kind += f", varieties {' and '.join(counts)}"
    branches = (
        tree_of(each.listed, flow=_short(amount) + "".join(f", each {i}" for i in over))
        for each in nest.branches
        for amount, over in [as_written(each.flow, each.bound)]
    )
    lines = (title, kind + ("" if factor == 1 else f", times {_short(factor)}"))
    return Tree(tuple(filter(None, lines)), tuple(branches))


def _short(expression: sympy.Expr) -> str:
    return str(sympy.sstr(expression, full_prec=False))
