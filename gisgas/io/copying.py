"""A copy of a project file, for a run that must leave the original alone."""

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial

from ..model.errors import BadValue
from ..model.progress import Progress, silent
from ..model.results import Results
from ..model.text import msg
from . import meta
from .gpkg.connection import (
    PathLike,
    connect,
    explained,
    is_free,
    locked,
    open_file,
    publish,
    refusal,
    removed_on_failure,
    require_suffix,
    staged,
    transaction,
)
from .reader import folder_of, stored_settings, table_paths, with_absolute_paths, with_relative_paths
from .settings_table import put_settings
from .style_store import store_styles
from .users_work import users_work
from .writer import WRITING, Edit, put_results, write_study


def copy_project(
    source: PathLike,
    target: PathLike,
    *,
    results: Results | None = None,
    edit: Edit | None = None,
    write: Callable[[PathLike], object] | None = None,
    lang: str = "en",
    progress: Progress = silent,
) -> None:
    """Copy a project, with `results` written into the copy. The target is left complete, or as it was.

    An existing target is replaced only where no work is lost: it is an earlier copy that nobody has edited.
    `edit` changes the copy's inputs after the results are written, and counts as such work. `write` is
    given the path of the copy before that takes its name, to write a study into.
    """
    if os.path.exists(source) and os.path.exists(target) and os.path.samefile(source, target):
        if results is not None:
            write_study(target, results=results, edit=edit, lang=lang, progress=progress)
        if write:
            write(target)
        return
    require_suffix(target)
    with staged(target) as draft:
        with closing(connect(draft)) as copy:
            with meta.project_transaction(source) as db, explained(target):
                db.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
            with transaction(copy, write=True):
                _keep_table_paths(copy, source, target)
                meta.put(copy, "copy", digest := users_work(copy))
                if results is not None:
                    put_results(copy, target, results, lang)
                    store_styles(copy, results.layers, lang)
                digests = [digest, meta.get(copy, "copy")]  # they differ once its format has been upgraded
                if edit:
                    edit(copy)
                    digests.append(users_work(copy))
        if write:
            write(draft)
        progress(1.0, WRITING)  # the last moment at which a cancellation leaves nothing
        if is_free(target):
            publish(draft, target)
        else:
            overwrite(draft, target, partial(_require_earlier_copy, draft=draft, digests=digests))


@contextmanager
def undone_on_failure(path: PathLike) -> Iterator[None]:
    """For a GeoPackage that is written table by table. If the block fails, it is as before, or absent."""
    if is_free(path):
        with removed_on_failure(path):
            yield
        return
    with staged(path) as before:
        with open_file(path) as db, closing(connect(before)) as copy:
            db.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
        try:
            yield
        except BaseException:
            overwrite(before, path, lambda db: None)
            raise


def _keep_table_paths(db: sqlite3.Connection, source: PathLike, target: PathLike) -> None:
    """A copy in another folder still finds the catalogues that lie beside the original."""
    relative = {
        key: path for key, path in table_paths(stored_settings(db)).items() if not os.path.isabs(path)
    }
    if relative:
        put_settings(
            db, with_relative_paths(with_absolute_paths(relative, folder_of(source)), folder_of(target))
        )


def _require_earlier_copy(db: sqlite3.Connection, draft: PathLike, digests: list[str]) -> None:
    """Raises BadValue for a file with work that is neither in the original nor in the new copy."""
    work = users_work(db)
    if work in (*digests, meta.get(db, "copy")):
        return
    with open_file(draft) as copy:
        if work != users_work(copy):
            raise BadValue(
                msg(
                    "the file exists and holds work that a new copy would destroy. "
                    "Choose another name, or delete it first."
                )
            )


def overwrite(draft: PathLike, target: PathLike, check: Callable[[sqlite3.Connection], None]) -> None:
    """Replace a GeoPackage through SQLite, in one transaction, since QGIS may have it open.

    `check` looks at the target first, and raises BadValue where it must be kept.
    """

    def give_up_if_locked(status: int, remaining: int, total: int) -> None:
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise refusal(target, locked())

    with open_file(target) as db, closing(connect(draft)) as copy:
        meta.check_format(db, target)
        try:
            check(db)
        except BadValue as error:
            raise refusal(target, error.text) from None
        if db.execute("PRAGMA journal_mode").fetchone()[0] == "wal":  # where SQLite needs equal page sizes
            copy.execute(f"PRAGMA page_size = {db.execute('PRAGMA page_size').fetchone()[0]:d}")
            copy.execute("VACUUM")
        copy.backup(db, progress=give_up_if_locked)
