"""What each command does. Each takes a scenario and the options, and returns the exit status."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Mapping
from typing import TYPE_CHECKING

from .results import print_json, save
from .scenarios import Scenario
from .tables import Table, checks_table

if TYPE_CHECKING:
    from ..numerics.language.settings import Setting


def solve(case: Scenario, options: Namespace) -> int:
    solution = case.load().solve(case.settings)
    if options.out:
        save(solution, options.out)
    quality = {name: getattr(solution, name) for name in ("residual", "walras", "unknowns")}
    if options.json:
        print_json(
            {
                **solution.figures(),
                **quality,
                "numeraire": solution.numeraire,
                "data": solution.model.source,
            }
        )
        return 0
    rows = [
        (each.description, " ".join(labels), value, each.unit)
        for name, each in solution.model.results.items()
        for labels, value in solution.elements(name).items()
    ]
    footer = (
        f"{solution.unknowns} unknowns; numeraire {solution.numeraire}; largest relative gap "
        f"{solution.residual:.0e}, and {solution.walras:.0e} in the market that Walras' law clears."
    )
    note = f"{footer} Data: {solution.model.source}"
    print(Table(solution.model.name, ("Result", "", "Value", "Unit"), rows, note))
    return 0


def derive(case: Scenario, options: Namespace) -> int:
    derivations = case.study.derivations()
    if options.json:
        print_json({"derivations": [each.as_dict() for each in derivations]})
    else:
        print("\n\n".join(each.latex() if options.latex else str(each) for each in derivations))
    return 0


def check(case: Scenario, options: Namespace) -> int:
    checks = case.study.check(case.load(), case.settings)
    if options.json:
        print_json(checks.as_dict())
    else:
        print(checks_table(checks))
    return 0 if checks.passed else 1


def run(case: Scenario, options: Namespace) -> int:
    from . import output

    settings, model = case.settings, case.load()
    folder = output.choose_folder(options.out, f"walras-{case.study.name}")
    report = case.study.report(model, settings, lambda s: print(s, file=sys.stderr))
    page = output.save(report, folder)
    if options.json:
        print_json({**report.checks.as_dict(), "report": str(page)})
    else:
        print("", *report.summary, f"The report is {page}, with its tables beside it.", sep="\n\n")
    return 0 if report.checks.passed else 1


def explore(case: Scenario, options: Namespace) -> int:
    from .explorers.server import serve

    serve(case, options.port, not options.no_browser)
    return 0


def list_settings(case: Scenario, options: Namespace) -> int:
    model, published = case.load(), case.study.published()
    experiments = [
        (name, _assignments(settings), _assignments(published.get(name, {})))
        for name, settings in case.study.scenarios(model).items()
    ]
    if experiments:
        print("", Table("scenarios:", ("Name", "Settings", "Published"), experiments), sep="\n")
    rows = [(each.usage, _default(each), _meaning(each)) for each in model.settings.values()]
    print("", Table("settings:", ("Name", "Default", "Meaning"), rows), sep="\n")
    return 0


def _assignments(values: Mapping[str, object]) -> str:
    return ", ".join(f"{name}={value}" for name, value in values.items())


def _default(setting: Setting) -> str:
    default = setting.default
    if default is None or setting.choices:
        return default or "none"
    return f"{default.min():g}" if default.min() == default.max() else "varies"


def _meaning(setting: Setting) -> str:
    detail = setting.unit or " or ".join(setting.choices)
    fixes = ". Setting it fixes it" if setting.default is None else ""
    return setting.description + (f" ({detail})" if detail else "") + fixes
