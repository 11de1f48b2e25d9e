"""What `walras check` reports of a study."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Comparison:
    """A number from a derived formula beside the same number from the simulation.

    Their gap is taken relative to `scale`.
    """

    claim: str
    derived: float
    simulated: float
    scale: float
    tolerance: float

    @property
    def gap(self) -> float:
        return abs(self.derived - self.simulated) / self.scale

    @property
    def passed(self) -> bool:
        return self.gap <= self.tolerance

    def as_dict(self) -> dict[str, Any]:
        shown = ("claim", "derived", "simulated", "gap", "tolerance", "passed")
        return {name: getattr(self, name) for name in shown}


@dataclass(frozen=True)
class Checks:
    comparisons: tuple[Comparison, ...]
    figures: dict[str, Any]
    note: str

    @property
    def passed(self) -> bool:
        return all(each.passed for each in self.comparisons)

    def as_dict(self) -> dict[str, Any]:
        checks = [each.as_dict() for each in self.comparisons]
        return {"passed": self.passed, **self.figures, "checks": checks}
