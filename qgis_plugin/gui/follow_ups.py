"""What can be done next with an answer."""

from .commands import Commands


class FollowUps:
    def __init__(self, commands: Commands) -> None:
        self._commands = commands

    def close(self) -> None:
        pass
