"""Trees that carry loads from feeds, and the move that improves them: cut branches off, and hang them anew.

A metre of pipe costs `price(flow)`, which rises ever more slowly with the flow. With one price for all flows,
the cheapest tree is the Steiner tree; with a price in proportion to the flow, it is that of shortest paths.

Moves touch few nodes, so this works on plain lists, not arrays. Flows are whole numbers, so that they come
back exactly when a move is undone.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from heapq import heapify, heappop, heappush
from typing import NamedTuple

FREE, FEED = -2, -1
"""What stands for the parent of a node that hangs on nothing, and of one at which gas enters."""
Price = Callable[[int], float]
_GAIN = 1e-9
"""A move must gain this share of what it frees, or rounding could make the search go round for ever."""


class Problem(NamedTuple):
    """`ways[v]` lists each (node, weight) that v may hang on. No way leads to a node from `first_leaf` on:
    those stand for loads that have a choice of streets.
    """

    ways: Sequence[Sequence[tuple[int, float]]]
    load: Sequence[int]
    first_leaf: int
    price: Price
    feeds: Mapping[int, Price]
    """What it costs to take a flow from each feed."""


class _Way(NamedTuple):
    """How a branch is to hang: `node` on `parent`, and back from there by `came` to one of its own nodes."""

    node: int
    parent: int
    weight: float
    came: dict[int, tuple[int, float]]


class Tree:
    """By node: its `parent`, the `weight` of the way there, the `flow` on that way, and its `children`."""

    def __init__(self, problem: Problem) -> None:
        count, self.problem = len(problem.ways), problem
        self.parent = [FREE] * count
        self.weight = [0.0] * count
        self.flow = [0] * count
        self.children: list[list[int]] = [[] for _ in range(count)]
        self._before: dict[int, tuple[int, float, list[int]]] = {}
        self._flow_before: dict[int, int] = {}
        for feed in problem.feeds:
            self.parent[feed], self.flow[feed] = FEED, problem.load[feed]

    @property
    def cost(self) -> float:
        price, feeds = self.problem.price, self.problem.feeds
        pipes = (w * price(q) for p, w, q in zip(self.parent, self.weight, self.flow, strict=True) if p >= 0)
        return math.fsum(pipes) + math.fsum(cost(self.flow[feed]) for feed, cost in feeds.items())

    def is_key(self, node: int) -> bool:
        """Whether the flow changes at this node, because it has a load or is a tee."""
        return self.parent[node] >= 0 and (self.problem.load[node] > 0 or len(self.children[node]) > 1)

    def key_below(self, node: int) -> int:
        while not self.is_key(node):
            node = self.children[node][0]
        return node

    def add(self, node: int) -> None:
        """Connect a node's load by the way that adds least to the cost. All are added before any move."""
        self._before, self._flow_before = {}, {}
        if self.parent[node] == FREE:
            self.flow[node] = self.problem.load[node]
            self._hang(node, math.inf, None)
        elif self.parent[node] != FEED:  # the way to an earlier load passes it
            self._send(node, self.problem.load[node])

    def move(self, nodes: Sequence[int], noise: Callable[[], float] | None = None) -> float:
        """Cut off the branches that start at these key nodes, and hang each anew where it costs least.

        Returns what that saves. Where it saves nothing, the tree stays as it was. `noise` gives factors that
        make free streets look cheaper than they are, so that several branches may find a common way.
        """
        self._before, self._flow_before = {}, {}
        saved, tops = 0.0, []
        for node in nodes:
            if self.is_key(node):
                saved += self._cut_off(node)
                tops.append(node)
        branches = [self._without_stem(top) for top in tops]
        saved += sum(stem for _, stem in branches)
        least = saved * _GAIN
        for top in [top for top, _ in branches if self.flow[top]]:
            saved -= self._hang(top, saved - least, noise)
            if saved <= least:
                self._undo()
                return 0.0
        return saved

    def _remember(self, node: int) -> None:
        if node not in self._before:
            self._before[node] = self.parent[node], self.weight[node], self.children[node][:]
            self._flow_before.setdefault(node, self.flow[node])

    def _undo(self) -> None:
        for node, (parent, weight, children) in self._before.items():
            self.parent[node], self.weight[node], self.children[node] = parent, weight, children
        for node, flow in self._flow_before.items():
            self.flow[node] = flow

    def _send(self, node: int, more: int) -> float:
        """Add a flow from a node up to its feed, or to the top of a loose branch. Returns what that costs."""
        parent, flow, weight, price = self.parent, self.flow, self.weight, self.problem.price
        cost, remember = 0.0, self._flow_before.setdefault
        while True:
            old = flow[node]
            remember(node, old)
            flow[node] = old + more
            if parent[node] < 0:
                break
            cost += weight[node] * (price(old + more) - price(old))
            node = parent[node]
        if parent[node] == FEED:
            cost += self.problem.feeds[node](old + more) - self.problem.feeds[node](old)
        return cost

    def _cut_off(self, top: int) -> float:
        """Loosen a branch, and free the pipe that led only to it. Returns what that saves."""
        flow, node, length = self.flow[top], top, 0.0
        while True:
            above = self.parent[node]
            self._remember(node)
            self._remember(above)
            length += self.weight[node]
            self.children[above].remove(node)
            self.parent[node] = FREE
            if self.children[above] or self.problem.load[above] or self.parent[above] < 0:
                return length * self.problem.price(flow) - self._send(above, -flow)
            node, self.flow[above] = above, 0

    def _without_stem(self, top: int) -> tuple[int, float]:
        """Later cuts may have left a loose branch with bare pipe on top. Its new top, and the saving."""
        length, flow = 0.0, self.flow[top]
        while not self.problem.load[top] and len(self.children[top]) == 1:
            below = self.children[top][0]
            self._remember(top)
            self._remember(below)
            self.children[top], self.flow[top], self.parent[below] = [], 0, FREE
            length += self.weight[below]
            top = below
        return top, length * self.problem.price(flow)

    def _hang(self, top: int, most: float, noise: Callable[[], float] | None) -> float:
        """Hang a loose branch by its cheapest way. Returns the cost; infinite if no way is under `most`."""
        turning = self._turning_costs(top, most)
        way = self._cheapest_way(turning, self.flow[top], most, noise)
        if way is None:
            return math.inf
        flow, (node, parent, weight, came) = self.flow[top], way
        cost = self._send(parent, flow) + weight * self.problem.price(flow)
        while node not in turning:
            self._join(node, parent, weight, flow)
            parent, (node, weight) = node, came[node]
            cost += weight * self.problem.price(flow)
        self._turn(node, parent, weight, flow)
        return cost + turning[node]

    def _turning_costs(self, top: int, most: float) -> dict[int, float]:
        """What the branch would cost more if gas entered it at each of its nodes instead of its top."""
        flow, weight, price, first_leaf = self.flow, self.weight, self.problem.price, self.problem.first_leaf
        total, costs, waiting = flow[top], {top: 0.0}, [top]
        while waiting:
            node = waiting.pop()
            for child in self.children[node]:
                if child < first_leaf:
                    cost = costs[node] + weight[child] * (price(total - flow[child]) - price(flow[child]))
                    # Once less than half of the flow lies below, going deeper can only cost more.
                    if cost < most or 2 * flow[child] > total:
                        costs[child] = cost
                        waiting.append(child)
        return costs

    def _cheapest_way(
        self, turning: dict[int, float], flow: int, most: float, noise: Callable[[], float] | None
    ) -> _Way | None:
        """Dijkstra's search from the branch along free streets, to the node that can feed it for least."""
        ways, parent, flows = self.problem.ways, self.parent, self.flow
        price, best, found = self.problem.price(flow), dict(turning), None
        came: dict[int, tuple[int, float]] = {}
        feeding: dict[int, float] = {}
        heap = [(cost, node) for node, cost in turning.items()]
        heapify(heap)
        while heap and heap[0][0] < most:
            spent, node = heappop(heap)
            if spent > best[node]:
                continue
            for other, weight in ways[node]:
                cost = spent + weight * price * (noise() if noise else 1.0)
                if cost >= most or other in turning:
                    continue
                if parent[other] != FREE:
                    cost += self._feeding_cost(other, flow, feeding)
                    if cost < most:
                        most, found = cost, _Way(node, other, weight, came)
                elif not flows[other] and cost < best.get(other, math.inf):
                    best[other], came[other] = cost, (node, weight)
                    heappush(heap, (cost, other))
        return found

    def _feeding_cost(self, node: int, more: int, known: dict[int, float]) -> float:
        """What it costs to bring more gas to a node; infinite in a loose branch. `known` gains the answer."""
        parent, flow, weight, price = self.parent, self.flow, self.weight, self.problem.price
        route = []
        while node not in known and parent[node] >= 0:
            route.append(node)
            node = parent[node]
        if node in known:
            cost = known[node]
        elif feed := self.problem.feeds.get(node):
            cost = feed(flow[node] + more) - feed(flow[node])
        else:
            cost = math.inf
        for node in reversed(route):
            known[node] = cost = cost + weight[node] * (price(flow[node] + more) - price(flow[node]))
        return cost

    def _join(self, node: int, parent: int, weight: float, flow: int) -> None:
        self._remember(node)
        self._remember(parent)
        self.parent[node], self.weight[node], self.flow[node] = parent, weight, flow
        self.children[parent].append(node)

    def _turn(self, node: int, parent: int, weight: float, total: int) -> None:
        """Join a loose branch at any of its nodes, and reverse the flow from there up to its old top."""
        flow = total
        while True:
            old_parent, old_weight, old_flow = self.parent[node], self.weight[node], self.flow[node]
            self._join(node, parent, weight, flow)
            if old_parent == FREE:
                return
            self._remember(old_parent)
            self.children[old_parent].remove(node)
            node, parent, weight, flow = old_parent, node, old_weight, total - old_flow
