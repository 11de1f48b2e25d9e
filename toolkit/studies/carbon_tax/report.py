"""`walras run carbon-tax`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ....common.errors import NoEquilibrium
from ....numerics.equilibrium.model import Solution, Solvable
from ....numerics.equilibrium.together import changed_together, solutions
from ....numerics.language.settings import Settings
from ....numerics.models.country.identities import at_benchmark
from ....numerics.studies.carbon_tax import published
from ....numerics.studies.carbon_tax.checks import check, export_cases
from ....numerics.studies.carbon_tax.choices import FITTED_PRICE
from ....numerics.studies.carbon_tax.model import RECYCLING, SCENARIOS
from ....numerics.studies.carbon_tax.sam import SOURCE, malaysia
from ....theory.studies.carbon_tax.derivations import derivations
from ...bridges import HEADING
from ...charts import grouped_bars
from ...choices import Choices
from ...report import Block, Folded, Opening, Origin, Picture, Report, study_report
from ...tables import Cell, Table
from ...wording import NEGLIGIBLE, moves, number
from ..country.picture import circular_flow, country_name
from ..country.readings import explained, under_reading
from ..country.words import NUMERAIRES
from .readings import explain, macro_changes, sector_changes

_QUESTION = (
    "A carbon tax charges each sector for the CO2 in its output. How far would it cut the "
    "emissions of {}, and at what cost in GDP? And does it matter how the revenue is used?"
)
_PAPER = (
    "Jafar, Al-Amin and Siwar, “A CGE Analysis of the Economic Impact of Output-Specific Carbon "
    "Tax on the Malaysian Economy”. It halves trade duties, taxes carbon, and then does both."
)
_FITTED = (
    "The size of the paper's tax is unclear, so the default is fitted to the revenue that it "
    "reports. A tax is in the table's currency."
)
_THE_PAPERS_MODEL = (
    "The paper fixes labour and capital (A38), and gives every sector the same emissions for its "
    "output. Its matrix and elasticities are not printed."
)
# The settings that make the policy, and so are not "other settings".
_POLICY = ("carbon_price", "reading")
_LABOUR = {"fixed": "Fixed labour", "elastic": "Elastic labour", "unemployment": "Unemployment"}


def report(model: Solvable, settings: Settings, progress: Callable[[str], None]) -> Report:
    progress("Solving the three scenarios...")
    given = model.solve(settings)
    before, solved = at_benchmark(given), [given.changed(each) for each in SCENARIOS.values()]
    progress("Recycling the revenue...")
    choices = Choices(settings, given)
    recycling, rates = _recycling(given), _rates(given, choices)
    progress("Checking the derivations...")
    checks = check(model, settings)
    progress("Comparing the two readings...")
    why = explained(model, explain)

    base = published.macro_levels(before)
    changes = [macro_changes(each, before) for each in solved]
    rows: list[tuple[Any, ...]] = [
        (
            name,
            *(
                x
                for n in range(3)
                for x in ("" if p[n + 1] is None else p[n + 1], changes[n][name])
            ),
        )
        for name, p in published.MACRO.items()
    ]
    macro = Table(
        "Tables 2, 4 and 5: the three scenarios (% change)",
        ("Result", *(f"{name}: {who}" for name in SCENARIOS for who in ("paper", "ours"))),
        rows,
        "Production, exports, consumption and CO2 are quantities. The rest is money, measured in "
        f"{NUMERAIRES[given.settings['numeraire']]}.",
        "scenarios",
        3,
    )
    shown = ("Domestic production", "Exports", "Value added", "Household consumption", "GDP", "CO2")
    bars = {row[0]: (row[3], row[4]) for row in rows if row[0] in shown}
    options = {name: tuple(r[4] for r in recycling.rows if r[0] == name) for name in RECYCLING}
    sections: dict[str, list[Block | str]] = {
        "The size of the tax": [rates],
        "Beside the paper": [
            *choices.replaced(
                ["tariffs", "export_taxes"],
                "two of the three scenarios have half of today's duties",
            ),
            macro,
        ],
        HEADING: why.blocks,
        "Does a tax on home sales raise exports?": _exports(before),
        "Returning the revenue": [
            _how_it_returns(before),
            *choices.replaced(["government", "labour", "savings"], "each case here has its own"),
            Picture(
                grouped_bars(
                    _range_of_gdp(recycling), "Change in real GDP (%)", options, [*_LABOUR.values()]
                )
            ),
            recycling,
        ],
    }
    is_malaysia = given.model.source == SOURCE
    if is_malaysia:
        sections["Beside the paper"].append(_sectors(before, solved[0]))
        sections["The estimated matrix"] = [_baseline(base), Folded("Every cell", _matrix())]
    origins = {
        "tax_rates": Origin(given, "Each row sets carbon_price, and which trade pays it."),
        "scenarios": Origin(
            given, "Halving duties sets tariffs and export_taxes to 0.5; alone, carbon_price to 0."
        ),
        "recycling": Origin(given, "Each row sets government, labour and savings."),
        "sectors": Origin(solved[0]),
        "baseline": Origin(before),
        "sam": Origin(before),
        **why.origins,
    }
    country = "Malaysia" if is_malaysia else country_name(given)
    evidence = grouped_bars(
        f"The carbon tax{choices.jointly(_POLICY)} {moves('CO2', given['co2_pct'])}, "
        f"against the paper's {_cut('CO2')}",
        "Change under the carbon tax (%)",
        bars,
        ("Paper", "Ours"),
    )
    question = _QUESTION.format(country or "this economy")
    return study_report(
        "A carbon tax" + f" in {country}" * bool(country),
        Opening([question], circular_flow(given, country), _PAPER),
        f"{under_reading(given)}{finding(given, choices)} {_range_of_gdp(recycling)}.",
        Picture(evidence),
        [_FITTED, _THE_PAPERS_MODEL],
        sections,
        derivations(),
        checks,
        given,
        [rates, macro, *why.printed, recycling],
        choices.unlike_the_paper("Malaysia in 2000, at its own tax", ["reading"]),
        origins,
    )


def finding(given: Solution, choices: Choices) -> str:
    currency = " ringgit" * (given.model.source == SOURCE)
    return (
        f"A tax of {number(given['carbon_price'])}{currency} a tonne{choices.jointly(_POLICY)} "
        f"{moves('CO2', given['co2_pct'])} (published: a {_cut('CO2')}) and "
        f"{moves('real GDP', given['gdp_pct'])} (published: a {_cut('GDP')})."
    )


def _cut(result: str) -> str:
    return f"cut of {-published.MACRO[result][2]}%"


def _exports(before: Solution) -> list[Block | str]:
    said: list[Block | str] = [
        "With one sector it must: output is fixed, and what is not sold at home is sold abroad. "
        "With many, the tax also falls on exporters' inputs, and labour and capital move between "
        "sectors. Here is a tax of 1% on home sales alone, to first order, on the full model."
    ]
    for case, each in export_cases(before).items():
        loser = f", with the largest loss in {each.loser}" * (each.between < -NEGLIGIBLE)
        said.append(
            f"{case.capitalize()} the conclusion {'holds' if each.rise else 'fails'}: the tax "
            f"{moves('exports', each.total)}. The share that each sector exports adds "
            f"{number(each.within, sign='+')} points, and the change in the sectors' sizes "
            f"{number(each.between, sign='+')}{loser}."
        )
    return said


def _how_it_returns(before: Solution) -> str:
    return "The paper proposes this and does not run it. " + (
        "Where the revenue returns, real government saving and investment are held fixed."
        if (before.array("invested") > 0).any()
        else "This table has no investment, so revenue that would be saved returns as a lump sum."
    )


def _range_of_gdp(recycling: Table) -> str:
    changes = [row[4] for row in recycling.rows if not isinstance(row[4], str)]
    if not changes:
        return "No equilibrium was found for any use of the revenue"
    low, high = min(changes) + 0.0, max(changes) + 0.0
    if high - low <= NEGLIGIBLE:
        return f"Every use of the revenue that solves {moves('real GDP', low)}"
    return (
        f"Real GDP changes by between {low:+.3g}% and {high:+.3g}%, by labour market and use of "
        "the revenue"
    )


def _rates(given: Solution, choices: Choices) -> Table:
    intensity = given.array("co2").sum() / given.array("output0").sum()
    per_point = 0.01 / published.TONNES_PER_RINGGIT
    output = published.ADDED_REVENUE / published.MACRO["Domestic production"][0]
    readings: list[tuple[str, float, str]] = [
        ("Appendix B's 0.110, as ringgit a tonne", published.PRINTED_TAX, ""),
        ("Appendix B's 0.110, as a rate", 100 * published.PRINTED_TAX * per_point, ""),
        ("Implied by the revenue, on home sales", published.IMPLIED_PRICE, ""),
        ("Implied by the revenue, on all output", 100 * output * per_point, "carbon_on_exports"),
    ]
    if not choices.own_data:
        readings.append(("Fitted, on home sales and imports", FITTED_PRICE, "carbon_on_imports"))
    trade = ("carbon_on_exports", "carbon_on_imports")
    changes = [
        {"carbon_price": price, **{each: float(each == taxed) for each in trade}}
        for _, price, taxed in readings
    ]
    solved = solutions(changed_together(given, changes))
    rows = [
        (reading, price, 100 * price * intensity, each["carbon_revenue"], each["co2_pct"])
        for (reading, price, _), each in zip(readings, solved, strict=True)
    ]
    note = (
        f"The paper reports {published.MILLIONS * published.ADDED_REVENUE:,.0f} million ringgit "
        "more revenue. Our reading's tax is fitted to that figure, on home sales as (A1) has it."
    )
    if choices.own_data:
        note += (
            " The readings are Malaysia's, but are taken here as your table's currency a tonne. "
            "The rate is on output of your table's mean intensity."
        )
    replaced = choices.replaced(["carbon_price", *trade], "each row has its own")
    note = " ".join([note, *replaced])
    revenue = "Revenue (table's units)" if choices.own_data else "Revenue (million)"
    columns = ("Reading", "A tonne", "Rate (%)", revenue, "CO2 (%)")
    return Table("What the paper's tax may have been", columns, rows, note, "tax_rates", 5)


def _recycling(given: Solution) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for name, instrument in RECYCLING.items():
        savings = "investment" if instrument == "surplus" else "saving_rate"
        for labour in _LABOUR:
            try:
                each = given.changed(
                    {"government": instrument, "labour": labour, "savings": savings}
                )
            except NoEquilibrium:
                rows.append((name, f"{labour}: no equilibrium", "", "", "", ""))
                continue
            gain = each.array("welfare_pct") @ each.array("spent0") / each.array("spent0").sum()
            changes = each["co2_pct"], each["investment_pct"], each["gdp_pct"], gain
            rows.append((name, labour, *(round(float(x), 9) for x in changes)))
    columns = ("Revenue", "Labour", "CO2", "Investment", "Real GDP", "Households' gain")
    note = "The gain is in percent of consumption, and leaves out investment and the climate."
    return Table(
        "The carbon tax, by use of its revenue (% change)", columns, rows, note, "recycling", 3
    )


def _sectors(before: Solution, after: Solution) -> Table:
    rows = []
    for name, (ours, eaten) in sector_changes(after, before).items():
        each = published.SECTORS[name]
        rows.append((name, each.output_pct, each.co2_pct, ours, each.consumption_pct or "", eaten))
    columns = ("Sector", "Output: paper", "CO2: paper", "Both: ours", "Consumption: paper", "Ours")
    note = (
        "CO2 is proportional to output, so one column of ours serves for both. For hotels the "
        "paper's two tables disagree."
    )
    return Table("Tables 1 and 3: duties halved (% change)", columns, rows, note, "sectors", 3)


def _baseline(levels: list[float]) -> Table:
    rows = [
        (name, figures[0], level / (1 if name == "CO2" else published.MILLIONS))
        for (name, figures), level in zip(published.MACRO.items(), levels, strict=True)
    ]
    with_duties = sum(published.MACRO[name][0] for name in ("Value added", "Tariff", "Export tax"))
    note = (
        "Each sector's output and consumption are met too. The printed GDP is value added plus "
        f"tariffs less export duties; with the duties added it is {number(with_duties)}."
    )
    title = "The baseline (100 million ringgit; CO2 in million tonnes)"
    return Table(title, ("Total", "Paper", "Our matrix"), rows, note, "baseline")


def _matrix() -> Table:
    sam = malaysia()
    rows = [(name, *row) for name, row in zip(sam.accounts, sam.flows.tolist(), strict=True)]
    return Table("The column pays the row (million ringgit)", ("", *sam.accounts), rows, name="sam")
