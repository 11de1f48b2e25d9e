"""The explorers of signs: which premises a proposition needs, and where a claim holds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from html import escape
from typing import Any

import numpy as np
import sympy

from ....common.errors import InputError, WalrasError
from ....numerics.equilibrium.model import Solution
from ....numerics.equilibrium.together import Outcome, changed_together
from ....numerics.studies.leakage.decomposition import decompose, tax_setting, unilateral_gain
from ....numerics.studies.leakage.model import STRUCTURE
from ....numerics.studies.leakage.optimum import TaxExperiment
from ....numerics.studies.leakage.paper_choices import valuing
from ....theory.premises import Premise
from ....theory.signs import Sign
from ....theory.studies.leakage.propositions import PROPOSITIONS, TAX, premises, signs
from ...charts import INK, term_colour
from ...explorers import behind, clicks, svg, terms
from ...explorers.controls import Fitted
from ...explorers.page import Page, State, View, choice, paragraphs, tick, words
from ...mathml import breakable
from ...naming import region
from ...wording import number
from . import formula_numbers, formula_words

_SIGNS = (
    "These are the signs of the terms as the paper prints them. Its "
    "(a) is a factor, and when that is negative, a negative term in the brackets is a gain from "
    "the tax, whose bar points up on the first page."
)


_HOW = "Untick a premise on the left, and each sign is proved again without it, or is lost."


def _names(given: Sequence[Premise], regions: Sequence[str]) -> list[str]:
    return [formula_words.with_names(x, regions) for x in dict.fromkeys(x.name for x in given)]


def _why(sign: Sign, shared: Sequence[str], regions: Sequence[str]) -> str:
    because, remedies = _names(sign.because, regions), _names(sign.settled_by, regions)
    if shared and set(shared) <= set(because):
        because = ["the shared premises", *(each for each in because if each not in shared)]
    if remedies and not because:
        return f"would be settled by: {'; or '.join(remedies)}"
    return f"is {sign.verdict}" + f", given: {'; '.join(because)}" * bool(because)


def _shared(found: Mapping[str, Sign], regions: Sequence[str]) -> list[str]:
    """Those on which the first term rests, if others rest on them all too."""
    first, *rest = (_names(each.because, regions) for each in found.values())
    return first if first[2:] and any(set(first) <= set(each) for each in rest) else []


def _explained(name: str, sign: Sign, regions: Sequence[str]) -> str:
    formula = terms.formula(breakable(sympy.latex(sign.expression)))
    return f"<h4>{escape(name)}</h4>{formula}" + paragraphs([f"It {_why(sign, (), regions)}."])


def premise_page(opening: TaxExperiment) -> Page:
    first, regions = next(iter(PROPOSITIONS)), opening.regions
    ticks = {
        x.name: tick(_names([x], regions)[0] + " (from the model)" * x.proved) for x in premises()
    }

    def draw(state: State, pinned: Mapping[str, Any]) -> View:
        proposition = state["proposition"]
        found = signs(proposition, [name for name in ticks if not state[name]])
        before, tax = pinned.get(proposition, {}), found[TAX].verdict
        outcome = "follows" if tax == "positive" else "does not follow"
        chart, reasons = svg.Chart(f"{proposition} {outcome}", "", "", 190), ""
        shared, numbers = _shared(found, regions), {}
        for row, (name, sign) in enumerate(found.items()):
            colour, y = term_colour(name[1]) if name.startswith("(") else INK, 45 + 25 * row
            was = before.get(name, sign.verdict)
            key = name[1] if name.startswith("(") else name
            tag = svg.term_tag(key)
            numbers[key] = clicks.Number(name, partial(_explained, name, sign, regions))
            verdict = sign.verdict + f" (pinned: {was})" * (was != sign.verdict)
            with chart.group(f"{name}: {verdict}", tag):
                chart.box(10, y - 13, 12, 18, f'fill="{colour}"')
                chart.text(30, y, name, 'font-size="15"', "start")
                chart.text(210, y, verdict, 'font-size="15"', "start")
            reasons += f'<div class="term" {tag} style="border-color:{colour}">'
            reasons += f"<b>{escape(name)}</b> {escape(_why(sign, shared, regions))}.</div>"
        memory = {proposition: {name: sign.verdict for name, sign in found.items()}}
        above = terms.heading("Which premises make the best tax positive?")
        above += formula_words.story(regions) + paragraphs([_HOW])
        above += formula_words.as_printed("regional" if proposition == first else "global")
        said = [f"The shared premises are: {'; '.join(shared)}."] * bool(shared)
        below = reasons + paragraphs([*said, _SIGNS]) + formula_words.legend(regions)
        return View([chart], opening.given.settings, above, below, memory, numbers)

    titles = (
        f"Proposition 1: the tax is good for {region(opening.regions[0])}",
        "Proposition 2: it is good for the world",
    )
    chooser = choice("Proposition", dict(zip(titles, PROPOSITIONS, strict=True)))
    return Page(opening.model, {"proposition": chooser, **ticks}, draw)


def _judged(title: str, economy: Outcome, without: Outcome, scope: str) -> str:
    """The derivative by which one cell is judged."""
    for each in (economy, without):
        if not isinstance(each, Solution):
            return paragraphs([f"{title}: {each}"])
    assert isinstance(economy, Solution) and isinstance(without, Solution)
    if scope:
        parts = decompose(economy, scope, without["permit_price"])
        return formula_numbers.slope(parts, f"{title}, the slope of welfare")
    last = economy.model.sets["r"].labels[-1]
    moved = economy.derivative(tax_setting(economy))
    rises = {f"From good {g}": 1000 * moved[f"emissions.{g}.{last}"] for g in "xyz"}
    said = f"{title}, the slope of emissions in {region(last)}"
    lead = "The claim holds where it is negative. Buyers who use less y may use more z."
    unit = "million tonnes for a tax of one OBA rate"
    return behind.titled(said, 1000 * moved[f"co2.{last}"], unit) + behind.added_up(lead, rises)


def map_page(opening: TaxExperiment) -> Page:
    model, given, (first, _, last) = opening.model, opening.given, opening.regions
    tax, dirty = tax_setting(given), f"benchmark_co2.y.{last}"
    axes = {
        k: (words(s), s.span)
        for k, s in model.settings.items()
        if s.span and k.startswith(("sigma", "cut"))
    }
    axes[dirty] = (
        "Emissions from y outside the cap, before policy (Gt)",
        (given[dirty] / 200, given[dirty] / 4),
    )

    # The tax at which each is judged, and the welfare that it is about, if any.
    claims = {
        f"A small tax cuts emissions in {region(last)}": (0, ""),
        f"A small tax is good for {region(first)}": (0, "regional"),
        "A small tax is good for the world": (0, "global"),
        "The world's best tax is at most the OBA rate": (1, "global"),
    }

    def levels(key: str) -> list[float]:
        return np.linspace(*axes[key][1], 7).tolist()

    @lru_cache(8)
    def untaxed(*structure: str) -> Solution:
        return given.changed({tax: 0, **dict(zip(STRUCTURE, structure, strict=True))})

    @lru_cache(8)
    def solved(
        centre: Solution, across: str, up: str, rate: float, is_valuing: bool
    ) -> list[Outcome]:
        """Row by row. Several claims are judged in the same economies."""
        rest = {tax: rate, **(valuing(centre.settings) if is_valuing else {})}
        grid = [{across: x, up: y, **rest} for y in levels(up) for x in levels(across)]
        return changed_together(centre, grid)

    def draw(state: State, pinned: Mapping[str, Any]) -> View:
        if state["across"] == state["up"]:
            raise InputError("Choose two different parameters.")
        keys = state["across"], state["up"]
        (across, up), (xs, ys) = (axes[key][0] for key in keys), map(levels, keys)
        (rate, scope), centre = claims[state["claim"]], untaxed(*(state[key] for key in STRUCTURE))
        economies, others = (solved(centre, *keys, rate, each) for each in (False, bool(scope)))

        def holds(economy: Outcome, without: Outcome) -> bool | None:
            if not (isinstance(economy, Solution) and isinstance(without, Solution)):
                return None
            try:
                # The tax is a share of the OBA rate, so without one there is nothing to judge.
                if economy["oba_rate"] <= 0:
                    return None
                if not scope:
                    return bool(economy.derivative(tax)[f"co2.{last}"] < 0)
                gain = unilateral_gain(economy, scope, without)
            except WalrasError:
                return None
            return bool(gain <= 0 if rate else gain > 0)

        judged = map(holds, economies, others)
        cells = [[next(judged) for _ in xs] for _ in ys]
        held, failed, unknown = (sum(row.count(x) for row in cells) for x in (True, False, None))
        drawn = partial(
            svg.cells,
            f"{state['claim']}: it holds in {held} of {held + failed}"
            + f"; {unknown} more have no answer" * bool(unknown),
            across,
            up,
            xs,
            ys,
            cells,
        )
        numbers = {}
        for n, (economy, without) in enumerate(zip(economies, others, strict=True)):
            name = f"At {number(xs[n % len(xs)])} across and {number(ys[n // len(xs)])} up"
            numbers[str(n)] = clicks.Number(name, partial(_judged, name, economy, without, scope))
        tags = np.reshape([clicks.tag(name) for name in numbers], (len(ys), len(xs))).tolist()
        notes = [
            "Each cell is one economy: click on it to see why. A ? marks one with no equilibrium, "
            "or where the tax has no effect. A pinned map is on the right.",
            "A small tax is judged by what the first bit of it does. The best tax is at most the "
            "OBA rate if, at that rate, a little more does not raise welfare.",
        ]
        if dirty in (state["across"], state["up"]):
            notes.append(
                f"In the report, y emits {number(given[dirty])} Gt in {region(last)} before any "
                "policy. The map has cleaner economies, in which less is gained by making less y."
            )
        if "permit_price" in given.instance.values:
            notes.append("Your permit price is fixed, so the cut has no effect.")
        above = terms.heading("In which economies does a claim hold?")
        above += formula_words.story(opening.regions)
        charts = [drawn(tags), *pinned.values()]
        return View(charts, centre.settings, above, paragraphs(notes), {"map": drawn()}, numbers)

    names = {label: key for key, (label, _) in axes.items()}
    controls = {
        "claim": choice("Claim", {name: name for name in claims}),
        "across": choice("Across", names, "sigma_consumption"),
        "up": choice("Up", names, dirty),
        **Fitted(given, STRUCTURE).controls(),
    }
    return Page(model, controls, draw)
