"""Accepted sizes and split lines written into the layer `pipes`, within the caller's transaction."""

import sqlite3

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ..model.arrays import Bools, Floats
from ..model.edits import SHARED_FIELDS, PipeEdits
from ..model.errors import InputError, Problem
from ..model.own_fields import own_fields
from ..model.project import Project
from ..model.registry import INPUT_LAYERS
from ..model.results import Results
from ..model.scenario_pieces import rows_for_pieces
from ..model.schema import SCENARIOS_TABLE
from ..model.text import msg
from ..model.validation import validate
from . import meta
from .columns import column_rows
from .gpkg.catalog import TableInfo, describe, exists
from .gpkg.connection import PathLike, is_free, quote
from .gpkg.cutting import StoredLine
from .gpkg.geometry import blob_header, wkb_of
from .gpkg.reading import read_table
from .gpkg.writing import update_columns
from .project_file import writable_table
from .project_tables import add_changes, delete_changes
from .reader import read_layers, stored_settings

_PIPES = INPUT_LAYERS["pipes"]


def next_pipe_id(path: PathLike) -> int:
    """The id that the file would give a new pipe. Other tables may still refer to those of deleted ones."""
    if is_free(path):
        return 1
    with meta.project_transaction(path) as db:
        query = "SELECT max(seq) FROM sqlite_sequence WHERE name = 'pipes' COLLATE NOCASE"
        last = db.execute(query).fetchone()[0] if exists(db, "sqlite_sequence") else None
    return int(last or 0) + 1


def unique_pipe_fields(path: PathLike) -> list[str]:
    """The columns that the new pieces of a pipe cannot take over from it, since they must be unique."""
    if is_free(path):
        return []
    with meta.project_transaction(path) as db:
        table = describe(db, "pipes")
        return _unique_columns(db, table) if table else []


def edit_pipes(db: sqlite3.Connection, edits: PipeEdits, results: Results) -> None:
    """Make the edits in a file that holds these results, or refuse if the layer does not take them."""
    table = writable_table(db, "pipes")
    own = own_fields(_PIPES, stored_settings(db))
    try:
        lines = _cut_lines(db, table, edits.pieces)
        _copy_rows(db, table, edits.added["source"], lines)
        _redraw(db, table, lines)
        for fields in (edits.sizes, *_piece_fields(edits, own)):
            if len(fields):
                update_columns(db, writable_table(db, "pipes"), column_rows(_PIPES, fields, fields.columns))
        _carry_scenarios(db, edits.pieces)
    except sqlite3.IntegrityError as error:
        text = msg(
            "a constraint or a trigger of the layer refuses the change ({reason}), so nothing was written. "
            "Lift it, and accept again.",
            reason=str(error),
        )
        raise InputError(Problem(text, table.name)) from error
    # A name may have had to be unique.
    _require_as_meant(db, edits.applied_to(results["pipes"]), results, but_for=["name", *own])


def _carry_scenarios(db: sqlite3.Connection, pieces: GeoDataFrame) -> None:
    """A scenario that changed a pipe changes all of its pieces."""
    table = describe(db, SCENARIOS_TABLE)
    if table and len(pieces):
        replaced, rows = rows_for_pieces(read_table(db, table, table.columns, geometry=False), pieces)
        delete_changes(db, replaced)
        add_changes(db, rows)


def _unique_columns(db: sqlite3.Connection, table: TableInfo) -> list[str]:
    """One column of each unique index: the last that may be empty, or else the last."""
    required = {row[1] for row in db.execute(f"PRAGMA table_info({quote(table.name)})") if row[3]}
    found = set()
    for _, index, is_unique, *_ in db.execute(f"PRAGMA index_list({quote(table.name)})").fetchall():
        columns = [row[2] for row in db.execute(f"PRAGMA index_info({quote(index)})")]
        if is_unique and all(column in table.columns for column in columns):
            found.add(([column for column in columns if column not in required] or columns)[-1])
    return sorted(found)


def _copy_rows(db: sqlite3.Connection, table: TableInfo, sources: pd.Series, lines: dict[int, bytes]) -> None:
    """Add a copy of each source row under its new id. SQL copies it, so that each cell stays as it is stored.

    A unique column takes its default instead. The row comes with its own line, for a trigger to measure.
    """
    # Unlike `table.columns`, this leaves out generated columns.
    stored = [row[1] for row in db.execute(f"PRAGMA table_info({quote(table.name)})")]
    left_out = [table.key, table.geometry, *_unique_columns(db, table)]
    columns = "".join(f", {quote(column)}" for column in stored if column not in left_out)
    layer, key, geometry = map(quote, (table.name, table.key, str(table.geometry)))
    select = f"SELECT ?, ?{columns} FROM {layer} WHERE {key} = ?"  # nosec B608
    rows = [(fid, lines[fid], source) for fid, source in sources.items()]
    db.executemany(f"INSERT INTO {layer} ({key}, {geometry}{columns}) {select}", rows)


def _cut_lines(db: sqlite3.Connection, table: TableInfo, pieces: GeoDataFrame) -> dict[int, bytes]:
    """The blob of each piece: its part of the line that is stored for its pipe."""
    layer, key, geometry = map(quote, (table.name, table.key, str(table.geometry)))
    select = f"SELECT {geometry} FROM {layer} WHERE {key} = ?"  # nosec B608
    lines = {}
    for source, own in pieces.groupby("source"):
        line = _stored_line(db, table, int(source), db.execute(select, (int(source),)).fetchone())
        for fid, start, end, shape in own[["start", "end", "geometry"]].itertuples():
            xy = shapely.get_coordinates(shape)
            lines[fid] = blob_header(table.srs_id) + line.between(start, end, xy[0], xy[-1])
    return lines


def _redraw(db: sqlite3.Connection, table: TableInfo, lines: dict[int, bytes]) -> None:
    """The new rows too, for a trigger that follows only updates. Triggers renew the spatial index."""
    layer, key, geometry = map(quote, (table.name, table.key, str(table.geometry)))
    update = f"UPDATE {layer} SET {geometry} = ? WHERE {key} = ?"  # nosec B608
    db.executemany(update, [(line, fid) for fid, line in lines.items()])


def _stored_line(db: sqlite3.Connection, table: TableInfo, fid: int, row: tuple[bytes] | None) -> StoredLine:
    if row is None:
        raise _not_as_meant([fid])
    query = "SELECT upper(geometry_type_name) FROM gpkg_geometry_columns WHERE table_name = ? COLLATE NOCASE"
    text = msg(
        "its geometry cannot be split in this layer. Save the layer as lines or as compound curves, "
        "and calculate again."
    )
    if db.execute(query, (table.name,)).fetchone()[0] == "CIRCULARSTRING":
        raise InputError(Problem(text, table.name, fid))
    try:
        return StoredLine(wkb_of(row[0]))
    except ValueError as error:
        raise InputError(Problem(text, table.name, fid)) from error


def _piece_fields(edits: PipeEdits, own: list[str]) -> list[pd.DataFrame]:
    """The values to write on the pieces, a frame for each set of rows. The user's `own` columns stay."""
    pieces = pd.DataFrame(edits.pieces)
    frames = [pieces[[name]].dropna() for name in SHARED_FIELDS]
    frames.append(pieces.loc[edits.added.index, ["continues"]])
    # What was calculated for the whole pipe is not true of a piece.
    results = [field.name for field in _PIPES.result_fields]
    frames.append(pd.DataFrame(None, index=pieces.index, columns=results, dtype=object))
    return [frame for frame in frames if frame.columns[0] not in own]


def _require_as_meant(
    db: sqlite3.Connection, meant: GeoDataFrame, results: Results, but_for: list[str]
) -> None:
    """Read the pipes back, since a trigger or a constraint may have silently changed or dropped rows."""
    frames = read_layers(db, user_fields=False)
    found = validate(
        Project(frames["pipes"], frames["stations"], settings=results.settings, tables=results.tables)
    )["pipes"]
    if not found.index.equals(meant.index):
        raise _not_as_meant(found.index.symmetric_difference(meant.index).tolist())
    same = shapely.get_num_coordinates(found.geometry.values) == shapely.get_num_coordinates(
        meant.geometry.values
    )
    if same.all():
        xy, row = shapely.get_coordinates(found.geometry.values, return_index=True)
        same[row[~_is_near(xy, shapely.get_coordinates(meant.geometry.values)).all(axis=1)]] = False
    for field in _PIPES.input_fields:
        if field.name not in but_for:
            first, second = found[field.name].to_numpy(), meant[field.name].to_numpy()
            same &= _is_near(first, second) if field.kind == "real" else first == second
    if not same.all():
        raise _not_as_meant(meant.index[~same].tolist())


def _is_near(first: Floats, second: Floats) -> Bools:
    """Equal in the 15 digits that a text column keeps of a number."""
    return np.isclose(first, second, rtol=1e-13, atol=1e-12, equal_nan=True)


def _not_as_meant(fids: list[int]) -> InputError:
    text = msg(
        "a trigger or a constraint of the layer would alter it as it is written, so nothing was written. "
        "Lift it, and accept again."
    )
    return InputError(Problem(text, "pipes", fid) for fid in fids)
