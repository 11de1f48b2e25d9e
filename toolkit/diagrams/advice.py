"""What to ask for, in place of a diagram that was refused. Whatever is advised has been drawn."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...common.errors import InputError, WalrasError
from .agents import Misfit
from .kinds import KINDS, UNUSED
from .regions import shocked_first
from .request import Request, Unclear

# For each diagram: the choices that are looked at, and those of them that are then drawn.
_MOST_CHOSEN, _MOST_DRAWN, _MOST_REGIONS = 30, 4, 3


class Refusal(InputError):
    """It says only why. Advice takes time, so it is left to `advised`."""

    def __init__(self, request: Request, kind: str, reason: Misfit) -> None:
        super().__init__(_opening(request, kind, "does not fit", reason))
        self.request, self.kind, self.reason = request, kind, reason

    def advised(self) -> str:
        request, kind, reason = self.request, self.kind, self.reason
        if found := _search(kind, _narrower(request, kind, reason)):
            said = _opening(request, kind, "needs a choice in", reason)
            said += f" Choose, as in {_arguments(found)}."
        else:
            said = str(self) + " No choice that was tried helps." * isinstance(reason, Unclear)
        is_narrowed = request.of is not None or request.between is not None
        others = [each for each in KINDS if each != kind or (is_narrowed and not found)]
        return f"{said} {_fitting(request, others)}"


def _opening(request: Request, kind: str, verb: str, reason: Misfit) -> str:
    return f"The diagram '{kind}' {verb} '{request.before.model.name}': {reason}."


def _fitting(request: Request, kinds: list[str]) -> str:
    bare, fits, narrowed = request.choosing(of=None, between=None), [], []
    for kind in kinds:
        has_spare_costs = bare.costs and "costs" in UNUSED.get(kind, ())
        if found := _search(kind, [replace(bare, costs=None) if has_spare_costs else bare]):
            if arguments := _arguments(found):
                narrowed.append(f"{kind} with {arguments}")
            else:
                fits.append(kind)
    how = "With no of= or between=, this" if _arguments(request) else "This"
    sentences = [
        f"{how} model fits: {', '.join(fits)}." * bool(fits),
        f"It {'also ' * bool(fits)}fits {'; '.join(narrowed)}." * bool(narrowed),
    ]
    return " ".join(filter(None, sentences)) or (
        "This model fits no other diagram. To draw a result over time, use walras.timeline."
    )


def _search(kind: str, waiting: list[Request]) -> Request | None:
    """The first that can be drawn, of these requests and of narrower ones."""
    drawn = 0
    for _ in range(_MOST_CHOSEN):
        if not waiting or drawn == _MOST_DRAWN:
            break
        request = waiting.pop(0)
        try:
            KINDS[kind].choose(request)
            drawn += 1
            KINDS[kind].scene(request)
        except Misfit as reason:
            waiting[:0] = _narrower(request, kind, reason)
        except WalrasError:
            continue
        else:
            return request
    return None


def _narrower(request: Request, kind: str, reason: Misfit) -> list[Request]:
    options = reason.options if isinstance(reason, Unclear) else []
    by_region: list[dict[str, Any]] = []
    if request.between is None and kind in ("edgeworth", "ppf", "lerner"):
        with suppress(Misfit):
            by_region = [{"between": x.name} for x in shocked_first(request)[:_MOST_REGIONS]]
    return [request.choosing(**each) for each in [*by_region, *options]]


def _arguments(request: Request) -> str:
    given = {"between": request.between, "of": request.of}
    return ", ".join(f"{name}={value!r}" for name, value in given.items() if value is not None)
