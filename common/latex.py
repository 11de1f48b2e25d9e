"""Users' words and symbols as LaTeX that compiles, and that means what they mean."""

from __future__ import annotations

import re
import unicodedata

from sympy.printing.latex import greek_letters_set, latex_escape, tex_greek_dictionary

_SIGNS = {
    "<": "<",
    ">": ">",
    "|": "|",
    "−": "-",
    "≤": r"\leq",
    "≥": r"\geq",
    "≠": r"\neq",
    "≈": r"\approx",
    "∞": r"\infty",
    "∂": r"\partial",
    "′": "{}'",
    **{digit: f"{{}}_{n}" for n, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}
_ACCENT = re.compile(r"\\(?:wide)?(?:hat|tilde)|\\(?:bar|check|d?dot|vec|breve|acute|grave)")
_GROUP = re.compile(r"\\left\b(?:(?!\\left\b).)*?\\right\b.|\{[^{}]*\}|\([^()]*\)|\[[^][]*\]")
_SCRIPT = re.compile(r"[_^]\s*(?:\\[A-Za-z]+|.)")
# A symbol such as Y_0 or t_0^{imp}, whose digit can share its place with more subscripts.
_NUMBERED = re.compile(r"(\\?[A-Za-z]+(?:\^\{[^{}_]*\})?)_\{?(\d)\}?(\^\w|\^\{[^{}_]*\})?")
_OPERATOR = re.compile(r"[-+/*=]|^\d|\\(?:cdot|times|pm|div|over|sum|prod|log|ln|exp)(?![A-Za-z])")


def _greek(name: str) -> str:
    """The LaTeX of a Greek letter's name, or nothing."""
    if name in tex_greek_dictionary:
        return str(tex_greek_dictionary[name])
    return "\\" + name if name in greek_letters_set else ""


def _as_mathematics(mark: str) -> str:
    """What stands for a character that LaTeX cannot set in text, or nothing."""
    letter = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(mark, ""))
    if letter is None:
        return _SIGNS.get(mark, "")
    name = letter[2].lower().replace("lamda", "lambda")
    return _greek(name if letter[1] == "SMALL" else name.title())


def escaped(mark: str) -> str:
    """One character as text. sympy's backslash would run on into the letters after it."""
    return r"\textbackslash{}" if mark == "\\" else str(latex_escape(mark))


def _pieces(text: str) -> list[tuple[str, bool]]:
    """Runs of escaped text, and single characters that are set as mathematics."""
    pieces: list[tuple[str, bool]] = []
    for mark in re.sub(r"[\s\x00-\x1f\x7f]", " ", text):
        if sign := _as_mathematics(mark):
            pieces.append((sign, True))
        elif pieces and not pieces[-1][1]:
            pieces[-1] = (pieces[-1][0] + escaped(mark), False)
        else:
            pieces.append((escaped(mark), False))
    return pieces


def prose(text: str) -> str:
    """Words, for running text."""
    return "".join(f"${piece}$" if is_sign else piece for piece, is_sign in _pieces(text))


def ragged(body: str) -> str:
    """Paragraphs that are not justified, since TeX cannot hyphenate a long name to fit."""
    return f"\\begingroup\\raggedright\n{body}\n\\par\\endgroup"


def words(text: str) -> str:
    """Words, for use in a formula. A < stands alone in braces, so it opens no tag in Markdown."""
    parts = [
        f"{{{piece}}}" if is_sign else rf"\text{{{piece}}}" for piece, is_sign in _pieces(text)
    ]
    return parts[0] if len(parts) == 1 else f"{{{''.join(parts)}}}"


def symbol_for(name: str) -> str:
    """The symbol of a name that was given none."""
    letter, _, below = name.partition("_")
    if letter in greek_letters_set and (below or letter == name):
        return _greek(letter) + (f"_{{{symbol_for(below)}}}" if below else "")
    return name if re.fullmatch("[A-Za-z]", name) else words(name.replace("_", " "))


def index_for(name: str) -> str:
    simple = re.fullmatch(r"([A-Za-z]+)(?:_?(\d+)|_([A-Za-z]))?('*)", name)
    if simple is None:
        return words(name)
    letters, below = _greek(simple[1]) or simple[1], simple[2] or simple[3]
    return letters + simple[4] + (f"_{{{below}}}" if below else "")


def subscripted(symbol: str, below: str) -> str:
    """A symbol with its subscripts, as one factor. One such as 1-\\beta gets brackets."""
    if below and (parts := _NUMBERED.fullmatch(symbol)):
        symbol, below = parts[1] + (parts[3] or ""), f"{parts[2]},{below}"
    elif is_compound(symbol):
        symbol = rf"\left({symbol}\right)"
    elif "'" in symbol or (below and "_" in symbol):
        # TeX sees through braces that hold an accented letter alone.
        symbol = f"{{{symbol}{'{}' if _ACCENT.search(symbol) else ''}}}"
    return f"{symbol}_{{{below}}}" if below else symbol


def is_compound(symbol: str) -> bool:
    bare, count = symbol.strip().replace(r"\{", "(").replace(r"\}", ")"), 1
    while count:
        bare, count = _GROUP.subn("x", bare)
    return bool(_OPERATOR.search(_SCRIPT.sub("", bare)))
