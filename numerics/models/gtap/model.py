"""The `gtap` model: the standard GTAP model, version 7, on a database."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np

from ....common.calls import checks_arguments
from ....common.errors import InputError, NoEquilibrium
from ...data.gtap.database import Database
from ...data.gtap.embedded import caveats, embedded, is_assumed
from ...data.gtap.layout import FLOWS
from ...data.gtap.reading import read_gtap
from ...data.options import AS_IT_IS, Reading
from ...equilibrium.conflicts import Swap, check_determined, conflict
from ...equilibrium.model import Model, Solution, a_solution, a_start
from ...equilibrium.path_model import PathModel, Progress
from ...equilibrium.search import Nearby
from ...equilibrium.variants import Variants, switch
from ...language.expressions import Quantity
from ...language.kinds import a_name, some_settings
from ...language.sets import shape_of
from ...language.settings import Setting, Settings, by_name, frozen, select
from .commands.experiment import read_experiment
from .detail import more_indices
from .equations import write
from .figures import figures
from .indices import indices as summary_indices
from .notation import NOTATION, PERCENT
from .scope import EVERY_VARIABLE, RARE, VARIABLES, GtapSolution, scope_of
from .shocks import SLACKS, over
from .welfare import welfare
from .welfare_detail import more_welfare

INDICES = switch(
    "indices",
    ("path", "ends"),
    "Measure indices along the path, as GEMPACK does; or, faster, between its two ends",
)
# In percent. A search for the best one that is open may go further, while a peak is in sight.
HIGHEST_SHOCK = 200
_BALANCE, _SAVING = "del_tbalry", "dpsave"


def load(data: Any, reading: Reading = AS_IT_IS) -> Gtap:
    if data is None:
        return Gtap(embedded(reading.mapping))
    return Gtap(read_gtap(data, mapping=reading.mapping, balance=reading.balance))


def build(data: Database, investment: str, indices: str, variables: str) -> PathModel:
    name = "The standard GTAP model" + ", on data that are not GTAP's" * is_assumed(data)
    m = PathModel(name, source=data.source, notation=NOTATION)
    m.follows_path = indices == "path"
    write(m, data, investment, with_slacks=variables != "usual")
    summary_indices(m, investment)
    welfare(m)
    figures(m)
    if variables == "all":
        more_indices(m)
        more_welfare(m)
    m.left_out = {k: f"{VARIABLES.name}={v}" for k, v in RARE.items() if k not in m.declarations}
    return m


class Gtap(Variants):
    """The model in one closure: the standard one, after some `swaps`. The data must balance.

    Setting a region's `del_tbalry` fixes its trade balance and frees its saving, with no `swap`.
    """

    progress: Progress | None = None
    _solution_type = GtapSolution
    horizon = (
        HIGHEST_SHOCK,
        "That is usual for the tariff of a region with a trade deficit: as its prices rise, so "
        "does what others lend it.",
    )

    def __init__(self, database: Database, swaps: Sequence[Swap] = ()) -> None:
        rules = ("returns", "shares")[:: 1 if database.equal_returns else -1]
        words = "Investment equates changes in expected returns, or keeps each region's share"
        rule = switch("investment", rules, words)
        super().__init__(partial(build, database), rule, INDICES, VARIABLES)
        self.database, self.swaps, self.countries = database, tuple(swaps), database.countries
        self.caveats = caveats(database)

    @checks_arguments(fix=a_name, free=a_name)
    def swap(self, *, fix: str, free: str) -> Gtap:
        """A new closure, in which the figure `fix` is a setting and the setting `free` adjusts."""
        swapped = Gtap(self.database, [*self.swaps, (fix, free)])
        swapped.origin, swapped.progress, swapped._built = self.origin, self.progress, self._built
        swapped._closed(swapped.choices(), swapped.swaps)
        return swapped

    @checks_arguments()
    def read_shocks(self, path: str | Path) -> tuple[Gtap, dict[str, Any]]:
        """The closure that a GEMPACK command file states, and its shocks as settings of that."""
        if self.swaps:
            raise InputError("A command file starts from the standard closure. Read it, then swap.")

        def close(swaps: Sequence[Swap]) -> Gtap:
            closure = self
            for fix, free in swaps:
                closure = closure.swap(fix=fix, free=free)
            closure.variant()
            return closure

        return read_experiment(path, self.database, self.variant(EVERY_VARIABLE), close)

    def choices(self, settings: Settings | None = None) -> dict[str, str]:
        chosen = super().choices(settings)
        named = (*(settings or {}), *(key for swap in self.swaps for key in swap))
        return chosen | {VARIABLES.name: scope_of(*named, at_least=chosen[VARIABLES.name])}

    def __getitem__(self, name: str) -> Quantity:
        return self.variant({VARIABLES.name: scope_of(name)})[name]

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or scope_of(name) != VARIABLES.default

    @checks_arguments(settings=some_settings, start=a_start)
    def solve(
        self, settings: Settings | None = None, *, start: Any = None, tolerance: float = 1e-10
    ) -> Solution:
        model, numbers = cast("tuple[PathModel, Settings]", self.resolved(settings or {}))
        # Trade balances alone conflict only if all are fixed, which has its own check.
        is_usual = all(x.startswith(_BALANCE) and y.startswith(_SAVING) for x, y in model.swaps)
        if not (is_usual or model.system.is_sound):
            check_determined(model, numbers)
        # An equilibrium beyond a turn in the path may exist, but its indices would mean nothing.
        is_tried = not is_usual and start is None and model.follows_path
        if is_tried and (lost := conflict(model, numbers)):
            raise lost
        try:
            return super().solve(settings, start=start, tolerance=tolerance)
        except NoEquilibrium as error:
            if is_tried or not self.swaps or isinstance(start, Nearby):
                raise
            raise conflict(model, numbers) or error from None

    @checks_arguments(settings=some_settings)
    def variant(self, settings: Settings | None = None) -> Model:
        fixed = [fix for fix, _ in self.swaps]
        implied = {
            (key, key.replace(_BALANCE, _SAVING, 1))
            for key in self._given(settings or {})
            if str(key).partition(".")[0] == _BALANCE
            if not any(key == x or _BALANCE in (key, x) for x in fixed if x.startswith(_BALANCE))
        }
        model = self._closed(self.choices(settings), (*self.swaps, *sorted(implied)))
        self._check_balances(model)
        if self.progress and isinstance(model, PathModel):
            model.progress = self.progress
        return model

    def resolved(self, settings: Settings) -> tuple[Model, dict[str, Any]]:
        return super().resolved(self._given(settings))

    @property
    def settings(self) -> dict[str, Setting]:
        model = cast(PathModel, self.variant())
        declared = model.declarations[_BALANCE]
        words = f"{declared.description}, where saving then adjusts"
        balance = Setting(_BALANCE, words, None, declared.indices, declared.unit)
        found = super().settings | {_BALANCE: balance}
        for words, listing in SLACKS.values():
            name, letters = listing.split(":")
            if name not in model.declarations:
                indices = tuple(over(model, letters))
                zeros = frozen(np.zeros(shape_of(indices)))
                found[name] = Setting(name, words, zeros, indices, PERCENT, above=-100.0)
        return found

    @checks_arguments(solution=a_solution)
    def updated(self, solution: Solution) -> Database:
        """The database after the shock, at its prices, as GEMPACK updates it."""
        arrays = {name: solution.array(name) for name in FLOWS}
        for name, growth in (("POP", "POP"), ("DPSM", "DPSUM")):
            if name in self.database.arrays:
                arrays[name] = self.database[name] * solution.array(growth)
        return self.database.changed(arrays, "It is updated by a simulation.")

    @staticmethod
    def _given(settings: Settings) -> dict[str, Any]:
        """Without the trade balances that are set to none, and so left free."""
        return {
            key: value
            for key, value in by_name(settings).items()
            if not (str(key).startswith(_BALANCE) and str(value).lower() == "none")
        }

    def _closed(self, choices: Settings, swaps: Sequence[Swap]) -> Model:
        key = (*choices.values(), *map(" ".join, swaps))
        if not swaps:
            return super().variant(choices)
        if key not in self._built:
            model, (fix, free) = self._closed(choices, swaps[:-1]), swaps[-1]
            counts = [_cells(model, [each]).sum() for each in (fix, free)]
            if counts[0] != counts[1]:
                raise InputError(
                    f"A swap needs as many elements on each side, but {fix} has {counts[0]} and "
                    f"{free} has {counts[1]}. Name their labels, as in {_BALANCE}.USA."
                )
            self._built[key] = model.swap(fix=fix, free=free)
        return self._built[key]

    @staticmethod
    def _check_balances(model: Model) -> None:
        fixed = [x for x, _ in model.swaps if x.partition(".")[0] in (_BALANCE, "del_tbal")]
        if fixed and _cells(model, fixed).all():
            raise InputError(
                "Trade balances sum to 0, so one region's must be left free. Fix each of the "
                f"others by its name, as in {_BALANCE}.{model.sets['r'].labels[0]}."
            )


def _cells(model: Model, keys: Sequence[str]) -> np.ndarray:
    """True at the elements that these keys address. Their families have the same sets."""
    indices = model.declaration(keys[0]).indices
    cells = np.zeros([each.size for each in indices], bool)
    for key in keys:
        cells[select(key, indices)] = True
    return cells
