"""A model with the switch `reading`: our own choices, or those that a paper's numbers point to."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from ...common.calls import checks_arguments
from ...common.errors import InputError, unknown_name, warn
from ..language.kinds import some_settings
from ..language.layers import overlaid
from ..language.settings import Settings, by_name, select
from .model import Model, Solvable
from .variants import Variants, switch

READING = switch(
    "reading", ("ours", "paper"), "Reading: our choices, or those that the paper points to"
)
BASES = {
    "printed": "the paper states it",
    "inferred": "the paper's numbers point to it, and no number was adjusted to match them",
    "fitted": "a number was adjusted until a published one was matched",
}


@dataclass(frozen=True)
class PaperChoice:
    """One way in which the paper's reading departs from ours. `basis` is a key of `BASES`."""

    title: str
    settings: Settings
    basis: str
    evidence: str

    def __post_init__(self) -> None:
        if self.basis not in BASES:
            raise unknown_name("basis", self.basis, BASES, f"for the choice '{self.title}'")
        if not self.settings or READING.name in self.settings:
            raise InputError(f"The choice '{self.title}' needs settings, other than reading.")


class Replication(Variants):
    """With reading=paper the choices lie under the user's settings, each of which overrides them.

    A change of reading puts every setting that a choice names back to that reading's value.
    `left_out` has the choices that suit only the embedded data, where the model is on other data.
    """

    def __init__(
        self,
        model: Solvable,
        paper_choices: Sequence[PaperChoice],
        left_out: Sequence[PaperChoice] = (),
    ) -> None:
        if READING.name in model.switches:
            raise InputError("The model already has the switch 'reading'.")
        self.model, self.paper_choices = model, tuple(paper_choices)
        self.left_out = tuple(left_out)
        self.switches = {**model.switches, READING.name: READING}
        self.outline, self.data_file = dict(model.outline), model.data_file
        self.origin, self.countries = model.origin, dict(model.countries)
        self.payments = model.payments

    def stages(self) -> list[dict[str, Any]]:
        """No choice, which is our reading, and then each choice added to those before it."""
        each_choice = (each.settings for each in self.paper_choices)
        return list(accumulate(each_choice, overlaid, initial=dict[str, Any]()))

    def _under(self, settings: Settings) -> dict[str, Any]:
        """What the reading sets."""
        is_paper = READING.choose(settings.get(READING.name, READING.default)) == "paper"
        return self.stages()[-1] if is_paper else {}

    def choices(self, settings: Settings | None = None) -> dict[str, str]:
        return super().choices({**self._under(settings or {}), **(settings or {})})

    @checks_arguments(settings=some_settings)
    def variant(self, settings: Settings | None = None) -> Model:
        return self.model.variant(self.choices(settings))

    def resolved(self, settings: Settings) -> tuple[Model, dict[str, Any]]:
        if under := self._under(settings):
            if self.left_out:
                titles = "; ".join(f"'{each.title}'" for each in self.left_out)
                warn(f"reading=paper leaves out what suits only the embedded data: {titles}.")
            given = {key: value for key, value in settings.items() if key != READING.name}
            settings = self.model.layered(under, given)
        return super().resolved(settings)

    def layered(self, settings: Settings, changes: Settings) -> dict[str, Any]:
        before = self.choices(settings)[READING.name]
        if READING.choose(changes.get(READING.name, before)) != before:
            named = dict.fromkeys(self.stages()[-1])
            settings = {
                k: v for k, v in overlaid(by_name(settings), named).items() if k not in named
            }
        return super().layered(settings, changes)

    def set_by(self, settings: Settings, keys: Iterable[str]) -> dict[str, Any]:
        """The values under these settings of those keys that a choice names, wholly or in part.

        A key with several elements gets their mean.
        """
        named = {key.partition(".")[0] for key in self.stages()[-1]}
        variant, numbers = self.resolved(settings)
        values, found = variant.system.values(numbers), dict[str, Any]()
        for key in keys:
            if (name := key.partition(".")[0]) in named & self.switches.keys():
                found[key] = self.choices(settings)[key]
            elif name in named & values.keys():
                part = select(key, variant.declarations[name].indices)
                found[key] = float(values[name][part].mean())
        return found

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)
