"""Gauges, as dials with their names."""

from . import palette
from .qml.labels import labels
from .qml.renderers import single
from .qml.symbols import Symbol, marker
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    name = labels(subject.field("name"), "beside", points=7, up_to_scale=10000)
    return [Look("", single(dial(palette.PAPER)), name)]


def dial(colour: str, size: float = 3.6) -> Symbol:
    return marker(colour, size, outline_mm=0.35) + marker(
        palette.INK, 0.7 * size, "line", angle=45, outline_mm=0.35
    )
