"""The command line: its arguments, its help and its exit status."""

from __future__ import annotations

import argparse
import atexit
import gc
import importlib
import io
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import Any

from ..common.errors import WalrasError, WalrasWarning, command_line, unknown_name
from ..common.version import __version__
from ..numerics.data.options import OF_A_COUNTRY, OPTIONS
from .studies.registry import MODELS, STUDIES

_COMMANDS = {
    "run": "derive, solve every scenario, check, and write a report",
    "solve": "find one equilibrium",
    "project": "solve period after period, with a policy against its baseline",
    "derive": "show the derivations, step by step",
    "check": "check the derivations against the simulations",
    "explore": "move the settings in a browser, and watch each term",
}
_LIBRARY = "propositions"
_OWN_FILE = f"""classic results:
  {_LIBRARY}  Stolper-Samuelson, Ramsey and the rest, to check, derive or explore

your own study:
  FILE.py     It defines model, and may define policy, claims, scenarios, published and choices"""
# Commands that take no study, each with the folder that holds its NAME_command.py.
_TOOLS = {
    "sam": ("toolkit", "read, check and balance a social accounting matrix"),
    "exercises": ("exercises", "write the course's notebooks or slides, or your own lessons'"),
    "grade": ("exercises", "run and mark notebooks. This runs the students' code as you"),
    "site": ("exercises", "build the course as a web site, which students need not install"),
}


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # sympy remembers 1,000 results of each kind, and a derivation goes back to far more.
    os.environ.setdefault("SYMPY_CACHE_SIZE", "50000")
    try:
        with command_line(), _plain_warnings(), _rare_collections():
            return _dispatch(list(sys.argv[1:] if arguments is None else arguments))
    except WalrasError as error:
        print(f"walras: {error}", file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as head, has left. Python would complain again when it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Formulas are millions of small objects that last, so looking for garbage finds little."""
    usual = gc.get_threshold()
    atexit.register(gc.freeze)  # Nor need Python search them all again as it exits.
    gc.set_threshold(200_000, 10, 10)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Each of walras's own warnings is printed once, with no file or line."""
    said: set[str] = set()
    usual = warnings.showwarning

    def show(message: Any, category: type[Warning], *place: Any) -> None:
        if not issubclass(category, WalrasWarning):
            usual(message, category, *place)
        elif str(message) not in said:
            said.add(str(message))
            print(f"walras: warning: {message}", file=sys.stderr)

    with warnings.catch_warnings(action="always", category=WalrasWarning):
        warnings.showwarning = show  # type: ignore[assignment]
        yield


def _dispatch(arguments: list[str]) -> int:
    parser, parsers = _parsers()
    if not arguments:
        parser.print_help()
        return 0
    if arguments[0] not in parsers and not arguments[0].startswith("-"):
        raise unknown_name("command", arguments[0], parsers)
    options = parser.parse_args(arguments)
    if options.command in _TOOLS:
        module = importlib.import_module(
            f"walras.{_TOOLS[options.command][0]}.{options.command}_command"
        )
        return int(module.run(options))
    own = parsers[options.command]
    if options.command == "explore" and options.study is None:
        about_a_study = ("help", "data", "set", "scenario", "shocks", *OPTIONS)
        if not any(getattr(options, x) for x in about_a_study):
            from .explorers.server import serve_everything

            serve_everything(options.port, not options.no_browser)
            return 0
        options.study = next(iter(STUDIES))
    if options.study is None and not options.help:
        own.error(f"name a study: {', '.join(STUDIES | MODELS)}, or your own .py file")
    if options.help:
        own.print_help()
        if options.study is None:
            return 0
    if getattr(options, "all", False) and not options.out:
        own.error("--all says what --out saves, so name a file with --out")
    if options.study == _LIBRARY:
        if options.command == "project":
            own.error(f"{_LIBRARY} have no model to project. Name a study")
        from . import propositions

        return propositions.run(options)

    from . import commands
    from .scenarios import scenario
    from .user_files.running import own_lines

    reading = {name: getattr(options, name, None) for name in ("shocks", *OPTIONS)}
    with own_lines():
        case = scenario(options.study, options.data, options.set, options.scenario, **reading)
        if options.command == "explore" and not options.help:
            return commands.explore(case, options)
        # Whatever a user's functions print must not mix with the reply.
        with redirect_stdout(sys.stderr):
            command = getattr(commands, "list_settings" if options.help else options.command)
            reply = command(case, options)
    print(reply.text)
    return 0 if reply.passed else 1


def _parsers() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    studies = "\n\n".join(
        "\n".join([heading, *(f"  {name:12}{each.title}" for name, each in listed.items())])
        for heading, listed in (("studies:", STUDIES), ("models for your own data:", MODELS))
    )
    parser = argparse.ArgumentParser(
        prog="walras",
        description="Derive, simulate and check general-equilibrium economics.",
        epilog=f"{studies}\n\n{_OWN_FILE}\n\nStart with: walras run {next(iter(STUDIES))}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"walras {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    parsers = {}
    for name, summary in _COMMANDS.items():
        # No abbreviations: a later flag must not change what an earlier script means.
        own = parsers[name] = commands.add_parser(
            name, help=summary, description=summary, add_help=False, allow_abbrev=False
        )
        own.add_argument(
            "study",
            nargs="?",
            metavar="STUDY",
            help=f"{', '.join([*STUDIES, *MODELS, _LIBRARY])}, your own .py file, or a "
            "scenario's .toml file",
        )
        own.add_argument("-h", "--help", action="store_true", help="this, and a study's settings")
        if name != "explore":
            formats = own.add_mutually_exclusive_group()
            formats.add_argument("--json", action="store_true", help="print one JSON object")
        if name == "derive":
            formats.add_argument("--latex", action="store_true", help="print LaTeX")
        own.add_argument("--data", metavar="PATH", help="your own data, in place of the embedded")
        own.add_argument(
            "--set", metavar="NAME=VALUE", action="append", default=[], help="change a setting"
        )
        own.add_argument("--scenario", metavar="FILE", help="take settings from a .toml file")
        _add_reading_options(own, OPTIONS)
    for name, (_, summary) in _TOOLS.items():
        parsers[name] = commands.add_parser(
            name, help=summary, description=summary, allow_abbrev=False
        )
    _add_sam_options(parsers["sam"])
    _add_course_options(parsers["exercises"], parsers["grade"])
    _add_site_options(parsers["site"])
    parsers["run"].add_argument("--out", metavar="DIR", help="default: a new folder, walras-STUDY")
    for name in ("solve", "project"):
        parsers[name].add_argument("--out", metavar="FILE", help="also save as .csv or .xlsx")
        parsers[name].add_argument(
            "--all", action="store_true", help="save every name in the model"
        )
    for name in ("run", "solve", "derive", "check", "explore"):
        _add_gtap_options(parsers[name], saves=name == "solve")
    _add_path_options(parsers["project"])
    parsers["explore"].add_argument(
        "--port", type=int, default=8866, metavar="N", help="default: 8866"
    )
    parsers["explore"].add_argument(
        "--no-browser", action="store_true", help="only print the address"
    )
    return parser, parsers


def _add_reading_options(parser: argparse.ArgumentParser, names: Iterable[str]) -> None:
    add = parser.add_argument_group("reading a table").add_argument
    for name in names:
        value, words, choices = OPTIONS[name]
        if value:
            add(f"--{name}", metavar=value, choices=choices, help=words)
        else:
            add(f"--{name}", action="store_true", help=words)


def _add_gtap_options(parser: argparse.ArgumentParser, saves: bool) -> None:
    add = parser.add_argument_group("for gtap", "--out also takes .har." * saves).add_argument
    add("--shocks", metavar="FILE", help="take shocks and swaps from a GEMPACK command file")
    if saves:
        add("--updated", metavar="PATH", help="save the new data: a folder, .har or .xlsx")


def _add_path_options(parser: argparse.ArgumentParser) -> None:
    dated = "NAME@2030=VALUE gives one period's value, in --set too. Others lie on a straight line."
    add = parser.add_argument_group("the path", dated).add_argument
    add("--periods", default="20", metavar="FIRST:LAST", help="or their number; default: 20")
    for flag, value, words in (
        ("--policy", "NAME=VALUE", "change a setting on a second path, beside the baseline"),
        ("--grow", "NAME=RATE", "let a setting grow on both paths: 0.02 for 2%% a period"),
        ("--show", "NAME", "a result to print and to plot"),
    ):
        add(flag, metavar=value, action="append", default=[], help=words)
    add("--plot", metavar="FILE", help="also draw it, as .png, .svg or .pdf")


def _add_sam_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a table in any format, or an economy's code such as JPN")
    _add_reading_options(parser, OF_A_COUNTRY)
    add("--method", choices=("entropy", "gras"), help="how to balance; default: entropy")
    add("--totals", metavar="FILE", help="two columns: an account, and its known total")
    add("--out", metavar="FILE", help="save the matrix as a new .csv or .xlsx file")
    add("--page", metavar="FILE", help="write a new .html page: flows, roles, economy, imbalances")
    add("--json", action="store_true", help="print one JSON object")


def _add_site_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="DIR", help="a new or empty folder, to put on any web host")
    add("--pyodide", metavar="DIR", help="copy Pyodide from here, so the site needs no other host")
    add("--from", dest="lessons", metavar="LESSONS", help="a folder of your own lessons")


def _add_course_options(exercises: argparse.ArgumentParser, grade: argparse.ArgumentParser) -> None:
    add = exercises.add_argument
    add("folder", nargs="?", metavar="DIR", help="files already there are kept")
    add("--from", dest="lessons", metavar="LESSONS", help="a folder of your own lessons")
    add("--only", metavar="LESSON", action="append", default=[], help="this lesson; may repeat")
    add = exercises.add_mutually_exclusive_group().add_argument
    add("--solutions", action="store_true", help="write the solved notebooks")
    add("--slides", action="store_true", help="write slides, with the worked examples' output")
    add("--try", dest="trial", action="store_true", help="only grade a solved and a blank notebook")
    add = grade.add_argument
    add("notebooks", nargs="+", metavar="NOTEBOOK", help="a notebook, or a folder or zip of them")
    add("--out", metavar="FILE", help="a new .csv or .xlsx file; default: gradebook.csv")
    add("--lessons", metavar="LESSONS", help="the folder of your own lessons")
    add("--roster", metavar="FILE", help="the class: Moodle's or Canvas's export, or a plain CSV")
    add("--marks", metavar="FILE", help="your marks for explanations; default: your-marks.csv")
    counted = "a lesson that counts; default: those that most of the class handed in"
    add("--only", metavar="LESSON", action="append", default=[], help=counted)
    add("--column", metavar="NAME", help="the assignment's name in Canvas; default: the lesson's")
    seconds = "seconds of processor time for each notebook; default: 120"
    add("--time-limit", type=float, default=120, metavar="S", help=seconds)
    add("--memory-limit", type=float, default=2000, metavar="MB", help="default: 2000")
    add("--json", action="store_true", help="print one JSON object")
