"""What a model holds. The printers, the compiler and the solver read a model through this."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from typing import Any, Self

import sympy

from ...common.calls import checks_arguments
from ...common.errors import InputTypeError
from ...common.kinds import described
from ...common.lookups import Names
from .calculus import MODELS
from .declarations import (
    Accounts,
    Declaration,
    Definition,
    Equation,
    Numeraire,
    Parameter,
    Requirement,
    Variable,
)
from .expressions import Quantity
from .kinds import a_name, a_notation
from .sets import Index
from .settings import addressed, family_of


class Contents:
    # The next period's value of each setting that is carried.
    rules: Mapping[str, sympy.Expr] = {}

    @checks_arguments(notation=a_notation)
    def __init__(
        self,
        name: str = "Model",
        *,
        source: str = "",
        notation: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        self.name = name
        self.source = source
        self.notation = dict(notation or {})
        self.sets: dict[str, Index] = Names("set", {})
        self.declarations: dict[str, Declaration] = {}
        self.equations: dict[str, Equation] = Names("equation", {})
        self.requirements: list[Requirement] = []
        # Whether the starts are a benchmark that must be an equilibrium.
        self.is_balanced = False
        self.unit_of_account: Numeraire | None = None
        self.accounts: Accounts | None = None
        self.swaps: list[tuple[str, str]] = []
        # The definitions that hold a slope, and so are known only once the model is solved.
        self.sloped: list[str] = []

    def __getitem__(self, name: str) -> Quantity:
        """The symbol of a name, or of some of its elements: model["price.y"]."""
        name = name if isinstance(name, str) else _as_name(name)
        quantity = self.declaration(name).quantity
        MODELS.add(self)
        return addressed(quantity, name) if "." in name else quantity

    def _symbol(self, given: Any) -> Any:
        """A name stands for its symbol."""
        return self[given] if isinstance(given, str) else given

    def declaration(self, key: str) -> Declaration:
        return self.declarations[family_of(key, self.declarations, "name")]

    def is_variable(self, expression: sympy.Basic) -> bool:
        return isinstance(self.declarations.get(getattr(expression, "family", "")), Variable)

    def complete(self) -> None:
        """Add whatever follows from the declarations. A plain model has nothing to add."""

    @property
    def all_requirements(self) -> list[Requirement]:
        return self.requirements

    @property
    def all_accounts(self) -> dict[str, Accounts]:
        """The welfare accounts, by the name of their household."""
        return {"": self.accounts} if self.accounts else {}

    @property
    def needs_numeraire(self) -> bool:
        return False

    @property
    def parameters(self) -> dict[str, Parameter]:
        return {k: v for k, v in self.declarations.items() if isinstance(v, Parameter)}

    @property
    def variables(self) -> dict[str, Variable]:
        return {k: v for k, v in self.declarations.items() if isinstance(v, Variable)}

    @property
    def definitions(self) -> dict[str, Definition]:
        return {k: v for k, v in self.declarations.items() if isinstance(v, Definition)}

    @property
    def results(self) -> dict[str, Declaration]:
        """The headline figures; the variables, in a model that marks none."""
        marked = {k: v for k, v in self.declarations.items() if v.is_result}
        return Names("result", marked or self.variables)

    @checks_arguments()
    def copy(self) -> Self:
        """A model that can be extended without changing this one.

        >>> import walras
        >>> m = walras.textbook.exchange()
        >>> twin = m.copy()
        >>> _ = twin.define("ratio", value=twin["apples"] / twin["bread"])
        >>> "ratio" in twin.solve(), "ratio" in m.solve()
        (True, False)
        """
        twin = copy.copy(self)
        vars(twin).update(
            {k: v.copy() for k, v in vars(twin).items() if type(v) in (dict, list, Names)}
        )
        return twin


def _as_name(key: object) -> str:
    if not isinstance(key, sympy.Symbol):
        raise InputTypeError(
            f"model[...] needs one name, but got {described(key)}. Write it in quotes, with any "
            'labels after dots: model["price.food"].'
        )
    return a_name(key)
