"""A model as text, LaTeX or Markdown: one line for each family, as in a paper's appendix."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy
from sympy.printing.latex import LatexPrinter

from ...common.breaking import displayed
from ...common.latex import prose, ragged, symbol_for, words
from ...theory.derivation import markdown_text
from .contents import Contents
from .declarations import Amount, Definition, Equation, Variable
from .expressions import Quantity, Total, equal, valid_pairs
from .indicators import Same, Within
from .nests import Ces
from .renaming import substituted
from .restrictions import as_truth
from .sets import (
    Index,
    Subscripted,
    all_members,
    element_labels,
    indices_in,
    labels_of,
    subscript_latex,
    subscript_text,
)
from .tuples import Tuples

SHARE_NOTE = "θ[x] is the share of x in the benchmark value of its nest, and θ[x | y] that in y."
_MOST_LISTED = 8


class Line(NamedTuple):
    """One family: its name in words, and its formula as text and as LaTeX."""

    title: str
    text: str
    latex: str


class Phrase(NamedTuple):
    """Part of a line."""

    text: str
    latex: str


_AT_MOST, _ABOVE = Phrase(" <= ", r" \leq "), Phrase(" > ", " > ")
_AT_LEAST, _EQUALS = Phrase(" >= ", r" \geq "), Phrase(" = ", " = ")
_PAIRED, _WHERE = (
    Phrase("   ⊥ ", r" \quad \perp \quad "),
    Phrase("   where ", r" \quad \text{where } "),
)
_DIFFERS = Phrase(" != ", r" \neq ")
_AND = Phrase(" and ", r" \text{ and } ")
_ELSE = Phrase(", else ", r"\text{, else }")


class Printer(LatexPrinter):
    """LaTeX in which no two of a model's names look alike."""

    def __init__(self, model: Contents) -> None:
        super().__init__()
        # Quantities look here for the symbols that differ from their own.
        self.symbols: dict[str, str] = {}
        self.quantities = {name: each.quantity for name, each in model.declarations.items()}
        taken = set()
        for name, each in model.declarations.items():
            own = each.quantity.symbol or symbol_for(name)
            for symbol in (own, symbol_for(name), words(name)):
                if (look := (_bare(symbol), len(each.indices))) not in taken:
                    break
            taken.add(look)
            if symbol != own:
                self.symbols[name] = symbol

    def _print_Mul(self, expr: Any) -> str:
        # Two factors whose names are words would read as one.
        return re.sub(r"(?<=[}\d]) (?=\\text\{)", r"\\, ", super()._print_Mul(expr))

    def _needs_mul_brackets(self, expr: Any, first: bool = False, last: bool = False) -> bool:
        if isinstance(expr, Total):
            return not last
        return bool(super()._needs_mul_brackets(expr, first, last))

    def _print_Relational(self, expr: Any) -> str:
        if isinstance(expr.rhs, sympy.Expr):
            return str(super()._print_Relational(expr))
        # A definition may be a condition, which is 1 where it holds and else 0.
        return rf"{self._print(expr.lhs)} = \mathbf{{1}}\left[{self._print(expr.rhs)}\right]"

    def _helper_print_standard_power(self, expr: Any, template: str) -> str:
        base = self._print(expr.base)
        is_raised = isinstance(expr.base, Ces) and not base.endswith(r"\right)")
        if is_raised or (expr.base.is_Float and "^" in base):
            return rf"\left({base}\right)^{{{self._print(expr.exp)}}}"
        return str(super()._helper_print_standard_power(expr, template))


def _bare(symbol: str) -> str:
    return symbol.translate(str.maketrans("", "", "{} "))


def sections(model: Contents) -> dict[str, list[Line]]:
    """Definitions, equilibrium conditions, bounds, closure, rules and results, as lines."""
    model.complete()
    lines = _Lines(model)
    definitions = [(x.is_result, lines.definition(x)) for x in model.definitions.values()]
    parts = {
        "Definitions": [line for is_result, line in definitions if not is_result],
        "Equilibrium conditions": list(map(lines.equation, model.equations.values())),
        "Bounds": list(lines.bounds()),
        "Closure": list(lines.closure()),
        "From one period to the next": [lines.rule(*each) for each in model.rules.items()],
        "Results": [line for is_result, line in definitions if is_result],
    }
    return {title: each for title, each in parts.items() if each}


def notation(model: Contents) -> list[Line]:
    """What each parameter's and variable's symbol means."""
    declared, lines = [*model.variables.values(), *model.parameters.values()], _Lines(model)
    return [lines.line(each.description, each.quantity) for each in declared]


class _Lines:
    def __init__(self, model: Contents) -> None:
        self.model, self.printer, self.variables = model, Printer(model), model.variables

    def line(self, title: str, *parts: Phrase | sympy.Basic) -> Line:
        phrases = [each if isinstance(each, Phrase) else self._phrase(each) for each in parts]
        return Line(title, "".join(p.text for p in phrases), "".join(p.latex for p in phrases))

    def definition(self, each: Definition) -> Line:
        over = self._all_of(valid_pairs(each.indices))
        return self.line(each.description, equal(each.quantity, each.expression), *over)

    def equation(self, equation: Equation) -> Line:
        parts: list[Any] = [equation.relation]
        if (partner := equation.complements) is not None:
            parts += [_PAIRED, *self._range(partner, is_slack=not equation.is_equality)]
        parts += self._all_of(valid_pairs(equation.indices))
        return self.line(equation.name, *parts, *self._where(equation.where, equation.indices))

    def bounds(self) -> Iterator[Line]:
        """What no equation's line says of a variable. Blocks leave out their own empty cells."""
        paired = {each.complements: each for each in self.model.equations.values()}
        for each in self.variables.values():
            equation = paired.get(each.quantity)
            where = [] if each.is_generated else self._where(each.where, each.indices)
            if where:
                start = self._amount(each.start, each.quantity)
                where += [_ELSE, sympy.S.Zero if each.has_gaps else start]
            bounded = self._range(each.quantity, is_slack=False)
            if where or (equation is None and len(bounded) > 1):
                shown = bounded if equation is None else [each.quantity]
                yield self.line(each.description, *shown, *where)

    def closure(self) -> Iterator[Line]:
        if numeraire := self.model.unit_of_account:
            price, level = numeraire.price, numeraire.value
            if level is None and self.model.is_variable(price):
                level = self._amount(self.variables[price.family].start, price)
            yield self.line("Numeraire", price, _EQUALS, sympy.S.One if level is None else level)
            if (drop := numeraire.drop) != price:
                market = Phrase(drop, words(drop)) if isinstance(drop, str) else drop
                yield self.line("Left out, by Walras' law", market)
        for fixed, freed in self.model.swaps:
            yield self.line("Fixed", self.model[fixed])
            yield self.line("Freed", self.model[freed])

    def rule(self, key: str, value: sympy.Expr) -> Line:
        is_declared = key.partition(".")[0] in self.model.declarations
        stock = self.model[key] if is_declared else Phrase(key, words(key))
        return self.line(key, Phrase("next ", r"\text{next } "), stock, _EQUALS, value)

    def _phrase(self, shown: sympy.Basic) -> Phrase:
        sides = shown.args if isinstance(shown, sympy.Eq) else [shown]
        plain = " = ".join(str(sympy.sstr(each, full_prec=False)) for each in sides)
        return Phrase(plain, self.printer.doprint(shown))

    def _range(self, quantity: Quantity, *, is_slack: bool) -> list[Any]:
        """A variable between its bounds. An inequality's has a lower bound of 0 by default."""
        variable: Variable = self.variables[quantity.family]
        if variable.positive:
            return [quantity, _ABOVE, sympy.S.Zero]
        floor = sympy.S.Zero if variable.lower is None and is_slack else variable.lower
        lower, upper = (
            None if each is None or _is_infinite(each) else self._amount(each, quantity)
            for each in (floor, variable.upper)
        )
        if upper is None:
            return [quantity] if lower is None else [quantity, _AT_LEAST, lower]
        return [*([] if lower is None else [lower, _AT_MOST]), quantity, _AT_MOST, upper]

    def _amount(self, amount: Amount, quantity: Quantity) -> Phrase | sympy.Basic:
        """A start or a bound, for those elements of its variable that `quantity` stands for."""
        if isinstance(amount, sympy.Basic):
            return substituted(amount, quantity.renames)
        if amount.ndim:
            places = (index.locate(labels_of(each)) for index, each in quantity.renames.items())
            amount = amount[np.ix_(*places)]
        numbers = [f"{each:.15g}" for each in amount.flat]
        if len(set(numbers)) == 1:
            return sympy.Float(amount.flat[0]) if "." in numbers[0] else sympy.Rational(numbers[0])
        if len(numbers) > _MOST_LISTED:
            numbers = [f"from {amount.min():.15g} to {amount.max():.15g}"]
        listed = f"[{', '.join(numbers)}]"
        return Phrase(listed, words(listed))

    def _where(self, where: Amount | None, indices: tuple[Index, ...]) -> list[Any]:
        if where is None:
            return []
        if isinstance(where, sympy.Basic):
            return self._all_of(_conjuncts(as_truth(where)))
        if where.all():
            return []
        absent = [".".join(element_labels(indices, int(n))) for n in np.flatnonzero(where == 0)]
        said = f"except {_listed(absent)}" if where.any() else "left out"
        return [Phrase(f"   {said}", rf" \quad {words(said)}")]

    def _all_of(self, tests: Sequence[sympy.Basic]) -> list[Any]:
        parts = [part for test in tests for part in (_AND, self._test(test))]
        return [_WHERE, *parts[1:]] if parts else []

    def _test(self, holds: sympy.Basic) -> Phrase:
        if isinstance(holds, Within):
            return Phrase(holds.name[1:-1], holds.statement)
        is_about = isinstance(holds, sympy.Eq | sympy.Ne) and holds.rhs == 0
        if (is_about or isinstance(holds, sympy.Not)) and isinstance(holds.args[0], Same):
            return _agreement(holds.args[0], _EQUALS if isinstance(holds, sympy.Ne) else _DIFFERS)
        if isinstance(holds, Same):
            return _agreement(holds, _EQUALS)
        if isinstance(holds, sympy.Ne):
            plain = " != ".join(self._phrase(side).text for side in holds.args)
            return Phrase(plain, self._phrase(holds).latex)
        return self._phrase(holds)


def _conjuncts(holds: sympy.Basic) -> Sequence[sympy.Basic]:
    """The tests that a condition is printed as, with "and" between them."""
    if holds is sympy.true:
        return []
    is_split = isinstance(holds, sympy.And) and holds.has(Within, Same)
    return holds.args if is_split and not holds.has(sympy.Or) else [holds]


def _agreement(same: Same, sign: Phrase) -> Phrase:
    sides = sorted(same.subscripts, key=lambda each: isinstance(each, str))
    return Phrase(
        sign.text.join(map(subscript_text, sides)), sign.latex.join(map(subscript_latex, sides))
    )


def _is_infinite(amount: Amount) -> bool:
    return bool(amount.is_infinite if isinstance(amount, sympy.Basic) else np.isinf(amount).all())


def _listed(labels: list[str] | tuple[str, ...]) -> str:
    more = len(labels) - _MOST_LISTED
    return ", ".join(labels[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def indices_of(model: Contents) -> list[Index]:
    """The model's sets, and then the aliases and subsets that its formulas use."""
    limited: list[Any] = [*model.variables.values(), *model.equations.values()]
    formulas = [
        *(each.quantity for each in model.declarations.values()),
        *(each.expression for each in model.definitions.values()),
        *(each.relation for each in model.equations.values()),
        *(x.where for x in limited if isinstance(x.where, sympy.Basic)),
    ]
    used: set[Index] = set()
    for symbol in sympy.Tuple(*formulas).atoms(Index, Subscripted):
        used.update(indices_in(getattr(symbol, "subscripts", [symbol])))
        used.update([symbol.among] if isinstance(symbol, Within) else [])
    # A set of pairs is listed once, whatever indices stand for its members.
    others = [
        each
        for each in {*used, *all_members(used)} - {*model.sets.values()}
        if not (isinstance(each, Tuples) and each.name.rstrip("'") in model.sets)
    ]
    return [*model.sets.values(), *sorted(others, key=lambda each: (each.name, each.labels))]


def text(model: Contents) -> str:
    parts, rows = sections(model), [model.name]
    rows += [f"  {i.name} ({i.description}): {_listed(i.labels)}" for i in indices_of(model)]
    for title, lines in parts.items():
        rows += ["", title, *(f"  {line.title}:\n    {line.text}" for line in lines)]
    return "\n".join(rows)


def _heading(index: Index) -> str:
    is_pairs = isinstance(index, Tuples)
    return f"{symbol_for(index.name)} =" if is_pairs else rf"{subscript_latex(index)} \in"


def _typeset(model: Contents) -> dict[str, list[Line]]:
    """The sections, after one that says what each subset runs over."""
    parts, whole = sections(model), {index.labels for index in model.sets.values()}
    subsets = [
        Line(i.description, "", rf"{_heading(i)} \{{{words(_listed(i.labels))}\}}")
        for i in indices_of(model)
        if i.labels not in whole or isinstance(i, Tuples)
    ]
    return {"Subsets": subsets, **parts} if subsets else parts


def has_shares(typeset: Iterable[str]) -> bool:
    """Whether it needs the `SHARE_NOTE`."""
    return any(r"\theta\!" in each for each in typeset)


def latex(model: Contents) -> str:
    rows = []
    for title, lines in _typeset(model).items():
        rows.append(rf"\subsection*{{{title}}}")
        for line in lines:
            rows += [f"{prose(line.title)}:", *(rf"\[ {x} \]" for x in displayed(line.latex))]
    if has_shares(rows):
        note = SHARE_NOTE.replace("θ[x]", r"$\theta[x]$").replace("θ[x | y]", r"$\theta[x \mid y]$")
        rows.append(note.replace(" x ", " $x$ ").replace(" y.", " $y$."))
    return ragged("\n".join(rows))


def markdown(model: Contents) -> str:
    rows = [f"**{markdown_text(model.name)}**"]
    for title, lines in _typeset(model).items():
        rows.append(f"*{title}*")
        for line in lines:
            blocks = (f"$${block}$$" for block in displayed(line.latex))
            rows.append("\n".join([f"{markdown_text(line.title)}:", *blocks]))
    if has_shares(rows):
        rows.append(SHARE_NOTE)
    return "\n\n".join(rows)
