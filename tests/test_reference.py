"""The textbook library and the language against the published reference cases."""

import numpy as np
import pytest
import sympy

import walras
from walras import ces, equal, textbook, total


def assert_matches(reference, scenario, ours):
    limits = reference["tolerance"]
    published = reference["expected"].get(scenario, {})
    computed = reference.get("computed", {}).get(scenario, {})
    assert published or computed
    for name, value in published.items():
        allowed = limits.get("abs_by_variable", {}).get(name, limits["abs"])
        allowed = limits.get("abs_by_scenario", {}).get(scenario, allowed)
        gap = np.abs(ours[name] - np.array(value))
        assert (gap <= allowed + limits.get("rel", 0) * np.abs(value)).all(), name
    for name in computed.keys() & ours.keys():
        assert ours[name] == pytest.approx(np.array(computed[name]), rel=1e-7, abs=1e-7), name


def arrays(solution, names):
    pairs = names.items() if isinstance(names, dict) else zip(names, names, strict=True)
    return {theirs: solution.array(ours) for theirs, ours in pairs}


def test_hosoes_simple_model(case):
    reference = case("hosoe_splcge")
    sam = np.array(reference["inputs"]["sam"]["values"])
    m = walras.Economy()
    i, h = m.set("i", ["BRD", "MLK"]), m.set("h", ["CAP", "LAB"])
    p, pf = m.good("p", i), m.good("pf", h)
    hired, eaten = m.data("F", h, i, value=sam[2:4, :2]), m.data("X", i, value=sam[:2, 4])
    m.sector("Z", i, outputs={p: eaten}, inputs=ces({pf: hired}, 1, over=h))
    m.consumer("hh", endowment={pf: total(hired, i)}, demand=ces({p: eaten}, 1, over=i))
    m.numeraire(pf["LAB"])
    ours = arrays(m.solve(start={"p": [3, 0.2], "Z": 5}), {"X": "hh_buys_p", "p": "p", "pf": "pf"})
    assert_matches(reference, "benchmark", {**ours, "UU": np.prod(ours["X"] ** [0.3, 0.7])})


def test_hosoes_standard_model(case):
    model, names = textbook.hosoe(), ["UU", "Xp", "Td", "F", "Z", "E", "M", "pq", "pf", "epsilon"]
    before, after = arrays(model.solve(), names), arrays(model.solve({"taum": 0}), names)
    after |= {f"{k}_percent_change": 100 * (after[k] / before[k] - 1) for k in ("Xp", "Td")}
    assert_matches(case("hosoe_stdcge"), "benchmark", before)
    assert_matches(case("hosoe_stdcge"), "no_tariffs", after)


def test_shoven_and_whalley(case):
    reference, model = case("shoven_whalley"), textbook.shoven_whalley()
    for scenario, settings in reference["inputs"]["scenarios"].items():
        solution = model.solve(settings)
        ours = arrays(solution, {"p": "p", "w": "w", "Q": "Q", "I": "household"})
        ours |= {"F": solution.array("Q_buys_w").T, "X": solution.array("household_buys_p").T}
        assert_matches(reference, scenario, ours)


def test_equal_yield(case):
    reference, m = case("markusen_equal_yield"), textbook.equal_yield()
    names = {
        "W": "household_utility",
        "TXK": "capital_tax",
        "TL": (m["X_buys_time"] + m["Y_buys_time"]) / 100,
        "real_consumption": (m["x"] * m["X"] + m["y"] * m["Y"]) / 2 / sympy.sqrt(m["x"] * m["y"]),
    }
    for scenario, given in reference["inputs"]["scenarios"].items():
        assert_matches(reference, scenario, arrays(m.solve({"labour_tax": given["TXL"]}), names))


@pytest.mark.parametrize("scenario", ["lump_sum", "wage_tax", "wage_tax_rigid_wage"])
def test_one_two_three(case, scenario):
    reference = case("mpsge_123")
    given = reference["inputs"]["scenarios"][scenario]
    is_lump = given["instrument"] == "TAU_LS"
    m = textbook.one_two_three(
        "lump_sum" if is_lump else "wage_tax", wage_floor=given["wage_floor"]
    )
    m.numeraire(m["household"], value=given["HH"])
    names = {k: k for k in ("Y", "A", "PD", "PFX", "PA", "PL", "RK")} | {
        "M": m["A_buys_PFX"] / 144.701,
        "X": m["Y_sells_PFX"] / 106.386,
        "HH": "household",
        "GOVT": "government",
        "TAU_LS": "lump_sum" if is_lump else 0,
        "TAU_TL": m["wage_tax"] - 3.539 / 163.32,
        "UR": "unemployment" if given["wage_floor"] else 0,
        "C": "household_buys_PA",
        "leisure": "household_buys_PL",
    }
    assert_matches(reference, scenario, arrays(m.solve({"tariff": 0}), names))


def activities(inputs):
    def by(names, key):
        return dict(zip(inputs[names], np.transpose(inputs[key]), strict=True))

    tables = by("activities", "A"), by("consumers", "endowment"), by("consumers", "weights")
    m = textbook.activity_analysis(inputs["goods"], *tables, inputs["sigma"])
    if "sum" not in inputs["numeraire"]:
        m.numeraire(m["p"][inputs["numeraire"][2:].split("]")[0]], value=1)
    return m


@pytest.mark.parametrize("name", ["mathiesen", "hansen", "scarf"])
def test_activity_analysis(case, name):
    reference = case(name)
    solution = activities(reference["inputs"]).solve()
    ours = arrays(solution, {"p": "p", "y": "y", "I": "consumer"})
    ours["X"] = solution.array("consumer_buys_p").T
    assert_matches(reference, "equilibrium", ours)


@pytest.mark.slow
def test_kehoes_three_equilibria_are_all_found(case):
    reference = case("kehoe")
    found = sorted(walras.equilibria(activities(reference["inputs"])), key=lambda s: s["p.G2"])
    assert len(found) == 3
    for number, solution in enumerate(found, 1):
        assert_matches(reference, f"equilibrium_{number}", arrays(solution, ["p", "y"]))


def test_kojima_shindo_in_the_language(case):
    reference, m = case("kojima_shindo"), walras.Model()
    i = m.set("i", range(4))
    x = m.variable("x", i)
    terms = [x[0] ** 2, x[0] * x[1], x[1] ** 2, x[0], x[2], x[3], 1]
    columns = np.transpose(reference["inputs"]["coefficients"])
    f = sum(m.data(f"a{k}", i, value=columns[k]) * term for k, term in enumerate(terms))
    m.equation("F", f >= 0, complements=x)
    found = sorted(each.array("x").tolist() for each in walras.equilibria(m, starts=30))
    known = sorted(each["x"] for each in reference["expected"].values())
    assert np.array(found) == pytest.approx(np.array(known), abs=5e-5)


class DervisModel:
    """What the World Bank's Korea and Cameroon models share, in their own names."""

    def __init__(self, data, start):
        m = self.m = walras.Model()
        self.i = i = m.set("i", data["sectors"])
        j, worker = i.alias("j"), m.set("l", data["labour"])
        domains = {"io": (i, j), "imat": (i, j), "alphl": (i, worker), "wdist": (i, worker)}
        domains["ls"] = (worker,)
        for name, value in data.items():
            if name not in ("sectors", "labour", "start", "scenarios", "L0", "wa0"):
                m.parameter(name, *domains.get(name, (i,) * np.ndim(value)), value=value)
        traded = m["traded"]
        for name in ("xd", "pd"):
            m.variable(name, i, start=start[name], positive=True)
        m.variable("wa", worker, start=start["wa"], positive=True)
        m.variable("invest", start=start["invest"])
        m.variable("pr", start=0, where="pindex" in data)
        m.variable("pw", i, start=m["pwe"], positive=True, where=traded * int("eta" in data))
        v = self.v = type("Names", (), {"__getattr__": lambda _, name: m[name]})()

        pm, pe = v.pwm * v.er * (1 + v.tm + v.pr), v.pw * v.er * (1 + v.te)
        s, t, delta, gamma = v.sigc, v.sigt, v.delta, v.gamma
        mixed = (delta**s * pm ** (1 - s) + (1 - delta) ** s * v.pd ** (1 - s)) ** (1 / (1 - s))
        sold = (gamma**-t * pe ** (1 + t) + (1 - gamma) ** -t * v.pd ** (1 + t)) ** (1 / (1 + t))
        p = m.define("p", i, value=traded * mixed / v.ac + (1 - traded) * v.pd)
        px = m.define("px", i, value=traded * sold / v.at + (1 - traded) * v.pd)
        pva = m.define("pva", i, value=px * (1 - v.itax) - total(v.io[j, i] * p[j], j))
        pk = m.define("pk", i, value=total(v.imat[j, i] * p[j], j))
        m.define("e", i, value=traded * v.xd / v.at * (pe / (gamma * v.at * px)) ** t)
        home = (v.pd / ((1 - gamma) * v.at * px)) ** t / v.at
        xxd = m.define("xxd", i, value=v.xd * (traded * home + 1 - traded))
        per_home = v.ac * ((1 - delta) * v.ac * p / v.pd) ** -s
        x = m.define("x", i, value=xxd * (traded * per_home + 1 - traded))
        imports = m.define("m", i, value=traded * xxd * (v.pd / pm * delta / (1 - delta)) ** s)
        hired = m.define("L", i, worker, value=v.alphl * pva * v.xd / (v.wa * v.wdist))
        logs = total(v.alphl * sympy.log(hired), worker)
        made = v.ad * sympy.exp(logs) * v.k ** (1 - total(v.alphl, worker))

        wear = total(v.depr * pk * v.k, i)
        abroad = v.remit + v.fbor + v.pr * total(v.pwm * imports, i)
        y = total(pva * v.xd, i) - wear + v.er * abroad
        cd = m.define("cd", i, value=v.cles * (1 - v.mps) * (1 - v.htax) * y / p)
        dk = m.define("dk", i, value=v.kio * (v.invest - total(p * v.dstr * v.xd, i)) / pk)
        m.define("id", i, value=total(v.imat * dk[j], j))
        duties = v.er * total(v.tm * v.pwm * imports - v.te * v.pw * v.e, i)
        surplus = duties + total(v.itax * px * v.xd - p * v.gles * v.gdtot, i) + v.htax * y
        m.define("savings", value=v.mps * (1 - v.htax) * y + surplus + wear + v.er * v.fsav)
        m.define("omega", value=sympy.exp(total(v.cles * sympy.log(cd), i)))
        used = total(v.io * v.xd[j], j) + cd + v.gles * v.gdtot + v.id + v.dstr * v.xd
        m.equation("Production", equal(v.xd, made), complements=v.xd)
        m.equation("Goods", equal(x, used), complements=v.pd)
        m.equation("Labour", equal(v.ls, total(hired, i)), complements=v.wa)


def test_korea(case):
    reference = case("korea")
    data = reference["inputs"]
    korea = DervisModel({**data, "traded": [1, 1, 1]}, data["start"])
    m, v, i = korea.m, korea.v, korea.i
    earned = total(v.pw * v.e, i) + v.fsav + v.remit + v.fbor
    m.equation("Payments", equal(total(v.pwm * v.m, i), earned), complements=v.pr)
    m.equation("Price index", equal(total(v.pwts * v.p, i), v.pindex))
    assert_matches(reference, "base", arrays(m.solve(), reference["computed"]["base"].keys()))


def test_cameroon(case):
    reference = case("cameroon")
    d = {k: np.array(v) for k, v in reference["inputs"].items() if k != "scenarios"}
    traded, home = d["m0"] > 0, d["xd0"] - d["e0"]
    exports, imports = (np.where(traded, d[k], 1) for k in ("e0", "m0"))
    paid = d["wdist"] * d["wa0"] * d["L0"]
    alphl = paid / ((1 - d["itax"] - d["io"].sum(axis=0)) * d["xd0"])[:, None]
    gamma = 1 / (1 + (exports / home) ** (1 / d["sigt"]))
    delta = 1 / (1 + (home / imports) ** (1 / d["sigc"]))
    rt, rc, ones = 1 / d["sigt"] + 1, 1 / d["sigc"] - 1, np.ones(11)
    d |= {"alphl": alphl, "gamma": gamma, "delta": delta, "traded": traded * 1.0, "tm": d["tm0"]}
    d |= {"ls": d["L0"].sum(axis=0), "pwm": 1 / (1 + d["tm0"]) / d["er"], "pwe": ones / d["er"]}
    d |= dict.fromkeys(["te", "remit", "fbor", "htax"], 0)
    d["ad"] = d["xd0"] / (d["L0"] ** alphl).prod(axis=1) / d["k"] ** (1 - alphl.sum(axis=1))
    d["at"] = d["xd0"] / (gamma * exports**rt + (1 - gamma) * home**rt) ** (1 / rt)
    d["ac"] = (home + d["m0"]) * (delta * imports**-rc + (1 - delta) * home**-rc) ** (1 / rc)
    cameroon = DervisModel(d, {"xd": d["xd0"], "pd": 1, "wa": d["wa0"], "invest": 280})
    m, v = cameroon.m, cameroon.v
    m.equation("Export demand", equal(v.e, v.e0 * (v.pwe / v.pw) ** v.eta), complements=v.pw)
    m.equation("Saving", equal(v.invest, v.savings), complements=v.invest)
    base = arrays(m.solve(), [*reference["expected"]["base"], "pd", "p"])
    assert_matches(reference, "base", base)
    for scenario in ("oil_windfall", "double_input_tariffs"):
        after = arrays(m.solve(reference["inputs"]["scenarios"][scenario]), ["pd", "p", "e", "xd"])
        changes = {
            f"{k}_percent_change": 100 * (level - base[k]) / np.where(base[k], base[k], 1)
            for k, level in after.items()
        }
        assert_matches(reference, scenario, changes)
