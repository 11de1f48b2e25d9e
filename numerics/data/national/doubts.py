"""Which accounts to ask about.

An account is in doubt if an assignment that is nearly as good as the best, and belies no more
names, would have the model treat it differently.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ....common.errors import InputError
from .grammar import DOES, GRAVE, KINDS, NEEDS, among
from .matrix import Sam
from .refining import BENEFIT, STAGE, TRANSFERS, WHICH_LAYER, Refining, Verdict
from .search import STEP, Fit, Limits, Search
from .standard import standardised
from .structure import FACTORS, HABITS, PRODUCERS, SAVING, UNKNOWN
from .vocabulary import Name

# An assignment that is odder than the best by less than this is its rival. Taking the wrong account
# for the world may change GDP, so that needs a wider lead.
NEAR, NEAR_GDP = 4, 6
# A table that fits this much better when its rows pay is asked about in any case.
ASKEW = 3
ODDEST = 40
_FEW_STEPS, _PIVOTS = 100, 2
_IF_TURNED = "would have another role if the rows paid the columns, which fits the flows too"
_SEVERAL_FIT = "has flows that fit several roles, and no name that chooses"
# Between these the better fit is taken, and no question is asked.
_PAIRS = ("activity sector", "saving stocks", "stocks retail", "retail basket", *KINDS)
_ALIKE = np.any([np.outer(among(each), among(each)) for each in _PAIRS], axis=0)
# The kinds that would change GDP if they were taken for the world.
_FOREIGN = np.outer(among("world"), ~among("world margin"))
_MOVES_GDP = _FOREIGN | _FOREIGN.T
_FAMILY = {role: family[0] for family in (FACTORS, PRODUCERS, SAVING) for role in family}


class Found(NamedTuple):
    """The assignments that a search found, the best first."""

    search: Search
    fits: list[Fit]

    @property
    def total(self) -> float:
        return self.fits[0].total if self.fits else ODDEST


class Doubts:
    """The best assignment that was `found`, beside its rivals."""

    def __init__(
        self,
        accounts: Sequence[str],
        flows: np.ndarray,
        found: Found,
        names: Sequence[Name],
        given: Mapping[int, str],
    ) -> None:
        self._accounts, self._flows, self._found = accounts, flows, found
        self._names, self._given, self._best = names, given, found.fits[0]
        self._own = self._refined(self._best)

    def verdicts(self, is_tied: np.ndarray) -> list[Verdict]:
        """Each with its whole reason. `is_tied` marks the accounts that only names settle."""
        rivals, untried = self._rivals()
        others = [self._refined(each) for each in rivals]
        serious = [each for each in others if not self._is_same_economy(each)]
        verdicts = []
        for n, own in enumerate(self._own):
            choices = _choices(own, *(each[n] for each in serious))
            if untried[n] or len(choices) > len(own.roles):
                # It may only carry its one payer's purchases, which flows cannot rule out.
                if "saving" in choices and np.count_nonzero(self._flows[n]) == 1:
                    choices = tuple(dict.fromkeys((*choices, "through")))
                why = "might have other roles than were tried" if untried[n] else _SEVERAL_FIT
                verdicts.append(Verdict(UNKNOWN, why, choices))
                continue
            if len(_choices(own, *(each[n] for each in others))) > len(own.roles):
                own = own._replace(assumed=WHICH_LAYER)
            habit = "" if own.reason in (BENEFIT, STAGE, TRANSFERS) else _habit(self._best, n)
            words = (habit, own.reason, "names break a tie" if is_tied[n] else "")
            verdicts.append(own._replace(reason="; ".join(filter(None, words))))
        return verdicts

    def is_far_fetched(self, verdicts: list[Verdict]) -> bool:
        """Whether several accounts in doubt fail even at the role that fits them best."""
        doubted = (n for n, each in enumerate(verdicts) if each.role == UNKNOWN)
        return sum(bool(_failure(self._best, n, GRAVE)) for n in doubted) > 1

    def of_direction(self, turned: Fit) -> dict[int, Verdict]:
        """Questions about the few accounts that would show whether the rows pay, as in `turned`.

        It is the custom that the columns pay, which settles a near tie unless GDP is at stake.
        """
        other = self._refined(turned, is_turned=True)
        gdps = self._gdp(self._own, self._flows), self._gdp(other, self._flows.T)
        if turned.total > self._best.total - ASKEW and np.isclose(*gdps, atol=0):
            return {}
        largest = np.argsort(-np.abs(self._flows).sum(axis=0), kind="stable").tolist()
        choices = {n: _choices(self._own[n], other[n]) for n in largest if n not in self._given}
        telling = [n for n in choices if len(choices[n]) > len(self._own[n].roles)]
        return {n: Verdict(UNKNOWN, _IF_TURNED, choices[n]) for n in telling[:_PIVOTS]}

    def _refined(self, fit: Fit, is_turned: bool = False) -> list[Verdict]:
        flows = self._flows.T if is_turned else self._flows
        refining = Refining(self._accounts, flows, fit.kinds, self._names, self._given)
        return [refining.verdict(n) for n in range(len(self._accounts))]

    def _rivals(self) -> tuple[list[Fit], np.ndarray]:
        """Also gives the accounts for which there were no steps left to try every kind."""
        best, *others = self._found.fits
        unlike, moves_gdp = ~_ALIKE[best.kinds], _MOVES_GDP[best.kinds]
        # What is named for its kind, as GTAP's government is, does not merely pass money on.
        claims = np.array([name.claims for name in self._names])
        unlike &= claims | ~np.outer((claims * best.domain).any(axis=1), among("basket enterprise"))
        rivals, untried = list[Fit](), np.zeros(len(unlike), bool)
        for wanted, margin in ((moves_gdp, NEAR_GDP), (unlike & ~moves_gdp, NEAR)):
            limits = Limits(best.total + margin - STEP, names=best.by_names)
            near = [x for x in others if x.total <= limits.total and x.by_names <= limits.names]
            rivals += [each for each in near if (wanted * each.domain).any()]
            wanted = wanted & ~np.any([each.domain for each in rivals], axis=0)
            more, left = self._found.search.rivals(
                best, wanted, limits, is_harmless=lambda x: self._is_same_economy(self._refined(x))
            )
            rivals, untried = rivals + more, untried | left.any(axis=1)
        return rivals, untried

    def _is_same_economy(self, other: list[Verdict]) -> bool:
        """Whether the model would get as much paid by each role to each, under both."""
        pairs = zip(self._own, other, strict=True)
        changed = {role for x, y in pairs if x.roles != y.roles for role in (x.role, y.role)}
        if not changed <= {*PRODUCERS, "commodity", "through"}:
            return False
        try:
            return np.allclose(self._by_role(self._own), self._by_role(other), atol=0)
        except InputError:
            return False

    def _by_role(self, verdicts: list[Verdict]) -> np.ndarray:
        sam = standardised(self._matrix(verdicts, self._flows))
        members = np.equal.outer(list(HABITS), sam.roles)
        return np.asarray(members @ sam.flows @ members.T)

    def _gdp(self, verdicts: list[Verdict], flows: np.ndarray) -> float:
        try:
            return self._matrix(verdicts, flows).totals()["GDP by income"]
        except InputError:
            return np.nan

    def _matrix(self, verdicts: list[Verdict], flows: np.ndarray) -> Sam:
        return Sam(tuple(self._accounts), flows, tuple(each.roles[0] for each in verdicts))


def ties_by_names(by_flows: Search, best: Fit) -> np.ndarray:
    """Accounts that the flows alone would have left open, as far as a short search shows."""
    unlike, limits = ~_ALIKE[best.kinds], Limits(best.by_flows + NEAR - STEP)
    rivals, _ = by_flows.rivals(best, unlike, limits, _FEW_STEPS)
    return np.any([(unlike * each.domain).any(axis=1) for each in (best, *rivals)], axis=0)


def _choices(*verdicts: Verdict) -> tuple[str, ...]:
    """The roles that they name, and of each family only the first."""
    by_family: dict[str, str] = {}
    for role in (role for each in verdicts for role in each.roles):
        by_family.setdefault(_FAMILY.get(role, role), role)
    return tuple(by_family.values())


def _failure(fit: Fit, n: int, least: float = 0) -> str:
    kind = KINDS[fit.kinds[n]]
    unmet = (x for x, is_unmet in zip(NEEDS, fit.unmet[n], strict=True) if is_unmet and x.failure)
    return next((need.failure for need in unmet if need.kind == kind and need.odd >= least), "")


def _habit(fit: Fit, n: int) -> str:
    failure = _failure(fit, n)
    return f"fits this role best, although it {failure}" if failure else DOES[KINDS[fit.kinds[n]]]
