"""Calculating layers of any provider in one step."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from qgis.core import QgsProcessingUtils

from gisgas.model.progress import Progress, within
from gisgas.model.registry import INPUT_LAYERS
from gisgas.model.text import msg

from ..events import Outcome
from ..language import language
from ..layers.sources import absolute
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
from .importing import MAPPING_HELP, bare_size_parameter, mapping_parameter
from .own_layers import OwnLayers, fields_parameter, layer_parameter, settings_of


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
        return [
            *(layer_parameter(name, optional=not layer.required) for name, layer in INPUT_LAYERS.items()),
            fields_parameter(),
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
        layers, settings, output = OwnLayers(given, INPUT_LAYERS), given.settings(), given.output()
        options: dict[str, Any] = {"resize": given.flag("RESIZE"), "load": given.flag("LOAD")}
        home = layers.homes.get("pipes")
        if home and not layers.is_mapped and _is_whole(home, layers):
            given.file, target = given.saved(home), given.saved(output or home)
            return lambda progress: run_file(home, target, settings(), progress, **options)
        target = given.saved(output or absolute(QgsProcessingUtils.generateTempFilename("network.gpkg")))

        def work(progress: Progress) -> Outcome:
            from gisgas.io.project_file import create_project

            chosen = {**settings_of(home), **settings()}
            imported, mapped = layers.read(chosen, within(progress, 0.0, 0.2))
            with TemporaryDirectory() as folder:
                draft = Path(folder, target.name)
                create_project(
                    draft, imported.layers, chosen, lang=language(), warnings=imported.report.lasting
                )
                outcome = run_file(draft, target, {}, within(progress, 0.2, 1.0), **options)
            return replace(outcome, answer=[*mapped, *imported.report.lines(), *outcome.answer], to_read=True)

        return work


def _is_whole(file: Path, layers: OwnLayers) -> bool:
    """True where the layers are all that a run reads of a gisgas file, with no filter and no selection."""
    from gisgas.io import meta
    from gisgas.io.gpkg.catalog import exists
    from gisgas.io.gpkg.reading import count_rows
    from gisgas.model.schema import SETTINGS_TABLE

    calculated = [name for name, layer in INPUT_LAYERS.items() if layer.is_calculated]
    with meta.project_transaction(file) as db:
        if not (exists(db, SETTINGS_TABLE) or exists(db, meta.META_TABLE)):
            return False
        stored = {n: count_rows(db, t) for n, t in meta.project_tables(db).items() if n in calculated}
    counts = {name: source.featureCount() for name, source in layers.sources.items()}
    same_file = all(home == file for home in layers.homes.values())
    return same_file and all(counts.get(name, 0) == count for name, count in stored.items())
