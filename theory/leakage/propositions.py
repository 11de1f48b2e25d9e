"""The signs of the terms, and the paper's two propositions."""

from __future__ import annotations

from collections.abc import Collection

import sympy

from walras.theory.errors import unknown_name
from walras.theory.leakage import closed_forms
from walras.theory.leakage import notation as n
from walras.theory.leakage.notation import REGIONS
from walras.theory.leakage.premises import Setup, emitted, optimal_tax
from walras.theory.signs import Premise, Sign, sign
from walras.theory.symbols import change

PROPOSITIONS = {"Proposition 1": Setup(), "Proposition 2": Setup(counted=REGIONS)}


def _moved(expression: sympy.Expr) -> sympy.Expr:
    return expression.xreplace({each: change(each, n.tax(1)) for each in expression.free_symbols})


def premises() -> list[Premise]:
    """The proved ones follow from the equilibrium conditions. The paper argues for the rest."""
    made, used = n.output("y", 1), n.consumption("y", 1)
    return [
        Premise(n.oba_rate > 0, "OBA is in place"),
        Premise(n.valuation > 0, "emissions do harm"),
        Premise(n.price("x") > 0, "x has a price"),
        Premise(n.price("y") > 0, "y has a price"),
        Premise(sympy.Eq(Setup().payments(1), 0), "the balance of payments", proved=True),
        Premise(sympy.Eq(_moved(emitted(1, 2)), 0), "the cap", proved=True),
        Premise(_moved(used) < 0, "the tax cuts consumption"),
        Premise(_moved(made) < 0, "region 1's output falls"),
        Premise(_moved(n.output("y", 2)) < 0, "region 2's output falls"),
        Premise(_moved(n.price("y")) < 0, "the price of y falls"),
        Premise(_moved(n.price("x")) > 0, "the price of x rises"),
        Premise(_moved(emitted(3)) < 0, "(7) region 3's emissions fall"),
        Premise(made <= used, "not a net exporter"),
        Premise(sympy.Eq(_moved(emitted(1)), _moved(emitted(2))), "producers react symmetrically"),
    ]


def signs(proposition: str, without: Collection[str] = ()) -> dict[str, Sign]:
    """The sign of each term, and then of the optimal tax, with some premises left out by name."""
    everything = {each.name: each for each in premises()}
    for name in without:
        if name not in everything:
            raise unknown_name("premise", name, everything)
    kept = [each for name, each in everything.items() if name not in without]
    dropped = [everything[name] for name in without]
    derivation = optimal_tax(PROPOSITIONS[proposition])
    parts = {f"({term.key}) {term.name}": term.expression for term in derivation.terms}
    parts["The optimal tax"] = derivation.result
    return {name: sign(part, kept, candidates=dropped) for name, part in parts.items()}


def verbal_claims() -> dict[str, Sign]:
    """What the paper argues in words, signed in the closed form from positive elasticities."""
    results = closed_forms.responses().results
    symbols = sorted(sympy.Tuple(*results.values()).free_symbols, key=str)
    moving = [n.price("y"), *(n.output("y", j) for j in REGIONS), n.consumption("y", 1)]
    positive = [each > 0 for each in symbols]
    return {str(_moved(each)): sign(results[_moved(each)], positive) for each in moving}
