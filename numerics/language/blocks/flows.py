"""From a block's nest of benchmark flows to its cost function and its demands."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import sympy

from ....common.errors import InputError, warn
from ..binding import belonging, bound_to, widest
from ..declarations import Requirement
from ..expressions import Quantity, free_indices, ratio, total_over
from ..nests import VARIETY_NEEDS, Branch, Ces, Cet, Varieties, ces
from ..sets import Index, all_members
from ..validation import check_expression
from .ledger import Flow, Ledger, Price
from .prices import analyse, at_benchmark, check_not_circular, units_of, written_out


class Priced(NamedTuple):
    """A nest's value at the benchmark, and its cost now, for one unit of activity."""

    value: sympy.Expr
    cost: sympy.Expr


class _Part(NamedTuple):
    """`index` is the price over the benchmark's. Each leaf is (price, indices, flow, demand)."""

    value: sympy.Expr
    cost: sympy.Expr
    index: sympy.Expr
    leaves: list[tuple[Price, tuple[Index, ...], sympy.Expr, sympy.Expr]]


def as_nest(given: Any, indices: tuple[Index, ...], title: str) -> sympy.Expr:
    """A dict stands for fixed proportions, summed over the indices that the block lacks."""
    if isinstance(given, Mapping) and given:
        free = dict.fromkeys(all_members(free_indices(ces(given, 0))))
        given = ces(given, 0, over=[each for each in free if each not in all_members(indices)])
    if not (isinstance(given, sympy.Expr) and given.has(Ces, Quantity)):
        raise InputError(
            f"{title} got {given!r:.40} for its flows. Give {{price: benchmark quantity}}, "
            "or a nest such as ces({labour: 60, capital: 40}, 1)."
        )
    return bound_to(given, indices)


class Flows:
    """Collects what one block buys and sells, and names its nests and quantities."""

    def __init__(self, economy: Ledger, name: str, title: str, indices: tuple[Index, ...]):
        self.economy, self.name, self.title, self.indices = economy, name, title, indices
        self._pending: list[tuple[int, bool, _Part]] = []
        self._varieties: dict[sympy.Expr, Quantity] = {}

    def price(self, given: Any, sign: int, *, scales: bool = True) -> Priced:
        """Unless a nest `scales` with the block's level, its quantities are fixed."""
        nest = as_nest(given, self.indices, self.title)
        check_expression(self.economy, nest, self.indices, self.title)
        if (opened := self._opened(nest)) is None:
            raise InputError(f"{self.title} has the price {nest} but no quantity. Write a dict.")
        part = self._nest(opened, sign, self.indices, is_linear=True)
        self._pending.append((sign, scales, part))
        return Priced(part.value, part.cost)

    @property
    def size(self) -> sympy.Expr:
        """0 where the block has no flows at all."""
        leaves = (leaf for _, _, part in self._pending for leaf in part.leaves)
        own = self.indices
        sizes = (
            total_over(abs(flow) * belonging(over, own), (x for x in over if x not in own))
            for _, over, flow, _ in leaves
        )
        return sympy.Add(*sizes)

    def declare(self, level: sympy.Expr) -> None:
        """Name each quantity, now that the block's level has a symbol."""
        merged: dict[tuple[int, Price, tuple[Index, ...]], list[Any]] = {}
        for sign, scales, part in self._pending:
            for price, indices, flow, demand in part.leaves:
                each = abs(flow), bound_to(demand, indices), scales
                merged.setdefault((sign, price, indices), []).append(each)
        for (sign, price, indices), leaves in merged.items():
            size = sympy.Add(*(flow for flow, _, _ in leaves))
            scaled = [demand for _, demand, scales in leaves if scales]
            fixed = sympy.Add(*(demand for _, demand, scales in leaves if not scales))
            stem = f"{self.name}_{'buys' if sign > 0 else 'sells'}_{price.good.family}"
            amount = sympy.Add(fixed, *(demand * level for demand in scaled))
            units, define = units_of(self.economy, price), self.economy.define
            name = self.economy.unused(stem + "_effective" * (units != 1))
            goods = quantity = define(name, *indices, value=amount)
            if units != 1:
                goods = define(self.economy.unused(stem), *indices, value=quantity * units)
            flow = Flow(
                self.name, sign, price, quantity, size, sympy.Add(*scaled), fixed, units, goods
            )
            self.economy.flows.append(flow)

    def _opened(self, price: sympy.Expr) -> Ces | None:
        """The nest that a price is, with any tax or shifter on it moved to each of its inputs."""
        factors = sympy.Mul.make_args(written_out(self.economy, price))
        nests = [each for each in factors if isinstance(each, Ces)]
        if len(nests) != 1:
            return None
        factor = sympy.Mul(*(each for each in factors if each is not nests[0]))
        branches = (
            Branch(each.listed * factor / self._variety(nests[0], each), each.flow, *each.bound)
            for each in nests[0].branches
        )
        return nests[0].func(nests[0].elasticity, *branches)

    def _variety(self, nest: Ces, branch: Branch) -> sympy.Expr:
        """More varieties make each unit go further, just as productivity would."""
        if not isinstance(branch, Varieties):
            return sympy.S.One
        economy, number, sigma = self.economy, branch.number, nest.elasticity
        check_not_circular(economy, number, f"A number of varieties of {self.title}")
        first = at_benchmark(economy, number)
        self._require(sigma > 1, sigma, f"has an elasticity of {{value}}. {VARIETY_NEEDS}")
        self._require(
            sympy.Or(first > 0, sympy.Eq(branch.flow, 0)),
            first,
            "buys something that has {value} varieties in the benchmark. Start them above 0.",
        )
        worth = ratio(number, first, 1) ** (1 / (sigma - 1))
        if worth not in self._varieties:
            name = self.economy.unused(f"{self.name}_variety")
            words = f"What variety makes a unit worth to {self.name.replace('_', ' ')}"
            gain = economy.define(name, *free_indices(worth), value=worth, description=words)
            self._varieties[worth] = economy.varieties[name] = economy.shifters[name] = gain
        return self._varieties[worth]

    def _nest(self, nest: Ces, sign: int, indices: tuple[Index, ...], is_linear: bool) -> _Part:
        if nest.elasticity != 0 and isinstance(nest, Cet) != (sign < 0):
            wanted, side = ("cet", "outputs") if sign < 0 else ("ces", "purchases")
            raise InputError(f"{self.title} nests its {side} the wrong way. Use {wanted}(...).")
        # Fixed proportions at the top need no price index, so a good there may be free.
        is_linear = is_linear and nest.elasticity == 0
        parts = []
        for branch in nest.branches:
            # Over a set of pairs, each pair is an input of the one block that is its member.
            over, belongs = widest((*indices, *branch.bound)), branch.split_flow[0]
            own = Branch(bound_to(branch.price, over), bound_to(branch.flow, over), *branch.bound)
            part = self._branch(nest, own, sign, over, is_linear)
            parts.append(
                (branch, part._replace(value=belongs * part.value, cost=belongs * part.cost))
            )
        value = sympy.Add(*(total_over(part.value, branch.bound) for branch, part in parts))
        if is_linear:
            cost = sympy.Add(*(total_over(part.cost, branch.bound) for branch, part in parts))
            return _Part(value, cost, cost / value, [x for _, part in parts for x in part.leaves])
        calibrated = (Branch(part.index, part.value, *branch.bound) for branch, part in parts)
        kind = "cost" if sign > 0 else "revenue"
        inside = dict.fromkeys(leaf[0].good.family for _, part in parts for leaf in part.leaves)
        index = self.economy.define(
            self.economy.unused(f"{self.name}_{kind}"),
            *indices,
            value=nest.func(nest.elasticity, *calibrated),
            description=f"Unit {kind} of {', '.join(inside)} for {self.name}",
        )
        leaves = [
            (price, over, flow, demand * (index / part.index) ** nest.substitution)
            for _, part in parts
            for price, over, flow, demand in part.leaves
        ]
        return _Part(value, value * index, index, leaves)

    def _branch(
        self, nest: Ces, branch: Branch, sign: int, indices: tuple[Index, ...], is_linear: bool
    ) -> _Part:
        economy, flow = self.economy, branch.flow
        if len(set(indices)) < len(indices):
            raise InputError(f"{self.title} sums over an index of its own. Use an alias of it.")
        check_expression(economy, flow, indices, f"A quantity of {self.title}", constant=True)
        for name in sorted({x.family for x in flow.atoms(Quantity)} & economy.recipients.keys()):
            warn(
                f"{self.title} has '{name}' in a quantity, where nobody pays it. A tax or a markup "
                f"goes in the price, as in {{bread * (1 + {name}): 20}}."
            )
        if (inner := self._opened(branch.price)) is not None:
            part = self._nest(inner, sign, indices, is_linear)
            gaps = (abs(flow - each) for each in (inner.benchmark_value, part.value))
            self._require(
                sympy.Or(*(sympy.Le(gap, 1e-6 * abs(flow)) for gap in gaps)),
                flow,
                "gives one of its nests the value {value}, which is not the sum of its parts. "
                "Correct it, or list the nest with no value: ces([nest, {good: 50}], 0).",
            )
            return part
        price = analyse(economy, written_out(economy, branch.price), sign, self.title)
        first = at_benchmark(economy, price.paid)
        self._require(
            sympy.Or(flow >= 0, sympy.Eq(bound_to(nest.elasticity, indices), 0)),
            flow,
            f"has {{value}} of '{price.good.family}' in a nest with substitution. Correct that "
            "cell, or move it to fixed proportions or to a consumer's fixed= purchases.",
        )
        if not is_linear:
            self._require(
                sympy.Or(first > 0, sympy.Eq(flow, 0)),
                first,
                f"has '{price.good.family}' in a nest at a benchmark price of {{value}}, so it "
                "has no share. Add it to what it goes with, as in fuel + 0.5 * permit.",
            )
        leaves = [(price, indices, flow, flow)]
        return _Part(flow * first, flow * price.paid, price.paid / first, leaves)

    def _require(self, condition: Any, shown: sympy.Expr, words: str) -> None:
        if condition is not sympy.true:
            message = f"{self.title}{{where}} {words}"
            self.economy.requirements.append(Requirement(condition, shown, message))
