"""From a reading of the tables to a matrix, in which each account has its role and the reason."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from .....common.errors import InputError, warn
from ...labels import listed
from ...world.embedded import sector_figures
from ..closing import FINAL_USES, IMPORTED, InputOutput, closed
from ..frames import key
from ..matrix import Sam, check_size
from .blocks import LONGEST_NAME, Block
from .matching import matched
from .omissions import BRING_SUPPLY, check
from .readings import BY_USER, Reading, without_specks
from .strays import SIDES
from .tables import CAPITAL, LABOUR
from .vague import with_vague_lines

# The 45 industries of the OECD's 2021 edition, for files that number them.
_OECD_45 = (
    "D01T02 D03 D05T06 D07T08 D09 D10T12 D13T15 D16 D17T18 D19 D20 D21 D22 D23 D24 D25 D26 D27 D28 "
    "D29 D30 D31T33 D35 D36T39 D41T43 D45T47 D49 D50 D51 D52 D53 D55T56 D58T60 D61 D62T63 D64T66 "
    "D68 D69T75 D77T82 D84 D85 D86T88 D90T93 D94T96 D97T98"
)
_FINAL = len(FINAL_USES)
_STOCKS, _EXPORTS = (FINAL_USES.index(name) - _FINAL for name in ("stocks", "exports"))
_TAXES = ("taxes", "subsidies", "other_taxes", "other_subsidies")
# The kinds of line that each added account comes from, and its reason where there is none.
_ORIGINS = {
    "labour": (LABOUR, "a share of value added"),
    "capital": (CAPITAL, "the rest of value added"),
    "taxes": (_TAXES, "added, for taxes on products and production"),
    "tariffs": (("duties",), "added, for the assumed tariffs"),
    "household": (("household",), "added, to own the factors"),
    "government": (("government",), "added, to receive the taxes"),
    "saving": (("saving",), "added, to take all saving"),
    "stocks": (("stocks",), "added, for changes in stocks"),
    "world": (("exports", "imports", "supplied"), "added, for foreign trade"),
    IMPORTED: (
        ("imports", "abroad", "foreign_taxes"),
        "added, for imports that are listed by their users",
    ),
}
_REASONS = {
    "sector": "has a row of sales, and a column of costs with value added",
    "activity": "has a column of costs with value added",
    "commodity": "has a row of uses",
    "margin": "has a column of margins, which adds to some products what it takes from others",
}


def matrix(given: Reading) -> Sam:
    given = with_vague_lines(given)
    notes, reading = [given.note, *check(given)], without_specks(given)
    if specks := sorted({given.tables[0].block.name(*x[1:]) for x in reading.off - given.off}):
        notes.append(f"Too small to balance, and left out: {listed(map(repr, specks))}.")
    is_valued = any(
        reading.flows.columns[x].any() for x in ("duties", "taxes", "subsidies", "margins")
    )
    is_plain = reading.form == "symmetric" and not is_valued
    sam = (_sectors if is_plain else _activities_and_commodities)(reading, notes)
    if sam.flows[sam.place("tariffs")].any() and not (
        is_valued or reading.flows.rows["taxes"].any()
    ):
        notes.append("With no taxes on products, an equal subsidy offsets the assumed tariffs.")
    sam = sam.noted(" ".join(filter(None, notes)))
    return replace(sam, reasons=_reasons(reading, sam))


def _source(reading: Reading) -> str:
    names = " and ".join(dict.fromkeys(table.block.grid.name for table in reading.tables))
    kind = "an input-output table" if reading.form == "symmetric" else "a use table"
    kind = "supply and use tables" if reading.has("supply") else kind
    return f"{names}, {kind}{' with a table of imports' * reading.has('imports')}."


def _given(reading: Reading, industries: list[int]) -> dict[str, np.ndarray]:
    """The rows that hold anything, by user or by industry. Taxes on products are always among
    them, so that assumed tariffs come out of those and leave GDP as it is."""
    users = [*industries, *range(-_FINAL, 0)]
    rows = reading.flows.rows.items()
    return {k: x[users if k in BY_USER else industries] for k, x in rows if x.any() or k == "taxes"}


def _rounded_away(gaps: np.ndarray, uses: np.ndarray, notes: list[str]) -> None:
    uses[:, _STOCKS] -= gaps
    if (moved := np.abs(gaps).sum()) > 1e-9 * np.abs(uses).sum():
        notes.append(f"Gaps of {moved:.3g} in all count as rounding, and go into stocks.")


def _sectors(reading: Reading, notes: list[str]) -> Sam:
    flows, products = reading.flows, reading.sectors(0)
    industries = [reading.pairs[n] for n in products]
    check_size(len(products), reading.tables[0].block.grid.name)
    uses = flows.uses[np.ix_(products, [*industries, *range(-_FINAL, 0)])]
    if reading.is_balanced and not reading.is_close:
        _rounded_away(flows.sold[products] - flows.costs[industries], uses, notes)
    names = _sector_names(reading, products, industries, notes)
    table = InputOutput(
        names, uses, flows.columns["imports"][products], _given(reading, industries)
    )
    return closed(table, _source(reading))


def _sector_names(
    reading: Reading, products: list[int], industries: list[int], notes: list[str]
) -> list[str]:
    """The label that a row and its column share, or else the column's."""
    block = reading.tables[0].block
    lines, (down, across) = matched(*block.layers, products, industries)
    rows, columns = block.layers[0][down], block.layers[1][across]
    names = [
        rows[i] if key(rows[i]) == key(columns[j]) else columns[j]
        for i, j in zip(products, industries, strict=True)
    ]
    if len(lines) < len(products) or not _are_names(names):
        names = _short_names(block, 1, industries)
    numbers = dict(zip(map(key, names), products, strict=True))
    # The OECD's codes, if the industries are numbered as its 45 are, with shipping the 28th.
    is_45 = numbers.keys() == {str(n) for n in range(1, 46)}
    if is_45 and "water" in " ".join(block.labels[0][numbers["28"]]).lower():
        notes.append(
            "The file's sectors 1 to 45 are renamed with the OECD's codes, D01T02 to D97T98. "
            "Use those in settings and in other files."
        )
        return [_OECD_45.split()[int(key(name)) - 1] for name in names]
    return names


def _are_names(labels: list[str]) -> bool:
    return all(labels) and len(set(labels)) == len(labels)


def _short_names(block: Block, axis: int, lines: list[int]) -> list[str]:
    """The codes, or else the names. A mere numbering comes last."""
    found = [[layer[n] for n in lines] for layer in block.layers[axis]]
    found += [[block.full_name(axis, n)[:LONGEST_NAME] for n in lines]]
    if not (found := list(filter(_are_names, found))):
        raise InputError(f"{block.grid.name} repeats a {SIDES[axis]}'s label. Give each its own.")
    numbering = [str(n + 1) for n in range(len(lines))]
    return min(found, key=lambda names: (names == numbering, sum(map(len, names))))


def _activities_and_commodities(reading: Reading, notes: list[str]) -> Sam:
    flows, block = reading.flows, reading.tables[0].block
    make = _make(reading, notes)
    products = [
        n for n in reading.sectors(0) if flows.uses[n].any() or flows.sold[n] or make[n].any()
    ]
    industries = [n for n in reading.sectors(1) if flows.costs[n] or make[:, n].any()]
    make, margins = make[np.ix_(products, industries)], _margins(reading, products)
    goods, makers = _short_names(block, 0, products), _short_names(block, 1, industries)
    size, count = len(goods), len(goods) + len(makers) + len(margins)
    check_size(count, block.grid.name)
    own, users = slice(size, size + len(makers)), [*industries, *range(-_FINAL, 0)]
    placed = [*range(count)[own], *range(-_FINAL, 0)]

    # To the closure, commodities, activities and margins are all sectors that buy from each other.
    uses = np.zeros((count, count + _FINAL))
    uses[:size, placed] = flows.uses[np.ix_(products, users)]
    for place, margin in enumerate(margins.values(), own.stop):
        paid, earned = np.maximum(margin, 0), np.maximum(-margin, 0)
        uses[place, :size], uses[:size, place] = paid, earned
        if reading.is_balanced:
            uses[:size, place] *= paid.sum() / earned.sum()
    if reading.is_balanced:
        made = make.sum(axis=0)
        make = make * flows.costs[industries] / np.where(made == 0, 1, made)
    uses[own, :size] = np.maximum(make, 0).T
    if (negative := np.maximum(-make, 0)).any():
        uses[:size, own] += negative
        notes.append(f"Negative outputs, {negative.sum():.6g} in all, count as inputs.")
    imports, duties, taxes = np.zeros((3, count))
    imports[:size], duties[:size] = (flows.columns[x][products] for x in ("imports", "duties"))
    taxes[:size] = (flows.columns["taxes"] + flows.columns["subsidies"])[products] + duties[:size]
    if reading.is_balanced:
        gaps = uses.sum(axis=1) - uses[:, :count].sum(axis=0) - imports - taxes
        _rounded_away(gaps[:size], uses[:size], notes)
    rows = {"other_taxes": np.zeros(count)}
    for kind, row in _given(reading, industries).items():
        rows[kind] = np.zeros(count + _FINAL * (kind in BY_USER))
        rows[kind][placed if kind in BY_USER else own] = row
    for kind in rows.keys() & {"other_taxes", "added"}:
        rows[kind] += taxes

    codes = [re.sub("^CPA_", "", each) for each in (*goods, *makers, *margins)]
    # The closure puts tariffs on the buyers, but a margin can pay none.
    if not (taxes.any() or (imports @ uses[:, own.stop : count]).any()):
        sam = closed(InputOutput(codes, uses, imports, rows), _source(reading))
    else:
        if not duties.any():
            duties = np.maximum(imports, 0) * sector_figures(codes, "tariff")
            notes += ["Tariff rates are assumed, as a part of the taxes on products."] * bool(
                duties.any()
            )
        sam = _with_duties(InputOutput(codes, uses, imports, rows), duties, _source(reading))
    return _told_apart(sam, goods, makers, list(margins), block.grid.name)


def _told_apart(
    sam: Sam, goods: list[str], makers: list[str], margins: list[str], source: str
) -> Sam:
    """The closure's sectors as commodities, activities and margins. Only the first hold stocks."""
    if set(map(key, goods)) & set(map(key, makers)):
        goods, makers = [f"c_{each}" for each in goods], [f"a_{each}" for each in makers]
    roles = ["commodity"] * len(goods) + ["activity"] * len(makers) + ["margin"] * len(margins)
    names = (*goods, *makers, *margins, *sam.accounts[len(roles) :])
    if twice := [name for name in names[len(goods) + len(makers) :] if names.count(name) > 1]:
        raise InputError(f"{source}: a sector cannot be called '{twice[0]}'. Rename it.")
    flows = sam.flows.copy()
    specks = flows[len(goods) : len(roles), sam.place("stocks")]
    is_speck = np.abs(specks) < 1e-12 * np.abs(flows).max()
    flows[sam.place("stocks"), sam.place("saving")] -= specks[is_speck].sum()
    specks[is_speck] = 0
    roles += ["commodity" if role == "sector" else role for role in sam.roles[len(roles) :]]
    return replace(sam, accounts=names, flows=flows, roles=tuple(roles))


def _with_duties(table: InputOutput, duties: np.ndarray, source: str) -> Sam:
    """Closed on net trade, so that no tariff is assumed. These duties then leave the taxes."""
    uses, sectors = table.uses.copy(), slice(len(duties))
    uses[:, _EXPORTS] -= table.imports
    sam = closed(replace(table, uses=uses, imports=0 * table.imports), source)
    flows = sam.flows.copy()
    world, taxes, tariffs, state = map(sam.place, ("world", "taxes", "tariffs", "government"))
    flows[sectors, world], flows[world, sectors] = table.uses[:, _EXPORTS], table.imports
    for account, amounts in ((taxes, -duties), (tariffs, duties)):
        flows[account, sectors] += amounts
        flows[state, account] += amounts.sum()
    return replace(sam, flows=flows)


def _margins(reading: Reading, products: list[int]) -> dict[str, np.ndarray]:
    """Each line of margins by product: positive for goods, negative for the services."""
    found: dict[str, np.ndarray] = {}
    lines = reading.lines(1, "margins", parts=["use", "final", "supply"])
    for t, axis, n in sorted((lines | reading.lines(0, "margins")) - reading.off):
        table, column = reading.tables[t], np.zeros(len(reading.flows.sold))
        if axis:
            rows = reading.sectors(0, t)
            column[[table.links[0][row] for row in rows]] = table.values[rows, n]
        else:
            column[list(reading.pairs)] = table.values[n, list(reading.pairs.values())]
        if column.any() and not column.min() < 0 < column.max():
            raise InputError(
                f"{table.block.place(axis, n)}: the margins add up to {column.sum():.7g}, and not "
                "to 0. Enter them as negative numbers for the trade and transport that earn them."
            )
        if column.any():
            found[f"margins {len(found) + 1}"] = column[products]
    return {"margins": found["margins 1"]} if len(found) == 1 else found


def _make(reading: Reading, notes: list[str]) -> np.ndarray:
    flows = reading.flows
    if flows.make is not None:
        return flows.make
    make = np.zeros((len(flows.sold), len(flows.costs)))
    rows, columns = list(reading.pairs), list(reading.pairs.values())
    if reading.form == "symmetric":
        make[rows, columns] = flows.costs[columns]
        return make
    sold, costs = np.maximum(flows.sold, 0), np.maximum(flows.costs, 0)
    sold = sold * costs.sum() / (sold.sum() or 1)
    make[rows, columns] = np.minimum(sold[rows], costs[columns])
    wanted, spare = sold - make.sum(axis=1), costs - make.sum(axis=0)
    share = spare.sum() / (costs.sum() or 1)
    note = (
        "With no make table, each industry is assumed to make its own product as far as the totals "
        f"allow, and the other {share:.1%} of output is shared in proportion."
    )
    notes.append(note)
    warn(f"{reading.tables[0].block.grid.name} does not say who makes what. {note} {BRING_SUPPLY}")
    return make + np.outer(wanted, spare) / (spare.sum() or 1)


def _reasons(reading: Reading, sam: Sam) -> dict[str, str]:
    found = {x: _REASONS[r] for x, r in zip(sam.accounts, sam.roles, strict=True) if r in _REASONS}
    for account in _ORIGINS.keys() & set(sam.accounts):
        kinds, otherwise = _ORIGINS[account]
        lines = [
            f"the {SIDES[axis]} '{table.block.name(axis, n)}'"
            for t, table in enumerate(reading.tables)
            for axis in (0, 1)[: 1 if account == IMPORTED else 2]
            for n in reading.used(t, axis)
            if table.kinds[axis][n] in kinds
        ]
        found[account] = (
            f"comes from {listed(dict.fromkeys(lines))}" if lines else f"is {otherwise}"
        )
    return found
