"""A small model's levels as polynomials, which hold at every equilibrium and not just at one.

Whatever is not a polynomial, such as a nest's price index or a power, becomes an *atom*: a positive
symbol of its own. What is known of it is kept as an equation, so nothing false is ever added.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import product

import sympy

from ...common.errors import InputError
from ...theory.premises import exact
from ..equilibrium.model import Solution
from ..language.declarations import Definition
from ..language.expressions import Quantity, Total, reindex
from ..language.nests import Ces, Share
from ..language.restrictions import as_truth
from ..language.sets import Index

Monomial = dict[sympy.Symbol, int]
_HIGHEST_POWER = 12
_MOST_ATOMS = 400
_MOST_TERMS = 400


class OutOfReach(InputError):
    """Something in the model has no form in hat algebra. The message is a clause that says what."""


class Levels:
    """`leaf` says what stands for one element of a parameter or variable, and may make an `atom`.

    `meanings` has each atom in the model's own symbols, and `sums` the atoms that stand for a sum.
    Signs and regimes are read off the solution, and each such reading is recorded: `positive` has
    what was taken to be above 0, and `regime` each choice, with what must not be negative for it.
    """

    def __init__(self, solution: Solution, leaf: Callable[[Quantity], sympy.Expr]) -> None:
        self.solution, self._leaf = solution, leaf
        self.meanings: dict[sympy.Symbol, sympy.Expr] = {}
        self.sums: dict[sympy.Symbol, sympy.Expr] = {}
        self.nests: dict[Ces, sympy.Symbol] = {}
        self.powers: dict[sympy.Symbol, tuple[sympy.Expr, sympy.Expr]] = {}
        self.positive: list[sympy.Expr] = []
        self.regime: list[tuple[sympy.Basic, sympy.Expr]] = []
        self.names: dict[Quantity, sympy.Expr] = {}
        self._values: dict[sympy.Basic, sympy.Expr] = {}
        self._opened: dict[sympy.Basic, sympy.Expr] = {}
        self._titles: dict[sympy.Basic, Quantity] = {}
        self._wholes: dict[sympy.Expr, sympy.Expr] = {}
        self._logs: dict[sympy.Expr, sympy.Symbol] = {}
        self._exponents: dict[sympy.Expr, dict[sympy.Expr, sympy.Symbol]] = defaultdict(dict)
        self._totals: list[sympy.Rational] = []
        self._sum_nests()

    def atom(self, meaning: sympy.Expr, *, positive: bool = True) -> sympy.Symbol:
        if len(self.meanings) == _MOST_ATOMS:
            raise OutOfReach(f"the model has more than {_MOST_ATOMS} distinct parts")
        name = f"a{len(self.meanings):03}"
        atom = sympy.Symbol(name, positive=True) if positive else sympy.Symbol(name, real=True)
        self.meanings[atom] = meaning
        return atom

    def meaning(self, value: sympy.Expr) -> sympy.Expr:
        return value.xreplace(self.meanings)

    def number(self, expression: sympy.Basic) -> float:
        return float(self.solution.array(expression))

    def value(self, expression: sympy.Basic) -> sympy.Expr:
        """In atoms, of which only positive ones divide."""
        if expression not in self._values:
            self._values[expression] = self._found(expression)
            if isinstance(expression, Quantity):
                self.names[expression] = self._values[expression]
        return self._values[expression]

    def opened(self, expression: sympy.Basic) -> sympy.Expr:
        """One step of writing out a definition, a sum or a choice."""
        if expression not in self._opened:
            self._opened[expression] = self._written_out(expression)
        return self._opened[expression]

    def holds(self, condition: sympy.Basic) -> bool:
        for relation in sorted(as_truth(condition).atoms(sympy.Rel), key=str):
            gap = relation.lhs - relation.rhs
            self.regime.append((relation, gap if self.number(gap) >= 0 else -gap))
        return condition is sympy.true or bool(self.number(condition))

    def branches(self, nest: Ces) -> list[tuple[sympy.Expr, sympy.Expr]]:
        """Each price that has a flow, and that flow."""
        return [(price, flow) for price, flow in branches(nest) if self.value(flow) != 0]

    def weight(self, nest: Ces, price: sympy.Expr) -> sympy.Expr:
        """An input's share in the cost, over its share at the benchmark."""
        relative = self.product(self.value(price)) / self.value(nest)
        return relative * self.power(1 / relative, self.value(nest.substitution))

    def product(self, value: sympy.Expr) -> sympy.Expr:
        """A number times powers of positive atoms. Each sum in it becomes an atom."""
        if value.is_Rational or (value.is_Symbol and value.is_positive):
            return value
        if value.is_Mul:
            return sympy.Mul(*map(self.product, value.args))
        if value.is_Pow:
            return self.product(value.base) ** value.exp
        if value not in self._wholes:
            self._wholes[value] = self._whole(value)
        return self._wholes[value]

    def power(self, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        if exponent.is_Integer and abs(exponent) <= _HIGHEST_POWER:
            if exponent >= 0:
                return base**exponent
            if (divisor := self.product(base)) == 0:
                raise OutOfReach("the model divides by a level of 0")
            return divisor**exponent
        number, monomial = split(self.product(base))
        if number <= 0:
            raise OutOfReach(f"{self.meaning(base)} is not above 0, yet is raised to a power")
        found = self._raised(number, exponent) if number != 1 else sympy.S.One
        for atom, count in monomial.items():
            root, inner = self.powers.get(atom, (atom, 1))
            found *= self._raised(root, count * inner * exponent)
        return found

    def log(self, value: sympy.Expr) -> sympy.Expr:
        number, monomial = split(self.product(value))
        if number <= 0:
            raise OutOfReach(f"{self.meaning(value)} is not above 0, yet its log is taken")
        found = sympy.S.Zero
        for atom, count in [*monomial.items(), *[(number, 1)] * bool(number != 1)]:
            root, inner = self.powers.get(atom, (atom, 1))
            if root is not sympy.E and root not in self._logs:
                self._logs[root] = self.atom(sympy.log(self.meaning(root)), positive=False)
            found += count * inner * self._logs.get(root, 1)
        return found

    def _exact(self, number: sympy.Number) -> sympy.Rational:
        """A nest's total was summed in floats. As a fraction it must be the sum of its flows."""
        for known in self._totals if number.is_Float else ():
            for each in (known, -known, 1 / known, -1 / known):
                if abs(float(number) / float(each) - 1) < 1e-15:
                    return each
        return exact(number)

    def _sum_nests(self) -> None:
        model = self.solution.model
        written = [each.expression for each in model.definitions.values()]
        written += [each.relation for each in model.equations.values()]
        nests = [x for x in sympy.Tuple(*written).atoms(Ces) if x.benchmark_value.is_Float]
        # An outer nest's flows may be the totals of inner ones.
        for nest in sorted(nests, key=lambda each: float(each.benchmark_value)):
            self._totals += filter(None, [sum(self._exact(flow) for _, flow in branches(nest))])

    def _found(self, expression: sympy.Basic) -> sympy.Expr:
        if expression.is_Rational or expression.is_Float:
            return self._exact(expression)
        if (opened := self.opened(expression)) is not expression:
            return self.value(opened)
        if isinstance(expression, Quantity):
            return self._leaf(expression)
        if isinstance(expression, Ces):
            if not self.branches(expression):
                raise OutOfReach("a nest is empty")
            self.nests[expression] = self.atom(self._titles.get(expression, expression))
            return self.nests[expression]
        if expression.is_Add or expression.is_Mul:
            # An input with no flow may have no price either, so a factor of 0 settles a product.
            parts = []
            for part in sorted(expression.args, key=lambda each: each.is_Pow):
                parts.append(self.value(part))
                if expression.is_Mul and parts[-1] == 0:
                    break
            return expression.func(*parts)
        if expression.is_Pow:
            return self.power(*map(self.value, expression.args))
        if isinstance(expression, sympy.exp):
            return self._raised(sympy.E, self.value(expression.args[0]))
        if isinstance(expression, sympy.log):
            return self.log(self.value(expression.args[0]))
        raise OutOfReach(f"{expression} cannot be put in hats")

    def _written_out(self, expression: sympy.Basic) -> sympy.Expr:
        if isinstance(expression, Quantity):
            declared = self.solution.model.declarations[expression.family]
            if isinstance(declared, Definition):
                body = reindex(declared.expression, expression.renames)
                self._titles.setdefault(body, expression)
                return body
        elif isinstance(expression, Total):
            return sympy.Add(*elements(expression.body, expression.bound))
        elif isinstance(expression, Share):
            flow, whole = expression.args
            return sympy.S.Zero if self.product(self.value(whole)) == 0 else flow / whole
        elif isinstance(expression, sympy.Piecewise):
            return next(each.expr for each in expression.args if self.holds(each.cond))
        elif isinstance(expression, sympy.Max | sympy.Min | sympy.Abs):
            options = [*expression.args, *[-expression.args[0]] * (expression.func is sympy.Abs)]
            side = -1 if expression.func is sympy.Min else 1
            best = max(options, key=lambda each: side * self.number(each))
            self.regime += [(expression, side * (best - x)) for x in options if x is not best]
            return best
        return expression

    def _whole(self, value: sympy.Expr) -> sympy.Expr:
        """Sums that differ only by a factor share one atom."""
        parts = terms(value)
        if not parts or (len(parts) == 1 and parts[0] != value):
            return self.product(sympy.Add(*parts))
        monomials = [split(each)[1] for each in parts]
        atoms = {atom for each in monomials for atom in each if atom.is_positive}
        common = sympy.Mul(*(a ** min(each.get(a, 0) for each in monomials) for a in atoms))
        number, rest = sympy.Add(*(each / common for each in parts)).primitive()
        if not rest.is_positive:
            if abs(level := self.number(self.meaning(rest))) < 1e-12:
                raise OutOfReach(f"{self.meaning(rest)} may be 0")
            number, rest = (number, rest) if level > 0 else (-number, -rest)
        if rest not in self._wholes:
            self._wholes[rest] = atom = self.atom(self.meaning(rest))
            self.sums[atom] = rest
            self.positive += [] if rest.is_positive else [rest]
        return number * common * self._wholes[rest]

    def _raised(self, root: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        """x**(1 - a) is x / x**a, so that the powers of one root share their atoms."""
        exponent = sympy.cancel(exponent.xreplace(self.sums))
        is_polynomial = sympy.denom(exponent).is_number
        found, known = sympy.S.One, self._exponents[root]
        for part in sympy.Add.make_args(sympy.expand(exponent)) if is_polynomial else [exponent]:
            is_plain = root is not sympy.E
            if part == 0 or (part.is_Integer and abs(part) <= _HIGHEST_POWER and is_plain):
                found *= root**part
                continue
            options = product(known, (1, -1))
            for other, side in sorted(options, key=lambda each: each[0] * each[1] != part):
                gap = part - side * other
                gap = gap if is_polynomial else sympy.cancel(gap)
                if gap == 0 or (gap.is_Integer and abs(gap) <= _HIGHEST_POWER and is_plain):
                    found *= root**gap * known[other] ** side
                    break
            else:
                side = -1 if part.could_extract_minus_sign() else 1
                meaning = sympy.Pow(self.meaning(root), self.meaning(side * part))
                known[side * part] = atom = self.atom(meaning)
                self.powers[atom] = (root, side * part)
                found *= atom**side
        return found


def elements(expression: sympy.Expr, over: tuple[Index, ...]) -> Iterator[sympy.Expr]:
    for labels in product(*(index.labels for index in over)):
        yield reindex(expression, dict(zip(over, labels, strict=True)))


def branches(nest: Ces) -> list[tuple[sympy.Expr, sympy.Expr]]:
    return [
        pair.args
        for branch in nest.branches
        for pair in elements(sympy.Tuple(branch.price, branch.flow), branch.bound)
    ]


def column(solution: Solution, place: int) -> Quantity:
    name, labels = solution.instance.system.columns.element(place)
    return solution.model[name].with_subscripts(labels)


def sides(solution: Solution, row: int) -> tuple[sympy.Expr, sympy.Expr]:
    system = solution.instance.system
    name, labels = system.rows.element(row)
    renames = dict(zip(system.rows.indices[name], labels, strict=True))
    left, right = (reindex(side, renames) for side in system.sides[name])
    return left, right


def terms(value: sympy.Expr) -> list[sympy.Expr]:
    """Multiplied out."""
    if value.is_Add:
        found = [term for part in value.args for term in terms(part)]
    elif value.is_Mul or (value.is_Pow and value.exp > 0 and not value.base.is_Symbol):
        found = [sympy.S.One]
        for factor in value.args if value.is_Mul else [value.base] * int(value.exp):
            found = [
                *sympy.Add.make_args(sympy.Add(*(a * b for b in terms(factor) for a in found)))
            ]
            if len(found) > _MOST_TERMS:
                raise OutOfReach(f"an expression has more than {_MOST_TERMS} terms")
    else:
        found = [value]
    return [each for each in sympy.Add.make_args(sympy.Add(*found)) if each != 0]


def split(term: sympy.Expr) -> tuple[sympy.Rational, Monomial]:
    number, rest = term.as_coeff_Mul()
    return number, {k: int(v) for k, v in rest.as_powers_dict().items() if k != 1}
