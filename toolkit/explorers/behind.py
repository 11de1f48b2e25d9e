"""What lies behind a number: its equation, and the value of each term."""

from __future__ import annotations

from html import escape

import sympy

from ...numerics.analysis import local
from ...numerics.equilibrium.model import Solution
from ...numerics.language.expressions import Quantity
from ..mathml import breakable
from ..tables import Table
from . import terms
from .page import paragraphs

_MOST_EQUATIONS, _MOST_ROWS = 3, 24


def behind(solution: Solution, address: str) -> str:
    """`address` is one element, such as co2.NOR, or is empty for an expression."""
    if not address:
        return paragraphs(["This result is an expression of your own, and has no equation."])
    model, (family, _, element) = solution.model, address.partition(".")
    if definition := model.definitions.get(family):
        relation = sympy.Eq(definition.quantity, definition.expression, evaluate=False)
        return _split(solution, "It is defined as", family, relation, element)
    if family in model.parameters:
        return paragraphs(["This number is given. No equation determines it."])
    equations = model.equations.values()
    paired = [x for x in equations if x.complements is not None and x.complements.family == family]
    found = paired or [x for x in equations if family in _families(x.relation)]
    lead = "It adjusts to meet" if paired else "It is found with the other unknowns, and is in"
    return "".join(
        _split(solution, f"{lead} the equation “{each.name}”:", each.name, each.relation, element)
        for each in found[:_MOST_EQUATIONS]
    ) or paragraphs(["No equation has this number directly. It enters through definitions."])


def _families(relation: sympy.Basic) -> list[str]:
    return sorted({each.family for each in relation.atoms(Quantity)})


def _split(solution: Solution, lead: str, name: str, relation: sympy.Basic, element: str) -> str:
    table = local.terms(solution, name)
    if element in set(table["element"]):
        table = table[table["element"] == element]
    rows = [tuple(row) for row in table.head(_MOST_ROWS).itertuples(index=False)]
    more = f"These are the first {_MOST_ROWS} of {len(table)}." * (len(table) > _MOST_ROWS)
    columns = ("For" * any(table["element"]), "Side", "Term", "Value")
    declared = map(solution.model.declaration, _families(relation))
    symbols = [
        (latex, each.description)
        for each in declared
        if each.description.lower() not in (latex := sympy.latex(each.quantity)).lower()
    ]
    return (
        f"<p>{escape(lead)}</p>{terms.formula(breakable(terms.spelled(relation)))}"
        + Table("", columns, rows, more, digits=4).html()
        + terms.legend(symbols) * bool(symbols)
    )
