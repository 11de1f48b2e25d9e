"""`walras run sand`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

from ....common.errors import NoEquilibrium
from ....numerics.equilibrium.model import Solution, Solvable
from ....numerics.equilibrium.replication import Replication
from ....numerics.language.settings import Settings
from ....numerics.studies.sand import bans, published
from ....numerics.studies.sand.checks import check
from ....numerics.studies.sand.scenarios import CASES, TAXES, Curves, curves
from ....theory.studies.sand.derivations import derivations
from ...bridges import HEADING
from ...charts import PALETTE, Curve, Lines
from ...choices import Choices
from ...naming import Names, place
from ...pictures import payments
from ...plotting import paint
from ...report import Folded, Opening, Origin, Picture, Report, study_report
from ...tables import Cell, Table
from ...wording import moves, number
from . import sentences
from .differences import Differences

_ACROSS = "Cut in tonnes dug (%)"
_UNSOLVED = "no equilibrium"
_QUESTION = (
    "Singapore builds, and reclaims land from the sea, with sand that is dug in Cambodia, Myanmar, "
    "Malaysia, the Philippines and Vietnam. The digging harms their rivers and coasts. Which tax "
    "would cut it most: one on all their output, one on their exports, or one on Singapore's "
    "imports? And who would gain or lose?"
)
_PAPER = (
    "Hübler and Pothen (2018), “Can Smart Policies Reconcile Singapore's Green Economy with Sand "
    "Imports from Southeast Asia?”"
)
_CASES = (
    "Each case changes one thing from the base: Singapore's demand for sand, the trade "
    "elasticities by one standard deviation (sd), or the input elasticity, which is how easily "
    "builders replace sand with other inputs."
)
_LIMITS = (
    "Welfare counts only what people consume, and not the harm that digging does. {}The cut "
    "depends on how easily builders replace sand, and on how it is measured: the figures show "
    "tonnes."
)
_OTHER_TABLE = "The paper's table is not public, so ours is another. "
_OWN_DATA = (
    "The steps from our numbers to the published ones are for the embedded table, so they are left "
    "out. To see them, run the study without your data."
)


def report(model: Solvable, settings: Settings, progress: Callable[[str], None]) -> Report:
    given, solved = model.solve(settings), curves(model, settings, progress)
    progress("Checking the derivations...")
    checks, choices = check(model, settings), Choices(settings, given)
    beside, caps = _beside_the_paper(solved, choices), _caps(given)
    by_case = {
        f"{policy.capitalize()} tax": {
            case: _line(solved[case, policy].values(), "tax") for case in CASES
        }
        for policy in TAXES
    }
    base = {title: {"Base": lines["Base"]} for title, lines in by_case.items()}
    progress("Tracing the published numbers...")
    assert isinstance(model, Replication)
    differences = None if choices.own_data else Differences(model, solved)
    sections = {
        "The cost of cutting extraction": [
            *choices.replaced(
                ["demand", "theta_shift", "sigma_sand"],
                'a case that names another value uses that one. "Base" has all your settings',
            ),
            _CASES,
            _by_cut(sentences.across_cases(solved), "Tax ($/t)", by_case),
            caps,
        ],
        "Who gains": [
            _welfare(solved, "Base"),
            _welfare(solved, "Demand five times higher"),
            _sensitivity(solved),
            Folded("The numbers behind the figures", _numbers(solved)),
        ],
        "Beside the paper": [beside, _bans()],
        HEADING: differences.section() if differences else [_OWN_DATA],
    }
    untaxed = solved["Base", "output"][0]
    rows = "Each row sets policy and tax, and the setting that its case names."
    origins = {
        "scenarios": Origin(untaxed, rows),
        "paper": Origin(untaxed, rows),
        "allowances": Origin(untaxed.changed({"tax": None}), "Each row sets cut."),
        **(differences.origins() if differences else {}),
    }
    return study_report(
        "Taxing sand in Southeast Asia",
        _opening(untaxed),
        sentences.finding(solved, choices),
        _by_cut(sentences.at_one_rate(solved), "Tax ($/t)", base),
        [_LIMITS.format(_OTHER_TABLE * (not choices.own_data)), *sentences.failed_theory(checks)],
        sections,
        derivations(),
        checks,
        given,
        [beside, caps, *([differences.steps()] if differences else [])],
        sentences.caveats(solved, choices, given),
        origins,
    )


def _opening(untaxed: Solution) -> Opening:
    regions, sectors = (untaxed.model.sets[index].labels for index in "rj")
    sand = untaxed.array("shipped")[..., sectors.index("SAND")]
    paid = {}
    for code in published.EXPORTERS:
        sold = dict(zip(regions, sand[regions.index(code)].tolist(), strict=True))
        paid["Buyers at home", place(code)] = sold.pop(code)
        paid["Singapore", place(code)] = sold.pop(published.IMPORTER)
        paid["Other countries", place(code)] = sum(sold.values())
    share = sum(x for (buyer, _), x in paid.items() if buyer == "Singapore") / sum(paid.values())
    title = f"Singapore buys {number(100 * share)}% of the five countries' sand, by value"
    economy = (
        f"The model has {len(regions)} regions and {len(sectors)} sectors, and each good is bought "
        "where it is cheapest. The picture shows who pays for the five countries' sand before the "
        "tax. A tax on trade reaches only the part that crosses a border.",
        payments(paid, title, "million $"),
    )
    return Opening([_QUESTION], economy, _PAPER)


def _line(solutions: Iterable[Solution], key: str) -> Curve:
    listed = list(solutions)
    return Curve([-each["extraction_pct"] for each in listed], [each[key] for each in listed])


def _by_cut(
    finding: str, up: str, panels: Mapping[str, Mapping[str, Curve]], order: Iterable[str] = ()
) -> Picture:
    """A curve has one look in every panel. Names take their colours in `order`."""
    names = list(dict.fromkeys([*order, *(name for each in panels.values() for name in each)]))

    def styled(name: str, curve: Curve) -> Curve:
        rank = names.index(name)
        return curve._replace(colour=PALETTE[rank % len(PALETTE)], dashed=bool(rank % 2))

    charts = (
        Lines(title, _ACROSS, up, {name: styled(name, x) for name, x in curves.items()})
        for title, curves in panels.items()
    )
    return Picture(paint(*charts, finding=finding))


def _welfare(solved: Curves, case: str) -> Picture:
    lines = {
        place(region): {
            f"{policy.capitalize()} tax, to {max(solved[case, policy])} $/t": _line(
                solved[case, policy].values(), f"welfare_pct.{region}"
            )
            for policy in TAXES
        }
        for region in published.TRADERS
    }
    ends = list(solved[case, "export"].values())[-1]
    most = max(published.EXPORTERS, key=lambda region: abs(ends[f"welfare_pct.{region}"]))
    finding = f"{case}: an export tax of {ends['tax']:g} $/t " + " and ".join(
        moves(whose, ends[f"welfare_pct.{region}"])
        for whose, region in ((f"{most}'s welfare", most), ("Singapore's", published.IMPORTER))
    )
    return _by_cut(Names([most]).sentence(finding), "Welfare (% change)", lines)


def _sensitivity(solved: Curves) -> Picture:
    cases, regions = [case for case in CASES if "demand" not in CASES[case]], ("SGP", "KHM")
    lines = {
        f"{place(region)}, {policy} tax": {
            case: _line(solved[case, policy].values(), f"welfare_pct.{region}") for case in cases
        }
        for region in regions
        for policy in TAXES
    }
    return _by_cut(sentences.sensitivity(solved, regions), "Welfare (% change)", lines, CASES)


def _caps(given: Solution) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for cut in (-0.05, 0.01, 0.05, 0.1):
        try:
            each = given.changed({"policy": "output", "tax": None, "cut": cut})
            rows.append((100 * cut, each["tax"], round(each["extraction_pct"], 9)))
        except NoEquilibrium:
            rows.append((100 * cut, _UNSOLVED, ""))
    columns = ("Cut that the cap asks (%)", "Allowance ($/t)", "Extraction (% change)")
    note = "The cap is on all output. Where extraction stays below it, allowances are free."
    return Table("The allowance scheme", columns, rows, note, "allowances", 4)


def _beside_the_paper(solved: Curves, choices: Choices) -> Table:
    is_deflated = solved["Base", "output"][0].settings["measure"] == "deflated"
    names = {published.EXTRACTION: "extraction" + " as reported" * is_deflated}
    rows = [
        (
            case,
            policy,
            tax,
            names.get(key, key.replace("_pct.", " of ")),
            said,
            solved[case, policy][tax][key] if tax in solved[case, policy] else _UNSOLVED,
        )
        for case, policy, tax, key, said, _ in published.RESULTS
    ]
    note = "The paper's GTAP table for 2011 is not public."
    if not choices.own_data:
        note += " These economies have since grown, which shrinks welfare effects in percent."
    return Table(
        "Our numbers beside the paper's (% change)",
        ("Case", "Tax on", "$/t", "Result", "Paper", "Ours"),
        rows,
        note,
        "paper",
        3,
    )


def _bans() -> str:
    found = bans.estimated()
    return (
        f"On the {found.flows} flows of Table A5, the regression of Section 4.4 puts a ban's "
        f"effect on the log of trade costs at {found.ban:.2f}, with a standard error of "
        f"{found.error:.2f}. The paper prints no estimate. Ours rests on one degree of freedom."
    )


def _numbers(solved: Curves) -> Table:
    keys = (
        "extraction_pct",
        *(f"welfare_pct.{r}" for r in published.TRADERS),
        published.EXTRACTION,
    )
    rows: list[tuple[str | float, ...]] = [
        (case, policy, tax, *(round(each[key], 9) for key in keys))
        for (case, policy), curve in solved.items()
        for tax, each in curve.items()
    ]
    return Table(
        "Every scenario (% change)",
        ("Case", "Tax on", "$/t", "Extraction", *published.TRADERS, "Extraction as reported"),
        rows,
        name="scenarios",
        digits=4,
    )
