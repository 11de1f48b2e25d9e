"""Who pays whom, as ribbons from payers to receivers."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...numerics.data.national.matrix import Sam
from ...numerics.data.national.structure import UNKNOWN
from ...numerics.equilibrium.economy import Economy
from ..naming import in_words
from .agents import Cast, Misfit
from .from_blocks import handed_back
from .request import Request
from .scene import Scene, moves, number
from .trade_flows import bilateral, imports
from .words import plural

# By (payer, receiver).
Payments = Mapping[tuple[str, str], float]
MOST_ACCOUNTS = 16
_THE_REST = re.compile(r"\d+ other|other .*\)$")


def choose(request: Request) -> list[Cast] | Mapping[tuple[str, str], Any] | None:
    """Who trades what, or the payments as the user states them. None is for regions' trade."""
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
    return stated


def scene(request: Request) -> Scene:
    found = choose(request)
    if found is None:
        return _between_regions(request)
    if isinstance(found, Mapping):
        stated: list[Payments] = [
            {pair: float(solution.array(amount).sum()) for pair, amount in found.items()}
            for solution in request.solutions
        ]
        return _ribbons(stated, {x: x for pair in found for x in pair}, "the model's money")
    tables = [_payments(cast) for cast in found]
    made = _ribbons(tables, _accounts(found[-1], tables), "the model's money")
    if not isinstance(request.after.model, Economy):
        made.notes.append("Only producers' purchases are shown. They may include taxes.")
    return made


def _between_regions(request: Request) -> Scene:
    tables: list[Payments] = [imports(each) for each in request.solutions]
    regions = dict.fromkeys(name for table in tables for pair in table for name in pair)
    made = _ribbons(tables, in_words(regions), "the model's money")
    made.notes.append("Only what regions pay each other for their imports is shown.")
    return made


def _accounts(cast: Cast, tables: list[Payments]) -> dict[str, str]:
    """Words for each. Where there are many, the smaller members of each family become one."""
    sizes, families = _sizes({**tables[-1], **tables[0]}), defaultdict(list)
    for name in sorted(sizes, key=lambda name: -sizes[name]):
        families[name.partition(".")[0]].append(name)
    counts = np.array([len(members) for members in families.values()])
    fits = (n for n in range(MOST_ACCOUNTS, 2, -1) if np.minimum(counts, n).sum() <= MOST_ACCOUNTS)
    most, words, merged = next(fits, 1), dict[str, str](), dict[str, str]()
    for family, members in families.items():
        apart = len(members) if len(members) <= most else most - 1
        words |= {name: cast.word(name) for name in members[:apart]}
        if rest := members[apart:]:
            sets = [index.description for index in cast.solution.model[family].domain]
            kinds = plural(sets[0]) if len(sets) == 1 and len(sets[0]) > 1 else ""
            group = (
                f"{'other ' * bool(apart)}{cast.family(rest[0])} ({len(rest)} {kinds or 'in all'})"
            )
            merged |= dict.fromkeys(
                rest, f"{len(rest)} other {kinds}" if apart and kinds else group
            )
    # Where only producers pay, one that is called like a good stands on the other side from it.
    count = Counter(words.values() if isinstance(cast.solution.model, Economy) else ())
    return {x: cast.in_full(x) if count[word] > 1 else word for x, word in words.items()} | merged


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
    groups = {
        name: f"{role.replace('_', ' ')} ({count[role]} accounts)"
        if is_many and role != UNKNOWN and count[role] > 1
        else words[name]
        for name, role in zip(sam.accounts, sam.roles, strict=True)
    }
    return _ribbons([table], groups, "the table's money")


def _payments(cast: Cast) -> Payments:
    """A good that has one maker and no owner is that sector's account."""
    sources = defaultdict(list)
    for name, agent in cast.agents.items():
        for good in [*agent.goods(-1), *agent.owns]:
            sources[good].append(name)
    account = {
        good: found[0]
        for good, found in sources.items()
        if len(found) == 1 and not cast.agents[found[0]].is_consumer
    }
    paid: dict[tuple[str, str], float] = defaultdict(float)
    for name, agent in cast.agents.items():
        for trade in agent.trades:
            for to, amount in trade.payments.items():
                if trade.sign > 0 or to not in cast.prices:
                    paid[name, account.get(to, to)] += trade.sign * amount
                elif to not in account:
                    paid[to, name] += amount
        for good, amount in agent.owns.items():
            paid[good, name] += amount * cast.prices[good]
    if isinstance(model := cast.solution.model, Economy):
        for (source, taker), share in handed_back(cast.solution).items():
            family, dot, labels = source.partition(".")
            if family in model.industries:
                whole = cast.solution[f"{family}_profit{dot}{labels}"]
            else:
                whole = sum(x for (_, to), x in paid.items() if to == source)
            paid[source, taker] += share * whole
    return paid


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
    made.notes.insert(0, f"A ribbon is as wide as its payment, in {money}.")
    return made
