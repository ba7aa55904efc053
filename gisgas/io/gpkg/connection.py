"""Opening a GeoPackage, transactions, and what to tell the user when the file system says no."""

import errno
import os
import sqlite3
import uuid
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from ...model.arrays import Objects
from ...model.errors import InputError, Problem
from ...model.text import Text, msg
from ...output.saving import folders_for, removing
from .database import Database, OwnSqlError
from .own_sql import quote as quote

PathLike = str | os.PathLike[str]
LOCK_WAIT_S = 5.0
_MOST_PARAMETERS = 999
_SIDECARS = ("-journal", "-wal", "-shm")


def insert_rows(db: sqlite3.Connection, table: str, cells: Objects, columns: Iterable[str] = ()) -> None:
    """Insert the rows of a matrix, many to a statement, which takes half the time of one each."""
    width = cells.shape[1]
    step = max(1, _MOST_PARAMETERS // width)
    row = f"({','.join('?' * width)})"
    listed = ", ".join(map(quote, columns))
    target = f"{quote(table)} ({listed})" if listed else quote(table)
    for start in range(0, len(cells), step):
        some = cells[start : start + step]
        db.execute(f"INSERT INTO {target} VALUES {','.join([row] * len(some))}", some.ravel().tolist())  # nosec B608


def refusal(path: PathLike, text: Text) -> InputError:
    return InputError(Problem(Text("{file}: {text}", {"file": os.fspath(path), "text": text})))


@contextmanager
def open_file(path: PathLike) -> Iterator[sqlite3.Connection]:
    """An existing GeoPackage, outside any transaction. SQLite's errors leave as refusals."""
    with explained(path):
        if not os.path.isfile(path):
            raise refusal(path, msg("there is no such file. Check the path."))
        with closing(_connect_existing(Path(path).absolute())) as db:
            if not db.execute("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_contents'").fetchone():
                raise refusal(path, _not_a_geopackage())
            if _ends_within_a_page(db, path):
                raise refusal(path, _damaged())
            yield db


@contextmanager
def transaction(db: sqlite3.Connection, *, write: bool) -> Iterator[sqlite3.Connection]:
    """One consistent view of the file. With `write`, every change is kept or none is."""
    # Exclusive from the start: otherwise a reader's lock is waited for again at every row of a long write.
    db.execute("BEGIN EXCLUSIVE" if write else "BEGIN")
    try:
        yield db
        db.execute("COMMIT")
    except BaseException:
        with suppress(sqlite3.Error):  # whoever opens the file next rolls the journal back
            db.rollback()
        raise
    if write:
        with suppress(sqlite3.Error):  # while QGIS holds the file, changes would stay in its -wal companion
            db.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()


@contextmanager
def staged(path: PathLike, suffix: str = ".tmp") -> Iterator[Path]:
    """A temporary name beside `path`, removed afterwards unless it was published.

    A refusal of the draft names `path`, which is the file that the user knows.
    """
    target = Path(path).absolute()
    draft = target.with_name(f".gisgas-{uuid.uuid4().hex[:8]}{suffix}")
    with explained(path), folders_for([target]), removing(_with_sidecars(draft)):
        try:
            yield draft
        except InputError as error:
            raise InputError(_renamed(problem, draft, path) for problem in error.problems) from error


@contextmanager
def removed_on_failure(path: PathLike) -> Iterator[None]:
    """For a file that takes several steps to make. One that was there before the block is left alone."""
    leftovers = _with_sidecars(Path(path)) if is_free(path) else []
    with removing(leftovers):
        yield
        leftovers.clear()


def _with_sidecars(path: Path) -> list[Path]:
    return [Path(f"{path}{suffix}") for suffix in ("", *_SIDECARS)]


def _renamed(problem: Problem, draft: Path, path: PathLike) -> Problem:
    text = problem.text
    if text.values.get("file") != str(draft):
        return problem
    return replace(problem, text=Text(text.template, {**text.values, "file": os.fspath(path)}))


def publish(draft: Path, path: PathLike) -> None:
    """Give a finished draft its name, which must be free."""
    require_free(path)
    for suffix in _SIDECARS:  # SQLite would replay a deleted file's journal into the new one
        Path(f"{os.fspath(path)}{suffix}").unlink(missing_ok=True)
    os.replace(draft, path)


def is_free(path: PathLike) -> bool:
    """True where nothing would be lost: no file, or an empty one."""
    return not os.path.exists(path) or (os.path.isfile(path) and os.path.getsize(path) == 0)


def require_suffix(path: PathLike) -> None:
    """GDAL and QGIS choose their driver by it."""
    if Path(path).suffix.lower() != ".gpkg":
        raise refusal(path, msg("a project is a GeoPackage. End its name in .gpkg."))


def require_free(path: PathLike) -> None:
    if not is_free(path):
        raise refusal(path, msg("the file already exists. Choose another name, or delete it first."))


def connect(path: PathLike, *, uri: bool = False) -> sqlite3.Connection:
    return sqlite3.connect(path, timeout=LOCK_WAIT_S, isolation_level=None, uri=uri, factory=Database)


@contextmanager
def explained(path: PathLike) -> Iterator[None]:
    """Turn a failure of SQLite or of the file system into a refusal that says what to do."""
    try:
        yield
    except (sqlite3.DatabaseError, OSError) as error:
        raise refusal(path, _explain(error)) from error


def locked() -> Text:
    return msg("another program has locked the file. Save your edits there or close it, and try again.")


def _connect_existing(path: Path) -> sqlite3.Connection:
    # Opened for writing where allowed, even to read: only so can a killed writer's journal be rolled back.
    db = connect(path)
    try:
        db.execute("PRAGMA cache_size = -65536")
    except sqlite3.DatabaseError as error:
        db.close()
        pending = any(os.path.exists(f"{path}{suffix}") for suffix in ("-journal", "-wal"))
        if pending or _code(error) not in ("CANTOPEN", "READONLY"):
            raise
        # A file left in WAL mode, in a read-only folder. SQLite wants no host name in a UNC path's URI.
        address = path.as_uri().replace("file://", "file:////" if path.drive.startswith("\\") else "file://")
        db = connect(f"{address}?mode=ro&immutable=1", uri=True)
    return db


def _ends_within_a_page(db: sqlite3.Connection, path: PathLike) -> bool:
    """SQLite notices missing pages, but reads the missing end of the last one as zeros."""
    pages, page_bytes = db.execute("SELECT * FROM pragma_page_count, pragma_page_size").fetchone()
    size = os.path.getsize(path)
    return bool(size < pages * page_bytes and size % page_bytes)


def _code(error: Exception) -> str:
    if isinstance(error, OSError):
        codes = {errno.ENOSPC: "FULL", errno.EACCES: "READONLY", errno.EROFS: "READONLY"}
        return codes.get(error.errno or 0, "")
    return f"{getattr(error, 'sqlite_errorname', '')}__".split("_")[1]


def _explain(error: Exception) -> Text:
    if isinstance(error, OwnSqlError):
        return error.text
    code = _code(error)
    if code == "CONSTRAINT":
        return msg(
            "a constraint in the file refuses the change ({reason}), so nothing was written. "
            "Lift it, and try again.",
            reason=str(error),
        )
    if code in ("BUSY", "LOCKED"):
        return locked()
    if code in ("READONLY", "PERM", "CANTOPEN"):
        return msg(
            "the file or its folder is read-only, or you have no access to it. "
            "Work on a copy in a folder where you may write."
        )
    if code in ("FULL", "IOERR"):
        return msg("the disk is full or cannot be reached. Free some space, and try again.")
    if code == "NOTADB":
        return _not_a_geopackage()
    if code == "CORRUPT":
        return _damaged()
    return msg("the file cannot be used: {reason}", reason=getattr(error, "strerror", None) or str(error))


def _damaged() -> Text:
    return msg("the file is damaged. Restore it from a backup.")


def _not_a_geopackage() -> Text:
    return msg("this is not a GeoPackage. Bring other formats in with `gisgas import`.")
