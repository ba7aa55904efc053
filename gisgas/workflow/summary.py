"""The short account of a calculation, ready for JSON."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict

import numpy as np
from pandas import DataFrame

from ..hydraulics.cascade import Cascade
from ..hydraulics.limit_checks import point_places
from ..hydraulics.state import State
from ..model.arrays import Json
from ..model.chosen import chosen_part
from ..model.results import Addition
from ..model.terms import SEVERITIES, TIER_NAMES
from ..norms.gas import Gas


def summarise(
    layers: Mapping[str, DataFrame], additions: Iterable[Addition], gas: Gas, cascade: Cascade, state: State
) -> Json:
    network = cascade.case.network
    summary = {key: value for addition in additions for key, value in addition.summary.items()}
    severity = layers["findings"]["severity"]
    return {
        **summary,
        "demand": _demand(summary["demand"], cascade),
        "gas": asdict(gas),
        "network": {
            "pipes": len(layers["pipes"]),
            "segments": len(network.start),
            "nodes": network.node_count,
            "rings": network.ring_count,
            "length_m": float(network.length_m.sum()),
        },
        "chosen": chosen_part(layers["segments"]),
        "stations": _stations(layers["stations"]),
        "tiers": [_tier(tier, cascade, state) for tier in np.unique(network.tier)],
        "pressure_zones": _zones(layers["pressure_zones"]),
        "findings": {name: int((severity == name).sum()) for name in SEVERITIES},
    }


def _demand(estimated: Json, cascade: Cascade) -> Json:
    """Path flows typed on pipes are demand too, but their year is not known."""
    typed = float(sum(m3h.sum() for m3h in cascade.case.loads.pipes.values()))
    peak = estimated["peak_m3h"] + typed
    supplied = float(cascade.circuit.load_m3h[cascade.fed].sum())
    return {
        **estimated,
        "peak_m3h": peak,
        "annual_m3": None if typed else estimated["annual_m3"],
        "supplied_m3h": supplied,
        "unsupplied_m3h": 0.0 if math.isclose(peak, supplied, rel_tol=1e-9) else peak - supplied,
    }


def _stations(stations: DataFrame) -> list[Json]:
    fields = ["name", "calc_flow_m3h", "calc_inlet_kpa", "calc_outlet_kpa", "calc_state"]
    return [
        {
            "feature": int(fid),
            "name": name,
            "flow_m3h": float(flow),
            "inlet_kpa": _known(inlet),
            "outlet_kpa": _known(outlet),
            "state": state,
        }
        for fid, name, flow, inlet, outlet, state in stations[fields].itertuples()
    ]


def _zones(zones: DataFrame) -> list[Json]:
    fields = ["tier", "working_kpa", "length_m", "flow_m3h", "min_kpa"]
    return [
        {
            "pressure_zone": int(number),
            "tier": tier,
            "working_kpa": float(working),
            "length_m": float(length),
            "flow_m3h": float(flow),
            "min_kpa": _known(lowest),
        }
        for number, tier, working, length, flow, lowest in zones[fields].itertuples()
    ]


def _tier(tier: int, cascade: Cascade, state: State) -> Json:
    """Its lowest pressure lies at a `node`, or inside a `segment`."""
    network, circuit = cascade.case.network, cascade.circuit
    length_m = float(network.length_m[network.tier == tier].sum())
    row = {
        "tier": TIER_NAMES[tier],
        "length_m": length_m,
        **dict.fromkeys(["min_kpa", "node", "segment", "x", "y"]),
    }
    points = np.flatnonzero((circuit.tier == tier) & cascade.fed)
    if len(points):
        point = int(points[state.pressure_kpa[points].argmin()])
        row["min_kpa"] = max(float(state.pressure_kpa[point]), 0.0)
        row["x"], row["y"] = point_places(cascade, np.array([point]))[0].tolist()
        if point < network.node_count:
            row["node"] = point + 1
        else:
            row["segment"] = int(circuit.inner_segment[point - network.node_count]) + 1
    return row


def _known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
