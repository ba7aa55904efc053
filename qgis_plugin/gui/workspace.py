"""Keeps the map and the dock true to the current project file, whoever changed it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from gisgas.model.errors import InputError
from gisgas.model.registry import INPUT_LAYERS, LAYERS
from gisgas.model.text import Text, msg
from gisgas.model.trial import Trial

from ..events import Outcome, Refusal, events
from ..language import language, tr
from ..layers.contents import Contents, read_contents
from ..layers.loading import adopt_layers, nodes_of, show_only_study, show_project, turn_snapping_on
from ..layers.sources import layers_of, project_files, source_of, unsaved_layers
from ..layers.stale import show_stale
from ..layers.themes import apply_theme, current_theme, theme_of_study, theme_titles
from ..libraries import what_to_install
from .dock import Dock
from .entries import Entries, from_findings, from_problems
from .marks import Marks
from .runner import Runner
from .stale_marks import STALE, StaleMarks
from .status import Status, Watcher
from .widgets import ERROR_STYLE, NEUTRAL_STYLE, WARNING_STYLE, notify

_POLL_MS = 400
_UNREAD = [name for name, layer in INPUT_LAYERS.items() if not layer.is_calculated]
"""No run reads them, so an edit in them leaves the results fresh."""


class Workspace(QObject):
    changed = pyqtSignal()
    """The file, or whether a run is going on."""
    polled = pyqtSignal()

    def __init__(self, iface: Any, dock: Dock) -> None:
        super().__init__()
        self.iface, self.dock, self.project = iface, dock, QgsProject.instance()
        self.lacking = what_to_install()
        self.file: Path | None = None
        self.contents = Contents({}, {})
        self.status = Status("checking")
        self.trial = Trial()
        """The scenario that the picker shows, and the changes that are being tried over it."""
        self._trial_banner: tuple[Text, str] | None = None
        self.runner, self.marks = Runner(), Marks(iface.mapCanvas())
        self._watcher, self._stale_marks = Watcher(), StaleMarks(iface.layerTreeView())
        self._notice: tuple[Text, str, Entries] | None = None
        """Shown instead of the file's own state, until the next run: a refusal, or a check's findings."""
        self.refused_layers: Mapping[str, str] = {}
        """The id of the map layer behind each input of the last refusal, where that was no project file."""
        self._shown: Any = None
        self._layers_changed, self._behind, self._step, self._refused = True, False, "", False

        self._timer = QTimer(self)
        self._timer.timeout.connect(self.poll)
        self.project.layersAdded.connect(self._on_layers_changed)
        self.project.layersRemoved.connect(self._on_layers_changed)
        events.finished.connect(self._on_finished)
        events.refused.connect(self._on_refused)
        self.runner.started.connect(self._on_started)
        self.runner.progressed.connect(lambda percent: dock.progress.setValue(int(percent)))
        self.runner.stepped.connect(self._on_step)
        self.runner.ended.connect(self._on_ended)
        iface.mapCanvas().mapToolSet.connect(self._on_tool_set)
        dock.cancel.clicked.connect(self.runner.cancel)
        dock.files.activated.connect(lambda: self._select(Path(dock.files.currentData())))
        dock.themes.activated.connect(lambda: self.show_theme(dock.themes.currentData()))
        dock.answer.cleared.connect(lambda: self._show_study(()))

    def start(self) -> None:
        self._select(None)
        self._layers_changed = True
        if self.lacking:
            self.dock.setUserVisible(True)
        self._timer.start(_POLL_MS)

    def close(self) -> None:
        self._timer.stop()
        events.finished.disconnect(self._on_finished)
        events.refused.disconnect(self._on_refused)
        self.project.layersAdded.disconnect(self._on_layers_changed)
        self.project.layersRemoved.disconnect(self._on_layers_changed)
        self.iface.mapCanvas().mapToolSet.disconnect(self._on_tool_set)
        self.runner.stop()
        self._watcher.close()
        self._stale_marks.mark([])
        show_stale(self.project, self.file, self.contents, False)
        self.marks.clear()

    def layer(self, name: str) -> Any:
        """The map layer that shows a layer of the schema, if there is one."""
        table = self.contents.tables.get(name)
        return next(iter(layers_of(self.project, self.file, table)), None) if self.file and table else None

    @property
    def is_stale(self) -> bool:
        if self.file is None or "segments" not in self.contents.tables:
            return False
        edited = (source_of(layer) for layer in unsaved_layers(self.project, self.file))
        return self.status.state == "stale" or any(source and source[1] not in _UNREAD for source in edited)

    @property
    def settled(self) -> bool:
        """True when the dock shows the file as it was at the last poll."""
        return not self.runner.busy and (self.file is None or self._watcher.idle)

    def open(self, file: Path) -> None:
        """Put a project on the map, ready to edit. The layers of its studies are unticked."""
        blank = not self.project.count()
        show_project(self.project, file, again=tuple(LAYERS))
        turn_snapping_on(self.project)
        self._select(file)
        self._show_study(())
        if pipes := self.layer("pipes"):
            self.iface.setActiveLayer(pipes)
            if blank:
                self.project.setCrs(pipes.crs())
            if blank or self._drawn_layer():
                QTimer.singleShot(0, self._zoom_to_project)  # once the window has made room for the dock
        self.dock.setUserVisible(True)

    def hint(self, text: Text | None) -> None:
        self.dock.hint.setText(tr(text) if text else "")
        self.dock.hint.setVisible(text is not None)

    def show_trial(self, trial: Trial, banner: tuple[Text, str] | None, *, is_on_map: bool) -> None:
        self.trial, self._trial_banner = trial, banner
        self.dock.show_scenarios(self.status.scenarios, trial.scenario)
        self.dock.themes.setEnabled(bool(self.dock.themes.count()) and not is_on_map)
        self.dock.show_banner(*self._banner(self.is_stale))

    def show_theme(self, theme: str) -> None:
        if self.file:
            apply_theme(self.project, self.file, theme, self.contents)
            self.dock.show_themes(theme_titles(self.contents), theme)
            self._show_state()

    def poll(self) -> None:
        if self._layers_changed and not self.lacking:
            files = project_files(self.project)
            self._select(self.file if self.file in files else next(iter(files), None))
        if self.file and not self.runner.busy:
            if self._behind and not unsaved_layers(self.project, self.file):
                self.refresh(self.file)
            if status := self._watcher.poll(self.file):
                self._on_status(status)
        self._show_state()
        self.polled.emit()

    def _select(self, file: Path | None) -> None:
        if file != self.file:
            self.file, self.status, self._notice, self._shown = file, Status("checking"), None, None
            self._watcher.forget()
            self.marks.clear()
            self.dock.show_answer(())
        self._layers_changed, self.contents = False, Contents({}, {})
        if file:
            try:
                self.contents = read_contents(file)
            except InputError as error:
                self.status = Status("unreadable", reason=error.render(language()))
            adopt_layers(self.project, file, self.contents)
            self.dock.show_themes(
                theme_titles(self.contents), current_theme(self.project, file, self.contents)
            )
        self.dock.show_files(project_files(self.project), file)
        self._show_state()
        self.changed.emit()

    def refresh(self, file: Path, again: tuple[str, ...] = ()) -> None:
        try:
            show_project(self.project, file, again=again)
        except InputError as error:
            notify(self.iface, error.render(language()), Qgis.MessageLevel.Warning)
        self._select(file)
        self._behind, self._shown = bool(unsaved_layers(self.project, file)), None
        self._watcher.forget()

    def reread(self, file: Path, again: tuple[str, ...] = ()) -> None:
        """After a write of our own, which makes the last status worthless."""
        self.refresh(file, again)
        self.status = Status("checking", scenarios=self.status.scenarios)

    def _show_study(self, layers: Sequence[str]) -> None:
        """The layers and the theme of one answer, or of none."""
        if self.file:
            show_only_study(self.project, self.file, layers)
            self.show_theme(theme_of_study(layers, self.dock.themes.currentData(), self.contents))

    def _zoom_to_project(self) -> None:
        if (layer := self._drawn_layer() or self.layer("pipes")) is not None:
            self.marks.zoom_to_layer(layer)

    def _drawn_layer(self) -> Any:
        """The layer that shows where the project lies. A town that is to be laid out has only streets."""
        layers = (self.layer(name) for name in ("pipes", "streets"))
        return next((layer for layer in layers if layer is not None and layer.featureCount()), None)

    def _show_state(self) -> None:
        stale = self.is_stale
        self.dock.show_banner(*self._banner(stale))
        self.dock.show_figures(None if stale or self._notice else self.status.summary)
        self.dock.findings.show_entries(self._notice[2] if self._notice else self.status.entries)
        show_stale(self.project, self.file, self.contents, stale)
        tables = [t for name, t in self.contents.tables.items() if stale and not LAYERS[name].is_users]
        self._stale_marks.mark([n for t in tables if self.file for n in nodes_of(self.project, self.file, t)])

    def _banner(self, stale: bool) -> tuple[Text, str, str]:
        if self.lacking:
            return self.lacking, ERROR_STYLE, ""
        if self.runner.busy:
            return Text("{step}…", {"step": self._step or msg("Working")}), NEUTRAL_STYLE, ""
        if self._notice:
            return *self._notice[:2], ""
        if self.file is None:
            return (
                msg("Start a new project, or open the sample town to see what gisgas does."),
                NEUTRAL_STYLE,
                "",
            )
        if stale:
            return STALE, WARNING_STYLE, self.status.reason
        if self._trial_banner:
            return *self._trial_banner, ""
        text, style = self.status.banner()
        if not self.trial.is_empty:
            text = msg("{state} The scenario or the trial is on the What if tab.", state=text)
        return text, style, ""

    def _on_layers_changed(self) -> None:
        self._layers_changed = True

    def _on_tool_set(self) -> None:
        self.marks.clear()

    def _on_status(self, status: Status) -> None:
        if status.state == "fresh":
            stored = (status.summary, status.studies)
            if self.file and self._shown not in (None, stored):  # another program has written to it
                self.refresh(self.file)
                self.dock.answer.clear()
            self._shown = stored
        self.status = status

    def _on_started(self) -> None:
        self._notice, self.refused_layers, self._step, self._refused = None, {}, "", False
        self.marks.clear()
        self.dock.show_busy(True)
        self._show_state()
        self.changed.emit()

    def _on_step(self, step: str) -> None:
        self._step = step
        self._show_state()

    def _on_ended(self, cancelled: bool, errors: list[str]) -> None:
        self.dock.show_busy(False)
        if cancelled:
            notify(self.iface, tr(msg("Stopped.")), Qgis.MessageLevel.Info)
        elif errors and not self._refused:
            text = tr(msg("gisgas failed. This is its own fault; the details may help to mend it."))
            notify(self.iface, text, Qgis.MessageLevel.Critical, details="\n".join(errors))
        self._show_state()
        self.changed.emit()

    def _on_finished(self, outcome: Outcome) -> None:
        self._notice, file = None, outcome.file
        if file and not layers_of(self.project, file):
            if not outcome.load:
                return
            self.open(file)
        elif file and outcome.written:
            self.reread(file, tuple(outcome.study))
        elif file:
            self._select(file)
        self.dock.show_answer([*outcome.answer, *outcome.warnings])
        if file and outcome.study:
            self._show_study(outcome.study)
        if outcome.document:
            notify(self.iface, tr(msg("Written:")), Qgis.MessageLevel.Success, file=outcome.document)
        if outcome.findings is not None:
            entries = from_findings(outcome.findings)
            self._notice = (msg("Checked, and nothing was written."), NEUTRAL_STYLE, entries)
        self.dock.bring_up(self.dock.answer if outcome.to_read else self.dock.findings)
        self.poll()

    def _on_refused(self, refusal: Refusal) -> None:
        self._refused = True
        on_map = refusal.file is None or refusal.file in project_files(self.project)
        if not on_map or not any(problem.layer for problem in refusal.problems):
            if self.runner.busy:  # otherwise the algorithm's own dialog shows it
                lines = [problem.render(language()) for problem in refusal.problems]
                notify(self.iface, lines[0], Qgis.MessageLevel.Warning, details="\n".join(lines))
            return
        if refusal.file:
            self._select(refusal.file)
        self._notice, self.refused_layers = (
            (refusal.heading, ERROR_STYLE, from_problems(refusal.problems)),
            refusal.layers,
        )
        self.dock.bring_up(self.dock.findings)
        self._show_state()
