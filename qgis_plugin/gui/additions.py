"""The menu that adds an optional layer or field to the project."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from qgis.core import Qgis, QgsSettings
from qgis.PyQt.QtWidgets import QMenu

from gisgas.model.errors import InputError
from gisgas.model.registry import LAYERS
from gisgas.model.text import msg

from ..icons import icon
from ..language import language, tr
from .commands import Commands
from .moving_along import MOVING_ALONG, is_moving_along
from .widgets import notify


class AdditionsMenu(QMenu):
    """It is filled as it opens, with what the file lacks at that moment."""

    def __init__(self, commands: Commands, parent: Any) -> None:
        super().__init__(tr(msg("Add a layer or a field")), parent)
        self.setIcon(icon("symbologyAdd"))
        self.setToolTipsVisible(True)
        self._commands = commands
        self.aboutToShow.connect(self._fill)

    def _fill(self) -> None:
        for submenu in self.findChildren(QMenu):
            submenu.deleteLater()
        self.clear()
        lacking = _lacking(self._commands)
        for name in (name for name in lacking if name in LAYERS):
            self._offer(self, tr(LAYERS[name].label), name)
        self.addSeparator()
        for layer in LAYERS.values():
            if fields := [field for field in layer.input_fields if f"{layer.name}.{field.name}" in lacking]:
                submenu = self.addMenu(tr(msg("{layer}: fields", layer=layer.label)))
                submenu.setToolTipsVisible(True)
                self._offer(submenu, tr(msg("All of these")), layer.name)
                submenu.addSeparator()
                for field in fields:
                    self._offer(submenu, field.title(language()), f"{layer.name}.{field.name}")
        if not lacking:
            self.addAction(tr(msg("Nothing to add"))).setEnabled(False)
        self.addSeparator()
        switch = self.addAction(tr(msg("Move what is joined along with a pipe")))
        switch.setCheckable(True)
        switch.setChecked(is_moving_along())
        switch.toggled.connect(lambda is_on: QgsSettings().setValue(MOVING_ALONG, is_on))

    def _offer(self, menu: QMenu, title: str, name: str) -> None:
        action = menu.addAction(title)
        action.setData(name)
        action.setToolTip(name)
        action.setEnabled(not self._commands.workspace.runner.busy)
        action.triggered.connect(partial(self._on_chosen, name, title))

    def _on_chosen(self, name: str, title: str, checked: bool = False) -> None:
        if _add(self._commands, [name]):
            iface, layer = self._commands.iface, self._commands.workspace.layer(name.partition(".")[0])
            if layer is not None:
                iface.setActiveLayer(layer)
            notify(iface, tr(msg("Added: {names}.", names=title)), Qgis.MessageLevel.Success)


def ensure_fields(commands: Commands, layer_name: str, field_names: Iterable[str]) -> bool:
    """Add those of these input fields that the layer lacks. Any other name is passed over.

    False where they could not be added, which the user has then been told or has chosen.
    """
    wanted = {f"{layer_name}.{name}".lower() for name in field_names}
    missing = [name for name in _lacking(commands) if name in wanted]
    return not missing or _add(commands, missing)


def _lacking(commands: Commands) -> list[str]:
    if commands.workspace.file is None or commands.workspace.lacking:
        return []
    from gisgas.api.additions import lacking_inputs

    try:
        return lacking_inputs(commands.workspace.file)
    except InputError as error:
        commands.warn(error.render(language()))
        return []


def _add(commands: Commands, names: list[str]) -> bool:
    """Unsaved edits are saved first, since they refer to fields by position."""
    from gisgas.api.additions import add_inputs

    if (file := commands.saved_project()) is None:
        return False
    try:
        add_inputs(file, names, lang=language())
    except InputError as error:
        commands.warn(error.render(language()))
        return False
    commands.workspace.refresh(file, tuple(name.partition(".")[0] for name in names))
    return True
