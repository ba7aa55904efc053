"""Made-up towns with streets and no pipes, for layouts."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import networkx
import numpy as np
import shapely

from gisgas import Project

from .projects import ORIGIN, layer

_BLOCK_M, _PLOT_M, _SETBACK_M, _HOUSE_M = (170.0, 75.0), 24.0, 17.0, 10.0
_MISSING = 0.12
"""The share of a grid's streets that a town lacks."""


def _grid(columns: int, rows: int, block_m: tuple[float, float], seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The corners of an uneven, connected grid, and the pairs of them that a street joins."""
    generator, graph = np.random.default_rng(seed), networkx.grid_2d_graph(columns, rows)
    for edge in graph.edges:
        graph.edges[edge]["weight"] = generator.random()
    tree = networkx.minimum_spanning_tree(graph)
    kept = [edge for edge in graph.edges if tree.has_edge(*edge) or generator.random() > 2 * _MISSING]
    corners = np.array(graph.nodes) * block_m + generator.uniform(-12, 12, (columns * rows, 2)) + ORIGIN
    return corners, np.array(kept) @ (rows, 1)


def suburb(buildings: int, seed: int = 0) -> Project:
    """So many houses along the streets of a grid, and a source of 300 kPa at each corner."""
    side = np.sqrt(buildings / 9)
    rows = int(side * 1.5) + 2
    corners, pairs = _grid(int(side / 1.5) + 2, rows, _BLOCK_M, seed)
    streets, middles = shapely.linestrings(corners[pairs]), []
    for start, end in corners[pairs]:
        length_m = np.hypot(*(end - start))
        ahead = (end - start) / length_m
        along = start + np.arange(_PLOT_M, length_m - _SETBACK_M, _PLOT_M)[:, None] * ahead
        if length_m > sum(_BLOCK_M) / 2:
            middles += [along + side_m * ahead[::-1] * (1, -1) for side_m in (_SETBACK_M, -_SETBACK_M)]
    xy = np.vstack(middles)
    xy = xy[np.argsort(np.hypot(*(xy - xy.mean(axis=0)).T))[:buildings]]
    houses = shapely.box(*(xy - _HOUSE_M / 2).T, *(xy + _HOUSE_M / 2).T)
    sources = layer(shapely.points(corners[[0, rows - 1, -rows, -1]]), outlet_kpa=300.0, inlet_kpa=1200.0)
    return Project(layer([]), sources, streets=layer(streets), buildings=layer(houses, kind="house"))


def small_town(seed: int) -> Project:
    """Nine corners, of which six have a consumer, and one a source of low pressure."""
    corners, pairs = _grid(3, 3, (260.0, 200.0), seed)
    generator = np.random.default_rng(seed)
    places = shapely.points(generator.permutation(corners))
    return Project(
        layer([]),
        layer(places[:1], outlet_kpa=3.0, inlet_kpa=300.0),
        streets=layer(shapely.linestrings(corners[pairs])),
        consumers=layer(places[1:7], demand_m3h=np.exp(generator.uniform(1, 5.5, 6))),
        settings={"layout.slack_m": 0, "sizing.min_run_m": 0},
    )


def every_tree(town: Project) -> Iterator[Project]:
    """The town with pipes along each tree of its streets that ends only at its source and its consumers."""
    lines = np.asarray(town.streets.geometry.values)
    ends = [(line.coords[0], line.coords[-1]) for line in lines]
    needed = {point.coords[0] for point in (*town.stations.geometry, *town.consumers.geometry)}
    for count in range(len(needed) - 1, len(lines) + 1):
        for rows in combinations(range(len(lines)), count):
            graph = networkx.Graph(ends[row] for row in rows)
            tips = {node for node, degree in graph.degree if degree == 1}
            if tips <= needed <= set(graph) and networkx.is_tree(graph):
                yield replace(town, pipes=layer(lines[list(rows)]))
