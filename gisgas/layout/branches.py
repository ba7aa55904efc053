"""The new branches, each with its cost for each home."""

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame
from scipy.sparse import csgraph

from ..design.costs import PriceList
from ..hydraulics.cascade import solve_case
from ..model.arrays import Floats, Ints, Json, Objects
from ..model.ground import Ground
from ..network.graphs import least_by, marked, pick, sum_by, weighted_graph
from ..operations.frames import records, study_layer
from .fitting import Fitted
from .payback import find_branches, shared_by_flow
from .replaced import gathered_lines


def list_branches(
    fitted: Fitted, loads: pd.DataFrame, ground: Ground, stations: pd.Index
) -> tuple[dict[str, GeoDataFrame], Json]:
    """The layer `branches`, dearest for each home first, and its summary.

    `loads` are those that the new pipes serve, in the metres of `ground`. `stations` are the new ones.
    """
    works = _Works(fitted, stations)
    if not works.is_pipe.any():
        return {}, {"rows": []}
    map_xy = ground.from_metres(loads[["x", "y"]].to_numpy())
    item = works.serving(map_xy, loads["tier"].to_numpy())
    loads = loads.assign(item=item, x=map_xy[:, 0], y=map_xy[:, 1])[item >= 0]
    homes, m3h = (works.total(loads, loads[name].to_numpy()) for name in ("homes", "m3h"))
    cost = works.cost + works.total(loads, _regulator_prices(loads, fitted))
    replacement = works.replacement_shares(m3h)

    firsts, branch = np.unique(find_branches(works.parent, cost, homes, works.length_m), return_inverse=True)
    figures = {
        "length_m": works.length_m,
        "homes": homes,
        "demand_m3h": m3h,
        "stations": works.is_new_station.astype(int),
        "cost": cost + replacement,
        "replacement_cost": replacement,
    }
    table = pd.DataFrame(figures).groupby(branch).sum()
    table["cost_per_home"] = table["cost"] / table["homes"].where(table["homes"] > 0)
    table["name"] = works.names(branch, homes)
    table["branch"] = table["cost_per_home"].rank(method="first", ascending=False, na_option="bottom")
    table["after"] = pick(table["branch"].to_numpy(), pick(branch, works.parent[firsts], -1), np.nan)
    centres = loads[["x", "y"]].groupby(branch[loads["item"]]).median()
    order = np.argsort(table["branch"].to_numpy())

    columns = {name: column.to_numpy()[order] for name, column in table.items()}
    layer = study_layer("branches", columns, works.shapes(branch)[order], fitted.sized.prepared.inputs)
    places = centres.reindex(order).set_axis(layer.index, axis=0)
    return {"branches": layer}, {"rows": records(layer.join(places))}


def _regulator_prices(loads: pd.DataFrame, fitted: Fitted) -> Floats:
    """By load, the price of its new regulator; nothing where it has none, or the price is not known."""
    inputs = fitted.sized.prepared.inputs
    prices, is_block = PriceList(inputs.tables), loads["m3h"] > inputs.settings["plan.house_m3h"]
    price = np.where(is_block, prices.item("block_regulator"), prices.item("house_regulator"))
    return np.asarray(np.nan_to_num(price) * loads["needs_regulator"].to_numpy() * prices.has_pipes)


class _Works:
    """The segments and then the stations, as edges that point along the flow. Those that are new, or that
    feed new pipes, are the *items*, and the public arrays go by item.
    """

    def __init__(self, fitted: Fitted, new_stations: pd.Index) -> None:
        self._fitted = fitted
        sized, inputs = fitted.sized, fitted.sized.prepared.inputs
        self._network = network = sized.prepared.case.network
        cascade, state = solve_case(sized.prepared.case, sized.sizes)
        flow_m3h = np.nan_to_num(cascade.design_flows(state))
        rows = np.flatnonzero((network.station_inlet >= 0) & (network.station_outlet >= 0))
        self._tail = np.append(
            np.where(flow_m3h >= 0, network.start, network.end), network.station_inlet[rows]
        )
        self._head = np.append(
            np.where(flow_m3h >= 0, network.end, network.start), network.station_outlet[rows]
        )
        self._flow_m3h = np.append(np.abs(flow_m3h), np.maximum(state.station_m3h[rows], 0.0))

        on_new_pipe = marked(network.node_count, network.ends[np.tile(sized.is_new, 2)])
        is_new_station = inputs["stations"].index.isin(new_stations)[rows]
        on_old_pipe = marked(network.node_count, network.ends[np.tile(~sized.is_new, 2)])
        is_item = is_new_station | (on_new_pipe & ~on_old_pipe)[network.station_outlet[rows]]
        self._edge = edge = np.flatnonzero(np.append(sized.is_new, is_item))
        prices = PriceList(inputs.tables)
        station_price = np.nan_to_num(prices.item("station")) * prices.has_pipes

        self.is_pipe = edge < len(network.start)
        self.is_new_station = np.append(np.zeros_like(sized.is_new), is_new_station)[edge]
        self.length_m = np.append(network.length_m, np.zeros(len(rows)))[edge]
        self.cost = np.append(sized.costs, station_price * is_new_station)[edge]
        self._name = np.append(
            inputs["pipes"]["name"].to_numpy()[network.pipe], inputs["stations"]["name"].iloc[rows]
        )[edge]
        sources = network.station_outlet[(network.station_inlet < 0) & (network.station_outlet >= 0)]
        self.parent = self._parents(np.union1d(np.flatnonzero(on_old_pipe), sources))

    def _parents(self, roots: Ints) -> Ints:
        """The item through which most gas comes to each item; −1 at an old pipe or a source."""
        count, tail, head = self._network.node_count, self._tail[self._edge], self._head[self._edge]
        effort = (self.length_m + 1.0) / (self._flow_m3h[self._edge] + 1.0)
        graph = weighted_graph(count, tail, head, effort)
        reach = csgraph.dijkstra(graph, directed=False, indices=roots, min_only=True)
        is_forward = reach[tail] <= reach[head]
        near, far = np.where(is_forward, tail, head), np.where(is_forward, head, tail)
        leading_on = np.flatnonzero(reach[near] < reach[far])
        best = leading_on[least_by(far[leading_on], (reach[near] + effort)[leading_on])]
        arriving = np.full(count, -1)
        arriving[far[best]] = best
        return arriving[near]

    def serving(self, map_xy: Floats, tier: Ints) -> Ints:
        """For each of these loads, the nearest new pipe of its tier, or −1."""
        network, is_new = self._network, self._fitted.sized.is_new
        xy, item = network.lines.ground.to_metres(map_xy), np.full(len(tier), -1)
        for each in np.unique(tier):
            rows = np.flatnonzero(tier == each)
            hits = network.lines.nearest(
                xy[rows], is_new & (network.tier == each), np.zeros_like(network.start)
            )
            item[rows[hits.point]] = np.searchsorted(self._edge, hits.line)
        return item

    def total(self, loads: pd.DataFrame, values: Floats) -> Floats:
        """By item, the sum of the values of its loads."""
        return sum_by(loads["item"].to_numpy(), values, len(self._edge))

    def replacement_shares(self, m3h: Floats) -> Floats:
        """The cost of replacement, less what is needed already, shared by the loads that draw through it."""
        sized, summary = self._fitted.sized, self._fitted.replaced
        whole = summary["cost"] - summary["cost_already"] if summary else 0.0
        if whole <= 0 or not m3h.any():
            return np.zeros(len(m3h))
        cost = np.zeros(len(self._tail))
        cost[: len(sized.costs)] = sized.costs * sized.is_replaced
        head = self._head[self._edge]
        load_m3h = sum_by(head, m3h, self._network.node_count)
        borne = m3h * shared_by_flow(self._tail, self._head, self._flow_m3h, cost, load_m3h)[head]
        borne = borne if borne.any() else m3h
        return np.asarray(whole * borne / borne.sum())

    def names(self, branch: Ints, homes: Floats) -> Objects:
        """By branch, the name of the pipes with most of its homes, or else that of a station on it."""
        totals = pd.Series(homes).groupby([branch, self._name]).sum()
        own, name = (totals.index.get_level_values(level).to_numpy() for level in (0, 1))
        return name[least_by(own, name == "", -totals.to_numpy())]

    def shapes(self, branch: Ints) -> Objects:
        """By branch, its pipes on the map."""
        drawn, group = np.unique(branch[self.is_pipe], return_inverse=True)
        shapes = np.full(branch.max() + 1, None, dtype=object)
        shapes[drawn] = gathered_lines(self._network, self._edge[self.is_pipe], group)
        return shapes
