"""Statistical offices' tables: one economy gives one answer, however it is laid out."""

import warnings

import numpy as np
import office_layouts as laid
import pytest
from office_layouts import Economy, N, Rectangular, saved

import walras
from walras import InputError, NoEquilibrium
from walras.common.errors import WalrasWarning

# The layouts in each list hold the same facts, so they must give the same model.
BY_PRODUCT = [
    laid.plain,
    laid.transposed,
    laid.labels_on_the_right,
    laid.unlike_labels,
    laid.nested_subtotals,
    laid.eurostat,
    laid.two_sheets,
    laid.stacked,
    laid.sdmx,
    laid.oecd_domestic_and_imports,
    laid.oecd_sheet,
    laid.basic_supply_and_use,
]
BY_USER = [laid.ons, laid.australia]
RECTANGULAR = [laid.supply_and_use, laid.bea_supply_and_use, laid.in_four_parts, laid.canada]
RECTANGULAR += [laid.ibge]
DATABASES = [laid.oecd_supply_and_use, laid.oecd_stat, laid.eurostat_supply_and_use]
SHOCK = {"tariffs": 0, "import_price": 1.1, "factor_supply.labour": 1.05}


@pytest.fixture
def read(tmp_path_factory):
    """Gives the matrix, and all warnings as one text."""

    def opened(sheets, as_files=False, **options):
        path = saved(sheets, tmp_path_factory.mktemp("tables"), as_files)
        with warnings.catch_warnings(record=True, action="always", category=WalrasWarning) as told:
            sam = walras.read_sam(path, **options)
        return sam, "\n".join(str(each.message) for each in told)

    return opened


def drawn(layout, seed):
    return (Rectangular if layout in RECTANGULAR + DATABASES else Economy).drawn(seed)


@pytest.mark.parametrize("layout", [*BY_PRODUCT, *BY_USER, laid.wiod, *RECTANGULAR])
def test_every_layout_gives_the_economys_own_totals(read, layout):
    for seed in range(2):
        e = drawn(layout, seed)
        sam, told = read(layout(e), as_files=seed % 2)
        totals = sam.totals()
        assert sam.is_balanced and set(sam.reasons) == set(sam.accounts)
        assert totals["GDP by income"] == pytest.approx(e.gdp) == totals["GDP by spending"]
        assert totals["Imports"] == pytest.approx(e.imports.sum())
        assert "add up to" not in told and "is not used" not in told and "Gaps" not in sam.source


@pytest.mark.slow
@pytest.mark.parametrize("layouts", [BY_PRODUCT, BY_USER, RECTANGULAR])
def test_every_layout_gives_one_answer_to_a_shock(read, layouts):
    answers = []
    for layout in layouts:
        solution = walras.load("country", read(layout(drawn(layout, 7)))[0]).solve(SHOCK)
        answers.append([solution[name] for name in ("gdp_pct", "consumption_pct", "exports_pct")])
    assert np.abs(answers).min() > 0.01
    assert np.array(answers) == pytest.approx(np.array([answers[0]] * len(layouts)), rel=1e-6)


def test_supply_and_use_stay_activities_and_commodities(read):
    e = Rectangular.drawn(0)
    sam, told = read(laid.supply_and_use(e))
    assert (sam.named("commodity"), sam.named("activity")) == (laid.NAMES, laid.MAKERS) and not told
    table = sam.table()
    assert table.loc[laid.MAKERS, laid.NAMES].to_numpy() == pytest.approx(e.make.T)
    for account, paid in (("tariffs", e.duties), ("taxes", e.taxes), ("world", e.imports)):
        assert table.loc[account, laid.NAMES].to_numpy() == pytest.approx(paid)
    assert sam["Water supply", "margins"] == -e.margins[1] and "assumed" not in sam.source
    assert sam.reasons["labour"] == "comes from the row 'Wages'"


def test_exports_may_exceed_all_supply_as_those_of_scrap_do(read):
    head = ["", "mill", "Households", "Investment", "Exports"]
    use = [head, ["goods", 20, 90, 30, 10], ["scrap", 2, 1, -9, 12], ["Wages", 70], ["Surplus", 50]]
    supply = [["", "mill", "Imports"], ["goods", 140, 10], ["scrap", 2, 4]]
    model = walras.load("country", read({"supply": supply, "use": use})[0])
    assert model.solve()["gdp"] == pytest.approx(120)
    assert model.solve({"factor_supply.labour": 1.01})["gdp_pct"] == pytest.approx(0.58, abs=0.01)


@pytest.mark.parametrize(
    "words",
    [
        "C;G;I;P52;X;M;D21X31;D1;B2A3G;D29X39",
        "Konsumausgaben privater Haushalte;Konsumausgaben des Staates;Anlageinvestitionen;"
        "Vorratsveränderungen;Exporte;Importe;Gütersteuern abzüglich Gütersubventionen;"
        "Arbeitnehmerentgelt im Inland;Betriebsüberschuss;Sonstige Produktionsabgaben",
        "Consumo de los hogares;Consumo de gobierno;Formación bruta de capital fijo;"
        "Variación de existencias;Exportaciones;Importaciones;Impuestos netos sobre los productos;"
        "Remuneración de los asalariados;Excedente bruto de explotación;"
        "Otros impuestos netos sobre la producción",
        "Consumption (private);Consumption of general government;Fixed capital formation;"
        "Increase in stocks;Balancing sector;(less) Imports;valueadded/94_Indirect taxes;"
        "valueadded/91_雇用者所得;NOPS;Sonst.Produktionsabgaben abzgl. sonst.Subventionen",
        "城镇居民;政府消费支出;固定资本形成总额;存货增加;出口;进口;VAT;劳动者报酬;营业盈余;生产税净额",
    ],
)
def test_other_languages_and_codes(read, words):
    table, words = laid.plain(Economy.drawn(0))["table"], words.split(";")
    expected = read({"table": table})[0].flows
    table[0][-6:] = words[:6]
    for row, name in zip(table[-4:], words[6:], strict=True):
        row[0] = name
    assert read({"table": table})[0].flows == pytest.approx(expected)


def test_japans_duties_are_its_own(read):
    e = Economy.drawn(0)
    sam, told = read(laid.japan(e))
    duties, totals = e.imports // 10, sam.totals()
    assert sam.is_balanced and not told
    assert totals["Tariffs among them"] == pytest.approx((duties - duties // 2).sum())
    assert totals["GDP by spending"] == pytest.approx(
        e.added.sum() + e.taxes[:N].sum() + duties.sum()
    )


@pytest.mark.slow
def test_the_latest_year_is_read_unless_another_is_chosen(read):
    years = {year: Rectangular.drawn(year) for year in (2019, 2018)}
    sheets = {
        f"{x} {y}": rows for y, e in years.items() for x, rows in laid.supply_and_use(e).items()
    }
    sam, told = read(sheets)
    assert sam.totals()["GDP by income"] == pytest.approx(years[2019].gdp) and "not '2018'" in told
    for name in ("2018", "use 2018", "supply 2018"):
        assert read(sheets, sheet=name)[0].totals()["GDP by income"] == pytest.approx(
            years[2018].gdp
        )
    for layout, year in ((laid.sdmx, "2015"), (laid.wiod, "2013")):
        sam = read(layout(Economy.drawn(0)), select=year)[0]
        assert sam.totals()["GDP by income"] == pytest.approx(Economy.drawn(99).gdp)


@pytest.mark.slow
def test_between_two_economies_it_asks(read):
    tables = {
        name: laid.plain(Economy.drawn(n))["table"] for n, name in enumerate(("North", "South"))
    }
    with pytest.raises(InputError, match=r"'North' and 'South' hold .* Choose one with"):
        read(tables)
    with pytest.raises(InputError, match="Name one file"):
        read({"north_2019": tables["North"], "south_2020": tables["South"]}, as_files=True)
    long = laid.sdmx(Economy.drawn(0))["table"]
    long += [[*row[:5], "BE", *row[6:]] for row in laid.sdmx(Economy.drawn(1))["table"][1:]]
    with pytest.raises(InputError, match=r"has tables for AT, BE\. Choose one, as in select='AT'"):
        read({"long": long})
    sam = read({"long": long}, select="BE,2020")[0]
    assert sam.totals()["GDP by income"] == pytest.approx(Economy.drawn(1).gdp)


@pytest.mark.filterwarnings("ignore::walras.common.errors.WalrasWarning")
def test_eurostats_tsv_with_a_column_for_each_year(tmp_path):
    cells = {}
    for *keys, _, value in laid.observations(Economy.drawn(0)):
        cells.setdefault(",".join(["A", *keys, "AT"]), []).append(f"{value} p")
    rows = ["\t".join([name, ": ", *values]) for name, values in cells.items()]
    head = "freq,stk_flow,prd_use,prd_ava,geo\\TIME_PERIOD\t2010 \t2015 \t2020 "
    (tmp_path / "naio.tsv").write_text("\n".join([head, *rows]), "utf-8")
    totals = walras.read_sam(tmp_path / "naio.tsv").totals()
    assert totals["GDP by income"] == pytest.approx(Economy.drawn(0).gdp)


@pytest.mark.parametrize("layout", DATABASES)
def test_a_databases_supply_and_use_tables_give_the_same_matrix_as_a_sheets(read, layout):
    e = Rectangular.drawn(0)
    sam, told = read(layout(e), as_files=True)
    expected = read(laid.supply_and_use(e), as_files=True)[0]
    assert len(sam.named("commodity")) == N and len(sam.named("activity")) == 4
    assert np.sort(sam.flows, None) == pytest.approx(np.sort(expected.flows, None))
    assert "as parts of other lines" in sam.source
    assert "add up" not in told and "Check" not in told


def test_a_whole_is_read_where_one_table_lacks_its_parts(read):
    e = Rectangular.drawn(0)
    tables = laid.oecd_supply_and_use(e)
    tables["USEVA"] = [row for row in tables["USEVA"] if row[2] != "C33"]
    sam, told = read(tables, as_files=True)
    assert sam.named("activity") == ["A01", "C", "T"] and "parts of C do not add up" in told
    assert sam.is_balanced and sam.totals()["GDP by spending"] == pytest.approx(e.gdp)


@pytest.mark.parametrize(
    ("missing", "advice"),
    [("SUPPLY", "Bring the supply"), ("USEPP", "not the uses"), ("USEVA", "USEPP.* no wages")],
)
def test_two_of_the_oecds_three_tables_ask_for_the_third(read, missing, advice):
    tables = laid.oecd_supply_and_use(Rectangular.drawn(0))
    del tables[missing]
    with pytest.raises(InputError, match=advice):
        read(tables, as_files=True)


def test_a_line_that_is_joined_by_its_place_is_told(read):
    assert "'Finance' is taken for 'Banks'" in read(laid.ibge(Rectangular.drawn(0)), True)[0].source


def test_one_sum_that_agrees_does_not_excuse_a_product_left_out(read):
    head = ["", "mill", "farm", "Households", "Exports"]
    use = [head, ["mill", 5, 5, 40, 20], ["farm", 5, 5, 40, 20], ["ore", 9, 9, 9, 9]]
    use += [["Wages", 30, 30], ["Surplus", 20, 20]]
    supply = [["", "Imports", "Margins"], ["mill", 10, 1], ["farm", 10, -1], ["metal", 36, 0]]
    with pytest.raises(InputError, match="'ore'"):
        read({"supply": supply, "use": use}, as_files=True)


def test_a_negative_output_is_an_input(read):
    head = ["", "mill", "Households", "Investment", "Exports"]
    use = [head, ["goods", 20, 90, 30, 10], ["trade", 2, 1, 0, 0], ["Wages", 70], ["Surplus", 46]]
    supply = [["", "mill", "Imports", "Duties"], ["goods", 140, 9, 1], ["trade", -2, 5, 0]]
    sam = read({"supply": supply, "use": use}, as_files=True)[0]
    assert (sam["mill", "trade"], sam["trade", "mill"]) == (0, 4) and sam.is_balanced
    assert sam.totals()["GDP by spending"] == pytest.approx(117) and "Negative out" in sam.source


def test_half_of_a_pair_says_what_to_bring(read):
    tables = laid.supply_and_use(Rectangular.drawn(0))
    with pytest.raises(InputError, match="Bring the supply or make table"):
        read({"use": tables["use"]})
    with pytest.raises(InputError, match="Bring the use table"):
        read({"supply": tables["supply"]})
    tables["supply"][1][0] = "Or"
    with pytest.raises(InputError, match="the row 'Ore' is no product of both"):
        read(tables)


def test_a_make_table_is_assumed_until_it_is_brought(read):
    e = Economy.drawn(0)
    use, make = laid.plain(e)["table"], np.diag(e.output)
    # The first industry makes 50 of the second product, and earns it as wages.
    use[-3][1:3], make[1, :2] = (
        (e.labour[:2] + np.array([50, -50])).tolist(),
        (50, e.output[1] - 50),
    )
    assert not read({"table": use})[0].is_balanced
    assumed, told = read({"use": use})
    assert "does not say who makes what" in told and "assumed to make its own" in assumed.source
    given, told = read({"use": use, "make": [["", *laid.NAMES], *laid.lines(laid.NAMES, make.T)]})
    assert not told and given["a_Farming", "c_Water supply"] == 50
    assert assumed.flows == pytest.approx(given.flows)


def test_a_supply_table_may_give_only_total_output(read):
    e = Economy.drawn(0)
    use = [row[: N + 6] for row in laid.plain(e)["table"]]
    supply = [
        ["", "Total domestic output", "Imports"],
        *laid.lines(laid.NAMES, np.c_[e.output, e.imports]),
    ]
    sam, told = read({"supply": supply, "use": use})
    assert sam.totals()["GDP by spending"] == pytest.approx(e.gdp) and "who makes what" in told


def test_marks_count_as_nothing_and_other_text_is_named(read):
    table = laid.plain(Economy.drawn(0))["table"]
    table[-1] += ["...", ":", "x"]
    assert "marked '...', ':', 'x' count as 0 (3 in all)" in read({"table": table})[0].source
    table[2][3] = "[c]"
    sam, told = read({"table": table})
    assert not sam.is_balanced and "They may hide what the table lacks" in told
    table[2][3] = "4O"
    with pytest.raises(InputError, match=r"cell D3 .* is '4O', not a number"):
        read({"table": table})


def test_a_real_gap_stays_and_a_repeated_row_is_refused(read):
    tables = laid.supply_and_use(Rectangular.drawn(0))
    tables["supply"][1][1] += 40
    gaps = {name: round(got - paid) for name, got, paid in read(tables)[0].imbalances()}
    assert gaps == {"Farms": 40, "Ore": -40}
    table = laid.plain(Economy.drawn(0))["table"]
    with pytest.raises(InputError, match="'Farming' has a second row"):
        read({"table": [*table, ["Farming", 1, 2, 3]]})


def test_sectors_that_only_look_like_sums_are_kept(read):
    """Two equal halves, and a third that is their sum, in rows and in columns."""
    shares, names = np.array([1, 1, 2]), ["Production", "Total care", "Rest"]
    table = [
        ["", *names, "Households", "Exports"],
        *laid.lines(names, np.outer(shares, [1, 1, 2, 9, 3])),
    ]
    sam, _ = read({"table": table + laid.lines(laid.COSTS[:2], [7 * shares, 5 * shares])})
    assert sam.named("sector") == names and sam.is_balanced


def small(*rows, heads=("Households", "Investment", "Exports", "Imports")):
    """Value added is 60 and 40, and the rows say what it consists of."""
    sales = [["Farms", 10, 30, 45, 5, 20, -20], ["Mills", 20, 10, 55, 15, 20, -40]]
    return {"table": [["", "Farms", "Mills", *heads], *sales, *rows]}


WAGES, SURPLUS = ["Wages", 40, 25], ["Surplus", 20, 15]


def test_assumed_tariffs_move_no_total(read):
    sam, _ = read(small(WAGES, SURPLUS))
    totals = sam.totals()
    assert totals["Tariffs among them"] > 0 and "an equal subsidy" in sam.source
    names = "GDP by spending", "GDP by income", "Imports"
    assert [totals[name] for name in names] == pytest.approx([100, 100, 60])


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (["GDP", 100], ""),
        (["Producto interno bruto", 60, 40], ""),
        (["GDP at market prices", 112], "gives 112 in all, but GDP is 100"),
        (["Value added", 60, 40, "", "", "", "", 100], ""),
        (["Value added", 60, 40, "", "", "", "", 130], "gives 130 in all, but value added is 100"),
    ],
)
def test_a_stated_total_that_differs_is_told(read, row, said):
    heads = "Households", "Investment", "Exports", "Imports", "Total"
    told = read(small(WAGES, SURPLUS, row, heads=heads))[1]
    assert said in told and bool(told) == bool(said)


def test_taxes_on_production_are_within_value_added(read):
    rows = WAGES, ["Taxes less subsidies on production", 5, 3], ["Value added", 60, 40]
    sam, _ = read(small(*rows))
    assert sam.is_balanced and sam.totals()["Factor income"] == pytest.approx(92)


@pytest.mark.parametrize(
    "words",
    [
        "피용자보수,영업잉여,민간소비지출,민간고정자본형성,수출,수입",
        "W2_D1,W2_B2A3G,AT_P3_S14,AT_P51G,Exports,Imports",
        "Wages,Operating surplus: Rents,Stock commissions [PEC151],Mining [MEB210],Export,Import",
    ],
)
def test_codes_among_other_words(read, words):
    wages, surplus, *heads = words.split(",")
    totals = read(small([wages, 40, 25], [surplus, 20, 15], heads=heads))[0].totals()
    assert totals["Investment and stocks"] == pytest.approx(20)
    assert totals["GDP by income"] == pytest.approx(100)


def test_a_heading_a_code_and_a_name_in_one_cell(read):
    top, *rows = small(WAGES, SURPLUS)["table"]
    top = ["", *(f"D---Demand|{n}---{x}<C1>" for n, x in enumerate(top[1:], 11))]
    rows = [
        [f"{n}---{name}", *rest] for n, (name, *rest) in zip((11, 12, 91, 92), rows, strict=True)
    ]
    sam, _ = read({"table": [top, *rows]})
    assert sam.is_balanced and sam.named("sector") == ["Farms", "Mills"]


def test_a_refusal_names_all_that_is_unknown(read):
    with pytest.raises(InputError, match=r"row 'Acres'.*delete it\. Also unknown: the row 'Gain'"):
        read(small(["Acres", 7, 99], WAGES, ["Gain", 5, 15]))
    with pytest.raises(InputError, match="name its row of wages"):
        read(small(["Pay", 40, 25], ["Gain", 5, 15]))
    cut = [row[:5] for row in small(WAGES, SURPLUS)["table"]]
    assert "no column of exports" in read({"table": cut})[1]


def test_a_heading_ends_at_a_column_of_another_kind(read):
    use = small(["Wages", 42, 27], SURPLUS)["table"]
    use = [row[:6] for row in use]
    supply = [
        ["", "", "", "Imports", "", ""],
        ["", "Farms", "Mills", "Goods", "Trade margins", "Levies"],
        ["Farms", 92, 0, 10, 3, 5],
        ["Mills", 0, 82, 35, -3, 6],
    ]
    supply[0][1] = "Output"
    with pytest.raises(InputError, match=r"column 'Levies'.*duties, taxes"):
        read({"supply": supply, "use": use})


def test_supply_inputs_and_final_uses_side_by_side_as_in_france(read):
    supply = "Production des produits|Importations|Marges commerciales|Impôts sur les produits"
    supply += "|Marges de transport|Subventions sur les produits"
    finals = "Ménages|APU|FBCF totale|Exportations"
    names, codes = ["Blé", "Commerce"], ["AZ", "GZ"]
    farm, trade = zip(codes, names, strict=True)
    table = [
        ["Tableau des ressources", *[""] * 8, "Entrées intermédiaires", *[""] * 4, "Emplois"],
        [*[""] * 11, *codes],
        ["", "", *supply.split("|"), "", "", "", *names, "", "", "", *finals.split("|")],
        [*farm, 90, 20, 14, 7, 0, -1, "", *farm, 10, 30, "", *farm, 50, 5, 15, 20],
        [*trade, 80, 0, -14, 2, 0, 0, "", *trade, 20, 10, "", *trade, 30, 5, 0, 3],
        [*[""] * 9, "D1", "Rémunération des salariés", 40, 25],
        [*[""] * 9, "B2g", "Excédent brut d'exploitation", 20, 15],
    ]
    sam, told = read({"tes": table})
    assert sam.is_balanced and sam.named("margin") and "is not used" not in told
    assert [sam.totals()[x] for x in ("GDP by spending", "Imports")] == pytest.approx([108, 20])


@pytest.mark.slow
def test_a_glut_of_a_by_product_says_what_to_set(read):
    supply = [["", "Farms", "Schools", "Imports"], ["Food", 100, 0, 20], ["Lessons", 0, 48, 0]]
    supply.append(["Research", 0, 2, 0])
    use = [
        ["", "Farms", "Schools", "Households", "Government", "Investment", "Exports"],
        ["Food", 20, 10, 50, 0, 30, 10],
        ["Lessons", 0, 0, 38, 10, 0, 0],
        ["Research", 0, 0, 0, 0, 2, 0],
        ["Wages", 40, 30],
        ["Surplus", 40, 10],
    ]
    model = walras.load("country", read({"supply": supply, "use": use})[0])
    with pytest.raises(NoEquilibrium, match=r"Research\) toward 0.*sigma_final to 0\.5"):
        model.solve({"foreign_saving": 0.5})
    assert model.solve({"foreign_saving": 0.5, "sigma_final": 0.5})["investment_pct"] < 0


@pytest.mark.slow
def test_a_damaged_table_gives_a_matrix_or_an_input_error(read):
    rng, layouts = (
        np.random.default_rng(0),
        [*BY_PRODUCT, *BY_USER, laid.japan, laid.wiod, *RECTANGULAR, *DATABASES],
    )
    junk, outcomes = ["", "...", "Total", "Imports", "Wages", "D1", "2020", -7, 0, 1e12], set()
    for layout in layouts * 3:
        sheets = layout(drawn(layout, 0))
        for _ in range(rng.integers(1, 5)):
            rows = list(sheets.values())[rng.integers(len(sheets))]
            n, column, harm = rng.integers(len(rows)), rng.integers(12), rng.integers(5)
            if harm == 0 and n:
                del rows[n : n + rng.choice([1, 99])]
            elif harm == 1:
                rows[:] = [row[:column] + row[column + rng.choice([1, 1, 1, 2]) :] for row in rows]
            elif rows[n]:
                rows[n][column % len(rows[n]) * (harm > 2)] = junk[rng.integers(len(junk))]
        try:
            outcomes.add(bool(np.isfinite(read(sheets, as_files=True)[0].flows).all()))
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::walras.common.errors.WalrasWarning")
@pytest.mark.parametrize(
    ("file", "sheet", "total", "value"),
    [
        ("faults/io_imports_row.csv", None, "Factor income", 105),
        ("faults/oecd_dpabr.csv", None, "GDP by spending", 136),
        ("data/sam/eurostat/netherlands_2006.csv", None, "Factor income", 358_343),
        # Value added, and taxes on products.
        ("data/sam/eurostat/Beutel_15_4.csv", None, "GDP by income", 1_624_160 + 177_140),
        ("data/sam/eurostat/germany_2009.csv", None, "GDP by income", 2_117 + 259),
        (
            "data/sam/eurostat/Croatia_2010.xlsx",
            None,
            "GDP by income",
            280_464_873.7 + 47_575_646.5,
        ),
        ("data/sam/eurostat/Croatia_2010.xlsx", "1800", "Imports", 123_860_817),
        ("data/sam/japan_1995_oecd", None, "Factor income", 5_246_849.8),
        ("data/sam/usa_bea", "2017", "GDP by income", 19_519_424),
    ],
)
def test_the_published_tables_give_their_totals_and_solve(shared, file, sheet, total, value):
    sam = walras.read_sam(shared / file, sheet=sheet)
    assert sam.totals()[total] == pytest.approx(value, rel=2e-8)
    assert walras.load("country", sam).solve({"factor_supply.labour": 1.01})["gdp_pct"] > 0.3


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::walras.common.errors.WalrasWarning")
def test_belgiums_own_gaps_need_balancing(shared):
    path = shared / "data/sam/belgium_2020_oecd"
    with pytest.raises(InputError, match="balance=True"):
        walras.load("country", path)
    assert (
        walras.load("country", path, balance=True).solve({"import_price": 1.01})["imports_pct"] < 0
    )
