"""LaTeX as MathML, which browsers draw by themselves."""

import re
from html import escape, unescape
from xml.etree import ElementTree

from latex2mathml.converter import convert_to_element
from sympy.printing.latex import latex_escape

from ..common.latex import escaped

_SPECIAL = {form(mark): mark for mark in "\\{}_#$%&~^" for form in (latex_escape, escaped)}
_ESCAPED = re.compile("|".join(map(re.escape, sorted(_SPECIAL, key=len, reverse=True))))
_TEXT = re.compile(rf"\\text\{{((?:{_ESCAPED.pattern}|[^{{}}\\])*)\}}")


def mathml(latex: str) -> str:
    # Users' labels stand in \text{...}. The converter would read markup in them, so they bypass it.
    labels: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        labels.append(_ESCAPED.sub(lambda mark: _SPECIAL[mark.group()], match.group(1)))
        return rf"\text{{label{len(labels) - 1}}}"

    root = convert_to_element(_TEXT.sub(set_aside, latex))
    root.attrib = {"displaystyle": "true"}
    for element in root.iter():
        element.text = unescape(element.text or "")
    # Some fonts lose the accent that tells consumption from output; a border always shows.
    for accented in list(root.iter("mover")):
        if accented[-1].text == "\N{MACRON}":
            accented.tag, accented.attrib = "mrow", {"class": "bar"}
            del accented[-1]
    markup = ElementTree.tostring(root, encoding="unicode", short_empty_elements=False)
    return re.sub(r"(?<=>)label(\d+)(?=<)", lambda match: escape(labels[int(match[1])]), markup)
