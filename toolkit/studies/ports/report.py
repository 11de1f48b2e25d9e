"""`walras run ports`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ....numerics.equilibrium.model import Solution, Solvable
from ....numerics.language.settings import Settings
from ....numerics.models.country.identities import at_benchmark
from ....numerics.studies.ports import published
from ....numerics.studies.ports.checks import check, hiring, is_subsidised, port_alone
from ....numerics.studies.ports.sam import PORT
from ....theory.studies.ports.derivations import derivations
from ...bridges import HEADING
from ...charts import grouped_bars
from ...choices import Choices
from ...diagrams.words import uncapitalised
from ...naming import money_of
from ...pictures import payments
from ...report import Opening, Picture, Report, study_report
from ...tables import Table
from ...wording import NEGLIGIBLE, by_sign, moves, number, size
from ..country.picture import circular_flow, country_name
from ..country.readings import explained, under_reading
from ..country.words import NUMERAIRES
from .explorer import MEANINGS, sources_of_growth
from .readings import explain, table_3, table_4

_QUESTION = (
    "Ports are a small part of an economy, but much trade passes through them. If they did the "
    "same work with less, and so charged less, how much richer would {} be?",
    "Hulten's theorem gives a first answer with no model: GDP rises by the port's sales, as a "
    "share of GDP, times the rise in its productivity. The model adds what follows as prices, work "
    "and trade adjust.",
)
_PAPER = (
    "Doi, Tiwari and Itoh, “A Computational General Equilibrium Analysis of the Efficiency Effects "
    "of Ports in Japan”. It makes Japan's ports 20% cheaper, in a table for 1995."
)
_LIMITS = {
    "productivity": "The gain in efficiency costs nothing here, and every elasticity is assumed.",
    "subsidy": "A subsidy makes the port cheaper here, so it saves no inputs. Every elasticity is "
    "assumed.",
}
_WHAT_JAPAN_LACKS = {
    "table": "The embedded Japan has no indirect taxes but tariffs, and no government saving. The "
    "setting indirect_taxes=japan_1995 adds the taxes.",
    "japan_1995": "The embedded Japan has no government saving. Its indirect taxes are 1995's "
    "rates on the flows of 2022.",
}
_MOST_BUYERS = 5
_FIRST_ORDER = (
    "The paper's matrix and elasticities are not printed. But whatever they are, Hulten's "
    "first-order gain in GDP is the port's sales over GDP times its rise in productivity."
)


def report(model: Solvable, settings: Settings, progress: Callable[[str], None]) -> Report:
    progress("Solving for the cheaper port...")
    after = model.solve(settings)
    before = at_benchmark(after)
    progress("Checking Hulten's theorem...")
    checks, sources = check(model, settings), sources_of_growth(after)
    progress("Comparing the two readings...")
    choices, why = Choices(settings, after), explained(model, explain)

    changes = table_3(after, before).values()
    macro = Table(
        "Table 3: the economy as a whole (% change)",
        ("Result", "Paper", "Ours"),
        [(*row, ours) for row, ours in zip(published.MACRO.items(), changes, strict=True)],
        f"Money is measured in {NUMERAIRES[after.settings['numeraire']]}. A blank marks a flow "
        "that is 0 in our table.",
        "table_3",
        3,
    )
    ours = table_4(after, before)
    sectoral = Table(
        "Table 4: quantities by sector (% change)",
        ("Sector", "", *published.MEASURES),
        [
            line
            for row, printed in published.SECTORAL.items()
            for line in (
                (row, "Paper", *("" if x is None else x for x in printed)),
                ("", "Ours", *ours[row]),
            )
        ],
        "Services are all the sectors that the table does not list.",
        "table_4",
        3,
    )
    output = {row: (printed[2], ours[row][2]) for row, printed in published.SECTORAL.items()}
    hulten = sources["Hulten's gain"]
    split = Table(
        "The change in real GDP, by source",
        ("Source", "% of GDP"),
        list(sources.items()),
        " ".join(f"{name}: {uncapitalised(MEANINGS[name])}" for name in sources),
        name="hulten",
        digits=3,
    )
    evidence = grouped_bars(
        f"Hulten's first-order gain is {number(hulten)}% of GDP; the whole change is "
        f"{number(after['gdp_pct'])}%",
        "Change in real GDP (%)",
        {name: (value,) for name, value in sources.items()},
    )
    sections: dict[str, Sequence[Any]] = {
        "Where the change in GDP comes from": [_hulten_in_full(after, sources), split],
        "What the port hires": [_what_it_hires(before)],
        "Beside the paper": [
            Picture(
                grouped_bars(
                    f"Shipping output moves by {after['shipping_pct']:+.3g}%, against the paper's "
                    f"{output['Shipping'][0]:+.3g}%",
                    "Change in output (%)",
                    output,
                    ("Paper", "Ours"),
                )
            ),
            macro,
            sectoral,
        ],
        HEADING: why.blocks,
    }
    limits = [_LIMITS[after.settings["cheaper_by"]], _FIRST_ORDER]
    limits += [_WHAT_JAPAN_LACKS[after.settings["indirect_taxes"]]] * (not choices.own_data)
    kind = "cheaper" if is_subsidised(after) else "more efficient"
    country = country_name(after)
    question = [each.format(country or "the country") for each in _QUESTION]
    return study_report(
        f"What a {kind} port is worth" + f" to {country}" * bool(country),
        Opening(question, [*circular_flow(after), _customers(after)], _PAPER),
        under_reading(after) + finding(after, hulten),
        Picture(evidence),
        limits,
        sections,
        derivations(),
        checks,
        after,
        [split, macro, *why.printed],
        choices.unlike_the_paper("Japan in 1995, and a port that is 20% cheaper", ["reading"]),
        why.origins,
    )


def _hulten_in_full(after: Solution, sources: Mapping[str, float]) -> str:
    hulten, whole = sources["Hulten's gain"], port_alone(after)["gdp_pct"]
    if abs(whole - hulten) <= NEGLIGIBLE:
        return "Hulten's gain is all that the port does to GDP here."
    largest = max(("Labour supply", "Taxed flows", "Higher order"), key=lambda x: abs(sources[x]))
    return (
        "Hulten's theorem is exact for a small change, with fixed labour and no taxes. On the full "
        f"model it {by_sign(hulten - whole, 'overstates', 'understates', 'gives')} the port's "
        f"effect: {number(hulten)}% of GDP against {number(whole)}%. The largest term that it "
        f"leaves out is “{largest}”."
    )


def _what_it_hires(before: Solution) -> str:
    found = hiring(before)
    return (
        "Take one port that buys its inputs at given prices. Made cheaper by a subsidy, it hires "
        "more. Made cheaper by productivity, it hires less, unless 1% off its price adds over 1% "
        f"to its output. On the full model, 1% off by {before.settings['cheaper_by']} "
        f"{moves('its output', found.output)} and {moves('its labour', found.labour)}. The formula "
        f"for one port gives {number(found.predicted, sign='+')}%, so its conclusion "
        f"{'holds' if found.agrees else 'fails'} here."
    )


def _customers(solution: Solution) -> Picture:
    sectors, goods = (solution.model.sets[index].labels for index in "ac")
    good, port = goods.index(PORT), sectors.index(PORT)
    sales = float(solution.array("make")[port].sum())
    bought = dict(zip(sectors, solution.array("inputs")[good].tolist(), strict=True))
    largest = sorted(bought, key=lambda name: -bought[name])[:_MOST_BUYERS]
    paid = {(name, PORT): bought[name] for name in largest}
    paid["Other sectors", PORT] = sum(bought.values()) - sum(paid.values())
    for buyer, flow in (("Households", "consumed"), ("Abroad", "exported")):
        paid[buyer, PORT] = float(solution.array(flow)[good].sum())
    share = number(100 * sales / solution.array("make").sum())
    title = f"The port makes {share}% of all output. These are its main customers"
    return payments(paid, title, money_of(solution.model))


def finding(after: Solution, hulten: float) -> str:
    alone, cut = port_alone(after), 100 * after["price_cut"]
    price = by_sign(cut, f"is {cut:.3g}% cheaper", f"is {-cut:.3g}% dearer", "keeps its price")
    rise = alone["efficiency_pct"]
    more = by_sign(rise, f"{size(rise)}% more", f"{size(rise)}% less", "the same")
    gdp = f"{country_name(after)}'s real GDP".removeprefix("'s ")
    port, whole = (moves(gdp, each["gdp_pct"]) for each in (alone, after))
    how = f"has {more} productivity, and"
    if is_subsidised(after):
        how = "by a subsidy, with no change in productivity,"
    others = "your other settings"
    if after.settings["reading"] == "paper":
        others = "that reading's other choices, and any of yours,"
    return (
        f"A port that {price} {how} {port} (published: {published.MACRO['Real GDP']:+.2f}% for 20% "
        f"cheaper). Hulten's theorem gives {number(hulten, sign='+')}%."
    ) + f" With {others} it {whole}." * (port != whole)
