"""Swaps that users make, alone and together, and what is said of those that conflict."""

import numpy as np
import pytest
from gtap_data import generated

import walras

pytestmark = pytest.mark.slow
SHOCK = {"tms.*.R1.R0": 10}


@pytest.fixture(scope="module")
def model():
    return walras.load("gtap", generated(3, 4))


def closed(model, swaps):
    for fix, free in (each.split("=") for each in swaps.split()):
        model = model.swap(fix=fix, free=free)
    return model


@pytest.mark.parametrize(
    "swaps",
    [
        "pebfactreal.labour0.R0=qe.labour0.R0 del_tbalry.R0=dpsave.R0 qgdp.R0=aoreg.R0 "
        "del_ttaxr.R0=tpreg.R0 qxs.g1.R2.R0=tms.g1.R2.R0 dpsum=dppriv",
        "qo.g1.R0=profitslack.g1.R0 pds.g2.R0=tradslack.g2.R0 y.R1=incomeslack.R1 "
        "walraslack=pfactwld",
    ],
)
def test_what_the_swaps_free_gives_what_they_fix_in_the_standard_closure(model, swaps):
    closure = closed(model, swaps)
    solution = closure.solve(SHOCK | {"indices": "ends"})
    freed = {free: solution.array(free) for _, free in closure.swaps}
    again = model.solve(SHOCK | freed | {"indices": "ends"})
    for fix, free in closure.swaps:
        assert np.abs(again.array(fix)).max() < 1e-6 < np.abs(freed[free]).max(), fix


@pytest.mark.parametrize(
    ("swaps", "words"),
    [
        ("walraslack=pfactwld", "move walraslack independently.* determines pfactwld"),
        ("y.R0=au.R0", "determines au.R0"),
        (
            "qgdp.R1=aoreg.R1 qo.g1.R0=aoall.g1.R0 qc.g1.R0=to.g1.g1.R0",
            r"move q[co].g1.R0, q[co].g1.R0 independently",
        ),
    ],
)
def test_a_singular_closure_is_refused_with_the_swaps_at_fault(model, swaps, words):
    with pytest.raises(walras.InputError, match=words):
        closed(model, swaps).solve(SHOCK)


def test_of_seven_swaps_the_four_that_lose_the_equilibrium_are_named(shared):
    four = (
        "del_ttaxr.USA=tpreg.USA pebfactreal.LABOR.USA=qe.LABOR.USA qxw.MFG.USA=tx.MFG.USA "
        "qxs.MFG.ROW.USA=tms.MFG.ROW.USA"
    )
    others = "qmw.AGR.USA=tm.AGR.USA ug.USA=dpgov.USA qca.AGR.AGR.USA=to.AGR.AGR.USA"
    model = walras.load("gtap", shared / "reference" / "gtap" / "gtap8_nus333")
    with pytest.raises(walras.NoEquilibrium, match=r"conflict.* lost at 0\.7\d% of") as caught:
        closed(model, f"{four} {others}").solve({"to.MFG.MFG.USA": -10.9414})
    named = [f"{x.replace('=', ' (by ')})" in str(caught.value) for x in f"{four} {others}".split()]
    assert named == [True] * 4 + [False] * 3


def test_saved_results_have_the_detail(model, tmp_path):
    solution = model.solve(SHOCK)
    walras.save(solution, tmp_path / "all.har")
    saved = {x.attrs.get("coefficient"): x for x in walras.read_har(tmp_path / "all.har").values()}
    assert {"profitslack", "tot2", "qxs"} <= saved.keys()
    np.testing.assert_allclose(saved["CNTqfr"], solution["CNTqfr"], 1e-5, 1e-6)
    walras.save(solution, tmp_path / "two.csv", of=["EV", "pw"])
    row = walras.read_results(tmp_path / "two.csv").loc["pw.g1"]
    assert row["unit"] == "% change" and row["value"] == pytest.approx(solution["pw.g1"])
