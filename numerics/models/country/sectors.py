"""Grouping a table's industries into the sectors of a paper."""

from __future__ import annotations

from collections.abc import Mapping

from ....common.errors import InputError
from ...data.mappings import Pairs, mapping_option
from ...data.national.matrix import Sam
from ...data.world.embedded import grouped


def in_sectors(sam: Sam, groups: Mapping[str, str], mapping: Pairs | None = None) -> Sam:
    """`groups` lists each sector's codes in the embedded table. A user's `mapping` replaces it."""
    if mapping := mapping or grouped(sam.named("sector"), groups):
        sam = sam.aggregate(mapping)
    if strays := [
        name for name in sam.named("sector", "activity", "commodity") if name not in groups
    ]:
        raise InputError(
            f"'{strays[0]}' is in none of the study's sectors. With {mapping_option()}, "
            f"put every activity and commodity in one of: {', '.join(groups)}."
        )
    return sam
