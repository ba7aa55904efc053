"""The quarters' loads where their houses are: at their addresses, or else all over their area."""

from dataclasses import replace

import numpy as np
import shapely

from ..model.arrays import Bools, Floats, Ints, Objects
from ..model.findings import Findings
from ..model.project import Inputs
from ..network.graphs import marked, spread, sum_by
from ..network.network import Network
from .allocation import at_addresses, nearest_offtakes
from .contours import Contours
from .loads import Loads, Offtakes

_MOST_POINTS, _SIDE = 60_000, (3, 8)
"""A quarter is sampled on a grid of so many points a side, and the whole project on no more than need be."""
_OFFTAKES_A_SEGMENT = 4


def by_addresses(
    loads: Loads, network: Network, contours: Contours, inputs: Inputs, findings: Findings
) -> Loads | None:
    """The loads that the method `addresses` would give. None where they are these already."""
    if inputs["addresses"].empty or inputs.settings["method.offtakes"] == "addresses":
        return None
    noticed = Findings(inputs)
    addresses = at_addresses(_is_loaded(loads) * loads.quarter_m3h, network, contours, inputs, noticed)
    findings.items += [item for item in noticed.items if item.code == "address_outside"]
    if len(addresses.segment):
        return _drawn_at(loads, addresses)
    # No address counts at all, so one quarter speaks for the rest.
    findings.items += [item for item in noticed.items if item.code == "no_addresses"][:1]
    return None


def over_areas(loads: Loads, network: Network, contours: Contours, inputs: Inputs) -> Loads | None:
    """The loads with each quarter that is not drawn at addresses spread evenly over its area, and each part
    of that drawn at its nearest pipe. None where there is no such quarter.
    """
    addresses, is_loaded = loads.placement.addresses, _is_loaded(loads)
    quarters = np.flatnonzero(is_loaded & ~marked(len(is_loaded), addresses.quarter))
    if not len(quarters):
        return None
    row, xy = sample_areas(contours.quarter_shapes[quarters])
    weight = 1 / np.bincount(row)[row]
    sampled = _thinned(nearest_offtakes(xy, quarters[row], weight, network, contours, inputs)[0], loads)
    names = ("segment", "share", "flow_m3h", "quarter")
    return _drawn_at(loads, Offtakes(*(np.append(getattr(addresses, n), getattr(sampled, n)) for n in names)))


def _is_loaded(loads: Loads) -> Bools:
    return marked(len(loads.quarter_m3h), loads.placement.from_quarters.indices) & (loads.quarter_m3h > 0)


def _drawn_at(loads: Loads, offtakes: Offtakes) -> Loads:
    return replace(loads, placement=replace(loads.placement, addresses=offtakes))


def sample_areas(shapes: Objects) -> tuple[Ints, Floats]:
    """The points of an even grid laid along each shape's sides and inside it: their shape, and x and y."""
    side = int(np.clip(np.sqrt(_MOST_POINTS / len(shapes)), *_SIDE))
    boxes = shapely.get_exterior_ring(shapely.oriented_envelope(shapes))
    corner, along, _, across = (shapely.get_coordinates(shapely.get_point(boxes, i)) for i in range(4))
    row, cell = spread(np.full(len(shapes), side * side))
    first, second = ((np.array(np.divmod(cell, side)) + 0.5) / side)[:, :, None]
    xy = corner[row] + first * (along - corner)[row] + second * (across - corner)[row]
    inside = shapely.intersects_xy(shapes[row], *xy.T)
    missed = np.flatnonzero(~marked(len(shapes), row[inside]))
    anywhere = shapely.get_coordinates(shapely.point_on_surface(shapes[missed]))
    return np.append(row[inside], missed), np.vstack([xy[inside], anywhere])


def _thinned(offtakes: Offtakes, loads: Loads) -> Offtakes:
    """Move the offtakes in each quarter of a segment's length to their centre, so that few places remain."""
    part = np.minimum(offtakes.share * _OFFTAKES_A_SEGMENT, _OFFTAKES_A_SEGMENT - 1).astype(np.intp)
    place = np.unique(offtakes.segment * _OFFTAKES_A_SEGMENT + part, return_inverse=True)[1]
    m3h = offtakes.flow_m3h * loads.quarter_m3h[offtakes.quarter]
    return replace(offtakes, share=(sum_by(place, m3h * offtakes.share, 0) / sum_by(place, m3h, 0))[place])
