"""`walras run leakage`: derive, simulate, check, and compare with the paper."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ....numerics.analysis.paths import equivalent_variation
from ....numerics.data.world.embedded import world_table
from ....numerics.equilibrium.model import Solution, Solvable
from ....numerics.language.settings import Settings
from ....numerics.studies.leakage.checks import compare
from ....numerics.studies.leakage.countries import Countries
from ....numerics.studies.leakage.decomposition import (
    UNILATERAL,
    Decomposition,
    decompose,
    tax_setting,
)
from ....numerics.studies.leakage.economy import EMBEDDED_SOURCE
from ....numerics.studies.leakage.model import load
from ....numerics.studies.leakage.optimum import TaxExperiment
from ....numerics.studies.leakage.published import Finding, findings
from ....numerics.studies.leakage.scenarios import TAX_GRID, Scenarios, Series, by_country
from ....theory.studies.leakage.derivations import derivations
from ...choices import Choices
from ...report import (
    Block,
    Equations,
    Folded,
    Origin,
    Picture,
    Report,
    Result,
    Steps,
    checks_origin,
)
from ...tables import Table, checks_table
from ...wording import listed
from . import figures
from .paper_figures import country_figure, paper_figures

_GRID = (
    "As in the paper, taxes are tried from 0 to 200% of the OBA rate in steps of 20 points. Where "
    "the best of them is at either end, a wider search finds the peak to the nearest point."
)


def report(model: Solvable, settings: Settings, progress: Callable[[str], None]) -> Report:
    experiment = TaxExperiment(model, settings)
    given, region = experiment.given, experiment.regions[0]
    progress("Deriving the optimal tax...")
    equation_6, *variations = derivations()
    parts = decompose(given, "regional", experiment.valuation)
    progress("Checking it against the simulation...")
    checks = compare(experiment)
    best = checks.figures["optimal_tax"]
    progress("Repeating the paper's experiments...")
    scenarios = Scenarios(model, settings)
    choices = Choices(settings, given)
    is_the_papers = not settings and not choices.own_data
    paper = model if is_the_papers else load()
    original = scenarios if is_the_papers else Scenarios(paper, {})
    progress("Letting each European country tax in turn...")
    countries = by_country(paper, original.base.valuation)
    world = Countries(world_table()).source
    comparison = _beside_the_paper(original, countries)
    terms, verdicts = _terms(parts), checks_table(checks)
    policies = _policies(experiment, best["regional"])
    progress("Drawing the report...")

    chosen = ", ".join(f"{name} = {value}" for name, value in given.settings.items())
    finding = (
        f"With output-based allocation (OBA) in place, the best tax on carbon-intensive goods for "
        f"{region} is {best['regional']:.0%} of the OBA rate; for the world it is "
        f"{best['global']:.0%}. "
        + "A negative tax is a subsidy. " * (min(best.values()) < 0)
        + ("Formula and simulation agree." if checks.passed else "A check FAILED: see below.")
    )
    caveats = [*_higher_peaks(experiment, best), *_set_aside(choices, experiment)]
    sections: dict[str, Sequence[Block | str]] = {
        "Finding": [
            finding,
            *caveats,
            f"Data: {given.model.source}",
            f"Settings: {chosen}; the rest default.",
        ],
        "The formula": [
            f"This is equation (6) of Kaushal and Rosendahl (2020). {equation_6.notation}",
            Result(equation_6),
            Folded("Steps, and the sign of each term", Steps(equation_6)),
        ],
        "The other analytical results": [Folded(each.title, Steps(each)) for each in variations],
        "The formula against the simulation": [
            "The simulated economy has fixed factors and a fixed trade deficit, and a dollar is "
            "worth λ in utility. The same code derives the formula under those premises and the "
            "settings above. Each term is then evaluated with the equilibrium's exact derivatives.",
            Result(parts.derivation),
            Folded("Steps", Steps(parts.derivation)),
            Picture(figures.decomposition(parts, region, float(given.array("tax")[0]))),
            terms,
            verdicts,
        ],
        "Welfare and leakage against the tax": [
            Picture(figures.welfare(experiment, best)),
            Picture(figures.leakage(experiment)),
            policies,
            _sources(experiment, best["regional"]),
            Folded("The numbers behind the curves", _curves(experiment)),
        ],
        "The paper's scenarios": [
            "REF is the case without OBA. As in the paper, the benefit of lower world emissions "
            "goes to the regions whose policy it is, in proportion to their benchmark emissions. "
            "Figures 4 to 6 have Armington goods, which differ by origin.",
            _GRID,
            *_repeated_variants(choices, scenarios),
            *map(Picture, paper_figures(scenarios)),
            Folded("The numbers behind these figures", _scenarios(scenarios)),
        ],
        "Other countries": [
            "Each country that was in the EU or EEA in 2009 takes Norway's place, and values "
            "emissions as Norway does in the paper's economy. This section always uses the paper's "
            "settings and the embedded world table, whatever data and settings you give.",
            "Its best tax is on the same grid, unless a wider search was needed.",
            f"Data: {world}",
            Picture(country_figure(countries)),
            Folded("The numbers behind this figure", _countries(countries)),
        ],
        "Beside the paper": [comparison],
        "The model": [Folded("Its equations, as solved", Equations(given.model))],
    }
    terms_text = "\n".join(map(str, equation_6.conclusion()))
    derived = f"{equation_6.title}\n{terms_text}"
    summary = [derived, terms, verdicts, policies, comparison, finding, *caveats]
    title = "Taxing consumption against carbon leakage"
    origins = _origins(experiment, best["regional"], scenarios, original, world)
    return Report(title, sections, summary, checks, given, origins)


def _origins(
    experiment: TaxExperiment, best: float, scenarios: Scenarios, original: Scenarios, world: str
) -> dict[str, Origin]:
    untaxed, tax = experiment.at(0), tax_setting(experiment.given)
    paper = original.base.solutions[1]
    return {
        "checks": checks_origin(experiment.given),
        "policies": Origin(untaxed, f"The first row has oba = 0, and the last {tax} = {best:.6g}."),
        "welfare_sources": Origin(experiment.at(best), f"The change from oba = 0 and {tax} = 0."),
        "tax_curves": Origin(untaxed, f"Each row sets {tax}."),
        "scenarios": Origin(
            scenarios.base.solutions[1],
            "Each row changes the settings that its case and policy name.",
        ),
        "countries": Origin(
            paper,
            f"Each country takes the place of {original.regions[0]}, and the columns set oba and "
            f"its tax. Emissions are worth {original.base.valuation:.1f} $/t.",
            world,
        ),
        "paper": Origin(
            paper,
            "Each row changes the settings that it names.",
            f"{EMBEDDED_SOURCE} For Figure 7: {world}",
        ),
    }


def _higher_peaks(experiment: TaxExperiment, best: Mapping[str, float]) -> list[str]:
    """The formula finds a local peak, which a tax far from it might beat."""
    found = []
    experiment.along(TAX_GRID)
    for scope, peak in best.items():
        gains = {tax: experiment.welfare(tax, scope) for tax in TAX_GRID}
        rival = max(gains, key=lambda tax: gains[tax])
        if abs(rival - peak) > 0.2 and gains[rival] > experiment.welfare(peak, scope):
            found.append(
                f"For {scope} welfare that peak is only local: a tax of {rival:.0%} does better."
            )
    return found


def _set_aside(choices: Choices, experiment: TaxExperiment) -> list[str]:
    """The user's settings that part of the report replaces, or that change what its labels mean."""
    given, (first, second, _) = experiment.given, experiment.regions
    said = [
        *choices.replaced(
            [tax_setting(given)],
            f"the report varies {first}'s tax, and keeps yours only to split dW/dv into terms",
        ),
        *choices.replaced(
            ["trade"], "the paper's scenarios take each kind of trade that they name instead"
        ),
    ]
    if "permit_price" in given.instance.values:
        said += choices.replaced(["cut"], "a fixed permit_price takes the place of the cap")
    if given["border"]:
        said.append("Your border adjustment stays in every policy, the carbon price and REF too.")
    if given.array("tax")[1:].any():
        said.append(
            "Your taxes in other regions stay wherever there is OBA, but a joint tax replaces "
            f"{second}'s."
        )
    return said


def _repeated_variants(choices: Choices, scenarios: Scenarios) -> list[str]:
    base = scenarios.base.regional_welfare()[1:]
    same = [
        f'"{name}"'
        for name, each in scenarios.sensitivity.items()
        if each is not scenarios.base and np.allclose(each.regional_welfare()[1:], base, 0, 1e-9)
    ]
    return [
        *choices.replaced(
            ["capital", "sigma_consumption"], "one case of Figure 6 has the value that it names"
        ),
        *[f'With your settings, Figure 6 shows "Base" again as {listed(same)}.'] * bool(same),
    ]


def _terms(parts: Decomposition) -> Table:
    rows = [(f"({t.key}) {t.name}", parts.effects[t.key]) for t in parts.derivation.terms]
    rows += [("Sum of the terms", sum(parts.effects.values())), ("Simulated", parts.simulated)]
    title = "Each term's part in dW/dv (billion $ for a tax of 1 $ a unit)"
    note = "Term (a) enters as v times the change in consumption, so it is 0 where there is no tax."
    return Table(title, ("Term", "Value"), rows, note, "decomposition", 9)


def _policies(experiment: TaxExperiment, best: float) -> Table:
    def row(name: str, solution: Solution) -> tuple[str | float, ...]:
        utility = solution.array("utility_pct").tolist()
        return (name, solution["permit_price"], solution["leakage_pct"], *utility)

    rows = [
        row("Carbon price", experiment.without_oba),
        row("OBA", experiment.at(0)),
        row("OBA and the best tax", experiment.at(best)),
    ]
    utilities = (f"Utility {region} (%)" for region in experiment.regions)
    columns = ("Policy", "Permit ($/t)", "Leakage (%)", *utilities)
    note = "Utility is the change from the benchmark, and leaves out the value of emissions."
    return Table("Policies side by side", columns, rows, note, "policies", 4)


def _curves(experiment: TaxExperiment) -> Table:
    rows = [
        (
            round(100 * tax),
            experiment.at(tax)["leakage_pct"],
            *(1000 * experiment.welfare(tax, scope) for scope in UNILATERAL),
        )
        for tax in TAX_GRID
    ]
    gains = (f"{scope.capitalize()} gain (million $)" for scope in UNILATERAL)
    return Table(
        "By tax rate", ("Tax (%)", "Leakage (%)", *gains), rows, name="tax_curves", digits=4
    )


def _sources(experiment: TaxExperiment, best: float) -> Table:
    given = experiment.given
    split = equivalent_variation(
        experiment.at(0).changed({"oba": 0}), {"oba": given["oba"], tax_setting(given): best}
    )
    rows = [(source, *values.round(9)) for source, values in split.items()]
    title = "From the carbon price to OBA with the best tax: equivalent variation (billion $)"
    return Table(title, ("Source", *split.index), rows, name="welfare_sources", digits=4)


def _scenarios(scenarios: Scenarios) -> Table:
    named = {
        f"{t}, {'joint' if joint else 'own'} tax": each
        for (t, joint), each in scenarios.main.items()
    }
    policies = ["REF", *(f"OBA, tax {tax:.0%}" for tax in TAX_GRID)]
    rows = [
        (name, policy, solution["permit_price"], solution["leakage_pct"], *regional, world)
        for name, each in (named | scenarios.sensitivity).items()
        for policy, solution, regional, world in zip(
            policies, each.solutions, each.regional_welfare(), each.global_welfare(), strict=True
        )
    ]
    welfare = (f"Welfare {region} (%)" for region in (*scenarios.regions, "world"))
    columns = ("Case", "Policy", "Permit ($/t)", "Leakage (%)", *welfare)
    return Table("Every scenario", columns, rows, name="scenarios", digits=5)


def _countries(countries: dict[str, Series]) -> Table:
    rows = []
    for code, each in countries.items():
        peak = each.peak("regional")
        rows.append((code, peak.tax, *each.headline_welfare(), peak.basis))
    columns = ("Country", "Best tax (%)", "REF", "OBA", "OBA and the best tax", "How it was found")
    return Table(
        "The taxing country's welfare (% change)", columns, rows, name="countries", digits=4
    )


def _beside_the_paper(scenarios: Scenarios, countries: dict[str, Series]) -> Table:
    peaks = sorted(each.peak("regional") for each in countries.values())
    rows = list(findings(scenarios))
    for end, said, peak in (("lowest", 80, peaks[0]), ("highest", 200, peaks[-1])):
        comment = "Another table and year, with sector averages for CO2."
        comment += f" {peak.basis}" * (peak.found != "grid")
        rows.append(Finding(f"Figure 7, the {end} best tax (%)", said, peak.tax, comment))
    note = (
        "This table always uses the paper's economy and settings, and for Figure 7 the embedded "
        "world table. Best taxes are shares of the OBA rate, on the paper's grid from 0 to 200% in "
        f"steps of 20 points; Figure 7's may lie beyond it. Data: {EMBEDDED_SOURCE}"
    )
    columns = ("Result", "Paper", "Ours", "Comment")
    return Table("Our numbers beside the paper's", columns, rows, note, "paper", 5)
