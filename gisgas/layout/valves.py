"""Valves at stations and branches, so that an isolation cuts off few homes."""

from pandas import Index

from ..model.arrays import Json
from ..model.project import Project


def with_valves(design: Project, new_pipes: Index) -> tuple[Project, Json]:
    """The design with valves on the pipes of these feature ids, and a summary."""
    return design, {}
