"""An aggregation scheme of GTAPAgg, the program that comes with GTAP's data: an .agg file.

It has six sections, each between two lines of = signs. For goods, regions and factors in turn, one
lists the groups, and the next gives each label its group. Fields are parted by &.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ....common.errors import InputError, unknown_name
from ..formats.files import opened
from ..labels import check_distinct, listed
from ..mappings import Pairs
from .database import Database
from .layout import KINDS, MOBILITIES

_LARGEST_FILE = 5_000_000
_OPENING = re.compile(rb"(?:\xef\xbb\xbf)?(?:\s*+![^\r\n]*+)*+\s*+=[= \t]*+[\r\n]")


class Scheme(NamedTuple):
    """`groups` has each label's group, by the letter of its set and in the order of the groups.

    `mobilities` has the kind and the ETRE of each group of factors, where those are stated.
    """

    groups: dict[str, dict[str, str]]
    mobilities: Mapping[str, tuple[str, float]]


class _Line(NamedTuple):
    where: str
    fields: list[str]


def is_scheme(mapping: Pairs) -> bool:
    """By what it holds, since GTAPAgg has also saved these as .txt."""
    if isinstance(mapping, Mapping) or not os.path.isfile(mapping):
        return False
    return bool(_OPENING.match(opened(mapping).start(_LARGEST_FILE)))


def read_scheme(path: str, data: Database) -> Scheme:
    sections = _sections(path)
    groups = {
        letter: _groups(new, old, data.labels[letter], KINDS[letter])
        for letter, new, old in zip("cre", sections[::2], sections[1::2], strict=True)
    }
    groups["a"] = dict(groups["c"]) if data.activities == data.commodities else {}
    return Scheme(groups, dict(_mobilities(sections[4])))


def _sections(path: str) -> list[list[_Line]]:
    # Only descriptions have letters beyond ASCII, and they are not used.
    text = opened(path).read(_LARGEST_FILE).decode("utf-8-sig", "replace")
    parts: list[list[_Line]] = [[]]
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line.startswith("="):
            parts.append([])
        elif line and not line.startswith("!"):
            parts[-1].append(_Line(f"{path}, line {number}", [x.strip() for x in line.split("&")]))
    if len(parts) != 13 or not all(parts[1::2]):
        raise InputError(
            f"{path} must have six sections, each between two lines of = signs and none empty. It "
            f"has {len(parts) - 1} such lines. Save it again from GTAPAgg."
        )
    for stray in (each for between in parts[::2] for each in between):
        raise InputError(f"{stray.where}, is in no section. Move it, or start it with !.")
    return parts[1::2]


def _groups(new: list[_Line], old: list[_Line], labels: Sequence[str], kind: str) -> dict[str, str]:
    names = [line.fields[0] for line in new]
    check_distinct(names, "group", f"The list that starts in {new[0].where},")
    known, spelled = ({each.casefold(): each for each in own} for own in (labels, names))
    found: dict[str, str] = {}
    for where, fields in old:
        label, group = re.split(r"[\s,]", fields[0])[0], fields[-1]
        if len(fields) < 2 or not group:
            raise InputError(f"{where}, gives '{label}' no group. Write & and then its group.")
        if label.casefold() not in known:
            raise InputError(
                f"{where}, has the {kind} '{label}', and the database has {listed(labels)}. Use "
                "the database that the scheme was written for, before any aggregation."
            )
        if group.casefold() not in spelled:
            raise unknown_name("group", group, names, f"in {where}")
        group = spelled[group.casefold()]
        if found.setdefault(known[label.casefold()], group) != group:
            raise InputError(f"{where}, gives '{label}' a second group. Remove one of them.")
    for line in (each for each in new if each.fields[0] not in found.values()):
        raise InputError(f"{line.where}: no {kind} is in '{line.fields[0]}'. Remove that group.")
    return dict(sorted(found.items(), key=lambda pair: names.index(pair[1])))


def _mobilities(lines: list[_Line]) -> Iterator[tuple[str, tuple[str, float]]]:
    for where, fields in lines:
        name, kind, number = [*fields, "", ""][:3]
        if (kind := kind.lower()) not in MOBILITIES:
            raise unknown_name("mobility", kind, MOBILITIES, f"in {where}")
        if kind == "sluggish" and not re.fullmatch(r"-(\d+\.?\d*|\.\d+)([eE]-?\d)?|0\.?0*", number):
            raise InputError(f"{where}: a sluggish factor needs its ETRAE. Write 0 or less there.")
        yield name, (kind, float(number) if kind == "sluggish" else 0.0)
