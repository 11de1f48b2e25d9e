"""The MkDocs hook that writes the API page, and the list of what that page promises."""

import inspect
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import walras
from walras.exercises.checking import Lesson
from walras.numerics.analysis.claims.verdict import Verdict
from walras.numerics.analysis.policy.policy import Policy
from walras.numerics.analysis.recursion import TimePath
from walras.numerics.data.national.matrix import Sam
from walras.numerics.equilibrium.model import Solvable
from walras.numerics.language.sets import Index
from walras.numerics.models.world.gravity import Estimates
from walras.theory.derivation import Derivation
from walras.theory.symbols import Smooth

# The methods that are promised. The others serve walras itself.
_METHODS = {
    walras.Model: (
        "set data parameter variable define equation demand numeraire require welfare swap copy "
        "carry solve benchmark latex"
    ),
    walras.Economy: "good goods tax productivity markup firms sector consumer rent tree",
    walras.Solution: "array table elements changed compare slack derivative",
    walras.Claim: "check",
    walras.Proposition: "decide check derivation",
    walras.WorldTable: "aggregate split",
    Sam: "table totals imbalances balanced aggregate split",
    Lesson: "draw pick check progress",
    Solvable: "solve benchmark variant settings results latex",
    Index: "alias subset first last position",
    Policy: "derivation terms optimum objective",
    TimePath: "table compare changed",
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
    "project": TimePath,
    "Claim": Verdict,
    "gravity": Estimates,
    "derive": Derivation,
    "function": Smooth,
}


def on_page_markdown(markdown: str, **_: Any) -> str:
    return re.sub("(?m)^<!-- api -->$", lambda _: _api(), markdown)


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
        parts.append(f"```{{.python .signature}}\n{title.partition('.')[2]}{arguments}\n```")
    return "\n\n".join([*parts, *map(_paragraph, (inspect.getdoc(item) or "").split("\n\n"))])


def _paragraph(text: str) -> str:
    if text.startswith((">>>", " ")):
        language = "pycon" if text.startswith(">>>") else "text"
        return f"```{language}\n{text.replace('<BLANKLINE>', '')}\n```"
    if text.startswith("Args:\n"):
        rows = (each.split(": ", 1) for each in re.split(r"\n    (?=\S)", text)[1:])
        lines = (f"| `{names}` | {prose(' '.join(words.split()))} |" for names, words in rows)
        return "\n".join(["| Argument | Meaning |", "| --- | --- |", *lines])
    return re.sub("^(Returns|Source):", r"**\1:**", prose(text))


def prose(text: str) -> str:
    """Only `code` and an *emphasised term* are markup."""
    marks = r"(`[^`]*`|(?<!\S)\*\w[\w -]*\w\*)|([<*_|\[])"
    return re.sub(marks, lambda match: match[1] or f"&#{ord(match[2])};", text)
