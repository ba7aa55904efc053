"""The fits of meters, written into a project."""

import sqlite3
from collections.abc import Mapping

import pandas as pd

from ...model.progress import Progress
from ...model.schema import METERS_TABLE
from ..gpkg.connection import PathLike
from ..project_tables import put_table
from ..writer import write_study


def write_fits(
    path: PathLike,
    table: pd.DataFrame | None,
    report: Mapping[str, pd.DataFrame],
    lang: str,
    progress: Progress,
) -> None:
    """The report's layers and, if there is one, the table of fits with its form, in one transaction."""

    def edit(db: sqlite3.Connection) -> None:
        if table is not None:
            put_table(db, METERS_TABLE, table)

    write_study(path, layers=report, edit=edit, lang=lang, progress=progress)
