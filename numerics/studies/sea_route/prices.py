"""From the cost of a good to each agent's price for it."""

from __future__ import annotations

import sympy

from ...language.nests import ces
from ...models.writer import Writer
from .accounts import MODES


def prices(v: Writer) -> None:
    """Equations (10) to (21), (B.30), (B.45) and (B.49) to (B.55)."""
    s, r, j, g = v.s, v.r, v.j, v.g
    supplied = v.define(
        "supply_price",
        "p",
        "Producer price",
        v.cost * (1 + v.output_tax) / (1 + v.output_tax0),
        r,
        j,
    )
    surface, air = (
        v.define(
            f"{mode}_price",
            f"p^{{{mode}}}",
            f"Price of {mode} freight",
            ces({supplied[r, sector]: v.freight[r, sector]}, 1, over=r),
        )
        for mode, sector in MODES.items()
    )
    carriage = v.margin * v.surface_freight ** (1 - v.air) * surface ** (1 - v.air) * air**v.air
    carriage = v.define("carriage", r"\gamma p^{ts}", "Freight on a unit", carriage, s, r, j)
    cif = v.define(
        "cif",
        "p^{cif}",
        "Price at the border",
        supplied[s, j] * (1 + v.export_tax) + carriage,
        s,
        r,
        j,
    )
    landed = cif * v.iceberg * (1 + v.tariff) / (v.cif0 * (1 + v.tariff0))
    landed = v.define("landed", "p^{land}", "Landed price", landed, s, r, j)
    sigma = v.define(
        "sigma", r"1+\theta", "One plus the trade elasticity", 1 + v.theta * v.theta_scale, j
    )
    imports = ces({landed: v.trade * v.cif0 * (1 + v.tariff0)}, sigma, over=s)
    imports = v.define("import_price", "p^{imp}", "Price of imports", imports, r, j)
    sources = {
        v.define(
            "home_paid",
            "p^{dom,ag}",
            "An agent's price of home goods",
            supplied * (1 + v.home_tax) / (1 + v.home_tax0),
            g,
            r,
            j,
        ): v.home * (1 + v.home_tax0),
        v.define(
            "import_paid",
            "p^{imp,ag}",
            "An agent's price of imports",
            imports * (1 + v.import_tax) / (1 + v.import_tax0),
            g,
            r,
            j,
        ): v.imported * (1 + v.import_tax0),
    }
    price = v.define("price", "p^{ag}", "An agent's price", ces(sources, sigma), g, r, j)
    built = ces({price["investors", r, j]: v.spent0["investors", r, j]}, 0, over=j)
    built = v.define("investment_price", "p^{in}", "Price of investment goods", built, r)
    net = sympy.Max(v.invested0 - v.depreciation * v.stock0, 0)
    v.define("saving_price", "p^{sa}", "Price of saving", ces({built: net}, 1, over=r))
