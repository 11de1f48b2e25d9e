"""Time the explorers in Chromium: each first page, and a control's move to the redrawn figure.

Every page and diagram gets a row, with the median for its first slider and for its last, which is
most often an elasticity. A page with no slider is timed on its first menu. A page that offers a
curve is timed with it. A * marks a missed goal.

python benchmarks/explorer.py [--moves N] [STUDY or MODEL ...]
"""

from argparse import ArgumentParser
from collections.abc import Iterator
from statistics import median
from time import perf_counter
from typing import Any

from browser import explorer_in_a_browser

from walras.toolkit.explorers.start import TEXTBOOK

# By its link on the first page: the goal for a move, in ms.
_GOALS = {
    **{f"model={name}": 200 for name in TEXTBOOK},
    **{f"study={name}": 200 for name in ("leakage", "country", "ports", "carbon-tax")},
    # With 471 unknowns, it is no small model.
    "study=sea-route": 1000,
}
_FIRST_PAGE_GOAL = 8
_FIGURE = ".walras svg[aria-label]:visible"
# A move that changes no figure still changes the scenario that the page saves.
_SHOWN = (
    "[...document.querySelectorAll('.walras svg[aria-label], .walras a[download$=toml]')]"
    ".map(x => x.outerHTML).join()"
)


def _menu(page: Any, label: str) -> Any:
    box = f'.widget-vbox:has(> .widget-html .label:text-is("{label}"))'
    return page.locator(f"{box} > .widget-dropdown select:visible")


def _timed(page: Any, act: Any, *arguments: Any, **options: Any) -> float:
    page.evaluate(f"window.before = {_SHOWN}")
    began = perf_counter()
    act(*arguments, **options)
    page.wait_for_function(f"{_SHOWN} !== window.before")
    took = perf_counter() - began
    page.locator(".busy").wait_for(state="detached")
    return 1000 * took


def _views(page: Any) -> Iterator[str]:
    """Shows each tab, and on it each diagram."""
    tabs = page.locator(".widget-toggle-buttons button")
    for n in range(tabs.count() or 1):
        if n:
            tabs.nth(n).press("Enter")
            page.locator(".widget-toggle-buttons .mod-active").get_by_text(
                tabs.nth(n).inner_text().strip()
            ).wait_for()
            page.wait_for_timeout(500)
            page.locator(_FIGURE).wait_for()
        tab = tabs.nth(n).inner_text().strip() if tabs.count() else ""
        curve, diagram = _menu(page, "Draw this result"), _menu(page, "Diagram")
        if curve.count() and not curve.evaluate("x => x.selectedIndex"):
            _timed(page, curve.select_option, index=1)
        titles = diagram.locator("option").all_inner_texts()[:-1]
        for place, title in enumerate(titles or [""]):
            if place:
                _timed(page, diagram.select_option, index=place)
            yield ": ".join(filter(None, [tab, " ".join(title.split())]))


def _moves(page: Any, count: int) -> Iterator[float]:
    sliders = page.locator(".controls:visible").get_by_role("slider")
    if not sliders.count():
        menu = page.locator(".controls:visible select").first
        options = menu.locator("option").count()
        yield median(
            _timed(page, menu.select_option, index=(n + 1) % options) for n in range(count)
        )
    for slider in (sliders.first, sliders.last) if sliders.count() else ():
        slider.focus()
        now, low, high = (
            float(slider.get_attribute(f"aria-value{x}")) for x in ("now", "min", "max")
        )
        key = "ArrowLeft" if now > low + 0.7 * (high - low) else "ArrowRight"
        yield median(_timed(page, page.keyboard.press, key) for _ in range(count))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--moves", type=int, default=9)
    asked = parser.parse_args()
    print(f"{'Page':<52}{'first, ms':>10}{'last, ms':>10}")
    with explorer_in_a_browser() as (page, address):
        for link, goal in _GOALS.items():
            name = link.partition("=")[2]
            if asked.names and name not in asked.names:
                continue
            began = perf_counter()
            page.goto(f"{address}?{link}")
            page.locator(_FIGURE).wait_for()
            took = perf_counter() - began
            print(f"{name} opens in {took:.1f} s{'*' * (took > _FIRST_PAGE_GOAL)}", flush=True)
            for view in _views(page):
                cells = (f"{x:>9.0f}{'*' if x > goal else ' '}" for x in _moves(page, asked.moves))
                print(f"  {view[:48]:<50}{''.join(cells)}", flush=True)


if __name__ == "__main__":
    main()
