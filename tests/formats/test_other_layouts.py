"""Tables as R, MARIO, Eurostat and courses lay them out, and files that only look like tables."""

import json

import numpy as np
import pytest

import walras
from tests.made_up_files import LINES, ROWS, csv, is_the_economy, zipped
from walras import InputError, read_world

ZEROS = [[cell or 0 for cell in row] for row in ROWS[1:]]
QUOTED = [[f'"{x}"' for x in ROWS[0][1:]], *([f'"{name}"', *cells] for name, *cells in ZEROS)]
BY_BLANKS = "\n".join(" ".join(map(str, row)) for row in QUOTED)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (BY_BLANKS, ""),
        (csv([ROWS[0][1:], *ROWS[1:]], mark="\t"), ""),
        (csv([["A title"], *(row[1:] for row in ROWS)]), "taken in the order of its columns"),
        (csv([["wiersz", "kolumna", "suma"], *LINES]), "'kolumna' are taken to pay"),
        (csv([["", "Var1", "Var2", "Freq"], *([n, *x] for n, x in enumerate(LINES))]), "'Var2'"),
    ],
)
def test_a_matrix_as_r_writes_it(read, content, words):
    assert is_the_economy(sam := read(content))
    assert words in read.told + sam.source


SHARES = "Table {}(i,j)\n     x    y\nx   .1   .6\ny   .2   .3 ;\n"
SIGNED = (
    "Table m(r,c)\n      X     Y    HH\nX    60         -{}\nY          40   -40\n"
    "L   -60   -40   100 ;"
)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BY_BLANKS.replace(" 0 ", " ", 1), "holds no matrix"),
        (BY_BLANKS + f"\n{BY_BLANKS.splitlines()[1]}" * 40 + "\nx 1", "line 48, does not have 7"),
        (SHARES.format("io") + SHARES.format("imat"), "'io', 'imat' are shares"),
        (SHARES.format("io") + "$gdxin kenya.gdx\n", r"loads data from kenya\.gdx"),
        (SIGNED.format(60), r"signed flows, as for MPSGE.* buy its inputs\.$"),
        (",S,HH,INV\nPA,90,-70,-20\nPL,-90,90,\n", "columns HH, INV do not add up to 0"),
        ("$onText\n$model:M\n$prod:X\n  o:PX q:9\n$offText\n", "program .* its MPSGE blocks"),
    ],
)
def test_what_is_no_matrix_is_named(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_a_matrix_is_found_beside_a_larger_table_of_shares(read):
    flows = "Table t(i,j)\n     x   lab  hh\nx             9\nlab  9\nhh       9 ;\n"
    shares = "Table io(i,j)\n    a  b  c  d\n" + "".join(f"{x}  .1 .2 .3 .0\n" for x in "abcd")
    assert read(f"{shares};\n{flows}")["lab", "x"] == 9


def test_a_program_is_not_taken_for_a_faulty_table(tmp_path):
    (path := tmp_path / "model.jl").write_text('U = ["a", "b"]\n("a", "b", 1),\n("a", "a", 2)\n')
    with pytest.raises(InputError, match="a program in Julia"):
        walras.read_sam(path)


NODES = [(region, sector) for region in ("North", "South") for sector in ("farm", "mill", "shop")]
USES = [(region, use) for region in ("North", "South") for use in ("Consumers", "Investment")]
FLOWS = np.random.default_rng(3).integers(10, 99, (6, 10)) * ([1] * 6 + [9] * 4)
OUTPUT = FLOWS.sum(axis=1)
ADDED = OUTPUT - FLOWS[:, :6].sum(axis=0)


def on_two_lines(columns=NODES + USES, cells=FLOWS):
    rows = [[*node, *row] for node, row in zip(NODES, cells.tolist(), strict=True)]
    return [*(["", "", *labels] for labels in zip(*columns, strict=True)), *rows]


def on_one_line(mark, uses=USES):
    rows = [[mark.join(node), *row] for node, row in zip(NODES, FLOWS.tolist(), strict=True)]
    return [["", *map(mark.join, NODES + uses)], *rows, ["Wages and rents", *ADDED, *[""] * 4]]


def merged():
    """With a title, totals, and each region's name only once for a run."""
    rows = on_two_lines([*NODES, *USES, ("", "Output")], np.column_stack([FLOWS, OUTPUT]))
    rows[0] = [x * (x != before) for before, x in zip(["", *rows[0]], rows[0], strict=False)]
    for row in rows[3:5] + rows[6:]:
        row[0] = ""
    return [["A title"], [], *rows, ["", "Added", *ADDED], ["", "Output", *OUTPUT]]


def z_and_y(rows=6):
    flows, final = on_two_lines(NODES, FLOWS[:, :6]), on_two_lines(USES, FLOWS[:, 6:])
    return zipped({"flows/Z.csv": csv(flows), "flows/Y.csv": csv(final[: rows + 2])})


WORLDS = {
    "two lines": lambda: csv(on_two_lines()),
    "sectors first": lambda: csv(
        [[b, a, *x] for a, b, *x in [*on_two_lines()[1::-1], *on_two_lines()[2:]]]
    ),
    "merged cells": lambda: csv(merged()),
    "dots": lambda: csv(on_one_line(".")),
    "some of the OECD's words": lambda: csv(
        on_one_line("_", [(a, b.replace("Investment", "GFCF")) for a, b in USES])
    ),
    "FIGARO's": lambda: csv(
        on_one_line("_", [(a, b) for a in ("North", "South") for b in ("P3_S14", "P51G")])
    ),
    "MARIO's": z_and_y,
}


@pytest.mark.parametrize("name", WORLDS)
def test_a_world_table_in_any_words(read, name):
    table = read(WORLDS[name](), read_world)
    assert (table.regions, table.sectors) == (("North", "South"), ("farm", "mill", "shop"))
    assert np.allclose(table.value_added.ravel(), ADDED) and not read.told
    assert table.trade[0, 1, 0] == FLOWS[0, [3, 4, 5, 8, 9]].sum()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (csv(on_two_lines()[:-1]), "column 'South shop' has no row"),
        (csv(on_two_lines()).replace(b"\nNorth,mill", b"\nNorth,mil"), "row 'North mil' has no"),
        (csv(on_two_lines([*NODES, *USES[:2], ("Exports", ""), ("", "Rest")])), "Every buyer"),
        (csv(on_two_lines(NODES, FLOWS[:, :6])), "has no final uses"),
        (csv(on_two_lines()) + b"a,\n" * 20_000, "over the limit of 20,000 rows"),
        (z_and_y(rows=5), "Z and Y differ in the row 'South shop'"),
    ],
    ids=range(6),
)
def test_a_world_table_with_a_part_astray_is_refused(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content, read_world)


def test_a_world_table_is_not_one_countrys_in_silence(read):
    with pytest.raises(InputError, match=r"several regions \(North, South\)"):
        read(csv(on_two_lines()))
    rows = on_one_line("_", [(a, b) for a in ("North", "South") for b in ("HFCE", "GFCF")])
    read(csv([*rows[:-1], ["VA", *ADDED]]))
    assert "Here they are one economy" in read.told


def test_older_exiobase_calls_households_emissions_f_hh(read):
    def listing(**sides):
        files = {
            x: {"name": f"{x}.txt", "nr_index_col": n, "nr_header": 2} for x, n in sides.items()
        }
        return {"files": files}

    def emitted(columns):
        return [*([x[1], *x[2:]] for x in on_two_lines(columns)[:2]), ["CO2", *[1] * len(columns)]]

    extension = listing(F=1, F_hh=1)
    extension["files"]["unit"] = {"name": "unit.txt", "nr_index_col": 1, "nr_header": 1}
    files = {
        "file_parameters.json": json.dumps(listing(Z=2, Y=2)),
        "Z.txt": csv(on_two_lines(NODES, FLOWS[:, :6]), mark="\t"),
        "Y.txt": csv(on_two_lines(USES, FLOWS[:, 6:]), mark="\t"),
        "air/file_parameters.json": json.dumps(extension),
        "air/F.txt": csv(emitted(NODES), mark="\t"),
        "air/F_hh.txt": csv(emitted(USES), mark="\t"),
        "air/unit.txt": "\tunit\nCO2\tMt\n",
    }
    assert read(zipped(files), read_world).co2.sum() == pytest.approx(len(NODES + USES))


def test_stated_totals_and_value_added_are_checked(read):
    rows = merged()
    rows[4][-1] += 100
    rows[-2][2] += 500
    assert np.allclose(read(csv(rows), read_world).value_added.ravel(), ADDED)
    assert "row 'North farm' sums to" in read.told and "do not add up to that" in read.told
