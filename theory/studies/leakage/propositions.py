"""The signs of the terms, and the paper's two propositions."""

from __future__ import annotations

from collections.abc import Collection

import sympy

from ....common.errors import unknown_name
from ...premises import Fact, Premise
from ...signs import Sign, sign
from ...symbols import change
from . import closed_forms
from . import notation as n
from .notation import REGIONS
from .premises import Setup, emitted, optimal_tax

PROPOSITIONS = {"Proposition 1": Setup(), "Proposition 2": Setup(counted=REGIONS)}
SYMMETRY, SEVEN = "producers react symmetrically", "(7) region 3's emissions fall"


def moved(expression: sympy.Expr) -> sympy.Expr:
    return expression.xreplace({each: change(each, n.tax(1)) for each in expression.free_symbols})


def premises(without: Collection[str] = ()) -> list[Premise]:
    """The facts are the derivation's own constraints. The paper argues for the rest."""
    held = {each.name: next(iter(each.zeros.values())) for each in Setup()._constraints()}
    made, used = n.output("y", 1), n.consumption("y", 1)
    listed = [
        Premise(n.oba_rate > 0, "OBA is in place"),
        Premise(n.valuation > 0, "emissions do harm"),
        Premise(n.price("x") > 0, "x has a price"),
        Premise(n.price("y") > 0, "y has a price"),
        Fact(sympy.Eq(held["the balance of payments"], 0), "the balance of payments"),
        Fact(sympy.Eq(moved(held["the cap"] + n.cap), 0), "the cap"),
        Premise(moved(used) < 0, "the tax cuts consumption"),
        Premise(moved(made) < 0, "region 1's output falls"),
        Premise(moved(n.output("y", 2)) < 0, "region 2's output falls"),
        Premise(moved(n.price("y")) < 0, "the price of y falls"),
        Premise(moved(n.price("x")) > 0, "the price of x rises"),
        Premise(moved(emitted(3)) < 0, SEVEN),
        Premise(made <= used, "not a net exporter"),
        Premise(sympy.Eq(moved(emitted(1)), moved(emitted(2))), SYMMETRY),
    ]
    names = [each.name for each in listed]
    for name in set(without) - set(names):
        raise unknown_name("premise", name, names)
    return [each for each in listed if each.name not in without]


def signs(proposition: str, without: Collection[str] = ()) -> dict[str, Sign]:
    """The sign of each term, and then of the optimal tax, with some premises left out by name."""
    kept = premises(without)
    dropped = [each for each in premises() if each not in kept]
    derivation = optimal_tax(PROPOSITIONS[proposition])
    parts = {f"({term.key}) {term.name}": term.expression for term in derivation.terms}
    parts["The optimal tax"] = derivation.result
    return {name: sign(part, kept, candidates=dropped) for name, part in parts.items()}


def positive_elasticities() -> list[sympy.Rel]:
    """The closed forms' one premise: every elasticity, share and price in them is positive."""
    formulas = sympy.Tuple(*closed_forms.responses().results.values())
    return [each > 0 for each in sorted(formulas.free_symbols, key=str)]


def verbal_claims() -> dict[str, Sign]:
    """What the paper argues in words, signed in the closed form from positive elasticities."""
    results, positive = closed_forms.responses().results, positive_elasticities()
    moving = [n.price("y"), *(n.output("y", j) for j in REGIONS), n.consumption("y", 1)]
    return {str(moved(each)): sign(results[moved(each)], positive) for each in moving}
