"""The toolbar, the menu and the dock, put into QGIS's window and taken out again."""

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsSettings
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMenu

from gisgas.model.registry import LAYERS
from gisgas.model.text import Text, msg

from ..algorithms.laying_out import LayOut
from ..algorithms.provider import ALGORITHMS
from ..icons import icon
from ..language import tr
from .additions import AdditionsMenu, ensure_fields
from .commands import Commands
from .dock import Dock
from .drawing import Drawing
from .entries import Entry
from .finding_places import show_place
from .follow_ups import FollowUps
from .import_dialog import ask_import
from .laying_out import LayoutQuestion
from .map_tools import ConnectTool, IsolateTool, ProfileTool
from .what_if.keeping import apply_to_project, keep_as_scenario
from .what_if.mode import WhatIf
from .what_if.tools import CardTool, WhatIfTool
from .workspace import Workspace

_MENUS = {"design": msg("Design"), "operations": msg("Operation"), "documents": msg("Documents")}
_MENU_OF_GROUP = {"calculation": "design", **{name: name for name in _MENUS}}
_WITHOUT_PROJECT = ("new", "open", "demo", "import", "runlayers", "layout")
_DRAWN = ("pipes", "stations", "quarters", "consumers", "valves")
_SEEN = "gisgas/started_before"


class Desktop:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self.dock = Dock()
        self.workspace = Workspace(iface, self.dock)
        self.commands = commands = Commands(self.workspace)
        self.what_if = WhatIf(commands)
        self.tools = {
            "card": CardTool(self.what_if),
            "whatif": WhatIfTool(self.what_if),
            "isolate": IsolateTool(commands),
            "connect": ConnectTool(commands),
            "profile": ProfileTool(commands),
        }
        self.drawing = Drawing(self.workspace)
        self.follow_ups = FollowUps(commands)
        self.layout_question = LayoutQuestion(commands)
        self.additions = AdditionsMenu(commands, self.dock)
        self.actions: dict[str, Any] = {}
        self.toolbar = iface.addToolBar("gisgas")
        self.toolbar.setObjectName("gisgasToolbar")
        self.menu = QMenu("gisgas", self.toolbar)
        self.menu.setIcon(icon("gisgas"))
        self._owner = QMenu(self.toolbar)  # makes the actions, whose class moved between Qt 5 and 6
        self._place_actions()
        iface.pluginMenu().addMenu(self.menu)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)

        # The dock greets a new user once. After that it comes up with a project.
        self.dock.setVisible(not QgsSettings().value(_SEEN, False, type=bool))
        QgsSettings().setValue(_SEEN, True)
        self.dock.findings.chosen.connect(partial(show_place, self.workspace))
        self.dock.findings.opened.connect(self._mend)
        self.dock.what_if.buttons["keep"].clicked.connect(lambda: keep_as_scenario(self.what_if))
        self.dock.what_if.buttons["apply"].clicked.connect(lambda: apply_to_project(self.what_if))
        self.workspace.changed.connect(self._enable)
        self.workspace.start()

    def close(self) -> None:
        for tool in self.tools.values():
            self._iface.mapCanvas().unsetMapTool(tool)
        self.what_if.close()
        self.follow_ups.close()
        self.layout_question.close()
        self.drawing.close()
        self.workspace.close()
        self._iface.pluginMenu().removeAction(self.menu.menuAction())
        self._iface.removeDockWidget(self.dock)
        self._iface.mainWindow().removeToolBar(self.toolbar)
        self.dock.deleteLater()
        self.toolbar.deleteLater()

    def _place_actions(self) -> None:
        """The daily ones get a button. Every other algorithm is in the menu of its kind."""
        commands = self.commands
        start = [
            self._action("new", msg("New project"), "mActionFileNew", commands.new),
            self._action("open", msg("Open project"), "mActionFileOpen", commands.open),
            self._action("demo", msg("Open sample"), "sample", commands.sample),
            self._action("import", msg("Import"), "mActionAddOgrLayer", partial(ask_import, commands)),
        ]
        run = self._action("run", msg("Calculate"), "calculate", commands.calculate)
        settings = self._action("settings", msg("Settings"), "mActionOptions", commands.settings)
        tools = [self._tool_action(name) for name in self.tools]
        draw = [self._action(name, LAYERS[name].label, name, partial(commands.draw, name)) for name in _DRAWN]
        panel = self.dock.toggleViewAction()
        panel.setIcon(icon("gisgas"))
        for group in ([panel, *start], [run, settings], tools):
            for holder in (self.toolbar, self.menu):
                holder.addActions(group)
                holder.addSeparator()
        layout = self._action("layout", LayOut.TITLE, LayOut.ICON, self.layout_question.ask)
        menus = self._add_algorithms()
        menus["design"].insertAction(self.actions["accept"], layout)
        self.dock.add_buttons([*start, layout], run, settings, menus["documents"])
        self.dock.add_group(menus["design"], [*draw, self.additions.menuAction()])
        self.dock.add_group(menus["operations"], tools)

    def _action(self, name: str, title: Text, picture: str, do: Callable[[], object]) -> Any:
        action = self.actions[name] = self._owner.addAction(icon(picture), tr(title))
        action.setObjectName(f"gisgas_{name}")
        action.triggered.connect(lambda: do())
        return action

    def _tool_action(self, name: str) -> Any:
        tool = self.tools[name]
        action = self._action(name, tool.TITLE, name, tool.toggle)
        action.setCheckable(True)
        tool.setAction(action)
        return action

    def _add_algorithms(self) -> dict[str, QMenu]:
        """Each that has no action yet opens its own dialog."""
        menus = {name: self.menu.addMenu(tr(title)) for name, title in _MENUS.items()}
        for algorithm in ALGORITHMS:
            name = algorithm.NAME
            if name in self.actions or algorithm.GROUP not in _MENU_OF_GROUP:
                continue
            do = getattr(self.commands, name, partial(self.commands.dialog, name))
            action = self._action(name, algorithm.TITLE, algorithm.ICON, do)
            menus[_MENU_OF_GROUP[algorithm.GROUP]].addAction(action)
        return menus

    def _mend(self, entry: Entry) -> None:
        """A finding may ask for a field that the layer does not have yet."""
        if ensure_fields(self.commands, entry.layer, entry.fields):
            self.commands.mend(entry)

    def _enable(self) -> None:
        ready = not self.workspace.lacking and not self.workspace.runner.busy
        for name, action in self.actions.items():
            action.setEnabled(ready and (self.workspace.file is not None or name in _WITHOUT_PROJECT))
