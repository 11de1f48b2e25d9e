"""One small economy, and the bytes of a file of each format that holds any rows."""

import io
import struct
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pandas as pd

# What each account pays to whom.
PAYMENTS = {
    "farm": {"farm": 120, "mill": 310.5, "labour": 2400, "capital": 1100, "row": 600},
    "mill": {"farm": 1900, "labour": 700, "capital": 850, "row": 250},
    "labour": {"hhd": 3100},
    "capital": {"hhd": 1950},
    "hhd": {"farm": 2010.5, "mill": 3039.5},
    "row": {"farm": 500, "mill": 350},
}
TABLE = pd.DataFrame(PAYMENTS).reindex(list(PAYMENTS)).fillna(0.0).astype(float)
ROWS = [["", *TABLE], *([name, *(x or "" for x in row.tolist())] for name, row in TABLE.iterrows())]
LINES = [(row, column, x) for column, paid in PAYMENTS.items() for row, x in paid.items()]
# The first of May 2020, as Excel counts it.
DATE = 43952.0
ERROR = "#REF!"
GAMS = """$title An economy
$onText
Table old(i,j)
$offText
Set u / farm, mill, labour, capital, hhd, row /;
Table SAM(u,v) 'flows; in $ / year'
            farm     mill   'labour'
* A comment
  farm       120     1900
  MILL     310.5      eps
  labour    2400      700
  capital   1100      850
  hhd                           3100
  row        600      250

  +       capital      hhd    row
  farm              2010.5    500
  mill              3039.5    350
  hhd      1.95e3                 ;
Parameter total(u); total(u) = sum(v, SAM(u,v));
"""


def is_the_economy(sam):
    table = sam.table()
    return table.shape == TABLE.shape and table.loc[TABLE.index, TABLE.columns].equals(TABLE)


def csv(rows=ROWS, mark=","):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows).encode()


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, method)
    return content.getvalue()


def xlsx(rows=ROWS):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    book.save(content := io.BytesIO())
    return content.getvalue()


def xls(rows=ROWS):
    import xlwt

    book = xlwt.Workbook()
    book.add_sheet("Cover")
    sheet = book.add_sheet("Flows")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            style = xlwt.easyxf(num_format_str="d.m" if cell == DATE else "General")
            (sheet.row(r).set_cell_error if cell == ERROR else sheet.row(r).write)(c, cell, style)
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods_parts(rows=ROWS, more=""):
    def cell(value):
        if value == "":
            return "<table:table-cell/>"
        note = "<office:annotation><text:p>A note</text:p></office:annotation>"
        kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
        kind += '" calcext:value-type="error' * (value == ERROR)
        if value == DATE:
            kind, value = 'date" office:date-value="2020-05-01', "1.5"
        text = f"<text:p>{escape(str(value))}</text:p>"
        return f'<table:table-cell office:value-type="{kind}">{note}{text}</table:table-cell>'

    blanks = '<table:table-cell table:number-columns-repeated="{}"/>'.format
    lines = "".join(
        f"<table:table-row>{''.join(map(cell, row))}{blanks(16000)}</table:table-row>"
        for row in rows
    ).replace(cell("") * 2, blanks(2))
    spaces = " ".join(f'xmlns:{x}="urn:{x}"' for x in ("office", "table", "text", "calcext"))
    return {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Flows">{lines}{more}'
        f'<table:table-row table:number-rows-repeated="1048000">{blanks(16384)}</table:table-row>'
        "</table:table></office:spreadsheet></office:body></office:document-content>",
    }


def record(kind, body=b""):
    def number(n):
        return bytes([n]) if n < 128 else bytes([n & 127 | 128]) + number(n >> 7)

    return number(kind) + number(len(body)) + body


def xlsb_parts(rows=ROWS, more=b""):
    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    strings = sorted({x for row in rows for x in row if isinstance(x, str)})

    def cell(r, c, x):
        start = struct.pack("<2I", c, x == DATE)
        if x in ("", ERROR):
            return record(3, start + b"\x17") if x else record(1, start)
        if isinstance(x, str):
            shared = record(7, start + struct.pack("<I", strings.index(x)))
            return shared if r else record(6, start + text(x))
        # A real, hundredths, a real's first bits, and a formula's result.
        packed = [struct.pack("<i", round(100 * x) << 2 | 3), struct.pack("<d", x)[4:]]
        forms = [(5, struct.pack("<d", x)), *((2, each) for each in packed)]
        kind, body = [*forms, (9, struct.pack("<d10x", x))][(r + c) % 4]
        return record(kind, start + body)

    lines = b"".join(
        record(0, struct.pack("<I13x", r)) + b"".join(cell(r, c, x) for c, x in enumerate(row))
        for r, row in enumerate(rows)
    )
    link = '<Relationship Id="rId1" Type="urn:x/worksheet" Target="worksheets/sheet1.bin"/>'
    sheet = record(156, bytes(8) + text("rId1") + text("Flows"))
    extent = record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
    return {
        "xl/_rels/workbook.bin.rels": f"<Relationships>{link}</Relationships>",
        "xl/workbook.bin": record(131) + sheet + record(144) + record(157) + record(132),
        "xl/styles.bin": record(615, struct.pack("<I", 1))
        + record(44, struct.pack("<H", 164) + text("d.m"))
        + record(617, struct.pack("<I", 2))
        + b"".join(record(47, struct.pack("<2H12x", 0, n)) for n in (0, 164)),
        "xl/sharedStrings.bin": record(159, struct.pack("<2I", len(strings), len(strings)))
        + b"".join(record(19, b"\0" + text(each)) for each in strings),
        "xl/worksheets/sheet1.bin": extent + record(145) + lines + more + record(146),
    }


def ods(rows=ROWS, more=""):
    return zipped(ods_parts(rows, more))


def xlsb(rows=ROWS, more=b""):
    return zipped(xlsb_parts(rows, more))


def of_equilibria():
    """A GDX file in the layout of that package's writer."""
    labels = sorted(TABLE)
    entry = b"\x03SAM" + struct.pack("<B7xB8xI12x", 0x3F, 2, len(LINES))
    cells = b"".join(
        struct.pack("<3Bd", labels.index(r) + 1, labels.index(c) + 1, 10, x) for r, c, x in LINES
    )
    return b"".join(
        [
            b"4xV4-DT\xe9!\t@{GAMSGDX" + bytes(12) + b"equilibria Python GDX Writer",
            b"_SYMB_\x01\0\0\0" + entry + b"_SYMB__UEL_" + struct.pack("<I", len(labels)),
            *(bytes([len(each)]) + each.encode() for each in labels),
            b"_UEL__DATA_" + bytes(19) + cells,
        ]
    )
