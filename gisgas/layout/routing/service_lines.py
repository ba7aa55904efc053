"""Service lines for the loads that a run would otherwise draw across a barrier.

─────────────      a run takes the nearest pipe, and knows no barrier
~~~~~~~~~~~~~
     ⌂
     │             so the pipe that is meant comes up to the load
─────┴───────
"""

from dataclasses import replace

import numpy as np
import shapely

from ...model.arrays import Floats, Ints
from ...network.graphs import least_by
from ..routes import Route, Routes
from ..site import Site
from ..streets.graph import Streets
from ..streets.taps import find_taps

_ROUNDS = 5
"""A new service line may itself be the nearest pipe to a load on the other side."""


def with_service_lines(routes: Routes, site: Site) -> Routes:
    for tier in [route.tier for route in routes.each] * _ROUNDS * bool(len(site.barriers)):
        xy = _hidden_loads(routes.streets, routes.of(tier), site)
        if len(xy):
            edges = np.flatnonzero(routes.of(tier).laid)
            taps = find_taps(routes.streets.only(edges), xy, site)
            nearest = least_by(taps.point, taps.distance_m)
            routes, nodes, _ = routes.cut(edges[taps.edge[nearest]], taps.along_m[nearest])
            routes = _with_lines(routes, tier, nodes, xy[taps.point[nearest]])
    return routes


def _hidden_loads(streets: Streets, route: Route, site: Site) -> Floats:
    """The places of the consumers and addresses whose nearest pipe lies behind a barrier."""
    xy = np.unique(route.loads.loc[route.loads["layer"] != "quarters", ["x", "y"]].to_numpy(), axis=0)
    if not len(xy):
        return xy
    lines, points = streets.lines[route.laid], shapely.points(xy)
    return xy[site.is_barred(shapely.shortest_line(points, lines[shapely.STRtree(lines).nearest(points)]))]


def _with_lines(routes: Routes, tier: int, nodes: Ints, xy: Floats) -> Routes:
    """Each runs from a node to a place, and serves loads as a street does."""
    count = len(nodes)
    streets = routes.streets.linked(nodes, xy)[0]
    streets = replace(streets, is_link=np.append(routes.streets.is_link, np.zeros(count, dtype=bool)))

    def longer(route: Route | None) -> Route | None:
        return route and route.with_edges(streets, route.tier == tier, float(route.price.min()))

    return Routes(streets, longer(routes.low), longer(routes.supply), routes.stations)
