"""Against GEMPACK's own results, and an independent solution of the standard closures."""

import json
import re
from functools import cache

import numpy as np
import pytest

import walras
from walras.numerics.data.formats.har.reading import header_arrays
from walras.numerics.data.gtap import accounts
from walras.numerics.data.gtap.reading import as_stored

pytestmark = pytest.mark.slow
CASES = ["gtap8_nus333", "gtap9_9x10"]


@cache
def solved(folder):
    (experiment,) = json.loads((folder / "case.json").read_text())["experiments"].values()
    model = walras.load("gtap", folder)
    regions = [re.search(r"\((\w+)\)", each)[1] for each in experiment["swaps"]]
    for region in regions:
        model = model.swap(fix=f"del_tbalry.{region}", free=f"dpsave.{region}")
    return model, model.solve({"tm": 10}), experiment["expected"], regions


@pytest.fixture(params=CASES)
def folder(request, shared):
    return shared / "reference" / "gtap" / request.param


def in_order(solution, name, labels):
    indices = solution.solvable[name].domain
    return solution.array(name)[
        np.ix_(*(i.locate(x) for i, x in zip(indices, labels, strict=True)))
    ]


def test_every_variable_of_the_case(folder):
    _, solution, expected, _ = solved(folder)
    assert expected.keys() <= solution.figures().keys()
    for name, each in expected.items():
        found = in_order(solution, name, each["labels"])
        # GEMPACK's own trade balances sum to 0.26 million dollars, and not to 0.
        near = 0.5 if solution.model.declarations[name].unit == "million $" else 1e-4
        np.testing.assert_allclose(found, np.squeeze(each["values"]), 0, near, err_msg=name)
    np.testing.assert_allclose(solution.array("EV"), expected["EV"]["values"], 1e-4)


def test_every_variable_that_gempack_saved(folder):
    solution, compared = solved(folder)[1], 0
    for header in header_arrays(folder / "results.har").values():
        name = header.description.partition(" ")[0]
        # These three have other sets in GEMPACK.
        if header.kind == "RE" and name not in ("atm", "CNTtechr", "expand"):
            found = in_order(solution, name, [each.labels for each in header.sets])
            near = 0.5 if re.match("CNT|W?EV|del_tbalc?$", name) else 1e-4
            # Where a flow is 0, GEMPACK's change in it means nothing.
            is_flow = (found != 0) | (found.ndim < 3)
            assert np.abs(found - header.values)[is_flow].max(initial=0) < near, name
            compared += 1
    assert compared >= 248


def test_the_updated_database(folder):
    model, solution, *_ = solved(folder)
    ours, theirs = model.updated(solution), as_stored(folder / "updated.har")
    assert accounts.gaps(ours)[0].size < 1e-8
    for name in theirs.arrays:
        np.testing.assert_allclose(ours[name], theirs[name], 2e-5, err_msg=name)


@pytest.mark.parametrize(("rule", "delta"), [("returns", 1), ("shares", 0)])
def test_the_standard_closures(shared, rule, delta):
    folder = shared / "reference" / "gtap" / CASES[1]
    expected = json.loads((folder / "computed.json").read_text())[f"tm10_rordelta{delta}"]
    solution = walras.load("gtap", folder).solve({"tariff_power": 1.1, "investment": rule})
    for name, values in expected.items():
        np.testing.assert_allclose(solution.array(name), values, 0, 1e-4, err_msg=name)


def test_the_command_line(shared, command):
    folder = shared / "reference" / "gtap" / CASES[0]
    shock = "--data", folder, "--set", "tariff_power=1.1", "--set", "del_tbalry.USA=0"
    found = command("solve", "gtap", *shock, "--json")
    assert found["qgdp"]["USA"] == pytest.approx(solved(folder)[2]["qgdp"]["values"][0], abs=1e-5)
    table = command("solve", "gtap", *shock)
    assert "Equivalent variation" in table and len(table.splitlines()) < 45
