"""The lengths of street along which existing pipes run."""

from typing import NamedTuple

import numpy as np
import shapely

from ...model.arrays import Bools, Floats, Ints
from ...network.polylines import TOUCH_M, Polylines
from ..streets.graph import Streets

BESIDE_M = 15.0
"""A main this near to the axis of a street lies in that street."""
ON_AXIS_M = 1.0
_BESIDE_COS, _ON_AXIS_COS = np.cos(np.radians([30.0, 10.0]))
_GAP_M, _END_M = 10.0, 3.0
"""A pipe that leaves a street for less than the first, or stops less than the second short of its end, is
taken to run on along it."""


class Stretches(NamedTuple):
    """Lengths of street, each between two distances from the start of its edge."""

    edge: Ints
    from_m: Floats
    to_m: Floats
    segment: Ints
    """The pipe that runs along it, or the first of several."""

    def only(self, rows: Ints | Bools) -> "Stretches":
        return Stretches._make(column[rows] for column in self)


def running_beside(streets: Streets, pipes: Polylines, segments: Bools) -> Stretches:
    """Where these segments run in a street, on its axis or beside it."""
    found = _stretches(streets, pipes, segments, BESIDE_M, _BESIDE_COS)
    return found.only(~streets.is_link[found.edge])


def lying_on(streets: Streets, pipes: Polylines, segments: Bools) -> Stretches:
    """Where these segments lie on the axis of a street, or of a link such as a bridge."""
    return _stretches(streets, pipes, segments, ON_AXIS_M, _ON_AXIS_COS)


def _stretches(
    streets: Streets, pipes: Polylines, segments: Bools, reach_m: float, least_cos: float
) -> Stretches:
    """For each straight length of street and of pipe that run the same way, where they are within reach."""
    vertices, edge = shapely.get_coordinates(streets.lines, return_index=True)
    at = vertices[:, 0] + 1j * vertices[:, 1]
    step_m = np.abs(np.diff(at)) * (np.diff(edge) == 0)
    passed_m = np.append(0, np.cumsum(step_m))
    passed_m -= passed_m[np.searchsorted(edge, edge)]
    first = np.flatnonzero(step_m > TOUCH_M)
    corners = np.sort(np.stack([vertices[first], vertices[first + 1]], axis=1), axis=1)
    row, piece = pipes.edge_tree.query(shapely.linestrings(corners + reach_m * np.array([[-1], [1]])))
    segment = pipes.vertex_line[pipes.edges[piece]]
    first, piece, segment = (each[segments[segment]] for each in (first[row], piece, segment))

    # In the frame of the street, real parts lie along it and imaginary parts across.
    heading = (at[first + 1] - at[first]) / step_m[first]
    a, b = ((ends[piece] @ [1, 1j] - at[first]) / heading for ends in pipes.edge_ends)
    is_along = np.abs((b - a).real) > least_cos * np.abs(b - a)
    first, segment, a, b = first[is_along], segment[is_along], a[is_along], b[is_along]
    slope = (b - a).imag / (b - a).real
    slope = np.where(np.abs(slope) < 1e-12, 1e-12, slope)
    within_reach = np.sort([a.real + (side - a.imag) / slope for side in (-reach_m, reach_m)], axis=0)
    from_m = np.maximum(np.maximum(np.minimum(a.real, b.real), within_reach[0]), 0)
    to_m = np.minimum(np.minimum(np.maximum(a.real, b.real), within_reach[1]), step_m[first])
    found = Stretches(edge[first], passed_m[first] + from_m, passed_m[first] + to_m, segment)
    return found.only(to_m > from_m + TOUCH_M)


def merged(stretches: Stretches, streets: Streets) -> Stretches:
    """The stretches joined across small gaps, and drawn out to the near ends of their edges."""
    if not len(stretches.edge):
        return stretches
    order = np.lexsort((stretches.from_m, stretches.edge))
    edge, from_m, to_m, segment = stretches.only(order)
    offset_m = np.cumsum(streets.length_m + 2 * _GAP_M)[edge] - streets.length_m[edge]
    reached_m = np.maximum.accumulate(offset_m + to_m)
    opens = np.flatnonzero(np.append(True, (offset_m + from_m)[1:] > reached_m[:-1] + _GAP_M))
    edge, from_m, to_m = edge[opens], from_m[opens], np.maximum.reduceat(to_m, opens)
    length_m = streets.length_m[edge]
    is_long = to_m - from_m > ON_AXIS_M
    from_m = np.where(is_long & (from_m < _END_M), 0.0, from_m)
    to_m = np.where(is_long & (to_m > length_m - _END_M), length_m, to_m)
    return Stretches(edge, from_m, to_m, segment[opens])
