"""From sympy expressions to tape nodes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
import sympy
from sympy.logic.boolalg import BooleanFunction

from ...common.errors import InputError
from ...theory.stated.minors import Minors
from ..language.contents import Contents
from ..language.declarations import Amount, Requirement
from ..language.expressions import Quantity, Same, Total, free_indices
from ..language.nests import VARIETY_NEEDS, Branch, Ces, Share
from ..language.restrictions import as_truth
from ..language.sets import Index, Tabulated, among, indices_in, places_in, subscript_key
from ..language.shifts import Shifted
from ..language.slopes import Slope
from ..language.tuples import Joined, Tuples
from ..language.validation import variables_in
from .presence import Presence
from .sparse_sums import Pins, factors_of, pins_on, rewritten
from .tape import Node, Segments, Tape

_FUNCTIONS = {sympy.exp: "exp", sympy.Abs: "abs", sympy.sign: "sign"}
_FOLDS = {sympy.Max: "max", sympy.Min: "min", sympy.And: "min", sympy.Or: "max"}
# A longer sum is added in halves, so that nothing recurses deeply through it.
_LONGEST_CHAIN = 16
_FLIPPED = {"<": ">", "<=": ">="}
_NEGATIVE_ELASTICITY = "An elasticity cannot be negative. Set it to 0 or more."
_NEGATIVE_FLOW = (
    "A nest with substitution cannot hold a negative value. "
    "Correct that cell, or move it to a nest with an elasticity of 0."
)


class _Input(NamedTuple):
    """A branch with what it needs of its nest. It is summed over `bound`, and then by its pins."""

    price: sympy.Expr
    flow: sympy.Expr
    whole: sympy.Expr
    elasticity: sympy.Expr
    substitution: sympy.Expr
    bound: tuple[Index, ...]
    pins: Pins | None


def _input_of(nest: Ces, branch: Branch) -> _Input:
    shared = nest.benchmark_value, nest.elasticity, nest.substitution
    pins = pins_on(branch.split_flow[0], branch.bound)
    if pins is None or not {*indices_in(pins.outer)}.isdisjoint(branch.bound):
        return _Input(branch.price, branch.flow, *shared, branch.bound, None)
    flow = sympy.Mul(*(x for x in sympy.Mul.make_args(branch.flow) if x not in pins.indicators))
    rest = tuple(index for index in branch.bound if index != pins.index)
    return _Input._make([*map(pins.inside, (branch.price, flow, *shared)), rest, pins])


class Lowering:
    """Compiles one model's expressions.

    `requirements` collects what its nests need of the data.
    """

    def __init__(self, model: Contents) -> None:
        self.model = model
        declared = (index for each in model.declarations.values() for index in each.indices)
        self.tape = Tape([*model.sets.values(), *declared])
        self.inputs = {
            name: self.tape.input(name, each.indices)
            for name, each in {**model.variables, **model.parameters}.items()
        }
        self.variable_bits = sum(self.inputs[name].sources for name in model.variables)
        self.requirements: dict[Node, Requirement] = {}
        # A slope is an input too, whose value a solution supplies when it is read.
        self.slopes: dict[Node, Slope] = {}
        self.slope_bits = 0
        self.has_shifts = False
        self._bodies = {name: each.expression for name, each in model.definitions.items()}
        self._known: dict[sympy.Basic, Node] = {}
        self._gross: dict[Node, Node] = {}
        self.presence = Presence(model, self.tape, self.node, self.amount)

    def node(self, expression: sympy.Basic) -> Node:
        if expression not in self._known:
            self._known[expression] = self._lower(expression)
        return self._known[expression]

    def __contains__(self, expression: sympy.Basic) -> bool:
        return expression in self._known

    def require(self, requirement: Requirement) -> None:
        self.requirements.setdefault(self.node(requirement.condition), requirement)

    def amount(self, amount: Amount | None, default: float, indices: Sequence[Index]) -> Node:
        """A start, bound or condition."""
        tape = self.tape
        if isinstance(amount, sympy.Basic):
            return self.node(amount)
        if amount is None or amount.min() == amount.max():
            return tape.number(default if amount is None else amount.min())
        axes = tape.axes(indices)
        order = [indices.index(index) for index in tape.named(axes)]
        return tape.table(id(amount), axes, lambda: amount.transpose(order))

    def gross(self, node: Node) -> Node:
        """The size of an expression before its terms cancel. Residuals are relative to it."""
        if node not in self._gross:
            self._gross[node] = self._gross_of(node)
        return self._gross[node]

    def _lower(self, expression: sympy.Basic) -> Node:
        tape = self.tape
        if isinstance(expression, Quantity):
            return self._quantity(expression)
        if isinstance(expression, Slope):
            return self._slope(expression)
        if isinstance(expression, Same | Tabulated):
            return tape.tabulated(expression)
        if expression.is_Add:
            return self._sum(expression.args)
        if expression.is_Mul:
            return self._product(expression.args)
        if isinstance(expression, Total):
            return self._total(expression.body, expression.bound)
        if isinstance(expression, Ces):
            return self._nest(expression)
        if isinstance(expression, Share):
            flow, whole = map(self.node, expression.args)
            return tape.apply("weigh", flow, tape.apply("divide", tape.one, whole))
        if isinstance(expression, sympy.Piecewise):
            return self._pieces(expression)
        if isinstance(expression, BooleanFunction) and as_truth(expression) != expression:
            return self.node(as_truth(expression))
        if isinstance(expression, sympy.floor | sympy.ceiling | sympy.Mod):
            return self._rounded(expression)
        if expression in (sympy.true, sympy.false):
            return tape.number(bool(expression))
        if expression.is_number and expression.is_extended_real:
            return tape.number(float(expression))
        return self._function(expression)

    def _function(self, expression: sympy.Basic) -> Node:
        tape, kind = self.tape, expression.func
        if isinstance(expression, Minors):
            return self.node(expression.doit())
        if expression.is_Pow:
            base, exponent = expression.args
            power = tape.apply("power", self.presence.guarded(base), self.node(exponent))
            return tape.apply("weigh", self.presence.of(base), power)
        if kind is sympy.log:
            return tape.apply("log", self.presence.guarded(expression.args[0]))
        if kind in _FUNCTIONS:
            return tape.apply(_FUNCTIONS[kind], self.node(expression.args[0]))
        if kind in _FOLDS:
            return self._fold(_FOLDS[kind], map(self.node, expression.args))
        if kind is sympy.ITE:  # What sympy makes of a condition that holds a Piecewise.
            return self.node(expression.to_nnf())
        if kind is sympy.Not:
            return tape.apply("subtract", tape.one, self.node(expression.args[0]))
        if kind is sympy.Heaviside:
            # Where the arguments of a Max tie, each has half of its derivative.
            step, at_zero = map(self.node, expression.args)
            tie = tape.apply("weigh", tape.apply("==", step, tape.zero), at_zero)
            return tape.apply("add", tape.apply(">", step, tape.zero), tie)
        if isinstance(expression, sympy.Rel):
            left, right = map(self.node, expression.args)
            if expression.rel_op in _FLIPPED:
                return tape.apply(_FLIPPED[expression.rel_op], right, left)
            return tape.apply(expression.rel_op, left, right)
        if isinstance(expression, Index):
            raise InputError(
                f"'{expression}' is a set, and is used as a number. Write {expression}.position "
                "for each label's place in it, which counts from 0. For labels that are numbers, "
                f'declare model.data("number", {expression}, value={expression}.labels).'
            )
        raise InputError(
            f"'{expression}' cannot be compiled. Use arithmetic, powers, total, the nests, "
            "and sympy's log, exp, Abs, floor, ceiling, Max, Min and Piecewise."
        )

    def _rounded(self, expression: sympy.Expr) -> Node:
        first, tape = expression.args[0], self.tape
        if isinstance(expression, sympy.Mod):
            return self.node(first - expression.args[1] * sympy.floor(first / expression.args[1]))
        # As one quotient, since 49 times 1/49 falls short of 1.
        above, below = map(self.node, first.as_numer_denom())
        return tape.apply(expression.func.__name__, tape.apply("divide", above, below))

    def _fold(self, op: str, nodes: Iterable[Node]) -> Node:
        if len(parts := list(nodes)) > _LONGEST_CHAIN:
            parts = [self._fold(op, parts[start::2]) for start in (0, 1)]
        return reduce(lambda first, second: self.tape.apply(op, first, second), parts)

    def _quantity(self, quantity: Quantity) -> Node:
        name = quantity.family
        self.has_shifts |= any(isinstance(each, Shifted) for each in quantity.subscripts)
        source = self.inputs.get(name) or self.node(self._bodies[name])
        return self.tape.element(source, quantity.renames)

    def _slope(self, slope: Slope) -> Node:
        source = self.tape.input(slope, free_indices(slope))
        self.slopes[source] = slope
        self.slope_bits |= source.sources
        return self.tape.gather(source, slope.subscripts)

    def slopes_in(self, node: Node) -> dict[Node, Slope]:
        return {k: v for k, v in list(self.slopes.items()) if k.sources & node.sources}

    def _total(self, body: sympy.Expr, bound: tuple[Index, ...]) -> Node:
        tape = self.tape
        if sums := rewritten(body, bound):
            return self._fold("add", (self._total(*each) for each in sums))
        if (pins := pins_on(body, bound)) is None:
            return tape.sum(self.node(body), tape.axes(bound))
        factors = factors_of(body)
        outside = [each for each in factors if pins.index not in free_indices(each)]
        inside = [each for each in factors if each not in outside]
        if outside or len(bound) > 1:
            rest = tuple(index for index in bound if index != pins.index)
            return self._total(sympy.Mul(*outside, Total(sympy.Mul(*inside), pins.index)), rest)
        term = sympy.Mul(*(each for each in inside if each not in pins.indicators))
        return self._scattered(self.node(pins.inside(term)), pins)

    def _scattered(self, term: Node, pins: Pins) -> Node:
        """The terms are added up by their pinned labels, and each outer element takes its sum."""
        tape, first = self.tape, pins.outer[0]
        is_direct = len(pins.outer) == 1 and isinstance(first, Index)
        is_direct = is_direct and first not in tape.named(term.axes)
        sets = list(map(among, pins.outer if is_direct else pins.own))
        pairs = zip(sets, pins.own, strict=True)
        columns = np.array([places_in(index, own, [pins.index]) for index, own in pairs])
        counts = (columns >= 0).all(axis=0)
        if not counts.any():
            return tape.zero
        if not counts.all():
            key = tuple(map(subscript_key, (*pins.own, *sets)))
            mask = tape.table(key, tape.axes([pins.index]), lambda: np.where(counts, 1.0, 0.0))
            term = tape.apply("weigh", mask, term)
        columns = np.where(counts, columns, columns[:, [np.argmax(counts)]])
        if is_direct:
            return tape.scatter(term, Segments(pins.index, sets[0], columns[0]))
        distinct, places = np.unique(columns, axis=1, return_inverse=True)
        groups = Tuples("groups", sets, distinct)
        sums = tape.scatter(term, Segments(pins.index, groups, places.ravel()))
        return tape.element(sums, {groups: Joined(groups, pins.outer)})

    def _sum(self, terms: Sequence[sympy.Expr]) -> Node:
        if len(terms) > _LONGEST_CHAIN:
            half = len(terms) // 2
            return self.tape.apply("add", self._sum(terms[:half]), self._sum(terms[half:]))
        signed = [
            ("subtract", self.node(-term))
            if term.as_coeff_Mul()[0] < 0
            else ("add", self.node(term))
            for term in terms
        ]
        signed.sort(key=lambda pair: (self.tape.size(pair[1]), pair[0]))
        result = self.tape.zero
        for op, node in signed:
            result = self.tape.apply(op, result, node)
        return result

    def _product(self, factors: Iterable[sympy.Expr]) -> Node:
        """Data multiplies last, so that a zero in it cancels whatever the variables do. So does a
        variable at 0: an idle activity buys nothing, even of an input that is free."""
        tape = self.tape
        data, moving = [], []
        for factor in factors:
            divides = factor.is_Pow and factor.exp == -1
            node = self.presence.guarded(factor.base) if divides else self.node(factor)
            if divides and (present := self.presence.of(factor)) is not tape.one:
                data.append(present)
            if node.sources & self.variable_bits:
                moving.append(("divide" if divides else "weigh", node))
            else:
                data.append(tape.apply("divide", tape.one, node) if divides else node)
        result = tape.one
        for op, node in sorted(moving, key=lambda pair: (tape.size(pair[1]), pair[0] == "divide")):
            result = tape.apply(op, result, node)
        weight = self._fold("weigh", [tape.one, *sorted(data, key=tape.size)])
        return tape.apply("weigh", weight, result)

    def _pieces(self, choice: sympy.Piecewise) -> Node:
        tape = self.tape
        result = tape.number(np.nan)
        for piece in reversed(choice.args):
            taken = self.node(as_truth(piece.cond))
            passed = tape.apply("weigh", tape.apply("subtract", tape.one, taken), result)
            result = tape.apply("add", tape.apply("weigh", taken, self.node(piece.expr)), passed)
        return result

    def _nest(self, nest: Ces) -> Node:
        tape = self.tape
        is_given = not variables_in(self.model, sympy.Tuple(nest.elasticity, nest.benchmark_value))
        if is_given:
            self.require(Requirement(nest.elasticity >= 0, nest.elasticity, _NEGATIVE_ELASTICITY))
        inputs = [_input_of(nest, branch) for branch in nest.branches]
        for each in inputs if is_given else ():
            holds = sympy.Or(each.flow >= 0, sympy.Eq(each.elasticity, 0))
            self.require(Requirement(holds, each.flow, _NEGATIVE_FLOW))
        if nest.varieties:
            self.require(Requirement(nest.elasticity > 1, nest.elasticity, VARIETY_NEEDS))
            for each in inputs:
                self._require_price(each)
            return self.node(nest.in_powers())
        rho = tape.apply("subtract", tape.one, self.node(nest.substitution))
        # An empty nest costs 1, so that it brings no NaN into the rest of the model.
        empty = tape.apply("==", self.node(nest.benchmark_value), tape.zero)
        mean = tape.apply("weigh", empty, tape.apply("powered", tape.one, rho))
        return tape.apply("root", self._fold("add", [mean, *map(self._powered, inputs)]), rho)

    def _powered(self, each: _Input) -> Node:
        tape = self.tape
        rho = tape.apply("subtract", tape.one, self.node(each.substitution))
        powered = tape.apply("powered", self.presence.guarded(each.price), rho)
        self._require_price(each)
        term = tape.apply("weigh", self.node(Share(each.flow, each.whole)), powered)
        term = tape.sum(term, tape.axes(each.bound))
        return self._scattered(term, each.pins) if each.pins else term

    def _require_price(self, each: _Input) -> None:
        tape = self.tape
        if (present := self.presence.of(each.price)) is not tape.one:
            is_unused = tape.apply("==", self.node(each.flow), tape.zero)
            message = (
                f"A nest{{where}} has {{value}} of an input whose price, {each.price}, is left "
                "out by where=. Make that flow 0, or give the variable start=1 to hold it at 1."
            )
            holds = tape.apply("max", present, is_unused)
            self.requirements.setdefault(holds, Requirement(sympy.true, each.flow, message))

    def _gross_of(self, node: Node) -> Node:
        tape, op = self.tape, node.op
        if node.sources & self.variable_bits:
            if op in ("add", "subtract"):
                return tape.apply("add", *map(self.gross, node.args))
            if op in ("multiply", "weigh"):
                return tape.apply("weigh", *map(self.gross, node.args))
            if op == "divide":
                return tape.apply(op, self.gross(node.args[0]), tape.apply("abs", node.args[1]))
            if op == "sum":
                return tape.sum(self.gross(node.args[0]), node.detail)
            if op == "scatter":
                return tape.scatter(self.gross(node.args[0]), node.detail)
            if op == "gather" and node.args[0].op != "input":
                return tape.gather(self.gross(node.args[0]), node.detail)
            if op == "log":
                return tape.apply("add", tape.one, tape.apply("abs", node))
            if op in ("root", "exp"):
                return node
        return tape.number(abs(node.detail)) if op == "number" else tape.apply("abs", node)
