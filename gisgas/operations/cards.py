"""The figures on the card of one feature, in a solved trial."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from ..hydraulics.readings import read_segments
from ..hydraulics.tracing import main_stations
from ..model.arrays import Ints, Json
from ..network.polylines import MAP
from .capacity_cases import CapacityCases
from .frames import TIERS, records
from .limit_names import kind_of
from .outlook import Outlook
from .reserve import find_reserve


class Pointed(NamedTuple):
    """A feature under the pointer. The place, in the project's CRS, picks the segment of a pipe."""

    layer: str
    feature: int
    xy: tuple[float, float]


class Cards:
    def __init__(self, outlook: Outlook) -> None:
        self._outlook, self._network, self._inputs = outlook, outlook.network, outlook.inputs
        self._spare: dict[int, Json] = {}

    def figures(self, pointed: Pointed) -> Json:
        """A figure that the feature lacks is None, or left out."""
        row = self._inputs[pointed.layer].index.get_loc(pointed.feature)
        if pointed.layer == "pipes":
            return self._of_segment(self._segment(pointed))
        figures = records(self._outlook.of_layer(pointed.layer).iloc[[row]])[0]
        if pointed.layer == "valves":
            return figures | self._of_valve(row)
        if pointed.layer == "consumers":
            return figures | {"fed_by": self._feeder(self._network.consumer_node[row])}
        if pointed.layer == "stations":
            return figures | {"fed_by": self._feeder(self._network.station_inlet[row])}
        return figures

    def spare(self, pointed: Pointed, *, if_quick: bool) -> Json | None:
        """What `capacity` gives at a consumer, at a station's outlet, or at the nearer end of a segment.

        None for any other feature, and with `if_quick` where it would take a search by whole solutions.
        """
        node = self._node(pointed)
        is_quick = all(each.has_shortcuts for each in self._outlook.judged.pictures.values())
        if node >= 0 and node not in self._spare and (is_quick or not if_quick):
            found = [(next(cases.run(np.array([node]))), cases) for cases in self._capacity_cases]
            (flow_m3h, limit), cases = min(found, key=lambda each: each[0][0])
            self._spare[node] = {"flow_m3h": flow_m3h, "limit": kind_of(cases.base.limits, limit)}
        return self._spare.get(node)

    def has_spare(self, pointed: Pointed) -> bool:
        """Whether the feature stands on a node whose spare capacity can be asked for."""
        return self._node(pointed) >= 0

    def _of_segment(self, segment: int) -> Json:
        network, judged = self._network, self._outlook.judged
        sizes = judged.own.subject.sizes
        is_forward = self._outlook.readings.flow_m3h[segment] >= 0
        upstream = (network.start if is_forward else network.end)[segment]
        figures = {
            **records(self._outlook.segments.iloc[[segment]])[0],
            "tier": TIERS[network.tier[segment]],
            "size": sizes.size[segment],
            "material": sizes.material[segment],
            "pipe_m": float(network.length_m[network.pipe == network.pipe[segment]].sum()),
            "is_chosen": bool(sizes.chosen[segment]),
            "fed_by": self._feeder(upstream) if network.open[segment] else None,
        }
        if self._by_addresses_kpa is not None and figures["pressure_kpa"] is not None:
            figures["by_addresses_kpa"] = float(self._by_addresses_kpa[segment])
        return figures

    def _of_valve(self, row: int) -> Json:
        """A closed valve has a node on each side."""
        joint = self._network.valve_joint[row]
        nodes = np.flatnonzero(self._network.node_joint == joint)
        nodes = nodes[np.isin(nodes, [*self._network.ends, *self._network.station_outlet])]
        sides = np.sort(self._outlook.pressures_at(nodes))
        return {"sides_kpa": [None if np.isnan(side) else float(side) for side in sides]}

    def _segment(self, pointed: Pointed) -> int:
        row = self._inputs["pipes"].index.get_loc(pointed.feature)
        own = np.flatnonzero(self._network.pipe == row)
        shapes = self._network.lines.shapes(MAP, own)
        return int(own[shapely.distance(shapes, shapely.Point(pointed.xy)).argmin()])

    def _node(self, pointed: Pointed) -> int:
        """−1 for a feature that has none."""
        network = self._network
        if pointed.layer == "pipes":
            segment = self._segment(pointed)
            ends = np.array([network.start[segment], network.end[segment]])
            return int(ends[np.hypot(*(network.node_xy[ends] - pointed.xy).T).argmin()])
        nodes = {"consumers": network.consumer_node, "stations": network.station_outlet}
        row = self._inputs[pointed.layer].index.get_loc(pointed.feature)
        return int(nodes[pointed.layer][row]) if pointed.layer in nodes else -1

    def _feeder(self, node: int) -> Json | None:
        """The station that supplies most of a node's gas."""
        if node < 0 or (row := self._main_stations[node]) < 0:
            return None
        feature = int(self._inputs["stations"].index[row])
        return {"feature": feature, **self._outlook.called("stations", feature)}

    @cached_property
    def _main_stations(self) -> Ints:
        own = self._outlook.judged.own
        return main_stations(own.cascade, own.state)

    @cached_property
    def _by_addresses_kpa(self) -> np.ndarray | None:
        """By segment, the lowest pressure in the second picture of the load, if there is one."""
        others = list(self._outlook.judged.pictures.values())[1:]
        return next((read_segments(e.cascade, e.state, e.subject.sizes).min_kpa for e in others), None)

    @cached_property
    def _capacity_cases(self) -> list[CapacityCases]:
        """For each picture of the load. A trial is judged with no reserve, but new load keeps one."""
        subjects = (each.subject for each in self._outlook.judged.pictures.values())
        return [CapacityCases(replace(s, reserve=find_reserve(s.case, self._inputs))) for s in subjects]
