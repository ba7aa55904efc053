"""Puts a trial's layers on the canvas in place of the project's results. The layer tree stays as it is."""

from typing import Any

from ...layers.sources import layers_of
from ..workspace import Workspace

_BACKGROUND = ("buildings", "utilities")
"""The layers of a project that show no pressure, flow or load."""


class Overlay:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._canvas = workspace, workspace.iface.mapCanvas()
        self._layers: list[Any] = []
        self._canvas.layersChanged.connect(self._cover)

    @property
    def is_shown(self) -> bool:
        return bool(self._layers)

    def show(self, layers: list[Any]) -> None:
        """These layers, or with none, the user's own map again."""
        if layers == self._layers:
            return
        self._canvas.stopRendering()
        earlier, self._layers = self._layers, layers  # the canvas does not keep its layers alive
        self._canvas.setLayers(self._wanted())
        del earlier

    def close(self) -> None:
        self.show([])
        self._canvas.layersChanged.disconnect(self._cover)

    def _cover(self) -> None:
        """QGIS gives the canvas the ticked layers again whenever the tree changes."""
        if self._layers and self._canvas.layers() != (wanted := self._wanted()):
            self._canvas.setLayers(wanted)

    def _wanted(self) -> list[Any]:
        workspace, root = self._workspace, self._workspace.project.layerTreeRoot()
        checked = root.checkedLayers()
        ticked = [layer for layer in root.layerOrder() if layer in checked and layer.isSpatial()]
        if not self._layers or workspace.file is None:
            return ticked
        kept = [workspace.layer(name) for name in _BACKGROUND]
        covered = [layer for layer in layers_of(workspace.project, workspace.file) if layer not in kept]
        return [*self._layers, *(layer for layer in ticked if layer not in covered)]
