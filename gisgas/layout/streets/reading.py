"""From streets as they were surveyed to the graph along which pipes may go."""

from functools import partial

import numpy as np
import shapely

from ...model.arrays import Bools, Floats, Ints, Json
from ...model.errors import InputError, Problem
from ...model.text import msg
from ...model.validation import NO_STREETS
from ...network.graphs import least_by, marked, sum_by
from ..site import Site
from .classes import NO_PIPE, STREET, classify
from .graph import Streets
from .joining import cut_at_barriers, joined, with_gaps_closed, without_overshoots
from .service import fed_edges, serving_edges
from .thinning import with_single_carriageways, without_dead_ends, without_doubles, without_pavements
from .web import Web, straight_lines

GAP_M = 5.0
"""A survey's lines may stop this far short of each other, or run on this far."""


def read_streets(site: Site) -> tuple[Streets, Json]:
    """The graph, and a summary of what was joined and left out. Raises InputError if no street is left."""
    if site.streets.empty:
        raise InputError(Problem(NO_STREETS, "streets"))
    ways, shapes = classify(site), site.in_metres(site.streets)
    gap_m = max(GAP_M, site.settings["topology.snap_m"])
    is_clear = partial(_is_clear, site, shapely.STRtree(site.in_metres(site.inputs["buildings"])))

    drawn = Web.of(shapes, np.flatnonzero(ways.use != NO_PIPE), ways)
    web, crossings = joined(drawn)
    # Streets first, or one that stops short of another would join only the pavement before it.
    web, street_gaps = with_gaps_closed(web, drawn, ways.use == STREET, gap_m, site)
    gaps = _places(site, "gap", web.vertex_row[street_gaps.point], street_gaps.xy, street_gaps.distance_m)
    web, other_gaps = with_gaps_closed(web, drawn, ways.use != NO_PIPE, gap_m, site)
    whole, overshoots = without_overshoots(web, crossings, gap_m)
    unbarred = cut_at_barriers(whole, site)
    web, pavements = without_pavements(without_doubles(unbarred, is_clear), is_clear)
    web, carriageways = with_single_carriageways(web, is_clear)
    web = cut_at_barriers(joined(web)[0], site)  # the ties are new, and joining moves vertices

    is_fed = fed_edges(web, site)
    serves = serving_edges(web, is_fed, site)
    if not serves.any():
        text = msg(
            "no street can take a pipe: each has no length, lies within a barrier, or is a motorway, "
            "a bridge or the like. Draw the streets, or correct [highway]."
        )
        raise InputError(Problem(text, "streets"))
    is_held = (web.only(serves).degree > 0) | marked(len(web.xy), web.only(web.use == STREET).ends)
    is_kept = without_dead_ends(web, np.isin(web.part, web.part[is_held])[web.start], is_held)
    summary = {
        "length_m": float(web.length_m[serves].sum()),
        "crossings": len(crossings),
        "gaps": len(street_gaps.point) + len(other_gaps.point),
        "overshoots": overshoots,
        "left_out_m": {
            "class": float(np.nansum(shapely.length(shapes[ways.use == NO_PIPE]))),
            "barriers": float(whole.length_m.sum() - unbarred.length_m.sum()),
            "pavements": float(pavements.length_m.sum()),
        },
        "unknown_classes": sorted(set(ways.highway[~ways.is_known])),
        "check": [
            *_parts(site, "loose", web.only(serves & ~is_fed)),
            *_parts(site, "merged", carriageways),
            *gaps,
        ],
    }
    return web.only(is_kept).as_streets(~serves[is_kept]), summary


def _is_clear(site: Site, buildings: shapely.STRtree, first: Floats, second: Floats) -> Bools:
    lines = straight_lines(first, second)
    return ~site.is_barred(lines) & ~marked(len(lines), buildings.query(lines, "intersects")[0])


def _parts(site: Site, kind: str, web: Web) -> list[Json]:
    """A place to check for each connected part, at the middle of its longest edge."""
    part = web.part[web.start]
    edge = least_by(part, -web.length_m)
    length_m = sum_by(part, web.length_m, len(web.xy))[part[edge]]
    return _places(site, kind, web.row[edge], web.xy[web.start[edge]] + web.step[edge] / 2, length_m)


def _places(site: Site, kind: str, rows: Ints, xy: Floats, length_m: Floats) -> list[Json]:
    """Places to check, in the project's CRS, the longest first."""
    names, on_map = site.streets["name"], site.inputs.ground.from_metres(xy)
    rows = rows % len(names)  # a second carriageway has its row again, as a path
    return [
        {
            "kind": kind,
            "feature": int(names.index[rows[place]]),
            "name": names.iloc[rows[place]],
            "x": float(on_map[place, 0]),
            "y": float(on_map[place, 1]),
            "length_m": float(length_m[place]),
        }
        for place in np.argsort(-length_m, kind="stable")
    ]
