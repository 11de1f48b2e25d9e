"""A tree of labels, in text and as a drawing."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

_LETTER, _LEVEL, _LINE = 7.5, 78, 16


@dataclass(frozen=True, repr=False)
class Tree:
    lines: tuple[str, ...]
    branches: tuple[Tree, ...] = ()

    def __repr__(self) -> str:
        return "\n".join(self._rows())

    def _rows(self) -> Iterator[str]:
        yield ": ".join(self.lines)
        for place, branch in enumerate(self.branches, 1):
            first, *rest = branch._rows()
            yield f"+-- {first}"
            yield from (("    " if place == len(self.branches) else "|   ") + row for row in rest)

    @property
    def _width(self) -> float:
        own = _LETTER * max(map(len, self.lines)) + 20
        return max(own, sum(branch._width for branch in self.branches))

    @property
    def _depth(self) -> int:
        return 1 + max((branch._depth for branch in self.branches), default=0)

    def _repr_svg_(self) -> str:
        width, height = self._width, _LEVEL * self._depth - 30
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" viewBox="0 0 {width} '
            f'{height}" font-family="sans-serif" font-size="13" text-anchor="middle" fill="#222" '
            f'style="max-width:100%;background:white">{"".join(self._drawn(width / 2, 18))}</svg>'
        )

    def _drawn(self, centre: float, top: float) -> Iterator[str]:
        for row, line in enumerate(self.lines):
            style = 'fill="#0072B2"' if row else 'font-weight="bold"'
            yield f'<text x="{centre}" y="{top + row * _LINE}" {style}>{escape(line)}</text>'
        left = centre - sum(branch._width for branch in self.branches) / 2
        for branch in self.branches:
            middle, foot = left + branch._width / 2, top + len(self.lines) * _LINE - 9
            yield f'<path d="M{centre} {foot}L{middle} {top + _LEVEL - 15}" stroke="#777"/>'
            yield from branch._drawn(middle, top + _LEVEL)
            left += branch._width
