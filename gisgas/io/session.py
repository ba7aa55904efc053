"""A whole run on one file: read, calculate, write, with an eye on what others do to the file meanwhile."""

import os
import sqlite3
from collections.abc import Callable, Mapping
from typing import Any

from ..model.progress import Progress, silent
from ..model.project import Project
from ..model.results import Results
from . import meta
from .copying import copy_project
from .gpkg.connection import PathLike, open_file, transaction
from .reader import project_of_file, read_layers, stored_settings
from .style_store import store_styles
from .warning_store import stored_warnings
from .writer import WRITING, other_inputs, put_results


def run_project(
    path: PathLike,
    calculate: Callable[[Project], Results],
    *,
    settings: Mapping[str, Any] | None = None,
    scenario: str | None = None,
    output: PathLike | None = None,
    lang: str = "en",
    progress: Progress = silent,
) -> Results:
    """Calculate a file, and write the results into it or into a copy at `output`.

    `calculate` must calculate the project as it is given. This does more than `read_project` and
    `write_results` in turn: an untouched file is not read twice, and an edit of its settings is noticed.
    """
    with open_file(path) as db:
        with transaction(db, write=False):
            meta.check_format(db, path)
            frames, own = read_layers(db, user_fields=False), stored_settings(db)
            warnings = stored_warnings(db)
            identity, stamp = os.stat(path), _stamp(db, path)
        results = calculate(
            project_of_file(path, frames, own, settings or {}, warnings).in_scenario(scenario)
        )
        progress(0.0, WRITING)
        with transaction(db, write=output is None):
            meta.check_format(db, path)
            # Windows lets no one replace an open file, and its network drives have no steady file ids.
            replaced = os.name != "nt" and not os.path.samestat(identity, os.stat(path))
            if replaced or stored_settings(db) != own:
                raise other_inputs(path)
            if output is None:
                known = results.fingerprint if _stamp(db, path) == stamp else None
                put_results(db, path, results, lang, file_fingerprint=known)
                store_styles(db, results.layers, lang)
                progress(1.0, WRITING)
    if output is not None:
        copy_project(path, output, results=results, lang=lang, progress=progress)
    return results


def _stamp(db: sqlite3.Connection, path: PathLike) -> tuple[int, ...]:
    """Changes when another connection commits, or a program writes over the file."""
    status = os.stat(path)
    return db.execute("PRAGMA data_version").fetchone()[0], status.st_size, status.st_mtime_ns
