"""What `walras check` reports of a study."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class Row:
    """One result. `passed` is None for a finding that may rightly differ between economies."""

    result: str
    symbolic: str
    numerical: str
    economies: int
    passed: bool | None


def identity(result: str, symbolic: str, gaps: Sequence[float | None], tolerance: float) -> Row:
    """Something that must hold in every economy. None marks one that did not solve."""
    found = [gap for gap in gaps if gap is not None]
    outcome = f"gap {max(found):.0e}, allowed {tolerance:.0e}" if found else "none solved"
    if len(found) < len(gaps):
        outcome += f"; {len(gaps) - len(found)} unsolved"
    passed = all(gap <= tolerance for gap in found) if found else None
    return Row(result, symbolic, outcome, len(found), passed)


@dataclass(frozen=True)
class Checks:
    rows: tuple[Row, ...]
    figures: dict[str, Any]
    note: str

    @property
    def passed(self) -> bool:
        return all(each.passed is not False for each in self.rows)

    def as_dict(self) -> dict[str, Any]:
        return {"passed": self.passed, **self.figures, "checks": list(map(asdict, self.rows))}
