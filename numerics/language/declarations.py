"""What a model is made of. `Model` creates these records; the compiler and printers read them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import sympy

from .expressions import Quantity
from .sets import Index
from .settings import Setting

Amount: TypeAlias = np.ndarray | sympy.Expr
# The columns of a welfare decomposition that are not tax wedges.
WELFARE_PARTS = frozenset(
    {"Terms of trade", "Endowments", "Technology", "Transfers", "Unexplained", "Total"}
)


class _Unstated(int):
    """A start of 1 that the user did not ask for."""


UNSTATED = _Unstated(1)


@dataclass(frozen=True, eq=False)
class Declaration:
    quantity: Quantity
    description: str
    unit: str
    is_result: bool

    @property
    def indices(self) -> tuple[Index, ...]:
        return self.quantity.domain


@dataclass(frozen=True, eq=False)
class Parameter(Declaration):
    setting: Setting
    benchmark: np.ndarray
    is_data: bool


@dataclass(frozen=True, eq=False)
class Variable(Declaration):
    start: Amount
    lower: Amount | None
    upper: Amount | None
    positive: bool
    where: Amount | None
    setting: Setting | None
    has_start: bool = True
    # Whether a block wrote its `where`.
    is_generated: bool = False
    # What to tell a user whose settings drive it to 0.
    if_zero: str = ""

    @property
    def has_gaps(self) -> bool:
        """Whether elements may be left out as 0, rather than held at their starts."""
        return self.where is not None and not self.has_start


@dataclass(frozen=True, eq=False)
class Definition(Declaration):
    expression: sympy.Expr


@dataclass(frozen=True, eq=False)
class Equation:
    """`imbalance` words a gap in it, with places for {where}, {left} and {right}."""

    name: str
    relation: sympy.Rel
    indices: tuple[Index, ...]
    complements: Quantity | None
    where: Amount | None
    imbalance: str = ""

    @property
    def is_equality(self) -> bool:
        return isinstance(self.relation, sympy.Eq)

    @property
    def sides(self) -> tuple[sympy.Expr, sympy.Expr]:
        """The greater side, then the lesser."""
        relation = self.relation
        return (relation.lhs, relation.rhs) if self.is_equality else (relation.gts, relation.lts)


@dataclass(frozen=True, eq=False)
class Requirement:
    """A message with a place for {where} is complete, and may quote the {value} of `shown`.

    Any other follows the name and the value of `shown`.
    """

    condition: sympy.Basic
    shown: sympy.Expr
    message: str


@dataclass(frozen=True, eq=False)
class Numeraire:
    price: sympy.Expr
    value: sympy.Expr | None
    drop: Quantity | str


@dataclass(frozen=True, eq=False)
class Accounts:
    """price × d(utility) is the sum, over every source's pairs, of weight × d(moving).

    That holds for each household or, if they are `together`, for their sum. `wedges` names the
    sources that are taxes.
    """

    utility: sympy.Expr
    price: sympy.Expr
    sources: dict[str, list[tuple[sympy.Expr, sympy.Expr]]]
    wedges: tuple[str, ...] = ()
    together: bool = False


def heading_of(source: str) -> str:
    """A source such as "Transfers: aid" is a part of "Transfers"."""
    heading = source.partition(": ")[0]
    return heading if heading in WELFARE_PARTS else source
