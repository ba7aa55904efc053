"""What is joined to redrawn pipes, found on the map's layers with their unsaved edits."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsUnitTypes,
    QgsVertexId,
)

from gisgas.model.arrays import Floats
from gisgas.network.following import Box, Following

Shapes = dict[int, QgsGeometry]
"""By feature id."""

_SAME_M = 1e-3


class Joined:
    """Works out where things go, and changes nothing. `pipes` must be as they were before the edit."""

    def __init__(self, pipes: Any, edited: Mapping[int, QgsGeometry], snap_m: float) -> None:
        self._pipes, self._edited = pipes, edited
        self._parts: dict[int, dict[Hashable, Floats]] = {}
        units = pipes.crs().mapUnits()
        per_metre = QgsUnitTypes.fromUnitToUnitFactor(QgsUnitTypes.DistanceUnit.DistanceMeters, units)
        self._following = Following(self._lines_in, _SAME_M * per_metre, snap_m * per_metre)
        old: dict[Hashable, Floats] = {}
        self._drawn: dict[Hashable, Floats] = {}
        for fid, shape in edited.items():
            before, after = _lines(fid, pipes.getGeometry(fid)), _lines(fid, shape)
            if before.keys() == after.keys():  # otherwise nothing says which part was which
                old |= before
                self._drawn |= after
        self._following.redraw(old, self._drawn)

    def pipes(self) -> Shapes:
        """The new shape of each pipe that follows. Heights stay."""
        shapes: Shapes = {}
        lines: Mapping[Any, Floats] = self._following.lines
        for (fid, part), line in lines.items():
            drawn = self._drawn[fid, part] if (fid, part) in self._drawn else self._parts[fid][fid, part]
            if fid in self._edited and (fid, part) not in self._drawn:
                continue
            for vertex in np.flatnonzero((line != drawn).any(axis=1)).tolist():
                if fid not in shapes:
                    shapes[fid] = QgsGeometry(self._edited.get(fid) or self._pipes.getGeometry(fid))
                shapes[fid].moveVertex(
                    *line[vertex], shapes[fid].vertexNrFromVertexId(QgsVertexId(part, 0, vertex))
                )
        return shapes

    def points(self, layer: Any) -> Shapes:
        """The new shape of each point of a layer that stood on what has moved."""
        there = QgsCoordinateTransform(self._pipes.crs(), layer.crs(), QgsProject.instance())
        back = QgsCoordinateTransform(layer.crs(), self._pipes.crs(), QgsProject.instance())
        shapes: Shapes = {}
        for stretch, box in self._following.boxes():
            for feature in _features_in(layer, there.transformBoundingBox(QgsRectangle(*box))):
                shape = feature.geometry()
                point = back.transform(QgsPointXY(shape.vertexAt(0)))
                place = self._following.carried(np.array([point.x(), point.y()]), stretch)
                if place is not None and feature.id() not in shapes:
                    target = there.transform(QgsPointXY(*place))
                    shape.moveVertex(target.x(), target.y(), 0)
                    shapes[feature.id()] = shape
        return shapes

    def _lines_in(self, box: Box) -> dict[Hashable, Floats]:
        lines: dict[Hashable, Floats] = {}
        for feature in _features_in(self._pipes, QgsRectangle(*box)):
            if feature.id() not in self._parts:
                self._parts[feature.id()] = _lines(feature.id(), feature.geometry())
            lines |= self._parts[feature.id()]
        return lines


def _features_in(layer: Any, box: QgsRectangle) -> Any:
    return layer.getFeatures(QgsFeatureRequest(box).setNoAttributes())


def _lines(fid: int, shape: QgsGeometry) -> dict[Hashable, Floats]:
    """The vertices of each part, by (feature id, part)."""
    parts = (
        [] if shape.isEmpty() else [[(v.x(), v.y()) for v in part.vertices()] for part in shape.constParts()]
    )
    return {(fid, number): np.array(part) for number, part in enumerate(parts) if len(part) > 1}
