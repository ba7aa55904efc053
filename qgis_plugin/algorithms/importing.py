"""Importing a utility's own layers, of any provider, into a project."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterCrs,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterString,
    QgsProcessingUtils,
    QgsProviderRegistry,
)

import gisgas
from gisgas.model.errors import BadValue, InputError, Problem
from gisgas.model.progress import Progress, within
from gisgas.model.text import Text, msg

from ..events import Outcome
from ..language import language, tr
from ..layers.sources import absolute, layers_of, open_table, source_of
from .base import Algorithm, Work
from .calculation import summary_output
from .given import (
    Given,
    file_parameter,
    flag_parameter,
    load_parameter,
    output_parameter,
    settings_parameters,
)

_SOURCE = QgsProcessing.SourceType
_ONE_LAYER_FILES = (".shp", ".tab", ".mif")
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
MAPPING_HELP = msg(
    "Fields and units are recognised by their usual English, Russian and Ukrainian names. "
    "The log shows how each was read."
)
_TEMPORARY = msg("The project is a temporary file, so give that mapping as the mapping file of the next try.")
NO_PROJECT = msg("The input was refused, and no project was written:")


class Import(Algorithm):
    NAME, GROUP = "import", "project"
    TITLE, REFUSAL = msg("Import"), NO_PROJECT
    HELP = (
        msg("Makes a project from your own layers and tables, which are only read."),
        MAPPING_HELP,
        msg("The mapping is saved as a TOML file beside the project. Edit it and import again to change it."),
    )

    def declare(self) -> list[Any]:
        several = QgsProcessingParameterMultipleLayers
        return [
            several("LAYERS", tr(msg("Layers")), _SOURCE.TypeVector),
            several("TABLES", tr(msg("Tables in CSV or XLSX files")), _SOURCE.TypeFile, optional=True),
            mapping_parameter(),
            bare_size_parameter(),
            QgsProcessingParameterCrs(
                "CRS", tr(msg("Coordinate system of layers that have none")), optional=True
            ),
            flag_parameter("DRY_RUN", msg("Only show and save the mapping")),
            *settings_parameters(),
            load_parameter(),
            output_parameter(msg("Project")),
            summary_output(),
        ]

    def plan(self, given: Given) -> Work:
        layers, tables = given.value("LayerList", "LAYERS"), given.value("FileList", "TABLES") or []
        if wrong := [table for table in tables if Path(table).suffix.lower() not in _TABLES]:
            raise InputError(
                Problem(msg("this is not a CSV or XLSX table. Give it as a layer."), t) for t in wrong
            )
        names = [track(given, source_name(layer), layer) for layer in layers]
        file, settings, load = given.saved(given.output()), given.settings(), given.flag("LOAD")
        files, self._file = [whole_file(layer) for layer in layers], file
        homes = [home_of(layer) for layer in layers]
        options = {
            "mapping": given.path("MAPPING"),
            "crs": given.crs("CRS"),
            "bare_size": given.value("String", "BARE_SIZE") or None,
            "dry_run": given.flag("DRY_RUN"),
        }
        is_temporary = file.is_relative_to(absolute(QgsProcessingUtils.tempFolder()))
        reminder = [_TEMPORARY] if is_temporary and not options["mapping"] else []

        def work(progress: Progress) -> Outcome:
            from gisgas.io.importing.reading import require_other_file
            from gisgas.io.importing.source import kept_in, split_source

            for home in (home for home in homes if isinstance(home, Path)):
                require_other_file(home, file)
            frames = map(_legible, read_frames(layers, within(progress, 0.0, 0.4)), files)
            sources = [
                source
                for name, frame, home in zip(names, frames, homes, strict=True)
                for source in kept_in(home, split_source(name, frame))
            ]
            shown: list[Text] = []
            try:
                report = gisgas.import_project(
                    [*sources, *tables],
                    file,
                    settings=settings(),
                    lang=language(),
                    progress=within(progress, 0.4, 1.0),
                    show=shown.append,
                    **options,
                )
            except InputError as error:  # the last line says where the mapping is
                where = [*shown[-1:], *reminder] if shown else []
                raise InputError([*error.problems, *map(Problem, where)]) from None
            outputs = {"OUTPUT": str(file), "SUMMARY": json.dumps(report.to_json(language()))}
            answer = [*report.lines(), *shown, *reminder]
            if options["dry_run"]:
                return Outcome({**outputs, "OUTPUT": None}, answer, to_read=True)
            return Outcome(outputs, answer, file=file, written=True, load=load, to_read=True)

        return work

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        if context.project() is not None:
            renew_crs(context.project(), self._file)
        return {}


def mapping_parameter() -> Any:
    return file_parameter("MAPPING", msg("Mapping file"), "TOML (*.toml)")


def bare_size_parameter() -> Any:
    label = msg("How to read a size with no wall: inner, outer or SDR11")
    return QgsProcessingParameterString("BARE_SIZE", tr(label), optional=True)


def track(given: Given, name: str, layer: Any) -> str:
    """An unsaved feature has no lasting id that a finding could name."""
    if layer is not None:
        if layer.isModified():
            raise InputError(Problem(msg("the layer has unsaved edits. Save them first."), layer.name()))
        given.layer_ids[name] = layer.id()
    return name


def read_frames(sources: Sequence[Any], progress: Progress) -> list[Any]:
    from ..layers.frames import read_frame

    share = 1 / max(len(sources), 1)
    return [read_frame(s, within(progress, i * share, (i + 1) * share)) for i, s in enumerate(sources)]


def home_of(layer: Any) -> Path | str:
    """The file that a layer is kept in, or else its address with no password."""
    path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    return absolute(path) if path else str(layer.publicSource())


def whole_file(layer: Any) -> Path | None:
    """The file that a layer shows, unless QGIS has added a filter, fields or a coordinate system to it."""
    if layer.providerType() != "ogr" or layer.subsetString():
        return None
    provider = layer.dataProvider()
    if layer.fields().count() != provider.fields().count() or layer.crs() != provider.crs():
        return None
    path = absolute(QgsProviderRegistry.instance().decodeUri("ogr", layer.source()).get("path") or "")
    return path if path.suffix.lower() in _ONE_LAYER_FILES and path.is_file() else None


def renew_crs(qgis_project: Any, file: Path) -> None:
    """A second try may be in another coordinate system, which a layer on the map would not notice."""
    for layer in layers_of(qgis_project, file):
        if (source := source_of(layer)) and (table := open_table(*source)).isValid():
            layer.setCrs(table.crs())


def _legible(frame: Any, file: Path | None) -> Any:
    """Where QGIS took a file's text for UTF-8 and it is not, gisgas reads the file and finds its encoding."""
    from gisgas.io.importing.gdal import read_with_gdal

    texts = (column for _, column in frame.items() if column.dtype == object)
    words = (word for cells in (frame.columns, *texts) for word in cells if isinstance(word, str))
    try:
        return read_with_gdal(file, None) if file and any("\ufffd" in word for word in words) else frame
    except BadValue as error:
        raise InputError(Problem(error.text, str(file))) from None


def source_name(layer: Any) -> str:
    """A layer that Processing has opened from `file.gpkg|layername=table` is named after the file."""
    source = source_of(layer)
    return str(
        source[1] if source and source[1] and layer.name().startswith(source[0].stem) else layer.name()
    )
