import bz2
import gzip
import io
import lzma
import struct
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import walras
from tests import made_up_files as made
from tests.made_up_files import GAMS, LINES, ROWS, TABLE, csv, is_the_economy, zipped
from walras import InputError
from walras.numerics.data.formats import gdx

# GAMS's own library wrote it, compressed. SAM is the economy, PARTS is the same with labels of two
# parts, and YEARS has it for 2020 and doubled for 2021.
GDX = Path(__file__).with_name("economy.gdx")
BOOKS = [made.xlsx, made.xls, made.xlsb, made.ods]


def listed(head, line, end):
    return head + "".join(line.format(*each) for each in LINES) + end


FILES = {
    **{each.__name__: each for each in BOOKS},
    "gzip": lambda: gzip.compress(csv()),
    "bzip2": lambda: bz2.compress(csv()),
    "xz": lambda: lzma.compress(made.ods()),
    "zip": lambda: zipped({"a/sam.xlsx": made.xlsx(), "README.txt": "Hi", "__MACOSX/._sam": "\0"}),
    "gams": lambda: GAMS,
    "gams with Greek comments": lambda: GAMS.replace("A comment", "Σχόλιο").encode("cp1253"),
    "gams with commas": lambda: b"table sam(i,j)\n$onDelim\n" + csv() + b"$offDelim\n;",
    "gams with tabs": lambda: b"Table sam\n" + csv(mark="\t") + b";",
    "gams list": lambda: listed("Parameter SAM(*,*) 'a/b' /\n", "'{}'.'{}' {},\n", "/;"),
    "gams list on a line": lambda: listed("parameter\n s(u,u)\n/ ", "{} . {} = {}, ", "/"),
    "gams list with commas": lambda: listed("Parameter s(u,u) /\n$onDelim\n", "{},{},{}\n", "/"),
    "gams second list": lambda: listed("Set u; Parameters a(u) /x 1/\n s(u,u) /", "{}.{} {},", "/"),
    "gams bare list": lambda: listed("* To include\n", "{}.{}  {}\n", ""),
    "gams bare table": lambda: TABLE.to_string(),
    "gams with no semicolon": lambda: f"Table s(u,v)\n{TABLE.to_string()}\nPositive Variable x;",
    "gams with other comments": lambda: (
        "$inlineCom { }\n$eolCom #\n{ Old:\nTable s(u,v)\n a\n}\n  $$onText\nTable s(u,v)\n a\n"
        f"  $$offText\nTable s(u,v) '{{'\n{TABLE.to_string()} {{ 1 }} # 2 {{\n;"
    ),
    "gams csv": lambda: listed('"u","v","Val"\n', '"{}","{}",{}\n', ""),
    "equilibria": made.of_equilibria,
    "titled like gams": lambda: b"Table A1 (million, USD)\n" + csv(),
    "far down": lambda: b",,\n" * 70 + csv([[""] * 9 + row for row in ROWS]),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_is_known_by_its_content(read, name):
    assert is_the_economy(read(FILES[name]()))
    assert not read.told


@pytest.mark.parametrize("book", BOOKS[1:])
def test_calamine_finds_the_same_cells_in_these_files(book):
    from python_calamine import load_workbook

    sheet = load_workbook(io.BytesIO(book())).get_sheet_by_name("Flows")
    assert sheet.to_python(skip_empty_area=False) == ROWS


@pytest.mark.parametrize("book", BOOKS)
def test_a_cell_with_an_error_is_not_a_zero(read, book):
    with pytest.raises(InputError, match=r"cell B7 \(row 'row', column 'farm'\) is '#REF!'"):
        read(book([*ROWS[:-1], ["row", made.ERROR, *ROWS[-1][2:]]]))


@pytest.mark.parametrize("book", BOOKS[1:])
def test_a_date_is_not_a_flow(read, book):
    with pytest.raises(InputError, match=r"cell B7 .* is '2020-05-01"):
        read(book([*ROWS[:-1], ["row", made.DATE, *ROWS[-1][2:]]]))


def test_a_drawing_over_a_cell_is_not_its_text(read):
    parts = made.ods_parts()
    box = '<rect xmlns="urn:x:drawing:1.0"><text:p>7</text:p></rect>'
    filled = f"<table:table-cell>{box}</table:table-cell>"
    parts["content.xml"] = parts["content.xml"].replace("<table:table-cell/>", filled)
    assert is_the_economy(read(zipped(parts)))


@pytest.mark.slow
def test_gdx(read):
    assert is_the_economy(read(GDX.read_bytes()))
    assert "parameter 'SAM' is read, and not 'PARTS', 'YEARS'" in read.told
    assert read(GDX.read_bytes(), sheet="PARTS")["F.labour", "J.farm"] == 2400
    assert read(GDX.read_bytes(), sheet="YEARS", select="2021")["labour", "farm"] == 4800
    with pytest.raises(InputError, match=r"no readable \.gdx file"):
        read(GDX.read_bytes()[:300])


def test_gdx_names_its_extra(read, monkeypatch):
    monkeypatch.setattr(gdx, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r"is a GDX file.*\[gdx\]"):
        read(GDX.read_bytes())


@pytest.mark.slow
def test_peps_three_files_hold_one_matrix(shared, read):
    found = [read(x.read_bytes()).flows for x in sorted(shared.glob("data/sam/pep_1_1/SAM*"))]
    # The GDX file has no trace of an account that is empty.
    gdx, xls, xlsx = (each[np.ix_(*[each.any(axis=1)] * 2)] for each in found)
    assert np.array_equal(gdx, xlsx) and np.array_equal(xls, xlsx)


def test_a_matrix_in_a_header_array_file(tmp_path):
    flows = (TABLE + (TABLE > 0) * 0.1).rename_axis(index="ACC", columns="ACC")
    both = pd.concat({"KEN": flows, "UGA": 2 * flows}, names=["REG"])
    walras.write_har(path := tmp_path / "a.har", {"ACC": list(TABLE), "FLOW": flows})
    assert walras.read_sam(path)["mill", "farm"] == 310.6
    walras.write_har(path := tmp_path / "b.har", {"ASAM": both})
    with pytest.raises(InputError, match=r'REG \(KEN, UGA\).*select="KEN"'):
        walras.read_sam(path)
    assert walras.read_sam(path, select="uga")["mill", "farm"] == 621.2
    walras.write_har(path := tmp_path / "c.har", {"VDFB": both})
    with pytest.raises(InputError, match="is a GTAP database"):
        walras.read_sam(path)


def test_a_gams_table_with_labels_of_two_parts(read):
    text = (
        "TABLE T(a,i,b,j)\n       J.x  F.l  A.h\nJ .x             .5\nF .l    .5\nA .h        .5\n"
    )
    assert read(text)["F.l", "J.x"] == 0.5


def test_an_account_whose_cells_cancel_needs_no_row_in_gams(read):
    sam = read(listed("Parameter S(i,j) /", "{}.{} {}\n", "farm.stocks 5, mill.stocks -5 /"))
    assert sam["mill", "stocks"] == -5


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("hhd                           3100", "hhd  3100", "line 13, has '3100' under no heading"),
        ("      eps", "       NA", "line 10, has 'NA', which is not a number"),
        ("  row   ", "  farm  ", r"line 14, gives farm\.farm a second time"),
        ("* A comment", "$include sam.inc", r"line 8, takes its numbers from sam\.inc"),
        ("  row   ", "  a1*a3 ", "for a label"),
    ],
)
def test_a_flaw_in_gams_is_named_by_its_line(read, old, new, words):
    with pytest.raises(InputError, match=words):
        read(GAMS.replace(old, new))


def test_gams_is_not_run(read):
    assert is_the_economy(read(GAMS + "SAM(u,v) = SAM(u,v) / 1000;"))
    assert "Line 21 changes it, and is not run" in read.told


def test_a_change_within_a_loop_is_told(read):
    read(GAMS + "if(sum(u, SAM(u,u)) = 0, x = 1);\nloop(u, SAM(u,v) = 0);")
    assert "Line 22 changes it" in read.told


def test_only_the_table_that_is_read_must_be_there_once(read):
    other = "Table e(i,j)\n  x\na 1;\n"
    assert is_the_economy(read(GAMS + 2 * other))
    with pytest.raises(InputError, match="'e' is there twice, on lines 21 and 24"):
        read(GAMS + 2 * other, sheet="e")


def test_targets_beyond_the_totals_are_no_account(read):
    table = TABLE.assign(total=TABLE.sum(axis=1), aim=2 * TABLE.sum(axis=1))
    table.loc["total"], table.loc["aim"] = TABLE.sum(), 2 * TABLE.sum()
    assert is_the_economy(read(table.to_csv()))
    assert "'aim'" in read.told


def test_gams_may_set_its_tabs(read):
    assert read("$tabIn 4\nTable s(u,v)\n    a   b\na\t\t5\nb\t5\n;")["a", "b"] == 5


def test_one_of_several_files_in_an_archive(read, tmp_path):
    assert is_the_economy(read(zipped({"people.csv": "a,1\nb,2", "sam.csv": csv(), "x": "%PDF-"})))
    assert "sam.csv is read, and not people.csv" in read.told
    with pytest.raises(InputError, match=r"holds 2019\.csv, 2020\.ods\. Name one, as in .*/2019"):
        read(zipped({"2019.csv": csv(), "2020.ods": made.ods()}))
    assert is_the_economy(walras.read_sam(tmp_path / "data" / "2020.ods"))


def renamed(old, new):
    return made.xls().replace(
        *(x.encode("utf-16-le").ljust(64, b"\0") + bytes([2 * len(x) + 2]) for x in (old, new))
    )


NOT_READ = {
    "a PDF": lambda: b"%PDF-1.7\n",
    "a web page": lambda: b"\n<!DOCTYPE html><html>",
    "a spreadsheet in XML": lambda: '<?xml?>\n<Workbook xmlns="urn:x:office:spreadsheet">',
    "a JSON": lambda: '{"a": 1}',
    "a picture": lambda: b"\x89PNG\r\n",
    "Git LFS": lambda: "version https://git-lfs.github.com/spec/v1",
    "a RAR archive": lambda: b"Rar!\x1a\x07",
    "pickle": lambda: b"\x80\x04\x95",
    "a Word document": lambda: zipped({"word/document.xml": ""}),
    "is a Word": lambda: renamed("Workbook", "WordDocument"),
    "workbook that is encrypted": lambda: renamed("Workbook", "EncryptedPackage"),
    "encrypted with a": lambda: zipped(
        made.ods_parts() | {"META-INF/manifest.xml": "encryption-data"}
    ),
    r"data/a\.csv is a web page": lambda: zipped({"a.csv": "<html>"}),
    "a method that is not read": lambda: zipped({"a.csv": csv()}, zipfile.ZIP_BZIP2),
    "an archive within archives": lambda: zipped(
        {"a": zipped({"b": zipped({"c": zipped({"d": zipped({"e": csv()})})})})}
    ),
    "cut short": lambda: gzip.compress(csv())[:-20],
    "neither text nor": lambda: bytes(range(256)),
}


@pytest.mark.parametrize("words", NOT_READ)
def test_what_cannot_be_read_is_named(read, words):
    with pytest.raises(InputError, match=words):
        read(NOT_READ[words]())


def with_a_false_size():
    content = bytearray(zipped({"xl/workbook.xml": bytes(30_000_000)}))
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, 1000)
    return content


def with_a_ring():
    """The workbook is said to be short, and its first short sector to be followed by itself."""
    content = bytearray(made.xls())
    root, (spare,) = (
        content.index("Root".encode("utf-16-le")),
        struct.unpack_from("<i", content, 76),
    )
    struct.pack_into("<2i", content, root + 116, 0, 4096)
    struct.pack_into("<2i", content, root + 128 + 116, 0, 100)
    struct.pack_into("<2i", content, 60, len(content) // 512 - 1, 1)
    struct.pack_into("<i", content, 512 * (spare + 1) + 4 * (len(content) // 512 - 1), -2)
    return content + bytes(512)


RUN = '<table:table-row table:number-rows-repeated="9000"><table:table-cell office:value="1" '
RUN += 'office:value-type="float" table:number-columns-repeated="2000"/></table:table-row>'
FAR = made.record(0, struct.pack("<I", 10**6)) + made.record(5, struct.pack("<2Id", 2000, 0, 1))
BOMBS = {
    "unpacks to over the limit": lambda: gzip.compress(bytes(10**6)) * 1000,
    r"data/a\.csv unpacks to over": lambda: zipped({"a.csv": b"1," * 26_000_000}),
    "damaged": with_a_false_size,
    "form a ring": with_a_ring,
    "18,014,000 cells, over the limit": lambda: made.ods(more=RUN),
    "2,001,002,001 cells, over the limit": lambda: made.xlsb(more=FAR),
    "XML entities": lambda: zipped({"content.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a/>'}),
}


@pytest.mark.slow
@pytest.mark.parametrize("words", BOMBS)
def test_a_small_file_cannot_take_much_memory(read, words):
    content = BOMBS[words]()
    read(made.xls())  # So that imports are not counted.
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=words):
            read(content)
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "count", "reader", "words"),
    [
        ("a,1\n", 12_000_000, walras.read_sam, "12,000,000 rows, over the limit"),
        ("a,1\n", 12_000_000, walras.read_world, "12,000,000 rows, over the limit"),
        ("a,b,1\n", 3_000_000, walras.read_sam, "with no headings"),
        ("1,", 5_000_000, walras.read_sam, "a line of 5,000,000 cells"),
    ],
)
def test_a_huge_text_is_refused_unparsed(read, text, count, reader, words):
    with pytest.raises(InputError, match=words):
        read(text * count, reader)
