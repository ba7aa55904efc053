"""The existing network as a layout sees it: whom it serves, and where new pipes may tap it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csgraph
from scipy.spatial import cKDTree

from ...demand.contours import takes_load
from ...design.given import given_sizes
from ...design.menu import LEAST_MAIN_MM
from ...model.arrays import Bools, Floats, Ints
from ...model.findings import Findings
from ...model.progress import Progress, shares_of, within
from ...model.project import Inputs
from ...model.terms import TIER_NAMES
from ...model.text import msg
from ...network.attach import station_reach_m
from ...network.build import build_network
from ...network.graphs import marked, pick, sum_by, weighted_graph
from ...network.network import Network
from ...network.polylines import METRES
from ...network.zones import reached
from ...norms.flow import tier_of
from ...operations.service_pipes import service_pipes
from ..routes import NO_FEEDS, Feeds
from ..site import Site
from ..streets.graph import Streets
from .alongside import ON_AXIS_M, lying_on
from .mains import Mains
from .today import Today

_TIERS = range(len(TIER_NAMES))
_STUB_M = 20.0
"""It stands for `demand.far_m`, so a thin stub may be twice as long."""


class Existing:
    """The pipes of the site, of which there may be none."""

    def __init__(self, site: Site, progress: Progress) -> None:
        self._site = site
        self._pipes: _Pipes | None = None
        self.connected_stations: Bools = np.zeros(len(site.inputs["stations"]), dtype=bool)
        """By row of `stations`, whether it feeds existing pipes."""
        self.stations_on_pipes = self.connected_stations
        """Likewise, whether it stands on any. It may be waiting there for pipes of its own."""
        if shapely.length(np.asarray(site.inputs["pipes"].geometry.values)).any():
            progress(0.0, msg("Joining the pipes"))
            self._pipes = _Pipes(site)
            self.connected_stations = self._pipes.connected_stations
            self.stations_on_pipes = self._pipes.stations_on_pipes

    @property
    def has_gas(self) -> bool:
        return self._pipes is not None and bool(self._pipes.has_gas.any())

    def serving(self, xy: Floats, tier: int, in_quarter: Bools | bool = True) -> tuple[Floats, Bools]:
        """The distance from each point to the pipe of a tier that a run would draw it from, or infinity; and
        whether that pipe is closed or has no gas.

        A pipe with a path flow of its own serves no point `in_quarter`.
        """
        distance_m, is_dead = np.full(len(xy), np.inf), np.zeros(len(xy), dtype=bool)
        if (pipes := self._pipes) is None:
            return distance_m, is_dead
        network, is_house = pipes.network, np.broadcast_to(in_quarter, len(xy))
        for rows, allowed in ((is_house, pipes.takes_load), (~is_house, True)):
            usable = (network.tier == tier) & allowed
            if rows.any() and usable.any():
                hits = network.lines.nearest(xy[rows], usable, (~pipes.has_gas).astype(np.intp))
                found = np.flatnonzero(rows)[hits.point]
                distance_m[found], is_dead[found] = hits.distance, ~pipes.has_gas[hits.line]
        return distance_m, is_dead

    def tapped(self, streets: Streets) -> tuple[Streets, dict[int, Feeds]]:
        """The streets with links to the pipes, and for each tier the feeds at the ends of those links.

        Their pressure and spare capacity are those of an idle network, until `loaded` is asked.
        """
        feeds = dict.fromkeys(_TIERS, NO_FEEDS)
        if (pipes := self._pipes) is None:
            return streets, feeds
        fixed = NO_FEEDS.node
        for tier in np.unique(pipes.network.tier).tolist():
            mains = pipes.mains(streets, tier)
            streets, nodes = mains.tapped(streets, fixed)
            feeds[tier] = pipes.feeds(nodes, streets.xy[nodes], mains.is_main)
            fixed = np.append(fixed, nodes)
        return streets, feeds

    def taken(self, streets: Streets, tier: int) -> Bools:
        """By edge, whether a pipe of a tier runs along it or is in its way, so that no new one may."""
        if self._pipes is None or not (self._pipes.network.tier == tier).any():
            return np.zeros(len(streets.start), dtype=bool)
        return self._pipes.mains(streets, tier).taken(streets)

    def beside_dead_mains(self, streets: Streets, tier: int) -> Bools:
        """By edge, whether a main of a tier that is closed or has no gas runs along it."""
        if self._pipes is None or self._pipes.has_gas[self._pipes.network.tier == tier].all():
            return np.zeros(len(streets.start), dtype=bool)
        return self._pipes.mains(streets, tier).beside_dead_mains(streets)

    def loaded(
        self, site: Site, loads: pd.DataFrame, streets: Streets, feeds: dict[int, Feeds], progress: Progress
    ) -> tuple[dict[int, Feeds], Today | None]:
        """The feeds with what the pipes have left for them, and the network as it is today, if it has gas.

        `site` has all its loads by now, and `loads` says of each whether it `is_served` and `is_today`.
        """
        if not self.has_gas:
            return feeds, None
        stations = self.connected_stations
        today = Today.of(site, loads, loads["is_today"], stations, within(progress, 0.0, 0.2))
        if loads["is_served"].all():
            return feeds, today
        served = today
        if not loads["is_served"].equals(loads["is_today"]):
            served = Today.of(site, loads, loads["is_served"], stations, within(progress, 0.2, 0.4))
        new_loads = cKDTree(loads.loc[~loads["is_served"], ["x", "y"]].to_numpy())
        rated = dict(feeds)
        parts = shares_of(within(progress, 0.4, 1.0), len(feeds))
        for (tier, each), part in zip(feeds.items(), parts, strict=True):
            if len(taps := np.flatnonzero(each.back_m > 0)):
                taps = taps[np.argsort(new_loads.query(streets.xy[each.node[taps]])[0], kind="stable")]
                found = served.rated(each.only(taps), streets.xy[each.node[taps]], tier, part)
                rated[tier] = Feeds._make(column.copy() for column in each)
                rated[tier].pressure_kpa[taps] = found.pressure_kpa
                rated[tier].spare_m3h[taps] = found.spare_m3h
        return rated, today


class _Pipes:
    """The existing pipes as a network. Arrays go by segment."""

    def __init__(self, site: Site) -> None:
        self._site = site
        inputs = _with_rows(site.inputs, "consumers", _stand_by_pipes(site))
        network = build_network(inputs, Findings(inputs))[1]
        # A station whose own pipes are still to be laid may stand on the main that is to feed it.
        self.stations_on_pipes: Bools = network.station_outlet >= 0
        outlet_tier = pick(network.node_tier, network.station_outlet, len(TIER_NAMES))
        self.connected_stations: Bools = outlet_tier <= tier_of(inputs["stations"]["outlet_kpa"].to_numpy())
        if self.connected_stations.any() and not self.connected_stations.all():
            inputs = _with_rows(inputs, "stations", self.connected_stations)
            network = build_network(inputs, Findings(inputs))[1]
        self.network: Network = network

        in_service = ~inputs["stations"]["closed"].to_numpy() & self.connected_stations.any()
        live, fed = reached(network.zone, network.station_outlet, network.station_inlet, in_service)
        self._outlets = network.station_outlet[live]
        self.has_gas: Bools = network.open & fed[network.start]
        self.takes_load = takes_load(network, inputs)
        self._is_service = _service_pipes(network, inputs)

        lines = network.lines
        self._node_xy = np.zeros((network.node_count, 2))
        self._node_xy[network.ends] = lines.vertices[np.append(lines.first, lines.last), METRES]
        self._closed_joints = network.valve_joint[inputs["valves"]["closed"].to_numpy()]

    def mains(self, streets: Streets, tier: int) -> Mains:
        """A service pipe that lies on a street counts as a main, since it leaves no other way along it."""
        network, in_tier = self.network, self.network.tier == tier
        may_be_main = in_tier & self.has_gas & ~network.lines.is_upright
        on_axis = lying_on(streets, network.lines, may_be_main & self._is_service)
        on_axis_m = sum_by(on_axis.segment, on_axis.to_m - on_axis.from_m, len(in_tier))
        is_in_street = on_axis_m > np.minimum(network.lines.length_m / 2, 3 * ON_AXIS_M)
        is_main = may_be_main & (~self._is_service | is_in_street)

        in_use = np.concatenate([network.consumer_node, network.station_inlet, network.station_outlet])
        is_free_end = network.joint_degree[network.node_joint] == 1
        is_free_end[in_use[in_use >= 0]] = False
        is_shut = np.isin(network.node_joint, self._closed_joints)
        has_valve = np.isin(network.node_joint, network.valve_joint) & ~is_shut
        is_passed = network.joint_degree[network.node_joint] > 1
        keep_off = (is_free_end & ~self._ends_of(self.has_gas)) | is_shut | self._in_line()
        return Mains(
            self._site,
            network.lines,
            in_tier,
            self.has_gas,
            is_main,
            in_tier & ~self.has_gas & ~self._is_service & ~network.lines.is_upright,
            self.takes_load,
            dead_ends=self._node_xy[is_free_end & self._ends_of(is_main)],
            keep_off=self._node_xy[keep_off & self._ends_of(in_tier)],
            valves=self._node_xy[has_valve & is_passed],
        )

    def feeds(self, nodes: Ints, xy: Floats, is_main: Bools) -> Feeds:
        """The feeds at these nodes of the streets, which lie on the mains."""
        if not len(nodes):
            return NO_FEEDS
        network, lines = self.network, self.network.lines
        hits = lines.nearest(xy, is_main, np.zeros_like(network.start))
        along_m = hits.position - lines.position_along(hits.line, 0.0)
        start, end = network.start[network.open], network.end[network.open]
        graph = weighted_graph(network.node_count, start, end, network.length_m[network.open])
        back_m = csgraph.dijkstra(graph, directed=False, indices=self._outlets, min_only=True)
        by_start = back_m[network.start[hits.line]] + along_m
        by_end = back_m[network.end[hits.line]] + lines.length_m[hits.line] - along_m
        working_kpa = network.working_kpa[hits.line]
        endless = np.full(len(nodes), np.inf)
        return Feeds(nodes, working_kpa, working_kpa, endless, np.maximum(np.minimum(by_start, by_end), 1.0))

    def _ends_of(self, segments: Bools) -> Bools:
        """By node, whether one of these segments ends there."""
        return marked(self.network.node_count, self.network.ends[np.tile(segments, 2)])

    def _in_line(self) -> Bools:
        """By node, whether a station parts two zones of one tier there, so that a tap might join either."""
        network = self.network
        inlet, outlet = (
            each[network.station_inlet >= 0] for each in (network.station_inlet, network.station_outlet)
        )
        return marked(network.node_count, inlet[network.node_tier[inlet] == network.node_tier[outlet]])


def _stand_by_pipes(site: Site) -> Bools:
    """By consumer, whether a service pipe may lead to it. A far one would make a dead end look like one."""
    pipes, consumers = (site.in_metres(site.inputs[layer]) for layer in ("pipes", "consumers"))
    reach_m = station_reach_m(site.inputs)
    return marked(len(consumers), shapely.STRtree(pipes).query(consumers, "dwithin", reach_m)[0])


def _service_pipes(network: Network, inputs: Inputs) -> Bools:
    """By segment, those that `connect` would not tap, and thin stubs whose consumer is not drawn."""
    sizes = given_sizes(network, inputs)
    gives_gas = inputs["pipes"]["path_flow_m3h"].to_numpy()[network.pipe] > 0
    free_ends = np.flatnonzero(network.joint_degree[network.node_joint] == 1)
    with_houses = replace(network, consumer_node=np.union1d(network.consumer_node, free_ends))
    is_stub = service_pipes(with_houses, sizes, gives_gas, _STUB_M) & (sizes.inner_mm < LEAST_MAIN_MM)
    return is_stub | service_pipes(network, sizes, gives_gas, inputs.settings["demand.far_m"])


def _with_rows(inputs: Inputs, layer: str, rows: Bools) -> Inputs:
    return replace(inputs, layers={**inputs.layers, layer: inputs[layer][rows]})
