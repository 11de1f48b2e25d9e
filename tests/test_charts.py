"""One description of a chart, and what its two painters make of it."""

import math
from itertools import combinations, pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.transforms import Bbox

from walras.toolkit import plotting
from walras.toolkit.charts import PALETTE, WHOSE, Bar, Curve, Lines, Mark, grouped_bars, waterfall
from walras.toolkit.common_charts import result_chart, welfare_chart
from walras.toolkit.explorers import svg


def as_svg(chart):
    return ElementTree.fromstring(svg.figure([svg.paint(chart)]))


def said(image, kind="text"):
    return [each.text for each in image.iterfind(f".//{{*}}{kind}")]


def boxes(image):
    return [each for each in image.iterfind(".//{*}rect") if each.get("fill", "none") != "none"]


def fits(figure):
    ink, page = figure.get_tightbbox(), figure.bbox_inches
    return (ink.min >= page.min).all() and (ink.max <= page.max).all()


def bridge(ours, steps, theirs):
    bars = [Bar(f"Step {n}", each, PALETTE[1]) for n, each in enumerate(steps)]
    start, end = Bar("Ours", ours, WHOSE["Ours"]), Bar("Paper", theirs, WHOSE["Paper"])
    return waterfall("From ours to the paper's", "%", bars, end, start)


def test_a_bridge_runs_from_its_start_and_does_not_hide_a_gap():
    spans = [(bar.base, bar.tip) for bar in bridge(2, [3, -6], 4).bars]
    assert spans == [(0, 2), (2, 5), (5, -1), (0, 4)]


@pytest.mark.parametrize("seed", range(3))
def test_both_painters_put_each_step_where_the_sums_say(seed):
    random = np.random.default_rng(seed)
    values = random.choice([-1, 1], 5) * random.uniform(1, 3, 5) * 10.0 ** (5 * seed - 5)
    chart, sums = bridge(values[0], values[1:], values.sum()), np.cumsum([0, *values])
    wanted = np.sort([*pairwise(sums), (0, sums[-1])])

    figure = plotting.paint(chart)
    (axes,) = figure.axes
    assert np.sort([x.get_bbox().intervalx for x in axes.patches]) == pytest.approx(wanted)
    frame = axes.get_window_extent()
    assert fits(figure) and len(axes.texts) == 6
    assert all(frame.containsx(x) for t in axes.texts for x in t.get_window_extent().intervalx)

    tops = np.array([[float(x.get(k)) for k in ("y", "height")] for x in boxes(as_svg(chart))])
    pixels = np.c_[tops.sum(axis=1), tops[:, 0]]
    assert np.corrcoef(pixels.flat, wanted.flat)[0, 1] == pytest.approx(-1, abs=1e-5)


def test_a_missing_bar_is_not_drawn_as_zero():
    chart = grouped_bars("", "", {"a": [""], "b": [0.0], "c": [None]})
    (axes,) = plotting.paint(chart).axes
    assert [each.get_text() for each in axes.texts] == ["no figure", "0", "no figure"]
    assert said(as_svg(chart)).count("no figure") == 2 and len(boxes(as_svg(chart))) == 1


@pytest.mark.parametrize("series", [("Paper", "Ours"), ("Ours", "Paper")])
def test_the_paper_keeps_its_colour_and_long_names_stay_in_the_figure(series):
    rows = {"Manufacture of wood, and of products of wood and cork": [-1.234e-4, 2e-4], "b": [0, 0]}
    chart = grouped_bars("A long finding, " * 9, "Change (%)", rows, series)
    figure = plotting.paint(chart)
    colours = {x.get_label(): to_hex(x[0].get_facecolor()) for x in figure.axes[0].containers}
    assert colours == {name: colour.lower() for name, colour in WHOSE.items()} and fits(figure)
    assert [each.get("fill") for each in boxes(as_svg(chart))] == [WHOSE[x] for x in series] * 2
    assert "-0.000123" in said(as_svg(chart))


@pytest.mark.parametrize("peak", [0, 0.3, 1])
def test_a_peak_and_its_reading_are_inside_the_frame(peak):
    levels = np.linspace(0, 1, 21)
    curve = Curve(levels, 1.2345 - (levels - peak) ** 2)
    chart = welfare_chart("Welfare", "Tax", "Gain", curve, (peak, 1.2345))
    (axes,) = plotting.paint(chart).axes
    frame, (reading,) = axes.get_window_extent(), axes.texts
    assert reading.get_text() == f"best: 1.23 at {peak}"
    assert reading.get_text() in said(as_svg(chart), "title")
    assert (Bbox.union([frame, reading.get_window_extent()]).extents == frame.extents).all()


def test_a_curve_breaks_where_it_has_no_value():
    chart = result_chart("Rent", "%", "sigma", {3: 4, 0: 1, 1: 2, 2: math.nan, 4: 5}, (1, 2))
    drawn = [x for x in as_svg(chart).iterfind(".//{*}polyline") if x.get("stroke") == PALETTE[0]]
    assert chart.title == "Rent rises from 1 to 5 across this range" and len(drawn) == 2
    assert result_chart("Rent", "", "s", {0: 1, 2: 2}, (1, 3)).title == "Rent lies between 1 and 3"


def test_curves_that_end_together_have_their_names_apart():
    curves = {f"Case {n}": Curve([0, 1], [-n, 0], PALETTE[n]) for n in range(7)}
    figure = plotting.paint(Lines("Cases", "x", "y", curves))
    names = [each.get_window_extent() for each in figure.axes[0].texts]
    assert len(names) == 7 and fits(figure)
    assert not any(a.overlaps(b) for a, b in combinations(names, 2))


def test_a_users_text_stays_text_and_a_band_is_shaded_by_both():
    odd = r"<b>$\oops$ & co"
    curves = {odd: Curve([0, 1], [1, 2]), "low": Curve([0, 1], [0, 1])}
    chart = Lines(odd, odd, odd, curves, [Mark(odd, 0, 1)], {odd: 0.5}, {0: odd}, (odd, "low"))
    figure, image = plotting.paint(chart), as_svg(chart)
    assert fits(figure) and said(image).count(odd) == 7
    assert figure.axes[0].patches[0].get_xy()[:4].tolist() == [[0, 1], [1, 2], [1, 1], [0, 0]]
    assert len(image.find(".//{*}polygon").get("points").split()) == 4
