"""The plain tables that a project keeps beside its layers, such as its scenarios."""

import sqlite3

import pandas as pd

from ..model.changes import clean_rows
from ..model.registry import LAYERS
from ..model.schema import SCENARIOS_TABLE
from ..model.spelling import plain
from ..model.values import format_value
from .columns import declared_type, layer_rows
from .gpkg.catalog import TableInfo, describe, touch
from .gpkg.connection import PathLike, quote
from .gpkg.reading import read_table
from .gpkg.writing import Rows, add_columns, create_table, drop_table, unregister
from .meta import project_transaction
from .project_file import writable_table

_HOLDS_TEXT = ("TEXT", "VARCHAR", "CHAR")


def put_table(db: sqlite3.Connection, name: str, frame: pd.DataFrame) -> TableInfo:
    """Replace a whole table, in the caller's transaction."""
    if describe(db, name):
        drop_table(db, writable_table(db, name))
    unregister(db, name)
    return create_table(db, name, layer_rows(db, LAYERS[name], frame))


def scenario_table(db: sqlite3.Connection) -> TableInfo:
    """The table of scenarios, which is made where the file has none."""
    fields = LAYERS[SCENARIOS_TABLE].fields
    if not describe(db, SCENARIOS_TABLE):
        return put_table(db, SCENARIOS_TABLE, pd.DataFrame(columns=[field.name for field in fields]))
    add_columns(db, writable_table(db, SCENARIOS_TABLE), {f.name: declared_type(f) for f in fields})
    texts = [field.name for field in fields if field.kind == "text"]
    return _with_text_columns(db, writable_table(db, SCENARIOS_TABLE), texts)


def _with_text_columns(db: sqlite3.Connection, table: TableInfo, fields: list[str]) -> TableInfo:
    """Make the table anew if one of these columns is numeric, and so would turn 2030.10 into 2030.1."""
    columns = [str(table.column(field)) for field in fields]
    types = {name: kind or "TEXT" for name, kind in table.columns.items()}
    numeric = [name for name in columns if not types[name].startswith(_HOLDS_TEXT)]
    if not numeric:
        return table
    frame = read_table(db, table, table.columns, geometry=False)
    as_text = {name: frame[name].astype(object).map(format_value, na_action="ignore") for name in numeric}
    drop_table(db, table)
    return create_table(db, table.name, Rows(frame.assign(**as_text), types | dict.fromkeys(numeric, "TEXT")))


def put_scenario(db: sqlite3.Connection, name: str, rows: pd.DataFrame) -> None:
    """Replace the rows of one scenario. Those of the others stay as they are, with any columns of the user's.

    A scenario with no changes keeps one row, with its name.
    """
    table = scenario_table(db)
    names = read_table(db, table, [str(table.column("scenario"))], geometry=False).iloc[:, 0].dropna()
    spellings = [each for each in names.unique() if plain(format_value(each)) == plain(name)]
    delete_changes(db, names.index[names.isin(spellings)])
    add_changes(db, (rows if len(rows) else pd.DataFrame(index=[0])).assign(scenario=name))


def delete_changes(db: sqlite3.Connection, numbers: pd.Index) -> None:
    """Remove the rows with these ids from the table of scenarios."""
    table = scenario_table(db)
    delete = f"DELETE FROM {quote(table.name)} WHERE {quote(table.key)} = ?"  # nosec B608
    db.executemany(delete, [(int(number),) for number in numbers])


def add_changes(db: sqlite3.Connection, rows: pd.DataFrame) -> None:
    """Append rows to the table of scenarios. Values go in as the text that reads back exactly."""
    table = scenario_table(db)
    fields = [field.name for field in LAYERS[SCENARIOS_TABLE].fields]
    cells = rows.reindex(columns=fields).astype(object)
    cells = cells.where(cells.notna(), None).to_numpy()
    columns = ", ".join(quote(str(table.column(field))) for field in fields)
    insert = f"INSERT INTO {quote(table.name)} ({columns}) VALUES (?, ?, ?, ?, ?)"  # nosec B608
    db.executemany(insert, ([format_value(cell) or None for cell in row] for row in cells))
    touch(db, table.name)


def read_scenario_names(path: PathLike) -> list[str]:
    """In the order of their first rows. A row that names none is left to the command that uses the table."""
    with project_transaction(path) as db:
        table = describe(db, SCENARIOS_TABLE)
        if table is None or (column := table.column("scenario")) is None:
            return []
        names = read_table(db, table, [column], geometry=False)
    return list(clean_rows(names)["scenario"].unique())
