"""From a region's gain to the named terms of dW, and their derivation."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, product
from string import ascii_lowercase

import sympy

from ....common.errors import InputError
from ....common.latex import words
from ....theory.derivation import Derivation, Formula, Step, Term
from ....theory.symbols import Named
from ...equilibrium.economy import Economy
from ...equilibrium.model import Model
from ...language.expressions import Quantity, Same, free_indices
from ...language.settings import by_member
from ...language.shephard import differentiate
from .differentials import Part, added, summed
from .from_accounts import from_accounts
from .from_blocks import from_blocks
from .gain import GAIN, TERMS_OF_TRADE, Gain
from .notation import Notation
from .solving import solved_for

DAMAGE, DISTRIBUTION, UNEXPLAINED = "Damage", "Distribution", "Unexplained"
_WELFARE = Named("W", "W")
_WHY_WEDGES = (
    "A taxed unit is worth more to its buyer than it costs to supply, so more of it is a gain."
)
_CHANGE = Named("dW", r"\mathrm{d}W")


@dataclass(frozen=True)
class PolicyDerivation(Derivation):
    """The `terms` add up to dW/d(instrument). `legend` says what each of their symbols means."""

    legend: Mapping[sympy.Symbol, str] = field(default_factory=dict)
    slope: sympy.Symbol = _CHANGE

    def summary(self, show: Callable[[sympy.Expr], str] = str) -> str:
        return f"{show(self.slope)} = {' + '.join(f'({term.key})' for term in self.terms)}"

    def conclusion(self) -> list[Step]:
        meanings = (Formula(k, Named(text, words(text))) for k, text in self.legend.items())
        return [*super().conclusion(), Step("Symbols:", tuple(meanings))]


class WelfareFormula:
    """For one model, with no switch left open. `objective` is W in that model's own symbols."""

    def __init__(
        self, model: Model, instruments: Sequence[str], of: object, damage: sympy.Expr
    ) -> None:
        self.model, self.instruments, self.damage = model, instruments, damage
        self.notation = notation = Notation(model, instruments)
        self.gain = gain = _gain(model, of, notation)
        self.spending = sympy.Add(
            *(summed(h.counted * h.worth * h.utility, h.over) for h in gain.households)
        )
        self.objective = notation.written_out(self.spending - damage)
        self.money = self._value_of_money()
        self.beyond_money = {DISTRIBUTION: self._distribution(), DAMAGE: -self._damage()}
        self.terms = self._terms()

    def _value_of_money(self) -> sympy.Expr:
        households = self.gain.households
        now = sympy.Add(*(summed(h.explained * h.price * h.utility, h.over) for h in households))
        then = sympy.Add(*(summed(h.explained * h.worth * h.utility, h.over) for h in households))
        meaning = "What a unit of today's money is worth at the benchmark's prices"
        return self.notation.shorten("lambda", r"\lambda", meaning, then / now)

    def _distribution(self) -> sympy.Expr:
        parts = [
            Part.of(
                h.counted * sympy.factor_terms(h.worth - self.money * h.price), h.utility, h.over
            )
            if h.counted == h.explained
            else Part.of(h.counted * h.worth - self.money * h.price, h.utility, h.over)
            for h in self.gain.households
        ]
        is_alone = len(parts) == 1 and all(index.size == 1 for index in parts[0].over)
        return sympy.S.Zero if is_alone else added(parts)

    def _damage(self) -> sympy.Expr:
        """d(damage) by the chain rule, as far as the model's own names."""
        parts = []
        for name in sorted({each.family for each in self.damage.atoms(Quantity)}):
            if self.notation.moves(symbol := self.model[name]):
                try:
                    slope = differentiate(self.damage, symbol, {})
                except InputError:  # It is in a nest's shares or elasticity.
                    return Part.of(1, self.damage).expression
                pieces = sympy.Add.make_args(slope) if slope.has(Same) else [slope]
                parts += [Part.of(each, symbol) for each in pieces]
        return added(parts)

    def _terms(self) -> tuple[Term, ...]:
        sources = sorted(self.gain.sources, key=lambda each: not each.is_wedge)
        named = [(s.name, s.meaning, self.money * added(s.parts)) for s in sources]
        named = [each for each in named if each[2] != 0]
        if TERMS_OF_TRADE not in (name for name, _, _ in named):
            nobody = "None: nothing is traded with others at a price that can move."
            named.append((TERMS_OF_TRADE, nobody, sympy.S.Zero))
        if (shifted := self.beyond_money[DISTRIBUTION]) != 0:
            meaning = "Gains count for more where they go to those whose prices have risen least."
            if any(h.counted != h.explained for h in self.gain.households):
                meaning = "Takes out the gains of the households that do not count."
            named.append((DISTRIBUTION, meaning, shifted))
        harm = "More damage is a loss, and less a gain." if self.damage != 0 else "None was given."
        named.append((DAMAGE, harm, self.beyond_money[DAMAGE]))
        keys = ("".join(key) for n in count(1) for key in product(ascii_lowercase, repeat=n))
        taken: set[str] = {UNEXPLAINED}
        terms = []
        for name, meaning, expression in reversed(named):
            name += " (declared)" * (name in taken)
            taken.add(name)
            terms.append((name, meaning, expression))
        return tuple(Term(key, *each) for key, each in zip(keys, reversed(terms), strict=False))

    @cached_property
    def best(self) -> dict[str, tuple[Quantity, sympy.Expr] | None]:
        """For each instrument, what its condition is solved for, and the formula."""
        rest = sympy.Add(*self.beyond_money.values()) / self.money
        return {
            key: solved_for(self.model[key], self.gain.sources, rest, self.notation)
            for key in self.instruments
        }

    def derivation(self, whose: str) -> PolicyDerivation:
        listed, whole = ", ".join(self.instruments), sympy.Add(*(t.expression for t in self.terms))
        by = self.instruments[0] if len(self.instruments) == 1 else "instrument"
        below = words(by.replace("_", " "))
        slope = Named(f"dW/d({by})", rf"\frac{{\mathrm{{d}}W}}{{\mathrm{{d}}\,{below}}}")
        money = self.notation.short_names.get(getattr(self.money, "family", ""))
        steps = [
            Step(
                f"Welfare is the utility of {whose}, valued at the benchmark's prices"
                + (", less the damage." if self.damage != 0 else "."),
                (Formula(_WELFARE, self.spending - self.damage),),
            ),
            *self.gain.steps,
            Step(
                "Turn today's money into the benchmark's"
                + ", and subtract the damage." * (self.damage != 0)
                + "." * (self.damage == 0),
                (
                    *([Formula(money.symbol, money.body)] if money else []),
                    Formula(slope, self.money * GAIN + sympy.Add(*self.beyond_money.values())),
                ),
            ),
            *map(self._solution, self.instruments),
        ]
        results = {_as_one(each[0]): each[1] for each in self.best.values() if each}
        results[slope] = whole
        each = "the instrument" if len(self.instruments) == 1 else "each instrument in turn"
        notes = [
            f"d(x) is the change in x for one more unit of {each}, as the whole equilibrium moves.",
            *[_WHY_WEDGES] * any(source.is_wedge for source in self.gain.sources),
            *self.gain.remarks,
        ]
        return PolicyDerivation(
            f"The effect of {listed} on the welfare of {whose}",
            tuple(steps),
            results,
            self.terms,
            " ".join(notes),
            self.notation.legend(sympy.Tuple(*results, *results.values())),
            slope,
        )

    def _solution(self, key: str) -> Step:
        instrument, solved = self.model[key], self.best[key]
        equations = sympy.Tuple(
            self.objective, *(e.relation for e in self.model.equations.values())
        )
        if instrument.family not in self.notation.sources(equations):
            return Step(f"{key} is in no equation, so it moves nothing and no level is best.", ())
        if solved is None:
            return Step(
                f"At the best {key} the terms add up to 0. No tax is in proportion to it, so it "
                "cannot be set apart on one side. Policy.optimum finds it by a search.",
                (),
            )
        unknown, formula = solved
        title = f"At the best {key} the terms add up to 0. Solve for "
        title += "it." if unknown == instrument else f"the price that it sets, {unknown}."
        reasons = [
            *["It is one common level, for all the labels in the place of *."]
            * bool(free_indices(unknown)),
            "Both sides are taken at that best point. It must be a maximum, and not at a bound: "
            "Policy.optimum finds it and checks that.",
        ]
        return Step(title, (Formula(_as_one(unknown), formula),), tuple(reasons))


def _as_one(unknown: Quantity) -> sympy.Symbol:
    """A common level is one number, so it has no open index."""
    if not free_indices(unknown):
        return unknown
    shown = tuple(each if isinstance(each, str) else "*" for _, each in by_member(unknown))
    starred = unknown.with_subscripts(shown)
    return Named(str(starred), sympy.latex(starred))


def _gain(model: Model, of: object, notation: Notation) -> Gain:
    if model.accounts:
        return from_accounts(model, model.accounts, of, notation)
    if isinstance(model, Economy) and model.consumers:
        return from_blocks(model, of, notation)
    raise InputError(
        f"'{model.name}' does not say what welfare is. Build it from blocks with a consumer, or "
        "declare its accounts with model.welfare(...)."
    )
