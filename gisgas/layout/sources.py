"""The user's stations that feed no pipe yet, linked to the streets."""

from typing import NamedTuple

import numpy as np
import shapely

from ..model.arrays import Bools, Floats, Ints
from ..model.errors import InputError, Problem
from ..model.terms import HIGH, LOW
from ..model.text import msg, named
from ..network.attach import points_in_metres
from ..network.graphs import least_by
from ..norms.flow import tier_of
from .routes import Feeds
from .routing.clearances import Obstacles
from .site import Site
from .streets.graph import COMPASS, Streets
from .streets.taps import find_taps

_ON_STREET_M = 0.3
"""A station this near to a node stands on it."""
_ASIDE_M = 2.0
"""How far the pipes of another tier pass by a station, so that a run does not take them for its own."""


class Sources(NamedTuple):
    """Arrays by source."""

    row: Ints
    """In `stations`."""
    feeds: Feeds
    needs_supply: Bools
    """It gives low pressure, and states no inlet pressure of its own."""

    @property
    def tier(self) -> Ints:
        return tier_of(self.feeds.working_kpa)


def link_sources(streets: Streets, site: Site, is_connected: Bools) -> tuple[Streets, Sources]:
    """Each such station stands on a node, or at the end of a link from the nearest street."""
    stations, places = site.inputs["stations"], points_in_metres(site.inputs, "stations")
    rows = np.flatnonzero(~is_connected & ~stations["closed"].to_numpy())
    xy, set_kpa = places[rows], stations["outlet_kpa"].to_numpy()[rows]
    streets, nodes = _nearest_nodes(streets, places, site)
    _refuse_far(rows[nodes[rows] < 0], site)
    if (tier_of(stations["outlet_kpa"].to_numpy()) > LOW).any():
        for node, place in zip(nodes[nodes >= 0], places[nodes >= 0], strict=True):
            streets = _passing_by(streets, int(node), place)

    nodes = nodes[rows]
    is_off = np.hypot(*(streets.xy[nodes] - xy).T) > _ON_STREET_M
    streets, nodes[is_off] = streets.linked(nodes[is_off], xy[is_off])
    feeds = Feeds.at_stations(nodes, set_kpa, stations["max_flow_m3h"].fillna(np.inf).to_numpy()[rows])
    needs_supply = (tier_of(set_kpa) == LOW) & stations["inlet_kpa"].isna().to_numpy()[rows]
    return streets, Sources(rows, feeds, needs_supply)


def supply_tier(feeds: dict[int, Feeds], least: int) -> int | None:
    """The lowest tier that has a feed, from `least` up."""
    return next((tier for tier in range(least, HIGH + 1) if len(feeds[tier].node)), None)


def _nearest_nodes(streets: Streets, xy: Floats, site: Site) -> tuple[Streets, Ints]:
    """A node for each place, or −1: on the nearest street to which a straight link keeps its clearances.
    A junction close by is better than a new node.
    """
    taps = find_taps(streets, xy, site, site.settings["layout.reach_m"])
    feet = shapely.get_coordinates(shapely.line_interpolate_point(streets.lines[taps.edge], taps.along_m))
    links = shapely.linestrings(np.stack([xy[taps.point], feet], axis=1)) if len(feet) else streets.lines[:0]
    kpa = float(site.inputs["stations"]["outlet_kpa"].max())
    breaches = np.bincount(Obstacles(site).breaches(links, kpa).line, minlength=len(links))
    nearest = least_by(
        taps.point, breaches * (taps.nearest_m(len(xy)) > _ASIDE_M)[taps.point], taps.distance_m
    )
    edge, along_m = taps.edge[nearest], taps.along_m[nearest]
    length_m = streets.length_m[edge]
    end_m = np.where(2 * along_m < length_m, 0.0, length_m)
    streets, found, _ = streets.cut(edge, np.where(np.abs(end_m - along_m) < _ASIDE_M, end_m, along_m))
    nodes = np.full(len(xy), -1)
    nodes[taps.point[nearest]] = found
    return streets, nodes


def _passing_by(streets: Streets, node: int, place: Floats) -> Streets:
    """Bend the streets at a node away from a station that stands on them."""
    station = shapely.Point(place)
    if not len(streets.tree.query(station, "dwithin", _ASIDE_M / 2)):
        return streets
    at_node = np.flatnonzero((streets.start == node) | (streets.end == node))
    near = streets.only(at_node)
    options = place + _ASIDE_M * COMPASS
    clear_m = [
        shapely.distance(near.moved(node, option, 2 * _ASIDE_M).lines, station).min() for option in options
    ]
    return streets.moved(node, options[int(np.argmax(np.round(clear_m, 3)))], 2 * _ASIDE_M)


def _refuse_far(rows: Ints, site: Site) -> None:
    if len(rows):
        text = msg(
            "no street that may take a pipe lies within {reach:g} m of it, on its side of the barriers. "
            "Draw a street to it, or raise {key}.",
            reach=site.settings["layout.reach_m"],
            key=named("layout.reach_m"),
        )
        names = site.inputs["stations"]["name"].iloc[rows]
        raise InputError(Problem(text, "stations", fid, name) for fid, name in names.items())
