"""The project that an import writes: a new file, or its own earlier try that nobody has edited."""

import sqlite3
from collections.abc import Collection
from contextlib import suppress
from functools import partial

from ...model.errors import BadValue, InputError
from ...model.progress import Progress
from ...model.text import msg
from .. import meta
from ..copying import overwrite
from ..gpkg.connection import PathLike, is_free, publish, refusal, require_free, staged
from ..project_file import create_project
from ..users_work import users_work
from .apply import Imported

_RECORD = "import"
"""The key under which a file records the names of its sources, and a digest of what they gave."""


def require_replaceable(path: PathLike, sources: Collection[str] | None = None) -> None:
    """Refuse a file that an import of these sources, or with None of any, must not replace."""
    if is_free(path):
        return
    try:
        with meta.project_transaction(path) as db:
            _require_earlier_try(db, sources)
    except BadValue as error:
        raise refusal(path, error.text) from None
    except InputError:  # it is no project at all
        require_free(path)


def write_import(path: PathLike, imported: Imported, lang: str, progress: Progress) -> None:
    """Write the project whole, or leave the file as it was."""
    sources, step = list(imported.report.mapping), msg("Writing the new project")
    require_replaceable(path, sources)
    progress(0.0, step)
    with staged(path, ".gpkg") as draft:
        create_project(draft, imported.layers, imported.settings, lang=lang, warnings=imported.report.lasting)
        with meta.project_transaction(draft, write=True) as db:
            meta.put(db, _RECORD, {"sources": sources, "work": users_work(db)})
        progress(1.0, step)  # the last moment at which a cancellation leaves nothing
        if is_free(path):
            publish(draft, path)
        else:
            overwrite(draft, path, partial(_require_earlier_try, sources=sources))


def _require_earlier_try(db: sqlite3.Connection, sources: Collection[str] | None) -> None:
    """Raises BadValue unless an import of some of these sources made the file, and it is as that left it."""
    record = meta.get(db, _RECORD)
    with suppress(TypeError, KeyError):
        if sources is None or set(sources) & set(record["sources"]):
            if record["work"] == users_work(db):
                return
            text = msg("the project was edited since its import. Choose another name, or delete it first.")
            raise BadValue(text)
    raise BadValue(msg("the file already exists. Choose another name, or delete it first."))
