"""Joining streets that touch, cross or nearly meet, and parting them at barriers."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...model.arrays import Bools, Floats, Ints
from ...network.drawing import ROUNDING_M
from ...network.graphs import Walks, marked, pick
from ...network.snapping import DETOUR
from ..site import Site
from .web import Feet, Web, straight_lines

SHORTEST_M = 1.0
"""Vertices this near to each other are one."""
_BESIDE_M = 0.7
"""An edge is led through a vertex this near to it. A run would join the end of a pipe at 0.5 m."""
_SETBACK_M = 1.5
"""How far before a barrier a street ends."""
_ROUNDS = 8


def joined(web: Web) -> tuple[Web, Ints]:
    """The web with a vertex wherever streets of one level meet, and the vertices made at crossings.

    Lines that were drawn twice get the same vertices, and so become one. A step may bend an edge onto
    another, so the steps are repeated until nothing changes.
    """
    drawn_count = len(web.xy)
    for _ in range(_ROUNDS):
        before = web
        web = _split_at_crossings(_led_through_vertices(_with_vertices_merged(web)))
        if np.array_equal(web.ends, before.ends):
            break
    return web, drawn_count + np.flatnonzero(web.degree[drawn_count:] > 2)


def with_gaps_closed(web: Web, drawn: Web, among: Bools, gap_m: float, site: Site) -> tuple[Web, Feet]:
    """Each loose end of the ways that are marked in `among`, tied to those within `gap_m` of it.

    Returns the ties too, whose `point` is a vertex. Four ends at a crossroads may first join as two pairs,
    so an end gets more than one turn, and counts as loose if it was `drawn` so.
    """
    degree = web.only(among[web.row]).degree
    was_loose = marked(len(degree), np.flatnonzero(drawn.only(among[drawn.row]).degree == 1))
    ends = np.flatnonzero((degree == 1) | (was_loose & (degree > 0)))
    ties = []
    for _ in range(3):
        edges = np.flatnonzero(among[web.row])
        some = web.only(edges)
        feet = some.near(some.xy[ends], gap_m)
        feet = feet._replace(point=ends[feet.point])
        feet = feet.only(_may_close(some, feet) & ~is_walkable(some, feet, DETOUR * gap_m))
        feet = feet.only(~site.is_barred(straight_lines(web.xy[feet.point], feet.xy))).nearest()
        feet = feet.only(~_is_return(some, feet))
        ties.append(feet)
        if not len(feet.point):
            break
        web = tied(web, feet._replace(edge=edges[feet.edge]), some.vertex_row[feet.point])
    return web, Feet._make(np.concatenate(column) for column in zip(*ties, strict=True))


def without_overshoots(web: Web, crossings: Ints, gap_m: float) -> tuple[Web, int]:
    """The web less the short dead ends beyond these crossings, and their number."""
    is_short = web.total_by_chain(web.length_m) <= gap_m
    is_over = is_short & web.chain_has(web.degree == 1) & web.chain_has(marked(len(web.xy), crossings))
    return web.only(~is_over), len(np.unique(web.chain[is_over]))


def cut_at_barriers(web: Web, site: Site) -> Web:
    """Streets end just before a barrier and go on behind it. Bridges and tunnels pass."""
    edge, barrier = site.barrier_tree.query(web.lines, "intersects")
    on_ground = ~web.ways.is_off_ground[web.row[edge]]
    edge, barrier = edge[on_ground], barrier[on_ground]
    if not len(edge):
        return web
    met = shapely.intersection(web.lines[edge], site.barrier_tree.geometries[barrier])
    remains = web.lines.copy()
    for each, margin in zip(edge, shapely.buffer(met, _SETBACK_M), strict=True):
        remains[each] = shapely.difference(remains[each], margin)
    cut = np.unique(edge)
    pieces, owner = shapely.get_parts(remains[cut], return_index=True)
    is_long = shapely.length(pieces) >= SHORTEST_M
    pieces, old = pieces[is_long], cut[owner[is_long]]

    ends = []
    for side in (0, -1):
        xy = shapely.get_coordinates(shapely.get_point(pieces, side))
        web, vertex = web.with_vertices(xy)
        for known in (web.start[old], web.end[old]):
            vertex = np.where((web.xy[known] == xy).all(axis=1), known, vertex)
        ends.append(vertex)
    return web.only(~marked(len(web.row), cut)).with_edges(ends[0], ends[1], web.row[old])


def tied(web: Web, feet: Feet, rows: Ints) -> Web:
    """The web with an edge of the way in `rows` from each vertex `point` to its foot."""
    along_m = feet.share * web.length_m[feet.edge]
    is_inside = np.minimum(along_m, web.length_m[feet.edge] - along_m) > SHORTEST_M
    target = web.corner(feet)
    web, target[is_inside] = web.with_vertices(feet.xy[is_inside])
    web = web.through(feet.edge[is_inside], feet.share[is_inside], target[is_inside])
    return web.with_edges(feet.point, target, rows).distinct()


def is_walkable(web: Web, feet: Feet, limit_m: float) -> Bools:
    """Whether the streets already lead from each vertex `point` to its foot, in about `limit_m` or less."""
    origins, origin = np.unique(feet.point, return_inverse=True)
    walks = Walks(len(web.xy), web.start, web.end, web.length_m, origins, limit_m)
    length_m = web.length_m[feet.edge]
    by_start = walks.reach(origin, web.start[feet.edge]) & (feet.share * length_m <= limit_m)
    by_end = walks.reach(origin, web.end[feet.edge]) & ((1 - feet.share) * length_m <= limit_m)
    return by_start | by_end


def _may_close(web: Web, feet: Feet) -> Bools:
    """An end joins the ground, its own level or another loose end, but not the middle of a bridge."""
    level = web.level[feet.edge]
    corner = web.corner(feet)
    is_at_end = (web.degree[corner] == 1) & (np.hypot(*(web.xy[corner] - feet.xy).T) <= feet.distance_m)
    return np.asarray((level == 0) | (level == web.ways.level[web.vertex_row[feet.point]]) | is_at_end)


def _is_return(web: Web, feet: Feet) -> Bools:
    """Where two ends choose each other's edges, the second of the two ties."""
    chosen = np.full(len(web.xy), -1)
    chosen[feet.point] = feet.edge
    is_return = np.zeros(len(feet.point), dtype=bool)
    for other in (web.start[feet.edge], web.end[feet.edge]):
        for back in (web.start, web.end):
            is_return |= (other < feet.point) & (pick(back, chosen[other], -1) == feet.point)
    return is_return


def _with_vertices_merged(web: Web) -> Web:
    """Ends and junctions take in the vertices around them, and those of streets before those of paths.

    A vertex that was taken in takes in no other, so a finely drawn curve does not shrink to a point.
    """
    used = np.flatnonzero(web.degree)
    used = used[
        np.lexsort((web.degree[used] == 1, web.degree[used] == 2, web.ways.use[web.vertex_row[used]]))
    ]
    pairs = cKDTree(web.xy[used]).query_pairs(SHORTEST_M, output_type="ndarray")
    first, second = used[pairs[np.lexsort(pairs.T[::-1])].T]
    level, is_loose = web.ways.level[web.vertex_row], web.degree == 1
    is_grounded = is_loose | (level == 0)
    meet = (level[first] == level[second]) | (is_grounded[first] & is_grounded[second])
    meet |= np.hypot(*(web.xy[first] - web.xy[second]).T) <= ROUNDING_M
    meet |= np.isin(web.pair(first, second), web.pair(web.start, web.end))
    into = np.arange(len(web.xy))
    for leader, other in zip(first[meet].tolist(), second[meet].tolist(), strict=True):
        if into[leader] == leader and into[other] == other:
            into[other] = leader
    return replace(web, start=into[web.start], end=into[web.end]).distinct()


def _led_through_vertices(web: Web) -> Web:
    used = np.flatnonzero(web.degree)
    feet = web.near(web.xy[used], _BESIDE_M)
    vertex, level = used[feet.point], web.level[feet.edge]
    is_other = (vertex != web.start[feet.edge]) & (vertex != web.end[feet.edge])
    ends_on_it = (web.degree[vertex] == 1) & ((level == 0) | (feet.distance_m <= ROUNDING_M))
    meets = is_other & ((level == web.ways.level[web.vertex_row[vertex]]) | ends_on_it)
    return web.through(feet.edge[meets], feet.share[meets], vertex[meets]).distinct()


def _split_at_crossings(web: Web) -> Web:
    first, second = web.tree.query(web.lines)
    turn = _cross(web.step[first], web.step[second])
    is_pair = (first < second) & (web.level[first] == web.level[second]) & (np.abs(turn) > 1e-9)
    first, second, turn = first[is_pair], second[is_pair], turn[is_pair]
    apart = web.xy[web.start[second]] - web.xy[web.start[first]]
    shares = np.array([_cross(apart, web.step[second]), _cross(apart, web.step[first])]) / turn
    crosses = ((shares > 1e-6) & (shares < 1 - 1e-6)).all(axis=0)
    first, second, shares = first[crosses], second[crosses], shares[:, crosses]
    web, made = web.with_vertices(web.xy[web.start[first]] + shares[0][:, None] * web.step[first])
    return web.through(np.append(first, second), shares.ravel(), np.tile(made, 2))


def _cross(first: Floats, second: Floats) -> Floats:
    return np.asarray(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0])
