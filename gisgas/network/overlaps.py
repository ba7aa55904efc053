"""Pipes drawn twice. Counting both would double the capacity of the street, so one is left out."""

import numpy as np
import pandas as pd

from ..model.arrays import Floats, Ints
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.text import msg
from ..model.values import parse_size
from .drawing import Sketch
from .forest import Forest
from .graphs import components, least_by, marked, sum_by
from .network import Network
from .polylines import HEIGHT, MAP, METRES, TOUCH_M
from .risers import STOREY_M

TWIN_GAP_M, TWIN_LENGTH_M = 0.5, 10.0


def without_overlaps(sketch: Sketch, inputs: Inputs, findings: Findings) -> Sketch:
    """Of pieces that lie on each other, keep one: open before closed, then the smallest given bore."""
    drawing, pipes = sketch.drawing, inputs["pipes"]
    pieces, group = _coinciding(sketch)
    if len(np.unique(group)) == len(group):
        return sketch
    pipe = drawing.pipe[sketch.line[pieces]]
    closed = pipes["closed"].to_numpy()[pipe]
    kept = least_by(group, closed, _given_bores(pipes.iloc[pipe]), pipe)
    dropped = np.flatnonzero(~marked(len(pieces), kept))

    told = dropped[~closed[dropped]]
    overlap_m = sum_by(pipe[told], sketch.length_m[pieces[told]], len(pipes))
    told = told[least_by(pipe[told], told)]
    places = drawing.lines.vertex_at(sketch.middle(pieces[told]))[:, MAP]
    for row, other, at in zip(pipe[told], pipe[kept[group[told]]], places, strict=True):
        text = msg(
            "{length:.1f} m of it lies on pipe {other} and is left out. Delete the duplicate, "
            "or draw the two apart if both exist.",
            length=overlap_m[row],
            other=findings.called("pipes", pipes.index[other]),
        )
        findings.add("overlap", text, "pipes", pipes.index[row], at)
    return Sketch(sketch.redrawn(~marked(len(sketch.cut), pieces[dropped]), drawing.level[sketch.line]))


def check_twins(network: Network, inputs: Inputs, findings: Findings) -> None:
    """Segments that leave a node side by side, as a line traced twice does. Both still count."""
    lines = network.lines
    long = np.flatnonzero(network.open & (lines.length_m >= TWIN_LENGTH_M))
    if len(long) < 2:
        return
    segment, sign = np.tile(long, 2), np.repeat([1, -1], len(long))
    node = np.concatenate([network.start[long], network.end[long]])
    vertex = np.concatenate([lines.first[long], lines.last[long]])

    def ahead(rows: Ints | slice, metres: Floats | float) -> Floats:
        return lines.vertex_at(lines.position[vertex[rows]] + sign[rows] * metres)

    dx, dy = (ahead(slice(None), TWIN_LENGTH_M) - lines.vertices[vertex])[:, METRES].T
    bearing = np.arctan2(dy, dx)
    order = np.argsort(node * 8.0 + bearing)
    # Each end is paired with the next one round its node, and the last with the first.
    firsts = np.flatnonzero(np.diff(node[order], prepend=-1))
    following = np.roll(order, -1)
    following[np.append(firsts[1:], len(order)) - 1] = order[firsts]
    close = np.cos(bearing[order] - bearing[following]) > 1 - (TWIN_GAP_M / TWIN_LENGTH_M) ** 2
    close &= segment[order] != segment[following]
    a, b = order[close], following[close]
    for share in (0.25, 0.5, 0.75, 1.0):
        metres = share * np.minimum(lines.length_m[segment[a]], lines.length_m[segment[b]])
        apart = ahead(a, metres) - ahead(b, metres)
        beside = (np.hypot(*apart[:, METRES].T) <= TWIN_GAP_M) & ~(np.abs(apart[:, HEIGHT]) >= STOREY_M)
        a, b = a[beside], b[beside]
    if not len(a):
        return
    # Service pipes to two houses often share a trench, but only twins that meet again share a flow.
    joint = network.node_joint
    in_ring = Forest.spanning(network.node_count, joint[network.start], joint[network.end]).in_ring()
    meet = in_ring[segment[a]] & in_ring[segment[b]]
    a, b = a[meet], b[meet]

    other, pipe = np.sort([network.pipe[segment[a]], network.pipe[segment[b]]], axis=0)
    told, fid = least_by(pipe, other), inputs["pipes"].index
    for row, at in zip(told, ahead(a[told], TWIN_LENGTH_M)[:, MAP], strict=True):
        text = msg(
            "it runs within {gap} m of pipe {other}, and both are counted. Delete one if it is a duplicate.",
            gap=TWIN_GAP_M,
            other=findings.called("pipes", fid[other[row]]),
        )
        findings.add("overlap", text, "pipes", fid[pipe[row]], at)


def _coinciding(sketch: Sketch) -> tuple[Ints, Ints]:
    """The pieces that share both joints with another, and one label for those that share their course too."""
    pair = np.minimum(sketch.start, sketch.end) * sketch.joint_count + np.maximum(sketch.start, sketch.end)
    pieces = np.flatnonzero(pd.Series(pair).duplicated(keep=False))
    middle = sketch.drawing.lines.vertex_at(sketch.middle(pieces))[:, METRES]
    traits = np.column_stack([middle, sketch.length_m[pieces]])
    order = np.lexsort((*np.round(traits, 2).T, pair[pieces]))
    same = (np.diff(pair[pieces][order]) == 0) & (np.abs(np.diff(traits[order], axis=0)) < 5 * TOUCH_M).all(
        axis=1
    )
    return pieces, components(len(pieces), order[:-1][same], order[1:][same])


def _given_bores(pipes: pd.DataFrame) -> Floats:
    bores = {size: parse_size(size).inner_mm if size else np.inf for size in pipes["size"].unique()}
    return pipes["inner_mm"].fillna(pipes["size"].map(bores)).to_numpy(dtype=float)
