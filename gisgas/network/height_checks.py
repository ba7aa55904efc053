"""Findings about heights that are probably wrong, or that play no part."""

import numpy as np
import shapely

from ..model.arrays import Bools, Floats, Ints
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.text import msg, named
from .graphs import least_by, marked, max_by, min_by, sum_by
from .network import Network
from .polylines import HEIGHT, MAP

STEEP_M = 5.0
"""A pipe that is no riser is suspect where it rises more than this, and more than it runs."""
_OUTLIER_M, _OUTLIER_GAPS = 20.0, 1.5
"""Zero is a placeholder if it lies farther from all other heights than this, and than so many times the
widest gap between them.
"""
_TALLEST_RISER_M = 100.0


def note_unused_heights(inputs: Inputs, findings: Findings) -> None:
    pipes, method = inputs["pipes"], inputs.settings["method.heights"]
    filled = {
        "rise": pipes["rise_m"].fillna(0).to_numpy() != 0,
        "z": np.zeros(len(pipes), dtype=bool) if method == "z" else slopes_by_z(inputs),
    }
    for source, rows in filled.items():
        if source != method and rows.any():
            text = msg(
                "its heights in {field} are not used, since {method}. Such pipes: {count}. Set {source} to "
                "use them.",
                field="Z" if source == "z" else named("rise_m"),
                method=named("method.heights", method),
                count=int(rows.sum()),
                source=named("method.heights", source),
            )
            findings.add("heights_unused", text, "pipes", pipes.index[rows.argmax()])


def slopes_by_z(inputs: Inputs) -> Bools:
    """Whether the Z values of each pipe differ from each other."""
    shapes = np.asarray(inputs["pipes"].geometry.values)
    rows = np.flatnonzero(shapely.has_z(shapes))
    points, owner = shapely.get_coordinates(shapes[rows], include_z=True, return_index=True)
    spread = max_by(owner, points[:, 2], len(rows)) - min_by(owner, points[:, 2], len(rows))
    return marked(len(shapes), rows[spread > 0])


def check_z(network: Network, inputs: Inputs, findings: Findings) -> None:
    """Report heights of 0 that stand for "unknown", and slopes that no pipe has."""
    lines, fid = network.lines, inputs["pipes"].index
    z, pipe = lines.vertices[:, HEIGHT], network.pipe[lines.vertex_line]
    rise_m = np.abs(lines.edge_rise_m)
    is_steep = np.where(lines.is_riser, rise_m > _TALLEST_RISER_M, _is_steep(rise_m, lines.edge_plan_m))
    steep = lines.edges[is_steep]

    by_cliff = marked(len(z), np.concatenate([steep, steep + 1])) & (z == 0)
    suspects = np.flatnonzero(by_cliff | _is_outlying_zero(z, lines.edges[lines.is_riser]))
    if len(suspects):
        vertex = suspects[by_cliff[suspects].argmax()]
        text = msg(
            "it has a height of 0 among heights of about {usual:.0f} m, and the 0 is used. "
            "Pipes with such heights: {count}. Give those vertices their true Z.",
            usual=np.nanmedian(z[z != 0]),
            count=len(np.unique(pipe[suspects])),
        )
        at = lines.vertices[vertex, MAP]
        findings.add(
            "placeholder_height",
            text,
            "pipes",
            fid[pipe[vertex]],
            at,
            severity="error" if by_cliff.any() else None,
        )

    edges = np.flatnonzero(is_steep & ~by_cliff[lines.edges] & ~by_cliff[lines.edges + 1])
    for edge in edges[least_by(pipe[lines.edges[edges]], -rise_m[edges])]:
        vertex = lines.edges[edge]
        _report_slope(
            rise_m[edge], lines.edge_plan_m[edge], fid[pipe[vertex]], lines.vertices[vertex, MAP], findings
        )


def _is_outlying_zero(z: Floats, riser_starts: Ints) -> Bools:
    """By vertex. Heights above a ground of 0 are no outliers, so what risers reach is not counted."""
    is_zero = z == 0
    others = z[~is_zero & ~np.isnan(z)]
    on_riser = np.concatenate([riser_starts, riser_starts + 1])
    if len(others) < 2 or is_zero[on_riser].any():
        return np.zeros(len(z), dtype=bool)
    return is_zero & (np.abs(others).min() > max(_OUTLIER_M, _OUTLIER_GAPS * np.diff(np.sort(others)).max()))


def check_rises(network: Network, rise_m: Floats, inputs: Inputs, findings: Findings) -> None:
    """`rise_m` goes by segment. A stated length is a length in space, so the rise may equal it."""
    pipes = inputs["pipes"]
    pipe_rise_m = np.abs(sum_by(network.pipe, rise_m, len(pipes)))
    length_m = sum_by(network.pipe, network.length_m, len(pipes))
    for row in np.flatnonzero(_is_steep(pipe_rise_m, length_m * (1 + 1e-9))):
        _report_slope(pipe_rise_m[row], length_m[row], pipes.index[row], None, findings)

    is_multipart = shapely.get_num_geometries(np.asarray(pipes.geometry.values)) > 1
    for fid in pipes.index[is_multipart & (pipe_rise_m > 0) & ~_runs_one_way(network, len(pipes))]:
        text = msg(
            "its parts do not follow each other from one start to one end, so rise_m is shared among them "
            "as each is drawn. Split it into single lines, each with its own rise."
        )
        findings.add("rise_unclear", text, "pipes", fid)


def _runs_one_way(network: Network, pipe_count: int) -> Bools:
    """Whether the segments of each pipe lead from one start to one end, with no fork."""
    # The two sides of a station in line are two nodes at one place.
    places = network.node_xy[:, 0] + 1j * network.node_xy[:, 1]
    place = np.unique(places, return_inverse=True)[1]
    start, end = (network.pipe * network.node_count + place[nodes] for nodes in (network.start, network.end))
    starts = np.bincount(network.pipe[~np.isin(start, end)], minlength=pipe_count)
    finishes = np.bincount(network.pipe[~np.isin(end, start)], minlength=pipe_count)
    return (starts == 1) & (finishes == 1)


def _is_steep(rise_m: Floats, run_m: Floats) -> Bools:
    return rise_m > np.maximum(run_m, STEEP_M)


def _report_slope(rise_m: float, run_m: float, fid: int, at: Floats | None, findings: Findings) -> None:
    text = msg(
        "its height changes by {rise:.1f} m within {run:.1f} m, and that is used. "
        "Check its heights, and that they are in metres.",
        rise=rise_m,
        run=run_m,
    )
    findings.add("impossible_slope", text, "pipes", fid, at)
