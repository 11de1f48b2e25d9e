"""Telling totals, subtotals and targets from accounts, by their values as well as their names."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

_TOTAL = re.compile(
    r"((grand|row|col(umn)?|sub|control|known|target)[\W_]*)?"
    r"(tot(al(e?s|e)?)?|sum(me|a)?|somme|gesamt|check|diff\w*|targets?|合計)([\W_].*)?"
)
_MOST_TOTALS = 3
# Targets for balancing may be this far from the sums, and rounded subtotals this far.
_NEAR_TARGET, _NEAR_SUBTOTAL = 0.25, 0.01
_ROUNDING = 1e-3


def is_total(name: str) -> bool:
    """Whether the name says so. "Check cashing" does, so the values must confirm it."""
    return bool(_TOTAL.fullmatch(name.casefold()))


def starts_like_total(name: str) -> bool:
    """Whether it has such a name with more to it, and so might be an industry after all."""
    return is_total(name) and not re.fullmatch(r"total|sum|check|diff(erence)?", name.casefold())


def imbalance(flows: np.ndarray, kept: Sequence[int] | np.ndarray) -> float:
    member = np.isin(np.arange(len(flows)), kept) * 1.0
    return float(np.abs(flows @ member - member @ flows) @ member)


def true_accounts(names: Sequence[str], flows: np.ndarray) -> list[int]:
    """The places of the lines that are accounts, and not sums of other lines."""
    named = [n for n, name in enumerate(names) if is_total(name)]
    kept = [n for n in range(len(names)) if n not in named]
    kept = _without_targets(flows, kept, named[-1]) if named else kept
    kept = _without_subtotals(flows, _without_totals(flows, _without_lone_totals(flows, kept)))
    # Several such accounts may trade with each other, so they are tried together first.
    unlike = [n for n in named if not _near_sums(flows, n, kept, _NEAR_TARGET)]
    for extra in (unlike, *([n] for n in unlike)):
        wider = sorted({*kept, *extra})
        if _is_needed(flows, kept, wider):
            kept = wider
    # A total is unlike the sums until the accounts that are named like one are among them.
    return _without_totals(flows, kept) if unlike else kept


def _is_needed(flows: np.ndarray, fewer: list[int], more: list[int]) -> bool:
    """Whether the table is much nearer to balance with the further lines."""
    noise = 1e-9 * np.abs(flows).sum()
    return imbalance(flows, more) + noise < imbalance(flows, fewer) / 2


def _is_near(given: np.ndarray, summed: np.ndarray, share: float) -> bool:
    return bool(np.abs(given - summed).sum() < share * np.abs(summed).sum())


def _near_sums(flows: np.ndarray, line: int, others: list[int], share: float) -> bool:
    inner = flows[np.ix_(others, others)]
    sides = (flows[line, others], inner.sum(axis=0)), (flows[others, line], inner.sum(axis=1))
    return all(_is_near(given, summed, share) for given, summed in sides)


def adds_up(given: np.ndarray, parts: np.ndarray) -> bool:
    """Whether a line is the total of several others, or a target for it."""
    return len(parts) > 1 and _is_near(given, parts.sum(axis=0), _NEAR_TARGET)


def _without_targets(flows: np.ndarray, kept: list[int], total: int) -> list[int]:
    """A target for every account may follow the totals, which omit it, and be far from them."""
    before = [n for n in kept if n < total]
    if not adds_up(flows[total, before], flows[np.ix_(before, before)]):
        return kept
    sides = (flows, flows.T)
    return [
        n
        for n in kept
        if n < total or not all(x[n, before].all() and not x[total, n] for x in sides)
    ]


def _without_lone_totals(flows: np.ndarray, kept: list[int]) -> list[int]:
    """The row of totals may have one name, such as spending, and their column another."""
    has_row, has_column = (np.asarray(flows.any(axis=side)) for side in (1, 0))
    whole = [n for n in kept if has_row[n] and has_column[n]]
    inner = flows[np.ix_(whole, whole)]
    totals = {
        n
        for n in kept
        if has_row[n] != has_column[n]
        and (adds_up(flows[n, whole], inner) if has_row[n] else adds_up(flows[whole, n], inner.T))
    }
    return [n for n in kept if n not in totals]


def _without_totals(flows: np.ndarray, kept: list[int]) -> list[int]:
    """Totals under any other name, wherever they stand, are the largest lines."""
    sizes = np.abs(flows[np.ix_(kept, kept)])
    np.fill_diagonal(sizes, 0)
    order = [kept[n] for n in np.argsort(-sizes.sum(axis=0) - sizes.sum(axis=1), kind="stable")]
    for count in range(min(_MOST_TOTALS, len(kept) - 2), 0, -1):
        rest = sorted(order[count:])
        if all(_near_sums(flows, line, rest, _NEAR_TARGET) for line in order[:count]):
            return rest
    return kept


def _without_subtotals(flows: np.ndarray, kept: list[int]) -> list[int]:
    found = subtotals(flows[np.ix_(kept, kept)])
    fewer = [place for n, place in enumerate(kept) if n not in found]
    return fewer if found and _is_needed(flows, kept, fewer) else kept


def subtotals(flows: np.ndarray) -> list[int]:
    """The lines that are the sum of those next to them, as a row and as a column."""
    running = np.append(0, np.cumsum(flows.sum(axis=1)))
    found = []
    for n, own in enumerate(np.diff(running)):
        starts = np.argsort(np.abs(running[n] - running[:n] - own), kind="stable")[:1]
        ends = np.argsort(np.abs(running[n + 2 :] - running[n + 1] - own))[:1] + n + 2
        runs = [*((start, n) for start in starts), *((n + 1, end) for end in ends)]
        if any(
            end - start > 1
            and _is_near(own, running[end] - running[start], _NEAR_SUBTOTAL)
            and all(
                _is_near(side[n], side[start:end].sum(axis=0), _NEAR_SUBTOTAL)
                for side in (flows, flows.T)
            )
            for start, end in runs
        ):
            found.append(n)
    return found


def rounding(parts: np.ndarray) -> np.ndarray:
    """How far a stated total of each column of `parts` may be from their sum."""
    return last_digit(parts) * np.sqrt(len(parts)) / 2 + _ROUNDING * np.abs(parts).sum(axis=0)


def last_digit(values: np.ndarray) -> float:
    """The unit that they are rounded to, from 1 to 0.001, or else 0."""
    sample = values.ravel()[:: values.size // 10_000 + 1]
    units = (10.0**-digits for digits in range(4))
    return next((u for u in units if np.allclose(sample / u, np.rint(sample / u), rtol=0)), 0.0)


def sums_of_neighbours(lines: np.ndarray, unit: float) -> set[int]:
    """The lines that add up those just before or after them, to within rounding to `unit`.

    Sums may be nested. One may also repeat a single line, as a group with one member does.
    """
    kept = [n for n in range(len(lines)) if lines[n].any()]
    leaves = kept
    for _ in range(4):
        leaves = _leaves(lines, leaves, unit)[::-1]
    return set(kept) - set(leaves)


def _leaves(lines: np.ndarray, order: list[int], unit: float) -> list[int]:
    """Those that are not the sum of the last few before them."""
    leaves: list[int] = []
    running = np.zeros((len(order) + 1, lines.shape[1]))
    # One number for each line shortlists the runs, so the time grows only with the cells.
    weights, scores = np.linspace(1, 2, lines.shape[1]), np.zeros(len(order) + 1)
    for n in order:
        count, own, size = len(leaves), lines[n], np.abs(lines[n]).sum()
        misses = np.abs(scores[count] - scores[:count] - own @ weights)
        for start in np.argsort(misses)[:3]:
            slack = unit * np.sqrt(count - start + 1) / 2 * np.count_nonzero(own) + 1e-5 * size
            if np.abs(running[count] - running[start] - own).sum() <= min(slack, size / 50):
                break
        else:
            running[count + 1] = running[count] + own
            scores[count + 1] = running[count + 1] @ weights
            leaves.append(n)
    return leaves
