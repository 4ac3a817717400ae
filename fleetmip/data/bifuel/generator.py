"""Random road networks, made as the paper makes them."""

import math
from itertools import combinations
from typing import Annotated, Self

from pydantic import Field, model_validator

from fleetmip.data.bifuel.instance import MAX_NODES
from fleetmip.data.documents import Document
from fleetmip.data.generator import Draws, InstanceGenerator
from fleetmip.support.schema import Positive, Whole

_Point = tuple[float, float]


class Generator(InstanceGenerator):
    """Random points in a square of side 100, joined by a minimum spanning tree and to their nearest
    neighbours.
    """

    nodes: Annotated[Whole, Field(ge=2, le=MAX_NODES)] = 100
    origins: Annotated[Whole, Field(ge=2)] | None = None
    stations: Whole | None = None
    neighbours: Annotated[Whole, Field(le=10)] = 2
    range: Positive = 12.0

    @model_validator(mode="after")
    def _fit_among_the_nodes(self) -> Self:
        for name in ("origins", "stations"):
            if (getattr(self, name) or 0) > self.nodes:
                raise ValueError(f"{name}: {getattr(self, name)} are more than the {self.nodes} nodes")
        return self

    def document(self) -> Document:
        draw = Draws(self.seed).share
        distinct: dict[_Point, None] = {}
        while len(distinct) < self.nodes:
            distinct[round(100 * draw(), 3), round(100 * draw(), 3)] = None
        points = list(distinct)
        origins = self.origins or min(self.nodes, max(5, self.nodes // 4))
        stations = max(1, self.nodes // 10) if self.stations is None else self.stations
        chosen = sorted(range(self.nodes), key=lambda _: draw())[:origins]
        weights = {node: max(0.001, round(100 * draw(), 3)) for node in chosen}
        return {
            "name": f"bifuel-n{self.nodes}-o{origins}-p{stations}-seed{self.seed}",
            "range": self.range,
            "stations": stations,
            "nodes": [
                {"id": f"N{node + 1}", "x": x, "y": y, "weight": weights.get(node, 0)}
                for node, (x, y) in enumerate(points)
            ],
            "edges": [
                {"from": f"N{i + 1}", "to": f"N{j + 1}", "length": round(math.dist(points[i], points[j]), 6)}
                for i, j in _roads(points, self.neighbours)
            ],
        }


def _roads(points: list[_Point], neighbours: int) -> list[tuple[int, int]]:
    import networkx
    from scipy.spatial import Delaunay, KDTree

    # The shortest tree uses none but the sides of the Delaunay triangles.
    triangles = Delaunay(points, qhull_options="QJ").simplices if len(points) > 3 else [range(len(points))]
    sides = sorted({pair for corners in triangles for pair in combinations(sorted(map(int, corners)), 2)})
    graph = networkx.Graph((i, j, {"weight": math.dist(points[i], points[j])}) for i, j in sides)
    roads = networkx.minimum_spanning_tree(graph)
    if ranks := list(range(2, min(neighbours + 1, len(points)) + 1)):
        _, nearest = KDTree(points).query(points, k=ranks)
        roads.add_edges_from((i, j) for i, others in enumerate(nearest.tolist()) for j in others)
    return sorted((min(pair), max(pair)) for pair in roads.edges)
