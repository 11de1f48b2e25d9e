"""`walras sam`: read, check and balance a social accounting matrix."""

from __future__ import annotations

import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..common.errors import InputError, WalrasWarning, warn
from ..common.files import write_new
from ..numerics.data.labels import counted
from ..numerics.data.mappings import read_totals
from ..numerics.data.national.matrix import Sam
from ..numerics.data.national.reading import read_sam, roles_file
from ..numerics.data.national.review import gdp_disagreement
from ..numerics.data.national.roles import questions, recognise, template
from ..numerics.data.national.structure import UNKNOWN
from .results import plain_file, print_json
from .sam_tables import by_role, not_balancing, reasons
from .tables import Table

_CHANGES_SHOWN, _QUESTIONS_SHOWN = 10, 10


def run(options: Namespace) -> int:
    if not options.balance and (options.method or options.totals):
        raise InputError("--method and --totals are for balancing. Add --balance.")
    if options.page:
        _check_page(Path(options.page))
    with _noted_warnings() as told:
        given, sam = _read(options)
    if options.out:
        _save(sam, Path(options.out))
    if options.page:
        from .sam_page import sam_page  # Only a page needs matplotlib.

        write_new(options.page, sam_page(Path(options.file).name, given, sam, told).encode())
        print(f"Wrote {options.page}.", file=sys.stderr)
    if options.json:
        print_json(_figures(given, sam))
    else:
        print(*_tables(given, sam, options.balance), sep="\n\n")
    return 0


def _check_page(path: Path) -> None:
    """Before anything else is written."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--page writes HTML, so end the name in .html, and not as in {path}.")
    if path.exists():
        raise InputError(f"Cannot write {path}: it exists. Choose another name.")


@contextmanager
def _noted_warnings() -> Iterator[list[str]]:
    """They are shown as usual, and kept for the page."""
    told, usual = list[str](), warnings.showwarning

    def show(message: Any, category: type[Warning], *place: Any) -> None:
        if issubclass(category, WalrasWarning) and str(message) not in told:
            told.append(str(message))
        usual(message, category, *place)

    with warnings.catch_warnings():
        warnings.showwarning = show  # type: ignore[assignment]
        yield told


def _read(options: Namespace) -> tuple[Sam, Sam]:
    """The matrix before and after any balancing."""
    given = read_sam(
        options.file,
        sheet=options.sheet,
        roles=options.roles,
        decimal=options.decimal,
        select=options.select,
        encoding=options.encoding,
    )
    if not given.has_roles:
        _offer_roles(given, options)
    sam = given = given.aggregate(options.mapping) if options.mapping else given
    if options.balance:
        totals = options.totals and read_totals(options.totals, sam.accounts, options.decimal)
        sam = given.balanced(options.method or "entropy", totals)
        if gap := gdp_disagreement(sam):
            warn(gap)
    return given, sam


def _offer_roles(sam: Sam, options: Namespace) -> None:
    path, unknown = Path(options.roles or roles_file(options.file)), len(sam.named(UNKNOWN))
    beside = Path(options.file).parent / path.name
    if not path.exists() and beside.exists():
        path = beside
    try:
        if not path.exists():
            write_new(path, template(sam).encode())
    except InputError as error:
        print(error, file=sys.stderr)
    else:
        lacking = counted(unknown, "account has", "accounts have")
        print(f"{lacking} no known role. Fill in {path}.", file=sys.stderr)


def _save(sam: Sam, path: Path) -> None:
    """The roles go beside it, if its names alone would not bring them back."""
    rows = [(name, *row) for name, row in zip(sam.accounts, sam.flows.tolist(), strict=True)]
    content = plain_file(Table("", ("account", *sam.accounts), rows, name="SAM"), path)
    beside, roles = path.with_name(roles_file(path)), template(sam).encode()
    if beside.exists() and not path.exists():
        raise InputError(f"{beside} exists, and would give {path} its roles. Choose another name.")
    write_new(path, content)
    if tuple(recognise(sam.accounts, sam.flows)) != sam.roles or Path(beside.name).exists():
        write_new(beside, roles)
    if sam.co2:
        warn(f"{path} has the matrix only, without the sectors' emissions.")


def _figures(given: Sam, sam: Sam) -> dict[str, Any]:
    return {
        "accounts": len(sam.accounts),
        "balanced": sam.is_balanced,
        "roles": dict(zip(sam.accounts, sam.roles, strict=True)),
        "reasons": reasons(sam),
        "totals": sam.totals() if sam.has_roles else {},
        "imbalances": {name: received - paid for name, received, paid in given.imbalances()},
        "changes": [
            dict(zip(("row", "column", "before", "after"), each, strict=True))
            for each in sam.changes(given)
        ],
        "data": sam.source,
    }


def _tables(given: Sam, sam: Sam, was_balanced: bool) -> list[object]:
    shown: list[object] = [replace(by_role(sam), note=sam.source, widest=44)]
    if asked := questions(sam):
        more = len(asked) - _QUESTIONS_SHOWN
        lines = [*asked[:_QUESTIONS_SHOWN], *[f"The roles file lists {more} more."] * (more > 0)]
        shown.append("\n  ".join(["In doubt", *lines]))
    if sam.has_roles:
        shown.append(
            Table("Macro totals", ("Total", "Value"), list(sam.totals().items()), digits=9)
        )
    if gaps := given.imbalances():
        rows = [(name, got, paid, got - paid) for name, got, paid in gaps]
        note = "" if was_balanced else "Correct them, or balance the table with --balance."
        columns = ("Account", "Receives", "Pays", "Gap")
        shown.append(Table(not_balancing(len(gaps)), columns, rows, note, digits=8))
    else:
        shown.append(gdp_disagreement(sam) or "Every account balances.")
    if changes := sam.changes(given):
        title = f"Balancing changed {counted(len(changes), 'cell')}. The largest changes:"
        note = "Save the result with --out FILE. --json lists every change."
        shown.append(
            Table(title, ("Row", "Column", "Before", "After"), changes[:_CHANGES_SHOWN], note)
        )
    return shown
