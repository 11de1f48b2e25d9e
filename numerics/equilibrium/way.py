"""Moving the settings in small steps, from an equilibrium that is known to one that is sought."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...common.errors import InputError
from ..solver.attempts import given_up
from ..solver.homotopy import continuation
from ..solver.interior import interior
from ..solver.newton import Attempt
from .holds import is_hold, loosest
from .instance import Instance
from .system import Values


class Way:
    """The straight line from the settings `origin`, at which `levels` are an equilibrium.

    It is given up if it crosses settings that the model refuses.
    """

    def __init__(
        self, target: Instance, origin: Values, levels: np.ndarray, tolerance: float
    ) -> None:
        self.target, self.x, self.tolerance = target, target.scaled(levels), tolerance
        ends = target.values
        begin = {**target.by_family(levels), **{k: origin[k] for k in target.system.parameters}}
        begin |= {k: loosest(k, end, begin) for k, end in ends.items() if is_hold(k)}
        self.moving = {k: begin[k] for k, end in ends.items() if not np.array_equal(begin[k], end)}
        # The attempts from one equilibrium to the next. They can be left and taken up again.
        self.steps = self._steps()

    def inside(self) -> Iterator[Attempt]:
        """Keep away from the bounds until the end, where the interior path finds the corner.

        `steps` stop at the first corner where a demand is 0/0. The other methods start from the
        benchmark's levels, at which the new settings may leave the model with no value, as when
        a rebate exceeds the price.
        """
        with suppress(InputError):
            if self._is_open():
                first = self._at(0).evaluate(self.x)

                def scaled_alike(share: float) -> Instance:
                    instance = self._at(share)
                    instance.rescaled(first)
                    return instance

                yield interior(self.target, self.x, self.tolerance, scaled_alike)

    def _steps(self) -> Iterator[Attempt]:
        with suppress(InputError):
            if self._is_open():
                for attempt, reached in continuation(self._at, self.x, self.tolerance):
                    x, work = attempt.point.x, attempt.iterations
                    yield attempt if reached == 1 else given_up(self.target, x, work)

    def _is_open(self) -> bool:
        return bool(self.moving) and np.array_equal(self._at(0.5).columns, self.target.columns)

    def _at(self, share: float) -> Instance:
        if share == 1:
            return self.target
        ends = self.target.values
        blend = {k: begin + share * (ends[k] - begin) for k, begin in self.moving.items()}
        return Instance(self.target.system, {**ends, **blend})
