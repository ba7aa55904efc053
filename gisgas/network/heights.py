"""The heights of nodes and offtakes, from the lines' Z values or the pipes' rises."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csgraph

from ..model.arrays import Bools, Floats, Ints
from ..model.errors import InputError, Problem
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.terms import LOW
from ..model.text import msg, named
from .forest import Forest
from .graphs import components, least_by, max_by, min_by, sum_by, weighted_graph
from .height_checks import check_rises, check_z, note_unused_heights
from .network import Network
from .polylines import HEIGHT, TOUCH_M

MISMATCH_M = 1.0


def with_heights(network: Network, kept: Floats, inputs: Inputs, findings: Findings) -> Network:
    """`kept` is the share of each pipe's line that no other pipe has replaced."""
    method = inputs.settings["method.heights"]
    note_unused_heights(inputs, findings)
    if method == "none":
        return network
    if method == "z":
        check_z(network, inputs, findings)
        network = replace(network, node_height_m=_from_z(network, inputs, findings))
        is_given = np.nan_to_num(network.lines.vertices[:, HEIGHT]).any()
    else:
        network = _with_rises(network, kept, inputs, findings)
        is_given = inputs["pipes"]["rise_m"].notna().any()
    if not is_given:
        text = msg(
            "{method}, but no pipe has a height, so the ground is taken as level. Fill in the Z values or "
            "rise_m.",
            method=named("method.heights", method),
        )
        findings.add("no_heights", text, "pipes", at=network.node_xy[0])
    return network


def heights_along(network: Network, segments: Ints, share: Floats) -> Floats:
    """Heights inside segments: by their lines' Z values, or else evenly from node to node."""
    lines, start, end = network.lines, network.start[segments], network.end[segments]
    first, last = (lines.vertices[vertex[segments], HEIGHT] for vertex in (lines.first, lines.last))
    inside = lines.vertex_at(lines.position_along(segments, share))[:, HEIGHT]
    above_chord = np.nan_to_num(inside - first - share * (last - first))
    return network.node_height_m[start] * (1 - share) + network.node_height_m[end] * share + above_chord


def _from_z(network: Network, inputs: Inputs, findings: Findings) -> Floats:
    lines, pipes, count = network.lines, inputs["pipes"], network.node_count
    pipe = np.tile(network.pipe, 2)
    z = lines.vertices[np.concatenate([lines.first, lines.last]), HEIGHT]
    known = ~np.isnan(z)
    _refuse_flat_low_pipes(np.unique(pipe[~known & np.tile(network.tier == LOW, 2)]), inputs)
    if not known.all():
        text = msg(
            "the line has no Z values, so it takes the height of the nearest pipe that has. "
            "Such pipes: {count}. Give them heights.",
            count=len(np.unique(pipe[~known])),
        )
        findings.add("no_heights", text, "pipes", pipes.index[pipe[~known].min()])

    node = network.ends[known]
    lowest, highest = min_by(node, z[known], count), max_by(node, z[known], count)
    pipe_at = np.zeros(count, dtype=int)
    pipe_at[node] = pipe[known]
    for at in np.flatnonzero(highest - lowest > MISMATCH_M):
        text = msg(
            "the lines that meet here have heights from {low:.1f} to {high:.1f} m; the lowest is used. "
            "Correct their Z values.",
            low=lowest[at],
            high=highest[at],
        )
        findings.add("height_mismatch", text, "pipes", pipes.index[pipe_at[at]], network.node_xy[at])
    return _filled_from_nearest(lowest, network)


def _refuse_flat_low_pipes(rows: Ints, inputs: Inputs) -> None:
    """At low pressure a few metres decide the result, so no height is guessed there."""
    if len(rows):
        text = msg(
            "the line has no Z values, but method.heights = z. Give it heights, or change the setting."
        )
        raise InputError(
            Problem(text, "pipes", fid, name) for fid, name in inputs["pipes"]["name"].iloc[rows].items()
        )


def _filled_from_nearest(height_m: Floats, network: Network) -> Floats:
    """Each NaN becomes the known height that is nearest along pipes and through stations, or else 0."""
    known = np.flatnonzero(~np.isnan(height_m))
    if len(known) in (0, len(height_m)):
        return np.nan_to_num(height_m)
    drawing = network.station_inlet >= 0
    nodes = np.arange(network.node_count)
    tails = np.concatenate([network.start, network.station_inlet[drawing], nodes])
    heads = np.concatenate([network.end, network.station_outlet[drawing], network.node_joint])
    length_m = np.append(network.length_m, np.full(len(tails) - len(network.start), TOUCH_M))
    graph = weighted_graph(network.node_count, tails, heads, length_m)
    nearest = csgraph.dijkstra(graph, False, known, return_predecessors=True, min_only=True)[2]
    return np.where(nearest < 0, 0.0, height_m[np.maximum(nearest, 0)])


def _with_rises(network: Network, kept: Floats, inputs: Inputs, findings: Findings) -> Network:
    pipes = inputs["pipes"]
    share = network.length_m / sum_by(network.pipe, network.length_m, len(pipes))[network.pipe]
    rise_m = (kept * pipes["rise_m"].fillna(0).to_numpy())[network.pipe] * share
    check_rises(network, rise_m, inputs, findings)

    start, end = network.node_joint[network.start], network.node_joint[network.end]
    forest = Forest.spanning(network.node_count, start, end)
    height_m = _added_up(forest, rise_m)[network.node_joint]
    error = np.abs(height_m[network.end] - height_m[network.start] - rise_m)
    for segment in np.flatnonzero(error > MISMATCH_M):
        text = msg(
            "the rises around a ring through it add up to {error:.1f} m, not to zero. "
            "Correct rise_m on that ring.",
            error=error[segment],
        )
        findings.add("height_mismatch", text, "pipes", pipes.index[network.pipe[segment]])

    group = components(network.node_count, start, end)[network.node_joint]
    height_m += _datums(network, group, height_m, inputs)[group]
    is_stated: Bools = pipes["length_m"].notna().to_numpy()[network.pipe]
    length_m = np.where(is_stated, network.length_m, np.hypot(network.length_m, rise_m))
    return replace(network, node_height_m=height_m, length_m=length_m)


def _added_up(forest: Forest, rise_m: Floats) -> Floats:
    """The height of each node above its root, from the rise of each edge."""
    steps = np.zeros(len(forest.order))
    steps[forest.children] = forest.sign[forest.children] * rise_m[forest.edge[forest.children]]
    return np.where(forest.rank < 0, 0.0, forest.route_sums(steps)[forest.rank])


def _datums(network: Network, group: Ints, height_m: Floats, inputs: Inputs) -> Floats:
    """What to add to the heights of each group of joined pipes, so that the highest source of a supply zone
    stands at 0, and a station's inlet and outlet stand level.
    """
    outlet, inlet = network.station_outlet, network.station_inlet
    connected = np.flatnonzero(outlet >= 0)
    if not len(connected):
        return np.zeros(len(group))
    set_kpa = inputs["stations"]["outlet_kpa"].to_numpy()[connected]
    x, y = network.node_xy[outlet[connected]].T
    order = least_by(network.supply_zone[outlet[connected]], inlet[connected] >= 0, -set_kpa, -y, x)
    sources = outlet[connected[order]]
    outlet, inlet = outlet[inlet >= 0], inlet[inlet >= 0]
    forest = Forest(len(group), group[inlet], group[outlet], group[sources])
    above_source = _added_up(forest, height_m[inlet] - height_m[outlet])
    supply_zone = np.zeros(len(group), dtype=np.intp)
    supply_zone[group] = network.supply_zone
    return above_source - sum_by(network.supply_zone[sources], height_m[sources], len(group))[supply_zone]
