"""Print the WIOD averages for 2014 that numerics/data/world/assumptions.toml holds.

python scripts/sector_averages.py ../shared/data/world
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from walras.numerics.data.world.embedded import assumptions, industries


def averages(folder: Path) -> pd.DataFrame:
    tables = np.load(folder / "wiod2016_national" / "2014.npz")
    labels = [tables["regions"], tables["sectors"]]
    accounts = pd.read_csv(folder / "wiod2016_sea_co2" / "sea.csv").query("year == 2014")
    share = accounts.set_index(["region", "sector"]).eval("LAB / VA").unstack()
    emitted = pd.read_csv(folder / "wiod2016_sea_co2" / "co2_kt.csv", index_col=[0, 1])["2014"]
    final = (tables["domestic_final"] + tables["imported_final"]).sum(axis=0)
    added = pd.DataFrame(tables["value_added"], *labels)
    sums = pd.DataFrame(
        {
            "labour": (share.clip(0, 1) * added).sum(),
            "added": added.sum(),
            "co2": emitted.unstack().loc[labels[0], labels[1]].sum(),
            "output": pd.Series(tables["output"].sum(axis=0), labels[1]),
            "government": pd.Series(final[:, 2], labels[1]),
            "investment": pd.Series(final[:, 3], labels[1]),
            "final": pd.Series(final[:, :4].sum(axis=1), labels[1]),
        }
    )
    covered = {code: industries(code) for code in sums.index}
    rows = {
        sector: sums.loc[[code for code in sums.index if sector in covered[code]]].sum()
        for sector in assumptions()["sectors"]
    }
    s = pd.DataFrame({**rows, "any_sector": sums.sum()}).T
    wholes = {"labour": "added", "co2": "output", "government": "final", "investment": "final"}
    return (
        pd.DataFrame({name: s[name] / s[whole] for name, whole in wholes.items()}).clip(0).round(3)
    )


if __name__ == "__main__":
    print(averages(Path(sys.argv[1])).to_string())
