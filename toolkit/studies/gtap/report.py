"""`walras run gtap`: a short paper on a trade war."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

import numpy as np

from ....numerics.data.gtap.accounts import income
from ....numerics.data.gtap.database import Database
from ....numerics.data.gtap.embedded import is_assumed
from ....numerics.data.gtap.layout import PARAMETERS
from ....numerics.data.world.table import share
from ....numerics.equilibrium.model import Solution
from ....numerics.models.gtap.shocks import ELASTICITIES
from ....theory.studies.gtap.derivations import small_country
from ...charts import grouped_bars
from ...diagrams.diagram import scene_of
from ...diagrams.drawing import draw
from ...naming import place, region
from ...pictures import payments
from ...questions.question import Progress
from ...report import Block, Folded, Opening, Origin, Picture, Report, study_report
from ...setting_words import with_keys
from ...tables import Table
from ...wording import foremost, listed, moves, number
from . import best_tariffs
from .checks import checks
from .effects import BILLIONS, MEANINGS, closure_in_words, gains, has_map, imports
from .rivals import USUAL_TARIFF, shocks
from .war import War

_MOST_BARS, _MOST_NAMED = 12, 3
_MODEL = (
    "We use the standard model of the Global Trade Analysis Project (GTAP), version 7, by Corong "
    "and others (2017). In each region, competitive firms make goods from factors and from other "
    "goods. Buyers treat goods from different regions as different. One household gets all income "
    "and taxes, and divides them among private spending, government and saving. A global bank "
    "turns the world's saving into each region's investment."
)
_WELFARE = (
    "A region's gain is its equivalent variation: the yearly income that would be as good as the "
    "change, at the old prices."
)
_LIMITS = (
    "The model compares two states of one year, after markets have adjusted. In the standard "
    "closure everyone stays employed, firms have no market power, and investment does not yet add "
    "to output. Each region's goods have no perfect substitute, which gives even a small one power "
    "over its prices and so raises its best tariff. A government is taken to want the welfare of "
    "its household, and to put one rate on all goods and services.",
)


def report(war: War, progress: Progress) -> Report:
    progress("Solving the shock...")
    shocked, data = war.shocked, war.model.database
    progress("Finding the best tariffs, and checking...")
    verdicts = checks(war)
    progress("Drawing the report...")
    home, abroad = map(region, war.rivals)
    question = (
        f"Can anyone win a trade war? We ask who gains and who loses when {home} and {abroad} tax "
        "each other's goods, which tariff would be best for one side, and where they end up if "
        "both choose their best."
    )
    economy: list[Block | str] = [f"{_MODEL} The database has {data}. {closure_in_words(shocked)}"]
    economy += [_trade(data, *war.rivals), _regions(data)]
    results, game = _results(shocked), list(best_tariffs.tariff_war(war))
    elsewhere = Origin(war.peace, "Each case changes the settings that it names.")
    made = study_report(
        "A trade war" + ", on data that are not GTAP's" * is_assumed(data),
        Opening([question, _WELFARE], economy),
        " ".join([_shock(war), *best_tariffs.findings(war)]),
        _welfare(shocked),
        _LIMITS,
        {
            "Who gains, and why": [*_effects(war), results],
            "The best tariff": list(best_tariffs.best_tariff(war)),
            "A tariff war": game,
            "The elasticities": [_elasticities(shocked, data)],
        },
        [small_country(), war.answers[0].derivation],
        verdicts,
        shocked,
        [results, *(each for each in game if isinstance(each, Table))],
        war.model.caveats,
        dict.fromkeys(["terms", "sensitivity", "tariff_war"], elsewhere),
    )
    summary = [textwrap.fill(x, 100) if isinstance(x, str) else x for x in made.summary]
    return replace(made, summary=summary)


def _shock(war: War) -> str:
    given = shocks(war.model, war.settings)
    what = f"If each puts an extra tariff of {USUAL_TARIFF}% on the other"
    if len(given) > _MOST_NAMED:
        what = f"With your shocks to {listed(dict.fromkeys(x.partition('.')[0] for x in given))}"
    elif given:
        what = f"With {with_keys(war.shocked, given)}"
    own = [war.shocked["EV"][each] / 1000 for each in war.rivals]
    others = {region(k): x for k, x in war.shocked["u"].items() if k not in war.rivals}
    rest = f" Among the others, {foremost('welfare', others)}." if others else ""
    return f"{what}, {best_tariffs.outcomes(war, own)} a year.{rest}"


def _largest(values: dict[str, float]) -> dict[str, list[float]]:
    """Rows of bars, from the highest."""
    kept = sorted(values, key=lambda each: -abs(values[each]))[:_MOST_BARS]
    return {place(each): [values[each]] for each in sorted(kept, key=lambda x: -values[x])}


def _unit(values: dict[str, float], what: str) -> str:
    return f"Change in {what} (%)" + f", the {_MOST_BARS} largest" * (len(values) > _MOST_BARS)


def _welfare(solution: Solution) -> Block:
    if has_map(solution):
        return Picture(draw(scene_of(solution, "map", of="u")))
    changes = solution["u"].to_dict()
    title = f"Of all regions, {foremost('welfare', changes, lowest=True)}"
    return Picture(grouped_bars(title, _unit(changes, "utility"), _largest(changes)))


def _effects(war: War) -> Iterator[Block | str]:
    shocked, (home, abroad) = war.shocked, war.rivals
    parts = gains(shocked).loc[[home, abroad]]
    parts = parts.loc[:, parts.any()]
    if parts.size:
        yield " ".join(["A gain is a sum of parts.", *(MEANINGS[x] for x in parts.columns)])
        largest = (f"“{parts.loc[x].abs().idxmax()}” for {region(x)}" for x in war.rivals)
        rows = {name: list(parts[name]) for name in parts.columns}
        title, names = f"The largest part is {listed(largest)}", [place(home), place(abroad)]
        yield Picture(grouped_bars(title, f"Gain ({BILLIONS})", rows, names))
    bought = {x: round(shocked[change], 9) for x, change in imports(shocked, home).items()}
    yield (
        "Buyers who face a tariff on one source turn to others. This diversion of trade is how a "
        "bystander can gain."
    )
    what = f"the imports of {region(home)} from {region(abroad)}"
    title = f"The shock {moves(what, bought[abroad])}"
    yield Picture(grouped_bars(title, _unit(bought, "imports, by source"), _largest(bought)))


def _results(solution: Solution) -> Table:
    parts, percent = gains(solution), {"u": "Utility", "qgdp": "Real GDP", "tot": "Terms of trade"}
    parts = parts.loc[:, parts.any()]
    columns = [solution.array("EV") / 1000, *parts.to_numpy().T, *map(solution.array, percent)]
    return Table(
        "The effects of the shock",
        ("Region", "Gain", *parts.columns, *(f"{words} (%)" for words in percent.values())),
        list(zip(parts.index, *np.round(columns, 9).tolist(), strict=True)),
        f"The gain and its parts are in billion dollars. In GEMPACK the gain is EV, and the "
        f"percentages are {listed(percent)}.",
        "results",
        digits=3,
    )


def _trade(data: Database, home: str, abroad: str) -> Picture:
    """What the two rivals pay each other for imports, and their trade with everyone else."""
    regions, sold = np.array(data.regions), data["VCIF"].sum(axis=0) / 1000
    groups = {place(each): regions == each for each in (home, abroad)}
    groups["All other regions"] = ~np.isin(regions, (home, abroad))
    paid = {
        (buyer, seller): float(sold[groups[seller]][:, groups[buyer]].sum())
        for buyer, seller in permutations(groups, 2)
    }
    there, back = (number(paid[place(x), place(y)]) for x, y in permutations((home, abroad)))
    title = (
        f"Before the shock, {region(home)} buys {there} billion dollars' worth from "
        f"{region(abroad)}, and sells it {back}"
    )
    return payments({k: v for k, v in paid.items() if v}, title, BILLIONS)


def _regions(data: Database) -> Block:
    abroad = 1 - np.eye(len(data.regions))
    bought, taxed = ((data[name] * abroad).sum(axis=(0, 1)) for name in ("VCIF", "VMSB"))
    columns = income(data.arrays) / 1000, bought / 1000, 100 * share(taxed - bought, bought)
    tariff = "Mean tariff (%)" + ", assumed" * is_assumed(data)
    table = Table(
        "The regions before the shock",
        ("Region", f"Income ({BILLIONS})", f"Imports from other regions ({BILLIONS})", tariff),
        list(zip(data.regions, *np.array(columns).tolist(), strict=True)),
        name="regions",
    )
    return Folded(table.title, table) if len(data.regions) > _MOST_BARS else table


def _elasticities(solution: Solution, data: Database) -> Table:
    rows = []
    for name, header in ELASTICITIES.items():
        values = solution.array(name)
        source = "assumed" if is_assumed(data) else "the database"
        source = source if np.array_equal(values, data[header]) else "your setting"
        rows.append((name, PARAMETERS[header].words, values.min(), values.max(), source))
    note = (
        "An elasticity is the percentage by which a ratio of quantities changes when their "
        "relative price changes by 1%. CDE is the form of households' demand."
    )
    columns = ("Setting", "Meaning", "Lowest", "Highest", "Source")
    return Table("Over all goods and regions", columns, rows, note, "elasticities")
