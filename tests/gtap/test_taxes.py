"""A database's taxes and factors in the world and sand models, and their size in leakage's note."""

import numpy as np
import pytest
from gtap_data import generated, write_release

import walras
from walras.common.errors import WalrasWarning
from walras.numerics.data.gtap import accounts
from walras.numerics.data.gtap.database import Database
from walras.numerics.data.gtap.extract import extract
from walras.numerics.data.gtap.reading import as_stored
from walras.numerics.data.options import AS_IT_IS
from walras.numerics.models.world.welfare import TAXES, split
from walras.numerics.studies.sand.database import unsplit
from walras.numerics.studies.sand.model import build
from walras.numerics.studies.sand.published import ELASTICITIES, THETA, TRADERS

pytestmark = pytest.mark.slow
SOURCES = {"Export taxes", "Output taxes", "Input taxes", "Factor taxes", "Taxes on final demand"}


def collected(data):
    """By kind and region, straight from the headers."""

    def step(low, high):
        return (data[high] - data[low]).reshape(-1, len(data.regions)).sum(axis=0)

    return {
        "export": (data["VFOB"] - data["VXSB"]).sum(axis=(0, 2)),
        "output": step("MAKS", "MAKB"),
        "input": step("VDFB", "VDFP") + step("VMFB", "VMFP"),
        "final": sum(step(f"V{x}{b}B", f"V{x}{b}P") for x in "DM" for b in "PGI"),
        "factor": step("EVOS", "EVFP"),
    }


def revenue(solution, kind):
    return solution.array(f"{kind}_tax_revenue").copy()


def assert_terms_add_up(model, key, region, solution):
    terms = walras.policy(model, key, of=region).terms(solution).iloc[:, 0]
    x, r = solution.array, solution.model.sets["r"].positions[region]
    spending = np.maximum(x("final"), 0)[r].sum()
    slope = solution.derivative(key).array("welfare_pct")[r] / 100 * spending
    assert terms.sum() == pytest.approx(slope, rel=1e-6) and "Unexplained" not in terms
    assert terms[sorted(SOURCES)].all()


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    return write_release(tmp_path_factory.mktemp("release"), "chn deu vnm mys phl sgp mmr khm")


@pytest.mark.parametrize("name", ["gtap8_nus333", "gtap9_9x10", "generated"])
def test_the_world_model_collects_every_tax_and_accounts_for_it(name, request, tmp_path):
    if name == "generated":
        folder = generated(4, 6, seed=2, joint=True).write(tmp_path)
    else:
        folder = request.getfixturevalue("shared") / "reference" / "gtap" / name
    model, data = walras.load("world", folder), as_stored(folder)
    benchmark = model.solve()
    assert benchmark.iterations == 0
    close = 1e-6 * accounts.income(data.arrays)
    for kind, expected in collected(data).items():
        assert (np.abs(revenue(benchmark, kind) - expected) < close).all(), kind
    earned = benchmark.array("owned").sum(axis=1).T
    assert earned == pytest.approx(data["EVOS"].sum(1), rel=1e-5)

    first, second = benchmark.model.sets["r"].labels[:2]
    shock = {f"tariff.{first}": 0.2, f"productivity.{second}": 1.1, "trade_cost": 1.05}
    shock |= {f"{kind}_tax.{first}": 0.1 for kind in collected(data)}
    solution = model.solve(shock | {"deficits": 0.8}, tolerance=1e-11)
    parts = split(solution)
    assert solution.walras < 1e-9 and parts[TAXES].abs().max() > 0.01
    assert parts.sum(axis=1).to_numpy() == pytest.approx(solution.array("welfare_pct"), abs=1e-8)
    assert_terms_add_up(model, f"tariff.{first}", first, solution)
    assert_terms_add_up(model, f"export_tax.{first}", first, solution)
    assert_terms_add_up(model, f"productivity.{second}", second, solution)


def test_a_baseline_keeps_the_taxes(tmp_path):
    model = walras.load("world", generated(3, 4).write(tmp_path))
    solved, rebased = model.solve({"deficits": 0}), model.solve({"baseline": "balanced"})
    assert rebased.iterations == 0 and walras.diagnose(rebased.model)["Homogeneity"].passed
    for kind in ("export", "output", "input", "final", "factor"):
        assert revenue(rebased, kind) == pytest.approx(revenue(solved, kind), rel=1e-6)


def test_sand_collects_every_tax_and_accounts_for_it(release):
    model, expected = walras.load("sand", release), collected(as_stored(release))
    benchmark = model.solve({"bans": "kept", "tax": 0})
    sets = benchmark.model.sets
    found = {x: revenue(benchmark, x) for x in ("export", "output", "input", "final")}
    found["factor"] = revenue(benchmark, "labour") + revenue(benchmark, "capital")
    paid = benchmark.array("input_tax_per_unit") * benchmark.array("input_tax_base")
    on_investment = paid[..., sets["j"].positions["INVS"]].sum(axis=1)
    found["input"] -= on_investment
    found["final"] += on_investment
    # Table A5's flows of sand change the traders' mining, but not China's.
    for kind, amounts in found.items():
        assert amounts[sets["r"].positions["CHN"]] == pytest.approx(expected[kind][0], rel=2e-5)
        assert amounts.sum() == pytest.approx(expected[kind].sum(), rel=5e-3)
    assert benchmark.iterations == model.solve({"tax": 0}).iterations == 0
    kinds = ("export", "output", "input", "final", "labour", "capital")
    solution = model.solve({"tax": 10} | {f"{x}_tax.VNM": 0.1 for x in kinds}, tolerance=1e-11)
    assert solution.walras < 1e-9
    assert_terms_add_up(model, "tax", "VNM", solution)


def nested(factors):
    """A database on which GTAP's model is Cobb-Douglas, with one elasticity among all origins.

    Its regions are rotations of each other, so none has a deficit, and it hardly invests. Each
    buyer imports the same share of a good, and pays one tax on it.
    """
    random, n, goods = np.random.default_rng(0), 3, len(THETA)

    def drawn(low, high, *shape):
        return random.uniform(low, high, (*shape, 1)) * np.ones(n)

    def by_pair(low, high):
        steps = random.uniform(low, high, (goods, n))
        return np.stack([np.roll(steps, s, axis=1) for s in range(n)], axis=1)

    x, imported = {}, drawn(0.2, 0.4, goods)
    sizes = {"F": drawn(0.5, 1.5, goods, goods), "P": drawn(20, 30, goods), "G": drawn(3, 9, goods)}
    for buyer, bought in (sizes | {"I": drawn(1e-6, 2e-6, goods)}).items():
        power = drawn(0.9, 1.4, *bought.shape[:-1])
        abroad = imported[:, None] if buyer == "F" else imported
        for origin, part in (("D", 1 - abroad), ("M", abroad)):
            x[f"V{origin}{buyer}B"], x[f"V{origin}{buyer}P"] = part * bought, part * bought * power
    origins = by_pair(1, 3) * (1 - np.eye(n))
    x["VMSB"] = origins / origins.sum(axis=1, keepdims=True) * accounts.imports_used(x)[:, None]
    x["VCIF"] = x["VMSB"] / by_pair(1, 1.2)
    x["VFOB"] = x["VCIF"] / by_pair(1, 1.1)
    x["VXSB"], x["VTWR"] = x["VFOB"] / by_pair(0.9, 1.2), (x["VCIF"] - x["VFOB"])[None]
    x["VST"] = np.full((1, n), x["VTWR"].sum() / n)
    x["MAKB"] = np.eye(goods)[..., None] * accounts.sales(x, [list(THETA).index("TRNS")])
    x["MAKS"] = x["MAKB"] / drawn(0.9, 1.2, goods, goods)
    shares = drawn(1, 4, len(factors), goods)
    x["EVFP"] = shares / shares.sum(axis=0) * (x["MAKS"] - x["VDFP"] - x["VMFP"]).sum(axis=0)
    x["EVFB"] = x["EVFP"] / drawn(0.9, 1.4, len(factors), goods)
    x["EVOS"] = x["EVFB"] / drawn(1, 1.3, len(factors), goods)
    x |= {"VDEP": np.zeros(n), "VKB": 1e4}
    x["SAVE"] = accounts.income(x) - accounts.consumption(x)
    x |= dict.fromkeys(("ESBT", "ESBC", "ESBV", "ESBG", "ESBS", "INCP"), 1)
    x |= {"ESBD": 5, "ESBM": 5, "SUBP": 0, "ETRQ": -1, "ETRE": -0.7, "RFLX": 10}
    labels = tuple(TRADERS[:n]), tuple(THETA), tuple(THETA), ("TRNS",)
    return Database(*labels, factors, "capital", x, equal_returns=False)


@pytest.mark.parametrize("study", ["world", "sand"])
def test_a_study_agrees_with_the_gtap_model_where_it_nests_in_it(study, tmp_path):
    factors = {"labour": "mobile", "capital": "mobile"}
    factors |= {"land": "sluggish", "resources": "fixed"} if study == "world" else {}
    data = nested(factors)
    folder, (buyer, seller, _) = data.write(tmp_path), data.regions
    shocks = {f"tms.*.{seller}.{buyer}": 30, f"txs.*.{buyer}.{seller}": 10, "to.FOOD.FOOD": 15}
    shocks |= {"tfd.COAL": 20, "tfm.COAL": 20, "tfe.labour.MANU": 25}
    shocks |= {f"{x}.AGRI": 40 for x in ("tpdall", "tpmall", "tgd", "tgm", "tid", "tim")}
    standard = walras.load("gtap", folder).solve(shocks)
    if study == "world":
        model, own = walras.load("world", folder), {}
    else:
        model = build(unsplit(extract(folder, AS_IT_IS)), "output")
        own = dict.fromkeys((*ELASTICITIES, "sigma_Z", "sigma_sand"), 1) | {"theta": 4, "tax": 0}
    at, every = tuple(THETA).index, slice(None)
    on_labour = (every, at("MANU"), 0) if study == "world" else (every, at("MANU"))
    for name, place, rise in (
        ("tariff", (0, 1), 1.3),
        ("export_tax", (0, 1), 1.1),
        ("output_tax", (every, at("FOOD")), 1.15),
        ("input_tax", (every, at("COAL")), 1.2),
        ("factor_tax" if study == "world" else "labour_tax", on_labour, 1.25),
        ("final_tax", (every, at("AGRI")), 1.4),
    ):
        own[name] = model.settings[name].default.copy()
        own[name][place] = rise * (1 + own[name][place]) - 1
    x = model.solve(own).array
    assert np.abs(x("welfare_pct")).max() > 0.5
    assert x("welfare_pct") == pytest.approx(standard.array("u"), abs=1e-4)
    assert 100 * (x("output") / x("made") - 1) == pytest.approx(standard.array("qo").T, abs=1e-4)


def test_leakage_says_what_it_nets_out(release):
    data = as_stored(release)
    with pytest.warns(WalrasWarning) as said:
        model = walras.load("leakage", release, country="chn", bloc="deu")
    note, on_output = str(said[-1].message), collected(data)["output"] / 1000
    assert f"on output, {on_output[0]:,.1f} ({on_output.sum():,.1f});" in note
    assert f"tariffs of {(data['VMSB'] - data['VCIF'])[..., 0].sum() / 1000:,.1f} (" in note
    assert note in model.solve().model.source
