"""What is probably wrong with how the pipes of a station are drawn."""

import numpy as np

from ..model.findings import Findings
from ..model.project import Inputs
from ..model.terms import STEP_RATIO
from ..model.text import msg
from .attach import loose_ends_at_stations, points_in_metres, station_reach_m
from .graphs import Walks, least_by, marked
from .network import Network

INLET_SEARCH_M = 30.0


def check_stations(network: Network, inputs: Inputs, findings: Findings) -> None:
    _check_sources(network, inputs, findings)
    _check_loose_ends(network, inputs, findings)


def _check_sources(network: Network, inputs: Inputs, findings: Findings) -> None:
    """A station whose inlet pipe falls short would pass for a source, and load no higher pipe."""
    stations, outlet, has_inlet = inputs["stations"], network.station_outlet, network.station_inlet >= 0
    rows = np.flatnonzero((outlet >= 0) & ~has_inlet & stations["inlet_kpa"].isna())
    tier, working_kpa = network.node_tier[outlet[rows]], network.node_working_kpa[outlet[rows]]
    may_be_in_line = stations["in_line"].to_numpy()[rows] != 0

    hits = network.lines.near(points_in_metres(inputs, "stations")[rows], INLET_SEARCH_M)
    is_step = may_be_in_line[hits.point] & (
        network.working_kpa[hits.line] >= STEP_RATIO * working_kpa[hits.point]
    )
    beside_higher = marked(len(rows), hits.point[is_step | (network.tier[hits.line] > tier[hits.point])])
    from_higher_tier = has_inlet & (network.node_tier[network.station_inlet] > network.node_tier[outlet])
    others_are_fed = np.isin(tier, network.node_tier[outlet[from_higher_tier]])
    needs_inlet = stations["min_inlet_kpa"].notna().to_numpy()[rows] & (tier < network.tier.max())
    for fid in stations.index[rows[beside_higher | others_are_fed | needs_inlet]]:
        text = msg(
            "no pipe of a higher pressure reaches it, so it counts as a source and loads no other pipe. "
            "Draw its inlet pipe to it, or fill inlet_kpa if it is fed from outside the project."
        )
        findings.add("station_without_inlet", text, "stations", fid)


def _check_loose_ends(network: Network, inputs: Inputs, findings: Findings) -> None:
    """A station takes one pipe of a level. A second outlet that stops at its wall would be a dead end."""
    loose, joint = loose_ends_at_stations(network, inputs), network.node_joint
    if not len(loose.node):
        return
    walks = Walks(
        network.node_count,
        joint[network.start],
        joint[network.end],
        network.lines.length_m,
        joint[loose.node],
        3 * station_reach_m(inputs),
    )
    is_stub = network.station_outlet[loose.station] < 0  # a station that is left out has its own error
    for own in (network.station_outlet[loose.station], network.station_inlet[loose.station]):
        is_stub |= (own >= 0) & walks.reach(np.arange(len(own)), joint[own])
    rows = np.flatnonzero(~is_stub)
    told = {item.xy for item in findings.items if item.code == "near_miss"}
    for row in rows[least_by(loose.node[rows], loose.gap_m[rows])]:
        at = network.node_xy[loose.node[row]]
        if tuple(at) in told:
            continue
        text = msg(
            "it ends {gap:.1f} m from station {station} and is not connected to it. "
            "If it should be, draw it and the station's other pipes to the station.",
            gap=loose.gap_m[row],
            station=findings.called("stations", inputs["stations"].index[loose.station[row]]),
        )
        findings.add("near_miss", text, "pipes", inputs["pipes"].index[network.pipe[loose.segment[row]]], at)
