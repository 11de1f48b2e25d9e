"""MkDocs hooks: the front page, each model's equations, and the API page."""

import inspect
import re
import sys
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

import walras  # noqa: E402
from walras.exercises.checking import Lesson  # noqa: E402
from walras.numerics.data.national.matrix import Sam  # noqa: E402
from walras.toolkit.report import Equations, Folded  # noqa: E402

_ECONOMY = "numerics/studies/leakage/economy.toml"
# The methods that are promised. The others serve walras itself.
_METHODS = {
    walras.Model: (
        "set data parameter variable define equation demand numeraire require welfare swap copy "
        "solve benchmark latex"
    ),
    walras.Economy: "good goods tax productivity sector consumer tree",
    walras.Solution: "array table elements changed derivative",
    walras.Claim: "check",
    walras.WorldTable: "aggregate split",
    Sam: "table totals imbalances balanced aggregate split",
    Lesson: "draw pick check progress",
}
_RETURNED = {"read_sam": Sam, "lesson": Lesson}


def on_files(files: Any, config: Any) -> None:
    front = (ROOT / "README.md").read_text("utf-8").replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=front))
    files.append(File.generated(config, "economy.toml", abs_src_path=str(ROOT / _ECONOMY)))


def on_page_markdown(markdown: str, **_: Any) -> str:
    markdown = markdown.replace(f"../{_ECONOMY}", "economy.toml")
    return re.sub("<!-- api -->", lambda _: _api(), markdown)


def on_page_content(html: str, **_: Any) -> str:
    return re.sub(r"<!-- model: (\S+) -->", lambda match: _equations(match[1]), html)


def _equations(study: str) -> str:
    model = walras.load(study)
    return Folded(
        "The equations, generated from the model", Equations(model.variant(model.outline))
    ).html()


def _api() -> str:
    parts = []
    for name in sorted(walras.__all__, key=str.casefold):
        item = getattr(walras, name)
        parts.append(f"## walras.{name}\n\n{_entry(name, item)}")
        owner = _RETURNED.get(name, item)
        members = item.__all__ if inspect.ismodule(item) else _METHODS.get(owner, "").split()
        parts += [_entry(f".{member}", getattr(owner, member)) for member in members]
    return "\n\n".join(parts)


def _entry(name: str, item: Any) -> str:
    words = "\n\n".join(map(_paragraph, (inspect.getdoc(item) or "").split("\n\n")))
    is_not_called = inspect.isclass(item) and issubclass(item, Exception | walras.Solution)
    if inspect.ismodule(item) or is_not_called:
        return words
    parameters = inspect.signature(item).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return f"```\n{name}{inspect.Signature(bare)}\n```\n\n{words}"


def _paragraph(text: str) -> str:
    if text.startswith((">>>", " ")):
        return f"```\n{text}\n```"
    return re.sub(r"(`[^`]*`)|([<*_\[])", lambda m: m[1] or f"&#{ord(m[2])};", text)
