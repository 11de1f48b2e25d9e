"""walras beside cgelab, Ipopt and hand-written numpy, on the same problems.

pip install -r benchmarks/requirements.txt && python benchmarks/peers.py
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cgelab
import nafta
import numpy as np
import pandas as pd
import with_ipopt
from cgelab.examples import hosoe
from processes import SHARED, best_time

import walras

_CLOSURE = {
    "government": "spending",
    "numeraire": "wage",
    "sigma_factors": 1,
    "sigma_final": 1,
    "subsistence": 0,
}
Job = Callable[[], Any]


def hosoes_model() -> tuple[Job, Job]:
    ours, (_, theirs) = walras.textbook.hosoe(), hosoe.build()
    return lambda: ours.solve({"taum": 0}).array("M"), _free_trade(theirs)


def _free_trade(economy: Any) -> Job:
    scenario = cgelab.Scenario(tariff=0 * economy.tm0)
    return lambda: cgelab.solve_period(economy, hosoe.CLOSURE, scenario).imports


def generated_sam(size: int) -> pd.DataFrame:
    """Balanced, with the accounts of Hosoe's model."""
    random, goods = np.random.default_rng(0), [f"G{n}" for n in range(size)]
    accounts = [*goods, "CAP", "LAB", "IDT", "TRF", "HOH", "GOV", "INV", "EXT"]
    sam = pd.DataFrame(0.0, accounts, accounts)
    sam.loc[goods, goods] = random.uniform(0, 60 / size, (size, size))
    for row, low, high in (
        ("CAP", 15, 35),
        ("LAB", 20, 45),
        ("IDT", 1, 5),
        ("TRF", 0.5, 3),
        ("EXT", 10, 20),
    ):
        sam.loc[row, goods] = random.uniform(low, high, size)
    final = (sam[goods].sum() - sam.loc[goods].sum(axis=1)).to_numpy()
    users = random.dirichlet([50, 15, 20, 12], size)
    sam.loc[goods, ["HOH", "GOV", "INV", "EXT"]] = final[:, None] * users
    for owner, sources in (("HOH", ["CAP", "LAB"]), ("GOV", ["IDT", "TRF"])):
        sam.loc[owner, sources] = sam.loc[sources].sum(axis=1)
    sam.loc["GOV", "HOH"] = 0.2 * sam.loc["HOH"].sum()
    for saver in ("HOH", "GOV", "EXT"):
        sam.loc["INV", saver] = sam.loc[saver].sum() - sam[saver].sum()
    return sam


def forty_generated() -> tuple[Job, Job]:
    return _forty_sectors(generated_sam(40))


def forty_of_japan() -> tuple[Job, Job]:
    """The embedded matrix, with its first ten industries as one, and its last two."""
    sam = walras.read_sam("JPN")
    names = {each: f"G{min(max(n - 9, 0), 39)}" for n, each in enumerate(sam.accounts[:50])}
    names |= {
        "capital": "CAP",
        "labour": "LAB",
        "taxes": "IDT",
        "tariffs": "TRF",
        "household": "HOH",
    }
    names |= {"government": "GOV", "saving": "INV", "stocks": "INV", "world": "EXT"}
    table = sam.table().groupby(names, sort=False).sum().T.groupby(names, sort=False).sum().T
    table.loc["INV", "INV"] = 0
    return _forty_sectors(table)


def _forty_sectors(sam: pd.DataFrame) -> tuple[Job, Job]:
    with tempfile.TemporaryDirectory() as folder:
        sam.to_csv(Path(folder) / "sam.csv")
        ours = walras.load("country", Path(folder) / "sam.csv")
    # cgelab keeps activities and commodities apart.
    goods, names = (
        list(sam.index[:40]),
        {"CAP": "f_cap", "LAB": "f_lab", "IDT": "idt", "TRF": "trf"},
    )
    names |= {"HOH": "hh", "GOV": "gov", "INV": "s_i", "EXT": "row"} | {g: f"c_{g}" for g in goods}
    costs, cells = [*goods, "CAP", "LAB"], []
    for (row, column), value in sam.stack().items():
        payer = f"a_{column}" if column in goods and row in costs else names[column]
        cells += [(names[row], payer, value)] * (bool(value) or column == "IDT")
    cells += [(f"a_{g}", f"c_{g}", sam.loc[costs, g].sum()) for g in goods]
    spec = hosoe.spec(activities=[f"a_{g}" for g in goods], commodities=[f"c_{g}" for g in goods])
    theirs = cgelab.calibrate(
        cgelab.SAM.from_long(pd.DataFrame(cells, columns=["row", "col", "value"])), spec
    )
    return lambda: ours.solve({**_CLOSURE, "tariffs": 0}).array("imports"), _free_trade(theirs)


def three_regions() -> tuple[Job, Job]:
    ours, theirs = walras.load("leakage"), with_ipopt.solver()
    return lambda: ours.solve({"oba": 1, "tax.NOR": 0.8})["permit_price"], lambda: theirs(
        0.2, 1, 0.8
    )


def free_trade_area() -> tuple[Job, Job]:
    data = nafta.read(SHARED / "reference" / "caliendo_parro_2015")
    return lambda: nafta.with_walras(data).array("real_wage_pct"), lambda: nafta.real_wages_by_hand(
        data
    )


# Each problem, its peer, the most that our time may be of the peer's, and the runs in a turn.
PROBLEMS = (
    (hosoes_model, "cgelab", 0.1, 3),
    (forty_generated, "cgelab", 0.1, 3),
    (forty_of_japan, "cgelab", 0.1, 3),
    (three_regions, "Ipopt", 1, 20),
    (free_trade_area, "numpy", 3, 1),
)
_TURNS = 6


def main() -> None:
    for problem, peer, goal, runs in PROBLEMS:
        jobs = problem()
        first = best_time(jobs[0], 1)[0]
        # In turns, so that a slow spell of the machine falls on both.
        turns = [[best_time(job, runs) for job in jobs] for _ in range(_TURNS)]
        (ours, found), (theirs, expected) = (
            min(each, key=lambda timed: timed[0]) for each in zip(*turns, strict=True)
        )
        gap = np.abs(found - expected).max() / np.abs(expected).max()
        print(
            f"{problem.__name__:16} walras {1000 * ours:.1f} ms (first {1000 * first:.0f}), {peer} "
            f"{1000 * theirs:.1f} ms: ratio {ours / theirs:.3f} (goal {goal}); answers differ by "
            f"{gap:.0e}"
        )
        if not gap < 1e-6:
            sys.exit("The answers disagree.")


if __name__ == "__main__":
    main()
