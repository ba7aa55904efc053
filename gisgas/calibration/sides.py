"""Gauges that stand on a valve. Once it is shut, only their readings tell which side they are on."""

import numpy as np

from ..model.arrays import Floats, Ints
from ..network.graphs import pick
from ..network.network import Network
from .probes import PIPE, Probes, Solved


def valve_joints(probes: Probes, network: Network, within_m: float) -> Ints:
    """By probe, the joint of the valve that it stands on, or −1."""
    segment = np.where(probes.reads == PIPE, probes.row, -1)
    node = np.where(probes.share < 0.5, network.start[segment], network.end[segment])
    away_m = np.minimum(probes.share, 1 - probes.share) * pick(network.lines.length_m, segment, 0.0)
    joint = network.node_joint[node]
    return np.where((segment >= 0) & (away_m <= within_m) & np.isin(joint, network.valve_joint), joint, -1)


def on_fitting_sides(
    probes: Probes, measured: Floats, joints: Ints, solved: Solved
) -> tuple[Probes, Floats, Floats]:
    """Move each probe that has a joint to the side whose pressure is nearest to its reading.

    Also, by probe, the pressure of that side and of the next nearest. Both are NaN where there is no choice.
    """
    network = solved.cascade.case.network
    ends, count, working_kpa = network.ends, len(network.start), network.node_working_kpa
    row, share = probes.row.copy(), probes.share.copy()
    nearest_kpa, next_kpa = np.full((2, len(row)), np.nan)
    for probe, node in zip(np.flatnonzero(joints >= 0), probes.nodes(network)[joints >= 0], strict=True):
        is_side = (network.node_joint[ends] == joints[probe]) & (working_kpa[ends] == working_kpa[node])
        end = np.flatnonzero(is_side & np.tile(network.open, 2))
        if len(np.unique(ends[end])) < 2:
            continue
        sides = Probes(np.full(len(end), PIPE), end % count, (end // count).astype(float))
        side_kpa = np.maximum(solved.read(sides).value, 0)
        first, second = np.argsort(np.abs(side_kpa - measured[probe]), kind="stable")[:2]
        row[probe], share[probe] = sides.row[first], sides.share[first]
        nearest_kpa[probe], next_kpa[probe] = side_kpa[first], side_kpa[second]
    return Probes(probes.reads, row, share), nearest_kpa, next_kpa
