"""The signs of the terms, and the paper's two propositions."""

from __future__ import annotations

from collections.abc import Collection
from functools import cache

import sympy

from ....common.errors import unknown_name
from ...premises import ANY, WORDS, Fact, Premise
from ...signs import Sign
from . import notation as n
from .notation import REGIONS
from .premises import Setup, emitted, optimal_tax
from .primitives import CAP, Argument, argued, fewest, possible, primitives
from .slopes import moved

PROPOSITIONS = {"Proposition 1": Setup(), "Proposition 2": Setup(counted=REGIONS)}
IMPORTER, TAX = "not a net exporter", "The optimal tax"


@cache
def _listed() -> tuple[Premise, ...]:
    held = {each.name: next(iter(each.zeros.values())) for each in Setup()._constraints()}
    return (
        Premise(n.oba_rate > 0, "OBA is in place"),
        Premise(n.valuation > 0, "emissions do harm"),
        Premise(n.permit_price > 0, "permits have a price"),
        Fact(sympy.Eq(moved(held["the cap"] + n.cap), 0), CAP),
        *primitives(),
        Premise(n.output("y", 1) <= n.consumption("y", 1), IMPORTER),
    )


def premises(without: Collection[str] = ()) -> list[Premise]:
    """The facts are the derivation's own constraints. Several premises may share a name."""
    listed = _listed()
    names = [each.name for each in listed]
    for name in set(without) - set(names):
        raise unknown_name("premise", name, names)
    return [each for each in listed if each.name not in without]


def established(without: Collection[str] = ()) -> list[Premise]:
    """All that the premises say or prove of changes and levels, leaving out the slopes."""
    return _of_changes(argued(tuple(premises(without))))


def parts(proposition: str) -> dict[str, sympy.Expr]:
    """Each term, and then the optimal tax."""
    derivation = optimal_tax(PROPOSITIONS[proposition])
    terms = {f"({term.key}) {term.name}": term.expression for term in derivation.terms}
    return {**terms, TAX: derivation.result}


def signs(proposition: str, without: Collection[str] = ()) -> dict[str, Sign]:
    """The sign of each part, with some premises left out by name, and the primitives behind it."""
    argument = argued(tuple(premises(without)))
    given = tuple(_of_changes(argument))

    def signed(part: sympy.Expr) -> Sign:
        if (found := possible(part, given).signs) in WORDS:
            return Sign(part, found, argument.grounds(fewest(part, given)))
        restored = {name: tuple(established({*without} - {name})) for name in without}
        settling = {name for name, more in restored.items() if possible(part, more).signs in WORDS}
        return Sign(part, ANY, (), tuple(each for each in premises() if each.name in settling))

    return {name: signed(part) for name, part in parts(proposition).items()}


def _of_changes(argument: Argument) -> list[Premise]:
    changes = [moved(emitted(*REGIONS))]
    return argument.about(*changes, *(parts(each)[TAX] for each in PROPOSITIONS))
