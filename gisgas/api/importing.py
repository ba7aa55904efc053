"""A new project from a utility's own layers and tables."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from ..io.gpkg.connection import require_suffix
from ..io.importing.doubts import Doubts
from ..io.importing.draft import import_sources
from ..io.importing.mapping import SKIP, Entry, check_entry, read_mapping
from ..io.importing.mapping_file import mapping_beside, saving_mapping, updated_text
from ..io.importing.propose import propose_mapping, with_options
from ..io.importing.reading import Given, read_sources
from ..io.importing.report import Report, describe_mapping
from ..io.importing.source import Source
from ..io.importing.target import attempt_of, require_replaceable, write_import
from ..io.text_file import read_text
from ..model.errors import BadValue, InputError, Problem, check_language
from ..model.progress import Progress, silent, within
from ..model.settings import canonical_key, resolve_settings
from ..model.spelling import plain
from ..model.text import Text, msg


def import_project(
    sources: Given | Sequence[Given],
    path: str | os.PathLike[str],
    *,
    mapping: str | os.PathLike[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    bare_size: str | None = None,
    layers: Sequence[str] | None = None,
    dry_run: bool = False,
    lang: str = "en",
    progress: Progress = silent,
    show: Callable[[Text], object] | None = None,
) -> Report:
    """Create the project `path` from files, folders and PostGIS connection strings. They are only read.

    `mapping` is a TOML file, by default beside `path`. What it says is followed; for sources that it does not
    list, a mapping is proposed and added to it, even if the import is then refused. `show` gets its lines.
    `crs` is for sources that have none, `bare_size` for sizes with no wall, and `layers` limits the import to
    the sources so named. `dry_run` does everything but write the project.

    An existing file is refused, unless it is an earlier try from the same sources that nobody has edited or
    calculated since. The report then says that it was replaced.
    """
    check_language(lang)
    require_suffix(path)
    if not dry_run:
        require_replaceable(path)
    layers = [layers] if isinstance(layers, str) else layers
    given_settings = {canonical_key(key): value for key, value in (settings or {}).items()}
    resolve_settings(given_settings)
    _check_options(crs, bare_size)
    mapping_path = Path(mapping) if mapping else mapping_beside(path)
    saved = read_mapping(mapping_path) if mapping_path.exists() else {}
    progress(0.0, msg("Reading the sources"))
    doubts = Doubts()
    given = [sources] if isinstance(sources, str | os.PathLike | Source) else sources
    found = _read(given, saved, encoding, layers, doubts, path)
    proposed = propose_mapping(found, saved, crs or "")
    entries = {s.name: with_options(proposed[s.name], s, crs, bare_size) for s in found}
    attempt = attempt_of(found, saved | entries)
    if not dry_run:
        require_replaceable(path, attempt)
    with _adding(mapping_path, {name: e for name, e in entries.items() if name not in saved}, lang):
        if show:
            for line in describe_mapping(found, entries):
                show(line)
            show(
                msg(
                    "The mapping is in {path}. Edit it and import again to change it.", path=str(mapping_path)
                )
            )
        progress(0.4, msg("Converting the sources"))
        absent = {name: entry for name, entry in saved.items() if name not in entries and not layers}
        imported = import_sources(found, entries, doubts, absent, given_settings)
        if not dry_run:
            write_import(path, imported, attempt, lang, within(progress, 0.7, 1.0))
    return imported.report


def _adding(path: Path, added: Mapping[str, Entry], lang: str) -> AbstractContextManager[None]:
    """Add entries to a mapping file when the block ends, below whatever its user wrote there."""
    if not added:
        return nullcontext()
    return saving_mapping(path, updated_text(read_text(path) if path.exists() else "", added, lang))


def _check_options(crs: str | None, bare_size: str | None) -> None:
    try:
        check_entry(Entry("pipes", crs=crs or "", bare_size={"any": bare_size} if bare_size else {}))
    except BadValue as error:
        raise InputError(Problem(error.text)) from None


def _read(
    sources: Sequence[Given],
    saved: Mapping[str, Entry],
    encoding: str | None,
    layers: Sequence[str] | None,
    doubts: Doubts,
    target: str | os.PathLike[str],
) -> list[Source]:
    """What the mapping skips, or `layers` leaves out, is not even read: a database may be large."""
    asked = {_stem(name): name for name in layers or ()}
    offered = []

    def wanted(name: str) -> bool:
        offered.append(name)
        return _stem(name) in asked if asked else name not in saved or saved[name].layer != SKIP

    found = read_sources(sources, encoding=encoding, wanted=wanted, doubts=doubts, target=target)
    text = msg("there is no such source. There are: {names}.", names=offered[:100])
    named = [*(source.name for source in found), *(name for name, _ in doubts.warnings)]
    if missing := asked.keys() - set(map(_stem, named)):
        raise InputError(Problem(text, asked[key]) for key in sorted(missing))
    return found


def _stem(name: str) -> str:
    return re.sub(r"( \((points|lines|polygons|highway|building|other|\d+)\))+$", "", plain(name))
