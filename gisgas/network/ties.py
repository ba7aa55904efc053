"""What is attached to one pipe, by the rules of `snapping` and `attach`, in plan and in metres.

Those need the whole project, and a valid one. This looks only around the pipe, in a drawing at any stage.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from ..model.arrays import Floats
from ..model.terms import TIER_NAMES
from .drawing import ROUNDING_M
from .polylines import TOUCH_M
from .snapping import DETOUR

Box = tuple[float, float, float, float]


class Level(NamedTuple):
    """A tier and a stated pressure. What is not known is inherited, and so suits any other."""

    tier: str = ""
    kpa: float | None = None

    def joins(self, other: "Level") -> bool:
        return all(not ours or not theirs or ours == theirs for ours, theirs in zip(self, other, strict=True))


class Line(NamedTuple):
    xy: Floats
    """The vertices, of shape (n, 2)."""
    level: Level = Level()


class Spot(NamedTuple):
    """A valve, a station, a consumer or a gauge."""

    xy: Floats
    layer: str
    level: Level = Level()
    can_move: bool = True


class Tie(NamedTuple):
    """A spot, or a vertex of a line, that is attached to a pipe."""

    key: Hashable
    vertex: int | None
    xy: Floats
    radius_m: float
    """How far from the pipe it stays attached."""


@dataclass(frozen=True)
class Ties:
    """`lines_in` and `spots_in` give what reaches into a box."""

    lines_in: Callable[[Box], Mapping[Hashable, Line]]
    spots_in: Callable[[Box], Mapping[Hashable, Spot]]
    snap_m: float
    reach_m: float

    def radius_m(self, layer: str) -> float:
        """A consumer beyond the snap distance is a house that draws from afar, and is tied to no pipe."""
        return max(self.snap_m, TOUCH_M, 0 if layer in ("pipes", "consumers") else self.reach_m)

    def of_lines(self, key: Hashable, pipe: Line, part: Floats) -> Iterator[Tie]:
        """The ends on this part of a pipe, and the vertices shared with it, its own too.

        A bend that merely lies on an edge is no joint. A riser's top goes with its foot.
        """
        radius_m = self.radius_m("pipes")
        for other, line in self.lines_in(_box(part, radius_m)).items():
            if not line.level.joins(pipe.level):
                continue
            anchors = np.vstack([part, line.xy[[0, -1]]])
            is_anchor = np.linalg.norm(line.xy[:, None] - anchors[None], axis=2).min(axis=1) <= TOUCH_M
            gaps_m = shapely.distance(shapely.points(line.xy), shapely.LineString(part))
            for vertex in np.flatnonzero(is_anchor & (gaps_m <= radius_m)).tolist():
                gap = gaps_m[vertex]
                if gap <= TOUCH_M or self._snaps(other, line, vertex, key, pipe, gap):
                    yield Tie(other, vertex, line.xy[vertex], radius_m)

    def of_spots(self, key: Hashable, pipe: Line, part: Floats) -> Iterator[tuple[Tie, Spot]]:
        for name, spot in self.spots_in(_box(part, self.radius_m("valves"))).items():
            gap, radius_m = gap_m(spot.xy, part), self.radius_m(spot.layer)
            if gap <= min(radius_m, gap_m(spot.xy, pipe.xy) + TOUCH_M) and key in self.pipes_of(spot):
                yield Tie(name, None, spot.xy, radius_m), spot

    def pipes_of(self, spot: Spot) -> dict[Hashable, Line]:
        """The nearest pipes of its tier, the lowest of two tiers. A station has the nearest of each level."""
        near = self._near(spot.xy, self.radius_m(spot.layer), spot.level)
        if spot.layer == "stations":
            return self._pipes_of_station(spot, near)
        least_m = min((gap for _, gap in near.values()), default=0)
        nearest = {key: line for key, (line, gap) in near.items() if gap <= least_m + TOUCH_M}
        tiers = [line.level.tier for line in nearest.values() if line.level.tier]
        lowest = Level(min(tiers, key=TIER_NAMES.index, default=""))
        return {key: line for key, line in nearest.items() if line.level.joins(lowest)}

    def _pipes_of_station(self, spot: Spot, near: dict[Hashable, tuple[Line, float]]) -> dict[Hashable, Line]:
        """Among pipes of one level it stands in line, and they may stop at its walls."""
        is_in_line = all(one.level.joins(two.level) for one, _ in near.values() for two, _ in near.values())
        found = {}
        for key, (line, gap) in near.items():
            least_m = min(its for other, its in near.values() if other.level.joins(line.level))
            end = vertex_at(spot.xy, line.xy)
            if gap <= least_m + TOUCH_M or (
                is_in_line and end is not None and self._near(line.xy[end], self.snap_m).keys() == {key}
            ):
                found[key] = line
        return found

    def _snaps(self, own: Hashable, line: Line, vertex: int, key: Hashable, pipe: Line, gap: float) -> bool:
        """Whether the end of a line joins the pipe across this gap."""
        end = line.xy[vertex]
        if own == key:  # a ring that is not quite closed, and no short last edge
            ends_apart_m = np.hypot(*(line.xy[0] - line.xy[-1]))
            return bool(ends_apart_m <= gap + TOUCH_M < shapely.LineString(line.xy).length / DETOUR)
        if gap > gap_m(end, pipe.xy) + TOUCH_M:
            return False
        if gap <= ROUNDING_M:
            return True
        is_nearest = not self._near(end, gap - TOUCH_M, line.level).keys() - {own}
        return is_nearest and not self._is_service_pipe(own, line, end)

    def _is_service_pipe(self, own: Hashable, line: Line, end: Floats) -> bool:
        """An end that carries a consumer joins nothing, if its line has other pipes to take gas from."""
        if not any(
            spot.layer == "consumers"
            and np.hypot(*(spot.xy - end)) <= self.snap_m
            and own in self.pipes_of(spot)
            for spot in self.spots_in(_box(end[None], self.snap_m)).values()
        ):
            return False
        far = max(line.xy[[0, -1]], key=lambda xy: np.hypot(*(xy - end)))
        return bool(self._near(far, self.radius_m("pipes"), line.level).keys() - {own})

    def _near(
        self, xy: Floats, radius_m: float, level: Level | None = None
    ) -> dict[Hashable, tuple[Line, float]]:
        """The lines of a level within a radius, each with its gap."""
        lines = self.lines_in(_box(xy[None], radius_m))
        gaps = {key: gap_m(xy, line.xy) for key, line in lines.items() if line.level.joins(level or Level())}
        return {key: (lines[key], gap) for key, gap in gaps.items() if gap <= radius_m}


def gap_m(xy: Floats, line: Floats) -> float:
    """Infinite for a line that is gone."""
    return float(shapely.Point(xy).distance(shapely.LineString(line))) if len(line) else np.inf


def vertex_at(xy: Floats, line: Floats) -> int | None:
    """The vertex that a point stands on, or the end of the line if that is its nearest place."""
    to_vertices = np.hypot(*(line - xy).T)
    vertex = int(to_vertices.argmin())
    is_end = vertex in (0, len(line) - 1)
    return vertex if to_vertices[vertex] <= TOUCH_M + is_end * gap_m(xy, line) else None


def _box(points: Floats, margin: float) -> Box:
    (west, south), (east, north) = points.min(axis=0) - margin, points.max(axis=0) + margin
    return float(west), float(south), float(east), float(north)
