"""The sign of an expression under premises, with the premises that decide it.

The prover is sound but not complete: "ambiguous" means that it found no proof.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import sympy

from ..common.errors import InputError, warn
from .inequalities import Row, conflict, linear_terms, rows_for
from .polynomials import clash
from .symbols import adopted, told_apart

Signs = frozenset[int]
ANY: Signs = frozenset({-1, 0, 1})
ALLOWED = {
    op: frozenset(signs)
    for op, signs in {">": {1}, ">=": {0, 1}, "==": {0}, "<=": {-1, 0}, "<": {-1}}.items()
}
_WORDS = dict(
    zip(
        ALLOWED.values(),
        ("positive", "non-negative", "zero", "non-positive", "negative"),
        strict=True,
    )
)


@dataclass(frozen=True)
class Premise:
    """An assumption with a name, for `sign` or a `Claim`.

    Args:
        relation: `a > b`, `a >= b`, their reverses, or `walras.equal(a, b)`.
        name: The assumption in words.
        proved: True only of what walras itself takes from a model. Passing it changes nothing.

    >>> import walras
    >>> import sympy
    >>> slope = sympy.Symbol("D_p")
    >>> walras.sign(-slope, [walras.Premise(slope < 0, "demand slopes down")])
    -D_p is positive
      assumed: demand slopes down: D_p < 0
    """

    relation: sympy.Rel
    name: str = ""
    _: KW_ONLY
    proved: bool = False

    def __post_init__(self) -> None:
        if getattr(self.relation, "rel_op", None) not in ALLOWED:
            raise InputError(
                f"{self.relation!r} is no relation. Write a > b, a >= b or walras.equal(a, b)."
            )
        if self.proved and not isinstance(self, Fact):
            warn(f"walras has not proved '{self}', so it counts as assumed. Leave out proved=True.")
        object.__setattr__(self, "proved", isinstance(self, Fact))

    @property
    def gap(self) -> sympy.Expr:
        return _exact(self.relation.lhs - self.relation.rhs)

    @property
    def allowed(self) -> Signs:
        return ALLOWED[self.relation.rel_op]

    def __str__(self) -> str:
        return self._shown(told_apart(self.relation))

    def _shown(self, names: Mapping[Any, Any]) -> str:
        left, right = (side.xreplace(names) for side in self.relation.args)
        shown = f"{left} {self.relation.rel_op.replace('==', '=')} {right}"
        return f"{self.name}: {shown}" if self.name else shown


class Undefined(InputError):
    """An expression has no value wherever the premises hold."""


class Fact(Premise):
    """One of a model's own equations or bounds, which needs no assuming."""


@dataclass(frozen=True)
class Sign:
    """`because` decides the sign. If it is ambiguous, any one of `settled_by` would decide it."""

    expression: sympy.Expr
    possible: Signs
    because: tuple[Premise, ...]
    settled_by: tuple[Premise, ...] = ()

    @property
    def verdict(self) -> str:
        return _WORDS.get(self.possible, "ambiguous")

    def explanation(self) -> list[str]:
        leads = [("from the model" if each.proved else "assumed", each) for each in self.because]
        leads += [("would be settled by", each) for each in self.settled_by]
        return [f"{lead}: {each._shown(self._names())}" for lead, each in leads]

    def _names(self) -> Mapping[Any, Any]:
        premises = (*self.because, *self.settled_by)
        return told_apart(sympy.Tuple(self.expression, *(each.relation for each in premises)))

    def __repr__(self) -> str:
        shown = sympy.Tuple(self.expression).xreplace(self._names())[0]
        return "\n  ".join([f"{shown} is {self.verdict}", *self.explanation()])


def sign(expression: Any, premises: Iterable[Any] = (), *, candidates: Iterable[Any] = ()) -> Sign:
    """Prove that an expression is positive, negative or zero, from premises.

    "Ambiguous" means that no proof was found. Premises that contradict each other are refused.

    Args:
        expression: A sympy expression.
        premises: Each is a `Premise` or a bare relation.
        candidates: Further premises to try, one at a time, if the sign is ambiguous. Failing those,
            the sign of each part that is in doubt is tried.

    Returns: The `verdict`, with the premises that decide it (`because`) or that would
    (`settled_by`).

    >>> import walras
    >>> import sympy
    >>> demand, supply = sympy.symbols("D_p S_p")
    >>> walras.sign(supply / (supply - demand), [supply > 0, demand < 0])
    S_p/(-D_p + S_p) is positive
      assumed: S_p > 0
      assumed: D_p < 0
    """
    given, extra = as_premises(premises), as_premises(candidates)
    check_consistent(given)
    prover = Prover(given)
    _check_defined(_exact(expression), prover)
    stated = sympy.Tuple(expression, *(each.relation for each in given))
    for noise in sorted(filter(_is_noise, stated.atoms(sympy.Float)))[:1]:
        warn(
            f"{float(noise):.3g} is what rounding leaves of decimals that cancel, so it is taken "
            "as 0. For exact numbers, write sympy.Rational(1, 10) in place of 0.1."
        )
    found = prover.of(_exact(expression))
    if found.signs in _WORDS:
        return Sign(expression, found.signs, tuple(p for p in given if p in found.reasons))

    def settling(options: Iterable[Premise]) -> tuple[Premise, ...]:
        return tuple(
            each
            for each in options
            if prover.of(each.gap).signs & each.allowed
            and Prover([*given, each]).of(_exact(expression)).signs in _WORDS
        )

    doubtful = sorted(prover.doubtful, key=lambda part: (sympy.count_ops(part), str(part)))[:8]
    guesses = [
        Premise(op(part, 0, evaluate=False)) for part in doubtful for op in (sympy.Gt, sympy.Lt)
    ]
    whole = Premise(sympy.Gt(expression, 0, evaluate=False))
    return Sign(expression, ANY, (), settling(extra) or settling(guesses)[:4] or (whole,))


def _check_defined(expression: sympy.Expr, prover: Prover) -> None:
    """0 times anything would be signed as 0, even where that thing has no value."""
    if expression.has(sympy.nan, sympy.zoo):
        raise Undefined(f"{expression} has no value, and so no sign. Look for a division by 0.")
    for part in sorted(expression.atoms(sympy.Pow, sympy.log), key=sympy.default_sort_key):
        ruled_out = {-1, 0} if isinstance(part, sympy.log) else set()
        if part.is_Pow:
            ruled_out |= {0} if part.exp.is_negative else set()
            ruled_out |= {-1} if part.exp.is_integer is False else set()
        if ruled_out and (found := prover.of(part.args[0])).signs <= ruled_out:
            because = "; ".join(str(each) for each in prover.premises if each in found.reasons)
            raise Undefined(
                f"{expression} has no sign, since {part} has no real value where {part.args[0]} "
                f"is {_WORDS.get(found.signs, 'so')}. Change it, or the premises. {because}".strip()
            )


def as_premises(premises: Iterable[Any]) -> list[Premise]:
    """sympy turns what a symbol's assumptions already imply into `true`, which adds nothing."""
    return [p if isinstance(p, Premise) else Premise(p) for p in premises if p is not sympy.true]


def check_consistent(premises: Sequence[Premise]) -> None:
    """Anything follows from premises that nothing meets, so they are refused."""
    if clashing := contradiction(tuple(premises)):
        listed = "; ".join(map(str, clashing))
        raise InputError(
            f"The premises cannot hold, since these contradict each other: {listed}. "
            "Drop or loosen one of them."
        )


@lru_cache(maxsize=64)
def contradiction(premises: tuple[Premise, ...]) -> list[Premise]:
    """Premises that cannot hold together, if any are found."""
    for premise in premises:
        found = Prover([each for each in premises if each is not premise]).of(premise.gap)
        if not found.signs & premise.allowed:
            return [each for each in premises if each is premise or each in found.reasons]
    if not any(term.args for each in premises for term in linear_terms(each.gap)):
        return []  # Elimination has settled linear ones.
    return [premises[place] for place in clash([(p.gap, p.allowed) for p in premises])]


def _exact(expression: Any) -> sympy.Expr:
    expression = adopted(sympy.sympify(expression, strict=True))
    return expression.xreplace({each: _meant(each) for each in expression.atoms(sympy.Float)})


def _meant(number: sympy.Float) -> sympy.Rational:
    """The fraction behind a float: 3/10 for 0.1 + 0.2, which is 0.30000000000000004."""
    if _is_noise(number):
        return sympy.S.Zero
    simple = Fraction(value := float(number)).limit_denominator(10_000)
    return sympy.Rational(simple if abs(simple - value) <= 5e-16 * abs(value) else repr(value))


def _is_noise(number: sympy.Float) -> bool:
    """Cancelling leaves a tiny number of a few binary digits. One typed as 1e-17 has about 50."""
    return 0 < abs(float(number)) < 1e-9 and abs(Fraction(float(number)).numerator) < 2**10


_SLACKS = {
    ALLOWED[">"]: sympy.Dummy(positive=True),
    ALLOWED[">="]: sympy.Dummy(nonnegative=True),
    ALLOWED["<"]: sympy.Dummy(negative=True),
    ALLOWED["<="]: sympy.Dummy(nonpositive=True),
}


class Found(NamedTuple):
    signs: Signs
    reasons: frozenset[Any] = frozenset()


class Prover:
    def __init__(self, premises: Sequence[Premise]) -> None:
        self.premises = premises
        self.rows = [
            row
            for each in premises
            for row in rows_for(
                linear_terms(sympy.expand(each.gap)), each.allowed, frozenset([each])
            )
        ]
        self.doubtful: set[sympy.Expr] = set()
        self._known: dict[tuple[sympy.Expr, bool], Found] = {}

    def of(self, expression: sympy.Expr, substitute: bool = True) -> Found:
        key = (expression, substitute)
        if key not in self._known:
            # Knowing nothing while the search runs keeps it from arguing in a circle.
            best = self._known[key] = Found(ANY)
            for found in self._arguments(expression, substitute):
                if not found.signs >= best.signs:
                    kept = frozenset() if found.signs < best.signs else best.reasons
                    best = Found(best.signs & found.signs, kept | found.reasons)
                if len(best.signs) <= 1:
                    break
            self._known[key] = best
            if best.signs not in _WORDS and not (expression.is_Mul or expression.is_Pow):
                self.doubtful.add(expression)
        return self._known[key]

    def _arguments(self, expression: sympy.Expr, substitute: bool) -> Iterator[Found]:
        if expression.is_number or expression.is_Symbol:
            is_zero = expression.is_zero
            ruled_out = {
                1: expression.is_nonpositive,
                -1: expression.is_nonnegative,
                0: is_zero is False,
            }
            yield Found(frozenset(each for each in ANY if not ruled_out[each]))
        yield self._by_parts(expression, substitute)
        expanded = sympy.expand(expression)
        yield self._by_elimination(expanded)
        if expression.is_Add and (factored := sympy.factor(expression)) != expression:
            yield self._by_parts(factored, substitute) if factored.args else self.of(factored)
        if substitute and (expression.is_Add or expression.is_Symbol):
            yield from self._by_substitution(expression)
            yield from self._by_slack(expanded)

    def _by_parts(self, expression: sympy.Expr, substitute: bool) -> Found:
        if isinstance(expression, sympy.exp):
            return Found(ALLOWED[">"])
        if isinstance(expression, sympy.log):
            argument = expression.args[0]
            inside, found = self.of(argument, substitute), self.of(argument - 1, substitute)
            return Found(
                found.signs if inside.signs == {1} else ANY, inside.reasons | found.reasons
            )
        if expression.is_Pow:
            base, power = self.of(expression.base, substitute), expression.exp
            defined = 0 not in base.signs or power.is_positive
            if defined and power.is_integer and power.is_number:
                return Found(
                    frozenset(each ** abs(int(power)) for each in base.signs), base.reasons
                )
            return base if defined and -1 not in base.signs else Found(ANY)
        if not (expression.is_Add or expression.is_Mul):
            return Found(ANY)
        parts = [self.of(part, substitute) for part in expression.args]
        signs = parts[0].signs
        for part in parts[1:]:
            pairs = list(product(signs, part.signs))
            if expression.is_Mul:
                signs = frozenset(a * b for a, b in pairs)
            else:
                signs = (
                    ANY if any(a * b < 0 for a, b in pairs) else frozenset(a or b for a, b in pairs)
                )
        return Found(signs, frozenset().union(*(part.reasons for part in parts)))

    def _by_elimination(self, expression: sympy.Expr) -> Found:
        """Rule out each sign that would contradict the premises."""
        terms = linear_terms(expression)
        rows = self._connected(set(terms))
        if not rows:
            return Found(ANY)
        for term in dict.fromkeys([*terms, *(term for row in rows for term in row.terms)]):
            if term.args and term != expression:
                rows += rows_for({term: linear_terms(term)[term]}, *self._by_parts(term, False))
        clashes = {s: conflict([*rows, *rows_for(terms, frozenset({s}), frozenset())]) for s in ANY}
        signs = frozenset(each for each, reasons in clashes.items() if reasons is None)
        return Found(signs, frozenset().union(*filter(None, clashes.values())))

    def _connected(self, terms: set[sympy.Expr]) -> list[Row]:
        terms = terms - {sympy.S.One}
        rows = [row for row in self.rows if terms & row.terms.keys()]
        reached = terms.union(*(row.terms for row in rows)) - {sympy.S.One}
        return rows if reached == terms else self._connected(reached)

    def _by_substitution(self, expression: sympy.Expr) -> Iterator[Found]:
        """Use an equation with products in it, which elimination cannot, to replace a symbol."""
        for premise in self.premises:
            if premise.allowed != {0}:
                continue
            gap = premise.gap
            if not any(term.args for term in linear_terms(sympy.expand(gap))):
                continue
            for symbol in sorted(gap.free_symbols & expression.free_symbols, key=str):
                slope = gap.diff(symbol)
                if not slope.has(symbol) and 0 not in (divisor := self.of(slope, False)).signs:
                    value = -gap.xreplace({symbol: 0}) / slope
                    found = self.of(sympy.factor(expression.xreplace({symbol: value})), False)
                    yield Found(found.signs, found.reasons | divisor.reasons | {premise})

    def _by_slack(self, expression: sympy.Expr) -> Iterator[Found]:
        """Where a ≤ b and a is in a product, write a as b less a slack that is at least 0."""
        multiplied = {
            x for term in linear_terms(expression) if term.args for x in term.free_symbols
        }
        for premise in self.premises:
            terms = linear_terms(sympy.expand(premise.gap))
            if premise.allowed not in _SLACKS or len(terms) < 2 or any(term.args for term in terms):
                continue
            slack = _SLACKS[premise.allowed]
            for symbol in sorted(multiplied & terms.keys(), key=str):
                value = (slack - premise.gap.xreplace({symbol: 0})) / premise.gap.diff(symbol)
                found = self.of(sympy.expand(expression.xreplace({symbol: value})), False)
                self.doubtful = {each for each in self.doubtful if not each.has(slack)}
                yield Found(found.signs, found.reasons | {premise})
