"""The Northern Sea Route: a baseline year, and the route's effects on it."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ....common.errors import InputError, warn
from ...data.gtap.extract import is_database
from ...data.labels import listed
from ...data.options import AS_IT_IS, Reading
from ...data.world.embedded import SOURCE, is_embedded
from ...data.world.reading import read_world
from ...equilibrium.model import Model
from ...equilibrium.replication import Replication
from ...equilibrium.variants import Variants, switch
from .accounts import Accounts, accounts
from .baseline import grown, rebased
from .database import from_database
from .equations import write
from .measures import measures
from .paper_choices import paper_choices
from .published import AFRICA
from .welfare import welfare_accounts

TABLE_YEAR = 2022
# Section 5.5: whose GDP a head grows at another rate, and that rate in percent.
_GROWTH = {
    "paper": ("", 0),
    "china_low": ("CHN", 4),
    "china_high": ("CHN", 8),
    "africa_high": (AFRICA, 8),
    "india_high": ("IND", 8),
}
SWITCHES = (
    switch("year", ("2030", "table", "2040"), f"The baseline, for a table of {TABLE_YEAR}"),
    switch("growth", tuple(_GROWTH), "Growth on the way: Table C3's, or one of Section 5.5"),
)


def load(data: Any = None, reading: Reading = AS_IT_IS) -> Replication:
    if is_database(data):
        found, has_co2 = from_database(data, reading)
    else:
        table = read_world(
            data, balance=reading.balance, decimal=reading.decimal, encoding=reading.encoding
        )
        found = accounts(table, reading.mapping)
        has_co2 = table.co2 is not None and not is_embedded(table)
    choices, left_out = paper_choices(found.regions, has_co2)
    found = replace(found, source=" ".join([found.source, *left_out]))
    model = Variants(partial(build, found), *SWITCHES)
    model.outline, model.countries = {"year": "table"}, found.countries
    return Replication(model, choices)


def build(data: Accounts, year: str, growth: str) -> Model:
    if year == "table" and growth != "paper":
        warn(f"growth={growth} changes nothing, since with year=table there is no projection.")
    if year != "table":
        rates, (codes, rate) = data.geography.rates.copy(), _GROWTH[growth]
        if codes and not set(codes.split()) & set(data.regions):
            raise InputError(
                f"growth={growth} is about {listed(codes.split())}, and the table has no such "
                "region. Keep one apart under its code, or set growth=paper."
            )
        if not (data.year or data.source.startswith(SOURCE)):
            warn(
                f"The table is taken to be of {TABLE_YEAR}, and is projected to {year}. To use it "
                "as it is, set year=table."
            )
        rates[np.isin(data.regions, codes.split()), 2] = rate
        first = data.year or TABLE_YEAR
        data = rebased(data, grown(data, int(year) - first, rates))
        data = replace(data, source=f"{data.source} It is projected from {first} to {year}.")
    m = write(data, months=12)
    measures(m)
    welfare_accounts(m)
    return m
