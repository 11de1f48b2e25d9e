"""Time the explorer in Chromium: its first page, and a slider's move to the redrawn figure.

python benchmarks/explorer.py
"""

from statistics import median
from time import perf_counter

from browser import explorer_in_a_browser

_FIGURE = "document.querySelector('.walras svg[role=img]')"


def main() -> None:
    with explorer_in_a_browser() as (page, address):
        began = perf_counter()
        page.goto(address)
        page.wait_for_selector(".walras svg[role=img]")
        print(f"first page {perf_counter() - began:.1f} s (goal 8)")
        medians = {}
        for name, place in (("the tax", 0), ("an elasticity", 4)):
            page.get_by_role("slider").nth(place).focus()
            times = []
            for _ in range(20):
                page.evaluate(f"window.before = {_FIGURE}.innerHTML")
                began = perf_counter()
                page.keyboard.press("ArrowRight")
                page.wait_for_function(f"{_FIGURE}.innerHTML !== window.before")
                times.append(perf_counter() - began)
            medians[name] = median(times)
            ratio = medians[name] / medians["the tax"]
            print(
                f"moving {name}: {1000 * medians[name]:.0f} ms (goal 200), {ratio:.1f} of the tax's"
            )


if __name__ == "__main__":
    main()
