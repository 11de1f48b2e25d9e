"""Where a region's welfare comes from, in a model that trades as `trade.ship` says."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import sympy

from ...equilibrium.model import Model
from ...language.expressions import same
from .taxes import Pair, has_tax


def welfare_accounts(
    m: Model,
    utility: sympy.Expr,
    *,
    taxes: Mapping[str, Pair | list[Pair]] | None = None,
    levy: Any = 0,
    technology: Sequence[Pair] = (),
    transfers: Any = None,
) -> None:
    """Each region r sells its output at cost, and buys from each s, itself too, at the border.

    `taxes` are the model's own, besides tariffs. `levy` is the seller's tax on a unit, if any.
    """
    s, r, j = m["trade"].domain
    shipped, abroad = m["shipped"], 1 - same(s, r)
    # `ship` names these two prices only where freight or a tax sets them apart.
    landed = m["landed"] if "landed" in m.declarations else m["cost"][s, j] + levy
    paid = m["paid"] if "paid" in m.declarations else landed * (1 + m["tariff"])

    passed_on = [(shipped[r, s, j], levy[r, s, j])] if levy != 0 else []
    if has_tax(m, "export"):
        passed_on.append((shipped[r, s, j], m["export_tax_per_unit"]))
    tariffs = [(abroad * m["tariff"] * landed, shipped)]
    # The members of a group of countries may tax each other, at rates that no setting moves.
    if m.parameters["duty"].benchmark.diagonal().any():
        tariffs.append((same(s, r) * m["duty"] * landed, shipped))
    m.welfare(
        utility,
        m["living"],
        trade=[(m["output"], m["cost"]), *passed_on, (-shipped, landed)],
        wedges={**(taxes or {}), "Tariffs": tariffs},
        technology=technology,
        transfers=transfers,
        others={"Technology: trade costs": (-abroad * paid * shipped, sympy.log(m["trade_cost"]))},
    )
