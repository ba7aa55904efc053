"""The pipes that run along a sector."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ..model.arrays import Bools, Floats, Ints, Objects
from ..network.graphs import components, marked, sum_by
from ..network.network import Network
from ..network.polylines import METRES, TOUCH_M, Polylines


class Frontage(NamedTuple):
    """Pairs of a sector and a segment with the length that fronts it, and the sectors that nothing fronts."""

    sector: Ints
    segment: Ints
    length_m: Floats
    distant: Ints
    distance_m: Floats

    @property
    def nearest(self) -> Ints:
        """The segment of each distant sector."""
        return self.segment[len(self.segment) - len(self.distant) :]


def find_frontage(
    network: Network,
    quarters: Objects,
    sector_of: Ints,
    shapes: Objects,
    tier: Ints,
    loadable: Bools,
    reach_m: float,
    continues: Bools,
) -> Frontage:
    """`sector_of` goes by the outlines in `quarters`; `shapes` and `tier` by sector; `continues` by pipe.

    A sector with no frontage is paired with the whole of its nearest segment.
    """
    if not len(shapes):
        none = np.zeros(0, dtype=np.intp)
        return Frontage(none, none, np.zeros(0), none, np.zeros(0))
    unsplit = replace(network, span=_spans_before_splitting(network, continues))
    sector, segment, drawn_m = _within_reach(unsplit, quarters, sector_of, tier, loadable, reach_m)
    length_m = drawn_m / network.lines.length_m[segment] * network.length_m[segment]

    distant = np.flatnonzero(~marked(len(shapes), sector))
    nearest, distance_m = np.zeros(len(distant), dtype=np.intp), np.zeros(len(distant))
    for value in np.unique(tier[distant]):
        rows, segments = (
            np.flatnonzero(tier[distant] == value),
            np.flatnonzero(loadable & (network.tier == value)),
        )
        tree = shapely.STRtree(network.lines.shapes(METRES, segments))
        (_, found), distance_m[rows] = tree.query_nearest(
            shapes[distant[rows]], return_distance=True, all_matches=False
        )
        nearest[rows] = segments[found]
    return Frontage(
        np.concatenate([sector, distant]),
        np.concatenate([segment, nearest]),
        np.concatenate([length_m, network.length_m[nearest]]),
        distant,
        distance_m,
    )


def _spans_before_splitting(network: Network, continues: Bools) -> Ints:
    """The span of each segment, where a pipe that `continues` another shares its span, unless at a tee."""
    if not continues.any():
        return network.span
    # A closed valve or a station in line gives one place several nodes.
    places = np.column_stack([network.node_xy, network.node_drawn_kpa, network.node_height_m])
    place = np.unique(places, axis=0, return_inverse=True)[1].ravel()
    is_plain = np.bincount(place[network.ends], minlength=len(place)) == 2
    arriving = np.full(len(place), -1)
    arriving[place[network.end]] = np.arange(len(network.end))

    first = np.flatnonzero((np.diff(network.pipe, prepend=-1) != 0) & continues[network.pipe])
    start = place[network.start[first]]
    goes_on = is_plain[start] & (arriving[start] >= 0)
    before, after = network.span[arriving[start[goes_on]]], network.span[first[goes_on]]
    return components(int(network.span.max()) + 1, before, after)[network.span]


def _within_reach(
    network: Network, quarters: Objects, sector_of: Ints, tier: Ints, loadable: Bools, reach_m: float
) -> tuple[Ints, Ints, Floats]:
    """Quarter by quarter: against the outline of a whole sector, each edge would cost as much as all do."""
    lines = network.lines
    zones = shapely.buffer(quarters, reach_m)
    quarter, edge = lines.edge_tree.query(zones, predicate="intersects")
    segment = lines.vertex_line[lines.edges[edge]]
    fits = loadable[segment] & (network.tier[segment] == tier[sector_of[quarter]]) & ~lines.is_riser[edge]
    quarter, edge, segment = quarter[fits], edge[fits], segment[fits]
    row, start, end = _covered(zones, quarter, lines, edge)
    sector, edge, segment = sector_of[quarter[row]], edge[row], segment[row]
    # Lay the pairs of a sector and an edge end to end, and count what several quarters cover only once.
    offset = 2.0 * pd.factorize(sector * len(lines.edges) + edge)[0]
    order = np.argsort(offset + start)
    sector, edge, segment = sector[order], edge[order], segment[order]
    start, end = (offset + start)[order], (offset + end)[order]
    start[1:] = np.maximum(start[1:], np.maximum.accumulate(end)[:-1])
    drawn_m = np.maximum(end - start, 0) * lines.edge_m[edge]

    # A pipe that only touches a corner gets nothing. It is judged whole, between its joints.
    span_m = sum_by(network.span, lines.length_m, 0)
    pair = pd.factorize(sector * len(span_m) + network.span[segment])[0]
    front_m = sum_by(pair, drawn_m, 0)[pair] + TOUCH_M
    keep = (drawn_m > TOUCH_M) & ((front_m >= 2 * reach_m) | (front_m >= span_m[network.span[segment]] / 2))
    return sector[keep], segment[keep], drawn_m[keep]


def _covered(zones: Objects, zone: Ints, lines: Polylines, edge: Ints) -> tuple[Ints, Floats, Floats]:
    """The stretches of each edge inside its zone: their row, and from 0 to 1 where they start and end."""
    shapely.prepare(zones)
    whole = shapely.covers(zones[zone], lines.edge_shapes[edge])
    cut = np.flatnonzero(~whole)
    parts, row = shapely.get_parts(
        shapely.intersection(zones[zone[cut]], lines.edge_shapes[edge[cut]]), return_index=True
    )
    is_line = shapely.length(parts) > 0
    parts, row = parts[is_line], cut[row[is_line]]
    a, b = (ends[edge[row]] for ends in lines.edge_ends)
    tips = [shapely.get_coordinates(shapely.get_point(parts, tip)) for tip in (0, -1)]
    start, end = np.sort([np.hypot(*(tip - a).T) for tip in tips], axis=0) / np.hypot(*(b - a).T)
    rows = np.flatnonzero(whole)
    return np.append(row, rows), np.append(start, np.zeros(len(rows))), np.append(end, np.ones(len(rows)))
