"""Input layers of any provider, each in a parameter of its own, read as an import reads them."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterMatrix,
)

from gisgas.model.errors import InputError, Problem
from gisgas.model.own_fields import own_fields
from gisgas.model.progress import Progress
from gisgas.model.registry import INPUT_LAYERS
from gisgas.model.text import Text, msg

from ..language import tr
from ..layers.sources import source_of
from .given import Given
from .importing import read_frames, track

_SOURCE = QgsProcessing.SourceType
_SOURCE_TYPES = {
    "Point": [_SOURCE.TypeVectorPoint],
    "LineString": [_SOURCE.TypeVectorLine],
    "Polygon": [_SOURCE.TypeVectorPolygon],
}


def layer_parameter(name: str, *, optional: bool = True) -> Any:
    layer = INPUT_LAYERS[name]
    types = _SOURCE_TYPES.get(str(layer.geometry), [_SOURCE.TypeVectorAnyGeometry])
    return QgsProcessingParameterFeatureSource(name.upper(), tr(layer.label), types, optional=optional)


def fields_parameter() -> Any:
    heads = [tr(msg("layer.field of gisgas")), tr(msg("Your field")), tr(msg("Its unit, if another"))]
    return QgsProcessingParameterMatrix("FIELDS", tr(msg("Field mapping")), 1, False, heads, optional=True)


class OwnLayers:
    """Those of these layers that were given, with the parameters FIELDS, MAPPING and BARE_SIZE.

    It is made where the map may be touched, and read where it may not.
    """

    def __init__(self, given: Given, names: Iterable[str]) -> None:
        self.sources = {name: s for name in names if (s := given.value("Source", name.upper())) is not None}
        self.homes: dict[str, Path | None] = {}
        """By layer, the GeoPackage in which it is the table of that very name."""
        for name, source in self.sources.items():
            source.setInvalidGeometryCheck(QgsFeatureRequest.InvalidGeometryCheck.GeometryNoCheck)
            layer = given.value("VectorLayer", name.upper())
            track(given, name, layer)
            stored = source_of(layer)
            self.homes[name] = stored[0] if stored and stored[1] == name else None
        self._rows = _rows(given.value("Matrix", "FIELDS") or [], list(self.sources))
        self._mapping, self._bare_size = given.path("MAPPING"), given.value("String", "BARE_SIZE")

    @property
    def is_mapped(self) -> bool:
        """Whether the user has said how to read any field."""
        return bool(self._rows or self._mapping or self._bare_size)

    def read(self, settings: Mapping[str, Any], progress: Progress) -> tuple[Any, list[Text]]:
        """What the import gives, and the lines that say how each field was read."""
        from gisgas.io.importing.apply import apply_mapping
        from gisgas.io.importing.report import describe_mapping
        from gisgas.io.importing.source import Source

        frames = read_frames(list(self.sources.values()), progress)
        found = [Source(name, frame) for name, frame in zip(self.sources, frames, strict=True)]
        entries = _entries(found, self._mapping, [*_unmapping(settings), *self._rows], self._bare_size)
        return apply_mapping(found, entries, keep_ids=True), list(describe_mapping(found, entries))


def settings_of(home: Path | None) -> dict[str, Any]:
    """The settings in the file that a layer comes from, which hold for a new project made of it."""
    from gisgas.io.reader import read_settings, with_absolute_paths

    return with_absolute_paths(read_settings(home), home.parent) if home else {}


def _rows(cells: Sequence[Any], layers: list[str]) -> list[tuple[str, str, str, str]]:
    """(layer, field, column, unit) for each filled row of the matrix."""
    texts = [str(cell or "").strip() for cell in cells]
    texts += [""] * (-len(texts) % 3)
    rows = []
    for target, column, unit in zip(texts[::3], texts[1::3], texts[2::3], strict=True):
        layer, _, field = target.lower().partition(".")
        if layer in layers and field:
            rows.append((layer, field, column, unit))
        elif target or column:
            text = msg(
                '"{value}" must be layer.field, with one of the layers {layers}.', value=target, layers=layers
            )
            raise InputError(Problem(text, field="FIELDS"))
    return rows


def _unmapping(settings: Mapping[str, Any]) -> list[tuple[str, str, str, str]]:
    """Rows of the matrix that map no column to the fields whose names the user has for their own."""
    return [
        (name, field, "", "") for name, layer in INPUT_LAYERS.items() for field in own_fields(layer, settings)
    ]


def _entries(sources: Sequence[Any], file: Path | None, rows: Sequence[Any], bare_size: str | None) -> Any:
    """The mapping file's entry for each layer, or else a proposed one, corrected by the rows."""
    from gisgas.io.importing.editing import release
    from gisgas.io.importing.mapping import Entry, read_mapping
    from gisgas.io.importing.propose import propose_entry

    saved = list(read_mapping(file).values()) if file else []
    entries = {}
    for source in sources:
        fitting = (e for e in saved if e.layer == source.name and {*e.fields.values()} <= {*source.columns})
        named = (e for e in saved if e.layer == source.name)
        entries[source.name] = next(fitting, None) or next(named, None) or propose_entry(source, source.name)
    for layer, field, column, unit in rows:
        entry = entries.get(layer, Entry())  # the project may have a layer that was not given
        for name in {field, *(name for name, taken in entry.fields.items() if taken == column)}:
            release(entry, name)
        entry.fields |= {field: column} if column else {}
        entry.units |= {field: unit} if unit else {}
    if bare_size and "pipes" in entries:
        entries["pipes"].bare_size = {"any": bare_size, **entries["pipes"].bare_size}
    return entries
