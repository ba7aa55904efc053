"""A digest of the user's work in a file, which tells whether a copy has been edited."""

import hashlib
import sqlite3

from ..model.registry import LAYERS
from ..model.schema import RESULT_PREFIX
from . import meta
from .gpkg.catalog import FORMULA, describe
from .gpkg.own_sql import definitions, own_definitions
from .gpkg.reading import batches
from .style_store import STYLES_TABLE, is_ours

_BOOKKEEPING = ("gpkg_", "rtree_", "sqlite_", meta.META_TABLE)


def users_work(db: sqlite3.Connection) -> str:
    """A digest of everything in the file that gisgas did not write."""
    ours = {table.name for name, table in meta.project_tables(db).items() if not LAYERS[name].is_users}
    digest = hashlib.sha256()
    for definition in sorted(own_definitions(db)):
        digest.update(definition.sql.encode())
    for name in sorted(d.name for d in definitions(db) if d.kind == "table" and not d.is_virtual_table):
        table = describe(db, name)
        if table is None or name in ours or name.startswith(_BOOKKEEPING):
            continue
        if name == STYLES_TABLE:
            styles = db.execute("SELECT styleQML, owner FROM layer_styles ORDER BY rowid").fetchall()
            digest.update("".join(str(qml) for qml, owner in styles if not is_ours(qml, owner)).encode())
            continue
        stored = [column for column, kind in table.columns.items() if kind != FORMULA]
        columns = [table.key, *(c for c in stored if not c.lower().startswith(RESULT_PREFIX))]
        columns += [table.geometry] if table.geometry else []
        digest.update(repr((name, columns)).encode())
        db.text_factory = bytes
        for rows in batches(db, table, columns):
            digest.update(repr(rows).encode())
        db.text_factory = str
    return digest.hexdigest()
