"""Addresses, as small dots that are named close up."""

from . import palette
from .density import until_crowded
from .qml.labels import labels
from .qml.symbols import marker
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    symbol = marker(palette.NEUTRAL, 1.2, "square", outline=palette.PAPER, outline_mm=0.1)
    written = labels(subject.field("name"), "beside", points=6.5, up_to_scale=2000, priority=1)
    return [Look("", until_crowded(subject, 6, symbol), written)]
