"""`walras solve gtap`, with what a user of RunGTAP expects of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

from ...study import Study

if TYPE_CHECKING:
    from argparse import Namespace

    from ....numerics.equilibrium.model import Solution, Solvable
    from ....numerics.language.settings import Settings
    from ....numerics.models.gtap.model import Gtap
    from ...tables import Table


class LikeRunGtap(Study):
    def solve(self, model: Solvable, settings: Settings, options: Namespace) -> Solution:
        from ....numerics.models.gtap.scope import EVERY_VARIABLE
        from ...gtap_files import DATA, RESULTS, ending, save_database

        for path, endings in ((options.out, RESULTS), (options.updated, DATA)):
            if path:
                ending(path, endings)
        closure = cast("Gtap", model)
        if options.shocks is not None:
            closure, shocks = closure.read_shocks(options.shocks)
            settings = closure.layered(shocks, settings)
        if options.out and ending(options.out, RESULTS) == ".har":  # Or saving would solve again.
            settings = {**settings, **EVERY_VARIABLE}
        solution = closure.solve(settings)
        if options.updated:
            save_database(closure.updated(solution), options.updated)
        return solution

    def caption(self, name: str, description: str) -> str:
        return f"{description} ({name})"

    def tables(self, solution: Solution) -> Sequence[Table]:
        from ...gtap_welfare import welfare_tables

        return welfare_tables(solution)
