"""The laid edges joined into whole streets, each of which becomes one pipe."""

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely

from ...model.arrays import Bools, Floats, Ints
from ...network.forest import Forest
from ..streets.graph import Streets

_NAMED_TURN_DEG, _NAMELESS_TURN_DEG = 70.0, 30.0
"""How sharply a street may turn at a tee and still go on as one pipe."""
_HEADING_M = 5.0


class Stroke(NamedTuple):
    """Edges that follow each other, with the nodes from its start to its end."""

    edges: list[int]
    nodes: list[int]

    def vertices(self, streets: Streets, first: int = 0, last: int | None = None) -> Floats:
        """Of its line, or of that between two places in `nodes`."""
        parts = [streets.xy[self.nodes[first]][None]]
        for edge, node in zip(self.edges[first:last], self.nodes[first:], strict=False):
            line = shapely.get_coordinates(streets.lines[edge])
            parts.append(line[1:] if streets.start[edge] == node else line[-2::-1])
        return np.vstack(parts)


def find_strokes(streets: Streets, laid: Bools, feeds: Ints) -> list[Stroke]:
    """They run away from the feeds, and are listed as gas reaches them."""
    edges = np.flatnonzero(laid)
    rank = Forest(streets.node_count, streets.start[edges], streets.end[edges], feeds).rank
    follows = _pair_up(streets, edges, set(feeds.tolist()))
    ends = [
        (int(node), int(edge))
        for side in (streets.start, streets.end)
        for node, edge in zip(side[edges], edges, strict=True)
    ]
    strokes: list[Stroke] = []
    done: set[int] = set()
    # A stroke starts where nothing leads into it. One that closes on itself has no such end, and comes last.
    for node, edge in sorted(ends, key=lambda end: (end in follows, rank[end[0]], end[1])):
        stroke = Stroke([], [node])
        while edge >= 0 and edge not in done:
            done.add(edge)
            node = int(streets.start[edge] + streets.end[edge] - node)
            stroke.edges.append(edge)
            stroke.nodes.append(node)
            edge = follows.get((node, edge), -1)
        if stroke.edges:
            strokes.append(stroke)
    return strokes


def _pair_up(streets: Streets, edges: Ints, feeds: set[int]) -> dict[tuple[int, int], int]:
    """For a node and an edge that ends there, the edge in which the same pipe goes on."""
    at_node = defaultdict(list)
    for edge in edges.tolist():
        at_node[int(streets.start[edge])].append(edge)
        at_node[int(streets.end[edge])].append(edge)
    follows = {}
    for node, meeting in at_node.items():
        if node in feeds:
            continue
        pairs = [pair for pair in combinations(meeting, 2) if _are_one_street(streets, *pair)]
        if len(meeting) > 2:
            turns = sorted((_turn_deg(streets, node, *pair), pair) for pair in pairs)
            pairs = [
                pair
                for turn, pair in turns
                if turn <= (_NAMED_TURN_DEG if streets.name[pair[0]] else _NAMELESS_TURN_DEG)
            ]
        for first, second in pairs:
            if (node, first) not in follows and (node, second) not in follows:
                follows[node, first], follows[node, second] = second, first
    return follows


def _are_one_street(streets: Streets, first: int, second: int) -> bool:
    return bool(
        streets.name[first] == streets.name[second] and streets.is_link[first] == streets.is_link[second]
    )


def _turn_deg(streets: Streets, node: int, first: int, second: int) -> float:
    headings = []
    for edge in (first, second):
        along_m = min(_HEADING_M, streets.length_m[edge])
        ahead = streets.lines[edge].interpolate(
            along_m if streets.start[edge] == node else streets.length_m[edge] - along_m
        )
        headings.append(complex(ahead.x, ahead.y) - complex(*streets.xy[node]))
    return float(abs(np.angle(-headings[0] * headings[1].conjugate(), deg=True)))
