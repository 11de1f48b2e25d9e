"""`Model` and `Solution`. They share a file since each leads to the other."""

from __future__ import annotations

import copy
import html
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from ..compiler.tape import Node
from ..language.declarations import Declaration
from ..language.expressions import Quantity
from ..language.settings import Setting, Settings
from ..language.specification import Specification
from ..solver.problem import Point
from .changes import layered
from .instance import Instance
from .readings import Readings
from .response import Response, Sensitivity
from .search import Found, find_equilibrium
from .system import System


class Loading(NamedTuple):
    """The call of `walras.load` that gave a model."""

    study: str
    data: Any
    options: Mapping[str, Any]


class Solvable(ABC):
    """One model, or a family of them among which *switches* choose."""

    name: str
    source: str
    switches: Mapping[str, Setting] = MappingProxyType({})
    # Switches that give a variant which is quick to build, for listing names.
    outline: Mapping[str, str] = MappingProxyType({})
    origin: Loading | None = None
    # Writes a solution's benchmark data in the format that --data reads.
    data_file: Callable[[Solution], str] | None = None

    @abstractmethod
    def variant(self, settings: Settings | None = None) -> Model:
        """The model that the switches among these settings choose."""

    @abstractmethod
    def solve(
        self, settings: Settings | None = None, *, start: Any = None, tolerance: float = 1e-10
    ) -> Solution: ...

    @abstractmethod
    def benchmark(self) -> Solution: ...

    @abstractmethod
    def latex(self) -> str: ...

    @abstractmethod
    def __getitem__(self, name: str) -> Quantity: ...

    @property
    @abstractmethod
    def settings(self) -> dict[str, Setting]: ...

    @property
    @abstractmethod
    def results(self) -> dict[str, Declaration]: ...

    def choices(self, settings: Settings | None = None) -> dict[str, str]:
        """The position of every switch under these settings."""
        given = settings or {}
        return {k: each.choose(given.get(k, each.default)) for k, each in self.switches.items()}

    def resolved(self, settings: Settings) -> tuple[Model, dict[str, Any]]:
        """The one model that these settings choose, and the settings that are not switches."""
        return self.variant(settings), dict(settings)

    def layered(self, settings: Settings, changes: Settings) -> dict[str, Any]:
        """The settings with these changes on top."""
        return layered(settings, changes, lambda merged: self.resolved(merged)[0].system)


class Model(Specification, Solvable):
    """An economy as a mixed complementarity problem, written once in indexed sympy.

    Every declaration takes a name, then the sets that it runs over. It returns a symbol
    for use in later expressions, which `model["name"]` gives again. Its LaTeX symbol,
    description and unit are given with it, or all together as `notation`, a dict of
    {name: (symbol, description, unit)}. `source` says where the data came from.

    >>> model = Model("One market")
    >>> tax = model.parameter("tax", value=0, description="Tax per unit")
    >>> price = model.variable("price", description="Producer price")
    >>> model.equation("Market", price >= 1 / (price + tax), complements=price)
    >>> round(model.solve({"tax": 1.5})["price"], 6)
    0.5
    """

    _system: System | None = None

    def solve(
        self, settings: Settings | None = None, *, start: Any = None, tolerance: float = 1e-10
    ) -> Solution:
        """The equilibrium under these settings, such as {"tax.NOR": 0.8}.

        `start` is an earlier solution, or guesses by name. Raises NoEquilibrium unless every
        condition holds to the relative `tolerance`, and Walras' law holds too.
        """
        if isinstance(start, Solution):
            start = Found(start.instance, start.point, start.levels, start.iterations)
        given = settings or {}
        return Solution(find_equilibrium(self.system, given, start, tolerance), given)

    def benchmark(self) -> Solution:
        """The equilibrium with every parameter at its value in the data."""
        moved = {k: v for k, v in self.parameters.items() if v.benchmark is not v.setting.default}
        return self.solve({name: each.benchmark for name, each in moved.items()})

    def variant(self, settings: Settings | None = None) -> Model:
        return self

    @property
    def settings(self) -> dict[str, Setting]:
        """What `solve` can be given, by name. Data can be set too, but is not listed."""
        return dict(self.system.settings)

    @property
    def system(self) -> System:
        """The compiled form, made on first use."""
        if self._system is None:
            self.complete()
            # A snapshot: declaring more later must not change solutions already made.
            snapshot = self.copy()
            self._system = snapshot._system = System(snapshot)
        return self._system

    def _changed(self) -> None:
        super()._changed()
        self._system = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_system": None}


class Solution(Readings):
    """An equilibrium. It never changes.

    `solution["output"]` is a labelled Series and `solution["output.y.NOR"]` a number. Any
    parameter, variable, definition or expression in them can be read so.

    `residual` is the largest relative gap in any condition, and `walras` that in the market
    which the numeraire leaves out. `settings` are those given, with every switch.
    """

    model: Model
    settings: Mapping[str, Any]
    residual: float
    walras: float
    unknowns: int
    iterations: int
    instance: Instance
    levels: np.ndarray
    solvable: Solvable
    point: Point

    def __init__(self, found: Found, settings: Settings) -> None:
        instance, point = found.instance, found.point
        point.state[0].forget_large()
        vars(self).update(
            model=instance.system.model,
            settings=MappingProxyType(copy.deepcopy(dict(settings))),
            residual=instance.residual(point),
            walras=instance.walras_gap(point),
            unknowns=len(point.x),
            iterations=found.iterations,
            instance=instance,
            levels=found.levels,
            solvable=instance.system.model,
            point=point,
            _system=instance.system,
            _evaluation=point.state[0],
        )

    @property
    def numeraire(self) -> str | None:
        numeraire = self.model.unit_of_account
        return str(numeraire.price) if numeraire else None

    def derivative(self, setting: str | Settings) -> Response:
        """The exact derivative of everything with respect to a setting, such as "tax.NOR".

        A dict gives a direction instead: {"tax.NOR": 1, "tax.EU": 0.5}. The result is read
        like a solution. Where a bound is just about to bind, it is the one-sided derivative.
        """
        return self._sensitivity.response({setting: 1} if isinstance(setting, str) else setting)

    def changed(self, settings: Settings, *, tolerance: float = 1e-10) -> Solution:
        """The equilibrium with some settings changed, found from this one."""
        merged = self.solvable.layered(self.settings, settings)
        return self.solvable.solve(merged, start=self, tolerance=tolerance)

    def chosen_by(self, family: Solvable, switches: Mapping[str, str]) -> Solution:
        """This solution, recorded as that of one of a family's variants."""
        twin = object.__new__(Solution)
        settings = MappingProxyType({**switches, **self.settings})
        vars(twin).update(vars(self), solvable=family, settings=settings)
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        start = dict(self.instance.by_family(self.levels))
        return _solved_again, (self.solvable, dict(self.settings), start)

    def __repr__(self) -> str:
        return f"{self._headline()}\n{self.table().to_string(max_rows=60)}"

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(self._headline())}</p>{self.table().to_html(max_rows=60)}"

    def _headline(self) -> str:
        numeraire = f", numeraire {self.numeraire}" if self.numeraire else ""
        return (
            f"{self.model.name}: {self.unknowns} unknowns, residual {self.residual:.0e}{numeraire}"
        )

    def _measure(self, node: Node) -> Node:
        return node

    @cached_property
    def _sensitivity(self) -> Sensitivity:
        return Sensitivity(self.instance, self.point)


def _solved_again(model: Solvable, settings: Settings, start: Settings) -> Solution:
    return model.solve(settings, start=start)
