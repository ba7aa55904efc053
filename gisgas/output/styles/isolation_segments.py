"""Flows with a pipe isolated, drawn as those of a run are."""

from . import segments
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    return [segments.overview(subject)]
