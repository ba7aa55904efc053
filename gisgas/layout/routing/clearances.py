"""Where a pipe or a station would stand too near to a building or a utility."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from ...model.arrays import Bools, Floats, Ints, Objects
from ...model.findings import Findings
from ...network.graphs import marked, sum_by
from ...norms.flow import mark_of
from ...stations.approaches import without_crossings
from ...stations.obstacles import HIGH_INLET_KPA, are_built, list_obstacles, station_limits_m
from ..site import Site
from ..streets.graph import Streets

_LIMITS = {"Г1": "g1_m", "Г2": "g2_m", "Г3": "g3_m", "Г4": "g4_m"}
_WALL_M = 0.2
"""From the axis of a wide pipe to its wall."""
_ON_M = 0.01


class Breaches(NamedTuple):
    """The parts of some lines that are too near to an obstacle, each with its line and its obstacle."""

    shapes: Objects
    line: Ints
    obstacle: Ints


class Obstacles:
    """The buildings and utilities of a site, with the limits that a run checks."""

    def __init__(self, site: Site) -> None:
        inputs, self._settings = site.inputs, site.settings
        has_any = len(inputs["buildings"]) or len(inputs["utilities"])
        self._table = list_obstacles(inputs, Findings(inputs)) if has_any else None
        self._tree = shapely.STRtree([] if self._table is None else self._table["shape"].to_numpy())

    def breaches(self, lines: Objects, working_kpa: float) -> Breaches:
        """A plain crossing of a utility is none."""
        if self._table is None or not len(lines):
            return Breaches(lines[:0], *np.zeros((2, 0), dtype=np.intp))
        table, column = self._table, _LIMITS[mark_of(np.array([working_kpa]))[0]]
        limit_m = (table[column] + table["radius_m"]).to_numpy() + _WALL_M
        line, obstacle = self._nearer_than(lines, limit_m)
        near, shapes = lines[line], self._tree.geometries[obstacle]
        loose = ~are_built(table)[obstacle]
        reach_m = limit_m[obstacle] / math.sin(math.radians(self._settings["clearances.crossing_deg"]))
        kinds = table["kind_row"].to_numpy()[obstacle]
        near[loose] = without_crossings(near[loose], shapes[loose], kinds[loose], reach_m[loose])
        inside = shapely.intersection(near, shapely.buffer(shapes, limit_m[obstacle]))
        is_breach = shapely.length(inside) > 0
        return Breaches(inside[is_breach], line[is_breach], obstacle[is_breach])

    def suit_a_station(self, xy: Floats, inlet_kpa: float) -> Bools:
        """Whether a detached station at each place keeps its clearances."""
        if self._table is None:
            return np.ones(len(xy), dtype=bool)
        table = self._table
        limit_m = station_limits_m(table)[:, int(inlet_kpa > HIGH_INLET_KPA)] + table["radius_m"].to_numpy()
        return ~marked(len(xy), self._nearer_than(shapely.points(xy), limit_m + _WALL_M)[0])

    def _nearer_than(self, shapes: Objects, limit_m: Floats) -> tuple[Ints, Ints]:
        """Pairs of a shape and an obstacle. An obstacle whose limit is NaN is in none."""
        shape, obstacle = self._tree.query(shapes, "dwithin", np.nan_to_num(limit_m).max(initial=0))
        is_near = shapely.distance(shapes[shape], self._tree.geometries[obstacle]) < limit_m[obstacle]
        return shape[is_near], obstacle[is_near]


def weights_m(streets: Streets, breaches: Breaches, detour_m: float) -> tuple[Floats, Bools]:
    """By edge: its length times its cost factor, with its share of a detour for each breach that it lies
    at; and whether there is any. The streets may have been cut since the breaches were found.
    """
    breach, edge = streets.tree.query(breaches.shapes, "dwithin", _ON_M)
    detours = sum_by(edge, 1 / np.bincount(breach)[breach], len(streets.start))
    return streets.length_m * streets.cost_factor + detours * detour_m, detours > 0
