"""Which swaps are at fault, when a closure has no equilibrium or does not determine one."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from scipy import sparse

from ...common.errors import InputError, NoEquilibrium
from ..language.settings import Settings, select
from ..solver.homotopy import continuation
from ..solver.linear import LAST_RESORT_LIMIT
from ..solver.newton import Attempt
from .closure import Closure
from .divisia import origin_of
from .failures import out_of_bounds
from .instance import Instance
from .path_model import DEFINITION, PathModel
from .structure import listed
from .system import System, Values

# What is fixed, and what adjusts.
Swap = tuple[str, str]
# A closure is singular if a change in what it fixes moves what it frees this many times as far.
_SINGULAR, _NOTHING = 1e8, 1e-13
_MOST_TRIED, _MOST_SHOWN = 12, 8


def check_determined(model: PathModel, settings: Settings) -> None:
    """Refuse swaps whose linear equations are singular in the benchmark, as GEMPACK does.

    The solver might else return any one of many equilibria. A very large model is not checked.
    """
    system = model.system
    values = system.values(settings)
    instance = Instance(system, system.at_benchmark | {x: values[x] for x in model.steady})
    if (core := _core(instance)).sum() > LAST_RESORT_LIMIT:
        return
    slopes = instance.jacobian(instance.evaluate(instance.scaled(instance.levels))).approximate(0)
    rows, columns = instance.rows[core], instance.columns[core]
    targets = system.closure.partner[rows]
    is_target = (targets >= 0) & system.closure.held[targets]
    is_freed = np.array([system.columns.family(x) in system.parameters for x in columns.tolist()])
    if found := _singular(slopes[core][:, core], is_target, is_freed):
        fixed, freed = (
            _some(system.columns.key(x) for x in each[mask].tolist())
            for each, mask in zip((targets, columns), found, strict=True)
        )
        faults = [f"nothing that is free can move {fixed} independently"] * bool(fixed)
        faults += [f"nothing that is fixed determines {freed}"] * bool(freed)
        raise InputError(
            f"The swaps conflict, so the closure is singular: {'; and '.join(faults)}. Undo one of "
            "these swaps, or pair what it fixes with something else."
        )


def _some(names: Iterable[str]) -> str:
    every = list(names)
    return listed(every[:_MOST_SHOWN], len(every), ", ")


def _core(instance: Instance) -> np.ndarray:
    """False for the elements of a swapped figure that are not fixed, and so affect nothing."""
    system = instance.system
    is_figure = np.zeros(system.rows.size, bool)
    for name, part in system.rows.slices.items():
        is_figure[part] = name.startswith(DEFINITION)
    rows = instance.rows
    return np.asarray(~is_figure[rows] | (system.closure.partner[rows] != instance.columns))


def _singular(
    matrix: sparse.csr_array, is_target: np.ndarray, is_freed: np.ndarray
) -> tuple[np.ndarray, np.ndarray] | None:
    """The targets that depend on one another, and the freed elements that are not determined."""
    from scipy.sparse.linalg import splu

    # A swap of whole families covers flows that the data lack. Those pair off, and do no harm.
    rows, columns = (abs(matrix).max(axis=n).toarray().ravel() > _NOTHING for n in (1, 0))
    if rows.sum() != columns.sum():
        return ~rows & is_target, ~columns & is_freed
    random = np.random.default_rng(0)
    nudge = sparse.diags_array(random.normal(0, _NOTHING, rows.sum()))
    factors = splu(sparse.csc_array(matrix[rows][:, columns] + nudge))
    left, right = np.zeros((2, len(rows)))
    right[columns] = factors.solve((random.normal(size=len(rows)) * is_target)[rows])
    left[rows] = factors.solve((random.normal(size=len(rows)) * is_freed)[columns], "T")
    left, right = np.abs(left) * is_target, np.abs(right) * is_freed
    if right.max() < _SINGULAR:
        return None
    return left > 1e-4 * left.max(), right > 1e-4 * right.max()


def conflict(model: PathModel, settings: Settings) -> NoEquilibrium | None:
    """If swaps lose the equilibrium on the way to the shock, the fewest that do so together.

    They are found by undoing the others in turn. A very large model is not tried.
    """
    values, swaps = model.system.values(settings), list(model.swaps)
    if _core(Instance(model.system, values)).sum() > LAST_RESORT_LIMIT:
        return None

    def fails(kept: Sequence[Swap]) -> bool:
        return _Trial(model, kept, values).reach() < 1

    if not fails(swaps) or fails([]):
        return None
    kinds: dict[Swap, list[Swap]] = {}
    for fix, free in swaps:
        kinds.setdefault((fix.partition(".")[0], free.partition(".")[0]), []).append((fix, free))
    swaps = _fewest(swaps, kinds.values(), fails)
    if len(swaps) <= _MOST_TRIED:
        swaps = _fewest(
            swaps, (x for x in ([each] for each in swaps) if x not in kinds.values()), fails
        )
    named = _some(f"{fix} (by {free})" for fix, free in swaps)
    cause = "These swaps conflict" if len(swaps) > 1 else "One swap is the cause"
    return NoEquilibrium(
        f"No equilibrium was found in this closure. {cause}: it cannot fix {named} under this "
        f"shock. {_Trial(model, swaps, values).limit()} Undo a swap that is named here, or try a "
        "smaller shock."
    )


def _fewest(
    swaps: list[Swap], groups: Iterable[list[Swap]], fails: Callable[[list[Swap]], bool]
) -> list[Swap]:
    for group in groups:
        if (rest := [each for each in swaps if each not in group]) and fails(rest):
            swaps = rest
    return swaps


class _Trial:
    """The shock in steps from the benchmark, with only some swaps. It needs no new compilation."""

    def __init__(self, model: PathModel, kept: Sequence[Swap], values: Values) -> None:
        self.system: System = copy.copy(model.system)
        fewer, self.values = model.copy(), dict(values)
        fewer.swaps = list(kept)
        system = self.system
        system.closure = Closure(fewer, system.rows, system.columns, system.usual_rows)
        for fix, _ in set(model.swaps) - set(kept):
            if (name := fix.partition(".")[0]) in self.values:
                self.values[name] = self.values[name].copy()
                self.values[name][select(fix, system.columns.indices[name])] = np.nan
        self.origin = origin_of(Instance(system, self.values), model.steady)

    def reach(self) -> float:
        """The share of the shock up to which there is an equilibrium."""
        attempt, reached = self._walk(1)
        return 0 if reached == 1 and out_of_bounds(self._at(1), attempt.point) else reached

    def limit(self) -> str:
        attempt, reached = self._walk(1)
        if reached == 1:
            return str(out_of_bounds(self._at(1), attempt.point))
        near = 0.95 * reached  # At the very limit, steps are too short to repeat.
        if not reached or (found := self._walk(near))[1] < 1:
            return "With no other swap, the equilibrium is lost as soon as the shock starts."
        instance, columns = self._at(near), self.system.columns
        levels = instance.unscaled(found[0].point.x)
        freed = [
            x for x in instance.columns.tolist() if columns.family(x) in self.system.parameters
        ]
        largest = sorted(freed, key=lambda each: -abs(levels[each]))[:3]
        moves = _some(f"{columns.key(x)} reaches {levels[x]:.3g}" for x in largest)
        where = f"at {100 * reached:.2g}% of the shock, just after {moves}"
        return f"With no other swap, the equilibrium is lost {where}."

    def _walk(self, end: float) -> tuple[Attempt, float]:
        first = self._at(0)
        steps = continuation(lambda x: self._at(x * end), first.scaled(first.levels), 1e-6)
        return list(steps)[-1]

    def _at(self, share: float) -> Instance:
        moved = {k: v + share * (self.values[k] - v) for k, v in self.origin.items()}
        return Instance(self.system, self.values | moved)
