"""The menu that adds an optional layer or field to the project."""

from typing import Any

from qgis.PyQt.QtWidgets import QMenu

from .commands import Commands


class AdditionsMenu(QMenu):
    def __init__(self, commands: Commands, parent: Any) -> None:
        super().__init__("+", parent)
        self._commands = commands
