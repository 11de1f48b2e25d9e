"""Runs one page's tasks in order, in one process and one folder, as a reader would.

It reads them from tasks.json in the folder that it is given, and writes outputs.json there.
"""

from __future__ import annotations

import ast
import gc
import inspect
import io
import json
import os
import re
import shlex
import shutil
import sys
import textwrap
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import asdict
from pathlib import Path
from typing import Any
from unittest import mock

import walras

from . import samples
from .examples import Task
from .runs import DPI, Output


class Session:
    def __init__(self, keep: Path) -> None:
        self._keep = keep
        self._names: dict[str, Any] = {"__name__": "__main__"}
        self._drawn: list[object] = []

    def run(self, task: Task) -> Output:
        if task.kind == "file":
            Path(task.name).parent.mkdir(parents=True, exist_ok=True)
            Path(task.name).write_text(task.code, "utf-8")
            return Output()
        if task.kind == "model":
            return Output(markdown=_equations(task.code))
        if task.kind == "propositions":
            return Output(markdown=_propositions())
        if missing := samples.supply(task.code):
            return Output(missing=missing)
        return self._python(task.code) if task.kind == "python" else self._command(task.code)

    def _python(self, code: str) -> Output:
        """As a notebook's cell, whose last value is shown if it has a picture or a layout."""
        tree = ast.parse(code)
        if isinstance(last := tree.body[-1], ast.Expr):
            tree.body[-1] = ast.copy_location(
                ast.Assign([ast.Name("_", ast.Store())], last.value), last
            )
        program = compile(ast.fix_missing_locations(tree), "<example>", "exec")
        self._names.pop("_", None)
        printed, errors = _captured(lambda: exec(program, self._names))  # noqa: S102
        if errors:
            sys.exit(f"It wrote to standard error:\n{errors}")
        return Output(printed, _laid_out(self._names.get("_")), self._new_figures())

    def _new_figures(self) -> list[str]:
        files = []
        for each in self._names.values():
            if hasattr(type(each), "savefig") and each not in self._drawn:
                self._drawn.append(each)
                files.append(f"figure-{len(self._drawn)}.png")
                each.savefig(self._keep / files[-1], dpi=DPI)
        return files

    def _command(self, line: str) -> Output:
        from walras.toolkit.cli import main

        arguments = shlex.split(line)[1:]
        run = _explore if arguments[0] == "explore" else main
        printed, errors = _captured(lambda: run(arguments))
        warned = re.findall(r"(?m)^walras: warning: .*\n", errors)
        output = Output("".join([*warned, printed.lstrip("\n")]))
        if report := re.search(r"The report is (\S+\.html)", printed):
            output.report = f"report-{len(list(self._keep.glob('report-*'))) + 1}.html"
            shutil.copy(report[1], self._keep / output.report)
        return output


def _captured(call: Callable[[], Any]) -> tuple[str, str]:
    """Its standard output and error. The status that it returns or exits with must be 0."""
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()) as errors:
        try:
            status = call()
        except SystemExit as stop:  # As after --help.
            status = stop.code
    if status:
        sys.exit(f"It ended with status {status}:\n{printed.getvalue()}{errors.getvalue()}")
    return printed.getvalue(), errors.getvalue()


def _explore(arguments: list[str]) -> int:
    """The page is drawn, and no server is started."""
    from walras.toolkit.cli import main
    from walras.toolkit.explorers import server

    with (
        mock.patch("voila.app.Voila.launch_instance", lambda _: server.served_page()),
        mock.patch.object(server, "_check_free"),
        mock.patch.dict(os.environ),
    ):
        return main(arguments)


def _laid_out(value: Any) -> str:
    if hasattr(type(value), "_repr_markdown_"):
        from .mathematics import from_notebook

        return from_notebook(value._repr_markdown_())
    for method in ("_repr_svg_", "_repr_html_"):
        if hasattr(type(value), method):
            return re.sub(r"<table[^>]*>", "<table>", getattr(value, method)() or "")
    return ""


def _equations(study: str) -> str:
    from walras.toolkit.report import Equations, Folded

    model = walras.load(study)
    equations = Equations(model.variant(model.outline))
    folded = Folded("The equations, generated from the model", equations).html()
    return f"<div data-search-exclude>{folded}</div>"


def _propositions() -> str:
    """Each classic result: its words, its code, and what its check prints."""
    from manual import prose

    parts = []
    for name, recipe in walras.propositions.recipes.items():
        title, statement, source = walras.propositions.words(name)
        code = re.sub(r'(?s)    """.*?"""\n', "", inspect.getsource(recipe), count=1)
        found = "\n".join(
            textwrap.fill(line, 100, subsequent_indent="    ")
            for line in repr(walras.propositions[name].check(5)).splitlines()[1:]
        )
        parts += [f"### {title}", prose(f"{statement} Source: {source}")]
        parts += [f"```python\n{code}```", f"```{{.text .output}}\n{found}\n```"]
    return "\n\n".join(parts)


if __name__ == "__main__":
    gc.set_threshold(200_000, 10, 10)  # As the command line does, for Python's examples too.
    keep = Path(sys.argv[1])
    session, outputs = Session(keep), []
    for fields in json.loads((keep / "tasks.json").read_text("utf-8")):
        try:
            outputs.append(asdict(session.run(Task(**fields))))
        except BaseException:
            print(f"This example failed:\n\n{fields['code']}\n", file=sys.stderr)
            raise
    (keep / "outputs.json").write_text(json.dumps(outputs), "utf-8")
    gc.freeze()  # Python would search every formula for garbage as it exits.
