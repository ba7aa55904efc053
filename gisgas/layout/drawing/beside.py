"""Drawing the supply beside the low-pressure pipe of its street, not on it.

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
from ..routing.clearances import Obstacles
from ..site import Site
from ..streets.graph import Streets
from .strokes import Stroke

_APART_M = 1.5
_TAPER_M = 3.0
"""Within this of a tee, a pipe heads straight for the place to which that tee has moved."""


def supply_lines(
    strokes: list[Stroke], route: Route, routes: Routes, site: Site, obstacles: Obstacles
) -> Objects:
    """A line for each stroke: on the side that breaks no further clearance, or else on the axis."""
    streets, edges = routes.streets, np.flatnonzero(route.laid)
    kpa = float(route.feeds.working_kpa.max())
    is_shared = routes.low.laid if routes.low else np.zeros_like(route.laid)
    is_stop = (
        np.bincount(np.append(streets.start[edges], streets.end[edges]), minlength=streets.node_count) != 2
    )
    is_stop |= marked(streets.node_count, np.array([stroke.nodes[i] for stroke in strokes for i in (0, -1)]))
    placed = {int(node): streets.xy[node] for node in np.append(route.feeds.node, routes.stations)}

    def faults(line: shapely.LineString) -> int:
        lines = np.array([line])
        return len(obstacles.breaches(lines, kpa).line) + int(site.is_barred(lines)[0])

    lines = np.empty(len(strokes), dtype=object)
    for row, stroke in sorted(enumerate(strokes), key=lambda each: streets.is_link[each[1].edges[0]]):
        sides = (_APART_M, -_APART_M, 0.0) if is_shared[stroke.edges].any() else (0.0,)
        options = [_shifted(stroke, streets, is_stop, placed, side) for side in sides]
        lines[row], stops = (
            min(options, key=lambda option: faults(option[0])) if len(options) > 1 else options[0]
        )
        placed.update(stops)
    return lines


def _shifted(
    stroke: Stroke, streets: Streets, is_stop: Bools, placed: dict[int, Floats], left_m: float
) -> tuple[shapely.LineString, dict[int, Floats]]:
    """The stroke moved to its left, and where that puts its tees and ends. Those that are placed stay."""
    stops = [place for place, node in enumerate(stroke.nodes) if is_stop[node]]
    axis = shapely.LineString(stroke.vertices(streets))
    along_m = np.append(0, np.cumsum(streets.length_m[stroke.edges]))
    moved = {stroke.nodes[place]: _left_of(axis, along_m[place], left_m) for place in stops}
    moved = {node: placed.get(node, xy) for node, xy in moved.items()}
    vertices = [moved[stroke.nodes[0]][None]]
    for first, last in pairwise(stops):
        span = shapely.LineString(stroke.vertices(streets, first, last))
        vertices += [_middle(span, left_m), moved[stroke.nodes[last]][None]]
    return shapely.LineString(np.vstack(vertices)), moved


def _left_of(axis: shapely.LineString, along_m: float, left_m: float) -> Floats:
    places = np.clip(along_m + np.array([-_APART_M, 0, _APART_M]), 0, axis.length)
    before, here, after = shapely.get_coordinates(shapely.line_interpolate_point(axis, places))
    dx, dy = (after - before) / max(np.hypot(*(after - before)), 1e-9)
    return np.asarray(here + left_m * np.array([-dy, dx]))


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
