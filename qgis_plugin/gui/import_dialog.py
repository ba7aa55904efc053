"""Bringing a utility's own layers into a new project."""

from .commands import Commands


def ask_import(commands: Commands) -> None:
    commands.dialog("import")
