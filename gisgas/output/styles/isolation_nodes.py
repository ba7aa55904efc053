"""Pressures with a pipe isolated, drawn as those of a run are."""

from . import nodes
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    return [nodes.overview(subject)]
