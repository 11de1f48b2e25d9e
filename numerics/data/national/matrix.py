"""`Sam`: a social accounting matrix, and what can be done to one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ....common.calls import checks_arguments
from ....common.errors import InputError, as_typed, warn
from ....common.kinds import a_dict, a_number, text
from ....common.lookups import explains_attributes
from ..labels import counted
from ..mappings import Pairs, grouping, read_pairs, some_pairs, some_shares, splitting
from . import balancing
from .accounts import Accounts
from .standard import standardised
from .structure import FACTORS, PRIVATE, STATE, UNKNOWN

if TYPE_CHECKING:
    import pandas as pd

MOST_ACCOUNTS = 2000
BALANCED = 1e-6
_WORST_SHOWN = 5
# Rounding moves far less of a table than this.
_MUCH_MOVED = 0.02


@explains_attributes("matrix", 'Its numbers are in .table(), and one is sam["receiver", "payer"].')
@dataclass(frozen=True, repr=False, eq=False)
class Sam(Accounts):
    """`flows[i, j]` is what account j pays account i. Every method returns a new matrix.

    `source` says where it came from and what was estimated. `co2` has producers' emissions.
    `reasons` says, by account, why it has its role, or which roles it might have.
    """

    source: str = ""
    co2: Mapping[str, float] = field(default_factory=dict)
    reasons: Mapping[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        state = "balanced" if self.is_balanced else "not balanced"
        return f"{len(self.accounts)} accounts, {state}. {self.source}"

    def noted(self, note: str, **changes: Any) -> Sam:
        return replace(self, source=f"{self.source} {note}".strip(), **changes)

    @checks_arguments()
    def table(self) -> pd.DataFrame:
        """The matrix as a pandas DataFrame, in which each column pays each row.

        >>> import walras
        >>> walras.read_sam("KHM").table().loc[["labour", "capital"], ["A01", "A02"]].round()
                    A01    A02
        labour   3053.0  277.0
        capital  1118.0  145.0
        """
        import pandas as pd

        return pd.DataFrame(self.flows, list(self.accounts), list(self.accounts), copy=True)

    @checks_arguments()
    def imbalances(self) -> list[tuple[str, float, float]]:
        """Find the accounts whose receipts and payments differ.

        Returns: (account, receipts, payments) for each, the worst first.

        >>> import walras
        >>> walras.read_sam("KHM").imbalances()
        []
        """
        received, paid = self.flows.sum(axis=1), self.flows.sum(axis=0)
        sizes = np.maximum(*(np.abs(self.flows).sum(axis=side) for side in (0, 1)))
        gaps = np.abs(received - paid)
        worst = (n for n in np.argsort(-gaps, kind="stable") if gaps[n] > BALANCED * sizes[n])
        return [(self.accounts[n], float(received[n]), float(paid[n])) for n in worst]

    @property
    def is_balanced(self) -> bool:
        return not self.imbalances()

    def check_roles(self) -> None:
        if unknown := self.named(UNKNOWN):
            remedy = as_typed(
                f'Give roles as in read_sam(file, roles={{ROLE: ["{unknown[0]}"]}}).',
                "Run walras sam on the file: it writes a roles file to fill in.",
            )
            lack = f"{len(unknown)} accounts have no known role, such as '{unknown[0]}'."
            if len(unknown) == 1:
                lack = f"The account '{unknown[0]}' has no known role."
            why = f" It {self.reasons[unknown[0]]}." if unknown[0] in self.reasons else ""
            raise InputError(f"{lack}{why} {remedy}")

    def check_balance(self) -> None:
        if gaps := self.imbalances():
            lines = (
                f"  '{name}' receives {received:.7g} but pays {paid:.7g} (gap "
                f"{received - paid:.3g})"
                for name, received, paid in gaps[:_WORST_SHOWN]
            )
            off = counted(len(gaps), "account is", "accounts are")
            raise InputError(
                "\n".join([f"The table does not balance: {off} off.", *lines])
                + "\nCorrect those rows and columns, or balance the table with "
                + as_typed("balance=True.", "--balance.")
            )

    @checks_arguments(totals=a_dict('{"food": 100}', text, a_number))
    def balanced(self, method: str = "entropy", totals: Mapping[str, float] | None = None) -> Sam:
        """The nearest matrix in which each account pays what it receives. Signs and zeros stay.

        Args:
            method: "entropy" leaves the totals free. "gras" takes each as the mean of row and
                column.
            totals: {account: total} for those that are known.

        Returns: A new matrix, whose `source` says how much was moved.

        >>> import walras
        >>> sam = walras.read_sam("KHM").balanced(totals={"A02": 600})
        >>> round(sam.table()["A02"].sum().item()), sam.is_balanced
        (600, True)
        """
        known = {self.place(name): total for name, total in (totals or {}).items()}
        kept = balancing.without_specks(self.accounts, self.flows)
        flows = balancing.balance(self.accounts, kept, method, known)
        moved = np.abs(flows - self.flows).sum() / np.abs(self.flows).sum()
        note = f"Balanced by {balancing.METHODS[method]}, which moved {moved:.2%} of its value."
        sam = self.noted(note * bool(moved > BALANCED / 100), flows=flows)
        if moved > _MUCH_MOVED:
            row, column, before, now = sam.changes(self)[0]
            warn(
                f"Balancing moved {moved:.1%} of the table's value, most of all the cell in row "
                f"'{row}', column '{column}', from {before:.6g} to {now:.6g}. Look for a wrong or "
                "a missing cell."
            )
        return sam

    def changes(self, before: Sam) -> list[tuple[str, str, float, float]]:
        """(receiver, payer, before, now) for each cell that differs, the largest change first."""
        if odd := set(self.accounts) ^ set(before.accounts):
            raise InputError(f"Only one of the two matrices has the account '{min(odd)}'.")
        places = [before.place(name) for name in self.accounts]
        old = before.flows if before.accounts == self.accounts else before.flows[places][:, places]
        moved = np.abs(self.flows - old)
        rows, columns = np.nonzero(moved > 1e-9 * np.abs(old))
        order = np.argsort(-moved[rows, columns], kind="stable")
        return [
            (self.accounts[i], self.accounts[j], float(old[i, j]), float(self.flows[i, j]))
            for i, j in zip(rows[order], columns[order], strict=True)
        ]

    @checks_arguments(mapping=some_pairs)
    def aggregate(self, mapping: Pairs) -> Sam:
        """Sum accounts into groups. A group of activities and commodities becomes one `sector`.

        Args:
            mapping: {account: group}, or a two-column file of them. Other accounts stay.

        Returns: A new matrix.

        >>> import walras
        >>> walras.read_sam("KHM").aggregate({"A01": "land", "A02": "land"}).accounts[:2]
        ('land', 'A03')
        """
        groups = read_pairs(mapping, self.accounts, "account")
        names = list(dict.fromkeys(groups.get(each, each) for each in self.accounts))
        found, matrix = grouping(self.accounts, groups)
        matrix, roles, flows = matrix[[found.index(name) for name in names]], [], self.flows.copy()
        for name, members in zip(names, matrix, strict=True):
            kinds = sorted({self.roles[place] for place in np.flatnonzero(members)})
            if len(kinds) > 1 and {*kinds} <= {"activity", "commodity", "sector"}:
                own = np.flatnonzero(members)
                flows[
                    np.ix_(
                        *(np.intersect1d(own, self.having(r)) for r in ("activity", "commodity"))
                    )
                ] = 0
                kinds = ["sector"]
            if len(kinds) > 1:
                raise InputError(
                    f"The group '{name}' mixes the roles {' and '.join(kinds)}. Give each its own."
                )
            roles += kinds
        emitted = matrix @ [self.co2.get(each, 0.0) for each in self.accounts]
        co2 = {name: float(each) for name, each in zip(names, emitted, strict=True) if each}
        reasons = {**self.reasons, **dict.fromkeys(groups.values(), "has the role of its members")}
        return Sam(tuple(names), matrix @ flows @ matrix.T, tuple(roles), self.source, co2, reasons)

    @checks_arguments(shares=some_shares)
    def split(self, account: str, shares: Mapping[str, float]) -> Sam:
        """Replace an account by several, which take fixed shares of its row and its column.

        Args:
            account: Its name.
            shares: {new account: share}, which sum to 1.

        Returns: A new matrix.

        >>> import walras
        >>> walras.read_sam("KHM").split("A01", {"rice": 0.6, "other": 0.4}).accounts[:3]
        ('rice', 'other', 'A02')
        """
        names, matrix = splitting(self.accounts, self.place(account), shares)
        co2 = dict(self.co2)
        if account in co2:
            emitted = co2.pop(account)
            co2 |= {name: share * emitted for name, share in shares.items()}
        roles = tuple(self.roles[self.place(account if n in shares else n)] for n in names)
        return Sam(
            tuple(names), matrix @ self.flows @ matrix.T, roles, self.source, co2, self.reasons
        )

    @checks_arguments()
    def totals(self) -> dict[str, float]:
        """GDP and its parts, by name and in the table's unit. Every account needs a role.

        >>> import walras
        >>> totals = walras.read_sam("KHM").totals()
        >>> round(totals["GDP by spending"]), round(totals["GDP by income"])
        (29684, 29684)
        """
        self.check_roles()
        sam = standardised(self)

        def paid(to: tuple[str, ...], by: tuple[str, ...]) -> float:
            return float(sam.flows[np.ix_(sam.having(*to), sam.having(*by))].sum())

        makers, bought = ("activity", "commodity"), ("activity", "commodity", "indirect_tax")
        users = ("household", "enterprise", "government", "saving", "stocks")
        spending = {
            "Household consumption": paid(bought, PRIVATE),
            "Government consumption": paid(bought, ("government",)),
            "Investment and stocks": paid(bought, ("saving", "stocks")),
            "Exports": paid(makers, ("world",)),
            "Imports": paid(("world",), makers),
        }
        factors = paid(FACTORS, makers)
        taxes = paid(STATE, makers) + paid(("indirect_tax",), users)
        return {
            "GDP by spending": sum(spending.values()) - 2 * spending["Imports"],
            **spending,
            "GDP by income": factors + taxes,
            "Factor income": factors,
            "Indirect taxes": taxes,
            "Tariffs among them": paid(("tariff",), makers),
        }

    @property
    def has_roles(self) -> bool:
        return UNKNOWN not in self.roles


def check_size(count: int, name: str) -> None:
    if count > MOST_ACCOUNTS:
        raise InputError(
            f"{name} has {count:,} accounts, over the limit of {MOST_ACCOUNTS:,}. Aggregate it."
        )
