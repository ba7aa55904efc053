"""Which streets serve loads. A lane or a path does so only where a load has nothing better."""

import numpy as np
import shapely

from ...model.arrays import Bools, Objects
from ...network.graphs import least_by, marked, min_by
from ..site import Site
from .classes import LANE, PATH, STREET
from .web import Web

_DRIVEWAY_M = 50.0
"""A shorter dead end is taken for the way to one door."""
_FAR_SHARE = {LANE: 0.5, PATH: 0.9}
"""The share of `layout.reach_m` beyond which a load turns to each. A margin is left for the path, since
an address need not stand at the middle of its building."""


def fed_edges(web: Web, site: Site) -> Bools:
    """By edge, whether its part comes within reach of a station or a pipe. All, if no part does."""
    feeds = np.concatenate([site.in_metres(site.inputs[name]) for name in ("stations", "pipes")])
    near = web.tree.query(feeds, "dwithin", site.settings["layout.reach_m"])[1]
    part = web.part[web.start]
    return np.isin(part, part[near]) | (not len(near))


def serving_edges(web: Web, is_fed: Bools, site: Site) -> Bools:
    """The streets on the ground, and one edge of a lane or a path for each load that is far from them."""
    on_ground = ~web.ways.is_off_ground[web.row]
    serves = on_ground & (web.use == STREET)
    if not (on_ground & ~serves).any():
        return serves
    places, reach_m = _places(site), site.settings["layout.reach_m"]
    is_driveway = web.chain_has(web.degree == 1) & (web.total_by_chain(web.length_m) < _DRIVEWAY_M)
    for use, share in _FAR_SHARE.items():
        near = shapely.STRtree(web.lines[serves & is_fed])
        if len(site.barriers) == 0:  # or else a street that is near may be hidden
            places = places[~marked(len(places), near.query_nearest(places, share * reach_m)[0])]
        place, edge = web.tree.query(places, "dwithin", reach_m)
        is_offered = (is_fed & on_ground & (serves | (web.use <= use)))[edge]
        place, edge = place[is_offered], edge[is_offered]
        ways_there = shapely.shortest_line(places[place], web.lines[edge])
        is_open = ~site.is_barred(ways_there)
        place, edge, distance_m = place[is_open], edge[is_open], shapely.length(ways_there[is_open])

        served_m = min_by(place[serves[edge]], distance_m[serves[edge]], len(places), np.inf)
        best = least_by(place, distance_m + _DRIVEWAY_M * (is_driveway & ~serves)[edge], edge)
        serves[edge[best[served_m[place[best]] > share * reach_m]]] = True
    return serves


def _places(site: Site) -> Objects:
    """Whatever may need a street."""
    shapes = [
        site.in_metres(site.inputs[name]) for name in ("stations", "consumers", "addresses", "quarters")
    ]
    places = np.concatenate([*shapes, shapely.centroid(site.in_metres(site.inputs["buildings"]))])
    return places[~shapely.is_missing(places)]
