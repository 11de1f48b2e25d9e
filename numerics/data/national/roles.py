"""What each account is: by its flows and its name, or by a roles file."""

from __future__ import annotations

import json
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....common.errors import InputError, unknown_name, warn
from ....common.files import check_format, read_toml
from ..labels import listed
from .inference import Inferred, inferred, role_named
from .matrix import Sam
from .refining import Verdict
from .structure import FACTORS, PRIVATE, SELLERS, UNKNOWN, Dealings
from .vocabulary import read_names

FORMAT_VERSION = 1
ROLES = {
    "activity": "a producer",
    "commodity": "a good",
    "sector": "a producer and its good in one account",
    "margin": "trade and transport margins",
    "labour": "a kind of labour",
    "capital": "any other factor",
    "household": "a household",
    "enterprise": "firms as owners of capital",
    "government": "the government",
    "direct_tax": "taxes on income",
    "indirect_tax": "taxes on output, sales or purchases, by who pays them",
    "labour_tax": "taxes on the labour that producers hire",
    "capital_tax": "taxes on their other factors",
    "factor_tax": "taxes on all their factors, or on factors' income",
    "tariff": "import duties",
    "export_tax": "export duties",
    "saving": "saving and investment",
    "stocks": "changes in stocks",
    "world": "the rest of the world",
    "through": "an account that only passes money on",
}
Roles = str | Path | Mapping[str, Any]
_MOST_TOLD = 5
_ALL_ON_INCOME = (
    "No account collects a tax on sales, so all that households pay the government counts as a "
    "tax on income. Any part that is a tax on purchases belongs in GDP, and needs its own account."
)


class Given(NamedTuple):
    """A role that the user gave, and the pattern that gave it, if it was not named in full."""

    role: str
    pattern: str


def recognise(accounts: Sequence[str], flows: np.ndarray) -> list[str]:
    """The roles that the flows and the names settle. The others are unknown."""
    return [each.role for each in inferred(accounts, flows, {}).verdicts]


def decided(sam: Sam, roles: Roles | None, descriptions: Mapping[str, str] = {}) -> Sam:
    """With the user's roles, and inferred ones for the rest. What was assumed is told."""
    given = _read(sam.accounts, roles)
    stated = {n: each.role for n, each in given.items()}
    found = inferred(sam.accounts, sam.flows, stated, descriptions)
    if found.is_transposed:
        note = "Its rows pay its columns, since factors must pay households, so it is transposed."
        sam = sam.noted(note, flows=sam.flows.T.copy())
        warn(sam.source)
    open_ones = {x: found.verdicts[n] for n, x in enumerate(sam.accounts) if n not in given}
    sam = sam.noted(
        "The file's descriptions of the accounts count as their names." * found.is_described,
        roles=tuple(each.role for each in found.verdicts),
        reasons={name: _reason(name, each) for name, each in open_ones.items()},
    )
    sam = _overridden(sam, given, roles)
    if not (found.fits or sam.has_roles):
        warn(_what_it_seems(sam))
    _tell_belied(sam, found)
    _tell_assumed(open_ones)
    return sam.noted(_ALL_ON_INCOME * _may_hide_sales_tax(sam))


def assigned(sam: Sam, roles: Roles) -> Sam:
    """A matrix that has roles, with the user's in their place."""
    return _overridden(sam, _read(sam.accounts, roles), roles)


def _overridden(sam: Sam, given: Mapping[int, Given], roles: Roles | None) -> Sam:
    merged = [given[n].role if n in given else role for n, role in enumerate(sam.roles)]
    _check_patterns(Dealings(sam.accounts, sam.flows, merged), given, roles)
    stated = dict.fromkeys(
        (sam.accounts[n] for n in given), f"is given this role in {_origin(roles)}"
    )
    return _net_of_subsidies(sam.noted("", roles=tuple(merged), reasons={**sam.reasons, **stated}))


def _net_of_subsidies(sam: Sam) -> Sam:
    """A subsidy that goes from the government to producers is a negative tax that they pay."""
    sellers, state = sam.having(*SELLERS), sam.having("government")
    for n in sam.having("indirect_tax"):
        if sam.flows[sellers, n].any():
            flows = sam.flows.copy()
            flows[n, sellers] -= flows[sellers, n]
            flows[state, n] -= flows[n, state]
            flows[sellers, n], flows[n, state] = 0, 0
            note = f"The subsidies in '{sam.accounts[n]}' are entered as negative taxes."
            sam = sam.noted(note, flows=flows)
    return sam


def _line(role: str, names: Sequence[str]) -> str:
    return f"{role} = {json.dumps(list(names), ensure_ascii=False)}"


def _reason(name: str, verdict: Verdict) -> str:
    """A question ends in the lines of a roles file that answer it."""
    if not verdict.choices:
        return verdict.reason
    return f"{verdict.reason}: {', or '.join(_line(role, [name]) for role in verdict.choices)}"


def _may_hide_sales_tax(sam: Sam) -> bool:
    state = sam.flows[sam.having("government")]
    is_shown = (
        sam.flows[sam.having("indirect_tax")].any() or state[:, sam.having("commodity")].any()
    )
    return bool(sam.has_roles and not is_shown and (state[:, sam.having("household")] > 0).any())


def _what_it_seems(sam: Sam) -> str:
    """For a table that no roles fit. An input-output table's industries are square too."""
    if sam.is_balanced or sam.named(*FACTORS, *PRIVATE):
        return (
            "The flows do not look like one economy's, in which producers pay factors, factors pay "
            "households and households buy goods. The table may have financial accounts, or "
            "several regions. In a roles file, give the factors, the households, the government "
            "and the world, and list capital accounts and financial assets under saving. walras "
            "then tries to work out the rest."
        )
    are_shares = (sam.flows >= 0).all() and (sam.flows.sum(axis=0) < 1).all()
    return (
        "No account looks like a factor or a household. If these are only the industries of an "
        "input-output table, neither roles nor balancing will make a model of them. "
        + "The cells look like costs per unit, so multiply each column by its output. "
        * int(are_shares)
        + "Add the rows wages, surplus and taxes, and the columns households, government, "
        "investment, exports and imports."
    )


def _tell_belied(sam: Sam, found: Inferred) -> None:
    if found.are_names_ignored:
        names = listed(f"'{sam.accounts[n]}'" for n in found.belied)
        warn(f"The flows belie too many names, so roles come from the flows alone. Check {names}.")
        return
    for place, habit in sorted(found.belied.items())[:_MOST_TOLD]:
        name, role = sam.accounts[place], sam.roles[place]
        outcome = (
            "Give it a role in a roles file."
            if role == UNKNOWN
            else f"It is read as {role}. If that is wrong, give it a role in a roles file."
        )
        warn(f"'{name}' is named like something else, but it {habit}. {outcome}")
    if len(found.belied) > _MOST_TOLD:
        warn(f"{len(found.belied) - _MOST_TOLD} more names mislead. Check every account's role.")


def _tell_assumed(verdicts: Mapping[str, Verdict]) -> None:
    groups: dict[tuple[str, str], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for name, verdict in verdicts.items():
        if verdict.assumed:
            groups[verdict.assumed][verdict.role].append(f"'{name}'")
    for (doubt, effect), by_role in groups.items():
        taken = "; ".join(f"{listed(names)} as {role}" for role, names in by_role.items())
        warn(
            f"Neither flows nor names tell {doubt}, so walras takes {taken}. {effect} "
            "A roles file can say otherwise."
        )


def _check_patterns(dealings: Dealings, given: Mapping[int, Given], roles: Roles | None) -> None:
    """A pattern such as "a*" may catch an account, such as atax, that is something else."""
    names = read_names(dealings.accounts) if any(x.pattern for x in given.values()) else []
    for place, (role, pattern) in given.items():
        name = dealings.accounts[place]
        own = role_named(names[place]) if pattern and names[place].is_exact else UNKNOWN
        if own in (UNKNOWN, role) or dealings.objection(place, own):
            continue
        conflict = (
            f"A conflict in {_origin(roles)}: {role} = [\"{pattern}\"] also matches '{name}', "
            f"which is named like {own}"
        )
        remedy = f'Name it in full under its role, as {own} = ["{name}"].'
        if objection := dealings.objection(place, role):
            raise InputError(f"{conflict} and is no {role}, since {objection}. {remedy}")
        warn(f"{conflict}. It is read as {role}. {remedy}")


def _origin(roles: Roles | None) -> str:
    return "the roles" if isinstance(roles, Mapping) else str(roles)


def _folded(name: str) -> str:
    """macOS may store an accent apart from its letter."""
    return unicodedata.normalize("NFC", name).casefold()


def _read(accounts: Sequence[str], roles: Roles | None) -> dict[int, Given]:
    """A file's, or a dict's, {role: names}. A name in full wins, and then the longest pattern."""
    if roles is None:
        return {}
    origin = _origin(roles)
    content = dict(roles) if isinstance(roles, Mapping) else read_toml(roles)
    check_format(content, FORMAT_VERSION, origin)
    content.pop(UNKNOWN, None)
    folded = list(map(_folded, accounts))
    claims: dict[int, list[tuple[int, Given]]] = {}
    for role, named in content.items():
        if role not in ROLES:
            raise unknown_name("role", role, ROLES, f"in {origin}")
        patterns = [named] if isinstance(named, str) else named
        if not (isinstance(patterns, list) and all(isinstance(each, str) for each in patterns)):
            raise InputError(f'{origin}: {role} needs names in quotes, as {role} = ["name"].')
        for pattern in patterns:
            text = _folded(pattern)
            places = [n for n, name in enumerate(folded) if name == text]
            claim = len(text) + 1, Given(role, "")
            if not places:
                wild = text.replace("[", "[[]")
                places = [n for n, name in enumerate(folded) if fnmatchcase(name, wild)]
                claim = len(text.replace("*", "")), Given(role, pattern)
            if not places:
                raise unknown_name("account", pattern, accounts, f"in {origin}")
            for place in places:
                claims.setdefault(place, []).append(claim)
    given = {}
    for place, rivals in claims.items():
        best, given[place] = max(rivals)
        if len(tied := sorted({each.role for rank, each in rivals if rank == best})) > 1:
            raise InputError(
                f"{origin} makes '{accounts[place]}' both {tied[0]} and {tied[1]}. Keep one."
            )
    return given


def questions(sam: Sam) -> list[str]:
    return [f"'{name}' {sam.reasons.get(name, 'has no role')}" for name in sam.named(UNKNOWN)]


def template(sam: Sam) -> str:
    lines = [
        '# Give every account a role. A * stands for any text, as in "AC-*", and the longest',
        "# matching name wins. The list of unknown accounts at the end is only a reminder.",
        f"format = {FORMAT_VERSION}",
        "",
        *(f"{_line(role, sam.named(role))}  # {meaning}" for role, meaning in ROLES.items()),
        "",
        _line(UNKNOWN, sam.named(UNKNOWN)),
        # A name could hold a line break, which would end the comment.
        *("# " + "".join(x if x.isprintable() else " " for x in each) for each in questions(sam)),
    ]
    return "\n".join(lines) + "\n"
