"""`Solution`: a verified equilibrium."""

from __future__ import annotations

import copy
import html
from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from ..compiler.tape import Node
from ..language.layers import layered
from ..language.layers import overlaid as overlaid
from ..language.settings import Settings, frozen
from ..solver.problem import Point
from .instance import Instance
from .readings import Readings
from .response import Response, Sensitivity

if TYPE_CHECKING:
    from ..language.model import Model
    from .variants import Variants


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
    solvable: Model | Variants
    point: Point

    def __init__(self, instance: Instance, point: Point, settings: Settings, iterations: int):
        point.state[0].forget_large()
        vars(self).update(
            model=instance.system.model,
            settings=MappingProxyType(copy.deepcopy(dict(settings))),
            residual=instance.residual(point),
            walras=instance.walras_gap(point),
            unknowns=len(point.x),
            iterations=iterations,
            instance=instance,
            levels=frozen(instance.unscaled(point.x)),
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
        merged = layered(self.solvable, self.settings, settings)
        return self.solvable.solve(merged, start=self, tolerance=tolerance)

    def chosen_by(self, family: Variants, switches: Mapping[str, str]) -> Solution:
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


def _solved_again(model: Model | Variants, settings: Settings, start: Settings) -> Solution:
    return model.solve(settings, start=start)
