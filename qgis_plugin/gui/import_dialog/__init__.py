"""Bringing a utility's own layers into a new project, with the mapping as a table."""

from ..commands import Commands


def ask_import(commands: Commands) -> None:
    from .dialog import ImportDialog  # it needs pandas, which would slow the start of QGIS

    dialog = ImportDialog(commands.workspace.project, commands.window)
    dialog.exec()
    dialog.deleteLater()
