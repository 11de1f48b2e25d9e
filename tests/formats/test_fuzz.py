"""Damaged files give a table or an InputError, and nothing else. FUZZ=9 tries 9 times more."""

import contextlib
import gzip
import json
import os
import random
import re

import numpy as np
import pytest

import walras
from tests import made_up_files as made
from tests.formats.test_other_layouts import BY_BLANKS, WORLDS
from tests.made_up_files import LINES, ROWS, TABLE, csv, zipped

ROUNDS = 40 * int(os.environ.get("FUZZ", "1"))
ODD = [
    *b", ; \" ' . - + / * ( $ 1,234 1.234 1e999 nan 99999999999 total row \xd0 \xff\xfe".split(),
    *(b"\n", b"\t", b" ", b"\0", b"\xff\xff\xff\x7f", b"\xff" * 4, bytes(4), b"\x01\0\0\0"),
]


def damaged(content, draw):
    """In place for the most part, so that what follows the damage is still reached."""
    content = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(draw.choice([1, 1, 2, 4])):
        words = [each.span() for each in re.finditer(rb"[\w.]+|.*\n", content)] or [(0, 0)]
        start, odd = draw.randrange(len(content) + 1), draw.choice(ODD)
        word, other = slice(*draw.choice(words)), content[slice(*draw.choice(words))]
        where, new = draw.choice(
            [
                *[(slice(start, start + 1), draw.randbytes(1))] * 2,
                *[(slice(start, start + len(odd)), odd)] * 2,
                (slice(start, start), odd),
                (slice(start, start + draw.choice([1, 30, 9999])), b""),
                (word, odd),
                (word, other),
            ]
        )
        content[where] = new
    return bytes(content)


def within(parts):
    """Damage inside a sound archive, which no checksum stops."""
    return lambda draw: zipped(parts | {(x := draw.choice([*parts])): damaged(parts[x], draw)})


def after(start, content):
    """Damage that spares the bytes by which the format is known."""
    return lambda draw: content[:start] + damaged(content[start:], draw)


def har(folder):
    flows = TABLE.rename_axis(index="ACC", columns="ACC")
    headers = {"ACC": list(TABLE), "SAM": flows, "FEW": flows * (flows > 3000), "N": [[1, 2]]}
    walras.write_har(path := folder / "a.har", headers | {"CUBE": np.eye(4).reshape(2, 2, 4)})
    return path.read_bytes()


WORLD = [(a, "x", b, use, 9 + len(use)) for a in "AB" for b in "AB" for use in ("x", "final")]
SAVED = {
    "file_parameters.json": json.dumps(
        {"files": {x: {"name": f"{x}.txt", "nr_index_col": "2", "nr_header": "2"} for x in "ZY"}}
    ),
    "Z.txt": "region\t\tA\tB\nsector\t\tx\tx\nregion\tsector\t\t\nA\tx\t1\t2\nB\tx\t3\t4\n",
    "Y.txt": "region\t\tA\tB\nuse\t\tfd\tfd\nregion\tsector\t\t\nA\tx\t9\t8\nB\tx\t7\t9\n",
}
YEARS = [["Year", "to", "from", "Value (m)"], *([y, *x] for y in (2010, 2015) for x in LINES)]
ICIO = (
    ",A_X,B_X,HFCE_A,HFCE_B,INV_A,DISC,OUT\nA_X,1,2,9,8,1,1,22\nB_X,3,4,7,9,0,0,23\nVA,18,17,,,,,\n"
)
# Each gives its reader, and the content to damage or a function that makes damaged content.
CASES = {
    "har": lambda folder: (walras.read_har, har(folder)),
    "har as a matrix": lambda folder: (walras.read_sam, har(folder)),
    "csv": lambda _: (walras.read_sam, csv()),
    "code page": lambda _: (walras.read_sam, csv().replace(b"farm", "农业产品".encode("gbk"))),
    "two matrices": lambda _: (walras.read_sam, csv([*ROWS, ["Again"], *ROWS[:-1], ["row", 999]])),
    "long": lambda _: (lambda path: walras.read_sam(path, select="2015"), csv(YEARS)),
    "gams": lambda _: (walras.read_sam, made.GAMS),
    "gams with commas": lambda _: (walras.read_sam, b"table s(i,j)\n$ondelim\n" + csv() + b";"),
    "gams list": lambda _: (walras.read_sam, "Parameter s(i,j) / a.b 1, 'b'.c 1\nc.a=1 /;"),
    "equilibria": lambda _: (walras.read_sam, after(60, made.of_equilibria())),
    "xls": lambda _: (walras.read_sam, made.xls()),
    "xlsb": lambda _: (walras.read_sam, within(made.xlsb_parts())),
    "ods": lambda _: (walras.read_sam, within(made.ods_parts())),
    "zip": lambda _: (
        walras.read_sam,
        zipped({"a.csv": csv(), "b.gz": gzip.compress(b"a,1", mtime=0)}),
    ),
    "icio": lambda _: (walras.read_world, ICIO),
    "blanks": lambda _: (walras.read_sam, BY_BLANKS),
    "no names for rows": lambda _: (walras.read_sam, csv([row[1:] for row in ROWS])),
    "two lines": lambda _: (walras.read_world, WORLDS["merged cells"]()),
    "one line": lambda _: (walras.read_world, WORLDS["FIGARO's"]()),
    "z and y": lambda _: (walras.read_world, within({f"{x}.txt": SAVED[f"{x}.txt"] for x in "ZY"})),
    "long world": lambda _: (
        walras.read_world,
        b"origin,product,destination,user,value\n" + csv(WORLD),
    ),
    "pymrio": lambda _: (walras.read_world, within(SAVED)),
}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::walras.common.errors.WalrasWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("case", CASES)
def test_a_damaged_file_gives_a_table_or_an_input_error(case, tmp_path):
    (reader, content), path, tables = CASES[case](tmp_path), tmp_path / "data", 0
    for seed in range(ROUNDS):
        draw = random.Random(seed)
        path.write_bytes(content(draw) if callable(content) else damaged(content, draw))
        with contextlib.suppress(walras.InputError):
            found = reader(path)
            assert np.isfinite(getattr(found, "flows", getattr(found, "trade", 0))).all()
            tables += 1
    assert 0 < tables < ROUNDS
