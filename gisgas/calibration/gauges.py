"""The layer `gauges` as readings: where on the network each was taken, and whether it can be believed."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ..model.arrays import Bools, Floats, Ints
from ..model.errors import Problem
from ..model.project import Inputs
from ..model.terms import TIER_NAMES
from ..model.text import Text, msg
from ..network.attach import points_in_metres, station_reach_m
from ..network.graphs import least_by, marked, min_by
from ..network.network import Network
from ..network.polylines import TOUCH_M
from .probes import FLOW, INLET, OUTLET, PIPE, Probes, Solved
from .sides import on_fitting_sides, valve_joints
from .units import LIKE, wrong_units

_CLEARLY = 3.0
"""A reading tells its side of a closed valve if it is this many times nearer to one than to another."""
_LEAST_ERROR_M3H = 0.1
_FLOW_SLIP = 10.0
"""A flow this many times the whole demand is in another unit."""


class Readings(NamedTuple):
    """Arrays by reading. A gauge that has both a pressure and a flow gives two."""

    fid: Ints
    probes: Probes
    measured: Floats
    error: Floats
    full_scale: Floats
    """The working pressure there; of a flow, the larger of the measured and the calculated one."""
    joint: Ints
    """That of the open valve that it stands on, or −1."""


def gauge_problem(gauges: GeoDataFrame, fid: int, text: Text, field: str = "") -> Problem:
    return Problem(text, "gauges", int(fid), gauges["name"][fid], field)


def cell_problems(gauges: GeoDataFrame) -> list[Problem]:
    """What is wrong with the gauges wherever they stand."""
    has_pressure, has_flow = gauges["pressure_kpa"].notna(), gauges["flow_m3h"].notna()
    empty = msg("it has no reading. Fill in pressure_kpa or flow_m3h, or delete it.")
    twofold = msg("one error cannot serve a pressure and a flow. Draw a gauge for each, or clear it.")
    is_twofold = has_pressure & has_flow & gauges["error"].notna()
    return [
        *(gauge_problem(gauges, fid, empty) for fid in gauges.index[~has_pressure & ~has_flow]),
        *(gauge_problem(gauges, fid, twofold, "error") for fid in gauges.index[is_twofold]),
    ]


def read_gauges(gauges: GeoDataFrame, solved: Solved, inputs: Inputs, problems: list[Problem]) -> Readings:
    """The readings of gauges that were read in this case: first the pressures, and then the flows."""
    pressures = _pressures(gauges[gauges["pressure_kpa"].notna()], solved, inputs, problems)
    flows = _flows(gauges[gauges["flow_m3h"].notna()], solved, inputs, problems)
    return joined([pressures, flows])


def joined(parts: list[Readings]) -> Readings:
    fid, probes, *figures = zip(*parts, strict=True)
    all_probes = Probes(*map(np.concatenate, zip(*probes, strict=True)))
    return Readings(np.concatenate(fid), all_probes, *map(np.concatenate, figures))


def usual_error_kpa(working_kpa: Floats, inputs: Inputs) -> Floats:
    """The standard error of a pressure gauge that states none."""
    return working_kpa * inputs.settings["calibration.pressure_error_pct"] / 100


def _pressures(gauges: GeoDataFrame, solved: Solved, inputs: Inputs, problems: list[Problem]) -> Readings:
    network = solved.cascade.case.network
    gauge, probes = _place(gauges, solved, inputs)
    off = msg(
        "no open pipe of its tier lies within {reach:g} m. Move it onto one, or raise topology.reach_m.",
        reach=station_reach_m(inputs),
    )
    problems += [gauge_problem(gauges, fid, off) for fid in gauges.index[~marked(len(gauges), gauge)]]

    gauges = gauges.iloc[gauge]
    measured, stated = gauges["pressure_kpa"].to_numpy(), gauges["error"].to_numpy()
    working_kpa = network.node_working_kpa[probes.nodes(network)]
    error = np.where(np.isnan(stated), usual_error_kpa(working_kpa, inputs), stated)
    probes, is_untold = _at_closed_valves(probes, measured, error, solved)
    units = wrong_units(measured, stated, solved.read(probes).value, working_kpa)
    sideless = msg(
        "it stands on a closed valve, and its reading does not tell on which side. "
        "Move it along the pipe to its side."
    )
    for fid, wrong_unit, untold in zip(gauges.index, units, is_untold, strict=True):
        if wrong_unit:
            problems.append(gauge_problem(gauges, fid, wrong_unit, "pressure_kpa"))
        elif untold:
            problems.append(gauge_problem(gauges, fid, sideless))
    for row in np.flatnonzero(stated > working_kpa / 4):
        text = msg(
            "an error of {error:g} kPa is too large for a pipe that works at {working:g} kPa. "
            "Give it in kPa.",
            error=stated[row],
            working=working_kpa[row],
        )
        problems.append(gauge_problem(gauges, gauges.index[row], text, "error"))
    joint = valve_joints(probes, network, max(inputs.settings["topology.snap_m"], TOUCH_M))
    joint[np.isin(joint, network.valve_joint[inputs["valves"]["closed"].to_numpy()])] = -1
    return Readings(gauges.index.to_numpy(), probes, measured, error, working_kpa, joint)


def _at_closed_valves(
    probes: Probes, measured: Floats, error: Floats, solved: Solved
) -> tuple[Probes, Bools]:
    """The probes on the sides that their readings tell, and those whose side matters but cannot be told."""
    joints = valve_joints(probes, solved.cascade.case.network, TOUCH_M)
    probes, nearest_kpa, next_kpa = on_fitting_sides(probes, measured, joints, solved)
    is_between = np.abs(next_kpa - measured) < _CLEARLY * np.abs(nearest_kpa - measured)
    return probes, is_between & (np.abs(next_kpa - nearest_kpa) > error)


def _place(gauges: GeoDataFrame, solved: Solved, inputs: Inputs) -> tuple[Ints, Probes]:
    """The rows of the pressure gauges that are on the network, and the probe of each.

    Where a gauge could be on several pressures, `tier` decides. Failing that its reading does, where that is
    like a calculated one. Otherwise it is on the nearest pipe, and of two at one place on the lower.
    """
    network = solved.cascade.case.network
    gauge, probes, distance_m = _candidates(_metres(gauges, inputs), network, inputs)
    node = probes.nodes(network)
    stated_tier = pd.Index(TIER_NAMES).get_indexer(gauges["tier"])[gauge]
    allowed = np.flatnonzero((stated_tier < 0) | (stated_tier == network.node_tier[node]))
    gauge, probes, distance_m, node = gauge[allowed], probes.only(allowed), distance_m[allowed], node[allowed]

    # Of the pipes of one working pressure only the nearest count, lest a reading choose its street.
    working_kpa = network.node_working_kpa[node]
    levels, level = np.unique(working_kpa, return_inverse=True)
    group = gauge * len(levels) + level
    is_nearest = distance_m <= min_by(group, distance_m, len(gauges) * len(levels))[group] + TOUCH_M
    measured, calculated = gauges["pressure_kpa"].to_numpy()[gauge], solved.read(probes).value
    apart = np.abs(np.log(np.maximum(measured, 1e-3) / np.maximum(calculated, 1e-3)))
    unlike = np.where(apart < np.log(LIKE), np.round(apart, 6), np.inf)
    best = least_by(gauge, ~is_nearest, unlike, np.round(distance_m / TOUCH_M), working_kpa)
    return gauge[best], probes.only(best)


def _candidates(xy: Floats, network: Network, inputs: Inputs) -> tuple[Ints, Probes, Floats]:
    """For each point, both sides of a station that it stands on, or else the open pipes within reach."""
    at_station, station = _stations_at(xy, max(inputs.settings["topology.snap_m"], TOUCH_M), network, inputs)
    has_inlet = network.station_inlet[station] >= 0
    hits = network.lines.near(xy, station_reach_m(inputs))
    hits = hits.only(network.open[hits.line] & ~marked(len(xy), at_station)[hits.point])
    along_m = hits.position - network.lines.position_along(hits.line, 0.0)
    share = np.clip(along_m / np.maximum(network.lines.length_m[hits.line], 1e-9), 0, 1)

    counts = [len(station), has_inlet.sum(), len(share)]
    on_stations = np.zeros(counts[0] + counts[1])
    probes = Probes(
        np.repeat([OUTLET, INLET, PIPE], counts),
        np.concatenate([station, station[has_inlet], hits.line]),
        np.concatenate([on_stations, share]),
    )
    gauge = np.concatenate([at_station, at_station[has_inlet], hits.point])
    return gauge, probes, np.concatenate([on_stations, hits.distance])


def _stations_at(xy: Floats, reach_m: float, network: Network, inputs: Inputs) -> tuple[Ints, Ints]:
    """Pairs of a point and the connected station nearest to it, within reach. Stations that tie all count."""
    connected = np.flatnonzero(network.station_outlet >= 0)
    if not len(xy) or not len(connected):
        return connected[:0], connected[:0]
    tree = shapely.STRtree(shapely.points(points_in_metres(inputs, "stations")[connected]))
    point, nearest = tree.query_nearest(shapely.points(xy), max_distance=reach_m)
    return point, connected[nearest]


def _flows(gauges: GeoDataFrame, solved: Solved, inputs: Inputs, problems: list[Problem]) -> Readings:
    case, reach_m = solved.cascade.case, station_reach_m(inputs)
    gauge, station = _stations_at(_metres(gauges, inputs), reach_m, case.network, inputs)
    counts = np.bincount(gauge, minlength=len(gauges))
    text = msg(
        "a flow is read at one station, and within {reach:g} m there is none, or several at one place. "
        "Move it onto its station.",
        reach=reach_m,
    )
    problems += [gauge_problem(gauges, fid, text, "flow_m3h") for fid in gauges.index[counts != 1]]

    gauges, station = gauges.iloc[gauge[counts[gauge] == 1]], station[counts[gauge] == 1]
    measured, stated = gauges["flow_m3h"].to_numpy(), gauges["error"].to_numpy()
    for row in np.flatnonzero(measured > _FLOW_SLIP * case.loads.total_m3h):
        text = msg(
            "{value:g} is far above the whole demand, {total:.1f} m³/h. Give the flow of one hour, in m³/h.",
            value=measured[row],
            total=case.loads.total_m3h,
        )
        problems.append(gauge_problem(gauges, gauges.index[row], text, "flow_m3h"))
    usual = np.maximum(measured * inputs.settings["calibration.flow_error_pct"] / 100, _LEAST_ERROR_M3H)
    error = np.where(np.isnan(stated), usual, stated)
    full_scale = np.maximum.reduce([measured, solved.state.station_m3h[station], error])
    probes = Probes(np.full(len(station), FLOW), station, np.zeros(len(station)))
    return Readings(gauges.index.to_numpy(), probes, measured, error, full_scale, np.full(len(station), -1))


def _metres(gauges: GeoDataFrame, inputs: Inputs) -> Floats:
    return inputs.ground.to_metres(shapely.get_coordinates(np.asarray(gauges.geometry.values)))
