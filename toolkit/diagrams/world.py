"""A result by country, on Natural Earth's outlines."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...numerics.equilibrium.readings import compiled
from ..naming import place, region
from .agents import Misfit
from .request import Request, Unclear, listing
from .scene import Scene, area, number
from .words import Words, uncapitalised

# The file holds tenths of a degree.
STEPS_IN_A_DEGREE = 10


class Atlas(NamedTuple):
    """Countries by ISO code. One that is too small for an outline has a single point."""

    outlines: list[tuple[str, np.ndarray]]
    codes: dict[str, str]


@cache
def atlas() -> Atlas:
    with np.load(Path(__file__).with_name("countries.npz")) as file:
        codes, names, owners, ends = (file[x] for x in ("codes", "names", "owners", "ends"))
        rings = np.split(equal_earth(np.cumsum(file["steps"], axis=0) / STEPS_IN_A_DEGREE), ends)
    outlines = [(str(codes[n]), ring) for n, ring in zip(owners, rings, strict=True)]
    known = zip([*codes, *names], [*codes, *codes], strict=True)
    # The largest come first, so that an enclave is drawn over the country around it.
    outlines.sort(key=lambda each: -abs(area(each[1])))
    return Atlas(outlines, {str(name).lower(): str(code) for name, code in known})


def equal_earth(degrees: np.ndarray) -> np.ndarray:
    """The projection of Šavrič, Patterson and Jenny (2019), which keeps areas in proportion."""
    longitude, latitude = np.radians(degrees).T
    angle = np.arcsin(np.sqrt(3) / 2 * np.sin(latitude))
    height = np.polynomial.Polynomial([0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796])
    return np.c_[2 / np.sqrt(3) * longitude * np.cos(angle) / height.deriv()(angle), height(angle)]


def _countries(request: Request, label: str) -> list[str]:
    """The codes of a country, or of a group's members."""
    members = (x.lower() for x in request.after.solvable.countries.get(label, [label]))
    return [atlas().codes[x] for x in members if x in atlas().codes]


def _is_by_country(request: Request, indices: Any) -> bool:
    """A stray match, as of the sector COL with Colombia, does not make a set one of countries."""
    known = [bool(_countries(request, x)) for index in indices for x in index.labels]
    return len(indices) == 1 and 4 * sum(known) >= len(known)


def choose(request: Request) -> Any:
    model = request.after.model
    if request.of is not None:
        if not _is_by_country(request, compiled(request.after.instance.system, request.of)[1]):
            raise Misfit(
                f"'{request.of}' is not one number for each country. It needs a single open index, "
                "whose labels are codes such as NOR or names such as Norway"
            )
        return request.of
    found = [name for name, x in model.results.items() if _is_by_country(request, x.indices)]
    if not found:
        raise Misfit(
            "no result runs over countries, with codes such as NOR or names such as Norway"
        )
    found = [name for name in found if name.endswith(("welfare", "welfare_pct"))] or found
    if len(found) > 1:
        raise Unclear(f"it shows one result of {listing(found)}", "of", found)
    return found[0]


def coloured(request: Request) -> int:
    """How many countries have a figure."""
    return sum(len(_countries(request, x)) for x in request.after[choose(request)].index)


def scene(request: Request) -> Scene:
    result = choose(request)
    values, before = request.after[result], request.before[result]
    family, _, labels = str(result).partition(".")
    declared = request.after.model.declarations.get(family)
    what = (declared.description or family) if declared else str(result)
    what += f" ({Words(request.after).labels(str(result))})" if declared and labels else ""
    unit = declared.unit if declared else ""
    if request.shocks and before.abs().max() > 1e-7:
        what = f"Change in {uncapitalised(what)}"
        if "%" in unit or before.min() <= 0:
            values, unit = values - before, "percentage points" if "%" in unit else unit
        else:
            values, unit = 100 * (values / before - 1), "%"
    values = values.where(values.abs() > 1e-9 * max(values.abs().max(), 1), 0.0)
    codes = {x: found for x in values.index if (found := _countries(request, x))}
    owners = {code: label for label, members in codes.items() for code in members}
    shown = {code: float(values[label]) for code, label in owners.items()}
    high, low = (pick(codes, key=lambda x: values[x]) for pick in (max, min))
    suffix = "%" if unit.startswith("%") else ""
    written = {x: number(values[x], "+" * bool(values.min() < 0)) + suffix for x in values.index}
    made = Scene(window=(-2.3, 2.75, -1.1, 1.35), scale=what + f", {unit}" * bool(unit))
    most, least = (f"in {region(x)} ({written[x]})" for x in (high, low))
    made.title = f"{what}: highest {most}, lowest {least}"
    if values[high] == values[low]:
        where = region(high) if len(codes) == 1 else "every country shown"
        made.title = f"{what}: {written[high]} in {where}"
    named = {x: f"{place(x)} {written[x]}" for x in (high, low) if values[high] > values[low]}
    parts: dict[str, int] = {}
    for code, ring in atlas().outlines:
        parts[code] = parts.get(code, 0) + 1
        name = code if parts[code] == 1 else f"{code} {parts[code]}"
        owner = owners.get(code, "")
        whole = place(code) + f", in {region(owner)}" * (len(codes.get(owner, ())) > 1)
        if len(ring) > 1:
            made.add(name, "area", ring, named.pop(owner, ""), value=shown.get(code), whole=whole)
        elif code in shown:
            made.add(name, "point", ring, named.pop(owner, ""), value=shown[code], whole=whole)
    if any(len(each) > 1 for each in codes.values()):
        made.notes.append("The members of a group share its figure.")
    if others := [f"{place(x)} {written[x]}" for x in values.index if x not in codes]:
        made.notes.append(f"Not on the map: {listing(others)}.")
    if any(each.value is None for each in made.shapes.values()):
        made.notes.append("Grey countries have no figure of their own.")
    made.notes.append("Outlines: Natural Earth.")
    return made
