"""Where a Jacobian's factors have entries, and how numbers are put in those places."""

from __future__ import annotations

from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from scipy import sparse

# Up to this many numbers a level, a dense product ends before scipy's sparse one has begun.
_MOST_DENSE = 1500


class Levels:
    """Each of the `empty` factors takes its numbers from one of the `parts` of a vector."""

    def __init__(self, empty: list[sparse.csr_array], inputs: int, width: int) -> None:
        self.empty, self.inputs, self.width = empty, inputs, width
        self.parts = _end_to_end([len(each.data) for each in empty])

    def factors(self, entries: np.ndarray) -> list[sparse.csr_array]:
        """Shallow copies. scipy's constructor takes longer than a small product."""
        copies = [object.__new__(type(each)) for each in self.empty]
        for copy, empty, part in zip(copies, self.empty, self.parts, strict=True):
            vars(copy).update(vars(empty), data=entries[part])
        return copies

    @cached_property
    def dense(self) -> DenseLevels | None:
        """The same places in dense blocks, if they are tiny."""
        most = _MOST_DENSE * len(self.empty)
        if self.parts[-1].stop > most:
            return None
        dense = DenseLevels(self)
        return dense if dense.size <= most else None


class DenseLevels:
    """Each factor as a dense block over the columns that it uses."""

    def __init__(self, levels: Levels) -> None:
        self._inputs = levels.inputs
        heights = [each.shape[0] for each in levels.empty]
        used = [np.unique(each.indices).astype(np.intp) for each in levels.empty]
        blocks = _end_to_end([h * len(own) for h, own in zip(heights, used, strict=True)])
        rows = _end_to_end([levels.inputs, *heights])[1:]
        self._levels = list(
            zip(blocks, zip(heights, map(len, used), strict=True), used, rows, strict=True)
        )
        self._places = np.concatenate(
            [
                block.start + each.tocoo().row * len(own) + np.searchsorted(own, each.indices)
                for each, own, block in zip(levels.empty, used, blocks, strict=True)
            ]
        )
        self.size, self._outputs = blocks[-1].stop, rows[-1]

    def times(self, entries: np.ndarray, change: np.ndarray) -> np.ndarray:
        """As `Linearisation.times`. One overflow can fill the product with NaN."""
        numbers = np.bincount(self._places, entries, self.size)
        changes = np.empty((self._outputs.stop, *change.shape[1:]))
        changes[: self._inputs] = change
        with np.errstate(all="ignore"):
            for block, shape, used, rows in self._levels:
                changes[rows] = numbers[block].reshape(shape).dot(changes.take(used, 0))
        return changes[self._outputs]


def _end_to_end(lengths: list[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate(lengths, initial=0))]
