"""The routes from Rotterdam to Yokohama, on a map."""

from __future__ import annotations

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from ....numerics.data.world.embedded import great_circle
from ....numerics.studies.sea_route.geography import stored
from ...charts import INK, PALETTE
from ...plotting import titled
from ...wording import percent

_CENTRE = (65, 42)
_NAMES = {"suez": "By Suez", "arctic": "By the Arctic"}


def _on_sphere(places: np.ndarray) -> np.ndarray:
    longitude, latitude = np.radians(np.asarray(places, dtype=float)).T
    return np.array(
        [
            np.cos(latitude) * np.cos(longitude),
            np.cos(latitude) * np.sin(longitude),
            np.sin(latitude),
        ]
    ).T


# East, north and up, at the centre.
_AXES = _on_sphere(np.array([(_CENTRE[0] + 90, 0), (_CENTRE[0], _CENTRE[1] + 90), _CENTRE]))


def _projected(places: np.ndarray) -> np.ndarray:
    """Azimuthal and equidistant, since a flat map makes the Arctic look long."""
    east, north, up = _AXES @ _on_sphere(places).T
    return np.array([east, north]) * np.arccos(up) / np.hypot(east, north)


def _land(extent: tuple[float, float, float, float]) -> np.ndarray:
    east, north = np.meshgrid(np.linspace(*extent[:2], 1000), np.linspace(*extent[2:], 760))
    angle = np.hypot(east, north)
    local = np.stack(
        [east * np.sinc(angle / np.pi), north * np.sinc(angle / np.pi), np.cos(angle)], -1
    )
    x, y, z = np.moveaxis(local @ _AXES, -1, 0)
    mask = np.unpackbits(stored()["land"], axis=1)
    rows = np.minimum((np.arcsin(np.clip(z, -1, 1)) / np.pi + 0.5) * len(mask), len(mask) - 1)
    columns = (np.arctan2(y, x) / np.pi + 1) * len(mask) % mask.shape[1]
    return np.asarray(mask[rows.astype(int), columns.astype(int)])


def route_map() -> Figure:
    paths = {route: stored()[f"{route}_path"] for route in _NAMES}
    km = {route: np.trace(great_circle(path[:-1], path[1:])) for route, path in paths.items()}
    saved = 1 - km["arctic"] / km["suez"]
    figure = titled(f"The Arctic shortens Rotterdam to Yokohama by {percent(saved)}", 5.6)
    axes = figure.add_axes((0, 0.01, 1, 0.92))
    extent = (-1.35, 1.5, -0.95, 1.2)
    axes.imshow(
        _land(extent), ListedColormap(["#EAF3F9", "#CFCFC8"]), origin="lower", extent=extent
    )
    for (route, path), colour in zip(paths.items(), PALETTE, strict=False):
        axes.plot(
            *_projected(path),
            color=colour,
            linewidth=2,
            label=f"{_NAMES[route]}: {round(km[route], -2):,.0f} km",
        )
    for name, place in zip(
        ("Yokohama", "Rotterdam"), _projected(paths["suez"][[0, -1]]).T, strict=True
    ):
        axes.plot(*place, "o", color=INK)
        axes.annotate(name, place, (7, -3), textcoords="offset points")
    axes.set_axis_off()
    axes.legend(loc="upper left", framealpha=0.9)
    return figure
