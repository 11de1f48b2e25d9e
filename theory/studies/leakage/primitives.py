"""The signs that the paper argues for in words, derived from premises on supply and demand."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

import sympy

from ...inquiry import Inquiry
from ...premises import Premise
from ...rules import Found
from . import notation as n
from . import slopes as k
from .notation import BLOC, DIRTY, REGIONS
from .premises import emitted
from .slopes import moved

CAP, LINEAR = "the cap", "utility is linear in x"
INDEPENDENT = "y and z are independent in the bloc"
NOT_COMPLEMENTS = "y and z are not complements in region 3"
CAPPED_OBA = "free permits are not above emissions"
SYMMETRY = "producers react symmetrically"
PRICE_FALLS, OUTPUT_FALLS = "the price of y falls", "region 1's output falls"
SEVEN = "(7) region 3's emissions fall"
# Far more than any question takes, so that a busy machine does not change an answer.
TIME_LIMIT = 30


class _Step(NamedTuple):
    """How a claim is proved: as the sign of a `formula` that is right where `also` holds."""

    formula: sympy.Expr
    given: tuple[Premise, ...]
    also: tuple[Premise, ...]


def primitives() -> list[Premise]:
    """Several relations may share a name. The first four restate the paper's concave utility and
    convex costs."""
    sectors = [(good, j) for good in DIRTY for j in REGIONS]
    concave = [k.DEMAND["y", j] * k.DEMAND["z", j] > k.CROSS[j] ** 2 for j in REGIONS]
    named = {
        "supply slopes up": [k.SUPPLY[each] > 0 for each in sectors],
        "a dearer permit cuts emissions": [k.ABATEMENT[g, j] > 0 for g in DIRTY for j in BLOC],
        "demand slopes down": [k.DEMAND[each] > 0 for each in sectors],
        "own prices outweigh cross prices": concave,
        "more output means more emissions": [k.INTENSITY[each] > 0 for each in sectors],
        CAPPED_OBA: [sympy.Le(k.FREE_PERMITS, k.INTENSITY["y", j]) for j in BLOC],
        LINEAR: [sympy.Eq(moved(n.price("x")), 0)],
        INDEPENDENT: [sympy.Eq(k.CROSS[j], 0) for j in BLOC],
        NOT_COMPLEMENTS: [k.CROSS[3] >= 0],
        SYMMETRY: [sympy.Eq(moved(emitted(1)), moved(emitted(2)))],
    }
    return [Premise(each, name) for name, relations in named.items() for each in relations]


def falling() -> dict[str, sympy.Expr]:
    """What the paper says that the tax lowers."""
    return {
        PRICE_FALLS: n.price("y"),
        "the tax cuts consumption": n.consumption("y", 1),
        "the bloc's output falls": n.output("y", 1) + n.output("y", 2),
        OUTPUT_FALLS: n.output("y", 1),
        "region 3's output falls": n.output("y", 3),
        SEVEN: emitted(3),
    }


class Argument:
    """What follows from the `kept` premises: first in each region, then in the two markets.

    z3 takes seconds over all the slopes at once, and a tenth of one over each of these steps. Each
    builds on those before it, so the argument ends where a step that the rest need fails.
    """

    def __init__(self, kept: Iterable[Premise]) -> None:
        self.kept = list(kept)
        self.steps: dict[Premise, _Step] = {}
        self._restated: dict[Premise, list[Premise]] = {}
        self._vanishing: list[Premise] = []
        # The formulas in slopes are those of this model.
        self._model = [*self._named(CAP), *self._named(LINEAR)]
        if len(self._model) < 2:
            return
        *needed, _ = (self._in_region(each) for each in _regional_claims())
        self._vanishing = [each for each in self.steps if each.allowed == {0}]
        for name, quantity in falling().items() if all(needed) else ():
            if not self._in_markets(name, quantity) and name == PRICE_FALLS:
                break

    @property
    def established(self) -> list[Premise]:
        """The kept premises, and every claim that follows from them."""
        return [*self.kept, *self.steps]

    @property
    def zero(self) -> frozenset[sympy.Expr]:
        """The net slopes that are shown to be 0."""
        return frozenset(each.gap for each in self._vanishing)

    def about(self, *formulas: sympy.Expr) -> list[Premise]:
        """What is established of the symbols in these formulas alone."""
        symbols = sympy.Tuple(*formulas).free_symbols
        return [each for each in self.established if each.gap.free_symbols <= symbols]

    def grounds(self, premises: Iterable[Premise]) -> tuple[Premise, ...]:
        """The kept premises behind some of what is established: the fewest at each step."""
        found: set[Premise] = set()
        for each in premises:
            if step := self.steps.get(each):
                found.update(self.grounds([*fewest(step.formula, step.given), *step.also]))
            found.update(self._restated.get(each, [each]))
        return tuple(each for each in self.kept if each in found)

    def in_slopes(self, expression: sympy.Expr) -> sympy.Expr:
        """With each change replaced by its formula."""
        return k.in_slopes(expression, self.zero)

    def _named(self, name: str) -> list[Premise]:
        return [each for each in self.kept if each.name == name]

    def _in_region(self, claim: Premise) -> bool:
        formula = claim.gap.xreplace(k.net_slopes())
        return self._proves(claim, formula, self.about(formula), [])

    def _in_markets(self, name: str, quantity: sympy.Expr) -> bool:
        formula, also, extra = k.at_given_prices(quantity), self._model, []
        if formula.has(k.PERMIT) or name == PRICE_FALLS:
            formula, also = self.in_slopes(formula), [*also, *self._vanishing]
        # Only this step needs symmetry, which would slow the others.
        for each in self._named(SYMMETRY) if name == OUTPUT_FALLS else ():
            extra.append(Premise(sympy.Eq(sympy.numer(self.in_slopes(each.gap)), 0), each.name))
            self._restated[extra[-1]] = [each]
        given = [*self.about(formula, *(each.gap for each in extra)), *extra]
        return self._proves(Premise(moved(quantity) < 0, name), formula, given, also)

    def _proves(
        self, claim: Premise, formula: sympy.Expr, given: list[Premise], also: list[Premise]
    ) -> bool:
        if follows := possible(formula, tuple(given)).signs <= claim.allowed:
            self.steps[claim] = _Step(formula, tuple(given), tuple(also))
        return follows


@lru_cache(maxsize=64)
def argued(kept: tuple[Premise, ...]) -> Argument:
    return Argument(kept)


@lru_cache(maxsize=1024)
def possible(formula: sympy.Expr, given: tuple[Premise, ...]) -> Found:
    return Inquiry(given, TIME_LIMIT).signs(formula)


@lru_cache(maxsize=1024)
def fewest(formula: sympy.Expr, given: tuple[Premise, ...]) -> list[Premise]:
    return Inquiry(given, TIME_LIMIT).because(formula, possible(formula, given))


def _regional_claims() -> Iterator[Premise]:
    for j in REGIONS:
        yield Premise(k.NET_DEMAND[j] > 0, f"region {j} buys less y when it is dearer")
    for j in BLOC:
        yield Premise(k.PERMIT_DEMAND[j] > 0, f"region {j}'s z emits less when permits are dearer")
        yield Premise(sympy.Eq(k.LINK[j], 0), f"region {j}'s demand for y ignores the permit price")
    yield Premise(k.LEAKAGE > 0, "region 3 emits more when y is dearer")
