"""Whom each role pays and is paid by, which is the evidence for or against an account's role."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

UNKNOWN = "unknown"
FACTORS = ("labour", "capital")
TAXES = (
    "direct_tax",
    "indirect_tax",
    "labour_tax",
    "capital_tax",
    "factor_tax",
    "tariff",
    "export_tax",
)
PRODUCERS = ("activity", "sector")
SELLERS = (*PRODUCERS, "commodity")
PRIVATE = ("household", "enterprise")
STATE = ("government", *TAXES)
SAVING = ("saving", "stocks")
INSTITUTIONS = (*PRIVATE, *STATE, *SAVING, "world")
# These may stand for any role, so dealings with them are evidence of nothing.
_ANY = (UNKNOWN, "through")
# The share of an account's payments and receipts that may be out of place before its role is.
_TOLERATED = 0.2


class Habits(NamedTuple):
    """Whom a role may pay, one of whom must pay it, and one of whom it must pay."""

    may_pay: tuple[str, ...]
    lives_on: tuple[str, ...] = ()
    spends_on: tuple[str, ...] = ()


def _tax(*payers: str) -> Habits:
    return Habits(INSTITUTIONS, payers, (*STATE, *PRIVATE, "world"))


_COSTS = (*SELLERS, *STATE, "world")
_USES = (*SELLERS, *INSTITUTIONS)
HABITS = {
    "activity": Habits((*_COSTS, *FACTORS, "margin", "saving"), (), (*FACTORS, *SELLERS)),
    "commodity": Habits((*_COSTS, "margin", "stocks"), (), (*PRODUCERS, "world")),
    "sector": Habits((*_COSTS, *FACTORS, "margin", "saving"), (), (*FACTORS, *SELLERS, "world")),
    "margin": Habits(SELLERS, SELLERS),
    **dict.fromkeys(FACTORS, Habits(INSTITUTIONS, (*PRODUCERS, "government", "world"))),
    "household": Habits(_USES, (*FACTORS, *PRIVATE, *STATE, "world"), (*SELLERS, *PRIVATE)),
    "enterprise": Habits(_USES, (*FACTORS, "enterprise", "government", "world")),
    "government": Habits((*_USES, *FACTORS)),
    "direct_tax": _tax(*PRIVATE, *FACTORS, "world"),
    "indirect_tax": _tax(*SELLERS, "household", "government", *SAVING, "world"),
    "labour_tax": _tax(*PRODUCERS, "labour"),
    "capital_tax": _tax(*PRODUCERS, "capital", *PRIVATE),
    "factor_tax": _tax(*PRODUCERS, *FACTORS),
    "tariff": _tax(*SELLERS, "world"),
    "export_tax": _tax(*SELLERS, "world"),
    **dict.fromkeys(SAVING, Habits(_USES)),
    "world": Habits((*_USES, *FACTORS)),
}
_NAMES = (*HABITS, *_ANY)
_COLUMN = {role: place for place, role in enumerate(_NAMES)}
# _ALLOWED[receiver, payer], by role.
_ALLOWED = np.array(
    [[to in _ANY or by in _ANY or to in HABITS[by].may_pay for by in _NAMES] for to in _NAMES]
)


class Dealings:
    """What each account pays to each role and receives from it, leaving signs and itself aside."""

    def __init__(self, accounts: Sequence[str], flows: np.ndarray, roles: Sequence[str]) -> None:
        self.accounts, self.roles, self._sizes = accounts, list(roles), np.abs(flows)
        np.fill_diagonal(self._sizes, 0)
        self._kinds = np.array([_COLUMN[role] for role in roles], dtype=int)
        self._paid, self._received = np.zeros((2, len(roles), len(_NAMES)))
        self._recount(*set(self._kinds))

    def assign(self, places: Sequence[int] | np.ndarray, role: str) -> None:
        changed = {_COLUMN[role], *self._kinds[list(places)]}
        for place in places:
            self.roles[place], self._kinds[place] = role, _COLUMN[role]
        self._recount(*changed)

    def _recount(self, *kinds: int) -> None:
        for kind in kinds:
            members = (self._kinds == kind) * 1.0
            self._paid[:, kind] = members @ self._sizes
            self._received[:, kind] = self._sizes @ members

    def having(self, *roles: str) -> np.ndarray:
        return np.isin(self._kinds, [_COLUMN[role] for role in roles])

    def paid(self, *roles: str) -> np.ndarray:
        """What each account pays to these roles, or to anyone."""
        return self._paid[:, [_COLUMN[role] for role in roles or _NAMES]].sum(axis=1)

    def received(self, *roles: str) -> np.ndarray:
        return self._received[:, [_COLUMN[role] for role in roles or _NAMES]].sum(axis=1)

    def misplaced(self, place: int, role: str) -> float:
        """The share of its payments that this role rules out, plus that of its receipts."""
        sides = (self._paid, _ALLOWED[:, _COLUMN[role]]), (self._received, _ALLOWED[_COLUMN[role]])
        return sum(
            float(amounts[place, ~allowed].sum() / amounts[place].sum())
            for amounts, allowed in sides
            if amounts[place].any()
        )

    def lack(self, place: int, role: str) -> str:
        """What the role needs and the account does not do, if anything."""
        if role in _ANY:
            return ""
        for verb, amounts, needed in (
            ("is paid by", self._received[place], HABITS[role].lives_on),
            ("pays", self._paid[place], HABITS[role].spends_on),
        ):
            if needed and amounts.any() and not any(amounts[_COLUMN[r]] for r in needed + _ANY):
                return f"it {verb} only {' and '.join(np.array(_NAMES)[amounts > 0])} accounts"
        return ""

    def objection(self, place: int, role: str) -> str:
        """Why the account cannot have this role, or "" if it can."""
        if self.misplaced(place, role) < _TOLERATED:
            return self.lack(place, role)
        pays = self._sizes[:, place] * ~_ALLOWED[self._kinds, _COLUMN[role]]
        gets = self._sizes[place] * ~_ALLOWED[_COLUMN[role], self._kinds]
        verb, amounts = ("pays", pays) if pays.max() >= gets.max() else ("is paid by", gets)
        other = int(np.argmax(amounts))
        return f"it {verb} '{self.accounts[other]}' ({self.roles[other]})"

    def suspects(self) -> list[int]:
        """The accounts whose roles meet an objection, the likeliest culprit first."""
        weights = {
            place: self.misplaced(place, role) + bool(self.lack(place, role))
            for place, role in enumerate(self.roles)
            if self.objection(place, role)
        }
        return sorted(weights, key=lambda place: (-weights[place], self.accounts[place]))

    def strays(self) -> np.ndarray:
        """The size of each payment that the roles rule out, and 0 for the others."""
        return self._sizes * ~_ALLOWED[np.ix_(self._kinds, self._kinds)]
