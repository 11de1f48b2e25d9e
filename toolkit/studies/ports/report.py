"""`walras run ports`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ....numerics.equilibrium.model import Solution, Solvable
from ....numerics.language.settings import Settings
from ....numerics.models.country.identities import at_benchmark
from ....numerics.studies.ports import published
from ....numerics.studies.ports.checks import check, port_alone
from ....numerics.studies.ports.sam import PORT
from ....theory.studies.ports.derivations import derivations
from ...charts import grouped_bars
from ...choices import Choices
from ...pictures import payments
from ...report import Opening, Picture, Report, study_report
from ...tables import Table, percent_change
from ...wording import by_sign, moves, number, size
from ..country.picture import circular_flow, country_name, money
from ..country.words import NUMERAIRES
from .explorer import sources_of_growth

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
_LIMITS = "The gain in efficiency costs nothing here, and every elasticity is assumed."
_MOST_BUYERS = 5
_FIRST_ORDER = (
    "The paper's matrix and elasticities are not printed. But whatever they are, Hulten's "
    "first-order gain in GDP is the port's sales over GDP times its rise in productivity."
)
_WHY_OURS_DIFFER = (
    "The paper's tariff revenue falls by 10% and its farm exports rise by 22%, which a cheaper "
    "port does not explain in our model. That pattern would follow if its benchmark were not an "
    "equilibrium, or if protection changed in the same run; the paper does not say."
)


def report(model: Solvable, settings: Settings, progress: Callable[[str], None]) -> Report:
    progress("Solving for the cheaper port...")
    after = model.solve(settings)
    before = at_benchmark(after)
    progress("Checking Hulten's theorem...")
    checks, sources = check(model, settings), sources_of_growth(after)
    choices = Choices(settings, after)

    changes = map(percent_change, *map(published.macro_levels, (after, before)))
    macro = Table(
        "Table 3: the economy as a whole (% change)",
        ("Result", "Paper", "Ours"),
        [(*row, ours) for row, ours in zip(published.MACRO.items(), changes, strict=True)],
        f"Money is measured in {NUMERAIRES[after.settings['numeraire']]}. A blank marks a flow "
        "that is 0 in our table.",
        "table_3",
        3,
    )
    now, then = map(published.sectoral_levels, (after, before))
    ours = {row: list(map(percent_change, now[row], then[row])) for row in published.SECTORAL}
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
        "Where the change in GDP comes from": [split],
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
    }
    country = country_name(after)
    question = [each.format(country or "the country") for each in _QUESTION]
    return study_report(
        "What a more efficient port is worth" + f" to {country}" * bool(country),
        Opening(question, [*circular_flow(after), _customers(after)], _PAPER),
        finding(after, hulten),
        Picture(evidence),
        [_LIMITS, _FIRST_ORDER, *[_WHY_OURS_DIFFER] * choices.are_default()],
        sections,
        derivations(),
        checks,
        after,
        [split, macro],
        choices.unlike_the_paper("Japan in 1995, and a port that is 20% cheaper"),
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
    return payments(paid, title, money(solution))


def finding(after: Solution, hulten: float) -> str:
    alone, cut = port_alone(after), 100 * after["price_cut"]
    price = by_sign(cut, f"is {cut:.3g}% cheaper", f"is {-cut:.3g}% dearer", "keeps its price")
    rise = alone["efficiency_pct"]
    more = by_sign(rise, f"{size(rise)}% more", f"{size(rise)}% less", "the same")
    gdp = f"{country_name(after)}'s real GDP".removeprefix("'s ")
    port, whole = (moves(gdp, each["gdp_pct"]) for each in (alone, after))
    return (
        f"A port that {price} has {more} productivity, and {port} (published: "
        f"{published.MACRO['Real GDP']:+.2f}% for 20% cheaper). Hulten's theorem gives "
        f"{number(hulten, sign='+')}%." + f" With your other settings it {whole}." * (port != whole)
    )
