"""The existing pipes of one tier beside the streets: which streets they run along, and where to tap them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from ...model.arrays import Bools, Floats, Ints, Objects
from ...network.graphs import least_by, marked, sum_by
from ...network.polylines import METRES, TOUCH_M, Polylines
from ..site import Site
from ..streets.graph import Streets
from ..streets.taps import find_taps
from .alongside import BESIDE_M, ON_AXIS_M, Stretches, lying_on, merged, running_beside

_TAP_M = BESIDE_M + 5.0
"""The longest link to the side of a main."""
_CLEAR_M = 3.0


@dataclass(frozen=True, eq=False)
class Mains:
    """Masks go by segment of the existing network."""

    site: Site
    lines: Polylines
    in_tier: Bools
    has_gas: Bools
    is_main: Bools
    """It may be tapped."""
    is_dead_main: Bools
    """It is closed or has no gas. It keeps its street, or a run would move its loads to the new pipe."""
    takes_load: Bools
    dead_ends: Floats
    """The places where a main ends with nothing on it."""
    keep_off: Floats
    """The places that a new pipe must not touch, such as a closed valve."""
    valves: Floats
    """The places of the valves that pipes run through. A tap is made beside one, or it would shut the tap."""

    def tapped(self, streets: Streets, fixed: Ints) -> tuple[Streets, Ints]:
        """The streets with nodes that lie exactly on the mains, and those nodes. `fixed` ones do not move.

        ━━━━━━━━━●━━━━━━━━━●━━━━━━━●        ━ a main     ● a tap
        ┄┄┄┄┄┄┄┄┄┼┄┄┄┄┄┄┄┄┄┤┄┄┄┄┄┄┄┴─────   ┄ a street that is taken
                 │         │                ─ a free one, or a link
        """
        taken = self._taken_stretches(streets)
        streets = streets.cut(np.tile(taken.edge, 2), np.append(taken.from_m, taken.to_m))[0]
        streets = streets.cut(*self._round_obstacles(streets))[0]
        streets = streets.cut(*self._crossings(streets))[0]
        streets, ahead, dead_ends = self._cut_before_dead_ends(streets)

        is_free = ~self._has_pipe(streets) & ~streets.is_link
        nodes, places = self._nearest_places(streets, is_free)
        is_farther = ~np.isin(ahead, nodes)
        nodes, places = np.append(nodes, ahead[is_farther]), np.vstack([places, dead_ends[is_farther]])
        is_allowed = ~_is_near(shapely.points(places), self.keep_off, ON_AXIS_M)
        is_allowed &= ~self.site.is_barred(shapely.linestrings(np.stack([streets.xy[nodes], places], axis=1)))
        return _joined(streets, is_free, nodes[is_allowed], places[is_allowed], fixed)

    def taken(self, streets: Streets) -> Bools:
        """By edge, whether a pipe runs along it, or would be joined to a new one there by mistake."""
        snap_m = max(self.site.settings["topology.snap_m"], TOUCH_M)
        hits = self.lines.near(streets.xy, snap_m)
        hits = hits.only(self.in_tier[hits.line])
        on_live = marked(streets.node_count, hits.point[self.has_gas[hits.line]])
        on_dead = marked(streets.node_count, hits.point) & ~on_live
        touches = on_dead[streets.start] | on_dead[streets.end]
        return self._has_pipe(streets) | touches | _is_near(streets.lines, self.keep_off, snap_m)

    def beside_dead_mains(self, streets: Streets) -> Bools:
        """By edge, whether a main with no gas runs along any of it."""
        return marked(len(streets.start), running_beside(streets, self.lines, self.is_dead_main).edge)

    @cached_property
    def _main_edges(self) -> Objects:
        lines = self.lines
        return lines.edge_shapes[self.is_main[lines.vertex_line[lines.edges]] & ~lines.is_riser]

    def _taken_stretches(self, streets: Streets) -> Stretches:
        """A main takes the street beside it, unless a barrier parts them. Any pipe takes one it lies on."""
        beside = running_beside(streets, self.lines, (self.is_main | self.is_dead_main) & self.takes_load)
        if len(self.site.barriers) and len(beside.edge):
            middles = shapely.line_interpolate_point(
                streets.lines[beside.edge], (beside.from_m + beside.to_m) / 2
            )
            across = shapely.shortest_line(middles, self.lines.shapes(METRES, beside.segment))
            beside = beside.only(~self.site.is_barred(across))
        both = zip(beside, lying_on(streets, self.lines, self.in_tier), strict=True)
        return merged(Stretches._make(np.concatenate(pair) for pair in both), streets)

    def _has_pipe(self, streets: Streets) -> Bools:
        taken = self._taken_stretches(streets)
        return np.asarray(
            sum_by(taken.edge, taken.to_m - taken.from_m, len(streets.start)) > streets.length_m / 2
        )

    def _round_obstacles(self, streets: Streets) -> tuple[Ints, Floats]:
        """Cuts on both sides of each place to keep off, so that the rest of its street stays free."""
        points = shapely.points(self.keep_off)
        point, edge = streets.tree.query(points, "dwithin", ON_AXIS_M)
        along_m = shapely.line_locate_point(streets.lines[edge], points[point])
        return np.tile(edge, 2), np.append(along_m - _CLEAR_M, along_m + _CLEAR_M)

    def _crossings(self, streets: Streets) -> tuple[Ints, Floats]:
        """The free edges that cross a main, each with the distance to that place."""
        main, edge = streets.tree.query(self._main_edges, "crosses")
        is_free = (~self._has_pipe(streets) & ~streets.is_link)[edge]
        main, edge = main[is_free], edge[is_free]
        common = shapely.intersection(self._main_edges[main], streets.lines[edge])
        xy, row = shapely.get_coordinates(common, return_index=True)
        return edge[row], shapely.line_locate_point(streets.lines[edge[row]], shapely.points(xy))

    def _cut_before_dead_ends(self, streets: Streets) -> tuple[Streets, Ints, Floats]:
        """The streets cut opposite each dead end whose nearest street is free; those nodes; those ends."""
        taps = find_taps(streets, self.dead_ends, self.site)
        nearest = least_by(taps.point, taps.distance_m)
        nearest = nearest[~self._has_pipe(streets)[taps.edge[nearest]]]
        streets, nodes, _ = streets.cut(taps.edge[nearest], taps.along_m[nearest])
        first = least_by(nodes, taps.distance_m[nearest])
        return streets, nodes[first], self.dead_ends[taps.point[nearest[first]]]

    def _nearest_places(self, streets: Streets, is_free: Bools) -> tuple[Ints, Floats]:
        """The nodes of free edges that have a main beside them, and the nearest place on it."""
        lines, nodes = self.lines, np.unique(streets.ends_of(is_free))
        nodes = np.union1d(nodes, self._where_links_touch(streets))
        hits = lines.near(streets.xy[nodes], _TAP_M)
        hits = hits.only(self.is_main[hits.line])
        hits = hits.only(least_by(hits.point, hits.distance))
        # A tap just short of the end of a segment would leave a crumb of it, or lie along it.
        first, last = (lines.position_along(hits.line, share) for share in (0.0, 1.0))
        tip = np.where(hits.position - first <= last - hits.position, first, last)
        is_at_tip = np.abs(tip - hits.position) <= ON_AXIS_M / 2
        position = np.where(is_at_tip, tip, hits.position)

        # A node on the main is moved along it, which it may be only a little.
        off_m = np.minimum(np.where(hits.distance > ON_AXIS_M, _CLEAR_M, 0.8 * ON_AXIS_M), (last - first) / 2)
        is_on_valve = _is_near(shapely.points(lines.vertex_at(position)[:, METRES]), self.valves, TOUCH_M)
        position = np.where(is_on_valve, tip + np.where(tip == first, off_m, -off_m), position)
        return nodes[hits.point], lines.vertex_at(position)[:, METRES]

    def _where_links_touch(self, streets: Streets) -> Ints:
        """The nodes at which a free link, such as a bridge, leaves a main. A pipe on it would join there."""
        nodes = np.unique(streets.ends_of(streets.is_link & ~self._has_pipe(streets)))
        nodes = nodes[np.bincount(streets.ends)[nodes] > 1]
        hits = self.lines.near(streets.xy[nodes], ON_AXIS_M)
        return nodes[hits.point[self.is_main[hits.line]]]


def _joined(
    streets: Streets, is_free: Bools, nodes: Ints, places: Floats, fixed: Ints
) -> tuple[Streets, Ints]:
    """Each node is moved to its place on a main if that is near, and otherwise linked to it."""
    gap_m = np.hypot(*(places - streets.xy[nodes]).T)
    place = np.unique(np.round(places / TOUCH_M), axis=0, return_inverse=True)[1].ravel()
    is_nearest = marked(len(nodes), least_by(place, gap_m))
    may_move = ~np.isin(nodes, fixed) | (gap_m < TOUCH_M / 10)
    is_on = (gap_m <= ON_AXIS_M) & is_nearest & may_move

    # A link is needless where a short free edge leads to a tap already, and it might lie on that edge.
    on_main = marked(streets.node_count, nodes[is_on])
    is_short = is_free & (streets.length_m <= _TAP_M)
    start, end = streets.start[is_short], streets.end[is_short]
    is_beside_tap = marked(streets.node_count, np.append(start[on_main[end]], end[on_main[start]]))
    is_linked = ~is_on & ~is_beside_tap[nodes] & (gap_m > TOUCH_M)
    streets, ends = _moved(streets, nodes[is_on], places[is_on]).linked(nodes[is_linked], places[is_linked])
    return streets, np.append(nodes[is_on], ends)


def _moved(streets: Streets, nodes: Ints, places: Floats) -> Streets:
    xy = streets.xy.copy()
    xy[nodes] = places
    vertices = shapely.get_coordinates(streets.lines)
    counts = shapely.get_num_coordinates(streets.lines)
    last = np.cumsum(counts) - 1
    vertices[last - counts + 1], vertices[last] = xy[streets.start], xy[streets.end]
    return replace(streets, xy=xy, lines=shapely.set_coordinates(streets.lines.copy(), vertices))


def _is_near(shapes: Objects, xy: Floats, distance_m: float) -> Bools:
    return marked(len(shapes), shapely.STRtree(shapely.points(xy)).query(shapes, "dwithin", distance_m)[0])
