"""Streets, as a quiet background."""

from . import palette
from .density import until_crowded
from .qml.symbols import line
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    return [Look("", until_crowded(subject, 3, line(palette.faded(palette.MUTED, 0.7), 0.8)))]
