"""One made-up economy, written as statistical offices lay their tables out.

A layout gives {file or sheet: rows}. Labels follow each office's, and the numbers are random.
"""

from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
import openpyxl

NAMES = ["Farming", "Water supply", "Financial intermediation", "Public works", "Tax advice", "Ore"]
CODES = [f"X{n}" for n in range(1, len(NAMES) + 1)]
N = len(NAMES)


@dataclass
class Economy:
    """Users are the industries, then households, government, investment, stocks and exports."""

    home: np.ndarray
    imported: np.ndarray
    taxes: np.ndarray
    labour: np.ndarray
    capital: np.ndarray
    other: np.ndarray

    @classmethod
    def drawn(cls, seed):
        draw = np.random.default_rng(seed).integers
        home, imported = draw(10, 90, (N, N + 5)), draw(1, 30, (N, N + 5))
        home[:, N] += draw(500, 900, N)
        home[:, -1] += draw(50, 200, N)
        imported[:, -1] = 0
        taxes, other = draw(5, 25, N + 5) * (np.arange(N + 5) < N + 3), draw(-5, 20, N)
        added = home.sum(1) - ((home + imported).sum(0) + taxes)[:N] - other
        labour = added * draw(40, 70, N) // 100
        return cls(home, imported, taxes, labour, added - labour, other)

    def __post_init__(self):
        self.uses, self.imports = self.home + self.imported, self.imported.sum(1)
        self.output, self.added = self.home.sum(1), self.labour + self.capital + self.other
        self.gdp = self.added.sum() + self.taxes.sum()


def lines(labels, values):
    """A row for each label, or tuple of labels."""
    return [
        [*(name if isinstance(name, tuple) else [name]), *np.atleast_1d(row).tolist()]
        for name, row in zip(labels, values, strict=True)
    ]


def both(prefix=""):
    return [(prefix + code, name) for code, name in zip(CODES, NAMES, strict=True)]


FINAL = ["Households", "Government", "Investment", "Stocks", "Exports"]
COSTS = ["Wages", "Surplus", "Taxes on production"]


def costs(e):
    return [e.labour, e.capital, e.other]


def plain(e):
    table = [["", *NAMES, *FINAL, "Imports"], *lines(NAMES, np.c_[e.uses, -e.imports])]
    return {"table": table + lines(["Taxes", *COSTS], [e.taxes, *costs(e)])}


def transposed(e):
    return {"table": [list(each) for each in zip_longest(*plain(e)["table"], fillvalue="")]}


def labels_on_the_right(e):
    head, *rows = plain(e)["table"]
    return {"table": [[*row[1:], *[""] * (len(head) - len(row)), row[0]] for row in (head, *rows)]}


def unlike_labels(e):
    """Nothing but their totals pairs the rows with the columns, which are in another order."""
    table = plain(e)["table"]
    table[0][1 : N + 1] = [f"Branch {letter}" for letter in "ABCDEF"]
    return {"table": [[row[0], *row[N:0:-1], *row[N + 1 :]] for row in table]}


def nested_subtotals(e):
    """Groups stand before or after their members, under names that say nothing."""
    adding = np.insert(np.eye(N), [0, 2, N, N], 0, axis=0)
    adding[0, :2] = adding[3, 2:4] = adding[-2, 4:] = adding[-1] = 1
    names = ["Land", *NAMES[:2], "Town", *NAMES[2:], "Rest", "All"]

    def wide(rows):
        rows = np.atleast_2d(rows)
        return np.c_[rows[:, :N] @ adding.T, rows[:, N:]]

    table = [["", *names, *FINAL, "Imports"]]
    table += lines(names, adding @ wide(np.c_[e.uses, e.imports]))
    return {"table": table + lines(["Taxes", *COSTS], [wide(x)[0] for x in (e.taxes, *costs(e))])}


ESA_USES = ["TOTAL", "P3_S14", "P3_S15", "P3_S13", "P3", "P51G", "P52", "P5"]
ESA_USES += ["P6_B0", "P6_U2", "P6_U3", "P6_D0", "P6", "TFU", "TU"]
ESA_COSTS = ["D1", "D11", "D29X39", "P51C", "B2A3N", "B2A3G", "B3G", "B1G", "P1"]


def esa_uses(rows):
    rows = np.atleast_2d(rows)
    inner, (h, g, i, s, x) = rows[:, :-5], rows[:, -5:].T
    final = [h - h // 9, h // 9, g, h + g, i, s, i + s, x // 2, x // 5, x // 2 - x // 5, x - x // 2]
    return np.c_[inner, inner.sum(1), np.transpose(final), x, h + g + i + s + x, rows.sum(1)]


def esa_costs(e):
    worn, wages = e.capital // 3, e.labour * 4 // 5
    return [
        e.labour,
        wages,
        e.other,
        worn,
        e.capital - worn,
        e.capital,
        worn // 2,
        e.added,
        e.output,
    ]


def esa_table(e, uses, *by_user):
    table = [["Code", *CODES, *ESA_USES], *lines([f"CPA_{x}" for x in CODES], esa_uses(uses))]
    table += lines(["TOTAL"], esa_uses(uses.sum(0)))
    for name, row in by_user:
        table += lines([name], esa_uses(row))
    return table + lines(ESA_COSTS, esa_costs(e)) if by_user else table


def eurostat(e):
    table = esa_table(e, e.uses, ("D21X31", e.taxes))
    table += lines(["P7", "TS_BP"], [e.imports, e.output + e.imports])
    return {"table": [["Symmetric table at basic prices"], ["Year", 2020], [], *table, ["1) Note"]]}


def two_sheets(e):
    home = esa_table(e, e.home, ("IMP", e.imported.sum(0)), ("D21X31", e.taxes))
    return {
        "Contents": [["Tables", "Page"], ["Domestic", 1]],
        "DOM": home,
        "IMP": esa_table(e, e.imported),
    }


def stacked(e):
    _, home, imported = two_sheets(e).values()
    return {"table": [["Domestic output"], *home, [], ["Imports"], *imported]}


def observations(e):
    """(flow, column, row, year, value), sorted by code as a database gives them."""
    found = []
    for year, economy in ((2015, Economy.drawn(99)), (2020, e)):
        tables = {"TOTAL": eurostat(economy)["table"][3:-1], **two_sheets(economy)}
        del tables["Contents"]
        for flow, (head, *rows) in tables.items():
            cells = (
                (x, row[0], v) for row in rows for x, v in zip(head[1:], row[1:], strict=False)
            )
            found += [(flow, column, row, year, value) for column, row, value in cells]
    return sorted(found)


def sdmx(e):
    head = [
        "DATAFLOW",
        "unit",
        "stk_flow",
        "prd_use",
        "prd_ava",
        "geo",
        "TIME_PERIOD",
        "OBS_VALUE",
        "OBS_FLAG",
    ]
    rows = [["ESTAT:X", "MIO_EUR", *x[:3], "AT", *x[3:], "e" * (x[4] < 9)] for x in observations(e)]
    return {"table": [head, *rows]}


def oecd_domestic_and_imports(e):
    table = [["", *CODES, "HFCE", "GGFC", "GFCF", "INVNT", "EXPO", "IMPO"]]
    table += lines([f"DOM_{x}" for x in CODES], np.c_[e.home, np.zeros(N)])
    table += lines([f"IMP_{x}" for x in CODES], np.c_[e.imported, -e.imports])
    names = ["TXS_INT_FNL", "LABR", "GOPS", "OTXS", "VALU", "OUTPUT"]
    return {"table": table + lines(names, [e.taxes, *costs(e), e.added, e.output])}


def oecd_sheet(e):
    """Each code shares a cell with its name, and tourists' purchases are called imports."""
    (_, *head), *rows = oecd_domestic_and_imports(e)["table"]
    head = [f"{code}: {code.lower()}" for code in head] + ["CONS_ABR: Purchases abroad (imports)"]
    table = [["To: (sector in column)", *head], ["From: (sector in row)"]]
    for code, *values in rows:
        if code.startswith("IMP"):
            values[N] -= 1
            values.append(1)
        table.append([f"{code}: {'Value added' if code == 'VALU' else code.lower()}", *values])
    return {"table": table}


def wiod(e):
    final = ["CONS_h", "CONS_g", "GFCF", "INVEN", "EXP", "GO"]
    table = [["Year", "Code", "Description", "Origin", *CODES, *final], ["", "", "", "", *NAMES]]
    for year, x in ((2013, Economy.drawn(99)), (2014, e)):
        table += lines([(year, *y, "Domestic") for y in both()], np.c_[x.home, x.output])
        table += lines([(year, *y, "Imports") for y in both()], x.imported)
        rest = {"II_fob": x.uses.sum(0), "TXSP": x.taxes, "VA": x.added, "GO": x.output}
        table += lines([(year, code, "", "TOT") for code in rest], rest.values())
    return {"Notes": [["National input-output tables"]], "National IO-tables": table}


def basic_supply_and_use(e):
    supply = [["", *CODES, "P1", "P7", "TS_BP"]]
    sides = np.c_[np.diag(e.output), e.output, e.imports, e.output + e.imports]
    supply += lines([f"CPA_{x}" for x in CODES], sides)
    return {"supply": supply, "use": esa_table(e, e.uses, ("D21X31", e.taxes))}


def ons(e):
    final = [
        ("Final consumption expenditure", "Households"),
        ("", "Central government"),
        ("Gross capital formation", "Gross fixed capital formation"),
        ("", "Changes in inventories"),
        ("Exports of goods", "EU"),
        ("", "Non-EU"),
        ("", "Total demand"),
    ]

    def wide(rows):
        rows = np.atleast_2d(rows)
        x = rows[:, -1]
        return np.c_[
            rows[:, :N], rows[:, :N].sum(1), rows[:, N:-1], x // 3, x - x // 3, rows.sum(1)
        ]

    table = [["Domestic use, basic prices, product by product"], ["£ million"]]
    table += [["", "", "Intermediate demand", *[""] * N, *(x for x, _ in final)]]
    table += [["CPA", "Product", *NAMES, "Total intermediate demand", *(x for _, x in final)]]
    table += lines(both("CPA_"), wide(e.home))
    names = ["Total intermediate use at basic prices", "Use of imported products, cif"]
    names += ["Taxes less subsidies on products [note 2]"]
    table += lines([("", x) for x in names], wide([e.home.sum(0), e.imported.sum(0), e.taxes]))
    names = ["Compensation of employees", "Gross operating surplus and mixed income"]
    names += [
        "Taxes less subsidies on production",
        "Gross value added",
        "Total output at basic prices",
    ]
    return {"IOT": table + lines([("", x) for x in names], [*costs(e), e.added, e.output])}


def australia(e):
    """Names over codes, and the codes P1 to P6 mean what they do nowhere else."""
    kinds = ["Households ; Final Consumption Expenditure"]
    kinds += ["General Government ; Final Consumption Expenditure"]
    kinds += ["General Government ; Gross Fixed Capital Formation", "Changes in Inventories"]
    codes = [101 * n for n in range(1, N + 1)]
    table = [["Table 5. Industry by industry flow table"], ["", "USE", *NAMES, *kinds, "Exports"]]
    table += [["", "SUPPLY", *codes, "Q1", "Q2", "Q5", "Q6", "Q7"]]
    table += lines(list(zip(codes, NAMES, strict=True)), e.home)
    rest = {
        ("T1", "Total Intermediate Use"): e.home.sum(0),
        ("P1", "Compensation of employees"): e.labour,
        ("P2", "Gross operating surplus & mixed income"): e.capital,
        ("P3", "Taxes less subsidies on products"): e.taxes,
        ("P4", "Other taxes less subsidies on production"): e.other,
        ("P5", "Complementary imports"): e.imported[0],
        ("P6", "Competing imports"): e.imported[1:].sum(0),
        ("T2", "Australian Production"): e.output,
        ("V1", "Value Added"): e.added,
    }
    return {"Table 5": table + lines(rest, rest.values())}


def japan(e):
    """At producers' prices, so all taxes are the industries' but for the duties."""
    duties, uses = e.imports // 10, e.uses.copy()
    uses[:, N] += duties
    other, h = e.other + e.taxes[:N], uses[:, N]
    final = np.c_[h // 20, h - h // 20, uses[:, N + 1 :]]
    deducted = -np.c_[e.imports, duties - duties // 2, duties // 2, e.imports + duties]
    heads = ["内生部門計", "家計外消費支出（列）", "民間消費支出", "一般政府消費支出"]
    heads += ["国内総固定資本形成（公的）", "在庫純増", "輸出", "最終需要計", "（控除）輸入"]
    heads += ["（控除）関税", "（控除）輸入品商品税", "（控除）輸入計", "国内生産額"]
    codes = [f"{n:02}" for n in range(1, N + 1)]
    table = [
        ["取引基本表"],
        ["", "", *codes, *range(70, 70 + len(heads))],
        ["", "", *NAMES, *heads],
    ]
    values = np.c_[uses[:, :N], uses[:, :N].sum(1), final, final.sum(1), deducted, e.output]
    table += lines(list(zip(codes, NAMES, strict=True)), values)
    rest = {
        (70, "内生部門計"): uses[:, :N].sum(0),
        (71, "家計外消費支出（行）"): e.labour // 20,
        (91, "雇用者所得"): e.labour - e.labour // 20,
        (92, "営業余剰"): e.capital - e.capital // 3,
        (93, "資本減耗引当"): e.capital // 3,
        (94, "間接税（関税・輸入品商品税を除く。）"): other + 2,
        (95, "（控除）経常補助金"): np.full(N, -2),
        (96, "粗付加価値部門計"): e.labour + e.capital + other,
        (97, "国内生産額"): e.output,
    }
    return {"table": table + lines(rest, rest.values())}


@dataclass
class Rectangular:
    """Six products and four industries, at purchasers' prices. The second product is trade."""

    make: np.ndarray
    imports: np.ndarray
    margins: np.ndarray
    duties: np.ndarray
    taxes: np.ndarray
    uses: np.ndarray
    labour: np.ndarray
    capital: np.ndarray
    other: np.ndarray

    @classmethod
    def drawn(cls, seed):
        draw = np.random.default_rng(seed).integers
        make = draw(0, 40, (N, 4)) + np.eye(4, dtype=int)[[0, 1, 2, 3, 3, 0]] * draw(900, 1500, 4)
        imports, margins, taxes = draw(50, 300, N), draw(10, 60, N), draw(10, 60, N)
        margins[1] -= margins.sum()
        uses, duties, other = draw(10, 80, (N, 9)), imports // 12, draw(1, 20, 4)
        uses[:, 4] += make.sum(1) + imports + margins + duties + taxes - uses.sum(1)
        added = make.sum(0) - uses[:, :4].sum(0) - other
        return cls(
            make, imports, margins, duties, taxes, uses, added // 2, added - added // 2, other
        )

    def __post_init__(self):
        self.output, self.added = self.make.sum(0), self.labour + self.capital + self.other
        self.gdp = self.added.sum() + self.taxes.sum() + self.duties.sum()
        self.valuation = np.c_[self.imports, self.margins, self.duties, self.taxes]


MAKERS = ["Farms", "Trade", "Banks", "Government services"]
VALUATION = ["Imports", "Trade and transport margins", "Import duties", "Taxes on products"]


def supply_and_use(e):
    supply = [["", *MAKERS, *VALUATION], *lines(NAMES, np.c_[e.make, e.valuation])[::-1]]
    use = [["", *MAKERS, *FINAL], *lines(NAMES, e.uses), *lines(COSTS, costs(e))]
    return {"supply": supply, "use": use}


def bea_supply_and_use(e):
    """In codes alone. The use table repeats the taxes on products, below output."""
    makers, made = [11, 42, "52CI", "GFG"], e.make.sum(1)
    head = ["", *makers, "T007", "MCIF", "T013", "Trade", "MDTY", "TOP", "SUB", "T015", "T016"]
    net = e.duties + e.taxes
    sides = [made, e.imports, made + e.imports, e.margins, e.duties, e.taxes + 3, [-3] * N, net]
    supply = [head, *lines(CODES, np.c_[e.make, np.transpose(sides), e.uses.sum(1)])]
    use = [["", *makers, "F010", "F06C", "F02E", "F030", "F040", "T019"]]
    use += lines(CODES, np.c_[e.uses, e.uses.sum(1)])
    paid = np.array([0, net.sum(), 0, 0])
    names = ["V001", "V003", "T00OTOP", "VABAS", "T018", "T00TOP", "VAPRO"]
    use += lines(names, [*costs(e), e.added, e.output, paid, e.added + paid])
    return {"Supply 2017": supply, "Use 2017": use}


def in_four_parts(e):
    """With the make table's industries in its rows, and final uses on a sheet of their own."""
    return {
        "Make": [["", *NAMES], *lines(MAKERS, e.make.T)],
        "Valuation": [["", *VALUATION], *lines(NAMES, e.valuation)],
        "Inputs": [["", *MAKERS], *lines(NAMES, e.uses[:, :4]), *lines(COSTS, costs(e))],
        "Final demand": [["", *FINAL], *lines(NAMES, e.uses[:, 4:])],
    }


def canada(e):
    """Both tables in one long file, with each code in brackets after its name."""
    head = ["REF_DATE", "GEO", "Supply and use", "Industry", "Product", "VECTOR", "VALUE", "STATUS"]
    names = {
        "Wages": "Wages and salaries [PRM500000]",
        "Surplus": "Gross operating surplus [PRM800000]",
        "Households": "Household final consumption expenditure [PEC000000]",
        "Exports": "International exports [INTEX]",
    }
    table = [head]
    for part, (top, *rows) in supply_and_use(e).items():
        for name, *values in rows:
            for column, value in zip(top[1:], values, strict=False):
                labels = (names.get(x, x) for x in (column, name))
                table.append([2019, "Canada", part, *labels, f"v{len(table)}", value, ""])
    return {"table": table}


def ibge(e):
    """On six sheets, with value added apart from the inputs, and one industry under two names."""
    made, wages, mixed = e.make.sum(1), e.labour * 4 // 5, e.capital // 4
    prices = ["Oferta total a preço de consumidor", "Margem\nde\ncomércio", "Imposto de importação"]
    prices += ["ICMS", "Total de impostos líquidos de subsídios"]
    final = ["Consumo das famílias", "Consumo do governo", "Formação bruta de capital fixo"]
    final += ["Variação de estoque", "Exportação de bens", "Demanda total"]
    tables = {
        "oferta": (prices, np.c_[e.uses.sum(1), e.valuation[:, 1:], e.duties + e.taxes]),
        "producao": ([*MAKERS[:2], "Finance", MAKERS[3], "Total"], np.c_[e.make, made]),
        "importacao": (["Importação de bens e serviços (1)"], e.imports),
        "CI": (MAKERS, e.uses[:, :4]),
        "demanda": (final, np.c_[e.uses[:, 4:], e.uses.sum(1)]),
    }
    sheets = {
        name: [["Tabela"], ["Código", "Descrição", *head], *lines(both(), values)]
        for name, (head, values) in tables.items()
    }
    added = {
        "Valor adicionado bruto ( PIB )": e.added,
        "Remunerações": e.labour,
        "Salários": wages,
        "Contribuições sociais efetivas": e.labour - wages,
        "Excedente operacional bruto e rendimento misto bruto": e.capital,
        "Rendimento misto bruto": mixed,
        "Excedente operacional bruto (EOB)": e.capital - mixed,
        "Outros impostos sobre a produção": e.other,
        "Valor da produção": e.output,
    }
    return sheets | {"VA": [["Operações", *MAKERS], *lines(added, added.values())]}


def _with_wholes(codes, values):
    """The lines, then manufacturing and the total."""
    in_c = [code.startswith("C") for code in codes]
    return dict(
        zip([*codes, "C", "_T"], [*values, values[in_c].sum(0), values.sum(0)], strict=True)
    )


def transactions(e):
    """(transaction, activity, product, value) for the OECD's three tables."""
    goods, makers = ["A01", "G46", "C10T12", "C13", "C33", "T"], ["A01", "C10T12", "C33", "T"]

    def by_product(name, activity, values):
        found = _with_wholes(goods, values).items()
        return [(name, activity, x if x == "_T" else f"CPA08_{x}", v) for x, v in found]

    def by_both(name, values):
        found = _with_wholes(makers, values.T).items()
        return [cell for x, column in found for cell in by_product(name, x, column)]

    h, g, i, s, x = e.uses[:, 4:].T
    sides = dict(zip(["P7", "OTTM", "D2121", "D21X31"], e.valuation.T, strict=True))
    final = {"P3": h + g, "P3S14DC": h, "P3S13": g, "P5": i + s, "P51G": i, "P52": s}
    final |= {"P6": x, "P6A": x // 3}
    added = dict(zip(ESA_COSTS, esa_costs(e), strict=True))
    tables = {
        "SUPPLY": by_both("P1", e.make) + [y for k in sides for y in by_product(k, "_Z", sides[k])],
        "USEPP": by_both("P2", e.uses[:, :4])
        + [y for k in final for y in by_product(k, "_T", final[k])],
        "USEVA": [
            (k, x, "_Z", v) for k in added for x, v in _with_wholes(makers, added[k]).items()
        ],
    }
    return {name: sorted(cells, key=lambda cell: cell[3]) for name, cells in tables.items()}


def oecd_supply_and_use(e):
    """Only the supply table has the latest year, and the previous year's prices come first."""
    head = ["DATAFLOW", "TRANSACTION", "ACTIVITY", "PRODUCT", "PRICE_BASE", "TIME_PERIOD"]
    kinds = [("Y", 2019, 2), ("V", 2019, 1), ("V", 2020, 3)]
    return {
        name: [[*head, "OBS_VALUE"]]
        + [
            [name, *keys, base, year, int(value * scale)]
            for base, year, scale in kinds[: 2 + (name == "SUPPLY")]
            for *keys, value in cells
        ]
        for name, cells in transactions(e).items()
    }


def oecd_stat(e):
    """The same in the older codes, where the transaction's holds the activity's."""

    def old(code):
        code = code.removeprefix("CPA08_")
        return "TOT" if code == "_T" else code[len(code) > 1 :].replace("0T", "0_")

    sheets = {}
    for name, cells in transactions(e).items():
        rows = [["Index", "TRANSACT", "ACTIVITY" if name == "USEVA" else "PRODUCT", "Value"]]
        for n, (kind, activity, product, value) in enumerate(cells):
            is_joined = kind in ("P1", "P2") and name != "USEVA"
            other = f"Z{old(activity)}" if name == "USEVA" else f"P{old(product)}"
            rows.append([n, name[0] + kind + f"Z{old(activity)}" * is_joined, other, int(value)])
        sheets[name] = rows
    return sheets


def eurostat_supply_and_use(e):
    """With both levels of products, and each industry's investment in a row."""
    sheets, tables = {}, transactions(e)
    tables["USEPP"] += [*tables.pop("USEVA"), ("P51G", "A01", "_Z", 7)]
    for (name, cells), sides in zip(
        tables.items(), ("ind_impv prd_amo", "ind_use prd_ava"), strict=True
    ):
        sheets[name] = [[*sides.split(), "OBS_VALUE"]]
        for kind, activity, product, value in cells:
            column = activity if kind in ("P1", "P2") or product == "_Z" else kind
            row = kind if product == "_Z" else product.replace("08", "")
            codes = ("TOTAL" if x == "_T" else x for x in (column, row))
            sheets[name].append([*codes, int(value)])
    return sheets


def saved(sheets, folder, as_files=False):
    """One CSV file, a folder of them, or a workbook."""
    folder.mkdir(exist_ok=True)
    if len(sheets) > 1 and not as_files:
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(folder / "book.xlsx")
        return folder / "book.xlsx"
    for name, rows in sheets.items():
        text = "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in rows)
        (folder / f"{name}.csv").write_text(text, "utf-8")
    return folder if len(sheets) > 1 else folder / f"{name}.csv"
