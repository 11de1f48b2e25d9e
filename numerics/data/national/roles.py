"""What each account is: by the common names, where the flows agree, or by a roles file."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....common.errors import InputError, unknown_name, warn
from ....common.files import check_format, read_toml
from .guessing import Guess
from .structure import FACTORS, PRIVATE, TAXES, UNKNOWN, Dealings

FORMAT_VERSION = 1
_PEOPLE = r"((rural|urban|poor|rich|non.?poor|(low|middle|high).income|(non.?)?farm)[\W_])*"
_WORKERS = r"((un|semi.?|(low|medium|high).?)?skilled|rural|urban|(fe)?male|(in)?formal)[\W_]?"
_TAXPAYERS = r"dir(ect)?|income|personal|corporat(e|ion)|hhd?|households?|ent(erprises?)?|firms?"
# Each role's meaning, and the names that IFPRI, Hosoe and plain English give it.
ROLES = {
    "activity": ("a producer", ""),
    "commodity": ("a good", ""),
    "sector": ("a producer and its good in one account", ""),
    "margin": ("trade and transport margins", r"trc|trn(sc|cst)\W?[dem]?|margins?"),
    "labour": (
        "a kind of labour",
        rf"f?lab(ou?r)?([\W_].*|\d+)?|flab.+|({_WORKERS})+(lab(ou?r)?|workers)"
        r"|wages(.and.salaries)?|compensation.of.employees",
    ),
    "capital": (
        "any other factor",
        r"(f?cap(ital)?|f?lnd|f?land|fliv)([\W_].*|\d+)?|fcap.+"
        r"|((gross|net).)?operating.surplus|natural.resources?",
    ),
    "household": ("a household", rf"hhd.*|{_PEOPLE}(hoh|hh|households?)([\W_].*|\d+)?"),
    "enterprise": ("firms as owners of capital", r"(ent|enterprises?|firms)([\W_].*|\d+)?"),
    "government": (
        "the government",
        r"((general|central|federal|state|local)[\W_])?(govt?|gvt|government)",
    ),
    "direct_tax": ("taxes on income", rf"[dy]tax|(({_TAXPAYERS}).?)+tax(es)?|tax(es)?.on.income"),
    "indirect_tax": (
        "taxes on output, sales or purchases, by who pays them",
        r"[asv]tax|idt|vat|(ind(irect)?|sales|activity|product(ion)?|output|commodity|excise"
        r"|value.added).?tax(es)?|(net.)?taxes(.less.subsidies)?.on.product(s|ion)",
    ),
    "labour_tax": ("taxes on the labour that producers hire", r"(labou?r|payroll).?tax(es)?"),
    "capital_tax": ("taxes on their other factors", r"capital.?tax(es)?"),
    "factor_tax": ("taxes on all their factors, or on factors' income", r"ftax|factor.?tax(es)?"),
    "tariff": (
        "import duties",
        r"mtax|trf|tar|(import.?)?tariffs?(.revenues?)?|(import|customs).?(tax(es)?|dut(y|ies))"
        r"|taxes.on.imports",
    ),
    "export_tax": ("export duties", r"etax|export.?(tax(es)?|dut(y|ies))"),
    "saving": (
        "saving and investment",
        r"s\W?i|inv|investments?|savings?(.?inv.*)?|capital.?account",
    ),
    "stocks": ("changes in stocks", r"dstk|stocks?(.?changes?)?|inventor(y|ies)"),
    "world": (
        "the rest of the world",
        r"row|ext|(rest.?of.?(the.?)?)?world|(foreign|external).sector",
    ),
    "through": ("an account that only passes money on", ""),
}
# Statistical offices give these names to industries too.
_ALSO_INDUSTRIES = re.compile(r"\w+.government|investments|natural.resources?|\w+.sector")
Roles = str | Path | Mapping[str, Any]
_MOST_TOLD = 5


class Given(NamedTuple):
    """A role that the user gave, and the pattern that gave it, if it was not named in full."""

    role: str
    pattern: str


def recognise(accounts: Sequence[str], flows: np.ndarray) -> list[str]:
    """The roles that the names suggest and the flows confirm. The others are unknown."""
    return _guess(accounts, flows, {}).roles


def _guess(accounts: Sequence[str], flows: np.ndarray, given: Mapping[int, Given]) -> Guess:
    suggested = [given[n].role if n in given else _by_name(name) for n, name in enumerate(accounts)]
    guess = Guess(accounts, flows, suggested, given)
    if industries := [n for n in guess.doubts if _ALSO_INDUSTRIES.fullmatch(accounts[n].lower())]:
        suggested = [UNKNOWN if n in industries else role for n, role in enumerate(suggested)]
        other = Guess(accounts, flows, suggested, given)
        return guess if other.doubts or UNKNOWN in other.roles else other
    return guess


def _by_name(name: str) -> str:
    # Taxes come first, since "capital tax" also starts like capital.
    order = (*TAXES, "saving", *ROLES)
    return next((role for role in order if re.fullmatch(ROLES[role][1], name.lower())), UNKNOWN)


def is_transposed(accounts: Sequence[str], flows: np.ndarray, roles: Roles | None) -> bool:
    """Whether households pay the factors, and all is in order if the row pays the column."""
    given = _read(accounts, roles)
    named = [given[n].role if n in given else _by_name(name) for n, name in enumerate(accounts)]
    cells = np.ix_(np.isin(named, PRIVATE), np.isin(named, FACTORS))
    if flows[cells].any() or not flows.T[cells].any():
        return False
    turned = _guess(accounts, flows.T, given)
    return UNKNOWN not in turned.roles and not turned.dealings.suspects()


def decided(accounts: Sequence[str], flows: np.ndarray, roles: Roles | None) -> list[str]:
    """The user's roles, and the recognised ones for the rest. A name that misleads is told."""
    given = _read(accounts, roles)
    guess = _guess(accounts, flows, given)
    _check_patterns(guess.dealings, given, roles)
    for place, (suggested, objection) in sorted(guess.doubts.items())[:_MOST_TOLD]:
        role = guess.roles[place]
        outcome = (
            "Give it a role in a roles file."
            if role == UNKNOWN
            else f"It is read as {role}, which fits what it pays and receives. If that is wrong, "
            "give it a role in a roles file."
        )
        if suggested in ("activity", "commodity"):
            suggested = f"the table's {suggested} accounts, which start with {suggested[0]}"
        warn(f"'{accounts[place]}' is named like {suggested}, but {objection}. {outcome}")
    if len(guess.doubts) > _MOST_TOLD:
        warn(f"{len(guess.doubts) - _MOST_TOLD} more names mislead. Check every account's role.")
    return guess.roles


def assigned(
    accounts: Sequence[str], flows: np.ndarray, present: Sequence[str], roles: Roles
) -> list[str]:
    """The `present` roles, overridden by the user's."""
    given = _read(accounts, roles)
    merged = [given[n].role if n in given else role for n, role in enumerate(present)]
    _check_patterns(Dealings(accounts, flows, merged), given, roles)
    return merged


def _check_patterns(dealings: Dealings, given: Mapping[int, Given], roles: Roles | None) -> None:
    """A pattern such as "a*" may catch an account, such as atax, that is something else."""
    for place, (role, pattern) in given.items():
        name = dealings.accounts[place]
        own = _by_name(name) if pattern else UNKNOWN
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


def _read(accounts: Sequence[str], roles: Roles | None) -> dict[int, Given]:
    """A file's, or a dict's, {role: names}. A name in full wins, and then the longest pattern."""
    if roles is None:
        return {}
    origin = _origin(roles)
    content = dict(roles) if isinstance(roles, Mapping) else read_toml(roles)
    check_format(content, FORMAT_VERSION, origin)
    content.pop(UNKNOWN, None)
    folded = [name.casefold() for name in accounts]
    claims: dict[int, list[tuple[int, Given]]] = {}
    for role, listed in content.items():
        if role not in ROLES:
            raise unknown_name("role", role, ROLES, f"in {origin}")
        patterns = [listed] if isinstance(listed, str) else listed
        if not (isinstance(patterns, list) and all(isinstance(each, str) for each in patterns)):
            raise InputError(f'{origin}: {role} needs names in quotes, as {role} = ["name"].')
        for pattern in patterns:
            text = pattern.casefold()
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


def template(accounts: Sequence[str], roles: Sequence[str]) -> str:
    def line(role: str) -> str:
        names = [name for name, own in zip(accounts, roles, strict=True) if own == role]
        return f"{role} = {json.dumps(names, ensure_ascii=False)}"

    lines = [
        '# Give every account a role. A * stands for any text, as in "AC-*", and the longest',
        "# matching name wins. The list of unknown accounts at the end is only a reminder.",
        f"format = {FORMAT_VERSION}",
        "",
        *(f"{line(role)}  # {meaning}" for role, (meaning, _) in ROLES.items()),
        "",
        line(UNKNOWN),
    ]
    return "\n".join(lines) + "\n"
