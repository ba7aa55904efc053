"""Edits of the project's layers on the map, made as one step of each layer's undo, all of them or none."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsField,
    QgsGeometry,
    QgsProject,
    QgsVectorLayerUtils,
)
from qgis.PyQt.QtCore import QVariant

from gisgas.model.errors import InputError, Problem
from gisgas.model.own_fields import own_fields
from gisgas.model.registry import LAYERS
from gisgas.model.spelling import plain
from gisgas.model.text import msg
from gisgas.model.values import format_value

_TYPES = {"real": QVariant.Double, "integer": QVariant.LongLong, "boolean": QVariant.Bool}


class FeatureEdits:
    """Values go by the schema's names, and `geometry` is shapely's, in the CRS of the pipes. NaN is empty."""

    def __init__(self, layer_of: Callable[[str], Any], settings: Mapping[str, Any]) -> None:
        self._layer_of, self._settings = layer_of, settings
        self._title = ""
        self._layers: dict[str, Any] = {}
        self._steps: dict[str, int] = {}
        """By the id of each layer, the place of these edits on its undo stack."""

    @contextmanager
    def making(self, title: str) -> Iterator[None]:
        self._title = title
        try:
            yield
        except BaseException:
            for layer in self._layers.values():
                layer.destroyEditCommand()
            raise
        for layer in self._layers.values():
            layer.endEditCommand()
            layer.triggerRepaint()
            self._steps[layer.id()] = layer.undoStack().index()

    def undo(self) -> bool:
        """In every layer at once. False, with nothing done, unless they are still the last edits of each."""
        layers = {QgsProject.instance().mapLayer(key): step for key, step in self._steps.items()}
        for layer, step in layers.items():
            stack = None if layer is None else layer.undoStack()
            if stack is None or stack.index() != step or stack.undoText() != self._title:
                return False
        for layer in layers:
            layer.undoStack().undo()
            layer.triggerRepaint()
        return True

    def add(
        self, name: str, values: Mapping[str, Any], *, fid: int | None = None, like: int | None = None
    ) -> None:
        """A new feature, which is saved as `fid`. It takes its other cells from the feature `like`."""
        layer = self._editing(name)
        cells = self._cells(name, values)
        if like is not None:
            copied = enumerate(self._feature(name, like).attributes())
            results = {self._column(name, field.name) for field in LAYERS[name].result_fields}
            cells = {**{column: cell for column, cell in copied if column not in results}, **cells}
        keys = layer.dataProvider().pkAttributeIndexes()
        cells = {column: cell for column, cell in cells.items() if column not in keys}
        feature = QgsVectorLayerUtils.createFeature(layer, self._shape(layer, values), cells)
        for column, cell in cells.items():  # an empty cell stays empty, whatever the form would offer
            if cell is None:
                feature.setAttribute(column, None)
        if fid is not None and keys:
            feature.setAttribute(keys[0], int(fid))
        self._require(layer.addFeature(feature), name, like)

    def change(self, name: str, fid: int, values: Mapping[str, Any]) -> None:
        layer = self._editing(name)
        cells, before = self._cells(name, values), self._feature(name, fid)
        if "geometry" in values:
            self._require(layer.changeGeometry(before.id(), self._shape(layer, values)), name, fid)
        for column, cell in cells.items():
            if not (_is_empty(cell) and _is_empty(before[column])) and cell != before[column]:
                self._require(
                    layer.changeAttributeValue(before.id(), column, cell, before[column]), name, fid
                )

    def delete(self, name: str, fid: int) -> None:
        self._require(self._editing(name).deleteFeature(self._feature(name, fid).id()), name, fid)

    def _editing(self, name: str) -> Any:
        if name not in self._layers:
            layer = self._layer_of(name)
            if layer is None:
                raise InputError(Problem(msg("The layer {layer} is not on the map.", layer=name)))
            self._require(layer.isEditable() or layer.startEditing(), name, None)
            layer.beginEditCommand(self._title)
            self._layers[name] = layer
        return self._layers[name]

    def _feature(self, name: str, fid: int) -> Any:
        feature = self._layers[name].getFeature(int(fid))
        self._require(feature.isValid(), name, fid)
        return feature

    def _column(self, name: str, field: str) -> int | None:
        names = [plain(column) for column in self._layers[name].fields().names()]
        return names.index(plain(field)) if plain(field) in names else None

    def _cells(self, name: str, values: Mapping[str, Any]) -> dict[int, Any]:
        """By column. One that the layer lacks is added if it has a value. The user's own is left alone."""
        cells, layer, own = {}, self._layers[name], own_fields(LAYERS[name], self._settings)
        for field, value in values.items():
            if field == "geometry" or field in own:
                continue
            cell = None if _is_empty(value) else value.item() if hasattr(value, "item") else value
            if self._column(name, field) is None and cell is not None and cell is not False:
                kind = _TYPES.get(LAYERS[name].field(field).kind, QVariant.String)
                self._require(layer.addAttribute(QgsField(field, kind)), name, None)
            if (column := self._column(name, field)) is not None:
                cells[column] = _as_stored(cell, layer.fields()[column].type(), name, field)
        return cells

    def _shape(self, layer: Any, values: Mapping[str, Any]) -> QgsGeometry:
        if "geometry" not in values:
            return QgsGeometry()
        shape = QgsGeometry.fromWkt(values["geometry"].wkt)
        source, target = (each.dataProvider().crs() for each in (self._layer_of("pipes"), layer))
        if source.isValid() and target.isValid() and source != target:
            shape.transform(QgsCoordinateTransform(source, target, QgsProject.instance()))
        return shape.coerceToType(layer.wkbType())[0]

    def _require(self, is_done: bool, name: str, fid: int | None) -> None:
        if not is_done:
            text = msg("it cannot be edited, so nothing was changed. The layer may be read-only or filtered.")
            raise InputError(Problem(text, name, None if fid is None else int(fid)))


def _as_stored(cell: Any, kind: Any, layer: str, field: str) -> Any:
    """The value in the type of its column. Refuses one that QGIS would round or drop on saving."""
    if cell is None or kind == QVariant.Bool:
        return cell
    if kind == QVariant.String:
        return format_value(cell)
    is_whole = kind in (QVariant.Int, QVariant.LongLong)
    if isinstance(cell, str) or (is_whole and cell != int(cell)):
        text = msg(
            "its column cannot hold {value}, so no feature was changed. Give it another type.", value=cell
        )
        raise InputError(Problem(text, layer, field=field))
    return int(cell) if is_whole else float(cell)


def _is_empty(value: Any) -> bool:
    if isinstance(value, QVariant):
        return bool(value.isNull())
    return value is None or value == "" or value != value
