"""Breaking a long formula to fit: between terms if possible, and else inside its brackets.

A fraction that is too wide becomes a quotient with a slash.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from .widths import LARGE, RELATIONS, SIGNS, SPACES, Atom, atoms, is_tall, text_width, width

# In ems. The text of LaTeX's article class is 34.5 wide.
_LINE, _INDENT = 32.5, 2.0
_LINES_PER_BLOCK = 16
# What a break costs: before a relation, before a sign, between factors, and where it should not be.
_RELATION, _SIGN, _FACTOR, _NEVER = 0, 1, 6, 1000
_PER_BRACKET, _PER_LINE = 3, 8
# What acts on the next atom, so that a times sign between the two would be wrong.
_FUNCTIONS = {r"\log", r"\exp", r"\max", r"\min", r"\operatorname", r"\mathbf", r"\mathrm"}
_FUNCTIONS |= {"d", r"\partial"}


class _Piece(NamedTuple):
    """`cost` is that of a break before it, and `depth` counts the brackets that are open there."""

    tex: str
    width: float
    cost: int
    depth: int
    is_factor: bool = False


def displayed(latex: str) -> list[str]:
    """The bodies of the displays that show a formula: one, unless it may need a new page."""
    row = atoms(latex)
    if width(row) <= _LINE:
        return [latex]
    first, *rest = _lines(list(_pieces(row, _LINE - 3 * _INDENT, 0)))
    lines = [f"& {_joined(first)}", *map(_continued, rest)]
    starts = range(0, len(lines), _LINES_PER_BLOCK)
    blocks = (" \\\\\n".join(lines[n : n + _LINES_PER_BLOCK]) for n in starts)
    return [f"\\begin{{aligned}}\n{block}\n\\end{{aligned}}" for block in blocks]


def phrases(latex: str, room: float) -> list[str]:
    """A formula wider than `room` ems as its terms, each whole LaTeX that fits if it can."""
    if len(latex) <= room or width(row := atoms(latex)) <= room:
        return [latex]
    found: list[list[_Piece]] = []
    for word in _words(list(_pieces(row, room - _INDENT, 0))):
        if found and word[0].cost >= _FACTOR and _width([*found[-1], *word]) <= room:
            found[-1] += word
        else:
            found.append(word)
    return list(map(_joined, found))


def _joined(pieces: list[_Piece]) -> str:
    return " ".join(each.tex for each in pieces)


def _width(pieces: list[_Piece]) -> float:
    return sum(each.width for each in pieces)


def _continued(line: list[_Piece]) -> str:
    indent = r"\qquad" if line[0].depth else r"\quad"
    times = r"\times " if line[0].is_factor else ""
    return f"& {indent} {{}} {times}{_joined(line)}"


def _words(pieces: list[_Piece]) -> list[list[_Piece]]:
    """The runs of pieces that stay together."""
    found: list[list[_Piece]] = []
    for each in pieces:
        if not found or each.cost < _NEVER:
            found.append([])
        found[-1].append(each)
    return found


def _lines(pieces: list[_Piece]) -> list[list[_Piece]]:
    """The cheapest lines that fit. Slack costs a little, so that they come out even."""
    words = _words(pieces)
    widths = list(map(_width, words))
    best = [(0.0, 0)]
    for end in range(1, len(words) + 1):
        options: list[tuple[float, int]] = []
        used = 0.0
        for start in reversed(range(end)):
            used += widths[start]
            first = words[start][0]
            slack = _LINE - used - (_INDENT + 1.3 * first.is_factor) * bool(start)
            if slack < 0 and options:
                break
            cost = _PER_LINE + first.cost + _PER_BRACKET * first.depth + (slack / _LINE) ** 2
            options.append((best[start][0] + cost, start))
        best.append(min(options))
    lines, end = [], len(words)
    while end:
        start = best[end][1]
        lines.append([piece for word in words[start:end] for piece in word])
        end = start
    return lines[::-1]


def _pieces(row: list[Atom], room: float, depth: int) -> Iterator[_Piece]:
    is_paired = False
    for n, atom in enumerate(row):
        cost, is_factor = _break_between(row[n - 1], atom) if n else (_NEVER, False)
        # The variable that an equation is paired with stays beside its bounds.
        cost = _FACTOR if is_paired and atom.token in RELATIONS else cost
        if n > 1 and row[n - 1].token in SPACES and row[n - 2].token in (*_FUNCTIONS, *LARGE):
            cost = _NEVER if is_factor else cost
        is_paired |= atom.token == r"\perp"
        if atom.width <= room:
            yield _Piece(atom.tex, atom.width, cost, depth, is_factor)
            continue
        after = row[n + 1].token if n + 1 < len(row) else "="
        first, *rest = _opened(atom, room, depth, is_last=after in (*RELATIONS, *SIGNS, r"\quad"))
        yield first._replace(cost=cost, depth=depth, is_factor=is_factor)
        yield from rest


def _break_between(before: Atom, atom: Atom) -> tuple[int, bool]:
    """What a break costs here, and whether it parts two factors."""
    if before.token in (",", ";"):
        return _SIGN, False
    if before.token in (*RELATIONS, *SIGNS, *SPACES, "/", r"\cdot", r"\times", "(", "[", r"\{"):
        is_thin = before.token == r"\," and atom.token not in SPACES
        return (_FACTOR, True) if is_thin else (_NEVER, False)
    if atom.token in (*RELATIONS, r"\quad"):
        return _RELATION, False
    if atom.token in SIGNS:
        return _SIGN, False
    if atom.token in (r"\cdot", r"\times", "/"):
        return _FACTOR, False
    is_argument = atom.tex.startswith(r"{\left") or before.token in _FUNCTIONS
    if is_argument or before.token in LARGE or atom.token in (*SPACES, *",;)]", r"\}"):
        return _NEVER, False
    return _FACTOR, not any(
        x.tex.startswith(r"\text{,") or x.tex.endswith(" }") for x in (before, atom)
    )


def _opened(atom: Atom, room: float, depth: int, *, is_last: bool) -> list[_Piece]:
    """An atom that is too wide, as pieces that mean the same."""
    inside = atom.rows[0] if atom.rows else []
    if atom.token == r"\frac":
        above, below = (_operand(each, room, depth) for each in atom.rows)
        quotient = [*above, _Piece(r"\Big/", 1.0, _SIGN, depth), *below]
        is_plain = is_last and not atom.scripts
        return quotient if is_plain else _fenced(quotient, "[", "]", atom)
    if atom.token.startswith(r"\left") and inside:
        pieces = list(_pieces(inside, room, depth + 1))
        return _fenced(pieces, atom.token[5:].strip(), atom.closer[6:].strip(), atom)
    if atom.token == "{" and inside:
        pieces = list(_pieces(inside, room, depth))
        return _fenced(pieces, "(", ")", atom) if atom.scripts else pieces
    if atom.token == r"\sqrt" and inside:
        root = _fenced(list(_pieces(inside, room, depth + 1)), "(", ")^{1/2}")
        return _fenced(root, "(", ")", atom) if atom.scripts else root
    if atom.token == r"\begin{cases}":
        marks = {"&": Atom(r"\quad", r"\quad", 1), "\\\\": Atom(";", r";\;", 0.8)}
        cases = [marks.get(each.token, each) for each in inside]
        return _fenced(list(_pieces(cases, room, depth + 1)), r"\{", r"\}", atom)
    if atom.token == r"\text" and not atom.scripts:
        *said, last = atom.tex[6:-1].split(" ")
        spaced = [*(f"{each} " for each in said), last]
        return [_Piece(rf"\text{{{x}}}", text_width(x), _FACTOR, depth) for x in spaced if x]
    return [_Piece(atom.tex, atom.width, _NEVER, depth)]


def _operand(row: list[Atom], room: float, depth: int) -> list[_Piece]:
    """One side of a slash, in brackets unless it is a single thing."""
    pieces = list(_pieces(row, room, depth + 1))
    is_single = len(row) == 1 and row[0].token not in (r"\frac", "{")
    return pieces if is_single else _fenced(pieces, "[", "]")


def _fenced(pieces: list[_Piece], left: str, right: str, atom: Atom | None = None) -> list[_Piece]:
    """Between brackets of a fixed size, which may stand on different lines."""
    size = r"\bigg" if any(is_tall(each.tex) for each in pieces) else r"\Big"
    scripts, extra = (atom.scripts, atom.script_width) if atom else ("", 0)
    opener = _Piece(f"{size}l{left}", 0.75, _NEVER, 0)
    return [opener, *pieces, _Piece(f"{size}r{right}{scripts}", 0.75 + extra, _NEVER, 0)]
