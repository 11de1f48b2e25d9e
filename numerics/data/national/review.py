"""Warnings about a matrix that reads and may balance, but is unlikely to mean what it says."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ....common.errors import warn
from .matrix import Sam
from .plausibility import implausible
from .structure import Dealings

_MOST_TOLD = 3
_AGREED = 1e-5


def review(sam: Sam) -> None:
    """Rates mean nothing while the roles are wrong, so those come first."""
    if not sam.has_roles:
        return
    faults = [*islice(_wrong_roles(sam), _MOST_TOLD), *filter(None, [gdp_disagreement(sam)])]
    for message in faults or implausible(sam):
        warn(message)


def gdp_disagreement(sam: Sam) -> str:
    """In a balanced table with the right roles, spending and income are the same GDP."""
    if not (sam.has_roles and sam.is_balanced):
        return ""
    totals = sam.totals()
    spending, income = totals["GDP by spending"], totals["GDP by income"]
    if abs(spending - income) <= _AGREED * sum(map(abs, totals.values())):
        return ""
    return (
        f"GDP is {spending:.7g} by spending but {income:.7g} by income, although every account "
        "balances. So a role is wrong, or a payment is one that the roles do not allow."
    )


def _wrong_roles(sam: Sam) -> Iterator[str]:
    dealings = Dealings(sam.accounts, sam.flows, sam.roles)
    for place in dealings.suspects():
        if objection := dealings.objection(place, sam.roles[place]):
            yield (
                f"'{sam.accounts[place]}' has the role {sam.roles[place]}, but {objection}. "
                "Check its role, and that in your table the column pays the row."
            )
            dealings.assign([place], "through")
    strays = dealings.strays()
    if strays.any():
        row, column = map(int, np.unravel_index(np.argmax(strays), strays.shape))
        more = int(np.count_nonzero(strays)) - 1
        yield (
            f"The cell in row '{sam.accounts[row]}', column '{sam.accounts[column]}' is "
            f"{sam.flows[row, column]:g}, but {sam.roles[column]} cannot pay {sam.roles[row]}. "
            "Check both roles, or move the payment."
            + f" {more} more are out of place."
            * (more > 0)
        )
