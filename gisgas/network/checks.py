"""What is probably wrong with a drawing that can still be calculated."""

import numpy as np
from scipy.spatial import cKDTree

from ..model.findings import Findings
from ..model.project import Inputs
from ..model.terms import STEP_RATIO
from ..model.text import msg
from ..norms.flow import tier_of
from .attach import point_heights, points_in_metres, station_reach_m
from .crossings import Crossings
from .graphs import least_by, pick
from .network import Network
from .overlaps import check_twins
from .polylines import HEIGHT, METRES, TOUCH_M
from .station_checks import check_stations


def check_drawing(network: Network, crossings: Crossings, inputs: Inputs, findings: Findings) -> None:
    check_stations(network, inputs, findings)
    _check_stated_pressures(network, inputs, findings)
    _check_valves(network, inputs, findings)
    check_twins(network, inputs, findings)
    _note_crossings(network, crossings, inputs, findings)


def _note_crossings(network: Network, crossings: Crossings, inputs: Inputs, findings: Findings) -> None:
    """Pipes a pressure step apart are not meant to join, so their crossings go unmentioned."""
    fid = np.asarray(inputs["pipes"].index)[network.pipe]
    lower, higher = np.sort(
        [network.working_kpa[crossings.first], network.working_kpa[crossings.second]], axis=0
    )
    alike = higher < STEP_RATIO * lower
    for first, second, at in zip(*(column[alike] for column in crossings), strict=True):
        text = msg(
            "it crosses pipe {other} and is not joined to it. "
            "If they are connected, give both a vertex here.",
            other=findings.called("pipes", fid[second]),
        )
        findings.add("crossing", text, "pipes", fid[first], at)


def _check_stated_pressures(network: Network, inputs: Inputs, findings: Findings) -> None:
    """Pipes of one tier that state different pressures stay apart. With no station there, one may be a
    slip.
    """
    if inputs["pipes"]["working_kpa"].isna().all():
        return
    lines, drawn_kpa = network.lines, network.node_drawn_kpa
    ends = lines.vertices[np.concatenate([lines.first, lines.last])]
    hits = lines.near(ends[:, METRES], max(inputs.settings["topology.snap_m"], TOUCH_M), ends[:, HEIGHT])
    node, own = network.ends[hits.point], hits.point % len(lines)
    own_kpa, other_kpa = drawn_kpa[node], drawn_kpa[network.start[hits.line]]
    to_station_m = cKDTree(points_in_metres(inputs, "stations")).query(ends[hits.point, METRES])[0]
    touches = (own_kpa != other_kpa) & (tier_of(own_kpa) == tier_of(other_kpa))
    touches &= (to_station_m > station_reach_m(inputs)) & network.open[own] & network.open[hits.line]
    rows = np.flatnonzero(touches)
    pair = np.sort([network.pipe[own[rows]], network.pipe[hits.line[rows]]], axis=0)
    fid = inputs["pipes"].index
    for row in rows[np.unique(pair, axis=1, return_index=True)[1]]:
        text = msg(
            "it is drawn for {own} kPa and ends on pipe {other}, drawn for {value} kPa, so they are not "
            "joined. Correct working_kpa, or put a station between them.",
            own=own_kpa[row],
            other=findings.called("pipes", fid[network.pipe[hits.line[row]]]),
            value=other_kpa[row],
        )
        findings.add("near_miss", text, "pipes", fid[network.pipe[own[row]]], network.node_xy[node[row]])


def _check_valves(network: Network, inputs: Inputs, findings: Findings) -> None:
    valves, joint = inputs["valves"], network.node_joint
    stations = np.concatenate([network.station_outlet, network.station_inlet])
    degree = pick(network.joint_degree, network.valve_joint, 0)
    shuts_many = degree + np.isin(network.valve_joint, joint[stations[stations >= 0]]) > 2

    hits = network.lines.near(points_in_metres(inputs, "valves"), TOUCH_M, point_heights(inputs, "valves"))
    own = network.valve_joint[hits.point]
    hits = hits.only((joint[network.start[hits.line]] != own) & (joint[network.end[hits.line]] != own))
    for valve, segment, *_ in zip(*hits.only(least_by(hits.point, hits.line)), strict=True):
        text = msg(
            "it also stands on pipe {other}, which it does not shut. "
            "Move it along the pipe that it belongs to.",
            other=findings.called("pipes", inputs["pipes"].index[network.pipe[segment]]),
        )
        findings.add("valve_on_joint", text, "valves", valves.index[valve])
    for fid, count in zip(valves.index[shuts_many], degree[shuts_many], strict=True):
        text = msg(
            "it stands on a joint of {count} pipes, and shuts all of them. "
            "Move it along the pipe that it belongs to.",
            count=count,
        )
        findings.add("valve_on_joint", text, "valves", fid)
