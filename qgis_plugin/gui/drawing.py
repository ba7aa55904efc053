"""Editing that keeps the network whole."""

from .workspace import Workspace


class Drawing:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def close(self) -> None:
        pass
