"""From the streets and the loads to routes: one tier alone, or two with the stations between them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..design.costs import PriceList
from ..model.arrays import Bools, Floats, Ints
from ..model.progress import Progress, within
from ..model.terms import LOW
from ..network.graphs import components, least_by, marked, spread
from .clearances import Obstacles
from .existing import Existing
from .pricing import read_catalogue
from .router import Effort, Router, Solution, Wanted
from .routes import Feeds, Route, Routes
from .serving import reached
from .site import Site
from .station_count import Stages, Stations, Tier, first_stations
from .station_sites import Plots, moved_stations
from .streets import Streets

_SITE_STEP_M = 40.0
"""A street with no loads gets a node this often, at which a station could stand."""
_MOVES = 2
_QUICK = Effort(0.45, is_thorough=False)


@dataclass(frozen=True, eq=False)
class Brief:
    """What is to be routed. Both mappings go by tier: low pressure, the supply, or both."""

    site: Site
    existing: Existing
    obstacles: Obstacles
    streets: Streets
    loads: dict[int, pd.DataFrame]
    feeds: dict[int, Feeds]
    needs_supply: Ints
    """The rows of the low tier's feeds that are the user's stations, with no inlet pressure of their own."""

    @property
    def supply(self) -> int | None:
        return next((tier for tier in self.feeds if tier != LOW), None)

    def working_kpa(self, tier: int) -> float:
        given = self.feeds[tier].working_kpa
        return float(given.max() if len(given) else self.site.settings["layout.low_kpa"])


class Planner:
    """Cuts the streets at the loads, places the stations, and then gives routes for any effort."""

    def __init__(self, brief: Brief, stations: int | None, progress: Progress) -> None:
        self._brief, self.loads = brief, {}
        self._tiers = self._cut_at_loads()
        self._new = Stations(np.zeros(0, dtype=np.intp), np.inf)
        if len(self._tiers) == 2:
            prices = PriceList(brief.site.inputs.tables)
            price = prices.item("station") if prices.has_pipes else np.nan
            self._new = first_stations(self._stages, stations, price, within(progress, 0.0, 0.4))
            for move in range(_MOVES if len(self._new.nodes) else 0):
                part = within(progress, 0.4 + 0.6 * move / _MOVES, 0.4 + 0.6 * (move + 1) / _MOVES)
                low, supply = self._search(_QUICK, part).values()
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
            (router, wanted, feeds), solution = self._tiers[tier], solutions[tier]
            if tier == LOW and len(self._tiers) == 2:
                feeds = self._stages.low_feeds(self._new._replace(nodes=sites))
            laid = _with_a_street_at_each_load(solution.laid(self._streets), router, wanted)
            link_m3h = solutions[LOW].feed_m3h[-len(sites) :] if len(sites) else np.zeros(0)
            return Route(
                tier,
                feeds,
                self.loads[tier],
                np.append(laid, np.ones(len(sites), dtype=bool)),
                np.append(router.weight_m, links_m),
                np.append(solution.prices(self._streets), solution.law.price(link_m3h)),
            )

        supplied = self._tiers[LOW].feeds.node[self._brief.needs_supply] if len(self._tiers) == 2 else sites
        return Routes(streets, route(LOW), route(self._brief.supply), np.union1d(supplied, sites))

    def _search(self, effort: Effort, progress: Progress) -> dict[int, Solution]:
        """By tier, low pressure first."""
        if len(self._tiers) == 1:
            ((tier, (router, wanted, feeds)),) = self._tiers.items()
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

    def _cut_at_loads(self) -> dict[int, Tier]:
        brief, taps = self._brief, {}
        is_free = {tier: ~brief.existing.taken(brief.streets, tier) for tier in brief.feeds}
        usable = _usable(brief, is_free)
        for tier, loads in brief.loads.items():
            self.loads[tier], taps[tier] = reached(loads, brief.streets, usable[tier], brief.site)
        places = [(each.edge, each.along_m) for each in taps.values()]
        if len(taps) == 2:
            places.append(_steps(brief.streets, _SITE_STEP_M))
        edge, along_m = (np.concatenate(column) for column in zip(*places, strict=True))
        self._streets, nodes, old = brief.streets.cut(edge, along_m)

        tiers, nodes_of = {}, np.split(nodes, np.cumsum([len(edge) for edge, _ in places]))
        for (tier, found), node in zip(taps.items(), nodes_of, strict=False):
            load, node = np.unique(np.column_stack([found.point, node]), axis=0).T
            wanted = Wanted(self.loads[tier]["m3h"].to_numpy(), load, node)
            tiers[tier] = Tier(self._router(tier, usable[tier][old]), wanted, brief.feeds[tier])
        return tiers

    def _router(self, tier: int, usable: Bools) -> Router:
        brief, settings, kpa = self._brief, self._brief.site.settings, self._brief.working_kpa(tier)
        weight_m = np.where(usable, brief.obstacles.weights_m(self._streets, kpa, brief.streets), np.inf)
        least_kpa = (
            kpa - settings["limits.low_drop_pa"] / 1000
            if tier == LOW
            else kpa * settings["sizing.reserve_share"]
        )
        return Router(self._streets, weight_m, read_catalogue(brief.site.inputs, kpa), least_kpa)


def _usable(brief: Brief, is_free: dict[int, Bools]) -> dict[int, Bools]:
    """By tier, the free edges that gas can reach. At low pressure it may come by a new station."""
    streets, usable = brief.streets, {}
    reached_nodes = np.zeros(0, dtype=np.intp)
    for tier in sorted(is_free, reverse=True):
        part = components(streets.node_count, streets.start[is_free[tier]], streets.end[is_free[tier]])
        is_fed = marked(streets.node_count, part[np.append(brief.feeds[tier].node, reached_nodes)])[part]
        usable[tier] = is_free[tier] & is_fed[streets.start]
        reached_nodes = np.flatnonzero(is_fed)
    return usable


def _steps(streets: Streets, step_m: float) -> tuple[Ints, Floats]:
    """Places that part each street into equal lengths of at most a step."""
    parts = np.where(streets.is_link, 1, np.ceil(streets.length_m / step_m)).astype(np.intp)
    edge, place = spread(np.maximum(parts - 1, 0))
    return edge, streets.length_m[edge] * (place + 1) / parts[edge]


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
