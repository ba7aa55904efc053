"""Contours: which pipes each quarter loads, and in what shares."""

from dataclasses import dataclass
from itertools import count, islice

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from ..model.arrays import Bools, Floats, Ints, Objects
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.shapes import repair_polygons
from ..model.text import msg
from ..network.attach import points_in_metres
from ..network.drawing import UNKNOWN, tier_codes
from ..network.graphs import marked, min_by, sum_by
from ..network.network import Network
from ..network.rings import Rings, points_in
from .frontage import find_frontage
from .loads import Offtakes

INSIDE_SHARE = 0.5
"""A quarter with less of its area inside rings loads the pipes that front it instead."""
_SLIVER = 1e-6


@dataclass(frozen=True, eq=False)
class Contours:
    """The rings, followed by the sectors."""

    rings: Rings
    names: Objects
    tier: Ints
    shapes: Objects
    """In ground metres."""
    length_m: Floats
    """Of the pipe that takes the contour's load."""
    from_quarters: sparse.csr_matrix
    """Contours × quarters. A quarter's column adds up to 1, or is empty if it could not be placed."""
    to_segments: sparse.csr_matrix
    """Segments × contours, likewise."""
    quarter_shapes: Objects
    quarter_tier: Ints

    def lowest_by_quarter(self, by_segment: Floats, offtakes: Offtakes) -> Floats:
        """The lowest value in the segments that feed each quarter: at its addresses, or else in its contours.

        An infinite value does not count, and a quarter with no other gets NaN.
        """
        along, placed, count = self.to_segments.tocoo(), self.from_quarters.tocoo(), len(self.quarter_shapes)
        by_contour = min_by(along.col, by_segment[along.row], len(self.names), np.inf)
        by_contours = min_by(placed.col, by_contour[placed.row], count, np.inf)
        by_addresses = min_by(offtakes.quarter, by_segment[offtakes.segment], count, np.inf)
        found = np.where(marked(count, offtakes.quarter), by_addresses, by_contours)
        return np.where(np.isinf(found), np.nan, found)


def takes_load(network: Network, inputs: Inputs) -> Bools:
    """The segments that share in the quarters' demand: all but risers and those with their own path flow."""
    return np.isnan(inputs["pipes"]["path_flow_m3h"].to_numpy())[network.pipe] & ~network.lines.is_upright


def find_contours(network: Network, rings: Rings, inputs: Inputs, findings: Findings) -> Contours:
    quarters, ring_count = inputs["quarters"], len(rings.shapes)
    shapes = outlines(inputs)
    tier = tier_codes(quarters["tier"])
    tier = np.where(tier == UNKNOWN, network.tier.min(), tier)
    label, loadable = quarters["sector"].to_numpy(), takes_load(network, inputs)
    placeable = (shapely.area(shapes) > 0) & np.isin(tier, network.tier[loadable])

    segment = np.tile(np.arange(len(loadable)), 2)
    ring = np.concatenate([rings.left, np.where(rings.right == rings.left, -1, rings.right)])
    bounding = (ring >= 0) & loadable[segment]
    segment, ring = segment[bounding], ring[bounding]
    quarter, holder, area = _inside_rings(
        shapes, tier, placeable & (label == ""), rings, marked(ring_count, ring)
    )

    outside = np.flatnonzero(placeable & ~marked(len(shapes), quarter))
    sector, leader = _pool(outside, label, tier)
    sector_shapes = _merge(shapes[outside], sector, len(leader))
    front = find_frontage(
        network,
        shapes[outside],
        sector,
        sector_shapes,
        tier[leader],
        loadable,
        inputs.settings["demand.frontage_m"],
        inputs["pipes"]["continues"].to_numpy(),
    )
    is_doubtful = ~_is_at_dead_end(sector_shapes[front.distant], front.nearest, network, inputs)
    for row, distance in zip(leader[front.distant][is_doubtful], front.distance_m[is_doubtful], strict=True):
        text = msg(
            "no pipe runs along it, so its load is put on the nearest one, {distance:.0f} m away. "
            "Draw a pipe along it, or raise demand.frontage_m.",
            distance=distance,
        )
        findings.add("no_frontage", text, "quarters", quarters.index[row])

    total = ring_count + len(leader)
    contour = np.concatenate([ring, ring_count + front.sector])
    length_m = np.concatenate([network.length_m[segment], front.length_m])
    return Contours(
        rings=rings,
        names=_names(ring_count, label[leader]),
        tier=np.concatenate([rings.tier, tier[leader]]),
        shapes=np.concatenate([rings.shapes, sector_shapes]),
        length_m=sum_by(contour, length_m, total),
        from_quarters=_shares(
            np.concatenate([holder, ring_count + sector]),
            np.concatenate([quarter, outside]),
            np.concatenate([area, np.ones(len(outside))]),
            (total, len(shapes)),
        ),
        to_segments=_shares(
            np.concatenate([segment, front.segment]), contour, length_m, (len(loadable), total)
        ),
        quarter_shapes=shapes,
        quarter_tier=tier,
    )


def _is_at_dead_end(shapes: Objects, segment: Ints, network: Network, inputs: Inputs) -> Bools:
    """Whether each sector's nearest segment is a dead end that stops at it, and it has addresses.

    That pipe was drawn to feed it, and the run also checks the load at the addresses.
    """
    if not len(shapes) or inputs["addresses"].empty:
        return np.zeros(len(shapes), dtype=bool)
    ends = np.array([network.start[segment], network.end[segment]])
    is_tip = np.bincount(network.ends)[ends] == 1
    points = inputs.ground.shapes_to_metres(shapely.points(network.node_xy[ends]))
    is_near = shapely.distance(shapes, points) <= inputs.settings["demand.frontage_m"]
    has_address = marked(len(shapes), points_in(shapes, points_in_metres(inputs, "addresses"))[1])
    return np.asarray((is_tip & is_near).any(axis=0) & has_address)


def outlines(inputs: Inputs) -> Objects:
    """The quarters in ground metres; None for one so far round the globe that the frame does not reach it."""
    shapes = inputs.ground.shapes_to_metres(inputs["quarters"].geometry.values)
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    shapes[owner[~np.isfinite(xy).all(axis=1)]] = None
    # A corner that touched a side may cross it in the new frame, and overlays refuse such a polygon.
    repair_polygons(shapes)
    return shapes


def _inside_rings(
    shapes: Objects, tier: Ints, free: Bools, rings: Rings, usable: Bools
) -> tuple[Ints, Ints, Floats]:
    """Pairs of a quarter and a ring, with the share of the quarter's area that lies in the ring."""
    ring, quarter = shapely.STRtree(shapes).query(rings.shapes)
    fits = free[quarter] & usable[ring] & (rings.tier[ring] == tier[quarter])
    ring, quarter = ring[fits], quarter[fits]
    shapely.prepare(rings.shapes)
    share = shapely.covers(rings.shapes[ring], shapes[quarter]).astype(float)
    rest = np.flatnonzero(~marked(len(shapes), quarter[share > 0])[quarter])
    rest = rest[shapely.intersects(rings.shapes[ring[rest]], shapes[quarter[rest]])]
    shapely.destroy_prepared(rings.shapes)
    common = shapely.intersection(rings.shapes[ring[rest]], shapes[quarter[rest]])
    share[rest] = shapely.area(common) / shapely.area(shapes[quarter[rest]])
    keep = (share > _SLIVER) & (sum_by(quarter, share, len(shapes)) >= INSIDE_SHARE - _SLIVER)[quarter]
    return quarter[keep], ring[keep], share[keep]


def _pool(rows: Ints, label: Objects, tier: Ints) -> tuple[Ints, Ints]:
    """The sector of each quarter, and the first quarter of each sector."""
    pooled = -1 - (pd.factorize(label[rows])[0] * 3 + tier[rows])
    sector = pd.factorize(np.where(label[rows] == "", rows, pooled))[0]
    return sector, rows[np.unique(sector, return_index=True)[1]]


def _merge(shapes: Objects, sector: Ints, total: int) -> Objects:
    merged = np.empty(total, dtype=object)
    merged[sector] = shapes
    pooled = np.flatnonzero(np.bincount(sector, minlength=total)[sector] > 1)
    for key, members in pd.Series(pooled).groupby(sector[pooled]):
        merged[key] = shapely.union_all(shapes[members.to_numpy()])
    return merged


def _names(ring_count: int, labels: Objects) -> Objects:
    """C1, C2… for rings and S1, S2… for sectors, passing over the labels that the user gave."""
    taken = set(labels)

    def fresh(letter: str, needed: int) -> list[str]:
        return list(islice((name for i in count(1) if (name := f"{letter}{i}") not in taken), needed))

    names = np.concatenate([np.array(fresh("C", ring_count), dtype=object), labels])
    names[names == ""] = fresh("S", int((labels == "").sum()))
    return names


def _shares(rows: Ints, columns: Ints, weights: Floats, shape: tuple[int, int]) -> sparse.csr_matrix:
    return sparse.csr_matrix(
        (weights / sum_by(columns, weights, shape[1])[columns], (rows, columns)), shape=shape
    )
