"""The parts of a line that an edit has changed, and where the things along them go. In plan, in metres."""

from typing import NamedTuple

import numpy as np
import shapely

from ..model.arrays import Bools, Floats
from .polylines import TOUCH_M

_ROOM_M = 1.0
"""Things are not pressed closer than this for the sake of others that could stay where they are."""


class Stretch(NamedTuple):
    """The same part of a line before and after an edit. `new` has under two vertices if it was cut off."""

    old: Floats
    new: Floats


def changed_stretches(old: Floats, new: Floats) -> list[Stretch]:
    """Each edge with a moved vertex, or else all that lies between the vertices that both lines keep.

    A line that is only reversed or drawn further has none.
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
    return [stretch] if len(stretch.old) > 1 else []


def carried(points: Floats, stretch: Stretch) -> Floats:
    """The new places of all the points on or beside a stretch, which keep their order and their offsets.

        A────t──v────B    →    A────t─v─B'

    A point stays where the pipe still runs past it. The others keep their shares of the length between
    those that stay. If that would reorder or crowd them, all keep their shares of the whole stretch.
    """
    if len(stretch.new) < 2 or not len(points):
        return points
    old, new = shapely.LineString(stretch.old), shapely.LineString(stretch.new)
    old_m = shapely.line_locate_point(old, shapely.points(points))
    feet = shapely.line_interpolate_point(old, old_m)
    at_start, at_end = old_m <= TOUCH_M, old_m >= old.length - TOUCH_M
    at_vertex = (at_start | at_end) & (len(stretch.old) == len(stretch.new))

    stays = (shapely.distance(feet, new) <= TOUCH_M) & ~at_vertex
    new_m = _between(old_m, shapely.line_locate_point(new, feet), stays, old.length, new.length)
    if not _has_room(old_m, new_m, old.length, new.length):
        stays[:] = False
        new_m = _between(old_m, old_m, stays, old.length, new.length)

    offset = _complex(points - shapely.get_coordinates(feet))
    offset *= _heading(stretch.new, new_m) / _heading(stretch.old, old_m)
    places = shapely.get_coordinates(shapely.line_interpolate_point(new, new_m))
    places += np.column_stack([offset.real, offset.imag])
    for rows, vertex in ((at_end, -1), (at_start, 0)):
        places[rows] = stretch.new[vertex] + (points[rows] - stretch.old[vertex])
    return np.where(stays[:, None], points, places)


def _between(old_m: Floats, fixed_m: Floats, stays: Bools, old_length: float, new_length: float) -> Floats:
    """The new distances along the line: `fixed_m` for those that stay, and in proportion between them."""
    knots, first = np.unique(np.append(old_m[stays], [0, old_length]), return_index=True)
    return np.interp(old_m, knots, np.append(fixed_m[stays], [0, new_length])[first])


def _has_room(old_m: Floats, new_m: Floats, old_length: float, new_length: float) -> bool:
    order = np.argsort(old_m)
    old_steps = np.diff(old_m[order], prepend=0, append=old_length)
    new_steps = np.diff(new_m[order], prepend=0, append=new_length)
    shrinking = min(1.0, new_length / max(old_length, TOUCH_M))
    return bool((new_steps >= np.minimum(old_steps * shrinking, _ROOM_M) - 1e-6).all())


def _heading(line: Floats, along_m: Floats) -> np.ndarray:
    """The direction of the line at these distances, as complex numbers of length 1."""
    edges = _complex(np.diff(line, axis=0))
    edge = np.searchsorted(np.cumsum(np.abs(edges))[:-1], along_m)
    return np.asarray(np.exp(1j * np.angle(edges[edge])))


def _complex(xy: Floats) -> np.ndarray:
    return np.asarray(xy[:, 0] + 1j * xy[:, 1])


def _shared_vertices(old: Floats, new: Floats) -> int:
    """How many vertices two lines have in common at their start."""
    count = min(len(old), len(new))
    differs = (old[:count] != new[:count]).any(axis=1)
    return int(differs.argmax()) if differs.any() else count
