"""Ending each dead end where its last loads are within their slack.

────────────╴ . . . . . .     the pipe stops short of the last house,
   ⌂     ⌂      ⌂             whose service line is at most `layout.slack_m` longer for it
"""

import numpy as np
import shapely

from ...model.arrays import Bools, Floats, Ints
from ...model.terms import LOW
from ...network.graphs import marked
from ..routes import Route, Routes
from ..site import Site
from ..streets.graph import SAME_PLACE_M, Streets
from ..streets.taps import distance_to

_SHORTEST_END_M = 5 * SAME_PLACE_M
"""A dead end is not cut back to less than this from its last node."""


def trimmed(routes: Routes, site: Site) -> Routes:
    for tier in [route.tier for route in routes.each]:
        ends = _Ends(routes.streets, routes.of(tier), routes.stations, site)
        ends.peel()
        edge = np.array(list(ends.shortened), dtype=np.intp)
        along_m, tip = np.array(list(ends.shortened.values())).reshape(-1, 2).T
        tip_of = np.full(len(ends.laid), -1)
        tip_of[edge] = tip

        routes, _, old = routes.cut(edge, along_m)
        is_beyond = (routes.streets.start == tip_of[old]) | (routes.streets.end == tip_of[old])
        routes = routes.laying(tier, ends.laid[old] & ~is_beyond)
    return routes


class _Ends:
    """Takes edges off the dead ends for as long as every load keeps a pipe within its radius."""

    def __init__(self, streets: Streets, route: Route, stations: Ints, site: Site) -> None:
        self.streets, self.route, self.site, self.laid = streets, route, site, route.laid.copy()
        self.shortened: dict[int, tuple[float, int]] = {}
        """For each edge that is cut back: the place of the cut, and the node that loses its pipe."""
        self._stations = set(stations.tolist())
        self._is_fixed = marked(streets.node_count, np.append(route.feeds.node, stations))
        self._xy, self._radius_m = route.loads[["x", "y"]].to_numpy(), route.loads["radius_m"].to_numpy()
        self._edges_at: dict[int, set[int]] = {}
        for edge in np.flatnonzero(self.laid).tolist():
            for node in (streets.start[edge], streets.end[edge]):
                self._edges_at.setdefault(int(node), set()).add(edge)

        points, edges = shapely.points(self._xy), np.flatnonzero(self.laid & ~streets.is_link)
        nearest_m = distance_to(streets.lines[edges], points)
        if (nearest_m > self._radius_m + 2 * SAME_PLACE_M).any():
            raise RuntimeError("the routes leave a load without a pipe")
        self._radius_m = np.maximum(self._radius_m, nearest_m + 1e-6)  # a tap may have moved to a node
        load, edge = shapely.STRtree(streets.lines[edges]).query(points, "dwithin", self._radius_m)
        is_open = ~site.is_barred(shapely.shortest_line(points[load], streets.lines[edges[edge]]))
        self._choices = np.bincount(load[is_open], minlength=len(points))
        self._loads_of: dict[int, list[int]] = {}
        for each, near in zip(load[is_open].tolist(), edges[edge[is_open]].tolist(), strict=True):
            self._loads_of.setdefault(near, []).append(each)

    def peel(self) -> None:
        tips = [node for node, edges in self._edges_at.items() if len(edges) == 1]
        while tips:
            tip = tips.pop()
            if self._is_fixed[tip] or len(self._edges_at[tip]) != 1:
                continue
            (edge,) = self._edges_at[tip]
            loads = np.array(self._loads_of.get(edge, []), dtype=np.intp)
            base = int(self.streets.start[edge] + self.streets.end[edge] - tip)
            if (self._choices[loads] == 1).any() or self._is_last_of_a_station(edge, base):
                self._shorten(edge, tip, loads)
                continue
            self._choices[loads] -= 1
            self.laid[edge] = False
            self._edges_at[tip].remove(edge)
            self._edges_at[base].remove(edge)
            tips.append(base)

    def _is_last_of_a_station(self, edge: int, base: int) -> bool:
        """Whether a station that gets a supply would be left with no street to feed."""
        others = self._edges_at[base] - {edge}
        ends = {
            int(node) for other in others for node in (self.streets.start[other], self.streets.end[other])
        }
        return self.route.tier == LOW and len(others) <= 1 and not self._stations.isdisjoint({base, *ends})

    def _shorten(self, edge: int, tip: int, loads: Ints) -> None:
        """Cut an edge back to the first place at which all loads that depend on it are near enough."""
        length_m = self.streets.length_m[edge]
        along_m = SAME_PLACE_M * np.arange(1, int(length_m / SAME_PLACE_M - 1e-6))
        from_base_m = along_m if tip == self.streets.end[edge] else length_m - along_m
        order = np.argsort(from_base_m)
        along_m, from_base_m = along_m[order], from_base_m[order]
        is_passed = np.logical_or.accumulate(self._serves(edge, along_m, loads), axis=0)
        is_enough = is_passed[:, self._choices[loads] == 1].all(axis=1) & (from_base_m >= _SHORTEST_END_M)
        if is_enough.any():
            place = int(is_enough.argmax())
            self.shortened[edge] = along_m[place], tip
            self._choices[loads[~is_passed[place]]] -= 1

    def _serves(self, edge: int, along_m: Floats, loads: Ints) -> Bools:
        """Places along an edge by loads: whether the place may serve the load."""
        places = shapely.get_coordinates(shapely.line_interpolate_point(self.streets.lines[edge], along_m))
        ends = np.stack(np.broadcast_arrays(places[:, None], self._xy[loads]), axis=2)
        serves = np.linalg.norm(ends[:, :, 0] - ends[:, :, 1], axis=2) <= self._radius_m[loads]
        if len(self.site.barriers) and serves.any():
            serves[serves] = ~self.site.is_barred(shapely.linestrings(ends[serves]))
        return np.asarray(serves)
