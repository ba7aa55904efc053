"""The toolbar, the menu and the dock, put into QGIS's window and taken out again."""

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsSettings
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMenu, QToolButton

from gisgas.model.registry import LAYERS
from gisgas.model.text import Text, msg

from ..algorithms.provider import ALGORITHMS
from ..icons import icon
from ..language import tr
from .additions import AdditionsMenu
from .commands import Commands
from .dock import Dock
from .drawing import Drawing
from .follow_ups import FollowUps
from .import_dialog import ask_import
from .map_tools import ConnectTool, IsolateTool, ProfileTool
from .workspace import Workspace

_ON_TOOLBAR = ("new", "demo", "run", "profile", "connect", "isolate", "import")
_WITHOUT_PROJECT = ("runlayers",)
_DRAWN = ("pipes", "stations", "quarters", "consumers", "valves")
_SEEN = "gisgas/started_before"


class Desktop:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self.dock = Dock()
        self.workspace = Workspace(iface, self.dock)
        self.commands = commands = Commands(self.workspace)
        self.tools = {
            "profile": ProfileTool(commands),
            "connect": ConnectTool(commands),
            "isolate": IsolateTool(commands),
        }
        self.drawing, self.follow_ups = Drawing(self.workspace), FollowUps(commands)
        self.additions = AdditionsMenu(commands, self.dock)
        self.actions: dict[str, Any] = {}
        self._need_project: set[str] = set()
        self.toolbar = iface.addToolBar("gisgas")
        self.toolbar.setObjectName("gisgasToolbar")
        self.menu, self._more = QMenu("gisgas", self.toolbar), QMenu(self.toolbar)
        self._owner = QMenu(self.toolbar)  # makes the actions, whose class moved between Qt 5 and 6
        self.menu.setIcon(icon("gisgas"))

        start = [
            self._action("new", msg("New project"), "mActionFileNew", commands.new, project=False),
            self._action("open", msg("Open project"), "mActionFileOpen", commands.open, project=False),
            self._action("demo", msg("Open sample"), "sample", commands.sample, project=False),
            self._action(
                "import", msg("Import"), "mActionAddOgrLayer", partial(ask_import, commands), project=False
            ),
        ]
        work = [
            self._action("run", msg("Calculate"), "calculate", commands.calculate),
            self._action("settings", msg("Settings"), "mActionOptions", commands.settings),
        ]
        panel = self.dock.toggleViewAction()
        panel.setIcon(icon("gisgas"))
        for group in ([panel, *start], work, [self._tool_action(name) for name in self.tools]):
            for holder in (self.toolbar, self.menu):
                holder.addActions(group)
                holder.addSeparator()
        self._add_algorithms()
        draw = [self._action(name, LAYERS[name].label, name, partial(commands.draw, name)) for name in _DRAWN]
        draw.append(self.additions.menuAction())
        self.dock.add_buttons(start, work, draw)
        iface.pluginMenu().addMenu(self.menu)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)

        # The dock greets a new user once. After that it comes up with a project.
        self.dock.setVisible(not QgsSettings().value(_SEEN, False, type=bool))
        QgsSettings().setValue(_SEEN, True)
        self.dock.findings.opened.connect(commands.mend)
        self.workspace.changed.connect(self._enable)
        self.workspace.start()

    def close(self) -> None:
        for tool in self.tools.values():
            self._iface.mapCanvas().unsetMapTool(tool)
        self.follow_ups.close()
        self.drawing.close()
        self.workspace.close()
        self._iface.pluginMenu().removeAction(self.menu.menuAction())
        self._iface.removeDockWidget(self.dock)
        self._iface.mainWindow().removeToolBar(self.toolbar)
        self.dock.deleteLater()
        self.toolbar.deleteLater()

    def _action(
        self, name: str, title: Text, picture: str, do: Callable[[], object], *, project: bool = True
    ) -> Any:
        action = self.actions[name] = self._owner.addAction(icon(picture), tr(title))
        action.setObjectName(f"gisgas_{name}")
        action.triggered.connect(lambda: do())
        self._need_project |= {name} if project else set()
        return action

    def _tool_action(self, name: str) -> Any:
        tool = self.tools[name]
        action = self._action(name, tool.TITLE, name, tool.toggle)
        action.setCheckable(True)
        tool.setAction(action)
        return action

    def _add_algorithms(self) -> None:
        """Every other algorithm, by its own dialog, in the menu and under the toolbar's last button."""
        group = None
        for algorithm in (algorithm for algorithm in ALGORITHMS if algorithm.NAME not in _ON_TOOLBAR):
            name = algorithm.NAME
            do = getattr(self.commands, name, partial(self.commands.dialog, name))
            action = self._action(
                name, algorithm.TITLE, algorithm.ICON, do, project=name not in _WITHOUT_PROJECT
            )
            for menu in (self.menu, self._more):
                if group not in (None, algorithm.GROUP):
                    menu.addSeparator()
                menu.addAction(action)
            group = algorithm.GROUP
        button = QToolButton()
        button.setText(tr(msg("More")))
        button.setMenu(self._more)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.toolbar.addWidget(button)

    def _enable(self) -> None:
        ready = not self.workspace.lacking and not self.workspace.runner.busy
        for name, action in self.actions.items():
            action.setEnabled(ready and (self.workspace.file is not None or name not in self._need_project))
