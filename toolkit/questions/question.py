"""What a study asks."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from ...numerics.analysis.policy.policy import Policy
    from ...numerics.equilibrium.model import Solution
    from ...numerics.language.settings import Settings
    from ...theory.derivation import Derivation

Progress: TypeAlias = Callable[[str], None]
# By scenario and then by result: the number that a paper prints, or its words.
Published: TypeAlias = Mapping[str, Mapping[str, float | str]]
# A scenario, as the way from the equilibrium at the user's settings to its own.
Experiment: TypeAlias = "Callable[[Solution], Solution]"
# The scenario that changes nothing.
AS_GIVEN = "As given"


class Question(NamedTuple):
    """A policy, and the settings at which its terms are shown.

    `note` says what the instrument is and what is assumed, and `unit` is that of welfare. The best
    level is not sought where `has_best` is False, as for a technology that costs nothing.
    """

    policy: Policy
    settings: Settings
    note: str = ""
    unit: str = "the benchmark's money"
    has_best: bool = True

    def derivation(self, title: str) -> Derivation:
        """It solves the model only where the settings choose other equations than the outline's."""
        from dataclasses import replace

        model = self.policy.model
        if model.choices({**model.outline, **self.settings}) == model.choices(model.outline):
            found = self.policy.derivation
        else:
            found = self.policy.derivation_at(model.solve(self.settings))
        switches = [f"{k}={v}" for k, v in self.settings.items() if k in model.switches]
        under = f" It is for the model with {', '.join(switches)}." * bool(switches)
        return replace(found, title=f"{title}. {found.title}", notation=found.notation + under)
