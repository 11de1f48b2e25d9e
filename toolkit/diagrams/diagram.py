"""`diagram`: from a solved model to the picture that a textbook would draw of it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...common.calls import checks_arguments
from ...common.errors import InputError, unknown_name
from ...common.kinds import a_dict, unless
from ...numerics.data.national.matrix import Sam
from ...numerics.equilibrium.model import Solution, a_solution
from ...numerics.language.kinds import a_key, some_settings
from ...numerics.language.settings import Settings
from . import flows
from .advice import Refusal
from .agents import Misfit
from .kinds import KINDS, UNUSED
from .request import Request
from .scene import Scene

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
        between: Who to draw, where there is a choice: two consumers, two sectors, or one region,
            by its label or its consumer.
        costs: {output: its unit cost}, for a model that is written by hand and whose zero-profit
            conditions are not found. Each is a name or a symbol.

    Returns: A matplotlib figure, whose title states the finding. It raises `InputError` if the
    model does not fit, and names the diagrams that it does fit, with their arguments.

    >>> import walras
    >>> before = walras.textbook.harberger().solve()
    >>> figure = walras.diagram(before, "market", {"tax": 0.5})
    >>> " ".join(figure.get_suptitle().split())
    'Moving “Tax on capital in X” from 0 to 0.5 brings a deadweight loss of 1.42'
    >>> figure.savefig("market.png")
    """
    from .drawing import draw

    try:
        return draw(scene_of(solution, kind, shocks, of=of, between=between, costs=costs))
    except Refusal as refusal:
        raise InputError(refusal.advised()) from None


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
    if spare := [name for name in given if name in UNUSED.get(kind, ())]:
        raise InputError(f"The diagram '{kind}' has no use for {spare[0]}=. Leave it out.")
    request = Request(solution, shocks or {}, **choices)
    if after is not None:
        request.after = after
    try:
        scene = KINDS[kind].scene(request)
    except Misfit as reason:
        raise Refusal(request, kind, reason) from None
    if any(each.is_past and each.form != "point" for each in scene.shapes.values()):
        scene.notes.append("Faint dashes: before the shock.")
    scene.notes += solution.solvable.caveats
    return scene
