"""Where on the map a finding or a refusal is."""

from typing import Any

from qgis.core import QgsFeature, QgsGeometry, QgsPointXY

from .entries import Entry
from .workspace import Workspace


def feature_of(workspace: Workspace, entry: Entry) -> tuple[Any, QgsFeature]:
    """The layer and the feature, which is not valid where the entry names none, or it is not on the map."""
    refused = workspace.project.mapLayer(workspace.refused_layers.get(entry.layer, ""))
    layer = workspace.layer(entry.layer.lower()) if refused is None else refused
    if layer is None or entry.feature is None:
        return layer, QgsFeature()
    return layer, layer.getFeature(entry.feature)


def show_place(workspace: Workspace, entry: Entry) -> None:
    """Outline the feature and the spot, and zoom to them."""
    marks = workspace.marks
    marks.clear()
    layer, feature = feature_of(workspace, entry)
    if feature.isValid():
        workspace.iface.setActiveLayer(layer)
    shape = feature.geometry()
    if not shape.isEmpty():
        marks.add(shape, layer)
    if entry.xy and (pipes := workspace.layer("pipes")) is not None:
        marks.add(QgsGeometry.fromPointXY(QgsPointXY(*entry.xy)), pipes)
        marks.zoom_to_point(QgsPointXY(*entry.xy), pipes)
    elif not shape.isEmpty():
        marks.zoom_to_extent(shape.boundingBox(), layer)
