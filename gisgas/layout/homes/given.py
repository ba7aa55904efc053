"""Buildings and addresses set against the user's quarters and loads, to find those that still need a load."""

import numpy as np
import pandas as pd
import shapely

from ...demand.fits import has_fit
from ...model.arrays import Bools, Ints, Objects
from ...model.demand_terms import QUARTER_FIGURES
from ...network.attach import points_in_metres
from ...network.graphs import least_by, marked, pick
from ...network.rings import points_in
from ..site import Site
from .counted import among_points, by_consumers, by_path_flows, has_own_point
from .dwellings import flat_m2

_JUST_OUTSIDE_M = 5.0
"""An address this near to a quarter was meant to be in it. A run says so, and no quarter is drawn for it."""
_BLOCK_FLATS = 8
"""From so many flats, an address is a block of flats, unless they would fit into its low building."""


def match_homes(
    buildings: pd.DataFrame, given: Objects, streets: Objects, site: Site
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The buildings of `list_buildings`, and the user's addresses with the same columns.

    Each has the row of the `quarter` among those `given` that holds it, or −1, and says whether its demand
    `is_new`. A dwelling whose load the project has gets the role "counted", and another building "loaded".
    A counted dwelling `is_passed_over` if no point stands for it, so that it is only a guess.
    """
    xy = points_in_metres(site.inputs, "addresses")
    has_address, owner = has_own_point(buildings, xy, np.full(len(xy), np.inf))
    has_consumer, in_lump = by_consumers(buildings, site)
    buildings = _in_quarters(buildings, given)
    addresses = _list_addresses(buildings, owner, given, site)
    lacks_figures = _lacks_figures(site)

    quarter, has_point = buildings["quarter"].to_numpy(), has_address | has_consumer
    is_new = pick(lacks_figures, quarter, True)
    is_covered = in_lump | among_points(buildings, has_point) | by_path_flows(buildings, streets, site)
    is_listed = np.isin(quarter, addresses["quarter"]) & (quarter >= 0)
    role = buildings["role"].to_numpy().copy()
    role[(role == "dwelling") & (has_point | is_listed | (is_new & is_covered))] = "counted"
    role[(role == "other") & has_point] = "loaded"
    is_passed_over = (role == "counted") & ~has_point
    buildings = buildings.assign(role=role, is_new=is_new, is_passed_over=is_passed_over)

    is_served, in_lump = by_consumers(addresses, site)
    is_served |= pick(has_consumer, owner, False)
    is_served |= in_lump | among_points(addresses, is_served) | by_path_flows(addresses, streets, site)
    is_served |= has_fit(site.inputs, "addresses") | _is_just_outside(addresses, given)
    is_new = pick(lacks_figures, addresses["quarter"].to_numpy(), True) & ~is_served
    return buildings, addresses.assign(is_new=is_new & (addresses["flats"] > 0))


def stated_quarters(site: Site) -> pd.Index:
    """The feature ids of the quarters whose demand is the user's, in a site with nothing derived yet."""
    return site.inputs["quarters"].index[~_lacks_figures(site)]


def _lacks_figures(site: Site) -> Bools:
    """By quarter, whether it is only an outline. With meters, its addresses may give it a load."""
    is_blank = site.inputs["quarters"][[*QUARTER_FIGURES, "demand_m3h"]].isna().all(axis=1).to_numpy()
    return np.asarray(is_blank & (site.settings["demand.basis"] != "meters"))


def _in_quarters(buildings: pd.DataFrame, given: Objects) -> pd.DataFrame:
    """A building belongs to the quarter that has most of it, however little. Its point moves into that."""
    shapes, xy = buildings["shape"].to_numpy(), buildings[["x", "y"]].to_numpy().copy()
    holder, building = shapely.STRtree(shapes).query(given, "intersects")
    common = shapely.intersection(shapes[building], given[holder])
    best = least_by(building, -shapely.area(common))
    best = best[shapely.area(common[best]) > 0]
    quarter = np.full(len(shapes), -1)
    quarter[building[best]] = holder[best]
    astride = best[~shapely.contains_xy(common[best], *xy[building[best]].T)]
    xy[building[astride]] = shapely.get_coordinates(shapely.point_on_surface(common[astride]))
    return buildings.assign(x=xy[:, 0], y=xy[:, 1], quarter=quarter)


def _list_addresses(buildings: pd.DataFrame, owner: Ints, given: Objects, site: Site) -> pd.DataFrame:
    """An address has the floor area of its flats, or its share of its dwelling if that is more.

    Where it states no flats, it has its share of that dwelling's.
    """
    xy, typed = points_in_metres(site.inputs, "addresses"), site.inputs["addresses"]["flats"].to_numpy()
    owner = np.where(pick((buildings["role"] == "dwelling").to_numpy(), owner, False), owner, -1)
    sharers = np.bincount(owner + 1)[owner + 1]
    floor_m2, own_flats = (pick(buildings[c].to_numpy(), owner, 0) / sharers for c in ("floor_m2", "flats"))
    flats = np.where(np.isnan(typed), np.maximum(own_flats.round(), 1), typed)
    is_crowded = (flats >= _BLOCK_FLATS) & (flats > 2 * own_flats)

    plots = shapely.buffer(shapely.points(xy), 4.0, cap_style="square")
    is_built = owner >= 0
    walls = buildings["shape"].to_numpy()[owner[is_built]]
    plots[is_built] = shapely.convex_hull(shapely.union(plots[is_built], walls))
    quarter = np.full(len(xy), -1)
    address, holder = points_in(given, xy)
    quarter[address] = holder
    columns = {
        "x": xy[:, 0],
        "y": xy[:, 1],
        "shape": plots,
        "role": "dwelling",
        "flats": flats,
        "floor_m2": np.maximum(flats * flat_m2(site.settings), floor_m2),
        "is_block": pick(buildings["is_block"].to_numpy(), owner, False) | is_crowded,
        "quarter": quarter,
    }
    return pd.DataFrame(columns, index=site.inputs["addresses"].index)


def _is_just_outside(addresses: pd.DataFrame, given: Objects) -> Bools:
    points = shapely.points(addresses[["x", "y"]].to_numpy())
    is_near = marked(len(points), shapely.STRtree(given).query(points, "dwithin", _JUST_OUTSIDE_M)[0])
    return np.asarray(is_near & (addresses["quarter"] < 0))
