"""Stations with a pipe isolated, drawn as those of a run are."""

from . import stations
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    return [stations.overview(subject, "state", "flow_m3h")]
