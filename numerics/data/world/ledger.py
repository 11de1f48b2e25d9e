"""Summing the rows of a full multi-region table into a `WorldTable`, one at a time."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ....common.errors import InputError, unknown_name
from ..labels import check_typos
from .table import WorldTable, check_size

# The OECD's codes and plain words; then what to look for in a longer name, such as EXIOBASE's.
_USES = {
    "public": (r"ggfc|government", r"(?<!non-)(?<!non)government|\bgovt?\b|^(cons_g|p3_s13)$"),
    "invested": (
        r"gfcf|invnt|invent|investment|stocks",
        r"capital|inventor|valuables|invest|\bstocks?\b|^(inv(en)?|p51g|p5m)$",
    ),
    "private": (r"hfce|npish|nps|dpabr|p33|dirp|nonres|fd|final|households?", ""),
}
_KINDS = ("intermediate", *_USES)
_BALANCED = 5e-3
# What the sales of a product miss of its output, for which no buyer is known.
DISCREPANCY = re.compile(r"(?i)(stat\w*[\W_]+)?disc(repanc(y|ies))?")


def final_use(name: str, *, is_final: bool = False) -> str:
    """The kind of final use that a column is, or "" for a sector."""
    for kind, (code, words) in _USES.items():
        if re.fullmatch(code, name.lower()) or (is_final and re.search(words, name.lower())):
            return kind
    return ""


def gaps(kind: str, sums: dict[str, float], stated: dict[str, float]) -> list[str]:
    """A line for each row or column that misses its stated output, the worst first."""
    rounding = 1e-6 * max(stated.values())
    off = [k for k in sums if abs(sums[k] - stated[k]) > _BALANCED * abs(stated[k]) + rounding]
    off.sort(key=lambda label: -abs(sums[label] - stated[label]))
    return [
        f"  the {kind} '{k}' sums to {sums[k]:.7g}, but its output is {stated[k]:.7g}" for k in off
    ]


class Ledger:
    """Columns are the `nodes`, each (region, sector), and then the `uses`, each (region, kind)."""

    def __init__(
        self, nodes: Sequence[tuple[str, str]], uses: Sequence[tuple[str, str]], name: str
    ) -> None:
        if not (nodes and uses):
            raise InputError(f"{name} needs both sectors and final uses, such as USA_HFCE.")
        self.regions, self.sectors = (
            {label: n for n, label in enumerate(dict.fromkeys(labels))}
            for labels in zip(*nodes, strict=True)
        )
        r, j = len(self.regions), len(self.sectors)
        check_size(r, j, name)
        for kind, labels in zip(("region", "sector"), zip(*nodes, strict=True), strict=True):
            check_typos(labels, kind, name)
        for region, _ in uses:
            if region not in self.regions:
                raise unknown_name("region", region, self.regions, f"in the final uses of {name}")
        self.users = np.array([self.regions[a] * j + self.sectors[b] for a, b in nodes])
        kinds = [(region, 0) for region, _ in nodes] + [(a, _KINDS.index(b)) for a, b in uses]
        self.buyers = np.array([kind * r + self.regions[region] for region, kind in kinds])
        self.order = np.arange(len(kinds))
        self.flows, self.inputs = np.zeros((len(_KINDS), r, r, j)), np.zeros((r, j, j))

    @classmethod
    def for_users(cls, users: Sequence[tuple[str, str]], name: str) -> Ledger:
        """For columns in any order, of which the final uses are known by their codes."""
        kinds = [final_use(user) for _, user in users]
        nodes = [user for user, kind in zip(users, kinds, strict=True) if not kind]
        ledger = cls(nodes, [(u[0], k) for u, k in zip(users, kinds, strict=True) if k], name)
        ledger.order = np.argsort(list(map(bool, kinds)), kind="stable")
        return ledger

    def by_sector(self, row: np.ndarray) -> np.ndarray:
        shape = len(self.regions), len(self.sectors)
        return np.bincount(self.users, row[: len(self.users)], shape[0] * shape[1]).reshape(shape)

    def add(self, region: str, sector: str, row: np.ndarray) -> None:
        row, origin, product = row[self.order], self.regions[region], self.sectors[sector]
        sales = np.bincount(self.buyers, row, len(_KINDS) * len(self.regions))
        self.flows[:, origin, :, product] += sales.reshape(len(_KINDS), -1)
        self.inputs[:, product] += self.by_sector(row)

    def table(self, source: str) -> WorldTable:
        intermediate, public, invested, private = self.flows
        parts: dict[str, Any] = (
            {"public": public, "invested": invested} if public.any() and invested.any() else {}
        )
        final = public + invested + private
        return WorldTable(
            tuple(self.regions),
            tuple(self.sectors),
            intermediate,
            final,
            self.inputs,
            source,
            **parts,
        )
