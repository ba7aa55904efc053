"""The project that an import writes: a new file, or an earlier try whose replacing loses nothing."""

import hashlib
import sqlite3
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

import shapely

from ...model.errors import BadValue, InputError
from ...model.progress import Progress
from ...model.registry import LAYERS
from ...model.text import msg
from .. import meta
from ..copying import overwrite
from ..gpkg.connection import PathLike, is_free, publish, refusal, require_free, staged
from ..project_file import create_project
from ..users_work import users_work
from .apply import Imported
from .mapping import SKIP, Entry
from .source import Source

_RECORD = "import"
"""The key under which a file records what it was made from, and a digest of what that gave."""


class Attempt(NamedTuple):
    """What an import is made from."""

    sources: Mapping[str, str]
    """The digest of each source that was read, by its name."""
    skipped: Collection[str]
    settings: Collection[str] | None = None
    """The keys that it stores, once they are known."""


def attempt_of(sources: Collection[Source], mapping: Mapping[str, Entry]) -> Attempt:
    skipped = [name for name, entry in mapping.items() if entry.layer == SKIP]
    return Attempt({source.name: _digest(source) for source in sources}, skipped)


def require_replaceable(path: PathLike, attempt: Attempt | None = None) -> None:
    """Refuse a file that this import, or with None any import, must not replace."""
    if is_free(path):
        return
    try:
        with meta.project_transaction(path) as db:
            _require_earlier_try(db, attempt)
    except BadValue as error:
        raise refusal(path, error.text) from None
    except InputError:  # it is no project at all
        require_free(path)


def write_import(path: PathLike, imported: Imported, attempt: Attempt, lang: str, progress: Progress) -> None:
    """Write the project whole, or leave the file as it was. The report is told of a try that is replaced."""
    attempt = attempt._replace(settings=list(imported.settings))
    taken = {name: digest for name, digest in attempt.sources.items() if name not in attempt.skipped}
    step = msg("Writing the new project")
    require_replaceable(path, attempt)
    progress(0.0, step)
    with staged(path, ".gpkg") as draft:
        create_project(draft, imported.layers, imported.settings, lang=lang, warnings=imported.report.lasting)
        with meta.project_transaction(draft, write=True) as db:
            meta.put(db, _RECORD, {"sources": taken, "settings": attempt.settings, "work": users_work(db)})
        progress(1.0, step)  # the last moment at which a cancellation leaves nothing
        if is_free(path):
            publish(draft, path)
        else:
            overwrite(draft, path, partial(_require_earlier_try, attempt=attempt))
            text = msg("this import replaced the earlier try, which was made from the same sources.")
            imported.report.add("note", Path(path).name, text)


def _digest(source: Source) -> str:
    """Where a source is kept, how many rows it has and where its features lie.

    Its cells do not count, since a second try may follow a corrected cell or read another encoding.
    """
    digest = hashlib.sha256(ascii((source.home, len(source.frame))).encode())
    if source.shapes is not None:
        digest.update(shapely.get_coordinates(source.shapes).tobytes())
    return digest.hexdigest()


def _require_earlier_try(db: sqlite3.Connection, attempt: Attempt | None) -> None:
    """Raises BadValue unless the file is as an import left it, and the attempt has all that went into it."""
    match meta.get(db, _RECORD):
        case {"sources": dict(sources), "settings": list(settings), "work": work}:
            _require_untouched(db, work)
            if attempt is not None:
                _require_sources(sources, attempt)
                _require_settings(settings, attempt)
        case _:
            raise BadValue(msg("the file already exists. Choose another name, or delete it first."))


def _require_untouched(db: sqlite3.Connection, work: str) -> None:
    if work != users_work(db):
        text = msg("the project was edited since its import. Choose another name, or delete it first.")
        raise BadValue(text)
    if meta.last_run(db) or any(not LAYERS[name].is_users for name in meta.project_tables(db)):
        text = msg(
            "the project holds results, which a new import would destroy. "
            "Choose another name, or delete it first."
        )
        raise BadValue(text)


def _require_sources(earlier: Mapping[str, str], attempt: Attempt) -> None:
    """The mapping may now skip some of the earlier sources, as long as another one is the same."""
    lost = [name for name, digest in earlier.items() if digest not in attempt.sources.values()]
    if len(lost) < len(earlier):
        lost = [name for name in lost if name not in attempt.skipped]
    if lost:
        text = msg(
            "the project was imported from sources that are now missing, are other files or have other "
            "features: {names}. Choose another name, or delete it first.",
            names=lost[:20],
        )
        raise BadValue(text)


def _require_settings(earlier: Collection[str], attempt: Attempt) -> None:
    if attempt.settings is not None and (lost := [key for key in earlier if key not in attempt.settings]):
        text = msg(
            "the project was imported with settings that this import lacks: {names}. "
            "Give them again, choose another name, or delete it first.",
            names=lost,
        )
        raise BadValue(text)
