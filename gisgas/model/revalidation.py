"""Validating a project that differs little from one that is valid, such as its scenario."""

import operator
from dataclasses import replace
from typing import Any

import numpy as np
from geopandas import GeoDataFrame

from .errors import Problem
from .own_fields import listed_own_fields
from .project import Inputs, Project
from .registry import INPUT_LAYERS
from .validation import clean_fields, settings_and_tables, typed_layers, usable_frame, validate


def revalidate(project: Project, earlier: Inputs) -> Inputs:
    """As `validate`, for a project that may share its shapes and whole layers with `earlier`.

    Only where all the shapes are the same does the result have the very `ground` of `earlier`.
    """
    typed = typed_layers(project)
    changed = [name for name, frame in typed.items() if frame is not earlier.typed[name]]
    same_own_fields = listed_own_fields(project.settings) == listed_own_fields(earlier.settings)
    if not same_own_fields or not all(_same_shapes(typed[name], earlier.typed[name]) for name in changed):
        return validate(project)
    problems: list[Problem] = []
    layers = dict(earlier.layers)
    for name in changed:
        table = clean_fields(
            usable_frame(typed[name], INPUT_LAYERS[name]), INPUT_LAYERS[name], project.settings, problems
        )
        layers[name] = GeoDataFrame(table, geometry=earlier[name].geometry.values, crs=earlier[name].crs)
    settings, tables = settings_and_tables(project, problems)
    return replace(
        earlier,
        layers=layers,
        settings=settings,
        tables=tables,
        scenario=project.scenario,
        changed=project.changed,
        typed=typed,
    )


def _same_shapes(first: Any, second: Any) -> bool:
    """Whether two frames hold the very same shapes, under the same feature ids."""
    if not (isinstance(first, GeoDataFrame) and isinstance(second, GeoDataFrame) and len(first)):
        return False
    shapes = (np.asarray(frame.geometry.values) for frame in (first, second))
    return first.index.equals(second.index) and first.crs == second.crs and all(map(operator.is_, *shapes))
