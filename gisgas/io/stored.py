"""Results read back from a file, and the check that its inputs are still the ones they came from."""

import os
import sqlite3
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas.array import GeometryArray

from ..model.errors import InputError
from ..model.findings import translate_findings
from ..model.fingerprint import has_fingerprint
from ..model.project import Inputs, Project
from ..model.registry import INPUT_LAYERS, LAYERS, SETTINGS
from ..model.results import Results
from ..model.schema import Field
from ..model.settings import resolve_settings
from ..model.text import msg, named
from ..model.validation import validate
from . import meta
from .checksums import checksums, edited_layer, read_columns
from .columns import restored
from .gpkg.connection import PathLike, refusal
from .gpkg.reading import count_rows, read_table
from .reader import (
    folder_of,
    own_settings,
    project_of_file,
    read_layers,
    table_paths,
    with_absolute_paths,
)
from .study_summaries import read_summaries


def read_results(
    path: PathLike, *, settings: Mapping[str, Any] | None = None, project: Project | None = None
) -> Results:
    """The results of the last run. Refuses where there are none, or an input or a result was edited since.

    `settings` may change what does not affect the calculation, such as a title block's text. `project`
    stands in for the file's input layers, in no scenario, for a caller that has read them itself.
    """
    with meta.project_transaction(path) as db:
        if not (run := meta.last_run(db)):
            raise refusal(path, msg("it holds no results. Calculate it first with `gisgas run`."))
        inputs = _current_inputs(db, path, run, settings or {}, project)
        layers = {name: _read_layer(db, path, name, record, inputs) for name, record in run["layers"].items()}
        if edited := edited_layer(db, run.get("studies", {})):
            raise _incomplete(path, edited)
        studies = read_summaries(db, run)
    try:
        layers["findings"] = translate_findings(layers["findings"], "en")
    except (KeyError, TypeError, ValueError) as error:
        raise _incomplete(path, "findings") from error
    layers = _completed(layers, run["format"], inputs)
    return Results(layers, inputs.settings, run["summary"], run["fingerprint"], inputs.tables, None, studies)


def has_run(path: PathLike) -> bool:
    """Whether the file is there and records a run, fresh or stale."""
    if not os.path.exists(path):
        return False
    with meta.project_transaction(path) as db:
        return bool(meta.last_run(db))


def read_summary(path: PathLike) -> dict[str, Any] | None:
    """The last run's summary. None where there was no run. Refuses a stale one."""
    with meta.project_transaction(path) as db:
        if not meta.last_run(db):
            return None
    return dict(read_results(path).summary)


def read_run_settings(path: PathLike) -> dict[str, Any]:
    """The file's settings, overlaid with those that its last run was given, be that run fresh or stale."""
    with meta.project_transaction(path) as db:
        return _run_settings(db, path, meta.last_run(db))


def read_run_scenario(path: PathLike) -> str:
    """The scenario of the file's last run, be that fresh or stale. Empty for the project as it stands."""
    with meta.project_transaction(path) as db:
        return _scenario_of(meta.last_run(db))


def require_catalogues(path: PathLike, settings: Mapping[str, Any]) -> None:
    """Refuses where a catalogue that these settings of the file's last run name is gone."""
    for key, catalogue in table_paths(settings).items():
        if not os.path.exists(catalogue):
            text = msg(
                'it was last calculated with {key} = "{catalogue}", and that file is missing. Put it back, '
                "or calculate again with `gisgas run`, naming its new place or leaving it out.",
                key=named(key),
                catalogue=catalogue,
            )
            raise refusal(path, text)


def read_study(path: PathLike, name: str) -> Any:
    """A study or result layer, even a stale one. None where the file has none, or it was edited by hand."""
    with meta.project_transaction(path) as db:
        run, table = meta.last_run(db), meta.own_table(db, name)
        recorded = run.get("layers", {}).get(name, {}).get("checksums") or run.get("studies", {}).get(name)
        if recorded and edited_layer(db, {name: recorded}):
            return None
        return table and read_table(db, table, table.columns)


def read_study_checksums(path: PathLike) -> dict[str, Any]:
    """Of what studies have written since the last run, by layer."""
    with meta.project_transaction(path) as db:
        return dict((meta.last_run(db) or {}).get("studies", {}))


def table_names(path: PathLike) -> dict[str, str]:
    """The table of each layer that the file holds: `nodes` is in `gisgas_nodes` if the user has a `nodes`."""
    with meta.project_transaction(path) as db:
        return {layer: table.name for layer, table in meta.project_tables(db).items()}


def _scenario_of(run: Mapping[str, Any]) -> str:
    return str(run["summary"].get("scenario") or "") if run else ""


def _run_settings(db: sqlite3.Connection, path: PathLike, run: Mapping[str, Any]) -> dict[str, Any]:
    """What the run laid over the file's settings holds until the file's own value is edited."""
    own, then = own_settings(db, _scenario_of(run)), run["file_settings"]
    kept = {k: value for k, value in run["settings"].items() if k in SETTINGS and own.get(k) == then.get(k)}
    return with_absolute_paths({**own, **kept}, folder_of(path))


def _current_inputs(
    db: sqlite3.Connection,
    path: PathLike,
    run: Mapping[str, Any],
    given: Mapping[str, Any],
    project: Project | None,
) -> Inputs:
    folder = folder_of(path)
    settings = with_absolute_paths({**_run_settings(db, path, run), **given}, folder)
    now = resolve_settings(settings)
    before = resolve_settings({key: value for key, value in run["settings"].items() if key in SETTINGS})
    for key, setting in SETTINGS.items():
        if setting.affects_results and not key.startswith("tables.") and now[key] != before[key]:
            text = msg(
                "its results were calculated with another value of {key}. Calculate again with `gisgas run`.",
                key=named(key),
            )
            raise refusal(path, text)
    as_calculated = table_paths(with_absolute_paths(run["settings"], folder))
    require_catalogues(path, {key: file for key, file in as_calculated.items() if settings.get(key) == file})
    frames = read_layers(db, user_fields=False) if project is None else project.frames()
    as_run = project_of_file(path, frames, {}, settings)
    try:
        as_run = as_run.in_scenario(_scenario_of(run))
    except InputError as error:
        raise InputError([*_edited(path).problems, *error.problems]) from error
    inputs = validate(as_run)
    if not has_fingerprint(inputs, run["file_fingerprint"], run["format"]):
        raise _edited(path)
    return inputs


def _edited(path: PathLike) -> InputError:
    return refusal(path, msg("it was edited after it was calculated. Calculate again with `gisgas run`."))


def _read_layer(
    db: sqlite3.Connection, path: PathLike, name: str, record: Mapping[str, Any], inputs: Inputs
) -> Any:
    dtypes, is_input = record["dtypes"], name in INPUT_LAYERS
    table = meta.find_table(db, name) if name in LAYERS else None
    if table is None or not (record["rows"] and dtypes):
        has_lost_rows = record["rows"] and dtypes
        has_gained_rows = table and not is_input and count_rows(db, table)
        if has_lost_rows or has_gained_rows:
            raise _incomplete(path, name)
        frame = inputs[name].copy() if is_input else _empty(record, inputs)
        for column in dtypes:
            frame[column] = None
        return restored(frame, dtypes)[record["columns"]]
    try:
        frame = read_columns(db, table, dtypes, geometry=not is_input)
    except InputError as error:  # its shapes cannot be read
        raise _incomplete(path, name) from error
    if is_input:  # validation may have set some features aside
        frame = frame[frame.index.isin(inputs[name].index)]
    # Format 1 has no checksums.
    if not set(dtypes) <= set(frame) or ("checksums" in record and checksums(frame) != record["checksums"]):
        raise _incomplete(path, name)
    if is_input:
        frame = inputs[name].join(frame)
    elif table.geometry:
        frame["geometry"] = _single_parts(frame.geometry.values)
    if len(frame) != record["rows"]:
        raise _incomplete(path, name)
    try:
        return restored(frame, dtypes)[record["columns"]]
    except (KeyError, TypeError, ValueError) as error:
        raise _incomplete(path, name) from error


def _completed(layers: Mapping[str, Any], version: int, inputs: Inputs) -> dict[str, Any]:
    """The layers of a run in this format version, with those and the fields that came later, empty."""
    whole = {**inputs.layers, **layers}
    for name, layer in LAYERS.items():
        is_later = layer.role == "result" and layer.since_format > version and name not in whole
        if is_later:
            whole[name] = _empty({"columns": ["geometry"] if layer.geometry else []}, inputs)
        for field in layer.fields if name in whole else ():
            is_input = name in INPUT_LAYERS and not field.is_result
            if field.name not in whole[name] and (is_input or is_later or field.since_format > version):
                values = inputs[name][field.name] if is_input else _blank(field, whole[name].index)
                whole[name] = whole[name].assign(**{field.name: values})
    return whole


def _blank(field: Field, index: pd.Index) -> pd.Series:
    if field.kind == "real":
        return pd.Series(np.nan, index=index)
    if field.kind in ("integer", "boolean"):
        return pd.Series(pd.NA, index=index, dtype="Int64" if field.kind == "integer" else "boolean")
    return pd.Series("", index=index, dtype=object)


def _single_parts(shapes: GeometryArray) -> GeometryArray:
    """A table has one type of geometry, so one multi-part shape made them all multi-part."""
    plain = np.array(shapes, dtype=object)
    lone = (shapely.get_type_id(plain) >= shapely.GeometryType.MULTIPOINT) & (
        shapely.get_num_geometries(plain) == 1
    )
    plain[lone] = shapely.get_geometry(plain[lone], 0)
    return GeometryArray(plain, crs=shapes.crs)


def _empty(record: Mapping[str, Any], inputs: Inputs) -> Any:
    frame = inputs["pipes"].iloc[:0]
    return frame[["geometry"]].copy() if "geometry" in record["columns"] else frame[[]].copy()


def _incomplete(path: PathLike, layer: str) -> InputError:
    text = msg(
        "its results in {layer} were changed or deleted. Calculate again with `gisgas run`.",
        layer=named(layer),
    )
    return refusal(path, text)
