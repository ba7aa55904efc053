"""The tables of a PostGIS database. The connection string is never shown: it may hold a password."""

import re
from collections.abc import Callable
from contextlib import closing
from decimal import Decimal
from typing import Any

import pandas as pd
from geopandas import GeoDataFrame
from pyproj import CRS
from pyproj.exceptions import CRSError

from ...model.errors import BadValue
from ...model.numerals import shown
from ...model.text import Text, msg
from ...model.validation import MAX_FEATURES, check_size
from ..gpkg.geometry import from_wkb
from .postgis_login import connect, server_words, unreachable
from .source import Source, kept_in, split_source

_CONNECTION = re.compile(r"^\s*pg:|[a-z]{2}:/|\b(?:password|dbname|host|service)\s*=", re.IGNORECASE)
_SPATIAL = ("geometry", "geography")
_NO_PRIVILEGE = "42501"
_COLUMNS = """
    SELECT n.nspname, c.relname,
           has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT'),
           a.attname, t.typname,
           EXISTS (SELECT FROM pg_index i WHERE i.indrelid = c.oid AND i.indisprimary AND i.indnatts = 1
                   AND i.indkey[0] = a.attnum AND t.typname IN ('int2', 'int4', 'int8'))
    FROM pg_class c
    JOIN pg_namespace n ON n.oid = c.relnamespace
    JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
    JOIN pg_type t ON t.oid = a.atttypid
    WHERE c.relkind IN ('r', 'p', 'v', 'm') AND NOT c.relispartition
      AND n.nspname !~ '^(pg_|information_schema$)' AND t.typname NOT IN ('bytea', 'raster')
      AND NOT EXISTS (SELECT FROM pg_depend d WHERE d.classid = 'pg_class'::regclass AND d.objid = c.oid
                      AND d.deptype = 'e')
    ORDER BY 1, 2, a.attnum
"""


def is_connection(text: str) -> bool:
    """Also for a mistyped one, so that it is never quoted back as a file's name."""
    return _CONNECTION.search(text) is not None


def has_bare_password(connection: str) -> bool:
    """Whether a URL's password has an @ or a /, so that a piece of it would be looked up as a host's name.

    >>> [has_bare_password(f"postgresql://gis:{word}@db/gas?user=a@b") for word in ("a@b", "a/b", "a%40b")]
    [True, True, False]
    """
    credentials = connection.partition("://")[2].partition("?")[0].rpartition("@")[0]
    return "@" in credentials or "/" in credentials


def read_postgis(
    connection: str, wanted: Callable[[str], bool], warn: Callable[[str, Text], None]
) -> list[Source]:
    """The wanted tables and views, from one snapshot. Outside `public`, a name is `schema.table`."""
    if has_bare_password(connection):
        raise BadValue(
            msg("a password with @ or / cannot stand in the address. Give it in PGPASSWORD or in pgpass.")
        )
    try:
        import psycopg2
    except ImportError:
        text = msg("reading this needs the Python package {name}. Install it.", name="psycopg2-binary")
        raise BadValue(text) from None
    try:
        options = psycopg2.extensions.parse_dsn(re.sub(r"(?i)^\s*pg:", "", connection))
    except (psycopg2.Error, ValueError):
        options = None  # raised below, so that the driver's error, which quotes the string, is not chained
    if options is None:
        raise BadValue(unreachable())
    with closing(connect(options)) as db:
        db.set_session(isolation_level="REPEATABLE READ", readonly=True)
        try:
            home = f"{db.info.host}:{db.info.port}/{db.info.dbname}"
            return kept_in(home, _read_tables(db.cursor(), wanted, warn))
        except (psycopg2.Error, UnicodeDecodeError) as error:
            failure = _refused_query(error)
    raise BadValue(failure)


def _refused_query(error: Exception) -> Text:
    reason = shown(server_words(error))
    if getattr(error, "pgcode", None) == _NO_PRIVILEGE:
        return msg(
            "the user lacks a privilege ({reason}). Ask the administrator of the database for it.",
            reason=reason,
        )
    return msg("the database refused a query ({reason}).", reason=reason)


def _read_tables(
    cursor: Any, wanted: Callable[[str], bool], warn: Callable[[str, Text], None]
) -> list[Source]:
    cursor.execute(_COLUMNS)
    tables: dict[tuple[str, str, bool], list[tuple[str, str, bool]]] = {}
    for schema, table, may_read, *column in cursor.fetchall():
        tables.setdefault((schema, table, may_read), []).append(tuple(column))
    sources, closed = [], {}
    for (schema, table, may_read), columns in tables.items():
        if not wanted(name := table if schema == "public" else f"{schema}.{table}"):
            continue
        if not may_read:
            closed[name] = any(kind in _SPATIAL for _, kind, _ in columns)
            continue
        try:
            sources += split_source(name, _read_table(cursor, (schema, table), columns))
        except BadValue as error:
            raise BadValue(Text("{name}: {text}", {"name": name, "text": error.text})) from None
    # A database has many tables that are none of this user's business. Only layers are missed.
    if missed := [name for name, is_layer in closed.items() if is_layer or not sources]:
        text = msg(
            "the user may not read {names}. If you need them, ask the administrator of the database for "
            "SELECT on them, and for USAGE on their schema.",
            names=missed[:20],
        )
        warn("PostGIS", text)
    return sources


def _read_table(cursor: Any, table: tuple[str, str], columns: list[tuple[str, str, bool]]) -> pd.DataFrame:
    from psycopg2.sql import SQL, Identifier, Literal

    counting = SQL("SELECT count(*) FROM (SELECT FROM {} LIMIT {}) AS head")
    cursor.execute(counting.format(Identifier(*table), Literal(MAX_FEATURES + 1)))
    check_size(cursor.fetchone()[0])
    spatial = [name for name, kind, _ in columns if kind in _SPATIAL]
    names = [name for name, _, _ in columns if name not in spatial]
    selected = [Identifier(name) for name in names]
    selected += [SQL("ST_AsBinary({0}), ST_SRID({0})").format(Identifier(name)) for name in spatial[:1]]
    cursor.execute(SQL("SELECT {} FROM {}").format(SQL(", ").join(selected), Identifier(*table)))
    rows = cursor.fetchall()
    cells = {
        name: [float(r[i]) if isinstance(r[i], Decimal) else r[i] for r in rows]
        for i, name in enumerate(names)
    }
    key = next((name for name, _, is_key in columns if is_key), None)
    frame = pd.DataFrame(cells, index=pd.Index(cells[key] if key else range(1, len(rows) + 1), dtype="int64"))
    if spatial:
        shapes = from_wkb([None if row[-2] is None else bytes(row[-2]) for row in rows])
        frame = frame.rename(columns={"geometry": "geometry_source"})
        frame = GeoDataFrame(frame, geometry=shapes, crs=_crs(cursor, {row[-1] for row in rows} - {None}))
    return frame.sort_index()


def _crs(cursor: Any, srids: set[int]) -> CRS | None:
    if len(srids) > 1:
        raise BadValue(msg("its features are in several CRSs. Import a view that transforms them to one."))
    if not srids - {0}:
        return None
    cursor.execute(
        "SELECT auth_name || ':' || auth_srid, srtext, proj4text FROM spatial_ref_sys WHERE srid = %s",
        (*srids,),
    )
    for definition in filter(None, cursor.fetchone() or ()):
        try:
            return CRS.from_user_input(definition)
        except CRSError:
            continue
    return None
