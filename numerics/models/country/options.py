"""The country model's closures and settings."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ....common.errors import InputError, warn
from ...equilibrium.variants import switch
from .calibration import Benchmark

SWITCHES = (
    switch(
        "labour",
        ("fixed", "elastic", "unemployment"),
        "Labour supply: fixed, chosen against leisure, or unlimited at a fixed real wage",
    ),
    switch(
        "savings",
        ("investment", "saving_rate", "transfer"),
        "What balances saving and investment",
    ),
    switch(
        "government",
        ("surplus", "spending", "transfer", "income_tax", "labour_tax", "sales_tax", "output_tax"),
        "What balances the government's budget",
    ),
    switch("foreign", ("exchange_rate", "borrowing"), "What balances foreign payments"),
    switch("numeraire", ("cpi", "deflator", "wage"), "The price that is fixed"),
)
_NEED_LABOUR = ("elastic", "unemployment", "labour_tax", "wage")

_RATE = {"above": -1, "span": (0, 0.5)}
_MULTIPLE = {"at_least": 0, "span": (0, 2), "unit": "multiple of today's rates"}
_ELASTICITY = {"at_least": 0, "span": (0.1, 6)}
_SHARE = {"at_least": 0, "at_most": 1, "span": (0, 1)}
_LEVEL = {"above": 0, "span": (0.5, 1.5)}

# name: (indices, value in the benchmark, symbol, meaning, limits). Every elasticity is assumed.
SETTINGS: dict[str, tuple[str, float, str, str, dict[str, Any]]] = {
    "tariffs": ("c", 1, "m", "Tariffs", _MULTIPLE),
    "export_taxes": ("c", 1, "x", "Export taxes", _MULTIPLE),
    "extra_tariff": ("c", 0, r"\Delta t^M", "Rate added to the tariff", _RATE),
    "extra_sales_tax": ("c", 0, r"\Delta t^Q", "Rate added to the tax on sales", _RATE),
    "extra_output_tax": ("a", 0, r"\Delta t^X", "Rate added to the tax on output", _RATE),
    "quota_premium": ("c", 0, r"\rho", "Premium on imports, kept by households", _RATE),
    "carbon_price": (
        "",
        0,
        "P^{CO_2}",
        "Tax on CO2 in home sales",
        {"at_least": 0, "span": (0, 300), "unit": "per tonne"},
    ),
    "carbon_on_exports": ("", 0, r"\chi^E", "Share of that tax that exports pay", _SHARE),
    "carbon_on_imports": ("", 0, r"\chi^M", "Share of it that imports pay", _SHARE),
    "productivity": ("a", 1, "A", "Output from given inputs", _LEVEL),
    "factor_supply": ("f", 1, r"\bar f", "Endowment", _LEVEL),
    "import_price": ("c", 1, "PW^M", "World price of imports", _LEVEL),
    "export_price": ("c", 1, "PW^E", "World price of exports", _LEVEL),
    "public_demand": ("", 1, "g", "Real government spending, where it is fixed", _LEVEL),
    "foreign_saving": ("", 1, "b", "Foreign saving, as a multiple of today's", {"span": (0, 2)}),
    "sigma_factors": ("a", 0.8, r"\phi", "Substitution between factors", _ELASTICITY),
    "sigma_imports": ("c", 2, r"\sigma", "Substitution of imports for home goods", _ELASTICITY),
    "sigma_exports": ("c", 2, r"\tau", "Transformation of home sales into exports", _ELASTICITY),
    "sigma_makers": (
        "",
        4,
        r"\omega",
        "Substitution between makers of one good",
        {"above": 0, "span": (1.5, 10)},
    ),
    "sigma_final": ("", 0, r"\zeta", "Substitution in public spending and investment", _ELASTICITY),
    "market_power": ("c", 0, r"\eta^{-1}", "One over the elasticity of export demand", _SHARE),
    "subsistence": (
        "ch",
        0.25,
        r"\mu",
        "Share of spending that is subsistence",
        {"at_least": 0, "below": 1, "span": (0, 0.8)},
    ),
    "leisure": (
        "",
        0.25,
        r"\ell",
        "Leisure over work, if labour is elastic",
        {"at_least": 0, "span": (0, 1)},
    ),
    "stocks_follow": ("", 0, r"\kappa", "Elasticity of stock changes to output", _SHARE),
}


def feasible(chosen: Mapping[str, str], data: Benchmark) -> dict[str, str]:
    """With no investment, a surplus has nowhere to go, so the budget balances by Walras' law."""
    closure, instrument = dict(chosen), chosen["government"]
    if instrument == "spending" and not (data.flows["public"][1] > 0).any():
        raise InputError(
            "The government buys nothing in this table. Change the setting government."
        )
    if not data.flows["is_labour"][1].any():
        for name, choice in chosen.items():
            if choice in _NEED_LABOUR:
                raise InputError(
                    f"The table has no labour account, so the setting {name} cannot be {choice}. "
                    "Change it, or check the factors' roles."
                )
    if not (data.flows["invested"][1] > 0).any():
        if closure["savings"] == "saving_rate":
            warn("The table has no investment, so the setting savings has no effect.")
        instrument = "transfer" if instrument == "surplus" else instrument
        return closure | {"savings": instrument, "government": "surplus"}
    if closure["savings"] == instrument:
        raise InputError(
            "One transfer cannot balance both saving and the government's budget. "
            "Change the setting savings or the setting government."
        )
    return closure
