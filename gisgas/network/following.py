"""What goes along when pipes are redrawn, so that whatever was joined stays joined.

    A───v───┬───────B           A
            │            →        `v._
            │                         `┬.__
            C                          │   `B'
                                       C

Moving B swings the edge AB. The valve and the tee keep their shares of its length, the branch swings in
its turn, and what stands on the branch follows that. Everything is in plan, in the units of the pipes.
"""

from collections import deque
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import shapely

from ..model.arrays import Floats

Lines = Mapping[Hashable, Floats]
"""The vertices of each line, of shape (n, 2)."""
Box = tuple[float, float, float, float]

_MOST_VISITS = 50
"""Of one line. Pipes that end on each other in a circle settle by ever smaller steps."""


class Stretch(NamedTuple):
    """The same part of a line before and after an edit."""

    old: Floats
    new: Floats


class Following:
    """`lines_in` gives the lines that reach into a box, as they were before the edit.

    Points within `same` are one point. A loose end or a point counts as on the nearest pipe within `snap`.
    """

    def __init__(self, lines_in: Callable[[Box], Lines], same: float, snap: float) -> None:
        self._lines_in, self._same, self._snap = lines_in, same, max(snap, same)
        self._old: dict[Hashable, Floats] = {}
        self.lines: dict[Hashable, Floats] = {}
        """Each line that was edited or has followed, as it is now."""

    def redraw(self, old: Lines, new: Lines) -> None:
        """Take these edits, and move the vertices that were joined to them, in whichever line."""
        self._old.update(old)
        self.lines.update(new)
        leaders: dict[tuple[Hashable, int], Hashable] = {}
        waiting, visits = deque(new), dict.fromkeys(new, 0)
        while waiting:
            leader = waiting.popleft()
            visits[leader] = visits.get(leader, 0) + 1
            for key, vertex, place in list(self._joined_vertices(leader)):
                if key in new and not _is_untouched(old[key], new[key], vertex):
                    continue
                if leaders.setdefault((key, vertex), leader) != leader:
                    continue
                moved = self._move(key, vertex, place)
                if moved and key not in waiting and visits.get(key, 0) < _MOST_VISITS:
                    waiting.append(key)

    def boxes(self) -> Iterator[tuple[Stretch, Box]]:
        """Each stretch that has moved, and the box in which to look for points that stood on it."""
        for key in self.lines:
            for stretch in self._stretches(key):
                yield stretch, _box(stretch.old, self._snap)

    def carried(self, point: Floats, stretch: Stretch, own: Hashable = None) -> Floats | None:
        """Where a point goes with this stretch, if it does. `own` is the line whose end the point is."""
        place = shapely.Point(point)
        gap = place.distance(shapely.LineString(stretch.old))
        if gap > self._snap or (gap > self._same and self._has_nearer_line(point, gap, own)):
            return None
        to_vertices = np.hypot(*(stretch.old - point).T)
        vertex = int(to_vertices.argmin())
        is_at_vertex = to_vertices[vertex] <= gap + self._same
        if is_at_vertex and len(stretch.old) == len(stretch.new):
            target = stretch.new[vertex] + (point - stretch.old[vertex])
        elif abs(place.distance(shapely.LineString(stretch.new)) - gap) <= self._same:
            return None  # the pipe still runs past it
        else:
            target = _at_same_share(point, stretch, keep_offset=gap > self._same)
        return None if np.array_equal(target, point) else np.asarray(target)

    def _stretches(self, key: Hashable) -> list[Stretch]:
        return _changed_stretches(self._old[key], self.lines[key])

    def _joined_vertices(self, leader: Hashable) -> Iterator[tuple[Hashable, int, Floats]]:
        """(line, vertex, its new place) for the ends on what has moved, and the vertices shared with it."""
        for stretch in self._stretches(leader):
            for key, line in self._lines_in(_box(stretch.old, self._snap)).items():
                self._old.setdefault(key, line)
                for vertex in self._candidates(line, stretch):
                    if (place := self.carried(line[vertex], stretch, key)) is not None:
                        yield key, vertex, place

    def _candidates(self, line: Floats, stretch: Stretch) -> list[int]:
        """A bend that merely lies on another pipe's edge is no joint. A riser's top goes with its foot."""
        anchors = np.vstack([stretch.old, line[[0, -1]]])
        distances = np.linalg.norm(line[:, None] - anchors[None], axis=2)
        return [int(vertex) for vertex in np.flatnonzero(distances.min(axis=1) <= self._same)]

    def _has_nearer_line(self, point: Floats, gap: float, own: Hashable) -> bool:
        near = self._lines_in(_box(point[None], gap))
        others = [shapely.LineString(line) for key, line in near.items() if key != own]
        return bool(others) and bool(shapely.distance(others, shapely.Point(point)).min() < gap - self._same)

    def _move(self, key: Hashable, vertex: int, place: Floats) -> bool:
        line = self.lines.get(key, self._old[key])
        if np.abs(line[vertex] - place).max() <= self._same * 1e-3:
            return False
        self.lines[key] = line.copy()
        self.lines[key][vertex] = place
        return True


def _changed_stretches(old: Floats, new: Floats) -> list[Stretch]:
    """Each edge with a moved vertex, or else all that lies between the vertices that both lines keep.

    A line that is only reversed, cut short or drawn further has none.
    """
    if np.array_equal(old, new[::-1]):
        return []
    if len(old) == len(new):
        moved = (old != new).any(axis=1)
        return [Stretch(old[i : i + 2], new[i : i + 2]) for i in np.flatnonzero(moved[:-1] | moved[1:])]
    head = _shared_vertices(old, new)
    tail = min(_shared_vertices(old[::-1], new[::-1]), min(len(old), len(new)) - head)
    start, after = max(head - 1, 0), max(tail - 1, 0)
    stretch = Stretch(old[start : len(old) - after], new[start : len(new) - after])
    return [stretch] if min(len(stretch.old), len(stretch.new)) > 1 else []


def _shared_vertices(old: Floats, new: Floats) -> int:
    """How many vertices two lines have in common at their start."""
    count = min(len(old), len(new))
    differs = (old[:count] != new[:count]).any(axis=1)
    return int(differs.argmax()) if differs.any() else count


def _is_untouched(old: Floats, new: Floats, vertex: int) -> bool:
    """Whether the edit left this vertex where it was, and under its number."""
    return len(old) == len(new) and np.array_equal(old[vertex], new[vertex])


def _at_same_share(point: Floats, stretch: Stretch, *, keep_offset: bool) -> Floats:
    old, new = shapely.LineString(stretch.old), shapely.LineString(stretch.new)
    share = old.project(shapely.Point(point), normalized=True) if old.length else 0.0
    foot, target = shapely.get_coordinates(shapely.line_interpolate_point([old, new], share, normalized=True))
    return np.asarray(target + (point - foot) if keep_offset else target)


def _box(points: Floats, margin: float) -> Box:
    (west, south), (east, north) = points.min(axis=0) - margin, points.max(axis=0) + margin
    return float(west), float(south), float(east), float(north)
