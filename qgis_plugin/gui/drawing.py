"""Editing that keeps the network whole: snapping, moving along, and forms that read what is typed."""

from typing import Any

from qgis.core import QgsSnappingConfig
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer

from ..layers.new_columns import show_new_columns
from ..layers.snapping import snap_to_undrawn, snapping_for
from ..layers.sources import layers_of, project_files, source_of
from .form_aids import FormAids
from .moving_along import MovingAlong
from .workspace import Workspace


class Drawing:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._iface, self._project = workspace, workspace.iface, workspace.project
        self._canvas = self._iface.mapCanvas()
        self._aids = FormAids()
        self._watched: dict[Any, MovingAlong | None] = {}
        """The layers of project files, each with its watcher if it holds the pipes."""
        self._snaps_to_undrawn = False
        self._forms_timer = QTimer()
        self._forms_timer.setSingleShot(True)
        self._connections = [
            (workspace.changed, self._watch_layers),
            (self._forms_timer.timeout, self._complete_forms),
            (self._iface.currentLayerChanged, self._narrow_snapping),
            (self._canvas.layersChanged, self._narrow_snapping),
            (self._canvas.extentsChanged, self._keep_snapping),
            (self._canvas.destinationCrsChanged, self._keep_snapping),
            (self._canvas.mapToolSet, self._keep_snapping),
            (self._project.snappingConfigChanged, self._narrow_snapping),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)

    def close(self) -> None:
        self._aids.close()
        for signal, slot in self._connections:
            signal.disconnect(slot)
        for layer, watcher in self._living().items():
            for signal in _form_signals(layer):
                signal.disconnect(self._on_form_changed)
            if watcher is not None:
                watcher.close()
        self._canvas.snappingUtils().setConfig(QgsSnappingConfig(self._project.snappingConfig()))
        self._snap_to_undrawn(False)

    def _living(self) -> dict[Any, MovingAlong | None]:
        return {layer: watcher for layer, watcher in self._watched.items() if not sip.isdeleted(layer)}

    def _watch_layers(self) -> None:
        self._watched = self._living()
        files = [] if self._workspace.lacking else project_files(self._project)
        for file in files:
            for layer in (layer for layer in layers_of(self._project, file) if layer not in self._watched):
                is_pipes = source_of(layer) == (file, "pipes")
                self._watched[layer] = MovingAlong(layer, self._iface) if is_pipes else None
                for signal in _form_signals(layer):
                    signal.connect(self._on_form_changed)
        self._complete_forms()
        self._narrow_snapping()

    def _on_form_changed(self) -> None:
        """Not at once, since QGIS may be in the middle of reading a style."""
        self._forms_timer.start(0)

    def _complete_forms(self) -> None:
        for layer in self._living():
            show_new_columns(layer)

    def _narrow_snapping(self) -> None:
        """Only the canvas is told. The project keeps its own set-up, so there is nothing to restore in it."""
        config = snapping_for(self._project, self._iface.activeLayer(), self._canvas.layers())
        self._canvas.snappingUtils().setConfig(config)
        self._snap_to_undrawn(bool(project_files(self._project)))

    def _snap_to_undrawn(self, wanted: bool) -> None:
        if wanted != self._snaps_to_undrawn:
            self._snaps_to_undrawn = wanted
            self._canvas.snappingUtils().clearAllLocators()
        self._keep_snapping()

    def _keep_snapping(self) -> None:
        snap_to_undrawn(self._canvas.snappingUtils(), self._snaps_to_undrawn)


def _form_signals(layer: Any) -> tuple[Any, ...]:
    return layer.updatedFields, layer.styleManager().currentStyleChanged
