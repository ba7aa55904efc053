"""The places on the streets from which points may be served."""

from typing import NamedTuple

import numpy as np
import shapely

from ...model.arrays import Floats, Ints, Objects
from ...network.graphs import min_by
from ..site import Site
from .graph import Streets


class Taps(NamedTuple):
    """Pairs of a point and the place on an edge that is nearest to it."""

    point: Ints
    edge: Ints
    along_m: Floats
    distance_m: Floats

    def nearest_m(self, count: int) -> Floats:
        """By point, the distance to its nearest tap; infinite where it has none."""
        return min_by(self.point, self.distance_m, count, np.inf)


def find_taps(streets: Streets, xy: Floats, site: Site, slack_m: float = 0.0) -> Taps:
    """For each point, the nearest street within `layout.reach_m` that no barrier hides, and those that are
    up to `slack_m` farther.
    """
    points, reach_m = shapely.points(xy), site.settings["layout.reach_m"]
    point, edge = streets.tree.query(points, "dwithin", reach_m)
    point, edge = point[~streets.is_link[edge]], edge[~streets.is_link[edge]]
    along_m = shapely.line_locate_point(streets.lines[edge], points[point])
    feet = shapely.get_coordinates(shapely.line_interpolate_point(streets.lines[edge], along_m))
    taps = Taps(point, edge, along_m, np.hypot(*(feet - xy[point]).T))
    if len(site.barriers) and len(point):
        is_open = ~site.is_barred(shapely.linestrings(np.stack([xy[point], feet], axis=1)))
        taps = Taps._make(column[is_open] for column in taps)
    is_near = taps.distance_m <= taps.nearest_m(len(xy))[taps.point] + slack_m
    return Taps._make(column[is_near] for column in taps)


def distance_to(lines: Objects, points: Objects, reach_m: float | None = None) -> Floats:
    """From each point to the nearest of these lines; infinite where there is none, or none within reach."""
    (point, _), distance_m = shapely.STRtree(lines).query_nearest(
        points, reach_m, return_distance=True, all_matches=False
    )
    return min_by(point, distance_m, len(points), np.inf)
