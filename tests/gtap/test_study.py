"""The model on the embedded table, its best tariffs, and its report."""

from pathlib import Path

import numpy as np
import pytest
from gtap_data import generated

import walras
from walras.numerics.data.gtap import accounts
from walras.numerics.data.gtap.embedded import NOT_GTAP, embedded
from walras.numerics.models.gtap.shocks import ELASTICITIES
from walras.numerics.models.gtap.small_country import best_tariff
from walras.toolkit.diagrams.diagram import scene_of
from walras.toolkit.studies.gtap import study
from walras.toolkit.studies.gtap.rivals import rivals
from walras.toolkit.studies.gtap.war import War

pytestmark = pytest.mark.slow
FEW = dict.fromkeys(["JPN", "IND", "GBR", "CAN", "MEX", "ROA"], "ROW")
FEW |= dict.fromkeys(["Food", "Consumer", "Materials", "Electronics", "Machinery"], "Industry")


@pytest.fixture(scope="module")
def model():
    return walras.load("gtap", mapping=FEW)


def test_the_database_balances_and_keeps_the_tables_flows():
    data, table = embedded(), walras.read_world()
    assert len(data.regions) == 10 and len(data.countries["EU"]) == 27
    assert accounts.gaps(data)[0].size < 1e-12 and "Gaps" not in data.source
    usa, china, union = (data.regions.index(x) for x in ("USA", "CHN", "EU"))
    assert data["MAKB"][..., usa].sum() == pytest.approx(table.output[table.region("USA")].sum())
    sold = table.trade[table.region("CHN"), table.region("USA")]
    farming = data["VXSB"][data.commodities.index("Farming"), china, usa]
    assert farming == pytest.approx(sold[:3].sum())
    duties = (data["VMSB"] - data["VCIF"]).sum(axis=0)
    assert duties[union, union] == pytest.approx(0, abs=1e-6) and duties[union, usa] > 0


def test_a_mapping_moves_what_it_names_and_leaves_the_rest():
    data = embedded({"VNM": "VNM", "ROA": "ROW", "C29": "Cars"})
    assert data.countries["VNM"] == ("VNM",) and "KOR" in data.countries["ROW"]
    assert {"Cars", "Machinery"} < set(data.commodities) and "USA" in data.regions
    with pytest.raises(walras.InputError, match="VNN"):
        embedded({"VNN": "VNM"})


def test_results_say_whose_data_they_are_not(model, command):
    assert NOT_GTAP in model.source and "not GTAP's" in repr(model.solve())
    assert all(model.settings[name].description.endswith("assumed") for name in ELASTICITIES)
    assert "not GTAP's" in command("solve", "gtap").splitlines()[0]


@pytest.mark.parametrize("name", ["saved", "saved.har"])
def test_saved_data_keep_their_label_and_their_map(model, tmp_path, name):
    walras.save(model.database, tmp_path / name)
    again = walras.load("gtap", tmp_path / name)
    assert again.source.startswith(NOT_GTAP) and again.countries == model.countries
    assert NOT_GTAP in " ".join(scene_of(again.solve(), "map", of="u").notes)


def test_a_map_paints_the_members_of_a_group(model):
    solution = model.solve({"tms.*.CHN.USA": 25, "indices": "ends"})
    shapes = scene_of(solution, "map", of="u").shapes
    assert shapes["FRA"].value == shapes["POL"].value == solution["u.EU"] != shapes["NOR"].value


def test_no_tariff_on_a_grid_beats_a_reply_of_the_war(model):
    war = War(model, {"ESUBM": 5})
    found = war.nash.solution
    for (who, key), tariff in zip(war.rivals.tariffs.items(), war.tariffs(found), strict=True):
        others = (found.changed({key: tariff + step}) for step in (-10, -1, -0.1, 0.1, 1, 10, 40))
        assert all(each["EV"][who] < found["EV"][who] for each in others)
    assert war.gains(found) == pytest.approx(found["EV"][list(war.rivals)].to_numpy() / 1000)


def test_a_tariff_that_pays_ever_more_is_refused(shared):
    model = walras.load("gtap", shared / "reference/gtap/gtap8_nus333")
    key, start = "tms.*.ROW.USA", model.solve({"del_tbalry.USA": 0, "indices": "ends"})
    asked = walras.policy(model, key, of="USA")
    with pytest.raises(walras.NoEquilibrium, match=r"ever faster.*trade deficit.*between="):
        asked.optimum(start)
    with pytest.warns(UserWarning, match="edge of the search"):
        assert asked.optimum(start, between=(0, 250))[key].mean() == 250
    # In the standard closure there is a peak first, which the report gives as such.
    found, remarks = War(model, {}).answers[0].optimum
    near, far = (found.changed({key: x})["u.USA"] for x in (found[key].mean() + 5, 200))
    assert near < found["u.USA"] < far and "nearest peak" in remarks[0]


def test_a_shrinking_countrys_best_tariff_falls_to_its_limit():
    large, tiny = best_tariff(3, 0.1), best_tariff(3, 1e-4)
    assert tiny == pytest.approx(1 / (3 - 1), rel=1e-3) and large > 1.02 * tiny


def test_the_rivals_are_those_of_the_first_tariff(model):
    data = model.database
    assert rivals(data, {"tms.*.*.EU": 1}) == ("USA", "CHN")
    pair = rivals(data, {"tms.Industry.CHN.EU": 10})
    assert (
        rivals(data, {f"tms.*.{x}.{y}": 1 for x in ("EU", "ROW") for y in data.regions})[0] == "USA"
    )
    assert pair == ("EU", "CHN") and not pair.on_everyone(data)
    with pytest.raises(walras.InputError, match="UAS"):
        rivals(data, {"tms.*.CHN.UAS": 1})
    with pytest.raises(walras.InputError, match="two regions"):
        rivals(embedded(dict.fromkeys(embedded().regions, "World")), {})


@pytest.mark.parametrize(
    ("fix", "free"), [("qxs.*.CHN.USA", "tms.*.CHN.USA"), ("y.EU", "incomeslack.EU")]
)
def test_a_closure_that_leaves_no_tariff_to_choose_is_refused(model, fix, free):
    with pytest.raises(walras.InputError, match="Remove that swap"):
        study.Gtap().policies(model.swap(fix=fix, free=free), {})


def test_a_database_too_large_to_search_is_refused(model, monkeypatch):
    monkeypatch.setattr(study, "_MANY_FLOWS", 10)
    with pytest.raises(walras.InputError, match="--mapping"):
        study.Gtap().check(model, {})


def test_the_report_on_a_users_database(command, tmp_path):
    folder = generated(3, 3, seed=2).write(tmp_path / "data")
    (tmp_path / "a.cmf").write_text('swap dpsave("R1") = del_tbalry("R1"); shock aoreg("R2") = 2;')
    found = command("run", "gtap", "--data", folder, "--shocks", "a.cmf", "--json")
    assert found["passed"] and all(each["passed"] for each in found["checks"])
    assert np.isfinite(list(found["nash"].values())).all()
    page = Path(found["report"]).read_text("utf-8")
    assert "(aoreg.R2 = 2), " in page and "not GTAP" not in page and "assumed</td>" not in page
    assert "del_tbalry.R1 is fixed and dpsave.R1 adjusts" in page
