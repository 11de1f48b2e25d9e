"""The paper's Table 2 beside our own estimates of it."""

from __future__ import annotations

from ....numerics.analysis.fit import fit
from ....numerics.equilibrium.model import Solution
from ....numerics.studies.sea_route import published
from ....numerics.studies.sea_route.estimates import COST, DISTANCE, estimated_settings, estimates
from ...charts import WHOSE, grouped_bars
from ...report import Block, Folded, Picture
from ...tables import Cell, Table
from ...wording import number, percent
from .comparison import shown

GRAVITY_DATA = (
    "Trade in 2011 is from the OECD's Inter-Country Input-Output tables, tariffs from Teti (2024), "
    "and air distances and controls from CEPII (Mayer and Zignago, 2011)."
)
_TERMS = {COST: "Trade costs", DISTANCE: "Distance"}
_GOODS = {
    "PRA": "Farming",
    "PRE": "Mining",
    "PRF": "Food",
    "P_C": "Refined fuels",
    "CRP": "Chemicals",
    "MTL": "Metals",
    "MVH": "Motor vehicles",
    "ELE": "Electronics",
    "OMC": "Other machinery",
    "OGD": "Other goods",
}
_METHOD = (
    "The model takes from Table 2 how fast each sector's trade falls with its cost and with "
    "distance. We repeat that estimate, by Poisson regression with an effect for each seller and "
    "buyer. Distance mixes the ways by sea and by air as in (C.14), and is iterated until it "
    "settles."
)
_LIMITS = (
    "These flows have no freight margins or export taxes, so tariffs alone give the trade "
    "elasticity, and distance takes up the effect of freight as well. We lack the depth of trade "
    "agreements and the political indices, and cannot tell drinks from food. With no margins, "
    "Tables 3 and C5 cannot be repeated."
)


def table_2() -> dict[str, list[tuple[float | None, float]]]:
    """(published, ours), for the two elasticities and for the other terms that mean the same."""
    groups = {words.lower(): [term] for term, words in _TERMS.items()}
    groups["language, borders and colonies"] = [x for x in published.CONTROLS if x != "EU"]
    return {
        words: [(x.printed, x.estimate) for term in terms for x in estimates()[term].values()]
        for words, terms in groups.items()
    }


def _chart(term: str) -> Picture:
    found = estimates()[term]
    correlation = fit((x.printed, x.estimate) for x in found.values()).correlation or 0
    what = _TERMS[term].lower()
    rows = {sector: [-(x.printed or 0), -x.estimate] for sector, x in found.items()}
    return Picture(
        grouped_bars(
            f"Our elasticities to {what} correlate with Table 2's at {number(correlation)}",
            f"Fall in trade for 1% more {what} (%)",
            {_GOODS[sector]: pair for sector, pair in rows.items()},
            [*WHOSE],
        )
    )


def _table() -> Table:
    rows: list[list[Cell]] = [
        [_TERMS.get(term, term[0].upper() + term[1:]), sector, *map(shown, each)]
        for term, by_sector in estimates().items()
        for sector, each in by_sector.items()
    ]
    columns = ("Term", "Sector", "Paper", "Ours", "Standard error", "Power ν", "Ours at ν = 1")
    note = (
        "The power ν is the coefficient of distance over that of trade costs. The paper's term for "
        "the EU comes on top of one for deep agreements, so ours is not comparable."
    )
    return Table("Table 2: gravity estimates", columns, rows, note, "gravity")


def gravity_step(ours: Solution | None) -> list[Block | str]:
    """`ours` is the paper's experiment on the embedded table, to repeat with our estimates."""
    costs, distances = (estimates()[term].values() for term in _TERMS)
    near = sum(abs(x.estimate - (x.printed or 0)) < 2 * x.error for x in costs)
    moved = max(abs(x.estimate / x.first_round - 1) for x in distances)
    finding = (
        f"The printed trade elasticity is within two standard errors of ours in {near} of "
        f"{len(costs)} sectors. Iterating the distance moves its coefficient by at most "
        f"{percent(moved)}."
    )
    if ours:
        again = ours.changed(estimated_settings())
        finding += (
            " With our estimates in place of Table 2's, on our reading, the route changes world "
            f"trade by {number(again['trade_pct'], sign='+')}%, against "
            f"{number(ours['trade_pct'], sign='+')}%."
        )
    table = _table()
    return [
        f"{_METHOD} {GRAVITY_DATA}",
        finding,
        _chart(DISTANCE),
        _chart(COST),
        _LIMITS,
        Folded(table.title, table),
    ]
