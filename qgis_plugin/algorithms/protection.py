"""The protection zones of a project's stored results, in the project or in a file of their own."""

import json
from pathlib import Path
from typing import Any

import gisgas
from gisgas.model.progress import Progress, within
from gisgas.model.registry import LAYERS
from gisgas.model.text import msg

from ..events import Outcome
from ..language import language, tr
from ..layers.sources import layers_of, open_table, uri
from .base import Algorithm, Work
from .calculation import layer_outputs, summary_output
from .given import Given, load_parameter, output_parameter, project_parameter, settings_parameters
from .operations import write_study

_LAYERS = ("protection_zones", "protection_buildings")


class ProtectionZones(Algorithm):
    NAME, GROUP = "protectionzones", "documents"
    TITLE = msg("Protection zones")
    HELP = (
        msg("Draws the legal protection zones of pipes and stations, and finds the buildings inside them."),
        msg("protection.rule picks the country's rule."),
        msg("Calculate the project first. Results that are older than an edit are refused."),
    )

    def declare(self) -> list[Any]:
        output = output_parameter(msg("File for the zones (empty: the project itself)"), optional=True)
        parameters = [project_parameter(), *settings_parameters(), load_parameter(), output]
        return [*parameters, *layer_outputs(_LAYERS), summary_output()]

    def plan(self, given: Given) -> Work:
        file, settings, load = given.project(), given.settings(), given.flag("LOAD")
        target = given.saved(given.output() or file)
        is_apart = not (target.exists() and file.exists() and target.samefile(file))
        self._to_show = target if is_apart and load else None

        def work(progress: Progress) -> Outcome:
            results = gisgas.read_results(file, settings=settings())
            zones = gisgas.protection_zones(results, progress=within(progress, 0.1, 0.9))
            if not is_apart:
                return write_study(zones, file, _LAYERS, within(progress, 0.9, 1.0), load=load)
            zones.export(target, lang=language(), progress=within(progress, 0.9, 1.0))
            addresses = {name.upper(): uri(target, table) for name, table in _tables(target).items()}
            outputs = {"OUTPUT": str(target), **addresses, "SUMMARY": json.dumps(zones.summary)}
            return Outcome(outputs, zones.answer, file=file, to_read=True)

        return work

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        """Put a separate file on the map, or renew it there. Processing would load it without its styles."""
        file, qgis_project = self._to_show, context.project()
        if file is None or qgis_project is None:
            return {}
        for name, table in _tables(file).items():
            shown = layers_of(qgis_project, file, table)
            for layer in shown:
                layer.reload()
                layer.triggerRepaint()
            if not shown:
                qgis_project.addMapLayer(open_table(file, table, tr(LAYERS[name].label)))
        return {}


def _tables(file: Path) -> dict[str, str]:
    from gisgas.io.stored import table_names

    tables = table_names(file)
    return {name: tables[name] for name in _LAYERS}
