"""The layers that show a solved trial."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from gisgas.api.attempt import Attempt
from gisgas.model.registry import LAYERS
from gisgas.output.styles import trial as styles

from ...language import language
from .memory_layer import MemoryLayer

_FEATURE = {"look": str, "layer": str, "feature": int, "name": str}
_PIPE = {**_FEATURE, **dict.fromkeys(["pressure_kpa", "change_kpa"], float)}
_POINT = {**_FEATURE, "flow_m3h": float, "change_m3h": float}
_SMALL = ("valves", "consumers")


class TrialMap:
    def __init__(self, standing: Attempt, crs: Any) -> None:
        inputs, lang = standing.after.inputs, language()
        label_scale = styles.label_scale(inputs["pipes"])
        self.pipes = MemoryLayer("LineString", crs, _PIPE, styles.pipes_style(lang, label_scale))
        self.points = MemoryLayer("Point", crs, _POINT, styles.points_style(lang, label_scale))
        self.quarters, self._hit_quarters = (
            MemoryLayer("MultiPolygon", crs, _FEATURE, styles.quarters_style()) for _ in range(2)
        )
        quarters = inputs["quarters"]
        self.quarters.fill(
            _shapes(quarters), {**_named("quarters", quarters), "look": ["holds"] * len(quarters)}
        )
        self._small = [self._small_points(name, inputs[name], crs, label_scale // 2) for name in _SMALL]
        self._touched = {
            kind: MemoryLayer(f"Multi{kind}", crs, {"look": str}, styles.touched_style(kind))
            for kind in ("Point", "LineString", "Polygon")
        }
        self._network: Any = None
        """The one whose segments `pipes` holds."""
        self.show(standing)

    @property
    def layers(self) -> list[Any]:
        """The topmost first."""
        touched = self._touched
        above = [touched["Point"], self.points, *self._small, self.pipes]
        below = [touched["LineString"], touched["Polygon"], self._hit_quarters, self.quarters]
        return [part.layer for part in (*above, *below)]

    @property
    def point_layers(self) -> list[Any]:
        return [part.layer for part in (self.points, *self._small)]

    def show(self, attempt: Attempt) -> None:
        self._show_pipes(attempt)
        self._show_points(attempt)
        states = attempt.after.quarters["state"]
        wrong = attempt.after.inputs["quarters"][states != "holds"]
        self._hit_quarters.fill(_shapes(wrong), {"look": states[wrong.index]})
        for kind, part in self._touched.items():
            shapes = [
                attempt.after.inputs[layer].geometry.loc[feature]
                for layer, feature in attempt.touched
                if LAYERS[layer].geometry == kind
            ]
            part.fill(shapely.force_2d(np.array(shapes, dtype=object)), {"look": ["touched"] * len(shapes)})

    def _show_pipes(self, attempt: Attempt) -> None:
        after = attempt.after
        segments, change_kpa = after.segments, after.change_kpa(attempt.before)
        columns = {
            "look": styles.pipe_looks(segments, change_kpa),
            "pressure_kpa": segments["pressure_kpa"],
            "change_kpa": change_kpa,
        }
        if self._network is not None and after.network.has_segments_of(self._network):
            self.pipes.update(columns)
        else:
            self._network, fids = after.network, after.inputs["pipes"].index[after.network.pipe]
            self.pipes.fill(after.shapes, {**columns, "layer": ["pipes"] * len(fids), "feature": fids})

    def _show_points(self, attempt: Attempt) -> None:
        """Every station, and the valves and consumers that are closed, cut off or short."""
        after, flow_m3h = attempt.after, attempt.after.stations["flow_m3h"]
        change_m3h = flow_m3h - attempt.before.stations["flow_m3h"]
        shapes: list[Any] = []
        columns: dict[str, list[Any]] = {name: [] for name in _POINT}
        for layer in ("consumers", "valves", "stations"):
            states = after.of_layer(layer)["state"]
            states = states if layer == "stations" else states[states != "holds"]
            features = after.inputs[layer].loc[states.index]
            own = {**_named(layer, features), "look": [f"{layer} {state}" for state in states]}
            own |= {"flow_m3h": flow_m3h, "change_m3h": change_m3h} if layer == "stations" else {}
            shapes.extend(_shapes(features))
            for name, cells in columns.items():
                cells.extend(own.get(name, [None] * len(states)))
        self.points.fill(shapes, columns)

    @staticmethod
    def _small_points(layer: str, features: Any, crs: Any, label_scale: int) -> MemoryLayer:
        part = MemoryLayer("Point", crs, _FEATURE, styles.small_points_style(label_scale))
        part.fill(_shapes(features), {**_named(layer, features), "look": [layer] * len(features)})
        part.hide_beyond(styles.symbol_scale(layer, features))
        return part


def _named(layer: str, features: Any) -> Mapping[str, Any]:
    return {"layer": [layer] * len(features), "feature": features.index, "name": features["name"]}


def _shapes(features: Any) -> Any:
    return shapely.force_2d(np.asarray(features.geometry.values))
