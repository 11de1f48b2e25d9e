"""A model's equilibria, described by flows of money that may be chosen freely.

Each condition is linear in such flows: a sector's sales are its costs, a factor's income is its
users' outlays. Solving for the totals leaves the cells of a table of accounts. Every share is a
ratio of those, and so the identities among shares hold of themselves.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product

import sympy

from ....theory.polynomials import Polynomial, Ratio, Ring
from ....theory.premises import ALLOWED
from ..levels import OutOfReach, split, terms
from .family import Equation, Family
from .positivity import POSITIVE, SLACKS, Known, Region


class Flows:
    """`region` is where the symbols lie, and `meanings` has each in the model's own symbols."""

    def __init__(self, family: Family, equations: Sequence[Equation], deadline: float) -> None:
        self.family, self.meanings = family, dict(family.meanings)
        self._wedges: dict[sympy.Symbol, sympy.Expr] = {}
        for atom, rest in family.sums.items():
            if not any(map(self._is_scale, rest.free_symbols)):
                self._wedges[atom] = rest.xreplace(self._wedges)
        gaps = self._aligned([x for x in equations if not self._defines_wedge(x.gap)])
        written = self._in_flows(gaps)
        written |= {k: low for k, (low, high) in family.ranges.items() if low == high}
        written |= {k: v.xreplace(written) for k, v in self._wedges.items()}
        atoms = [each for each in family.meanings if each not in family.slopes]
        symbols = sympy.Tuple(*atoms).xreplace(written).free_symbols
        self.meanings = {each: self.meanings[each] for each in sorted(symbols, key=str)}
        self.ring = ring = Ring([*self.meanings, *SLACKS], deadline)
        self.values = {atom: ring.ratio(atom.xreplace(written)) for atom in atoms}
        self.region = Region(ring, {k: v for k, v in family.ranges.items() if k in symbols})
        for atom in self._wedges:
            self.region = self.region.given(self.values[atom], POSITIVE)
        self._solve([self.ratio(gap).top for gap in gaps])

    def ratio(self, value: sympy.Expr) -> Ratio:
        return self.ring.ratio(value, dict(self.values))

    def _is_scale(self, atom: sympy.Symbol) -> bool:
        """Whether it is part of a flow's size, rather than a rate such as a tax."""
        return (
            bool(atom.is_positive) and atom not in self.family.ranges and atom not in self._wedges
        )

    def _defines_wedge(self, gap: sympy.Expr) -> bool:
        return any(gap == atom - self.family.sums[atom] for atom in self._wedges)

    def _size(self, term: sympy.Expr) -> sympy.Expr:
        return sympy.Mul(*(x**k for x, k in split(term)[1].items() if self._is_scale(x)))

    def _sizes(self, gap: sympy.Expr) -> list[sympy.Expr]:
        return list(dict.fromkeys(map(self._size, terms(gap))))

    def _aligned(self, equations: Sequence[Equation]) -> list[sympy.Expr]:
        """Each in money. With no price to go by, the factor is the one that matches most flows."""
        gaps = [each.gap * each.price for each in equations if each.price is not None]
        seen = dict.fromkeys(size for gap in gaps for size in self._sizes(gap))
        left = {each.gap: self._sizes(each.gap) for each in equations if each.price is None}
        while left:
            matches = Counter(
                (gap, known / size) for gap in left for size, known in product(left[gap], seen)
            )
            best = max(matches, key=lambda each: (matches[each], each[1] == 1), default=None)
            gap, factor = best if best and matches[best] > 1 else (next(iter(left)), 1)
            seen |= dict.fromkeys(size * factor for size in left.pop(gap))
            gaps.append(gap * factor)
        return gaps

    def _in_flows(self, gaps: Sequence[sympy.Expr]) -> dict[sympy.Symbol, sympy.Expr]:
        """Each flow that is independent of those before it takes the place of one atom."""
        written: dict[sympy.Symbol, sympy.Expr] = {}
        names = self._names()
        for size in dict.fromkeys(size for gap in gaps for size in self._sizes(gap)):
            value, meaning = names.get(size, (size, self.family.meaning(size)))
            powers = split(now := value.xreplace(written))[1]
            spare = [x for x, k in powers.items() if abs(k) == 1 and x in self.family.meanings]
            if spare := list(filter(self._is_scale, spare)):
                atom = max(spare, key=lambda each: (each in self.family.powers, each.name))
                flow = sympy.Symbol(f"f{len(written):03}", positive=True)
                self.meanings[flow] = meaning
                step = {atom: (flow * atom ** powers[atom] / now) ** powers[atom]}
                written = {**{k: v.xreplace(step) for k, v in written.items()}, **step}
        return written

    def _names(self) -> dict[sympy.Expr, tuple[sympy.Expr, sympy.Expr]]:
        """Flows that are one named quantity, or a quantity times a price."""
        named = {
            name: value
            for name, value in self.family.names.items()
            if not value.atoms(sympy.Add) and value.is_positive and self._size(value) != 1
        }
        prices = [(k, v) for k, v in named.items() if self.family.solution.model.is_variable(k)]
        found: dict[sympy.Expr, tuple[sympy.Expr, sympy.Expr]] = {}
        pairs = product([(1, 1), *prices], named.items())
        # A tax's revenue is the flow that it is levied on times a rate, so the flow goes first.
        ranked = sorted(pairs, key=lambda x: len(x[1][1].free_symbols & self.family.ranges.keys()))
        for (price, level), (name, value) in ranked:
            found.setdefault(self._size(level * value), (level * value, price * name))
        return found

    def _solve(self, zeros: list[Polynomial]) -> None:
        ring, can_scale = self.ring, True
        while True:
            zeros = [self.region.core(each) for each in zeros if len(each)]
            if any(not ring.degrees(each) for each in zeros):
                raise OutOfReach("the model's equations have no interior solution")
            best = min(self._pivots(zeros), key=lambda each: each[0], default=None)
            if can_scale and (best is None or best[0][0] > 1) and self._scaled(zeros):
                can_scale = False
            elif best:
                _, place, symbol, value = best
                del zeros[place]
                zeros = [ring.replaced(each, symbol, value) for each in zeros]
                self.values = {k: v.replaced(symbol, value) for k, v in self.values.items()}
                self.region = self.region.without(symbol, value)
            else:
                break
        for each in zeros:
            self.region = self.region.given(Ratio(ring, each, ring.one), ALLOWED["=="])

    def _pivots(
        self, zeros: list[Polynomial]
    ) -> Iterator[tuple[tuple[int, ...], int, sympy.Symbol, Ratio]]:
        """Ways to solve one equation. Best is a total, which is positive if its parts are."""
        degrees = list(map(self.ring.degrees, zeros))
        for place, zero in enumerate(zeros):
            for symbol in degrees[place]:
                value = self.region.solved(zero, symbol)
                if value is None or (symbol in self.region.ranges and not symbol.is_positive):
                    continue
                is_total = self.region.signs(value.top) == POSITIVE
                if symbol in self.region.ranges:
                    rank = 4
                else:
                    rank = 0 if not symbol.is_positive else 1 if is_total else 3
                uses = sum(symbol in each for each in degrees)
                if rank < 4 or is_total:
                    cost = (rank, len(value.bottom), (uses - 1) * (len(zero) - 2), len(zero))
                    yield cost, place, symbol, value

    def _scaled(self, zeros: list[Polynomial]) -> bool:
        """An equation such as `flows = 100` only fixes the unit, so the flows may be in any."""
        ring = self.ring
        flows = [each for each in self.meanings if each not in self.family.meanings]
        places = [ring.places[each] for each in flows]

        def by_degree(polynomial: Polynomial) -> dict[int, Polynomial]:
            groups: dict[int, dict[tuple[int, ...], int]] = {}
            for powers, number in ring.terms(polynomial):
                groups.setdefault(sum(powers[at] for at in places), {})[powers] = number
            return {degree: ring.of_terms(each) for degree, each in groups.items()}

        def scaled(polynomial: Polynomial) -> Ratio:
            parts = by_degree(polynomial).items()
            return sum(
                (unit**k * Ratio(ring, x, ring.one) for k, x in parts), ring.ratio(sympy.S.Zero)
            )

        for place, zero in enumerate(zeros):
            parts = by_degree(zero)
            if len(parts) == 2 and max(parts) - min(parts) == 1:
                low, high = parts[min(parts)], parts[max(parts)]
                if {self.region.signs(-low), self.region.signs(high)} in (
                    {POSITIVE},
                    {ALLOWED["<"]},
                ):
                    unit = Ratio.cancelled(ring, -low, high)
                    zeros[:] = [scaled(x).top for at, x in enumerate(zeros) if at != place]
                    self.values = {
                        k: scaled(v.top) * scaled(v.bottom) ** -1 for k, v in self.values.items()
                    }
                    known: list[Known] = self.region.known
                    self.region = Region(ring, self.region.ranges)
                    for each in known:
                        self.region = self.region.given(scaled(each.polynomial), each.signs)
                    return True
        return False
