"""A click on a number, or a key pressed on it, opens a panel that explains it."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from html import escape
from typing import NamedTuple

import ipywidgets as widgets

from ...common.errors import WalrasError

_PROMPT = "Explain a number (or click on it)"
# Plain HTML cannot call Python, so a click on a number picks it in the page's menu, which can.
_PICK = """
const page = this.closest('.walras'), menu = page.querySelector('.explained select');
const panel = page.querySelector('.answer'), number = event.target.closest('[data-number]');
const isEscape = event.key == 'Escape' && menu.selectedIndex;
if (!isEscape && !(number && ['Enter', ' ', undefined].includes(event.key))) return;
event.preventDefault(); event.stopPropagation();
menu.selectedIndex = isEscape ? 0 : number.dataset.number;
menu.dispatchEvent(new Event('change', {bubbles: true}));
if (!menu.selectedIndex) {
  const back = page.asker?.isConnected ? page.asker : menu;
  setTimeout(function () { back.scrollIntoView({block: 'nearest'}); }, 300);
  return back.focus({preventScroll: true});
}
page.asker = number; panel.tabIndex = -1; panel.onkeydown = this.onkeydown;
panel.focus({preventScroll: true}); panel.scrollIntoView({block: 'nearest'});
"""
_LISTENS = f'onclick="{_PICK}" onkeydown="{_PICK}"'


class Number(NamedTuple):
    """`explain` gives HTML. It is called only on request, so it may take its time."""

    words: str
    explain: Callable[[], str]


class Explainer:
    """The `menu` lists the numbers in sight, and the `panel` explains the one that is chosen."""

    def __init__(self) -> None:
        layout = {"width": "250px", "margin": "2px 0 2px 14px"}
        self.menu = widgets.Dropdown(options=[(_PROMPT, "")], tooltip=_PROMPT, layout=layout)
        self.panel = widgets.HTML(layout={"margin": "0"})
        self.menu.add_class("explained")
        self.panel.add_class("answer")
        self.menu.observe(lambda _: self._show(), "value")
        self._numbers: Mapping[str, Number] = {}

    def offer(self, numbers: Mapping[str, Number], html: str) -> str:
        """The same HTML, in which whatever has the `tag` of one of these numbers opens it."""
        options = ((_PROMPT, ""), *((each.words, name) for name, each in numbers.items()))
        if options != tuple(self.menu.options):
            chosen, self._numbers = self.menu.value, {}
            self.menu.options = options
            self.menu.value = chosen if chosen in numbers else ""
        self._numbers = numbers
        self._show()
        places = {tag(name): f'data-number="{n}" tabindex="0"' for n, name in enumerate(numbers, 1)}
        linked = re.sub('data-number="[0-9a-f]*"', lambda found: places.get(found[0], ""), html)
        return f"<div {_LISTENS}>{linked}</div>"

    def _show(self) -> None:
        if (number := self._numbers.get(self.menu.value)) is None:
            self.panel.value = ""
            return
        try:
            said = number.explain()
        except WalrasError as error:
            said = f"<p>{escape(str(error))}</p>"
        self.panel.value = (
            f'<div class="behind" role="region" aria-label="Explanation" {_LISTENS}>'
            f'<button data-number="0">Close (Esc)</button>{said}</div>'
        )


def tag(name: str) -> str:
    """The attribute of whatever shows the number that a view explains under this name."""
    return f'data-number="{name.encode().hex()}"'
