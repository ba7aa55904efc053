"""Valves at stations and branches, so that an isolation cuts off few homes."""

from dataclasses import replace
from itertools import count, islice

import numpy as np
import shapely
from pandas import Index

from ...model.arrays import Bools, Floats, Ints, Json
from ...model.project import Project
from ...network.forest import Forest
from ...network.graphs import components, least_by, marked, sum_at, sum_by
from ...network.polylines import MAP, METRES
from ...workflow.calculate import prepare
from ...workflow.prepared import Prepared
from ..features import with_features
from ..site import read_site
from .sections import Sections, homes_cut_off
from .valve_sites import Parts, find_parts

MAIN_BRANCH_M = 500.0
"""A dead end with this much pipe is a main branch, as is one that leads to a station."""
SECTION_M = 1000.0
"""The most pipe between valves, where no limit on homes decides."""


def with_valves(design: Project, new_pipes: Index) -> tuple[Project, Json]:
    """The design with valves on the pipes of these feature ids, and a summary.

    The pipes need no sizes, and are best sized afterwards: a valve splits a segment and its path flow.
    """
    if not len(new_pipes):
        return design, {}
    prepared = prepare(design)
    max_homes = prepared.inputs.settings["layout.max_homes"]
    parts = find_parts(prepared, new_pipes)
    is_fixed = _at_stations_and_taps(parts) | _at_main_branches(parts)
    section = _merged(parts, is_fixed, max_homes)
    position = parts.position[is_fixed | (section[parts.sides[:, 0]] != section[parts.sides[:, 1]])]

    cut_off = homes_cut_off(parts, section) * parts.is_new
    summary = {
        "count": len(position),
        "max_homes": max_homes,
        "section_m": SECTION_M,
        "worst_homes": float(cut_off[parts.length_m > 0].max(initial=0)),
        "above_limit": [] if max_homes is None else _above_limit(parts, cut_off, max_homes, prepared),
    }
    return _with_valves_at(design, position, prepared), summary


def _at_stations_and_taps(parts: Parts) -> Bools:
    """By site, whether it is the first from a station or from an existing pipe."""
    stations = marked(len(parts.homes), np.append(parts.outlets, parts.inlets[parts.inlets >= 0]))
    return np.asarray((stations | parts.is_old)[parts.sides].any(axis=1))


def _at_main_branches(parts: Parts) -> Bools:
    """By site, whether a main branch begins there. Of the dead ends that a dead end forks into, the longest
    is the same main going on.
    """
    total, (start, end) = len(parts.homes), np.vstack([parts.sides, parts.own_valves]).T
    forest = Forest(total, start, end, np.unique(parts.outlets))
    in_ring = forest.in_ring()
    weight_m = parts.length_m + sum_at(parts.inlets, np.full(len(parts.inlets), MAIN_BRANCH_M), total)
    behind_m = forest.subtree_sums(weight_m[forest.order])
    branch = forest.children[~in_ring[forest.edge[forest.children]]]
    longest = branch[least_by(forest.parent[branch], -behind_m[branch])]
    on_ring = marked(total, np.append(start[in_ring], end[in_ring]))
    goes_on = longest[~on_ring[forest.order[forest.parent[longest]]]]
    main = np.setdiff1d(branch[behind_m[branch] >= MAIN_BRANCH_M], goes_on)
    return marked(len(start), forest.edge[main])[: len(parts.sides)]


def _merged(parts: Parts, is_fixed: Bools, max_homes: int | None) -> Ints:
    """The section of each part, after every valve that can be spared is taken out, the farthest first.

    Where no valve can keep an isolation within the limit, or there is no limit, sections go by length, and
    their valves stand at tees if they can.
    """
    limit = -1 if max_homes is None else max_homes
    alone = np.arange(len(parts.homes))
    can_keep = homes_cut_off(parts, alone) <= limit if max_homes else np.zeros(len(alone), dtype=bool)
    before, behind = can_keep[parts.sides].T
    by_homes, by_length = before & behind, ~before & ~behind
    sections = Sections(parts)
    order = np.lexsort((-sections.site_depth, by_length & parts.is_at_tee))
    for site in order[((by_homes | by_length) & ~is_fixed)[order]].tolist():
        first, second = (sections.of(part) for part in parts.sides[site].tolist())
        if first == second:
            continue
        is_short = sections.length_m[first] + sections.length_m[second] <= SECTION_M
        if sections.keep_within(first, second, limit) if by_homes[site] else is_short:
            sections.merge(first, second)
    return sections.by_part


def _above_limit(parts: Parts, cut_off: Floats, limit: int, prepared: Prepared) -> list[Json]:
    """The connected stretches whose isolation cuts off more homes than the limit, the worst first."""
    network, pipes = prepared.case.network, prepared.inputs["pipes"]
    is_above = (cut_off > limit) & (parts.length_m > 0)
    stretch = components(len(cut_off), *parts.sides[is_above[parts.sides].all(axis=1)].T)
    length_m, above = sum_by(stretch, parts.length_m, 0), np.flatnonzero(is_above)
    worst = above[least_by(stretch[above], -cut_off[above], -parts.length_m[above])]
    worst = worst[np.argsort(-cut_off[worst], kind="stable")]
    names = pipes["name"].to_numpy()[network.pipe[parts.segment[worst]]]
    places = network.lines.vertex_at(parts.middle[worst])[:, MAP].tolist()
    return [
        {
            "homes": float(cut_off[part]),
            "name": name,
            "x": x,
            "y": y,
            "length_m": float(length_m[stretch[part]]),
        }
        for part, name, (x, y) in zip(worst, names, places, strict=True)
    ]


def _with_valves_at(design: Project, position: Floats, prepared: Prepared) -> Project:
    """They are named V1, V2… along the pipes, passing over the names that the user gave."""
    if not len(position):
        return design
    taken = set(prepared.inputs["valves"]["name"])
    names = list(islice((name for number in count(1) if (name := f"V{number}") not in taken), len(position)))
    points = shapely.points(prepared.case.network.lines.vertex_at(position)[:, METRES])
    return replace(design, valves=with_features(read_site(design), "valves", points, name=names)[0])
