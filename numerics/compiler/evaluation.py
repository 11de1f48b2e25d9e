"""Running a tape."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from .kernels import weigh_carefully
from .tape import Node, Step, Tape


class Steps(list[Step]):
    # The same steps for a stack, once one has run them.
    stacked: Steps | None = None


def _steps(nodes: Iterable[Node], careful: bool) -> Steps:
    return Steps(
        (
            weigh_carefully if careful and node.op == "weigh" else node.kernel,
            node.id,
            node.operands[0].id,
            node.operands[1].id if len(node.operands) > 1 else -1,
        )
        for node in nodes
        if node.kernel
    )


class Program:
    """The steps that compute some nodes. Those that depend on no `live` input are set apart,
    so that a solve runs them once."""

    def __init__(self, tape: Tape, targets: Sequence[Node], live: int = 0) -> None:
        plan = tape.plan(targets)
        moving = [node for node in plan if node.sources & live]
        self.targets = [node.id for node in targets]
        self.fixed = _steps((node for node in plan if not node.sources & live), careful=True)
        self.fast = _steps(moving, careful=False)
        self.careful = _steps(moving, careful=True)
        self.needs_care = False
        self._tape = tape

    @cached_property
    def numbers(self) -> int:
        """How many a prepared program computes."""
        return sum(self._tape.size(self._tape.nodes[out]) for _, out, _, _ in self.fast)

    @cached_property
    def given(self) -> frozenset[int]:
        """The registers that a prepared program reads, and does not fill."""
        read = {place for _, _, *operands in self.fast for place in operands if place >= 0}
        return frozenset(read.union(self.targets) - {out for _, out, _, _ in self.fast})


class Evaluation:
    """The values of a tape's nodes at one point. Each is computed once, when first needed."""

    def __init__(self, tape: Tape, registers: list[Any] | None = None) -> None:
        self.tape = tape
        self.registers: list[Any] = registers or []

    def extended(self, inputs: Mapping[Node, Any]) -> Self:
        """A copy with values for more inputs, on which nothing has been computed yet."""
        wider = self._with(self.registers.copy())
        wider._grow()
        for node, value in inputs.items():
            wider.registers[node.id] = value
        return wider

    def joined(self, other: Evaluation, places: Iterable[int]) -> Self:
        """A copy that also has these registers of another evaluation at the same point."""
        both = self.extended({})
        for place in places:
            if both.registers[place] is None:
                both.registers[place] = other.registers[place]
        return both

    def without(self, sources: int) -> Self:
        """A copy that has forgotten everything that depends on these inputs."""
        registers = self.registers.copy()
        for place in self.tape.depending_on(sources, len(registers)):
            registers[place] = None
        return self._with(registers)

    def prepare(self, program: Program) -> None:
        """Run the steps that depend on no live input."""
        self._run(program.fixed)

    def outputs(self, program: Program) -> list[Any]:
        self.prepare(program)
        self._run(program.careful)
        return [self.registers[target] for target in program.targets]

    def value(self, node: Node, compiled: Callable[[list[Node]], Program]) -> Any:
        known = self.registers[node.id] if node.id < len(self.registers) else None
        return self.outputs(compiled([node]))[0] if known is None else known

    def vector(self, program: Program) -> np.ndarray:
        return self._end_to_end(program, self.outputs(program))

    def flat(self, program: Program) -> np.ndarray:
        """A prepared program's targets as one vector.

        Guarding every product against 0 × ∞ is slow, so it is done only once a NaN shows up.
        """
        if not program.needs_care:
            before = self.registers.copy()
            vector = self._joined(program.fast, program)
            if not np.isnan(vector).any():
                return vector
            self.registers = before
        vector = self._joined(program.careful, program)
        program.needs_care = program.needs_care or not np.isnan(vector).any()
        return vector

    def forget_large(self) -> None:
        """Free the big intermediate arrays. They are computed again if asked for."""
        for place in self.tape.large:
            if place < len(self.registers):
                self.registers[place] = None

    def _joined(self, steps: Steps, program: Program) -> np.ndarray:
        self._run(steps)
        return self._end_to_end(program, [self.registers[target] for target in program.targets])

    def _end_to_end(self, program: Program, arrays: list[Any]) -> np.ndarray:
        return np.concatenate(arrays, axis=None)

    def _with(self, registers: list[Any]) -> Self:
        return type(self)(self.tape, registers)

    def _grow(self) -> None:
        self.registers += self.tape.constants[len(self.registers) :]

    def _run(self, steps: Steps) -> None:
        self._grow()
        values = self.registers
        with np.errstate(all="ignore"):
            for kernel, out, first, second in steps:
                if values[out] is None:
                    if second < 0:
                        values[out] = kernel(values[first])
                    else:
                        values[out] = kernel(values[first], values[second])
