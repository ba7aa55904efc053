"""Quarters drawn round homes: neighbours on one side of the streets, in an outline that reaches their street.

══════════╦══════════════
┌───────┐ ║ ┌────┐┌─────┐     Houses and blocks of flats (▓) are kept apart, because a run shares a
│ ▪ ▪ ▪ │ ║ │▪  ▪││ ▓ ▓ │     quarter's demand by flats, and a heated house takes many times what
│ ▪ ▪ ▪ │ ║ └────┘└─────┘     a flat does.
└───────┘ ║
"""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from ...model.arrays import Floats, Ints, Objects
from ...network.graphs import components, marked, min_by, sum_by

_NEIGHBOURS, _NEIGHBOUR_M = 12, 90.0
_LONGEST_M = 250.0
_GARDEN_M = 10.0
_HALF_STREET_M = 4.0
_GAP_M = 1.0
_SAME_PLACE_M = 0.5
_SQUARE: dict[str, Any] = {"cap_style": "square", "join_style": "mitre"}
_GRID_M = 0.01
"""Overlays round to it, so that they cannot fail and leave no slivers."""


def group_homes(homes: pd.DataFrame, dividers: Objects) -> Ints:
    """The quarter of each home, numbered from the north. No line of `dividers` passes between neighbours."""
    xy, is_block = homes[["x", "y"]].to_numpy(), homes["is_block"].to_numpy()
    tree = cKDTree(xy)
    near = tree.query(xy, _NEIGHBOURS + 1, distance_upper_bound=_NEIGHBOUR_M)[1]
    one, column = np.nonzero(near < len(xy))
    pairs = np.unique(np.sort(np.column_stack([one, near[one, column]])), axis=0)
    pairs = pairs[(pairs[:, 0] != pairs[:, 1]) & (is_block[pairs[:, 0]] == is_block[pairs[:, 1]])]
    crossing = shapely.STRtree(dividers).query(shapely.linestrings(xy[pairs]), "intersects")[0]
    group = _halved(xy, components(len(xy), *pairs[~marked(len(pairs), crossing)].T))

    # No outline can pass between points at one place, so they all follow the first of them.
    place = components(len(xy), *tree.query_pairs(_SAME_PLACE_M, output_type="ndarray").T)
    group = group[np.unique(place, return_index=True)[1][place]]
    group = np.unique(group, return_inverse=True)[1]
    north = sum_by(group, xy[:, 1], 0) / np.bincount(group)
    return np.argsort(np.argsort(-north, kind="stable"))[group]


def _halved(xy: Floats, group: Ints) -> Ints:
    """Cut each group that is too long across its length, at the widest gap near its middle."""
    waiting, result, count = _members(group), np.zeros_like(group), 0
    while waiting:
        rows = waiting.pop()
        centred = xy[rows] - xy[rows].mean(axis=0)
        (xx, xy_), (_, yy) = centred.T @ centred
        angle = np.arctan2(2 * xy_, xx - yy) / 2
        along = centred @ (np.cos(angle), np.sin(angle))
        if np.ptp(along) <= _LONGEST_M:
            result[rows], count = count, count + 1
            continue
        order = np.argsort(along, kind="stable")
        share = (along[order] - along.min()) / np.ptp(along)
        off_middle = np.abs((share[1:] + share[:-1]) / 2 - 0.5)
        cut = 1 + int(np.argmax((np.diff(share) + 1e-3) * (0.5 - off_middle) ** 2))
        waiting += [rows[order[:cut]], rows[order[cut:]]]
    return result


def draw_quarters(homes: pd.DataFrame, group: Ints, streets: Objects, taken: Objects) -> Objects:
    """An outline for each group, with its homes strictly inside, clear of the others and of those `taken`.

    `homes` has `x`, `y`, a `shape`, and its `front`: a piece of the street that serves it.
    """
    xy, members = homes[["x", "y"]].to_numpy(), _members(group)
    spots = _spots(xy, group)
    walls = shapely.buffer(shapely.oriented_envelope(homes["shape"].to_numpy()), 2.0, **_SQUARE)
    plots = shapely.buffer(walls, _GARDEN_M, **_SQUARE)
    fronts = homes["front"].to_numpy()
    hulls = shapely.convex_hull([shapely.GeometryCollection([*plots[r], *fronts[r]]) for r in members])

    barred = np.concatenate(
        [shapely.buffer(streets, _HALF_STREET_M, quad_segs=2), shapely.buffer(taken, _GAP_M, **_SQUARE)]
    )
    trees = [shapely.STRtree(shapes) for shapes in (barred, walls, spots, hulls)]
    drawn, fenced = np.full((2, len(members)), None, dtype=object)
    for quarter, rows in enumerate(members):
        street, wall, spot, other = (np.sort(tree.query(hulls[quarter], "intersects")) for tree in trees)
        foreign = [*walls[wall[group[wall] > quarter]], *spots[spot[group[spot] > quarter]]]
        cut_out = shapely.union_all([*barred[street], *foreign, *fenced[other]], grid_size=_GRID_M)
        drawn[quarter] = _parts_with(
            shapely.difference(hulls[quarter], cut_out, grid_size=_GRID_M), spots[rows]
        )
        fenced[quarter] = shapely.buffer(drawn[quarter], _GAP_M, **_SQUARE)
    return drawn


def _spots(xy: Floats, group: Ints) -> Objects:
    """A small square round each home, which belongs to its quarter whatever else is cut away."""
    points = shapely.points(xy)
    pairs = cKDTree(xy).query_pairs(4.0, output_type="ndarray")
    pairs = pairs[group[pairs[:, 0]] != group[pairs[:, 1]]]
    gap_m = np.hypot(*(xy[pairs[:, 0]] - xy[pairs[:, 1]]).T)
    room_m = min_by(pairs.T.ravel(), np.tile(gap_m, 2), len(xy), 4.0)
    return np.asarray(shapely.buffer(points, room_m / 4, **_SQUARE))


def _parts_with(shape: shapely.Geometry, spots: Objects) -> shapely.Geometry:
    """The parts of a shape that hold any of the spots, and the spots that it lacks."""
    parts = shapely.get_parts(shape)
    parts = parts[shapely.area(parts) > 0]
    parts = parts[shapely.intersects(parts[:, None], spots).any(axis=1)]
    kept = [*parts, *spots[~shapely.covers(parts[:, None], spots).any(axis=0)]]
    return kept[0] if len(kept) == 1 else shapely.union_all(kept, grid_size=_GRID_M)


def _members(group: Ints) -> list[Ints]:
    return np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])
