import zipfile

import numpy as np
import openpyxl
import pytest

import walras
from walras import InputError
from walras.numerics.data.formats.files import LARGEST_UNPACKED

NAMES = ["Café", "LAB", "HOH"]
FLOWS = np.array([[0, 0, 1234.5], [1234.5, 0, 0], [0, 1234.5, -2]])
PLAIN = ",Café,LAB,HOH\nCafé,0,0,1234.5\nLAB,1234.5,0,0\nHOH,0,1234.5,-2\n"


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8", **options):
        (tmp_path / "sam.csv").write_bytes(text.encode(encoding))
        return walras.read_sam(tmp_path / "sam.csv", **options)

    return from_text


def assert_is_the_sample(sam):
    assert sam.table().loc[NAMES, NAMES].to_numpy() == pytest.approx(FLOWS)
    assert dict(zip(sam.accounts, sam.roles, strict=True))["Café"] == "sector"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    assert_is_the_sample(read(PLAIN.replace("\n", "\r\n"), encoding))


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace(",", "\t"),
        PLAIN.replace("é", "e\u0301", 1),
        "sep=|\n" + PLAIN.replace(",", "|"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", ";").replace("1234.5", "1.234,5"),
        PLAIN.replace("1234.5", '"1,234.50"').replace("-2", "(2)").replace(",0", ",-"),
        PLAIN.replace("1234.5", "1\xa0234.5").replace("-", "−").replace(",0", ","),
        "A title\n\n" + PLAIN.replace(",LAB,HOH", ", lab , hoh") + "\nSource: nobody\n",
        "HOH,Café,LAB,name\n1234.5,0,0,Café\n0,1234.5,0,LAB\n-2,0,1234.5,HOH\n",
        "Words,Code,Café,LAB,HOH,Total\nDrink,Café,,,1234.5,1234.5\nWork,LAB,1234.5,,,1234.5\n"
        "Home,HOH,,1234.5,-2,1232.5\nSum,total,1234.5,1234.5,1232.5,\n",
        ",Café,LAB,HOH,Yhteensä\nCafé,,,1234.5,1234.5\nLAB,1234.5,,,1234.5\n"
        "HOH,,1234.5,-2,1232.5\nYhteensä,1234.5,1234.5,1232.5,\n",
        "Value,From,To\n1234.5,HOH,Café\n1234.5,Café,LAB\n1234.5,LAB,hoh\n-2,HOH,HOH\n",
    ],
)
def test_layouts_and_spellings(read, text):
    assert_is_the_sample(read(text))


def test_an_ambiguous_mark_is_asked_about(read):
    text = PLAIN.replace(",", ";").replace("1234.5", "1.234")
    with pytest.raises(InputError, match=r"cell D2.*'1\.234'.*--decimal"):
        read(text)
    assert read(text, decimal=",")["LAB", "Café"] == 1234


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAIN.replace("LAB,1234.5", "LAB,n/a"), r"cell B3 \(row 'LAB', column 'Café'\) is 'n/a'"),
        (PLAIN.replace("-2", "inf"), "cell D4"),
        (PLAIN + "LAB,1,2,3\n", "cell A5: the account 'LAB' has a second row"),
        (PLAIN + "GOV,1,2,3\n", "'GOV' has a row but no column"),
        (PLAIN.replace("HOH,0,1234.5,-2\n", ""), "cell D1: the account 'HOH' has a column but no"),
        ("row,column,value\na,b,1\nb,a,1\na,b,2\n", "also on line 2"),
        ("a,b,1\nb,a,1\n", "holds no matrix"),
        ("", "is empty"),
        (",".join(map(str, range(3000))), "over the limit"),
    ],
)
def test_bad_tables_are_named(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.active.append(["A cover"])
    for name, corner in sheets.items():
        sheet = book.create_sheet(name)
        for row in [[None, *NAMES], *([n, *r] for n, r in zip(NAMES, FLOWS, strict=True))]:
            sheet.append(row)
        sheet["D4"] = corner
    book.save(path)
    return path


def test_workbooks(tmp_path):
    assert_is_the_sample(walras.read_sam(workbook(tmp_path / "a.xlsx", data="-2")))
    two = workbook(tmp_path / "b.xlsx", first=-2, second="=1+1")
    with pytest.raises(InputError, match="Choose one with --sheet"):
        walras.read_sam(two)
    with pytest.raises(InputError, match="formulas are calculated"):
        walras.read_sam(two, sheet="second")
    assert_is_the_sample(walras.read_sam(two, sheet="first"))


def test_a_workbook_that_unpacks_too_far_or_is_cut_short_is_refused(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as big,
        big.open("sheet.xml", "w") as part,
    ):
        for _ in range(LARGEST_UNPACKED // 10**6 + 1):
            part.write(bytes(10**6))
    with pytest.raises(InputError, match="unpacks to"):
        walras.read_sam(tmp_path / "big.xlsx")
    (tmp_path / "cut.xlsx").write_bytes((tmp_path / "big.xlsx").read_bytes()[:500])
    with pytest.raises(InputError, match="no readable"):
        walras.read_sam(tmp_path / "cut.xlsx")


def test_an_input_output_table_in_plain_words(read):
    table = (
        ",farm,mill,Households,Investment,Exports,Imports\nfarm,1,4,3,0,3,1\nmill,2,1,8,2,1,4\n"
        "Wages,4,3\nOperating surplus,3,2\nOutput,10,10\n"
    )
    sam = read(table)
    assert sam.is_balanced and sam.totals()["Factor income"] == 12
    assert not read(table.replace("farm,1,4", "farm,1,5")).is_balanced
    with pytest.warns(UserWarning, match="'Gifts' as investment"):
        assert read(table.replace("Investment", "Gifts")).flows == pytest.approx(sam.flows)


@pytest.mark.parametrize("method", ["entropy", "gras"])
def test_balancing_keeps_signs_and_zeros_and_meets_totals(method):
    sam = walras.read_sam("NOR")
    noisy = sam.noted("", flows=sam.flows * np.random.default_rng(0).lognormal(0, 0.02, (59, 59)))
    wanted = sam.flows[0].sum()
    balanced = noisy.balanced(method, {"A01": wanted})
    assert balanced.is_balanced and (np.sign(balanced.flows) == np.sign(sam.flows)).all()
    assert balanced.flows[0].sum() == pytest.approx(wanted)
    assert balanced.changes(noisy) and "Balanced by" in balanced.source


@pytest.mark.filterwarnings("ignore::walras.common.errors.WalrasWarning")
def test_gras_is_the_classic_scaling(read):
    sam = read(",a,b,c\na,1,5,3\nb,4,2,-1\nc,3,1,6\n")
    cells, totals = sam.flows.copy(), (sam.flows.sum(0) + sam.flows.sum(1)) / 2
    for _ in range(400):
        plus, minus = np.maximum(cells, 0), np.maximum(-cells, 0)
        p, n = plus.sum(1), minus.sum(1)
        factor = ((totals + np.sqrt(totals**2 + 4 * p * n)) / (2 * p))[:, None]
        cells = (plus * factor - minus / factor).T
    assert sam.balanced("gras").flows == pytest.approx(cells)


def test_a_table_that_cannot_balance_says_so(read):
    with pytest.raises(InputError, match="No balanced table"):
        read(",a,b,c\na,0,5,0\nb,4,0,0\nc,3,0,0\n").balanced()


def test_splitting_and_summing_undo_each_other():
    sam = walras.read_sam("KHM")
    halves = sam.split("A01", {"rice": 0.3, "other": 0.7})
    assert halves.is_balanced
    assert halves.aggregate({"rice": "A01", "other": "A01"}).flows == pytest.approx(sam.flows)
    with pytest.raises(InputError, match="mixes the roles"):
        sam.aggregate({"labour": "x", "A01": "x"})


def test_the_command_writes_roles_to_fill_in_and_overwrites_nothing(command, tmp_path):
    # In a ring of three with no telling name, any account might be the producer.
    text = PLAIN.replace("HOH", "Smiths").replace("LAB", "toil").replace("-2", "0")
    (tmp_path / "mine.csv").write_text(text, "utf-8")
    assert command("sam", "mine.csv", "--json")["roles"]["Smiths"] == "unknown"
    assert "walras sam" in command("solve", "country", "--data", "mine.csv", status=2)
    roles = tmp_path / "mine.roles.toml"
    assert 'household = ["Smiths"]' in roles.read_text("utf-8").rpartition("# 'Smiths'")[2]
    filled = roles.read_text("utf-8").replace("household = []", 'household = ["smi*"]')
    roles.write_text(filled, "utf-8")
    assert "GDP by income" in command("sam", "mine.csv", "--out", "copy.xlsx")
    for data in ("mine.csv", "copy.xlsx"):
        result = command("solve", "country", "--data", data, "--set", "productivity=1.1", "--json")
        assert result["gdp_pct"] == pytest.approx(10)
    assert "Cannot write" in command("sam", "mine.csv", "--balance", "--out", "mine.csv", status=2)
    assert (tmp_path / "mine.csv").read_text("utf-8") == text


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("name", ["=1+1", "'=1+1", "@home", "-x", "'tis"])
def test_a_name_like_a_formula_is_written_inert_and_read_back(command, tmp_path, name, ending):
    book = openpyxl.Workbook()
    for row in [[None, name, "LAB", "HOH"], [name, 0, 0, 5], ["LAB", 5, 0, 0], ["HOH", 0, 5, 0]]:
        book.active.append(row)
    book.active["B1"].data_type = book.active["A2"].data_type = "s"
    book.save(tmp_path / "mine.xlsx")
    command("sam", "mine.xlsx", "--out", f"copy.{ending}")
    assert walras.read_sam(tmp_path / f"copy.{ending}").accounts == (name, "LAB", "HOH")
    if ending == "csv":
        assert (tmp_path / "copy.csv").read_text("utf-8").startswith("account,'")


@pytest.mark.slow
@pytest.mark.parametrize("kept", [0, 9])
def test_columns_under_other_headings_are_paired_by_their_sums(opened, split, kept):
    heads = [*split.columns[:kept], *(f"({n})" for n in range(kept, len(split)))]
    table = split.set_axis(heads, axis=1)
    sam, told = opened(table.assign(Total=split.sum(axis=1)))
    assert sam.totals()["GDP by income"] == 200 and f"'({kept})' as '{split.columns[kept]}'" in told
    with pytest.raises(InputError):
        opened(table.iloc[:, [*range(11), 12, 11]])
