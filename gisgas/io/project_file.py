"""What the user owns in a project file: a new one, and its settings."""

import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from typing import Any

import pandas as pd
from geopandas import GeoDataFrame
from pyproj import CRS

from ..model.errors import InputError, Problem, check_language
from ..model.import_warnings import LastingWarning
from ..model.own_fields import OWN_FIELDS, later_fields, own_field_problems, own_fields
from ..model.registry import INPUT_LAYERS, LAYERS, PROJECT_TABLES
from ..model.schema import FORMAT_VERSION, Layer
from ..model.settings import resolve_settings
from ..model.text import msg
from ..model.values import format_value
from . import meta
from .columns import layer_rows
from .gpkg.catalog import TableInfo, exists, initialise
from .gpkg.connection import (
    PathLike,
    connect,
    publish,
    require_free,
    require_suffix,
    staged,
    transaction,
)
from .gpkg.writing import attribute_names, create_table, free_name
from .migration import upgrade
from .reader import canonical, folder_of, with_relative_paths, with_schema_names
from .settings_table import put_settings
from .style_store import SIZE_SETTINGS, store_styles
from .warning_store import put_warnings

TEMPLATE_LAYERS = tuple(name for name, layer in INPUT_LAYERS.items() if layer.in_new_project)
"""What every new file has, to draw in. The other input layers are added when they are given."""


def create_project(
    path: PathLike,
    frames: Mapping[str, GeoDataFrame],
    settings: Mapping[str, Any],
    *,
    crs: CRS | None = None,
    lang: str = "en",
    warnings: Sequence[LastingWarning] | None = None,
) -> None:
    """A new, styled project file. Frames keep their extra columns, and an integer index as feature ids.

    Layers that are not given are empty, in `crs` or else in the CRS of the first frame. `warnings` are
    those of the import that made the frames, if one did.
    """
    check_language(lang)
    with new_file(path) as db:
        layers = fill_project(db, frames, with_relative_paths(settings, folder_of(path)), crs)
        store_styles(db, layers, lang)
        if warnings is not None:
            put_warnings(db, warnings)


@contextmanager
def new_file(path: PathLike) -> Iterator[sqlite3.Connection]:
    """An empty GeoPackage that appears under its name only once it is complete."""
    require_suffix(path)
    require_free(path)
    with staged(path) as draft:
        with closing(connect(draft)) as db, transaction(db, write=True):
            initialise(db)
            meta.put(db, "format_version", FORMAT_VERSION)
            yield db
        publish(draft, path)


def fill_project(
    db: sqlite3.Connection,
    frames: Mapping[str, GeoDataFrame],
    settings: Mapping[str, Any],
    crs: CRS | None = None,
) -> dict[str, GeoDataFrame]:
    """Write the input layers, the project's own tables and the settings into an empty file.

    Returns the layers and the tables.
    """
    crs = crs or next((frame.crs for frame in frames.values()), None)
    layers = {}
    for name, layer in INPUT_LAYERS.items():
        if name in frames or name in TEMPLATE_LAYERS:
            layers[name] = _with_every_field(frames.get(name, GeoDataFrame(geometry=[], crs=crs)), layer)
            create_table(db, name, layer_rows(db, layer, layers[name], own_crs=True))
    # Validated frames come without the user's own columns, which leaves those names free for gisgas.
    own = [
        f"{name}.{field}"
        for name, frame in layers.items()
        for field in own_fields(INPUT_LAYERS[name], settings)
        if frame[field].notna().any()
    ]
    put_settings(db, {**canonical(settings), OWN_FIELDS: ", ".join(own)})
    for name in (name for name in PROJECT_TABLES if name in frames):
        layers[name] = frames[name]
        create_table(db, name, layer_rows(db, PROJECT_TABLES[name], frames[name]))
    return layers


def add_layer(db: sqlite3.Connection, name: str, lang: str) -> None:
    """Add an empty table, or input layer in the pipes' CRS, with its form, unless the file has its name."""
    if not exists(db, name):
        layer = LAYERS[name]
        frame = _with_every_field(GeoDataFrame(geometry=[]), layer)
        create_table(db, name, layer_rows(db, layer, frame))
        store_styles(db, {name: frame}, lang)


def write_settings(path: PathLike, settings: Mapping[str, Any], *, lang: str = "en") -> None:
    """Set these keys in the file's settings table. None or "" removes a key; the others stay.

    `lang` is the language of the edit forms, where they have to be renewed.
    """
    resolve_settings({key: value for key, value in settings.items() if format_value(value)})
    if problems := own_field_problems(settings):
        raise InputError(problems)
    with meta.project_transaction(path, write=True) as db:
        outdated = upgrade(db)
        put_settings(db, with_relative_paths(settings, folder_of(path)))
        if OWN_FIELDS in canonical(settings):
            outdated = [name for name, layer in INPUT_LAYERS.items() if later_fields(layer)]
        if canonical(settings).keys() & SIZE_SETTINGS:
            outdated.append("pipes")
        store_styles(db, dict.fromkeys(outdated), lang)


def writable_table(db: sqlite3.Connection, layer: str) -> TableInfo:
    table = meta.find_table(db, layer)
    if table is None:
        raise InputError(
            Problem(msg("the file has no such layer. Calculate it first with `gisgas run`."), layer)
        )
    if table.is_view:
        text = msg("this is a view, which cannot take results. Save it as a layer of its own.")
        raise InputError(Problem(text, table.name))
    return table


def _with_every_field(frame: GeoDataFrame, layer: Layer) -> GeoDataFrame:
    """The schema's input fields first, then the user's own, under names that SQLite can tell apart."""
    frame = with_schema_names(frame, layer)
    empty = pd.Series(None, index=frame.index, dtype=object)
    columns = {field.name: frame.get(field.name, empty) for field in layer.input_fields}
    for name in attribute_names(frame):
        if name not in columns:
            columns[free_name(str(name), columns)] = frame[name]
    return GeoDataFrame(pd.DataFrame(columns, index=frame.index), geometry=frame.geometry.values)
