"""What each command does. Each takes a scenario and the options, and returns its reply."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from ..common.errors import InputError, warn
from .results import as_json
from .saving import save
from .scenarios import Scenario
from .tables import Table, checks_table

if TYPE_CHECKING:
    from ..numerics.language.settings import Setting


class Reply(NamedTuple):
    """What goes to standard output, and whether every check passed."""

    text: str
    passed: bool = True


def solve(case: Scenario, options: Namespace) -> Reply:
    from ..numerics.equilibrium.noise import Denoised

    solution = case.study.solve(*case.posed(), options)
    model = solution.model
    if options.out:
        save(solution, options.out, of="*" if options.all else None)
    if options.json:
        quality = {name: getattr(solution, name) for name in ("residual", "walras", "unknowns")}
        about = {"numeraire": solution.numeraire, "data": model.source}
        return Reply(as_json({**solution.figures(), **quality, **about}))
    shown = Denoised(solution)
    rows = [
        (case.study.caption(name, each.description), " ".join(labels), value, each.unit)
        for name, each in model.results.items()
        if name in (case.study.headlines or model.results)
        for labels, value in shown.elements(name).items()
    ]
    note = f"{solution.unknowns} unknowns; largest relative gap {solution.residual:.0e}."
    if solution.numeraire:
        note = (
            f"{solution.unknowns} unknowns; numeraire {solution.numeraire}; largest relative gap "
            f"{solution.residual:.0e}, and {solution.walras:.0e} in the market that Walras' law "
            "clears."
        )
    note += " --json and --out have more results." * bool(case.study.headlines)
    note += f" Data: {model.source}" * bool(model.source)
    table = Table(model.name, ("Result", "", "Value", "Unit"), rows, note)
    return Reply("\n\n".join(map(str, [table, *case.study.tables(solution)])))


def project(case: Scenario, options: Namespace) -> Reply:
    from .projection import projected

    if case.shocks is not None:
        raise InputError("A path takes no command file. Remove the scenario's entry 'shocks'.")
    return Reply(projected(case, options))


def derive(case: Scenario, options: Namespace) -> Reply:
    model, settings = case.posed()
    questions = case.study.policies(model, settings)
    # A formula depends on no number, but a mistyped setting should not pass in silence.
    variant, numbers = model.resolved({**model.outline, **settings})
    variant.system.values(numbers)
    derivations = [*case.study.derivations(), *(q.derivation(k) for k, q in questions.items())]
    if advice := case.study.advice(model):
        warn(f"There is no policy, so only the model's equations can be shown. {advice[0]}")
    if options.json:
        return Reply(as_json({"derivations": [each.as_dict() for each in derivations]}))
    shown = [each.latex() if options.latex else str(each) for each in derivations]
    return Reply("\n\n".join(shown) or (variant.latex() if options.latex else str(variant)))


def check(case: Scenario, options: Namespace) -> Reply:
    model, settings = case.posed()
    checks = case.study.check(model, settings)
    shown = "\n\n".join([str(checks_table(checks)), *case.study.advice(model)])
    return Reply(as_json(checks.as_dict()) if options.json else shown, checks.passed)


def run(case: Scenario, options: Namespace) -> Reply:
    from . import output

    model, settings = case.posed()
    folder = output.choose_folder(options.out, f"walras-{case.study.name}")
    report = case.study.report(model, settings, lambda s: print(s, file=sys.stderr))
    page = output.save(report, folder)
    if options.json:
        text = as_json({**report.checks.as_dict(), "report": str(page)})
    else:
        ending = f"The report is {page}, with its tables beside it."
        text = "\n\n".join(["", report.text(), ending])
    return Reply(text, report.checks.passed)


def explore(case: Scenario, options: Namespace) -> int:
    """It serves until it is stopped, so it has an exit status and no reply."""
    from .explorers.server import serve

    serve(case, options.port, not options.no_browser)
    return 0


def list_settings(case: Scenario, options: Namespace) -> Reply:
    model, published = case.load(), case.study.published()
    experiments = [
        (name, _assignments(settings), _assignments(published.get(name, {})))
        for name, settings in case.study.scenarios(model).items()
    ]
    model = model.over_time() if options.command == "project" else model
    rows = [(each.usage, _default(each), _meaning(each)) for each in model.settings.values()]
    tables = [
        *[Table("scenarios:", ("Name", "Settings", "Published"), experiments)] * bool(experiments),
        Table("settings:", ("Name", "Default", "Meaning"), rows),
    ]
    return Reply("\n".join(f"\n{each}" for each in tables))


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
