"""Time the explorers in Chromium: the first page, and a slider's move to the redrawn figure.

python benchmarks/explorer.py [STUDY ...]
"""

import sys
from statistics import median
from time import perf_counter

from browser import explorer_in_a_browser

_FIGURES = "[...document.querySelectorAll('.walras svg[role=img]')].map(x => x.innerHTML).join()"
# A study, its tab, and for some sliders their place, their name and the goal in milliseconds.
_PAGES = [
    ("leakage", "The decomposition", [(0, "the tax", 200), (4, "an elasticity", 200)]),
    ("sea-route", "Results", [(1, "the extra cost", 1000), (2, "the trade elasticities", 1000)]),
    ("country", "The formula", [(0, "the instrument", 200), (2, "an elasticity", 1000)]),
]


def main() -> None:
    for study, tab, sliders in _PAGES:
        if sys.argv[1:] and study not in sys.argv[1:]:
            continue
        with explorer_in_a_browser(study) as (page, address):
            began = perf_counter()
            page.goto(address)
            page.get_by_role("button", name=tab).press("Enter")
            page.wait_for_selector(f".walras {'svg[role=img]' if tab == 'Results' else 'h3'}")
            first = perf_counter() - began
            print(f"{study}: {tab.lower()} in {first:.1f} s (goal 8)")
            for place, name, goal in sliders:
                page.get_by_role("slider").nth(place).focus()
                times = []
                for _ in range(20):
                    page.evaluate(f"window.before = {_FIGURES}")
                    began = perf_counter()
                    page.keyboard.press("ArrowRight")
                    page.wait_for_function(f"{_FIGURES} !== window.before")
                    times.append(perf_counter() - began)
                move = median(times)
                print(
                    f"  moving {name}: {1000 * move:.0f} ms (goal {goal}), {move / first:.3f} of "
                    "that"
                )


if __name__ == "__main__":
    main()
