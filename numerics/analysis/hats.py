"""Jones's hat algebra: a small model's comparative statics, in shares and elasticities."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import sympy

from ...common.calls import checks_arguments
from ...common.errors import InputError
from ...common.kinds import either, several
from ...theory.derivation import Derivation, Formula, Step
from ...theory.elimination import solve_ratios
from ...theory.polynomials import Ratio
from ...theory.premises import Premise
from ...theory.symbols import evaluated
from ..equilibrium.model import Model, Solution, a_model, a_solution
from ..equilibrium.readings import Key
from ..language.expressions import Quantity, equal
from ..language.kinds import a_name, some_keys
from .abbreviation import Abbreviation
from .gathering import readable
from .hat_display import conclusion, steps
from .identities import identities
from .jones import Jones
from .levels import column, sides
from .linearise import ZERO, Coefficient, Linearisation
from .outputs import setting_keys, single

MOST_UNKNOWNS = 30
MOST_SYMBOLS = 60
MOST_TERMS = 4000
_LIMITS = {"above": sympy.Gt, "at_least": sympy.Ge, "at_most": sympy.Le, "below": sympy.Lt}


@dataclass(frozen=True)
class HatAlgebra(Derivation):
    """Each result is a response to a unit change in the setting.

    `numbers` holds each symbol's value at the point, and `premises` what is known of them all.
    `shown` is the conclusion in Jones's notation: the results, their named parts and the legend.
    """

    numbers: Mapping[sympy.Symbol, float] = field(default_factory=dict)
    premises: tuple[Premise, ...] = ()
    shown: tuple[Step, ...] = ()

    def conclusion(self) -> list[Step]:
        return list(self.shown)

    @property
    def symbols(self) -> dict[str, sympy.Symbol]:
        return {symbol.name: symbol for symbol in self.numbers}

    @property
    def values(self) -> list[float]:
        """Each result at the point."""
        return [evaluated(formula, self.numbers) for formula in self.results.values()]


@checks_arguments(at=either(a_solution, a_model), of=some_keys, by=several(a_name))
def hat_algebra(at: Model | Solution, of: Key | Iterable[Key], by: Key) -> HatAlgebra:
    """Derive, as a formula in shares and elasticities, how results respond to a setting.

    A hat is a relative change, so a result is an elasticity. Where a level is 0, as a new tax's is,
    its plain change stands in. Idle activities and free goods stay so.

    Args:
        at: A solution, or a model to solve at its defaults.
        of: The results: one name or expression, or several.
        by: The setting that moves.

    Returns: A derivation that prints its steps in Jones's notation, with a legend. `result` is the
    first formula, `values` each formula's number, `symbols` the shares by the names in the
    legend's brackets, and `premises` what is known of them.

    >>> import walras
    >>> algebra = walras.hat_algebra(walras.textbook.production(), of="wage", by="price.x")
    >>> round(algebra.values[0], 6)  # the wage rises by more than the price
    1.75

    Source: Jones (1965).
    """
    solution = at if isinstance(at, Solution) else at.solve()
    if solution.unknowns > MOST_UNKNOWNS:
        raise InputError(
            f"Hat algebra solves up to {MOST_UNKNOWNS} unknowns, and this model has "
            f"{solution.unknowns}. Aggregate it, or use solution.derivative(...)."
        )
    by, *others = setting_keys(solution.model, by)
    if others:
        raise InputError("Hat algebra moves one setting at a time. Ask for each in turn.")
    solution.derivative(by)
    setting = single(solution.model, by)
    keys = [of] if isinstance(of, str | sympy.Basic) else of
    wanted = list(dict.fromkeys(single(solution.model, key) for key in keys))
    instance = solution.instance
    is_free = (solution.point.x > instance.lower) & (solution.point.x < instance.upper)
    unknowns = [column(solution, place) for place in instance.columns[is_free]]
    algebra = _solved(solution, _rows(solution, is_free), unknowns, wanted, setting, by)
    _confirm(algebra, solution, wanted, by)
    return algebra


def _confirm(algebra: HatAlgebra, solution: Solution, wanted: list[sympy.Expr], by: str) -> None:
    """The formulas' values must be the exact derivatives, in one direction or the other."""

    def scale(key: Key) -> float:
        return 1 if abs(solution[key]) < ZERO else solution[key]

    for side in (1, -1):
        response = solution.derivative({by: side})
        exact = [side * response[each] * scale(by) / scale(each) for each in wanted]
        if np.allclose(algebra.values, exact, rtol=1e-5, atol=1e-7):
            return
    raise InputError(
        f"Hat algebra misses part of the response to {by}, which may move a bound, a fixed level "
        "or the numeraire. Use solution.derivative(...)."
    )


def _solved(
    solution: Solution,
    rows: list[int],
    unknowns: list[Quantity],
    wanted: list[sympy.Expr],
    setting: Quantity,
    by: str,
) -> HatAlgebra:
    linear = Linearisation(solution, [*unknowns, setting])
    coefficients, shock = linear.coefficients, linear.changes[setting]
    equations = [_equation(linear, row) for row in rows]
    outputs = {linear.symbol(each) / shock: _relative(linear, each) for each in wanted}

    wholes = {tuple(each.whole) for each in coefficients.values() if each.whole}
    implied = {whole[-1]: 1 - sympy.Add(*whole[:-1]) for whole in wholes}
    if len(coefficients) - len(implied) > MOST_SYMBOLS:
        raise InputError(
            f"The linear model has {len(coefficients) - len(implied)} shares and elasticities, "
            f"more than the limit of {MOST_SYMBOLS}. Simplify it, or use solution.derivative(...)."
        )
    zeros = [each.left - each.right for _, each in equations]

    def solved(elasticities: Mapping[sympy.Symbol, sympy.Expr]) -> list[Ratio]:
        known = {**implied, **elasticities, shock: 1}
        return solve_ratios(
            [each.xreplace(known) for each in zeros],
            [linear.changes[each] for each in unknowns],
            [each.xreplace(known) for each in outputs.values()],
        )

    formulas = solved({k: sympy.nsimplify(v.value, rational=True) for k, v in linear.typed.items()})
    if (size := sum(len(each.top) + len(each.bottom) for each in formulas)) > MOST_TERMS:
        raise InputError(
            f"The formulas have {size:,} terms, more than the limit of {MOST_TERMS:,}. Ask for "
            "fewer results, simplify the model, or use solution.derivative(...)."
        )
    tied = list(identities(solution, (sides(solution, row) for row in rows), coefficients))
    for each in sorted(sympy.Tuple(*tied).atoms(Quantity) - coefficients.keys(), key=str):
        meaning = solution.model.declarations[each.family].description
        coefficients[each] = Coefficient(linear.level(each), meaning, each)
    results = shown = _written(outputs, formulas, coefficients)
    # A symbol for each typed elasticity may double the terms.
    if linear.typed and size * 2 ** len(linear.typed) <= MOST_TERMS:
        shown = _written(outputs, solved({}), coefficients | linear.typed)
    jones = Jones(linear, wanted, {_owner(linear, row): _title(linear, row) for row in rows})
    meanings = {linear.symbol(each) / shock: jones.ratio(each, setting) for each in wanted}
    return HatAlgebra(
        f"{solution.model.name}: the response to {jones.in_words(setting)}",
        steps(equations, implied, jones),
        results,
        notation=_notation(solution),
        shown=conclusion(Abbreviation(shown, jones, implied), jones, meanings),
        numbers={symbol: each.value for symbol, each in coefficients.items()},
        premises=(*_signs(solution, coefficients, implied), *_equalities(tied, implied)),
    )


def _written(
    keys: Iterable[sympy.Expr],
    formulas: list[Ratio],
    coefficients: Mapping[sympy.Symbol, Coefficient],
) -> dict[sympy.Expr, sympy.Expr]:
    numbers = {symbol: each.value for symbol, each in coefficients.items()}
    shares = {symbol for symbol, each in coefficients.items() if each.whole}
    parts = {x: evaluated(x, numbers) for each in formulas[:1] for x in each.ring.symbols}
    return {k: readable(v, parts, shares) for k, v in zip(keys, formulas, strict=True)}


def _rows(solution: Solution, is_free: np.ndarray) -> list[int]:
    """Walras' law lets any one budget or market go. With one consumer, the budget's going
    gives the textbook formulas, whose shares are all independent.

    A budget is known by its place in that law: it is an equality that the dropped market needs.
    """
    instance = solution.instance
    closure, rows = instance.system.closure, instance.rows[is_free]
    if closure.dropped is None or not len(rows):
        return sorted(rows)
    linear = instance.jacobian(solution.point).linear
    change = np.diag(instance.size)[:, instance.columns[is_free]]
    slopes = linear.times(change) / instance.row_sizes[:, None]
    weights = np.linalg.lstsq(slopes[rows].T, slopes[closure.dropped], rcond=None)[0]
    budgets = rows[(np.abs(weights) > 1e-6) & ~closure.is_inequality[rows]]
    if len(budgets) > 1:  # Markets written as equalities. Any could go, so a name may choose.
        budgets = [r for r in budgets if instance.system.rows.element(r)[0].startswith("Income")]
    if len(budgets) == 1:
        return sorted({*rows, closure.dropped} - {*budgets})
    return sorted(rows)


def _equation(linear: Linearisation, row: int) -> tuple[str, Formula]:
    left, right = sides(linear.solution, row)
    owner = _owner(linear, row)
    linear.wholes |= {left, right}
    if linear.is_zero(left):
        changes = (linear.change(side, sympy.S.One, owner) for side in (left, right))
    else:
        changes = (linear.hat(side, owner) for side in (left, right))
    return _title(linear, row), Formula(*changes)


def _title(linear: Linearisation, row: int) -> str:
    return linear.solution.instance.system.rows.describe(row).replace("'", "").replace("_", " ")


def _owner(linear: Linearisation, row: int) -> str:
    partner = linear.solution.instance.system.closure.partner[row]
    return linear.owner(column(linear.solution, partner)) if partner >= 0 else f"row{row}"


def _notation(solution: Solution) -> str:
    said = (
        "A hat marks a relative change, dx/x. Where a level is 0, its plain change dx stands in. "
        "A list at the end explains every symbol."
    )
    unit = solution.model.unit_of_account
    return f"{said} The numeraire, {unit.price}, does not change." if unit else said


def _relative(linear: Linearisation, result: sympy.Expr) -> sympy.Expr:
    if linear.is_zero(result):
        return linear.change(result, sympy.S.One, "result")
    return linear.hat(result, "result")


def _signs(
    solution: Solution,
    coefficients: Mapping[sympy.Symbol, Coefficient],
    implied: Mapping[sympy.Symbol, sympy.Expr],
) -> Iterator[Premise]:
    """A level that has a hat is not 0, so each share keeps the sign that it has at the point."""
    for symbol, each in coefficients.items():
        if not isinstance(symbol, Quantity):
            if each.value:
                side, word = (sympy.Gt, "positive") if each.value > 0 else (sympy.Lt, "negative")
                yield Premise(side(implied.get(symbol, symbol), 0), f"the {each.meaning} is {word}")
        elif symbol.family in solution.model.parameters:
            setting = solution.model.parameters[symbol.family].setting
            for limit, side in _LIMITS.items():
                if (bound := getattr(setting, limit)) is not None:
                    yield Premise(side(symbol, bound), "its limit")


def _equalities(
    tied: list[tuple[sympy.Expr, sympy.Expr]], implied: Mapping[sympy.Symbol, sympy.Expr]
) -> Iterator[Premise]:
    for symbol, rest in sorted(implied.items(), key=str):
        yield Premise(equal(symbol, rest), "shares sum to 1")
    for left, right in tied:
        left, right = left.xreplace(implied), right.xreplace(implied)
        if left != right:
            yield Premise(equal(left, right), "the accounts balance")
