"""Sums along the path from the benchmark to an equilibrium, such as Divisia indices.

On that path every shock grows in a straight line. A sum is the integral of weight × d(moving).
The model holds its Törnqvist estimate, which needs only the two ends, plus a *bend*: a number for
what that estimate misses. This file finds the bends.

Weights and movers are read at Lobatto's points, and the polynomials through them are integrated
exactly. That needs no derivatives, and with five points the error is of the eighth order.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import sympy
from numpy.polynomial import Polynomial

from ...common.errors import NoEquilibrium
from ..language.expressions import Quantity, free_indices
from ..language.sets import shape_of
from ..language.settings import frozen
from ..solver.linear import LinearSolver
from .instance import Instance
from .model import Solution
from .search import Found, equilibrium_of
from .system import Values

# The points of three rules on [0, 1]. Each has those of the one before.
_RULES = ((0, 1), (0, 0.5, 1), (0, (1 - (3 / 7) ** 0.5) / 2, 0.5, (1 + (3 / 7) ** 0.5) / 2, 1))
# A rule is kept if the one before it was this close. Its own error is then far smaller.
_CLOSE = (1e-6, 3e-4)
_SETTLED, _ON_THE_WAY = 1e-8, 1e-9
_SHORTEST, _MOST_PASSES = 2**-12, 12
_REMEDY = "Try a smaller shock, or set indices=ends to measure them between the two ends alone."

Panel = Sequence[float]


class Term(NamedTuple):
    """`first` is the weight in the benchmark, where `moving` is 0."""

    first: sympy.Expr
    weight: sympy.Expr
    moving: sympy.Expr


class PathSum(NamedTuple):
    quantity: Quantity
    bend: str
    terms: tuple[Term, ...]


class _Stop(NamedTuple):
    """An equilibrium on the way: the solver's unknowns, and the weights and movers there."""

    x: np.ndarray
    read: dict[sympy.Expr, np.ndarray]


class Walk:
    """`end` is the equilibrium with no bends. The `steady` settings do not move along the path."""

    def __init__(
        self,
        sums: Sequence[PathSum],
        steady: Collection[str],
        end: Found,
        linear: LinearSolver,
        progress: Callable[[str], None],
    ) -> None:
        self.sums, self.linear, self.progress = sums, linear, progress
        self.system, self.target = end.instance.system, end.instance.values
        self.origin = origin_of(end.instance, steady)
        self.stops: dict[float, _Stop] = {}
        self.terms: dict[Quantity, list[Term]] = {}
        self.exact = {0.0: {x.quantity: np.zeros(shape_of(x.quantity.domain)) for x in sums}}
        self.bends: dict[float, Values] = {}
        if self.origin:
            # A mover that ends where it began, such as an unshocked shifter, need not be followed.
            there, nested = Solution(end, {}), {each.quantity for each in sums}
            for each in sums:
                moved = (x for x in each.terms if x.moving in nested or there.array(x.moving).any())
                self.terms[each.quantity] = list(moved)
            self._keep(1, there)

    def corrected(self, tolerance: float) -> Found:
        """The equilibrium at the end, with the bends that its own path gives."""
        loose = max(tolerance, _ON_THE_WAY)
        self._solve(0, loose, {})
        panels = self._panels(0, 1, loose)
        for _ in range(_MOST_PASSES):
            end = self._solve(1, tolerance, used := self.bends[1])
            # A bend in the numeraire only rescales prices, which changes no bend. One in an index
            # that the closure fixes moves the whole path.
            self._measure(panels[-1])
            if _distance(self.bends[1], used) < _SETTLED:
                return end
            del end
            for panel in panels:
                for share in (each for each in panel[1:] if each < 1):
                    self._solve(share, loose, self.bends[share])
                self._measure(panel)
        raise NoEquilibrium(f"The indices along the path do not settle. {_REMEDY}")

    def _panels(self, low: float, high: float, tolerance: float) -> list[Panel]:
        earlier = self._integrals((low, high))
        for rule, close in zip(_RULES[1:], _CLOSE, strict=True):
            panel = [low + each * (high - low) for each in rule]
            for share in (each for each in panel if each not in self.stops):
                self._solve(share, tolerance, {})
            later = self._integrals(panel)
            if max(np.abs(later[x][-1] - earlier[x][-1]).max() for x in later) < close:
                self._measure(panel)
                return [panel]
            earlier = later
        if high - low <= _SHORTEST:
            raise NoEquilibrium(
                f"The indices have no value along the path, which jumps near {low:.0%} of the "
                f"shock. {_REMEDY}"
            )
        middle = (low + high) / 2
        self._forget(panel[1::2])
        return self._panels(low, middle, tolerance) + self._panels(middle, high, tolerance)

    def _solve(self, share: float, tolerance: float, bends: Values) -> Found:
        self.progress(f"Following the path for the indices: {share:.0%} of the shock...")
        moved = {k: v + share * (self.target[k] - v) for k, v in self.origin.items() if share != 1}
        instance = Instance(self.system, self.target | moved | bends)
        guess = instance.by_family(instance.unscaled(self._guess(share))) if share else None
        try:
            found = equilibrium_of(instance, guess, tolerance, self.linear)
        except NoEquilibrium as error:
            raise NoEquilibrium(
                f"The indices need an equilibrium at {share:.0%} of the shock. {_REMEDY}\n{error}"
            ) from None
        self._keep(share, Solution(found, {}))
        return found

    def _guess(self, share: float) -> np.ndarray:
        """From the polynomial through the nearest stops."""
        near = sorted(self.stops, key=lambda each: abs(each - share))[:4]
        pairs = zip(_basis(tuple(near)), near, strict=True)
        return np.asarray(sum(weight(share) * self.stops[each].x for weight, each in pairs))

    def _keep(self, share: float, here: Solution) -> None:
        terms = (term for own in self.terms.values() for term in own)
        wanted = dict.fromkeys(part for term in terms for part in term[share != 0 :])
        read = {each: here.array(each) for each in wanted if each not in self.terms}
        self.stops[share] = _Stop(here.point.x, read)

    def _integrals(self, panel: Panel) -> dict[Quantity, np.ndarray]:
        """Each sum, from the panel's start to each of its points."""
        rule, found = _weights(len(panel)), dict[Quantity, np.ndarray]()
        for quantity, terms in self.terms.items():
            found[quantity] = np.zeros((len(panel), *shape_of(quantity.domain)))
            for term in terms:
                weights = np.array([self.stops[each].read[term.weight] for each in panel])
                # A sum may itself move in a later one.
                moving = found.get(term.moving)
                if moving is None:
                    moving = np.array([self.stops[each].read[term.moving] for each in panel])
                products = _products(quantity, term.weight, weights, term.moving, moving)
                found[quantity] += np.tensordot(rule, products, 2)
        return found

    def _measure(self, panel: Panel) -> None:
        """The sums at its points, and their bends. The panels before it have been measured."""
        before, found = self.exact[panel[0]], self._integrals(panel)
        for n, share in enumerate(panel[1:], 1):
            sums = self.exact[share] = {each: before[each] + found[each][n] for each in found}
            read, self.bends[share] = self.stops[share].read | sums, {}
            for quantity, name, _ in self.sums:
                bend = sums[quantity]
                for first, weight, moving in self.terms[quantity]:
                    for key, values in ((first, self.stops[0].read[first]), (weight, read[weight])):
                        both = _products(quantity, key, values[None], moving, read[moving][None])
                        bend = bend - both[0, 0] / 2
                self.bends[share][name] = frozen(bend)
        # In a large model, what was read at each point takes hundreds of megabytes.
        self._forget(each for each in self.stops if 0 < each < panel[-1] < 1)

    def _forget(self, shares: Iterable[float]) -> None:
        for share in shares:
            self.stops[share].read.clear()


def origin_of(instance: Instance, steady: Collection[str]) -> Values:
    """Where each shock starts. A variable that is fixed starts from its benchmark."""
    system = instance.system
    starts = instance.by_family(instance.constants.vector(system.setup))
    found = {**starts, **{f"fix:{name}": each for name, each in starts.items()}}
    found |= system.at_benchmark
    return {
        name: found[name]
        for name, end in instance.values.items()
        if name in found and name not in steady and name not in system.data
        if end is not found[name] and ((end != found[name]) & ~np.isnan(end)).any()
    }


def _products(
    result: Quantity, weight: sympy.Expr, weights: np.ndarray, mover: sympy.Expr, moving: np.ndarray
) -> np.ndarray:
    """The weights at each stop times the movers at each, summed to the result's indices."""
    first, second = free_indices(weight), free_indices(mover)
    axis = {x: n for n, x in enumerate(dict.fromkeys((*result.domain, *first, *second)), 2)}
    kept = [axis[each] for each in result.domain if each in (*first, *second)]
    left, right = [0, *map(axis.get, first)], [1, *map(axis.get, second)]
    sums = np.einsum(weights, left, moving, right, [0, 1, *kept])  # type: ignore[arg-type]
    slots = [each.size if axis[each] in kept else 1 for each in result.domain]
    return np.asarray(sums.reshape(len(weights), len(moving), *slots))


def _basis(points: tuple[float, ...]) -> list[Polynomial]:
    """Lagrange's: each is 1 at its own point and 0 at the others."""
    raw = [Polynomial.fromroots([x for x in points if x != own]) for own in points]
    return [each / each(own) for each, own in zip(raw, points, strict=True)]


@cache
def _weights(count: int) -> np.ndarray:
    """[k, j, l] is the share of weight j × mover l in the integral up to point k."""
    points = next(each for each in _RULES if len(each) == count)
    basis = _basis(points)
    return np.array([[[(w * x.deriv()).integ()(k) for x in basis] for w in basis] for k in points])


def _distance(first: Values, second: Values) -> float:
    return max(float(np.abs(first[name] - second[name]).max()) for name in first)
