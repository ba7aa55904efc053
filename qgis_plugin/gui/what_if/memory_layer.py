"""A layer in memory that belongs to no QGIS project, and so is never saved."""

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer

from ...layers.styles import as_document

Columns = Mapping[str, Sequence[Any]]
_TYPES = {str: "string", int: "long", float: "double(24,12)"}


class MemoryLayer:
    def __init__(self, geometry: str, crs: Any, fields: Mapping[str, type], qml: str) -> None:
        options = QgsVectorLayer.LayerOptions()
        options.skipCrsValidation = True
        declared = "&".join(f"field={name}:{_TYPES[kind]}" for name, kind in fields.items())
        self.layer = QgsVectorLayer(f"{geometry}?index=yes&{declared}", "gisgas", "memory", options)
        self.layer.setCrs(crs)
        self.layer.importNamedStyle(as_document(qml))
        self._ids: list[int] = []

    def hide_beyond(self, scale: float) -> None:
        self.layer.setMinimumScale(scale)
        self.layer.setScaleBasedVisibility(True)

    def fill(self, shapes: Any, columns: Columns) -> None:
        """Replace the features with these shapely shapes. A field that `columns` lacks is empty."""
        provider, fields = self.layer.dataProvider(), self.layer.fields()
        if not len(shapes) and not self._ids:
            return
        cells = [_plain(columns.get(name, [None] * len(shapes))) for name in fields.names()]
        features = []
        for shape, *attributes in zip(shapes, *cells, strict=True):
            feature, geometry = QgsFeature(fields), QgsGeometry()
            if shape is not None:
                geometry.fromWkb(shape.wkb)
            feature.setGeometry(geometry)
            feature.setAttributes(attributes)
            features.append(feature)
        provider.deleteFeatures(self._ids)
        self._ids = [feature.id() for feature in provider.addFeatures(features)[1]]
        self.layer.triggerRepaint()

    def update(self, columns: Columns) -> None:
        """Give the features these values, in the order in which they were filled."""
        numbers = [self.layer.fields().indexOf(name) for name in columns]
        rows = zip(*map(_plain, columns.values()), strict=True)
        changes = {
            fid: dict(zip(numbers, row, strict=True)) for fid, row in zip(self._ids, rows, strict=True)
        }
        self.layer.dataProvider().changeAttributeValues(changes)
        self.layer.triggerRepaint()


def _plain(values: Any) -> list[Any]:
    """Python's own values, with None for NaN."""
    return [value if value == value else None for value in getattr(values, "tolist", lambda: values)()]
