"""The first page: a link to every study, textbook model and proposition."""

from __future__ import annotations

import inspect
from html import escape
from typing import Any, NamedTuple
from urllib.parse import parse_qs, urlencode

import ipywidgets as widgets

from ...numerics.models import textbook
from ...numerics.models.propositions.library import propositions
from ..studies.registry import MODELS, STUDIES
from .page import problem, style_sheet

_STUDIES = STUDIES | MODELS
# Their titles speak of data that only the command line can give.
_AS_OPENED = {
    "country": "Japan's whole economy: who gains when tariffs or world prices change?",
    "world": "Trade among the world's economies: who gains and who loses from a tariff?",
    "gtap": "Can anyone win a trade war? The standard GTAP model, on data that are not GTAP's.",
}
_LEAD = (
    "Each link opens a model with sliders. Move one, and the economy is solved again. Click on a "
    "number to see where it comes from. If you are new to this, start with Exchange."
)
# Those that need no data from the user.
TEXTBOOK = {
    name: build
    for name, build in vars(textbook).items()
    if name in textbook.__all__
    and all(each.default is not each.empty for each in inspect.signature(build).parameters.values())
}


class Section(NamedTuple):
    """Each entry is a name, its words and a summary. The query `kind=name` opens it."""

    title: str
    lead: str
    kind: str
    entries: list[tuple[str, str, str]]


def page_at(query: str) -> widgets.Widget:
    """`query` is the end of the page's address."""
    if not parse_qs(query):
        return _contents()
    if (page := opened(query)) is None:
        return _contents(problem("There is no such page. Choose one below."))
    return widgets.VBox([_html('<a class="back" href="./">← All explorers</a>'), page])


def opened(query: str) -> Any:
    """The explorer that a query names, or None. It only picks from the lists, so runs no file."""
    asked = {kind: names[0] for kind, names in parse_qs(query).items()}
    if study := _STUDIES.get(asked.get("study", "")):
        return study.explorer(study.load(None), {})
    if build := TEXTBOOK.get(asked.get("model", "")):
        from .general import results_page

        return results_page(build(), is_first=True, story=_summary(build))
    if (name := asked.get("proposition", "")) in list(propositions):
        from .premise_page import PremisePage

        return PremisePage(propositions[name])
    return None


def sections() -> list[Section]:
    studies = [
        (name, name.replace("-", " ").capitalize(), _AS_OPENED.get(name, x.title))
        for name, x in _STUDIES.items()
    ]
    models = [(name, build().name, _summary(build)) for name, build in TEXTBOOK.items()]
    results = [(name, propositions.words(name)[0], "") for name in propositions]
    return [
        Section("Studies", "Policy questions, on real data.", "study", studies),
        Section("Textbook models", "Small economies, with their diagrams.", "model", models),
        Section("Propositions", "Drop a premise, and see what fails.", "proposition", results),
    ]


def _contents(notice: str = "") -> widgets.HTML:
    return _html(
        f"<h2>What would you like to explore?</h2><p>{_LEAD}</p>{notice}<div class='contents'>"
        + "".join(_section(*each) for each in sections())
        + "</div>"
    )


def _summary(build: object) -> str:
    return " ".join((inspect.getdoc(build) or "").partition("\n\n")[0].split())


def _section(title: str, lead: str, kind: str, entries: list[tuple[str, str, str]]) -> str:
    links = "".join(
        f'<li><a href="?{urlencode({kind: name})}">{escape(words)}</a> {escape(about)}</li>'
        for name, words, about in entries
    )
    return f"<section><h3>{title}</h3><p><i>{lead}</i></p><ul>{links}</ul></section>"


def _html(content: str) -> widgets.HTML:
    shown = widgets.HTML(style_sheet() + content)
    shown.add_class("walras")
    return shown
