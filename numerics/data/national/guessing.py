"""Roles from names, each kept only if the account's payments and receipts confirm it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from .structure import (
    FACTORS,
    PRIVATE,
    PRODUCERS,
    SAVING,
    SELLERS,
    STATE,
    TAXES,
    UNKNOWN,
    Dealings,
)

# Any of these may pay factors, so that alone does not make it a producer.
_MAY_HIRE = ("government", "world", "saving")
# An account named like one of these may be the tax that it pays, or collects.
_LEVYING = (*PRIVATE, "government")
# More of the world's payments than this are hardly factor income from abroad.
_MOST_FROM_ABROAD = 0.2


class Guess:
    """`roles` has what is confirmed. `doubts` has, for each account whose name misleads, the role
    that it suggests and the objection. The `fixed` accounts keep the roles that they come with."""

    def __init__(
        self,
        accounts: Sequence[str],
        flows: np.ndarray,
        suggested: Sequence[str],
        fixed: Collection[int] = (),
    ) -> None:
        self.flows, self.dealings = flows, Dealings(accounts, flows, suggested)
        self.roles, self.doubts = self.dealings.roles, dict[int, tuple[str, str]]()
        self._names = [name.casefold() for name in accounts]
        self._is_free = ~np.isin(np.arange(len(accounts)), list(fixed))
        unnamed = self.dealings.having(UNKNOWN)
        self._doubt_employers()
        self._doubt_misfits()
        if self.dealings.having(*FACTORS).any() and "household" in self.roles:
            if not self._by_initials(unnamed):
                self._as_sectors(unnamed)
            self._doubt_misfits()
            self._doubt_unusual()
            self._settle()

    def _doubt(self, place: int | np.integer, objection: str) -> None:
        self.doubts[int(place)] = self.roles[place], objection
        self.dealings.assign([int(place)], UNKNOWN)

    def _doubt_employers(self) -> None:
        """Whatever hires factors and owns none is a producer, like "Land transport"."""
        d, sizes = self.dealings, np.abs(self.flows)
        is_factor = d.having(*FACTORS) & (d.paid(*FACTORS) == 0) & (d.paid(*PRIVATE) > 0)
        wages = sizes[is_factor].sum(axis=0)
        hires = (wages > 0) & ~sizes[:, is_factor].any(axis=1) & ~is_factor
        for place in np.flatnonzero(hires & self._is_free & ~d.having(UNKNOWN)):
            role = self.roles[place]
            if role in _MAY_HIRE:
                is_employer = wages[place] > _MOST_FROM_ABROAD * d.paid()[place]
                has_rival = self.roles.count(role) > 1 or (role != "government" and is_employer)
                if not (has_rival and self._producers()[place]):
                    continue
            hired = d.accounts[int(np.argmax(sizes[:, place] * is_factor))]
            self._doubt(place, f"it hires '{hired}', as a producer does")

    def _doubt_misfits(self) -> None:
        """One wrong role makes its partners look wrong too, until it is taken away."""
        d, set_aside = self.dealings, {}
        for place in d.suspects():
            if not (objection := d.objection(place, self.roles[place])):
                continue
            if self._is_free[place]:
                self._doubt(place, objection)
            else:
                set_aside[place] = self.roles[place]
                d.assign([place], UNKNOWN)
        for place, role in set_aside.items():
            d.assign([place], role)

    def _doubt_unusual(self) -> None:
        """What a role allows, but so seldom does that a name is not enough. A user's word is."""
        d = self.dealings
        paid, received = d.paid(), d.received()

        def pays(*roles: str) -> np.ndarray:
            return (d.paid(*roles, UNKNOWN, "through") > 0) | (paid == 0)

        def paid_by(*roles: str) -> np.ndarray:
            return (d.received(*roles, UNKNOWN, "through") > 0) | (received == 0)

        # IFPRI's names for kinds of a factor, such as fcap-oil, can mean nothing else.
        is_ifpri = np.array([name[0] == "f" and not name.isalnum() for name in self._names])
        is_word = np.array([name.isalnum() for name in self._names])
        is_owned = pays(*PRIVATE) | is_ifpri | is_word & pays("world", *SAVING)
        counts = Counter(self.roles)
        has_rival = np.array([counts[role] > 1 for role in self.roles])
        is_plain = d.paid(*PRIVATE, *SAVING) + d.received(*FACTORS, *TAXES) == 0
        is_good = is_plain & (d.paid("activity") > d.paid("commodity"))
        is_good &= has_rival | (d.paid("tariff") > 0) | d.having(*SAVING) & paid_by("activity")
        is_untraded = d.having("activity") & (
            d.paid("world", "through") + d.received("world", "through") == 0
        )
        on_activities = 2 * np.abs(self.flows[:, is_untraded]).sum(axis=1) > received
        earns, is_taxed = paid_by(*FACTORS, "enterprise"), d.received(*TAXES) > 0
        pools = (self._savers() > 1) & ("saving" not in self.roles)
        for roles, is_odd, objection in (
            (FACTORS, ~is_owned, "it pays no household or enterprise"),
            ((*SAVING, "government", "world"), is_good, "activities supply it, as they do a good"),
            (PRIVATE, ~earns & (is_taxed | pools), "it has no income from factors"),
            (
                ("government",),
                has_rival & ~is_taxed & (2 * d.received("government") < received),
                "it gets no taxes",
            ),
            (("world",), 2 * d.received(*TAXES) > received, "it lives on taxes"),
            (("world",), has_rival & ~(pays(*SELLERS) & paid_by(*SELLERS)), "it does not trade"),
            (SAVING, ~pays(*SELLERS, *SAVING, "world"), "it invests in nothing"),
            (("stocks",), pools, "it collects savings"),
            (("tariff", "export_tax"), on_activities, "those who pay it do not trade"),
        ):
            for place in np.flatnonzero(d.having(*roles) & is_odd & self._is_free):
                self._doubt(place, objection)

    def _savers(self) -> np.ndarray:
        """How many kinds of those who can save pay each account."""
        kinds = (PRIVATE, STATE, ("world",), FACTORS)
        return np.sum([self.dealings.received(*each) > 0 for each in kinds], axis=0)

    def _producers(self) -> np.ndarray:
        """The accounts that hire factors and do nothing that only an institution does."""
        d = self.dealings
        institutional = d.paid(*PRIVATE, *SAVING) + d.received(*FACTORS, *TAXES)
        return (d.paid(*FACTORS) > 0) & (institutional == 0)

    def _by_initials(self, unnamed: np.ndarray) -> bool:
        """IFPRI's layout, where activities start with a and sell to commodities, with c."""
        d, sizes = self.dealings, np.abs(self.flows)
        initials = np.array([name[0] for name in self._names])
        makers, goods = unnamed & (initials == "a"), unnamed & (initials == "c")
        sellers = makers & self._producers() | d.having("activity")
        buyers = goods & (d.paid(*FACTORS) == 0) | d.having("commodity")
        sales = sizes[sellers].sum(axis=0)
        # Home consumption and exports aside, an activity sells through commodities.
        if 2 * sales[buyers].sum() <= sales[~d.having("household", "world")].sum():
            return False
        if sales[buyers].sum() < sales[d.having("household")].sum():
            return False
        is_producer = self._producers()
        d.assign(np.flatnonzero(makers), "activity")
        d.assign(np.flatnonzero(goods), "commodity")
        stems = [{self._names[n][1:] for n in np.flatnonzero(side)} for side in (makers, goods)]
        is_paired = np.array([name[1:] in stems[0] & stems[1] for name in self._names])
        is_idle = d.paid() + d.received() == 0
        institutional = d.paid(*PRIVATE, *SAVING) + d.received(*FACTORS, *TAXES) > 0
        supply, passed_on = d.paid(*PRODUCERS, "world", UNKNOWN), d.paid("commodity")
        is_supplied = (supply > 0) & ((supply > passed_on) | is_paired)
        for unconfirmed, objection in (
            (makers & ~is_producer & ~is_paired, "it does not deal as a producer does"),
            (goods & ~is_supplied, "it is supplied by no activity and by no imports"),
            (goods & (d.paid(*FACTORS) > 0), "it hires factors"),
            ((makers | goods) & institutional, "it has an income, or pays one out"),
        ):
            for place in np.flatnonzero(unconfirmed & ~is_idle & ~d.having(UNKNOWN)):
                self._doubt(place, objection)
        return True

    def _as_sectors(self, unnamed: np.ndarray) -> None:
        """Hosoe's layout, where every other account is a producer and its good."""
        d = self.dealings
        is_idle = d.paid() + d.received() == 0
        if ((d.paid(*FACTORS) > 0) | is_idle)[unnamed].all():
            d.assign(np.flatnonzero(unnamed & (self._producers() | is_idle)), "sector")

    def _settle(self) -> None:
        """Where its dealings leave a doubted account only one role, it gets that one."""
        d = self.dealings
        if d.having(UNKNOWN).sum() > len(self.doubts):
            return
        is_open = d.having(UNKNOWN) & ~np.isin(
            np.arange(len(self.roles)), [n for n, why in self.doubts.items() if why[0] in _MAY_HIRE]
        )
        # Only a tax on income stands between those who have an income and the government.
        is_named = np.array(["tax" in name for name in self._names])
        is_named[[n for n, why in self.doubts.items() if why[0] in _LEVYING]] = True
        is_passed_on = (d.paid() > 0) & np.isclose(d.paid("government"), d.paid(), atol=0)
        is_from_income = np.isclose(d.received(*PRIVATE), d.received(), atol=0)
        levies = d.having(UNKNOWN) & is_named & is_passed_on & is_from_income
        d.assign(np.flatnonzero(levies), "direct_tax")
        is_open &= ~levies

        # An account that only stands between producers and a factor may be a subtotal.
        trades = (d.paid() > d.paid(*FACTORS)) | (d.received() > d.received(*PRODUCERS))
        makers = np.flatnonzero(is_open & self._producers() & trades)
        is_split = "activity" in self.roles and "sector" not in self.roles
        d.assign(makers, "activity" if is_split else "sector")
        is_open[makers] = False

        outside = d.paid(*PRIVATE, *SAVING, *FACTORS) + d.received(*FACTORS, *TAXES)
        goods = is_open & (2 * d.paid("activity", "world") > d.paid()) & (outside == 0)
        d.assign(np.flatnonzero(goods & (d.paid("activity") > 0)), "commodity")

        invests = (d.paid(*SELLERS) > 0) & (d.paid(*FACTORS, *PRIVATE) == 0)
        pools = is_open & d.having(UNKNOWN) & invests & (self._savers() > 1)
        pools &= d.received(*SELLERS, *TAXES, UNKNOWN) == 0
        if pools.sum() == 1 and "saving" not in self.roles and "government" in self.roles:
            d.assign(np.flatnonzero(pools), "saving")
