"""The GTAP model on made-up data, as a whole process: reading, solving and the path's indices.

python benchmarks/gtap.py              41 regions x 20 goods
python benchmarks/gtap.py 141 65       the size of a full release
"""

import sys
import tempfile

from gtap_data import generated
from processes import whole_process

GOALS = {(41, 20): "15 s", (141, 65): "600 s and 12,000 MB"}


def main(regions: int = 41, goods: int = 20) -> None:
    goal = f" (goal {GOALS[regions, goods]})" if (regions, goods) in GOALS else ""
    fixed = [f"--set=del_tbalry.R{n}=0" for n in range(1, regions)]
    with tempfile.TemporaryDirectory() as folder:
        generated(regions, goods).write(folder)
        shock = "solve", "gtap", "--data", folder, "--set", "tariff_power=1.1", "--json"
        cases = {"standard closure": [], "trade balances fixed": fixed}
        cases["saved as HAR"] = ["--out", f"{folder}/results.har"]
        for closure, settings in cases.items():
            seconds, memory = whole_process(*shock, *settings)
            print(f"{regions} x {goods}, {closure:20}  {seconds:.1f} s, {memory:,.0f} MB{goal}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
