"""The buildings whose gas the project already counts, so that none is counted twice."""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from ...model.arrays import Bools, Floats, Ints, Objects
from ...network.attach import points_in_metres
from ...network.graphs import least_by, marked, pick
from ..loads import consumer_homes
from ..site import Site
from ..streets.taps import distance_to

BESIDE_M = 30.0
"""A point that stands for a house is often drawn at the wall, at the fence or in the street."""
_ON_WALL_M = 1.0
_NEIGHBOURS, _NEIGHBOURHOOD_M = 8, 100.0
_ALONG_PIPE_M = 50.0
_LEAST_LUMP = 4
"""From so many homes, a consumer may stand for several buildings."""
_HOUSEHOLD_KINDS = ("flats_", "residents_", "heating")
_HOUSE_M3H = 2.0
"""About what a small heated house takes."""
_MOST_FLATS_EACH = 20
"""A consumer beside a block of flats stands for no more flats than this for each of its homes or m³/h."""
MOST_HOUSE_M3H = 30.0
"""A consumer of no kind that takes more, and stands in no building, is not one house."""


def has_own_point(buildings: pd.DataFrame, xy: Floats, most_flats: Floats) -> tuple[Bools, Ints]:
    """By building, whether one of these points stands for it; and by point, its building or −1.

    A point stands for the building that it is on. One that is on none, or on an outbuilding, takes the
    nearest that has no point yet, which may be a house only if its `most_flats` is above 0, and a block of
    flats only if that has no more.
    """
    shapes, role, points = buildings["shape"].to_numpy(), buildings["role"].to_numpy(), shapely.points(xy)
    point, building = shapely.STRtree(shapes).query(points, "dwithin", BESIDE_M)
    distance_m = shapely.distance(points[point], shapes[building])
    owner = np.full(len(xy), -1)

    on = np.flatnonzero((distance_m <= _ON_WALL_M) & np.isin(role, ("dwelling", "other"))[building])
    on = on[least_by(point[on], distance_m[on], role[building[on]] != "dwelling")]
    owner[point[on]] = building[on]
    has_point = marked(len(shapes), building[on])

    flats = np.where(buildings["is_block"], buildings["flats"], 0)
    is_home = (most_flats[point] > 0) & (flats[building] <= most_flats[point])
    suits = (role[building] == "other") | ((role[building] == "dwelling") & is_home)
    beside = np.flatnonzero((owner[point] < 0) & suits)
    beside = beside[np.argsort(distance_m[beside], kind="stable")]
    for each, near in zip(point[beside].tolist(), building[beside].tolist(), strict=True):
        if owner[each] < 0 and not has_point[near]:
            owner[each], has_point[near] = near, True
    return has_point, owner


def among_points(buildings: pd.DataFrame, has_point: Bools) -> Bools:
    """Houses where most of the neighbours have a point each. The user has listed the customers there, so
    what has no point is a garage or takes no gas. A block of flats is too large a load to be guessed away.
    """
    rows = np.flatnonzero(buildings["role"] == "dwelling")
    if not has_point[rows].any():
        return np.zeros(len(buildings), dtype=bool)
    xy = buildings[["x", "y"]].to_numpy()[rows]
    near = cKDTree(xy).query(xy, _NEIGHBOURS + 1, distance_upper_bound=_NEIGHBOURHOOD_M)[1][:, 1:]
    with_point = np.append(has_point[rows], False)[near].sum(axis=1)
    is_among = (2 * with_point > (near < len(rows)).sum(axis=1)) & (with_point >= 2)
    return marked(len(buildings), rows[is_among]) & ~buildings["is_block"].to_numpy(dtype=bool)


def by_consumers(buildings: pd.DataFrame, site: Site) -> tuple[Bools, Bools]:
    """By building, whether it has a consumer of its own, and whether one stands for it among many."""
    consumers, xy = site.inputs["consumers"], points_in_metres(site.inputs, "consumers")
    kind = consumers["kind"].to_numpy(dtype=str)
    is_household = np.any([np.char.startswith(kind, prefix) for prefix in _HOUSEHOLD_KINDS], axis=0)
    is_small = (kind == "") & ~(consumers["demand_m3h"] > MOST_HOUSE_M3H).to_numpy()
    size = np.fmax(consumer_homes(site.inputs), consumers["demand_m3h"].to_numpy())
    most_flats = np.where(np.char.startswith(kind, "heating"), np.inf, _MOST_FLATS_EACH * size)
    has_point, owner = has_own_point(buildings, xy, np.where(is_household | is_small, most_flats, 0))

    # A large building may have more storeys than the map says, so it takes all the homes of its consumer.
    is_large = shapely.area(buildings["shape"].to_numpy()) > site.settings["layout.max_house_m2"] / 2
    own_flats = pick(np.where(buildings["is_block"] | is_large, np.inf, buildings["flats"]), owner, 0)
    homes = consumer_homes(site.inputs) * is_household
    is_lump = (homes >= _LEAST_LUMP) & (homes > 3 * own_flats)
    is_free = (buildings["role"] == "dwelling").to_numpy() & ~has_point
    in_lump = _in_lumps(buildings, is_free, xy[is_lump], (homes - own_flats)[is_lump])

    # A model of an existing network often has the houses of a street as one flow, typed at a node.
    homes = np.nan_to_num(consumers["demand_m3h"].to_numpy()) / _HOUSE_M3H
    pipes = site.in_metres(site.inputs["pipes"])
    is_on_pipes = _distance_m(shapely.points(xy), pipes, site) <= _ALONG_PIPE_M
    is_lump = are_nodal(buildings, site) & is_on_pipes & (homes >= _LEAST_LUMP)
    if is_lump.any():
        points = shapely.points(buildings[["x", "y"]].to_numpy())
        is_piped = _distance_m(points, pipes, site) <= _ALONG_PIPE_M
        homes -= np.minimum(own_flats, 1)
        in_lump |= _in_lumps(buildings, is_free & is_piped & ~in_lump, xy[is_lump], homes[is_lump])
    return has_point, in_lump


def are_nodal(buildings: pd.DataFrame, site: Site) -> Bools:
    """By consumer, whether it has no kind and stands on no building, so that nothing says what it feeds."""
    points = shapely.points(points_in_metres(site.inputs, "consumers"))
    built = shapely.STRtree(buildings["shape"].to_numpy()).query(points, "dwithin", _ON_WALL_M)[0]
    return np.asarray(site.inputs["consumers"]["kind"] == "") & ~marked(len(points), built)


def _in_lumps(buildings: pd.DataFrame, is_free: Bools, xy: Floats, homes: Floats) -> Bools:
    """A consumer with the homes of a street or a hamlet takes the nearest free dwellings, up to as many."""
    rows = np.flatnonzero(is_free)
    flats, is_taken = buildings["flats"].to_numpy()[rows], np.zeros(len(rows), dtype=bool)
    tree = cKDTree(buildings[["x", "y"]].to_numpy()[rows])
    for place, count in zip(xy, homes, strict=True):
        # So far, the homes would each have a hectare.
        near = np.array(tree.query_ball_point(place, 100 * np.sqrt(count / np.pi)), dtype=np.intp)
        near = near[~is_taken[near]]
        near = near[np.lexsort((near, np.hypot(*(tree.data[near] - place).T)))]
        is_taken[near[np.cumsum(flats[near]) - flats[near] / 2 < count]] = True
    return marked(len(buildings), rows[is_taken])


def by_path_flows(buildings: pd.DataFrame, streets: Objects, site: Site) -> Bools:
    """By building, whether a pipe with a typed path flow runs past it: within 50 m, or along its street."""
    pipes = site.inputs["pipes"]
    loaded = site.in_metres(pipes[pipes["path_flow_m3h"] > 0])
    points = shapely.points(buildings[["x", "y"]].to_numpy())
    pipe_m, street_m = (_distance_m(points, lines, site) for lines in (loaded, streets))
    is_along = pipe_m <= street_m + site.settings["layout.slack_m"]
    return np.isfinite(pipe_m) & ((pipe_m <= _ALONG_PIPE_M) | is_along)


def _distance_m(points: Objects, lines: Objects, site: Site) -> Floats:
    """To the nearest line within `layout.reach_m`, or infinity."""
    return distance_to(lines, points, site.settings["layout.reach_m"])
