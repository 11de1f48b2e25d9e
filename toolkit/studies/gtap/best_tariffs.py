"""The report's sections on the best tariff, and on a war in which both sides choose theirs."""

from __future__ import annotations

import warnings
from collections.abc import Iterator

from ....common.errors import NoEquilibrium
from ....numerics.language.settings import Settings
from ...charts import Bars, Curve, Lines, grouped_bars
from ...common_charts import terms_chart, welfare_chart
from ...naming import place, region
from ...plotting import paint
from ...questions.answer import Answer, level
from ...questions.sections import formula
from ...questions.words import cleaned, counted
from ...report import Block, Folded, Picture
from ...tables import Cell, Table
from ...wording import by_sign, listed, number
from .effects import BILLIONS
from .rivals import EXTRA, MONEY, NEAREST
from .war import War

_WHY = (
    "A tariff makes a region buy less abroad, which makes its imports cheaper against its exports: "
    "its terms of trade improve. But it also loses imports that were worth more to it than they "
    "cost. The best tariff is where the two just cancel, with the effects on every other tax."
)
_FORMULA = (
    "walras derives the slope of welfare W from the model's welfare accounts, and finds where it "
    "is 0 with exact derivatives. d(x) is the change in x for one more point of tariff."
)
_NASH = (
    "In a Nash equilibrium each side's tariff is the best for it, given the other's. Nobody else "
    "changes a tariff."
)
_ASSUMPTIONS = (
    "The answer depends on how easily buyers switch between sources, and on how the global bank "
    "places investment. Where it follows returns, a tariff also moves investment between "
    "regions, and with it the terms of trade."
)
_TRADE = ("ESUBM", "ESUBD")
_RULES = {"returns": "Investment follows returns", "shares": "Investment keeps its shares"}


def _key(answer: Answer) -> str:
    return answer.policy.instruments[0]


def _target(answer: Answer) -> str:
    return "on " + answer.title.partition(" on ")[2]


def _best(answer: Answer) -> tuple[float, float] | None:
    """The tariff, and its gain in billions."""
    best = answer.optimum.solution
    return (level(best, _key(answer)), answer.gain(best) / 1000) if best else None


def _outcome(who: str, gain: float) -> str:
    verb = by_sign(gain, "gains", "loses", "gains")
    return f"{region(who)} {verb} {number(abs(gain))} billion dollars"


def outcomes(war: War, gains: list[float]) -> str:
    return listed(map(_outcome, war.rivals, gains))


def findings(war: War) -> Iterator[str]:
    for answer in war.answers:
        if best := _best(answer):
            yield (
                f"{answer.title} is best at {number(best[0])}% if nobody replies, and then "
                f"{_outcome(war.rivals.home, best[1])}."
            )
        yield from answer.remarks
    if found := war.nash.solution:
        ours, theirs = map(number, war.tariffs(found))
        yield (
            f"If each chooses its best tariff on the other, they settle at {ours}% and {theirs}%: "
            f"{outcomes(war, war.gains(found))}."
        )
    yield from war.nash.remarks


def best_tariff(war: War) -> Iterator[Block | str]:
    first, home = war.answers[0], region(war.rivals.home)
    yield f"{_WHY} {EXTRA}"
    peaks = [f"{number(best[0])}% {_target(x)}" for x in war.answers if (best := _best(x))]
    finding = f"With no reply, {home} does best with an extra {', or '.join(peaks)}"
    if len(peaks) < len(war.answers):
        finding = f"The gain of {home} from an extra tariff, with no reply"
    yield Picture(paint(*map(_curve, war.answers), finding=finding))
    if len(peaks) == len(war.answers):
        yield from _sensitivity(war)

    points = [first.given, *filter(None, [first.optimum.solution])]
    found = [cleaned(first, each, _key(first)) for each in points]
    shown = counted(first, points, [_key(first)])
    places = [f"At {number(level(each, _key(first)))}%" for each in points]
    unit = f"Gain for one more point ({MONEY})"
    charts = [
        terms_chart(where, unit, shown, {x.key: terms[x.name] for x in shown}, slope)
        for where, (terms, slope) in zip(places, found, strict=True)
    ]
    cancel = ": at its best level the terms cancel" * (len(found) > 1 and not found[-1][1])
    yield _FORMULA
    yield Picture(paint(*charts, finding=first.title + cancel, on_one_scale=True))
    rows: list[tuple[Cell, ...]] = [(x.name, *(terms[x.name] for terms, _ in found)) for x in shown]
    rows.append(("Simulated total", *(slope for _, slope in found)))
    table = Table(f"{first.title}. {unit}", ("Term", *places), rows, name="terms")
    yield Folded("The terms in numbers", table)
    yield f"Here is each term's formula, in GTAP's own names. The tariff's is {_key(first)}."
    yield from formula(first, points)


def _curve(answer: Answer) -> Lines:
    curve = answer.curve(_key(answer))
    gains = [answer.gain(each) / 1000 for each in curve.values()]
    line = Curve(list(curve), gains, shows_points=answer.is_large)
    return welfare_chart(
        answer.title, "Extra tariff (%)", f"Gain ({BILLIONS})", line, _best(answer)
    )


def _sensitivity(war: War) -> Iterator[Block | str]:
    peace = war.peace
    rule = "shares" if peace.settings["investment"] == "returns" else "returns"
    cases: dict[str, Settings] = {"As above": {}}
    for words, times in (("a third lower", 2 / 3), ("half as high again", 1.5)):
        cases[f"Trade elasticities {words}"] = {x: times * peace.array(x) for x in _TRADE}
    cases[_RULES[rule]] = {"investment": rule}

    def best(answer: Answer, changes: Settings) -> Cell:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", NEAREST)  # The table's note says so.
                found = answer.policy.optimum((answer.optimum.solution or peace).changed(changes))
        except NoEquilibrium:
            return "none found"
        return level(found, _key(answer))

    yield _ASSUMPTIONS
    yield Table(
        "The best extra tariff under other assumptions (%)",
        ("Case", *(f"Tariff {_target(each)}" for each in war.answers)),
        [(name, *(best(x, changes) for x in war.answers)) for name, changes in cases.items()],
        f"The trade elasticities are {listed(_TRADE)}. The last case changes the setting "
        "“investment”. Where welfare falls and then rises again, a figure may be only its "
        "nearest peak.",
        "sensitivity",
    )


def tariff_war(war: War) -> Iterator[Block | str]:
    yield " ".join([_NASH, *war.nash.remarks])
    if (found := war.nash.solution) is None:
        return
    cases = {
        f"{place(who)} alone": found.changed({war.rivals.tariffs[other]: 0})
        for who, other in (war.rivals, war.rivals[::-1])
    } | {"Both: the Nash equilibrium": found}
    gains = {name: war.gains(each) for name, each in cases.items()}
    yield Picture(_payoffs(war, gains))
    names = list(map(place, war.rivals))
    yield Table(
        "Who levies its tariff of the Nash equilibrium, and each side's gain over neither doing so",
        ("Case", *(f"{x}: tariff (%)" for x in names), *(f"{x}: gain ({BILLIONS})" for x in names)),
        [(name, *war.tariffs(each), *gains[name]) for name, each in cases.items()],
        name="tariff_war",
        digits=3,
    )


def _payoffs(war: War, gains: dict[str, list[float]]) -> Bars:
    *_, both = gains.values()
    winners = [region(x) for x, gain in zip(war.rivals, both, strict=True) if gain > 0]
    title = f"Only {listed(winners)} gains" if len(winners) == 1 else "Both gain"
    title = f"{title if winners else 'Both lose'} from a tariff war"
    return grouped_bars(title, f"Gain ({BILLIONS})", gains, list(map(place, war.rivals)))
