"""Exact sums of products of powers, whose exponents may be symbols.

sympy would expand nests within nests, and cannot be stopped in time. Here a sum that is multiplied
becomes an *atom*, once its common factor is taken out. So a nest of rescaled prices is the same
atom as before, times the scale, and only what differs between two expressions is ever expanded.

Each atom also has values at some random points. They suggest what to try, and prove nothing.
"""

from __future__ import annotations

import math
import time
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
import sympy

from . import exponents
from .exponents import Exponent, Quotient, plus

Monomial: TypeAlias = tuple[tuple[int, Exponent], ...]
Poly: TypeAlias = dict[Monomial, Fraction]

UNKNOWN, NON_NEGATIVE, POSITIVE = range(3)
ONE: Poly = {(): Fraction(1)}
_MOST_TERMS = 20_000
_FEW_TERMS = 12
_HIGHEST_POWER = 200


class NoProof(Exception):
    """Says where an attempt at a proof stopped."""


class OutOfTime(Exception):
    """The time limit has passed."""


@dataclass
class Atom:
    """A symbol, a function's value, or a name for the sum of its `parts`.

    Its values at the points are kept in `logs` and `directions`, since high powers would overflow.
    """

    logs: np.ndarray
    directions: np.ndarray
    sign: int = UNKNOWN
    parts: Poly | None = None


def constant(number: Any) -> Poly:
    if isinstance(number, sympy.Rational):
        number = Fraction(number.p, number.q)
    return {(): Fraction(number)} if number else {}


def as_number(poly: Poly) -> Fraction | None:
    return poly.get((), Fraction(0)) if poly.keys() <= {()} else None


def added(polys: Iterable[Poly]) -> Poly:
    whole: Poly = {}
    for poly in polys:
        for monomial, coefficient in poly.items():
            whole[monomial] = whole[monomial] + coefficient if monomial in whole else coefficient
    return {monomial: each for monomial, each in whole.items() if each}


def scaled(poly: Poly, number: Any) -> Poly:
    return {monomial: each * number for monomial, each in poly.items()} if number else {}


def minus(left: Poly, right: Poly) -> Poly:
    return added([left, scaled(right, -1)])


class Algebra:
    def __init__(self, points: int, parameters: int, deadline: float) -> None:
        self.points, self.deadline = points, deadline
        self._symbols = exponents.symbols(parameters)
        self.atoms: list[Atom] = []
        self._named: dict[Hashable, int] = {}
        self._sums: dict[str, list[int]] = defaultdict(list)
        self._factored: dict[Hashable, Poly] = {}
        self._primes: dict[int, int] = {}
        self._in_exponents: dict[tuple[int, Exponent], Quotient] = {}
        self._exponent_values: list[np.ndarray] = []
        self._levels: dict[Exponent, np.ndarray] = {}
        self._is_evaluated = True
        # Whether a power or a log has been taken of what is not known to be positive.
        self.has_assumed = False

    def keep_time(self) -> None:
        if time.monotonic() > self.deadline:
            raise OutOfTime

    def atom(self, name: Hashable, values: Any, sign: int = UNKNOWN) -> Poly:
        if name not in self._named:
            self._named[name] = len(self.atoms)
            values = np.broadcast_to(values, self.points).astype(float)
            self.atoms.append(Atom(_logs(values), np.sign(values), sign))
        return _alone(self._named[name])

    def function(self, name: str, arguments: list[Poly], values: Any, sign: int = UNKNOWN) -> Poly:
        """A function of which nothing is known but that equal arguments give equal values."""
        return self.atom(
            (name, *(tuple(self.factored(x).items()) for x in arguments)), values, sign
        )

    def values(self, poly: Poly) -> np.ndarray:
        terms, logs = self._terms(poly)
        return terms.sum(axis=0) * np.exp(logs)

    def size(self, poly: Poly) -> np.ndarray:
        terms, logs = self._terms(poly)
        return np.abs(terms).sum(axis=0) * np.exp(logs)

    def sign(self, poly: Poly) -> int:
        signs = [
            min((self._sign_of(*each) for each in monomial), default=POSITIVE) * (coefficient > 0)
            for monomial, coefficient in poly.items()
        ]
        return UNKNOWN if UNKNOWN in signs else max(signs, default=NON_NEGATIVE)

    def assume_positive(self, poly: Poly) -> None:
        """Factors that hold no unknown, such as 1 + t, are each taken to be positive too. Where
        all the others but one are known not to be negative, so is that one."""
        for monomial, coefficient in self.factored(poly).items():
            for each in (self.atoms[a] for a, e in monomial if self._sign_of(a, e) == UNKNOWN):
                if np.ptp(each.logs) == 0 and each.directions[0] > 0:
                    each.sign = POSITIVE
            unknown = [each for each in monomial if self._sign_of(*each) == UNKNOWN]
            if coefficient > 0 and len(unknown) <= 1:
                for atom, exponent in monomial:
                    if self.atoms[atom].sign or (atom, exponent) in unknown:
                        self.atoms[atom].sign = POSITIVE

    @contextmanager
    def perhaps(self) -> Iterator[None]:
        """For a branch that may not be taken, whose powers so need have no value."""
        before, self._is_evaluated = self._is_evaluated, False
        try:
            yield
        finally:
            self._is_evaluated = before

    def times(self, left: Poly, right: Poly) -> Poly:
        if as_number(left) is None and as_number(right) is None:
            left, right = self.factored(left), self.factored(right)
        return self.multiplied_out(left, right)

    def over(self, above: Poly, below: Poly) -> Poly:
        return self.times(above, self.power(below, constant(-1)))

    def multiplied_out(self, left: Poly, right: Poly) -> Poly:
        self.keep_time()
        if len(left) * len(right) > _MOST_TERMS:
            raise NoProof("the conditions are too long to multiply out")
        return added(self._term([*m, *n], c * d) for m, c in left.items() for n, d in right.items())

    def power(self, base: Poly, exponent: Poly) -> Poly:
        """Unless the exponent is whole, the base is taken to be positive.

        A power of 0 is 0, as a term is that holds an element which the model leaves out.
        """
        raised = self._as_exponent(exponent)
        if raised in (0, 1):
            return base if raised else ONE
        if not (base := self.factored(base)):
            return {}
        ((monomial, coefficient),) = base.items()
        if isinstance(raised, int):
            if abs(raised) > _HIGHEST_POWER:
                raise NoProof(f"a power of {raised} is too high to work with exactly")
            return self._term(
                [(a, exponents.times(e, raised)) for a, e in monomial], coefficient**raised
            )
        self._needs_positive(base)
        factors = self._magnitudes(monomial, coefficient)
        return self._term(
            [(atom, exponents.times(each, raised)) for atom, each in factors], Fraction(1)
        )

    def log(self, poly: Poly) -> Poly:
        self._needs_positive(poly)
        terms = []
        for monomial, coefficient in self.factored(poly).items():
            for atom, exponent in self._magnitudes(monomial, coefficient):
                inner, outer = (exponent, 1) if isinstance(exponent, Quotient) else (1, exponent)
                part: Poly = {((atom, inner),): Fraction(1)}
                terms.append(scaled(self.function("log", [part], np.log(self.values(part))), outer))
        return added(terms)

    def factored(self, poly: Poly) -> Poly:
        """The same value as one term, or none."""
        if len(poly) < 2:
            return poly
        key = frozenset(poly.items())
        if key not in self._factored:
            common = self._common_factor(poly)
            rest = self._as_one_term(self.multiplied_out(poly, {_inverse(common): Fraction(1)}))
            self._factored[key] = self.multiplied_out(rest, {common: Fraction(1)})
        return self._factored[key]

    def is_zero(self, poly: Poly) -> bool:
        """True only if it is 0 identically. Sums are opened from the outside in."""
        if not self._looks_zero(poly):
            return False
        pending = [poly]
        while pending:
            if not (poly := pending.pop()):
                continue
            sums = [atom for monomial in poly for atom, _ in monomial if self.atoms[atom].parts]
            if not sums or len(poly) > _MOST_TERMS:
                return False
            pending += self._without(poly, max(sums))
        return True

    def _needs_positive(self, poly: Poly) -> None:
        self.has_assumed |= self.sign(poly) != POSITIVE
        if self._is_evaluated:
            self.assume_positive(poly)

    def _without(self, poly: Poly, atom: int) -> Iterator[Poly]:
        """Expressions free of a sum's atom, such that the poly is 0 if they all are."""
        powers: dict[Exponent, Poly] = defaultdict(dict)
        for monomial, coefficient in poly.items():
            rest = tuple(each for each in monomial if each[0] != atom)
            powers[dict(monomial).get(atom, 0)][rest] = coefficient
        while powers:
            first = exponents.times(next(iter(powers)), -1)
            steps = {each: plus(each, first) for each in powers}
            alike = {k: powers.pop(each) for each, k in steps.items() if isinstance(k, int)}
            parts = self.atoms[atom].parts or {}
            # Clearing a denominator lengthens every other term, so first try to divide it out.
            while len(alike) > 1 and (found := self._divided(alike[min(alike)], atom)):
                lowest = min(alike)
                del alike[lowest]
                alike[lowest + 1] = added([alike.get(lowest + 1, {}), found[0]])
                yield found[1]
            whole: Poly = {}
            for step in range(max(alike), min(alike) - 1, -1):
                whole = added([self.multiplied_out(whole, parts), alike.get(step, {})])
            yield whole

    def _divided(self, poly: Poly, atom: int) -> tuple[Poly, Poly] | None:
        """A quotient by a sum, and a remainder that looks like 0."""
        parts = self.atoms[atom].parts or {}
        for quotient in self._quotients(poly, parts):
            if self._looks_zero(minus(poly, self.multiplied_out(quotient, _alone(atom)))):
                return quotient, minus(poly, self.multiplied_out(quotient, parts))
        return None

    def _quotients(self, poly: Poly, parts: Poly) -> Iterator[Poly]:
        """If one part alone holds some power, the terms with that power are its multiple."""
        yield {}
        counts = Counter(factor for monomial in parts for factor in monomial)
        marks = [
            (atom, power, {_inverse(monomial): 1 / coefficient})
            for monomial, coefficient in parts.items()
            for atom, power in monomial
            if counts[atom, power] == 1 and atom not in self._primes
        ]
        for atom, power, inverse in marks[:_FEW_TERMS]:
            less = exponents.times(power, -1)
            gaps = {monomial: plus(dict(monomial).get(atom, 0), less) for monomial in poly}
            exactly = {m: poly[m] for m, gap in gaps.items() if gap == 0}
            nearly = {m: poly[m] for m, gap in gaps.items() if isinstance(gap, int)}
            for terms in (exactly, nearly)[: 1 + (nearly != exactly)]:
                yield self.multiplied_out(terms, inverse)

    def _looks_zero(self, poly: Poly) -> bool:
        return not (np.abs(self._terms(poly)[0].sum(axis=0)) > 1e-8).any()

    def _common_factor(self, poly: Poly) -> Monomial:
        """Each atom's most usual exponent, which a rescaling of all terms shifts with them."""
        found: dict[int, Counter[Exponent]] = defaultdict(Counter)
        for monomial in poly:
            for atom, exponent in monomial:
                found[atom][exponent] += 1
        common = []
        for atom, counts in sorted(found.items()):
            counts[0] = len(poly) - counts.total()
            usual = min(counts, key=lambda each: (-counts[each], self._level(each)[0]))
            common += [(atom, usual)] * (usual != 0)
        return tuple(common)

    def _as_one_term(self, poly: Poly) -> Poly:
        if len(poly) < 2 or self.is_zero(poly):
            return poly if len(poly) == 1 else {}
        if len(shorter := min(self._openings(poly), key=len, default=poly)) < len(poly):
            return self.factored(shorter)
        first = self._terms(dict.fromkeys(poly, Fraction(1)))[0][:, 0]
        unit = abs(list(poly.values())[int(np.argmax(np.abs(first)))])
        terms, logs = self._terms(scaled(poly, 1 / unit))
        whole = terms.sum(axis=0)
        side = -1 if whole[0] < 0 else 1
        unit, logs = unit * side, logs + _logs(whole)
        parts, alike = scaled(poly, 1 / unit), self._sums[f"{logs[0]:.7f}"]
        for atom in alike:
            if self.is_zero(minus(self.atoms[atom].parts or {}, parts)):
                return {((atom, 1),): unit}
        alike.append(len(self.atoms))
        self.atoms.append(Atom(logs, side * np.sign(whole), self.sign(parts), parts))
        return {((alike[-1], 1),): unit}

    def _openings(self, poly: Poly) -> Iterator[Poly]:
        """A short sum with one inner sum multiplied out, as in (1 + t) − t."""
        inner = {a for monomial in poly for a, each in monomial if each == 1}
        for atom in sorted(inner) if len(poly) <= _FEW_TERMS else ():
            if (parts := self.atoms[atom].parts) and len(parts) <= _FEW_TERMS:
                yield added(
                    self.multiplied_out(parts, {tuple(x for x in m if x[0] != atom): c})
                    if (atom, 1) in m
                    else {m: c}
                    for m, c in poly.items()
                )

    def _term(self, factors: Iterable[tuple[int, Exponent]], coefficient: Fraction) -> Poly:
        powers: dict[int, Exponent] = {}
        for atom, exponent in factors:
            powers[atom] = plus(powers[atom], exponent) if atom in powers else exponent
        for atom in powers.keys() & self._primes.keys():
            if (
                not isinstance(power := powers[atom], Quotient)
                and abs(float(power)) <= _HIGHEST_POWER
            ):
                coefficient *= Fraction(self._primes[atom]) ** math.floor(power)
                powers[atom] = plus(power, -math.floor(power))
        return {tuple(sorted(each for each in powers.items() if each[1] != 0)): coefficient}

    def _magnitudes(self, monomial: Monomial, number: Fraction) -> list[tuple[int, Exponent]]:
        """A term's absolute value, as powers of atoms that are not negative."""
        factors = []
        for atom, exponent in monomial:
            if not self.atoms[atom].sign:
                self.atom(("abs", atom), np.exp(self.atoms[atom].logs), NON_NEGATIVE)
                atom = self._named["abs", atom]
            factors.append((atom, exponent))
        for whole, side in ((abs(number.numerator), 1), (number.denominator, -1)):
            for prime, count in _small_factors(whole).items():
                self.atom(prime, float(prime), POSITIVE)
                atom = self._named[prime]
                self.atoms[atom].parts, self._primes[atom] = constant(prime), prime
                factors.append((atom, side * count))
        return factors

    def _sign_of(self, atom: int, exponent: Exponent) -> int:
        is_square = isinstance(exponent, int) and exponent % 2 == 0
        return self.atoms[atom].sign or (NON_NEGATIVE if is_square else UNKNOWN)

    def _as_exponent(self, poly: Poly) -> Exponent:
        whole: Exponent = 0
        for monomial, coefficient in poly.items():
            term: Exponent = coefficient
            for atom, power in monomial:
                parts = self.atoms[atom].parts
                if not isinstance(power, int):
                    factor, power = self._symbol(atom, power), 1
                elif parts and len(parts) <= _FEW_TERMS:
                    factor = self._as_exponent(parts)
                else:
                    factor = self._symbol(atom, 1)
                for _ in range(abs(power)):
                    term = exponents.times(term, factor if power > 0 else exponents.inverse(factor))
            whole = plus(whole, term)
        return whole

    def _symbol(self, *factor: Any) -> Exponent:
        if factor not in self._in_exponents:
            if len(self._in_exponents) == len(self._symbols):
                raise NoProof(f"exponents hold more than {len(self._symbols)} symbols")
            self._in_exponents[factor] = self._symbols[len(self._in_exponents)]
            self._exponent_values.append(self.values({(factor,): Fraction(1)}))
        return self._in_exponents[factor]

    def _level(self, exponent: Exponent) -> np.ndarray:
        if exponent not in self._levels:
            self._levels[exponent] = np.atleast_1d(exponents.level(exponent, self._exponent_values))
        return self._levels[exponent]

    def _terms(self, poly: Poly) -> tuple[np.ndarray, np.ndarray]:
        """Each term's values over those of the largest, and the logs of those."""
        logs, directions = np.zeros((len(poly), self.points)), np.ones((len(poly), self.points))
        for row, (monomial, coefficient) in enumerate(poly.items()):
            logs[row] = math.log(abs(coefficient.numerator)) - math.log(coefficient.denominator)
            directions[row] = 1 if coefficient > 0 else -1
            for atom, exponent in monomial:
                logs[row] += self.atoms[atom].logs * self._level(exponent)
                if isinstance(exponent, int) and exponent % 2:
                    directions[row] *= self.atoms[atom].directions
        largest = logs.max(axis=0) if poly else np.zeros(self.points)
        return directions * np.exp(logs - largest), largest


def _alone(atom: int) -> Poly:
    return {((atom, 1),): Fraction(1)}


def _inverse(monomial: Monomial) -> Monomial:
    return tuple((atom, exponents.times(power, -1)) for atom, power in monomial)


def _logs(values: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(np.abs(values), 1e-300))


@lru_cache(maxsize=1024)
def _small_factors(whole: int) -> dict[int, int]:
    """What is left over after the small primes is kept in one piece."""
    found = sympy.factorint(whole, limit=1000, use_rho=False, use_pm1=False, use_ecm=False)
    return {int(factor): int(count) for factor, count in found.items()}
