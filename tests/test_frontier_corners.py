"""Frontiers along which a factor's price vanishes."""

import numpy as np
import pytest

import walras
from walras import ces
from walras.toolkit.diagrams.diagram import scene_of


def frontier(solution):
    return scene_of(solution, "ppf").shapes["frontier"].points


def test_a_third_factor_that_only_one_sector_uses():
    points = frontier(walras.textbook.fullerton_heutel().solve())
    # With all the labour and capital, X is Cobb-Douglas.
    most = 160 * (112 / 100) ** (100 / 160) * (78 / 60) ** (60 / 160)
    assert points[:, 0].max() == pytest.approx(most, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("cap", [45, 66])
def test_a_cap_cuts_the_frontier_off(cap):
    m = walras.Economy()
    fish, rice, boats, hands = m.goods("fish", "rice", "boats", "hands")
    licence, allowed = m.good("licence", price=0), m.parameter("cap", value=66)
    work = ces({boats: 35, hands: 25}, 0.7)
    m.sector("fishing", outputs={fish: 60}, inputs=ces([work, {licence: 60}], 0))
    m.sector("farming", outputs={rice: 90}, inputs=ces({boats: 10, hands: 80}, 1))
    owned = {boats: 45, hands: 105, licence: allowed}
    m.consumer("people", endowment=owned, demand=ces({fish: 60, rice: 90}, 1.4))
    m.numeraire(rice)
    caught = frontier(m.solve({"cap": cap}))[:, 0]
    assert caught.max() == pytest.approx(cap) and np.isclose(caught, cap).sum() > 5
