"""Findings about gas that does not arrive: cut-off pipes, and stations that cannot do their work."""

import numpy as np

from ..model.codes import Severity
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.terms import STEP_RATIO
from ..model.text import Text, msg
from ..network.gaps import Gap, find_gaps
from ..network.graphs import least_by, marked, pick, sum_by
from ..network.polylines import TOUCH_M
from .cascade import SLACK_KPA, Cascade
from .state import State


def check_supply(cascade: Cascade, state: State, inputs: Inputs, findings: Findings) -> None:
    if not state.converged:
        text = msg(
            "the calculation did not settle, so do not rely on its figures. Mend the other errors first."
        )
        findings.add("not_converged", text, "stations", inputs["stations"].index[state.station_m3h.argmax()])
    _check_zones(cascade, inputs, findings)
    _check_closed_pipes(cascade, inputs, findings)
    _check_stations(cascade, state, inputs, findings)


def _check_zones(cascade: Cascade, inputs: Inputs, findings: Findings) -> None:
    """One finding for each pressure zone that no gas reaches. That of an island stands at its gap."""
    network, circuit, count = cascade.case.network, cascade.circuit, len(cascade.fed)
    load = sum_by(circuit.zone, circuit.load_m3h, count)
    has_source = marked(count, network.supply_zone[cascade.outlet[cascade.live]])[network.supply_zone]
    dry = np.flatnonzero(network.open & ~cascade.fed[network.start])
    zone = network.zone[network.start]
    length_m = sum_by(zone[dry], network.length_m[dry], count)
    dry = dry[least_by(zone[dry], -network.length_m[dry])]
    gaps = {zone[gap.segment]: gap for gap in find_gaps(network, has_source, inputs)} if len(dry) else {}
    for segment, at in zip(dry, network.lines.map_point(dry), strict=True):
        if gap := gaps.get(zone[segment]):
            segment, at, cause = gap.segment, gap.xy, _describe_gap(gap, inputs, findings)
        elif has_source[network.start[segment]]:
            cause = msg("A closed valve or pipe cuts them off. Open it, or feed them another way.")
        else:
            cause = msg("They reach no station of their tier. Join them to the network, or add a station.")
        text = msg(
            "it is among {length:.0f} m of pipes that get no gas, with {flow:.1f} m³/h of demand. {cause}",
            length=length_m[zone[segment]],
            flow=load[zone[segment]],
            cause=cause,
        )
        severity: Severity = "error" if load[zone[segment]] > 0 else "warning"
        fid = inputs["pipes"].index[network.pipe[segment]]
        findings.add("unsupplied", text, "pipes", fid, at, severity=severity)

    node, demand = network.consumer_node, cascade.case.loads.consumer_m3h
    stranded = (node >= 0) & ~cascade.fed[node] & (length_m[network.zone[node]] == 0) & (demand > 0)
    for row in np.flatnonzero(stranded):
        text = msg(
            "it stands on a closed pipe or valve, so its {flow:.1f} m³/h are not supplied. "
            "Open that, or move the consumer to a pipe in service.",
            flow=demand[row],
        )
        findings.add("unsupplied", text, "consumers", inputs["consumers"].index[row])


def _describe_gap(gap: Gap, inputs: Inputs, findings: Findings) -> Text:
    if gap.station >= 0:
        return msg(
            "A gap of {width:.1f} m parts them here from station {station}. Draw the pipe to the station.",
            width=gap.width_m,
            station=findings.called("stations", inputs["stations"].index[gap.station]),
        )
    other = findings.called("pipes", inputs["pipes"].index[gap.pipe])
    if gap.width_m < TOUCH_M:
        return msg("They meet pipe {other} here with no joint. Join them, or add a station.", other=other)
    return msg(
        "A gap of {width:.2f} m parts them here from pipe {other}. Close it, or add a station.",
        width=gap.width_m,
        other=other,
    )


def _check_closed_pipes(cascade: Cascade, inputs: Inputs, findings: Findings) -> None:
    network, pipes = cascade.case.network, inputs["pipes"]
    lost = sum_by(network.pipe, cascade.case.loads.path_m3h * ~network.open, len(pipes))
    for row in np.flatnonzero(lost > 0):
        text = msg(
            "it is closed, so the {flow:.1f} m³/h taken along it are not supplied. "
            "If other pipes serve those houses, set its path_flow_m3h to 0.",
            flow=lost[row],
        )
        findings.add("unsupplied", text, "pipes", pipes.index[row])


def _check_stations(cascade: Cascade, state: State, inputs: Inputs, findings: Findings) -> None:
    case, fid = cascade.case, inputs["stations"].index
    states, inlet_kpa = cascade.station_states(state), np.maximum(cascade.inlet_kpa(state), 0)
    network, is_guessed = case.network, inputs["stations"]["in_line"].isna().to_numpy()
    is_in_line = pick(network.node_drawn_kpa, cascade.inlet, np.nan) == network.node_drawn_kpa[cascade.outlet]
    is_passed = (
        is_guessed & (cascade.inlet < 0) & (network.joint_degree[network.node_joint[cascade.outlet]] > 1)
    )
    is_passed &= network.node_working_kpa[cascade.outlet] >= STEP_RATIO * case.set_kpa
    for row in np.flatnonzero(states == "unsupplied"):
        text = msg(
            "no gas reaches its inlet. Join its inlet pipe to a source, or open what is closed on the way."
        )
        findings.add("station_unsupplied", text, "stations", fid[row])
    for row in np.flatnonzero(states == "closed"):
        text = msg(
            "it stays closed: the network holds {pressure:.3f} kPa at its outlet, "
            "above its set point of {set} kPa. Raise the set point if it should share the load.",
            pressure=state.pressure_kpa[cascade.outlet[row]],
            set=case.set_kpa[row],
        )
        if is_passed[row]:
            text = msg(
                "it stays closed, and reduces nothing: {pressure:.3f} kPa reach it from every side, "
                "against its set point of {set} kPa. If it is meant to be in line, close its bypass.",
                pressure=state.pressure_kpa[cascade.outlet[row]],
                set=case.set_kpa[row],
            )
        findings.add("station_closed", text, "stations", fid[row])
    for row in np.flatnonzero(states == "limited"):
        text = msg(
            "it passes its flow limit of {flow:.1f} m³/h, and its outlet stands at {pressure:.3f} kPa, "
            "against a set point of {set} kPa.",
            flow=case.max_m3h[row],
            pressure=max(state.pressure_kpa[cascade.outlet[row]], 0),
            set=case.set_kpa[row],
        )
        findings.add("station_limited", text, "stations", fid[row])
    for row in np.flatnonzero(states == "overdrawn"):
        text = msg(
            "{lacking:.1f} m³/h more is asked of it than its flow limit of {flow:.1f} m³/h, so the pressure "
            "behind it gives out. Raise max_flow_m3h, add a feed, or cut the load.",
            lacking=state.lacking_m3h[row],
            flow=case.max_m3h[row],
        )
        findings.add("station_overdrawn", text, "stations", fid[row])
    for row in np.flatnonzero(states == "starved"):
        text = msg(
            "it is starved: {pressure:.1f} kPa reach it, less than its set point of {set} kPa, "
            "so all that it feeds sags. Enlarge the pipes to it, or raise the pressure upstream.",
            pressure=inlet_kpa[row],
            set=case.set_kpa[row],
        )
        if is_guessed[row] and is_in_line[row]:
            text = msg(
                "{problem} It was only guessed to be in line: if it is a source, set in_line to false.",
                problem=text,
            )
        findings.add("station_starved", text, "stations", fid[row])
    short = cascade.live & (states != "starved") & (inlet_kpa < case.station_need_kpa - SLACK_KPA)
    for row in np.flatnonzero(short):
        text = msg(
            "{pressure:.3f} kPa reach it, and it needs {need} kPa. "
            "Enlarge the pipes to it, or raise the pressure upstream.",
            pressure=inlet_kpa[row],
            need=case.station_need_kpa[row],
        )
        findings.add("low_inlet", text, "stations", fid[row])
