"""`walras check carbon-tax`: the derived formulas against the simulation."""

from __future__ import annotations

import numpy as np

from ....theory.studies.carbon_tax import derivations as theory
from ....theory.symbols import evaluated
from ...analysis.checks import Checks, Statement, identity
from ...data.national.matrix import Sam
from ...equilibrium.model import Solution, Solvable
from ...language.settings import Settings
from ...models.country.identities import (
    at_benchmark,
    economies,
    growth_accounts,
    growth_row,
    tangency_rows,
)
from ...models.country.model import configured


def one_sector(export_share: float) -> Solvable:
    """The economy of the incidence formula. A carbon price of 1 is a tax of 100%."""
    flows = np.zeros((4, 4))
    flows[1, 0] = flows[2, 1] = flows[0, 2] = 1
    flows[3, 0] = flows[0, 3] = export_share
    names, roles = (
        ("good", "labour", "household", "world"),
        ("sector", "labour", "household", "world"),
    )
    return configured("One sector", Sam(names, flows, roles, co2={"good": 1}))


def _incidence_gap(small: Solvable, share: float, solution: Solution) -> float:
    sigma, tau = (float(solution.array(name).mean()) for name in ("sigma_imports", "sigma_exports"))
    response = small.solve({"sigma_imports": sigma, "sigma_exports": tau}).derivative(
        "carbon_price"
    )
    numbers = {theory.SIGMA: sigma, theory.TAU: tau, theory.EXPORT_SHARE: share}
    return abs(evaluated(theory.derivations()[0].result, numbers) - response["exports_pct"] / 100)


def check(model: Solvable, settings: Settings) -> Checks:
    solutions = list(economies(model, settings))
    given = solutions[0]
    share = float(np.clip(given.array("exported").sum() / given.array("made0").sum(), 0.01, 0.99))
    small, direction = one_sector(share), {"carbon_price": given["carbon_price"], "tariffs": -0.5}
    rows = (
        identity(
            "A tax on home sales raises exports (one sector)",
            Statement([theory.derivations()[0].result], ">", [theory.EXPORT_SHARE < 1]),
            [_incidence_gap(small, share, each) for each in solutions],
            1e-8,
        ),
        *tangency_rows(solutions, "Import demand (A16)", "Export supply (A13)"),
        growth_row(
            "Real GDP moves only with taxed flows and labour",
            (growth_accounts(at_benchmark(each), direction) for each in solutions),
        ),
    )
    figures = {
        name: given[name] for name in ("gdp_pct", "co2_pct", "carbon_price", "carbon_revenue")
    }
    return Checks(rows, figures, "The economies are yours, and others with random elasticities.")
