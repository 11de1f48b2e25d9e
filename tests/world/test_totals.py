"""A total in a world table is known by its values, and never counts beside its parts."""

import itertools

import numpy as np
import pandas as pd
import pytest

import walras
from walras import InputError
from walras.common.errors import WalrasWarning

pytestmark = pytest.mark.filterwarnings("error::walras.common.errors.WalrasWarning")

KEYS = ["origin", "product", "destination", "user"]
REGIONS, GOODS = ["NOR", "SWE", "FIN", "JPN"], ["FISH", "WOOD", "SHIPS"]
USES = ["household", "government", "investment"]


def lines(seed=0):
    table = pd.DataFrame(itertools.product(REGIONS, GOODS, REGIONS, GOODS + USES), columns=KEYS)
    size = np.where(table.origin == table.destination, 8, 1) * np.where(table.user.isin(USES), 4, 1)
    return table.assign(value=np.random.default_rng(seed).uniform(20, 90, len(table)) * size)


def with_total(table, keys, label, parts):
    for key in keys:
        others = [each for each in KEYS if each != key]
        sums = table[table[key].isin(parts)].groupby(others, as_index=False).value.sum()
        table = pd.concat([table, sums.assign(**{key: label})])
    return table


def wide(table):
    nodes = table.pivot(index=KEYS[:2], columns=KEYS[2:], values="value")
    return nodes.rename_axis(index=["region", "sector"], columns=["region", "sector"])


@pytest.fixture
def read(tmp_path):
    def run(table, index=False):
        table.to_csv(tmp_path / "table.csv", index=index)
        return walras.read_world(tmp_path / "table.csv")

    return run


TOTALS = [
    (KEYS[::2], "Erde", REGIONS),
    (KEYS[::2], "NORDICS", REGIONS[:3]),
    (KEYS[1::2], "TOTAL", GOODS),
    (KEYS[1::2], "PRIMARY", GOODS[:2]),
    (["user"], "FD", USES),
]
ONE_SIDED = [(["destination"], "World", REGIONS), (["user"], "Output", GOODS + USES)]


@pytest.mark.parametrize(("keys", "label", "parts"), TOTALS + ONE_SIDED)
def test_a_long_table_is_read_without_its_totals(read, keys, label, parts):
    plain = read(lines().round())
    with pytest.warns(WalrasWarning, match=f"'{label}' is the sum of {parts[0]}.*left out"):
        found = read(with_total(lines(), keys, label, parts).round())
    assert (found.regions, found.sectors) == (plain.regions, plain.sectors)
    assert np.array_equal(found.trade, plain.trade) and np.array_equal(found.inputs, plain.inputs)


def test_totals_of_every_kind_at_once(read):
    table = lines(1)
    for each in TOTALS:
        table = with_total(table, *each)
    with pytest.warns(WalrasWarning, match="left out") as told:
        found = read(table.sample(frac=1, random_state=0))
    assert len(told) == len(TOTALS) and found.trade.sum() == pytest.approx(lines(1).value.sum())


@pytest.mark.parametrize(("keys", "label", "parts"), TOTALS)
def test_a_wide_table_with_a_total_is_refused(read, keys, label, parts):
    table = wide(with_total(lines(), keys, label, parts))
    table.index, table.columns = (list(map("_".join, each)) for each in table.axes)
    with pytest.raises(InputError, match=f"(?i)'{label}' is the sum of"):
        read(table, index=True)


@pytest.mark.slow
@pytest.mark.parametrize(("keys", "label", "parts"), TOTALS)
def test_a_pymrio_system_with_a_total_is_refused(keys, label, parts):
    import pymrio

    table = wide(with_total(lines(), keys, label, parts))
    system = pymrio.IOSystem(Z=table[table.index], Y=table.drop(columns=table.index))
    with pytest.raises(InputError, match=f"'{label}' is the sum of"):
        walras.read_world(system)


def test_shares_that_happen_to_add_up_are_no_total(read):
    table = read(lines()).split("FISH", {"cod": 0.25, "eel": 0.25, "salmon": 0.5})
    assert len(walras.read_world(table).sectors) == 5


def test_a_world_that_holds_more_than_the_regions_listed_is_doubted(read):
    table = with_total(lines(), KEYS[::2], "World", REGIONS)
    with pytest.warns(WalrasWarning, match="'World' is named like a total"):
        read(table[(table.origin != "JPN") & (table.destination != "JPN")])


def test_the_rest_of_the_world_may_be_called_world(read):
    assert "World" in read(lines().replace("JPN", "World")).regions


def test_a_rate_may_be_written_in_percent(read):
    abroad = lines().origin != lines().destination
    shares, percents = (
        read(lines().assign(tariff=np.where(abroad, rate, "0"))) for rate in ("0.075", "7.5 %")
    )
    assert shares.tariffs.any() and percents.tariffs == pytest.approx(shares.tariffs)
