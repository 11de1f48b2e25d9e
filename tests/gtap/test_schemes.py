"""GTAPAgg's .agg files."""

import numpy as np
import pytest
from gtap_data import generated

import walras
from walras.numerics.data.gtap.aggregation import aggregated
from walras.numerics.data.gtap.embedded import embedded

SECTIONS = [
    "Rest & Everything else\nGoods\t&",
    "G0   Wheat, barley & goods\ng1,Caf\xe9 & Goods\ng2\tTransport\t&\t Rest",
    "South &\nNorth &",
    "r0 & North\nr1 & South\nr2 & South",
    "Soil & sluggish &-0.500000 &\nWork & mobile & --- &\nCapital & mobile & --- &",
    "land & Soil\nresources & Soil\nlabour0 & Work\nlabour1 & Work\ncapital & Capital",
]
TEXT = "! A scheme\n" + "".join(f"!\n= = = = = =\n{each}\n= = = = = =\n" for each in SECTIONS)


@pytest.fixture(scope="module")
def data():
    return generated(3, 3)


def written(folder, text):
    (path := folder / "mine.agg").write_bytes(text.replace("\n", "\r\n").encode("cp1252"))
    return path


def test_a_scheme_gives_the_groups_their_order_and_their_mobility(data, tmp_path):
    small = aggregated(data, written(tmp_path, TEXT))
    assert small.commodities == small.activities == ("Rest", "Goods")
    assert small.factors == {"Soil": "sluggish", "Work": "mobile", "Capital": "mobile"}
    np.testing.assert_array_equal(small["ETRE"], [[-0.5] * 2, [0] * 2, [0] * 2])
    assert small["VXSB"][1, 0, 1] == pytest.approx(data["VXSB"][:2, 1:, 0].sum())
    again = walras.load("gtap", small.write(tmp_path / "small")).database
    assert again.countries == {"South": ("R1", "R2"), "North": ("R0",)}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("r2 & South", "usa & South", "line 22, has the region 'usa'"),
        ("r2 & South", "", "no group for the region R2"),
        ("r2 & South", "r2 South", "gives 'r2' no group"),
        ("r2 & South", "r2 & Suoth", "Did you mean 'South'"),
        ("r2 & South", "r2 & South\nr2 & North", "a second group"),
        ("r0 & North", "r0 & South", "no region is in 'North'"),
        ("-0.500000", "0.5", "needs its ETRAE"),
        ("sluggish", "slow", "Unknown mobility 'slow'"),
        ("South &\n", "= =\nSouth &\n", "six sections"),
        ("!\n= = = = = =\nSouth", "West &\n= = = = = =\nSouth", "in no section"),
    ],
)
def test_a_fault_in_a_scheme_is_named(data, tmp_path, old, new, words):
    with pytest.raises(walras.InputError, match=words):
        aggregated(data, written(tmp_path, TEXT.replace(old, new)))


def test_a_scheme_needs_a_database(tmp_path):
    with pytest.raises(walras.InputError, match="Name the database"):
        embedded(written(tmp_path, TEXT))
