"""Renaming, reordering or transposing labelled input changes no result, or is refused."""

import itertools

import numpy as np
import pandas as pd
import pytest
import sympy

import walras
from walras import InputError, ces, equal, same, textbook, total
from walras.common.errors import WalrasWarning, command_line
from walras.toolkit.scenarios import scenario

pytestmark = pytest.mark.filterwarnings("error")
PLACES = ["a", "b", "c"]
FLOWS = np.arange(1.0, 10).reshape(3, 3)
TABLE = pd.DataFrame(FLOWS, pd.Index(PLACES, name="exporter"), pd.Index(PLACES, name="importer"))


def trade(value=0):
    m = walras.Model()
    exporter = m.set("exporter", PLACES, "region")
    importer = exporter.alias("importer")
    d = m.parameter("d", exporter, importer, value=value)
    x = m.variable("x", exporter, importer)
    m.equation("Given", equal(x, d), complements=x)
    return m


@pytest.mark.parametrize(
    "given",
    [
        TABLE,
        TABLE.T,
        TABLE.iloc[::-1, [1, 2, 0]].T,
        TABLE.stack(),
        TABLE.T.stack().sample(frac=1, random_state=0),
        TABLE.T.rename_axis(index=None),
        TABLE.T.rename_axis(index="Importer", columns="region"),
        TABLE.rename_axis(index="region", columns="region"),
        TABLE.stack().to_dict(),
        dict(TABLE.iloc[::-1].iterrows()),
        [row[::-1] for _, row in TABLE.iterrows()],
    ],
)
def test_every_layout_of_a_table_gives_the_same_numbers(given):
    for solution in (trade(given).solve(), trade().solve({"d": given})):
        assert solution.array("x") == pytest.approx(FLOWS)


def test_three_levels_in_any_order_and_any_split():
    m = walras.Model()
    sets = [m.set(name, [1, 2]) for name in "ijk"]
    cube = pd.Series(np.arange(8.0), pd.MultiIndex.from_product([[1, 2]] * 3, names=list("ijk")))
    for n, order in enumerate(itertools.permutations("ijk")):
        turned = cube.reorder_levels(order)
        for k, given in enumerate((turned, turned.unstack(), turned.unstack([1, 2]))):
            m.data(f"d{n}{k}", *sets, value=given)
            assert m.parameters[f"d{n}{k}"].benchmark.ravel().tolist() == cube.tolist()


def test_a_series_named_for_the_second_set_runs_along_it():
    assert trade(TABLE.loc["a"]).solve().array("x") == pytest.approx(np.tile(FLOWS[0], (3, 1)))


def test_a_result_can_be_given_back_either_way_round():
    found = trade(FLOWS).solve()
    for given in (found["x"], found["x"].swaplevel(), found.table("x").T):
        assert trade().solve({"d": given}).array("x") == pytest.approx(FLOWS)


def test_names_that_settle_nothing_get_a_warning():
    with pytest.warns(WalrasWarning, match="'to' as exporter, 'from' as importer"):
        trade(TABLE.T.rename_axis(index="to", columns="from"))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (pd.Series([1, 2, 3, 40], [*PLACES, "a"]), "label 'a' twice"),
        (pd.concat([TABLE, TABLE.loc[["b"]]]), "label 'b' twice"),
        (TABLE[[*PLACES, "c"]], "label 'c' twice"),
        (pd.concat([TABLE.stack(), TABLE.stack()[:1]]), "label 'a.a' twice"),
        ({"a": {"b": 1}, ("a", "b"): 2}, "label 'a.b' twice"),
        (TABLE.assign(d=1), "Unknown region 'd'"),
        (TABLE.drop(columns="b"), "'d.a.b' is missing"),
        (np.ma.masked_equal(FLOWS, 2), "'d.a.b' is missing"),
        (TABLE.rename_axis(columns="region exporter"), "named after one set"),
    ],
)
def test_a_flawed_table_is_named(given, message):
    with pytest.raises(InputError, match=message):
        trade(given)


def test_a_number_and_its_text_are_one_label():
    m = walras.Model()
    t = m.set("t", [2020, 2021])
    x = m.variable("x", t)
    m.equation("First year", equal(x, same(t, 2020)), complements=x)
    assert m.solve().array("x") == pytest.approx([1, 0])
    with pytest.raises(InputError, match="'2020' twice"):
        m.data("d", t, value={2020: 1, "2020": 2, 2021: 3})


def test_the_order_of_settings_does_not_matter():
    m = trade()
    for given in ({"a": 1, ("a", "b"): 2}, {("a", "b"): 2, "a": 1}):
        assert m.solve({"d": given}).array("d")[0].tolist() == [1, 2, 1]
    for items in itertools.permutations({"d.a": 1, "d.*.b": 2, "d.a.b": 3}.items()):
        assert m.solve(dict(items)).array("d")[:2].tolist() == [[1, 3, 1], [0, 2, 0]]
    with pytest.warns(WalrasWarning, match=r"both set d\.a\.b, which is taken to be 2"):
        m.solve({"d.a": 1, "d.*.b": 2})


@pytest.mark.slow
def test_a_change_counts_and_undoes_nothing_else():
    m = trade()
    steps = {
        "d.a.b": (np.s_[0, 1], "d.a.b", None),
        "d.*.b": (np.s_[:, 1], "d.*.b", None),
        "d.a": (np.s_[0], "d.a", None),
        "row c": (np.s_[2], "d", "c"),
        "row a": (np.s_[0], "d", "a"),
    }
    for order in itertools.permutations(steps.values(), 3):
        solution, expected = m.solve(), np.zeros((3, 3))
        for value, (cells, key, label) in enumerate(order, 1):
            solution = solution.changed({key: {label: value} if label else value})
            expected[cells] = value
        assert solution.array("d").tolist() == expected.tolist(), order


def test_the_command_line_overrides_a_scenario_file(tmp_path):
    path = tmp_path / "case.toml"
    path.write_text('study = "world"\n[set]\nd.a.b = 1\nd.a.c = 1')
    assert scenario(str(path), None, ["d.*.b=2"]).settings == {"d.a.c": 1, "d.*.b": "2"}
    with pytest.warns(WalrasWarning, match="set to 2 and then to 3"):
        scenario(str(path), None, ["d=2", "d=3"])
    path.write_text('study = "world"\n[set]\nd.a = 1\n"d.a" = 2')
    with pytest.raises(InputError, match=r"sets d\.a twice"):
        scenario(str(path), None, [])


def test_one_element_can_be_left_free():
    m = walras.Model()
    x = m.variable("x", m.set("j", ["a", "b"]), fixable=True)
    m.equation("Five", equal(x, 5), complements=x)
    assert m.solve({"x": 2, "x.b": None}).array("x") == pytest.approx([2, 5])
    assert walras.elasticities(m.solve({"x.a": 2}))["setting"].tolist() == ["x.a"] * 2


def test_reordering_and_renaming_an_economy_changes_nothing():
    hired = pd.DataFrame([[40, 70, 5], [60, 30, 9]], ["L", "K"], ["x", "y", "z"])

    def welfare(table, taxed):
        m = walras.Economy()
        f, g = m.set("f", sorted(table.index)), m.set("g", table.columns)
        p, w = m.good("p", g), m.good("w", f)
        used = m.data("used", f, g, value=table.rename_axis(index="f", columns="g").T)
        inputs = ces({w * (1 + m.tax("t", f, g, to="h")): used}, 0.5, over=f)
        m.sector("y", g, outputs={p: total(used, f)}, inputs=inputs)
        m.consumer("h", endowment={w: total(used, g)}, demand=ces({p: total(used, f)}, 2, over=g))
        m.numeraire(w[f.labels[0]])
        return m.solve({f"t.{taxed}": 0.5})["h_welfare"]

    renamed = hired.iloc[::-1, [2, 0, 1]].rename(index={"L": 1, "K": 2}, columns={"x": "1.5"})
    assert welfare(renamed, "2.1.5") == pytest.approx(welfare(hired, "K.x"))


def test_a_second_numeraire_says_so():
    m = textbook.harberger()
    with pytest.warns(WalrasWarning, match="capital replaces labour.*To fix a further price"):
        m.numeraire(m["capital"])
    assert m.solve({"tax": 0.3})["capital"] == 1
    with pytest.raises(InputError, match="value is 0"):
        m.numeraire(m["capital"], value=0)


@pytest.mark.parametrize("name", ["Market for x", "Income of household"])
def test_blocks_do_not_write_over_an_equation(name):
    m = textbook.harberger()
    m.equation(name, equal(m.variable("extra"), 2))
    with pytest.raises(InputError, match=f"generate an equation '{name}'"):
        m.solve()


def test_a_wedge_does_not_take_the_place_of_another_part():
    m = trade()
    with pytest.raises(InputError, match="cannot be named 'Transfers'"):
        m.welfare(1, 1, wedges={"Transfers": (m["d"], m["x"])})


def test_a_sum_over_the_wrong_index_gets_a_warning():
    m = walras.Model()
    g = m.set("g", PLACES)
    with pytest.warns(WalrasWarning, match="adds up copies"):
        total(m.variable("x", g), g.subset("some", ["a", "b"]))


def test_an_array_cannot_say_which_way_round_an_unpaired_equation_is():
    m = trade()
    x = m["x"]
    with pytest.raises(InputError, match="could be meant over"):
        m.equation("Mirror", equal(x, x[x.domain[::-1]]), where=np.tri(3))


def test_demands_add_up_where_two_prices_tie():
    m = trade(1)
    first, second = m["x.a.a"], m["x.a.b"]
    cost = sympy.Max(first, second)
    solution = m.solve()
    assert solution[m.demand(cost, first) + m.demand(cost, second)] == 1


def test_bounds_follow_the_labels_of_the_start():
    start, upper = pd.Series({"a": 0.5, "b": 0.5}), pd.Series({"b": 1, "a": 2})
    assert walras.solve_mcp(lambda x: x - 5, start, upper=upper).x.tolist() == [2, 1]


@pytest.mark.parametrize("name", ["Income tax", "Duty"])
def test_hat_algebra_does_not_go_by_an_equations_name(name):
    m = walras.Model()
    crop = m.parameter("crop", value=2)
    p, w, budget, due = (m.variable(each) for each in ("p", "w", "budget", "due"))
    m.equation("Grain", crop >= budget / 2 / p, complements=p)
    m.equation("Time", budget / 2 / w <= 1, complements=w)
    m.equation("Budget", equal(budget, p * crop + w), complements=budget)
    m.equation(name, equal(due, p**2 / w), complements=due)
    m.numeraire(w)
    assert walras.hat_algebra(m, ["p", "due"], "crop").values == pytest.approx([-1, -2])


def test_hat_algebra_does_not_miss_a_moving_bound():
    m = walras.Model()
    price = m.variable("price", lower=m.parameter("floor", value=2))
    sold = m.variable("sold")
    m.equation("Market", price >= 1, complements=price)
    m.equation("Sales", equal(sold * price, 1), complements=sold)
    with pytest.raises(InputError, match="may move a bound"):
        walras.hat_algebra(m, "sold", "floor")


def test_a_remedy_is_in_the_callers_terms():
    m = textbook.exchange()
    m.consumer("guest", endowment={m["apples"]: 1}, demand={m["apples"]: 2})
    with pytest.raises(InputError, match="balanced=False"):
        m.solve()
    with command_line(), pytest.raises(InputError, match=r"Correct those flows in the data\.$"):
        m.solve()
