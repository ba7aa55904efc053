"""From a GeoPackage, or from frames read elsewhere, to a Project."""

import os
import sqlite3
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from geopandas import GeoDataFrame

from ..model.errors import InputError, Problem
from ..model.import_warnings import LastingWarning
from ..model.own_fields import OWN_FIELDS, later_fields, listed_own_fields, without_own_fields
from ..model.project import Origin, Project
from ..model.registry import INPUT_LAYERS, PROJECT_TABLES, SETTINGS, TABLES
from ..model.scenarios import scenario_settings
from ..model.schema import RESULT_PREFIX, SCENARIOS_TABLE, SETTINGS_TABLE, Layer
from ..model.settings import canonical_key
from ..model.text import msg
from ..model.validation import MAX_FEATURES
from ..model.values import format_value
from .gpkg.catalog import ROW_NUMBER, TableInfo, describe, layer_names
from .gpkg.connection import PathLike, quote
from .gpkg.reading import count_rows, is_filled, read_table
from .meta import format_version, project_transaction
from .money import require_one_currency
from .table_file import read_table_file
from .warning_store import stored_warnings

MAX_GEOMETRY_MB = 4_000
"""Of one layer. It stops, before anything is read, a layer far beyond the limit on vertices."""


def read_project(
    path: PathLike, *, settings: Mapping[str, Any] | None = None, scenario: str | None = None
) -> Project:
    """The input layers of a GeoPackage, each indexed by feature id.

    The changes of a `scenario` are laid over them and over the file's own settings, and `settings` over both.
    """
    with project_transaction(path) as db:
        frames, own = read_layers(db), stored_settings(db)
        warnings = stored_warnings(db)
    return project_of_file(path, frames, own, settings or {}, warnings).in_scenario(scenario)


def project_of_file(
    path: PathLike,
    frames: Mapping[str, Any],
    own: Mapping[str, Any],
    given: Mapping[str, Any],
    warnings: tuple[LastingWarning, ...] | None = None,
) -> Project:
    """The project that knows its origin: the file's `own` settings, and those `given` on top of them."""
    project = assemble_project(frames, {**own, **given}, folder_of(path), warnings)
    origin = Origin(os.path.abspath(path), dict(project.settings), frozenset(canonical(given)))
    return replace(project, origin=origin)


def read_settings(path: PathLike) -> dict[str, Any]:
    """The file's own settings, as they were typed."""
    with project_transaction(path) as db:
        return stored_settings(db)


def assemble_project(
    frames: Mapping[str, GeoDataFrame | None],
    settings: Mapping[str, Any],
    folder: PathLike,
    warnings: tuple[LastingWarning, ...] | None = None,
) -> Project:
    """A project from layers and fields named in any letter case. Catalogue paths start from `folder`."""
    given = {name.strip().lower(): frame for name, frame in frames.items() if frame is not None}
    _require_layers(list(given), list(frames))
    layers = {
        name: with_schema_names(given[name], without_own_fields(layer, settings))
        for name, layer in INPUT_LAYERS.items()
        if name in given
    }
    layers.setdefault("pipes", GeoDataFrame(geometry=[], crs=getattr(given.get("streets"), "crs", None)))
    read_catalogues = partial(read_catalogues_in, os.path.abspath(folder))
    settings, catalogues = read_catalogues(settings)
    return Project(
        **layers,
        settings=settings,
        tables={**catalogues, **{name: given[name] for name in PROJECT_TABLES if name in given}},
        import_warnings=warnings or (),
        read_catalogues=read_catalogues,
    )


def read_layers(db: sqlite3.Connection, *, user_fields: bool = True) -> dict[str, GeoDataFrame]:
    """The input layers that the file has, without their result fields, and the project's own tables."""
    tables = {name: table for name in INPUT_LAYERS if (table := describe(db, name))}
    # What no run reads may be the user's own table, which must not stop one.
    tables = {n: t for n, t in tables.items() if INPUT_LAYERS[n].is_calculated or not _unreadable(db, t)}
    _require_layers(list(tables), layer_names(db))
    if problems := [problem for table in tables.values() if (problem := _unreadable(db, table))]:
        raise InputError(problems)
    frames = {}
    for name, table in tables.items():
        known = {field.name for field in INPUT_LAYERS[name].input_fields}
        columns = [
            column
            for column, kind in table.columns.items()
            if column.strip().lower() in known or (user_fields and _is_user_field(column, kind))
        ]
        try:
            frame = read_table(db, table, columns)
            if not INPUT_LAYERS[name].is_calculated:
                with_schema_names(frame, INPUT_LAYERS[name])
            frames[name] = frame
        except InputError:
            if INPUT_LAYERS[name].is_calculated:
                raise
    for name in PROJECT_TABLES:
        if plain_table := describe(db, name):
            frames[name] = read_table(db, plain_table, plain_table.columns, geometry=False)
    return frames


def stored_settings(db: sqlite3.Connection) -> dict[str, Any]:
    """The file's settings as they were typed, with the one that an earlier format implies."""
    table = describe(db, SETTINGS_TABLE)
    settings: dict[str, Any] = {}
    for fid, key, value in settings_rows(db, table) if table else ():
        if key in settings and settings[key] != value:
            text = msg("the setting is listed twice, with different values. Delete one of the rows.")
            raise InputError(Problem(text, SETTINGS_TABLE, fid, field=key))
        if key and value != "":
            settings[key] = value
    if own := _columns_older_than_their_fields(db):
        settings[OWN_FIELDS] = ", ".join(dict.fromkeys([*listed_own_fields(settings), *own]))
    return settings


def own_settings(db: sqlite3.Connection, scenario: str) -> dict[str, Any]:
    """The file's settings in one of its scenarios. One that is gone or cannot be read changes none."""
    settings, table = stored_settings(db), describe(db, SCENARIOS_TABLE)
    if scenario and table:
        with suppress(InputError):
            settings |= scenario_settings(read_table(db, table, table.columns, geometry=False), scenario)
    return settings


def _columns_older_than_their_fields(db: sqlite3.Connection) -> list[str]:
    """Each `layer.field` that holds values, although the file's format had no such field."""
    version = format_version(db)
    return [
        f"{name}.{field.name}"
        for name, layer in INPUT_LAYERS.items()
        for field in later_fields(layer, version)
        if (table := describe(db, name)) and is_filled(db, table, field.name)
    ]


def settings_rows(db: sqlite3.Connection, table: TableInfo) -> list[tuple[int, str, str]]:
    """(feature id, key, value). A known key is spelled as the schema spells it."""
    columns = [column for name in ("key", "value") if (column := table.column(name))]
    if len(columns) < 2:
        raise InputError(Problem(msg('the table needs the fields "key" and "value".'), SETTINGS_TABLE))
    rows = []
    for fid, *cells in read_table(db, table, columns, geometry=False).itertuples():
        key, value = ("" if pd.isna(cell) else format_value(cell).strip() for cell in cells)
        rows.append((int(fid), canonical_key(key), value))
    return rows


def folder_of(path: PathLike) -> Path:
    return Path(os.path.abspath(path)).parent


def canonical(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {canonical_key(key): value for key, value in settings.items()}


def table_paths(settings: Mapping[str, Any]) -> dict[str, str]:
    """The settings that name a catalogue's file."""
    named = {key: str(value or "").strip() for key, value in canonical(settings).items() if key in SETTINGS}
    return {key: path for key, path in named.items() if key.startswith("tables.") and path}


def with_absolute_paths(settings: Mapping[str, Any], folder: PathLike) -> dict[str, Any]:
    paths = table_paths(settings).items()
    return {
        **canonical(settings),
        **{key: os.path.abspath(Path(folder, path.replace("\\", "/"))) for key, path in paths},
    }


def with_relative_paths(settings: Mapping[str, Any], folder: PathLike) -> dict[str, Any]:
    """Paths as a file stores them, so that it can move together with its catalogues."""
    stored = canonical(settings)
    for key, path in table_paths(settings).items():
        if os.path.isabs(path) and Path(path).drive == Path(folder).drive:
            stored[key] = Path(os.path.relpath(path, folder)).as_posix()
    return stored


def with_schema_names(frame: GeoDataFrame, layer: Layer) -> GeoDataFrame:
    """The frame with the layer's fields spelled as the schema spells them."""
    known = {field.name for field in layer.fields}
    names: dict[str, str] = {}
    for column in frame.columns:
        if (name := str(column).strip().lower()) not in known:
            continue
        if name in names:
            text = msg(
                'the fields "{first}" and "{second}" have the same name. Rename one of them.',
                first=names[name],
                second=column,
            )
            raise InputError(Problem(text, layer.name))
        names[name] = column
    renamed = {column: name for name, column in names.items() if column != name}
    return frame.rename(columns=renamed) if renamed else frame


def _is_user_field(column: str, kind: str) -> bool:
    return not (column.lower().startswith(RESULT_PREFIX) or column == "geometry" or kind.startswith("BLOB"))


def _require_layers(found: list[str], others: list[str]) -> None:
    def absent(name: str) -> Problem:
        text = msg(
            'the file has no table named "{name}" (found: {layers}). '
            "Rename yours, or bring it in with Import (`gisgas import`).",
            name=name,
            layers=others or "-",
        )
        return Problem(text, name)

    if "streets" in found:  # a layout starts from them, and draws the pipes itself
        found = [*found, "pipes"]
    if missing := [name for name, layer in INPUT_LAYERS.items() if layer.required and name not in found]:
        raise InputError(map(absent, missing))


def _unreadable(db: sqlite3.Connection, table: TableInfo) -> Problem | None:
    """Looks at the table's size only, so that a refusal is quick."""
    if not table.geometry:
        return Problem(msg("this is a table with no geometry. Draw it as a layer, or rename it."), table.name)
    if table.is_view and table.key == ROW_NUMBER:
        return Problem(msg("this is a view with no feature ids. Save it as a layer of its own."), table.name)
    if (rows := count_rows(db, table)) > MAX_FEATURES:
        text = msg(
            "it has {count} features, and the limit is {limit}. Split the project at its stations.",
            count=rows,
            limit=MAX_FEATURES,
        )
        return Problem(text, table.name)
    query = f"SELECT total(length({quote(table.geometry)})) / 1e6 FROM {quote(table.name)}"  # nosec B608
    if (megabytes := db.execute(query).fetchone()[0]) > MAX_GEOMETRY_MB:
        text = msg(
            "its geometry takes {size:d} MB, and the limit is {limit} MB. Simplify it, or split the project.",
            size=megabytes,
            limit=MAX_GEOMETRY_MB,
        )
        return Problem(text, table.name)
    return None


def read_catalogues_in(
    folder: PathLike, settings: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """The settings with their paths made absolute, and the catalogues that they name."""
    settings = with_absolute_paths(settings, folder)
    paths = table_paths(settings).items()
    tables = {key: read_table_file(Path(path), TABLES[key.split(".", 2)[2]].fields) for key, path in paths}
    require_one_currency(tables)
    return settings, tables
