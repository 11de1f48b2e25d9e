"""Finding an equilibrium: Newton's method first, and slower but surer methods when it fails."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple, TypeAlias

import numpy as np

from ...common.errors import InputError, NoEquilibrium
from ..language.settings import Settings, assign, family_of, frozen, general_first
from ..solver.attempts import given_up
from ..solver.central_path import central_path
from ..solver.first_attempts import first_attempts
from ..solver.homotopy import proximal
from ..solver.interior import interior
from ..solver.linear import LinearSolver
from ..solver.newton import Attempt, newton
from ..solver.pivoting import pivot
from ..solver.problem import Point
from .failures import explain_failure, out_of_bounds, walras_failure
from .instance import WALRAS_ALLOWANCE, Instance
from .leaks import leak, with_its_hold
from .ratios import in_ratios
from .structure import check_benchmark, check_ends, check_structure
from .system import System
from .way import Way


class Found(NamedTuple):
    """An equilibrium, as the solver's point and as the levels of the model's own variables."""

    instance: Instance
    point: Point
    levels: np.ndarray
    iterations: int


class Nearby(Found):
    """A start from which only Newton's method is tried, for a caller who can step back."""


Start: TypeAlias = Found | Settings | None


def find_equilibrium(system: System, settings: Settings, start: Start, tolerance: float) -> Found:
    return equilibrium_of(Instance(system, system.values(settings)), start, tolerance)


def equilibrium_of(
    instance: Instance, start: Start, tolerance: float, linear: LinearSolver | None = None
) -> Found:
    """A run of similar solves may share `linear`, and so its preconditioner, for the first try."""
    if not 0 < tolerance < 1e-2:
        raise InputError(f"A tolerance of {tolerance} is not allowed. Try 1e-10, the default.")
    system = instance.system
    if not system.is_sound:
        check_ends(instance)
        check_benchmark(system)
    failures: list[Attempt] = []
    found = _judged(instance, _attempts(instance, start, tolerance, linear), tolerance, failures)
    if isinstance(found, Found):
        return found
    if not system.is_sound:
        check_structure(instance, None)
    probe = None if isinstance(start, Nearby) else partial(_probe, instance, tolerance)
    if found:
        raise found
    nearest = min(failures, key=lambda attempt: attempt.residual).point
    raise with_its_hold(explain_failure(instance, failures, probe), instance, nearest)


def _judged(
    instance: Instance, attempts: Iterator[Attempt], tolerance: float, failures: list[Attempt]
) -> Found | NoEquilibrium | None:
    """The first equilibrium, or else the flaw in a point that seemed one. Adds to `failures`."""
    system, flaw, work = instance.system, None, 0
    for attempt in attempts:
        work += attempt.iterations
        if not attempt.converged:
            failures.append(attempt)
            continue
        if instance.has_collapsed(attempt.point):
            failures.append(given_up(instance, instance.scaled(instance.levels), 0))
            continue
        point = instance.rescaled(attempt.point)
        if instance.walras_gap(point) > WALRAS_ALLOWANCE * tolerance:
            flaw = leak(instance, point) or walras_failure(instance, point)
            # Far out, the numeraire's own price may be heading for 0. Nearby, money leaks.
            if np.abs(point.x).max(initial=0) < 10:
                break
        elif (flaw := out_of_bounds(instance, point)) is None:
            if not system.is_sound:
                check_structure(instance, point)
                # A hold may stand in for a numeraire that the next solve lacks.
                system.is_sound = not instance.holds
            return Found(instance, point, frozen(instance.unscaled(point.x)), work)
    return flaw


def _attempts(
    instance: Instance, start: Start, tolerance: float, linear: LinearSolver | None
) -> Iterator[Attempt]:
    system, ways = instance.system, []
    if start is not None:
        guess = _levels_from(instance, start)
        if isinstance(start, Nearby):
            yield newton(instance, instance.scaled(guess), tolerance)
            return
        if (yield from first_attempts(instance, instance.scaled(guess), tolerance, linear)):
            return
        if isinstance(start, Found) and start.instance.system is system:
            ways.append(Way(instance, start.instance.values, guess, tolerance))
            yield from islice(ways[-1].steps, 1)
    x = instance.scaled(instance.levels)
    if (yield from first_attempts(instance, x, tolerance, linear if start is None else None)):
        return
    if way := (yield from _from_the_benchmark(instance, tolerance)):
        ways.append(way)
        yield from islice(way.steps, 1)
    # A path that is slow is most often creeping into a corner, which the interior one reaches soon.
    instance.rescaled(instance.evaluate(x))
    yield interior(instance, x, tolerance)
    for way in ways:
        yield from way.steps
    yield from in_ratios(instance, x, tolerance)
    for method in (proximal, pivot, central_path):
        instance.rescaled(instance.evaluate(x))
        yield method(instance, x, tolerance)
    if ways:
        yield from ways[-1].inside()


def _from_the_benchmark(
    instance: Instance, tolerance: float
) -> Generator[Attempt, None, Way | None]:
    benchmark = Instance(instance.system, instance.system.at_benchmark)
    settled = newton(benchmark, benchmark.scaled(benchmark.levels), tolerance)
    yield given_up(instance, instance.scaled(instance.levels), settled.iterations)
    if not settled.converged:
        return None
    return Way(instance, benchmark.values, benchmark.unscaled(settled.point.x), tolerance)


def _probe(
    failed: Instance, tolerance: float, changes: Settings, guess: np.ndarray
) -> np.ndarray | None:
    """The levels of an equilibrium with these changes, if a short search finds one."""

    def attempts(instance: Instance) -> Iterator[Attempt]:
        yield newton(instance, instance.scaled(guess), tolerance, most_steps=12)
        if way := (yield from _from_the_benchmark(instance, tolerance)):
            yield from way.inside()

    try:
        instance = Instance(failed.system, failed.system.values(changes, failed.values))
        found = _judged(instance, attempts(instance), tolerance, [])
    except InputError:
        return None
    return found.levels if isinstance(found, Found) else None


def _levels_from(instance: Instance, start: Start) -> np.ndarray:
    levels, columns = instance.levels.copy(), instance.system.columns
    if isinstance(start, Found):
        for name, known in start.instance.by_family(start.levels).items():
            if columns.shapes.get(name) == known.shape:
                columns.part(levels, name)[...] = known
    elif start:
        for key in general_first(start):
            name = family_of(key, columns.slices, "variable")
            assign(columns.part(levels, name), key, columns.indices[name], start[key])
    return levels
