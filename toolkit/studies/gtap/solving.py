"""What a user of RunGTAP expects of the commands: command files, updated data and tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

from ...study import Study

if TYPE_CHECKING:
    from argparse import Namespace
    from pathlib import Path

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
        if options.out and ending(options.out, RESULTS) == ".har":  # Or saving would solve again.
            settings = {**settings, **EVERY_VARIABLE}
        solution = model.solve(settings)
        if options.updated:
            save_database(cast("Gtap", model).updated(solution), options.updated)
        return solution

    def with_shocks(
        self, model: Solvable, settings: Settings, path: str | Path
    ) -> tuple[Solvable, Settings]:
        closure, shocks = cast("Gtap", model).read_shocks(path)
        if closure.swaps and (origin := closure.origin):
            # Settings cannot state a closure, so a saved scenario must name the file.
            closure.origin = origin._replace(options={**origin.options, "shocks": path})
        return closure, closure.layered(shocks, settings)

    def caption(self, name: str, description: str) -> str:
        return f"{description} ({name})"

    def tables(self, solution: Solution) -> Sequence[Table]:
        from ...gtap_welfare import welfare_tables

        return welfare_tables(solution)
