"""Coordinates in the wrong system or unit, and lengths that they contradict."""

import numpy as np
from pyproj import CRS
from scipy.spatial import cKDTree

from ..model.arrays import Ints
from ..model.crs import is_on_earth
from ..model.findings import Findings
from ..model.terms import LOW
from ..model.text import Text, msg
from ..network.graphs import marked
from ..network.network import Network
from ..network.polylines import HEIGHT, MAP, METRES
from .town import Town

LENGTH_RATIO, LENGTH_SLACK_M = 1.25, 5.0
ZONE_SCALE_ERROR = 0.008
"""A transverse Mercator has this much 800 km from its meridian, which is well beyond the next zone."""
OWN_ZONE_ERROR = 0.002
"""And this much at 400 km. More is doubted too, where swapping X and Y would bring it under half of this."""
OTHER_SCALE_ERROR = 0.05
"""A conic or an azimuthal projection of a whole continent stays within this."""
SMALLEST_NETWORK_M = 5.0
LONGEST_USUAL_EDGE_M = (5_000.0, 50_000.0)
"""The median distance between two vertices, at low pressure and above it."""
SPIKE_M, SPIKE_RATIO = 100.0, 20.0
MISSING_PIECE_M, FACING_DEGREES = 10.0, 15.0


def check_scale(town: Town, findings: Findings) -> None:
    """Lengths are corrected for the scale of the projection. A large correction shows a misplaced drawing."""
    ground = town.inputs.ground
    if ground.crs is None or not ground.crs.is_projected:
        return
    middle = np.median(town.network.node_xy, axis=0)
    scale, allowed = ground.map_scale(middle), _allowed_scale_error(ground.crs, *ground.centre)
    error, swapped_error = abs(scale - 1), abs(ground.map_scale(middle[::-1]) - 1)
    is_swapped = swapped_error < OWN_ZONE_ERROR / 2
    if not error > (OWN_ZONE_ERROR if is_swapped and allowed == ZONE_SCALE_ERROR else allowed):
        return
    if is_swapped:
        remedy = msg("X and Y look swapped: swap them in every layer.")
    else:
        remedy = msg("Assign each layer the CRS, and the zone, that it was drawn in.")
    text = msg(
        "100 m on the map are taken as {length:.1f} m on the ground, since the coordinates lie far from "
        "where this CRS is meant for. {remedy}",
        length=100 / scale,
        remedy=remedy,
    )
    findings.add("map_scale", text, "pipes", at=town.network.node_xy[0])


def _allowed_scale_error(crs: CRS, longitude: float, latitude: float) -> float:
    """Any scale is right in the area that a CRS is declared for, and in a projection of the whole world."""
    area = crs.area_of_use
    if area and area.south <= latitude <= area.north:
        width = (area.east - area.west) % 360 or 360
        if (longitude - area.west) % 360 <= width:
            return np.inf
    crs = crs.sub_crs_list[0] if crs.is_compound else crs
    crs = crs.source_crs if crs.is_bound and crs.source_crs else crs
    method = crs.coordinate_operation.method_name.lower() if crs.coordinate_operation else ""
    if any(word in method for word in ("transverse", "oblique", "gauss", "cassini")):
        return ZONE_SCALE_ERROR
    return np.inf if "mercator" in method or "cylindrical" in method else OTHER_SCALE_ERROR


def check_drawing_unit(town: Town, findings: Findings) -> None:
    """A local grid drawn in millimetres or kilometres. A scheme whose pipes state lengths has no scale."""
    network, lines = town.network, town.network.lines
    is_measured = np.isnan(town.column("pipes", "length_m"))[network.pipe]
    if is_on_earth(town.inputs.ground.crs) or is_measured.mean() < 0.5:
        return
    edge_m = np.median(lines.edge_m)
    longest_m = LONGEST_USUAL_EDGE_M[int(network.tier.min() > LOW)]
    total_m = network.length_m.sum()
    if edge_m > longest_m or total_m < SMALLEST_NETWORK_M:
        text = msg(
            "they are {total:.1f} m long in all, and typically {edge:.1f} m from one vertex to the next. "
            "Check that the drawing is in the unit of its CRS, not in millimetres or kilometres.",
            total=total_m,
            edge=edge_m,
        )
        findings.add("wrong_unit", text, "pipes", at=network.node_xy[0])


def check_stated_lengths(town: Town, findings: Findings) -> None:
    stated_m, drawn_m = town.column("pipes", "length_m"), town.drawn_m
    differs = np.maximum(stated_m, drawn_m) > LENGTH_RATIO * np.minimum(stated_m, drawn_m) + LENGTH_SLACK_M

    def describe(row: int) -> Text:
        if 500 < max(stated_m[row], drawn_m[row]) / min(stated_m[row], drawn_m[row]) < 2000:
            return msg(
                "length_m is {stated:g} m, and is used, but the line is {drawn:.1f} m long. "
                "Check that length_m is in metres, not km or mm.",
                stated=stated_m[row],
                drawn=drawn_m[row],
            )
        return msg(
            "length_m is {stated:.1f} m, and is used, but the line is {drawn:.1f} m long. Check both.",
            stated=stated_m[row],
            drawn=drawn_m[row],
        )

    findings.add_each("stated_length", "pipes", differs & (drawn_m > 0), describe)


def check_stray_vertices(town: Town, findings: Findings) -> None:
    """A slip of the mouse, or of one digit, sends a line far out and straight back.

              ╱╲
    ─────────╯  ╰─────────
    """
    lines, pipe = town.network.lines, town.network.pipe
    is_long = lines.edge_plan_m > SPIKE_M
    before = np.flatnonzero(is_long[:-1] & is_long[1:] & (np.diff(lines.edges) == 1))
    tip = lines.edges[before] + 1
    out_m = np.minimum(lines.edge_plan_m[before], lines.edge_plan_m[before + 1])
    base_m = np.hypot(*(lines.vertices[tip + 1, METRES] - lines.vertices[tip - 1, METRES]).T)
    row = pipe[lines.vertex_line[tip]]
    is_stray = (out_m > SPIKE_RATIO * base_m) & np.isnan(town.column("pipes", "length_m"))[row]
    tip_of = dict(zip(row[is_stray], tip[is_stray], strict=True))
    out_of = dict(zip(row[is_stray], out_m[is_stray], strict=True))
    findings.add_each(
        "stray_vertex",
        "pipes",
        np.unique(row[is_stray]),
        lambda row: msg(
            "it runs {distance:.0f} m out to one vertex and straight back, and all of that counts in its "
            "length. Move the vertex, or delete it.",
            distance=out_of[row],
        ),
        at=lambda row: lines.vertices[tip_of[row], MAP],
    )


def check_missing_pieces(town: Town, findings: Findings) -> None:
    """Two bare ends that face each other. A piece that is missing from a ring leaves no island to show it.

    ━━━━━━━━━━━━      ━━━━━━━━━━━━
    """
    network, lines = town.network, town.network.lines
    ends = _bare_ends(network)
    tip = lines.vertices[np.concatenate([lines.first, lines.last])[ends]]
    behind = lines.vertices[np.concatenate([lines.first + 1, lines.last - 1])[ends]]
    heading = (tip - behind)[:, METRES]
    first, second = cKDTree(tip[:, METRES]).query_pairs(MISSING_PIECE_M, output_type="ndarray").T
    across = (tip[second] - tip[first])[:, METRES]
    width_m = np.hypot(*across.T)

    segment, settings = ends % len(lines), town.inputs.settings
    is_missing = width_m > max(settings["topology.near_miss_m"], settings["topology.snap_m"])
    is_missing &= network.working_kpa[segment[first]] == network.working_kpa[segment[second]]
    is_missing &= np.abs(tip[first, HEIGHT] - tip[second, HEIGHT]) < width_m
    for end, way in ((first, across), (second, -across)):
        least = np.cos(np.radians(FACING_DEGREES)) * width_m * np.hypot(*heading[end].T)
        is_missing &= (heading[end] * way).sum(axis=1) > least
    pair_of = {int(network.pipe[segment[first[pair]]]): pair for pair in np.flatnonzero(is_missing)}
    findings.add_each(
        "missing_piece",
        "pipes",
        np.array(sorted(pair_of), dtype=np.intp),
        lambda row: msg(
            "it stops {width:.1f} m short of pipe {other}, which goes on in the same line. "
            "If they are one main, draw the missing piece.",
            width=width_m[pair_of[row]],
            other=findings.called(
                "pipes", town.inputs["pipes"].index[network.pipe[segment[second[pair_of[row]]]]]
            ),
        ),
        at=lambda row: tip[first[pair_of[row]], MAP],
    )


def _bare_ends(network: Network) -> Ints:
    """The places in `network.ends` of dead ends that get gas, and have no consumer, station or valve."""
    node, count = network.ends, network.node_count
    outlets = network.station_outlet[network.station_outlet >= 0]
    held = np.concatenate([outlets, network.station_inlet, network.consumer_node, network.valve_joint])
    is_bare = (network.joint_degree[network.node_joint] == 1) & ~marked(count, held[held >= 0])
    is_fed = marked(count, network.zone[outlets])[network.zone]
    return np.flatnonzero((is_bare & is_fed)[node])
