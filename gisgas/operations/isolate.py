"""Isolating a pipe: the valves to close, who loses gas, and what is left."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..hydraulics.cascade import SLACK_KPA, Cascade
from ..hydraulics.emergency import at_emergency_load, with_valves_closed, without_stations
from ..model.arrays import Bools, Floats, Json
from ..model.errors import InputError, Problem
from ..model.project import Inputs
from ..model.results import Addition
from ..model.text import msg
from ..network.graphs import components, marked, pick
from ..network.network import Network
from ..norms.flow import ATMOSPHERE_KPA
from ..workflow.calculate import Calculation
from ..workflow.prepared import Prepared
from .affected import solved_layers
from .baseline import Baseline, Subject
from .frames import TIERS, known, quarter_flows, records, stacked, study_layer
from .limit_names import describe_limits
from .places import nearest_segment, segments_of_pipe


def study_isolation(
    run: Calculation, pipe: int, at: Sequence[float] | None, emergency: bool, stuck: Iterable[int]
) -> Addition:
    """What is left comes from a plain solve, with those valves closed and those stations shut."""
    inputs, network = run.inputs, run.network
    subject = replace(Subject.of(run), reserve=None)
    case = at_emergency_load(subject.case, inputs) if emergency else subject.case
    before = Baseline(replace(subject, case=case))
    is_stuck = _stuck_valves(stuck, inputs)
    usable = replace(network, valve_joint=np.where(is_stuck, -1, network.valve_joint))
    own = segments_of_pipe(pipe, network, inputs)
    site = None if at is None else nearest_segment(at, own, network, inputs)
    target = own if site is None else marked(len(own), np.array([site.segment]))
    section = _section(usable, target & _has_gas(before))
    to_close, to_shut = _boundary(usable, before.cascade, section, inputs["valves"]["closed"].to_numpy())
    case = without_stations(with_valves_closed(case, to_close), np.flatnonzero(to_shut))
    prepared = replace(run.prepared, case=case)
    after = Baseline(replace(subject, case=case))

    points = stacked(
        [
            _valves(before, after, section, to_close, inputs),
            _stations(before, after, to_shut | _fed_from_behind(before, after, section), inputs),
            _consumers(before, after, inputs),
        ]
    )
    layers = {
        "isolation_points": study_layer("isolation_points", points, points["geometry"], inputs),
        "isolation_pipes": _pipes(before, after, section, run),
        "isolation_quarters": _quarters(before, after, prepared),
        **_state_after(after, prepared),
    }
    listed = records(layers["isolation_points"])
    supplied = [float(b.cascade.demand_m3h[b.cascade.fed].sum()) for b in (before, after)]
    total_m3h = before.subject.case.loads.total_m3h
    summary = {
        "pipe_fid": int(pipe),
        "pipe_name": inputs["pipes"]["name"].loc[pipe],
        "at": site and list(site.on_pipe_xy),
        "unvented_m": float(network.length_m[own & ~section & _has_gas(before)].sum()),
        "emergency": emergency,
        "stuck": _describe_stuck(is_stuck, _touched(network, section)[network.valve_joint], inputs),
        "has_gas": bool(section.any()),
        **{
            name: [row for row in listed if row["layer"] == name]
            for name in ("valves", "stations", "consumers")
        },
        "quarters": records(layers["isolation_quarters"]),
        "unserved_m3h": _above_rounding(supplied[0] - supplied[1], total_m3h),
        "already_unserved_m3h": _above_rounding(total_m3h - supplied[0], total_m3h),
        **_volumes(before, section),
        "tiers": [_tier(tier, before, after) for tier in np.unique(network.tier)],
        "limit": describe_limits(
            after.limits, np.array([after.limits.worst(after.state)]), inputs, by_pipe=True
        )[0],
    }
    pressures = pd.DataFrame({"isolation_kpa": _node_pressures(network, after)}, run.results["nodes"].index)
    return Addition({"nodes": pressures}, layers, summary)


def _stuck_valves(stuck: Iterable[int], inputs: Inputs) -> Bools:
    """By valve. Refuses an id that is no valve's, and a valve that is closed."""
    valves, fids, problems = inputs["valves"], list(dict.fromkeys(stuck)), []
    for fid in fids:
        if fid not in valves.index:
            text = msg("there is no such valve. Give the feature id (fid) of one that will not close.")
            problems.append(Problem(text, "valves", fid))
        elif valves["closed"].loc[fid]:
            text = msg("it is marked as closed. If it lets gas through, clear its field [closed].")
            problems.append(Problem(text, "valves", fid))
    if problems:
        raise InputError(problems)
    return valves.index.isin(fids)


def _describe_stuck(is_stuck: Bools, in_section: Bools, inputs: Inputs) -> list[Json]:
    """Each stuck valve, and whether the section reaches it. One that it does not reach changes nothing."""
    valves = inputs["valves"]
    columns = {"feature": valves.index, "name": valves["name"].to_numpy(), "in_section": in_section}
    return records(pd.DataFrame(columns)[is_stuck])


def _has_gas(base: Baseline) -> Bools:
    """By segment."""
    network = base.subject.case.network
    return network.open & base.cascade.fed[network.start]


def _at_valve(network: Network) -> Bools:
    """By node."""
    return marked(network.node_count, network.valve_joint[network.valve_joint >= 0])[network.node_joint]


def _touched(network: Network, segments: Bools) -> Bools:
    """By node, and then False for "none"."""
    return marked(network.node_count + 1, np.concatenate([network.start[segments], network.end[segments]]))


def _section(network: Network, target: Bools) -> Bools:
    """The segments that gas reaches from the target without passing a valve."""
    count = len(target)
    segment, node = np.tile(np.arange(count), 2), np.concatenate([network.start, network.end])
    passes = network.open[segment] & ~_at_valve(network)[node]
    label = components(count + network.node_count, segment[passes], count + node[passes])[:count]
    return np.isin(label, label[target])


def _boundary(network: Network, cascade: Cascade, section: Bools, closed: Bools) -> tuple[Bools, Bools]:
    """The valves to close, and the stations that feed the section with no valve between."""
    inside, outside = _touched(network, section), _touched(network, network.open & ~section)
    outside[cascade.outlet[cascade.live]] = True
    joint = network.valve_joint
    to_close = inside[joint] & outside[joint] & ~np.isin(joint, joint[closed])
    return to_close, cascade.live & inside[cascade.outlet] & ~_at_valve(network)[cascade.outlet]


def _fed_from_behind(before: Baseline, after: Baseline, section: Bools) -> Bools:
    """The stations whose inlet is vented while their outlet keeps its gas. A regulator is no check valve.

    ──x━━━━━━━━(S)────────(S)──      ━ the section     x a closed valve
                ← gas comes back
    """
    is_vented = _touched(before.subject.case.network, section)[before.cascade.inlet]
    return is_vented & pick(after.cascade.fed, after.cascade.outlet, False)


def _listed(
    inputs: Inputs, layer: str, states: dict[str, Bools], unserved_m3h: Floats | float = np.nan
) -> pd.DataFrame:
    """The features that are in any of the states, each in the first that holds."""
    features = inputs[layer]
    state = np.select(list(states.values()), list(states), "")
    columns = {"layer": layer, "feature": features.index, "name": features["name"].to_numpy(), "state": state}
    frame = pd.DataFrame(
        {**columns, "unserved_m3h": unserved_m3h, "geometry": np.asarray(features.geometry.values)}
    )
    return frame[state != ""]


def _valves(
    before: Baseline, after: Baseline, section: Bools, to_close: Bools, inputs: Inputs
) -> pd.DataFrame:
    network = before.subject.case.network
    pressed = _touched(network, _has_gas(after) & ~section)
    pressed[before.cascade.outlet[after.cascade.live]] = True
    return _listed(inputs, "valves", {"close": to_close & pressed[network.valve_joint], "hold": to_close})


def _stations(before: Baseline, after: Baseline, to_shut: Bools, inputs: Inputs) -> pd.DataFrame:
    cascade = after.cascade
    short = cascade.live & (cascade.inlet >= 0)
    short &= cascade.inlet_kpa(after.state) < cascade.case.station_need_kpa - SLACK_KPA
    states = {"shut": to_shut, "cut_off": before.cascade.live & ~cascade.live, "short": short}
    return _listed(inputs, "stations", states)


def _consumers(before: Baseline, after: Baseline, inputs: Inputs) -> pd.DataFrame:
    had, has = (
        np.append(b.cascade.fed, False)[b.subject.case.network.consumer_node] for b in (before, after)
    )
    short = after.limits.short_consumers(after.state.pressure_kpa)
    unserved_m3h = after.subject.case.loads.consumer_m3h * ~has
    return _listed(inputs, "consumers", {"already_off": ~had, "cut_off": ~has, "short": short}, unserved_m3h)


def _pipes(before: Baseline, after: Baseline, section: Bools, run: Calculation) -> pd.DataFrame:
    states = {
        "vented": section,
        "already_off": ~_has_gas(before),
        "cut_off": ~_has_gas(after),
        "short": after.limits.segments_at(after.limits.below_street(after.state.pressure_kpa)),
    }
    state = np.select(list(states.values()), list(states), "")
    rows = run.results["segments"].assign(state=state)[state != ""]
    return study_layer("isolation_pipes", rows, rows.geometry.values, run.inputs)


def _quarters(before: Baseline, after: Baseline, prepared: Prepared) -> pd.DataFrame:
    low = after.limits.segments_at(after.limits.below_street(after.state.pressure_kpa))
    dry = ~_has_gas(after)
    loses = quarter_flows(prepared, dry & _has_gas(before)) > 0
    states = {
        "cut_off": loses & ~(quarter_flows(prepared, ~dry) > 0),
        "partly_off": loses,
        "already_off": quarter_flows(prepared, dry) > 0,
        "short": quarter_flows(prepared, low) > 0,
    }
    rows = _listed(prepared.inputs, "quarters", states, quarter_flows(prepared, dry))
    columns = {**rows, "demand_m3h": prepared.case.loads.quarter_m3h[rows.index]}
    return study_layer("isolation_quarters", columns, rows["geometry"], prepared.inputs)


def _state_after(after: Baseline, prepared: Prepared) -> dict[str, pd.DataFrame]:
    """The whole network as it is left. It has layers of its own, since closed valves make other nodes."""
    solved = solved_layers(after, prepared)
    stations = solved["stations"]
    flows = {
        "feature": stations.index,
        "state": stations["calc_state"],
        "flow_m3h": stations["calc_flow_m3h"],
    }
    frames = {
        "isolation_stations": stations.assign(**flows),
        "isolation_nodes": solved["nodes"],
        "isolation_segments": solved["segments"],
    }
    return {
        name: study_layer(name, rows, rows.geometry.values, prepared.inputs) for name, rows in frames.items()
    }


def _volumes(base: Baseline, section: Bools) -> dict[str, float]:
    """The gas in the section as its valves close, at normal conditions.

    A pipe's mean absolute pressure is (2/3)(P1 + P2 − P1·P2/(P1 + P2)).
    """
    circuit, subject = base.cascade.circuit, base.subject
    rows = np.flatnonzero(section[circuit.segment])
    pipe_m3 = np.pi / 4e6 * subject.sizes.inner_mm[circuit.segment[rows]] ** 2 * circuit.length_m[rows]
    absolute = np.maximum(base.state.pressure_kpa, 0) / ATMOSPHERE_KPA + 1
    first, second = absolute[circuit.start[rows]], absolute[circuit.end[rows]]
    mean = 2 / 3 * (first + second - first * second / (first + second))
    normal_m3 = pipe_m3 / subject.case.physics.expansion
    return {
        "length_m": float(circuit.length_m[rows].sum()),
        "pipe_m3": float(pipe_m3.sum()),
        "vent_m3": float(normal_m3 @ mean),
        "blowdown_m3": float(normal_m3 @ (mean - 1)),
    }


def _tier(tier: int, before: Baseline, after: Baseline) -> Json:
    return {
        "tier": TIERS[tier],
        "before_kpa": known(before.limits.lowest_kpa(before.state.pressure_kpa, tier)),
        "after_kpa": known(after.limits.lowest_kpa(after.state.pressure_kpa, tier)),
    }


def _node_pressures(network: Network, after: Baseline) -> Floats:
    """By node of the run. A valve that is now closed shows its higher side."""
    parted, pressure = after.subject.case.network, np.full(network.node_count, np.nan)
    for old, new in ((network.start, parted.start), (network.end, parted.end)):
        np.fmax.at(pressure, old, np.maximum(after.state.pressure_kpa[new], 0))
    return pressure


def _above_rounding(flow_m3h: float, total_m3h: float) -> float:
    return flow_m3h if flow_m3h > 1e-10 * total_m3h else 0.0
