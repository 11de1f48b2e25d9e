"""Our numbers beside those that a study says were published."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from ...numerics.equilibrium.model import Solution
from .question import Published


class Comparison(NamedTuple):
    """`ours` is None where the scenario has no equilibrium."""

    scenario: str
    result: str
    theirs: float | str
    ours: float | None

    @property
    def difference(self) -> float | None:
        return (
            None if self.ours is None or isinstance(self.theirs, str) else self.ours - self.theirs
        )

    @property
    def agrees(self) -> bool | None:
        """To the last decimal that is not 0, or else to the nearest whole number."""
        if self.difference is None:
            return None
        decimals = max(-int(Decimal(repr(self.theirs)).normalize().as_tuple().exponent), 0)
        return abs(self.difference) <= 0.5 * 10**-decimals + 1e-9 * abs(float(self.theirs))


def compared(published: Published, cases: Mapping[str, Solution]) -> list[Comparison]:
    # Twelve decimals, so that the solver's rounding shows as 0.
    return [
        Comparison(name, key, theirs, round(cases[name][key], 12) if name in cases else None)
        for name, printed in published.items()
        for key, theirs in printed.items()
    ]
