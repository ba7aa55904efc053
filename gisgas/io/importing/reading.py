"""From paths and connection strings to sources."""

import codecs
import os
import sqlite3
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...model.errors import BadValue, InputError, Problem
from ...model.import_warnings import LastingWarning
from ...model.registry import INPUT_LAYERS
from ...model.text import msg
from ...model.validation import check_size
from ..cells import read_cells
from ..gpkg.catalog import FORMULA, TableInfo, describe, layer_names
from ..gpkg.database import OwnSqlError
from ..gpkg.reading import count_rows, read_table
from ..gpkg.writing import sql_type
from ..meta import project_transaction
from ..reader import with_absolute_paths
from ..table_file import find_table, points_may_group, unfinished_row
from ..warning_store import stored_warnings
from .doubts import Doubts
from .dxf import read_dxf
from .gdal import read_with_gdal
from .headings import is_known_heading
from .postgis import is_connection, read_postgis
from .source import Source, kept_in, split_source
from .wholeness import unfinished_line

_THROUGH_GDAL = (".shp", ".tab", ".mif", ".geojson", ".json")
_TABLES = (".csv", ".xlsx", ".xlsm", ".xls", ".tsv", ".txt")
_IN_FOLDERS = (".gpkg", ".shp", ".tab", ".mif", ".geojson", ".dxf", ".csv", ".xlsx")
SUFFIXES = (".gpkg", ".dxf", *_THROUGH_GDAL, *_TABLES)
_HOUSEKEEPING = ("layer_styles", "qgis_projects", "gisgas_meta")

Given = str | os.PathLike[str] | Source


def read_sources(
    given: Sequence[Given],
    *,
    encoding: str | None = None,
    wanted: Callable[[str], bool] = lambda name: True,
    doubts: Doubts | None = None,
    target: str | os.PathLike[str] | None = None,
) -> list[Source]:
    """Every wanted layer, table and sheet, each under a name of its own. A folder stands for its files.

    What could not be read, or not for certain, goes into `doubts`. Without them it is a refusal.
    `target` is the project to be written, which is no source even if it lies in a source's folder.
    """
    _check_encoding(encoding)
    found = doubts or Doubts()
    sources: list[Source] = []
    problems: list[Problem] = []
    for item in _expanded(given, target):
        try:
            if isinstance(item, Source):
                sources.append(item)
            elif isinstance(item, str):
                sources += read_postgis(item, wanted, found.warn)
            else:
                sources += kept_in(item, _read(item, encoding, wanted, found))
        except BadValue as error:
            problems.append(Problem(error.text, str(item) if isinstance(item, Path) else "PostGIS"))
        except InputError as error:
            problems += error.problems
    if doubts is None or not sources:
        problems += [Problem(text, name) for name, text in found.warnings]
    if problems:
        raise InputError(problems)
    named: dict[str, Source] = {}
    for source in sources:
        name, number = source.name, 1
        while name in named:
            name = f"{source.name} ({(number := number + 1)})"
        named[name] = replace(source, name=name)
    return list(named.values())


def _check_encoding(encoding: str | None) -> None:
    try:
        codecs.lookup(encoding or "utf-8")
        b"a".decode(encoding or "utf-8", errors="ignore")
    except (LookupError, ValueError):
        text = msg('"{value}" is not an encoding. Write it as cp1251, cp866 or utf-8.', value=str(encoding))
        raise InputError(Problem(text)) from None


def _expanded(given: Sequence[Given], target: str | os.PathLike[str] | None) -> list[Source | Path | str]:
    """Sources, files and connection strings, each once."""
    items: dict[object, Source | Path | str] = {}
    for item in given:
        if isinstance(item, Source):
            items[item] = item
        elif not os.path.exists(item) and is_connection(os.fspath(item)):
            items[item] = os.fspath(item)
        else:
            require_other_file(item, target)
            inside = sorted(Path(item).iterdir()) if os.path.isdir(item) else []
            inside = [path for path in inside if not _is_same(path, target)]
            files = [
                p for p in inside if p.suffix.lower() in _IN_FOLDERS and not p.name.startswith(("~$", "."))
            ]
            items |= {os.path.abspath(path): path for path in files or [Path(item)]}
    return list(items.values())


def require_other_file(source: str | os.PathLike[str], target: str | os.PathLike[str] | None) -> None:
    if _is_same(source, target):
        text = msg("this is a source, and sources are only read. Choose another name for the project.")
        raise InputError(Problem(text, os.fspath(source)))


def _is_same(path: str | os.PathLike[str], other: str | os.PathLike[str] | None) -> bool:
    return other is not None and all(map(os.path.exists, (path, other))) and os.path.samefile(path, other)


def _read(path: Path, encoding: str | None, wanted: Callable[[str], bool], doubts: Doubts) -> list[Source]:
    suffix = path.suffix.lower()
    if not os.path.exists(path):
        raise BadValue(msg("there is no such file or folder. Check the path."))
    if suffix == ".gpkg":
        return _read_geopackage(path, wanted, doubts)
    if suffix == ".dxf":
        return [source for source in read_dxf(path, encoding) if wanted(source.name)]
    if suffix in _THROUGH_GDAL:
        return _read_layer(path, encoding, doubts) if wanted(path.stem) else []
    if suffix in _TABLES:
        return _read_sheets(path, encoding, wanted, doubts)
    raise BadValue(msg("gisgas imports {formats}. Save the data as one of them.", formats=list(_IN_FOLDERS)))


def _read_layer(path: Path, encoding: str | None, doubts: Doubts) -> list[Source]:
    frame = read_with_gdal(path, encoding)
    if part := unfinished_line(path):
        text = msg(
            "the last line of {name} has no end, as if the file were cut short. Check its last feature.",
            name=part.name,
        )
        doubts.warn(path.stem, text)
    return split_source(path.stem, frame)


def _read_table(db: sqlite3.Connection, name: str, doubts: Doubts) -> pd.DataFrame | None:
    """None for a table that is listed but gone, and for a view that gisgas cannot work out."""
    try:
        if (table := describe(db, name)) is None:
            return None
        check_size(count_rows(db, table))
        return read_table(db, table, [c for c in table.columns if _is_imported(db, table, c, doubts)])
    except OwnSqlError as error:
        doubts.warn(name, msg("not imported: {reason}", reason=error.text))
        return None


def _is_imported(db: sqlite3.Connection, table: TableInfo, column: str, doubts: Doubts) -> bool:
    """Every column is but those of bytes, and the generated ones that gisgas cannot work out."""
    kind = table.columns[column]
    try:
        if kind == FORMULA:
            kind = sql_type(read_table(db, table, [column], geometry=False)[column])
    except OwnSqlError as error:
        text = msg('the column "{name}" is not imported: {reason}', name=column, reason=error.text)
        doubts.warn(table.name, text)
    return column != "geometry" and not kind.startswith("BLOB")


def _read_geopackage(path: Path, wanted: Callable[[str], bool], doubts: Doubts) -> list[Source]:
    sources = []
    with project_transaction(path) as db:
        warnings = stored_warnings(db)
        for name in layer_names(db):
            is_wanted = name not in _HOUSEKEEPING and wanted(name)
            if is_wanted and (frame := _read_table(db, name, doubts)) is not None:
                if list(frame.columns) == ["key", "value"]:
                    settings = with_absolute_paths(dict(frame.dropna().to_numpy()), path.absolute().parent)
                    frame = frame.assign(value=frame["key"].map(settings))
                sources += split_source(name, frame)
    return sources if warnings is None else [_with_warnings(source, warnings) for source in sources]


def _with_warnings(source: Source, warnings: Sequence[LastingWarning]) -> Source:
    """A project's layer takes its own warnings, and the pipes take those that are about no layer."""
    layer = source.name.partition(" (")[0]
    if layer not in INPUT_LAYERS:
        return source
    return replace(source, warnings=tuple(w for w in warnings if (w.cause.layer or "pipes") == layer))


def _read_sheets(
    path: Path, encoding: str | None, wanted: Callable[[str], bool], doubts: Doubts
) -> list[Source]:
    sheets = {title: rows for title, rows in read_cells(path, encoding).items() if rows}
    if not sheets:
        raise BadValue(msg("the table is empty."))
    sources = []
    for title, rows in sheets.items():
        if wanted(name := path.stem if len(sheets) == 1 else f"{path.stem}/{title}"):
            try:
                frame, skipped = find_table(path, rows, is_known_heading)
            except InputError:
                if len(sheets) == 1 or any(
                    is_known_heading(str(c)) for row in rows.values() for c in row if c
                ):
                    raise
                frame, skipped = pd.DataFrame(index=list(rows)), []  # a sheet of notes beside the data
            sources.append(Source(name, frame, tuple(skipped)))
            if text := unfinished_row(rows, frame):
                raise BadValue(text)
            if points_may_group(rows):
                doubts.typed.append(frame)
    return sources
