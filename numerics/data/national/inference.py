"""Roles from who pays whom. Names choose only among the assignments that the flows allow.

The least odd assignment is taken, in whichever direction of payment fits.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .doubts import ASKEW, NEAR, NEAR_GDP, ODDEST, Doubts, Found, ties_by_names
from .finance import financial_block, with_finance
from .grammar import DOES, KINDS, among
from .refining import WHICH_ROLE, Verdict, taxes_named
from .search import MODEST, STEP, Fit, Limits, Payments, Search
from .structure import FACTORS, PRIVATE, SAVING, TAXES, UNKNOWN
from .vocabulary import NAMELESS, Name, read_names

# The oddness of belying a name, which is too little to overturn a lead, and the user's word.
_NAME, _WORD = 3.5, 12
# All the names together can make up for this much oddness in the flows.
_ALL_NAMES = 10
# Where more than this share of the names would be belied, none is believed.
_MOST_BELIED = 1 / 3
# If the table fits this much better when its rows pay, it is transposed.
_TURNED = 9
_SUSPECT = 6
_SPECK = 1e-5
_FEW, _SEVERAL = 2, 3
_KINDS_OF = {
    "activity": "activity sector",
    "sector": "sector activity commodity",
    "commodity": "commodity output exports imports retail",
    "through": "added output exports imports retail basket enterprise commodity margin stocks",
    **dict.fromkeys(FACTORS, "factor"),
    **dict.fromkeys(PRIVATE, "household enterprise"),
    **dict.fromkeys(TAXES, "tax"),
    "indirect_tax": "tax subsidy",
    **dict.fromkeys(SAVING, "saving stocks"),
}


class Inferred(NamedTuple):
    """`belied` has the accounts whose names say otherwise than their flows."""

    verdicts: list[Verdict]
    is_transposed: bool = False
    belied: Mapping[int, str] = {}
    are_names_ignored: bool = False
    is_described: bool = False
    fits: bool = True


def inferred(
    accounts: Sequence[str],
    flows: np.ndarray,
    given: Mapping[int, str],
    descriptions: Mapping[str, str] = {},
) -> Inferred:
    """A verdict for every account. That for one whose role is `given` is to be overridden.

    Answers raise no new questions: an account keeps the role that was shown with the first ones.
    """
    found = _described(accounts, flows, given, descriptions)
    asked = [n for n, each in enumerate(found.verdicts) if each.choices and n not in given]
    if not (given and asked):
        return found
    first = _described(accounts, flows, {}, descriptions).verdicts
    kept = {n: first[n] for n in asked if first[n].role != UNKNOWN}
    if not kept or any(role not in first[n].roles for n, role in given.items()):
        return found
    settled = {n: each.role for n, each in kept.items()}
    found = _described(accounts, flows, {**given, **settled}, descriptions)
    for n, each in kept.items():
        found.verdicts[n] = each._replace(assumed=WHICH_ROLE)
    return found


def _described(
    accounts: Sequence[str],
    flows: np.ndarray,
    given: Mapping[int, str],
    descriptions: Mapping[str, str],
) -> Inferred:
    """Descriptions are long, and may mislead, so they count only to settle what names do not."""

    def doubts(found: Inferred) -> tuple[int, int]:
        own = [each for n, each in enumerate(found.verdicts) if n not in given]
        return sum(x.role == UNKNOWN for x in own), sum(bool(x.assumed) for x in own)

    found = _under_names(accounts, flows, read_names(accounts), given)
    if descriptions and any(doubts(found)):
        other = _under_names(accounts, flows, read_names(accounts, descriptions), given)
        is_credible = other.fits and other.belied.keys() <= found.belied.keys()
        if is_credible and doubts(other) < doubts(found):
            return other._replace(is_described=True)
    return found


def _under_names(
    accounts: Sequence[str], flows: np.ndarray, names: Sequence[Name], given: Mapping[int, str]
) -> Inferred:
    sizes = np.abs(flows)
    np.fill_diagonal(sizes, 0)
    paid, received = sizes.sum(axis=0), sizes.sum(axis=1)
    is_idle = (np.minimum(paid, received) == 0) & (paid + received <= _SPECK * sizes.sum())
    live = np.flatnonzero(~is_idle).tolist()
    found = Inferred([])
    if live:
        found = _of_live(
            [accounts[n] for n in live],
            flows[np.ix_(live, live)],
            [names[n] for n in live],
            {place: given[n] for place, n in enumerate(live) if n in given},
        )
    verdicts = dict(zip(live, found.verdicts, strict=True))
    known = {accounts[n]: each.role for n, each in verdicts.items() if each.role != UNKNOWN}
    return found._replace(
        verdicts=[verdicts.get(n) or _idle(x, names[n], known) for n, x in enumerate(accounts)],
        belied={live[place]: words for place, words in found.belied.items()},
    )


def role_named(name: Name) -> str:
    """The role that a name alone suggests."""
    if name.suggests in ("tax", *TAXES):
        return next(iter(taxes_named(name.meanings)), "indirect_tax")
    said = next((each for each in FACTORS if each in name.meanings), "capital")
    others = {"": UNKNOWN, "stage": UNKNOWN, "factor": said, "resource": said}
    others |= dict.fromkeys(("consumption", "transfer"), "through")
    return others.get(name.suggests, name.suggests)


def _idle(account: str, name: Name, known: Mapping[str, str]) -> Verdict:
    """Its role changes no result, but should let it be summed with the accounts that it is like."""
    if (role := role_named(name)) == UNKNOWN:
        starts = (account[:length] for length in (8, 4, 3, 2, 1) if "sector" not in known.values())
        role = next((known[x] for start in starts for x in known if x.startswith(start)), "sector")
    return Verdict(role, "has no flows to speak of, so its role changes nothing")


class _Reading:
    """The searches for one direction of payment."""

    def __init__(self, flows: np.ndarray, names: Sequence[Name], given: Mapping[int, str]) -> None:
        self.flows, payments = flows, Payments(flows)
        insisted, is_given = np.zeros((len(flows), len(KINDS))), np.zeros((len(flows), 1), bool)
        for n, role in given.items():
            insisted[n], is_given[n] = _WORD * ~among(_KINDS_OF.get(role, role)), True
        vouched = is_given & (insisted == 0)
        self.named = _NAME * ~np.array([name.kinds for name in names]) * ~is_given
        claims = with_finance(flows, np.where(is_given, vouched, [name.claims for name in names]))
        self.name_count = int(self.named.any(axis=1).sum())
        self.hint_count = self.name_count + len(given)
        self.by_flows = Search(payments, insisted, 0 * self.named, vouched)
        self._by_names = Search(payments, insisted, self.named, claims)
        # No cell is called wrong merely to make a factor of what is named as a tax.
        strict = self.named + np.outer(claims[:, KINDS.index("tax")], among("factor"))
        self._lenient = Search(payments, insisted, strict, claims, is_lenient=True)

    def plain(self) -> Found | None:
        """An assignment that several names all agree with, and that is too usual to question."""
        if self.hint_count < _SEVERAL:
            return None
        # A few names may agree with an odd reading by chance, but many do not.
        most = NEAR if len(self.flows) <= MODEST else ODDEST
        found = _search(self._by_names, Limits(most, grave=0, names=0))
        return found if found.fits else None

    def thorough(self, limits: Limits) -> Found:
        if not self.hint_count:
            return _search(self.by_flows, limits)
        most_belied = _NAME * max(1, int(_MOST_BELIED * self.name_count))
        found = _search(self._by_names, replace(limits, names=most_belied))
        if found.fits and not found.fits[0].by_names + found.fits[0].grave:
            return found
        # One wrong cell is likelier than several wrong names.
        strayed = _search(self._lenient, replace(limits, total=min(limits.total, found.total) - 2))
        found = strayed if strayed.fits else found
        if found.fits and not (found.fits[0].by_names or strayed.fits):
            return found
        most = found.fits[0].by_flows - _ALL_NAMES if found.fits else limits.total
        bare = _search(self.by_flows, replace(limits, total=most))
        return bare if bare.fits and self.name_count else found

    def ignores_names(self, found: Found) -> bool:
        return bool(self.name_count) and found.search is self.by_flows


def _search(search: Search, limits: Limits) -> Found:
    return Found(search, search.candidates(limits, NEAR_GDP))


def _directed(straight: _Reading, turned: _Reading) -> tuple[_Reading, Found, Fit | None]:
    """Whether the columns pay, as is the custom, or the rows. Last, any rival in which rows pay."""
    for reading in (straight, turned):
        if found := reading.plain():
            return reading, found, None
    found = straight.thorough(Limits(ODDEST))
    is_unnamed = not found.fits or straight.ignores_names(found)
    least_lead = STEP - NEAR if straight.name_count < _FEW or is_unnamed else ASKEW
    most = found.total - least_lead + _ALL_NAMES * is_unnamed
    grave = found.fits[0].grave if found.fits else ODDEST
    other = turned.thorough(Limits(min(most, ODDEST), grave))
    if not other.fits:
        return straight, found, None
    lead = found.total - other.total
    lead += _ALL_NAMES * (straight.ignores_names(found) - turned.ignores_names(other))
    if lead >= _TURNED:
        return turned, other, None
    return straight, found, other.fits[0] if lead >= least_lead else None


def _searched(
    flows: np.ndarray, names: Sequence[Name], given: Mapping[int, str]
) -> tuple[_Reading, Found, Fit | None]:
    """What looks like a financial block is saving, unless no roles then fit the rest."""
    sides = (flows, flows.T)
    blocks = [dict.fromkeys(financial_block(each).tolist(), "saving") for each in sides]
    if any(blocks):
        hinted = (_Reading(x, names, {**y, **given}) for x, y in zip(sides, blocks, strict=True))
        if (outcome := _directed(*hinted))[1].fits:
            return outcome
    return _directed(*(_Reading(each, names, given) for each in sides))


def _of_live(
    accounts: Sequence[str], flows: np.ndarray, names: Sequence[Name], given: Mapping[int, str]
) -> Inferred:
    reading, found, if_turned = _searched(flows, names, given)
    unfit = Inferred([_by_name_alone(name) for name in names], fits=False)
    if not found.fits:
        return unfit
    best = found.fits[0]
    is_belied = reading.named[np.arange(len(flows)), best.kinds] > 0
    is_ignored = reading.ignores_names(found) and bool(is_belied.any())
    belied = {int(n): DOES[KINDS[best.kinds[n]]] for n in np.flatnonzero(is_belied)}
    heeded = [NAMELESS] * len(names) if is_ignored else list(names)
    for n in belied:
        # A tax may be named after those who pay it, or collect it.
        heeded[n] = NAMELESS._replace(meanings=heeded[n].meanings & {"government", *PRIVATE})
    borne_out = sum(name.foretold(kind) for name, kind in zip(heeded, best.kinds, strict=True))
    if borne_out + len(given) < _FEW and best.worst >= _SUSPECT:
        return unfit
    is_tied = np.zeros(len(flows), bool)
    if reading.name_count and not is_ignored:
        is_tied = ties_by_names(reading.by_flows, best)
    doubts = Doubts(accounts, reading.flows, found, heeded, given)
    verdicts = doubts.verdicts(is_tied)
    if doubts.is_far_fetched(verdicts):
        return unfit
    if if_turned and borne_out < _FEW:
        asked = doubts.of_direction(if_turned)
        verdicts = [asked.get(n, each) for n, each in enumerate(verdicts)]
    return Inferred(verdicts, reading.flows is not flows, belied, is_ignored)


def _by_name_alone(name: Name) -> Verdict:
    if (role := role_named(name)) == UNKNOWN or name.kinds[KINDS.index("added")]:
        return Verdict(UNKNOWN, "is in a table whose flows fit no usual set of roles")
    return Verdict(role, "has this role by its name alone, since none fit the table's flows")
