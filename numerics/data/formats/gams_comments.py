"""Blanking the comments of a GAMS program, whose own directives say how they are marked."""

from __future__ import annotations

import re

from .gams_cells import QUOTED

_DIRECTIVE = re.compile(r"\s*+\$++\s*+(\w++)[ \t]*+(\S{0,2})\S*+[ \t]*+(\S{0,2})")


def without_comments(text: str) -> str:
    """All else keeps its line and its column, since a table is read by them."""
    return "\n".join(map(_Comments().blanked, text.split("\n")))


class _Comments:
    def __init__(self) -> None:
        self._marks = {"eol": "!!", "inline": "/*"}
        self._closer, self._tab = "*/", 8
        self._active: set[str] = set()
        self._is_in_text = self._is_in_line = False

    def blanked(self, line: str) -> str:
        directive = None if self._is_in_line else _DIRECTIVE.match(line)
        name = directive[1].lower() if directive else ""
        if self._is_in_text or name == "ontext":
            self._is_in_text = name != "offtext"
            return ""
        if directive:
            self._obey(name, directive[2], directive[3])
            return line
        if line.startswith("*") and not self._is_in_line:
            return ""
        line = line if self._tab == 8 else line.expandtabs(self._tab)
        return self._within(line) if self._active else line

    def _obey(self, name: str, first: str, second: str) -> None:
        if name == "tabin" and first.isdecimal() and 0 < int(first) < 8:
            self._tab = int(first)
        elif found := re.fullmatch("(on|off)?(eol|inline)(?:com)?", name):
            switch, kind = found.groups()
            (self._active.discard if switch == "off" else self._active.add)(kind)
            if first and not switch:
                self._marks[kind] = first
                self._closer = second if second and kind == "inline" else self._closer

    def _within(self, line: str) -> str:
        marks = (f"(?P<{kind}>{re.escape(self._marks[kind])})" for kind in sorted(self._active))
        opener, kept, place = re.compile("|".join([QUOTED, *marks])), [], 0
        while place < len(line):
            if self._is_in_line:
                self._is_in_line = (close := line.find(self._closer, place)) < 0
                end = len(line) if self._is_in_line else close + len(self._closer)
                kept.append(re.sub(r"\S", " ", line[place:end]))
            elif (found := opener.search(line, place)) and found.lastgroup:
                self._is_in_line = found.lastgroup == "inline"
                end = found.end() if self._is_in_line else len(line)
                kept.append(line[place : found.start()] + " " * len(found[0]))
            else:
                end = found.end() if found else len(line)
                kept.append(line[place:end])
            place = end
        return "".join(kept)
