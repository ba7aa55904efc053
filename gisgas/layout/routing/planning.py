"""From the streets and the loads to routes: one tier alone, or two with the stations between them."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...model.arrays import Bools, Ints
from ...model.progress import Progress, shares_of, within
from ...model.terms import LOW
from ...network.graphs import least_by, marked
from ..routes import Route, Routes
from .router import QUICK, Effort, Router, Solution, Wanted
from .station_count import Stages, Stations, first_stations, station_price
from .station_sites import Plots, moved_stations
from .tiers import Brief, prepare_tiers

_MOVES = 2


class Planner:
    """Cuts the streets at the loads, places the stations, and then gives routes for any effort."""

    def __init__(self, brief: Brief, stations: int | None, progress: Progress) -> None:
        self._brief, self._tiers = brief, prepare_tiers(brief)
        self._streets = next(iter(self._tiers.values())).router.streets
        self._new = Stations(np.zeros(0, dtype=np.intp), np.inf)
        if len(self._tiers) == 2:
            price = station_price(brief.site.inputs)
            self._new = first_stations(self._stages, stations, price, within(progress, 0.0, 0.4))
            for part in shares_of(within(progress, 0.4, 1.0), _MOVES if len(self._new.nodes) else 0):
                low, supply = self._search(QUICK, part).values()
                self._new = moved_stations(self._stages, self._new, low, supply, self._plots)

    @property
    def node_count(self) -> int:
        return self._streets.node_count

    def routes(self, effort: Effort, progress: Progress) -> Routes:
        """A station that the search leaves idle gets no pipe."""
        solutions, streets = self._search(effort, progress), self._streets
        routes = {tier: self._route(tier, solution) for tier, solution in solutions.items()}
        if len(routes) == 1:
            return Routes(streets, routes.get(LOW), routes.get(self._brief.supply or -1), self._new.nodes)

        (low, supply), given = routes.values(), self._tiers[LOW].feeds.node
        given_m3h, new_m3h = np.split(solutions[LOW].feed_m3h, [len(given)])
        supplied = given[self._brief.needs_supply][given_m3h[self._brief.needs_supply] > 0]
        nodes, new_m3h = self._new.nodes[new_m3h > 0], new_m3h[new_m3h > 0]
        streets, sites = streets.linked(nodes, self._plots.beside(nodes, anywhere=True))
        low, supply = (
            route.with_edges(streets, True, solution.law.price(new_m3h))
            for route, solution in zip((low, supply), solutions.values(), strict=True)
        )
        low = replace(low, feeds=self._stages.low_feeds(self._new._replace(nodes=sites)))
        return Routes(streets, low, supply, np.union1d(supplied, sites))

    def _route(self, tier: int, solution: Solution) -> Route:
        router, wanted, feeds, loads = self._tiers[tier]
        laid = _with_a_street_at_each_load(solution.laid(self._streets), router, wanted, solution.feeds)
        return Route(tier, feeds, loads, laid, router.weight_m, solution.prices(self._streets))

    def _search(self, effort: Effort, progress: Progress) -> dict[int, Solution]:
        """By tier, low pressure first."""
        if len(self._tiers) == 1:
            ((tier, (router, wanted, feeds, _)),) = self._tiers.items()
            return {tier: router.search(wanted, feeds, effort, progress)}
        stages, (_, supply_tier) = self._stages, self._tiers
        low = stages.low.router.search(
            stages.low.wanted, stages.low_feeds(self._new), effort, within(progress, 0, 0.9)
        )
        loads = stages.supply_loads(self._new, low.feed_m3h)
        supply = stages.supply.router.search(loads, stages.supply.feeds, effort, within(progress, 0.9, 1.0))
        return {LOW: low, supply_tier: supply}

    @cached_property
    def _stages(self) -> Stages:
        (low, supply), settings = self._tiers.values(), self._brief.site.settings
        needs_supply = self._brief.needs_supply
        return Stages(low, supply, needs_supply, settings["layout.low_kpa"], settings["plan.station_m3h"])

    @cached_property
    def _plots(self) -> Plots:
        brief, (_, supply_tier) = self._brief, self._tiers
        return Plots(self._streets, brief.site, brief.obstacles, brief.working_kpa(supply_tier))


def _with_a_street_at_each_load(laid: Bools, router: Router, wanted: Wanted, feeds: Ints) -> Bools:
    """A load that draws right at a feed, or at the end of a link, gets the shortest street from there."""
    streets, count = router.streets, router.streets.node_count
    ends = streets.ends
    has_street = marked(count, streets.ends_of(laid & ~streets.is_link))
    has_gas = marked(count, np.append(feeds, streets.ends_of(laid)))
    is_served = marked(len(wanted.m3h), wanted.load[has_street[wanted.node]])
    is_bare = has_gas & marked(count, wanted.node[~is_served[wanted.load]])

    may_serve = ~streets.is_link & np.isfinite(router.weight_m)
    rows = np.flatnonzero(is_bare[ends] & np.tile(may_serve, 2))
    edges = rows % len(laid)
    return laid | marked(len(laid), edges[least_by(ends[rows], router.weight_m[edges])])
