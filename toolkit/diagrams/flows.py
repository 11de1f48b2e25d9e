"""Who pays whom, as ribbons from payers to receivers."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...numerics.data.national.matrix import Sam
from ...numerics.data.national.structure import UNKNOWN
from ...numerics.equilibrium.economy import Economy
from ...numerics.equilibrium.model import Model
from ..naming import in_words
from .agents import Cast, Misfit
from .payments import EVERYONE_ELSE, Payments, can_be_closed, closed, payments_of
from .request import Request
from .scene import Scene, moves, number
from .trade_flows import bilateral, imports
from .words import plural

_Stated = Callable[[Model], Mapping[tuple[str, str], Any]]
MOST_ACCOUNTS = 16
_THE_REST = re.compile(r"\d+ other|other .*\)$")
_NET = (
    f"“{EVERYONE_ELSE.capitalize()}” is households, government and foreigners. The equations give "
    "only their net payment to each account, taxes included, and not what they pay each other."
)
_PRODUCERS_ALONE = (
    "Only producers' purchases are shown, and they may include taxes. The equations do not say who "
    "earns that money, nor what households, government and foreigners buy."
)


def choose(request: Request) -> list[Cast] | _Stated | None:
    """Who trades what, or the payments that the user or the model states, or None for trade."""
    if (own := request.after.solvable.payments) and request.of is None and not request.costs:
        return own
    if (stated := request.of) is None:
        try:
            return request.casts
        except Misfit:
            if request.costs or not bilateral(request.after.model):
                raise
            return None
    if not isinstance(stated, Mapping) or not all(
        isinstance(pair, tuple) and list(map(type, pair)) == [str, str] for pair in stated
    ):
        raise InputError(
            "For 'flows', of= gives each payment by its payer and its receiver, as in "
            "of={('Firms', 'Workers'): wage * hours}."
        )
    return lambda model: stated


def scene(request: Request) -> Scene:
    found = choose(request)
    if found is None:
        return _between_regions(request)
    if callable(found):
        stated: list[Payments] = [
            {pair: float(x.array(amount).sum()) for pair, amount in found(x.model).items()}
            for x in request.solutions
        ]
        return _ribbons(stated, {x: x for pair in stated[-1] for x in pair}, "the model's money")
    tables, notes = list(map(payments_of, found)), []
    if not isinstance(request.after.model, Economy) or request.costs:
        is_whole = all(map(can_be_closed, found))
        tables = list(map(closed, tables)) if is_whole else tables
        notes = [_NET if is_whole else _PRODUCERS_ALONE]
    made = _ribbons(tables, _accounts(found[-1], tables), "the model's money")
    made.notes += notes
    return made


def _between_regions(request: Request) -> Scene:
    tables: list[Payments] = [imports(each) for each in request.solutions]
    regions = dict.fromkeys(name for table in tables for pair in table for name in pair)
    made = _ribbons(tables, in_words(regions), "the model's money")
    made.notes.append("Only what regions pay each other for their imports is shown.")
    return made


def _accounts(cast: Cast, tables: list[Payments]) -> dict[str, str]:
    """Words for each. Where there are many, those of a family in one region become one, and then
    the smaller members of each family do."""
    sizes = _sizes({**tables[-1], **tables[0]})
    # Only a consumer can go by the name of its country alone.
    vague = {x for x in sizes if cast.words.is_by_place(x)} - {*cast.named(consumers=True)}
    words = {x: cast.in_full(x) if x in vague else cast.word(x) for x in sizes}
    count = Counter(words.values())
    words = {x: cast.in_full(x) if count[word] > 1 else word for x, word in words.items()}
    if len(sizes) > MOST_ACCOUNTS:
        words |= _by_region(cast, sizes)
    families: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for name in sorted(sizes, key=lambda name: -sizes[name]):
        families[name.partition(".")[0]][words[name]].append(name)
    counts = np.array([len(accounts) for accounts in families.values()])
    fits = (n for n in range(MOST_ACCOUNTS, 1, -1) if np.minimum(counts, n).sum() <= MOST_ACCOUNTS)
    most = next(fits, 1)
    for accounts in (each for each in families.values() if len(each) > most):
        rest = [name for members in list(accounts.values())[most - 1 :] for name in members]
        words |= dict.fromkeys(rest, _together(cast, rest, are_others=most > 1))
    return words


def _by_region(cast: Cast, names: Iterable[str]) -> dict[str, str]:
    """Where consumers run over one set, an account with several labels goes by its first in it."""
    model = cast.solution.model
    domains = [model[name].domain for name in cast.named(consumers=True)]
    regions = {own[0].labels for own in domains if len(own) == 1}
    words = {}
    for name in (each for each in names if each.count(".") > 1):
        labels = zip(model[name].domain, name.split(".")[1:], strict=False)
        if home := next((label for index, label in labels if index.labels in regions), ""):
            words[name] = f"{cast.family(name)}, {cast.words.label(home)}"
    return words


def _together(cast: Cast, names: list[str], *, are_others: bool) -> str:
    if are_others:
        return f"other {cast.family(names[0])} ({len(names)})"
    sets = [index.description for index in cast.solution.model[names[0]].domain]
    kinds = plural(sets[0]) if len(sets) == 1 and len(sets[0]) > 1 else "in all"
    return f"{cast.family(names[0])} ({len(names)} {kinds})"


def _sizes(table: Payments) -> dict[str, float]:
    sizes: dict[str, float] = defaultdict(float)
    for pair, amount in table.items():
        for name in pair:
            sizes[name] += abs(amount)
    return sizes


def of_sam(sam: Sam) -> Scene:
    """A large matrix is summed by the roles of its accounts."""
    cells = zip(*np.nonzero(sam.flows), strict=True)
    table = {(sam.accounts[j], sam.accounts[i]): float(sam.flows[i, j]) for i, j in cells}
    is_many, count = len(sam.accounts) > MOST_ACCOUNTS, Counter(sam.roles)
    words = in_words(sam.accounts)
    groups = {}
    for name, role in zip(sam.accounts, sam.roles, strict=True):
        said, groups[name] = role.replace("_", " "), words[name]
        if is_many and role != UNKNOWN and said != words[name].lower():
            groups[name] = f"{said} ({words[name]})"
        if is_many and role != UNKNOWN and count[role] > 1:
            groups[name] = f"{said} ({count[role]} accounts)"
    return _ribbons([table], groups, "the table's money")


def _grouped(tables: list[Payments], groups: Mapping[str, str]) -> list[Payments]:
    """The smallest accounts become one. A negative payment is one the other way."""
    sizes: dict[str, float] = defaultdict(float)
    for name, size in _sizes(tables[-1]).items():
        sizes[groups[name]] += size
    ranked = sorted(sizes, key=lambda name: -sizes[name])
    small = set(ranked[MOST_ACCOUNTS - 1 :] if len(ranked) > MOST_ACCOUNTS else ())
    names = {x: f"{len(small)} others" if group in small else group for x, group in groups.items()}
    summed: list[Payments] = []
    for table in tables:
        net: dict[tuple[str, str], float] = defaultdict(float)
        for (payer, receiver), amount in table.items():
            net[names[payer], names[receiver]] += amount
        turned: dict[tuple[str, str], float] = defaultdict(float)
        for (payer, receiver), amount in net.items():
            if abs(amount) > 1e-10 * sum(sizes.values()):
                turned[(payer, receiver) if amount > 0 else (receiver, payer)] += abs(amount)
        summed.append(turned)
    return summed


def _totals(table: Payments, side: int) -> dict[str, float]:
    totals: dict[str, float] = defaultdict(float)
    for pair, amount in table.items():
        totals[pair[side]] += amount
    return totals


def _largest(table: Payments) -> str:
    """A flow to or from "65 others" is no finding."""
    ranked = sorted(table, key=lambda pair: -table[pair])
    pair = next((x for x in ranked if not any(map(_THE_REST.match, x))), ranked[0])
    which = "flow" if pair == ranked[0] else "flow between named accounts"
    return f"The largest {which} is from {pair[0]} to {pair[1]}: {number(table[pair])}"


def _ribbons(tables: list[Payments], groups: Mapping[str, str], money: str) -> Scene:
    tables = _grouped(tables, groups)
    old, new = tables[0], tables[-1]
    if not new:
        raise Misfit("nobody pays anything")
    whole, made = sum(new.values()), Scene()
    payers = list(_totals(new, 0))
    # Receivers stand level with those who paid them before any shock, so that few ribbons cross.
    first = {pair: old.get(pair, amount) for pair, amount in new.items()}
    pull = _totals({pair: amount * payers.index(pair[0]) for pair, amount in first.items()}, 1)
    received = _totals(first, 1)
    receivers = sorted(received, key=lambda name: pull[name] / received[name])
    colours = {name: n for n, name in enumerate(dict.fromkeys([*payers, *receivers]))}
    gap, tops, depth = 0.06 * whole, {}, 0.0
    for side, order in enumerate((payers, receivers)):
        totals, earlier, top = _totals(new, side), _totals(old, side), 0.0
        for name in order:
            tops[side, name], bottom, x = top, top - totals[name], side * 1.03 - 0.03
            bar = [[x, top], [x + 0.03, top], [x + 0.03, bottom], [x, bottom]]
            role = ("pays", "receives")[side]
            made.add(f"{name} {role}", "area", bar, "", colours[name], value=totals[name])
            text = f": {number(totals[name])}"
            if abs(totals[name] - earlier[name]) > 1e-8 * totals[name]:
                text += f" ({number(totals[name] - earlier[name], '+')})"
            room = max(24, 38 - len(text))
            text = (name if len(name) <= room else name[: room - 1] + "…") + text
            place = [1.05 if side else -0.05, (top + bottom) / 2]
            look = {"align": "left" if side else "right", "whole": name}
            made.add(f"{name} {role}: total", "text", place, text, colours[name], **look)
            top = bottom - gap
        depth = min(depth, top)
    run = np.linspace(0, 1, 25)
    for payer in payers:
        for receiver in (each for each in receivers if (payer, each) in new):
            amount, left, right = new[payer, receiver], tops[0, payer], tops[1, receiver]
            y = left + (right - left) * run**2 * (3 - 2 * run)
            outline = np.vstack([np.c_[run, y - amount], np.c_[run, y][::-1]])
            made.add(f"{payer} → {receiver}", "area", outline, "", colours[payer], value=amount)
            if amount > 0.045 * whole:
                made.add(
                    f"{payer} → {receiver}: amount",
                    "text",
                    [0.015, left - amount / 2],
                    number(amount),
                    align="left",
                )
            tops[0, payer], tops[1, receiver] = left - amount, right - amount
    made.add("payers", "text", [-0.05, -0.04 * depth], "PAID BY", align="right")
    made.add("receivers", "text", [1.05, -0.04 * depth], "RECEIVED BY", align="left")
    made.window = (-1, 2, depth, -0.07 * depth)
    changes = {pair: abs(new.get(pair, 0) - old.get(pair, 0)) for pair in [*new, *old]}
    pair = max(changes, key=lambda each: changes[each])
    if changes[pair] > 1e-8 * whole:
        made.title = (
            f"The largest change: the flow from {pair[0]} to {pair[1]} "
            f"{moves(old.get(pair, 0), new.get(pair, 0))}"
        )
        made.notes.append("Brackets hold the change that the shock brings.")
    else:
        made.title = _largest(new)
        made.notes += ["The shock changes none of these sums."] * (len(tables) > 1)
    made.notes.insert(0, f"A ribbon is as wide as its payment, in {money}.")
    return made
