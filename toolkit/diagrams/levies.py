"""Finding the market that a diagram is about, and a setting that traces its curves."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, cast

import numpy as np
import sympy

from ...numerics.equilibrium.economy import Economy
from ...numerics.equilibrium.model import Solution
from ...numerics.language.blocks.prices import written_out
from ...numerics.language.expressions import Quantity, free_indices, reindex
from ...numerics.language.nests import Les
from .agents import Misfit, elements, key, places
from .request import Unclear, listing

_PROBE, _STOCK = "diagram_probe", "diagram_stock"


@dataclass(frozen=True)
class Levy:
    """The setting `tax` puts buyers' price a `wedge` above the sellers', on this `quantity`.

    `source` is its name in the welfare accounts of a model that is written by hand. In an `Economy`
    the `payer` buys (`sign` 1) or sells (-1), and the tax `raises` its price or lowers it.
    """

    tax: str
    good: str
    payer: str
    quantity: sympy.Expr
    price: sympy.Expr
    wedge: sympy.Expr
    source: str = ""
    sign: int = 1
    raises: bool = True


def levies(solution: Solution) -> Iterator[Levy]:
    """Those of an `Economy`. A tax that the data multiply by 0 is none."""
    economy = cast(Economy, solution.model)
    for flow in economy.flows:
        over, wedge = flow.goods.domain, flow.sign * sympy.Add(*flow.wedges.values())
        price = (flow.price.untaxed if flow.sign > 0 else flow.price.paid) / flow.units
        for tax in (each for each in flow.wedges if each.family in economy.parameters):
            bites = solution.over(_at_any_prices(economy, flow.wedges[tax]), over).ravel()
            sizes = solution.over(flow.size, over).ravel()
            for at, size, bite in zip(places(over), sizes, bites, strict=True):
                if size and bite:
                    named = (key(x, at) for x in (tax, flow.price.good, economy[flow.block]))
                    parts: list[Any] = [
                        *named,
                        *(reindex(x, at) for x in (flow.goods, price, wedge)),
                    ]
                    yield replace(Levy(*parts), sign=flow.sign, raises=bite > 0)


def _at_any_prices(economy: Economy, wedge: sympy.Expr) -> sympy.Expr:
    """With an arbitrary number for each price and rate, so that only the data can make it 0."""
    named = sorted(wedge.atoms(Quantity), key=str)
    free = [x for x in named if not getattr(economy.declarations[x.family], "is_data", False)]
    return wedge.xreplace({x: sympy.Rational(1, 7 + n) for n, x in enumerate(free)})


def as_one_market(found: Sequence[Levy], solutions: Sequence[Solution]) -> list[Levy]:
    """The flows of one good, with quantities that add up to its market's.

    A wedge on buyers and sellers alike, as a tariff is, falls on what they buy or sell net.
    """
    flows = list({each.quantity: each for each in found}.values())
    good, taxes = found[0].good, list(dict.fromkeys(each.tax for each in found))
    options, is_net = taxes * (len(taxes) > 1), len({each.sign for each in flows}) > 1
    for solution in solutions:
        prices = [_prices(solution, each) for each in found]
        if not np.allclose(prices, prices[:1]) or (is_net and len({x.raises for x in found}) > 1):
            reason = f"{good} trades at several prices, under {listing(taxes)}, and it shows one"
            raise Unclear(reason, "of", options)
    if not is_net:
        return flows
    for solution in solutions:
        amounts = np.array([each.sign * solution[each.quantity] for each in flows])
        if abs(net := amounts.sum()) > 1e-7 * np.abs(amounts).sum():
            lead, *rest = sorted(flows, key=lambda each: -each.sign * net)
            return [lead, *(replace(x, quantity=x.sign * lead.sign * x.quantity) for x in rest)]
    reason = f"those who pay {listing(taxes)} sell as much {good} as they buy, so none is taxed"
    raise Unclear(reason, "of", options)


def _prices(solution: Solution, levy: Levy) -> list[float]:
    """The market's, the payer's, and the rate of the tax."""
    seller, wedge = solution[levy.price], solution[levy.wedge]
    return [*(seller, seller + wedge)[:: levy.sign], solution[levy.tax]]


def is_numeraire(solution: Solution, good: str) -> bool:
    unit = solution.model.unit_of_account
    return bool(unit and solution.model.is_variable(unit.price) and key(unit.price) == good)


def probed(
    solution: Solution, good: str, *, is_fixed: bool, payers: tuple[str, ...] = ()
) -> tuple[Solution, Levy]:
    """The same equilibrium, in a twin of the economy with a setting at 0 that moves one market.

    That is a tax on these `payers` or on all its buyers or, for a good in fixed supply, a
    proportion more of it. Either way consumers share the proceeds as they share income.
    """
    economy = cast(Economy, solution.model)
    twin, levy = _twin(economy, good, is_fixed, payers)
    whole = sum(np.sum(solution.array(name)) for name in economy.consumers)
    settings = {k: v for k, v in solution.settings.items() if k not in solution.solvable.switches}
    settings |= {f"{_PROBE}_{name}": solution.array(name) / whole for name in economy.consumers}
    if is_fixed:
        settings[_STOCK] = solution[levy.quantity]
    start = {name: solution.array(name) for name in economy.variables}
    return twin.solve(settings, start=start), levy


@lru_cache(8)
def _twin(
    economy: Economy, good: str, is_fixed: bool, payers: tuple[str, ...]
) -> tuple[Economy, Levy]:
    """What differs between equilibria is data, so that a page compiles the twin only once."""
    twin, element = economy.copy(), economy[good]
    family = economy.markets[element.family]
    count = sum(len(places(each.income.domain)) for each in economy.consumers.values())
    shares = {
        name: twin.data(f"{_PROBE}_{name}", *x.income.domain, value=1 / count)
        for name, x in economy.consumers.items()
    }
    demand = reindex(economy.equations[f"Market for {family.family}"].sides[1], element.renames)
    if is_fixed:
        probe, stock = twin.parameter(_PROBE, value=0), twin.data(_STOCK, value=1)
        for name, share in shares.items():
            gift = (element, probe * share * stock)
            owner = twin.consumers[name]
            twin.consumers[name] = replace(owner, endowment=[*owner.endowment, gift])
        levy = Levy(_PROBE, good, "", demand, element, sympy.S.Zero)
    else:
        probe, chosen = twin.tax(_PROBE, to=shares), _marked(twin, family, [good])
        buying = (f.block for f in economy.flows if f.sign > 0 and _holds(f.price.paid, family))
        buyers = [each for each in dict.fromkeys(buying) if each not in economy.industries]
        if not buyers:
            raise Misfit(f"no sector or consumer buys {good}")
        for block in buyers:
            rate = probe * _marked(twin, economy[block], payers) if payers else probe
            _declare_again(twin, economy, block, family, rate, chosen)
        twin.complete()
        demand = reindex(twin.equations[f"Market for {family.family}"].sides[1], element.renames)
        levy = Levy(_PROBE, good, "", demand, element, probe * element)
    return twin, levy


def _marked(twin: Economy, family: Quantity, names: Sequence[str]) -> Quantity:
    """New data, which are 1 for these elements of a family and 0 for its others."""
    marks = np.reshape([key(x) in names for x in elements(family)], [*map(len, family.domain)])
    return twin.data(f"{_PROBE}_on_{family.family}", *family.domain, value=1.0 * marks)


def _holds(expression: sympy.Expr, good: Quantity) -> list[Quantity]:
    return [each for each in expression.atoms(Quantity) if each.family == good.family]


def _declare_again(
    twin: Economy, economy: Economy, block: str, good: Quantity, rate: sympy.Expr, chosen: Quantity
) -> None:
    def taxed(nest: Any) -> Any:
        if isinstance(nest, dict):
            return {taxed(price): amount for price, amount in nest.items()}
        nest = written_out(economy, nest)
        return nest.xreplace(
            {x: x * (1 + rate * chosen.with_subscripts(x.subscripts)) for x in _holds(nest, good)}
        )

    flows = [each for each in economy.flows if each.block == block]
    generated = {block, *(x.family for each in flows for x in (each.quantity, each.goods))}
    consumer, nests = economy.consumers.get(block), economy.nests[block]
    suffixes = r"(cost|revenue)(_\d+)?" + ("|prices|utility|welfare" if consumer else "")
    for name in economy.declarations:
        if name in generated or re.fullmatch(f"{re.escape(block)}_({suffixes})", name):
            del twin.declarations[name]
    twin.flows = [each for each in twin.flows if each.block != block]
    indices = economy[block].domain
    if consumer is None:
        inputs, level = taxed(nests["inputs"]), economy.variables[block].start
        twin.sector(block, *indices, outputs=nests["outputs"], inputs=inputs, level=level)
        return
    demand = taxed(nests["demand"])
    if "subsistence" in nests:
        demand = Les(taxed(nests["subsistence"]), demand)
    fixed = taxed(nests["fixed"]) if "fixed" in nests else None
    twin.consumer(block, *indices, demand=demand, endowment=dict(consumer.endowment), fixed=fixed)


def households(solution: Solution, only: Sequence[str] = ()) -> list[tuple[Any, Any]]:
    """The utility of each consumer, and what a unit of it costs."""
    model = solution.model
    if not isinstance(model, Economy):
        return [
            (reindex(each.utility, at), reindex(each.price, at))
            for each in model.all_accounts.values()
            for at in places(free_indices(each.utility))
            if not only or ".".join(at.values()) in only
        ]
    return [
        (reindex(consumer.utility, one.renames), reindex(consumer.price, one.renames))
        for consumer in model.consumers.values()
        for one in elements(consumer.income)
        if not only or key(one) in only
    ]
