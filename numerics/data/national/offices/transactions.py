"""The OECD's supply and use tables, whose cells have three labels, as rows and columns.

A cell has a transaction, an activity and a product. Output and inputs have all three. Imports or
a final use have no activity, so the transaction heads their column. Wages have no product, so it
names their row.
"""

from __future__ import annotations

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence
from itertools import zip_longest

Fields = dict[str, list[str]]
# A code, and its name.
Label = tuple[str, str]

_KINDS = ("transact(ion)?", "(economic )?activity", "product", "valuation")
_TABLE = re.compile("dataflow|structure id|table identifier")
_NONE, _ALL = ("_Z", ""), ("TOTAL", "Total")
# The first division of each section of ISIC, from A to U.
_SECTIONS = (1, 5, 10, 35, 36, 41, 45, 49, 55, 58, 64, 68, 69, 77, 84, 85, 86, 90, 94, 97, 99)
_JOINED = re.compile(r"[SU](P[12])(Z\w+)")


def folded(fields: Fields) -> Fields:
    """With a row and a column for the three labels. Other tables' fields stay as they are."""
    own = [[x for x in fields if re.fullmatch(f"({kind})( name)?", x)] for kind in _KINDS]
    if not (own[0] and (own[1] or own[2])):
        return fields
    size = len(fields[own[0][0]])
    transactions, activities, products, valuations = (
        list(zip_longest(fields[x[0]], fields[x[1]] if x[1:] else (), fillvalue=""))
        if x
        else [_NONE] * size
        for x in own
    )
    if "transact" in fields:
        transactions, activities, products = _renewed(transactions, activities, products)
    activities, products = ([_plain(x) for x in each] for each in (activities, products))
    table = next((fields[x] for x in fields if _TABLE.fullmatch(x)), [""] * size)
    keys = [(name, code) for name, (code, _) in zip(table, transactions, strict=True)]
    by_activity, by_product, valued = (_varied(keys, x) for x in (activities, products, valuations))
    rows, columns = [], []
    for n, key in enumerate(keys):
        code, name = transactions[n]
        # Total supply, for one, is given at two prices.
        line = (f"{code}:{valuations[n][0]}" if key in valued else code, name)
        has_activity = key in by_activity and activities[n] != _NONE
        has_product = key in by_product and products[n] != _NONE
        rows.append(products[n] if has_product else line if has_activity else _ALL)
        columns.append(activities[n] if has_activity else line)
    rest = {x: each for x, each in fields.items() if not any(x in names for names in own)}
    return rest | _side("row", rows) | _side("column", columns)


def _varied(keys: Sequence[tuple[str, str]], labels: Sequence[Label]) -> set[tuple[str, str]]:
    found = defaultdict(set)
    for key, label in zip(keys, labels, strict=True):
        found[key].add(label)
    return {key for key, each in found.items() if len(each - {_NONE}) > 1}


def _side(side: str, labels: Sequence[Label]) -> Fields:
    names = dict(labels)
    return {side: [x for x, _ in labels], f"{side} name": [names[x] for x, _ in labels]}


def _plain(label: Label) -> Label:
    """In Eurostat's spelling. Left as it is, the total "_T" would be the section T."""
    code, name = label
    if code in ("_Z", "", "_T"):
        return _ALL if code == "_T" else _NONE
    return re.sub(r"^CPA\d+_", "CPA_", code), name


def _renewed(
    transactions: list[Label], activities: list[Label], products: list[Label]
) -> tuple[list[Label], list[Label], list[Label]]:
    """OECD.Stat wrote the inputs (P2) of the activity H51 as UP2Z51, and its product as P51."""
    joined = [_JOINED.fullmatch(code) for code, _ in transactions]
    activities = [
        (found[2], name.partition(", ")[2]) if found else activity
        for found, (_, name), activity in zip(joined, transactions, activities, strict=True)
    ]
    transactions = [
        (found[1], "") if found else (code[1:], name)
        for found, (code, name) in zip(joined, transactions, strict=True)
    ]
    return (
        transactions,
        [_in_isic(x, "Z", "") for x in activities],
        [_in_isic(x, "P", "CPA_") for x in products],
    )


def _in_isic(label: Label, old: str, new: str) -> Label:
    code, name = label
    if not (found := re.fullmatch(rf"{old}((\d\d)\w*|[A-U]|TOT)", code)):
        return label
    section = chr(ord("A") + bisect(_SECTIONS, int(found[2])) - 1) if found[2] else ""
    return _ALL if found[1] == "TOT" else (new + section + found[1], name)
