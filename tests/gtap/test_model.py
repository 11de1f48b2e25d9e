"""Properties of the model, on made-up data with zeros, joint products and negative saving."""

import pickle

import numpy as np
import pytest
from gtap_data import generated

import walras
from walras.numerics.data.gtap import accounts
from walras.numerics.data.world.table import share
from walras.numerics.equilibrium.together import changed_together
from walras.numerics.models.gtap.flows import TAXES
from walras.numerics.models.gtap.shocks import SHIFTERS

pytestmark = pytest.mark.slow
SHOCKS = sorted({x.split(":")[0] for _, listing in SHIFTERS.values() for x in listing.split()})
GAINS = ("CNTtotr", "CNTpinv", "CNTendwr", "CNTpop", "CNTdpar")
WAR = {"tms.*.R1.R0": 40, "tms.*.R0.R1": 25, "aoreg.R2": 5}


@pytest.fixture(scope="module")
def model():
    data = generated(4, 5, seed=1, joint=True)
    # No elasticity is 0 or 1, but for one good whose makers are perfect substitutes.
    makers = np.array([0, 0, 0.3, 0.5, 1.2])[:, None] * np.ones(4)
    general = {"ESBT": 0.4, "ESBC": 0.7, "ESBG": 0.6, "ESBS": 2, "ESBQ": makers, "DPSM": 1.2}
    return walras.load("gtap", data.changed(general))


def drawn(model, names, seed, size):
    random, settings = np.random.default_rng(seed), model.settings
    return {x: random.uniform(-size, size, settings[x].default.shape) for x in names}


def explained(x):
    return x("CNTalleffr").sum(axis=1) + x("CNTtechr").sum(axis=0) + sum(map(x, GAINS))


@pytest.mark.parametrize("rule", ["returns", "shares"])
def test_no_shock_changes_nothing(model, rule):
    solution = model.solve({"investment": rule, "ESUBM": 3})
    assert solution.iterations == 0
    for name, each in solution.model.declarations.items():
        if each.unit.startswith("%") or each.is_result:
            assert np.abs(solution.array(name)).max() < 1e-7, name


@pytest.mark.parametrize(("seed", "rule"), [(0, "returns"), (1, "shares")])
def test_walras_law_and_the_accounts_hold_under_every_shock_at_once(model, seed, rule):
    solution = model.solve({"investment": rule} | drawn(model, SHOCKS, seed, 3))
    assert solution.walras < 1e-9 and abs(solution["walraslack"]) < 1e-6
    assert accounts.gaps(model.updated(solution))[0].size < 1e-8
    income = accounts.income(model.database.arrays)
    assert (np.abs(explained(solution.array) - solution.array("EV")) < 1e-6 * income).all()


def test_prices_are_homogeneous_in_the_numeraire(model):
    first, second = model.solve(WAR), model.solve(WAR | {"pfactwld": 30})
    for name in ("qo", "qxs", "qfe", "qgdp", "tot", "u", "qsave", "rore", "del_tbalry"):
        np.testing.assert_allclose(second.array(name), first.array(name), 0, 1e-5, err_msg=name)
    for name in ("Y", "PGDP", "PSAVE", "PFACTOR", "PMS", "PT", "VXSB"):
        np.testing.assert_allclose(second.array(name), 1.3 * first.array(name), 1e-6, err_msg=name)
    np.testing.assert_allclose(second.array("CNTtotr"), first.array("CNTtotr"), 1e-5)


def test_an_updated_database_is_shocked_back_to_the_first(model):
    there = walras.load("gtap", model.updated(model.solve({"tariff_power": 1.2})))
    back = there.updated(there.solve({"tariff_power": 1 / 1.2}))
    for name in ("VMSB", "EVFP", "MAKB", "VDPP", "SAVE"):
        np.testing.assert_allclose(back[name], model.database[name], 1e-6, err_msg=name)


def test_the_detail_adds_up_under_every_shock_and_is_found_only_when_read(model):
    solution = model.solve(drawn(model, SHOCKS, 2, 3))
    assert "CNTqxs" in solution and "CNTqxs" not in solution.model
    with pytest.raises(walras.InputError, match="Set variables=all"):
        solution.derivative("tm")["pw"]
    x, near = solution.array, 1e-7 * solution.array("income0").min()
    taxes = dict(zip(TAXES, x("CNTalleffr").T, strict=True))

    def summed(names):
        return sum(x(f"CNT{each}").reshape(-1, 4).sum(0) for each in names.split())

    by_technology = ["tech_ao", "tech_afe", "tech_ava", "tech_af tech_aint", "tech_atmfsd"]
    for parts, whole in (
        *zip(map(summed, [*by_technology, "tech_ams"]), x("CNTtechr"), strict=True),
        (summed("alleffcr qor qfer qe"), sum(taxes.values())),
        (x("CNTqxs").sum((0, 2)), taxes["xtax"]),
        (x("CNTqgr").sum(1), taxes["govtax"]),
        (summed("endw kb"), x("CNTendwr")),
        (x("EV_ALT"), explained(x)),
    ):
        assert np.abs(whole).max() > 100 * near
        np.testing.assert_allclose(parts, whole, 0, near)
    assert solution[model["PW"] * model["QOW"]].tolist() == pytest.approx(x("VALUEW"))


def test_the_slacks_obey_gempacks_linear_equations_far_from_the_benchmark(model):
    """A small step from a partial equilibrium, with the values there as the shares."""
    slacks = drawn(model, ["profitslack", "tradslack", "incomeslack"], 3, 2)
    ends = [model.solve({k: v * size for k, v in slacks.items()}) for size in (0.99, 1, 1.01)]
    v = ends[1].array
    assert ends[1].walras < 1e-9 and abs(v("walraslack")) > 0.1

    def change(name):
        return ends[2].array(name) - ends[0].array(name)

    def x(name):
        return change(name) / v(name)

    inputs = v("VDFP") + v("VMFP")
    paid = (v("EVFP") * x("PFE")).sum(0) + (inputs * x("PFA")).sum(0)
    costs = v("EVFP").sum(0) + inputs.sum(0)
    home, shipped, carried = v("PDS") * v("sold_at_home"), v("VXSB"), np.zeros((2, 5, 4))
    carried[:, model.database.margin_places] = v("VST"), v("VST") * x("QST")
    sales = home + shipped.sum(2) + carried[0]
    more = v("PDS") * change("sold_at_home") + (shipped * x("QXS")).sum(2) + carried[1]
    taxes = sum(change(each.revenue).ravel() for each in TAXES.values())
    earned = change("EVOS").sum((0, 1)) - change("VDEP") + taxes
    gap = (change("NETINV") - change("SAVE")).sum() / v("NETINV").sum()
    for left, right, flow in (
        (x("PO"), share(paid, costs) + x("PROFITSLACK"), costs),
        (x("QC"), share(more, sales) + x("TRADSLACK"), sales),
        (x("Y"), earned / v("INCOME") + x("INCOMESLACK"), 1),
        (change("walraslack") / (100 + v("walraslack")), gap, 1),
    ):
        assert np.abs((left - right) * (np.asarray(flow) > 0)).max() < 2e-8


def linear_equations(d, x):
    """The paper's equations in percentage changes, as (left, right, where there is a flow)."""
    e, up = (lambda name: x(name)[:, None]), lambda name: d[name][:, None]
    ao = e("aosec") + x("aoreg") + x("aoall")
    ava = e("avasec") + x("avareg") + x("avaall")
    aint = e("aintsec") + x("aintreg") + x("aintall")
    afa = e("afcom")[:, None] + e("afsec") + x("afreg") + x("afall")
    afe = e("afecom")[:, None] + e("afesec") + x("afereg") + x("afeall")
    at = x("atall") + e("atm")[:, None, None] + e("atf")[:, None] + e("ats") + x("atd")
    inputs, made, hired, traded = d["VDFP"] + d["VMFP"], d["MAKS"], d["EVFP"], d["VMSB"]
    paid = (hired * (x("pfe") - afe - ava)).sum(0) + (inputs * (x("pfa") - afa - aint)).sum(0)
    yield x("po") + ao, share(paid, made.sum(0)), made.sum(0)
    for q, p, shift in (("qva", "pva", ava), ("qint", "pint", aint)):
        right = x("qo") - ao - shift - d["ESBT"] * (x(p) - shift - x("po") - ao)
        yield x(q), right, made.sum(0)
    yield x("qfe"), x("qva") - afe - d["ESBV"] * (x("pfe") - afe - x("pva")), hired
    yield x("qfa"), x("qint") - afa - d["ESBC"] * (x("pfa") - afa - x("pint")), inputs
    yield x("qca"), x("qo") - d["ETRQ"] * (x("ps") - x("po")), made
    yield x("pca"), x("ps") + x("to"), made
    yield x("pca"), e("pds") - up("ESBQ") * (x("qca") - e("qc")), made
    yield x("pfe"), x("pes") + x("tinc") + x("tfe"), hired
    for origin, basic in (("d", "pds"), ("m", "pms")):
        yield x(f"pf{origin}"), e(basic) + x(f"tf{origin}"), d[f"V{origin.upper()}FB"]
        taxes = {
            "p": x(f"tp{origin}all") + x("tpreg"),
            "g": x(f"tg{origin}"),
            "i": x(f"ti{origin}"),
        }
        for buyer, tax in taxes.items():
            yield x(f"p{buyer}{origin}"), x(basic) + tax, d[f"V{origin}{buyer}B".upper()]
    yield x("pfob"), (x("pds")[..., None] + x("tx")[..., None] + x("txs")), traded
    freight = (d["VTWR"] * (e("pt")[:, None, None] - at)).sum(0)
    yield x("pcif"), share(d["VFOB"] * x("pfob") + freight, d["VCIF"]), traded
    yield x("pmds"), x("pcif") + e("tm") + x("tms"), traded
    yield x("qxs"), e("qms") - x("ams") - up("ESBM") * (x("pmds") - x("ams") - e("pms")), traded
    yield x("qst"), e("qtm") - up("ESBS") * (x("pds")[d.margin_places] - e("pt")), d["VST"]
    yield x("qga"), x("yg") - x("pgov") - d["ESBG"] * (x("pga") - x("pgov")), d["VDGP"]
    supply = x("qe") - x("endwslack")
    yield x("qes")[0], supply[0] - d["ETRE"][0] * (x("pes")[0] - x("pe")[0]), hired[0]
    yield x("qes")[1], x("qesf")[1], hired[1]
    yield supply[2:], share((d["EVOS"] * x("qfe")).sum(1), d["EVOS"].sum(1))[2:], 1
    yield x("yp") - x("y"), x("uelas") - x("uepriv") + x("dppriv"), 1
    yield x("yg") - x("y"), x("uelas") + x("dpgov"), 1
    yield x("psave") + x("qsave") - x("y"), x("uelas") + x("dpsave"), 1
    income, private = accounts.income(d.arrays), d["VDPP"] + d["VMPP"]
    elasticity = (1 + ((d["INCP"] - 1) * private).sum(0) / income) / d["DPSM"]
    yield x("u"), x("au") + (x("y") - x("pop") - x("p")) / elasticity, 1
    net = (d["VDIP"] + d["VMIP"]).sum(0) - d["VDEP"]
    lending = (net - d["SAVE"]) @ x("pinv") / net.sum()
    yield x("psave"), x("pinv") + lending + x("psaveslack"), 1
    yield x("rore"), x("rorg") + x("cgdslack"), 1
    yield x("pfactwld"), (d["EVFB"] * x("peb")).sum() / d["EVFB"].sum(), 1
    yield x("EV") / income, explained(x) / income, 1


def test_each_shifter_obeys_the_papers_linear_equations(model):
    benchmark = model.solve()
    for seed, name in enumerate(SHOCKS):
        response = benchmark.derivative(drawn(model, [name], seed, 1))
        assert max(np.abs(response.array(each)).max() for each in ("u", "y")) > 1e-6, name
        for n, (left, right, flow) in enumerate(linear_equations(model.database, response.array)):
            assert np.abs((left - right) * (np.asarray(flow) > 0)).max() < 1e-8, (name, n)


def test_indices_agree_with_many_short_steps_even_where_one_is_fixed(model):
    """A large shock, with real GDP held to a path. Each step is measured from the one before."""
    closure = model.swap(fix="qgdp.R2", free="aoreg.R2")
    shocks = {"tms.*.R1.R0": 150, "tms.*.R0.R1": 100, "qgdp.R2": 20}
    stops = [closure.solve()]
    for part in np.linspace(0, 1, 9)[1:]:
        stops.append(stops[-1].changed({key: part * each for key, each in shocks.items()}))

    def chained(points, value, price, axes):
        weights = [share(x := each.array(value), x.sum(axes, keepdims=True)) for each in points]
        logs = np.log([each.array(price) for each in points])
        return (np.diff(logs, axis=0) * np.add(weights[1:], weights[:-1]) / 2).sum(0).sum(axes)

    def extrapolated(*index):
        return (4 * chained(stops, *index) - chained(stops[::2], *index)) / 3

    assert abs(extrapolated("EVFB", "PEB", (0, 1, 2))) < 5e-6
    found, rough = stops[-1], stops[-1].changed({"indices": "ends"})
    expected = np.exp(extrapolated("EVFB", "PEB", (0, 1)))
    np.testing.assert_allclose(found.array("PFACTOR"), expected, 2e-5)
    assert np.abs(rough.array("PFACTOR") / expected - 1).max() > 1e-4
    assert 100 * (found["QGDP.R2"] - 1) == pytest.approx(20) and found["aoreg.R2"] > 1


def test_a_trade_balance_is_fixed_by_setting_it_even_if_saving_changes_sign(model):
    income, saving = accounts.income(model.database.arrays), model.database["SAVE"][-1]
    target = -130 * saving / income.sum()
    solution = model.solve({"del_tbalry.R3": target})
    assert saving < 0 < solution["SAVE.R3"] and np.isfinite(solution["u.R3"])
    again = model.solve({"dpsave.R3": solution["dpsave.R3"]})
    assert again["del_tbalry.R3"] == pytest.approx(target)
    assert solution.changed({"del_tbalry.R3": None})["dpsave.R3"] == 0
    with pytest.raises(walras.InputError, match="must be left free"):
        model.solve({"del_tbalry": 0})
    with pytest.raises(walras.InputError, match="as many elements"):
        model.swap(fix="qgdp", free="aoreg.R0")


def test_policy_explains_welfare_and_finds_the_best_tariff(model):
    tariff, start = walras.policy(model, "tms.*.R1.R0", of="R0"), model.solve()
    terms, slope = tariff.terms(start).iloc[:, 0], start.derivative("tms.*.R1.R0")
    assert terms["Tariffs"] == pytest.approx(slope["CNTalleffr.R0.mtax"])
    assert terms["Terms of trade"] == pytest.approx(slope["CNTtotr.R0"])
    assert terms.sum() == pytest.approx(slope["EV.R0"])
    assert "Unexplained" not in tariff.terms(model.solve(WAR | {"del_tbalry.R0": 0})).index
    best = tariff.optimum(start)
    level = best.array("tms.*.R1.R0").mean()
    assert all(best.changed({"tms.*.R1.R0": level + x})["EV.R0"] < best["EV.R0"] for x in (-1, 1))


def test_many_settings_at_once_and_a_copy_give_the_same_indices(model):
    changes = [{"tariff_power": each} for each in np.linspace(1, 1.3, 9)]
    last = changed_together(model.solve(), changes)[-1]
    alone = pickle.loads(pickle.dumps(model)).solve(changes[-1])  # noqa: S301
    np.testing.assert_allclose(last.array("qgdp"), alone.array("qgdp"), 1e-6)


def test_a_shock_that_would_end_a_regions_investment_says_so(model):
    with pytest.raises(walras.WalrasError, match=r"R2.*investment would fall below 0"):
        model.solve({"cgdslack.R2": 200})
