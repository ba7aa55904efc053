"""The import dialog: it keeps the draft, and has each change worked out in the background."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLabel,
    QMessageBox,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from gisgas.io.importing.apply import Imported
from gisgas.io.importing.draft import Draft
from gisgas.io.importing.mapping import Entry
from gisgas.io.importing.mapping_file import mapping_beside, save_mapping
from gisgas.io.importing.preview import Preview, preview
from gisgas.model.errors import InputError, Problem
from gisgas.model.progress import Progress
from gisgas.model.registry import INPUT_LAYERS
from gisgas.model.text import Text, msg

from ...algorithms.importing import NO_PROJECT, renew_crs
from ...events import Outcome, events
from ...language import language, tr
from ..new_dialog import remember_folder
from ..widgets import confirm, ok_cancel
from .background import Background
from .buttons import Buttons
from .destination import Destination, prepare, write
from .inputs import from_file, from_layer
from .mapping_pane import MappingPane
from .sources_table import SourcesTable
from .verdict import Verdict

_CHECK_AFTER_MS = 300
_SIZE = (1200, 660)
_LOSING = msg("Close the dialog, and lose the choices made in it?")
_TO_MEND = msg("Mend this before the import. Click a line to go to its field.")


class ImportDialog(QDialog):
    def __init__(self, qgis_project: Any, parent: Any = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr(msg("Import")))
        self.draft, self._project = Draft(), qgis_project
        self.buttons, self.sources, self.verdict = Buttons(qgis_project), SourcesTable(), Verdict()
        self.pane, self.destination = MappingPane(), Destination()
        self._background, self._check_timer = Background(self), QTimer(self)
        self._check_timer.setSingleShot(True)
        self._is_importing = self._is_checked = self._has_unsaved_choices = False
        self._column_to_show = ""
        self._lay_out()
        self._connect()

    @property
    def busy(self) -> bool:
        return bool(self._background.busy or self._check_timer.isActive())

    def add_files(self, paths: Iterable[Path]) -> None:
        self.draft.inputs.update(map(from_file, paths))
        self.destination.propose()
        self._refresh()

    def add_layers(self, layers: Iterable[Any]) -> None:
        self._attempt(lambda: self.draft.inputs.update([from_layer(layer) for layer in layers]))

    def load_mapping(self, path: Path) -> None:
        self.pane.fields.forget_order()
        self._attempt(partial(self.draft.load, path))

    def save_mapping(self, path: Path) -> None:
        def save() -> None:
            save_mapping(path, self.draft.mapping_text(language()))
            self._has_unsaved_choices = False

        self._attempt(save)

    def accept(self) -> None:
        """Import. The dialog closes only once the project is written."""
        self._ok.setFocus()  # which takes in a value that is being typed
        try:
            file = self.destination.file(self._project)
        except InputError as error:
            self._refuse(error.problems)
            return
        self._set_importing(True)
        self.verdict.show_step(msg("Converting the sources"))
        work = partial(prepare, self.draft.copy(), file)
        self._background.start(work, lambda found: self._write(file, *found), self._refuse)

    def reject(self) -> None:
        """While an import goes on, this only stops it."""
        if self._is_importing:
            self._background.cancel()
        elif not self._has_unsaved_choices or confirm(self, _LOSING, QMessageBox.StandardButton.Close):
            super().reject()

    def done(self, result: int) -> None:
        super().done(result)
        self._check_timer.stop()
        self._background.close()

    def keyPressEvent(self, event: Any) -> None:
        """Enter ends the typing of a value, and must not start the import."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def _lay_out(self) -> None:
        left, self._body = QSplitter(Qt.Orientation.Vertical), QSplitter()
        for splitter, parts in ((left, (self.sources, self.verdict)), (self._body, (left, self.pane))):
            for part in parts:
                splitter.addWidget(part)
            splitter.setChildrenCollapsible(False)
        left.setSizes([400, 600])
        self._body.setSizes([380, 800])
        box = ok_cancel(self)
        self._ok: QWidget = box.button(QDialogButtonBox.StandardButton.Ok)
        self._ok.setText(tr(msg("Import")))
        self._ok.setEnabled(False)
        last = QHBoxLayout()
        last.addWidget(QLabel(tr(msg("New project"))))
        last.addWidget(self.destination, 1)
        last.addWidget(box)
        layout = QVBoxLayout(self)
        layout.addWidget(self.buttons)
        layout.addWidget(self._body, 1)
        layout.addLayout(last)
        room = self.screen().availableSize()
        self.resize(min(_SIZE[0], room.width() - 20), min(_SIZE[1], room.height() - 50))

    def _connect(self) -> None:
        self.buttons.files_chosen.connect(self.add_files)
        self.buttons.layers_chosen.connect(self.add_layers)
        self.buttons.remove.clicked.connect(self._remove)
        self.buttons.encoding_chosen.connect(
            lambda name: self._attempt(partial(self.draft.set_encoding, name))
        )
        self.buttons.load_chosen.connect(self.load_mapping)
        self.buttons.save_chosen.connect(self.save_mapping)
        self.sources.selected.connect(partial(self._refresh, changed=False))
        self.sources.layer_chosen.connect(self._set_layer)
        self.pane.changed.connect(self._change)
        self.pane.questions.crs_chosen.connect(self._set_crs)
        self.verdict.chosen.connect(self._go_to)
        self._background.cancelled.connect(self._stopped)
        self._check_timer.timeout.connect(self._check)

    def _attempt(self, act: Callable[[], object]) -> None:
        try:
            act()
        except InputError as error:
            self.verdict.show_problems(msg("That could not be done:"), error.problems)
        else:
            self._refresh()

    def _remove(self) -> None:
        self.draft.inputs.pop(self.sources.current[0], None)
        self._refresh()

    def _set_layer(self, name: str, layer: str) -> None:
        self.draft.set_layer(name, layer)
        self.sources.select(name)
        self._refresh()

    def _set_crs(self, crs: str, for_all: bool) -> None:
        self.draft.set_crs(self.pane.name, crs, for_all=for_all)
        self._refresh()

    def _change(self, change: Callable[[Entry], None]) -> None:
        if self.pane.name in self.draft.entries and not self._is_importing:
            change(self.draft.edit(self.pane.name))
            self._has_unsaved_choices = True
            self._refresh(lock=False)

    def _go_to(self, source: str, column: str) -> None:
        if source in self.draft.sources:
            self._column_to_show = column
            self.sources.select(source)
            self._refresh(changed=False)

    def _refresh(self, *, changed: bool = True, lock: bool = True) -> None:
        """`lock` keeps the user from editing an entry that is about to be replaced."""
        self.pane.setEnabled(not lock)
        self.buttons.save.setEnabled(False)
        self._check_timer.stop()
        if changed:
            self._is_checked = False
            self.verdict.show_step(msg("Reading the sources"))
        work = partial(_settle, self.draft.copy(), self.sources.current[1])
        self._background.start(work, lambda found: self._show(*found), self._show_problems)

    def _show(self, draft: Draft, name: str | None, seen: Preview | None) -> None:
        self.draft = draft
        self.sources.show_draft(draft)
        self._ok.setEnabled(bool(draft.inputs))
        if self.sources.current[1] != name:
            self._refresh(changed=False)
            return
        self.buttons.remove.setEnabled(bool(draft.inputs))
        self.buttons.save.setEnabled(bool(draft.entries))
        self.pane.setEnabled(True)
        if name is None:
            self.pane.show_nothing()
        else:
            self.pane.questions.sources = list(draft.sources.values())
            self.pane.show_source(draft.sources[name], draft.entries[name], seen)
            self.pane.fields.select(draft.entries[name], self._column_to_show)
        self._column_to_show = ""
        if not draft.inputs:
            self.verdict.clear()
        elif not self._is_checked:
            self._check_timer.start(_CHECK_AFTER_MS)

    def _check(self) -> None:
        draft = self.draft.copy()
        self.verdict.show_step(msg("Converting the sources"))
        self._background.start(lambda progress: draft.imported(), self._show_report, self._show_problems)

    def _show_report(self, imported: Imported) -> None:
        self._is_checked = True
        self.verdict.show_report(imported.report)

    def _show_problems(self, problems: Sequence[Problem], heading: Text = _TO_MEND) -> None:
        self._is_checked = True
        self.buttons.remove.setEnabled(bool(self.draft.inputs))
        self.verdict.show_problems(heading, problems)

    def _write(self, file: Path, draft: Draft, imported: Imported) -> None:
        text = draft.mapping_text(language())
        if not self.destination.may_replace(file, text):
            self._stopped()
            return
        self.verdict.show_step(msg("Writing the new project"))
        work = partial(write, draft, imported, file, text, language())
        self._background.start(work, lambda nothing: self._finish(file, imported), self._refuse)

    def _finish(self, file: Path, imported: Imported) -> None:
        super().accept()
        renew_crs(self._project, file)
        saved = msg("The mapping is saved in {path}.", path=str(mapping_beside(remember_folder(file))))
        answer = [*imported.report.lines(), saved]
        events.finished.emit(Outcome({}, answer, file=file, written=True, load=True, to_read=True))

    def _refuse(self, problems: Sequence[Problem]) -> None:
        self._set_importing(False)
        self._show_problems(problems, NO_PROJECT)
        self._refresh(changed=False)

    def _stopped(self) -> None:
        self._set_importing(False)
        self._refresh()

    def _set_importing(self, importing: bool) -> None:
        self._is_importing = importing
        self._check_timer.stop()
        for part in (self.buttons, self._body, self.destination, self._ok):
            part.setEnabled(not importing)


def _settle(draft: Draft, name: str | None, progress: Progress) -> tuple[Draft, str | None, Preview | None]:
    """The settled draft, and the preview of this source if it is still there and goes into a layer."""
    draft = draft.settled(progress)
    if name not in draft.sources:
        return draft, None, None
    entry = draft.entries[name]
    return draft, name, preview(draft.sources[name], entry) if entry.layer in INPUT_LAYERS else None
