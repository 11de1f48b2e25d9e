"""From each account's kind to its role, by the finer marks in its flows and then by its name."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .grammar import KINDS, among
from .rates import base_in_step, could_be_duty, is_more_even
from .structure import FACTORS, TAXES, UNKNOWN
from .vocabulary import Name, stems

# What is assumed where neither flows nor names tell, and what depends on it.
WHICH_FACTOR = (
    "labour from capital",
    "GDP is the same either way. It matters for the setting labour, for a wage as numeraire and "
    "for taxes on labour.",
)
WHICH_OWNER = (
    "a household from a firm",
    "GDP is the same either way. It matters for whose welfare is reported.",
)
WHICH_BASE = (
    "a tax on output or sales from one on a factor or on trade",
    "GDP is the same either way, but the tax would fall on other prices, and tariffs=0 leaves "
    "it in place.",
)
WHICH_LEVY = (
    "a tax on households' income from one on their purchases",
    "A tax on purchases would add to GDP.",
)
WHICH_DUTY = (
    "a tariff from a second tax on the sales of just the goods that are imported",
    "GDP is the same either way. It matters for what tariffs=0 removes.",
)
WHICH_LAYER = (
    "an industry or a good from an account that passes money on for it",
    "GDP and its parts are the same either way. It matters only for the names in the results.",
)
WHICH_ROLE = (
    "the likeliest role from another that the given roles leave open",
    "GDP may depend on it.",
)
BENEFIT = "hands the government's money to households"
STAGE = "is a stage in a household's accounts, and is joined to the next"
TRANSFERS = "passes transfers on among institutions"
_PASSING = ("added", "output", "exports", "imports", "retail", "basket")
_WAGES = {"labour", "labour_tax"}
_PRODUCERS = "activity sector added"
# Below this chance, it is no accident that only the goods which are imported pay a tax.
_UNLIKELY = 0.05
# No tax on purchases comes to this share of them.
_HEAVY = 0.5
_PAYS_OUT = 0.2


class Verdict(NamedTuple):
    """`reason` follows the account's name. An unknown role has the `choices` that fit."""

    role: str
    reason: str
    choices: tuple[str, ...] = ()
    assumed: tuple[str, str] | None = None

    @property
    def roles(self) -> tuple[str, ...]:
        return self.choices or (self.role,)


class Refining:
    """One assignment of kinds. `given` has the roles that the user stated."""

    def __init__(
        self,
        accounts: Sequence[str],
        flows: np.ndarray,
        kinds: np.ndarray,
        names: Sequence[Name],
        given: Mapping[int, str],
    ) -> None:
        kinds = kinds.copy()
        kinds[[n for n, role in given.items() if role == "household"]] = KINDS.index("household")
        self._accounts, self._flows, self._kinds, self._given = accounts, flows, kinds, given
        self._words = [name.meanings for name in names]
        self._sizes = np.abs(flows)
        np.fill_diagonal(self._sizes, 0)
        members = np.eye(len(KINDS))[kinds]
        self._paid, self._got = self._sizes.T @ members, self._sizes @ members

    def verdict(self, n: int) -> Verdict:
        kind = KINDS[self._kinds[n]]
        finer = {
            "sector": self._sector,
            "commodity": self._good,
            "output": self._output,
            "factor": self._factor,
            "household": self._household,
            "enterprise": self._enterprise,
            "saving": self._saving,
            "stocks": self._saving,
            "tax": self._tax,
            "subsidy": lambda _: Verdict("indirect_tax", "a subsidy is a negative tax"),
        }
        if kind in ("enterprise", "tax") and self._is_benefit(n):
            return Verdict("through", BENEFIT)
        found = finer[kind](n) if kind in finer else None
        return found or Verdict("through" if kind in _PASSING else kind, "")

    def _are(self, kinds: str) -> np.ndarray:
        return np.asarray(among(kinds)[self._kinds])

    def _pays(self, kinds: str) -> np.ndarray:
        return np.asarray(self._paid @ among(kinds))

    def _gets_only(self, n: int, kinds: str) -> bool:
        return not self._got[n, ~among(kinds)].any()

    def _is_benefit(self, n: int) -> bool:
        is_paid_on = self._paid[n].any() and not self._paid[n, ~among("household")].any()
        is_named = self._words[n] & {"enterprise", "stage", "tax", *TAXES}
        return bool(is_paid_on and self._gets_only(n, "government") and not is_named)

    def _sector(self, n: int) -> Verdict | None:
        """One called a good, which hires nobody and mostly pays one producer, is a commodity."""
        supplied = (self._sizes[:, n] * self._are("activity sector")).max()
        is_good = "commodity" in self._words[n] and not self._pays("factor added")[n]
        return Verdict("commodity", "") if is_good and 2 * supplied > self._paid[n].sum() else None

    def _good(self, n: int) -> Verdict | None:
        is_ones_own = np.count_nonzero(self._sizes[n]) == 1 and self._gets_only(n, "sector")
        if is_ones_own and not self._pays("activity output")[n]:
            return Verdict("through", "it serves one sector only")
        return None

    def _output(self, n: int) -> Verdict | None:
        buyers = np.count_nonzero(self._sizes[n] * self._are("commodity"))
        if buyers > 1:
            return Verdict("commodity", "several goods buy it, as a margin")
        if not buyers and self._pays("commodity")[self._are("world")].any():
            return Verdict("commodity", "it is a good that is only exported")
        return None

    def _marked_factor(self, n: int) -> Verdict | None:
        words = self._words[n]
        if n in self._given:
            return Verdict(self._given[n], "")
        if words & {*_WAGES, "capital", "resource"}:
            return Verdict("labour" if words & _WAGES else "capital", "its name says which")
        firms = [m for m in np.flatnonzero(self._are("enterprise")) if not self._enterprise(m)]
        # Pension funds are firms, and get a part of what is paid for labour.
        if self._sizes[firms, n].sum() + self._pays("saving")[n] > self._pays("tax government")[n]:
            return Verdict("capital", "firms own it, or it pays for depreciation")
        return None

    @cached_property
    def _factors(self) -> dict[int, Verdict]:
        marked = {n: self._marked_factor(n) for n in np.flatnonzero(self._are("factor")).tolist()}
        known = {each.role for each in marked.values() if each}
        largest = max(marked, key=lambda n: (not marked[n], self._got[n].sum(), self._accounts[n]))
        found = {}
        for n, verdict in marked.items():
            is_labour = "labour" not in known and ("capital" in known or n == largest)
            role = "labour" if is_labour else "capital"
            found[n] = verdict or Verdict(role, f"{role} is assumed", assumed=WHICH_FACTOR)
        return found

    def _factor(self, n: int) -> Verdict:
        return self._factors[n]

    def _household(self, n: int) -> Verdict | None:
        others = [m for m in np.flatnonzero(self._are("household")) if m != n]
        if "household" in self._words[n] or all("enterprise" in self._words[m] for m in others):
            return None
        if "enterprise" in self._words[n]:
            return Verdict("enterprise", "its name says that it is a firm")
        if (paid_out := self._pays("household")[n] / (self._paid[n].sum() or 1)) > _PAYS_OUT:
            role = "enterprise" if paid_out > 0.5 else "household"
            return Verdict(role, f"{role} is assumed", assumed=WHICH_OWNER)
        return None

    def _enterprise(self, n: int | np.integer) -> Verdict | None:
        if "enterprise" in self._words[n]:
            return None
        if {"stage", "household"} <= self._words[n]:
            return Verdict("household", STAGE)
        if self._gets_only(int(n), "factor") and not self._paid[n, ~among("household")].any():
            return Verdict("through", "it hands all to households")
        is_firm = self._got[n] @ among("factor") or self._pays("saving tax")[n]
        return None if is_firm else Verdict("through", TRANSFERS)

    def _saving(self, n: int) -> Verdict:
        pools = np.flatnonzero(self._are("saving stocks"))
        bought = self._flows[np.ix_(self._are("commodity sector retail activity"), pools)].sum(0)
        is_main = n == pools[np.argmax(bought)]
        if "stocks" in self._words[n] and "saving" not in self._words[n] and not is_main:
            return Verdict("stocks", "its name says stocks")
        if is_main or "saving" in self._words[n] or self._are("saving")[n]:
            return Verdict("saving", "")
        return Verdict("stocks", "it is the lesser of those that do")

    def _tax(self, n: int) -> Verdict:
        choices = self._tax_choices(n)
        if named := [each for each in self._named_taxes(n) if each in choices]:
            # A tax on "imports (products)" is named as a duty and as a sales tax.
            if named[1:] and (duty := self._duty(n)) and duty.role in named[1:]:
                return duty._replace(assumed=None)
            return Verdict(named[0], "its name says which tax" * (len(choices) > 1))
        if self._sizes[n].any() and self._gets_only(n, "world"):
            why = "only the world pays it: on income or, as a part of GDP, on trade"
            return Verdict(UNKNOWN, why, ("direct_tax", "export_tax", "tariff"))
        if "direct_tax" in choices:
            return self._tax_on_households(n, choices)
        if duty := self._duty(n):
            return duty
        if taxed := self._factor_in_step(n):
            return Verdict(
                f"{taxed}_tax", f"it is the same share of every producer's pay to {taxed}"
            )
        paid, imports, sales = self._levied(n)
        if is_more_even(paid, sales, imports):
            return Verdict("indirect_tax", "it follows its payers' sales, and not their imports")
        # A second account for duties is rare.
        is_named = self._words[n] & {"tax", *TAXES}
        if could_be_duty(paid, imports) and not (is_named or self._has_tariff):
            why = "all who pay it import, so it may fall on their imports or on their sales"
            return Verdict(UNKNOWN, why, ("indirect_tax", "tariff"))
        if imports.all() or self._gets_only(n, _PRODUCERS):
            return Verdict("indirect_tax", "a tax on output or sales is assumed", (), WHICH_BASE)
        return Verdict("indirect_tax", "it falls on goods, and not only on imports")

    def _levied(self, n: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each payer of a tax: what it pays, its imports, and its costs before tax."""
        payers = self._sizes[n] > 0
        imports = self._pays("world imports") * self._importers
        sales = self._paid.sum(axis=1) + self._flows.diagonal() - self._pays("tax government")
        return self._flows[n, payers], imports[payers], sales[payers]

    def _duty(self, n: int) -> Verdict | None:
        """A tariff or an export duty, where its payers or its rates show it."""
        payers = self._sizes[n] > 0
        if not payers.any():
            return None
        for role, traders, words in (
            ("tariff", self._importers, "import"),
            ("export_tax", self._exporters, "are exported"),
        ):
            if traders[payers].all() and self._chance(payers, traders) < _UNLIKELY:
                return Verdict(role, f"only accounts that {words} pay it")
        paid, imports, sales = self._levied(n)
        if not could_be_duty(paid, imports):
            return None
        if is_more_even(paid, imports, sales):
            return Verdict("tariff", "it follows its payers' imports, and not their sales")
        exempt = np.isin(self._kinds, self._kinds[payers]) & ~payers
        if exempt.any() and not self._importers[exempt].any() and self._pays("tax")[exempt].all():
            why = "all importers pay it, and the others only another tax"
            return Verdict("tariff", why, assumed=WHICH_DUTY)
        return None

    def _factor_in_step(self, n: int) -> str:
        """Labour or capital, if the tax has one rate on it, and on no other base."""
        makers = self._are(_PRODUCERS)
        costs = self._flows[:, makers]
        bases = {"output": costs.sum(axis=0)}
        for role in FACTORS:
            bases[role] = costs[[m for m, x in self._factors.items() if x.role == role]].sum(axis=0)
        found = base_in_step(self._flows[n, makers], bases)
        return found if found in FACTORS and self._gets_only(n, _PRODUCERS) else ""

    def _tax_choices(self, n: int) -> list[str]:
        """The roles that its payers allow."""
        payers = self._sizes[n] > 0

        def by(kinds: str) -> bool:
            return bool(self._got[n] @ among(kinds))

        is_on_income = by("household enterprise factor")
        allowed = {
            "direct_tax": is_on_income or self._gets_only(n, "world tax"),
            "indirect_tax": not self._gets_only(n, "enterprise factor"),
            "labour_tax": by(f"{_PRODUCERS} factor"),
            "capital_tax": by(f"{_PRODUCERS} factor enterprise"),
            "factor_tax": by(f"{_PRODUCERS} factor"),
            "tariff": self._importers[payers].any() or self._gets_only(n, "world"),
            "export_tax": self._exporters[payers].any() or by("world"),
        }
        return [role for role in TAXES if allowed[role] or not payers.any()]

    @cached_property
    def _stems(self) -> list[str]:
        return stems(self._accounts)

    def _named_taxes(self, n: int) -> list[str]:
        own = self._stems[n]
        namesakes = [x.role for m, x in self._factors.items() if own and self._stems[m] == own]
        return taxes_named(self._words[n] | set(namesakes))

    def _tax_on_households(self, n: int, choices: list[str]) -> Verdict:
        payers = (self._sizes[n] > 0) & self._are("household")
        bought = self._pays("commodity sector retail activity")[payers]
        if self._got[n] @ among("enterprise factor") or "indirect_tax" not in choices:
            return Verdict("direct_tax", "firms or factors pay it out of income")
        if self._got[n] @ among("government saving stocks"):
            return Verdict("indirect_tax", "all kinds of buyers pay it")
        if self._sizes[n, payers].sum() >= _HEAVY * bought.sum():
            return Verdict("direct_tax", "it is too large to fall on its payers' own purchases")
        is_theirs = self._gets_only(n, "household world")
        bases = {"purchases": bought, "income": self._got[payers].sum(axis=1)}
        if is_theirs and (base := base_in_step(self._flows[n, payers], bases)):
            role = "direct_tax" if base == "income" else "indirect_tax"
            return Verdict(role, f"it is the same share of every household's {base}")
        if is_theirs and self._words[n] & {"tax", "government"}:
            return Verdict("direct_tax", "a tax on income is assumed", assumed=WHICH_LEVY)
        why = "households may pay it on their income or, as a part of GDP, on their purchases"
        return Verdict(UNKNOWN, why, ("direct_tax", "indirect_tax"))

    @cached_property
    def _importers(self) -> np.ndarray:
        sellers = self._are("commodity sector activity imports")
        return np.asarray(sellers & (self._pays("world imports") > 0))

    @cached_property
    def _exporters(self) -> np.ndarray:
        sellers = self._are("commodity sector activity output exports")
        return np.asarray(sellers & (self._got @ among("world exports") > 0))

    @cached_property
    def _has_tariff(self) -> bool:
        taxes = [n for n in np.flatnonzero(self._are("tax")).tolist() if n not in self._given]
        named = [role for n in taxes for role in taxes_named(self._words[n])]
        shown = [duty.role for duty in map(self._duty, taxes) if duty]
        return "tariff" in (*self._given.values(), *named, *shown)

    def _chance(self, payers: np.ndarray, traders: np.ndarray) -> float:
        """That so many payers, drawn from the accounts of their kinds, would all be traders."""
        if all(self._is_trade(n) for n in np.flatnonzero(payers).tolist()):
            return 0.0
        peers = np.isin(self._kinds, self._kinds[payers])
        drawn = np.arange(payers.sum())
        return float(np.prod(((traders & peers).sum() - drawn) / (peers.sum() - drawn)))

    def _is_trade(self, n: int) -> bool:
        """Whether the account carries nothing but imports, or nothing but exports."""
        return self.verdict(n).role == "through" and (
            bool(self._pays("world")[n]) or self._gets_only(n, "world")
        )


def taxes_named(words: frozenset[str]) -> list[str]:
    """The roles that a tax with these words in its name may have, the likeliest first."""
    marks = (
        *((role, {role}) for role in ("tariff", "export_tax", *TAXES)),
        ("direct_tax", {"on income"}),
        ("indirect_tax", {"on products", "activity", "commodity", "consumption"}),
        ("tariff", {"on imports"}),
        ("export_tax", {"on exports"}),
        ("labour_tax", {"labour"}),
        ("capital_tax", {"capital", "resource"}),
        ("indirect_tax", {"indirect"}),
        ("direct_tax", {"household", "enterprise"}),
        ("factor_tax", {"factor"}),
        ("direct_tax", {"labour", "capital", "resource", "factor", "labour_tax"}),
    )
    found = [role for role, signs in marks if words & signs]
    # "Export tariffs" are no duties on imports.
    return ["export_tax", *found] if "on exports" in words and "tariff" in words else found
