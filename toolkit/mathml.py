"""LaTeX as MathML, which browsers draw by themselves."""

import re
from functools import lru_cache
from html import escape, unescape
from itertools import pairwise
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from sympy.printing.latex import latex_escape

from ..common.breaking import phrases
from ..common.latex import escaped

_SPECIAL = {form(mark): mark for mark in "\\{}_#$%&~^" for form in (latex_escape, escaped)}
_ESCAPED = re.compile("|".join(map(re.escape, sorted(_SPECIAL, key=len, reverse=True))))
_TEXT = re.compile(rf"\\text\{{((?:{_ESCAPED.pattern}|[^{{}}\\])*)\}}")
_UPRIGHT = re.compile(r"\\mathrm\{([A-Za-z])\}")
_SIGNS = ("+", "\N{MINUS SIGN}", "=")
# In ems: the widest formula that stays whole in a report's column, and in a page's panel.
_COLUMN, _PANEL = 24, 14


def mathml(latex: str) -> str:
    """A long formula comes as several, since a browser breaks a line only between two."""
    return _in_pieces(latex, _COLUMN)


def breakable(latex: str) -> str:
    """As `mathml`, in the shorter pieces that a narrow place needs."""
    return _in_pieces(latex, _PANEL)


@lru_cache(maxsize=1024)
def _in_pieces(latex: str, room: float) -> str:
    return "".join(_whole(each, n > 0) for n, each in enumerate(phrases(latex, room)))


@lru_cache(maxsize=4096)
def _whole(latex: str, is_continued: bool) -> str:
    root, labels = _parsed(latex)
    first = next((each for each in root.iter() if each.text), root)
    if is_continued and first.tag == "mo" and first.text in _SIGNS:
        first.set("form", "infix")
    return _markup(root, labels)


def _parsed(latex: str) -> tuple[Element, list[str]]:
    # Users' labels stand in \text{...}. The converter would read markup in them, so they bypass it.
    labels: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        labels.append(_ESCAPED.sub(lambda mark: _SPECIAL[mark.group()], match.group(1)))
        return rf"\text{{label{len(labels) - 1}}}"

    # The converter would set a lone upright letter, such as the d of a change, in italics.
    root = convert_to_element(_UPRIGHT.sub(r"\\text{\1}", _TEXT.sub(set_aside, latex)))
    root.attrib = {"displaystyle": "true"}
    for element in root.iter():
        element.text = unescape(element.text or "")
        if element.tag == "mo" and element.text in (r"\{", r"\}"):
            element.text = element.text[1]
        if element.tag == "mo" and element.text in ("(", ")"):
            element.attrib |= {"lspace": "0", "rspace": "0"}
    # After a bracket, a minus is a sign, and needs no room on either side.
    for before, after in pairwise(each for each in root.iter() if each.text):
        if before.text in ("(", "[") and after.text == "\N{MINUS SIGN}":
            after.set("form", "prefix")
    # Some fonts lose the accent that tells consumption from output; a border always shows.
    for accented in list(root.iter("mover")):
        if accented[-1].text == "\N{MACRON}":
            accented.tag, accented.attrib = "mrow", {"class": "bar"}
            del accented[-1]
    return root, labels


def _markup(root: Element, labels: list[str]) -> str:
    markup = ElementTree.tostring(root, encoding="unicode", short_empty_elements=False)
    # A browser drops a plain space at either end of a label, and would run its words together.
    texts = [re.sub("^ | $", "\N{NO-BREAK SPACE}", escape(each)) for each in labels]
    return re.sub(r"(?<=>)label(\d+)(?=<)", lambda match: texts[int(match[1])], markup)
