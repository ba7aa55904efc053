"""One load that is entered in two layers."""

import numpy as np
from scipy.spatial import cKDTree

from ..demand.fits import has_fit
from ..model.findings import Findings
from ..model.spelling import fold
from ..model.text import msg
from ..network.attach import station_reach_m
from ..network.graphs import sum_by
from ..network.rings import points_in
from .copies import RISER_M3H
from .town import Town

SAME_LOAD = 1.25
HOUSES_SHARE, LEAST_HOUSES = 0.5, 3


def check_houses_in_quarters(town: Town, findings: Findings) -> None:
    """A quarter stands for houses that are not drawn. Small loads of no kind are houses if there are many.

    Metered houses are judged with the demand, which takes them off their quarter or warns of them.
    """
    quarter_m3h, consumer_m3h = town.loads.quarter_m3h, town.loads.consumer_m3h
    if not quarter_m3h.any():
        return
    is_small = (town.column("consumers", "kind") == "") & (consumer_m3h <= 2 * RISER_M3H)
    rows = np.flatnonzero(
        (town.is_dwelling | is_small) & (consumer_m3h > 0) & ~has_fit(town.inputs, "consumers")
    )
    point, quarter = points_in(town.contours.quarter_shapes, town.consumer_xy[rows])
    house, count = rows[point], len(quarter_m3h)
    houses_m3h = sum_by(quarter, consumer_m3h[house], count)
    are_houses = sum_by(quarter, np.where(town.is_dwelling[house], LEAST_HOUSES, 1.0), count) >= LEAST_HOUSES
    findings.add_each(
        "counted_twice",
        "quarters",
        are_houses & (quarter_m3h > 0) & (houses_m3h >= HOUSES_SHARE * quarter_m3h),
        lambda row: msg(
            "it takes {flow:.1f} m³/h, and the houses in it take {houses:.1f} m³/h more as consumers. "
            "If they are the same houses, clear the quarter's figures, or enter them as addresses.",
            flow=quarter_m3h[row],
            houses=houses_m3h[row],
        ),
    )


def check_stations_as_consumers(town: Town, findings: Findings) -> None:
    """Where each tier was calculated alone, a station was a load of the higher. Here it draws by itself."""
    network, flow = town.network, town.loads.consumer_m3h
    stations = np.flatnonzero((network.station_inlet >= 0) & (network.station_outlet >= 0))
    if not len(stations):
        return
    rows = np.flatnonzero(
        np.isin(network.zone[network.consumer_node], network.zone[network.station_inlet[stations]])
    )
    tree = cKDTree(town.points("stations")[stations])
    distance, nearest = tree.query(town.consumer_xy[rows], distance_upper_bound=station_reach_m(town.inputs))
    rows, station = rows[np.isfinite(distance)], stations[nearest[np.isfinite(distance)]]

    own, theirs = town.column("consumers", "name")[rows], town.column("stations", "name")[station]
    is_namesake = np.array([a != "" and fold(a) == fold(b) for a, b in zip(own, theirs, strict=True)], bool)
    zone = network.zone[network.station_outlet]
    fed_m3h = town.zone_m3h[zone[station]]
    share_m3h = fed_m3h / np.bincount(zone)[zone[station]]
    is_its_flow = (flow[rows] <= SAME_LOAD * fed_m3h) & (SAME_LOAD * flow[rows] >= share_m3h) & (own == "")
    is_twice = (is_namesake | is_its_flow) & (fed_m3h > 0) & (flow[rows] > 0)
    station_of = dict(zip(rows, town.inputs["stations"].index[station], strict=True))
    findings.add_each(
        "counted_twice",
        "consumers",
        rows[is_twice],
        lambda row: msg(
            "it seems to stand for station {station}, whose flow is already drawn from the same pipes. "
            "Delete it, or give it a name of its own if it is another load.",
            station=findings.called("stations", station_of[row]),
        ),
    )
