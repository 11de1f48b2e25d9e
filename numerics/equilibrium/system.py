"""A compiled model: its rows, its columns and the programs that evaluate them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
import sympy

from ...common.errors import InputError
from ..compiler.derivatives import Tangents
from ..compiler.evaluation import Evaluation, Program
from ..compiler.lowering import Lowering
from ..compiler.tape import Node
from ..language.contents import Contents
from ..language.declarations import Requirement
from ..language.expressions import Quantity, free_indices, reindex
from ..language.sets import element_labels, shape_of
from ..language.settings import (
    Setting,
    Settings,
    addressed,
    assign,
    assign_some,
    frozen,
    general_first,
    select,
    warn_of_crossings,
)
from ..language.validation import check_expression
from .closure import Closure
from .equations import Equations
from .holds import hold_settings, is_hold, is_unset, not_a_name, not_a_setting
from .layout import Layout, place_of

NUMERAIRE = "Numeraire"

# The value of everything settable. In a variable, NaN marks what has not been set.
Values = dict[str, np.ndarray]


class System:
    """Columns are the variables and the freed parameters. Rows are the equations."""

    def __init__(self, model: Contents) -> None:
        if not model.variables:
            raise InputError(f"'{model.name}' has no unknowns. Add some with model.variable(...).")
        self.model = model
        # Set once the structure has passed the checks that no setting can change.
        self.is_sound = False
        self.lowering = Lowering(model)
        self.tape, self.inputs = self.lowering.tape, self.lowering.inputs
        self._programs: dict[tuple[Node, ...], Program] = {}
        self._references: dict[str, Quantity] = {}
        self._tangents: dict[int, Tangents] = {}
        # Compiled up front, so that results do not depend on the order in which they are read.
        for definition in model.definitions.values():
            self.lowering.node(definition.quantity)

        live = [*model.variables, *(free.partition(".")[0] for _, free in model.swaps)]
        self.columns = Layout({name: model.declarations[name].indices for name in live})
        self.live = sum(self.inputs[name].sources for name in self.columns.indices)
        self.families = [
            (self.inputs[name], part, self.columns.shapes[name])
            for name, part in self.columns.slices.items()
        ]
        self._compile_rows()
        self._compile_setup()
        self.parameters = model.parameters
        self._defaults = {name: each.setting.default for name, each in self.parameters.items()}
        given = {self.inputs[name]: value for name, value in self._defaults.items()}
        self._remembered = Evaluation(self.tape).extended(given)
        self.closure = Closure(model, self.rows, self.columns, self.usual_rows)
        self.data = {name for name, each in self.parameters.items() if each.is_data}
        self.settable = self._settable()
        self.settings = {k: v for k, v in self.settable.items() if k not in self.data}
        self.settable |= hold_settings(model)

    def _compile_rows(self) -> None:
        tape, node, model = self.tape, self.lowering.node, self.model
        sides = {name: (each.sides, each.indices) for name, each in model.equations.items()}
        numeraire = model.unit_of_account
        if numeraire and not model.is_variable(numeraire.price):
            if NUMERAIRE in sides:
                raise InputError(f"'{NUMERAIRE}' names the numeraire. Rename your equation.")
            sides[NUMERAIRE] = ((numeraire.price, numeraire.value or sympy.S.One), ())
        if not sides:
            raise InputError(f"'{model.name}' has no equations. Add some with model.equation(...).")
        self.sides = {name: pair for name, (pair, _) in sides.items()}
        self.rows = Layout({name: tape.named(tape.axes(over)) for name, (_, over) in sides.items()})
        self.row_nodes, sizes = [], []
        for name, (left, right) in self.sides.items():
            gap = tape.apply("subtract", node(left), node(right))
            if gap.sources & self.lowering.slope_bits:
                check_expression(model, left - right, (), f"Equation '{name}'")
            gap = tape.apply("weigh", self._holds(name), gap)
            axes = tape.axes(self.rows.indices[name])
            self.row_nodes.append(tape.spread(gap, axes))
            sizes.append(tape.spread(self.lowering.gross(gap), axes))
        unknowns = [self.inputs[name] for name in self.columns.indices]
        self.equations = Equations(tape, self.row_nodes, sizes, unknowns)

    def _holds(self, name: str) -> Node:
        """0 where an equation does not hold, so that it need have no value there."""
        tape, equation = self.tape, self.model.equations.get(name)
        if equation is None or equation.where is None:
            return tape.one
        where = self.lowering.amount(equation.where, 1, equation.indices)
        return tape.one if where.sources & self.live else tape.apply("!=", where, tape.zero)

    def usual_rows(self) -> np.ndarray:
        """Which rows there are at the default settings."""
        return self._remembered.extended({}).vector(self.row_masks) != 0

    def _compile_setup(self) -> None:
        """What must be known before a solve, from the parameters alone."""
        model, tape = self.model, self.tape
        self.amounts: dict[str, list[Node]] = {}
        for kind, default in (("start", 1), ("lower", np.nan), ("upper", np.inf), ("where", 1)):
            self.amounts[kind] = [
                self.lowering.amount(
                    getattr(model.variables.get(name), kind, None), default, indices
                )
                for name, indices in self.columns.indices.items()
            ]
        starts = self.amounts["start"]
        self.gappy = [name for name, each in model.variables.items() if each.has_gaps]
        for place, name in enumerate(self.columns.indices):
            if name in self.gappy:
                starts[place] = self.lowering.presence.exists(name)
        self.row_masks = self.program(
            tape.laid_out(
                self.lowering.amount(each.where, 1, each.indices), self.rows.indices[name]
            )
            for name, each in model.equations.items()
        )
        numeraire = model.unit_of_account
        self.level = self.lowering.node(numeraire.value) if numeraire and numeraire.value else None
        # The model's own come first, since they can say more than a nest does.
        own = {self.lowering.node(each.condition): each for each in model.all_requirements[::-1]}
        every = dict(reversed(own.items()))
        every |= {k: v for k, v in self.lowering.requirements.items() if k not in own}
        bits = self.lowering.variable_bits
        self.requirements = {k: v for k, v in every.items() if not k.sources & bits}
        self.guarantees = {k: v for k, v in every.items() if k.sources & bits}
        self.setup = self.column_program(node for nodes in self.amounts.values() for node in nodes)

    def _settable(self) -> dict[str, Setting]:
        held = {fix.partition(".")[0] for fix, _ in self.model.swaps}
        freed = {free for _, free in self.model.swaps}
        settable = {}
        for name, each in self.model.declarations.items():
            if name in held:
                settable[name] = Setting(name, each.description, None, each.indices, each.unit)
            elif (setting := getattr(each, "setting", None)) and name not in freed:
                settable[name] = setting
        return settable

    def program(self, targets: Iterable[Node]) -> Program:
        key = tuple(targets)
        if key not in self._programs:
            self._programs[key] = Program(self.tape, key)
        return self._programs[key]

    def column_program(self, nodes: Iterable[Node]) -> Program:
        """For one node for each family of columns, or for several such runs of nodes."""
        families = list(self.columns.indices.values())
        return self.program(
            self.tape.laid_out(node, families[place % len(families)])
            for place, node in enumerate(nodes)
        )

    def tangents(self, moving: int) -> Tangents:
        return self._tangents.setdefault(moving, Tangents(self.tape, moving))

    def constants(self, values: Values) -> Evaluation:
        """At these values of the parameters. What depends on none that changed is already known."""
        changed = {
            self.inputs[name]: values[name]
            for name, default in self._defaults.items()
            if values[name] is not default
        }
        return self._remembered.without(sum(each.sources for each in changed)).extended(changed)

    def remember(self, constants: Evaluation, values: Values, equations: Equations) -> None:
        """Keep what was worked out at these values and is so at the defaults too."""
        names = (name for name, default in self._defaults.items() if values[name] is not default)
        changed = sum(self.inputs[name].sources for name in names)
        if changed not in equations.remembered:
            equations.remembered.add(changed)
            usual = constants.without(self.live | changed)
            self._remembered = self._remembered.joined(usual, range(len(usual.registers)))

    @cached_property
    def at_benchmark(self) -> Values:
        return {name: each.benchmark for name, each in self.parameters.items()}

    def values(self, settings: Settings, earlier: Values | None = None) -> Values:
        """The defaults, or `earlier` values, with these settings applied and checked."""
        values = earlier or self._defaults
        changed: Values = {}
        for key in general_first(settings):
            name = self.settable_family(key)
            setting, value = self.settable[name], settings[key]
            is_lifted = setting.default is None and is_unset(value)
            if is_lifted and name not in changed and name not in values:
                continue
            if name not in changed:
                changed[name] = np.full(shape_of(setting.indices), values.get(name, np.nan))
            if is_lifted:
                changed[name][select(key, setting.indices)] = np.nan
            else:
                write = assign_some if is_hold(name) else assign
                write(changed[name], key, setting.indices, value)
                self.closure.check_settable(key)
        for name in {key.partition(".")[0] for key in settings if "*" in key} & changed.keys():
            warn_of_crossings(settings, name, self.settable[name].indices)
        for name, array in changed.items():
            self.settable[name].check(array)
        return {**values, **{name: frozen(array) for name, array in changed.items()}}

    def settable_family(self, key: str) -> str:
        if not isinstance(key, str):
            raise InputError(f'A setting is named by text. Write "{key}", in quotes.')
        name = key.partition(".")[0]
        if name not in self.settable:
            raise not_a_setting(self.model, name, self.settings)
        return name

    def reference(self, key: str) -> Quantity:
        if key not in self._references:
            if is_hold(key):
                raise not_a_name(key)
            self._references[key] = addressed(self.model.declaration(key).quantity, key)
        return self._references[key]

    def unmet(self, requirements: Mapping[Node, Requirement], point: Evaluation) -> str:
        """The message of the first requirement that fails, if any does."""
        program = self.program([*requirements, self.tape.one])
        if point.vector(program).all():
            return ""
        checked = zip(requirements.items(), point.outputs(program), strict=False)
        (node, failed), holds = next(each for each in checked if not np.all(each[1]))
        indices = self.tape.named(node.axes)
        labels = element_labels(indices, int(np.argmin(holds)))
        cell = reindex(failed.shown, dict(zip(indices, labels, strict=True)))
        value = f"{point.vector(self.program([self.lowering.node(cell)]))[0]:g}"
        if "{where}" in failed.message:
            return failed.message.replace("{value}", value).replace(
                "{where}", place_of(indices, labels)
            )
        quoted = "" if cell.is_number or free_indices(cell) else f" is {value}"
        return f"{cell}{quoted}: {failed.message}"
