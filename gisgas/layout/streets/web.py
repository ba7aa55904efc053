"""Streets as straight edges between vertices, while they are joined and thinned."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...model.arrays import Bools, Floats, Ints, Objects
from ...network.graphs import components, least_by, marked, spread, sum_by
from .classes import Ways
from .graph import Streets


class Feet(NamedTuple):
    """Pairs of a point and the place on an edge that is nearest to it, a `share` of the way along."""

    point: Ints
    edge: Ints
    share: Floats
    xy: Floats
    distance_m: Floats

    def only(self, rows: Ints | Bools) -> "Feet":
        return Feet._make(column[rows] for column in self)

    def nearest(self) -> "Feet":
        """One pair for each point."""
        return self.only(least_by(self.point, self.distance_m, self.edge))


@dataclass(frozen=True, eq=False)
class Web:
    """Each edge has the `row` of its way. Vertices keep their numbers, so some belong to no edge."""

    ways: Ways
    xy: Floats
    start: Ints
    end: Ints
    row: Ints

    @classmethod
    def of(cls, shapes: Objects, rows: Ints, ways: Ways) -> "Web":
        """The lines of these rows, joined only where their vertices are equal."""
        lines, owner = shapely.get_parts(shapes[rows], return_index=True)
        xy, line = shapely.get_coordinates(lines, return_index=True)
        vertex, places = pd.factorize(xy[:, 0] + 1j * xy[:, 1])
        first = np.flatnonzero((np.diff(line) == 0) & (np.diff(vertex) != 0))
        xy = np.column_stack([places.real, places.imag])
        return cls(ways, xy, vertex[first], vertex[first + 1], rows[owner[line[first]]])

    @property
    def use(self) -> Ints:
        return self.ways.use[self.row]

    @property
    def level(self) -> Ints:
        return self.ways.level[self.row]

    @cached_property
    def ends(self) -> Ints:
        """The start of every edge, and then the end of every edge."""
        return np.append(self.start, self.end)

    @cached_property
    def degree(self) -> Ints:
        return np.bincount(self.ends, minlength=len(self.xy))

    @cached_property
    def step(self) -> Floats:
        """Each edge as a vector."""
        return np.asarray(self.xy[self.end] - self.xy[self.start])

    @cached_property
    def length_m(self) -> Floats:
        return np.asarray(np.hypot(*self.step.T))

    @cached_property
    def lines(self) -> Objects:
        return straight_lines(self.xy[self.start], self.xy[self.end])

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.lines)

    @cached_property
    def part(self) -> Ints:
        """A label for each vertex, equal where edges connect them."""
        return components(len(self.xy), self.start, self.end)

    @cached_property
    def vertex_row(self) -> Ints:
        """By vertex, the way there that is nearest to the ground, and of those the one of most use."""
        rows = np.tile(self.row, 2)
        best = least_by(self.ends, np.abs(self.ways.level[rows]), self.ways.use[rows], rows)
        row = np.zeros(len(self.xy), dtype=np.intp)
        row[self.ends[best]] = rows[best]
        return row

    @cached_property
    def chain(self) -> Ints:
        """A label for each edge, equal from one junction or loose end to the next."""
        inner = np.flatnonzero(self.degree[self.ends] == 2)
        pairs = inner[np.argsort(self.ends[inner], kind="stable")].reshape(-1, 2) % max(len(self.row), 1)
        return components(len(self.row), *pairs.T)

    def total_by_chain(self, values: Floats) -> Floats:
        """By edge, the sum of the values of all edges of its chain."""
        return sum_by(self.chain, values, len(self.row))[self.chain]

    def chain_has(self, vertices: Bools) -> Bools:
        """By edge, whether its chain has any of the marked vertices."""
        return self.total_by_chain((vertices[self.start] | vertices[self.end]).astype(float)) > 0

    def only(self, edges: Ints | Bools) -> "Web":
        return replace(self, start=self.start[edges], end=self.end[edges], row=self.row[edges])

    def with_vertices(self, xy: Floats) -> tuple["Web", Ints]:
        return replace(self, xy=np.vstack([self.xy, xy])), len(self.xy) + np.arange(len(xy))

    def with_edges(self, start: Ints, end: Ints, row: Ints) -> "Web":
        start, end, row = np.append(self.start, start), np.append(self.end, end), np.append(self.row, row)
        return replace(self, start=start, end=end, row=row)

    def through(self, edge: Ints, share: Floats, vertex: Ints) -> "Web":
        """The web with each of these edges led through a vertex, that far along it."""
        every = np.arange(len(self.row))
        edge = np.concatenate([every, edge, every])
        share = np.concatenate([np.full(len(every), -1.0), share, np.full(len(every), 2.0)])
        order = np.lexsort((share, edge))
        edge, vertex = edge[order], np.concatenate([self.start, vertex, self.end])[order]
        first = np.flatnonzero(np.diff(edge) == 0)
        return replace(self, start=vertex[first], end=vertex[first + 1], row=self.row[edge[first]])

    def pair(self, first: Ints, second: Ints) -> Ints:
        """One number for each two vertices, in either order."""
        return np.asarray(np.minimum(first, second) * len(self.xy) + np.maximum(first, second))

    def distinct(self) -> "Web":
        """One edge between any two vertices: that of most use, and then the dearest, as a bridge is."""
        pair = self.pair(self.start, self.end)
        is_unnamed = (self.ways.name == "")[self.row]
        kept = np.sort(least_by(pair, self.use, -self.ways.cost_factor[self.row], is_unnamed, self.row))
        return self.only(kept[self.start[kept] != self.end[kept]])

    def near(self, xy: Floats, radius_m: float) -> Feet:
        """Every edge within the radius of each point."""
        point, edge = self.tree.query(straight_lines(xy - radius_m, xy + radius_m))
        origin, step = self.xy[self.start[edge]], self.step[edge]
        share = np.clip(((xy[point] - origin) * step).sum(axis=1) / self.length_m[edge] ** 2, 0, 1)
        foot = origin + share[:, None] * step
        feet = Feet(point, edge, share, foot, np.hypot(*(foot - xy[point]).T))
        return feet.only(feet.distance_m <= radius_m)

    def corner(self, feet: Feet) -> Ints:
        """The nearer end of the edge of each foot."""
        return np.where(feet.share < 0.5, self.start[feet.edge], self.end[feet.edge])

    def samples(self, every_m: float) -> tuple[Ints, Floats, Floats]:
        """Points spread along the edges: the edge of each, its place, and the length that it stands for."""
        counts = np.ceil(self.length_m / every_m).astype(np.intp)
        edge, place = spread(counts)
        share = (place + 0.5) / counts[edge]
        return (
            edge,
            self.xy[self.start[edge]] + share[:, None] * self.step[edge],
            (self.length_m / counts)[edge],
        )

    def as_streets(self, is_link: Bools) -> Streets:
        """Edges that are alike, as one line from junction to junction. `is_link` goes by edge."""
        name, factor = self.ways.name[self.row], self.ways.cost_factor[self.row]
        kind = (pd.factorize(name)[0] * len(name) + pd.factorize(factor)[0]) * 2 + is_link
        kind_there = np.zeros(len(self.xy), dtype=np.intp)
        kind_there[self.ends] = np.tile(kind, 2)
        changes = marked(len(self.xy), self.ends[kind_there[self.ends] != np.tile(kind, 2)])
        walks = sorted(self._walks((self.degree != 2) | changes), key=lambda walk: len(walk[1]) > 2)
        edges, paths = zip(*_without_loops_or_twins(walks), strict=True)
        line = np.repeat(np.arange(len(paths)), list(map(len, paths)))
        lines = np.asarray(shapely.linestrings(self.xy[np.concatenate(paths)], indices=line))
        first = np.array(edges)
        return replace(Streets.of(lines, name[first], factor[first]), is_link=is_link[first])

    def _walks(self, is_node: Bools) -> Iterator[tuple[int, list[int]]]:
        """The first edge and the vertices of each way from node to node, and of each ring with no node."""
        count, ends, stops = len(self.row), self.ends.tolist(), is_node.tolist()
        sides_sum = np.bincount(self.ends, np.arange(2 * count), len(self.xy)).astype(np.intp).tolist()
        is_walked = [False] * count
        for first in [*np.flatnonzero(is_node[self.ends]).tolist(), *range(count)]:
            side, path = first, [ends[first]]
            while not is_walked[side % count]:
                is_walked[side % count] = True
                far_side = (side + count) % (2 * count)
                path.append(ends[far_side])
                if not stops[path[-1]]:  # two sides meet there, so their sum gives the other one
                    side = sides_sum[path[-1]] - far_side
            if len(path) > 1:
                yield first % count, path


def straight_lines(first: Floats, second: Floats) -> Objects:
    if not len(first):
        return np.empty(0, dtype=object)
    return np.asarray(shapely.linestrings(np.stack([first, second], axis=1)))


def _without_loops_or_twins(walks: list[tuple[int, list[int]]]) -> Iterator[tuple[int, list[int]]]:
    """A loop is cut in three, and a second way between two nodes in two. Single edges must come first."""
    seen = set()
    for edge, path in walks:
        pair = frozenset((path[0], path[-1]))
        pieces = 3 if len(pair) == 1 else 2 if pair in seen else 1
        seen.add(pair)
        for first, last in pairwise((len(path) - 1) * piece // pieces for piece in range(pieces + 1)):
            yield edge, path[first : last + 1]
