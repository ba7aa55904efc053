"""The pipes as they were drawn, and the graph that cutting and linking their lines makes."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from ..model.arrays import Bools, Floats, Ints, Objects
from ..model.errors import InputError, Problem
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.terms import TIER_NAMES, TIER_TOP_KPA
from ..model.text import msg
from ..norms.flow import tier_of
from .graphs import components, marked
from .polylines import HEIGHT, MAP, METRES, TOUCH_M, Hits, Polylines

UNKNOWN = -1
BESIDE_M = 0.5
ROUNDING_M = 0.05
"""How far rounded coordinates, or a change of CRS, may leave an end from where it was drawn."""
NO_LINKS = np.zeros((0, 2))
_LOWEST_M, _HIGHEST_M = -500.0, 6000.0
"""The range of inhabited land. Beyond it a height is a mark for "no data", such as −9999."""


@dataclass(frozen=True, eq=False)
class Drawing:
    """Each line with the row of its pipe and its level. Only lines of one level join."""

    lines: Polylines
    pipe: Ints
    level: Ints
    level_kpa: Floats
    """By level, in rising order, the highest pressure that its lines are drawn for."""
    continues: Bools
    """By line, whether it was split from the line that ends at its start. That place is a *seam*."""
    vertex_number: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    """By vertex, its place among all coordinates of the pipes. It is empty once the lines are redrawn."""

    @cached_property
    def tier(self) -> Ints:
        """The tier that each line is drawn in."""
        return tier_of(self.level_kpa)[self.level]

    @cached_property
    def touches(self) -> Floats:
        """Pairs of positions where lines of a level share a vertex, or where one ends exactly on another."""
        position, (site, one_of) = self.lines.position, self._sites
        others = np.flatnonzero(one_of[site] != np.arange(len(site)))
        hits = self.beside_ends.only(self.beside_ends.distance <= TOUCH_M)
        # An end that lands just short of another line's end meets that end, and leaves no crumb of it.
        first, last = position[self.lines.first[hits.line]], position[self.lines.last[hits.line]]
        tip = np.where(hits.position - first <= last - hits.position, first, last)
        is_crumb = (np.abs(tip - hits.position) <= ROUNDING_M) & (last - first > 2 * ROUNDING_M)
        tees = np.column_stack([position[hits.point], np.where(is_crumb, tip, hits.position)])
        return np.concatenate([np.column_stack([position[others], position[one_of[site[others]]]]), tees])

    @cached_property
    def beside_ends(self) -> Hits:
        """Places of the same level within `BESIDE_M` of where lines end. A hit's `point` is a vertex
        there.
        """
        lines, (site, one_of) = self.lines, self._sites
        ends = one_of[np.flatnonzero(marked(len(one_of), site[np.concatenate([lines.first, lines.last])]))]

        def elsewhere(hits: Hits) -> Hits:
            hits = hits._replace(point=ends[hits.point])
            after = np.minimum(np.searchsorted(lines.position, hits.position - 1e-6), len(site) - 1)
            at_site = (site[after] == site[hits.point]) & (lines.position[after] <= hits.position + 1e-6)
            return hits.only(~at_site & (self.level[hits.line] == self.level[lines.vertex_line[hits.point]]))

        hits = elsewhere(lines.near(lines.vertices[ends, METRES], BESIDE_M, lines.vertices[ends, HEIGHT]))
        on_map = elsewhere(lines.on_bowed_edges(lines.vertices[ends, MAP]))
        # Where the map and the ground both find a line, at places a little apart, the map is what was drawn.
        pair, map_pair = (found.point * len(lines) + found.line for found in (hits, on_map))
        return self._without_seams(hits.only(~np.isin(pair, map_pair)).plus(on_map))

    def _without_seams(self, hits: Hits) -> Hits:
        """The two ends at a seam join no line that only passes, since the whole line did not either.

        They do cut a line that lies along them, or it would no longer be known as drawn twice.
        """
        if not self.continues.any():
            return hits
        lines, (site, one_of) = self.lines, self._sites
        starts = lines.first[self.continues]
        end_count = np.bincount(site[np.concatenate([lines.first, lines.last])], minlength=len(one_of))
        is_seam = marked(len(one_of), site[starts]) & (end_count == 2)
        start_at = np.zeros(len(one_of))
        start_at[site[starts]] = lines.position[starts]

        rows = np.flatnonzero(is_seam[site[hits.point]])
        ahead = lines.vertex_at(start_at[site[hits.point[rows]]] + ROUNDING_M)
        sides = (lines.vertex_at(hits.position[rows] + step) for step in (-ROUNDING_M, ROUNDING_M))
        apart_m = np.min([np.hypot(*(side - ahead)[:, METRES].T) for side in sides], axis=0)
        return hits.only(~marked(len(hits.point), rows[apart_m > 2 * TOUCH_M]))

    @cached_property
    def _sites(self) -> tuple[Ints, Ints]:
        """One label for the vertices of a level that touch each other, and one vertex for each label."""
        place = _touching(self.lines.vertices[:, METRES])
        site = pd.factorize(place * len(self.level_kpa) + self.level[self.lines.vertex_line])[0]
        if self.lines.risers is not None:
            site = _by_storey(site, self.lines)
        one_of = np.zeros(site.max() + 1, dtype=np.intp)
        one_of[site] = np.arange(len(site))
        return site, one_of


class Sketch:
    """A drawing cut into pieces. Its cuts, sorted by position, gather into joints where links tie them."""

    def __init__(self, drawing: Drawing, links: Floats = NO_LINKS, cuts: Floats = NO_LINKS[:, 0]) -> None:
        lines = drawing.lines
        links = np.concatenate([drawing.touches, links])
        ends = lines.position[lines.first], lines.position[lines.last]
        positions = np.sort(np.concatenate([*ends, links.ravel(), cuts]))
        self.drawing = drawing
        self.position = positions[np.diff(positions, prepend=-np.inf) > TOUCH_M]
        self.cut_line = lines.line_at(self.position)
        self.joint = components(len(self.position), *self.cut_at(links).T)
        """The joint of each cut."""
        self.joint_count = int(self.joint.max()) + 1
        self.cut = np.flatnonzero(np.diff(self.cut_line) == 0)
        """The first cut of each piece; it ends at the next."""
        self.line = self.cut_line[self.cut]
        self.start, self.end = self.joint[self.cut], self.joint[self.cut + 1]
        self.length_m = self.position[self.cut + 1] - self.position[self.cut]

    @cached_property
    def is_loose(self) -> Bools:
        """By cut: the end of a line that nothing touches."""
        return (
            np.bincount(np.concatenate([self.start, self.end]), minlength=self.joint_count)[self.joint] == 1
        )

    @cached_property
    def is_seam(self) -> Bools:
        """By cut: where a line goes on in one that was split from it, and nothing else joins."""
        lines = self.drawing.lines
        starts = self.joint_at(lines.position[lines.first[self.drawing.continues]])
        return (marked(self.joint_count, starts) & (np.bincount(self.joint) == 2))[self.joint]

    @property
    def joint_level(self) -> Ints:
        level = np.zeros(self.joint_count, dtype=np.intp)
        level[self.joint] = self.drawing.level[self.cut_line]
        return level

    def cut_at(self, positions: Floats) -> Ints:
        """The cut at each position, or else the one before it."""
        return np.searchsorted(self.position, positions + 1e-6, "right") - 1

    def joint_at(self, positions: Floats) -> Ints:
        return self.joint[self.cut_at(positions)]

    def piece_at(self, positions: Floats) -> Ints:
        return np.searchsorted(self.cut, self.cut_at(positions), "right") - 1

    def middle(self, pieces: Ints) -> Floats:
        return self.position[self.cut[pieces]] + self.length_m[pieces] / 2

    def redrawn(self, keep: Bools, level: Ints) -> Drawing:
        """The kept pieces with these levels, as few lines as they can make."""
        cut, line, level = self.cut[keep], self.line[keep], level[keep]
        opens = np.concatenate([[True], (np.diff(cut) != 1) | (np.diff(level) != 0)])
        closes = np.roll(opens, -1)
        lines = self.drawing.lines.pieces(self.position[cut[opens]], self.position[cut[closes] + 1])
        starts_line = np.diff(self.cut_line, prepend=-1)[cut[opens]] != 0
        continues = self.drawing.continues[line[opens]] & starts_line
        return Drawing(lines, self.drawing.pipe[line[opens]], level[opens], self.drawing.level_kpa, continues)


def tier_codes(names: pd.Series) -> Ints:
    return np.asarray(pd.Index(TIER_NAMES).get_indexer(names.to_numpy(dtype=object)))


def read_drawing(inputs: Inputs, findings: Findings) -> Drawing:
    """The lines of the pipes, without repeated vertices and with their levels still unknown.

    A pipe with no length is reported and left out.
    """
    parts, pipe = _parts(np.asarray(inputs["pipes"].geometry.values))
    with_z = inputs.settings["method.heights"] == "z"
    points, part = shapely.get_coordinates(parts, include_z=with_z, return_index=True)
    metres = inputs.ground.to_metres(points[:, :2])
    step_m = np.hypot(*np.diff(metres, axis=0).T)
    if with_z:
        _refuse_impossible_heights(points[:, 2], pipe[part], inputs)
        step_m = np.hypot(step_m, np.nan_to_num(np.diff(points[:, 2])))

    keep = np.diff(part, prepend=-1) != 0
    keep[1:] |= step_m > 1e-6
    length_m = np.bincount(part[1:], step_m * (np.diff(part) == 0), len(parts))
    vertex_count = np.bincount(part[keep], minlength=len(parts))
    drawn = (length_m > 2 * TOUCH_M) & (vertex_count > 1)
    keep &= drawn[part]
    if not keep.any():
        raise InputError(Problem(msg("no pipe has any length. Draw the pipes as lines."), "pipes"))
    pipe = pipe[drawn]
    _report_left_out(pipe, inputs, findings)

    height = points[keep, 2] if with_z else np.zeros(keep.sum())
    vertices = np.column_stack([metres[keep], points[keep, :2], height])
    offsets = np.concatenate([[0], np.cumsum(vertex_count[drawn])])
    lines = Polylines(vertices, offsets, inputs.ground)
    continues = inputs["pipes"]["continues"].to_numpy()[pipe] & (np.diff(pipe, prepend=-1) != 0)
    level = np.full(len(pipe), UNKNOWN)
    return Drawing(lines, pipe, level, np.array(TIER_TOP_KPA), continues, np.flatnonzero(keep))


def _refuse_impossible_heights(z: Floats, pipe: Ints, inputs: Inputs) -> None:
    names = inputs["pipes"]["name"]

    def problem(vertex: int) -> Problem:
        text = msg(
            "a Z value of {value} is no height in metres. Give that vertex its true height.",
            value=f"{z[vertex]:g}",
        )
        return Problem(text, "pipes", names.index[pipe[vertex]], names.iloc[pipe[vertex]])

    wrong = np.flatnonzero((z < _LOWEST_M) | (z > _HIGHEST_M))
    if len(wrong):
        raise InputError(map(problem, wrong[np.unique(pipe[wrong], return_index=True)[1]].tolist()))


def _report_left_out(drawn: Ints, inputs: Inputs, findings: Findings) -> None:
    pipes = inputs["pipes"]
    for fid, shape in pipes.geometry[~marked(len(pipes), drawn)].items():
        z = shapely.get_coordinates(shape, include_z=True)[:, 2]
        if len(z) and np.ptp(z) > 2 * TOUCH_M:
            text = msg('it is a riser, and is left out. Set method.heights = "z" to calculate it.')
        else:
            text = msg("the line is empty or has no length, so the pipe is left out. Redraw it or delete it.")
        findings.add("pipe_without_length", text, "pipes", fid)


def _by_storey(site: Ints, lines: Polylines) -> Ints:
    """Part the vertices of each site where their heights keep them apart."""
    order = np.lexsort((np.nan_to_num(lines.vertices[:, HEIGHT], nan=-np.inf), site))
    is_new = np.diff(site[order], prepend=-1) != 0
    above = np.flatnonzero(~is_new)
    is_new[above] = (
        lines.height_gap_m(lines.position[order[above - 1]], lines.position[order[above]]) > TOUCH_M
    )
    parted = np.empty_like(site)
    parted[order] = np.cumsum(is_new) - 1
    return parted


def _parts(shapes: Objects) -> tuple[Objects, Ints]:
    if (shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING).all():
        return shapes, np.arange(len(shapes))
    return shapely.get_parts(shapes, return_index=True)


def _touching(xy: Floats) -> Ints:
    """One label for the points that touch each other."""
    codes, distinct = pd.factorize(xy[:, 0] + 1j * xy[:, 1])
    tree = cKDTree(np.column_stack([distinct.real, distinct.imag]), balanced_tree=False, compact_nodes=False)
    return components(len(distinct), *tree.query_pairs(TOUCH_M, output_type="ndarray").T)[codes]
