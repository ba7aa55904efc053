"""From the solver's arrays to the layers that users see."""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ..demand.contours import Contours
from ..hydraulics.cascade import SLACK_KPA, Cascade
from ..hydraulics.case import Sizes
from ..hydraulics.limit_checks import point_places
from ..hydraulics.readings import Readings
from ..hydraulics.state import State
from ..hydraulics.tracing import main_stations
from ..model.arrays import Columns, Floats, Ints, Objects
from ..model.project import Inputs
from ..model.results import Addition
from ..model.terms import TIER_NAMES
from ..network.graphs import least_by, max_by, min_by, sum_at, sum_by
from ..network.polylines import MAP
from ..network.zones import zone_numbers
from ..norms.flow import mark_of
from .zone_layer import zone_layer

_TIERS = np.array(TIER_NAMES, dtype=object)


class ResultLayers:
    def __init__(
        self,
        inputs: Inputs,
        contours: Contours,
        cascade: Cascade,
        state: State,
        sizes: Sizes,
        readings: Readings,
    ) -> None:
        self._inputs, self._contours, self._cascade, self._state = inputs, contours, cascade, state
        self._sizes, self._readings = sizes, readings
        self._network, self._loads = cascade.case.network, cascade.case.loads
        # The last entry serves the index −1, "none".
        self._pressure = np.append(np.maximum(state.pressure_kpa, 0), np.nan)
        self._zone = zone_numbers(self._network)
        stations = inputs["stations"]
        labels = np.where(stations["name"] == "", stations.index.astype(str).astype(object), stations["name"])
        self._labels = labels
        self._station = np.append(labels, "")[main_stations(cascade, state)]

    def addition(self) -> Addition:
        columns = {
            "pipes": self._pipes(),
            "quarters": self._quarters(),
            "consumers": self._consumers(),
            "stations": self._stations(),
        }
        return Addition(
            {name: _frame(values, self._inputs[name].index) for name, values in columns.items()},
            {
                "nodes": self._nodes(),
                "segments": self._segments(),
                "contours": self._contour_layer(),
                "low_points": self._low_points(),
                "pressure_zones": self._layer(
                    *zone_layer(self._zone, self._cascade, self._state, self._labels)
                ),
            },
        )

    def _layer(self, columns: Columns, shapes: Objects) -> GeoDataFrame:
        return GeoDataFrame(
            _frame(columns, pd.RangeIndex(1, len(shapes) + 1)), geometry=shapes, crs=self._inputs.ground.crs
        )

    def _nodes(self) -> GeoDataFrame:
        network, cascade, count = self._network, self._cascade, self._network.node_count
        halves = self._loads.path_m3h * network.open / 2
        node = np.concatenate([network.start, network.end, network.consumer_node, network.station_inlet])
        load = np.concatenate([halves, halves, self._loads.consumer_m3h, self._state.station_m3h])
        required = cascade.required_kpa[:count]
        columns = {
            "node": np.arange(1, count + 1),
            "tier": _TIERS[network.node_tier],
            "pressure_kpa": self._pressure[:count],
            "required_kpa": np.where(required > 0, required, np.nan),
            "load_m3h": sum_at(node, load, count) + cascade.case.correction_m3h,
            "station": self._station[:count],
            "pressure_zone": _numbers(self._zone - 1),
            "working_kpa": network.node_working_kpa,
            "height_m": network.node_height_m
            if self._inputs.settings["method.heights"] != "none"
            else np.full(count, np.nan),
        }
        return self._layer(columns, shapely.points(network.node_xy))

    def _segments(self) -> GeoDataFrame:
        """Each points along its flow; one with no flow, from its lower node number to its higher."""
        network, sizes, readings, rings = self._network, self._sizes, self._readings, self._contours.rings
        flow = readings.flow_m3h
        turned = np.where(flow == 0, network.start > network.end, flow < 0)
        first, second = (
            np.where(turned, network.end, network.start),
            np.where(turned, network.start, network.end),
        )
        names = np.append(self._contours.names, "")
        left, right = (
            names[np.where(rings.left == rings.right, -1, side)] for side in (rings.left, rings.right)
        )
        columns = {
            "segment": np.arange(1, len(flow) + 1),
            "pipe_fid": np.asarray(self._inputs["pipes"].index)[network.pipe],
            "from_node": first + 1,
            "to_node": second + 1,
            "tier": _TIERS[network.tier],
            "mark": mark_of(network.working_kpa),
            "length_m": network.length_m,
            "material": sizes.material,
            "size": sizes.size,
            "inner_mm": sizes.inner_mm,
            "roughness_mm": sizes.roughness_mm,
            "chosen": sizes.chosen,
            "path_flow_m3h": self._loads.path_m3h,
            "flow_m3h": np.abs(flow),
            "velocity_ms": readings.velocity_ms,
            "reynolds": readings.reynolds,
            "friction": readings.friction,
            "drop_pa": np.where(
                network.open, 1000 * (self._pressure[first] - self._pressure[second]), np.nan
            ),
            "min_kpa": readings.min_kpa,
            "ring_left": np.where(turned, right, left),
            "ring_right": np.where(turned, left, right),
            "station": np.where(network.open, self._station[first], ""),
            "pressure_zone": _numbers(self._segment_zones() - 1),
            "working_kpa": network.working_kpa,
            "zeta": self._cascade.case.segment_zeta,
        }
        return self._layer(columns, network.lines.shapes(MAP, reverse=turned))

    def _segment_zones(self) -> Ints:
        """A closed segment counts to the higher of the zones at its ends, which has the lower number."""
        lower, higher = np.sort([self._zone[self._network.start], self._zone[self._network.end]], axis=0)
        return np.where(lower > 0, lower, higher)

    def _contour_layer(self) -> GeoDataFrame:
        contours, ring_count = self._contours, len(self._contours.rings.shapes)
        demand = contours.from_quarters @ self._loads.quarter_m3h
        columns = {
            "contour": contours.names,
            "kind": np.where(np.arange(len(demand)) < ring_count, "ring", "sector").astype(object),
            "tier": _TIERS[contours.tier],
            "demand_m3h": demand,
            "length_m": contours.length_m,
            "specific_flow": demand / np.where(contours.length_m > 0, contours.length_m, np.inf),
            "closure_pct": np.append(self._closures(), np.full(len(demand) - ring_count, np.nan)),
        }
        return self._layer(columns, self._inputs.ground.shapes_from_metres(contours.shapes))

    def _closures(self) -> Floats:
        """Σ Δp / (0.5 Σ |Δp|) clockwise, with each loss worked out anew from its flow."""
        network, circuit, rings = self._network, self._cascade.circuit, self._contours.rings
        loss = self._cascade.losses(self._sizes).at(self._state.flow_m3h)[0]
        loss = sum_by(circuit.segment, loss, len(network.start))
        shut = np.bincount(network.node_joint)[network.node_joint] > 1
        loss[np.isnan(self._readings.min_kpa) | shut[network.start] | shut[network.end]] = np.nan
        loss[rings.left == rings.right] = 0
        count = len(rings.shapes) + 1
        total = sum_by(rings.right + 1, loss, count) - sum_by(rings.left + 1, loss, count)
        gross = sum_by(rings.right + 1, np.abs(loss), count) + sum_by(rings.left + 1, np.abs(loss), count)
        return np.where(rings.is_cycle, (200 * total / np.maximum(gross, 1e-3))[1:], np.nan)

    def _low_points(self) -> GeoDataFrame:
        network, circuit, pressure = self._network, self._cascade.circuit, self._pressure
        rows = least_by(circuit.inner_segment, pressure[network.node_count : -1])
        segment, point = circuit.inner_segment[rows], network.node_count + rows
        at_ends = np.minimum(pressure[network.start[segment]], pressure[network.end[segment]])
        dips = pressure[point] < at_ends - SLACK_KPA
        segment, point = segment[dips], point[dips]
        required = self._cascade.required_kpa[point]
        columns = {
            "segment": segment + 1,
            "pressure_kpa": pressure[point],
            "required_kpa": np.where(required > 0, required, np.nan),
        }
        return self._layer(columns, shapely.points(point_places(self._cascade, point)))

    def _pipes(self) -> Columns:
        network, sizes, readings, count = (
            self._network,
            self._sizes,
            self._readings,
            len(self._inputs["pipes"]),
        )
        pipe = network.pipe
        tier = max_by(pipe, network.tier.astype(float), count, -1).astype(int)
        return {
            "calc_tier": np.append(_TIERS, "")[tier],
            "calc_size": _listed(pipe, sizes.size, count),
            "calc_inner_mm": min_by(pipe, sizes.inner_mm, count),
            "calc_length_m": sum_by(pipe, network.length_m, count),
            "calc_flow_m3h": max_by(pipe, np.abs(readings.flow_m3h), count),
            "calc_velocity_ms": _highest_known(pipe, readings.velocity_ms, count),
            "calc_min_kpa": min_by(pipe, readings.min_kpa, count),
        }

    def _quarters(self) -> Columns:
        contours, count = self._contours, len(self._inputs["quarters"])
        placed = contours.from_quarters.tocsc().tocoo()
        return {
            "calc_min_kpa": contours.lowest_by_quarter(self._readings.min_kpa, self._loads.offtakes),
            "calc_contour": _listed(placed.col, contours.names[placed.row], count),
        }

    def _consumers(self) -> Columns:
        node = self._network.consumer_node
        return {"calc_min_kpa": self._pressure[node], "calc_node": _numbers(node)}

    def _stations(self) -> Columns:
        cascade, state = self._cascade, self._state
        return {
            "calc_flow_m3h": state.station_m3h,
            "calc_inlet_kpa": np.maximum(cascade.inlet_kpa(state), 0),
            "calc_outlet_kpa": self._pressure[cascade.outlet],
            "calc_state": cascade.station_states(state),
            "calc_node": _numbers(cascade.outlet),
            "calc_inlet_node": _numbers(cascade.inlet),
        }


def _frame(columns: Columns, index: pd.Index) -> pd.DataFrame:
    series = {name: pd.Series(v, index=index, dtype=v.dtype) for name, v in columns.items()}
    return pd.DataFrame(series, copy=False)


def _numbers(nodes: Ints) -> pd.arrays.IntegerArray:
    """Rows as users number them, and empty for −1."""
    return pd.arrays.IntegerArray(nodes.astype(np.int64) + 1, nodes < 0)


def _highest_known(groups: Ints, values: Floats, count: int) -> Floats:
    known = ~np.isnan(values)
    return max_by(groups[known], values[known], count)


def _listed(groups: Ints, labels: Objects, count: int) -> Objects:
    """The distinct labels of each group, in order: "110x6.3; 90x5.2"."""
    listed = np.full(count, "", dtype=object)
    listed[groups] = labels
    mixed = np.isin(groups, groups[labels != listed[groups]])
    members: dict[int, dict[str, None]] = {}
    for group, label in zip(groups[mixed].tolist(), labels[mixed], strict=True):
        members.setdefault(group, {})[label] = None
    listed[list(members)] = ["; ".join(distinct) for distinct in members.values()]
    return listed
