"""`walras run sea-route`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ....common.errors import InputError, NoEquilibrium
from ....numerics.analysis.fit import fit
from ....numerics.equilibrium.model import Solution, Solvable
from ....numerics.equilibrium.replication import Replication
from ....numerics.language.layers import overlaid
from ....numerics.language.settings import Settings
from ....numerics.studies.sea_route import published
from ....numerics.studies.sea_route.checks import check
from ....numerics.studies.sea_route.model import TABLE_YEAR
from ....numerics.studies.sea_route.published import said
from ....numerics.studies.sea_route.results import Results
from ....numerics.studies.sea_route.scenarios import ROBUSTNESS, SUEZ_CLOSED
from ....numerics.studies.sea_route.simple_theory import simple_theory
from ....theory.studies.sea_route.derivations import derivations
from ...bridges import HEADING, steps_table
from ...charts import WHOSE, Lines, Mark, grouped_bars
from ...choices import Choices
from ...naming import Names, place
from ...pictures import by_country
from ...plotting import paint
from ...report import Folded, Opening, Origin, Picture, Report, study_report
from ...tables import Cell, Table
from ...wording import NEGLIGIBLE, foremost, listed, moves, number
from .chart import route_map
from .comparison import TITLES, agreement, beside, shown
from .gravity_step import GRAVITY_DATA, gravity_step
from .readings import Readings

_SHOWN = "DEU NLD BEL GBR SWE POL FRA ITA ESP GRC CHN JPN KOR USA"
_BY_REGION = (
    "Trade",
    "GDP",
    "Real income",
    "Welfare",
    "Million $",
    "wage low",
    "moved low",
    "Million t",
)
_QUESTION = (
    "As the Arctic's ice melts, ships between East Asia and northern Europe can sail north of "
    "Russia, and not through the Suez Canal. How much trade would take this Northern Sea Route, "
    "how much more would be traded, and who would gain or lose?"
)
_PAPER = "Bekkers, Francois and Rojas-Romagosa (2018), on the opening of the Northern Sea Route."
_ECONOMY = (
    "The model has {} regions, and each good is bought where it is cheapest. A shorter voyage cuts "
    "the cost of freight. It also cuts the other costs of distance, such as time, which are called "
    "iceberg costs: it is as if part of the cargo melted on the way."
)
_DIFFERENCES = (
    "The paper's GTAP table for 2011 is not public, and ours is another. It has no tonnes, so "
    "freight stands in for weight. No number is fitted to the paper's results."
)
# What a headline means once one of these settings is on.
_MEASURES = {
    "air_as_rerouted": "The share on the northern route counts air cargo too.",
    "freight_as_tonne_km": "Tonne-kilometres stand for the volume of surface freight services.",
    "co2_over_listed": "The world's change in CO2 is in percent of what Table D8's countries emit.",
}
_NO_BRIDGE = (
    "The steps from our numbers to the published ones are for the embedded table, so they are left "
    "out here. Run the study with no data or mapping of your own to see them."
)
_SIMPLER = (
    "Three results are derived for a simpler economy than the model's: one with given prices, one "
    "with a single sector, and one with a single worker. Each is put to the whole model here. "
    "A region's home share is the part of its spending that goes on its own goods."
)
_ROUTES = ("months", "suez_months")


def report(model: Solvable, settings: Settings, progress: Callable[[str], None]) -> Report:
    progress("Projecting the baseline, and opening the route...")
    given = model.solve(settings)
    main, choices, others, unsolved = Results(given), Choices(settings, given), {}, []
    for count, (name, (words, changes)) in enumerate(ROBUSTNESS.items(), 1):
        progress(f"Robustness {count} of {len(ROBUSTNESS)}: {words}...")
        try:
            others[name] = model.solve(overlaid(settings, changes))
        except (InputError, NoEquilibrium) as error:
            unsolved.append(f'The case "{words}" is left out, since it did not solve. {error}')
    progress("Closing the Suez Canal...")
    closed = model.solve(overlaid(settings, SUEZ_CLOSED))
    progress("Checking the derivations...")
    checks = check(model, settings, given)
    solved = {name: main for name in TITLES if name not in ROBUSTNESS}
    solved |= {name: Results(each) for name, each in others.items()}
    readings = None
    if isinstance(model, Replication) and not choices.own_data:
        progress("Comparing our reading with the paper's...")
        is_plain = set(settings) <= {"reading"}
        readings = Readings(model, {given.settings["reading"]: solved} if is_plain else {})

    def folded(*names: str) -> list[Folded]:
        tables = [beside(name, solved[name]) for name in names]
        return [Folded(table.title, table) for table in tables if table.rows]

    world, scenarios = _world(given, main), _scenarios(given, others, closed)
    places = [each for each in _SHOWN.split() if each in main.regions] or list(main.regions[:14])
    sections: dict[str, Sequence[Any]] = {
        "Distances and costs": folded("1", "4", "5"),
        "Beside the paper": [world, agreement(solved)],
        HEADING: readings.section() if readings else [_NO_BRIDGE],
        "The gravity step, on real flows": gravity_step(readings.ours if readings else None),
        "Trade and its diversion": [*_trade(main, places), *folded("6", "D3", "D4", "D5", "D6")],
        "Incomes, jobs and CO2": [
            *_incomes(main, places),
            *folded("D7", "D1", "D2", "D8"),
            Folded("Every region", _regions(main, "regions")),
        ],
        "Robustness": [*_about_the_cases(choices, given, others), scenarios, *folded(*others)],
        "The Suez Canal closed": _suez(closed, places, choices),
        "What simpler theory would say": [
            _SIMPLER,
            *(f"{x.result} {x.numerical.capitalize()}." for x in simple_theory(given)),
        ],
    }
    origins = {f"table_{name}": Origin(each) for name, each in others.items()} | {
        "suez_closed": Origin(closed),
        "scenarios": Origin(given, "Each row changes the settings that it names."),
        "agreement": Origin(given, "From Table D9 on, each has the settings that it names."),
        "gravity": Origin(given, "No setting bears on these estimates.", GRAVITY_DATA),
    }
    if readings:
        origins |= readings.origins()
    caveats = [
        *choices.unlike_the_paper("the world in 2030, with the route open all year", ["reading"]),
        *(words for key, words in _MEASURES.items() if given[key]),
        *unsolved,
    ]
    if choices.own_data:
        caveats.append(
            f"Your table is taken to be for {TABLE_YEAR}, unless it is a GTAP database that gives "
            "its year. A group, such as the EU, holds only the members that it names."
        )
    return study_report(
        "The Northern Sea Route",
        Opening([_QUESTION], [_ECONOMY.format(len(main.regions)), Picture(route_map())], _PAPER),
        finding(given, choices),
        by_country(given, "welfare_pct", "Change in welfare"),
        [_DIFFERENCES],
        sections,
        derivations(),
        checks,
        given,
        [world, *([steps_table(readings.bridges)] if readings else []), scenarios],
        caveats,
        origins,
    )


def finding(given: Solution, choices: Choices) -> str:
    is_papers = given.settings.get("reading") == "paper"
    opening = "On the paper's reading, the" if is_papers else "The"
    others = choices.jointly(["months", "reading"])
    effect = moves("the value of world trade", given["trade_pct"])
    return (
        f"{opening} northern route takes {number(given['rerouted_pct'])}% of world trade "
        f"(published: {published.WORLD['rerouted_pct']}%). Opening it for {given['months']:g} "
        f"months a year{others} {effect} (published: {published.WORLD['trade_pct']:+}%)."
    )


def _about_the_cases(
    choices: Choices, given: Solution, others: Mapping[str, Solution]
) -> list[str]:
    varied = [key for _, changes in ROBUSTNESS.values() for key in changes]
    same = listed(
        f'"{ROBUSTNESS[name][0]}"'
        for name, each in others.items()
        if abs(each.array("welfare_pct") - given.array("welfare_pct")).max() <= NEGLIGIBLE
    )
    return [
        *choices.replaced(varied, "a case that names another value uses that one"),
        *[f"With your data and settings, the main case is repeated by {same}."] * bool(same),
    ]


def _world(given: Solution, main: Results) -> Table:
    declared = given.model.declarations
    rows = [
        (f"{declared[k].description} ({declared[k].unit})", theirs, given[k])
        for k, theirs in published.WORLD.items()
    ]
    pairs: list[tuple[str, float | None, float | None]] = [
        *rows,
        ("China's trade on the northern route (%)", published.CHINA_REROUTED, main.rerouted("CHN")),
        *(
            (f"Welfare of {r} (% change)", said("D7", r, "Welfare"), main.macro(r, "Welfare"))
            for r in ("DEU", "CHN", "ITA")
        ),
    ]
    cells = [
        (words, shown(theirs), shown(ours)) for words, theirs, ours in pairs if ours is not None
    ]
    return Table("The main results", ("", "Paper", "Ours"), cells, name="paper", digits=3)


def _bars(
    finding: str, across: str, cells: Mapping[str, list[float | None]], series: list[str]
) -> list[Picture]:
    """Series for which a user's table has nothing are left out."""
    kept = [n for n in range(len(series)) if any(each[n] is not None for each in cells.values())]
    if not kept:
        return []
    rows = {place(name): [each[n] for n in kept] for name, each in cells.items()}
    title = Names(*([each] for each in cells)).sentence(finding)
    return [Picture(grouped_bars(title, f"{across} (% change)", rows, [series[n] for n in kept]))]


def _trade(main: Results, places: list[str]) -> list[Picture]:
    def exports(sellers: list[str], partner: str) -> dict[str, list[float | None]]:
        return {
            r: [said("D4", f"{r} {partner}", "exports"), main.trade(r, partner, "exports")]
            for r in sellers
        }

    europeans = [r for r in places if main.where("EU28")[main.where(r)].all()]
    pictures = []
    for part, partner, to, sign, verb in (
        ("a", "East Asia", "East Asia", 1, "rise"),
        ("b", "EU28", "the EU", -1, "fall"),
    ):
        cells = exports(europeans, partner)
        known = [ours for _, ours in cells.values() if ours is not None]
        count = f"{sum(sign * x > NEGLIGIBLE for x in known)} of these {len(known)}"
        title = (
            f"In our model, exports to {to} {verb} in {count}" if known else "The paper's exports"
        )
        pictures += _bars(f"Figure 3{part}. {title}", f"Exports to {to}", cells, [*WHOSE])
    totals = exports(places, "World")
    leader = foremost("exports", {r: each[1] for r, each in totals.items()})
    title = f"Figure 4. Of these, in our model, {leader}"
    return pictures + _bars(title, "All exports", totals, [*WHOSE])


def _incomes(main: Results, places: list[str]) -> list[Picture]:
    pictures = []
    for part, column, what in (("a", "GDP", "GDP"), ("b", "Welfare", "welfare")):
        cells = {r: [said("D7", r, column), main.macro(r, column)] for r in places}
        leader = foremost(what, {r: each[1] for r, each in cells.items()})
        title = f"Figure 5{part}. Of these, in our model, {leader}"
        pictures += _bars(title, column, cells, [*WHOSE])
    points = {
        "Paper": {
            r: (said("D4", f"{r} World", "exports"), said("D7", r, "Real income")) for r in places
        },
        "Ours": {r: (main.trade(r, way="exports"), main.macro(r, "Real income")) for r in places},
    }
    charts = []
    for whose, each in points.items():
        known = {r: (x, y) for r, (x, y) in each.items() if x is not None and y is not None}
        # Names for all of them would cover each other.
        ends = {pick(known, key=lambda r: known[r][1]) for pick in (min, max) if known}
        marks = [Mark(place(r) * (r in ends), *at, WHOSE[whose]) for r, at in known.items()]
        charts.append(Lines(whose, "Exports (% change)", "Real income (% change)", {}, marks))
    finding = "Real income against exports"
    if (correlation := fit(points["Ours"].values()).correlation) is not None:
        finding = f"In our model, real income and exports correlate at {number(correlation)}"
    figure = paint(*charts, finding=f"Figure 6. {finding}", on_one_scale=True)
    return [*pictures, Picture(figure)]


def _regions(results: Results, name: str) -> Table:
    rows = [
        [r, shown(results.rerouted(r)), *(shown(results.macro(r, k)) for k in _BY_REGION)]
        for r in results.regions
    ]
    columns = (
        "Region",
        "Rerouted",
        "Trade",
        "GDP",
        "Real income",
        "Welfare",
        "Equivalent variation (million $)",
        "Low-skilled wage",
        "Low-skilled workers who move",
        "CO2 (million t)",
    )
    return Table("By region, in percent where no unit is given", columns, rows, name=name)


def _scenarios(given: Solution, others: Mapping[str, Solution], closed: Solution) -> Table:
    def row(words: str, each: Solution, trade: float | None, welfare: float | None) -> list[Cell]:
        gain = Results(each).macro("World", "Welfare")
        figures = trade, each["trade_pct"], welfare, gain, each["tonne_km_pct"], each["co2_pct"]
        return [words, *map(shown, figures)]

    rows = [
        row("The main case", given, published.WORLD["trade_pct"], said("D7", "World", "Welfare"))
    ]
    for name, each in others.items():
        trade, welfare = (said(name, "World", column) for column in ("Trade", "Welfare"))
        rows.append(row(ROBUSTNESS[name][0], each, trade, welfare))
    rows.append(row("Suez closed, Arctic shut", closed, None, None))
    columns = ("Scenario", "Trade, paper", "Ours", "Welfare, paper", "Ours", "Tonne-km", "CO2")
    return Table("The world in each scenario (% change)", columns, rows, name="scenarios", digits=3)


def _suez(closed: Solution, places: list[str], choices: Choices) -> list[object]:
    results = Results(closed)
    worst = results.regions[closed.array("welfare_pct").argsort()[:3]].tolist()
    cells = {r: [results.macro(r, "Trade"), results.macro(r, "Welfare")] for r in [*worst, *places]}
    loser = foremost("welfare", {r: each[1] for r, each in cells.items()}, lowest=True)
    return [
        "This scenario is our own. Ships take the Cape or Panama all year, and costs follow "
        "distance by the same elasticities. These are long-run effects: they leave out the queues, "
        "the shortage of ships and Egypt's lost tolls.",
        *choices.replaced(_ROUTES, "here both Suez and the Arctic are shut all year"),
        *_bars(
            f"With Suez closed{choices.jointly([*_ROUTES, 'reading']) or ','} {loser}",
            "Trade and welfare",
            cells,
            ["Trade", "Welfare"],
        ),
        Folded("Every region", _regions(results, "suez_closed")),
    ]
