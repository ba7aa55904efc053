"""How many homes each single outage of some routes would cut off."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csgraph

from ...model.arrays import Bools, Floats, Ints
from ...network.forest import Forest
from ...network.graphs import components, follow, marked, pick, sum_at, sum_by, weighted_graph
from ..routes import Routes
from ..streets.graph import SAME_PLACE_M


class Grid:
    """The streets as one graph with a copy for each tier, the low one first, and a last node `root`.

    The root stands for all that is taken never to fail: the sources and the existing pipes.
    """

    def __init__(self, routes: Routes) -> None:
        streets, each = routes.streets, routes.each
        self.routes = routes
        self.root = streets.node_count * len(each)
        shifts = streets.node_count * np.arange(len(each))
        self.start = np.concatenate([streets.start + shift for shift in shifts])
        self.end = np.concatenate([streets.end + shift for shift in shifts])
        self.length_m = np.tile(streets.length_m, len(each))
        self.dug_m = self.length_m * np.tile(streets.cost_factor, len(each))
        """The length as it is paid for. `weight_m` also has the detours that keep clearances."""
        self.weight_m = np.concatenate([route.weight_m for route in each])
        self.price = np.concatenate([route.price for route in each])
        self.tree = np.concatenate([route.laid for route in each])
        """By edge, whether it is laid before any ring is closed."""

        self.outlets = routes.stations if len(each) == 2 else routes.stations[:0]
        self.inlets = self.outlets + streets.node_count
        self.feeds = np.concatenate([r.feeds.node + shift for r, shift in zip(each, shifts, strict=True)])
        self.feed_kpa = np.concatenate([route.feeds.working_kpa for route in each])
        self.has_spare = np.concatenate([route.feeds.spare_m3h for route in each]) > 0
        self.sources = np.setdiff1d(self.feeds, self.outlets)

        self.homes = np.concatenate([route.loads["homes"].to_numpy(dtype=float) for route in each])
        self.taps = self._find_taps()

    def _find_taps(self) -> "_Taps":
        """For each load, the edges that are no farther from it than the tree is, the nearest first."""
        streets, found, first_load = self.routes.streets, [], 0
        for number, route in enumerate(self.routes.each):
            points = shapely.points(route.loads[["x", "y"]].to_numpy(dtype=float))
            mains = shapely.STRtree(streets.lines[route.laid & ~streets.is_link])
            (served, _), distance_m = mains.query_nearest(points, return_distance=True, all_matches=False)
            row, edge = streets.tree.query(points[served], "dwithin", distance_m + 1e-6)
            load, edge = served[row[~streets.is_link[edge]]], edge[~streets.is_link[edge]]
            order = np.lexsort((edge, shapely.distance(streets.lines[edge], points[load]), load))
            load, edge = load[order], edge[order]
            along_m = shapely.line_locate_point(streets.lines[edge], points[load])
            edge = edge + number * len(streets.start)
            at_ends = [along_m < SAME_PLACE_M, along_m > self.length_m[edge] - SAME_PLACE_M]
            node = np.select(at_ends, [self.start[edge], self.end[edge]], -1)
            found.append((load + first_load, edge, node))
            first_load += len(points)
        return _Taps._make(np.concatenate(column) for column in zip(*found, strict=True))

    def drawn(self, laid: Bools) -> "_Taps":
        """Where each load draws: at the nearest of these edges."""
        rows = np.flatnonzero(laid[self.taps.edge])
        rows = rows[np.diff(self.taps.load[rows], prepend=-1) != 0]
        return _Taps._make(column[rows] for column in self.taps)

    def nearest_of(self, nodes: Ints, edges: Ints, weights: Floats) -> tuple[Floats, Ints, Ints]:
        """By node, the distance along these edges from the nearest of `nodes`, the node before, and that one.

        The last two are negative where there is none.
        """
        graph = weighted_graph(self.root + 1, self.start[edges], self.end[edges], weights[edges])
        distance, before, origin = csgraph.dijkstra(
            graph, directed=False, indices=nodes, min_only=True, return_predecessors=True
        )
        return distance, before.astype(np.intp), np.maximum(origin, -1).astype(np.intp)


class _Taps(NamedTuple):
    load: Ints
    edge: Ints
    node: Ints
    """The end of the edge, for a load that draws there. Otherwise −1."""


class Exposure:
    """What hangs on each pipe and each tee, with these edges laid. Arrays go by node.

    Each node hangs on its `head`: the nearest node that all of its gas must pass.

        R ── a ── b ── d ── e       b hangs on a by a dead end, as e does on d
                  └─ c ┘            c and d hang on b, by a ring

    A zone with one station hangs on that station. One with several is taken to outlast the loss of any one of
    them, but of no more: a supply pipe with two stations behind it cuts off the homes of both.
    """

    def __init__(self, grid: Grid, laid: Bools) -> None:
        self.grid, self.laid = grid, laid
        self.taps = taps = grid.drawn(laid)
        edges, count = np.flatnonzero(laid), grid.root + 1
        self.zone = components(count, grid.start[edges], grid.end[edges])
        is_alone = (
            np.bincount(self.zone[np.unique(grid.feeds)], minlength=count)[self.zone[grid.outlets]] == 1
        )
        fed_from = np.append(
            np.where(is_alone, grid.inlets, grid.root), np.full(len(grid.sources), grid.root)
        )
        start = np.append(grid.start[edges], fed_from)
        end = np.concatenate([grid.end[edges], grid.outlets, grid.sources])

        forest = Forest(count, start, end, np.array([grid.root]))
        self.is_fed = forest.rank >= 0
        self.head, self.block = _hang(forest, count)
        """`block` is equal for the nodes that hang on their head together, and is one of them."""
        self.bridge = np.full(count, -1)
        """The edge by which a node hangs on its head, where that is its only way."""
        children = forest.children[~forest.in_ring()[forest.edge[forest.children]]]
        self.bridge[forest.order[children]] = np.append(edges, np.full(len(fed_from), -1))[
            forest.edge[children]
        ]
        hung = np.flatnonzero(self.head >= 0)
        self._tree = Forest(count, self.head[hung], hung, np.array([grid.root]))
        self.depth = self.sum_above(np.ones(count))
        self.stations_behind = self.sum_behind(marked(count, grid.inlets).astype(float))

        # Homes along an edge count with its farther end, whose block the edge is in.
        ends = grid.start[taps.edge], grid.end[taps.edge]
        farther = np.where(forest.rank[ends[0]] > forest.rank[ends[1]], *ends)
        self.load_node = np.where(taps.node >= 0, taps.node, farther)
        homes = grid.homes[taps.load]
        along = sum_by(farther, homes * (taps.node < 0), count)
        at_nodes = sum_at(taps.node, homes, count) + self._backed_homes(~is_alone, edges, homes)
        behind = self.sum_behind(at_nodes + along)
        self.tee_homes = np.where(marked(count, np.append(grid.sources, grid.root)), 0.0, behind - along)
        """The homes that lose their gas with each node."""
        self.block_homes = pick(sum_at(self.block, behind, count), self.block, 0.0)
        """The homes of each node's block, with all that hangs on it."""
        self.pipe_homes = np.where(self.bridge >= 0, behind, 0.0)
        """The homes that lose their gas with each node's `bridge`."""
        self.zone_homes = sum_by(self.zone[self.load_node], homes, count)[self.zone]

    def sum_behind(self, values: Floats) -> Floats:
        """By node, the sum over it and all that hangs on it."""
        return self._by_node(self._tree.subtree_sums(values[self._tree.order]))

    def sum_above(self, values: Floats) -> Floats:
        """By node, the sum over it and all that it hangs on."""
        return self._by_node(self._tree.route_sums(values[self._tree.order]))

    def _by_node(self, by_rank: Floats) -> Floats:
        return pick(by_rank.round(6), self._tree.rank, 0.0)

    def _backed_homes(self, is_backed: Bools, edges: Ints, homes: Floats) -> Floats:
        """The homes nearest to each station that has a neighbour to stand in for it, put at the first node of
        its supply that another station hangs on too.
        """
        grid, count = self.grid, len(self.head)
        if not is_backed.any():
            return np.zeros(count)
        nearest = grid.nearest_of(grid.feeds, edges, grid.length_m)[2]
        served = sum_at(nearest[self.load_node], homes, count)[grid.outlets[is_backed]]
        stops = (self.stations_behind > 1) | (self.head < 0)
        shared = follow(np.where(stops, np.arange(count), self.head))
        return sum_by(shared[grid.inlets[is_backed]], served, count)

    @property
    def cut_off_by_edge(self) -> Floats:
        return sum_at(self.bridge, self.pipe_homes, len(self.laid))

    @property
    def worst(self) -> float:
        """The most homes that the outage of one pipe or tee cuts off."""
        return float(max(self.pipe_homes.max(), self.tee_homes.max()))


def _hang(forest: Forest, count: int) -> tuple[Ints, Ints]:
    """The head and the block of each node, or −1, by the low points of a depth-first search."""
    ranks = np.arange(len(forest.order))
    lowest = ranks.copy()
    np.minimum.at(lowest, forest.chord_start, forest.chord_end)
    np.minimum.at(lowest, forest.chord_end, forest.chord_start)
    low, parent = lowest.tolist(), forest.parent.tolist()
    for rank in forest.children[::-1].tolist():
        low[parent[rank]] = min(low[parent[rank]], low[rank])
    # A subtree from which no chord leads above its parent opens a block.
    first = follow(np.where(np.array(low) >= forest.parent, ranks, forest.parent))[forest.children]
    head, block = np.full(count, -1), np.full(count, -1)
    head[forest.order[forest.children]] = forest.order[forest.parent[first]]
    block[forest.order[forest.children]] = forest.order[first]
    return head, block
