"""Time the explorers in Chromium: the first page, and a slider's move to the redrawn figure.

python benchmarks/explorer.py [STUDY or MODEL ...]
"""

import sys
from statistics import median
from time import perf_counter

from browser import explorer_in_a_browser

_FIGURES = "[...document.querySelectorAll('.walras svg[role=img]')].map(x => x.innerHTML).join()"
# A link of the first page, its tab if any, and some sliders: their place, name and goal in ms.
_PAGES = [
    ("study=leakage", "The decomposition", [(0, "the tax", 200), (4, "an elasticity", 200)]),
    (
        "study=sea-route",
        "Results",
        [(1, "the extra cost", 1000), (2, "the trade elasticities", 1000)],
    ),
    ("study=country", "The formula", [(0, "the instrument", 200), (2, "an elasticity", 1000)]),
    *(
        (f"model={name}", "", [(0, "the shock", 200), (place, "an elasticity", 200)])
        for name, place in (("exchange", 1), ("harberger", 2), ("production", 4), ("hosoe", 2))
    ),
]


def main() -> None:
    for link, tab, sliders in _PAGES:
        study = link.partition("=")[2]
        if sys.argv[1:] and study not in sys.argv[1:]:
            continue
        with explorer_in_a_browser() as (page, address):
            began = perf_counter()
            page.goto(f"{address}?{link}")
            if tab:
                page.get_by_role("button", name=tab).press("Enter")
            page.wait_for_selector(".walras .formula" if tab == "The formula" else ".walras h3")
            first = perf_counter() - began
            print(f"{study}: {tab.lower() or 'its page'} in {first:.1f} s (goal 8)")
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
