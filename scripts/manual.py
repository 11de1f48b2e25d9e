"""MkDocs hooks: the front page, each model's equations, and the API page."""

import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

import walras  # noqa: E402
from walras.exercises.checking import Lesson  # noqa: E402
from walras.numerics.analysis.claims.verdict import Verdict  # noqa: E402
from walras.numerics.analysis.policy.policy import Policy  # noqa: E402
from walras.numerics.data.national.matrix import Sam  # noqa: E402
from walras.numerics.equilibrium.model import Solvable  # noqa: E402
from walras.numerics.language.sets import Index  # noqa: E402
from walras.numerics.models.world.gravity import Estimates  # noqa: E402
from walras.theory.derivation import Derivation  # noqa: E402
from walras.theory.symbols import Smooth  # noqa: E402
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
    walras.Proposition: "decide check derivation",
    walras.WorldTable: "aggregate split",
    Sam: "table totals imbalances balanced aggregate split",
    Lesson: "draw pick check progress",
    Solvable: "solve benchmark variant settings results latex",
    Index: "alias subset",
    Policy: "derivation terms optimum objective",
    Verdict: "save",
    Estimates: "settings",
    walras.Agent: "conditions first_order second_order",
    Derivation: "of latex",
    Smooth: "marginal",
}
# What a user gets from a name and never builds. Its methods are listed under that name.
_RETURNED = {
    "read_sam": Sam,
    "lesson": Lesson,
    "load": Solvable,
    "Model": Index,
    "policy": Policy,
    "Claim": Verdict,
    "gravity": Estimates,
    "derive": Derivation,
    "function": Smooth,
}


def on_files(files: Any, config: Any) -> None:
    front = (ROOT / "README.md").read_text("utf-8").replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=front))
    files.append(File.generated(config, "economy.toml", abs_src_path=str(ROOT / _ECONOMY)))


def on_page_markdown(markdown: str, **_: Any) -> str:
    markdown = markdown.replace(f"../{_ECONOMY}", "economy.toml")
    markdown = re.sub("<!-- propositions -->", lambda _: _propositions(), markdown)
    return re.sub("<!-- api -->", lambda _: _api(), markdown)


def on_page_content(html: str, **_: Any) -> str:
    return re.sub(r"<!-- model: (\S+) -->", lambda match: _equations(match[1]), html)


def _equations(study: str) -> str:
    model = walras.load(study)
    return Folded(
        "The equations, generated from the model", Equations(model.variant(model.outline))
    ).html()


def _propositions() -> str:
    """Each classic result: its words, its code, and what its check prints."""
    parts = []
    for name, recipe in walras.propositions.recipes.items():
        title, statement, source = walras.propositions.words(name)
        code = re.sub(r'(?s)    """.*?"""\n', "", inspect.getsource(recipe), count=1)
        found = "\n".join(
            textwrap.fill(line, 100, subsequent_indent="    ")
            for line in repr(walras.propositions[name].check(5)).splitlines()[1:]
        )
        parts += [f"### {title}", _prose(f"{statement} Source: {source}")]
        parts += [f"```python\n{code}```", f"```text\n{found}\n```"]
    return "\n\n".join(parts)


def promised() -> Iterator[tuple[str, Any]]:
    """Each public name under its title, and after it the members that go with it."""
    for name in sorted(walras.__all__, key=str.casefold):
        item = getattr(walras, name)
        yield f"walras.{name}", item
        for owner in (item, _RETURNED.get(name)):
            listed = _METHODS.get(owner, "").split() if inspect.isclass(owner) else []
            members = owner.__all__ if inspect.ismodule(owner) else listed
            for member in members:
                yield f"{owner.__name__.rpartition('.')[2]}.{member}", getattr(owner, member)


def signature(item: Any) -> inspect.Signature | None:
    """Without types or self. It is None for what a user never calls."""
    if not callable(item) or (
        inspect.isclass(item) and issubclass(item, Exception | walras.Solution)
    ):
        return None
    parameters = inspect.signature(item).parameters.values()
    return inspect.Signature(
        [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    )


def _api() -> str:
    links = (f"[{name}](#walras{name.lower()})" for name in sorted(walras.__all__, key=str.lower))
    return "\n\n".join([" · ".join(links), *(_entry(*each) for each in promised())])


def _entry(title: str, item: Any) -> str:
    parts = [f"{'##' if title.startswith('walras.') else '###'} {title}"]
    if (arguments := signature(item)) is not None:
        parts.append(f"```{{.signature}}\n{title.partition('.')[2]}{arguments}\n```")
    return "\n\n".join([*parts, *map(_paragraph, (inspect.getdoc(item) or "").split("\n\n"))])


def _paragraph(text: str) -> str:
    if text.startswith((">>>", " ")):
        return f"```\n{text.replace('<BLANKLINE>', '')}\n```"
    if text.startswith("Args:\n"):
        rows = (each.split(": ", 1) for each in re.split(r"\n    (?=\S)", text)[1:])
        lines = (f"| `{names}` | {_prose(' '.join(words.split()))} |" for names, words in rows)
        return "\n".join(["| Argument | Meaning |", "| --- | --- |", *lines])
    return re.sub("^(Returns|Source):", r"**\1:**", _prose(text))


def _prose(text: str) -> str:
    """Only `code` and an *emphasised term* are markup."""
    marks = r"(`[^`]*`|(?<!\S)\*\w[\w -]*\w\*)|([<*_|\[])"
    return re.sub(marks, lambda match: match[1] or f"&#{ord(match[2])};", text)
