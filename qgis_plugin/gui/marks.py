"""Showing a place on the map, without touching the user's selection."""

from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsWkbTypes,
)
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtGui import QColor

_CLOSE_SCALE, _DRAWING_SCALE = 2000, 4000
_COLOUR, _CLEAR = QColor(230, 0, 160, 150), QColor(230, 0, 160, 25)


class Marks:
    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self.bands: list[QgsRubberBand] = []

    def add(self, geometry: QgsGeometry, layer: Any) -> None:
        """Outline a shape that is in the layer's CRS."""
        band = QgsRubberBand(self._canvas, geometry.type())
        band.setStrokeColor(_COLOUR)
        band.setFillColor(_CLEAR)
        band.setWidth(7 if geometry.type() == QgsWkbTypes.GeometryType.LineGeometry else 3)
        band.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
        band.setIconSize(34)
        band.setToGeometry(geometry, layer)
        self.bands.append(band)

    def flash(self, geometry: QgsGeometry, layer: Any) -> None:
        """Outline a shape and make it blink. The map moves only for one that is out of sight."""
        self.add(geometry, layer)
        extent = self._canvas.mapSettings().layerExtentToOutputExtent(layer, geometry.boundingBox())
        seen = self._canvas.extent()
        if extent.width() > seen.width() or extent.height() > seen.height():
            self.zoom_to_extent(geometry.boundingBox(), layer)
        elif not seen.contains(extent):
            self._canvas.setCenter(extent.center())
            self._canvas.refresh()
        self._canvas.flashGeometries([geometry], layer.crs())

    def zoom_to_point(self, point: QgsPointXY, layer: Any) -> None:
        self._canvas.setCenter(self._canvas.mapSettings().layerToMapCoordinates(layer, point))
        self._canvas.zoomScale(min(self._canvas.scale(), _CLOSE_SCALE))

    def zoom_to_extent(self, extent: QgsRectangle, layer: Any) -> None:
        """With a margin, and no closer than a point would be shown."""
        extent = self._canvas.mapSettings().layerExtentToOutputExtent(layer, extent)
        if extent.width() or extent.height():
            self._canvas.setExtent(extent.buffered(0.05 * max(extent.width(), extent.height())))
            self._canvas.zoomScale(max(self._canvas.scale(), _CLOSE_SCALE))
        else:
            self._canvas.setCenter(extent.center())
            self._canvas.zoomScale(_CLOSE_SCALE)

    def zoom_to_layer(self, layer: Any) -> None:
        """For an empty layer: a kilometre or so of ground, in the middle of where its CRS is meant for."""
        if layer.featureCount():
            self.zoom_to_extent(layer.extent(), layer)
            return
        crs, centre = layer.crs(), QgsPointXY(1000, 1000)
        if not crs.bounds().isEmpty():
            degrees = QgsCoordinateReferenceSystem("EPSG:4326")
            centre = QgsCoordinateTransform(degrees, crs, QgsProject.instance()).transform(
                crs.bounds().center()
            )
        self._canvas.setExtent(QgsRectangle(centre, centre).buffered(0.01))
        self._canvas.zoomScale(_DRAWING_SCALE)

    def clear(self) -> None:
        while self.bands:
            self._canvas.scene().removeItem(self.bands.pop())
