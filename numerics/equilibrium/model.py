"""`Model` and `Solution`. They share a file since each leads to the other."""

from __future__ import annotations

import copy
import html
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
import sympy

from ...common.calls import checks_arguments
from ...common.errors import InputError, InputTypeError, warn
from ...common.kinds import Unfit, anything, either, is_function
from ...common.lookups import Names, explains_attributes
from ..compiler.calibration import calibrated
from ..compiler.evaluation import Evaluation, Program
from ..compiler.tape import Node
from ..language.declarations import Declaration
from ..language.expressions import Quantity
from ..language.kinds import a_name, some_keys, some_settings
from ..language.sets import Index
from ..language.settings import Setting, Settings, by_name, direction_of, key_of
from ..language.specification import Specification
from ..solver.problem import Point
from .changes import layered
from .instance import Instance
from .listing import (
    Outputs,
    Row,
    compared,
    in_columns,
    is_everything,
    listings,
    unknowns_and_results,
    with_names,
    with_this,
)
from .readings import Readings
from .records import Record, record, side_by_side
from .response import Response, Sensitivity
from .rules import checked_rule
from .search import Found, Nearby, Start, find_equilibrium
from .slack import every_slack, slack_of
from .system import System

if TYPE_CHECKING:
    import pandas as pd

_GIVEN = "given setting"


def a_model(value: Any) -> Solvable:
    if isinstance(value, Solvable):
        return value
    remedy = "Pass a walras.Model, or what walras.load or walras.textbook.harberger() returns."
    if isinstance(value, str):
        remedy = f"For a study of that name, write walras.load({value!r:.40})."
    elif isinstance(value, Solution):
        remedy = "Pass the model that it was solved from."
    raise Unfit(value, "a model", remedy)


def a_solution(value: Any) -> Solution:
    if isinstance(value, Solution):
        return value
    solved = f"walras.load({value!r:.40})" if isinstance(value, str) else "model"
    raise Unfit(value, "a solution", f"Pass what {solved}.solve() returns.")


def _some_solutions(value: Any) -> Solution | dict[str, Solution]:
    if not (isinstance(value, Mapping | list | tuple) and value):
        return a_solution(value)
    return {name: a_solution(each) for name, each in with_names(value).items()}


def abreast(solutions: Mapping[str, Solution], of: Outputs) -> pd.DataFrame:
    """A column of levels for each. A table of everything has each condition's slack too."""
    found = listings(list(solutions.values()), of)
    if is_everything(of):
        for rows, solution in zip(found, solutions.values(), strict=True):
            rows |= {f"slack:{k}": Row("Slack", x, "") for k, x in solution.slack().items()}
    return in_columns(dict(zip(solutions, found, strict=True)))


def a_start(value: Any) -> Any:
    if isinstance(value, Solution | Found):
        return value
    if not (isinstance(value, Mapping) or hasattr(value, "to_frame")):
        raise Unfit(
            value, "an earlier solution, or guesses", 'Write {"price": 2}, or leave it out.'
        )
    return some_settings(value)


def _a_direction(value: Any) -> Any:
    """What is no dict is left to `direction_of`, which says what a derivative is."""
    return some_settings(value) if isinstance(value, Mapping) else value


class Loading(NamedTuple):
    """The call of `walras.load` that gave a model."""

    study: str
    data: Any
    options: Mapping[str, Any]


@explains_attributes("model", "Its numbers come from model.solve().")
class Solvable(ABC):
    """One model, or a family of them among which *switches* choose. `walras.load` gives one.

    A switch is a setting whose value is a word, and which changes the equations. `model["name"]`
    gives a symbol, and `print(model)` shows the equations.

    >>> import walras
    >>> walras.load("country", "KHM").switches["labour"].choices
    ('fixed', 'elastic', 'unemployment')
    """

    name: str
    source: str
    switches: Mapping[str, Setting] = MappingProxyType({})
    # Switches that give a variant which is quick to build, for listing names.
    outline: Mapping[str, str] = MappingProxyType({})
    origin: Loading | None = None
    # The members of each region that is a group, for a map.
    countries: Mapping[str, Sequence[str]] = MappingProxyType({})
    # What every picture of its results should say of the data.
    caveats: Sequence[str] = ()
    # A level of any setting, beyond which an open search gives up on a rise that steepens; and why.
    horizon: tuple[float, str] | None = None
    # Writes a solution's benchmark data in the format that --data reads.
    data_file: Callable[[Solution], str] | None = None
    # Gives a variant's payments by (payer, receiver), where its equations alone do not tell them.
    payments: Callable[[Model], Mapping[tuple[str, str], sympy.Expr]] | None = None
    _solution_type: type[Solution] | None = None

    @abstractmethod
    def variant(self, settings: Settings | None = None) -> Model:
        """The one model that the switches among these settings choose.

        Args:
            settings: As for `solve`. A switch that is left out takes its default.

        Returns: A `Model`, which the family keeps. To extend it, take its `copy()`.

        >>> import walras
        >>> model = walras.load("country", "KHM").variant({"labour": "unemployment"})
        >>> isinstance(model, walras.Model)
        True
        """

    @abstractmethod
    def solve(
        self, settings: Settings | None = None, *, start: Any = None, tolerance: float = 1e-10
    ) -> Solution:
        """Find the equilibrium: the unknowns at which every condition holds.

        Args:
            settings: Numbers and switches that differ from the defaults. "tariff.USA" names some
                elements of a setting, and "tariff" all of them. "fix:wage", "lower:wage" and
                "upper:wage" hold a variable for this solve.
            start: An earlier solution, or guesses by name, to search from.
            tolerance: The largest relative gap that any condition may keep.

        Returns: A `Solution`. It raises `NoEquilibrium` unless every condition and Walras' law
        hold.

        >>> import walras
        >>> model = walras.load("country", "JPN")
        >>> round(model.solve({"tariffs": 0, "labour": "unemployment"})["gdp_pct"], 1)
        0.3
        """

    @abstractmethod
    def benchmark(self) -> Solution:
        """Solve for the *benchmark*: the equilibrium with every parameter at its value in the data.

        Returns: A `Solution`, with every switch at its default.

        >>> import walras
        >>> abs(walras.load("country", "KHM").benchmark()["gdp_pct"]) < 1e-6
        True
        """

    @abstractmethod
    def latex(self) -> str:
        """The model as LaTeX, one equation for each family, with every switch at its default.

        Returns: A fragment for a document that loads amsmath.

        >>> import walras
        >>> "Zero profit" in walras.load("country", "KHM").latex()
        True
        """

    @abstractmethod
    def __getitem__(self, name: str) -> Quantity: ...

    @property
    @abstractmethod
    def settings(self) -> dict[str, Setting]:
        """What `solve` can be given, by name. Each has a `description` and a `default`.

        >>> import walras
        >>> walras.textbook.harberger().settings["tax"].description
        'Tax on capital in X'
        """

    @property
    @abstractmethod
    def results(self) -> dict[str, Declaration]:
        """The headline figures, by name. Each has a `description` and a `unit`.

        >>> import walras
        >>> walras.textbook.harberger().results["capital"].description
        'Price of capital'
        """

    def __contains__(self, name: object) -> bool:
        return str(name) in self.switches or str(name) in self.variant().declarations

    if not TYPE_CHECKING:  # Editors should still mark it.

        def __setitem__(self, name: str, value: Any) -> None:
            raise InputTypeError(
                f'A model keeps its defaults. For another value, write solve({{"{name}": ...}}).'
            )

    def over_time(self) -> Solvable:
        """The model that a path solves. It may have more settings than that of one period."""
        return self

    def choices(self, settings: Settings | None = None) -> dict[str, str]:
        """The position of every switch under these settings."""
        given = settings or {}
        return {k: each.choose(given.get(k, each.default)) for k, each in self.switches.items()}

    def resolved(self, settings: Settings) -> tuple[Model, dict[str, Any]]:
        """The one model that these settings choose, and the settings that are not switches."""
        return self.variant(settings), dict(by_name(settings))

    def layered(self, settings: Settings, changes: Settings) -> dict[str, Any]:
        """The settings with these changes on top."""
        named = by_name(settings), by_name(changes)
        return layered(*named, lambda merged: self.resolved(merged)[0].system)


class Model(Specification, Solvable):
    """An economy as unknowns and conditions, written once in indexed sympy.

    It is a mixed complementarity problem: each inequality is paired with an unknown, and may be
    slack only where that unknown is at a bound, as a good in excess supply is free.

    Every declaration takes a name, then the sets that it runs over. It returns a symbol for use in
    later expressions, which `model["name"]` gives again.

    Args:
        name: The title of printouts and results.
        source: Where the data came from.
        notation: {name: (LaTeX symbol, description, unit)}, in place of giving those with each
            declaration.

    >>> import walras
    >>> m = walras.Model("One market")
    >>> tax = m.parameter("tax", value=0, description="Tax per unit")
    >>> price = m.variable("price", description="Producer price")
    >>> m.equation("Market", price >= 1 / (price + tax), complements=price)
    >>> round(m.solve({"tax": 1.5})["price"], 6)
    0.5
    """

    _system: System | None = None
    # Whether its compiled equations are all that a solve needs, so that many can run in one pass.
    is_stackable = True

    @checks_arguments(setting=a_name)
    def carry(self, setting: str | Quantity, value: Any) -> None:
        """Say how a stock passes to the next period, for `project`. One solve is not affected.

        Args:
            setting: The stock: a setting or some of its elements, by name or symbol.
            value: Its next value, as an expression in this period's symbols.

        >>> import walras
        >>> m = walras.Model("Solow")
        >>> capital, output = m.parameter("capital", value=1), m.variable("output")
        >>> m.equation("Production", walras.equal(output, capital**0.5), complements=output)
        >>> m.carry(capital, 0.9 * capital + 0.2 * output)
        >>> round(walras.project(m, 200)[199]["capital"], 2)
        4.0
        """
        key = key_of(setting) if isinstance(setting, Quantity) else setting
        if not isinstance(key, str) or is_function(value):
            raise InputError("Write carry(a setting, an expression for its next value).")
        if key in self.rules:
            raise InputError(f"'{key}' already has a rule. Keep one of them.")
        self.complete()
        self.rules = {**self.rules, key: checked_rule(self, key, value)}
        self._changed()

    @checks_arguments(settings=some_settings, start=a_start)
    def solve(
        self, settings: Settings | None = None, *, start: Any = None, tolerance: float = 1e-10
    ) -> Solution:
        """Find the equilibrium: the unknowns at which every condition holds.

        Args:
            settings: Values that differ from the defaults. "tax.cloth" names one element of a
                setting, and "tax" all of them. "fix:wage", "lower:wage" and "upper:wage" hold a
                variable for this solve.
            start: An earlier solution, or guesses by name, to search from.
            tolerance: The largest relative gap that any condition may keep.

        Returns: A `Solution`. It raises `NoEquilibrium` unless every condition and Walras' law
        hold.

        >>> import walras
        >>> solution = walras.textbook.harberger().solve({"tax": 0.3})
        >>> round(solution["capital"], 3)  # the price of capital, after tax
        0.854
        """
        if isinstance(start, Solution):
            start = Found(start.instance, start.point, start.levels, start.iterations)
        return self._solved(settings or {}, start, tolerance)

    def _solved(self, settings: Settings, start: Start, tolerance: float) -> Solution:
        return Solution(self._found(settings, start, tolerance), settings)

    def _found(self, settings: Settings, start: Start, tolerance: float) -> Found:
        return find_equilibrium(self.system, settings, start, tolerance)

    @checks_arguments()
    def benchmark(self) -> Solution:
        """Solve for the *benchmark*: the equilibrium with every parameter at its value in the data.

        Returns: A `Solution`. In a calibrated model it reproduces the data.

        >>> import walras
        >>> round(walras.textbook.harberger().benchmark()["X_buys_capital"], 6)
        60.0
        """
        moved = {k: v for k, v in self.parameters.items() if v.benchmark is not v.setting.default}
        return self.solve({name: each.benchmark for name, each in moved.items()})

    @checks_arguments(settings=some_settings)
    def variant(self, settings: Settings | None = None) -> Model:
        return self

    @property
    def settings(self) -> dict[str, Setting]:
        """What `solve` can be given, by name. Data can be set too, but is not listed."""
        return Names("setting", self.system.settings)

    @property
    def system(self) -> System:
        """The compiled form, made on first use."""
        if self._system is None:
            self.complete()
            # A snapshot: declaring more later must not change solutions already made.
            snapshot = self.copy()
            self._system = snapshot._system = System(snapshot)
        return self._system

    @property
    def compiled(self) -> Model:
        """The model as it was when last compiled, which is that of its solutions."""
        return cast(Model, self.system.model)

    def _at_benchmark(self, formula: sympy.Basic, indices: Sequence[Index]) -> np.ndarray:
        return calibrated(self, formula, indices)

    def _changed(self) -> None:
        super()._changed()
        self._system = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_system": None}


@explains_attributes(
    "solution", "solution.table() lists its results, and solution.changed(...) solves again."
)
class Solution(Readings):
    """An equilibrium, as `solve` returns it. It never changes.

    `solution["output"]` is a labelled pandas Series and `solution["output.x"]` a number. Any
    parameter, variable, definition or expression in them can be read so.

    `residual` is the largest relative gap in any condition, and `walras` that in the market which
    the numeraire leaves out. `settings` are those given, with every switch.

    >>> import walras
    >>> m = walras.textbook.production()
    >>> solution = m.solve({"price.x": 1.1})
    >>> solution["output"].round(1).to_dict()
    {'x': 119.6, 'y': 79.5}
    >>> round(solution[m["wage"] / m["rent"]], 3)
    1.269
    """

    model: Model
    settings: Mapping[str, Any]
    residual: float
    walras: float
    unknowns: int
    iterations: int
    instance: Instance
    levels: np.ndarray
    solvable: Solvable
    point: Point

    def __init__(self, found: Found, settings: Settings) -> None:
        instance, point = found.instance, found.point
        point.state.evaluation.forget_large()
        vars(self).update(
            model=instance.system.model,
            settings=MappingProxyType(Names(_GIVEN, copy.deepcopy(dict(settings)))),
            residual=instance.residual(point),
            walras=instance.walras_gap(point),
            unknowns=len(point.x),
            iterations=found.iterations,
            instance=instance,
            levels=found.levels,
            solvable=instance.system.model,
            point=point,
            _system=instance.system,
            _evaluation=point.state.evaluation,
        )

    @property
    def numeraire(self) -> str | None:
        numeraire = self.model.unit_of_account
        return str(numeraire.price) if numeraire else None

    @checks_arguments(setting=either(a_name, _a_direction))
    def derivative(self, setting: str | Quantity | Settings) -> Response:
        """How fast everything moves with a setting: exact, by the implicit function theorem.

        Where a bound is just about to bind, it is the one-sided derivative.

        Args:
            setting: A name such as "price.x" or its symbol, or a direction such as {"price.x": 1,
                "price.y": 0.5}.

        Returns: The derivatives, which are read like a solution.

        >>> import walras
        >>> round(walras.textbook.production().solve().derivative("price.x")["wage"], 6)
        1.75
        """
        return self._sensitivity.response(direction_of(setting))

    @checks_arguments(settings=some_settings)
    def changed(self, settings: Settings, *, tolerance: float = 1e-10) -> Solution:
        """Find the equilibrium with some settings changed, starting the search from this one.

        Args:
            settings: The changes. This solution's other settings stay.
            tolerance: The largest relative gap that any condition may keep.

        Returns: A new `Solution`.

        >>> import walras
        >>> taxed = walras.textbook.harberger().solve({"tax": 0.3})
        >>> round(taxed.changed({"sigma_x": 2})["capital"], 3)
        0.81
        """
        merged = self.solvable.layered(self.settings, settings)
        return self.solvable.solve(merged, start=self, tolerance=tolerance)

    @checks_arguments(other=_some_solutions, of=some_keys)
    def compare(
        self, other: Solution | Mapping[Any, Solution] | Sequence[Solution], of: Outputs = None
    ) -> pd.DataFrame:
        """The levels in another equilibrium and in this one, and the percentage changes.

        Args:
            other: The equilibrium before the change. It may be of another variant of the model.
                Or several, in a dict by name or a list, to see their levels side by side.
            of: Names or expressions, or "*" for everything. By default, every variable and result
                or, with several others, the results.

        Returns: A table with a row for each element, and the columns `before`, `after` and
        `change_pct`, which is 100 × (after / before − 1). From 0 to 0 is a change of 0. From 0 to
        anything else there is no percentage, and the cell is missing (pandas' NA). So is a level
        that only one of the two models has. With several others it is the table that `save` writes
        of them. This solution comes first, as "this", unless it is among them.

        >>> import walras
        >>> m = walras.textbook.production()
        >>> m.solve({"price.x": 1.1}).compare(m.solve(), ["output", "wage"]).round(1)
                  before  after  change_pct
        name
        output.x   100.0  119.6        19.6
        output.y   100.0   79.5       -20.5
        wage         1.0    1.2        18.0
        >>> cases = {"dear": m.solve({"price.x": 1.1}), "cheap": m.solve({"price.x": 0.9})}
        >>> list(m.solve().compare(cases))
        ['meaning', 'this', 'dear', 'cheap', 'unit']
        """
        if not isinstance(other, Solution):
            return self._beside(with_this(self, with_names(other)), of)
        if other.numeraire and self.numeraire and other.numeraire != self.numeraire:
            warn(
                f"Prices are measured in {other.numeraire:.40} before and in {self.numeraire:.40} "
                "after, so only changes in quantities and in relative prices mean anything."
            )
        usual = [*unknowns_and_results(self.model), *unknowns_and_results(other.model)]
        table = compared(*listings([other, self], of, usual))
        table.attrs = side_by_side({"after": self.record(), "before": other.record()})
        return table

    def _beside(self, several: dict[str, Solution], of: Outputs) -> pd.DataFrame:
        if len({each.numeraire for each in several.values()} - {None}) > 1:
            warn("These solutions have different numeraires, so their prices cannot be compared.")
        table = abreast(several, of)
        table.attrs = side_by_side({name: each.record() for name, each in several.items()})
        return table

    @checks_arguments(equation=anything)
    def slack(self, equation: str | None = None) -> Any:
        """The room to spare in a condition: a − b for `a >= b`, `b <= a` or `equal(a, b)`.

        It is 0 where the condition binds, and above 0 where its variable is at a lower bound, as
        for the excess supply of a free good. It is below 0 at an upper bound, as for the profit of
        a plant that is full. Where the variable is fixed it may be either.

        Args:
            equation: Its name, or that of some elements, as in "Market.food". By default, all.

        Returns: A number, or a pandas Series of the elements that the model has.

        >>> import walras
        >>> m = walras.Model("A good in excess supply is free")
        >>> supply, price = m.parameter("supply", value=12), m.variable("price")
        >>> m.equation("Market", supply >= 10 - price, complements=price)
        >>> m.solve().slack("Market"), m.solve({"supply": 4}).slack("Market")
        (2.0, 0.0)
        """
        import pandas as pd

        if equation is not None:
            return slack_of(self.instance, self.point, equation)
        every = pd.Series(every_slack(self.instance, self.point), name="slack").rename_axis("name")
        every.attrs = self.record()
        return every

    def record(self) -> Record:
        """What a saved file says of the model and the settings."""
        numbers, origin = self.solvable.resolved(self.settings)[1], self.solvable.origin
        found = record(self._system, numbers, self.solvable.choices(self.settings))
        if origin and "sha256" in origin.options:
            found |= {"file": origin.study, "sha256": origin.options["sha256"]}
        return found

    def nudged(self, settings: Settings, tolerance: float) -> Solution:
        """As `changed`, by Newton's method alone: it fails fast, and may miss an equilibrium."""
        start = Nearby(self.instance, self.point, self.levels, self.iterations)
        merged = self.solvable.layered(self.settings, settings)
        return self.solvable.solve(merged, start=start, tolerance=tolerance)

    def run(self, program: Program) -> np.ndarray:
        return self._evaluation.vector(program)

    def chosen_by(self, family: Solvable, switches: Mapping[str, str]) -> Solution:
        """This solution, recorded as that of one of a family's variants."""
        twin = object.__new__(family._solution_type or Solution)
        settings = MappingProxyType(Names(_GIVEN, {**switches, **self.settings}))
        vars(twin).update(vars(self), solvable=family, settings=settings)
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        start = dict(self.instance.by_family(self.levels))
        return _solved_again, (self.solvable, dict(self.settings), start)

    def __repr__(self) -> str:
        return f"{self._headline()}\n{self.table().to_string(max_rows=60)}"

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(self._headline())}</p>{self.table().to_html(max_rows=60)}"

    def _headline(self) -> str:
        numeraire = f", numeraire {self.numeraire}" if self.numeraire else ""
        return (
            f"{self.model.name}: {self.unknowns} unknowns, residual {self.residual:.0e}{numeraire}"
        )

    def _measure(self, node: Node) -> Node:
        return node

    def _measure_slopes(self, node: Node) -> tuple[Node, Evaluation]:
        return node, self._evaluation.extended(self._sensitivity.slopes_in(node))

    @cached_property
    def _sensitivity(self) -> Sensitivity:
        return Sensitivity(self.instance, self.point)


def _solved_again(model: Solvable, settings: Settings, start: Settings) -> Solution:
    return model.solve(settings, start=start)
