"""The loads that stay on the existing pipes."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...model.arrays import Bools, Floats, Ints
from ...model.terms import LOW, TIER_NAMES
from ...network.drawing import UNKNOWN
from ...network.graphs import components, marked
from ..site import Site
from ..streets.graph import Streets
from ..streets.taps import distance_to, find_taps
from .existing import Existing

_TIERS = range(len(TIER_NAMES))
_SURVEY_M = 5.0
"""A load of the user's stays although it is this much too far, since pipes and streets are mapped apart."""


class Served(NamedTuple):
    """Arrays go by load."""

    tier: Ints
    """That of the existing pipe on which it stays, or −1."""
    is_cut_off: Bools
    """That pipe is closed or has no gas."""


def find_served(
    loads: pd.DataFrame, streets: Streets, is_connected: Bools, existing: Existing, site: Site
) -> Served:
    """A load stays on the pipe that a run would draw it from, if that is near enough, or if it takes gas
    today and no new pipe could reach it. `is_connected` says by edge whether it leads to a feed.
    """
    xy, stated = loads[["x", "y"]].to_numpy(), loads["tier"].to_numpy()
    in_quarter, rows = loads["quarter"].to_numpy() >= 0, np.arange(len(loads))
    found = [existing.serving(xy, tier, in_quarter) for tier in _TIERS]
    pipe_m, is_dead = (np.array(column) for column in zip(*found, strict=True))
    if np.isinf(pipe_m).all():
        return Served(np.full(len(loads), UNKNOWN), np.zeros(len(loads), dtype=bool))
    lowest = np.isfinite(pipe_m).any(axis=1).argmax()
    tier = np.where(stated != UNKNOWN, stated, np.where(in_quarter, lowest, pipe_m.argmin(axis=0)))
    # Houses of no stated tier are not put on a main above low pressure that happens to pass them.
    distance_m = np.where(in_quarter & (stated == UNKNOWN) & (tier != LOW), np.inf, pipe_m[tier, rows])

    taken = np.array([existing.taken(streets, each) for each in _TIERS])
    near_m, has_street = _near_enough_m(xy, tier, streets.only(is_connected), taken[:, is_connected], site)
    stays = distance_m <= near_m + _SURVEY_M * ~loads["is_derived"].to_numpy()
    is_stranded = ~stays & ~has_street & np.isfinite(distance_m) & ~loads["is_derived"].to_numpy()
    if is_stranded.any():
        quarter = loads["quarter"].to_numpy()
        in_fed_quarter = in_quarter & np.isin(quarter, quarter[stays])
        street_m = _free_street_m(xy, np.where(is_stranded, tier, UNKNOWN), streets, taken)
        stays |= is_stranded & (in_fed_quarter | (distance_m <= street_m))
    return Served(np.where(stays, tier, UNKNOWN), stays & is_dead[tier, rows])


def _near_enough_m(
    xy: Floats, tier: Ints, streets: Streets, taken: Bools, site: Site
) -> tuple[Floats, Bools]:
    """The nearest street with its slack; or the whole reach, if a street so near has a pipe or there is none.
    Also whether any free street is within reach. `taken` goes by tier and edge.

    A pipe may lie well off the axis of its street, and so be farther from a house than the slack allows.
    """
    slack_m, reach_m = site.settings["layout.slack_m"], site.settings["layout.reach_m"]
    taps = find_taps(streets, xy, site, reach_m)
    nearest_m, is_taken = taps.nearest_m(len(xy)), taken[tier[taps.point], taps.edge]
    has_pipe = marked(len(xy), taps.point[is_taken & (taps.distance_m <= nearest_m[taps.point] + slack_m)])
    near_m = np.where(has_pipe | np.isinf(nearest_m), reach_m, nearest_m + slack_m)
    return near_m, marked(len(xy), taps.point[~is_taken])


def _free_street_m(xy: Floats, tier: Ints, streets: Streets, taken: Bools) -> Floats:
    """The distance from each point that has a tier to the nearest street with no pipe of that tier.

    A load that is nearer to such a street than to any pipe was meant to be served from it.
    """
    street_m = np.full(len(xy), np.inf)
    for each in _TIERS:
        rows, lines = np.flatnonzero(tier == each), streets.lines[~taken[each] & ~streets.is_link]
        street_m[rows] = distance_to(lines, shapely.points(xy[rows]))
    return street_m


def behind_dead_mains(loads: pd.DataFrame, streets: Streets, existing: Existing, site: Site) -> Bools:
    """By load, whether the free streets near it meet one that is taken by a main with no gas."""
    is_behind = np.zeros(len(loads), dtype=bool)
    for tier in np.unique(loads["tier"]).tolist():
        if not (is_dead := existing.beside_dead_mains(streets, tier)).any():
            continue
        is_way = is_dead | ~existing.taken(streets, tier)
        part = components(streets.node_count, streets.start[is_way], streets.end[is_way])[streets.start]
        rows = np.flatnonzero(loads["tier"] == tier)
        ways = streets.only(is_way & np.isin(part, part[is_dead]))
        is_behind[rows[find_taps(ways, loads[["x", "y"]].to_numpy()[rows], site).point]] = True
    return is_behind
