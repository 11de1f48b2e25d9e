"""A proposition's economy with concrete functions, solved at random numbers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from numbers import Real
from typing import Any

import numpy as np
import sympy

from ....common.errors import InputError, NoEquilibrium
from ....common.kinds import is_function
from ....theory.premises import Premise, exact
from ....theory.stated.definite import as_term
from ....theory.stated.minors import Minors
from ....theory.symbols import Smooth, evaluated, variables_of
from ...equilibrium.model import Model, Solution
from ...language.expressions import equal
from ...language.slopes import Slope
from ..claims.statements import margin
from .conditions import Conditions

USUAL_RANGE = (0.5, 2.0)
TOLERANCE, _FLAT = 1e-7, 1e-12
# So many draws may be made for each one that meets the premises.
_ATTEMPTS = 20


@dataclass(frozen=True)
class Trial:
    """The conclusions `held` or `failed` in the economies that met the premises.

    `gap` is the largest between a formula and the solver's own derivative.
    """

    held: int
    failed: int
    unsolved: int
    gap: float | None

    @property
    def passed(self) -> bool:
        return self.held > 0 and not self.failed and (self.gap or 0) <= TOLERANCE

    def __str__(self) -> str:
        tried = self.held + self.failed
        words = (
            f"holds in {self.held} of {tried}" if tried else "no solved economy met the premises"
        )
        words += f"; gap {self.gap:.0e}" if self.gap is not None else ""
        return words + f"; {self.unsolved} unsolved" * bool(self.unsolved)


class Simulation:
    """The solver takes its own derivatives, so they test the formulas."""

    def __init__(
        self,
        conditions: Conditions,
        premises: Sequence[Premise],
        forms: Mapping[Any, Any],
        numbers: Mapping[Any, Any],
    ) -> None:
        # A premise that a slope is 0 is met as `optimal` is, since no draw would happen to meet it.
        named = {each.name: each for each in conditions.symbols}
        flat = (each.gap for each in premises if each.allowed == {0})
        self._flat = {named[x.setting]: x for x in flat if isinstance(x, Slope)} | conditions.flat
        self.conditions, self.model = conditions, Model("The proposition's economy")
        self._forms = {function.head: _form(function, each) for function, each in forms.items()}
        for _, form in self._forms.values():
            if form.has(Smooth):
                raise InputError("A formula in forms= has a function with no form. Write it out.")
        inside = (self._concrete(function) for function in forms)
        symbols = sorted(conditions.symbols | variables_of(sympy.Tuple(*inside)), key=str)
        for stray in numbers.keys() - set(symbols):
            raise InputError(f"numbers= has {stray!r}, which is no symbol of the proposition.")
        self._keys = {each: f"s{place}" for place, each in enumerate(symbols)}
        self._ranges, self._quantities = {}, {}
        tied = {k: v for k, v in numbers.items() if getattr(v, "free_symbols", None)}
        for symbol, formula in tied.items():
            is_drawn = formula.free_symbols <= {*symbols} - {*tied, *conditions.zeros, *self._flat}
            if symbol in conditions.zeros or not is_drawn:
                raise InputError(
                    f"numbers= gives {symbol} as {formula}. A formula can only set a parameter "
                    "from others that are drawn."
                )
        self._tied = {self._keys[k]: v for k, v in tied.items()}
        numbers = {k: v for k, v in numbers.items() if k not in tied}
        for symbol, key in self._keys.items():
            is_solved = symbol in conditions.zeros or symbol in self._flat
            start = 0 if symbol in self._flat and not symbol.is_positive else 1
            low, high = _range(symbol, numbers.get(symbol, start if is_solved else USUAL_RANGE))
            if symbol in conditions.zeros:
                is_positive = bool(symbol.is_positive)
                self._quantities[symbol] = self.model.variable(key, start=low, positive=is_positive)
            else:
                self._quantities[symbol] = self.model.parameter(key, value=low)
                self._ranges[key] = low, high
        for unknown, zero in conditions.zeros.items():
            sides = self._modelled(zero).as_independent(*self._quantities.values(), as_Add=True)
            self.model.equation(f"The condition for {unknown}", equal(sides[1], -sides[0]))
        if not conditions.zeros:
            self.model.equation("A model needs an unknown", equal(self.model.variable("spare"), 1))
        self._gains = list(map(self._modelled, self._flat.values()))

    def trial(
        self, conclusions: Sequence[Premise], premises: Sequence[Premise], draws: int, seed: int
    ) -> Trial:
        claimed, assumed = self._tests(conclusions), self._tests(premises)
        pairs = [list(map(self._modelled, each)) for each in self.conditions.formulas.items()]
        random, gaps = np.random.default_rng(seed), []
        counts: Counter[str] = Counter()
        for _ in range(draws * _ATTEMPTS):
            try:
                solution = self._solved(self._drawn(random))
                if all(test(solution) for test in assumed):
                    holds = all(test(solution) for test in claimed)
                    gaps += [abs(solution[a - b]) / (1 + abs(solution[a])) for a, b in pairs]
                    counts["held" if holds else "failed"] += 1
            except NoEquilibrium:
                counts["unsolved"] += 1
            if max(counts["held"] + counts["failed"], counts["unsolved"]) == draws:
                break
        return Trial(counts["held"], counts["failed"], counts["unsolved"], max(gaps, default=None))

    def _drawn(self, random: np.random.Generator) -> dict[str, float]:
        drawn = {key: random.uniform(*ends) for key, ends in self._ranges.items()}
        values = {symbol: drawn[key] for symbol, key in self._keys.items() if key in drawn}
        values = {k: round(v) if k.is_integer else v for k, v in values.items()}
        tied = {key: evaluated(formula, values) for key, formula in self._tied.items()}
        return {self._keys[symbol]: value for symbol, value in values.items()} | tied

    def _solved(self, settings: Mapping[str, float]) -> Solution:
        solution = self.model.solve(settings)
        keys = [self._keys[each] for each in self._flat]
        if not keys:
            return solution
        from scipy.optimize import root

        @cache
        def at(*levels: float) -> Solution:
            return solution.changed(dict(zip(keys, levels, strict=True)))

        def gains(levels: np.ndarray) -> np.ndarray:
            found = np.array([at(*levels.tolist())[each] for each in self._gains])
            # Only an exact 0 stops the search at once.
            return found * (np.abs(found).max() > _FLAT)

        found = root(gains, [settings[key] for key in keys], tol=1e-13, options={"factor": 1})
        if found.fun.any():
            raise NoEquilibrium("No level of the instruments makes their objectives flat.")
        return at(*found.x.tolist())

    def _tests(self, statements: Iterable[Premise]) -> list[Callable[[Solution], bool]]:
        def test(relation: sympy.Rel) -> Callable[[Solution], bool]:
            is_negated = relation.rel_op == "!="
            kind = sympy.Eq if is_negated else relation.func
            modelled = kind(*map(self._modelled, relation.args), evaluate=False)
            return lambda solution: margin(modelled, solution).holds != is_negated

        return [test(each.relation) for each in statements]

    def _modelled(self, expression: sympy.Expr) -> sympy.Expr:
        keys = {symbol.name: key for symbol, key in self._keys.items()}
        slopes = {
            each: Slope(self._modelled(each.of), keys[each.setting])
            for each in expression.atoms(Slope)
        }
        expression = expression.replace(Minors, lambda *entries: Minors(*entries).doit())
        return self._concrete(exact(expression)).xreplace(self._quantities | slopes)

    def _concrete(self, expression: sympy.Expr) -> sympy.Expr:
        values = {}
        for each in expression.atoms(Smooth):
            if each.head not in self._forms:
                raise InputError(
                    f"A numerical check needs a formula for the function {each.head}. Add it to "
                    "forms=."
                )
            places, form = self._forms[each.head]
            for slot in sorted(each.slots):
                form = _derivative(form, places[slot])
            point = zip(places, map(self._concrete, each.arguments), strict=True)
            values[each] = form.xreplace(dict(point))
        return expression.xreplace(values)


@lru_cache(maxsize=256)
def _derivative(form: sympy.Expr, by: sympy.Dummy) -> sympy.Expr:
    return form.diff(by)


def _form(function: Any, given: Any) -> tuple[list[sympy.Dummy], sympy.Expr]:
    """A formula, and the symbols that stand for the function's arguments in it."""
    if not isinstance(function, Smooth) or function.slots:
        raise InputError(
            f"The keys of forms= come from walras.function, and {function!r} does not."
        )
    places = [sympy.Dummy() for _ in function.arguments]
    if not isinstance(given, sympy.Expr) and is_function(given):
        try:
            return places, as_term(given(*places))
        except TypeError as error:
            raise InputError(
                f"The form of {function.head} must take {len(places)} sympy symbols, and use "
                f"sympy's own functions: {error}."
            ) from None
    if not all(type(each) is sympy.Symbol for each in function.arguments):
        raise InputError(f"Give the form of {function} as a Python function, such as lambda x: -x.")
    return places, as_term(given).xreplace(dict(zip(function.arguments, places, strict=True)))


def _range(symbol: sympy.Symbol, given: Any) -> tuple[float, float]:
    ends = given if isinstance(given, tuple | list) else (given, given)
    if len(ends) != 2 or not all(isinstance(each, Real | sympy.Number) for each in ends):
        raise InputError(f"numbers= gives {symbol} {given!r}. Give a number, or (low, high).")
    if not np.isfinite([float(each) for each in ends]).all():
        raise InputError(f"numbers= gives {symbol} {given!r}. Give finite numbers.")
    if (symbol.is_positive and min(ends) <= 0) or (symbol.is_nonnegative and min(ends) < 0):
        raise InputError(f"numbers= gives {symbol} {given!r}, against its declared sign.")
    return float(min(ends)), float(max(ends))
