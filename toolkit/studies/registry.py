"""The studies that walras ships."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...common.errors import unknown_name
from ..study import Study
from .carbon_tax.study import CarbonTax
from .country.study import Country
from .leakage.study import Leakage
from .ports.study import Ports
from .sand.study import Sand
from .sea_route.study import SeaRoute
from .world.study import World

if TYPE_CHECKING:
    from ...numerics.equilibrium.model import Solvable

STUDIES = {each.name: each for each in (Leakage(), Sand(), SeaRoute(), Ports(), CarbonTax())}
# These have no paper behind them.
MODELS = {each.name: each for each in (Country(), World())}


def find(name: str) -> Study:
    if name not in (known := STUDIES | MODELS):
        raise unknown_name("study", name, known)
    return known[name]


def load(study: str, data: Any = None, **options: Any) -> Solvable:
    """A study's model, on the embedded data or on your own.

    The `options` say how to read it: balance, roles, sheet, decimal and mapping, as on the
    command line.
    """
    return find(study).load(data, **options)
