"""`walras run leakage`: derive, simulate, check, and compare with the paper."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from ....common.alongside import alongside
from ....numerics.analysis.checks import Row
from ....numerics.analysis.paths import equivalent_variation
from ....numerics.equilibrium.model import Solution, Solvable
from ....numerics.language.settings import Settings
from ....numerics.studies.leakage.checks import Analysed, Simulated, analyse, compare, equivalences
from ....numerics.studies.leakage.decomposition import (
    UNILATERAL,
    Decomposition,
    decompose,
    tax_setting,
)
from ....numerics.studies.leakage.full_model import FAILS
from ....numerics.studies.leakage.optimum import TaxExperiment
from ....numerics.studies.leakage.scenarios import TAX_GRID
from ....theory.studies.leakage.derivations import derivations
from ....theory.studies.leakage.notation import LEGEND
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
    drawn,
    in_greek,
)
from ...tables import Table, checks_table
from ...wording import percent
from . import figures
from .opening import LIMITS, opening
from .paper_sections import repeated


def report(
    experiment: TaxExperiment,
    settings: Settings,
    progress: Callable[[str], None],
    simulated: Callable[[], Simulated],
) -> Report:
    """The last waits for numerical checks that are already under way."""
    model, given, region = experiment.model, experiment.given, experiment.regions[0]
    choices = Choices(settings, given)
    # Written once here, and not again in each copy of the process.
    model.variant({**given.settings, "trade": "homogeneous"})

    with (
        alongside(partial(_derive, model, settings)) as derived,
        alongside(partial(repeated, model, settings, choices)) as experiments,
    ):
        # All that needs neither is worked out and drawn here, while they run.
        equivalent, equations = equivalences(experiment), drawn(Equations(given.model))
        parts = decompose(given, "regional", experiment.valuation)
        evaluated, opened = _evaluated(parts, region, given), opening(given)
        economy = [each if isinstance(each, str) else drawn(each) for each in opened.economy]
        leakage = drawn(Picture(figures.leakage(experiment)))
        numerical = simulated()
        best = numerical.figures["optimal_tax"]
        progress("Drawing the report...")
        welfare = drawn(Picture(figures.welfare(experiment, best)))
        policies = _policies(experiment, best["regional"])
        caveats = [*_higher_peaks(experiment, best), *_set_aside(choices, experiment)]
        sources, curves = _sources(experiment, best["regional"]), _curves(experiment)
        theory, paper = derived(), experiments()
    checks = compare(numerical, equivalent, theory.analysed)
    tables: list[Table | str] = [_terms(parts), checks_table(checks), *_failures(checks.rows)]
    finding = (
        f"With output-based allocation (OBA) in place, the best tax on carbon-intensive goods for "
        f"{region} is {percent(best['regional'])} of the OBA rate; for the world it is "
        f"{percent(best['global'])}. "
        + "A negative tax is a subsidy. " * (min(best.values()) < 0)
        + ("Formula and simulation agree." if checks.passed else "A check FAILED: see below.")
    )
    behind = Folded("The numbers behind the curves", curves)
    sections: dict[str, Sequence[Block | str]] = {
        **opened._replace(economy=economy).sections(given, [finding, welfare], [*caveats, LIMITS]),
        "Leakage, and who gains": [leakage, policies, sources, behind],
        **theory.sections,
        "The formula against the simulation": [*evaluated, *tables],
        **paper.sections,
        "The model": [Folded("Its equations, as solved", equations)],
    }
    summary = [theory.text, *tables, policies, *paper.printed, finding, *caveats]
    title = "Taxing consumption against carbon leakage"
    origins = _origins(experiment, best["regional"]) | paper.origins(model, settings, choices)
    return Report(title, sections, summary, checks, given, origins, paper.countries)


def _evaluated(parts: Decomposition, region: str, given: Solution) -> list[Block | str]:
    return [
        "The simulated economy has fixed factors and a fixed trade deficit. The same code derives "
        "the formula under those premises and the settings above. Each term is then evaluated "
        "with the equilibrium's exact derivatives. W is welfare."
        + in_greek(parts.derivation.notation.removeprefix(LEGEND)),
        drawn(Result(parts.derivation)),
        Folded("Steps", drawn(Steps(parts.derivation))),
        drawn(Picture(figures.decomposition(parts, region, float(given.array("tax")[0])))),
    ]


class _Theory(NamedTuple):
    """What the report takes from the derivations: its sections, its summary and its checks."""

    sections: dict[str, Sequence[Block | str]]
    text: str
    analysed: Analysed


def _derive(model: Solvable, settings: Settings) -> _Theory:
    equation_6, *variations = derivations()
    experiment = TaxExperiment(model, settings)
    first, second, last = experiment.regions
    sections: dict[str, Sequence[Block | str]] = {
        "The formula": [
            "This is equation (6) of Kaushal and Rosendahl (2020), for the best tax. A raised "
            f"number is no power, but a region: 1 is {first}, 2 is {second} and 3 is {last}.",
            in_greek(equation_6.notation),
            drawn(Result(equation_6)),
            Folded("Steps, and the sign of each term", drawn(Steps(equation_6))),
        ],
        "The other analytical results": [Folded(x.title, drawn(Steps(x))) for x in variations],
    }
    text = "\n".join([equation_6.title, *map(str, equation_6.conclusion())])
    return _Theory(sections, text, analyse(experiment))


def _origins(experiment: TaxExperiment, best: float) -> dict[str, Origin]:
    untaxed, tax = experiment.at(0), tax_setting(experiment.given)
    return {
        "checks": checks_origin(experiment.given),
        "policies": Origin(untaxed, f"The first row has oba = 0, and the last {tax} = {best:.6g}."),
        "welfare_sources": Origin(experiment.at(best), f"The change from oba = 0 and {tax} = 0."),
        "tax_curves": Origin(untaxed, f"Each row sets {tax}."),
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


def _failures(rows: Sequence[Row]) -> list[str]:
    """What is derived or proved for a simpler economy, and does not carry over."""

    def said(row: Row) -> str:
        name, (count, *_) = row.result.removesuffix(", full model"), row.numerical.split("; ")
        sampled = f"{count} of {row.economies} random economies"
        return f"“{name}” {sampled if count.startswith(f'{FAILS} in') else row.numerical}"

    failed = [said(x) for x in rows if x.numerical.startswith(FAILS) and x.symbolic != "unproved"]
    lead = "Not all that holds in the paper's analytical model holds in the full one"
    return [textwrap.fill(". ".join([lead, *failed]) + ".", 100)] * bool(failed)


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
        said += choices.replaced(["cut"], "a fixed permit price takes the place of the cap")
    if given["border"]:
        said.append("Your border adjustment stays in every policy, the carbon price and REF too.")
    if given.array("tax")[1:].any():
        said.append(
            "Your taxes in other regions stay wherever there is OBA, but a joint tax replaces "
            f"{second}'s."
        )
    return said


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
    rows = [(source, *(values.round(9) + 0.0)) for source, values in split.items()]
    title = "From the carbon price to OBA with the best tax: equivalent variation (billion $)"
    note = "The equivalent variation is the change in income that would be as good as the policy."
    return Table(title, ("Source", *split.index), rows, note, "welfare_sources", 4)
