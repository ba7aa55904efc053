"""What gisgas records about a file: its format version, its last run, and which tables are its own."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any

from ..model.registry import LAYERS
from ..model.schema import FORMAT_VERSION
from ..model.text import msg
from .gpkg.catalog import ROW_NUMBER, TableInfo, describe, exists
from .gpkg.connection import PathLike, open_file, refusal, transaction
from .gpkg.writing import register, unregister

META_TABLE = "gisgas_meta"
_RUN_KEYS = {"fingerprint", "file_fingerprint", "settings", "file_settings", "summary", "layers"}
OWN_MARK = "Written by gisgas, which replaces it when it calculates again."
"""The description of a layer that gisgas may overwrite. A layer saved over it by the user has lost it."""


@contextmanager
def project_transaction(path: PathLike, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """A transaction on a file whose format this version knows."""
    with open_file(path) as db, transaction(db, write=write):
        check_format(db, path)
        yield db


def format_version(db: sqlite3.Connection) -> Any:
    """What the file records. One with no record was made outside gisgas, and is taken as of today."""
    return get(db, "format_version", FORMAT_VERSION)


def check_format(db: sqlite3.Connection, path: PathLike) -> None:
    version = format_version(db)
    if version not in range(FORMAT_VERSION + 1):
        text = msg(
            "a newer gisgas wrote it, in format {version}; this one reads format {known}. Update gisgas.",
            version=str(version),
            known=FORMAT_VERSION,
        )
        raise refusal(path, text)


def get(db: sqlite3.Connection, key: str, default: Any = None) -> Any:
    text = _text(db, key)
    try:
        return default if text is None else json.loads(text)
    except (TypeError, ValueError):
        return text


def put(db: sqlite3.Connection, key: str, value: Any) -> None:
    """Record a value as JSON, with the format version. An unchanged value is not written again."""
    db.execute("CREATE TABLE IF NOT EXISTS gisgas_meta (key TEXT PRIMARY KEY NOT NULL, value TEXT)")
    for name, data in {"format_version": format_version(db), key: value}.items():
        if _text(db, name) == (text := to_json(data)):
            continue
        # A copy made by GDAL may have lost the constraint that INSERT OR REPLACE needs.
        if not db.execute("UPDATE gisgas_meta SET value = ? WHERE key = ?", (text, name)).rowcount:
            db.execute("INSERT INTO gisgas_meta (key, value) VALUES (?, ?)", (name, text))
    if format_version(db) == FORMAT_VERSION:
        _make_layer(db)


def last_run(db: sqlite3.Connection) -> dict[str, Any]:
    """The record of the last run: empty where there is none, or it is not whole."""
    run = get(db, "run")
    # Format 1 did not record itself with the run.
    return {"format": 1, **run} if isinstance(run, dict) and run.keys() >= _RUN_KEYS else {}


def to_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=lambda item: item.tolist())


def own_table(db: sqlite3.Connection, layer: str) -> TableInfo | None:
    """The table that gisgas wrote for a result or study layer."""
    marked = db.execute("SELECT table_name FROM gpkg_contents WHERE description = ?", (OWN_MARK,)).fetchall()
    for (name,) in sorted(marked):
        if name == layer or name.rstrip("0123456789") == f"gisgas_{layer}":
            return describe(db, name)
    return None


def free_table_name(db: sqlite3.Connection, layer: str) -> str:
    """The layer's own name, unless the user has a table of that name."""
    names = (layer if n == 0 else f"gisgas_{layer}{n if n > 1 else ''}" for n in count())
    return next(name for name in names if not exists(db, name))


def find_table(db: sqlite3.Connection, layer: str) -> TableInfo | None:
    return describe(db, layer) if LAYERS[layer].is_users else own_table(db, layer)


def project_tables(db: sqlite3.Connection) -> dict[str, TableInfo]:
    """Every layer of the schema that the file holds."""
    return {layer: table for layer in LAYERS if (table := find_table(db, layer))}


def _make_layer(db: sqlite3.Connection) -> None:
    """Give the table feature ids, and list it in the file's contents: GDAL copies no other table.

    Format 1 has the plain table, which is the only one that its release can write to.
    """
    if (table := describe(db, META_TABLE)) and table.key != ROW_NUMBER:
        return
    records = db.execute("SELECT key, value FROM gisgas_meta ORDER BY key").fetchall()
    db.execute("DROP TABLE gisgas_meta")
    db.execute("CREATE TABLE gisgas_meta (fid INTEGER PRIMARY KEY NOT NULL, key TEXT UNIQUE, value TEXT)")
    db.executemany("INSERT INTO gisgas_meta (key, value) VALUES (?, ?)", records)
    unregister(db, META_TABLE)
    register(db, TableInfo(META_TABLE, "fid", None, 0, {}, "The records of gisgas. Do not edit them."))


def _text(db: sqlite3.Connection, key: str) -> Any:
    if not exists(db, META_TABLE):
        return None
    return (db.execute("SELECT value FROM gisgas_meta WHERE key = ?", (key,)).fetchone() or [None])[0]
