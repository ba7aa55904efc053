"""A sized design as a graph in which each new load stands at a node."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from ...hydraulics.cascade import solve_case
from ...model.arrays import Floats, Ints
from ...network.graphs import least_by, weighted_graph
from ...network.network import Network
from ..fitting import Sized

_SAME_M = 0.5
"""A load this near to the end of a segment stands at its node."""


class Graph(NamedTuple):
    """Edges that point along the flow: the segments, cut at the loads, and then the stations that are fed.

    The nodes are those of the network, followed by the cuts.
    """

    node_count: int
    tail: Ints
    head: Ints
    flow_m3h: Floats
    segment: Ints
    """−1 for a station."""
    station: Ints
    """−1 for a length of pipe."""
    share: Floats
    """Its part of its segment's length."""
    ends: Floats
    """The positions on the network's lines between which it lies."""

    def hung_from(self, roots: Ints, edges: Ints, length_m: Floats) -> tuple[Ints, Ints]:
        """These edges as a forest: the one through which most gas comes to each, and to each node.

        Both count within `edges`, and are −1 at a root.
        """
        tail, head = self.tail[edges], self.head[edges]
        effort = (length_m + 1.0) / (self.flow_m3h[edges] + 1.0)
        graph = weighted_graph(self.node_count, tail, head, effort)
        reach = csgraph.dijkstra(graph, directed=False, indices=roots, min_only=True)
        is_forward = reach[tail] <= reach[head]
        near, far = np.where(is_forward, tail, head), np.where(is_forward, head, tail)
        leading_on = np.flatnonzero(reach[near] < reach[far])
        best = leading_on[least_by(far[leading_on], (reach[near] + effort)[leading_on])]
        arriving = np.full(self.node_count, -1)
        arriving[far[best]] = best
        return arriving[near], arriving


def graph_with_loads(sized: Sized, xy: Floats, tier: Ints) -> tuple[Graph, Ints]:
    """The graph, and for each of these loads its node on the nearest new pipe of its tier, or −1."""
    network = sized.prepared.case.network
    cuts, load_node = _cuts(network, *_nearest_new_pipes(sized, xy, tier))
    lines, new = network.lines, network.node_count + np.arange(len(cuts))
    opening = np.append(lines.position[lines.first], cuts)
    closing = np.append(cuts, lines.position[lines.last])
    opens, closes = np.argsort(opening), np.argsort(closing)
    start, end = np.append(network.start, new)[opens], np.append(new, network.end)[closes]
    ends = np.column_stack([opening[opens], closing[closes]])
    segment = lines.line_at(ends[:, 0])
    drawn_m = np.maximum(np.diff(ends)[:, 0], 1e-9)

    cascade, state = solve_case(sized.prepared.case, sized.sizes)
    flow_m3h = np.nan_to_num(cascade.design_flows(state))[segment]
    station = np.flatnonzero((network.station_inlet >= 0) & (network.station_outlet >= 0))
    graph = Graph(
        network.node_count + len(cuts),
        tail=np.append(np.where(flow_m3h >= 0, start, end), network.station_inlet[station]),
        head=np.append(np.where(flow_m3h >= 0, end, start), network.station_outlet[station]),
        flow_m3h=np.append(np.abs(flow_m3h), np.maximum(state.station_m3h[station], 0.0)),
        segment=np.append(segment, np.full(len(station), -1)),
        station=np.append(np.full(len(segment), -1), station),
        share=np.append(drawn_m / np.bincount(segment, drawn_m)[segment], np.zeros(len(station))),
        ends=np.vstack([ends, np.zeros((len(station), 2))]),
    )
    return graph, load_node


def _nearest_new_pipes(sized: Sized, xy: Floats, tier: Ints) -> tuple[Ints, Floats]:
    """For each point its segment, or −1, and the position on it."""
    network = sized.prepared.case.network
    segment, position = np.full(len(xy), -1), np.zeros(len(xy))
    for each in np.unique(tier):
        rows = np.flatnonzero(tier == each)
        allowed = sized.is_new & (network.tier == each)
        hits = network.lines.nearest(xy[rows], allowed, np.zeros_like(network.start))
        segment[rows[hits.point]], position[rows[hits.point]] = hits.line, hits.position
    return segment, position


def _cuts(network: Network, segment: Ints, position: Floats) -> tuple[Floats, Ints]:
    """The distinct positions that lie inside segments, and the node of each of the given ones."""
    passed_m = position - network.lines.position_along(segment, 0.0)
    left_m = network.lines.length_m[segment] - passed_m
    node = np.where(passed_m <= left_m, network.start[segment], network.end[segment])
    is_inside = (segment >= 0) & (np.minimum(passed_m, left_m) > _SAME_M)
    cuts, cut = np.unique(np.round(position[is_inside], 1), return_inverse=True)
    node[is_inside] = network.node_count + cut
    return cuts, np.where(segment >= 0, node, -1)
