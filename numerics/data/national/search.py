"""Finding the ways to give every account a kind, by propagation and branch and bound.

A *domain* has a row for each account, with 1 for each kind that is still open to it. Whatever is
certain about some accounts rules out kinds for their partners. A factor rules out the most, so the
search starts from each account that might be the main factor: its *roots*. Whenever it stalls, it
tries each kind for the best connected account that is still open. Each root gets a limited number
of steps. Around the best assignment, the search for rivals is complete, or says that it is not.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from . import grammar
from .grammar import GRAVE, KINDS, LINKS, NEEDS, NEVER, STRAY, among

# A cell below this share of both its accounts is minor. Below the second it is noise.
_MINOR, _NOISE = 0.05, 1e-6
# In a larger table, minor cells rule a kind out only once their other account is certain.
_SMALL = 250
# The main factor has this share of the table, and a large one, or a large cost, the second.
_MAIN, _LARGE = 0.005, 0.1
# Grave oddities are let in by stages, since a search without them is much shorter.
_GRAVE_STAGES = (8, 24)
# Up to this size, grave oddities are tried even where an assignment has none.
MODEST = 40
# So many accounts of one kind are a layer of the table, and no accident.
_MANY = 8
# An account whose payments and receipts overlap by this share deals both ways with its partners.
_TWO_WAY = 0.25
_ROUNDS = 4
# Less than any difference in oddness.
STEP = 0.25
_MOST_ROOTS, _ROOT_STEPS, _MOST_STEPS = 8, 60, 1200

_SIZE = len(KINDS)
_EYE = np.eye(_SIZE, dtype=np.float32)
_NEED_KINDS = np.array([KINDS.index(need.kind) for need in NEEDS])
_NEED_ODDS = np.array([need.odd for need in NEEDS], np.float32)
_ONCE = _NEED_ODDS * (_NEED_ODDS < GRAVE)
_EACH = (_NEED_ODDS - _ONCE)[:, None] * _EYE[_NEED_KINDS]
_NEED_SHARES = np.array([need.share for need in NEEDS], np.float32)
_PARTNERS = np.array([among(need.partners) for need in NEEDS], np.float32).T
_IS_PAYING = np.array([need.side == "pays" for need in NEEDS])
_FIRSTS, _SECONDS = (
    np.array([np.outer(among(payers), among(payees)).ravel() for payers, payees in sums])
    for sums in zip(*((each.first, each.second) for each in grammar.EXCESSES), strict=True)
)
_TIMES = 1.001 * np.array([each.times for each in grammar.EXCESSES])
_EXCESS_ODDS = np.array([each.odd for each in grammar.EXCESSES])
_PRESENT = np.array([among(kinds) for kinds in grammar.ABSENT], np.float32)
_ABSENT_ODDS = np.array(list(grammar.ABSENT.values()))
_SINGLE, _SHOPS, _PRODUCERS = map(among, (grammar.SINGLE, "commodity sector", "activity sector"))
_USUAL = (np.exp(-LINKS / 2) + 1e-3).astype(np.float32)
_USUAL_PAYEES, _USUAL_PAYERS = (_USUAL / _USUAL.sum(axis=side, keepdims=True) for side in (1, 0))
_HIRERS, _OWNERS = among("activity sector added"), among("household enterprise")
_BASKET, _FACTOR, _HOUSEHOLD = map(KINDS.index, ("basket", "factor", "household"))


class Payments:
    """A matrix as shares: `out[i, j]` of what i pays goes to j, and `into[i, j]` of what it gets
    comes from j. Signs, and what an account pays itself, are left aside."""

    def __init__(self, flows: np.ndarray) -> None:
        sizes = (np.abs(flows) / np.abs(flows).max()).astype(np.float32)
        pays_itself = sizes.diagonal() > 0
        np.fill_diagonal(sizes, 0)
        self.count, self.paid, received = len(sizes), sizes.sum(axis=0), sizes.sum(axis=1)
        out, into = (
            part / np.where(whole > 0, whole, 1)[:, None]
            for part, whole in ((sizes.T, self.paid), (sizes, received))
        )
        larger = np.maximum(out, into.T)
        out, into = out * (larger > _NOISE), into * (larger.T > _NOISE)
        major = (larger >= _MINOR).astype(np.float32)
        ties = major if self.count > _SMALL else (out > 0).astype(np.float32)
        self.out, self.into, self.ties, self.ties_in = map(_compact, (out, into, ties, ties.T))
        self.weights = (major + major.T).sum(axis=1) + (self.paid + received) / sizes.sum()

        payers, payees = np.count_nonzero(into, axis=1), np.count_nonzero(out, axis=1)
        self.payers, self.sizes = payers, self.paid + received
        traits = {
            "always": payees >= 0,
            "one payer": payers == 1,
            "several payers": payers > 1,
            "one payee": payees == 1,
            "one partner": (payers == 1) | (payees == 1),
            "one payee of many": (payees == 1) & (self.count > 6),
            "one link of many": (payees == 1) & (payers == 1) & (self.count > 12),
            "large buyer": (payees > 5) & (2 * self.sizes > self.sizes.max()),
            "nets out": (payers == 0) & (np.count_nonzero(flows < 0, axis=0) > 1),
            "narrow outlet": (payers == 1) & (payees <= 6) & (payees[into.argmax(axis=1)] >= 12),
            "main payee": out.max(axis=1) > 0.5,
            "many payees": payees > 5,
            "many payers": payers > 3,
            "few payers": (payers > 0) & (payers <= 3),
            "two-way": (payers > 1) & (np.minimum(out, into).sum(axis=1) > _TWO_WAY),
            "pays itself": pays_itself,
        }
        # Nothing can be asked of a row, or a column, that is empty.
        sides = {"pays": payees > 0, "gets": payers > 0}
        self.applies = np.column_stack([traits.get(x.when, sides[x.side]) for x in NEEDS])


def _compact(matrix: np.ndarray) -> Any:
    is_sparse = len(matrix) > 100 and np.count_nonzero(matrix) < 0.1 * matrix.size
    return sparse.csr_array(matrix) if is_sparse else np.ascontiguousarray(matrix)


@dataclass(frozen=True)
class Limits:
    """The most oddness in all, in grave oddities, and in names."""

    total: float
    grave: float = NEVER / 2
    names: float = NEVER / 2


class Fit(NamedTuple):
    """A domain, with the oddness that is certain, and what each open kind would add to it.

    `worst` is the largest single oddity. `unmet[account, need]` fails whatever is chosen.
    """

    domain: np.ndarray
    by_flows: float
    grave: float
    by_names: float
    added: np.ndarray
    worst: float
    unmet: np.ndarray

    @property
    def total(self) -> float:
        return self.by_flows + self.by_names

    @property
    def kinds(self) -> np.ndarray:
        return np.asarray(self.domain.argmax(axis=1))


class Search:
    """`insisted` and `named` have the oddness of each kind for each account, by the user's word
    and by its name. `claimed` marks the kinds that either claims.

    With `is_lenient`, any payment may be a stray, and no name may be contradicted.
    """

    def __init__(
        self,
        payments: Payments,
        insisted: np.ndarray,
        named: np.ndarray,
        claimed: np.ndarray,
        is_lenient: bool = False,
    ) -> None:
        self.payments, self._insisted, self._named = payments, insisted, named
        self._further = grammar.SECOND * (_SINGLE & ~claimed)
        yields = np.array([need.yields for need in NEEDS])
        self._applies = payments.applies & ~(claimed[:, _NEED_KINDS] & yields)
        self._links = np.minimum(LINKS, STRAY if is_lenient else NEVER).astype(np.float32)
        self._weights, self._claimed = payments.weights + 1, claimed
        self._start = np.where(is_lenient, insisted + named == 0, True).astype(np.float32)
        # Steps are counted, and not seconds, so that the outcome is the same on every machine.
        self._steps = 0

    def candidates(self, limits: Limits, margin: float) -> list[Fit]:
        """The least odd assignment that is found from each root, within a margin of the first."""
        found = list[Fit]()
        names = sorted({0, min(limits.names, self._named.max())}) if self._named.any() else [0]
        stages = [(0, each) for each in names]
        stages += [(each, limits.names) for each in _GRAVE_STAGES if each <= limits.grave]
        for grave, belied in stages:
            if found and self.payments.count > MODEST:
                break
            within = replace(limits, grave=grave, names=belied)
            for place, root in enumerate(islice(self._roots(within), _MOST_ROOTS)):
                most = min([limits.total, *(each.total + margin - STEP for each in found)])
                # The first root is the likeliest, and a long chain of accounts takes many steps.
                self._steps = _ROOT_STEPS + (place < 2 and not found) * min(
                    3 * self.payments.count, 600
                )
                found += filter(None, [self._searched(root, replace(within, total=most))])
            if found and grave:
                break
        if found:
            found.sort(key=lambda each: each.total)
            belied = max(limits.names, self._named.max())
            self._steps, within = _MOST_STEPS, Limits(found[0].total - STEP, names=belied)
            within = self._around(found[0], within)
            found[:0] = filter(None, [self._searched(self._core(found[0]), within)])
        return found

    def rivals(
        self,
        best: Fit,
        wanted: np.ndarray,
        limits: Limits,
        steps: int = _MOST_STEPS,
        is_harmless: Callable[[Fit], bool] = lambda _: False,
    ) -> tuple[list[Fit], np.ndarray]:
        """Assignments with the same core that hold `wanted` kinds: at least one, if any within the
        limits does. Also gives the wanted kinds that there were no steps left to try."""
        self._steps, limits = steps, self._around(best, limits)
        found, wanted, root = list[Fit](), wanted.copy(), self._narrowed(self._core(best), limits)
        for account in np.argsort(-self.payments.weights, kind="stable"):
            if not (root and (wanted * root.domain).any()):
                break
            domain, own, is_free = root.domain.copy(), best.domain[account], False
            others = domain[account] * (1 - own)
            while others.any():
                domain[account] = others
                if not (rival := self._searched(domain, limits, any_will_do=True)):
                    break
                if is_wanted := (wanted * rival.domain).any():
                    found.append(rival)
                    wanted &= rival.domain == 0
                is_free = is_free or not is_wanted or is_harmless(rival)
                others *= wanted[account]
            if self._steps <= 0:
                return found, wanted & (root.domain > 0)
            # A harmless change here may be what a wanted one elsewhere needs.
            domain[account] = root.domain[account] * (1 - others if is_free else own)
            if (domain != root.domain).any():
                root = self._narrowed(domain, limits)
        return found, np.zeros_like(wanted)

    def _roots(self, limits: Limits) -> Iterator[np.ndarray]:
        """A domain for each account that may be the main factor: one that producers hire, and
        that households or firms own."""
        payments, claimed = self.payments, self._claimed
        if not (whole := self._narrowed(self._start, limits)):
            return
        rest = whole.domain.copy()
        is_likely = payments.sizes >= _MAIN * payments.sizes.sum()
        is_likely &= (payments.payers >= min(3, payments.count // 20)) | claimed[:, _FACTOR]
        order = np.lexsort((-payments.sizes, ~claimed[:, _FACTOR]))
        for account in order[is_likely[order] & (rest[order, _FACTOR] > 0)][: 3 * _MOST_ROOTS]:
            domain, own = rest.copy(), np.arange(payments.count) == account
            hirers = payments.out @ own >= _LARGE
            hirers[np.argmax(own @ payments.into)] = True
            domain[hirers] *= _HIRERS | claimed[hirers]
            domain[np.argmax(own @ payments.out)] *= _OWNERS | claimed[account, _FACTOR]
            domain[account] = _EYE[_FACTOR]
            if root := self._narrowed(domain, limits):
                rest[account, _FACTOR] = 0
                yield root.domain

    def _around(self, fit: Fit, limits: Limits) -> Limits:
        """In a large table, a grave oddity is not tried merely to save mild ones."""
        if self.payments.count <= MODEST:
            return limits
        return replace(limits, grave=fit.grave + fit.by_names + max(limits.total - fit.total, 0))

    def _core(self, fit: Fit) -> np.ndarray:
        """A domain in which the main factor and the household that owns most of it keep their
        kinds, and its main hirer stays one. In a large table, so does the largest of any numerous
        kind. A factor with one hirer is the last choice, since it may be a good's imports."""
        domain, payments = self._start.copy(), self.payments
        factor = np.lexsort((payments.sizes, payments.payers > 1, fit.kinds == _FACTOR))[-1]
        own = np.arange(payments.count) == factor
        owner = np.lexsort((payments.sizes, own @ payments.out, fit.kinds == _HOUSEHOLD))[-1]
        is_many = (fit.domain.sum(axis=0) >= _MANY) & (payments.count > MODEST)
        kept = [factor, owner, *(np.argmax(payments.sizes * x[fit.kinds]) for x in _EYE[is_many])]
        hirer = np.argmax(own @ payments.into)
        domain[hirer] *= _HIRERS | (fit.domain[hirer] > 0)
        domain[kept] = fit.domain[kept]
        return domain

    def _searched(self, start: np.ndarray, limits: Limits, any_will_do: bool = False) -> Fit | None:
        found, stack = None, [(0.0, start, 0, start[0])]
        while stack and self._steps > 0 and not (found and any_will_do):
            least, domain, account, row = stack.pop()
            if least > limits.total:
                continue
            domain = domain.copy()
            domain[account] = row
            if not (fit := self._narrowed(domain, limits)):
                # An account at which choices fail is better chosen early.
                self._weights[account] += 1
                continue
            choices = fit.domain.sum(axis=1)
            if whole := fit if choices.max() == 1 else self._completed(fit, limits):
                found, limits = whole, replace(limits, total=whole.total - STEP)
                stack.append((fit.total, fit.domain, 0, fit.domain[0]))
            elif choices.max() > 1:
                account = int(np.argmax(self._weights / choices * (choices > 1)))
                added = fit.added[account]
                promise = -added if any_will_do else self._promise(fit)[account]
                stack += [
                    (fit.total + added[kind], fit.domain, account, _EYE[kind])
                    for kind in np.argsort(promise, kind="stable")
                    if fit.domain[account, kind]
                ]
        return found

    def _promise(self, fit: Fit) -> np.ndarray:
        """Which kinds to try first: those whose usual partners the account's own seem to be."""
        promise = -fit.added
        for _ in range(_ROUNDS):
            odds = np.exp(promise - promise.max(axis=1, keepdims=True)).astype(np.float32)
            odds /= odds.sum(axis=1, keepdims=True)
            promise = self.payments.out @ np.log(odds @ _USUAL_PAYEES.T)
            promise = 2 * (promise + self.payments.into @ np.log(odds @ _USUAL_PAYERS)) - fit.added
        return promise

    def _completed(self, fit: Fit, limits: Limits) -> Fit | None:
        """Once nearly every account has one least odd kind, all of those are tried at once."""
        is_least = fit.added == fit.added.min(axis=1, keepdims=True)
        if is_least.sum() > 1.2 * len(is_least):
            return None
        return self._narrowed(_EYE[fit.added.argmin(axis=1)], limits)

    def _narrowed(self, domain: np.ndarray, limits: Limits) -> Fit | None:
        """Without the kinds that would break the limits, or None if an account has none left."""
        self._steps -= 1
        is_open = self._links <= min(limits.total, max(limits.grave, GRAVE - STEP))
        while (linked := self._linked(domain, is_open.astype(np.float32))) is not None:
            fit, by_grave, by_names, unpaid = self._counted(linked)
            room, grave_room = limits.total - fit.total, limits.grave - fit.grave
            if min(room, grave_room, limits.names - fit.by_names) < 0:
                return None
            added = fit.added + by_grave + by_names
            is_kept = (by_grave <= grave_room) & (by_names <= limits.names - fit.by_names)
            domain = linked * (is_kept & (added <= room))
            still_open = is_open & (unpaid <= min(room, max(grave_room, GRAVE - STEP)))
            if domain.sum() == linked.sum() and still_open.sum() == is_open.sum():
                return fit._replace(added=np.where(domain > 0, added, np.inf))
            is_open = still_open
        return None

    def _linked(self, domain: np.ndarray, is_open: np.ndarray) -> np.ndarray | None:
        """Only the kinds with which each of an account's payments could be made."""
        left = domain.sum()
        while domain.any(axis=1).all():
            barred = self.payments.ties @ (domain @ is_open.T == 0).astype(np.float32)
            barred += self.payments.ties_in @ (domain @ is_open == 0).astype(np.float32)
            domain = domain * (barred == 0)
            before, left = left, domain.sum()
            if left == before:
                return domain
        return None

    def _counted(self, domain: np.ndarray) -> tuple[Fit, np.ndarray, np.ndarray, np.ndarray]:
        """The fit, whose `added` leaves out the next two: what each kind would add gravely, and
        by belying a name. Last, what each link would add."""
        payments, is_open = self.payments, domain > 0
        sure = domain * (domain.sum(axis=1, keepdims=True) == 1)
        columns = np.hstack([sure, domain, np.minimum(domain @ _PARTNERS, 1)])
        out, into = payments.out @ columns, payments.into @ columns
        pays, gets = out[:, :_SIZE] > 0, into[:, :_SIZE] > 0

        links = self._links
        unpaid = links * (sure.T @ pays == 0)
        # A link within a kind must not count on both sides.
        added = pays @ unpaid.T + gets @ (unpaid * (1 - _EYE))

        shares = np.where(_IS_PAYING, out[:, 2 * _SIZE :], into[:, 2 * _SIZE :])
        unmet = (shares < _NEED_SHARES) & self._applies
        is_failed = (unmet * sure[:, _NEED_KINDS]).any(axis=0)
        added += (unmet * (_ONCE * ~is_failed)) @ _EYE[_NEED_KINDS]

        counts = sure.sum(axis=0)
        further = self._further * (counts > 0)
        first = np.where(sure > 0, further, NEVER).min(axis=0) * (counts > 0)
        is_large = payments.sizes >= _LARGE * (payments.sizes * sure[:, _FACTOR]).max()
        employers = (payments.payers * domain[:, _FACTOR] * is_large).max()

        least = ((sure.T * payments.paid) @ out[:, :_SIZE]).ravel()
        most = ((domain.T * payments.paid) @ out[:, _SIZE : 2 * _SIZE]).ravel()
        oddities = np.concatenate(
            [
                (links - unpaid).ravel(),
                _ONCE * is_failed,
                grammar.SEVERAL_BY_NAME * ((sure * self._claimed).sum(axis=0)[_SINGLE] > 1),
                [grammar.NO_COMMON_FACTOR * (2 * employers < counts[_PRODUCERS].sum())],
                _EXCESS_ODDS * (_FIRSTS @ least > _TIMES * (_SECONDS @ most)),
                _ABSENT_ODDS * (_PRESENT @ domain.sum(axis=0) == 0),
                [grammar.TWO_WAYS * (pays[:, _BASKET] & pays[:, _SHOPS].any(axis=1)).any()],
            ]
        )
        own = unmet @ _EACH + self._insisted + further
        certain, named = (
            np.where(is_open, each, NEVER).min(axis=1, keepdims=True) for each in (own, self._named)
        )
        by_flows = oddities.sum() + certain.sum() - first.sum()
        worst = max(oddities.max(), (certain[:, 0] - (sure * further).sum(axis=1)).max())
        grave = by_flows - oddities[oddities < GRAVE].sum()
        fit = Fit(domain, by_flows, grave, named.sum(), added, worst, unmet)
        return fit, own - certain, self._named - named, unpaid
