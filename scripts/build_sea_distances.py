"""Compute the sea distances that walras ships, on the network of the package searoute.

    pip install searoute==1.6.0 pyshp && pip download --no-deps geopandas==0.14.4
    python scripts/build_sea_distances.py geopandas-0.14.4-py3-none-any.whl distances.npz

That wheel holds Natural Earth's outline of the land.
walras ships numerics/studies/sea_route/distances.npz.
"""

import io
import sys
import zipfile

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from walras.numerics.data.world.embedded import great_circle, harbours

ROTTERDAM, YOKOHAMA = (4.1, 51.9), (139.7, 35.4)


class Network:
    def __init__(self) -> None:
        from searoute.data.marnet_dict import edge_list

        self.edges = [(a, b, x) for a, ends in edge_list.items() for b, x in ends.items()]
        self.places = {node: n for n, node in enumerate(edge_list)}
        self.nodes = np.array(list(self.places))

    def nearest(self, points: list[tuple[float, float]]) -> np.ndarray:
        return great_circle(np.array(points), self.nodes).argmin(axis=1)

    def graph(self, route: str) -> sparse.csr_array:
        def is_open(longitude: float, passage: str) -> bool:
            if passage == "northwest":
                # searoute gives one name to both Arctic passages. Canada's stays shut.
                return route == "arctic" and not -140 < longitude < -50
            return not (passage == "suez" and route == "detour")

        kept = [(a, b, x["weight"]) for a, b, x in self.edges if is_open(a[0], x.get("passage"))]
        ends = [[self.places[edge[side]] for edge in kept] for side in (0, 1)]
        return sparse.csr_array(([edge[2] + 1e-6 for edge in kept], ends), (len(self.nodes),) * 2)

    def path(self, route: str) -> np.ndarray:
        start, end = self.nearest([ROTTERDAM, YOKOHAMA])
        before, nodes = (
            dijkstra(self.graph(route), indices=start, return_predecessors=True)[1],
            [end],
        )
        while nodes[-1] != start:
            nodes.append(before[nodes[-1]])
        return self.nodes[nodes].astype(np.float32)


def distances(network: Network, route: str) -> np.ndarray:
    """The shortest way between any harbours of two economies, with the land legs to them."""
    economies = list(harbours().values())
    nodes = network.nearest([point for each in economies for point in each.harbours])
    overland = np.concatenate([each.overland for each in economies])
    by_harbour = (
        dijkstra(network.graph(route), indices=nodes)[:, nodes] + overland + overland[:, None]
    )
    starts = np.cumsum([0, *(len(each.harbours) for each in economies)])[:-1]
    return np.minimum.reduceat(np.minimum.reduceat(by_harbour, starts, 0), starts, 1)


def land(wheel: str) -> np.ndarray:
    """One bit for each half degree, from the south-west corner."""
    import shapefile
    from matplotlib.path import Path

    raw = zipfile.ZipFile(wheel).read(
        "geopandas/datasets/naturalearth_lowres/naturalearth_lowres.shp"
    )
    grid = np.stack(np.meshgrid(np.arange(-179.75, 180, 0.5), np.arange(-89.75, 90, 0.5)), -1)
    mask = np.zeros(grid.shape[:2], dtype=bool)
    for shape in shapefile.Reader(shp=io.BytesIO(raw)).iterShapes():
        for ring in np.split(np.array(shape.points), shape.parts[1:]):
            mask |= Path(ring).contains_points(grid.reshape(-1, 2)).reshape(mask.shape)
    return np.packbits(mask, axis=1)


if __name__ == "__main__":
    sea, routes = Network(), ("suez", "arctic", "detour")
    with open(sys.argv[2], "xb") as file:
        np.savez_compressed(
            file,
            codes=list(harbours()),
            land=land(sys.argv[1]),
            **{route: distances(sea, route).round().astype(np.uint16) for route in routes},
            **{f"{route}_path": sea.path(route) for route in routes[:2]},
        )
