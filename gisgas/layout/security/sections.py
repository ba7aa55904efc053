"""The sections between valves, and the homes that lose their gas when one is isolated."""

import heapq

import numpy as np
from scipy.sparse import csgraph

from ...model.arrays import Floats, Ints
from ...network.graphs import adjacency, sum_by
from .dominators import sum_dominated
from .valve_sites import Parts


def _links(parts: Parts) -> Ints:
    """The pairs of parts, from and to, between which gas may flow. It comes from one more part, the last."""
    valves = np.vstack([parts.sides, parts.own_valves])
    stations = np.column_stack([np.where(parts.inlets < 0, len(parts.homes), parts.inlets), parts.outlets])
    return np.vstack([valves, valves[:, ::-1], stations])


def homes_cut_off(parts: Parts, section: Ints) -> Floats:
    """By part, the homes of its section and all those that get gas through it alone.

    `section` names each part's section by one of its parts.
    """
    root = len(section)
    tails, heads = np.append(section, root)[_links(parts)].T
    return sum_dominated(sum_by(section, parts.homes, root + 1), tails, heads, root)[section]


class Sections:
    """Begins with a valve at every site, and takes valves out. A section goes by one of its parts."""

    def __init__(self, parts: Parts) -> None:
        count = len(parts.homes) + 1
        links = _links(parts)
        steps = csgraph.dijkstra(adjacency(count, *links.T), indices=count - 1, unweighted=True)
        self.site_depth: Floats = steps[parts.sides].max(axis=1, initial=0)
        """By site, how many parts gas must pass to get behind it."""
        self.length_m: list[float] = parts.length_m.tolist()
        self._depth: list[float] = steps.tolist()
        self._homes: list[float] = [*parts.homes.tolist(), 0.0]
        self._merged_into = list(range(count))
        self._feeds: list[set[int]] = [set() for _ in range(count)]
        self._fed_by: list[set[int]] = [set() for _ in range(count)]
        for tail, head in links[np.isfinite(steps[links[:, 0]])].tolist():
            self._feeds[tail].add(head)
            self._fed_by[head].add(tail)

    def of(self, part: int) -> int:
        merged_into = self._merged_into
        while merged_into[part] != part:
            merged_into[part] = merged_into[merged_into[part]]
            part = merged_into[part]
        return part

    @property
    def by_part(self) -> Ints:
        return np.array([self.of(part) for part in range(len(self.length_m))], dtype=np.intp)

    def merge(self, first: int, second: int) -> None:
        """Take out the valves between two sections."""
        gone, kept = sorted((first, second), key=lambda section: len(self._feeds[section]))
        self._merged_into[gone] = kept
        self._homes[kept] += self._homes[gone]
        self.length_m[kept] += self.length_m[gone]
        self._depth[kept] = min(self._depth[kept], self._depth[gone])
        for onward, back in ((self._feeds, self._fed_by), (self._fed_by, self._feeds)):
            for other in onward[gone] - {gone}:
                back[other].discard(gone)
                if other != kept:
                    back[other].add(kept)
                    onward[kept].add(other)
            onward[gone] = set()

    def keep_within(self, first: int, second: int, limit: float) -> bool:
        """Whether isolating both sections at once cuts off no more homes than the limit."""
        dry, homes = {first, second}, self._homes[first] + self._homes[second]
        depth = min(self._depth[first], self._depth[second])
        doubtful = [*self._feeds[first], *self._feeds[second]]
        while doubtful and homes <= limit + 1e-6:
            if (section := doubtful.pop()) in dry:
                continue
            for lost in self._cut_off_with(section, dry, depth):
                dry.add(lost)
                homes += self._homes[lost]
                doubtful.extend(self._feeds[lost])
        return homes <= limit + 1e-6

    def _cut_off_with(self, section: int, dry: set[int], depth: float) -> set[int]:
        """The section and all that could feed it past the dry ones; nothing if any of those has gas.

        One has gas if it is no deeper than the isolated ones, since its shortest way cannot pass them.
        """
        seen, waiting = {section}, [(self._depth[section], section)]
        while waiting:
            own_depth, nearest = heapq.heappop(waiting)
            if own_depth <= depth:
                return set()
            for feeder in self._fed_by[nearest] - dry - seen:
                seen.add(feeder)
                heapq.heappush(waiting, (self._depth[feeder], feeder))
        return seen
