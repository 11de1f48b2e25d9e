"""`walras run ports`."""

from __future__ import annotations

from collections.abc import Callable

from ....numerics.equilibrium.model import Solution, Solvable
from ....numerics.language.settings import Settings
from ....numerics.models.country.identities import at_benchmark
from ....numerics.studies.ports import published
from ....numerics.studies.ports.checks import check, port_alone
from ....theory.studies.ports.derivations import derivations
from ...charts import grouped_bars
from ...choices import Choices
from ...report import Picture, Report, study_report
from ...tables import Table, percent_change
from ...wording import by_sign, moves, size
from ..country.words import NUMERAIRES
from .explorer import sources_of_growth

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
                ("", "Ours", *(x if isinstance(x, str) else round(x, 2) for x in ours[row])),
            )
        ],
        "Services are all the sectors that the table does not list.",
        "table_4",
        3,
    )
    output = {row: (ours[row][2], printed[2]) for row, printed in published.SECTORAL.items()}
    hulten = sources["Hulten's gain"]
    split = Table(
        "The change in real GDP, by source",
        ("Source", "% of GDP"),
        list(sources.items()),
        name="hulten",
        digits=3,
    )
    sections = {
        "Where the change in GDP comes from": [
            Picture(
                grouped_bars(
                    f"Hulten's first-order gain is {hulten:.3f}% of GDP; the whole change is "
                    f"{after['gdp_pct']:.3f}%",
                    "Change in real GDP (%)",
                    {name: (value,) for name, value in sources.items()},
                )
            ),
            split,
        ],
        "Beside the paper": [
            _FIRST_ORDER,
            *[_WHY_OURS_DIFFER] * choices.are_default(),
            Picture(
                grouped_bars(
                    f"Shipping output moves by {after['shipping_pct']:+.1f}%, against the paper's "
                    f"{output['Shipping'][1]:+.1f}%",
                    "Change in output (%)",
                    output,
                    ("Ours", "Paper"),
                )
            ),
            macro,
            sectoral,
        ],
    }
    title = "What a more efficient port is worth"
    said = finding(after, hulten)
    caveats = choices.unlike_the_paper("Japan in 1995, and a port that is 20% cheaper")
    return study_report(
        title, said, sections, derivations(), checks, after, [split, macro], caveats
    )


def finding(after: Solution, hulten: float) -> str:
    alone, cut = port_alone(after), 100 * after["price_cut"]
    price = by_sign(cut, f"is {cut:.4g}% cheaper", f"is {-cut:.4g}% dearer", "keeps its price")
    rise = alone["efficiency_pct"]
    more = by_sign(rise, f"{size(rise)}% more", f"{size(rise)}% less", "the same")
    port, whole = (moves("real GDP", each["gdp_pct"], 3) for each in (alone, after))
    return (
        f"A port that {price} has {more} productivity, and {port} (published: "
        f"{published.MACRO['Real GDP']:+.2f}% for 20% cheaper). Hulten's theorem gives "
        f"{hulten + 0.0:+.3f}%." + f" With your other settings it {whole}." * (port != whole)
    )
