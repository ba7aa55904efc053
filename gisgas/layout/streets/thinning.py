"""One line for each street: second carriageways and pavements would otherwise each get a main.

What met the other line is tied to the line that stays:

    ━━━━━━━━━━━━━━━━━          ━━━━━━━━┳━━━━━━━━
    ━━━━━━━━┳━━━━━━━━    →             ┃
            ┃                          ┃
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import DisjointSet

from ...model.arrays import Bools, Floats, Ints
from ...network.graphs import components, least_by, marked, spread, sum_by
from .classes import STREET
from .joining import is_walkable, tied, without_overshoots
from .web import Feet, Web

IsClear = Callable[[Floats, Floats], Bools]
"""Whether no building or barrier stands between each two places."""

_SAME_NAME_M, _SAME_CLASS_M, _ANY_STREETS_M = 30.0, 12.0, 4.0
"""How far apart the two lines of one street may be, by what they have in common."""
_PAVEMENT_M = 15.0
_SAMPLE_M = 8.0
_MOSTLY, _LONG_M = 0.8, 50.0
"""A line goes whole if this share of it is beside another, and in part if this length is."""
_PARALLEL, _ABREAST, _STRAIGHT_ON = 0.9, 0.5, 0.8
"""Cosines: between two lines, between a line and the way to the other, and of a turn."""


def without_doubles(web: Web, is_clear: IsClear) -> Web:
    """The web with one line for each street that was drawn twice, a little apart."""
    is_second, is_host = _second_lines(web, _ANY_STREETS_M, is_clear)
    kept, gone = _without(web, is_second, is_host, 2 * _ANY_STREETS_M, is_clear)
    return without_overshoots(kept, gone.ends[kept.degree[gone.ends] == 1], _ANY_STREETS_M)[0]


def with_single_carriageways(web: Web, is_clear: IsClear) -> tuple[Web, Web]:
    """The web with the shorter carriageway of each pair made a path, and those carriageways as they were.

    A pipe may still pass along one, but the houses of both sides are served from the other.
    """
    is_second, is_host = _second_lines(web, _SAME_NAME_M, is_clear)
    part = web.only(is_second).part[web.start]
    is_second &= (
        sum_by(part, web.length_m * is_second, len(web.xy))[part] >= _SAMPLE_M
    )  # not a survey's crumb
    kept, second = _without(web, is_second, is_host, _SAME_NAME_M, is_clear)
    kept = replace(kept, ways=web.ways.and_again_as_paths())
    return kept.with_edges(second.start, second.end, second.row + len(web.ways.use)), second


def without_pavements(web: Web, is_clear: IsClear) -> tuple[Web, Web]:
    """The web less the lanes and paths that stay beside a street, and the edges that went."""
    is_host = (web.use == STREET) & (web.level == 0)
    edges = np.flatnonzero((web.use != STREET) & (web.level == 0))
    edge, xy, weight_m = web.only(edges).samples(_SAMPLE_M)
    hosts = web.only(is_host)
    feet = hosts.near(xy, _PAVEMENT_M).nearest()
    feet = feet.only(is_clear(xy[feet.point], feet.xy))
    is_beyond_end = (hosts.degree[hosts.corner(feet)] == 1) & np.isin(feet.share, (0, 1))

    def chain_m(samples: Ints | slice) -> Floats:
        return web.total_by_chain(sum_by(edges[edge[samples]], weight_m[samples], len(web.row)))

    whole_m = chain_m(slice(None))
    leads_street_on = chain_m(feet.point[is_beyond_end]) > whole_m / 2
    dropped = marked(len(web.row), edges) & (chain_m(feet.point) > whole_m - 1e-6) & ~leads_street_on
    return _without(web, dropped, is_host, _PAVEMENT_M + _SAMPLE_M / 2, is_clear)


def _second_lines(web: Web, apart_m: float, is_clear: IsClear) -> tuple[Bools, Bools]:
    """By edge, whether it runs beside a longer line of the same street, and whether it is such a line."""
    edges = np.flatnonzero(web.use == STREET)
    streets = web.only(edges)
    stroke = _strokes(streets)
    stroke_m = sum_by(stroke, streets.length_m, len(edges))
    rank = np.argsort(np.argsort(-np.round(stroke_m, 3), kind="stable"))[stroke]

    edge, xy, weight_m = streets.samples(_SAMPLE_M)
    feet = streets.near(xy, apart_m)
    feet = feet.only(rank[feet.edge] < rank[edge[feet.point]])
    feet = feet.only(_are_twins(streets, edge[feet.point], xy[feet.point], feet))
    feet = feet.only(is_clear(xy[feet.point], feet.xy))

    # A piece is a chain up to any sharp turn. Those of the longest strokes are settled first.
    piece = np.unique(rank * len(edges) + streets.chain, return_inverse=True)[1]
    edges_of, feet_of = (pd.Series(each).groupby(each).indices for each in (piece, piece[edge[feet.point]]))
    goes, beside_m = np.zeros(len(edges), dtype=bool), np.zeros(len(edges))
    for number, rows in sorted(feet_of.items()):
        own, beside = edges_of[number], np.unique(feet.point[rows][~goes[feet.edge[rows]]])
        np.add.at(beside_m, edge[beside], weight_m[beside])
        if beside_m[own].sum() >= _MOSTLY * streets.length_m[own].sum():
            goes[own] = True
        elif beside_m[own].sum() >= _LONG_M:
            goes[own] = beside_m[own] >= _MOSTLY * streets.length_m[own]

    hosts = feet.edge[goes[edge[feet.point]] & ~goes[feet.edge]]
    return marked(len(web.row), edges[goes]), marked(len(web.row), edges[hosts])


def _are_twins(web: Web, edge: Ints, xy: Floats, feet: Feet) -> Bools:
    """Whether each foot lies abreast of the place `xy` on `edge`, on another line of the same street."""
    heading = web.step / web.length_m[:, None]
    is_parallel = np.abs((heading[edge] * heading[feet.edge]).sum(axis=1)) >= _PARALLEL
    is_abreast = np.abs((heading[edge] * (feet.xy - xy)).sum(axis=1)) <= _ABREAST * feet.distance_m
    own, other, ways = web.row[edge], web.row[feet.edge], web.ways
    same_name = ways.name[own] == ways.name[other]
    same_class = same_name & (ways.highway[own] == ways.highway[other]) & (ways.highway[own] != "")
    limit_m = np.select(
        [same_name & (ways.name[own] != ""), same_class], [_SAME_NAME_M, _SAME_CLASS_M], _ANY_STREETS_M
    )
    is_level = ways.level[own] == ways.level[other]
    return np.asarray(is_parallel & is_abreast & is_level & (feet.distance_m <= limit_m))


def _strokes(web: Web) -> Ints:
    """A label for each edge, equal along a line that goes straight on through junctions."""
    count = len(web.row)
    sides = np.argsort(web.ends, kind="stable")
    side, place = spread(web.degree[web.ends])
    other = sides[(np.cumsum(web.degree) - web.degree)[web.ends[side]] + place]
    outward = np.vstack([web.step, -web.step]) / np.tile(web.length_m, 2)[:, None]
    straightness = -(outward[side] * outward[other]).sum(axis=1)
    best = least_by(side, -straightness)
    onward = other[best]
    goes_on = (onward[onward] == np.arange(2 * count)) & (straightness[best] >= _STRAIGHT_ON)
    return components(count, np.flatnonzero(goes_on) % max(count, 1), onward[goes_on] % max(count, 1))


def _without(web: Web, dropped: Bools, is_host: Bools, reach_m: float, is_clear: IsClear) -> tuple[Web, Web]:
    """Whatever was connected stays so: by a tie to the nearest host, or else by the edges as they were."""
    kept, gone = web.only(~dropped), web.only(dropped)
    hosts = np.flatnonzero(is_host[~dropped])
    met = np.flatnonzero((kept.degree > 0) & (gone.degree > 0))
    feet = kept.only(hosts).near(web.xy[met], reach_m)
    feet = feet._replace(point=met[feet.point], edge=hosts[feet.edge])
    feet = feet.only(kept.level[feet.edge] == web.ways.level[kept.vertex_row[feet.point]])
    feet = feet.only(is_clear(web.xy[feet.point], feet.xy)).nearest()
    # A path to the host does not spare a street its tie.
    is_street = web.ways.use[kept.vertex_row[feet.point]] == STREET
    by_street, by_any = (is_walkable(each, feet, reach_m) for each in (_streets_of(kept), kept))
    feet = feet.only(~np.where(is_street, by_street, by_any))
    kept = tied(kept, feet, kept.vertex_row[feet.point])

    is_needed = _needed(kept, gone)
    back = gone.only(is_needed)
    return kept.with_edges(back.start, back.end, back.row), gone.only(~is_needed)


def _streets_of(web: Web) -> Web:
    """The same edges under the same numbers, with the lanes and paths leading nowhere."""
    return replace(web, end=np.where(web.use == STREET, web.end, web.start))


def _needed(kept: Web, gone: Web) -> Bools:
    """By edge that went, whether it is on the shortest tree that connects the parts of what is kept."""
    start, end = kept.part[gone.start], kept.part[gone.end]
    parts = DisjointSet(np.append(start, end).tolist())
    order = np.argsort(gone.total_by_chain(gone.length_m), kind="stable").tolist()
    in_tree = marked(len(order), np.array([e for e in order if parts.merge(start[e], end[e])], dtype=np.intp))
    tree = Web(gone.ways, kept.xy, start, end, gone.row)
    return without_dead_ends(tree, in_tree, marked(len(kept.xy), kept.part[kept.ends]))


def without_dead_ends(web: Web, edges: Bools, is_held: Bools) -> Bools:
    """The marked edges, less those that lead to no vertex that `is_held`."""
    some = np.flatnonzero(edges)
    ends, numbers = web.only(some).ends, np.tile(some, 2)
    degree = np.bincount(ends, minlength=len(web.xy))
    edge_sum = np.bincount(ends, numbers, len(web.xy)).astype(np.intp)
    is_kept, tips = edges.copy(), np.flatnonzero((degree == 1) & ~is_held).tolist()
    while tips:
        if degree[tip := tips.pop()] == 1:
            edge = edge_sum[tip]  # the only one that is left there
            other = web.start[edge] + web.end[edge] - tip
            is_kept[edge], degree[tip] = False, 0
            degree[other] -= 1
            edge_sum[other] -= edge
            if degree[other] == 1 and not is_held[other]:
                tips.append(other)
    return is_kept
