"""The papers' studies and the general models, on GTAP databases."""

import shutil
import warnings
from dataclasses import replace

import numpy as np
import pytest
from gtap_data import SECTORS_57, SECTORS_65, write_release

import walras
from walras.numerics.data.formats.har.header import Dimension, Header
from walras.numerics.data.formats.har.reading import header_arrays
from walras.numerics.data.formats.har.writing import write_headers
from walras.numerics.data.gtap import codes
from walras.numerics.data.gtap.reading import as_stored
from walras.numerics.studies.sea_route.database import SECTOR_OF
from walras.toolkit.studies.registry import find
from walras.toolkit.studies.sea_route import explorer

pytestmark = pytest.mark.filterwarnings("ignore::walras.common.errors.WalrasWarning")
# omn and isr are sectors too. xse, xef and xoc are groups of countries.
REGIONS = "chn deu vnm mys phl sgp nor xse khm omn xef xoc"
# The files keep seven digits.
CLOSE = 2e-5
ON_THE_ROUTE = {
    **{x: x for x in ("Oceania", "SEAsia", "SouthAsia", "LatinAmer", "MENA", "SSA")},
    "EastAsia": "CHN",
    "EU_28": "DEU",
    "NAmerica": "USA",
    "RestofWorld": "ROW",
}
IN_XYZ = {
    **dict.fromkeys(("c_Crops", "c_MeatLstk", "c_LightMnfc", "c_OthService"), "x"),
    **dict.fromkeys(("c_Extraction", "c_ProcFood", "c_TextWapp", "c_HeavyMnfc"), "y"),
    **dict.fromkeys(("c_Util_Cons", "c_TransComm"), "z"),
}


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    return write_release(tmp_path_factory.mktemp("release"), REGIONS)


@pytest.fixture(params=["gtap8_nus333", "gtap9_9x10", "release"])
def any_database(request):
    if request.param == "release":
        return request.getfixturevalue("release")
    return request.getfixturevalue("shared") / "reference" / "gtap" / request.param


class Headers:
    """Totals by region, straight from the files."""

    def __init__(self, folder):
        self.all = {}
        for name in ("basedata.har", "default.prm", "gsdemiss.har"):
            self.all |= header_arrays(folder / name) if (folder / name).exists() else {}
        self.goods, self.regions = (each.labels for each in self.all["VDPB"].sets)
        exports = self["VFOB"].sum(axis=(0, 2)) + self.total("VST")
        final = self.total(*(f"V{origin}{buyer}P" for origin in "DM" for buyer in "PGI"))
        self.gdp = final + exports - self.total("VCIF")
        self.tariffs = (self["VMSB"] - self["VCIF"]).sum(axis=(0, 1))

    def __getitem__(self, name):
        return self.all[name].values.astype(float)

    def total(self, *names):
        return sum(self[name].reshape(-1, len(self.regions)).sum(axis=0) for name in names)

    def of(self, name, goods):
        """Summed over some labels of the axis before the last."""
        return self[name][..., [self.goods.index(each) for each in goods.split()], :].sum(axis=-2)


def same(found, expected):
    np.testing.assert_allclose(found, expected, CLOSE, 1e-7 * np.abs(expected).max())


def gdp(x):
    taxes = sum(x(f"{kind}_tax_revenue") for kind in ("export", "output", "input", "final"))
    return x("added").sum(axis=1) + x("duties") + taxes


def test_every_sector_of_both_lists_has_its_place():
    known = {*SECTORS_57.split(), *SECTORS_65.split()}
    assert (len(SECTORS_57.split()), len(SECTORS_65.split())) == (57, 65)
    assert known == codes.INDUSTRIES.keys() == SECTOR_OF.keys()
    labels = ("c_b", "C_C_B", "a_pdr", "c_Crops")
    assert list(map(codes.sector_code, labels)) == ["c_b", "c_b", "pdr", ""]
    factors = ("UnSkLab", "SkLab", "LABOR", "NatRes", "Land", "clerks", "water")
    kinds = ["unskilled", "high", "labour", "resources", "land", "medium", ""]
    assert list(map(codes.factor_kind, factors)) == kinds


@pytest.mark.slow
def test_world_has_the_databases_totals(any_database):
    h, model = Headers(any_database), walras.load("world", any_database)
    x = (benchmark := model.solve()).array
    assert np.abs(x("welfare_pct")).max() < 1e-8 and np.abs(x("price") - 1).max() < 1e-9
    same(gdp(x), h.gdp)
    same(x("duties"), h.tariffs)
    same(x("freight").sum(axis=1), h.total("VST"))
    same((x("margin") * x("shipped")).sum(axis=(0, 2)), h.total("VTWR"))
    same(x("theta"), h["ESBM"].reshape(len(h.goods), -1)[:, 0] - 1)
    assert "theta, as ESBM less 1. Still assumed" in benchmark.model.source
    assert np.abs(model.solve({"trade_cost": 1.05}).array("welfare_pct")).max() > 0.1


@pytest.mark.slow
def test_a_country_has_the_databases_totals(any_database):
    h = Headers(any_database)
    model = walras.load("country", any_database, country=h.regions[1].swapcase())
    x = model.solve()
    assert np.abs(x.array("welfare_pct")).max() < 1e-8
    same([x["gdp"], x["tariff_revenue"]], [h.gdp[1], h.tariffs[1]])
    same(x.array("hiring"), h["EVFB"][..., 1])
    same(x["export_value"], h["VFOB"][:, 1].sum() + h["VST"][:, 1].sum())
    same(x.array("sigma_imports"), h["ESBD"][:, 1])
    same(x.array("sigma_factors"), h["ESBV"][:, 1])
    same(x.array("co2").sum(), h.total("MDF", "MMF")[1] if "MDF" in h.all else 0)
    assert abs(model.solve({"tariffs": 0})["tariff_revenue"]) < 1e-9


@pytest.mark.slow
def test_only_a_databases_capital_accumulates(release):
    model = walras.load("country", release, country="deu").over_time()
    assert model.settings["accumulates"].default.tolist() == [0, 0, 1, 0, 0, 0, 0, 0]


def test_a_country_must_be_picked_and_a_file_of_elasticities_comes_first(release, tmp_path):
    with pytest.raises(walras.InputError, match="pick one of CHN, DEU"):
        walras.load("country", release)
    with pytest.raises(walras.InputError, match=r"Unknown region 'fra'.*aggregate GTAP's data"):
        walras.load("country", release, country="fra")
    with pytest.raises(walras.InputError, match="picks a region of a GTAP database"):
        walras.load("country", "JPN", country="JPN")
    with pytest.raises(walras.InputError, match="sheet has no use"):
        walras.load("country", release, country="deu", sheet="SAM")
    (own := tmp_path / "own.csv").write_text("sector,armington\nwht,9\n")
    model = walras.load("country", release, country="deu", elasticities=own)
    same(model.settings["sigma_imports"].default[:2], [Headers(release)["ESBD"][0, 1], 9])


@pytest.mark.slow
def test_the_sea_route_has_the_databases_totals_and_year(release):
    h, model = Headers(release), walras.load("sea-route", release)
    benchmark = model.solve({"year": "table", "months": 0})
    x, sets = benchmark.array, benchmark.model.sets
    assert sets["r"].labels == ("CHN", "DEU", "VNM", "MYS", "PHL", "SGP", "NOR", "ROW", "KHM")
    assert len(sets["j"].labels) == 17 and np.abs(x("welfare_pct")).max() < 1e-8

    def merged(values):
        return [*values[:7], values[7] + values[9:].sum(), values[8]]

    same(x("gdp"), merged(h.gdp))
    same(x("hiring").sum(axis=(1, 2)), merged(h.total("EVFB")))
    same(x("hiring")[..., 1].sum(axis=1), merged(h["EVFB"][4:6].sum(axis=(0, 1))))
    same((x("owned0") * (1 - x("income_tax"))).sum(axis=1), merged(h.total("EVOS")))
    duties = x("tariff").transpose(1, 0, 2) * x("cif") * x("shipped")
    same(duties.sum(axis=(0, 2)), merged(h.tariffs))
    same(x("carried")[:, sets["j"].labels.index("ATP")], merged(h["VST"][2]))
    same((x("carriage") * x("shipped")).sum(axis=(0, 2)), merged(h.total("VTWR")))
    same(x("co2").sum(axis=1), merged(h.total("MDF", "MMF", "MDP", "MMP")))
    same(x("depreciation") * x("stock0").sum(), h["VDEP"].sum())
    same(benchmark["expansion.MVH.DEU"], h.of("INCP", "mvh")[1])

    opened = model.solve()
    assert "from 2011 to 2030" in opened.model.source and opened["rerouted_pct"] > 0
    assert opened["trade_pct"] > 0 and "(ESBV); CO2. Still assumed" in opened.model.source
    assert find("sea-route").own_checks(model, {}).passed


@pytest.mark.slow
def test_the_sea_route_on_real_data_under_a_users_names(shared, tmp_path):
    """That database has one sector of transport, so another good stands in for air transport."""
    folder = shared / "reference" / "gtap" / "gtap9_9x10"
    h, sectors = Headers(folder), "PRA PRF PRE PRF OGD OMC CRP ATP STP BUS"
    mapping = ON_THE_ROUTE | dict(zip(h.goods, sectors.split(), strict=True))
    model = walras.load("sea-route", folder, mapping=mapping)
    benchmark = model.solve({"year": "table", "months": 0})
    order = [benchmark.model.sets["r"].labels.index(mapping[each]) for each in h.regions]
    same(benchmark.array("gdp")[order], h.gdp)
    same(benchmark.array("hiring").sum(axis=(1, 2))[order], h.total("EVFB"))
    assert np.abs(benchmark.array("welfare_pct")).max() < 1e-8
    assert (
        "CO2, from sector averages; the shares of each skill in UnSkLab" in benchmark.model.source
    )
    assert model.solve({"year": "table"})["welfare_pct.DEU"] > 0
    mapping |= {"c_TransComm": "BUS", "c_OthService": "STP"}
    with pytest.raises(walras.InputError, match="c_TransComm carries freight"):
        walras.load("sea-route", folder, mapping=mapping)


@pytest.mark.slow
def test_the_sea_routes_explorer_merges_a_databases_regions(release, monkeypatch):
    monkeypatch.setattr(explorer, "_MOST_REGIONS", 5)
    small = explorer._aggregated(walras.load("sea-route", release), find("sea-route").load)
    assert small.variant(small.outline).sets["r"].labels == ("CHN", "DEU", "Rest")


@pytest.mark.slow
def test_sand_has_the_databases_totals(release):
    h, model = Headers(release), walras.load("sand", release)
    benchmark = model.solve({"bans": "kept", "tax": 0})
    x, (regions, sectors) = benchmark.array, (benchmark.model.sets[k].labels for k in "rj")
    assert regions == ("SGP", "KHM", "MMR", "MYS", "PHL", "VNM", "CHN", "EUR", "ROW")
    assert len(sectors) == 16 and np.abs(x("welfare_pct")).max() < 1e-8
    china, gas = regions.index("CHN"), sectors.index("NGAS")
    same(gdp(x)[china], h.gdp[0])
    same(x("duties")[-3:], [h.tariffs[0], h.tariffs[[1, 6, 10]].sum(), h.tariffs[[9, 11]].sum()])
    costs = h.of("EVFP", "gas gdt")[:, 0]
    same(x("labour_share")[china, gas], costs[3:].sum() / costs.sum())
    # Table A5's flows may exceed a made-up country's mining, which adds a little to the world.
    assert x("freight").sum() == pytest.approx(h["VST"].sum(), rel=1e-3)
    assert gdp(x).sum() == pytest.approx(h.gdp.sum(), rel=1e-3)
    assert "xse" in benchmark.model.source and "Gas is assumed" not in benchmark.model.source
    assert model.solve({"tax": 10})["extraction_pct"] < 0


@pytest.mark.slow
def test_leakage_has_the_databases_shares(release, tmp_path):
    h, model = Headers(release), walras.load("leakage", release, country="nor")
    benchmark = model.solve({"cut": 0})
    x, nor = benchmark.array, h.regions.index("nor")
    assert "NOR and its bloc (DEU, ISL)" in benchmark.model.source
    assert "the fuel cost; the resource share; labour's share in fuel. St" in benchmark.model.source
    assert np.abs(x("utility_pct")).max() < 1e-8
    z, dug = (h.of("EVFP", each)[:, nor] for each in ("ely gdt otp wtp atp", "coa oil gas"))
    same(x("labour_share")[2, 0], z[3:].sum() / z.sum())
    same(x("resource_share")[0], dug[1] / h.of("MAKS", "coa oil gas")[:, nor].sum())
    assert 250 < x("fuel_cost").min() < x("fuel_cost").max() < 275  # 250 $/t, and its tax.
    solution = model.solve({"oba": 1})
    (saved := tmp_path / "economy.toml").write_text(model.data_file(solution))
    again = walras.load("leakage", saved).solve({"oba": 1})
    assert again["sigma_origin"] == solution["sigma_origin"] != 16
    assert again["leakage_pct"] == pytest.approx(solution["leakage_pct"])


@pytest.mark.slow
def test_leakage_on_real_data_under_a_users_names(shared):
    folder = shared / "reference" / "gtap" / "gtap9_9x10"
    model = walras.load("leakage", folder, country="oceania", bloc="EU_28", mapping=IN_XYZ)
    solution, h = model.solve(), Headers(folder)
    y = [n for n, good in enumerate(h.goods) if IN_XYZ[good] == "y"]
    same(1000 * solution["flows.y.Oceania.BLOC"], h["VFOB"][y, 0, 6].sum())
    assert 0 < solution["leakage_pct"] < 100
    assert "CO2, from sector averages; the fuel cost" in solution.model.source


@pytest.mark.parametrize("name", ["gtap8_nus333", "gtap9_9x10"])
@pytest.mark.parametrize(
    ("study", "words"),
    [
        ("sand", ["lacks: SGP, KHM, MMR (or xse), MYS, PHL, VNM.", "COAL (coa)", "CONS (cns)"]),
        ("sea-route", ["East Asia (CHN", "northern Europe (", "STP (otp, wtp, whs); ATP (atp)"]),
        ("leakage", ["lacks: NOR, any partner in the EEA", "z (ely, gdt, otp, wtp, atp)"]),
    ],
)
def test_a_coarse_database_is_told_all_that_it_lacks(shared, command, name, study, words):
    told = command("solve", study, "--data", shared / "reference" / "gtap" / name, status=2)
    assert all(each in told for each in [*words, "--mapping", "aggregate GTAP's data again"])


def test_only_what_is_lacking_is_named(tmp_path):
    folder = write_release(tmp_path, "sgp mmr mys phl vnm", SECTORS_65)
    with pytest.raises(walras.InputError, match=r"lacks: KHM\. It has") as refusal:
        walras.load("sand", folder)
    assert "Sectors" not in str(refusal.value) and "Goods" not in str(refusal.value)
    mapping = {x: "oil" if x == "coa" else x for x in SECTORS_65.split()}
    with pytest.raises(walras.InputError, match=r"GTAP's codes: COAL \(coa\)\.\n"):
        walras.load("sand", folder, mapping=mapping)


def test_a_zip_is_a_world_table(release, tmp_path):
    archive = shutil.make_archive(tmp_path / "data", "zip", release)
    with warnings.catch_warnings(action="error"):
        table = walras.read_world(archive)
    assert table.regions[:2] == ("CHN", "DEU") and table.sectors[0] == "pdr"
    same(table.co2.sum(axis=1), Headers(release).total("MDF", "MMF", "MDP", "MMP"))


def test_co2_in_the_older_layout_and_of_another_aggregation(release, tmp_path):
    data, path = as_stored(release), tmp_path / "co2.har"
    data.write(tmp_path)
    users, regions = (*data.activities, "CGDS"), Dimension("REG", data.regions[::-1])
    sets = Dimension("FUEL", ("COA",)), Dimension("PROD_COMM", users), regions
    burnt = np.ones((1, len(users), 1)) * np.arange(len(data.regions))
    write_headers(path, {"MIF": Header("RE", burnt, sets)})
    same(walras.read_world(tmp_path).co2.sum(axis=1), burnt.sum(axis=(0, 1))[::-1])
    path.unlink()
    fewer = (*sets[:2], regions._replace(labels=data.regions[:2]))
    write_headers(path, {"MIF": Header("RE", burnt[..., :2], fewer)})
    with pytest.raises(walras.InputError, match=r"MIF of .* runs over chn, deu, where the data"):
        walras.read_world(tmp_path)


def test_a_factor_of_no_known_kind_needs_a_mapping(release, tmp_path):
    data = as_stored(release)
    factors = {"water" if k == "Land" else k: v for k, v in data.factors.items()}
    replace(data, factors=factors).write(tmp_path)
    with pytest.raises(walras.InputError, match="what kind of factor water is"):
        walras.load("country", tmp_path, country="deu")
    mapping = {x: {"water": "land", "clerks": "office"}.get(x, x) for x in factors}
    model = walras.load("country", tmp_path, country="deu", mapping=mapping)
    assert model.variant().parameters["is_labour"].benchmark.tolist() == [0, 0, 0, 1, 1, 1, 1, 1]
