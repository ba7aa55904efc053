"""Files and map layers as the inputs of an import."""

from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsVectorLayerFeatureSource

from gisgas.io.importing.draft import Fetch
from gisgas.io.importing.source import kept_in, split_source
from gisgas.model.errors import InputError, Problem
from gisgas.model.text import msg

from ...algorithms.importing import home_of, source_name, whole_file
from ...layers.frames import read_frame


class Input(NamedTuple):
    """A draft's key for a file or a layer."""

    title: str
    file: Path | None
    layer_id: str = ""


def from_file(path: Path) -> tuple[Input, Fetch]:
    return Input(path.name, path), lambda progress: [path]


def from_layer(layer: Any) -> tuple[Input, Fetch]:
    """A layer that shows a whole file is read as that file, so that its encoding is found."""
    if layer.isModified():
        raise InputError(Problem(msg("the layer has unsaved edits. Save them first."), layer.name()))
    if path := whole_file(layer):
        return from_file(path)
    name, snapshot, home = source_name(layer), _Snapshot(layer), home_of(layer)
    key = Input(layer.name(), home if isinstance(home, Path) else None, layer.id())
    return key, lambda progress: kept_in(home, split_source(name, read_frame(snapshot, progress)))


class _Snapshot:
    """What `read_frame` asks of a layer, in a form that another thread may use."""

    def __init__(self, layer: Any) -> None:
        self._features = QgsVectorLayerFeatureSource(layer)
        self._name, self._count, self._fields = layer.name(), layer.featureCount(), layer.fields()
        self._kind, self._crs = layer.wkbType(), layer.crs()

    def getFeatures(self, request: Any) -> Any:
        return self._features.getFeatures(request)

    def sourceName(self) -> str:
        return str(self._name)

    def featureCount(self) -> int:
        return int(self._count)

    def fields(self) -> Any:
        return self._fields

    def wkbType(self) -> Any:
        return self._kind

    def sourceCrs(self) -> Any:
        return self._crs
