"""The dialog of a layout, filled in with what is on the map."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureRequest, QgsVectorLayer
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QLabel

from ..algorithms.laying_out import MAIN_LAYERS, LayOut
from ..events import Outcome, events
from ..layers.sources import layers_of, project_files
from .commands import Commands
from .new_dialog import free_file, last_folder

_SIZE = QSize(860, 660)
_SAMPLED = 20
"""The features of a layer by which it is recognised."""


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
        if file and not self._commands.saved_project():
            return
        target = free_file(file.parent if file else last_folder(), "design")
        parameters = {**self._inputs(), "OUTPUT": str(target)}
        dialog = processing.createAlgorithmDialog(f"gisgas:{LayOut.NAME}", parameters)
        for label in dialog.mainWidget().findChildren(QLabel):
            label.setWordWrap(True)  # a long one would push the buttons of every row out of sight
        dialog.resize(dialog.size().expandedTo(_SIZE).boundedTo(self._commands.window.size()))
        dialog.show()  # so that it is not modal, and the source can be clicked on the map
        dialog.exec()
        dialog.close()

    def _inputs(self) -> Mapping[str, Any]:
        """On a new design the last question comes back, since a variant starts from the same bare streets."""
        file = self._workspace.file
        if file in self._made_with:
            return self._made_with[file]
        if file is None:
            return self._recognised(MAIN_LAYERS)
        lacking = [name for name in MAIN_LAYERS if self._lacks(name)]
        return {"INPUT": str(file), **self._recognised(lacking)}

    def _lacks(self, name: str) -> bool:
        """Whether the open project has no such layer, or shows an empty one."""
        layer = self._workspace.layer(name)
        return name not in self._workspace.contents.tables or (layer is not None and not layer.featureCount())

    def _recognised(self, names: Sequence[str]) -> dict[str, str]:
        """By parameter, the id of the one layer outside the projects that an import would take for it."""
        from gisgas.io.importing.layer_guess import guess_layers
        from gisgas.io.importing.source import Source

        from ..layers.frames import read_frame

        project = self._workspace.project
        in_projects = {layer for file in project_files(project) for layer in layers_of(project, file)}
        found = defaultdict(list)
        for layer in project.mapLayers().values():
            if isinstance(layer, QgsVectorLayer) and layer.isSpatial() and layer not in in_projects:
                sample = layer.materialize(QgsFeatureRequest().setLimit(_SAMPLED))
                guesses = guess_layers([Source(layer.name(), read_frame(sample))])
                found[guesses[layer.name()]].append(layer.id())
        return {name.upper(): found[name][0] for name in names if len(found[name]) == 1}

    def _on_finished(self, outcome: Outcome) -> None:
        if outcome.asked and outcome.asked.algorithm == LayOut.NAME:
            self._made_with[outcome.file] = outcome.asked.parameters
