"""What can be said of a model before any policy is tried, in economic words."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...common.calls import checks_arguments
from ...common.errors import InputError, InputKeyError, NoEquilibrium, WalrasError, unknown_name
from ...common.lookups import holds_answer
from ..equilibrium import structure
from ..equilibrium.instance import Instance
from ..equilibrium.model import Model, Solution, Solvable, a_model
from ..equilibrium.system import NUMERAIRE
from ..language.sets import shape_of
from ..solver.problem import Point

_TOPICS = ("Count", "Benchmark", "Independence", "Numeraire", "Homogeneity", "Walras' law")


class Finding(NamedTuple):
    """`passed` is None where the check could not be made."""

    passed: bool | None
    words: str


@holds_answer("diagnosis", "passed")
@dataclass(frozen=True, repr=False)
class Diagnosis:
    findings: dict[str, Finding]

    @property
    def passed(self) -> bool:
        return all(each.passed is not False for each in self.findings.values())

    def __getitem__(self, topic: str) -> Finding:
        if topic not in list(self.findings):
            raise InputKeyError(str(unknown_name("topic", topic, self.findings)))
        return self.findings[topic]

    def __repr__(self) -> str:
        marks = {True: "ok", False: "PROBLEM", None: "not checked"}
        lines = (f"{k}: {marks[each.passed]}. {each.words}" for k, each in self.findings.items())
        return "\n".join(textwrap.fill(line, 100, subsequent_indent="    ") for line in lines)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


@checks_arguments(model=a_model)
def diagnose(model: Solvable) -> Diagnosis:
    """Look for the usual mistakes in a model. A flaw is reported, not raised.

    It checks the count of equations, that the benchmark is an equilibrium, that the equations are
    independent, the numeraire, that only relative prices matter (homogeneity), and that no money
    leaks (Walras' law).

    Args:
        model: Any model.

    Returns: A diagnosis that prints each finding. `passed` is False if any check failed.

    >>> import walras
    >>> walras.diagnose(walras.textbook.harberger()).passed
    True
    """
    found: dict[str, Finding] = {}
    try:
        for topic, finding in zip(_TOPICS, _findings(model.variant()), strict=True):
            found[topic] = finding
    except WalrasError as error:
        found[_TOPICS[len(found)]] = Finding(False, str(error))
    waiting = Finding(None, "Mend the problem above first.")
    return Diagnosis({topic: found.get(topic, waiting) for topic in _TOPICS})


def _findings(model: Model) -> Iterator[Finding]:
    system = model.system
    instance, numeraire = Instance(system, system.at_benchmark), system.model.unit_of_account
    count = len(instance.columns)
    yield Finding(True, f"{count} equations determine {count} unknowns.")

    gaps = structure.imbalances(system)
    if not gaps:
        yield Finding(True, "The starting values are an equilibrium.")
    elif system.model.needs_numeraire and not system.model.is_balanced:
        yield Finding(None, "The economy is declared to have none.")
    else:
        yield Finding(False, f"The starting values are not an equilibrium: {gaps}.")

    point = instance.evaluate(instance.scaled(instance.levels))
    free = [] if gaps or numeraire else structure.sliding(instance, point)
    if not free and (repeated := structure.dependent(instance)):
        raise InputError(f"The equations {repeated} are dependent: one follows from the rest.")
    yield Finding(True, "No equality follows from those of other families.")

    if numeraire:
        dropped = system.rows.describe(system.closure.dropped or 0)
        yield Finding(True, f"Prices are relative to {numeraire.price}; {dropped} is left out.")
    elif free:
        raise InputError(f"There is none: {', '.join(free)} could all be doubled together.")
    try:
        solution = model.benchmark()
    except WalrasError as error:
        if not gaps:
            raise
        unmade = Finding(None, f"This needs an equilibrium. {str(error).splitlines()[0]}")
        yield from [unmade] * (2 if numeraire else 3)
        return
    if numeraire:
        yield _homogeneity(solution.instance, solution.point)
        yield _walras_law(solution)
    else:
        yield Finding(True, "None is needed: the equations fix the level of prices.")
        yield from [Finding(None, "It applies only with a numeraire.")] * 2


def _homogeneity(instance: Instance, point: Point) -> Finding:
    """Find the families that scale with the numeraire: the fit that leaves the fewest gaps."""
    system = instance.system
    effects = structure.scaling_effects(instance, point, instance.unscaled(point.x))
    names, target = np.array(list(system.columns.slices)), np.zeros(len(effects) + 1)
    anchor = np.zeros(len(names))
    if system.closure.numeraire is None:
        row = system.rows.slices[NUMERAIRE].start
        anchor, effects[row] = effects[row].copy(), 0
    else:
        anchor[names == system.columns.element(system.closure.numeraire)[0]] = 1
    matrix, target[-1], weights = np.vstack([effects, 1e6 * anchor]), 1e6, np.ones(len(target))
    for _ in range(30):  # Reweighted least squares tends to the least absolute gaps.
        degrees = np.linalg.lstsq(matrix * weights[:, None], target * weights, rcond=None)[0]
        weights[:-1] = 1 / np.sqrt(np.abs(effects @ degrees) + 1e-6)
    gaps = np.abs(effects @ degrees.round())
    nominal = ", ".join(names[degrees.round() == 1])
    if not (rows := np.flatnonzero(gaps > structure.BALANCED)).size:
        return Finding(True, f"Doubling {nominal} changes nothing real.")
    worst = list(map(system.rows.describe, rows[np.argsort(-gaps[rows])][:3]))
    return Finding(
        False,
        f"Doubling {nominal} upsets {structure.listed(worst, len(rows), ' and ')}. An amount of "
        "money is fixed there, so real results depend on the numeraire. Multiply it by a price.",
    )


def _walras_law(solution: Solution) -> Finding:
    """The law holds in any benchmark. A leak shows once a setting moves."""
    system, random = solution.instance.system, np.random.default_rng(0)
    row = system.closure.dropped
    assert row is not None
    name = system.rows.element(row)[0]
    left, right = system.sides[name]
    place, leaks = row - system.rows.slices[name].start, []
    tried = {k: each for k, each in system.settings.items() if each.default is not None}
    untried = []
    for key, setting in list(tried.items()):
        level = solution.array(key)
        move = np.where(level == 0, 1, level) * random.uniform(0.5, 1, shape_of(setting.indices))
        try:
            change = solution.derivative({key: move}).over(left - right, system.rows.indices[name])
        except (InputError, NoEquilibrium):
            untried.append(tried.pop(key).name)
            continue
        if abs(change.flat[place]) > 1e-5 * solution.instance.row_sizes[row]:
            leaks.append(f"'{key}'")
    market = system.rows.describe(row)
    if leaks:
        return Finding(
            False,
            f"Money leaks when {', '.join(leaks)} moves: {market} no longer holds. Check that "
            "every tax and rent is somebody's income, and that all income is spent.",
        )
    if not tried:
        return Finding(None, "There is no setting to move. Every solve checks it.")
    but = f", except that {', '.join(untried)} could not be tried" if untried else ""
    return Finding(True, f"{market} holds by itself as any setting moves{but}.")
