"""Pipes cut into pieces of one size each, which make the same network as the pipes did.

The results have only the lines of the segments, which have lost their Z and whose ends snapping has moved.
So the network is joined again, from a drawing whose vertices remember where they were drawn. Every position
here is one on that drawing: see `Polylines`.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ..model.arrays import Bools, Floats, Ints
from ..model.edits import SHARED_FIELDS, vertices_between
from ..model.errors import InputError, Problem
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.text import msg
from ..network.build import finish_network, join_drawing
from ..network.drawing import Drawing, Sketch, read_drawing
from ..network.graphs import marked, sum_by
from ..network.levels import with_levels
from ..network.network import Network
from ..network.overlaps import without_overlaps
from ..network.polylines import MAP, METRES, TOUCH_M, Polylines

_DRAWN_AT = -1
"""The column that is added to each vertex: its position on the drawing."""
_NOISE_M = 1e-5
"""More than rounding does to a position, and less than any drawing means."""


def no_pieces(inputs: Inputs) -> GeoDataFrame:
    """What `split_pipes` gives where no pipe is split."""
    fields = inputs["pipes"].iloc[:0][["size", "material", "continues", *SHARED_FIELDS, "geometry"]]
    return fields.assign(source=0, start=0.0, end=0.0)


def split_pipes(segments: pd.DataFrame, fids: Ints, inputs: Inputs, first_id: int) -> GeoDataFrame:
    """The pieces of those of these pipes that need splitting: `PipeEdits.pieces`, with size and material.

    Where a pipe lies on another and was left out, that length becomes a piece with no size. With a size, it
    might take the other's place.
    """
    pipes = inputs["pipes"]
    drawing = read_drawing(inputs, Findings(inputs))
    network, kept = _traced(drawing, inputs)
    _require_same_segments(network, segments, pipes.index)

    stretches = _stretches(drawing, kept, network, segments)
    stretches = stretches[pipes.index[stretches["pipe"]].isin(fids)]
    pieces = _gathered(stretches)
    pieces = pieces[pieces.duplicated("pipe", keep=False)]
    if pieces.empty:
        return no_pieces(inputs)

    sources = pipes.iloc[pieces["pipe"]]
    is_first = ~pieces["pipe"].duplicated().to_numpy()
    start, end, shapes = _cut_lines(pieces, is_first, drawing, inputs)
    columns = {
        "source": sources.index.to_numpy(),
        "start": start,
        "end": end,
        "size": pieces["size"].to_numpy(),
        "material": np.where(pieces["size"] == "", sources["material"], pieces["material"]),
        "continues": np.where(is_first, sources["continues"], pieces["continues"]),
        **_shared_fields(pieces, sources),
    }
    ids = np.where(is_first, sources.index, first_id + np.cumsum(~is_first) - 1)
    return GeoDataFrame(columns, index=ids, geometry=shapes, crs=pipes.crs)


def _traced(drawing: Drawing, inputs: Inputs) -> tuple[Network, Polylines]:
    """The network, and the lines that overlaps leave, with `_DRAWN_AT` in their vertices."""
    lines, unreported = drawing.lines, Findings(inputs)
    traced = replace(
        drawing, lines=replace(lines, vertices=np.column_stack([lines.vertices, lines.position]))
    )
    kept = without_overlaps(Sketch(with_levels(traced, inputs, unreported)), inputs, unreported)
    return finish_network(join_drawing(traced, inputs, unreported), inputs, unreported), kept.drawing.lines


def _require_same_segments(network: Network, segments: pd.DataFrame, fids: pd.Index) -> None:
    if not (
        np.array_equal(fids[network.pipe], segments["pipe_fid"])
        and np.allclose(network.length_m, segments["length_m"], atol=TOUCH_M)
    ):
        text = msg("The segments of these results are not those that the pipes make now. Calculate again.")
        raise InputError(Problem(text))


def _stretches(drawing: Drawing, kept: Polylines, network: Network, segments: pd.DataFrame) -> pd.DataFrame:
    """A row for each segment and each overlap, in the order in which they were drawn.

    `continues` is false where a row starts one of the lines of its pipe. `laid_m` is its length in the
    network, and `overlap_share` the part of its pipe's drawn length that it leaves out.
    """
    lines = drawing.lines
    overlap_start, overlap_m = _overlaps(lines, kept)
    position = np.concatenate([_segment_starts(network.lines, kept), overlap_start])
    line = lines.line_at(position)
    pipe = drawing.pipe[line]
    pipe_m = sum_by(drawing.pipe, lines.length_m, 0)[pipe]
    count = len(overlap_start)
    columns = {
        "position": position,
        "pipe": pipe,
        "size": np.append(segments["size"].to_numpy(dtype=object), [""] * count),
        "material": np.append(segments["material"].to_numpy(dtype=object), [""] * count),
        "continues": position - lines.position[lines.first[line]] > TOUCH_M,
        "laid_m": np.append(network.length_m, np.zeros(count)),
        "overlap_share": np.append(np.zeros(len(segments)), overlap_m) / pipe_m,
    }
    return pd.DataFrame(columns).sort_values("position", kind="stable")


def _segment_starts(segments: Polylines, kept: Polylines) -> Floats:
    """Where each segment starts. The first of a line takes whatever snapping has folded up before it."""
    start = segments.vertices[segments.first, _DRAWN_AT]
    line_start = kept.vertices[kept.first, _DRAWN_AT]
    line = np.searchsorted(line_start, start + _NOISE_M) - 1
    return np.where(np.diff(line, prepend=-1) != 0, line_start[line], start)


def _overlaps(drawn: Polylines, kept: Polylines) -> tuple[Floats, Floats]:
    """The start and the length of each stretch of the drawn lines that is not among the kept ones."""
    # A stretch opens where a drawn line starts or a kept one ends, and closes at the next of the opposite.
    start = np.sort(np.concatenate([drawn.position[drawn.first], kept.vertices[kept.last, _DRAWN_AT]]))
    end = np.sort(np.concatenate([drawn.position[drawn.last], kept.vertices[kept.first, _DRAWN_AT]]))
    is_long = end - start > 2 * TOUCH_M
    return start[is_long], (end - start)[is_long]


def _gathered(stretches: pd.DataFrame) -> pd.DataFrame:
    """One row for the stretches of a pipe that follow each other with one size and material."""
    kind = stretches[["pipe", "size", "material"]]
    opens = (kind != kind.shift()).any(axis=1).to_numpy(dtype=bool)
    sums = stretches[["laid_m", "overlap_share"]].groupby(np.cumsum(opens)).sum()
    return stretches[opens].assign(**{name: sums[name].to_numpy() for name in sums})


def _shared_fields(pieces: pd.DataFrame, sources: pd.DataFrame) -> dict[str, Floats]:
    """Each piece's part of its pipe's totals, as the calculation shares them among segments.

    An overlap has its part of the length and the rise. The flow and the local losses all stay on the rest.
    """
    totals = pieces.groupby("pipe")[["laid_m", "overlap_share"]].transform("sum")
    of_laid = (pieces["laid_m"] / totals["laid_m"]).to_numpy()
    of_drawn = (of_laid * (1 - totals["overlap_share"]) + pieces["overlap_share"]).to_numpy()
    shares = {"length_m": of_drawn, "rise_m": of_drawn, "path_flow_m3h": of_laid, "zeta": of_laid}
    return {name: sources[name].to_numpy() * shares[name] for name in SHARED_FIELDS}


def _cut_lines(
    pieces: pd.DataFrame, is_first: Bools, drawing: Drawing, inputs: Inputs
) -> tuple[Floats, Floats, list[shapely.Geometry]]:
    """The `start`, the `end` and the geometry of each piece. Together they are the whole of each line."""
    drawn = np.asarray(inputs["pipes"].geometry.values)
    counts = shapely.get_num_coordinates(drawn)
    pipe = pieces["pipe"].to_numpy()
    place, start_xy = _cuts(drawing, pieces["position"].to_numpy())
    start = np.where(is_first, 0.0, place - (np.cumsum(counts) - counts)[pipe])
    is_last = np.roll(is_first, -1)
    end = np.where(is_last, counts[pipe] - 1.0, np.roll(start, -1))
    cuts = zip(drawn[pipe], start, end, start_xy, np.roll(start_xy, -1, axis=0), strict=True)
    return start, end, [_between(*cut) for cut in cuts]


def _cuts(drawing: Drawing, positions: Floats) -> tuple[Floats, Floats]:
    """Each position as a count of the vertices of all pipes, and as a point on the map."""
    lines, number = drawing.lines, drawing.vertex_number
    before = np.searchsorted(lines.position, positions + TOUCH_M / 2) - 1
    after = np.minimum(before + 1, len(number) - 1)
    beyond_m = positions - lines.position[before]
    share = beyond_m / np.maximum(lines.position[after] - lines.position[before], TOUCH_M)
    # The drawing has no repeated vertices, so an edge is counted back from its end.
    place = np.where(beyond_m <= TOUCH_M / 2, number[before], number[after] - 1 + share)
    return place, _cut_points(lines, positions, before)


def _cut_points(lines: Polylines, positions: Floats, edge_start: Ints) -> Floats:
    """Where to cut. A long edge in degrees has two courses: straight on the ground, and straight on the map.

    Lengths and consumers go by the first, so a cut keeps to it, unless a tee was drawn on the second.
    """
    vertices = lines.vertex_at(positions)
    bow_m = np.hypot(*(lines.ground.to_metres(vertices[:, MAP]) - vertices[:, METRES]).T)
    tees = lines.on_bowed_edges(lines.vertices[np.concatenate([lines.first, lines.last]), MAP]).position
    tee_edge = np.searchsorted(lines.position, tees + TOUCH_M) - 1
    has_tee = marked(len(lines.position), tee_edge[tees - lines.position[tee_edge] > TOUCH_M])
    on_map = (bow_m <= _NOISE_M) | has_tee[edge_start]
    return np.where(on_map[:, None], vertices[:, MAP], lines.ground.from_metres(vertices[:, METRES]))


def _between(
    shape: shapely.Geometry, start: float, end: float, start_xy: Floats, end_xy: Floats
) -> shapely.Geometry:
    """A line between two places. One that is no vertex of it is put at the given point."""
    parts, passed = [], 0
    for part in shapely.get_parts(shape):
        vertices = shapely.get_coordinates(part, include_z=shape.has_z)
        parts.append(vertices_between(vertices, start - passed, end - passed))
        passed += len(vertices)
    parts = [vertices for vertices in parts if len(vertices)]
    if start % 1:
        parts[0][0, :2] = start_xy
    if end % 1:
        parts[-1][-1, :2] = end_xy
    return shapely.LineString(parts[0]) if len(parts) == 1 else shapely.MultiLineString(parts)
