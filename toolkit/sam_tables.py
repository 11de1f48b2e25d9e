"""Tables that describe a social accounting matrix: its roles, its industries and its goods."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ..numerics.data.labels import counted
from ..numerics.data.national.matrix import Sam
from ..numerics.data.national.roles import ROLES
from ..numerics.data.national.standard import standardised
from ..numerics.data.national.structure import FACTORS, STATE, UNKNOWN
from .tables import Cell, Table

_NAMES_SHOWN, _PARTNERS_SHOWN = 6, 3


def reasons(sam: Sam) -> dict[str, str]:
    """A matrix that was built from an input-output table has had its roles from the start."""
    return {x: sam.reasons.get(x, "has this role by the table's layout") for x in sam.accounts}


def not_balancing(count: int) -> str:
    return f"{counted(count, 'account does', 'accounts do')} not balance"


def by_role(sam: Sam) -> Table:
    """Accounts with the same role for the same reason share a row. Questions are listed apart."""
    groups, order = defaultdict(list), [*ROLES, UNKNOWN]
    for (name, reason), role in zip(reasons(sam).items(), sam.roles, strict=True):
        groups[role, "is in doubt" if role == UNKNOWN else reason].append(name)
    rows = [
        (role, len(names), _few(names), reason)
        for (role, reason), names in sorted(groups.items(), key=lambda x: order.index(x[0][0]))
    ]
    return Table(f"{len(sam.accounts)} accounts", ("Role", "Count", "Accounts", "Each"), rows)


def _few(names: list[str]) -> str:
    return ", ".join(names[:_NAMES_SHOWN]) + ", ..." * (len(names) > _NAMES_SHOWN)


def by_account(sam: Sam) -> Table:
    roles = list(dict.fromkeys(sam.roles))
    members = np.array(sam.roles)[:, None] == np.array(roles)
    received, paid = sam.flows @ members, sam.flows.T @ members

    def partners(amounts: np.ndarray) -> str:
        sizes = np.abs(amounts)
        largest = (n for n in np.argsort(-sizes)[:_PARTNERS_SHOWN] if amounts[n])
        # Shares of a sum that all but cancels would be huge.
        whole = amounts.sum() if 2 * amounts.sum() > sizes.sum() else sizes.sum()
        return ", ".join(f"{roles[n]} {amounts[n] / whole:.0%}" for n in largest)

    rows = [
        (name, sam.roles[n], partners(received[n]), partners(paid[n]), reason)
        for n, (name, reason) in enumerate(reasons(sam).items())
    ]
    return Table("", ("Account", "Role", "Is paid by", "Pays", "It"), rows)


def industries(given: Sam) -> Table:
    sam = standardised(given)
    makers = sam.having("activity")
    output = sam.flows[makers].sum(axis=1)
    wages, factors, taxes = (_paid(sam, to, makers) for to in (("labour",), FACTORS, STATE))
    added = factors + taxes
    rows = [
        (
            sam.accounts[makers[n]],
            float(output[n]),
            _share(added[n], added.sum()),
            _share(added[n], output[n]),
            _share(wages[n], factors[n]),
        )
        for n in np.argsort(-added, kind="stable")
    ]
    columns = (
        "Industry",
        "Output",
        "% of all value added",
        "Value added, % of output",
        "Labour, %",
    )
    note = "Value added is what an industry pays to factors and in taxes. Labour is its share of "
    return Table("Industries, by value added", columns, rows, note + "the factors' pay.")


def goods(given: Sam) -> Table:
    sam = standardised(given)
    places = sam.having("commodity")
    made, imports, duties = (_paid(sam, (x,), places) for x in ("activity", "world", "tariff"))
    exports = sam.flows[np.ix_(places, sam.having("world"))].sum(axis=1)
    rows = [
        (
            sam.accounts[places[n]],
            float(exports[n]),
            float(imports[n]),
            _share(imports[n], made[n] + imports[n]),
            _share(duties[n], imports[n]),
        )
        for n in np.argsort(-exports - imports, kind="stable")
        if exports[n] or imports[n]
    ]
    columns = ("Good", "Exports", "Imports", "Imports, % of supply", "Tariff, %")
    return Table("Traded goods, by trade", columns, rows, "Supply is output plus imports.")


def _paid(sam: Sam, to: tuple[str, ...], payers: np.ndarray) -> np.ndarray:
    return np.asarray(sam.flows[np.ix_(sam.having(*to), payers)].sum(axis=0))


def _share(part: float, whole: float) -> Cell:
    return float(100 * part / whole) if whole else ""
