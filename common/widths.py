"""A formula's LaTeX as a tree of atoms, each with an estimate of its width in ems."""

from __future__ import annotations

import re
from dataclasses import dataclass

_TOKEN = re.compile(
    r"\s*(\\text\{(?:\\[A-Za-z]+\{\}|\\.|[^{}\\])*\}"
    r"|\\(?:left|right)(?![A-Za-z])\s*(?:\\[A-Za-z]+|\\?.)"
    r"|\\(?:begin|end)\{[^{}]*\}|\\[A-Za-z]+|\\.|\d+(?:\.\d+)?|\S)",
    re.DOTALL,
)
RELATIONS = {"=", "<", ">", r"\leq", r"\geq", r"\neq", r"\approx", r"\in", r"\perp", r"\mid"}
SIGNS = {"+", "-", r"\wedge", r"\vee", r"\pm"}
LARGE = {r"\sum", r"\prod", r"\int"}
SPACES = {r"\,": 0.17, r"\:": 0.22, r"\;": 0.28, r"\!": -0.17, "\\ ": 0.33, r"\quad": 1.0}
_FRACTIONS = {r"\frac", r"\dfrac", r"\tfrac"}
_WRAPPERS = re.compile(
    r"\\(?:(?:wide)?(?:hat|tilde)|bar|check|d?dot|vec|breve|(?:over|under)line|sqrt"
    r"|math[a-z]+|boldsymbol|operatorname|text[a-z]*)"
)
_WIDTHS = {
    **dict.fromkeys(RELATIONS, 1.34),
    **dict.fromkeys([*SIGNS, r"\times", r"\cdot"], 1.23),
    **dict.fromkeys(LARGE, 1.65),
    **dict.fromkeys([r"\log", r"\exp", r"\max", r"\min"], 2.0),
    **dict.fromkeys("()[],;.'|ijlt", 0.42),
    **dict.fromkeys("mwMW", 1.0),
    **SPACES,
}
_SCRIPT = 0.8


@dataclass(slots=True)
class Atom:
    """`token` opens it and `closer` ends it. `rows` is what it holds: a fraction has two.

    `tex` includes its `scripts`.
    """

    token: str
    tex: str
    width: float
    rows: tuple[list[Atom], ...] = ()
    closer: str = ""
    scripts: str = ""
    script_width: float = 0


def atoms(latex: str) -> list[Atom]:
    return _Reader(latex).row(is_outermost=True)


def width(row: list[Atom]) -> float:
    return sum(each.width for each in row)


def is_tall(latex: str) -> bool:
    return any(each in latex for each in (r"\frac", r"\begin", *LARGE))


def text_width(text: str) -> float:
    return 0.5 * len(text) + 0.25 * sum(each.isupper() or each in "mw" for each in text)


class _Reader:
    def __init__(self, latex: str) -> None:
        self.latex, self.place = latex, 0
        found = list(_TOKEN.finditer(latex))
        self.tokens = [*(each[1] for each in found), ""]
        self.spans = [each.span(1) for each in found]

    def row(self, *, is_outermost: bool = False) -> list[Atom]:
        found = []
        while (token := self.tokens[self.place]) and (is_outermost or not _closes(token)):
            found.append(self._scripted())
        return found

    def _next(self) -> str:
        token = self.tokens[self.place]
        self.place += bool(token)
        return token

    def _since(self, start: int) -> str:
        if start == self.place:
            return ""
        return self.latex[self.spans[start][0] : self.spans[self.place - 1][1]]

    def _scripted(self) -> Atom:
        start, atom = self.place, self._bare()
        end, widest = self.place, 0.0
        while self.tokens[self.place] in ("_", "^", "'"):
            script = 0.4 if self._next() == "'" else self._bare().width
            widest = max(widest, _SCRIPT * script + 0.05)
        if widest:
            atom.tex, atom.scripts, atom.script_width = self._since(start), self._since(end), widest
            atom.width = max(atom.width, widest) if atom.token in LARGE else atom.width + widest
        return atom

    def _bare(self) -> Atom:
        start, token = self.place, self._next()
        if token == "{" or token.startswith(r"\begin") or _is_fence(token, r"\left"):
            row, closer = self.row(), self._next()
            tex = self._since(start)
            if token.startswith(r"\begin"):
                return Atom(token, tex, _table_width(row), (row,), closer)
            fences = 0 if token == "{" else 1.7 if is_tall(tex) else 1.05
            return Atom(token, tex, width(row) + fences, (row,), closer)
        if token in _FRACTIONS:
            above, below = self._bare(), self._bare()
            wide = max(above.width, below.width) + 0.25
            rows = tuple(x.rows[0] if x.token == "{" else [x] for x in (above, below))
            return Atom(r"\frac", self._since(start), wide, rows)
        if token.startswith(r"\text{"):
            return Atom(r"\text", token, text_width(token[6:-1]))
        if _WRAPPERS.fullmatch(token):
            while token == r"\sqrt" and self.tokens[self.place] not in ("{", ""):
                self._next()
            inner = self._bare()
            rows = inner.rows if self.tokens[start + 1] == "{" else ()
            return Atom(token, self._since(start), inner.width + (token == r"\sqrt"), rows)
        if token[:1].isdigit():
            return Atom(token, token, 0.5 * len(token))
        return Atom(token, token, _WIDTHS.get(token, 0.82 if token.isupper() else 0.58))


def _is_fence(token: str, side: str) -> bool:
    return token.startswith(side) and not token[len(side)].isalpha()


def _closes(token: str) -> bool:
    return token == "}" or token.startswith(r"\end{") or _is_fence(token, r"\right")


def _table_width(row: list[Atom]) -> float:
    columns, column, cell = {0: 0.0}, 0, 0.0
    for each in row:
        if each.token in ("&", "\\\\"):
            column, cell = (column + 1 if each.token == "&" else 0), 0.0
        else:
            cell += each.width
            columns[column] = max(columns.get(column, 0), cell)
    return sum(columns.values()) + len(columns)
