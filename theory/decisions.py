"""Asking z3 whether conditions on real numbers can hold together, within a time limit."""

from __future__ import annotations

import contextlib
import threading
import time
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import sympy

from .translation import Translation

# How long z3 may run over its limit before it is left behind.
_GRACE = 0.5
_MOST_MEGABYTES = 2000
_local = threading.local()
# What a search that would not stop is still using, and so must never be freed.
_left_behind: list[Any] = []


class Answer(NamedTuple):
    """`can_hold` is None if z3 could not tell. `values` may be an example, but are not checked."""

    can_hold: bool | None
    values: dict[sympy.Expr, sympy.Expr]


class Decider:
    """Its `translation` words the conditions."""

    def __init__(self, z3: Any, deadline: float) -> None:
        # A context serves one thread, and takes longer to make than most questions to answer.
        if not hasattr(_local, "context"):
            _local.context = z3.Context()
        self.z3, self.deadline, self.is_stuck = z3, deadline, False
        self.translation = Translation(z3, _local.context)

    @classmethod
    def until(cls, deadline: float) -> Decider | None:
        """None where z3 is not installed, as in a browser."""
        try:
            import z3
        except ImportError:
            return None
        return cls(z3, deadline)

    @property
    def is_spent(self) -> bool:
        return self.is_stuck or time.monotonic() >= self.deadline

    def ask(self, conditions: Sequence[Any], share: float, *, values: bool = False) -> Answer:
        """Whether all can hold, in at most this share of the time that is left."""
        end = time.monotonic() + share * (self.deadline - time.monotonic())
        for solver, seconds in self._methods():
            if self.is_stuck or (seconds := min(seconds, end - time.monotonic())) <= 0:
                break
            solver.set(timeout=max(1, int(1000 * seconds)), max_memory=_MOST_MEGABYTES)
            solver.add(*conditions)
            outcome = self._watched(solver, seconds)
            if outcome == self.z3.unsat:
                return Answer(False, {})
            if outcome == self.z3.sat:
                return Answer(True, self._values(solver.model()) if values else {})
        return Answer(None, {})

    def _methods(self) -> Iterator[tuple[Any, float]]:
        """The time that one takes depends by orders of magnitude on the order of the unknowns."""
        z3, context, seconds, seed = self.z3, self.translation.context, 0.2, 0
        while not self.is_stuck:
            complete = z3.Tactic("qfnra-nlsat", context)
            yield (
                (z3.With(complete, seed=seed, shuffle_vars=True) if seed else complete).solver(),
                seconds,
            )
            if not self.is_stuck and seed % 2 == 0:
                yield z3.With(z3.Tactic("smt", context), random_seed=seed).solver(), 2 * seconds
            seconds, seed = 1.3 * seconds, seed + 1

    def _watched(self, solver: Any, seconds: float) -> Any:
        """z3 does not always heed its limit, so it runs on a thread that can be left behind."""
        outcome = [self.z3.unknown]

        def search() -> None:
            with contextlib.suppress(self.z3.Z3Exception):
                outcome[0] = solver.check()

        thread = threading.Thread(target=search, daemon=True)
        thread.start()
        try:
            thread.join(seconds + _GRACE)
        finally:
            if thread.is_alive():
                self.is_stuck = True
                self.translation.context.interrupt()
                _left_behind.append((self, solver))
                del _local.context
        return self.z3.unknown if self.is_stuck else outcome[0]

    def _values(self, model: Any) -> dict[sympy.Expr, sympy.Expr]:
        found = {}
        for symbol, unknown in self.translation.unknowns.items():
            value = model.eval(unknown, model_completion=True)
            if self.z3.is_algebraic_value(value):
                coefficients = [sympy.Rational(each.as_string()) for each in value.poly()]
                polynomial = sympy.Poly(coefficients[::-1], sympy.Dummy())
                found[symbol] = sympy.rootof(polynomial, value.index() - 1, radicals=True)
            else:
                found[symbol] = sympy.Rational(value.as_string())
        return found
