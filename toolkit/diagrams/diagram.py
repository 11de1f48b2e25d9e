"""`diagram`: from a solved model to the picture that a textbook would draw of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...common.calls import checks_arguments
from ...common.errors import InputError, unknown_name
from ...common.kinds import a_dict, unless
from ...numerics.data.national.matrix import Sam
from ...numerics.equilibrium.model import Solution, a_solution
from ...numerics.language.kinds import a_key, some_settings
from ...numerics.language.settings import Settings
from . import edgeworth, flows, frontier, lerner, market, offer, world
from .agents import Misfit
from .request import Request, Unclear
from .scene import Scene

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each has `choose`, which quickly finds what to draw or says why it cannot, and `scene`.
KINDS: dict[str, Any] = {
    "edgeworth": edgeworth,
    "ppf": frontier,
    "lerner": lerner,
    "offer": offer,
    "market": market,
    "flows": flows,
    "map": world,
}


@checks_arguments(
    solution=unless(Sam, a_solution),
    shocks=some_settings,
    costs=a_dict('{"output": "cost"}', a_key, a_key),
)
def diagram(
    solution: Solution | Sam,
    kind: str,
    shocks: Settings | None = None,
    *,
    of: Any = None,
    between: Any = None,
    costs: Mapping[Any, Any] | None = None,
) -> Figure:
    """Draw one of the textbook's diagrams, from the functions of the model that was solved.

    Args:
        solution: An equilibrium. For "flows" it may be a matrix from `read_sam`.
        kind: "edgeworth" (the box, for goods or factors), "ppf" (the production frontier),
            "lerner", "offer" (offer curves), "market" (supply and demand), "flows" or "map".
        shocks: New values for some settings. The diagram then shows before and after.
        of: What to draw, where there is a choice: two goods or factors, in the order of the axes;
            for "market", a good, a tax or the price of a cap; for "map", a result or an expression.
            A model that is written by hand may state its flows, as {(payer, receiver): amount}, or
            a market, as a dict of its "tax", its "quantity" and the prices of its "buyers" and
            "sellers".
        between: Who to draw, where there is a choice: two consumers or two sectors; for "ppf" and
            "market", the sectors and consumers of one region.
        costs: {output: its unit cost}, for a model that is written by hand and whose zero-profit
            conditions are not found. Each is a name or a symbol.

    Returns: A matplotlib figure, whose title states the finding. It raises `InputError` if the
    model does not fit, and names the diagrams that it does fit.

    >>> import walras
    >>> before = walras.textbook.harberger().solve()
    >>> figure = walras.diagram(before, "market", {"tax": 0.5})
    >>> " ".join(figure.get_suptitle().split())
    'Moving “Tax on capital in X” from 0 to 0.5 brings a deadweight loss of 1.42'
    >>> figure.savefig("market.png")
    """
    from .drawing import draw

    return draw(scene_of(solution, kind, shocks, of=of, between=between, costs=costs))


def scene_of(
    solution: Solution | Sam,
    kind: str,
    shocks: Settings | None = None,
    after: Solution | None = None,
    **choices: Any,
) -> Scene:
    """As `diagram`, but the geometry alone. `after` is the shocks' outcome, if that is known."""
    if not isinstance(kind, str) or kind not in KINDS:
        raise unknown_name("diagram", kind, KINDS)
    given = [name for name, value in choices.items() if value is not None]
    if isinstance(solution, Sam):
        if kind != "flows" or shocks or given:
            raise InputError(
                "A matrix fits only the diagram 'flows', with no other argument. For more, solve "
                "a model on it."
            )
        try:
            return flows.of_sam(solution)
        except Misfit as reason:
            raise InputError(f"This matrix has no flows to draw: {reason}.") from None
    if not isinstance(solution, Solution):
        raise InputError(
            f"A diagram needs a solution, as from model.solve(), not a {type(solution).__name__}."
        )
    for name, value in {"shocks": shocks, "costs": choices.get("costs")}.items():
        if not isinstance(value, Mapping | None):
            raise InputError(f"{name}= must be a dict, not a {type(value).__name__}.")
    unused = {"flows": ("between",), "map": ("between", "costs"), "market": ("costs",)}
    if spare := [name for name in given if name in unused.get(kind, ())]:
        raise InputError(f"The diagram '{kind}' has no use for {spare[0]}=. Leave it out.")
    request = Request(solution, shocks or {}, **choices)
    if after is not None:
        request.after = after
    try:
        scene = KINDS[kind].scene(request)
    except Misfit as reason:
        opening = "needs a choice in" if isinstance(reason, Unclear) else "does not fit"
        raise InputError(
            f"The diagram '{kind}' {opening} "
            f"'{solution.model.name}': {reason}. {_fitting(request, kind)}"
        ) from None
    if any(each.is_past and each.form != "point" for each in scene.shapes.values()):
        scene.notes.append("Faint dashes: before the shock.")
    scene.notes += solution.solvable.caveats
    return scene


def _fitting(request: Request, refused: str) -> str:
    bare, fits, unclear = replace(request, of=None, between=None), [], []
    was_narrowed = request.of is not None or request.between is not None
    for kind in (each for each in KINDS if each != refused or was_narrowed):
        try:
            KINDS[kind].choose(bare)
        except Unclear:
            unclear.append(kind)
        except Misfit:
            continue
        else:
            fits.append(kind)
    sentences = [
        f"This model fits: {', '.join(fits)}." * bool(fits),
        f"With of= or between= it may fit: {', '.join(unclear)}." * bool(unclear),
    ]
    return " ".join(filter(None, sentences)) or (
        "This model fits no other diagram. To draw a result over time, use walras.timeline."
    )
