"""How many stations the demand needs, where on the network they should stand, and their zones."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ..design.siting import Siting, Streets, site_stations
from ..model.arrays import Floats, Ints, Json, Objects
from ..model.errors import InputError, Problem
from ..model.progress import Progress, within
from ..model.project import Project
from ..model.terms import LOW, TIER_NAMES
from ..model.text import msg
from ..network.graphs import marked, max_by, sum_by
from ..network.network import Network
from ..network.polylines import MAP
from ..workflow.calculate import prepare
from ..workflow.prepared import Prepared

_SPARE = 1.1
"""Where the number of stations is given, a zone may take this much more than an equal share."""


class Proposals(NamedTuple):
    layers: dict[str, GeoDataFrame]
    summary: Json


def propose_stations(project: Project, count: int | None, progress: Progress) -> Proposals:
    """For the lowest tier that carries load. The stations that are already drawn do not count."""
    drawn = project.stations is not None and len(project.stations) > 0
    prepared = prepare(project if drawn else _with_stand_in(project), within(progress, 0.0, 0.4))
    network, load = prepared.case.network, _node_loads(prepared)
    if not load.any():
        raise InputError(Problem(msg("There is no demand to place stations for. Add quarters or consumers.")))
    tier = int(network.node_tier[load > 0].min())
    if tier != LOW and count is None:
        text = msg("There is no demand at low pressure. To place feeds on a higher tier, give their number.")
        raise InputError(Problem(text))
    served = marked(len(load), network.zone[(load > 0) & (network.node_tier == tier)])[network.zone]
    nodes, local = np.flatnonzero(served), np.cumsum(served) - 1
    segments = np.flatnonzero(network.open & served[network.start])
    streets = Streets(
        local[network.start[segments]],
        local[network.end[segments]],
        network.length_m[segments],
        prepared.inputs.ground.to_metres(network.node_xy[nodes]),
        load[nodes],
        np.unique(network.zone[nodes], return_inverse=True)[1],
    )
    most_m3h = prepared.inputs.settings["plan.station_m3h"]
    demand = sum_by(streets.pressure_zone, streets.load_m3h, streets.pressure_zone.max() + 1)
    counts = _counts(demand, np.bincount(streets.pressure_zone[streets.load_m3h > 0]), most_m3h, count)
    limit = np.maximum(most_m3h, _SPARE * demand / counts * (demand / counts > most_m3h))
    siting = site_stations(streets, counts, limit, within(progress, 0.4, 1.0))

    outlets = network.station_outlet[network.station_outlet >= 0] if drawn else np.zeros(0, dtype=np.intp)
    existing = outlets[network.node_tier[outlets] == tier]
    table = _table(streets, siting, nodes, prepared.inputs.ground.to_metres(network.node_xy[existing]))
    xy, crs = network.node_xy[nodes[siting.sites]], prepared.inputs.ground.crs
    layers = {
        "proposed_stations": GeoDataFrame(table.copy(), geometry=shapely.points(xy), crs=crs),
        "proposed_zones": GeoDataFrame(
            table[["proposal", "demand_m3h"]],
            geometry=_zone_lines(network, segments, streets, siting),
            crs=crs,
        ),
    }
    rows = table.assign(x=xy[:, 0], y=xy[:, 1]).astype(object)
    summary = {
        "tier": TIER_NAMES[tier],
        "demand_m3h": float(demand.sum()),
        "unplaced_m3h": abs(round(prepared.case.loads.total_m3h - float(load.sum()), 6)),
        "station_m3h": most_m3h,
        "networks": len(demand),
        "existing": len(existing),
        "stations": rows.where(rows.notna(), None).to_dict("records"),
    }
    return Proposals(layers, summary)


def _with_stand_in(project: Project) -> Project:
    """A project needs a station to be read at all. This one makes pipes with no tier low pressure."""
    pipes = project.pipes
    if not isinstance(pipes, GeoDataFrame) or not len(
        corners := shapely.get_coordinates(pipes.geometry.values)
    ):
        return project
    station = GeoDataFrame({"outlet_kpa": [3.0]}, geometry=shapely.points(corners[:1]), crs=pipes.crs)
    return replace(project, stations=station)


def _node_loads(prepared: Prepared) -> Floats:
    network, loads = prepared.case.network, prepared.case.loads
    halves = loads.path_m3h * network.open / 2
    node = np.concatenate([network.start, network.end, network.consumer_node])
    return sum_by(node + 1, np.concatenate([halves, halves, loads.consumer_m3h]), network.node_count + 1)[1:]


def _counts(demand: Floats, most: Ints, station_m3h: float, total: int | None) -> Ints:
    """By separate network. None gets more stations than it has loaded nodes."""
    if total is None:
        return np.clip(np.ceil(demand / station_m3h - 1e-9), 1, most).astype(np.intp)
    if not len(demand) <= total <= most.sum():
        text = msg(
            "The number of stations must be from {least}, one for each separate network, to {most}.",
            least=len(demand),
            most=most.sum(),
        )
        raise InputError(Problem(text))
    counts = np.ones(len(demand), dtype=np.intp)
    for _ in range(total - len(demand)):
        counts[np.where(counts < most, demand / counts, -1).argmax()] += 1
    return counts


def _table(streets: Streets, siting: Siting, nodes: Ints, existing_xy: Floats) -> pd.DataFrame:
    count, zone = len(siting.sites), siting.zone
    nearest_m = np.full(count, np.nan)
    if len(existing_xy):
        tree = shapely.STRtree(shapely.points(existing_xy))
        sites = shapely.points(streets.xy[siting.sites])
        nearest_m = tree.query_nearest(sites, return_distance=True, all_matches=False)[1]
    columns = {
        "proposal": np.arange(1, count + 1),
        "node": nodes[siting.sites] + 1,
        "demand_m3h": sum_by(zone, streets.load_m3h, count),
        "length_m": sum_by(
            zone[np.append(streets.start, streets.end)], np.tile(streets.length_m / 2, 2), count
        ),
        "radius_m": max_by(zone, siting.distance_m * (streets.load_m3h > 0), count),
        "nearest_station_m": nearest_m,
    }
    return pd.DataFrame(columns, index=pd.RangeIndex(1, count + 1))


def _zone_lines(network: Network, segments: Ints, streets: Streets, siting: Siting) -> Objects:
    """A segment between two zones is cut in the middle, as its path flow is."""
    lines, first, second = network.lines, siting.zone[streets.start], siting.zone[streets.end]
    shared = first != second
    middle, end = lines.position_along(segments, 0.5), lines.position_along(segments, 1.0)
    pieces = lines.pieces(
        np.append(lines.position_along(segments, 0.0), middle[shared]),
        np.append(np.where(shared, middle, end), end[shared]),
    ).shapes(MAP)
    zone = np.append(first, second[shared])
    order = np.argsort(zone, kind="stable")
    return shapely.multilinestrings(pieces[order], indices=zone[order])
