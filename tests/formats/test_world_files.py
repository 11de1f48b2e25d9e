import gzip
import itertools

import numpy as np
import pandas as pd
import pytest

import walras
from tests.made_up_files import ods, zipped
from walras import InputError, read_world
from walras.common.errors import WalrasWarning

REGIONS, SECTORS, USES = ["NA", "ZA"], ["01", "02"], ["HFCE", "GGFC", "INV"]
NODES = list(itertools.product(REGIONS, SECTORS))


def icio():
    """In the layout of the 2016 edition, which puts a final use before its region."""
    nodes = list(map("_".join, NODES))
    columns = nodes + [f"{use}_{region}" for use in USES for region in REGIONS]
    return pd.DataFrame(np.random.default_rng(1).integers(300, 1900, (4, 10)), nodes, columns)


OUTPUT = icio().sum(axis=1).tolist()


def has_the_outputs(table):
    labels = list(table.regions), list(table.sectors)
    return labels == (REGIONS, SECTORS) and table.output.ravel().tolist() == OUTPUT


def test_stocks_and_discrepancies_of_the_2016_edition(read, tmp_path):
    import pymrio

    frame = icio().assign(DISC=[500, -200, 0, 0])
    frame["TOTAL"] = frame.sum(axis=1)
    frame.loc["VA+TAXSUB"] = frame["TOTAL"] - frame.sum()
    table = read(frame.to_csv(), read_world)
    assert has_the_outputs(table) and "discrepancies, 300 in all" in read.told
    assert table.invested.sum() == icio().filter(like="INV").to_numpy().sum()
    with pytest.warns(WalrasWarning, match="discrepancies, 300 in all"):
        parsed = read_world(pymrio.parse_oecd(tmp_path / "data"))
    assert has_the_outputs(parsed) and np.array_equal(parsed.invested, table.invested)


def test_a_sector_may_still_be_called_inv(read):
    frame = icio().drop(columns=["INV_NA", "INV_ZA"])
    assert read(frame.to_csv().replace("_02", "_INV"), read_world).sectors == ("01", "INV")


def test_packed_in_a_sheet_or_far_down(read):
    text, frame = icio().to_csv(), icio().reset_index()
    sheet = ods([list(frame), *frame.to_numpy().tolist()])
    for content in (gzip.compress(text.encode()), zipped({"a.csv": text}), sheet, "\n" * 70 + text):
        assert has_the_outputs(read(content, read_world))
    assert (
        read(text.replace("ZA", "Ы").encode("cp866"), read_world, encoding="cp866").regions[1]
        == "Ы"
    )


def test_stated_outputs_settle_the_mark(read):
    assert has_the_outputs(read(icio().assign(OUT=OUTPUT).map("{:,}".format).to_csv(), read_world))


def system():
    import pymrio

    nodes = pd.MultiIndex.from_tuples(NODES, names=["region", "sector"])
    uses = pd.MultiIndex.from_product([USES, REGIONS], names=["category", "region"]).swaplevel()
    values = icio().to_numpy(float)
    made = pymrio.IOSystem(
        Z=pd.DataFrame(values[:, :4], nodes, nodes), Y=pd.DataFrame(values[:, 4:], nodes, uses)
    )
    made.air = pymrio.Extension(
        name="air",
        F=pd.DataFrame([[1, 2, 3, 4]], ["CO2"], nodes),
        unit=pd.DataFrame({"unit": ["Mt"]}, ["CO2"]),
    )
    return made


@pytest.mark.slow
def test_coefficients_stand_in_for_flows(tmp_path):
    made = system()
    made.A, made.Z = made.Z / OUTPUT, None
    made.save_all(tmp_path / "saved")
    for source in (made, tmp_path / "saved"):
        assert read_world(source).output.ravel() == pytest.approx(OUTPUT)
    made.A *= 100
    with pytest.raises(InputError, match="No positive outputs"):
        read_world(made)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["txt", "parquet"])
def test_namibia_and_codes_with_zeros_survive_pymrio(tmp_path, form):
    import pymrio

    system().save_all(folder := tmp_path / "saved", table_format=form)
    pymrio.archive(folder, tmp_path / "saved.zip", path_in_arc="2020/")
    for source in (folder, tmp_path / "saved.zip", pymrio.load_all(folder)):
        table = read_world(source)
        assert has_the_outputs(table) and table.co2.ravel().tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("Z", lambda z: z.set_axis(list("abcd"), axis=1), "column of Z needs two labels"),
        ("Y", lambda y: y.rename(index={"02": "03"}), "Y has the row NA, 03"),
        ("Y", lambda y: y.rename(columns={"ZA": "ZW"}), "Unknown region 'ZW'"),
        ("Z", lambda z: z.map("{} m".format), "Z has a cell that is no number"),
    ],
)
def test_a_flawed_system_is_named(name, change, words):
    setattr(flawed := system(), name, change(getattr(flawed, name)))
    with pytest.raises(InputError, match=words):
        read_world(flawed)


def long(typo="fuel"):
    users = ["fuel", "food", "final"]
    flows = list(itertools.product(REGIONS, users[:2], REGIONS, users))
    values = np.random.default_rng(0).integers(10, 99, len(flows))
    lines = "".join(
        f"{','.join(flow)},{x * (1 + 9 * ('final' in flow))}\n"
        for flow, x in zip(flows, values, strict=True)
    )
    return "origin,product,destination,user,value\n" + lines.replace("fuel", typo, 1)


@pytest.mark.parametrize("typo", ["fuell", "fel", "fuil", "feul"])
def test_a_label_that_appears_once_and_is_one_letter_off(read, typo):
    read(long(typo), read_world)
    assert f"product '{typo}' appears once, and is one letter from 'fuel'" in read.told


def test_other_labels_get_no_such_warning(read):
    for text in (long(), long("FUEL"), long("steel"), long().replace("food", "full")):
        read(text, read_world)
        assert "appears once" not in read.told
    read(icio().to_csv().replace("ZA_02", "ZA_O1").replace("NA_02", "NA_XY"), read_world)
    assert "sector 'O1' appears once" in read.told


def test_too_many_labels_are_refused_before_totals_are_sought(read):
    lines = "".join(f"r{n},p{n},r{n},final,1\n" for n in range(3000))
    with pytest.raises(InputError, match="over the limit"):
        read(long() + lines, walras.read_world)
