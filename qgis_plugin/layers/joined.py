"""What is joined to redrawn pipes, found on the map's layers with their unsaved edits."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsDistanceArea,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsUnitTypes,
    QgsVertexId,
)

from gisgas.io.reader import read_settings
from gisgas.model.arrays import Floats
from gisgas.model.errors import BadValue, InputError
from gisgas.model.registry import LAYERS, SETTINGS
from gisgas.model.settings import resolve_settings
from gisgas.model.terms import TIER_NAMES
from gisgas.model.values import parse_value
from gisgas.network.following import Following
from gisgas.network.ties import Box, Level, Line, Spot, Ties
from gisgas.norms.flow import tier_of

from .snapping import ON_PIPES, layer_to_edit
from .sources import open_table

Shapes = dict[int, QgsGeometry]
"""By feature id."""
Named = tuple[str, int, str]
"""The table, the id and the name of a feature."""


class Surroundings:
    """The pipes and the points around a shape, in ground metres. A key is (table, feature id, part)."""

    def __init__(self, file: Path, pipes: Any, around: QgsGeometry) -> None:
        self.pipes = pipes
        self.scale = _metres_per_unit(pipes.crs(), around.boundingBox().center())
        self.layers = {name: layer_to_edit(file, name) for name in ON_PIPES}
        self._whole = {
            name: open_table(file, name)
            for name, layer in self.layers.items()
            if layer is None or layer.subsetString()
        }
        self._lines: dict[int, dict[Hashable, Line]] = {}
        self.ties = Ties(self._lines_in, self._spots_in, *_distances_m(file))

    def lines_of(self, fid: int, shape: QgsGeometry) -> dict[Hashable, Floats]:
        parts = (
            [] if shape.isEmpty() else [[(v.x(), v.y()) for v in p.vertices()] for p in shape.constParts()]
        )
        return {
            ("pipes", fid, n): np.array(part) * self.scale for n, part in enumerate(parts) if len(part) > 1
        }

    def pipe(self, feature: Any) -> dict[Hashable, Line]:
        if feature.id() not in self._lines:
            level, parts = _level(feature, "pipes"), self.lines_of(feature.id(), feature.geometry())
            self._lines[feature.id()] = {key: Line(xy, level) for key, xy in parts.items()}
        return self._lines[feature.id()]

    def named(self, key: Any) -> Named:
        table, fid, _ = key
        layer = self.pipes if table == "pipes" else self._whole.get(table) if fid >= 0 else None
        feature = (self.layers[table] if layer is None else layer).getFeature(fid)
        return table, fid, _value(feature, table, "name") or ""

    def stranded(self, former: Shapes) -> list[Named]:
        """The points that these former shapes of pipes would hold, and no present pipe does."""
        keys = []
        for fid, shape in former.items():
            for key, xy in self.lines_of(fid, shape).items():
                spots = self._spots_on(key, Line(xy))
                keys += [name for name, spot in spots.items() if not self.ties.pipes_of(spot)]
        return [self.named(key) for key in dict.fromkeys(keys)]

    def _spots_on(self, key: Hashable, line: Line) -> dict[Hashable, Spot]:
        alone = replace(self.ties, lines_in=lambda _: {key: line})
        return {tie.key: spot for tie, spot in alone.of_spots(key, line, line.xy)}

    def _lines_in(self, box: Box) -> dict[Hashable, Line]:
        features = self._features_in(self.pipes, box)
        return {key: line for feature in features for key, line in self.pipe(feature).items()}

    def _spots_in(self, box: Box) -> dict[Hashable, Spot]:
        """What is only in the file, behind a filter or off the map, cannot move."""
        spots: dict[Hashable, Spot] = {}
        for name, layer in self.layers.items():
            if layer is not None:
                spots |= self._spots_of(
                    name, layer, box, can_move=layer.supportsEditing() and not layer.readOnly()
                )
            if name in self._whole:
                hidden = self._spots_of(name, self._whole[name], box, can_move=False)
                edits = layer.editBuffer() if layer is not None else None
                gone = {*edits.deletedFeatureIds(), *edits.changedGeometries()} if edits else set()
                spots = {key: spot for key, spot in hidden.items() if key[1] not in gone} | spots
        return spots

    def _spots_of(self, name: str, layer: Any, box: Box, *, can_move: bool) -> dict[Any, Spot]:
        if not (layer.isValid() and layer.isSpatial()):
            return {}
        back = QgsCoordinateTransform(layer.crs(), self.pipes.crs(), QgsProject.instance())
        spots = {}
        for feature in self._features_in(layer, box):
            point = back.transform(QgsPointXY(feature.geometry().vertexAt(0)))
            xy = np.array([point.x(), point.y()]) * self.scale
            spots[name, feature.id(), 0] = Spot(xy, name, _level(feature, name), can_move)
        return spots

    def _features_in(self, layer: Any, box: Box) -> Iterator[Any]:
        there = QgsCoordinateTransform(self.pipes.crs(), layer.crs(), QgsProject.instance())
        rectangle = QgsRectangle(*(np.array(box) / np.tile(self.scale, 2)))
        yield from layer.getFeatures(QgsFeatureRequest(there.transformBoundingBox(rectangle)))


class Joined:
    """Works out where things go, and changes nothing. `pipes` must be as they were before the edit."""

    def __init__(self, file: Path, pipes: Any, edited: Mapping[int, QgsGeometry]) -> None:
        self._pipes, self._edited = pipes, edited
        self._around = Surroundings(file, pipes, pipes.getGeometry(next(iter(edited))))
        old: dict[Hashable, Line] = {}
        self._drawn: dict[Hashable, Floats] = {}
        for fid, shape in edited.items():
            before, after = self._around.pipe(pipes.getFeature(fid)), self._around.lines_of(fid, shape)
            if before.keys() != after.keys():  # nothing says which part was which: those that differ are gone
                kept = {xy.tobytes() for xy in after.values()}
                after = {key: xy if xy.tobytes() in kept else xy[:0] for key, (xy, _) in before.items()}
            old |= before
            self._drawn |= after
        self._following = Following(self._around.ties, old, self._drawn)
        corners = [(vertex.x(), vertex.y()) for shape in edited.values() for vertex in shape.vertices()]
        self._corners = {tuple(corner * self._around.scale): corner for corner in corners}

    def pipes(self) -> Shapes:
        """The new shape of each pipe that follows. Heights stay."""
        shapes: Shapes = {}
        lines: Mapping[Any, Floats] = self._following.lines
        for key, line in lines.items():
            _, fid, part = key
            shape = self._edited.get(fid) or self._pipes.getGeometry(fid)
            drawn = self._around.lines_of(fid, shape).get(key)
            if drawn is None or not np.array_equal(drawn, self._drawn.get(key, drawn)):
                continue
            for vertex in np.flatnonzero((line != drawn).any(axis=1)).tolist():
                number = shape.vertexNrFromVertexId(QgsVertexId(part, 0, vertex))
                shapes.setdefault(fid, QgsGeometry(shape)).moveVertex(*self._on_map(line[vertex]), number)
        return shapes

    def points(self) -> dict[str, Shapes]:
        """The new shape of each point that follows, by table."""
        shapes: dict[str, Shapes] = {}
        spots: Mapping[Any, Floats] = self._following.spots
        for (name, fid, _), xy in spots.items():
            layer = self._around.layers[name]
            there = QgsCoordinateTransform(self._pipes.crs(), layer.crs(), QgsProject.instance())
            shape, target = layer.getGeometry(fid), there.transform(QgsPointXY(*self._on_map(xy)))
            shape.moveVertex(target.x(), target.y(), 0)
            shapes.setdefault(name, {})[fid] = shape
        return shapes

    def left_behind(self) -> list[Named]:
        return [self._around.named(key) for key in self._following.left_behind()]

    def _on_map(self, xy: Floats) -> Any:
        """What goes to a drawn vertex takes its very coordinates, with no error of rounding."""
        return self._corners.get(tuple(xy), xy / self._around.scale)


def _level(feature: Any, table: str) -> Level:
    """A pipe that names no tier has the one that the last run found."""
    if table != "pipes":
        return Level(_value(feature, table, "tier") or "")
    kpa = _value(feature, table, "working_kpa")
    implied = TIER_NAMES[int(tier_of(np.array([kpa]))[0])] if kpa else None
    return Level(_value(feature, table, "tier") or implied or _value(feature, table, "calc_tier") or "", kpa)


def _value(feature: Any, table: str, name: str) -> Any:
    """As a run would read it. None where it is empty or unreadable."""
    column = feature.fields().lookupField(name)
    field = next((field for field in LAYERS[table].fields if field.name == name), None)
    if field is None or column < 0 or not feature[column]:
        return None
    try:
        return parse_value(feature[column], field)
    except BadValue:
        return None


def _metres_per_unit(crs: Any, at: QgsPointXY) -> Floats:
    """On the ground, along x and along y. A grid with no ellipsoid is taken as flat."""
    unit_m = QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), QgsUnitTypes.DistanceUnit.DistanceMeters)
    ruler, step = QgsDistanceArea(), 10 / unit_m
    ruler.setSourceCrs(crs, QgsProject.instance().transformContext())
    if crs.ellipsoidAcronym() and ruler.setEllipsoid(crs.ellipsoidAcronym()):
        ends = QgsPointXY(at.x() + step, at.y()), QgsPointXY(at.x(), at.y() + step)
        scale = np.array([ruler.measureLength(QgsGeometry.fromPolylineXY([at, end])) for end in ends]) / step
        if (scale > 0).all() and not np.allclose(scale, unit_m, rtol=0.01):
            return np.asarray(scale)
    return np.full(2, unit_m)


def _distances_m(file: Path) -> list[float]:
    """The project's snap distance and reach, or the defaults where its settings cannot be read."""
    keys = "topology.snap_m", "topology.reach_m"
    try:
        settings = resolve_settings({key: value for key, value in read_settings(file).items() if key in keys})
        return [float(settings[key]) for key in keys]
    except InputError:
        return [float(SETTINGS[key].default) for key in keys]
