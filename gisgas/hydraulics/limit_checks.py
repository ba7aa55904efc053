"""Findings about pressures beyond their limits."""

from typing import NamedTuple

import numpy as np

from ..model.arrays import Bools, Floats, Ints
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.terms import LOW
from ..model.text import msg
from ..network.graphs import components, least_by, marked
from ..norms.flow import velocity_limit_ms
from .cascade import SLACK_KPA, Cascade
from .case import Sizes
from .readings import Readings
from .state import State
from .tracing import bottlenecks


def check_limits(
    cascade: Cascade, state: State, sizes: Sizes, readings: Readings, inputs: Inputs, findings: Findings
) -> None:
    _check_overloads(cascade, state, readings, inputs, findings)
    _check_streets(cascade, state, inputs, findings)
    _check_consumers(cascade, state, inputs, findings)
    _check_meeting_points(cascade, state, sizes, inputs, findings)


def point_places(cascade: Cascade, points: Ints) -> Floats:
    """Where points of the circuit lie, in the project's CRS."""
    network, circuit = cascade.case.network, cascade.circuit
    inner = points >= network.node_count
    places = network.node_xy[np.where(inner, 0, points)]
    rows = points[inner] - network.node_count
    places[inner] = network.lines.map_point(circuit.inner_segment[rows], circuit.inner_share[rows])
    return places


def _check_overloads(
    cascade: Cascade, state: State, readings: Readings, inputs: Inputs, findings: Findings
) -> None:
    network, zone = cascade.case.network, cascade.circuit.zone
    # Where every station of a zone is itself left with no pressure, or overdrawn, no pipe there is to blame.
    pressed = cascade.live & ~(cascade.inlet_kpa(state) <= 0) & (state.lacking_m3h == 0)
    to_blame = marked(len(zone), zone[cascade.outlet[pressed]])
    points = np.flatnonzero((state.pressure_kpa < 0) & to_blame[zone])
    if not len(points):
        return
    segments = bottlenecks(cascade, state, points[least_by(zone[points], state.pressure_kpa[points])])
    segments = segments[segments >= 0]
    for segment, at in zip(segments, network.lines.map_point(segments), strict=True):
        text = msg(
            "the network cannot carry its load, and this pipe, at {flow:.1f} m³/h, is the bottleneck. "
            "Where the pressure gives out it is shown as 0. Enlarge this pipe, or add a feed.",
            flow=abs(readings.flow_m3h[segment]),
        )
        findings.add("overloaded", text, "pipes", inputs["pipes"].index[network.pipe[segment]], at)


class Area(NamedTuple):
    """Connected points that break a limit."""

    points: Ints
    lowest: int
    """The point with the least pressure."""
    xy: Floats
    pipe_fid: int
    cause_fid: int
    """The pipe that loses most on the way there."""


def worst_areas(cascade: Cascade, state: State, fails: Bools, inputs: Inputs) -> list[Area]:
    """The connected areas of the points that fail."""
    if not fails.any():
        return []
    circuit, points = cascade.circuit, np.flatnonzero(fails)
    inside = fails[circuit.start] & fails[circuit.end]
    area = components(len(fails), circuit.start[inside], circuit.end[inside])[points]
    lowest = points[least_by(area, state.pressure_kpa[points])]
    members = np.split(
        points[np.argsort(area, kind="stable")], np.cumsum(np.unique(area, return_counts=True)[1])[:-1]
    )
    segment_at = np.zeros(len(fails), dtype=np.intp)
    segment_at[circuit.start] = segment_at[circuit.end] = circuit.segment
    fid = np.asarray(inputs["pipes"].index)[cascade.case.network.pipe]
    steepest = bottlenecks(cascade, state, lowest)
    cause = np.where(steepest >= 0, steepest, segment_at[lowest])
    columns = members, lowest.tolist(), point_places(cascade, lowest), fid[segment_at[lowest]], fid[cause]
    return [Area(*row) for row in zip(*columns, strict=True)]


def _check_streets(cascade: Cascade, state: State, inputs: Inputs, findings: Findings) -> None:
    """One finding for each connected area below the limit, at its lowest point."""
    below = (cascade.circuit.tier == LOW) & (state.pressure_kpa < cascade.street_kpa - SLACK_KPA)
    for area in worst_areas(cascade, state, below, inputs):
        text = msg(
            "the pressure falls to {pressure:.3f} kPa, below the limit of {limit:.3f} kPa. "
            "Points below it here: {count}. Enlarge the pipes on the way, or add a feed. "
            "Pipe {cause} loses most.",
            pressure=max(state.pressure_kpa[area.lowest], 0),
            limit=cascade.street_kpa[area.lowest],
            count=len(area.points),
            cause=findings.called("pipes", area.cause_fid),
        )
        findings.add("low_pressure", text, "pipes", area.pipe_fid, area.xy)


def _check_consumers(cascade: Cascade, state: State, inputs: Inputs, findings: Findings) -> None:
    node, need = cascade.case.network.consumer_node, cascade.case.consumer_need_kpa
    pressure = np.maximum(state.pressure_kpa[node], 0)
    for row in np.flatnonzero((node >= 0) & (pressure < need - SLACK_KPA)):
        text = msg(
            "{pressure:.3f} kPa reach it, and it needs {need} kPa. "
            "Enlarge the pipes to it, or raise the pressure upstream.",
            pressure=pressure[row],
            need=need[row],
        )
        findings.add("low_inlet", text, "consumers", inputs["consumers"].index[row])


def velocity_limits(cascade: Cascade) -> Floats:
    """The highest velocity that each segment may have, in m/s."""
    return velocity_limit_ms(cascade.case.network.working_kpa, cascade.case.settings)


def _check_meeting_points(
    cascade: Cascade, state: State, sizes: Sizes, inputs: Inputs, findings: Findings
) -> None:
    """The norm's method sees only the ends of a segment. Where gas enters from both, the lowest pressure lies
    between them. Estimate it by the same method, as a dead end from the end that gives less.
    """
    network, circuit, flow = cascade.case.network, cascade.circuit, state.flow_m3h
    meeting = np.flatnonzero((np.abs(flow) < circuit.spread_m3h / 2) & cascade.fed[circuit.start])
    entering = circuit.spread_m3h[meeting] / 2 - np.abs(flow[meeting])
    share = entering / circuit.spread_m3h[meeting]
    point = np.where(flow[meeting] > 0, circuit.end[meeting], circuit.start[meeting])
    loss = cascade.losses(sizes).take(meeting).at(entering / 2)[0] * share
    lowest, limit = circuit.pressure_kpa(state.potential[point] - loss, point), cascade.street_kpa[point]
    margin_kpa = 0.01 * cascade.case.settings["limits.low_drop_pa"] / 1000
    for row in np.flatnonzero(
        (lowest < limit - margin_kpa) & (state.pressure_kpa[point] >= limit - SLACK_KPA)
    ):
        text = msg(
            "gas enters it from both ends, and between them the pressure falls to about "
            "{pressure:.3f} kPa, below the limit of {limit:.3f} kPa. "
            "Split the pipe there, or use another method of offtakes.",
            pressure=max(lowest[row], 0),
            limit=limit[row],
        )
        pipe = network.pipe[circuit.segment[meeting[row]]]
        findings.add("low_between_nodes", text, "pipes", inputs["pipes"].index[pipe])
