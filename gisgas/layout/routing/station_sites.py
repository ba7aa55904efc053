"""The sites of new stations: beside a street, clear of buildings, and cheapest for both tiers together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...model.arrays import Bools, Floats, Ints, Objects
from ...network.graphs import follow, marked
from ..site import Site
from ..streets.graph import COMPASS, Streets
from .clearances import Obstacles
from .router import Solution
from .station_count import Stages, Stations

_SETBACKS_M = (8.0, 12.0, 18.0, 25.0)
"""From the axis of a street to a station. The least that leaves it clear is taken."""
_SQUARE = 0.9
"""No street may be nearer to a site than this share of its setback."""
_APART_M = 2.5
_BATCH = 32


@dataclass(frozen=True, eq=False)
class Plots:
    """Finds land for a station beside a node."""

    streets: Streets
    site: Site
    obstacles: Obstacles
    inlet_kpa: float

    def beside(self, nodes: Ints, *, anywhere: bool = False) -> Floats:
        """A place for each node, or NaN. With `anywhere`, one that breaks a clearance is better than none."""
        found = np.full((len(nodes), 2), np.nan)
        tries = [(setback_m, True) for setback_m in _SETBACKS_M] + [(_SETBACKS_M[0], False)] * anywhere
        for setback_m, must_be_clear in tries:
            rows = np.repeat(np.flatnonzero(np.isnan(found[:, 0])), len(COMPASS))
            origins = self.streets.xy[nodes[rows]]
            places = origins + setback_m * np.resize(COMPASS, origins.shape)
            good = self._clear(origins, places, setback_m) if must_be_clear else np.arange(len(rows))
            to_street_m = self.streets.tree.query_nearest(
                shapely.points(places[good]), None, True, False, False
            )[1]
            good = good[np.argsort(to_street_m.round(3), kind="stable")]
            found[rows[good]] = places[good]  # the last for a node stays: the farthest from the streets
        return found

    def _clear(self, origins: Floats, places: Floats, setback_m: float) -> Ints:
        """The places that keep their clearances, as do the links to them."""
        on_street = self.streets.tree.query(shapely.points(places), "dwithin", _SQUARE * setback_m)[0]
        good = np.flatnonzero(
            ~marked(len(places), on_street) & self.obstacles.suit_a_station(places, self.inlet_kpa)
        )
        if not len(good):
            return good
        links = shapely.linestrings(np.stack([origins[good], places[good]], axis=1))
        is_near = marked(len(good), self.obstacles.breaches(links, self.inlet_kpa).line)
        return good[~is_near & ~self.site.is_barred(links) & ~self._would_join(links, places[good])]

    def _would_join(self, links: Objects, places: Floats) -> Bools:
        """Whether a run might join a link to one of the user's stations, or a site to one of their pipes."""
        stations, pipes = self._given
        on_station = stations.query(links, "dwithin", _APART_M)[0]
        on_pipe = pipes.query(shapely.points(places), "dwithin", 2 * _APART_M)[0]
        return marked(len(links), np.append(on_station, on_pipe))

    @cached_property
    def _given(self) -> list[shapely.STRtree]:
        return [
            shapely.STRtree(self.site.in_metres(self.site.inputs[name])) for name in ("stations", "pipes")
        ]


def moved_stations(stages: Stages, new: Stations, low: Solution, supply: Solution, plots: Plots) -> Stations:
    """Each station at the node of its own tree that has land beside it, and costs least for the pipes that
    leave it and for the pipe that supplies it.
    """
    forest, nodes = low.flows.forest, new.nodes.copy()
    turning = _turning_costs(stages, low)
    for row, node in enumerate(new.nodes):
        ranks = np.arange(forest.rank[node], forest.last[forest.rank[node]] + 1)
        if not low.flows.m3h[ranks[0]]:
            continue
        own = forest.order[ranks]
        to_supply_m = stages.supply.router.distances_m(_supply_without(supply, int(node)))
        cost = turning[ranks] + to_supply_m[own] * supply.law.price(low.flows.m3h[ranks[:1]])
        order = np.argsort(cost, kind="stable")
        options = own[order[(np.isfinite(cost) & stages.may_stand[own])[order]]]
        nodes[row] = _first_with_land(options, plots, int(node))
    return new._replace(nodes=nodes)


def _turning_costs(stages: Stages, low: Solution) -> Floats:
    """By rank, what its tree would cost more if it were fed there."""
    forest, m3h = low.flows.forest, low.flows.m3h
    total_m3h = m3h[follow(np.where(forest.parent < 0, np.arange(len(m3h)), forest.parent))]
    weight_m = np.append(stages.low.router.weight_m, 0.0)[low.edge]
    return forest.route_sums(weight_m * (low.law.price(np.maximum(total_m3h - m3h, 0)) - low.law.price(m3h)))


def _supply_without(supply: Solution, node: int) -> Ints:
    """The nodes that the supply would still pass if this station were gone.

    The pipe that serves it alone is the one that carries its flow and no more, from the station upwards.
    """
    forest, m3h = supply.flows.forest, supply.flows.m3h
    is_kept, station = (m3h > 0) | (forest.parent < 0), forest.rank[node]
    is_at_dead_end = forest.last[station] == station
    rank = station
    while is_at_dead_end and forest.parent[rank] >= 0 and m3h[rank] == m3h[station]:
        is_kept[rank] = False
        rank = forest.parent[rank]
    return forest.order[is_kept]


def _first_with_land(nodes: Ints, plots: Plots, otherwise: int) -> int:
    for first in range(0, len(nodes), _BATCH):
        batch = nodes[first : first + _BATCH]
        if len(clear := batch[~np.isnan(plots.beside(batch)[:, 0])]):
            return int(clear[0])
    return int(nodes[0]) if len(nodes) else otherwise
