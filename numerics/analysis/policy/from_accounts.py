"""The gain of a model that is written by hand, from its welfare accounts."""

from __future__ import annotations

from itertools import product

import numpy as np
import sympy

from ....theory.derivation import Formula, Step
from ...equilibrium.model import Model
from ...language.declarations import Accounts, heading_of
from ...language.expressions import Quantity, agreement, as_expression, free_indices
from .differentials import Part, added
from .gain import GAIN, MEANINGS, WEDGE, Gain, Households, Source
from .notation import Notation
from .region import Region


def from_accounts(model: Model, accounts: Accounts, of: object, notation: Notation) -> Gain:
    over = free_indices(accounts.utility)
    household = Quantity("", "", over, over)
    counted = Region(model, of, {"": household}).share(household)
    explained = sympy.S.One if accounts.together else counted
    worth = _benchmark_price(model, accounts, notation)
    gain = Gain([Households(accounts.utility, accounts.price, worth, over, counted, explained)])
    for name, pairs in accounts.sources.items():
        parts = [
            Part.of(explained * weight, moving, () if accounts.together else over)
            for weight, moving in pairs
            if notation.moves(moving)
        ]
        is_wedge = name in accounts.wedges
        stated = MEANINGS.get(heading_of(name), "A value for each unit, times the change in units.")
        meaning = WEDGE if is_wedge else stated
        gain.sources.append(Source(name, meaning, parts, is_wedge))
    whole = added(part for source in gain.sources for part in source.parts)
    gain.steps.append(
        Step(
            "G is the gain in today's money. The model's welfare accounts say where it comes from. "
            "What does not move with the instrument drops out.",
            (Formula(GAIN, added(gain.parts)), Formula(GAIN, whole)),
            ("The accounts are declared, not derived. Whatever they miss shows as Unexplained.",),
        )
    )
    return gain


def _benchmark_price(model: Model, accounts: Accounts, notation: Notation) -> sympy.Expr:
    if accounts.price.is_number:
        return accounts.price
    over = free_indices(accounts.utility)
    # Twelve digits, since the solver's rounding would make a price of 1 a little different.
    prices = [float(f"{each:.12g}") for each in model.benchmark().over(accounts.price, over).flat]
    if np.ptp(prices) <= 1e-9 * abs(prices[0]):
        return as_expression(1 if abs(prices[0] - 1) < 1e-9 else prices[0])
    elements = zip(prices, product(*(index.labels for index in over)), strict=True)
    table = sympy.Add(*(x * sympy.Mul(*map(agreement, over, labels)) for x, labels in elements))
    meaning = "What a unit of utility cost in the benchmark"
    return notation.shorten("P0", "P^0", meaning, table, over)
