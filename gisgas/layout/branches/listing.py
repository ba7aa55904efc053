"""The new branches, each with its cost for each home."""

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from ...design.costs import PriceList
from ...model.arrays import Floats, Ints, Json, Objects
from ...model.ground import Ground
from ...network.graphs import least_by, pick, sum_by
from ...network.polylines import MAP
from ...operations.frames import records, study_layer
from ..extension.replaced import gathered_lines
from ..fitting import Fitted
from .graph import Graph, graph_with_loads
from .payback import find_branches, handed_on, passing_flows, shared_by_flow

_OF_FLOW = 0.38
"""At one loss, a bore goes as this power of its flow."""


def list_branches(
    fitted: Fitted, loads: pd.DataFrame, ground: Ground, stations: pd.Index
) -> tuple[dict[str, GeoDataFrame], Json]:
    """The layer `branches`, dearest for each home first, and its summary.

    `loads` are those that the new pipes serve, in the metres of `ground`. `stations` are the new ones.
    """
    if not fitted.sized.is_new.any():
        return {}, {"rows": []}
    inputs, map_xy = fitted.sized.prepared.inputs, ground.from_metres(loads[["x", "y"]].to_numpy())
    graph, node = graph_with_loads(fitted.sized, inputs.ground.to_metres(map_xy), loads["tier"].to_numpy())
    works = _Works(fitted, graph, stations)
    loads = loads.assign(item=pick(works.at_node, node, -1), x=map_xy[:, 0], y=map_xy[:, 1])
    loads = loads[loads["item"] >= 0]
    homes, m3h = (works.total(loads, loads[name].to_numpy()) for name in ("homes", "m3h"))
    cost = works.cost + works.total(loads, _regulator_prices(loads, fitted))
    replacement = works.replacement_shares(m3h)

    first = find_branches(works.parent, cost, homes, works.length_m)
    firsts, branch = np.unique(first, return_inverse=True)
    cost = cost + works.widening_moved(first, m3h)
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
    layer = study_layer("branches", columns, works.shapes(branch)[order], inputs)
    places = centres.reindex(order).set_axis(layer.index, axis=0)
    return {"branches": layer}, {"rows": records(layer.join(places))}


def _regulator_prices(loads: pd.DataFrame, fitted: Fitted) -> Floats:
    """By load, the price of its new regulator; nothing where it has none, or the price is not known."""
    inputs = fitted.sized.prepared.inputs
    prices, is_block = PriceList(inputs.tables), loads["m3h"] > inputs.settings["plan.house_m3h"]
    price = np.where(is_block, prices.item("block_regulator"), prices.item("house_regulator"))
    return np.asarray(np.nan_to_num(price) * loads["needs_regulator"].to_numpy() * prices.has_pipes)


class _Works:
    """The *items*: the new pipes, and the stations that are new or feed only new pipes. Arrays go by item."""

    def __init__(self, fitted: Fitted, graph: Graph, new_stations: pd.Index) -> None:
        self._fitted, self._graph = fitted, graph
        sized, inputs = fitted.sized, fitted.sized.prepared.inputs
        self._network = network = sized.prepared.case.network
        old_nodes = np.unique(network.ends[np.tile(~sized.is_new, 2)])
        is_new_station = inputs["stations"].index.isin(new_stations)
        is_item = is_new_station | ~np.isin(network.station_outlet, old_nodes)
        self._edge = np.flatnonzero(
            pick(sized.is_new, graph.segment, False) | pick(is_item, graph.station, False)
        )
        self._segment, station, share = (
            graph.segment[self._edge],
            graph.station[self._edge],
            graph.share[self._edge],
        )

        prices = PriceList(inputs.tables)
        station_price = np.nan_to_num(prices.item("station")) * prices.has_pipes
        self.is_pipe = self._segment >= 0
        self.is_new_station = pick(is_new_station, station, False)
        self.length_m = pick(network.length_m, self._segment, 0.0) * share
        self.cost = pick(sized.costs, self._segment, 0.0) * share + station_price * self.is_new_station
        pipe_name = pick(inputs["pipes"]["name"].to_numpy()[network.pipe], self._segment, "")
        self._name = pipe_name + pick(inputs["stations"]["name"].to_numpy(), station, "")

        sources = network.station_outlet[(network.station_inlet < 0) & (network.station_outlet >= 0)]
        self.parent, arriving = graph.hung_from(np.union1d(old_nodes, sources), self._edge, self.length_m)
        self.at_node = np.full(graph.node_count, -1)
        """By node, the item of a load there: the one that leads to it, or else one that leaves it."""
        self.at_node[graph.tail[self._edge]] = np.arange(len(self._edge))
        self.at_node[arriving >= 0] = arriving[arriving >= 0]

    def total(self, loads: pd.DataFrame, values: Floats) -> Floats:
        """By item, the sum of the values of its loads."""
        return sum_by(loads["item"].to_numpy(), values, len(self._edge))

    def widening_moved(self, first: Ints, m3h: Floats) -> Floats:
        """What to add to each item's cost, so that a main that is wider for the sake of later branches
        charges them the difference. The prices of narrower pipes are those of the design's own.
        """
        sized, pipes = self._fitted.sized, np.flatnonzero(self.is_pipe)
        whole_m3h, own_m3h = passing_flows(self.parent, first, m3h)
        onward_m3h = whole_m3h - own_m3h
        inner_mm, tier = sized.sizes.inner_mm[self._segment[pipes]], self._network.tier[self._segment[pipes]]
        own_mm = inner_mm * np.clip(own_m3h / np.maximum(whole_m3h, 1e-9), 0, 1)[pipes] ** _OF_FLOW
        price, extra = self.cost[pipes] / self.length_m[pipes], np.zeros(len(m3h))
        for rows in (np.flatnonzero(tier == each) for each in np.unique(tier)):
            bores_mm, example = np.unique(inner_mm[rows], return_index=True)
            own_price = np.interp(own_mm[rows], bores_mm, price[rows][example])
            extra[pipes[rows]] = np.maximum(price[rows] - own_price, 0) * self.length_m[pipes[rows]]
        extra[onward_m3h < 1e-6] = 0.0
        return m3h * handed_on(self.parent, first, extra / np.maximum(onward_m3h, 1e-6)) - extra

    def replacement_shares(self, m3h: Floats) -> Floats:
        """The cost of replacement, less what is needed already, shared by the loads that draw through it.

        The share of the new quarters on old pipes goes to no item.
        """
        sized, summary = self._fitted.sized, self._fitted.replaced
        whole = summary["cost"] - summary["cost_already"] if summary else 0.0
        if whole <= 0 or not m3h.any():
            return np.zeros(len(m3h))
        graph, head = self._graph, self._graph.head[self._edge]
        cost = pick(sized.costs * sized.is_replaced, graph.segment, 0.0) * graph.share
        added_m3h = pick(sized.added_m3h, graph.segment, 0.0) * graph.share
        heads, loads_m3h = np.append(head, graph.head), np.append(m3h, added_m3h)
        load_m3h = sum_by(heads, loads_m3h, graph.node_count)
        borne = loads_m3h * shared_by_flow(graph.tail, graph.head, graph.flow_m3h, cost, load_m3h)[heads]
        weights = borne if borne.any() else loads_m3h
        return np.asarray(whole * weights[: len(m3h)] / weights.sum())

    def names(self, branch: Ints, homes: Floats) -> Objects:
        """By branch, the name of the pipes with most of its homes, or else that of a station on it."""
        totals = pd.Series(homes).groupby([branch, self._name]).sum()
        own, name = (totals.index.get_level_values(level).to_numpy() for level in (0, 1))
        return name[least_by(own, name == "", -totals.to_numpy())]

    def shapes(self, branch: Ints) -> Objects:
        """By branch, its pipes on the map."""
        drawn, group = np.unique(branch[self.is_pipe], return_inverse=True)
        shapes = np.full(branch.max() + 1, None, dtype=object)
        pieces = self._network.lines.pieces(*self._graph.ends[self._edge[self.is_pipe]].T)
        shapes[drawn] = gathered_lines(pieces.shapes(MAP), group)
        return shapes
