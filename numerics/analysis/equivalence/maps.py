"""Guessing, from numerical solutions, how one policy's prices follow from the other's.

A guess proves nothing. It only says which identity is worth checking.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
import sympy

from ....common.errors import InputError
from ...equilibrium.model import Solution
from ...language.expressions import Quantity, reindex
from .algebra import NoProof
from .policies import Pair, Sample
from .unrolled import element_at, elements_of

_CLOSE = 1e-8
_MOST_RATES = 12
_MOST_ADJUSTING = 2
_MOST_ELEMENTS = 500


class Map(NamedTuple):
    """Each unknown of the target as a formula in the source's, by way of positive `scales`.

    The `idle` unknowns are taken to stay at 0. The `rescaled` ones are multiplied, after that, by
    whatever brings the numeraire back to its value. An `adjusting` one, such as a lump sum, has no
    formula but is solved from a condition.
    """

    formulas: dict[Quantity, sympy.Expr]
    scales: tuple[sympy.Expr, ...]
    idle: frozenset[Quantity]
    rescaled: frozenset[Quantity]
    adjusting: tuple[Quantity, ...]


class _Pool(NamedTuple):
    """Formulas, with a row of values for each: one for each sample."""

    formulas: list[sympy.Expr]
    values: np.ndarray


Guess = tuple[sympy.Expr, sympy.Expr]


class Guesses:
    def __init__(self, pair: Pair, samples: Sequence[Sample]) -> None:
        self.pair, self.samples = pair, samples
        target = samples[0].target
        self.sizes = {
            element_at(target, column): float(target.instance.size[column])
            for column in target.instance.columns
        }

    def maps(self) -> Iterator[Map]:
        """The likeliest first. Where none fits the numbers, NoProof names an unknown."""
        found: list[Map] = []
        doubts = []
        for unit in (None, *self._units()):
            for keep_idle, ways in product((False, True), self._orders()):
                try:
                    each = self._map(ways, keep_idle, unit)
                except NoProof as doubt:
                    doubts.append(doubt)
                    break
                if each not in found:
                    found.append(each)
                    yield each
        if not found:
            raise doubts[0]

    @cached_property
    def rates(self) -> list[sympy.Expr]:
        """The values of the settings in which the policies differ."""
        sample = self.samples[0]
        found: dict[sympy.Expr, None] = {}
        sides = {self.pair.source: sample.source, self.pair.target: sample.target}
        for name in dict.fromkeys(k.partition(".")[0] for side in sides for k in side.settings):
            setting = {s: each for s, each in sides.items() if name in each.instance.values}
            declared = next(iter(setting.values())).model[name] if setting else None
            for element in _elements(declared) if declared is not None else ():
                values = [
                    side.setting(element, each)
                    for side, each in setting.items()
                    if element.family in each.model.parameters or _is_set(each, element)
                ]
                if len(set(values)) > 1 or len(values) == 1:
                    found |= dict.fromkeys([*values, values[-1] - values[0]])
        return [each for each in found if each != 0][:_MOST_RATES]

    def _orders(self) -> list[list[Callable[..., Guess | None]]]:
        return [[self._scaled, self._shifted], [self._shifted, self._scaled]]

    def _map(
        self, ways: list[Callable[..., Guess | None]], keep_idle: bool, unit: np.ndarray | None
    ) -> Map:
        formulas, idle, rescaled = {}, set(), set()
        scales: list[sympy.Expr] = []
        adjusting: list[Quantity] = []
        sizes = {**self.sizes, **({} if unit is None else self._numeraire())}
        for element, size in sizes.items():
            own = element if element.family in self.samples[0].source else sympy.S.Zero
            before, after = self._values(own), self._values(element, in_target=True)
            if unit is not None and (element not in self.sizes or not _close(before, after, size)):
                after = after / unit
                rescaled.add(element)
            if _close(before, after, size):
                formulas[element] = own
                if keep_idle and own != 0 and _close(before, 0, size):
                    idle.add(element)
                continue
            guesses = filter(None, (way(own, before, after, size) for way in ways))
            if (guess := next(guesses, None)) is None:
                adjusting.append(element)
                if len(adjusting) > _MOST_ADJUSTING or unit is not None:
                    raise NoProof(f"{adjusting[0]} moves by no rescaling or wedge that was tried")
                continue
            formulas[element], scale = guess
            scales += [scale] * (scale not in (1, *scales))
        return Map(formulas, tuple(scales), frozenset(idle), frozenset(rescaled), tuple(adjusting))

    def _numeraire(self) -> dict[Quantity, float]:
        target = self.samples[0].target
        column = target.instance.system.closure.numeraire
        return {} if column is None else {element_at(target, column): 1.0}

    def _units(self) -> Iterator[np.ndarray]:
        """A numeraire that the map would move rescales all prices, by one of their own ratios."""
        ratios: list[np.ndarray] = []
        for element in self.sizes if self.samples[0].target.model.unit_of_account else ():
            if element.family in self.samples[0].source and (before := self._values(element)).all():
                ratio = self._values(element, in_target=True) / before
                if (ratio > 0).all() and not any(
                    _close(ratio, x, 1) for x in (np.ones(1), *ratios)
                ):
                    ratios.append(ratio)
        yield from ratios[:3]

    def _scaled(
        self, own: sympy.Expr, before: np.ndarray, after: np.ndarray, size: float
    ) -> Guess | None:
        """A price times factors such as 1 + t; or a tax rate whose own 1 + t is so scaled."""
        formulas, values = self._factors
        both = values[:, None] * values
        for base in (0, 1) if not _close(before, 0, size) else ():
            fits = _fits(both * (base + before), base + after, size) & (both > 0).all(axis=-1)
            for first, second in np.argwhere(fits)[:1]:
                scale = sympy.factor(formulas[first] * formulas[second])
                return (base + own) * scale - base, scale
        return None

    def _shifted(
        self, own: sympy.Expr, before: np.ndarray, after: np.ndarray, size: float
    ) -> Guess | None:
        """A price plus a wedge, or replaced by one: a rate, a quantity, or their product."""
        if _close(after, 0, size):
            return sympy.S.Zero, sympy.S.One
        rates, wedges = self._pool([sympy.S.One, *self.rates]), self._wedges
        both = rates.values[:, None] * wedges.values
        for is_plain, (base, level) in product((True, False), ((own, before), (0, 0))):
            multiples = (after - level)[0] / both[..., 0]
            multiples = np.sign(multiples) if is_plain else np.round(multiples * 120) / 120
            fits = _fits(level + multiples[..., None] * both, after, size)
            fits &= np.abs(multiples) <= np.where(multiples % 1 == 0, 1000, 12)
            for wedge, rate in np.argwhere(fits.T)[:1]:
                multiple = Fraction(multiples[rate, wedge]).limit_denominator(120)
                shift = sympy.Rational(multiple) * rates.formulas[rate] * wedges.formulas[wedge]
                return base + shift, sympy.S.One
        return None

    @cached_property
    def _factors(self) -> _Pool:
        powers = [x for rate in self.rates for x in (1 + rate, 1 - rate, rate) if x != 0]
        return self._pool([sympy.S.One, *powers, *(1 / each for each in powers)])

    @cached_property
    def _wedges(self) -> _Pool:
        formulas, rows = [sympy.S.One], [np.ones(len(self.samples))]
        model = self.samples[0].source.model
        for name in [*model.variables, *model.definitions, *model.parameters]:
            try:
                arrays = [each.source.array(name).ravel() for each in self.samples]
            except InputError:
                continue
            if len(arrays[0]) <= _MOST_ELEMENTS and name not in model.sloped:
                for element, row in zip(_elements(model[name]), np.transpose(arrays), strict=True):
                    for power in (1, -1) if name in model.parameters else (1,):
                        formulas.append(element**power)
                        rows.append(row**power)
        return _Pool(formulas, np.array(rows))

    def _pool(self, formulas: list[sympy.Expr]) -> _Pool:
        return _Pool(formulas, np.array([self._values(each) for each in formulas]))

    def _values(self, formula: sympy.Expr, *, in_target: bool = False) -> np.ndarray:
        values = []
        for sample in self.samples:
            number = formula.xreplace({k: sympy.Float(v) for k, v in sample.numbers.items()})
            solution = sample.target if in_target else sample.source
            try:
                values.append(float(number) if number.is_number else solution[number])
            except (InputError, TypeError):
                values.append(np.nan)
        return np.array(values)


def _elements(family: Quantity) -> Iterator[Quantity]:
    for labels, _ in zip(elements_of(family.domain), range(_MOST_ELEMENTS), strict=False):
        yield reindex(family, labels)


def _is_set(solution: Solution, element: Quantity) -> bool:
    place = tuple(index.positions[str(label)] for index, label in element.renames.items())
    return not np.isnan(solution.instance.values[element.family][place])


def _fits(guesses: np.ndarray, wanted: np.ndarray | float, size: float) -> np.ndarray:
    return (np.abs(guesses - wanted) <= _CLOSE * (np.abs(wanted) + size / 100)).all(axis=-1)


def _close(first: np.ndarray, second: np.ndarray | float, size: float) -> bool:
    return bool(_fits(first, second, size))
