"""Who pays whom in the country model. Every account pays out what it receives."""

from __future__ import annotations

import sympy

from ...equilibrium.model import Model
from ...language.expressions import ratio, total

FIRMS, HOMES, STATE, SAVING, WORLD = "Firms", "Households", "Government", "Investment", "Abroad"


def payments(m: Model) -> dict[tuple[str, str], sympy.Expr]:
    """Firms hand on every tax on goods, and pay for all imports. Open indices are to be summed."""
    a, c, h = m.sets["a"], m.sets["c"], m.sets["h"]
    er, cpi, growth = m["er"], m["cpi"], m["factor_income"]
    imports = er * m["import_price"] * m["imports"]
    shopping = total(m["markup"] * m["price"] * m["bought"], c) + total(m["pa"] * m["kept"], a)
    on_public = ratio(m["public_taxes"], total(m["public"], c))
    lump_sum = m["is_household"] * m["income0"] * m["transfer"]

    paid = {(HOMES, FIRMS): shopping}
    for factor, share in (("Labour", m["is_labour"]), ("Capital", 1 - m["is_labour"])):
        paid |= {
            (FIRMS, factor): share * m["wage"] * m["hiring"],
            (factor, HOMES): share * growth * total(m["earned"], h),
            (factor, STATE): share * growth * m["factors_to_state"],
            (factor, SAVING): share * growth * m["depreciation"],
            (factor, WORLD): share * growth * m["factors_to_world"],
            (STATE, factor): share * cpi * m["factors_from_state"],
            (WORLD, factor): share * er * m["factors_from_world"],
        }
    for tax, revenue in (("Tariffs", m["tariff_revenue"]), ("Carbon tax", m["carbon_revenue"])):
        paid |= {(FIRMS, tax): revenue, (tax, STATE): revenue}
    return paid | {
        (FIRMS, STATE): m["indirect_revenue"] + m["export_revenue"],
        (FIRMS, HOMES): m["quota_premium"] * imports,
        (FIRMS, WORLD): imports,
        (HOMES, STATE): m["income_tax_paid"],
        (HOMES, SAVING): m["saving"],
        (HOMES, WORLD): m["sent_abroad"] * m["richer"],
        (STATE, FIRMS): m["public_bill"] * (1 + on_public),
        (STATE, HOMES): cpi * (m["benefits"] + lump_sum),
        (STATE, SAVING): m["public_saving"],
        (SAVING, FIRMS): m["all_investment"],
        (WORLD, FIRMS): m["export_value"],
        (WORLD, HOMES): er * m["remitted"],
        (WORLD, STATE): er * m["aid"],
        (WORLD, SAVING): er * (m["borrowed"] * m["foreign_saving"] + m["gdp0"] * m["borrowing"]),
    }
