"""Buildings, as a quiet background."""

from .density import until_crowded
from .qml.symbols import fill
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    return [Look("", until_crowded(subject, 3, fill("#d3cfc9", outline="#a39e96", outline_mm=0.15)))]
