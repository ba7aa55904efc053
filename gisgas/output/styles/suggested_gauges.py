"""Places for new gauges, numbered in the order of their worth."""

from . import palette
from .gauges import dial
from .qml.labels import labels
from .qml.renderers import single
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    rank = labels("'+' || \"rank\"", "beside", points=9, bold=True, priority=9)
    return [Look("", single(dial(palette.SEVERITIES["note"], 5)), rank)]
