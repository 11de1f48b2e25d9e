"""The picture that a report draws of a model which is written in equations."""

import pytest

import walras
from walras import equal
from walras.toolkit.diagrams import structure
from walras.toolkit.diagrams.conditions import conditions_of
from walras.toolkit.pictures import any_economy
from walras.toolkit.setting_words import at_levels


def multiplier():
    m = walras.Model()
    tax = m.parameter("t", value=0.2, description="Tax, on income")
    public = m.parameter("g", value=1, description="Tax, as spent")
    spent, income = m.variable("spent"), m.variable("income", fixable=True)
    kept = m.define("kept", value=(1 - tax) * income)
    m.equation("Goods", equal(income, spent + public), complements=income)
    m.equation("Households", equal(spent, kept / 2))
    return m


def test_links_pass_through_definitions_and_follow_the_closure():
    goods, households = conditions_of(multiplier().solve())
    assert (goods.determines, goods.settings, goods.is_matched) == (("income",), ("g",), False)
    assert (households.determines, households.settings) == (("spent",), ("t",))
    assert households.is_matched and goods.feeds(households) and households.feeds(goods)
    (alone,) = conditions_of(multiplier().solve({"income": 2}))
    assert set(alone.settings) == {"t", "income"}


def test_settings_that_begin_alike_are_told_apart():
    said = at_levels(multiplier().solve(), {"t": 0.12345, "g": 2})
    assert said == "“Tax, on income” at 0.123 and “Tax, as spent” at 2"


@pytest.mark.slow
def test_many_conditions_share_a_box_and_the_picture_says_so():
    m = walras.Model()
    levels = [m.parameter("rain", value=1), *(m.variable(f"reach_{n}") for n in range(40))]
    for n, level in enumerate(levels[1:]):
        m.equation(f"Balance {n}", equal(level, 1 + levels[n] / 2), complements=level)
    scene = structure.scene(m.solve())
    boxes = [x.points for name, x in scene.shapes.items() if name.endswith(": box")]
    assert len(boxes) == 8 and boxes[-1][:, 1].min() >= scene.window[2]
    assert "33 other conditions: box" in scene.shapes and "the 7 with the most" in scene.notes[-1]
    assert "Balance 0 → Balance 1" in scene.shapes and "Balance 1 → Balance 0" not in scene.shapes


@pytest.mark.slow
@pytest.mark.parametrize(("unknown", "is_market"), [("price", True), ("bought", False)])
def test_a_market_is_drawn_only_where_the_unknown_is_a_price(unknown, is_market):
    m = walras.Model()
    level = m.variable(unknown)
    m.equation("Balance", m.parameter("given", value=4) >= 10 - level, complements=level)
    title = any_economy(m.solve())[-1].figure.get_suptitle()
    assert ("fits together" not in title) is is_market


@pytest.mark.slow
def test_a_budget_is_not_drawn_as_a_market():
    m = walras.Model()
    price = m.variable("price")
    m.equation("Market", equal(2 * price, m.parameter("budget", value=4)), complements=price)
    assert "fits together" in any_economy(m.solve())[-1].figure.get_suptitle()
    with pytest.raises(walras.InputError, match="rises with the price"):
        walras.diagram(m.solve(), "market", of="price")


@pytest.mark.slow
@pytest.mark.parametrize("is_paired", [True, False])
def test_conditions_that_share_an_unknown_feed_only_where_their_elements_enter(is_paired):
    m = walras.Model()
    t = m.set("t", range(5))
    stock, eaten = m.variable("K", t), m.variable("C", t)
    gift = m.define("gift", t, value=m.parameter("aid", value=1), where=t.position < 2)
    early = t.position < t.last.position
    for name, unknown, value, where in (
        ("Start", stock[t.first], 9, None),
        ("Saving", stock[t + 1], stock + gift - eaten, early),
        ("Euler", eaten, eaten[t + 1], early),
        ("End", eaten[t.last], stock[t.last] + gift[t.last], None),
    ):
        pair = unknown if is_paired else None
        m.equation(name, equal(unknown, value), complements=pair, where=where)
    every = conditions_of(m.solve())
    links = {f"{a.name} {b.name}" for a in every for b in every if a.feeds(b)}
    assert links == {"Start Saving", "Saving End", "Euler Saving", "End Euler"}
    assert [each.determines for each in every] == [("K.0",), ("K",), ("C",), ("C.4",)]
    assert [each.settings for each in every] == [(), ("aid",), (), ()]
