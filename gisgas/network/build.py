"""From the drawn layers to the network."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.errors import InputError, Problem
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.text import msg
from .attach import Attachments, attach
from .drawing import Drawing, Sketch, read_drawing
from .graphs import marked, sum_by
from .heights import with_heights
from .in_line import with_stations_in_line
from .levels import with_levels
from .network import Network
from .overlaps import without_overlaps
from .polylines import HEIGHT, MAP, METRES, TOUCH_M
from .snapping import check_joints, find_snaps
from .zones import with_working_pressures


class Joined(NamedTuple):
    """The segments that the lines make, all open, before valves and stations part them."""

    network: Network
    kept: Floats
    """By pipe, the share of its line that no other pipe has replaced."""
    has_doubts: bool
    """Whether a pipe lay on another, or had an unclear tier. Sizes and what is closed then settle that."""


def build_network(inputs: Inputs, findings: Findings) -> tuple[Joined, Network]:
    joined = join_drawing(read_drawing(inputs, findings), inputs, findings)
    return joined, finish_network(joined, inputs, findings)


def join_drawing(drawing: Drawing, inputs: Inputs, findings: Findings) -> Joined:
    """Further columns of the lines' vertices pass into the segments' lines."""
    drawing = with_levels(drawing, inputs, findings)
    drawn = without_overlaps(Sketch(drawing), inputs, findings)
    kept = _pipe_lengths(drawn.drawing, inputs) / np.maximum(_pipe_lengths(drawing, inputs), TOUCH_M)
    attached = attach(drawn, inputs, findings)
    snaps = find_snaps(drawn, attached, inputs, findings)
    sketch = _cut(drawn, snaps, attached.positions, inputs.settings["topology.snap_m"])
    check_joints(sketch, drawn, inputs, findings)
    network = _assemble(sketch, drawn, snaps, attached, kept * inputs["pipes"]["length_m"].to_numpy(), inputs)
    for fid in inputs["pipes"].index[(kept > 0) & ~marked(len(kept), network.pipe)]:
        text = msg(
            "both of its ends were joined to one point, so the pipe is left out. Redraw it or delete it."
        )
        findings.add("pipe_without_length", text, "pipes", fid)
    is_unclear = any(finding.code == "tier_unclear" for finding in findings.items)
    return Joined(network, kept, has_doubts=is_unclear or drawn.drawing is not drawing)


def finish_network(joined: Joined, inputs: Inputs, findings: Findings) -> Network:
    """Close what is closed, put stations in line, and find the working pressures and the heights."""
    network = replace(joined.network, open=~inputs["pipes"]["closed"].to_numpy()[joined.network.pipe])
    network = network.with_valves_closed(inputs["valves"]["closed"].to_numpy())
    network = with_stations_in_line(network, inputs, findings)
    network = with_working_pressures(network, inputs)
    return _numbered(with_heights(network, joined.kept, inputs, findings))


def _pipe_lengths(drawing: Drawing, inputs: Inputs) -> Floats:
    return sum_by(drawing.pipe, drawing.lines.length_m, len(inputs["pipes"]))


def _cut(drawn: Sketch, snaps: Floats, cuts: Floats, snap_m: float) -> Sketch:
    """The final cuts. A piece that then has both ends at one joint is only what snapping has folded up."""
    sketch = Sketch(drawn.drawing, snaps, cuts)
    # A line closed on itself needs a node at its far side, or its path flow would never travel.
    loops = np.flatnonzero(sketch.start == sketch.end)
    a, b = (drawn.drawing.lines.vertex_at(sketch.position[sketch.cut[loops] + side]) for side in (0, 1))
    is_drawn_so = np.hypot(*(a - b)[:, METRES].T) <= TOUCH_M
    loops = loops[sketch.length_m[loops] > np.maximum(2 * snap_m * ~is_drawn_so, 10 * TOUCH_M)]
    if len(loops):
        sketch = Sketch(drawn.drawing, snaps, np.concatenate([cuts, sketch.middle(loops)]))
    return sketch


def _assemble(
    sketch: Sketch, drawn: Sketch, snaps: Floats, attached: Attachments, pipe_m: Floats, inputs: Inputs
) -> Network:
    """`pipe_m` is the stated length of what is kept of each pipe, or NaN."""
    pieces = np.flatnonzero(sketch.start != sketch.end)
    if not len(pieces):
        text = msg("every pipe is shorter than the snap distance. Check the CRS, or lower topology.snap_m.")
        raise InputError(Problem(text, "pipes"))
    drawing, pipes = sketch.drawing, inputs["pipes"]
    cut, start, end = sketch.cut[pieces], sketch.start[pieces], sketch.end[pieces]
    pipe = drawing.pipe[sketch.line[pieces]]

    places = _joint_places(sketch, sketch.cut_at(snaps[:, 0]))
    lines = drawing.lines.pieces(sketch.position[cut], sketch.position[cut + 1])
    lines.vertices[lines.first, :HEIGHT] = places[start, :HEIGHT]
    lines.vertices[lines.last, :HEIGHT] = places[end, :HEIGHT]
    drawn_m = np.maximum(lines.length_m, 1e-6)
    stated_m = pipe_m[pipe] * drawn_m / sum_by(pipe, drawn_m, len(pipes))[pipe]

    drawn_kpa = drawing.level_kpa[sketch.joint_level]
    opens_span = marked(len(sketch.position), sketch.cut_at(np.concatenate([drawn.position, snaps[:, 1]])))

    def joints(positions: Floats) -> Ints:
        return np.where(np.isnan(positions), -1, sketch.joint_at(positions))

    return Network(
        node_xy=places[:, MAP],
        node_drawn_kpa=drawn_kpa,
        node_working_kpa=drawn_kpa,
        node_height_m=np.zeros(sketch.joint_count),
        node_joint=np.arange(sketch.joint_count),
        start=start,
        end=end,
        pipe=pipe,
        span=np.cumsum(opens_span)[cut] - 1,
        length_m=np.where(np.isnan(stated_m), drawn_m, stated_m),
        open=np.ones(len(pipe), dtype=bool),
        lines=lines,
        station_outlet=joints(attached.outlet),
        station_inlet=joints(attached.inlet),
        consumer_node=joints(attached.consumer),
        valve_joint=joints(attached.valve),
    )


def _joint_places(sketch: Sketch, snapped: Ints) -> Floats:
    """A vertex for each joint. A snapped end moves to the pipe that it joins, not the pipe to it."""
    vertices = sketch.drawing.lines.vertex_at(sketch.position)
    snapped = snapped[np.lexsort(vertices[snapped, MAP].T)]
    order = np.concatenate([snapped, np.flatnonzero(~marked(len(vertices), snapped))])
    cut_of = np.zeros(sketch.joint_count, dtype=np.intp)
    cut_of[sketch.joint[order]] = order
    return vertices[cut_of]


def _numbered(network: Network) -> Network:
    """Number the nodes in use by tier, then from north to south, west to east, and upwards."""
    references = ("start", "end", "station_outlet", "station_inlet", "consumer_node")
    used = np.concatenate([getattr(network, name) for name in references])
    nodes = np.flatnonzero(marked(network.node_count, used[used >= 0]))
    x, y = network.node_xy[nodes].T
    order = nodes[
        np.lexsort(
            (network.node_working_kpa[nodes], network.node_height_m[nodes], x, -y, network.node_tier[nodes])
        )
    ]
    number = np.full(network.node_count + 1, -1)
    number[order] = np.arange(len(order))
    network = replace(network.with_nodes(order), **{n: number[getattr(network, n)] for n in references})
    # A joint goes by one of its nodes.
    joint = np.full(len(number), -1)
    joint[network.node_joint] = np.arange(len(order))
    return replace(network, node_joint=joint[network.node_joint], valve_joint=joint[network.valve_joint])
