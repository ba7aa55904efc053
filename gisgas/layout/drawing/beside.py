"""Drawing a new pipe beside a pipe of another tier in its street, not on it.

════════╤═══════╗        supply
────┬───┼───────╫──      low pressure, on the street's axis
    │   │      (S)
"""

from itertools import pairwise

import numpy as np
import shapely
from shapely.ops import substring

from ...model.arrays import Bools, Floats, Objects
from ...network.graphs import marked
from ..routes import Route, Routes
from ..routing.tiers import Brief
from ..streets.graph import Streets
from .strokes import Stroke

_APART_M, _ON_M = 1.5, 0.3
_TAPER_M = 3.0
"""Within this of a tee, a pipe heads straight for the place to which that tee has moved."""


def lines_beside(
    strokes: list[Stroke], route: Route, routes: Routes, others: Objects, brief: Brief
) -> Objects:
    """A line for each stroke. One that would lie on any of the `others` moves to the side that breaks no
    further clearance, if there is one.
    """
    streets, tree = routes.streets, shapely.STRtree(others)
    kpa = float(route.feeds.working_kpa.max())
    is_stop = np.bincount(streets.ends_of(route.laid), minlength=streets.node_count) != 2
    is_stop[[stroke.nodes[end] for stroke in strokes for end in (0, -1)]] = True
    placed = {int(node): streets.xy[node] for node in np.append(route.feeds.node, routes.stations)}

    def faults(option: tuple[shapely.LineString, object]) -> tuple[int, int]:
        lines = np.array([option[0]])
        breaches = len(brief.obstacles.breaches(lines, kpa).line) + int(brief.site.is_barred(lines)[0])
        return breaches, _metres_on(option[0], tree)

    lines = np.empty(len(strokes), dtype=object)
    for row, stroke in sorted(enumerate(strokes), key=lambda each: streets.is_link[each[1].edges[0]]):
        best = _shifted(stroke, streets, is_stop, placed, 0.0)
        if _metres_on(best[0], tree):
            sides = (_shifted(stroke, streets, is_stop, placed, side) for side in (_APART_M, -_APART_M))
            best = min((*sides, best), key=faults)
        lines[row], stops = best
        placed.update(stops)
    return lines


def _metres_on(line: shapely.LineString, others: shapely.STRtree) -> int:
    """How far a line runs along the others. A crossing does not count."""
    points = shapely.line_interpolate_point(line, np.arange(0.5, line.length))
    is_on = marked(len(points), others.query(points, "dwithin", _ON_M)[0])
    return int((is_on[1:] & is_on[:-1]).sum())


def _shifted(
    stroke: Stroke, streets: Streets, is_stop: Bools, placed: dict[int, Floats], left_m: float
) -> tuple[shapely.LineString, dict[int, Floats]]:
    """The stroke moved to its left, and where that puts its tees and ends. Those that are placed stay."""
    stops = [place for place, node in enumerate(stroke.nodes) if is_stop[node]]
    axis = shapely.LineString(stroke.vertices(streets))
    along_m = np.append(0, np.cumsum(streets.length_m[stroke.edges]))
    moved = {}
    for place in stops:
        node = stroke.nodes[place]
        moved[node] = placed.get(node, streets.xy[node] + left_m * _to_the_left(axis, along_m[place]))
    vertices = [moved[stroke.nodes[0]][None]]
    for first, last in pairwise(stops):
        span = shapely.LineString(stroke.vertices(streets, first, last))
        stays = not left_m and all(
            (moved[stroke.nodes[i]] == streets.xy[stroke.nodes[i]]).all() for i in (first, last)
        )
        middle = shapely.get_coordinates(span)[1:-1] if stays else _middle(span, left_m)
        vertices += [middle, moved[stroke.nodes[last]][None]]
    return shapely.LineString(np.vstack(vertices)), moved


def _to_the_left(axis: shapely.LineString, along_m: float) -> Floats:
    """A step of one metre."""
    places = np.clip([along_m - _APART_M, along_m + _APART_M], 0, axis.length)
    before, after = shapely.get_coordinates(shapely.line_interpolate_point(axis, places))
    dx, dy = (after - before) / max(np.hypot(*(after - before)), 1e-9)
    return np.array([-dy, dx])


def _middle(span: shapely.LineString, left_m: float) -> Floats:
    """The vertices of a span between its tapers, moved to its left."""
    if span.length <= 2 * _TAPER_M + _APART_M:
        return np.zeros((0, 2))
    middle = shapely.simplify(substring(span, _TAPER_M, span.length - _TAPER_M), 1e-3)
    shifted = shapely.offset_curve(middle, left_m, join_style="mitre", mitre_limit=2.0) if left_m else middle
    is_whole = shifted.geom_type == "LineString" and not shifted.is_empty
    vertices = shapely.get_coordinates(shifted if is_whole else middle)
    # An older GEOS turns a line round when it moves it to the right.
    to_start_m = np.hypot(*(vertices[[0, -1]] - shapely.get_coordinates(middle)[0]).T)
    return vertices if to_start_m[0] <= to_start_m[1] else vertices[::-1]
