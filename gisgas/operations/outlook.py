"""A solved trial as the map shows it: the pressure, the margin and the state of everything on it."""

from functools import cached_property

import numpy as np
import pandas as pd

from ..hydraulics.cascade import SLACK_KPA
from ..hydraulics.readings import Readings, read_segments
from ..model.arrays import Bools, Floats, Ints, Json, Objects
from ..network.graphs import min_by, pick
from ..network.polylines import MAP
from .baseline import Baseline
from .frames import quarter_flows
from .scenario_cases import Judged
from .scenarios import station_rows


class Outlook:
    """Pressures and flows are by the project's own picture of the load. A margin is the least of any picture.

    A state is `holds`, `short`, `cut_off`, `closed` or, of a quarter, `partly_off`.
    """

    def __init__(self, judged: Judged) -> None:
        self.judged, self.inputs = judged, judged.prepared.inputs
        self.network = judged.prepared.case.network
        self._pictures = list(judged.pictures.values())

    @cached_property
    def readings(self) -> Readings:
        own = self.judged.own
        return read_segments(own.cascade, own.state, own.subject.sizes)

    @property
    def shapes(self) -> Objects:
        """The line of each segment, in the project's CRS."""
        return self.network.lines.shapes(MAP)

    @cached_property
    def segments(self) -> pd.DataFrame:
        """By row of the network."""
        readings, sizes = self.readings, self.judged.own.subject.sizes
        margin_kpa = self._segment_margins("required_kpa")
        has_gas = ~np.isnan(readings.min_kpa)
        states = {"closed": ~self.network.open, "cut_off": ~has_gas, "short": margin_kpa < -SLACK_KPA}
        columns = {
            "pressure_kpa": readings.min_kpa,
            "margin_kpa": margin_kpa,
            "flow_m3h": np.where(has_gas, np.abs(readings.flow_m3h), np.nan),
            "velocity_ms": readings.velocity_ms,
            "inner_mm": sizes.inner_mm,
            "working_kpa": self.network.working_kpa,
            "state": _states(states),
        }
        return pd.DataFrame(columns)

    @cached_property
    def consumers(self) -> pd.DataFrame:
        """By feature id, as are the frames below."""
        node = self.network.consumer_node
        pressure_kpa = self.pressures_at(node)
        margins = [
            _margin(pick(each.state.pressure_kpa, node, np.nan), each.limits.consumer_need_kpa)
            for each in self._pictures
        ]
        margin_kpa = np.fmin.reduce(margins)
        columns = {
            "demand_m3h": self.judged.prepared.case.loads.consumer_m3h,
            "pressure_kpa": pressure_kpa,
            "margin_kpa": margin_kpa,
            "state": _states({"cut_off": np.isnan(pressure_kpa), "short": margin_kpa < -SLACK_KPA}),
        }
        return pd.DataFrame(columns, index=self.inputs["consumers"].index)

    @cached_property
    def quarters(self) -> pd.DataFrame:
        prepared = self.judged.prepared
        loads, contours = prepared.case.loads, prepared.contours
        is_dry = np.isnan(self.readings.min_kpa)
        loses, gets = (quarter_flows(prepared, segments) > 0 for segments in (is_dry, ~is_dry))
        pressure_kpa, margin_kpa = (
            contours.lowest_by_quarter(np.nan_to_num(by_segment, nan=np.inf, posinf=np.inf), loads.offtakes)
            for by_segment in (self.readings.min_kpa, self._segment_margins("street_kpa"))
        )
        columns = {
            "demand_m3h": loads.quarter_m3h,
            "pressure_kpa": pressure_kpa,
            "margin_kpa": margin_kpa,
            "state": _states(
                {"cut_off": loses & ~gets, "partly_off": loses, "short": margin_kpa < -SLACK_KPA}
            ),
        }
        return pd.DataFrame(columns, index=self.inputs["quarters"].index)

    @cached_property
    def stations(self) -> pd.DataFrame:
        """`station_state` is the state that a run gives it, and the margin is that of its inlet."""
        rows, cascade = station_rows(self.judged), self.judged.own.cascade
        margins = [
            _margin(pick(each.state.pressure_kpa, cascade.inlet, np.nan), each.limits.station_need_kpa)
            for each in self._pictures
        ]
        margin_kpa = np.where(cascade.live, np.fmin.reduce(margins), np.nan)
        states = {
            "closed": self.inputs["stations"]["closed"].to_numpy(),
            "cut_off": ~cascade.live,
            "short": (margin_kpa < -SLACK_KPA) | rows["state"].isin(["starved", "overdrawn"]).to_numpy(),
        }
        columns = {
            **{name: rows[name].to_numpy() for name in ("flow_m3h", "inlet_kpa", "outlet_kpa")},
            "margin_kpa": margin_kpa,
            "station_state": rows["state"].to_numpy(),
            "state": _states(states),
        }
        return pd.DataFrame(columns, index=self.inputs["stations"].index)

    @cached_property
    def valves(self) -> pd.DataFrame:
        closed = self.inputs["valves"]["closed"]
        return pd.DataFrame({"state": _states({"closed": closed.to_numpy()})}, index=closed.index)

    def of_layer(self, layer: str) -> pd.DataFrame:
        """The frame of `consumers`, `quarters`, `stations` or `valves`."""
        return getattr(self, layer)

    def called(self, layer: str, feature: int) -> Json:
        """A feature's `name`, and whether it `is_shared` with another."""
        names = self.inputs[layer]["name"]
        return {"name": names.loc[feature], "is_shared": bool((names == names.loc[feature]).sum() > 1)}

    def pressures_at(self, nodes: Ints) -> Floats:
        """NaN where there is no gas, or no node."""
        return np.maximum(pick(self.judged.own.state.pressure_kpa, nodes, np.nan), 0)

    def change_kpa(self, before: "Outlook") -> Floats:
        """By segment, how its lowest pressure has moved. NaN where either lacks gas, or the segment."""
        if not self.network.has_segments_of(before.network):
            return np.full(len(self.network.start), np.nan)
        return self.readings.min_kpa - before.readings.min_kpa

    def _segment_margins(self, limit: str) -> Floats:
        """The least that any point of each segment has above this limit of the cascade."""
        return np.fmin.reduce(
            [_least_in_segments(each, getattr(each.cascade, limit)) for each in self._pictures]
        )


def _margin(pressure_kpa: Floats, required_kpa: Floats) -> Floats:
    """NaN where nothing is required, unless the pressure has given out."""
    return np.where((required_kpa > 0) | (pressure_kpa < 0), pressure_kpa - required_kpa, np.nan)


def _least_in_segments(solved: Baseline, required_kpa: Floats) -> Floats:
    circuit, count = solved.cascade.circuit, len(solved.subject.case.network.start)
    by_point = np.nan_to_num(_margin(solved.state.pressure_kpa, required_kpa), nan=np.inf)
    least = min_by(circuit.segment, np.minimum(by_point[circuit.start], by_point[circuit.end]), count)
    return np.where(np.isinf(least), np.nan, least)


def _states(tests: dict[str, Bools]) -> Objects:
    """The first state whose test holds."""
    return np.select(list(tests.values()), list(tests), "holds").astype(object)
