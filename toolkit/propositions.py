"""The commands for the library of classic results."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from ..common.errors import InputError
from ..numerics.analysis.checks import Checks, Row
from ..numerics.analysis.propositions.proposition import Findings
from ..numerics.data.options import OPTIONS
from ..numerics.models.propositions.library import propositions
from .commands import Reply
from .results import as_json
from .tables import Table

_NOTE = (
    "Each result is proved from its premises, for all functional forms. It is then tested on "
    "solved economies with concrete functions, where the gap is the largest between a formula and "
    "the solver's own derivative. Last, its key premise is dropped, and it must fail at exact "
    "numbers. See a proof with: walras derive propositions --set only=NAME"
)


def run(options: Namespace) -> int:
    if options.command == "explore" and not options.help:
        from .explorers.server import serve_propositions

        serve_propositions(_chosen(options), options.port, not options.no_browser)
        return 0
    reply = _reply(options)
    print(reply.text)
    return 0 if reply.passed else 1


def _reply(options: Namespace) -> Reply:
    if options.help:
        listed = [(name, propositions.words(name)[0]) for name in propositions]
        note = "Choose some with --set only=NAME,NAME."
        return Reply(f"\n{Table('results:', ('Name', 'Title'), listed, note)}")
    names = _chosen(options)
    if options.command == "check":
        return _check(names, options.json)
    derivations = [propositions[name].derivation() for name in names]
    if options.json:
        return Reply(as_json({"derivations": [each.as_dict() for each in derivations]}))
    return Reply("\n".join(each.latex() if options.latex else str(each) for each in derivations))


def _chosen(options: Namespace) -> list[str]:
    """The names of the results that were asked for."""
    if options.command in ("solve", "run"):
        raise InputError(
            "The propositions are a library of results, not one model. Use walras check, derive or "
            "explore."
        )
    for flag in ("data", "scenario", "shocks", *OPTIONS):
        if getattr(options, flag):
            raise InputError(f"The propositions read no file. Leave out --{flag}.")
    names = []
    for each in options.set:
        setting, _, listed = each.partition("=")
        if setting != "only":
            raise InputError(f"The propositions have one setting, only=NAME, and not '{each}'.")
        names += [propositions.named(name.strip()) for name in listed.split(",")]
    return list(dict.fromkeys(names or propositions))


def _check(names: Iterable[str], as_object: bool) -> Reply:
    from tqdm.auto import tqdm

    bar = tqdm(list(names), unit=" results", leave=False, disable=not sys.stderr.isatty())
    found = {name: propositions[name].check() for name in bar}
    rows = tuple(
        Row(x.proposition.title, x.status, str(x.trial), x.trial.held + x.trial.failed, x.passed)
        for x in found.values()
    )
    figures = {"propositions": [_record(name, each) for name, each in found.items()]}
    checks = Checks(rows, figures, _NOTE)
    if as_object:
        return Reply(as_json(checks.as_dict()), checks.passed)
    lines = [
        (
            name,
            each.status,
            str(each.trial),
            "NO COUNTEREXAMPLE: " * (not each.refutation) + each.proposition.key,
            "passed" if each.passed else "FAILED",
        )
        for name, each in found.items()
    ]
    columns = ("Result", "Proof", "Solved economies", "False without the premise", "Verdict")
    return Reply(str(Table("Classic results", columns, lines, _NOTE, widest=38)), checks.passed)


def _record(name: str, found: Findings) -> dict[str, Any]:
    stated, example = found.proposition, found.refutation.counterexample if found.refutation else {}
    return {
        "name": name,
        "title": stated.title,
        "statement": stated.statement,
        "source": stated.source,
        "premises": stated.premise_names,
        "conclusions": [
            {"conclusion": str(each.conclusion), "status": each.status, "because": each.reasons}
            for each in found.outcomes
        ],
        "key_premise": stated.key,
        "counterexample": {str(symbol): str(value) for symbol, value in example.items()},
        "passed": found.passed,
    }
