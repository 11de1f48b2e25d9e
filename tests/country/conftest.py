import warnings

import pandas as pd
import pytest

import walras
from walras.common.errors import WalrasWarning

# What each account pays to whom. GDP is 200, of which 180 is factor income.
PAYMENTS = {
    "arice": {"crice": 12, "ctool": 18, "labour": 50, "capital": 20, "atax": 4},
    "atool": {"crice": 25, "ctool": 15, "labour": 45, "capital": 65, "atax": 5},
    "crice": {"arice": 104, "row": 16, "mtax": 3},
    "ctool": {"atool": 155, "row": 44, "mtax": 8},
    "labour": {"hhd": 95},
    "capital": {"hhd": 85},
    "hhd": {"crice": 60, "ctool": 75, "dtax": 14, "s-i": 31},
    "gov": {"crice": 6, "ctool": 22, "s-i": 6},
    "atax": {"gov": 9},
    "mtax": {"gov": 11},
    "dtax": {"gov": 14},
    "s-i": {"crice": 5, "ctool": 44},
    "row": {"crice": 15, "ctool": 33, "s-i": 12},
}


@pytest.fixture
def split():
    """A balanced matrix with activities and commodities apart."""
    return pd.DataFrame(PAYMENTS).reindex(list(PAYMENTS)).fillna(0.0).astype(float)


@pytest.fixture
def joint(split):
    """The same economy, with each activity and its good in one account."""
    groups = {name: name[1:] if name[1:] in ("rice", "tool") else name for name in split}
    split = split.copy()
    split.loc[["arice", "atool"]] = 0
    return split.groupby(groups, sort=False).sum().T.groupby(groups, sort=False).sum().T


@pytest.fixture
def opened(tmp_path):
    """Reads a DataFrame or a text as a CSV file. Gives the matrix, and all warnings as one text."""

    def read(table, **options):
        path = tmp_path / "table.csv"
        path.write_text(table if isinstance(table, str) else table.to_csv(), "utf-8")
        with warnings.catch_warnings(record=True, action="always", category=WalrasWarning) as told:
            sam = walras.read_sam(path, **options)
        return sam, "\n".join(str(each.message) for each in told)

    return read
