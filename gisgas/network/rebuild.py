"""The network of a project that differs little from one whose drawing has been joined already.

A step is repeated only if something that it reads has changed. Each list below names all that a step reads,
apart from the geometry, and a test holds the outcome against a whole build for every field.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..model.arrays import Ints
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.terms import TIER_TOP_KPA
from .build import Joined, build_network, finish_network
from .network import Network

_JOINING = ("pipes.tier", "pipes.working_kpa", "pipes.length_m", "pipes.continues", "consumers.tier")
_JOINING_SETTINGS = ("topology.snap_m", "topology.reach_m", "method.heights")
_SETTLING_DOUBTS = ("pipes.closed", "pipes.size", "pipes.inner_mm")
_FINISHING = (
    *("pipes.closed", "pipes.rise_m", "valves.closed"),
    *("stations.outlet_kpa", "stations.inlet_kpa", "stations.in_line"),
)


def same_fields(first: Inputs, second: Inputs, fields: Iterable[str]) -> bool:
    """Whether each `layer.field` holds the same values in both."""
    pairs = (field.split(".") for field in fields)
    return all(
        first[layer] is second[layer] or first[layer][f].equals(second[layer][f]) for layer, f in pairs
    )


def rebuilt(
    inputs: Inputs, earlier: Inputs, joined: Joined, network: Network, findings: Findings
) -> tuple[Joined, Network]:
    """`joined` and `network` are those of `earlier`. A step that is not repeated adds no findings."""
    if inputs.ground is not earlier.ground or not _joins_alike(inputs, earlier, joined):
        return build_network(inputs, findings)
    if same_fields(inputs, earlier, _FINISHING):
        return joined, network
    return joined, finish_network(joined, inputs, findings)


def same_graph(first: Network, second: Network) -> bool:
    """Whether the same lines meet alike in both, with the same tiers, lengths and heights, open or closed."""

    def described(network: Network) -> list[np.ndarray]:
        joints = pd.factorize(network.node_joint[network.ends])[0]
        return [joints, network.tier, network.length_m, network.span, network.node_height_m[network.ends]]

    return first is second or (
        first.lines is second.lines and all(map(np.array_equal, described(first), described(second)))
    )


def _joins_alike(inputs: Inputs, earlier: Inputs, joined: Joined) -> bool:
    fields = _JOINING + (_SETTLING_DOUBTS if joined.has_doubts else ())
    return (
        same_fields(inputs, earlier, fields)
        and all(inputs.settings[key] == earlier.settings[key] for key in _JOINING_SETTINGS)
        and np.array_equal(_station_levels(inputs), _station_levels(earlier))
    )


def _station_levels(inputs: Inputs) -> Ints:
    """What decides which pipes a station takes: the level of its set point, and whether it is a source."""
    stations, stated_kpa = inputs["stations"], inputs["pipes"]["working_kpa"].dropna().unique()
    level = np.searchsorted(np.union1d(TIER_TOP_KPA, stated_kpa), stations["outlet_kpa"].to_numpy())
    return np.column_stack([level, stations["inlet_kpa"].isna()])
