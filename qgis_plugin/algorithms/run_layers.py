"""Calculating layers of any provider in one step."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterMatrix,
    QgsProcessingUtils,
)

from gisgas.model.errors import InputError, Problem
from gisgas.model.own_fields import own_fields
from gisgas.model.progress import Progress, within
from gisgas.model.registry import INPUT_LAYERS
from gisgas.model.text import msg

from ..events import Outcome
from ..language import language, tr
from ..layers.sources import absolute, source_of
from .base import Algorithm, Work
from .calculation import count_outputs, layer_outputs, run_file
from .given import (
    Given,
    advanced,
    load_parameter,
    output_parameter,
    resize_parameter,
    settings_parameters,
)
from .importing import MAPPING_HELP, bare_size_parameter, mapping_parameter, read_frames, track

_SOURCE = QgsProcessing.SourceType
_SOURCE_TYPES = {
    "Point": [_SOURCE.TypeVectorPoint],
    "LineString": [_SOURCE.TypeVectorLine],
    "Polygon": [_SOURCE.TypeVectorPolygon],
}


class RunLayers(Algorithm):
    NAME, GROUP, ICON = "runlayers", "calculation", "calculate"
    TITLE = msg("Calculate from layers")
    HELP = (
        msg("Calculates layers from any source: shapefiles, MapInfo, PostGIS or scratch layers."),
        MAPPING_HELP,
        msg("To correct one, add a row to the field mapping, such as: stations.outlet_kpa, P_OUT, MPa."),
        msg("The layers of one gisgas project are written back in place. Any others get a new GeoPackage."),
    )

    def declare(self) -> list[Any]:
        sources = [
            QgsProcessingParameterFeatureSource(
                name.upper(),
                tr(layer.label),
                _SOURCE_TYPES.get(str(layer.geometry), [_SOURCE.TypeVectorAnyGeometry]),
                optional=not layer.required,
            )
            for name, layer in INPUT_LAYERS.items()
        ]
        heads = [tr(msg("layer.field of gisgas")), tr(msg("Your field")), tr(msg("Its unit, if another"))]
        return [
            *sources,
            QgsProcessingParameterMatrix("FIELDS", tr(msg("Field mapping")), 1, False, heads, optional=True),
            advanced(mapping_parameter()),
            bare_size_parameter(),
            resize_parameter(),
            *settings_parameters(in_front=True),
            load_parameter(),
            output_parameter(msg("New project"), optional=True),
            *layer_outputs(),
            *count_outputs(),
        ]

    def plan(self, given: Given) -> Work:
        sources = {name: s for name in INPUT_LAYERS if (s := given.value("Source", name.upper())) is not None}
        layers = {name: given.value("VectorLayer", name.upper()) for name in sources}
        for name, source in sources.items():
            source.setInvalidGeometryCheck(QgsFeatureRequest.InvalidGeometryCheck.GeometryNoCheck)
            track(given, name, layers[name])
        rows, mapping = _rows(given.value("Matrix", "FIELDS") or [], list(sources)), given.path("MAPPING")
        bare_size, settings, output = given.value("String", "BARE_SIZE"), given.settings(), given.output()
        options: dict[str, Any] = {"resize": given.flag("RESIZE"), "load": given.flag("LOAD")}
        home = _home(layers["pipes"], "pipes")
        if home and not (rows or mapping or bare_size) and _is_whole(home, sources, layers):
            given.file, target = given.saved(home), given.saved(output or home)
            return lambda progress: run_file(home, target, settings(), progress, **options)
        target = given.saved(output or absolute(QgsProcessingUtils.generateTempFilename("network.gpkg")))

        def work(progress: Progress) -> Outcome:
            from gisgas.io.importing.apply import apply_mapping
            from gisgas.io.importing.report import describe_mapping
            from gisgas.io.importing.source import Source
            from gisgas.io.project_file import create_project
            from gisgas.io.reader import read_settings, with_absolute_paths

            frames = read_frames(list(sources.values()), within(progress, 0.0, 0.2))
            found = [Source(name, frame) for name, frame in zip(sources, frames, strict=True)]
            chosen = {**(with_absolute_paths(read_settings(home), home.parent) if home else {}), **settings()}
            entries = _entries(found, mapping, [*_unmapping(chosen), *rows], bare_size)
            imported = apply_mapping(found, entries, keep_ids=True)
            with TemporaryDirectory() as folder:
                draft = Path(folder, target.name)
                create_project(
                    draft, imported.layers, chosen, lang=language(), warnings=imported.report.lasting
                )
                outcome = run_file(draft, target, {}, within(progress, 0.2, 1.0), **options)
            read = [*describe_mapping(found, entries), *imported.report.lines()]
            return replace(outcome, answer=[*read, *outcome.answer], to_read=True)

        return work


def _home(layer: Any, name: str) -> Path | None:
    """The GeoPackage in which the layer is the table of this name."""
    source = source_of(layer)
    return source[0] if source and source[1] == name else None


def _is_whole(file: Path, sources: Mapping[str, Any], layers: Mapping[str, Any]) -> bool:
    """True where the sources are all of a gisgas file's input, with no filter and no selection."""
    from gisgas.io import meta
    from gisgas.io.gpkg.catalog import exists
    from gisgas.io.gpkg.reading import count_rows
    from gisgas.model.schema import SETTINGS_TABLE

    with meta.project_transaction(file) as db:
        if not (exists(db, SETTINGS_TABLE) or exists(db, meta.META_TABLE)):
            return False
        stored = {n: count_rows(db, t) for n, t in meta.project_tables(db).items() if n in INPUT_LAYERS}
    counts = {name: source.featureCount() for name, source in sources.items()}
    same_file = all(_home(layer, name) == file for name, layer in layers.items())
    return same_file and all(counts.get(name, 0) == count for name, count in stored.items())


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
    if bare_size:
        entries["pipes"].bare_size = {"any": bare_size, **entries["pipes"].bare_size}
    return entries
