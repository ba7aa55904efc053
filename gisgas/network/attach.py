"""Where stations, valves and consumers meet the pipes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from ..model.arrays import Bools, Floats, Ints
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.terms import TIER_NAMES, TIERS
from ..model.text import msg
from ..norms.flow import tier_of
from .drawing import UNKNOWN, Drawing, Sketch, tier_codes
from .graphs import least_by, marked
from .network import Network
from .polylines import HEIGHT, METRES, TOUCH_M
from .risers import PLUMB_M, STOREY_M


@dataclass(frozen=True, eq=False)
class Attachments:
    """A position on the drawing for each row of a point layer; NaN where it is not attached."""

    outlet: Floats
    inlet: Floats
    valve: Floats
    consumer: Floats

    @property
    def positions(self) -> Floats:
        return present(np.concatenate([self.outlet, self.inlet, self.valve, self.consumer]))


def present(positions: Floats) -> Floats:
    return positions[~np.isnan(positions)]


def points_in_metres(inputs: Inputs, layer: str) -> Floats:
    return inputs.ground.to_metres(shapely.get_coordinates(np.asarray(inputs[layer].geometry.values)))


def point_heights(inputs: Inputs, layer: str) -> Floats:
    """The Z value of each point; NaN where it has none."""
    return shapely.get_coordinates(np.asarray(inputs[layer].geometry.values), include_z=True)[:, 2]


def station_reach_m(inputs: Inputs) -> float:
    return max(inputs.settings["topology.reach_m"], inputs.settings["topology.snap_m"], TOUCH_M)


def attach(sketch: Sketch, inputs: Inputs, findings: Findings) -> Attachments:
    outlet, inlet = _attach_stations(sketch, inputs, findings)
    drawing = sketch.drawing
    return Attachments(
        outlet, inlet, _attach_valves(drawing, inputs, findings), _attach_consumers(drawing, inputs, findings)
    )


def onto_joints(sketch: Sketch, xy: Floats, positions: Floats, radius: float) -> Floats:
    """Move each position to the nearer end of its piece, where that lies within `radius` of the point."""
    cut = sketch.cut[sketch.piece_at(positions)]
    before, after = sketch.position[cut], sketch.position[cut + 1]
    nearer = np.where(positions - before <= after - positions, before, after)
    lines = sketch.drawing.lines
    on_map_m = np.hypot(*(lines.vertex_at(nearer)[:, METRES] - xy).T)
    is_near = np.hypot(on_map_m, lines.height_gap_m(positions, nearer)) <= radius
    return np.where(is_near & ~sketch.is_seam[sketch.cut_at(nearer)], nearer, positions)


def _attach_stations(sketch: Sketch, inputs: Inputs, findings: Findings) -> tuple[Floats, Floats]:
    """A station feeds the lowest level at it, and draws from the nearest higher one within reach."""
    stations = inputs["stations"]
    snap_m = max(inputs.settings["topology.snap_m"], TOUCH_M)
    distance, position = _nearest_by_level(sketch, snap_m, inputs)
    rows, levels = np.arange(len(stations)), np.arange(distance.shape[1])
    stands_on = distance <= distance.min(axis=1, keepdims=True) + snap_m
    outlet = _outlet_levels(distance, stands_on, sketch.drawing.level_kpa, inputs)

    # A source takes an inlet only from a pipe that it stands on.
    may_reach = stations["inlet_kpa"].isna().to_numpy()[:, None]
    to_inlet = np.where((levels > outlet[:, None]) & (stands_on | may_reach), distance, np.inf)
    inlet = (to_inlet <= to_inlet.min(axis=1, keepdims=True) + TOUCH_M).argmax(axis=1)
    has_inlet = np.isfinite(to_inlet[rows, inlet])

    gap = np.maximum(distance[rows, outlet], np.where(has_inlet, distance[rows, inlet], 0))
    for fid, gap_m in zip(stations.index[gap > snap_m], gap[gap > snap_m], strict=True):
        if np.isfinite(gap_m):
            report_gap(fid, gap_m, findings)
        else:
            text = msg(
                "no pipe is within {reach} m, so it feeds nothing. Move it onto a pipe.",
                reach=station_reach_m(inputs),
            )
            findings.add("station_unconnected", text, "stations", fid)
    return position[rows, outlet], np.where(has_inlet, position[rows, inlet], np.nan)


def report_gap(fid: int, gap_m: float, findings: Findings) -> None:
    text = msg(
        "it stands {gap:.1f} m from a pipe and was connected to it. "
        "Draw the pipe to the station, or move them apart if they are not connected.",
        gap=gap_m,
    )
    findings.add("station_off_pipe", text, "stations", fid)


def _nearest_by_level(sketch: Sketch, snap_m: float, inputs: Inputs) -> tuple[Floats, Floats]:
    """Stations by levels: the distance to the nearest line within reach, or inf, and the position on it."""
    drawing, xy = sketch.drawing, points_in_metres(inputs, "stations")
    shape = len(xy), len(drawing.level_kpa)
    hits = drawing.lines.near(xy, station_reach_m(inputs))
    hits = hits.only(least_by(hits.point * shape[1] + drawing.level[hits.line], hits.distance))
    distance, position = np.full(shape, np.inf), np.full(shape, np.nan)
    distance[hits.point, drawing.level[hits.line]] = hits.distance
    position[hits.point, drawing.level[hits.line]] = onto_joints(
        sketch, xy[hits.point], hits.position, snap_m
    )
    return distance, position


def _outlet_levels(distance: Floats, stands_on: Bools, level_kpa: Floats, inputs: Inputs) -> Ints:
    """The lowest level that each station stands on, unless the level of its set point is plainly meant."""
    set_kpa = inputs["stations"]["outlet_kpa"].to_numpy()[:, None]
    rows, levels = np.arange(len(distance)), np.arange(len(level_kpa))
    lowest = stands_on.argmax(axis=1)
    suits = np.isfinite(distance) & (tier_of(level_kpa) == tier_of(set_kpa))
    suits &= level_kpa >= np.minimum(set_kpa, level_kpa[-1])
    wanted = np.where(suits.any(axis=1), suits.argmax(axis=1), lowest)
    stands_on_inlet = (stands_on & (levels > wanted[:, None])).any(axis=1)

    # A site with outlets of two pressures is two stations at one place, each with its own pipes.
    points = shapely.points(points_in_metres(inputs, "stations"))
    sites = shapely.buffer(points, station_reach_m(inputs), quad_segs=2)
    station, neighbour = shapely.STRtree(points).query(sites, predicate="intersects")
    feeds_lowest = suits[neighbour, lowest[station]] & (wanted[neighbour] == lowest[station])
    lowest_is_fed = marked(len(rows), station[feeds_lowest])
    return np.where(stands_on_inlet | (lowest_is_fed & stands_on[rows, wanted]), wanted, lowest)


class LooseEnds(NamedTuple):
    """Pairs of a station and an open segment that stops short of it, with nothing at that end."""

    station: Ints
    segment: Ints
    node: Ints
    gap_m: Floats


def loose_ends_at_stations(network: Network, inputs: Inputs) -> LooseEnds:
    lines, reach_m = network.lines, station_reach_m(inputs)
    xy = points_in_metres(inputs, "stations")
    hits = lines.near(xy, reach_m)
    station, segment = np.tile(hits.point, 2), np.tile(hits.line, 2)
    node = np.concatenate([network.start[hits.line], network.end[hits.line]])
    vertex = np.concatenate([lines.first[hits.line], lines.last[hits.line]])
    gap_m = np.hypot(*(lines.vertices[vertex, METRES] - xy[station]).T)
    in_use = np.isin(
        node, np.concatenate([network.station_outlet, network.station_inlet, network.consumer_node])
    )
    is_end = network.joint_degree[network.node_joint[node]] == 1
    loose = is_end & (gap_m <= reach_m) & ~in_use & network.open[segment]
    return LooseEnds(station[loose], segment[loose], node[loose], gap_m[loose])


def _attach_valves(drawing: Drawing, inputs: Inputs, findings: Findings) -> Floats:
    valves, reach_m = inputs["valves"], station_reach_m(inputs)
    hits = drawing.lines.near(points_in_metres(inputs, "valves"), reach_m, point_heights(inputs, "valves"))
    hits = hits.only(least_by(hits.point, np.round(hits.distance / TOUCH_M), drawing.level[hits.line]))
    position = np.full(len(valves), np.nan)
    position[hits.point] = hits.position
    off = hits.only(hits.distance > max(inputs.settings["topology.snap_m"], TOUCH_M))
    pipe_fids = inputs["pipes"].index[drawing.pipe[off.line]]
    for (fid, closed), pipe, gap in zip(
        valves["closed"].iloc[off.point].items(), pipe_fids, off.distance, strict=True
    ):
        text = msg(
            "it stands {gap:.1f} m from pipe {pipe} and was put on it. Move it onto its own pipe.",
            gap=gap,
            pipe=findings.called("pipes", pipe),
        )
        findings.add("valve_off_pipe", text, "valves", fid, severity="warning" if closed else "note")
    for fid, closed in valves["closed"][np.isnan(position)].items():
        text = msg("no pipe is within {reach} m, so it shuts nothing. Move it onto its pipe.", reach=reach_m)
        findings.add("valve_unconnected", text, "valves", fid, severity="error" if closed else "warning")
    return position


def nearest_to_consumers(drawing: Drawing, wanted: Ints, inputs: Inputs) -> tuple[Floats, Floats]:
    """Each consumer's position on the nearest line of its `wanted` tier, or NaN, and its distance."""
    xy, z = points_in_metres(inputs, "consumers"), point_heights(inputs, "consumers")
    position, distance = np.full(len(xy), np.nan), np.zeros(len(xy))
    for tier in np.unique(wanted):
        rows = np.flatnonzero(wanted == tier)
        allowed = (drawing.tier == tier) | (tier == UNKNOWN)
        hits = drawing.lines.nearest(xy[rows], allowed, drawing.level, z[rows])
        position[rows[hits.point]], distance[rows[hits.point]] = hits.position, hits.distance
    return position, distance


def _attach_consumers(drawing: Drawing, inputs: Inputs, findings: Findings) -> Floats:
    consumers = inputs["consumers"]
    wanted = tier_codes(consumers["tier"])
    position, distance = nearest_to_consumers(drawing, wanted, inputs)
    _report_unknown_storeys(drawing, position, inputs, findings)
    for row in np.flatnonzero(np.isnan(position)):
        text = msg(
            "there is no pipe of its tier ({tier}), so it gets no gas. Draw one, or change its tier.",
            tier=TIERS[TIER_NAMES[wanted[row]]],
        )
        findings.add("load_not_placed", text, "consumers", consumers.index[row])
    findings.add_each(
        "far_from_pipe",
        "consumers",
        distance > inputs.settings["demand.far_m"],
        lambda row: msg(
            "its load is drawn from a pipe {distance:.0f} m away, with no loss on the way. "
            "Draw its service pipe.",
            distance=distance[row],
        ),
    )
    return position


def _report_unknown_storeys(drawing: Drawing, position: Floats, inputs: Inputs, findings: Findings) -> None:
    """A consumer with no Z, or one that no pipe has, may be meant for any of the pipes above each other."""
    lines = drawing.lines
    if lines.risers is None:
        return
    rows = np.flatnonzero(~np.isnan(position))
    off_m = np.abs(point_heights(inputs, "consumers")[rows] - lines.vertex_at(position[rows])[:, HEIGHT])
    rows = rows[~(off_m < STOREY_M)]
    if not len(rows):
        return
    taken = lines.vertex_at(position[rows])
    consumer, edge = lines.edge_tree.query(shapely.points(taken[:, METRES]), "dwithin", PLUMB_M)
    ends_m = np.abs(lines.vertices[lines.edges[edge] + [[0], [1]], HEIGHT] - taken[consumer, HEIGHT])
    other_m = np.where(lines.is_riser[edge], ends_m.max(axis=0), ends_m.min(axis=0))
    unclear = marked(len(rows), consumer[other_m >= STOREY_M]) & lines.risers.beside(taken[:, METRES])
    for row, height_m in zip(rows[unclear], taken[unclear, HEIGHT], strict=True):
        text = msg(
            "it stands by pipes at several heights, and has no Z value that is among them. "
            "It was connected at {height:.1f} m. Give the point its height, measured as the pipes' is.",
            height=height_m,
        )
        findings.add("storey_unclear", text, "consumers", inputs["consumers"].index[row])
