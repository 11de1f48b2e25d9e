"""Accounts with roles, and the payments among them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....common.errors import InputTypeError, unknown_name


@dataclass(frozen=True, repr=False, eq=False)
class Accounts:
    accounts: tuple[str, ...]
    flows: np.ndarray
    roles: tuple[str, ...]

    def __getitem__(self, cell: tuple[str, str]) -> float:
        """sam["receiver", "payer"]."""
        if not isinstance(cell, tuple | list) or len(cell) != 2:
            raise InputTypeError(
                'A matrix is read by two accounts, as in sam["receiver", "payer"]. For a row, a '
                "column or a loop, use sam.table() or sam.accounts."
            )
        return float(self.flows[self.place(cell[0]), self.place(cell[1])])

    def place(self, account: str) -> int:
        if account not in self.accounts:
            raise unknown_name("account", account, self.accounts)
        return self.accounts.index(account)

    def having(self, *roles: str) -> np.ndarray:
        """The positions of the accounts with these roles."""
        return np.flatnonzero(np.isin(self.roles, roles))

    def named(self, *roles: str) -> list[str]:
        return [self.accounts[place] for place in self.having(*roles)]
