"""A social accounting matrix as one HTML page: its flows, roles, economy and imbalances."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from html import escape

import numpy as np

from ..numerics.data.labels import counted
from ..numerics.data.national.matrix import Sam
from ..numerics.data.national.review import gdp_disagreement
from ..numerics.data.national.roles import questions
from ..numerics.data.national.structure import UNKNOWN
from .charts import Bar, Bars
from .diagrams.flows import MOST_ACCOUNTS, of_sam
from .pictures import with_whole_names
from .report import Block, Folded, Picture, page
from .sam_tables import by_account, by_role, goods, industries, not_balancing
from .tables import Table
from .wording import listed, number

_MOST_ROWS, _MOST_FOLDED, _MOST_BARS, _LONGEST_LABEL = 12, 2000, 15, 32
_DIGITS = 6
Section = list[Block | str]


def sam_page(name: str, given: Sam, sam: Sam, warnings: Sequence[str]) -> str:
    """`sam` is the matrix as `given`, or what balancing made of it."""
    sections = {
        "Warnings": list[Block | str](warnings),
        "Who pays whom": _flows(sam),
        "Roles": _roles(sam),
        "The economy": _economy(sam),
        "Imbalances": _imbalances(given),
        "What balancing changed": _changes(given, sam),
    }
    parts = [
        f'<p class="lead">{escape(_summary(given, sam))}</p>',
        f'<p class="note">Data: {escape(sam.source)} Amounts are in the table\'s own unit.</p>',
    ]
    for heading, blocks in sections.items():
        parts += [f"<h2>{heading}</h2>"] * bool(blocks)
        parts += [f"<p>{escape(x)}</p>" if isinstance(x, str) else x.html() for x in blocks]
    return page(f"The accounts in {name}", parts)


def _summary(given: Sam, sam: Sam) -> str:
    words = [f"The table has {len(sam.accounts)} accounts."]
    if sam.has_roles:
        words.append(f"GDP is {number(sam.totals()['GDP by income'], 6)} by income.")
    else:
        words.append(f"The role of {listed(sam.named(UNKNOWN), 4)} is in doubt.")
    if not (gaps := len(given.imbalances())):
        return " ".join([*words, gdp_disagreement(sam) or "Every account balances."])
    mended = f"{counted(gaps, 'account')} did not balance, and now all do"
    return " ".join([*words, f"{mended if sam.is_balanced else not_balancing(gaps)}."])


def _flows(sam: Sam) -> Section:
    words = "Money runs from the payers on the left to the receivers on the right."
    if len(sam.accounts) > MOST_ACCOUNTS:
        words += " Accounts with the same role are summed."
    if (sam.flows < 0).any():
        words += " A negative sum is drawn as a payment the other way."
    return [words, with_whole_names(of_sam(sam))]


def _roles(sam: Sam) -> Section:
    return [
        "An account's role is what the model takes it for. It is worked out from whom the account "
        "pays and is paid by. To change one, list the account under another in a roles file.",
        by_role(sam),
        *questions(sam)[:_MOST_ROWS],
        Folded("Each account, with those whom it deals with", by_account(sam)),
    ]


def _economy(sam: Sam) -> Section:
    if not sam.has_roles:
        return ["GDP and its parts can be worked out once every account has a role."]
    totals = sam.totals()
    gdp = totals["GDP by income"]
    rows = [(name, x, _percent(x, gdp)) for name, x in totals.items()]
    makers = industries(sam)
    return [
        Table("GDP and its parts", ("Total", "Value", "% of GDP"), rows, page_digits=_DIGITS),
        *_largest_industries(makers),
        *_first_rows(makers),
        *_first_rows(goods(sam)),
    ]


def _largest_industries(makers: Table) -> Section:
    shares = [(str(row[0]), row[2]) for row in makers.rows if not isinstance(row[2], str)]
    if len(shares) < 2:
        return []
    title = f"{_cut(shares[0][0])} adds the most value: {number(shares[0][1])}% of the total"
    unit = "Share of value added (%)" + f", the {_MOST_BARS} largest" * (len(shares) > _MOST_BARS)
    bars = [Bar(_cut(name), x, label=f"{number(x)}%") for name, x in shares[:_MOST_BARS]]
    return [Picture(Bars(title, unit, bars))]


def _cut(name: str) -> str:
    return name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"


def _imbalances(given: Sam) -> Section:
    if not (gaps := given.imbalances()):
        return ["None: every account pays out what it receives."]
    rows = [
        (name, got, paid, _rough(got - paid, 4), _percent(got - paid, max(got, paid)))
        for name, got, paid in gaps
    ]
    columns = ("Account", "Receives", "Pays", "Gap", "Gap, % of the larger")
    return _first_rows(
        Table(
            f"{not_balancing(len(gaps))}, the worst first",
            columns,
            rows,
            page_digits=_DIGITS,
        )
    )


def _changes(given: Sam, sam: Sam) -> Section:
    if not (changes := sam.changes(given)):
        return (
            [] if sam.is_balanced else ["Nothing yet. Add --balance to see what it would change."]
        )
    moved = np.abs(sam.flows - given.flows).sum() / np.abs(given.flows).sum()
    cells = counted(len(changes), "cell")
    words = f"It changed {cells}, by {number(100 * moved)}% of the table's value."
    if sam.has_roles:
        before, now = given.totals(), sam.totals()
        words += "".join(
            f" {name} went from {number(before[name], 6)} to {number(now[name], 6)}."
            for name in ("GDP by spending", "GDP by income")
        )
    rows = [
        (column, row, old, new, _rough(new - old, 4), _percent(new - old, old))
        for row, column, old, new in changes[:_MOST_FOLDED]
    ]
    columns = ("Paid by", "Paid to", "Before", "After", "Change", "Change, %")
    return [words, *_first_rows(Table("The largest changes", columns, rows, page_digits=_DIGITS))]


def _percent(part: float, whole: float) -> float | str:
    return _rough(100 * part / abs(whole), 3) if whole else ""


def _rough(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _first_rows(table: Table) -> Section:
    """A long table's other rows are folded away."""
    first, rest = table.rows[:_MOST_ROWS], table.rows[_MOST_ROWS:]
    shown: Section = [replace(table, rows=first)] if first else []
    return shown + [
        Folded(f"{len(rest):,} more", replace(table, title="", rows=rest, note=""))
    ] * bool(rest)
