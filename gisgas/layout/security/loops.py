"""The streets that would close a loop, each with its cost and the security that it buys."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ...network.graphs import least_by, marked, max_by, pick, sum_by
from .exposure import Exposure

TEE_M = 10.0
"""A tee or a station is taken to fail as often as this length of pipe."""
LEAST_FREED_M = 50.0
"""A loop that frees less pipe than this stays within one crossing, and only moves the weak place."""
_FREED_SHARE = 0.5
"""With no limit on homes to reach, a loop must free this share of its own length."""
RING_FACTOR = 1.1
"""A ring of one size is this much wider than the mean of its pipes, as in `sizing.rings = uniform`."""


class _Climb(NamedTuple):
    """Pairs of a loop and a node that it gives a second way, in the order of the loops."""

    loop: Ints
    node: Ints
    origin: Ints
    """The end of the loop that hangs on the node."""
    frees_head: Bools
    """Whether the second way avoids the node's head too."""


class Loops:
    """The cheapest ways along free streets from one laid pipe to another, or to a feed. Arrays go by loop.

    Every free node belongs to the pipe that is cheapest to reach from it, and each edge between two such
    regions gives one loop. So wherever the streets offer a second way, some loop here offers it. One that is
    of no real use has no gain.
    """

    def __init__(self, exposure: Exposure, limit: float) -> None:
        self._exposure, self._grid = exposure, exposure.grid
        grid = exposure.grid
        free = np.flatnonzero(~exposure.laid & np.isfinite(grid.weight_m))
        price = grid.weight_m * grid.price
        self._before, origin = self._regions(free, price)
        self._middle = self._between_regions(free, origin)
        ends = grid.start[self._middle], grid.end[self._middle]

        climb = _climb(exposure, origin[ends[0]], origin[ends[1]])
        gains = self._gains(climb, limit)
        gains *= self._is_useful(climb, gains > 0, limit)[climb.loop]
        self.gain = sum_by(climb.loop, gains, len(self._middle))
        """In homes above the limit × metres of pipe that are no longer their only way."""
        self.secured_by_any = exposure.block[climb.node[gains > 0]]
        self._first = np.searchsorted(climb.loop[gains > 0], np.arange(len(self._middle) + 1))

        ring_price, widening = self._ring_price(climb)
        self.cost = self._total(grid.dug_m) * ring_price + widening
        """An estimate of the new pipe, and of the wider sizes on the rest of its ring."""
        self.worth = self.gain / np.maximum(self._total(grid.weight_m) * ring_price + widening, 1e-9)

    def secured(self, loop: int) -> Ints:
        """The blocks that a loop gains by. Two loops that share none do not change each other's gain."""
        return self.secured_by_any[self._first[loop] : self._first[loop + 1]]

    def edges(self, loop: int) -> list[int]:
        grid, edges = self._grid, [int(self._middle[loop])]
        for node in (grid.start[edges[0]], grid.end[edges[0]]):
            while (edge := self._before[node]) >= 0:
                edges.append(int(edge))
                node = grid.start[edge] + grid.end[edge] - node
        return edges

    def _regions(self, free: Ints, price: Floats) -> tuple[Ints, Ints]:
        """By node, the edge that leads towards the nearest pipe or feed, and the node where it gets there."""
        grid = self._grid
        _, before, origin = grid.nearest_of(np.flatnonzero(self._exposure.is_fed), free, price)
        edge = np.tile(free, 2)
        near, far = np.append(grid.start[free], grid.end[free]), np.append(grid.end[free], grid.start[free])
        rows = np.flatnonzero(before[far] == near)
        rows = rows[least_by(far[rows], price[edge[rows]])]
        towards = np.full(len(before), -1)
        towards[far[rows]] = edge[rows]
        return towards, origin

    def _between_regions(self, free: Ints, origin: Ints) -> Ints:
        """The edges between two regions that may be joined: of one pressure, and with gas to give."""
        grid, zone = self._grid, self._exposure.zone
        kpa = max_by(zone[grid.feeds], grid.feed_kpa, len(zone))[zone]
        has_pipe = marked(
            len(zone), np.append(grid.start[self._exposure.laid], grid.end[self._exposure.laid])
        )
        kpa[~has_pipe & ~marked(len(zone), grid.feeds[grid.has_spare])] = np.nan
        first, second = origin[grid.start[free]], origin[grid.end[free]]
        return free[(first != second) & (pick(kpa, first, np.nan) == pick(kpa, second, np.nan))]

    def _total(self, by_edge: Floats) -> Floats:
        """The sum over the edges of each loop, by doubling the steps towards the pipes."""
        grid, nodes = self._grid, np.arange(len(self._before))
        total = pick(by_edge, self._before, 0.0)
        onward = np.where(self._before >= 0, (grid.start + grid.end)[self._before] - nodes, nodes)
        while not np.array_equal(onward[onward], onward):
            total, onward = total + total[onward], onward[onward]
        return total[grid.start[self._middle]] + by_edge[self._middle] + total[grid.end[self._middle]]

    def _in_own_tier(self, climb: _Climb) -> Bools:
        count = self._grid.routes.streets.node_count
        return climb.node // count == climb.origin // count

    def _gains(self, climb: _Climb, limit: float) -> Floats:
        """By pair. A link between two zones frees a supply pipe only where it feeds one station."""
        exposure, node = self._exposure, climb.node
        by_link = exposure.zone_homes[climb.origin] * (exposure.stations_behind[node] == 1)
        freed = np.where(self._in_own_tier(climb), exposure.block_homes[node], by_link)

        def relief(homes: Floats) -> Floats:
            return np.clip(homes - limit, 0, freed)

        head = exposure.head[node]
        frees_tee = climb.frees_head & (
            self._in_own_tier(climb._replace(node=head)) | (exposure.stations_behind[head] == 1)
        )
        pipe_m = pick(self._grid.length_m, exposure.bridge[node], 0.0)
        return pipe_m * relief(exposure.pipe_homes[node]) + TEE_M * frees_tee * relief(
            exposure.tee_homes[head]
        )

    def _is_useful(self, climb: _Climb, gains: Bools, limit: float) -> Bools:
        """By loop, whether it frees enough pipe, or else leaves no place about it nearly as weak as before.

        ━━━━●━━━●━━━━━━━━ homes      ━ a dead end
             ╲ ╱                     the loop frees a few metres, and both of its tees cut off as many
        """
        exposure, count = self._exposure, len(self._middle)
        loop, node, head = climb.loop, climb.node, exposure.head[climb.node]
        freed_m = sum_by(loop, pick(self._grid.length_m, exposure.bridge[node], 0.0) * gains, count)

        freed_tee = exposure.tee_homes[head] * climb.frees_head
        before = max_by(loop, np.maximum(exposure.pipe_homes[node], freed_tee) * gains, count, 0.0)
        at_meeting = exposure.tee_homes[head] * (~climb.frees_head & (exposure.bridge[node] >= 0))
        after = max_by(loop, np.maximum(exposure.tee_homes[climb.origin], at_meeting) * gains, count, 0.0)
        is_useful = (freed_m >= LEAST_FREED_M) | (after <= np.maximum(limit, before / 2))
        if limit:
            return is_useful
        freed_m += TEE_M * sum_by(loop, (freed_tee > 0) * 1.0, count)
        return is_useful & (freed_m >= _FREED_SHARE * self._total(self._grid.length_m))

    def _ring_price(self, climb: _Climb) -> tuple[Floats, Floats]:
        """The price of a metre of each ring, and what it costs to widen its narrower pipes to that."""
        grid, count = self._grid, len(self._middle)
        edge = self._exposure.bridge[climb.node]
        is_pipe = (edge >= 0) & self._in_own_tier(climb)
        loop, dug_m, price = climb.loop[is_pipe], grid.dug_m[edge[is_pipe]], grid.price[edge[is_pipe]]
        mean = sum_by(loop, dug_m * price, count) / np.maximum(sum_by(loop, dug_m, count), 1e-9)
        ring_price = np.maximum(RING_FACTOR * mean, grid.price[self._middle])
        return ring_price, sum_by(loop, dug_m * np.maximum(ring_price[loop] - price, 0), count)


def _climb(exposure: Exposure, first: Ints, second: Ints) -> _Climb:
    """Go from both ends of every loop, head by head, to the node where they meet."""
    loop, found = np.arange(len(first)), [(first[:0], first[:0], first[:0])]
    at, origin, meeting = np.array([first, second]), np.array([first, second]), first.copy()
    while len(loop):
        side = (exposure.depth[at[1, loop]] > exposure.depth[at[0, loop]]).astype(np.intp)
        node = at[side, loop]
        found.append((loop, node, origin[side, loop]))
        at[side, loop] = meeting[loop] = exposure.head[node]
        loop = loop[at[0, loop] != at[1, loop]]
    loop, node, start = (np.concatenate(column) for column in zip(*found, strict=True))
    order = np.argsort(loop, kind="stable")
    return _Climb(loop[order], node[order], start[order], (exposure.head[node] != meeting[loop])[order])
