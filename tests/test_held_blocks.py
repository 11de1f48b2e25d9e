"""Holds in blocks, against the same economy with the rationing or the rent written."""

import pickle

import pytest
import sympy

import walras
from walras import InputError, NoEquilibrium, ces, equal
from walras.common.errors import WalrasWarning

pytestmark = pytest.mark.filterwarnings("ignore:The hold on")
NAMES = ["x", "labour", "capital", "X", "Y", "rich_utility", "poor_utility"]


def town(written=""):
    """The rich own 3/5 of the wealth. `written` says which constraint is a side constraint."""
    m = walras.Economy("Town")
    x, y, labour, capital = m.goods("x", "y", "labour", "capital")
    tax, limit = m.tax("tax", to="poor"), m.parameter("limit", value=1)
    idle = m.variable("idle", start=0) if written == "idle" else 0
    margin = m.tax("margin", to={"rich": 0.6, "poor": 0.4}, adjusts=True) if "ma" in written else 0
    coupon = m.tax("coupon", to="poor", adjusts=True) if written == "coupon" else 0
    inputs = ces({labour: 40, capital * (1 + tax): 60}, 0.5)
    made = m.sector("X", outputs={x * (1 - margin): 100}, inputs=inputs)
    m.sector("Y", outputs={y: 100}, inputs=ces({labour: 60, capital: 40}, 1.5))
    for name, hours, machines, share in (("rich", 20, 100, 70), ("poor", 80, 0, 30)):
        demand = ces({x * (1 + coupon): share, y: hours + machines - share}, 0.8)
        m.consumer(name, endowment={labour: hours * (1 - idle), capital: machines}, demand=demand)
    m.numeraire(y)
    sides = {
        "idle": (labour >= limit, idle),
        "margin": (made <= limit, margin),
        "margin under a floor": (x >= limit, margin),
        "coupon": (x <= limit, coupon),
    }
    if written:
        m.equation("Limit", sides[written][0], complements=sides[written][1])
    return m


def regions():
    m = walras.Economy("Regions")
    r = m.set("r", ["north", "south"], "region")
    s = r.alias("s")
    p, wage, land = (m.good(name, r) for name in ("p", "wage", "land"))
    sales = m.data("sales", r, s, value=[[70, 30], [30, 50]])
    made, tariff = walras.total(sales, s), m.tax("tariff", r, to="home")
    inputs = ces({wage: 0.6 * made, land: 0.4 * made}, 1)
    m.sector("make", r, outputs={p: made}, inputs=inputs)
    paid = p[s] * (1 + tariff * (1 - walras.same(r, s)))
    demand = ces([ces({paid: sales[s, r]}, 3, over=s), {wage: 0.6 * made, land: 0.4 * made}], 1)
    m.consumer("home", r, endowment={wage: 1.2 * made, land: 0.8 * made}, demand=demand)
    m.numeraire(m["wage.north"])
    return m


@pytest.mark.slow
@pytest.mark.parametrize(
    ("written", "key", "level", "name", "same"),
    [
        ("idle", "lower:labour", 1.1, "labour_unsold", "idle"),
        ("idle", "fix:labour", 1.1, "labour_unsold", "idle"),
        ("margin", "upper:X", 0.8, "X_rent", "margin_revenue"),
    ],
)
def test_a_hold_is_the_economy_with_its_side_constraint(written, key, level, name, same):
    model = town()
    with pytest.warns(WalrasWarning, match=f"read '{name}'"):
        held = model.solve({key: level, "tax": 0.1})
    by_hand = town(written).solve({"limit": level, "tax": 0.1})
    pairs = [(held, by_hand), (held.derivative("tax"), by_hand.derivative("tax"))]
    for ours, theirs in [*pairs, (held.derivative(key), by_hand.derivative("limit"))]:
        expected = [theirs[each] for each in [*NAMES, same]]
        assert [ours[each] for each in [*NAMES, name]] == pytest.approx(expected, abs=1e-7)
    assert held[name] > 0
    assert pickle.loads(pickle.dumps(held))[name] == pytest.approx(held[name])  # noqa: S301
    assert held.changed({key: None}).model is model.solve().model
    assert held.compare(model.solve(), name).loc[name].tolist()[:2] == [0, held[name]]
    table = walras.sweep(
        model, walras.grid({key: [level]}), name, settings={"tax": 0.1}, progress=False
    )
    assert table[name][0] == pytest.approx(held[name])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("build", "holds", "instrument", "of"),
    [
        (town, {"lower:labour": 1.1, "lower:X": 1.1}, "tax", ["poor", "X"]),
        (walras.textbook.harberger, {"lower:capital": 1.05, "upper:X": 0.85}, "tax", None),
        (regions, {"lower:wage.south": 1.2, "upper:make.north": 0.95}, "tariff.south", "south"),
    ],
)
def test_welfare_under_holds_adds_up(build, holds, instrument, of):
    model = build()
    held = model.solve({**holds, instrument: 0.1})
    terms = walras.policy(model, instrument, of=of).terms(held)[instrument]
    assert "Unexplained" not in terms and abs(terms.filter(like="Unsold").sum()) > 0.1
    sources = walras.equivalent_variation(held, {instrument: 0.15})
    assert sources["Unexplained"].abs().max() < 1e-7 < sources["Total"].abs().max()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("hold", "source"), [({"lower:capital": 1.1}, "Unsold capital"), ({"upper:X": 0.9}, "Profit")]
)
def test_the_cost_of_a_hold_is_all_in_its_own_term(hold, source):
    before = walras.textbook.harberger().solve()
    loss = 2 * before.changed(hold)["household_welfare"]
    assert walras.equivalent_variation(before, hold)[source].sum() == pytest.approx(loss)


@pytest.mark.slow
def test_a_rent_stays_in_its_region_unless_it_is_given_away():
    model = regions()
    with pytest.warns(WalrasWarning, match="of the same region"):
        held = model.solve({"upper:make.south": 0.9})
    earned = 96 * held["wage.south"] + 64 * held["land.south"]
    assert held["home.south"] == pytest.approx(earned + held["make_rent.south"])
    model.rent("make", to={"home.north": 0.25, "home.south": 0.75})
    held = model.solve({"upper:make.south": 0.9})
    earned = 120 + 80 * held["land.north"]
    assert held["home.north"] == pytest.approx(earned + 0.25 * held["make_rent.south"])


@pytest.mark.slow
def test_a_limit_on_entry_is_a_given_number_of_firms():
    def beer(**owner):
        m = walras.Economy()
        beer, labour = m.goods("beer", "labour")
        brewers = m.firms("brewers", fixed={labour: 20}, number=5, **owner)
        markup = m.markup("markup", to=brewers, value=1 / brewers)
        m.sector("brewing", outputs={beer * (1 - markup): 100}, inputs={labour: 80})
        m.consumer("home", endowment={labour: 200}, demand=ces({beer: 100, labour: 100}, 1))
        m.numeraire(labour)
        return m

    held, given = beer().solve({"upper:brewers": 3}), beer(owner="home").solve({"brewers": 3})
    for name in ("beer", "brewers_profit", "home_welfare"):
        assert held[name] == pytest.approx(given[name])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "level", "line", "written"),
    [
        ("upper:x", 0.98, "x <= 0.98, complements=coupon", "coupon"),
        ("lower:x", 1.02, "x >= 1.02, complements=margin", "margin under a floor"),
        ("fix:labour", 0.95, "labour <= 0.95, complements=coupon", ""),
    ],
)
def test_a_price_with_no_rule_gets_a_question_whose_answer_works(key, level, line, written):
    with pytest.raises(NoEquilibrium, match=f'(?s)"{key}" at {level}.*{line}'):
        town().solve({key: level, "upper:Y": 1.5})
    if written:
        assert town(written).solve({"limit": level})["x"] == pytest.approx(level)


@pytest.mark.slow
def test_a_hold_that_only_just_binds_has_a_derivative_only_if_it_has_a_rule():
    model = town()
    floor = model.solve({"lower:labour": 1})
    step = floor.changed({"lower:labour": 1 + 1e-5})["labour_unsold"] / 1e-5
    assert floor.derivative("lower:labour")["labour_unsold"] == pytest.approx(step, rel=1e-3)
    with pytest.raises(NoEquilibrium, match="no budget accounts"):
        model.solve({"lower:x": 1}).derivative("lower:x")


@pytest.mark.slow
def test_holding_the_numeraire_is_explained():
    model = town()
    with pytest.raises(InputError, match="'y' is the numeraire"):
        model.solve({"lower:y": 1.1})
    with pytest.warns(WalrasWarning, match="only rescales"):
        assert model.solve({"fix:y": 2})["x"] == pytest.approx(2)


@pytest.mark.slow
def test_a_path_reads_a_rent_before_its_hold_and_a_diagram_refuses_it():
    path = walras.project(town(), 2, schedule={"upper:X": {1: 0.9}})
    assert path["X_rent"][0] == pytest.approx(0, abs=1e-7) and path["X_rent"][1] > 1
    for kind in ("flows", "market", "ppf"):
        with pytest.raises(InputError, match="the hold on 'X'"):
            walras.diagram(path[1], kind)


@pytest.mark.slow
def test_a_floor_on_a_free_permit_leaves_a_known_share_unsold(tmp_path):
    m = walras.Economy()
    (fuel, labour), permit = m.goods("fuel", "labour"), m.good("permit", price=0)
    cap = sympy.Piecewise((60, m.parameter("is_capped", value=1) > 0), (1000, True))
    m.sector("drill", outputs={fuel: 50}, inputs={labour + permit: 50})
    m.consumer("home", endowment={labour: 100, permit: cap}, demand=ces({fuel: 50, labour: 50}, 1))
    m.numeraire(labour)
    held = m.solve({"lower:permit": 0.2})
    assert held["permit_unsold"] == pytest.approx(1 - 100 / 2.2 / 60)
    walras.save(held.slack(), tmp_path / "slack.csv")
    read = walras.read_results(tmp_path / "slack.csv")
    assert read.loc["Market for permit", "slack"] == pytest.approx(60 - 100 / 2.2)


def test_a_model_written_by_hand_is_told_what_leaks_and_the_remedy_works():
    def farm(is_paid_for_sales):
        m = walras.Model()
        corn, wage, income = (m.variable(name) for name in ("corn", "wage", "income"))
        hired = (corn / wage) ** 2
        m.equation("Labour", hired <= 1, complements=wage)
        m.equation("Corn", 2 * corn / wage >= income / corn, complements=corn)
        earned = wage * (hired if is_paid_for_sales else 1) + corn**2 / wage
        m.equation("Income", equal(income, earned), complements=income)
        m.numeraire(corn)
        return m

    with pytest.raises(NoEquilibrium, match=r'(?s)"lower:wage" at 2.*leaks is 1\.5, .*is bought'):
        farm(False).solve({"lower:wage": 2})
    with pytest.raises(NoEquilibrium, match="leaks is 2, that gap itself"):
        farm(True).solve({"fix:income": 4})
    assert farm(True).solve({"lower:wage": 2})["income"] == pytest.approx(1)
