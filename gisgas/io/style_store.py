"""Styles in the file's `layer_styles` table, where QGIS looks for them. The user's own are never touched."""

import hashlib
import sqlite3
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..model.columns import clean_table
from ..model.errors import InputError, Problem
from ..model.own_fields import own_fields
from ..model.registry import LAYERS, TABLES
from ..norms.tables import load_table
from ..output.styles import Style, layer_styles
from . import meta
from .gpkg.catalog import NOW, TableInfo, exists, touch
from .gpkg.reading import read_table
from .gpkg.writing import register
from .reader import folder_of, stored_settings, table_paths, with_absolute_paths
from .table_file import read_table_file

STYLES_TABLE = "layer_styles"
SIZE_SETTINGS = ("tables.replace.pipes", "tables.extend.pipes")
"""The settings that change the list of sizes in the pipes' form."""
_CREATE = f"""CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT ({NOW}))"""
# QGIS ignores a row whose schema is NULL.
_INSERT = """INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column,
    styleName, styleQML, styleSLD, useAsDefault, description, owner)
    VALUES ('', '', ?, ?, ?, ?, '', ?, ?, ?)"""


def store_styles(db: sqlite3.Connection, frames: Mapping[str, Any], lang: str) -> None:
    """Style each of these layers that the file holds, for the values in its frame.

    What a frame lacks, such as a study's columns, is read from the file. So a frame may be None.
    """
    settings = stored_settings(db)
    for name, frame in frames.items():
        if table := meta.find_table(db, name):
            own = own_fields(LAYERS[name], settings)
            columns = {c: kind for c, kind in table.columns.items() if c.strip().lower() not in own}
            known = {field.name for field in LAYERS[name].fields}
            lacking = [c for c in columns if c in known and (frame is None or c not in frame)]
            if lacking or frame is None:
                stored = _stored(db, table, lacking, geometry=frame is None)
                frame = stored if frame is None else frame.join(stored)
            styles = layer_styles(
                name,
                frame,
                lang,
                fields=columns,
                key=table.key,
                own=tuple(column for column in table.columns if column not in columns),
                catalogue=_own_catalogue(db, settings) if name == "pipes" else None,
            )
            _store(db, table, styles, lang)


def drop_styles(db: sqlite3.Connection, table: str) -> None:
    for rowid, _, qml, _, owner in _rows(db, table):
        if is_ours(qml, owner):
            db.execute("DELETE FROM layer_styles WHERE rowid = ?", (rowid,))


def is_ours(qml: Any, owner: Any) -> bool:
    """False once the user has saved a change over one of our styles."""
    return bool(owner == _signature(str(qml)))


def _stored(db: sqlite3.Connection, table: TableInfo, columns: list[str], *, geometry: bool) -> Any:
    """Styles go by how densely the shapes lie, but a damaged shape must not stop them."""
    try:
        return read_table(db, table, columns, geometry=geometry)
    except InputError:
        return read_table(db, table, columns, geometry=False)


def _own_catalogue(db: sqlite3.Connection, settings: Mapping[str, Any]) -> Any:
    """The pipe sizes that the file's settings name. None where they name none, or one that a run refuses."""
    folder = folder_of(db.execute("PRAGMA database_list").fetchone()[2])
    paths, fields = table_paths(with_absolute_paths(settings, folder)), TABLES["pipes"].fields
    problems: list[Problem] = []
    try:
        tables = {
            key: clean_table(read_table_file(Path(paths[key]), fields), fields, key, problems)
            for key in SIZE_SETTINGS
            if key in paths
        }
    except InputError:
        return None
    return load_table("pipes", tables) if tables and not problems else None


def _store(db: sqlite3.Connection, table: TableInfo, styles: list[Style], lang: str) -> None:
    rows = _rows(db, table.name)
    theirs = {name: default for _, name, qml, default, owner in rows if not is_ours(qml, owner)}
    ours = [(name, qml, bool(default)) for _, name, qml, default, owner in rows if is_ours(qml, owner)]
    chosen = [name for name, _, default in ours if default and name in (style.name for style in styles)]
    default_name = None if any(theirs.values()) else [*chosen, styles[0].name][0]
    wanted = [(style, style.name == default_name) for style in styles if style.name not in theirs]
    if ours == [(style.name, style.qml, default) for style, default in wanted]:
        return
    if not exists(db, STYLES_TABLE):
        db.execute(_CREATE)
        register(db, TableInfo(STYLES_TABLE, "id", None, 0, {}))
    drop_styles(db, table.name)
    for style, default in wanted:
        where = (table.name, table.geometry or "")
        db.execute(
            _INSERT, (*where, style.name, style.qml, default, style.title.render(lang), _signature(style.qml))
        )
    touch(db, STYLES_TABLE)


def _rows(db: sqlite3.Connection, table: str) -> list[Any]:
    if not exists(db, STYLES_TABLE):
        return []
    query = "SELECT rowid, styleName, styleQML, useAsDefault, owner FROM layer_styles WHERE f_table_name = ?"
    return db.execute(f"{query} ORDER BY rowid", (table,)).fetchall()


def _signature(qml: str) -> str:
    return f"gisgas {hashlib.sha256(qml.encode()).hexdigest()[:16]}"
