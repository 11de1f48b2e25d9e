"""For `walras derive`: the signs that follow from the slopes, and those that do not."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import sympy

from ...algebra import factor
from ...conditions import condition_for
from ...derivation import Derivation, Step
from ...inquiry import Inquiry
from ...premises import WORDS, Premise
from . import notation as n
from . import primitives as p
from . import slopes as k
from .counterexamples import PLAIN, example
from .propositions import IMPORTER, PROPOSITIONS, TAX, parts, premises, signs

# The paper's utility and costs give none of these. Each is shown with a claim that needs it.
_MISSING = (
    (p.INDEPENDENT, p.PRICE_FALLS),
    (p.CAPPED_OBA, p.PRICE_FALLS),
    (p.SYMMETRY, p.OUTPUT_FALLS),
    (p.NOT_COMPLEMENTS, p.SEVEN),
)


def given(because: Iterable[Premise]) -> str:
    return f"given: {'; '.join(dict.fromkeys(each.name for each in because))}"


def from_slopes() -> Derivation:
    argument = p.argued(tuple(premises()))
    named: dict[str, list[Premise]] = {}
    for each in p.primitives():
        named[each.name] = [*named.get(each.name, ()), each]
    listed = (
        f"{name}: {', '.join(str(Premise(each.relation)) for each in relations)}"
        for name, relations in named.items()
    )
    opening = "The premises. The first four say that costs are convex and utility concave."
    solved = k.responses(argument.zero)
    proved = (Step(f"Proved: {x}", (), (given(argument.grounds([x])),)) for x in argument.steps)
    return replace(
        solved,
        title="The signs of the responses, from the slopes of supply and demand",
        steps=(Step(opening, (), tuple(listed)), *solved.steps, *proved, *_counterexamples()),
        notation=f"{solved.notation} {PLAIN}",
    )


def _counterexamples() -> Iterator[Step]:
    for missing, claim in _MISSING:
        change = k.moved(p.falling()[claim])
        yield _refuted(claim, missing, _examples(change, [1], {missing, p.SYMMETRY}))
    tax, missing = parts("Proposition 2")[TAX], p.NOT_COMPLEMENTS
    yield _refuted("Proposition 2", missing, _examples(tax, [-1], {missing, p.SYMMETRY}))


def _refuted(claim: str, missing: str, examples: Iterable[str]) -> Step:
    lines = tuple(examples)
    return Step(f'{"False" if lines else "Left open"} without "{missing}": {claim}.', (), lines)


def ambiguous_terms() -> Derivation:
    """Equation (6) without the two premises that Proposition 1 adds."""
    dropped, steps = (IMPORTER, p.SYMMETRY), []
    argument = p.argued(tuple(premises(dropped)))
    *terms, _ = signs("Proposition 1", dropped).items()
    for name, found in terms:
        if found.possible in WORDS:
            steps.append(Step(f"{name} is still {found.verdict}.", ()))
            continue
        above, below = sympy.fraction(argument.in_slopes(found.expression))
        formula = factor(above) / below
        condition = condition_for(formula, Inquiry(argument.about(formula), p.TIME_LIMIT))
        remedies = "; or ".join(dict.fromkeys(each.name for each in found.settled_by))
        lines = (
            f"it is positive just where {condition}",
            *_examples(found.expression, [1, -1], dropped),
            f"would be settled by: {remedies}",
        )
        steps.append(Step(f"{name} is ambiguous.", (), lines))
    tax = parts("Proposition 1")[TAX]
    steps += (_refuted("Proposition 1", name, _examples(tax, [-1], [name])) for name in dropped)
    title = "Equation (6) without Proposition 1's premises"
    legend = f"A positive term lowers the best tax, since (a) is negative. {PLAIN}"
    return Derivation(title, tuple(steps), {n.tax(1): tax}, (), legend)


def _examples(expression: sympy.Expr, sides: list[int], without: Collection[str]) -> Iterator[str]:
    taxes = [parts(each)[TAX] for each in PROPOSITIONS]
    for side in sides:
        if (numbers := example(expression, side, without)) is not None:
            listed = ", ".join(f"{symbol} = {value}" for symbol, value in numbers.items())
            subject = (
                "the best tax" if expression in taxes else "it" if len(sides) > 1 else expression
            )
            yield f"{subject} is {WORDS[frozenset({side})]} at {listed or 'the plain numbers'}"
