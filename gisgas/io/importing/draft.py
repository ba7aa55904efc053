"""An import in the making: the sources read so far, and the choices that their user has made."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from ...model.errors import BadValue, InputError, Problem
from ...model.progress import Progress, within
from ...model.settings import resolve_settings
from ...model.text import msg
from ..text_file import read_text
from .apply import Imported, apply_mapping
from .convert import with_own_spelling
from .doubts import Doubts
from .mapping import SKIP, Entry, read_mapping
from .mapping_file import updated_text
from .propose import lacks_crs, propose_mapping, with_options
from .reading import Given, read_sources
from .review import review_kinds, review_skipped
from .source import Source

Fetch = Callable[[Progress], Sequence[Given]]
"""Gives a path, or the sources of a layer that only its host can read."""


class Read(NamedTuple):
    """What came of one file or layer."""

    sources: Sequence[Source]
    doubts: Doubts
    problems: Sequence[Problem] = ()


@dataclass
class Draft:
    """Its user changes the fields, and `settled` works out what follows from them."""

    inputs: dict[Hashable, Fetch] = field(default_factory=dict)
    encoding: str | None = None
    crs: str = ""
    """For the sources that have none, and were given none of their own."""
    chosen: dict[str, Entry] = field(default_factory=dict)
    """The entries that the user has corrected."""
    layers: dict[str, str] = field(default_factory=dict)
    """The layer that the user has named for a source, whose fields are still to be proposed."""
    put_by: Mapping[tuple[str, str], Entry] = field(default_factory=dict)
    """Corrected entries that are not in use, by source and layer."""
    loaded: dict[str, Entry] = field(default_factory=dict)
    loaded_text: str = ""
    read: dict[Hashable, Read] = field(default_factory=dict)
    sources: dict[str, Source] = field(default_factory=dict)
    entries: dict[str, Entry] = field(default_factory=dict)
    """The mapping as it stands, with an entry for each source."""

    def copy(self) -> "Draft":
        """One that another thread can work on. The frames are shared, since nothing changes them."""
        mutable = {name: deepcopy(getattr(self, name)) for name in ("chosen", "layers", "loaded", "entries")}
        return replace(self, inputs=dict(self.inputs), read=dict(self.read), **mutable)

    def load(self, path: Path) -> None:
        """Follow a mapping file, in place of the choices so far for the sources that it lists."""
        self.loaded, self.loaded_text = read_mapping(path), read_text(path)
        for name in self.loaded:
            self.chosen.pop(name, None)
            self.layers.pop(name, None)

    def set_encoding(self, encoding: str | None) -> None:
        self.encoding, self.read = encoding, {}

    def set_layer(self, name: str, layer: str) -> None:
        """The corrections made for another layer are put by, and come back with it."""
        if layer == self.entries[name].layer:
            if layer == SKIP:  # which ends the warning that it looks like something
                self.edit(name).guessed = []
            return
        if entry := self.chosen.pop(name, None):
            self.put_by = {**self.put_by, (name, entry.layer): entry}
        if (name, layer) in self.put_by:
            self.chosen[name] = deepcopy(self.put_by[name, layer])
        self.layers[name] = layer

    def set_crs(self, name: str, crs: str, *, for_all: bool) -> None:
        """With `for_all`, a CRS for a source that has none goes to the others that were read as it was."""
        before, default, names = self.entries[name].crs, self.crs, [name]
        is_shared = for_all and lacks_crs(self.sources[name], self.entries[name])
        if is_shared:
            alike = (n for n, entry in self.entries.items() if entry.crs == before and entry.layer != SKIP)
            names = [other for other in alike if lacks_crs(self.sources[other], self.entries[other])]
            self.crs = crs
        for other in names:
            # What is only proposed is proposed anew, since the CRS may tell the order of a table's X and Y.
            is_proposed = other not in {*self.chosen, *self.loaded, *self.layers} and before == default
            if not (is_proposed and is_shared):
                self.edit(other).crs = crs

    def edit(self, name: str) -> Entry:
        """The entry of a source, to be corrected in place. Nothing more is then proposed for it."""
        self.chosen[name] = self.entries[name]
        return self.chosen[name]

    def input_of(self, name: str) -> Hashable:
        frame = self.sources[name].frame
        return next(key for key, read in self.read.items() if any(s.frame is frame for s in read.sources))

    def settled(self, progress: Progress) -> "Draft":
        """The draft with every input read, and an entry for each source."""
        read = {}
        for number, (key, fetch) in enumerate(self.inputs.items()):
            share = within(progress, number / len(self.inputs), (number + 1) / len(self.inputs))
            read[key] = self.read.get(key) or _read(fetch, self.encoding, share)
        found = read_sources([source for item in read.values() for source in item.sources])
        # Choices made for other columns, as those of another encoding, would name what is not there.
        same = {s.name for s in found if self.sources.get(s.name, s).columns == s.columns}
        chosen = {name: entry for name, entry in self.chosen.items() if name in same}
        layers = {s.name: self.layers[s.name] for s in found if s.name in self.layers}
        loaded = {n: deepcopy(e) for n, e in self.loaded.items() if layers.get(n, e.layer) == e.layer}
        progress(1.0, msg("Reading the sources"))
        proposed = propose_mapping(found, loaded | chosen, self.crs, layers)
        for name in (layers.keys() & self.entries.keys()) - chosen.keys():  # another layer keeps its CRS
            proposed[name].crs = proposed[name].crs or self.entries[name].crs
        entries = {s.name: _spelled(with_options(proposed[s.name], s, self.crs), s) for s in found}
        sources = {source.name: source for source in found}
        return replace(self, read=read, sources=sources, entries=entries, chosen=chosen, layers=layers)

    def imported(self) -> Imported:
        """The project that a settled draft gives. Raises InputError with every problem."""
        if problems := [problem for read in self.read.values() for problem in read.problems]:
            raise InputError(problems)
        doubts = Doubts()
        for read in self.read.values():
            doubts.warnings += read.doubts.warnings
            doubts.typed += read.doubts.typed
        absent = {name: entry for name, entry in self.loaded.items() if name not in self.sources}
        return import_sources(list(self.sources.values()), self.entries, doubts, absent, {})

    def mapping_text(self, lang: str) -> str:
        """The file that was loaded, or a new one, with the entries as they stand."""
        as_loaded = {n: _spelled(e, self.sources[n]) for n, e in self.loaded.items() if n in self.sources}
        changed = {name: entry for name, entry in self.entries.items() if entry != as_loaded.get(name)}
        return updated_text(self.loaded_text, changed, lang)


def import_sources(
    sources: Sequence[Source],
    entries: Mapping[str, Entry],
    doubts: Doubts,
    absent: Mapping[str, Entry],
    settings: Mapping[str, Any],
) -> Imported:
    """The layers, the settings and the whole report of an import, with nothing written.

    `absent` are the mapping's entries for sources that were not read. `settings` go over the sources' own.
    """
    imported = apply_mapping(sources, entries)
    for name, entry in absent.items():
        if entry.layer == SKIP and entry.guessed:
            review_skipped(name, entry, imported.report)
        elif entry.layer == SKIP:
            imported.report.add("note", name, msg("skipped, as the mapping says."))
        else:
            imported.report.add("warning", name, msg("the mapping lists this source, but it was not given."))
    doubts.report(sources, entries, imported.report)
    merged = {**imported.settings, **settings}
    resolve_settings(merged)
    review_kinds(imported.layers, merged, imported.report)
    return imported._replace(settings=merged)


def _read(fetch: Fetch, encoding: str | None, progress: Progress) -> Read:
    doubts = Doubts()
    progress(0.0, msg("Reading the sources"))
    try:
        return Read(read_sources(fetch(progress), encoding=encoding, doubts=doubts), doubts)
    except InputError as error:
        return Read((), Doubts(), error.problems)


def _spelled(entry: Entry, source: Source) -> Entry:
    """An entry that names a column which is not there stays as it is, for the import to refuse."""
    try:
        return with_own_spelling(entry, source)
    except BadValue:
        return entry
