"""Questions asked by clicking on the map."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsProcessing, QgsRectangle
from qgis.gui import QgsMapTool
from qgis.PyQt.QtCore import Qt

from gisgas.model.text import Text, msg

from ..algorithms.operations import Connect, Isolate
from ..language import tr
from .commands import Commands
from .connect_dialog import ConnectDialog
from .profile_dialog import ProfileDialog

_REACH_PX = 12


class ClickTool(QgsMapTool):
    TITLE: ClassVar[Text]
    HINT: ClassVar[Text]

    def __init__(self, commands: Commands) -> None:
        super().__init__(commands.iface.mapCanvas())
        self.commands, self.workspace = commands, commands.workspace
        self.setCursor(Qt.CursorShape.CrossCursor)

    def clicked(self, point: Any) -> None:
        """`point` is in the map's CRS."""
        raise NotImplementedError

    def toggle(self) -> None:
        if self.canvas().mapTool() is self:
            self.commands.iface.actionPan().trigger()
        else:
            self.canvas().setMapTool(self)

    def activate(self) -> None:
        super().activate()
        self.workspace.hint(self.HINT)

    def deactivate(self) -> None:
        self.workspace.hint(None)
        super().deactivate()

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton and not self.workspace.runner.busy:
            self.clicked(event.mapPoint())

    def on(self, layer: Any, point: Any) -> Any:
        """A click, in the layer's CRS."""
        return self.canvas().mapSettings().mapToLayerCoordinates(layer, point)

    def near(self, layer: Any, point: Any) -> list[tuple[float, Any]]:
        """The features within reach of a click, nearest first, each with its distance in pixels."""
        pixel, settings = self.canvas().mapUnitsPerPixel(), self.canvas().mapSettings()
        box = QgsRectangle(point, point).buffered(_REACH_PX * pixel)
        click, found = QgsGeometry.fromPointXY(point), []
        for feature in layer.getFeatures(QgsFeatureRequest(settings.mapToLayerCoordinates(layer, box))):
            shape = feature.geometry()
            shape.transform(settings.layerTransform(layer))
            found.append((shape.distance(click) / pixel, feature))
        return sorted((item for item in found if item[0] <= _REACH_PX), key=lambda item: item[0])


class ProfileTool(ClickTool):
    TITLE = msg("Pressure profile")
    HINT = msg("Click two nodes to see the pressure between them.")

    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self._first: list[Any] = []

    def activate(self) -> None:
        self._first = []
        super().activate()

    def clicked(self, point: Any) -> None:
        if not self.commands.is_calculated() or (nodes := self.workspace.layer("nodes")) is None:
            return
        # At a station two tiers' nodes share one place. The other click tells which is meant.
        found = self.near(nodes, point)
        picked = [node for distance, node in found if distance <= found[0][0] + 1]
        if not picked:
            return
        if not self._first:
            self._first = picked
            self.workspace.marks.clear()
            self.workspace.marks.add(picked[0].geometry(), nodes)
            return
        pairs = [
            (a, b) for a in self._first for b in picked if a["tier"] == b["tier"] and a["node"] != b["node"]
        ]
        if not pairs:
            self.commands.warn(tr(msg("Pick another node of the same pressure tier.")))
            return
        ends, self._first = pairs[0], []
        parameters = {"FROM": ends[0]["node"], "TO": ends[1]["node"]}

        def show(outputs: dict[str, Any]) -> None:
            if (segments := self.workspace.layer("segments")) is not None:
                route = segments.getFeatures(f'"segment" IN ({outputs["ROUTE"]})')
                self.workspace.marks.add(QgsGeometry.collectGeometry([s.geometry() for s in route]), segments)
            ProfileDialog(Path(outputs["OUTPUT"]), save, self.commands.window).show()

        def save(path: str) -> None:
            self.commands.start("profile", {**parameters, "OUTPUT": path})

        self.commands.start("profile", {**parameters, "OUTPUT": QgsProcessing.TEMPORARY_OUTPUT}, show)


class ConnectTool(ClickTool):
    TITLE = Connect.TITLE
    HINT = msg("Click where the new customer is.")

    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.dialog = ConnectDialog(commands.window)

    def clicked(self, point: Any) -> None:
        pipes = self.workspace.layer("pipes")
        if pipes is None or not self.commands.saved_project():
            return
        if needs := self.dialog.ask(pipes.selectedFeatureIds()):
            self.commands.start("connect", {"AT": self.on(pipes, point), **needs})


class TapTool(ClickTool):
    """Takes one click on a pipe, and then gives the map back to the tool that had it."""

    HINT = msg("Click the pipe to tap.")

    def __init__(self, commands: Commands, tap: Callable[[int], None]) -> None:
        super().__init__(commands)
        self._tap = tap
        self._earlier: Any = None

    def enter(self) -> None:
        if self.canvas().mapTool() is not self:
            self._earlier = self.canvas().mapTool()
            self.canvas().setMapTool(self)

    def leave(self) -> None:
        if self.canvas().mapTool() is self:
            self.canvas().unsetMapTool(self)
            if self._earlier is not None:
                self.canvas().setMapTool(self._earlier)

    def clicked(self, point: Any) -> None:
        pipes = self.workspace.layer("pipes")
        if pipes is not None and self.commands.saved_project() and (found := self.near(pipes, point)):
            self.leave()
            self._tap(found[0][1].id())


class IsolateTool(ClickTool):
    TITLE = Isolate.TITLE
    HINT = msg("Click the pipe to shut off. Select first any valves that will not close.")

    def clicked(self, point: Any) -> None:
        # A pipe that was just drawn gets its id only when it is saved.
        pipes = self.workspace.layer("pipes")
        if pipes is not None and self.commands.saved_project() and (found := self.near(pipes, point)):
            valves = self.workspace.layer("valves")
            stuck = ",".join(map(str, [] if valves is None else valves.selectedFeatureIds()))
            self.commands.start(
                "isolate", {"PIPE": found[0][1].id(), "AT": self.on(pipes, point), "STUCK": stuck}
            )
