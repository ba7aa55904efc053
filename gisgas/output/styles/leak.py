"""The place of a leak, with its outflow."""

from ...model.units import M3H
from . import palette
from .qml.labels import labels
from .qml.renderers import single
from .qml.symbols import marker
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    star = marker(palette.WRONG, 8, "star", outline=palette.PAPER, outline_mm=0.5)
    outflow = labels(subject.number("flow_m3h", 1, M3H), "beside", points=10, bold=True, priority=10)
    return [Look("", single(star), outflow)]
