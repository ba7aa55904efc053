"""The dialog of a layout, filled in with what is on the map."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer

from ..algorithms.laying_out import MAIN_LAYERS, LayOut
from ..events import Outcome, events
from ..layers.sources import layers_of, project_files
from .commands import Commands
from .new_dialog import free_file, last_folder


class LayoutQuestion:
    def __init__(self, commands: Commands) -> None:
        self._commands, self._workspace = commands, commands.workspace
        self._made_with: dict[Path | None, Mapping[str, Any]] = {}
        """The parameters of each design that was made since QGIS started."""
        events.finished.connect(self._on_finished)

    def close(self) -> None:
        events.finished.disconnect(self._on_finished)

    def ask(self) -> None:
        from qgis import processing

        file = self._workspace.file
        if file is None or self._commands.saved_project():
            target = free_file(file.parent if file else last_folder(), "design")
            processing.execAlgorithmDialog(f"gisgas:{LayOut.NAME}", {**self._inputs(), "OUTPUT": str(target)})

    def _inputs(self) -> Mapping[str, Any]:
        """On a new design the last question comes back, since a variant starts from the same bare streets."""
        file = self._workspace.file
        if file in self._made_with:
            return self._made_with[file]
        if file is None:
            return self._named_layers(MAIN_LAYERS)
        lacking = [name for name in MAIN_LAYERS if name not in self._workspace.contents.tables]
        return {"INPUT": str(file), **self._named_layers(lacking)}

    def _named_layers(self, names: Any) -> dict[str, str]:
        """By parameter, the id of the one layer outside the projects that an import would take for it."""
        from gisgas.io.importing.vocabulary import LAYER_WORDS, has_word
        from gisgas.model.spelling import plain

        project = self._workspace.project
        in_projects = {layer for file in project_files(project) for layer in layers_of(project, file)}
        others = [
            layer
            for layer in project.mapLayers().values()
            if isinstance(layer, QgsVectorLayer) and layer.isSpatial() and layer not in in_projects
        ]
        found = {
            name: [layer for layer in others if has_word(LAYER_WORDS[name], plain(layer.name()))]
            for name in names
        }
        return {name.upper(): layers[0].id() for name, layers in found.items() if len(layers) == 1}

    def _on_finished(self, outcome: Outcome) -> None:
        if outcome.asked and outcome.asked.algorithm == LayOut.NAME:
            self._made_with[outcome.file] = outcome.asked.parameters
