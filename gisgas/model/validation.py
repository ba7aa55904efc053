"""From a project as typed to clean inputs, or a refusal that lists every problem."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from geopandas.array import GeometryArray
from pyproj import CRS

from .arrays import Objects
from .columns import Faults, clean_table
from .crs import check_coordinates, check_network_extent, extent, known_crs, reproject
from .errors import BadValue, InputError, Problem
from .ground import Ground
from .own_fields import own_field_problems, own_fields
from .project import Inputs, Project
from .registry import INPUT_LAYERS, PROJECT_TABLES, SETTINGS, TABLES
from .scenarios import listed_rows
from .schema import METERS_TABLE, SCENARIOS_TABLE, Field, Layer
from .settings import Settings, canonical_key, resolve_settings
from .shapes import clean_shapes
from .spelling import plain
from .text import msg

MAX_FEATURES = 5_000_000
MAX_VERTICES = 100_000_000
NO_PIPES_YET = msg("there are streets, but no pipes yet. Draw them, or lay them out with `gisgas layout`.")
NO_STREETS = msg(
    "a layout needs streets, as a layer of lines. "
    "Bring them in with Import (`gisgas import`), or add the layer (`gisgas add`) and draw them."
)


def validate(project: Project, *, lead: str = "pipes") -> Inputs:
    """The clean inputs. Raises InputError with the problems of every layer, table and setting.

    The layer `lead` gives the CRS and the extent. Where it is another, there need be no pipes.
    """
    if not isinstance(project, Project):
        raise TypeError(
            f"expected a Project, as gisgas.read_project(path) gives, not {type(project).__name__}"
        )
    problems: list[Problem] = []
    frames = _usable_layers(project, lead, problems)
    layers = _clean_layers(frames, lead, project.settings, problems)
    settings, tables = settings_and_tables(project, problems)
    ground = Ground(layers[lead].crs, layers[lead].total_bounds)
    drawn, unread = _redrawn(frames, layers), _unread(frames, settings)
    return Inputs(
        layers,
        settings,
        tables,
        ground,
        drawn,
        unread,
        project.import_warnings,
        project.scenario,
        project.changed,
        typed_layers(project),
    )


def typed_layers(project: Project) -> dict[str, Any]:
    """The layers that a run reads, as the project holds them."""
    return {name: getattr(project, name) for name, layer in INPUT_LAYERS.items() if layer.is_calculated}


def settings_and_tables(
    project: Project, problems: list[Problem]
) -> tuple[Settings, dict[str, pd.DataFrame]]:
    """The last step of validation, which raises InputError if it or any before it has found problems."""
    tables = _clean_catalogues(project.tables, problems)
    problems += own_field_problems(project.settings)
    try:
        settings = resolve_settings(project.settings)
        if settings["sizing.scenarios"]:
            tables[SCENARIOS_TABLE] = listed_rows(project, settings["sizing.scenarios"])
        if settings.get("demand.basis") == "meters" and METERS_TABLE in project.tables:
            fields = PROJECT_TABLES[METERS_TABLE].fields
            tables[METERS_TABLE] = _clean_rows(project.tables[METERS_TABLE], fields, METERS_TABLE, problems)
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(problems)
    return settings, tables


def validate_layer(project: Project, inputs: Inputs, name: str) -> GeoDataFrame:
    """A layer that no run reads, as clean as those of `inputs`. Raises InputError with its problems."""
    try:
        raw = usable_frame(getattr(project, name), INPUT_LAYERS[name])
    except BadValue as error:
        raise InputError(Problem(error.text, name)) from error
    problems: list[Problem] = []
    box = extent(np.asarray(inputs["pipes" if len(inputs["pipes"]) else "streets"].geometry.values))
    layer = _clean_layer(raw, INPUT_LAYERS[name], project.settings, inputs["pipes"].crs, box, problems)
    if problems:
        raise InputError(problems)
    return layer


def _usable_layers(project: Project, lead: str, problems: list[Problem]) -> dict[str, GeoDataFrame]:
    """Every input layer as it was typed. One that is absent or unusable, or that no run reads, is empty."""
    frames = {}
    for name, layer in INPUT_LAYERS.items():
        if name in (lead, "pipes"):
            layer = replace(layer, required=name == lead, is_calculated=True)
        try:
            if name == lead:
                _require_lead(project, lead)
            frames[name] = usable_frame(getattr(project, name) if layer.is_calculated else None, layer)
        except BadValue as error:
            problems.append(Problem(error.text, name))
            frames[name] = GeoDataFrame(geometry=[])
    return frames


def _require_lead(project: Project, lead: str) -> None:
    """Raises BadValue, with what to do, for a run that has only streets and for a layout that has none."""
    has_pipes, has_streets = (
        isinstance(frame, pd.DataFrame) and len(frame) > 0 for frame in (project.pipes, project.streets)
    )
    if lead == "pipes" and has_streets and not has_pipes:
        raise BadValue(NO_PIPES_YET)
    if lead == "streets" and not has_streets:
        raise BadValue(NO_STREETS)


def _clean_layers(
    frames: Mapping[str, GeoDataFrame], lead: str, settings: Mapping[str, Any], problems: list[Problem]
) -> dict[str, GeoDataFrame]:
    """Every input layer, typed and in the CRS of the layer `lead`."""
    crs = known_crs(frames[lead].crs)
    layers = {lead: _clean_layer(frames[lead], INPUT_LAYERS[lead], settings, crs, None, problems)}
    box = extent(np.asarray(layers[lead].geometry.values))
    for name, raw in frames.items():
        if name != lead:
            layers[name] = _clean_layer(raw, INPUT_LAYERS[name], settings, crs, box, problems)
    return layers


def _redrawn(frames: Mapping[str, GeoDataFrame], layers: Mapping[str, GeoDataFrame]) -> dict[str, Objects]:
    """The shapes as they were drawn, of the layers whose coordinates have changed. The pipes' never do."""
    drawn = {}
    for name in layers.keys() - {"pipes"}:
        before = np.asarray(frames[name].geometry.values)
        after = np.asarray(layers[name].geometry.values)
        if not np.array_equal(shapely.get_coordinates(before), shapely.get_coordinates(after)):
            drawn[name] = before if INPUT_LAYERS[name].keeps_z else shapely.force_2d(before)
    return drawn


def _unread(frames: Mapping[str, GeoDataFrame], settings: Mapping[str, Any]) -> dict[tuple[str, str], int]:
    """The first feature that has a value, in each of the user's own columns."""
    unread = {}
    for name, raw in frames.items():
        for column in _own_columns(raw, INPUT_LAYERS[name], settings):
            if (first := raw[column].first_valid_index()) is not None:
                unread[name, plain(str(column))] = int(first)
    return unread


def _own_columns(raw: pd.DataFrame, layer: Layer, settings: Mapping[str, Any]) -> list[Any]:
    own = own_fields(layer, settings)
    return [column for column in raw.columns if plain(str(column)) in own]


def usable_frame(raw: Any, layer: Layer) -> GeoDataFrame:
    """The frame sorted by feature id, if it is a layer at all."""
    if raw is None or (isinstance(raw, pd.DataFrame) and not len(raw)):
        if layer.required:
            raise BadValue(msg("the layer is empty. Draw at least one feature in it."))
        return GeoDataFrame(geometry=[], index=pd.Index([], dtype="int64"))
    if not isinstance(raw, GeoDataFrame) or not hasattr(raw, "geometry"):
        raise BadValue(msg("the layer has no geometry column. Give a GeoDataFrame, not a plain table."))
    check_frame(raw)
    raw = raw if raw.index.dtype == "int64" else raw.set_axis(raw.index.astype("int64"), axis=0)
    return raw if raw.index.is_monotonic_increasing else raw.sort_index()


def check_frame(raw: pd.DataFrame) -> None:
    """Raise BadValue if a frame is too large, or its index cannot be feature ids."""
    drawn = isinstance(raw, GeoDataFrame) and len(raw) <= MAX_FEATURES
    check_size(len(raw), shapely.count_coordinates(np.asarray(raw.geometry.values)) if drawn else 0)
    if len(raw) and (raw.index.inferred_type != "integer" or raw.index.hasnans or not raw.index.is_unique):
        raise BadValue(
            msg("the frame's index is its feature ids, so it must be unique integers. Call reset_index().")
        )


def check_size(features: int, vertices: int = 0) -> None:
    if features > MAX_FEATURES or vertices > MAX_VERTICES:
        raise BadValue(
            msg(
                "the layer is beyond the limit of {features} features and {vertices} vertices. "
                "Split the project.",
                features=MAX_FEATURES,
                vertices=MAX_VERTICES,
            )
        )


def _clean_layer(
    raw: GeoDataFrame,
    layer: Layer,
    settings: Mapping[str, Any],
    crs: CRS | None,
    pipes_box: Objects | None,
    problems: list[Problem],
) -> GeoDataFrame:
    table = clean_fields(raw, layer, settings, problems)
    shapes = place_shapes(raw, table["name"], layer, crs, pipes_box, problems)
    return GeoDataFrame(table, geometry=GeometryArray(shapes, crs=crs), crs=crs)


def clean_fields(
    raw: pd.DataFrame, layer: Layer, settings: Mapping[str, Any], problems: list[Problem]
) -> pd.DataFrame:
    own = _own_columns(raw, layer, settings)
    return clean_table(raw.drop(columns=own) if own else raw, layer.input_fields, layer.name, problems)


def place_shapes(
    raw: GeoDataFrame,
    names: pd.Series,
    layer: Layer,
    crs: CRS | None,
    pipes_box: Objects | None,
    problems: list[Problem],
) -> Objects:
    """A frame's clean shapes in `crs`. With no `pipes_box` they are the pipes, which the others must suit."""
    faults: Faults = []
    shapes = clean_shapes(np.asarray(raw.geometry.values), layer.geometry, faults, keep_z=layer.keeps_z)
    try:
        check_coordinates(shapes, known_crs(raw.crs), faults)
        if pipes_box is None:
            if len(raw) and shapely.is_missing(shapes).all() and not any(len(rows) for rows, _ in faults):
                raise BadValue(msg("no feature has a geometry. Draw at least one."))
            check_network_extent(shapes, crs, faults)
        elif np.isfinite(pipes_box).all():
            shapes = reproject(shapes, known_crs(raw.crs), crs, pipes_box)
    except BadValue as error:
        problems.append(Problem(error.text, layer.name))
    ids, labels = raw.index.to_numpy(), names.to_numpy()
    for rows, text in faults:
        problems += [Problem(text, layer.name, int(ids[row]), labels[row], "geometry") for row in rows]
    return shapes


def _clean_catalogues(given: Mapping[str, pd.DataFrame], problems: list[Problem]) -> dict[str, pd.DataFrame]:
    tables = {}
    for key, frame in ((canonical_key(key), frame) for key, frame in given.items()):
        if key in PROJECT_TABLES and isinstance(frame, pd.DataFrame):
            continue
        if key not in SETTINGS or not key.startswith("tables.") or not isinstance(frame, pd.DataFrame):
            text = msg('not a catalogue table. Give a DataFrame under a key such as "tables.extend.pipes".')
            problems.append(Problem(text, key))
            continue
        tables[key] = _clean_rows(frame, TABLES[key.split(".", 2)[2]].fields, key, problems)
    return tables


def _clean_rows(
    frame: pd.DataFrame, fields: Sequence[Field], name: str, problems: list[Problem]
) -> pd.DataFrame:
    if frame.index.inferred_type != "integer":
        frame = frame.set_axis(pd.RangeIndex(1, len(frame) + 1), axis=0)
    found: list[Problem] = []
    table = clean_table(frame, fields, name, found)
    problems += [replace(problem, in_table=True) for problem in found]
    return table
