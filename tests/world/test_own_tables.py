"""What the studies must assume about a user's data, they say."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import walras
from walras import InputError
from walras.common.errors import WalrasWarning
from walras.numerics.studies.leakage.countries import Countries
from walras.numerics.studies.leakage.economy import read_economy
from walras.numerics.studies.sand.table import economy
from walras.numerics.studies.sea_route.accounts import accounts
from walras.numerics.studies.sea_route.model import build

pytestmark = pytest.mark.filterwarnings("error::walras.common.errors.WalrasWarning")
WORLD = walras.read_world()


def renamed(old, new):
    return replace(WORLD, regions=tuple(new if each == old else each for each in WORLD.regions))


def test_the_embedded_table_raises_no_doubt():
    table = walras.read_world(WORLD)
    assert len(economy(table, 1).table.regions) == 16 and len(accounts(table).sectors) == 17
    assert "% of the CO2" in Countries(table).economy("NOR").source


@pytest.mark.parametrize(
    "study",
    [accounts, lambda table: economy(table, 1), lambda table: Countries(table).economy("NOR")],
)
def test_a_region_under_an_unknown_code_is_named(study):
    with pytest.warns(WalrasWarning, match="ROM|lacks ROU"):
        study(renamed("ROU", "ROM"))


def test_a_table_in_other_units_is_doubted():
    arrays = {name: getattr(WORLD, name) / 1000 for name in ("intermediate", "final", "inputs")}
    for study in (Countries, lambda table: economy(table, 1)):
        with pytest.warns(WalrasWarning, match="million dollars"):
            study(replace(WORLD, **arrays))


def test_growth_of_a_region_that_is_not_there_is_refused():
    data = accounts(WORLD, {each: "USA" if each == "USA" else "REST" for each in WORLD.regions})
    with pytest.raises(InputError, match="growth=china_low is about CHN"):
        build(data, "2030", "china_low")


@pytest.mark.slow
def test_the_order_of_a_table_changes_no_study():
    random = np.random.default_rng(0)
    orders = (random.permutation(each).tolist() for each in (WORLD.regions, WORLD.sectors))
    regions, sectors = ({label: label for label in order} for order in orders)
    mixed = WORLD.aggregate(regions).aggregate(sectors)
    assert mixed.regions != WORLD.regions and mixed.sectors != WORLD.sectors
    first, second = (Countries(table).economy("SWE") for table in (WORLD, mixed))
    assert second.flows == pytest.approx(first.flows) and second.co2 == pytest.approx(first.co2)
    first, second = (economy(table, 1).table for table in (WORLD, mixed))
    places = list(map(second.region, first.regions))
    assert second.value_added[places] == pytest.approx(first.value_added, abs=1e-3)
    first, second = accounts(WORLD), accounts(mixed)
    places = list(map(second.regions.index, first.regions))
    assert second.flows["hired"][1][places] == pytest.approx(first.flows["hired"][1])
    km = second.geography.distances["arctic"][np.ix_(places, places)]
    assert km == pytest.approx(first.geography.distances["arctic"])


def test_an_economy_takes_frames_by_their_labels(tmp_path):
    paper = read_economy()
    co2 = pd.DataFrame(paper.co2, paper.regions, ["x", "y", "z"])
    assert np.array_equal(replace(paper, co2=co2.iloc[::-1, ::-1]).co2, paper.co2)
    with pytest.raises(InputError, match="co2 has the rows x, y, z"):
        replace(paper, co2=co2.T)
    (tmp_path / "own.toml").write_text(replace(paper, fuel_cost=paper.fuel_cost / 1000).to_toml())
    with pytest.warns(WalrasWarning, match="fuel_cost for .* is 0.28"):
        read_economy(tmp_path / "own.toml")


@pytest.mark.slow
def test_gravity_tells_of_rows_that_it_drops_or_doubts():
    random = np.random.default_rng(0)
    pairs = pd.MultiIndex.from_product([range(8), range(8)], names=["exporter", "importer"])
    data = pairs.to_frame(index=False).assign(distance=random.uniform(1, 9, 64))
    data = data.assign(trade=random.poisson(900 / data.distance), duty=random.uniform(0, 0.3, 64))
    plain = walras.gravity(data).table
    mixed = data.sample(frac=1, random_state=0).assign(exporter=lambda f: "r" + f.exporter.map(str))
    assert walras.gravity(mixed).table.values == pytest.approx(plain.values, rel=1e-5)
    for words, frame in {
        "8 of 64 rows": data.assign(trade=data.trade * (data.exporter > 0)),
        "Rates are shares": data.assign(duty=100 * data.duty),
        "Row 64 repeats": pd.concat([data, data[:1]], ignore_index=True),
    }.items():
        with pytest.warns(WalrasWarning, match=words):
            walras.gravity(frame, taxes=["duty"])
    with pytest.raises(InputError, match="'duty' twice"):
        walras.gravity(data, taxes=["duty", "duty"])
