"""From distances to freight and iceberg costs: equations (25) and (26)."""

from __future__ import annotations

from typing import Any

import sympy

from ...models.writer import Writer
from . import published
from .accounts import Accounts


def shocks(v: Writer, data: Accounts, months: float) -> None:
    m, s, r, j = v.model, v.s, v.r, v.j
    part_year: dict[str, Any] = {
        "benchmark": 0,
        "at_least": 0,
        "at_most": 12,
        "span": (0, 12),
        "unit": "months",
    }
    m.parameter("months", value=months, description="Time that the Arctic is open", **part_year)
    m.parameter("suez_months", value=0, description="Time that Suez is closed", **part_year)
    m.require(
        v.months + v.suez_months <= 12,
        "The Arctic opens and Suez closes in different months. Lower months or suez_months.",
    )
    m.parameter(
        "extra_cost",
        value=0,
        above=-1,
        span=(0, 1),
        description="Extra freight in the Arctic",
        unit="share",
    )
    m.parameter(
        "freight_elasticity",
        value=published.FREIGHT_ELASTICITY,
        at_least=0,
        span=(0, 1),
        symbol=r"\epsilon",
        description="Elasticity of surface freight to distance",
    )
    estimates = [
        published.GRAVITY.get(each, (published.SERVICES_THETA, 0)) for each in data.sectors
    ]
    thetas, slopes = zip(*estimates, strict=True)
    m.parameter("theta", j, value=thetas, above=0, span=(1, 20), description="Trade elasticity")
    m.parameter(
        "distance_elasticity",
        j,
        value=slopes,
        at_least=0,
        symbol=r"\xi",
        description="Elasticity of trade to distance",
    )
    m.parameter(
        "theta_scale",
        value=1,
        above=0,
        span=(0.5, 1.5),
        description="Trade elasticities",
        unit="multiple, at given trade costs",
    )
    km = {
        name: m.data(f"{name}_km", s, r, value=values, above=0, unit="km")
        for name, values in data.geography.distances.items()
    }

    def by_mode(route: str) -> sympy.Expr:
        power = v.distance_elasticity / v.theta
        return (1 - v.air) * km[route] ** power + v.air * km["air"] ** power

    freight, iceberg = {}, {}
    for route, extra in (("arctic", v.extra_cost), ("detour", 0)):
        dearer = (km[route] / km["suez"]) ** v.freight_elasticity * (1 + extra)
        freight[route] = v.define(
            f"{route}_freight",
            f"a^{{{route}}}",
            f"Surface freight by the {route.capitalize()}, relative to today",
            dearer,
            s,
            r,
        )
        iceberg[route] = v.define(
            f"{route}_iceberg",
            rf"\tau^{{{route}}}",
            f"Iceberg cost by the {route.capitalize()}, relative to today",
            by_mode(route) / by_mode("suez"),
            s,
            r,
            j,
        )
    delivered = (1 + v.margin * freight["arctic"] ** (1 - v.air)) * iceberg["arctic"]
    is_cheaper = sympy.And(km["arctic"] < km["suez"], delivered < 1 + v.margin)
    served = m.data(
        "served",
        s,
        r,
        value=data.geography.served,
        description="Share of trade for which the Arctic is shorter",
    )
    taken = sympy.Piecewise((served * v.months / 12, is_cheaper), (0, True))
    north = v.define(
        "northern", "n", "Share of surface trade on the northern route", taken, s, r, j
    )

    def mean(arctic: sympy.Expr, detour: sympy.Expr, today: sympy.Expr) -> sympy.Expr:
        return today + north * (arctic - today) + v.suez_months / 12 * (detour - today)

    v.define(
        "surface_freight",
        "a",
        "Surface freight for a unit",
        mean(freight["arctic"], freight["detour"], 1),
        s,
        r,
        j,
    )
    v.define(
        "iceberg", r"\tau", "Iceberg cost", mean(iceberg["arctic"], iceberg["detour"], 1), s, r, j
    )
    v.define(
        "sailed", "d", "Distance by surface", mean(km["arctic"], km["detour"], km["suez"]), s, r, j
    )
