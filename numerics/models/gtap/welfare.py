"""The equivalent variation, and Huff and Hertel's (2000) split of it.

Each source of gain is a list of pairs: a value, and the log of what changes. The same pairs give
GEMPACK's sums along the path, and the accounts from which `policy` derives its formula.
"""

from __future__ import annotations

from typing import Any

from sympy import log

from ...equilibrium.path_model import PathModel
from ...language.expressions import reindex, same, total
from ...language.sets import Index
from .flows import TAXES, wedges
from .indices import price_of_saving
from .shocks import over
from .slacks import costs, slack

Pairs = list[tuple[Any, Any]]


def welfare(m: PathModel) -> None:
    r, people = m.sets["r"], m["POP"]

    variation = m.define("EV", r, value=m["income0"] * (m["YEV"] - 1))
    m.define("WEV", value=total(variation, r))
    worth = people * m["equivalent"] / m["Y"] * m["psi"] / m["equivalent_psi"]
    worth = m.define("EVSCALFACT", r, value=worth)

    def by_label(name: str, words: str, sources: dict[str, Pairs]) -> Any:
        kind = m.set(name, sources, words)
        return kind, sum(same(kind, x) * gain(m, x, r, pairs=pairs) for x, pairs in sources.items())

    taxed, owned, saved, prices = taxes(m), endowments(m), savings(m), _terms_of_trade(m)
    technology = {k: [saved[x] for x in own.split()] for k, (_, own) in _TECHNOLOGIES.items()}
    lent = m["TBAL"] + slack(m, "CREATED", otherwise=0)
    investment = [(m["NETINV"], log(m["PINV"])), (lent, m["log_pxwwld"])]
    growth = [(m["INCOME"] * m["equivalent_psi"] / m["psi"], log(people))]

    t, gains = by_label("t", "tax", {x: in_values(m, pairs) for x, pairs in taxed.items()})
    m.define("CNTalleffr", r, t, value=gains)
    k, gains = by_label("k", "technology", technology)
    m.define("CNTtechr", k, r, value=gains)
    for name, pairs in {
        "CNTtotr": prices,
        "CNTpinv": investment + [(-m["SAVE"], each) for each in price_of_saving(m)],
        "CNTendwr": in_values(m, owned),
        "CNTpop": growth,
        "CNTdpar": _tastes(m),
    }.items():
        m.define(name, r, value=gain(m, name.removeprefix("CNT"), r, pairs=pairs))

    def each_person(pairs: Pairs) -> Pairs:
        return [(rate * people, quantity / people) for rate, quantity in pairs]

    # This utility leaves out the bend in the price of saving, so it depends on no path.
    m.welfare(
        m["income0"] * people * m["equivalent"],
        1 / worth,
        trade=prices,
        wedges={TAXES[label].words: each_person(pairs) for label, pairs in taxed.items()},
        endowments=each_person(owned),
        others={
            "Investment and saving": [*investment, (-m["SAVE"], log(m["saving_price"]))],
            **{f"Technology: {_TECHNOLOGIES[x][0]}": pairs for x, pairs in technology.items()},
            "Population": growth,
            "Tastes": _tastes(m),
        },
    )


def gain(m: PathModel, name: str, *indices: Index, pairs: Pairs) -> Any:
    """It is summed in shares of the benchmark's income, and so is as precise as an index."""
    m.notation[f"gain_{name}"] = ("", f"Gain under '{name}', over the benchmark's income")
    scaled = ((value * m["EVSCALFACT"] / m["income0"], moving) for value, moving in pairs)
    return m["income0"] * m.along(f"gain_{name}", *indices, pairs=scaled)


def in_values(m: PathModel, pairs: Pairs) -> Pairs:
    return [(rate * quantity, log(quantity / m["POP"])) for rate, quantity in pairs]


def taxes(m: PathModel) -> dict[str, Pairs]:
    s, r = over(m, "sr")
    found: dict[str, Pairs] = {label: list(wedges(m, tax)) for label, tax in TAXES.items()}
    turned = {s: r, r: s}  # The exporter has this one.
    found["xtax"] = [(reindex(x, turned), reindex(y, turned)) for x, y in found["xtax"]]
    return found


def _terms_of_trade(m: PathModel) -> Pairs:
    """Exports, imports before freight, and freight. Each price is relative to the world's."""
    mode, c, s, r = over(m, "mcsr")
    return [
        (m["VFOB"][c, r, s], log(m["PFOB"][c, r, s])),
        (m["VST"], log(m["PDS"][mode, r])),
        (-m["VFOB"], log(m["PFOB"])),
        (-total(m["VTWR"], c, s), log(m["PT"])),
        (-m["TBAL"], m["log_pxwwld"]),
    ]


def endowments(m: PathModel) -> Pairs:
    return [(m["EVOS0"] * m["PES"], m["QFE"]), (-m["VDEP0"] * m["PINV"], m["KB"])]


# By the labels of GEMPACK's set TECHTYPE: what is saved, and the shifters that save it.
_TECHNOLOGIES = {
    "output": ("all inputs", "AO"),
    "primfac": ("factors", "AFE"),
    "v_added": ("value added", "AVA"),
    "ininput": ("inputs of goods", "AFA AINT"),
    "transp": ("freight", "ATMFSD"),
    "import": ("imports", "AMS"),
}


def savings(m: PathModel) -> dict[str, tuple[Any, Any]]:
    """For each technical shifter, the spending that it saves on, and its log."""
    inputs, factors = m["VDFP"] + m["VMFP"], m["EVFP"]
    spent = {"AO": costs(m), "AFE": factors, "AVA": factors, "AFA": inputs, "AINT": inputs}
    spent |= {"ATMFSD": m["VTWR"], "AMS": m["VMSB"]}
    return {shifter: (value, log(m[shifter])) for shifter, value in spent.items()}


def _tastes(m: PathModel) -> Pairs:
    """A greater weight on a use of income is a gain if that use has become relatively cheap."""
    for_utility, rest = m["INCOME"] / m["psi"], m["other_spending"] / m["equivalent_other_spending"]
    uses = {
        "private": (m["private"] / m["equivalent_private"], m["DPPRIV"]),
        "public": (rest / m["PGOV"], m["DPGOV"]),
        "saving": (rest / m["saving_price"], m["DPSAVE"]),
    }
    return [(for_utility * m[f"kappa_{x}"] * log(more), shift) for x, (more, shift) in uses.items()]
