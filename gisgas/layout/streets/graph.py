"""The streets as a graph in ground metres."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from ...model.arrays import Bools, Floats, Ints, Objects
from ...model.ground import Ground
from ...network.graphs import components, marked
from ...network.polylines import METRES, Polylines

_BY_EDGE = ("start", "end", "lines", "name", "cost_factor", "is_link")
_FLAT = Ground(None, np.zeros(4))
COMPASS = np.array([(math.cos(turn), math.sin(turn)) for turn in np.arange(16) * math.tau / 16])
"""Steps of one metre in all directions."""
SAME_PLACE_M = 0.6
"""Cuts this near to each other are one node. It is above the distance at which a run joins loose ends."""


@dataclass(frozen=True, eq=False)
class Streets:
    """Each edge is a line from its `start` node to its `end` node. Lines meet at nodes only.

    Every change keeps the numbers of the nodes, and adds new ones last. Edges are numbered anew.
    """

    xy: Floats
    start: Ints
    end: Ints
    lines: Objects
    name: Objects
    cost_factor: Floats
    is_link: Bools
    """By edge, whether it leaves the streets, for a station or an existing pipe. It serves no load."""

    @classmethod
    def of(cls, lines: Objects, name: Objects, cost_factor: Floats) -> "Streets":
        """The graph of lines that join where their ends are equal to the last digit."""
        ends = np.vstack([shapely.get_coordinates(shapely.get_point(lines, side)) for side in (0, -1)])
        node, places = pd.factorize(ends[:, 0] + 1j * ends[:, 1])
        start, end = np.split(node, 2)
        xy = np.column_stack([places.real, places.imag])
        return cls(xy, start, end, lines, name, cost_factor, np.zeros(len(lines), dtype=bool))

    @property
    def node_count(self) -> int:
        return len(self.xy)

    @property
    def ends(self) -> Ints:
        """The start node of every edge, followed by the end node of every edge."""
        return np.append(self.start, self.end)

    def ends_of(self, edges: Bools) -> Ints:
        """The nodes at which these edges end, once for each."""
        return np.append(self.start[edges], self.end[edges])

    @cached_property
    def length_m(self) -> Floats:
        return np.asarray(shapely.length(self.lines))

    @cached_property
    def part(self) -> Ints:
        """A label for each node, equal where edges connect them."""
        return components(self.node_count, self.start, self.end)

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.lines)

    def only(self, edges: Ints | Bools) -> "Streets":
        return replace(self, **{name: getattr(self, name)[edges] for name in _BY_EDGE})

    def cut(self, edge: Ints, along_m: Floats) -> tuple["Streets", Ints, Ints]:
        """The graph with a node at each of these places, those nodes, and the old edge of each new edge.

        A place within `SAME_PLACE_M` of a node takes that node.
        """
        length_m = self.length_m[edge]
        step_m = SAME_PLACE_M * np.round(along_m / SAME_PLACE_M)
        is_inside = (step_m >= SAME_PLACE_M) & (step_m <= length_m - SAME_PLACE_M)
        nodes = np.where(2 * along_m <= length_m, self.start[edge], self.end[edge])

        vertices, line = shapely.get_coordinates(self.lines, return_index=True)
        offsets = np.append(0, np.cumsum(np.bincount(line, minlength=len(self.lines))))
        whole = Polylines(np.column_stack([vertices, vertices, np.zeros(len(line))]), offsets, _FLAT)
        first, last = whole.position[whole.first], whole.position[whole.last]
        cuts, cut = np.unique((first[edge] + step_m)[is_inside], return_inverse=True)
        new = self.node_count + np.arange(len(cuts))
        nodes[is_inside] = new[cut]

        opening, closing = np.append(first, cuts), np.append(cuts, last)
        opens, closes = np.argsort(opening), np.argsort(closing)
        pieces = whole.pieces(opening[opens], closing[closes])
        xy = np.vstack([self.xy, whole.vertex_at(cuts)[:, METRES]])
        start, end = np.append(self.start, new)[opens], np.append(new, self.end)[closes]
        pieces.vertices[pieces.first, METRES], pieces.vertices[pieces.last, METRES] = xy[start], xy[end]
        old = whole.line_at(opening[opens])
        return replace(self.only(old), xy=xy, start=start, end=end, lines=pieces.shapes(METRES)), nodes, old

    def linked(self, nodes: Ints, xy: Floats) -> tuple["Streets", Ints]:
        """The graph with a straight link from each node to a new node at each place, and those new nodes."""
        count = len(nodes)
        if not count:
            return self, nodes
        new = self.node_count + np.arange(count)
        lines = shapely.linestrings(np.stack([self.xy[nodes], xy], axis=1))
        added = (
            nodes,
            new,
            lines,
            np.full(count, "", dtype=object),
            np.ones(count),
            np.ones(count, dtype=bool),
        )
        edges = {
            name: np.append(getattr(self, name), each) for name, each in zip(_BY_EDGE, added, strict=True)
        }
        return replace(self, xy=np.vstack([self.xy, xy]), **edges), new

    def moved(self, node: int, xy: Floats, within_m: float) -> "Streets":
        """The graph with a node at another place. Its lines stay as they are beyond a distance from it."""
        places, lines = self.xy.copy(), self.lines.copy()
        places[node] = xy
        for edge in np.flatnonzero((self.start == node) | (self.end == node)):
            line = lines[edge] if self.start[edge] == node else lines[edge].reverse()
            rest = shapely.get_coordinates(substring(line, min(within_m, line.length), line.length))
            line = shapely.LineString(np.vstack([xy, rest]))
            lines[edge] = line if self.start[edge] == node else line.reverse()
        return replace(self, xy=places, lines=lines)

    def connected_to(self, nodes: Ints) -> Bools:
        """By edge, whether the streets lead from it to any of these nodes."""
        return marked(self.node_count, self.part[nodes])[self.part[self.start]]
