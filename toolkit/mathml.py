"""LaTeX as MathML, which browsers draw by themselves."""

import re
from functools import lru_cache
from html import escape, unescape
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from sympy.printing.latex import latex_escape

from ..common.latex import escaped

_SPECIAL = {form(mark): mark for mark in "\\{}_#$%&~^" for form in (latex_escape, escaped)}
_ESCAPED = re.compile("|".join(map(re.escape, sorted(_SPECIAL, key=len, reverse=True))))
_TEXT = re.compile(rf"\\text\{{((?:{_ESCAPED.pattern}|[^{{}}\\])*)\}}")
_UPRIGHT = re.compile(r"\\mathrm\{([A-Za-z])\}")
_LABEL = re.compile(r"label(\d+)")
# In characters: a formula that may stay whole, and a piece of one that may not.
_SHORT, _LONGEST_PIECE = 40, 24


@lru_cache(maxsize=1024)
def mathml(latex: str) -> str:
    return _markup(*_parsed(latex))


def breakable(latex: str) -> str:
    """A long formula as several, since a browser breaks a line only between two."""
    root, labels = _parsed(latex)

    def length(element: Element) -> int:
        texts = element.itertext()
        return sum(len(_LABEL.sub(lambda match: labels[int(match[1])], each)) for each in texts)

    def opened(element: Element) -> list[Element]:
        is_row = element.tag in ("math", "mrow") and "class" not in element.attrib
        if not is_row or length(element) <= _LONGEST_PIECE:
            return [element]
        for bracket in element.findall("mo"):
            bracket.set("stretchy", "false")
        return [each for child in element for each in opened(child)]

    if length(root) <= _SHORT:
        return _markup(root, labels)
    pieces = [Element("math", root.attrib)]
    for each in opened(root):
        is_sign = each.tag == "mo" and each.text in ("+", "\N{MINUS SIGN}", "=")
        if len(pieces[-1]) and (is_sign or length(pieces[-1]) > _LONGEST_PIECE):
            pieces.append(Element("math", root.attrib))
        pieces[-1].append(each)
    return "".join(_markup(each, labels) for each in pieces)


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
        if element.tag == "mo" and element.text in ("(", ")"):
            element.attrib |= {"lspace": "0", "rspace": "0"}
    # Some fonts lose the accent that tells consumption from output; a border always shows.
    for accented in list(root.iter("mover")):
        if accented[-1].text == "\N{MACRON}":
            accented.tag, accented.attrib = "mrow", {"class": "bar"}
            del accented[-1]
    return root, labels


def _markup(root: Element, labels: list[str]) -> str:
    markup = ElementTree.tostring(root, encoding="unicode", short_empty_elements=False)
    return re.sub(r"(?<=>)label(\d+)(?=<)", lambda match: escape(labels[int(match[1])]), markup)
