"""Checking exactly that a map takes every equilibrium of one policy to one of the other."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from ...equilibrium.economy import Economy
from ...equilibrium.model import Solution
from ...language.blocks.conditions import income_equation
from ...language.expressions import Quantity, free_indices
from .algebra import (
    NON_NEGATIVE,
    ONE,
    POSITIVE,
    UNKNOWN,
    Algebra,
    NoProof,
    Poly,
    added,
    as_number,
    constant,
    minus,
    scaled,
)
from .allocation import Allocation
from .maps import Map
from .policies import Pair, Sample, Side, symbols_in
from .unrolled import Condition, Unrolled, element_at, elements_of

# In a model this small, an equality that has no partner is tried times every unknown.
_FEW_UNKNOWNS = 16
_SPARE_POINTS = 12
SAME = "is the same condition"
POSITIVE_BASES = "prices and tax factors in a nest, power or log are positive"
BY_WALRAS = "follows from the rest by Walras' law, which blocks obey by construction"


@dataclass
class Proof:
    """`carried` has the names of the conditions, by how each follows. `solved` has the one from
    which each adjusting unknown is found."""

    map: Map
    carried: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    solved: dict[Quantity, str] = field(default_factory=dict)
    provisos: list[str] = field(default_factory=list)
    regime: list[str] = field(default_factory=list)


class Attempt:
    """The source's unknowns, the user's symbols and the `free` parameters are all symbols."""

    def __init__(
        self,
        pair: Pair,
        sample: Sample,
        guess: Map,
        rates: Sequence[sympy.Expr],
        free: Mapping[str, np.ndarray],
        deadline: float,
    ) -> None:
        self.pair, self.sample, self.free, self.rates = pair, sample, free, rates
        self.proof, self.random = Proof(guess), np.random.default_rng(0)
        count = sample.source.unknowns + 1
        most = count * (count + 2) if count <= _FEW_UNKNOWNS else 2 * count
        parameters = len(sample.numbers) + sum(int(mask.sum()) for mask in free.values())
        self.algebra = Algebra(most + count + _SPARE_POINTS, parameters, deadline)
        self.source = Unrolled(self.algebra, sample.source, self._unknown, self._in_source)
        self.scales = [self._positive(each) for each in guess.scales]
        self.known = self.source.conditions()
        self.adjusted: dict[Quantity, Poly] = {}
        for element in guess.adjusting:
            self.adjusted[element] = self._solved(element)
        self.target = self._mapped(ONE)
        if guess.rescaled:
            self.target = self._mapped(self._unit())
        # What is 0 in every equilibrium of the source, with the condition that says so.
        self.zeros: list[tuple[str, Poly]] = []

    def prove(self, allocation: Allocation) -> Proof:
        wanted = self.target.conditions()
        rest = {title: each for title, each in wanted.items() if not self._is_same(title, each)}
        # The target's own come first, since Walras' law adds them up with plain weights.
        for each in (each for title, each in wanted.items() if title not in rest):
            self._add_zeros(each, self.target)
        for each in (x for title, x in self.known.items() if title in rest or title not in wanted):
            self._add_zeros(each, self.source)
        for title, each in sorted(rest.items(), key=lambda pair: not pair[1].room):
            del rest[title]
            self._derive(title, each, rest.values())
            self._add_zeros(each, self.target)
        self._check_signs()
        for name, expression in allocation.compared.items():
            for at in elements_of(free_indices(expression)):
                change = minus(self.target.value(expression, at), self.source.value(expression, at))
                if self._sources_of(change) is None:
                    raise NoProof(f"{'.'.join([name, *at.values()])} is not shown to be unchanged")
        for element in sorted(self.proof.map.idle, key=str):
            self._provided(f"{element} is 0 under {self.pair.source.name}", is_regime=True)
        self._note_gaps()
        if self.algebra.has_assumed:
            self._provided(POSITIVE_BASES)
        return self.proof

    def _is_same(self, title: str, wanted: Condition) -> bool:
        """Whether it is the source's own condition, times a positive factor."""
        known = self.known.get(title)
        if not known or known.room.keys() != wanted.room.keys():
            return False
        pairs = [(wanted.room[side], known.room[side]) for side in known.room]
        if not all(self._is_multiple(*each) for each in [(wanted.gap, known.gap), *pairs]):
            return False
        self.proof.carried[SAME].append(wanted.name)
        return True

    def _is_multiple(self, after: Poly, before: Poly) -> bool:
        algebra = self.algebra
        if algebra.is_zero(minus(after, before)):
            return True
        ratio = algebra.over(algebra.factored(after), algebra.factored(before))
        if algebra.sign(ratio) == POSITIVE:
            return True
        factors = [*self.scales, *(algebra.over(ONE, each) for each in self.scales)]
        return any(
            algebra.is_zero(minus(after, algebra.multiplied_out(x, before))) for x in factors
        )

    def _derive(self, title: str, wanted: Condition, pending: Iterable[Condition]) -> None:
        known, ours, theirs = self.known.get(title), self.pair.source.name, self.pair.target.name
        if known and self._is_inside(known) and self._is_multiple(wanted.gap, known.gap):
            self._provided(f"{known.unknown} is off its bounds under {ours}", is_regime=True)
            self.zeros.append((known.name, known.gap))
            return self._within_bounds(wanted, SAME)
        if (sources := self._sources_of(wanted.gap)) is not None:
            listed = ", ".join(sources) if len(sources) < 4 else f"{len(sources)} other conditions"
            way = f"follows by adding up {listed}" if sources else "holds identically"
            return self._within_bounds(wanted, way)
        if self._is_last_budget(wanted, pending):
            return self.proof.carried[BY_WALRAS].append(wanted.name)
        if wanted.room.keys() == {"lower"} and self.algebra.is_zero(wanted.room["lower"]):
            self._provided(f"{title} stays slack under {theirs}", is_regime=True)
            return self.proof.carried["is slack"].append(wanted.name)
        raise NoProof(f"{title} under {theirs} is not shown to follow from {ours}'s conditions")

    def _is_last_budget(self, wanted: Condition, pending: Iterable[Condition]) -> bool:
        """Decimals that sympy rounded in calibrating blocks may keep the law from adding up
        exactly. It must still do so to rounding, away from the equilibrium too."""
        model = self.target.model
        if not isinstance(model, Economy) or wanted.name not in map(
            income_equation, model.consumers
        ):
            return False
        generated = {name for name, each in model.equations.items() if each.imbalance}
        if any(each.name in generated for each in pending):
            return False
        rest = minus(wanted.gap, added(term for _, term in self._summands(wanted.gap)))
        return bool(
            (np.abs(self.algebra.values(rest)) < 1e-11 * self.algebra.size(wanted.gap)).all()
        )

    def _within_bounds(self, wanted: Condition, way: str) -> None:
        """A condition that binds is met, so long as its unknown is within its bounds."""
        if not all(self.algebra.sign(each) for each in wanted.room.values()):
            within = f"{wanted.unknown} is within its bounds under {self.pair.target.name}"
            self._provided(within, is_regime=True)
        self.proof.carried[way].append(wanted.name)

    def _is_inside(self, condition: Condition) -> bool:
        """Whether its unknown has bounds, and is at none of them in the source's solution."""
        solution = self.sample.source
        instance = solution.instance
        inside = (solution.point.x > instance.lower + 1e-9) & (
            solution.point.x < instance.upper - 1e-9
        )
        columns = instance.columns[inside & instance.is_bounded]
        return any(element_at(solution, column) == condition.unknown for column in columns)

    def _check_signs(self) -> None:
        positive = {name for name, each in self.target.model.variables.items() if each.positive}
        moved = (*self.proof.map.formulas, *self.adjusted)
        for element in (each for each in moved if each.family in positive):
            if self.algebra.sign(self.algebra.factored(self.target.value(element))) != POSITIVE:
                self._provided(f"{element} is positive under {self.pair.target.name}")

    def _note_gaps(self) -> None:
        """Which elements exist is read off the solutions, though a parameter may change it."""
        for side in (self.source, self.target):
            written: dict[str, Any] = {
                k: v for k, v in side.model.variables.items() if not v.is_generated
            }
            for name, each in (written | side.model.equations).items():
                places = elements_of(each.indices) if isinstance(each.where, sympy.Basic) else ()
                found = (side.value(each.where, at) for at in places)
                if any(as_number(x) is None and self.algebra.sign(x) < POSITIVE for x in found):
                    self._provided(f"where= leaves out the same elements of '{name}' as now")

    def _add_zeros(self, condition: Condition, side: Unrolled) -> None:
        """Either a gap is 0 or its unknown is at its bound, so their product is 0."""
        if condition.room:
            weights = [*condition.room.values()] * (len(condition.room) == 1)
        elif condition.unknown is not None:
            weights = [ONE, side.value(condition.unknown)]
        else:
            every = [element_at(side.solution, k) for k in side.solution.instance.columns]
            weights = [ONE, *map(side.value, every * (len(every) < _FEW_UNKNOWNS))]
        for weight in weights:
            self.zeros.append((condition.name, self.algebra.multiplied_out(weight, condition.gap)))

    def _sources_of(self, wanted: Poly) -> list[str] | None:
        """The conditions that add up to it. Numbers suggest their weights; the sum is exact."""
        if self.algebra.is_zero(wanted):
            return []
        summands = self._summands(wanted)
        try:
            holds = self.algebra.is_zero(minus(wanted, added(term for _, term in summands)))
        except NoProof:
            holds = False
        return list(dict.fromkeys(f"'{name}'" for name, _ in summands)) if holds else None

    def _summands(self, wanted: Poly) -> list[tuple[str, Poly]]:
        algebra = self.algebra
        names, zeros, columns = [], [], []
        basis = np.empty((0, algebra.points))
        for name, zero in self.zeros:
            values, size = algebra.values(zero), np.linalg.norm(algebra.size(zero))
            rest = values - basis.T @ (basis @ values)
            rest -= basis.T @ (basis @ rest)
            if np.linalg.norm(rest) > 1e-9 * size:
                basis = np.vstack([basis, rest / np.linalg.norm(rest)])
                names.append(name)
                zeros.append(zero)
                columns.append(values)
        if not columns or not np.isfinite(values := algebra.values(wanted)).all():
            return []
        sizes = np.linalg.norm(columns, axis=1)
        shares = np.linalg.lstsq(np.transpose(columns) / sizes, values, rcond=None)[0]
        used = np.flatnonzero(np.abs(shares) > 1e-7 * np.linalg.norm(values))
        weights = {k: self._weight(shares[k] / sizes[k]) for k in used}
        return [(names[k], algebra.multiplied_out(each, zeros[k])) for k, each in weights.items()]

    def _weight(self, number: float) -> Poly:
        """The simplest formula with this value, or else 0."""
        for most in (1, 100):
            for formula, value in self._weights:
                multiple = Fraction(number / value).limit_denominator(most)
                if abs(multiple * value - number) < 1e-7 * abs(number):
                    return scaled(formula, multiple)
        return {}

    @cached_property
    def _weights(self) -> list[tuple[Poly, float]]:
        """They must be finite in every equilibrium, so only a positive one is inverted."""
        algebra, rates = self.algebra, [self.source.value(each) for each in self.rates]
        factors = [*self.scales, *(added([ONE, scaled(x, k)]) for x in rates for k in (1, -1))]
        inverses = [algebra.over(ONE, x) for x in factors if algebra.sign(algebra.factored(x)) > 1]
        simple = [ONE, *rates, *factors]
        every = [algebra.times(x, y) for y in (ONE, *inverses) for x in simple]
        values = [float(algebra.values(each)[0]) for each in every]
        return [pair for pair in zip(every, values, strict=True) if 0 < abs(pair[1]) < np.inf]

    def _provided(self, proviso: str, *, is_regime: bool = False) -> None:
        self.proof.provisos += [proviso] * (proviso not in self.proof.provisos)
        self.proof.regime += [proviso] * (is_regime and proviso not in self.proof.regime)

    def _positive(self, scale: sympy.Expr) -> Poly:
        value = self.algebra.factored(self.source.value(scale))
        if self.algebra.sign(value) != POSITIVE:
            above, below = sympy.fraction(scale)
            self._provided(f"{below if above == 1 else scale} > 0")
            self.algebra.assume_positive(value)
        return value

    def _solved(self, element: Quantity) -> Poly:
        """A guess from the first equality that holds it, which is right if that is linear."""
        with self.algebra.perhaps():
            at_one, at_two = (
                self._mapped(ONE, {element: constant(k)}).conditions() for k in (1, 2)
            )
        for title, each in sorted(at_one.items(), key=lambda pair: pair[1].unknown != element):
            slope = self.algebra.factored(minus(at_two[title].gap, each.gap))
            is_signed = POSITIVE in (self.algebra.sign(scaled(slope, k)) for k in (1, -1))
            if not each.room and is_signed:
                self.proof.solved[element] = title
                return minus(ONE, self.algebra.over(each.gap, slope))
        raise NoProof(f"{element} moves by no rescaling or wedge that was tried")

    def _mapped(self, unit: Poly, trial: Mapping[Quantity, Poly] | None = None) -> Unrolled:
        guess, adjusted = self.proof.map, {**self.adjusted, **(trial or {})}

        def unknown(element: Quantity, _: int) -> Poly:
            if element in guess.adjusting:
                return adjusted.get(element, ONE)
            value = self.source.value(guess.formulas[element])
            return self.algebra.times(unit, value) if element in guess.rescaled else value

        return Unrolled(self.algebra, self.sample.target, unknown, self._in_target, self.source)

    def _unit(self) -> Poly:
        """The factor on all prices that brings the numeraire back to its value."""
        numeraire, formulas = self.target.model.unit_of_account, self.proof.map.formulas
        assert numeraire
        if numeraire.price in formulas:
            wanted, found = self.target.value(numeraire.price), formulas[numeraire.price]
            unit = self.algebra.over(wanted, self.source.value(found))
        else:
            wanted = self.target.value(numeraire.value or sympy.S.One)
            unit = self.algebra.over(wanted, self.target.value(numeraire.price))
        if self.algebra.sign(unit := self.algebra.factored(unit)) != POSITIVE:
            self._provided("the numeraire's price is positive before it is rescaled")
            self.algebra.assume_positive(unit)
        self.scales = [*self.scales, unit, *(self.algebra.times(unit, x) for x in self.scales)]
        return unit

    def _unknown(self, element: Quantity, column: int) -> Poly:
        if element in self.proof.map.idle:
            return {}
        instance, level = self.sample.source.instance, self.sample.source.levels[column]
        declared = self.source.model.variables.get(element.family)
        is_bounded = instance.is_bounded[instance.columns == column].any()
        is_floored = declared and is_bounded and not isinstance(declared.lower, sympy.Basic)
        sign = NON_NEGATIVE if is_floored and not instance.floor[column] < 0 else UNKNOWN
        level = level if abs(level) > 1e-9 * instance.size[column] else instance.size[column] / 10
        values = level * self.random.uniform(0.85, 1.15, self.algebra.points)
        return self.algebra.atom(
            element, values, POSITIVE if declared and declared.positive else sign
        )

    def _in_source(self, symbol: sympy.Symbol) -> Poly:
        if symbols_in(symbol):
            sign = POSITIVE if symbol.is_positive else NON_NEGATIVE * bool(symbol.is_nonnegative)
            return self.algebra.atom(symbol, self._near(self.sample.numbers[symbol]), sign)
        return self._setting(symbol, self.pair.source, self.sample.source)

    def _in_target(self, symbol: sympy.Symbol) -> Poly:
        if symbols_in(symbol):
            return self._in_source(symbol)
        return self._setting(symbol, self.pair.target, self.sample.target)

    def _setting(self, element: Quantity, side: Side, solution: Solution) -> Poly:
        name = element.family
        place = tuple(index.positions[str(label)] for index, label in element.renames.items())
        if name not in self.free or not self.free[name][place]:
            value = side.setting(element, solution)
            return constant(value) if value.is_Rational else self.source.value(value)
        limits = side.model.parameters[name].setting
        sign = NON_NEGATIVE if limits.at_least is not None and limits.at_least >= 0 else UNKNOWN
        sign = POSITIVE if limits.above is not None and limits.above >= 0 else sign
        return self.algebra.atom(element, self._near(solution.instance.values[name][place]), sign)

    def _near(self, number: float) -> float:
        """So that no two symbols have related values by chance."""
        return (number or 0.01) * self.random.uniform(0.98, 0.99)
