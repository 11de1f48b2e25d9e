"""The closure that a command file states, as swaps from the standard one."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import islice, product

import numpy as np

from .....common.errors import InputError
from ....data.labels import listed
from ..shocks import SLACKS
from .components import Block, Cells, Components, Names, blocks
from .versions import GIVEN

MOST_SWAPS = 400
# RunGTAP's usual model is condensed without these, so its lists leave them out and they stay 0.
_OMITTED = {"atall", "avaall", "tfe", "tfd", "tfm", "tgd", "tgm", "tpdall", "tpmall", "tid", "tim"}
# Making one of these exogenous frees the shifter that is a part of it.
_SUMS = {"tpd": "tpdall", "tpm": "tpmall"}

_Side = list[tuple[str, Block]]


class Closure:
    """Which cells are exogenous. It starts as the standard closure."""

    def __init__(self, names: Names) -> None:
        self.names = names
        self._masks: dict[str, np.ndarray] = {}
        # The slacks of a partial equilibrium that a whole list leaves out.
        self._unlisted: set[str] = set()

    def mask(self, target: str) -> np.ndarray:
        """Flattened, and True where it is exogenous."""
        if target not in self._masks:
            self._masks[target] = np.full(math.prod(self.names.shape(target)), target in GIVEN)
        return self._masks[target]

    def is_exogenous(self, chosen: Components) -> np.ndarray:
        """For each component. One that the model lacks counts as such."""
        found = np.ones(len(chosen.numbers), bool)
        for target, covered, flat in self.names.cells(chosen):
            found[covered] &= self.mask(target)[flat].all(axis=1)
        return found

    def clear(self, mentioned: Collection[str]) -> None:
        """Make ready for a whole list of what is exogenous, which has the names `mentioned`."""
        variables = self.names.variables
        touched = {x.target for name in mentioned if name in variables for x in variables[name][1]}
        touched |= {_SUMS[each] for each in touched & _SUMS.keys()}
        staying, self._unlisted = _OMITTED - touched, set(map(str.lower, SLACKS)) - touched
        for name, variable in variables.items():
            if {each.target for each in variable.parts} & (set(GIVEN) - staying):
                self._put(self.names.cells(self.names.components(name)), False)

    def make_exogenous(self, text: str) -> None:
        self._put(self.names.cells(self.names.components(text)), True)

    def make_endogenous(self, text: str) -> None:
        self._put(self._all_cells(text), False)

    def swap(self, body: str) -> None:
        left, equals, right = body.partition("=")
        if not equals:
            raise InputError('Write a swap as in swap dpsave("USA") = del_tbalry("USA").')
        sides = [self._all_cells(each) for each in (left, right)]
        states = [
            np.concatenate([np.empty(0, bool), *(self.mask(x.target)[x.flat].ravel() for x in own)])
            for own in sides
        ]
        if len(states[0]) != len(states[1]):
            raise InputError(
                f"The left has {len(states[0])} components and the right {len(states[1])}. Name as "
                "many on each side."
            )
        if not any(first.all() and not second.any() for first, second in (states, states[::-1])):
            counts = [f"{each.sum()} of {len(each)}" for each in states]
            raise InputError(
                f"{counts[0]} on the left and {counts[1]} on the right are exogenous. Swap what is "
                "wholly exogenous with what is wholly endogenous."
            )
        for own, state in zip(sides, states, strict=True):
            self._put(own, not state.any())

    def swaps(self) -> list[tuple[str, str]]:
        """Pairs of keys with as many cells each: what is fixed, and what is freed."""
        moved = {name: mask != (name in GIVEN) for name, mask in self._masks.items()}
        sides = [
            {name: x for name, x in moved.items() if x.any() and (name in GIVEN) == is_given}
            for is_given in (False, True)
        ]
        counts = [sum(int(each.sum()) for each in side.values()) for side in sides]
        if counts[0] != counts[1] and self._unlisted:
            # Nothing is fixed in their place, so they were only forgotten.
            while self._unlisted:
                self.mask(self._unlisted.pop())[:] = True
            return self.swaps()
        if counts[0] != counts[1]:
            fixed, freed = (
                listed(f"{name} ({each.sum()})" for name, each in side.items()) or "nothing"
                for side in sides
            )
            raise InputError(
                f"Beside the standard closure, this one fixes {fixed} and frees {freed}. Free as "
                "many components as you fix."
            )
        pairs = list(islice(self._paired(*map(self._blocks, sides)), MOST_SWAPS + 1))
        _check_count(pairs)
        return [(self.names.key(*fix), self.names.key(*free)) for fix, free in pairs]

    def _put(self, cells: list[Cells], is_exogenous: bool) -> None:
        for each in cells:
            self.mask(each.target)[each.flat] = is_exogenous

    def _all_cells(self, text: str) -> list[Cells]:
        chosen = self.names.components(text)
        cells = self.names.cells(chosen)
        if self.names.uncovered(chosen, cells).any():
            idle = f"Some of these components of {chosen.name} affect nothing. Name the others."
            raise InputError(self.names.variables[chosen.name].gap or idle)
        return cells

    def _blocks(self, side: dict[str, np.ndarray]) -> _Side:
        every = (
            (name, block)
            for name, mask in side.items()
            for block, _ in blocks(np.where(mask, 1, np.nan).reshape(self.names.shape(name)))
        )
        found = list(islice(every, MOST_SWAPS + 1))
        _check_count(found)
        return found

    def _paired(self, fixed: _Side, freed: _Side) -> Iterator[tuple[tuple[str, Block], ...]]:
        """Blocks of one size go together, and the rest go cell by cell."""

        def ranges(name: str, block: Block) -> list[range]:
            pairs = zip(self.names.shape(name), block, strict=True)
            return [range(size) if n is None else range(n, n + 1) for size, n in pairs]

        def singly(side: _Side) -> Iterator[tuple[str, Block]]:
            return ((name, cell) for name, block in side for cell in product(*ranges(name, block)))

        by_size, unpaired = defaultdict[int, _Side](list), []
        for each in freed:
            by_size[math.prod(map(len, ranges(*each)))].append(each)
        for each in fixed:
            if alike := by_size[math.prod(map(len, ranges(*each)))]:
                yield each, alike.pop(0)
            else:
                unpaired.append(each)
        others = [each for alike in by_size.values() for each in alike]
        yield from zip(singly(unpaired), singly(others), strict=True)


def _check_count(swaps: Collection[object]) -> None:
    if len(swaps) > MOST_SWAPS:
        raise InputError(
            f"The closure needs over {MOST_SWAPS} separate swaps. Swap whole sets, or aggregate "
            "the data."
        )
