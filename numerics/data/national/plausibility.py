"""Rates and shares that hardly any economy has, and that a slipped cell or a wrong role gives."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .matrix import Sam
from .standard import standardised
from .structure import FACTORS, PRIVATE, PRODUCERS, SAVING, SELLERS, STATE

_MOST_TOLD = 3
# A flow below this share of GDP cannot move a result, unless it is a rate's tiny base.
_MATERIAL = 0.005
_LEAST_WAGES = 0.05


class Rate(NamedTuple):
    """What each `payer` pays `to`, over what it pays to the `base` or receives from it."""

    words: str
    payer: tuple[str, ...]
    to: tuple[str, ...]
    base_words: str
    base: tuple[str, ...]
    usual: tuple[float, float]
    is_base_received: bool = False


_GOOD, _MAKER, _HOME = ("commodity",), ("activity",), ("household",)
_SUPPLY, _FACTOR_TAXES = ("activity", "world"), ("labour_tax", "capital_tax", "factor_tax")
_ON_SALES = tuple(role for role in STATE if role not in ("tariff", "export_tax"))
_ON_OUTPUT = tuple(role for role in STATE if role not in _FACTOR_TAXES)
_INCOME = (*FACTORS, *PRIVATE, *STATE, "world")
_RATES = (
    Rate("a tariff", _GOOD, ("tariff",), "imports", ("world",), (-0.5, 1.5)),
    Rate("a tariff", _MAKER, ("tariff",), "imports", ("world",), (-0.5, 1.5)),
    Rate("an export duty", _GOOD, ("export_tax",), "exports", ("world",), (-1, 0.6), True),
    Rate("a sales tax", _GOOD, _ON_SALES, "supply", _SUPPLY, (-0.75, 3)),
    Rate("a margin", _GOOD, ("margin", "commodity"), "supply", _SUPPLY, (-1, 5)),
    Rate("an output tax", _MAKER, _ON_OUTPUT, "output", (*_GOOD, *PRIVATE), (-1, 0.6), True),
    Rate("a factor tax", _MAKER, _FACTOR_TAXES, "factor payments", FACTORS, (-0.75, 1.5)),
    Rate("a tax on purchases", _HOME, ("indirect_tax",), "purchases", SELLERS, (-0.5, 1)),
    Rate("an income tax", _HOME, ("direct_tax", "government"), "income", _INCOME, (-1, 0.75), True),
    Rate("a saving rate", _HOME, SAVING, "income", _INCOME, (-1, 0.8), True),
)
# Payers, receivers and words for flows that are not negative.
_POSITIVE = (
    (_MAKER, ("labour",), "wages"),
    (_MAKER, _GOOD, "inputs"),
    (_GOOD, _MAKER, "output"),
    (_GOOD, ("world",), "imports"),
    (("world",), _GOOD, "exports"),
    (_HOME, _GOOD, "consumption"),
    (FACTORS, PRIVATE, "income"),
)


def implausible(given: Sam) -> Iterator[str]:
    sam, totals = standardised(given), given.totals()
    gdp = totals["GDP by income"]
    if (least := min(gdp, totals["Factor income"])) <= 0:
        yield f"GDP or factor income is {least:g}. Check the factors' rows and their roles."
        return
    for rate in _RATES:
        yield from _few(list(_outliers(sam, rate)))
    yield from _few(list(_negatives(sam, gdp)))
    yield from _reinterpreted(given, gdp)
    yield from _shares(sam, totals)


def _few(messages: list[str]) -> list[str]:
    if (more := len(messages) - _MOST_TOLD) > 0:
        messages[_MOST_TOLD - 1] += f" There are {more} more like it."
    return messages[:_MOST_TOLD]


def _cell(sam: Sam, row: int, column: int) -> str:
    return (
        f"The cell in row '{sam.accounts[row]}', column '{sam.accounts[column]}' "
        f"({sam.flows[row, column]:.6g})"
    )


def _outliers(sam: Sam, rate: Rate) -> Iterator[str]:
    to, payers = sam.having(*rate.to), sam.having(*rate.payer)
    flows = sam.flows.T if rate.is_base_received else sam.flows
    paid = sam.flows[np.ix_(to, payers)]
    amounts, bases = paid.sum(axis=0), flows[np.ix_(sam.having(*rate.base), payers)].sum(axis=0)
    low, high = rate.usual
    is_odd = (amounts != 0) & ((amounts < low * bases) | (amounts > high * bases))
    for n in sorted(np.flatnonzero(is_odd), key=lambda n: -abs(amounts[n])):
        cell = _cell(sam, to[np.argmax(np.abs(paid[:, n]))], payers[n])
        size = (
            f"of {amounts[n] / bases[n]:,.0%} on {rate.base_words} of {bases[n]:.6g}"
            if bases[n] > 0
            else f"on no {rate.base_words}"
        )
        yield f"{cell} makes {rate.words} {size}. Check both figures, and the roles."


def _largest(sam: Sam, rows: np.ndarray, columns: np.ndarray, sizes: np.ndarray) -> str:
    row, column = np.unravel_index(np.argmax(sizes), sizes.shape)
    return _cell(sam, rows[row], columns[column])


def _negatives(sam: Sam, gdp: float) -> Iterator[str]:
    for payer, to, words in _POSITIVE:
        rows, columns = sam.having(*to), sam.having(*payer)
        sizes = -sam.flows[np.ix_(rows, columns)]
        if sizes.max(initial=0) > _MATERIAL * gdp:
            yield f"{_largest(sam, rows, columns, sizes)} means negative {words}. Check its sign."


def _reinterpreted(sam: Sam, gdp: float) -> Iterator[str]:
    """Payments that can mean two things, with the meaning that they are given."""
    cases = [
        (
            ("government",),
            sam.having(*FACTORS),
            "counts as a transfer, outside GDP. If it is pay for work, route it through an "
            "activity that sells to the government.",
        ),
        (
            ("government",),
            np.intersect1d(sam.having("activity"), _paid_by(sam, _GOOD)),
            "counts as a purchase. If it is a subsidy, enter it as a negative tax in the "
            "activity's column.",
        ),
        (
            PRIVATE,
            sam.having("tariff", "export_tax"),
            "counts as a tax on income. If it is a duty, enter it in the good's column.",
        ),
        (
            ("world",),
            sam.having("tariff"),
            "counts as a duty that the imports include, at one rate, and so as a part of GDP.",
        ),
        (
            PRODUCERS,
            sam.having("saving"),
            "counts as depreciation, which is a part of capital's income and of GDP.",
        ),
        (
            _MAKER,
            np.intersect1d(sam.having("world"), _paid_by(sam, _GOOD)),
            "counts as imported inputs, outside GDP. If it is a tax, a subsidy or pay for work, "
            "route it through an account for that.",
        ),
        (
            SAVING,
            np.intersect1d(sam.having("government"), _savers(sam)),
            "counts as a loan, outside GDP, although the government saves. If it is a tax on "
            "purchases, give that an account, and likewise any that households pay.",
        ),
    ]
    for payer, rows, meaning in cases:
        columns = sam.having(*payer)
        sizes = np.abs(sam.flows[np.ix_(rows, columns)])
        if sizes.sum() > _MATERIAL * gdp:
            yield f"{_largest(sam, rows, columns, sizes)} {meaning}"


def _paid_by(sam: Sam, payers: tuple[str, ...]) -> np.ndarray:
    return np.flatnonzero(sam.flows[:, sam.having(*payers)].any(axis=1))


def _savers(sam: Sam) -> np.ndarray:
    return np.flatnonzero(sam.flows[sam.having(*SAVING)].sum(axis=0) > 0)


def _shares(sam: Sam, totals: dict[str, float]) -> Iterator[str]:
    gdp, factors = totals["GDP by income"], totals["Factor income"]
    if (
        wages := sam.flows[np.ix_(sam.having("labour"), sam.having(*_MAKER))].sum()
    ) < _LEAST_WAGES * factors:
        if len(only := sam.named(*FACTORS)) == 1 and not wages:
            yield (
                f"'{only[0]}' is the only factor, and is read as capital. For a closure or a tax "
                "that needs labour, split it in two, or give it the role labour."
            )
        else:
            yield f"Labour gets {wages / factors:.0%} of factor income. Check the factors' roles."
    for words, to, payer, amount, most in (
        ("imports", ("world",), _GOOD, totals["Imports"], 3),
        ("exports", _GOOD, ("world",), totals["Exports"], 3),
        ("investment", _GOOD, SAVING, totals["Investment and stocks"], 0.8),
        ("government consumption", _GOOD, ("government",), totals["Government consumption"], 0.8),
        ("indirect taxes", STATE, SELLERS, gdp - factors, 0.5),
        ("foreign saving", SAVING, ("world",), None, 0.75),
    ):
        rows, columns = sam.having(*to), sam.having(*payer)
        cells = sam.flows[np.ix_(rows, columns)]
        share = (cells.sum() if amount is None else amount) / gdp
        if abs(share) > most and cells.any():
            cell = _largest(sam, rows, columns, np.abs(cells))
            yield f"{cell} brings {words} to {share:,.0%} of GDP. Check it, and the roles."
