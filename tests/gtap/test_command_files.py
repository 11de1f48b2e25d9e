"""Reading GEMPACK's command files, on made-up data. What is shocked is compared, not solved."""

import random
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from gtap_data import generated

import walras
from walras.common.errors import WalrasWarning
from walras.numerics.models.gtap.commands import components, statements

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*cmf, ")]

COMMON = """Exogenous pop psaveslack pfactwld profitslack incomeslack endwslack cgdslack tradslack
    ams atm atf ats atd aosec aoreg avasec avareg afcom afsec afreg afecom afesec afereg
    aoall afall afeall au dppriv dpgov dpsave to tm tms tx txs
"""
LIST_7 = COMMON + "aintsec aintreg aintall tinc tpreg qe qesf;\nRest Endogenous;\n"
LIST_6 = COMMON + "tp qo(ENDW_COMM,REG);\nRest Endogenous;\n"
SAMPLE = f"""! Every kind of statement
Method = Gragg; Steps = 2 4 6;
xset WEST # two regions # (R0, R1); xsubset WEST is subset of REG;
xset EAST = REG - WEST;
{LIST_7}swap dpsave(WEST) = del_tbalry(WEST);
shock tms(COMM, EAST, "R0") = uniform 25;
ashock pop 1 3 = 2*1.5;
shock txs("g1", REG, REG) = rate% -50 from file txs.shk;
final_level tfd("g1", "g2", "R0") = 1.1;
shock aoreg(EAST) = select from 1 2 3;
shock tm = file tm.shk;
"""


@pytest.fixture(scope="module")
def model():
    return walras.load("gtap", generated(3, 4))


@pytest.fixture
def read(model, tmp_path):
    (tmp_path / "tm.shk").write_text("4 3;\n" + "1 2 3\n" * 4)

    def run(text, encoding="utf-8"):
        (tmp_path / "a.cmf").write_bytes(text.encode(encoding))
        closure, shocks = model.read_shocks(tmp_path / "a.cmf")
        return list(closure.swaps), shocks

    return run


@pytest.fixture
def shocked(model, read):
    return lambda text, name: model.variant().system.values(read(text)[1])[name]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('SHOCK Tms(comm, "r1", "R0") = UNIFORM 25 ; ! a; comment', {"tms.*.R1.R0": 25}),
        ("shock pop = 1 2*-2.5D-1;;", {"pop.R0": 1, "pop.R1": -0.25, "pop.R2": -0.25}),
        ("shock pfactwld = 10;", {"pfactwld": 10}),
        ("shock tm 2 5-6 = 1 2 3;", {"tm.g1.R0": 1, "tm.g0.R1": 2, "tm.g1.R1": 3}),
        ("shock pop 2 = select from 4 5 6;", {"pop.R1": 5}),
        ("xset A (R2, R0); shock pop(A) = 1 2;", {"pop.R2": 1, "pop.R0": 2}),
        ('xset A (r0-r1); xset B = REG - A + "R0"; shock au(B) = 1 2;', {"au.R2": 1, "au.R0": 2}),
        ("xset A (g1, g2); xset B = A intersect MARG; shock atf(B) = 7;", {"atf.g2": 7}),
        ('xset AGR_COMM (g0); shock tx(AGR_COMM, "R0") = 25;', {"tx.g0.R0": 25}),
        ("shock atm = 1 2 3 4;", {"atm.g2": 3, "atm.g3": 4}),
        ('shock qe("land", REG) = uniform 2;', {"qe.land": 2}),
        ("shock qe 1 = 2;", {"qe.capital.R0": 2}),
        ("ashock au 1 = 2; shock au 1 = 3; ashock au 1 = 1;", {"au.R0": 6}),
        ("tshock au 1 = 2; shock au = uniform 3;", {"au.R0": 2, "au.R1": 3, "au.R2": 3}),
        ("percent_change pop(R1) = 2; shock profitslack = uniform 0;", {"pop.R1": 2}),
        ("shock\xa0pop(“R1”) = −2;\x1a", {"pop.R1": -2}),
    ],
)
def test_shocks(read, text, expected):
    assert read(text) == ([], expected)


def test_a_list_has_its_first_index_running_fastest(shocked):
    found = shocked(f"shock tms = {' '.join(map(str, range(36)))};", "tms")
    assert found[3, 1, 2] == 3 + 4 * 1 + 12 * 2
    many = np.arange(72.0) / 10
    text = f"shock atall = {' '.join(map(str, many))};"
    assert shocked(text, "atall").ravel(order="F").tolist() == many.tolist()


def test_a_shock_with_many_values_is_one_array(read, monkeypatch):
    monkeypatch.setattr("walras.numerics.models.gtap.commands.shocks._MOST_KEYS", 2)
    shocks = read("swap aoreg = qgdp; shock qgdp = 1 2 3; shock pop = 4 0 6;")[1]
    assert {k: v.tolist() for k, v in shocks.items()} == {"qgdp": [1, 2, 3], "pop": [4, 0, 6]}


@pytest.mark.parametrize(
    ("statement", "power"),
    [
        ("shock {} = rate% -50 from file tms.shk;", lambda before: 1 + (before - 1) / 2),
        ("shock {} = target%+5;", lambda before: 1.05),
        ("final_level {} = uniform 1.2;", lambda before: 1.2),
        ("change {} = uniform 0.1;", lambda before: before + 0.1),
    ],
)
def test_rates_and_levels_give_the_tax_that_was_asked_for(model, shocked, statement, power):
    for name, low, high in (("tms", "VCIF", "VMSB"), ("tinc", "EVOS", "EVFB")):
        exists = model.database[low] > 0
        before = model.database[high][exists] / model.database[low][exists]
        after = before * (1 + shocked(statement.format(name), name)[exists] / 100)
        np.testing.assert_allclose(after, power(before))


def test_shocks_from_files(shocked, tmp_path):
    cube = np.arange(36.0).reshape(4, 3, 3)
    rows = "\n".join(",".join(map(str, row)) for n in range(3) for row in cube[..., n])
    (tmp_path / "Rows.SHK").write_text(f'4 3 3 Real SpreadSheet Header "T" LongName "a";\n{rows}')
    (tmp_path / "columns.shk").write_text(f"4 3 3 col_order; {' '.join(map(str, cube.T.flat))}")
    labels = [["G0", "G1", "G2", "G3"], *[["R0", "R1", "R2"]] * 2]
    table = pd.Series(cube.ravel(), pd.MultiIndex.from_product(labels, names=["C", "R", "R"]))
    walras.write_har(tmp_path / "all.har", {"TMS": table[::-1]})
    for file in ("rows.shk", '"columns.shk"', 'all.har header "tms"'):
        assert shocked(f"shock tms = file {file};", "tms").tolist() == cube.tolist()
        part = shocked(f'shock tms(COMM, "R2", REG) = select from file {file};', "tms")
        assert part.tolist() == (cube * [[0], [0], [1]]).tolist()


def test_no_file_is_read_from_another_folder_and_none_is_quoted(model, tmp_path):
    (inner := tmp_path / "inner").mkdir()
    (tmp_path / "pop.shk").write_text("3; 1 2 3")
    (inner / "link.shk").symlink_to(tmp_path / "pop.shk")
    (inner / "notes.txt").write_text("3; private 2 3")
    for name in ("../pop.shk", "..\\pop.shk", tmp_path / "pop.shk", "link.shk", "notes.txt"):
        (inner / "a.cmf").write_text(f'shock pop = file "{name}";')
        with pytest.raises(walras.InputError, match=r"is outside|Value 1 of notes") as error:
            model.read_shocks(inner / "a.cmf")
        assert "private" not in str(error.value)


@pytest.mark.parametrize(
    ("text", "swaps"),
    [
        (LIST_7, []),
        (LIST_6, []),
        (LIST_7.replace("qesf", "qesf atall tfe, tpdall") + "rest endog;", []),
        (LIST_7 + "swap qgdp = aoreg;", [("qgdp", "aoreg")]),
        (LIST_7.replace("profitslack incomeslack", ""), []),
        (LIST_7.replace("incomeslack", "y"), [("y", "incomeslack")]),
        (
            LIST_6 + 'swap qo("g1","R0") = profitslack("g1","R0");',
            [("qo.g1.R0", "profitslack.g1.R0")],
        ),
        (
            'swap tradslack("g1",REG) = pds("g1",REG); swap walraslack = pfactwld;',
            [("pds.g1", "tradslack.g1"), ("walraslack", "pfactwld")],
        ),
        ("swap pw = afcom;", [("pw", "afcom")]),
        (
            "swap aoreg = qgdp; swap aoreg 1 = qgdp 1;",
            [(f"qgdp.R{n}", f"aoreg.R{n}") for n in "12"],
        ),
        ('exog y("R1"); endog au("R1");', [("y.R1", "au.R1")]),
        (LIST_7.replace("qesf", "qesf tpd"), [("tpd", "tpdall")]),
        (
            LIST_7.replace("cgdslack", 'cgdslack("R2") del_tbalry 1-2'),
            [(f"del_tbalry.R{n}", f"cgdslack.R{n}") for n in "01"],
        ),
        (
            "exogenous qgdp; endogenous au 1 pop 2 aoreg 3;",
            [("qgdp.R0", "au.R0"), ("qgdp.R1", "pop.R1"), ("qgdp.R2", "aoreg.R2")],
        ),
        (
            LIST_6 + 'swap qo("labour0","R0") = ps("labour0","R0");',
            [("pe.labour0.R0", "qe.labour0.R0")],
        ),
        (LIST_6 + 'swap qo("CGDS","R0") = cgdslack("R0");', [("qinv.R0", "cgdslack.R0")]),
    ],
)
def test_closures(read, text, swaps):
    assert read(text)[0] == swaps


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ('to("g1","R0") = 25', {"to.g1.g1.R0": -20}),
        ('to("land","R0") = 25', {"tinc.land.*.R0": -20}),
        ('txs(TRAD_COMM,"R0","R1") = uniform 25', {"txs.*.R0.R1": -20}),
        ('qo(ENDW_COMM,"R0") = 1 2 0 0 0', {"qe.land.R0": 1, "qesf.resources.*.R0": 2}),
        ('tfd("g0",PROD_COMM,"R0") = uniform 3', {"tfd.g0.*.R0": 3, "tid.g0.R0": 3}),
        ('tf("land",PROD_COMM,REG) = uniform 3', {"tfe.land": 3}),
        ("tp = uniform 3", {"tpreg": 3}),
    ],
)
def test_the_names_of_version_6(read, statement, expected):
    assert read(f"{LIST_6}shock {statement};")[1] == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("shock tsm = uniform 1;", "Did you mean 'tms'"),
        ('shock pop("R9") = 1;', "Unknown element 'R9' in REG"),
        ("shock pop(COMM) = uniform 1;", "Unknown element 'g0' in REG"),
        ("shock tms(COMM, REG) = uniform 1;", r"tms\(COMM, REG, REG\)"),
        ("shock pop = 1;", "1 value for 3 components. Write uniform"),
        ("shock pop 1 = 1,5;", "'1,5' is not a number"),
        ("shock pop 1 = 1e999;", "is over"),
        ("shock pop 1 = __import__('os');", "not a number"),
        ("shock pop 2 1 = 1 1;", "increasing order"),
        ("shock tms = uniform -100;", "100% or more"),
        ("shock pop 1 = 1; shock pop = uniform 2;", "pop.R0 is shocked a second time"),
        ("shock qgdp = uniform 1;", "is endogenous"),
        ('shock qe("resources", REG) = uniform 1;', "in ENDWMS"),
        ("shock tm = rate% 1;", "needs a level"),
        ("shock tms = file tms.shk;", "no file 'tms.shk'.*target% 0"),
        ("shock tms = file tm.shk;", "12 values for 36"),
        ("swap pop = au;", "3 of 3 on the left and 3 of 3"),
        ("swap pop = y 1;", "as many on each side"),
        ("swap dpsave = del_tbalry;", "must be left free"),
        ("swap dpsave 1 = DTBALR 1;", "no counterpart"),
        ("swap au = EV;", "not fixed"),
        ("exogenous qgdp;", r"fixes qgdp \(3\) and frees nothing"),
        ("rest exogenous;", "rest endogenous"),
        ("xset A (R0, R7); xsubset A is subset of REG;", "Unknown element 'R7'"),
        ("xset A (s1 - s999999);", "2,000 elements"),
        ('shock aoall(PROD_COMM, "R0") = uniform 1;', "cgds"),
        ("shock tp 1 = 1; shock aoreg 1 = 1;", "also moves cgds"),
        ("shock txs(TRAD_COMM, REG, REG) = target% 5;", "sign of a target"),
        ("shock tp 1 = 1; shock txs(COMM, REG, REG) = uniform 1;", "both versions"),
        ("modify closure from file a;", "another file"),
        ("xformula A = 1;", "not run"),
        ("shok pop 1 = 1;", "Did you mean 'shock'"),
        ("method = euler\nshock pop 1 = 1;", "runs on"),
        ("verbal description = A test\nshock pop 1 = 1;", "runs on"),
        ("shock pop 1 = 1", "has no end"),
        ("![[! shock\npop 1 = 1; !]]!", "opens a comment"),
    ],
)
def test_what_cannot_be_honoured_is_named_with_its_line(read, text, words):
    with pytest.raises(walras.InputError, match=rf"a\.cmf, line 3, .*{words}"):
        read(f"! A comment; and more\n\n{text}")


def test_every_fault_is_named_at_once(read):
    with pytest.raises(walras.InputError) as error:
        read("shock pop = 1;\n" + LIST_7.replace("afcom", "pemp") + "nonsense;")
    assert re.findall(r"line (\d+), '(\w+)", str(error.value)) == [
        ("1", "shock"),
        ("3", "pemp"),
        ("7", "nonsense"),
    ]
    with pytest.raises(walras.InputError, match="over 10 statements") as error:
        read(f"exogenous {'pemp ' * 1000};")
    assert len(str(error.value).splitlines()) == 11


def test_options_are_ignored_with_a_word(read):
    text = "Method = Johansen;\nSteps = 1;\nfile gtapPARM = C:\\a\\high.prm;\nshock pop 1 = 1;"
    with pytest.warns(WalrasWarning) as said:
        assert read(text + "Verbal Description =\nShock pop = 1 in R0;")[1] == {"pop.R0": 1}
    for words in ("ignoring method (line 1), steps (line 2)", "line 1: Johansen", "3: high.prm"):
        assert words in " ".join(str(each.message) for each in said)


def test_encodings_and_line_ends_do_not_matter(read):
    expected = read(SAMPLE)
    for encoding in ("utf-8-sig", "utf-16", "gbk", "cp932"):
        assert read(f"! 日本的 関税\n{SAMPLE}".replace("\n", "\r\n"), encoding) == expected
    assert read(SAMPLE.upper()) == read(SAMPLE.lower().replace("\n", "\r")) == expected


def test_limits(read, monkeypatch):
    with pytest.raises(walras.InputError, match="over the limit"):
        read(" " * (statements.LARGEST_FILE + 1))
    with pytest.raises(walras.InputError, match="over 100,000 statements"):
        read(";" * 200_000)
    with pytest.raises(walras.InputError, match="5,000,000 values"):
        read("shock pop = 9999999*1;")
    monkeypatch.setattr(components, "_MOST_COMPONENTS", 100)
    with pytest.raises(walras.InputError, match="over 100 components"):
        read("ashock tms = uniform 1;" * 3)


def test_a_damaged_file_gives_shocks_or_an_input_error(model, read):
    draw, good = random.Random(0), 0
    old = f'{LIST_6}shock to(NSAV_COMM,"R0") = target% 0; swap qo 1 = ps 1; tshock qo = uniform 1;'
    samples = [re.findall(r"\s+|\w+|.", each) for each in (SAMPLE, old)]
    words = [*samples[0], *samples[1], "\0", "é", "²", "-", "1e400", "9" * 5000, "ENDWF", "0", "()"]
    for _ in range(150):
        text = list(draw.choice(samples))
        for _ in range(draw.randint(1, 3)):
            at = draw.choice([draw.randrange(len(text)), len(text) - draw.randint(1, 60)])
            text[at : at + draw.choice([0, 1, 1, 4])] = draw.choices(words, k=draw.randint(0, 2))
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            try:
                _, shocks = read("".join(text))
            except walras.InputError as error:
                assert "a.cmf" in str(error)
                continue
        assert all(key.partition(".")[0] in model.variant().declarations for key in shocks)
        assert all(np.isfinite(value).all() for value in shocks.values())
        good += 1
    assert 5 < good < 120
