"""Every analytical result against the simulation."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from walras.numerics.checks import Checks, Row, identity
from walras.numerics.claims.space import Space
from walras.numerics.equilibrium.solution import overlaid
from walras.numerics.language.settings import Settings
from walras.numerics.language.variants import Variants
from walras.numerics.leakage.claims import sign_rows
from walras.numerics.leakage.decomposition import UNILATERAL, decompose
from walras.numerics.leakage.equivalence import equivalence_gap
from walras.numerics.leakage.optimum import TaxExperiment
from walras.numerics.leakage.quasi_linear import formula_gap
from walras.theory.errors import InputError, NoEquilibrium
from walras.theory.leakage import derivations as setups
from walras.theory.leakage.equivalence import equivalence

_NEIGHBOURS = 5
_MARKETS = 10


def check(model: Variants, settings: Settings) -> Checks:
    return compare(TaxExperiment(model, settings))


def compare(experiment: TaxExperiment) -> Checks:
    figures: dict[str, Any] = {"valuation": experiment.valuation, "optimal_tax": {}, "terms": {}}
    peaks = []
    for scope in UNILATERAL:
        figures["terms"][scope] = decompose(experiment.given, scope, experiment.valuation).effects
        formula, direct = experiment.formula_optimum(scope), experiment.direct_optimum(scope)
        figures["optimal_tax"][scope] = formula
        gap = abs(formula - direct) / max(1, abs(direct))
        peaks.append(identity(f"Best {scope} tax is {formula:.4f} s", "derived", [gap], 1e-4))
    economies = _neighbours(experiment)
    rows = (
        *_decompositions(experiment, economies),
        *peaks,
        *_closed_forms(),
        *_equivalences(experiment.model, economies),
        *_footnote_9(figures["terms"]["regional"]),
        *sign_rows(experiment),
    )
    note = (
        f"s is the OBA rate, and emissions are worth {experiment.valuation:.1f} $/t. Identities "
        "must pass. Signs are tried over wide ranges of economies and are only "
        "reported, since they may rightly fail in some economies."
    )
    return Checks(rows, figures, note)


def _neighbours(experiment: TaxExperiment) -> list[Settings]:
    """The user's own economy, and seeded variations on it."""
    given = experiment.given
    scales = {name: (0.5, 2.0) for name in given.model.settings if name.startswith("sigma")}
    space = Space(experiment.model, given.settings, {}, {"flows": (0.9, 1.2), **scales})
    points = np.random.default_rng(0).random((_NEIGHBOURS, space.size))
    return [given.settings, *map(space.at, points)]


def _gaps(
    measure: Callable[[Settings], float], economies: list[Settings], changes: Settings
) -> list[float | None]:
    gaps: list[float | None] = []
    for settings in economies:
        try:
            gaps.append(measure(overlaid(settings, changes)))
        except (InputError, NoEquilibrium):
            gaps.append(None)
    return gaps


def _decompositions(experiment: TaxExperiment, economies: list[Settings]) -> Iterator[Row]:
    def gap(scope: str, settings: Settings) -> float:
        parts = decompose(experiment.model.solve(settings), scope, experiment.valuation)
        effects = parts.effects.values()
        return abs(sum(effects) - parts.simulated) / (sum(map(abs, effects)) or 1)

    cases: list[tuple[str, str, Settings]] = [
        ("(6)", "regional", {}),
        ("(6), permits traded,", "regional", {"permits": "traded"}),
        ("(8)", "joint", {"tax": [0.5, 0.5, 0]}),
        ("(10)", "global", {}),
    ]
    for name, scope, changes in cases:
        gaps = _gaps(partial(gap, scope), economies, changes)
        yield identity(f"{name} adds up to dW/dv", "derived", gaps, 1e-8)


def _closed_forms() -> Iterator[Row]:
    random = np.random.default_rng(0)
    for name, setup in {
        "Region 3 unaffected": setups.THIRD_UNAFFECTED,
        "Two regions: v* = s": setups.TWO_REGIONS,
        "(6) in closed form": setups.REGIONAL,
        "(8) in closed form": setups.JOINT,
        "(10) in closed form": setups.GLOBAL,
    }.items():
        yield identity(name, "derived", [formula_gap(setup, random) for _ in range(_MARKETS)], 1e-8)


def _equivalences(model: Variants, economies: list[Settings]) -> Iterator[Row]:
    for own, name in ((False, "OBA + tax = border"), (True, "Customs transfer")):
        for trade in model.switches["trade"].choices:
            transfers = equivalence(trade == "armington", own).results.values()
            status = "derived" if any(each != 0 for each in transfers) else "proved"
            measure = partial(equivalence_gap, model, own_customs=own)
            yield identity(
                f"{name}, {trade}", status, _gaps(measure, economies, {"trade": trade}), 1e-9
            )


def _footnote_9(effects: dict[str, float]) -> Iterator[Row]:
    """In (6) the terms have the opposite sign to their effects on welfare."""
    d, e = (-effects.get(key, 0.0) for key in "de")
    share = abs(d) / (sum(map(abs, effects.values())) or 1)
    yield Row("Footnote 9: (d) is near zero", "not derived", f"{share:.1%} of all terms", 1, None)
    yield Row(
        "Footnote 9: (e) is negative",
        "assumed, as (7)",
        f"{'held' if e < 0 else 'fails'}: {e:.3g}",
        1,
        None,
    )
