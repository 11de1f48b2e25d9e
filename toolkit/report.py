"""A study's report: one HTML page that needs no network and runs no script."""

from __future__ import annotations

import base64
import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from html import escape
from importlib import resources
from typing import Any, NamedTuple, Protocol

import sympy
from matplotlib import rc_context
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from sympy.printing.pretty.pretty_symbology import greek_unicode

from ..common.version import __version__
from ..numerics.analysis.checks import Checks
from ..numerics.analysis.policy.formula import PolicyDerivation
from ..numerics.equilibrium.model import Model, Solution
from ..numerics.language import printing
from ..theory.derivation import Derivation, Formula, summands
from .charts import Bars, Lines, term_colour
from .mathml import breakable, mathml
from .naming import Names
from .plotting import any_script, paint
from .setting_words import meaning, shown, with_keys
from .spelling import spelled
from .tables import Table, checks_table

FINDING = "The finding"
_OF_THE_PAPER = (
    "Tables, figures and equations keep the paper's numbering, as in “Table 2”. A later section "
    "says why our results differ from the published ones."
)


class Block(Protocol):
    def html(self) -> str: ...


class Origin(NamedTuple):
    """What produced a table: a solution's data and settings, and how its rows depart from them.

    `data` replaces the solution's own source.
    """

    solution: Solution
    note: str = ""
    data: str = ""


class Opening(NamedTuple):
    """What comes before a finding. `paper` is the one that the study repeats, if any."""

    question: Sequence[str]
    economy: Sequence[Block | str]
    paper: str = ""

    def sections(
        self, solution: Solution, finding: Sequence[Block | str], caveats: Sequence[str]
    ) -> dict[str, Sequence[Block | str]]:
        """The start of every report."""
        return {
            "The question": self.question,
            "The source": [
                *[f"Paper: {self.paper}", _OF_THE_PAPER] * bool(self.paper),
                f"Data: {solution.model.source or 'the numbers that are written in the model.'}",
                *_settings(solution),
            ],
            "The economy": self.economy,
            FINDING: finding,
            "Caveats": caveats,
        }


def _settings(solution: Solution) -> list[Block | str]:
    """A sentence for what was set, and a table that also has the position of every switch."""
    settings, usual = solution.settings, solution.solvable.choices()
    own = {key: value for key, value in settings.items() if usual.get(key) != shown(value)}
    rows = [(meaning(solution, key), key, shown(value, 12)) for key, value in settings.items()]
    # Drawn, so that it gets no file: every saved table records its own settings.
    table = drawn(
        Table("", ("Meaning", "Name", "Value"), rows, "Change one with --set NAME=VALUE.")
    )
    said = f"{with_keys(solution, own)}; the rest default" if own else "the defaults"
    return [f"Settings: {said}.", *[Folded("The settings in full", table)] * bool(rows)]


@dataclass(frozen=True)
class Report:
    """`sections` maps headings to blocks; a string is a paragraph. `summary` is printed.

    `origins` has, by name, each table that does not show `solution` alone. The page has
    words for the model's codes, and for those of other `places`.
    """

    title: str
    sections: Mapping[str, Sequence[Block | str]]
    summary: Sequence[object]
    checks: Checks
    solution: Solution
    origins: Mapping[str, Origin] = field(default_factory=dict)
    places: Sequence[str] = ()

    def tables(self) -> list[Table]:
        blocks = [block for section in self.sections.values() for block in section]
        blocks += [block.content for block in blocks if isinstance(block, Folded)]
        return [block for block in blocks if isinstance(block, Table)]

    def text(self) -> str:
        names = Names.of(self.solution, self.places)
        said = (names.sentence(x) if isinstance(x, str) else str(x) for x in self.summary)
        return "\n\n".join(said)

    def html(self) -> str:
        names = Names.of(self.solution, self.places)
        parts: list[str] = []
        for heading, blocks in self.sections.items():
            parts += [f"<h2>{escape(names.sentence(heading))}</h2>"] * bool(blocks)
            for block in blocks:
                if isinstance(block, str):
                    kind = ' class="lead"' * (heading == FINDING and block is blocks[0])
                    parts.append(f"<p{kind}>{escape(names.sentence(block))}</p>")
                else:
                    parts.append(_in_words(block, names).html())
        return page(self.title, parts)


def page(title: str, parts: Sequence[str]) -> str:
    """A whole page around these pieces of HTML."""
    style = (resources.files(__package__) / "report.css").read_text(encoding="utf-8")
    body = "\n".join([f"<h1>{escape(title)}</h1>", *parts])
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{style}</style></head>\n<body>{body}\n"
        f'<p class="note">Made by walras {__version__}.</p></body></html>\n'
    )


@dataclass(frozen=True)
class Folded:
    title: str
    content: Block

    def html(self) -> str:
        return f"<details><summary>{escape(self.title)}</summary>{self.content.html()}</details>"


def _in_words(block: Block, names: Names) -> Block:
    """A table's CSV file keeps the codes, which programs read."""
    if isinstance(block, Folded):
        return Folded(names.sentence(block.title), _in_words(block.content, names))
    if not isinstance(block, Table):
        return block
    return replace(
        block,
        title=names.sentence(block.title),
        columns=list(map(names.label, block.columns)),
        rows=[[names.label(x) if isinstance(x, str) else x for x in row] for row in block.rows],
        note=names.sentence(block.note),
    )


@dataclass(frozen=True)
class _Drawn:
    markup: str

    def html(self) -> str:
        return self.markup


def drawn(block: Block) -> Block:
    """The block with its drawing done now, and nothing else kept."""
    return _Drawn(block.html())


@dataclass(frozen=True)
class Picture:
    shown: Figure | Bars | Lines

    @cached_property
    def figure(self) -> Figure:
        return self.shown if isinstance(self.shown, Figure) else paint(self.shown)

    def html(self) -> str:
        image, dpi = io.BytesIO(), self.figure.dpi
        # Text stays text, which is quicker to write than each letter's outline.
        with rc_context({"svg.hashsalt": "walras", "svg.fonttype": "none"}), any_script():
            # savefig would draw it twice, the first time only to lay it out.
            FigureCanvasSVG(self.figure).print_svg(image, metadata={"Date": None, "Creator": None})
        self.figure.set_dpi(dpi)
        source = f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"
        title = self.figure.get_suptitle().replace("\n", " ")
        return f'<img src="{source}" alt="{escape(title)}">'


@dataclass(frozen=True)
class Result:
    """A derivation's formula, with each term in its colour."""

    derivation: Derivation

    def html(self) -> str:
        rows = []
        latex = spelled if isinstance(self.derivation, PolicyDerivation) else None
        for term in self.derivation.terms:
            words = f"<b>({term.key}) {escape(term.name)}.</b> {escape(term.meaning)}"
            parts = _formula(summands(term.expression, latex), breakable)
            style = f"border-color:{term_colour(term.key)}"
            rows.append(f'<div class="term" style="{style}"><div>{words}</div>{parts}</div>')
        return _formula([self.derivation.summary(sympy.latex)]) + "".join(rows)


@dataclass(frozen=True)
class Solved:
    """The formulas for a policy's best instruments, where they can be set apart."""

    derivation: PolicyDerivation

    def html(self) -> str:
        results = self.derivation.results.items()
        solved = [Formula(*each) for each in results if each[0] != self.derivation.slope]
        words = "<p>At the best level the terms add up to 0, except at a bound or a kink. So:</p>"
        return words * bool(solved) + "".join(_formula(each.pieces_by(spelled)) for each in solved)


@dataclass(frozen=True)
class Legend:
    derivation: PolicyDerivation

    def html(self) -> str:
        return "".join(
            f'<div class="family">{_formula([spelled(symbol)])}<div>{escape(words)}</div></div>'
            for symbol, words in self.derivation.legend.items()
        )


@dataclass(frozen=True)
class Steps:
    derivation: Derivation

    def html(self) -> str:
        derivation, steps = self.derivation, ""
        for step in (*derivation.steps, *([] if derivation.terms else derivation.conclusion())):
            is_policy = isinstance(derivation, PolicyDerivation)
            pieces = (x.pieces_by(spelled) if is_policy else x.pieces() for x in step.formulas)
            formulas = "".join(map(_formula, pieces))
            reasons = "".join(f'<div class="note">{escape(each)}</div>' for each in step.reasons)
            steps += f"<li>{escape(step.title)}{formulas}{reasons}</li>"
        return f'<p class="note">{escape(in_greek(derivation.notation))}</p><ol>{steps}</ol>'


def in_greek(notation: str) -> str:
    """With τ for tau, as the typeset formulas have it."""
    return re.sub(r"\b[a-z]+\b", lambda word: greek_unicode.get(word[0], word[0]), notation)


@dataclass(frozen=True)
class Equations:
    """A model, one family to a line."""

    model: Model

    def html(self) -> str:
        sections = {"Symbols": printing.notation(self.model), **printing.sections(self.model)}
        has_shares = printing.has_shares(x.latex for each in sections.values() for x in each)
        parts = [f'<p class="note">{printing.SHARE_NOTE}</p>'] * has_shares
        for title, lines in sections.items():
            parts.append(f"<h3>{title}</h3>")
            parts += [
                f'<div class="family"><div>{escape(line.title)}</div>{_formula([line.latex])}</div>'
                for line in lines
            ]
        return "".join(parts)


def study_report(
    title: str,
    opening: Opening,
    finding: str,
    evidence: Block,
    limits: Sequence[str],
    sections: Mapping[str, Sequence[Any]],
    derivations: Sequence[Derivation],
    checks: Checks,
    solution: Solution,
    printed: Sequence[object],
    caveats: Sequence[str] = (),
    origins: Mapping[str, Origin] | None = None,
) -> Report:
    """A study's own sections, between its finding and its theory. `printed` is for the terminal.

    `evidence` shows the finding. `caveats` follow it in both places, and `limits` on the page.
    """
    finding += "" if checks.passed else " A check FAILED: see below."
    verdicts = checks_table(checks)
    whole: dict[str, Sequence[Block | str]] = {
        **opening.sections(solution, [finding, evidence], [*caveats, *limits]),
        **sections,
        "Theory": [*(Folded(each.title, Steps(each)) for each in derivations), verdicts],
        "The model": [Folded("Its equations, as solved", Equations(solution.model))],
    }
    summary = [*printed, verdicts, finding, *caveats]
    sources = {verdicts.name: checks_origin(solution), **(origins or {})}
    return Report(title, whole, summary, checks, solution, sources)


def checks_origin(solution: Solution) -> Origin:
    return Origin(solution, "The checks also solve other economies, and other policies.")


def _formula(pieces: Iterable[str], markup: Callable[[str], str] = mathml) -> str:
    return f'<div class="formula">{"".join(map(markup, pieces))}</div>'
