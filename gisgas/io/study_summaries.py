"""The summaries of studies, kept with the run for the note.

A study may rest on scenarios and gauges, which can be edited while the run stays fresh. So each summary is
kept with their digests, and counts only while those hold.
"""

import hashlib
import sqlite3
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from ..model.schema import SCENARIOS_TABLE
from . import meta
from .gpkg.catalog import describe
from .gpkg.reading import batches

_OF_THE_RUN_ALONE = ("layout",)
"""Studies that no edit of a scenario or a gauge outdates."""


def put_summaries(db: sqlite3.Connection, summaries: Mapping[str, Any]) -> None:
    """Record them by the name of their study, if the file has a run."""
    if summaries and (run := meta.last_run(db)):
        digests = _digests(db)
        records = {
            name: {"summary": summary, "digests": {} if name in _OF_THE_RUN_ALONE else digests}
            for name, summary in summaries.items()
        }
        meta.put(db, "run", {**run, "summaries": {**run.get("summaries", {}), **records}})


def read_summaries(db: sqlite3.Connection, run: Mapping[str, Any]) -> dict[str, Any]:
    """None for one whose scenarios or gauges have been edited since. A scenario that is new does no harm."""
    records = run.get("summaries", {})
    now = _digests(db).items() if records else ()
    return {
        name: record["summary"] if all(item in now for item in record["digests"].items()) else None
        for name, record in records.items()
    }


def _digests(db: sqlite3.Connection) -> dict[str, str]:
    """Of each scenario, and of the gauges."""
    parts: dict[str, list[Any]] = defaultdict(list)
    if table := describe(db, "gauges"):
        columns = [*table.columns, *filter(None, [table.geometry])]
        parts["gauges"] = [row for rows in batches(db, table, columns) for row in rows]
    if (table := describe(db, SCENARIOS_TABLE)) and (column := table.column("scenario")):
        for rows in batches(db, table, [column, *table.columns]):
            for row in rows:
                parts[f"{SCENARIOS_TABLE}: {row[0]}"].append(row)
    return {name: hashlib.sha256(repr(rows).encode()).hexdigest()[:16] for name, rows in parts.items()}
