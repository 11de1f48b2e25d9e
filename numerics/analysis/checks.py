"""What `walras check` reports of a study."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any, ClassVar, TypeAlias

import sympy

from ...theory.derivation import Derivation
from ...theory.premises import ALLOWED, as_premises
from ...theory.signs import proved_sign

# A change smaller than this is rounding, and puts no formula to the test.
NO_CHANGE = 1e-9


@dataclass(frozen=True)
class Statement:
    """Each of these formulas stands in this `relation` to 0, given the premises."""

    formulas: Iterable[sympy.Expr]
    relation: str
    premises: Sequence[Any] = ()

    def status(self) -> str:
        formulas, allowed = list(self.formulas), ALLOWED[self.relation]
        given = as_premises(self.premises)
        if any([each.gap] == formulas and each.allowed == allowed for each in given):
            return "assumed"
        found = [proved_sign(each, given) for each in formulas]
        if not all(each.possible <= allowed for each in found):
            return "unproved"
        assumes = any(not premise.proved for each in found for premise in each.because)
        return "proved" + ", given premises" * assumes


# What a row rests on in theory: the derivation of its formula, a statement to prove, or nothing.
Basis: TypeAlias = Derivation | Statement | None


@dataclass(frozen=True)
class Row:
    """One result. `passed` is None for one that is only reported."""

    result: str
    symbolic: str
    numerical: str
    economies: int
    passed: bool | None


def _status(basis: Basis) -> str:
    if isinstance(basis, Statement):
        return basis.status()
    return "derived" if isinstance(basis, Derivation) else "not derived"


def reported(result: str, basis: Basis, outcome: str, economies: int = 1) -> Row:
    """A finding that may rightly differ between economies."""
    return Row(result, _status(basis), outcome, economies, None)


def identity(result: str, basis: Basis, gaps: Sequence[float | None], tolerance: float) -> Row:
    """Something that must hold in every economy. None marks one that did not solve.

    An economy in which it could not fail, as where nothing moves, is left out of the gaps.
    """
    if not gaps:
        return reported(result, basis, "nothing to test under these settings", 0)
    found = [gap for gap in gaps if gap is not None]
    outcome = f"gap {max(found):.0e}, allowed {tolerance:.0e}" if found else "none solved"
    if found and len(found) < len(gaps):
        outcome += f"; {len(gaps) - len(found)} unsolved"
    passed = bool(found) and all(gap <= tolerance for gap in found)
    return Row(result, _status(basis), outcome, len(found), passed)


@dataclass(frozen=True)
class Checks:
    rows: tuple[Row, ...]
    figures: dict[str, Any]
    note: str
    legend: ClassVar[str] = (
        "Derived means that code found the formula from its premises, and proved that the row's "
        "statement follows from such a formula. A reported row is shown, but cannot fail."
    )

    @property
    def passed(self) -> bool:
        return all(each.passed is not False for each in self.rows)

    def as_dict(self) -> dict[str, Any]:
        return {"passed": self.passed, **self.figures, "checks": list(map(asdict, self.rows))}
