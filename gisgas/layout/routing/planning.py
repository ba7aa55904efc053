"""From the streets and the loads to routes: one tier alone, or two with the stations between them."""

from functools import cached_property

import numpy as np

from ...design.costs import PriceList
from ...model.arrays import Bools
from ...model.progress import Progress, within
from ...model.terms import LOW
from ...network.graphs import least_by, marked
from ..routes import Route, Routes
from .router import QUICK, Effort, Router, Solution, Wanted
from .station_count import Stages, Stations, first_stations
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
            prices = PriceList(brief.site.inputs.tables)
            price = prices.item("station") if prices.has_pipes else np.nan
            self._new = first_stations(self._stages, stations, price, within(progress, 0.0, 0.4))
            for move in range(_MOVES if len(self._new.nodes) else 0):
                part = within(progress, 0.4 + 0.6 * move / _MOVES, 0.4 + 0.6 * (move + 1) / _MOVES)
                low, supply = self._search(QUICK, part).values()
                self._new = moved_stations(self._stages, self._new, low, supply, self._plots)

    @property
    def node_count(self) -> int:
        return self._streets.node_count

    def routes(self, effort: Effort, progress: Progress) -> Routes:
        solutions, streets = self._search(effort, progress), self._streets
        sites = self._new.nodes
        if len(sites):
            streets, sites = streets.linked(sites, self._plots.beside(sites, anywhere=True))
        links_m = streets.length_m[len(self._streets.start) :]

        def route(tier: int | None) -> Route | None:
            if tier is None or tier not in solutions:
                return None
            (router, wanted, feeds, loads), solution = self._tiers[tier], solutions[tier]
            if tier == LOW and len(self._tiers) == 2:
                feeds = self._stages.low_feeds(self._new._replace(nodes=sites))
            laid = _with_a_street_at_each_load(solution.laid(self._streets), router, wanted)
            link_m3h = solutions[LOW].feed_m3h[-len(sites) :] if len(sites) else np.zeros(0)
            return Route(
                tier,
                feeds,
                loads,
                np.append(laid, np.ones(len(sites), dtype=bool)),
                np.append(router.weight_m, links_m),
                np.append(solution.prices(self._streets), solution.law.price(link_m3h)),
            )

        supplied = self._tiers[LOW].feeds.node[self._brief.needs_supply] if len(self._tiers) == 2 else sites
        return Routes(streets, route(LOW), route(self._brief.supply), np.union1d(supplied, sites))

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


def _with_a_street_at_each_load(laid: Bools, router: Router, wanted: Wanted) -> Bools:
    """A load that draws right at a feed still needs a pipe in the street: the shortest edge there."""
    streets, count = router.streets, router.streets.node_count
    ends = np.append(streets.start, streets.end)
    has_pipe = marked(count, ends[np.tile(laid & ~streets.is_link, 2)])
    is_served = marked(len(wanted.m3h), wanted.load[has_pipe[wanted.node]])
    is_bare = marked(count, wanted.node[~is_served[wanted.load]]) & (
        marked(count, ends[np.tile(laid, 2)]) | ~laid.any()
    )
    rows = np.flatnonzero(is_bare[ends] & np.tile(~streets.is_link & np.isfinite(router.weight_m), 2))
    edges = rows % len(laid)
    return laid | marked(len(laid), edges[least_by(ends[rows], router.weight_m[edges])])
