"""A ten-sector matrix for Malaysia in 2000, estimated from the totals that the paper prints."""

from __future__ import annotations

from functools import cache

import numpy as np

from ...data.national.balancing import Known, balance
from ...data.national.matrix import Sam
from ...data.national.reading import read_sam
from ...models.country.sectors import in_sectors
from .published import MACRO, MILLIONS, SECTORS, TONNES_PER_RINGGIT

SOURCE = (
    "Malaysia in 2000, in million ringgit. The matrix is estimated by cross entropy to meet the "
    "baseline totals of Jafar, Al-Amin and Siwar, with the embedded table for 2022 (OECD ICIO) as "
    "the prior. Every elasticity is assumed."
)
_ADDED = {"enterprise": "enterprise", "export duties": "export_tax"}
# Priors for the flows of which the paper says nothing, as shares of its GDP.
_PUBLIC_SAVING, _PROFITS_ABROAD, _DIVIDENDS = 0.01, 0.08, 0.02


@cache
def malaysia() -> Sam:
    recent = in_sectors(read_sam("MYS"), {name: each.codes for name, each in SECTORS.items()})
    accounts, roles = (*recent.accounts, *_ADDED), (*recent.roles, *_ADDED.values())
    sam = Sam(accounts, np.pad(recent.flows, (0, len(_ADDED))), roles)
    printed = {name: MILLIONS * figures[0] for name, figures in MACRO.items()}
    flows = _prior(sam, printed)
    flows = balance(accounts, flows, "entropy", {}, _known(sam, printed))
    co2 = {name: TONNES_PER_RINGGIT * MILLIONS * each.output for name, each in SECTORS.items()}
    return Sam(accounts, flows, roles, SOURCE, co2)


def _prior(sam: Sam, printed: dict[str, float]) -> np.ndarray:
    at, goods, gdp = sam.place, sam.having("sector"), printed["GDP"]
    flows = sam.flows * gdp / sam.totals()["GDP by income"]
    output = flows[:, goods].sum(axis=0) - flows[np.ix_(sam.having("world", "tariff"), goods)].sum(
        0
    )
    flows[at("taxes"), goods] = 0.004 * output
    flows[at("export duties"), goods] = 0.002 * flows[goods, at("world")]
    flows[goods, at("stocks")] = 0.02 * output * (flows[at("tariffs"), goods] > 0)
    flows[goods, at("household")] = [
        MILLIONS * SECTORS[name].consumption for name in sam.named("sector")
    ]
    capital = flows[at("household"), at("capital")]
    for receiver, payer, amount in (
        ("household", "capital", 0),
        ("enterprise", "capital", capital),
        ("household", "enterprise", _DIVIDENDS * gdp),
        ("world", "enterprise", _PROFITS_ABROAD * gdp),
        ("saving", "government", _PUBLIC_SAVING * gdp),
        ("saving", "world", -0.1 * gdp),
        ("government", "taxes", 0.01 * gdp),
        ("government", "export duties", printed["Export tax"]),
        ("government", "enterprise", printed["Enterprise tax"]),
        ("saving", "enterprise", printed["Enterprise savings"]),
        ("stocks", "saving", printed["Investment"] - printed["Fixed investment"]),
    ):
        flows[at(receiver), at(payer)] = amount
    return flows


def _known(sam: Sam, printed: dict[str, float]) -> list[Known]:
    goods = sam.named("sector")

    def cells(receivers: list[str], payers: list[str]) -> np.ndarray:
        return np.outer(np.isin(sam.accounts, receivers), np.isin(sam.accounts, payers)) * 1.0

    factors = ["labour", "capital", "taxes"]
    macro = {
        "Exports": cells(goods, ["world"]),
        "Value added": cells(factors, goods),
        "Government revenue": cells(["government"], list(sam.accounts)),
        "Investment": cells(goods, ["saving", "stocks"]),
        "Fixed investment": cells(goods, ["saving"]),
        "Tariff": cells(["tariffs"], goods),
        "Export tax": cells(["export duties"], goods),
        "Enterprise tax": cells(["government"], ["enterprise"]),
        "Household tax": cells(["government"], ["household"]),
        "Enterprise savings": cells(["saving"], ["enterprise"]),
        "Household savings": cells(["saving"], ["household"]),
    }
    known = [(name, weights, printed[name]) for name, weights in macro.items()]
    for name, each in SECTORS.items():
        known.append((f"output of {name}", cells(goods + factors, [name]), MILLIONS * each.output))
        known.append((f"use of {name}", cells([name], ["household"]), MILLIONS * each.consumption))
    return known
