"""The slacks that break Walras' law, and so make a partial equilibrium.

A model has them only if it is asked to. With none, each is 1 and leaves no trace in the equations.
"""

from __future__ import annotations

from typing import Any

from sympy import log

from ...equilibrium.path_model import PathModel
from ...language.expressions import total
from .shocks import over


def has_slacks(m: PathModel) -> bool:
    return "PROFITSLACK" in m.declarations


def slack(m: PathModel, name: str, *, otherwise: int = 1) -> Any:
    return m[name] if has_slacks(m) else otherwise


def costs(m: PathModel) -> Any:
    """Of each output. Firms choose their inputs by the price with its slack, as in GEMPACK."""
    return m["MAKS"] * slack(m, "PROFITSLACK") ** (m["ESUBT"] - 1)


def leaks(m: PathModel) -> None:
    """The money that the slacks make and lose. With it counted, Walras' law is still a check."""
    c, a, r = over(m, "car")

    given = m.along("income_given", r, pairs=[(m["Y"], log(m["INCOMESLACK"]))])
    given = m.flow("UNEARNED", r, value=m["income0"] * given)
    unsold, profits = m["MAKB"] * (1 - 1 / m["TRADSLACK"]), m["MAKS"] - costs(m)
    m.flow("CREATED", r, value=given + total(unsold - profits, c, a))
