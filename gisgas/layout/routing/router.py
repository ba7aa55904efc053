"""The routes of one tier: from streets, loads and feeds to the problem of the search, and back."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...model.arrays import Bools, Floats, Ints
from ...model.progress import Progress, silent
from ...network.forest import Forest
from ...network.graphs import least_by, marked, min_by, sum_by, weighted_graph
from ..routes import Feeds
from ..streets.graph import Streets
from .pricing import FLOW_UNITS, Catalogue, Flows, PriceLaw
from .search import cheapest_tree
from .tree import Price, Problem, Tree

_OVERLOAD_M = 5000.0
"""Gas beyond a station's flow costs as if it had to come this far by a main that is already full."""
_BRANCH_M, _OF_HEAD = 300.0, 0.21
"""A branch of about this length costs more by this power of the pressure that it has left to lose."""
_LEAST_SHAKES, _MOST_SHAKES = 400, 10_000
"""A thorough search shakes the tree once for each load, within these bounds."""
_SHAKEN_NODES = 1_000_000
"""With few loads each shake searches most of the streets, so large ones get fewer than the least."""


class Wanted(NamedTuple):
    """The flow of each load, and pairs of a load and a node that may serve it."""

    m3h: Floats
    load: Ints
    node: Ints

    def plus(self, nodes: Ints, m3h: Floats) -> "Wanted":
        """With further loads, each at its own node."""
        load = len(self.m3h) + np.arange(len(nodes))
        return Wanted(np.append(self.m3h, m3h), np.append(self.load, load), np.append(self.node, nodes))


class Effort(NamedTuple):
    """How one search is made."""

    exponent: float
    """Of the price law. A pipe of a constant gradient would have 0.38, but mains are given less gradient."""
    seed: int = 0
    is_thorough: bool = True


QUICK = Effort(0.45, is_thorough=False)


class Solution(NamedTuple):
    flows: Flows
    edge: Ints
    """By rank, the edge of the streets above each node; −1 at a feed."""
    law: PriceLaw
    feed_m3h: Floats
    cost: float
    """With the ideal bores, and with what the feeds are overloaded."""

    @property
    def feeds(self) -> Ints:
        return self.flows.forest.order[self.edge < 0]

    def laid(self, streets: Streets) -> Bools:
        return marked(len(streets.start), self.edge[(self.edge >= 0) & (self.flows.m3h > 0)])

    def prices(self, streets: Streets) -> Floats:
        """By edge, the price of a metre for its flow."""
        has_edge = self.edge >= 0
        return self.law.price(sum_by(self.edge[has_edge], self.flows.m3h[has_edge], len(streets.start)))


@dataclass(frozen=True, eq=False)
class Router:
    """The streets as they count for pipes of one tier."""

    streets: Streets
    weight_m: Floats
    catalogue: Catalogue
    least_kpa: float
    """The pressure down to which its pipes may lose."""

    @cached_property
    def edges(self) -> Ints:
        """Those that may be laid. Of several between two nodes, only the cheapest."""
        edges = np.flatnonzero(np.isfinite(self.weight_m) & (self.streets.start != self.streets.end))
        pair = self._pairs(self.streets.start[edges], self.streets.end[edges])
        return edges[least_by(pair, self.weight_m[edges])]

    @cached_property
    def graph(self) -> sparse.csr_matrix:
        streets, edges = self.streets, self.edges
        return weighted_graph(
            streets.node_count, streets.start[edges], streets.end[edges], self.weight_m[edges]
        )

    def by_length(self) -> "Router":
        """The same streets, with no cost factors and no clearances."""
        return replace(self, weight_m=np.where(np.isfinite(self.weight_m), self.streets.length_m, np.inf))

    def distances_m(self, nodes: Ints) -> Floats:
        """By node, the weight of the way to the nearest of these."""
        if not len(nodes):
            return np.full(self.streets.node_count, np.inf)
        return np.asarray(csgraph.dijkstra(self.graph, False, nodes, min_only=True))

    def nearest(self, nodes: Ints) -> Ints:
        """By node, the nearest of these along the streets; negative where none can be reached."""
        if not len(nodes):
            return np.full(self.streets.node_count, -1)
        return np.asarray(csgraph.dijkstra(self.graph, False, nodes, True, min_only=True)[2])

    def shortest_paths(self, wanted: Wanted, feeds: Feeds, exponent: float) -> Solution:
        """Each load by the shortest way from the nearest feed."""
        distance_m, parent, _ = csgraph.dijkstra(self.graph, False, feeds.node, True, min_only=True)
        node = wanted.node[least_by(wanted.load, distance_m[wanted.node])]
        return self._solution(parent, node, wanted.m3h, feeds, exponent)

    def search(self, wanted: Wanted, feeds: Feeds, effort: Effort, progress: Progress = silent) -> Solution:
        """The cheapest tree that is found, by a price law that suits the tree of shortest paths."""
        law = self.shortest_paths(wanted, feeds, effort.exponent).law
        problem, place = self._problem(wanted, feeds, law)
        distance_m = min_by(wanted.load, self.distances_m(feeds.node)[wanted.node], len(place))
        order = place[np.lexsort((place, distance_m))].tolist()
        least = min(_LEAST_SHAKES, _SHAKEN_NODES // len(problem.ways))
        shakes = int(np.clip(len(place), least, _MOST_SHAKES)) if effort.is_thorough else 0
        tree = cheapest_tree(problem, order, shakes=shakes, seed=effort.seed, progress=progress)
        return self._solution_of(tree, place, wanted, feeds, effort.exponent)

    def _problem(self, wanted: Wanted, feeds: Feeds, law: PriceLaw) -> tuple[Problem, Ints]:
        """The problem, and the node of each load in it: a leaf of its own if it has a choice of streets."""
        count, streets = self.streets.node_count, self.streets
        ways: list[list[tuple[int, float]]] = [[] for _ in range(count)]
        ends = (each[self.edges].tolist() for each in (streets.start, streets.end, self.weight_m))
        for start, end, weight in zip(*ends, strict=True):
            ways[start].append((end, weight))
            ways[end].append((start, weight))

        has_choice = np.bincount(wanted.load, minlength=len(wanted.m3h)) > 1
        place = np.zeros(len(has_choice), dtype=np.intp)
        place[wanted.load] = wanted.node
        place[has_choice] = count + np.arange(has_choice.sum())
        ways += [[] for _ in range(has_choice.sum())]
        for leaf, node in zip(place[wanted.load].tolist(), wanted.node.tolist(), strict=True):
            if leaf >= count:
                ways[leaf].append((node, 0.0))

        load = sum_by(place, np.maximum(np.round(wanted.m3h * FLOW_UNITS), 1), len(ways)).astype(np.int64)
        price = law.for_search(load.sum() / FLOW_UNITS)
        costs = dict(zip(feeds.node.tolist(), self._feed_costs(feeds, price), strict=True))
        return Problem(ways, load.tolist(), count, price, costs), place

    def _feed_costs(self, feeds: Feeds, price: Price) -> list[Price]:
        """Within its spare flow a feed costs only the wider pipes that a lower pressure there calls for.
        Beyond it, the pipes that lead to it must be replaced. A station cannot be.
        """
        full_kpa = np.maximum(feeds.working_kpa - self.least_kpa, 1e-6)
        head = np.clip((feeds.pressure_kpa - self.least_kpa) / full_kpa, 0.01, 1.0)

        def cost_at(weak_m: float, spare: float, back_m: float) -> Price:
            def cost(flow: int) -> float:
                overload = max(flow - spare, 0.0) / max(spare, 1.0)
                extra_m = min(overload, 1.0) * back_m if back_m else overload * _OVERLOAD_M
                return (weak_m + extra_m) * price(flow) if flow else 0.0

            return cost

        columns = _BRANCH_M * (head**-_OF_HEAD - 1), feeds.spare_m3h * FLOW_UNITS, feeds.back_m
        return list(map(cost_at, *(column.tolist() for column in columns)))

    def _solution_of(
        self, tree: Tree, place: Ints, wanted: Wanted, feeds: Feeds, exponent: float
    ) -> Solution:
        parent, count = np.array(tree.parent), self.streets.node_count
        node = np.where(place < count, place, parent[place])
        return self._solution(parent[:count], node, wanted.m3h, feeds, exponent)

    def _solution(self, parent: Ints, node: Ints, m3h: Floats, feeds: Feeds, exponent: float) -> Solution:
        """`parent` is negative where a node has none, and `node` is where each load draws."""
        streets, hung = self.streets, np.flatnonzero(parent >= 0)
        known = self._pairs(streets.start[self.edges], streets.end[self.edges])
        edges = self.edges[np.searchsorted(known, self._pairs(hung, parent[hung]))]
        forest = Forest(streets.node_count, streets.start[edges], streets.end[edges], feeds.node)
        edge = np.append(edges, -1)[forest.edge]
        units = sum_by(node, np.maximum(np.round(m3h * FLOW_UNITS), 1), streets.node_count)
        flow = forest.subtree_sums(units[forest.order])
        flows = Flows(forest, np.append(streets.length_m, 0.0)[edge] * (flow > 0), flow / FLOW_UNITS)

        law = PriceLaw.fitted(self.catalogue, flows, exponent)
        prices = self.catalogue.price_of(self.catalogue.ideal_bores_mm(flows), flows.m3h)
        pipes = float(prices @ (np.append(self.weight_m, 0.0)[edge] * (flow > 0)))
        drawn = flow[forest.rank[feeds.node]]
        costs = self._feed_costs(feeds, law.for_search(flows.m3h.max(initial=0)))
        overloads = sum(cost(int(each)) for cost, each in zip(costs, drawn, strict=True))
        return Solution(flows, edge, law, drawn / FLOW_UNITS, pipes + overloads)

    def _pairs(self, first: Ints, second: Ints) -> Ints:
        """One number for two nodes, whichever comes first."""
        return np.minimum(first, second).astype(np.int64) * self.streets.node_count + np.maximum(
            first, second
        )
