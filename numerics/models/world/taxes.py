"""Taxes besides tariffs, in a model that trades as `trade.ship` says.

A taxed flow is measured at the table's price with tax. Its `untaxed` part is what the seller gives
up, and the tax's `power` is what a new rate does to the buyer's price. For a kind of tax that the
data lack both are 1, which leaves no trace in the equations.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy

from ...data.world.table import WorldTable, share
from ...equilibrium.model import Model
from ...language.expressions import same, total
from ...language.sets import Index

# Each kind's share of the price with tax. The first axis is the region that collects it.
Taxes = Mapping[str, np.ndarray]
Pair = tuple[Any, Any]
NO_TAXES: Taxes = {}
# kind: (its letter in symbols, what is taxed, its source in the welfare accounts)
_KINDS = {
    "export": ("X", "the first region's exports to the second", "Export taxes"),
    "output": ("O", "a sector's output", "Output taxes"),
    "input": ("Z", "the first sector's good, as an input of the second", "Input taxes"),
    "final": ("C", "final demand", "Taxes on final demand"),
    "factor": ("F", "a factor's use and income", "Factor taxes"),
    "labour": ("L", "labour's use and income", "Factor taxes"),
    "capital": ("K", "capital's use and income", "Factor taxes"),
}


def declare_tax(m: Model, kind: str, *indices: Index, share: np.ndarray | None) -> None:
    """The setting is a rate on the price without tax. None moves a region's tax on itself."""
    if share is None or not share.any():
        return
    (letter, words, _), name = _KINDS[kind], f"{kind}_tax"
    m.notation |= {
        name: (f"t^{letter}", f"Tax on {words}", "share"),
        f"untaxed_{kind}": (rf"\nu^{letter}", f"Part of the table's price that is not {kind} tax"),
        f"{name}_power": (rf"\hat\tau^{letter}", f"One plus the {kind} tax, over the table's"),
        f"{name}_per_unit": (f"u^{letter}", f"The {kind} tax on a unit"),
        f"{name}_base": (f"q^{letter}", f"Units that pay the {kind} tax, at the table's prices"),
        f"{name}_revenue": (f"T^{letter}", f"Revenue from the {kind} tax"),
    }
    rate = m.parameter(name, *indices, value=share / (1 - share), above=-1, span=(-0.5, 1))
    change = (1 + rate) * m.data(f"untaxed_{kind}", *indices, value=1 - share)
    at_home = same(*indices[:2]) if kind == "export" else 0
    m.define(f"{name}_power", *indices, value=at_home + (1 - at_home) * change)


def has_tax(m: Model, kind: str) -> bool:
    return f"untaxed_{kind}" in m.declarations


def untaxed(m: Model, kind: str) -> sympy.Expr:
    return m[f"untaxed_{kind}"] if has_tax(m, kind) else sympy.S.One


def power(m: Model, kind: str, *indices: Index | str) -> sympy.Expr:
    """At these indices, or else at its own."""
    if not has_tax(m, kind):
        return sympy.S.One
    return m[f"{kind}_tax_power"][indices] if indices else m[f"{kind}_tax_power"]


def net(m: Model, kind: str) -> sympy.Expr:
    """The part of a payment that is not tax."""
    return untaxed(m, kind) / power(m, kind)


def with_taxes(
    table: WorldTable, final: np.ndarray, taxes: Taxes
) -> tuple[dict[str, np.ndarray], Taxes]:
    """Purchases with their taxes, output without export taxes, and the factors' cost.

    Where a sector cannot pay for its inputs, its tax on output falls until it can.
    """
    made = table.output - (taxes["export"] * table.trade).sum(axis=1)
    inputs = table.inputs / (1 - taxes["input"])
    left = made - inputs.sum(axis=1)
    on_output = np.minimum(taxes["output"], share(left, made))
    flows = {
        "inputs": inputs,
        "final": final / (1 - taxes["final"]),
        "added": np.maximum(left - on_output * made, 0),
        "made": made,
    }
    return flows, {**taxes, "output": on_output}


def collect(m: Model, **bases: Pair) -> dict[str, list[Pair]]:
    """Define each tax's revenue, and give the wedges for the welfare accounts.

    `bases` has the price without tax and the quantity of each kind, besides exports and output.
    """
    (s, r, j), cost, wedges = m["trade"].domain, m["cost"], dict[str, list[Pair]]()
    exports, output = (cost, m["shipped"][r, s, j]), (cost / power(m, "output"), m["output"])
    for kind, (price, quantity) in {"export": exports, "output": output, **bases}.items():
        if has_tax(m, kind):
            name, indices = f"{kind}_tax", m[f"{kind}_tax"].domain
            wedge = (power(m, kind) - untaxed(m, kind)) * price
            per_unit = m.define(f"{name}_per_unit", *indices, value=wedge)
            base = m.define(f"{name}_base", *indices, value=quantity)
            m.define(f"{name}_revenue", r, value=total(per_unit * base, *indices[1:]))
            wedges.setdefault(_KINDS[kind][2], []).append((per_unit, base))
    return wedges


def revenue(m: Model, *kinds: str) -> sympy.Expr:
    """Each region's, from these kinds or else from all, after `collect`."""
    return sympy.Add(*(m[f"{kind}_tax_revenue"] for kind in kinds or _KINDS if has_tax(m, kind)))
