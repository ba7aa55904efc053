"""How many stations a layout gets, and the nodes from which the search for their sites starts."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...design import siting
from ...design.costs import PriceList
from ...model.arrays import Bools, Floats, Ints
from ...model.errors import InputError, Problem
from ...model.progress import Progress, silent, within
from ...model.project import Inputs
from ...model.text import msg
from ...network.graphs import least_by, marked, max_by, min_by, sum_by
from ..routes import Feeds
from .router import QUICK, Wanted
from .tiers import Tier

_GAP_M = 600.0
"""Loads that lie farther apart along the streets belong to different settlements."""
_HAMLET, _BEYOND_SPARE = 0.02, 0.1
"""The share of a station's flow for which a settlement gets one: if it has no feed, and if it has."""
_MORE, _PATIENCE = 1.25, 2
"""With prices, the number grows by this factor until so many steps in a row have saved nothing."""
_FEW, _FULLEST = 4, 0.95
_HEADROOM = 1.15
"""Of stations too few for their flow, each may take this many times the mean."""


class Stations(NamedTuple):
    """Nodes on the streets, and the most that each station there is to pass."""

    nodes: Ints
    most_m3h: float


@dataclass(frozen=True, eq=False)
class Stages:
    """The two tiers, and what joins them."""

    low: Tier
    supply: Tier
    supplied: Ints
    """The rows of the low tier's feeds that are the user's stations and need a supply."""
    set_kpa: float
    station_m3h: float

    def low_feeds(self, new: Stations) -> Feeds:
        """The given feeds, followed by the new stations."""
        ones = np.ones(len(new.nodes))
        return self.low.feeds.plus(Feeds.at_stations(new.nodes, self.set_kpa * ones, new.most_m3h * ones))

    def supply_loads(self, new: Stations, feed_m3h: Floats) -> Wanted:
        """The supply's own loads, followed by the user's stations and the new ones that pass gas."""
        rows = np.append(self.supplied, len(self.low.feeds.node) + np.arange(len(new.nodes)))
        rows = rows[feed_m3h[rows] > 0]
        return self.supply.wanted.plus(self.low_feeds(new).node[rows], feed_m3h[rows])

    @cached_property
    def may_stand(self) -> Bools:
        """By node, whether the supply can reach a new station there."""
        streets = self.low.router.streets
        on_street = marked(streets.node_count, streets.ends_of(~streets.is_link))
        sources = self.supply.feeds.node[self.supply.feeds.back_m == 0]
        is_feed = marked(streets.node_count, np.append(self.low.feeds.node, sources))
        return np.isfinite(self.supply.router.distances_m(self.supply.feeds.node)) & on_street & ~is_feed


def station_price(inputs: Inputs) -> float:
    """NaN unless the pipes have prices too, to set it against."""
    prices = PriceList(inputs.tables)
    return prices.item("station") if prices.has_pipes else math.nan


def first_stations(stages: Stages, count: int | None, price: float, progress: Progress) -> Stations:
    """`count` stations. Otherwise as many as their flow calls for or, if a station has a `price`, as many
    more or fewer as give the least estimate of the whole cost.
    """
    towns = _Settlements(stages)
    if count is not None:
        counts = towns.shared_out(count)
        most_m3h = max(stages.station_m3h, _HEADROOM * (towns.deficit_m3h / np.maximum(counts, 1)).max())
        return towns.sited(counts, most_m3h, progress)
    counts = towns.by_flow()
    best = towns.sited(counts, stages.station_m3h, within(progress, 0.0, 0.3))
    if math.isnan(price):
        return best

    least, misses, total = _estimate(stages, best, price), 0, int(counts.sum())
    while misses < _PATIENCE and total < towns.room.sum():
        progress(1 - 0.7 * max(counts.sum(), 1) / max(total, 1), msg("Placing stations"))
        total = min(max(total + 1, round(total * _MORE)), int(towns.room.sum()))
        tried = towns.sited(towns.shared_out(total, counts), stages.station_m3h, silent)
        cost = _estimate(stages, tried, price)
        best, least, misses = (tried, cost, 0) if cost < least else (best, least, misses + 1)
    for node in towns.dispensable(best.nodes):
        tried = best._replace(nodes=best.nodes[best.nodes != node])
        if (cost := _estimate(stages, tried, price)) < least:
            best, least = tried, cost
    return best


def _stations_for(full_loads: Floats) -> Ints:
    """So many stations' flow, rounded up. Many zones cannot all be cut to the full flow, so they get room."""
    return np.ceil(full_loads / np.where(full_loads > _FEW, _FULLEST, 1.0) - 1e-6).astype(np.intp)


def _estimate(stages: Stages, new: Stations, price: float) -> float:
    """The cost with low pressure along shortest paths, which errs alike for any number of stations."""
    low, supply, feeds = stages.low, stages.supply, stages.low_feeds(new)
    is_fed = np.isfinite(low.router.distances_m(feeds.node))
    if not sum_by(low.wanted.load, is_fed[low.wanted.node] * 1.0, 0).all():
        return math.inf
    # Shortest paths know no flow limit, which the search will keep.
    limits = np.where(feeds.back_m > 0, feeds.spare_m3h, np.inf)
    paths = low.router.shortest_paths(low.wanted, feeds._replace(spare_m3h=limits), QUICK.exponent)
    loads = stages.supply_loads(new, paths.feed_m3h)
    supplying = supply.router.search(loads, supply.feeds, QUICK).cost if len(loads.m3h) else 0.0
    return paths.cost + supplying + price * len(new.nodes)


class _Settlements:
    """The low-pressure loads in groups that lie apart. Arrays go by settlement, unless they say otherwise."""

    def __init__(self, stages: Stages) -> None:
        self.stages, self.router = stages, stages.low.router.by_length()
        self.streets, wanted = self.router.streets, stages.low.wanted
        first_tap = wanted.node[least_by(wanted.load, wanted.node)]
        self.load_m3h = sum_by(first_tap, wanted.m3h + 1e-6, self.streets.node_count)
        """By node."""
        loaded = np.flatnonzero(self.load_m3h > 0)
        self.edges = self._edges_between(loaded)
        self.of_node = self._number(loaded)
        """By node, its settlement; −1 in open country."""

        town, count = self.of_node[loaded], self.of_node.max() + 1
        self.m3h = sum_by(town, self.load_m3h[loaded], count)
        self.site_of = self.router.nearest(np.flatnonzero(stages.may_stand))
        """By node, the nearest at which a station may stand; negative where there is none."""
        sites = np.unique(np.column_stack([town, self.site_of[loaded]]), axis=0)
        self.room = np.bincount(sites[sites[:, 1] >= 0, 0], minlength=count)
        """How many stations it could hold."""
        part = self.streets.only(self.router.edges).part
        self.part = min_by(town, part[loaded], count).astype(np.intp)
        self.is_fed = np.isin(self.part, part[stages.low.feeds.node])
        """Whether any given feed can reach it."""
        self.spare_m3h = self._spare_m3h(loaded)
        self.given = np.ceil(self.spare_m3h / stages.station_m3h)
        """How many stations the given feeds stand for."""
        self.deficit_m3h = np.maximum(self.m3h - self.spare_m3h, 0.0)

    def _edges_between(self, loaded: Ints) -> Ints:
        """The edges that lie on a way of at most `_GAP_M` from a load to a load."""
        streets, to_load_m = self.streets.only(self.router.edges), self.router.distances_m(loaded)
        return self.router.edges[
            to_load_m[streets.start] + streets.length_m + to_load_m[streets.end] <= _GAP_M
        ]

    def _number(self, loaded: Ints) -> Ints:
        group = self.streets.only(self.edges).part
        with_loads = np.unique(group[loaded])
        return np.where(np.isin(group, with_loads), np.searchsorted(with_loads, group), -1)

    def _spare_m3h(self, loaded: Ints) -> Floats:
        """What the given feeds beside it can give. Taps share their supply, so only the best counts."""
        router, feeds = self.router, self.stages.low.feeds
        count, nearest = len(self.m3h), router.nearest(loaded)
        is_beside = router.distances_m(loaded)[feeds.node] <= _GAP_M
        town, is_tap = self.of_node[nearest[feeds.node[is_beside]]], feeds.back_m[is_beside] > 0
        spare = np.minimum(feeds.spare_m3h[is_beside], self.stages.station_m3h)
        return sum_by(town[~is_tap], spare[~is_tap], count) + max_by(town[is_tap], spare[is_tap], count, 0.0)

    def needed(self) -> Ints:
        """One for the largest settlement of each part of the streets that has no feed."""
        largest = least_by(self.part, self.room == 0, -self.m3h)
        return marked(len(self.m3h), largest[~self.is_fed[largest]]).astype(np.intp)

    def by_flow(self) -> Ints:
        station_m3h = self.stages.station_m3h
        is_worth = self.deficit_m3h > station_m3h * np.where(self.spare_m3h > 0, _BEYOND_SPARE, _HAMLET)
        counts = _stations_for(self.deficit_m3h / station_m3h) * is_worth
        counts = np.minimum(np.maximum(counts, self.needed()), self.room)
        # Hamlets with no station of their own draw on the others.
        lacking_m3h = self.deficit_m3h[self.spare_m3h == 0].sum() * (not self.is_fed.any())
        total = min(math.ceil(lacking_m3h / station_m3h - 1e-6), int(self.room.sum()))
        return self.shared_out(max(total, int(counts.sum())), counts)

    def shared_out(self, total: int, least: Ints | None = None) -> Ints:
        """Each further station goes where the stations would carry most."""
        counts = self.needed() if least is None else least.copy()
        if not counts.sum() <= total <= self.room.sum():
            text = msg(
                "These streets take from {least} to {most} new stations, not {count}. Choose another number.",
                least=int(counts.sum()),
                most=int(self.room.sum()),
                count=total,
            )
            raise InputError(Problem(text))
        for _ in range(total - counts.sum()):
            weight = np.maximum(self.m3h / (counts + self.given + 0.5), self.deficit_m3h / (counts + 0.5))
            counts[np.argmax(np.where(counts < self.room, weight, -1.0))] += 1
        return counts

    def dispensable(self, nodes: Ints) -> Ints:
        """The stations of settlements that others could feed without passing their flow."""
        station_m3h, town = self.stages.station_m3h, self.of_node[nodes]
        unused_m3h = station_m3h * len(nodes) + self.spare_m3h.sum() - self.m3h.sum()
        is_alone = np.bincount(town, minlength=1)[town] == 1
        may_go = nodes[is_alone & (self.deficit_m3h[town] < station_m3h)]
        most = len(nodes) if self.spare_m3h.any() else max(int(unused_m3h // station_m3h), 0)
        return may_go[np.argsort(self.m3h[self.of_node[may_go]], kind="stable")][:most]

    def sited(self, counts: Ints, most_m3h: float, progress: Progress) -> Stations:
        """At the centres of the loads that the given feeds leave, as `gisgas plan` places them."""
        streets, towns = self.streets, np.flatnonzero(counts)
        if not len(towns):
            return Stations(towns, most_m3h)
        nodes = np.flatnonzero(np.isin(self.of_node, towns))
        edges = self.edges[np.isin(self.of_node[streets.start[self.edges]], towns)]
        drawing = siting.Streets(
            np.searchsorted(nodes, streets.start[edges]),
            np.searchsorted(nodes, streets.end[edges]),
            streets.length_m[edges],
            streets.xy[nodes],
            self._left_m3h(counts)[nodes],
            np.searchsorted(towns, self.of_node[nodes]),
        )
        sites = nodes[
            siting.site_stations(drawing, counts[towns], np.full(len(towns), most_m3h), progress).sites
        ]
        return Stations(np.unique(self.site_of[sites]), most_m3h)

    def _left_m3h(self, counts: Ints) -> Floats:
        """By node. The loads nearest to the given feeds hardly count, up to their spare flow or share."""
        taken_m3h = np.minimum(self.spare_m3h, self.m3h * self.given / np.maximum(self.given + counts, 1))
        router, feeds = self.router, self.stages.low.feeds
        loaded, left = np.flatnonzero(self.load_m3h > 0), self.load_m3h.copy()
        loaded = loaded[np.lexsort((router.distances_m(feeds.node)[loaded], self.of_node[loaded]))]
        town = self.of_node[loaded]
        nearer_m3h = np.cumsum(left[loaded]) - (np.cumsum(self.m3h) - self.m3h)[town]
        left[loaded[nearer_m3h <= taken_m3h[town]]] *= 1e-3
        return left
