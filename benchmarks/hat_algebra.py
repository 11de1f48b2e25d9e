"""Time hat algebra, and the proofs of claims that rest on it, in seconds of processor time.

python benchmarks/hat_algebra.py [--without-flint]
"""

import sys
from time import process_time

import walras


def main() -> None:
    if "--without-flint" in sys.argv:
        sys.modules["flint"] = None  # type: ignore[assignment]
    textbook = walras.textbook
    walras.hat_algebra(textbook.exchange(), "apples", "harvest")  # Loads the libraries.
    for title, model, of, by in (
        ("Harberger", textbook.harberger(), "capital", "tax"),
        (
            "Fullerton and Heutel (goal 10 s)",
            textbook.fullerton_heutel(),
            ["labour", "capital", "y", "pollution"],
            "tax",
        ),
        ("Shoven and Whalley", textbook.shoven_whalley(), "w.capital", "t.capital.other"),
    ):
        began = process_time()
        try:
            outcome = f"{len(walras.hat_algebra(model, of, by).numbers)} symbols"
        except walras.InputError:
            outcome = "refused"
        print(f"{title:34}{process_time() - began:5.2f} s  {outcome}")

    model = textbook.fullerton_heutel()
    ranges = {"tax": (0.5, 2), **{name: (0.1, 3) for name in model.settings if "sigma" in name}}
    began = process_time()
    claim = walras.Claim(model, walras.slope(model["pollution"], "tax") < 0, ranges=ranges)
    status = claim.check(10, progress=False).status
    print(f"{'Their tax cuts pollution':34}{process_time() - began:5.2f} s  {status}")


if __name__ == "__main__":
    main()
