"""Loose pipe ends: those that join the pipe beside them, and those that only come near."""

import numpy as np

from ..model.arrays import Bools, Floats, Ints
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.text import msg
from .attach import Attachments, onto_joints, points_in_metres, present
from .drawing import BESIDE_M, ROUNDING_M, Sketch
from .graphs import Walks, components, least_by, marked
from .polylines import HEIGHT, MAP, METRES, TOUCH_M, Hits

DETOUR = 3
"""A place is already joined to an end if pipes lead there in less than this many search radii."""


def find_snaps(sketch: Sketch, attached: Attachments, inputs: Inputs, findings: Findings) -> Floats:
    """Pairs of positions: an end, and the place that it joins."""
    loose = _snap_loose_ends(sketch, attached, inputs, findings)
    return np.concatenate([loose, _snap_joints(sketch, inputs, findings)])


def _snap_loose_ends(sketch: Sketch, attached: Attachments, inputs: Inputs, findings: Findings) -> Floats:
    snap_m, near_m = inputs.settings["topology.snap_m"], inputs.settings["topology.near_miss_m"]
    loose = sketch.is_loose
    ends = np.flatnonzero(loose)
    vertices = sketch.drawing.lines.vertex_at(sketch.position[ends])
    around = sketch.drawing.lines.near(vertices[:, METRES], max(snap_m, near_m), vertices[:, HEIGHT])
    around = around.only(
        sketch.drawing.level[around.line] == sketch.drawing.level[sketch.cut_line[ends[around.point]]]
    )
    hits = _not_joined_yet(sketch, ends, around, snap_m)

    hits = hits._replace(position=onto_joints(sketch, vertices[hits.point, METRES], hits.position, snap_m))
    placed = np.flatnonzero(~np.isnan(attached.consumer))
    consumer_xy = points_in_metres(inputs, "consumers")[placed]
    held = _cuts_at(sketch, onto_joints(sketch, consumer_xy, attached.consumer[placed], snap_m))
    # An end joins the nearest other loose end and the nearest pipe too: two branches may stop short together.
    to_end = _is_at(sketch, hits.position, loose)
    free = np.flatnonzero(~held[ends[hits.point]])
    chosen: Ints = free[least_by(hits.point[free] * 2 + to_end[free], hits.distance[free])]
    chosen = np.concatenate([chosen, _between_groups(sketch, ends, hits, chosen, loose & ~held, snap_m)])
    chosen, unfed = _release_held_ends(sketch, ends, hits, chosen, present(attached.outlet))
    snaps = hits.only(chosen)

    joined = marked(len(ends), snaps.point) | _cuts_at(sketch, snaps.position)[ends]
    report = _Report(sketch, ends, vertices[:, MAP], inputs, findings)
    report.snaps(snaps.only(~_is_return(sketch, ends, snaps)))
    report.held(hits.only(~joined[hits.point]))
    doubtful = ~joined & (~held[ends] | unfed)
    report.misses(_not_joined_yet(sketch, ends, around.only(doubtful[around.point]), near_m))
    return np.column_stack([sketch.position[ends[snaps.point]], snaps.position])


def _snap_joints(sketch: Sketch, inputs: Inputs, findings: Findings) -> Floats:
    """Lines that end on each other are not loose. They join a third only across an error of rounding."""
    radius = min(ROUNDING_M, inputs.settings["topology.snap_m"])
    ends, hits = _beside_joints(sketch, sketch, radius)
    vertices = sketch.drawing.lines.vertex_at(sketch.position[ends])
    hits = hits._replace(position=onto_joints(sketch, vertices[hits.point, METRES], hits.position, radius))
    report = _Report(sketch, ends, vertices[:, MAP], inputs, findings)
    report.snaps(hits.only(~_is_return(sketch, ends, hits)))
    return np.column_stack([sketch.position[ends[hits.point]], hits.position])


def check_joints(snapped: Sketch, drawn: Sketch, inputs: Inputs, findings: Findings) -> None:
    ends, misses = _beside_joints(snapped, drawn, BESIDE_M)
    xy = drawn.drawing.lines.vertex_at(snapped.position[ends])[:, MAP]
    _Report(snapped, ends, xy, inputs, findings).joint_misses(misses)


def _beside_joints(sketch: Sketch, drawn: Sketch, radius: float) -> tuple[Ints, Hits]:
    """Cuts where `drawn` lines end on each other, and the nearest place that `sketch` has not joined to each.

    Loose ends are not among those places: they snap, or are reported, on their own account.
    """
    hits, position = drawn.drawing.beside_ends, drawn.drawing.lines.position
    hits = hits.only(~drawn.is_loose[drawn.cut_at(position[hits.point])] & (hits.distance <= radius))
    hits = hits.only(~_is_at(drawn, hits.position, drawn.is_loose))
    ends, point = np.unique(sketch.cut_at(position[hits.point]), return_inverse=True)
    hits = _not_joined_yet(sketch, ends, hits._replace(point=point), radius)
    return ends, hits.only(least_by(sketch.joint[ends[hits.point]], hits.distance))


def _cuts_at(sketch: Sketch, positions: Floats) -> Bools:
    cut = sketch.cut_at(positions + TOUCH_M)
    return marked(len(sketch.position), cut[np.abs(sketch.position[cut] - positions) <= TOUCH_M])


def _is_at(sketch: Sketch, positions: Floats, cuts: Bools) -> Bools:
    cut = sketch.cut_at(positions)
    return cuts[cut] & (np.abs(sketch.position[cut] - positions) <= TOUCH_M)


def _is_return(sketch: Sketch, ends: Ints, snaps: Hits) -> Bools:
    """Where two ends snap to each other, the second of the two snaps."""
    source, target, count = ends[snaps.point], sketch.cut_at(snaps.position), len(sketch.position)
    mutual = np.isin(target * count + source, source * count + target)
    return mutual & (source > target) & _is_at(sketch, snaps.position, marked(count, ends))


def _not_joined_yet(sketch: Sketch, ends: Ints, hits: Hits, radius: float) -> Hits:
    """Leave out an end's own pipe, and the main beside a stub that is shorter than the radius."""
    detour = DETOUR * radius
    own = (hits.line == sketch.cut_line[ends[hits.point]]) & (
        np.abs(hits.position - sketch.position[ends[hits.point]]) <= detour
    )
    hits = hits.only((hits.distance <= radius) & ~own)
    if not len(hits.point):
        return hits
    homes, home = np.unique(sketch.joint[ends[hits.point]], return_inverse=True)
    walks = Walks(sketch.joint_count, sketch.start, sketch.end, sketch.length_m, homes, detour)
    cut = sketch.cut[sketch.piece_at(hits.position)]
    joined = np.zeros(len(cut), dtype=bool)
    for side in (cut, cut + 1):
        is_close = np.abs(sketch.position[side] - hits.position) <= detour
        joined |= is_close & walks.reach(home, sketch.joint[side])
    return hits.only(~joined)


def _between_groups(sketch: Sketch, ends: Ints, hits: Hits, chosen: Ints, free: Bools, snap_m: float) -> Ints:
    """The further snaps that gather all free ends at a place. Four ends may otherwise join as two pairs."""
    source, target = ends[hits.point], sketch.cut_at(hits.position)
    group = components(sketch.joint_count, sketch.joint[source[chosen]], sketch.joint[target[chosen]])
    a, b = np.sort([group[sketch.joint[source]], group[sketch.joint[target]]], axis=0)
    apart = np.flatnonzero((a != b) & free[source] & _is_at(sketch, hits.position, free))
    apart = apart[least_by(a[apart] * sketch.joint_count + b[apart], hits.distance[apart])]
    # A short pipe may lie between two groups. Joining them would bypass it, and any valve on it.
    start, end = group[sketch.start], group[sketch.end]
    walks = Walks(sketch.joint_count, start, end, sketch.length_m, a[apart], DETOUR * snap_m)
    return apart[~walks.reach(np.arange(len(apart)), b[apart])]


def _release_held_ends(
    sketch: Sketch, ends: Ints, hits: Hits, chosen: Ints, outlets: Floats
) -> tuple[Ints, Bools]:
    """Let a part with no station snap by its nearest end after all. Also tells which ends stay unfed."""
    part = components(sketch.joint_count, sketch.start, sketch.end)
    count = int(part.max()) + 1
    end_part = part[sketch.joint[ends]]
    source, target = end_part[hits.point], part[sketch.joint_at(hits.position)]
    while True:
        group = components(count, source[chosen], target[chosen])
        fed = marked(count, group[part[sketch.joint_at(outlets)]])[group]
        able = np.flatnonzero(~fed[source] & fed[target])
        if not len(able):
            return chosen, ~fed[end_part]
        chosen = np.concatenate([chosen, able[least_by(group[source[able]], hits.distance[able])]])


class _Report:
    def __init__(self, sketch: Sketch, ends: Ints, xy: Floats, inputs: Inputs, findings: Findings) -> None:
        self._fid = np.asarray(inputs["pipes"].index)[sketch.drawing.pipe]
        self._end_fid = self._fid[sketch.cut_line[ends]]
        self._xy = xy
        self._findings = findings

    def snaps(self, hits: Hits) -> None:
        for end, line, _, gap in zip(*hits, strict=True):
            text = msg(
                "its end was joined to pipe {other}, {gap:.2f} m away.",
                other=self._findings.called("pipes", self._fid[line]),
                gap=gap,
            )
            self._findings.add("snapped", text, "pipes", self._end_fid[end], self._xy[end])

    def held(self, hits: Hits) -> None:
        if len(hits.point):
            text = msg(
                "its end carries a consumer, so it was not joined to the pipe beside it. "
                "Such ends in all: {count}.",
                count=len(np.unique(hits.point)),
            )
            end = hits.point[0]
            self._findings.add("not_snapped", text, "pipes", self._end_fid[end], self._xy[end])

    def misses(self, hits: Hits) -> None:
        for end, line, _, gap in zip(*hits.only(least_by(hits.point, hits.distance)), strict=True):
            text = msg(
                "it ends {gap:.2f} m from pipe {other} and is not joined to it. "
                "If they are connected, extend it or raise topology.snap_m.",
                other=self._findings.called("pipes", self._fid[line]),
                gap=gap,
            )
            self._findings.add("near_miss", text, "pipes", self._end_fid[end], self._xy[end])

    def joint_misses(self, hits: Hits) -> None:
        for end, line, _, gap in zip(*hits, strict=True):
            text = msg(
                "it has a joint {gap:.3f} m from pipe {other}, and is not joined to that pipe. "
                "If they are connected, move the joint onto it.",
                gap=gap,
                other=self._findings.called("pipes", self._fid[line]),
            )
            self._findings.add("near_miss", text, "pipes", self._end_fid[end], self._xy[end])
