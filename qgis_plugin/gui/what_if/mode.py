"""What-if mode: the trial with its history, solved in memory and shown on the map and in the dock."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from qgis.gui import QgsMapTool
from qgis.PyQt.QtCore import QObject, pyqtSignal

from gisgas.model.errors import InputError
from gisgas.model.text import Text, msg
from gisgas.model.trial import Cell, History, Trial

from ...events import Outcome, events
from ...language import language, tr
from ..commands import Commands
from ..flashing import flash_feature
from ..widgets import ERROR_STYLE, NEUTRAL_STYLE, TRIAL_STYLE, waiting
from .held import HeldNetwork
from .overlay import Overlay
from .panel import OUTDOOR


class WhatIf(QObject):
    redrawn = pyqtSignal()
    """`attempt` is another, or none."""

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self.commands, self.workspace = commands, commands.workspace
        self.panel = self.workspace.dock.what_if
        self.held, self.overlay = HeldNetwork(), Overlay(self.workspace)
        self.attempt: Any = None
        """The trial, solved. None while the network is not in memory, or the trial is refused."""
        self.map: Any = None
        self._history = History()
        self._tool: Any = None
        self._is_up = False
        """The user wants to see the trial on the map, and has asked for no other answer since."""
        self._refusal = ""
        self._file: Path | None = None
        self._status: Any = None
        """That of the file when it was read into memory."""

        dock, buttons = self.workspace.dock, self.panel.buttons
        self.held.arrived.connect(self._on_arrived)
        self.held.checked.connect(self._show_answer)
        self.workspace.polled.connect(self._follow_file)
        events.finished.connect(self._on_finished)
        commands.iface.mapCanvas().mapToolSet.connect(self._on_tool_set)
        dock.answer.cleared.connect(self._on_answer_cleared)
        dock.scenarios.activated.connect(lambda: self.pick(dock.scenarios.currentData()))
        dock.tabs.tabBarClicked.connect(self._on_tab_clicked)
        self.panel.outdoor_typed.connect(self._change_weather)
        self.panel.answer.chosen.connect(partial(flash_feature, self.workspace))
        self.panel.answer.cleared.connect(self.leave)
        buttons["undo"].clicked.connect(self.undo)
        buttons["redo"].clicked.connect(self.redo)
        buttons["leave"].clicked.connect(lambda: self.leave())

    def close(self) -> None:
        events.finished.disconnect(self._on_finished)
        self.commands.iface.mapCanvas().mapToolSet.disconnect(self._on_tool_set)
        self.overlay.close()
        self.held.close()

    @property
    def trial(self) -> Trial:
        return self._history.trial

    @property
    def title(self) -> Text:
        """Which state of the network is in memory."""
        if self.trial.changes:
            return msg("In the trial")
        name = self.trial.scenario
        return msg('In the scenario "{name}"', name=name) if name else msg("As it stands")

    def is_ready(self) -> bool:
        """Whether there is a solved trial to point at. Says so where the project must be calculated first."""
        return self.commands.is_calculated() and self.attempt is not None

    def point_with(self, tool: Any) -> None:
        """Tell that a pointing tool is in use, or with None that it no longer is."""
        self._tool = tool
        self._is_up = (self._is_up or tool is not None) and not self.trial.is_empty
        if tool is not None:
            self.commands.is_calculated()
        self._follow_file()

    def bring_up(self) -> None:
        self._is_up = True
        self.workspace.dock.bring_up(self.panel)
        self._follow_file()

    def pick(self, scenario: str) -> None:
        """Lay the trial's changes over this scenario instead."""
        self._go(Trial(scenario, self.trial.changes))
        if self.trial.is_empty and self._tool is None:
            self.leave()
        else:
            self.commands.is_calculated()
            self.bring_up()

    def change(self, values: Mapping[Cell, Any]) -> None:
        if reason := self.attempt_change(values):
            self.commands.warn(reason)

    def attempt_change(self, values: Mapping[Cell, Any]) -> str:
        """Returns why the change is refused, and then leaves the trial as it was."""
        if self.attempt is None:
            return tr(msg("Calculate the project first."))
        trial = self.attempt.changed(values)
        try:
            with waiting():
                attempt = self.held.trials.attempt(trial)
        except InputError as error:
            return error.render(language())
        self._is_up = True
        self._go(trial, attempt)
        return ""

    def undo(self) -> None:
        self._step(-1)

    def redo(self) -> None:
        self._step(+1)

    def leave(self) -> None:
        """Give the user's own map back. Undo still returns to the trial."""
        if self._tool is not None:
            self.commands.iface.actionPan().trigger()
        self._is_up = False
        self._go(Trial())

    def go_on_in(self, scenario: str) -> None:
        """Show a scenario that has just been written, once the file has been read again."""
        self._history.add(Trial(scenario))
        self._let_go()

    def _go(self, trial: Trial, attempt: Any = None) -> None:
        self._history.add(trial)
        self._solve(attempt)

    def _step(self, steps: int) -> None:
        if self._history.step(steps):
            self._is_up = True
            self._solve()
            self._follow_file()

    def _change_weather(self) -> None:
        box = self.panel.outdoor
        if not box.isModified():
            return
        box.setModified(False)
        if reason := box.problem() or self.attempt_change({Cell.of_setting(OUTDOOR): box.value()}):
            self.commands.warn(reason)
            self._show_weather()

    def _follow_file(self) -> None:
        """Hold the network only while the results are fresh, and read it again when the file changes."""
        workspace = self.workspace
        if workspace.file != self._file:
            self._file, self._history, self._is_up = workspace.file, History(), False
        is_fresh = workspace.status.state == "fresh" and not workspace.is_stale
        if self._status is not None and (self._status is not workspace.status or not is_fresh):
            self._let_go()
        if is_fresh and self._file and (self._tool is not None or self._is_up) and not workspace.runner.busy:
            self._status = workspace.status
            self.held.read(self._file)
        self._show_state()

    def _let_go(self) -> None:
        self.overlay.show([])
        self.held.drop()
        self._status = self.map = None
        self._solve()

    def _on_arrived(self) -> None:
        from .trial_map import TrialMap

        pipes = self.workspace.layer("pipes")
        if self.held.trials is not None and pipes is not None:
            self.panel.complete()
            self.map = TrialMap(self.held.trials.standing, pipes.crs())
        self._solve()

    def _on_tab_clicked(self, number: int) -> None:
        if self.workspace.dock.tabs.widget(number) is self.panel and self.commands.is_calculated():
            self.bring_up()

    def _on_finished(self, outcome: Outcome) -> None:
        """Another answer takes the map, until the user comes back to the trial."""
        if outcome.study:
            self._is_up = False
            self._show_state()

    def _on_answer_cleared(self) -> None:
        if not self.trial.is_empty:
            self.bring_up()

    def _on_tool_set(self, tool: Any) -> None:
        """The user must see the layers that are being edited."""
        # Processing's tool for picking a point reaches Python as a bare QObject.
        if isinstance(tool, QgsMapTool) and tool.flags() & QgsMapTool.Flag.EditTool:
            self._is_up = False
            self._show_state()

    def _solve(self, attempt: Any = None) -> None:
        refusal, self.attempt = self.held.refusal, attempt
        if attempt is None and self.map is not None:
            try:
                with waiting():
                    self.attempt = self.held.trials.attempt(self.trial)
            except InputError as error:
                refusal = error
        self._refusal = refusal.render(language()) if refusal else ""
        if self.attempt is not None:
            self.map.show(self.attempt)
        self.held.check(self.attempt)
        self._show_answer()
        self._show_weather()
        self.redrawn.emit()

    def _show_answer(self) -> None:
        self._show_state()
        self.panel.answer.show_answer(self.attempt.answer() if self.attempt else [])

    def _show_weather(self) -> None:
        if (box := self.panel.outdoor) is not None:
            box.set_value(self.attempt and self.attempt.value(Cell.of_setting(OUTDOOR)))
            box.setEnabled(self.attempt is not None)

    def _show_state(self) -> None:
        trial, is_solved = self.trial, self.attempt is not None
        self.overlay.show(self.map.layers if self._is_up and is_solved else [])
        usable = {
            "undo": self._history.can_step(-1),
            "redo": self._history.can_step(+1),
            "keep": is_solved and bool(trial.changes),
            "apply": is_solved and bool(trial.changes),
            "leave": self._is_up or not trial.is_empty,
        }
        for name, button in self.panel.buttons.items():
            button.setEnabled(usable[name])
        self.workspace.show_trial(trial, self._banner(), is_on_map=self.overlay.is_shown)

    def _banner(self) -> tuple[Text, str] | None:
        """None leaves the banner to the stored results."""
        if not self._is_up and self._tool is None:
            return None
        if self.held.is_reading:
            return msg("Reading the project…"), NEUTRAL_STYLE
        if self._refusal:
            return Text("{reason}", {"reason": self._refusal}), ERROR_STYLE
        if not self.overlay.is_shown:
            return None
        text = msg("{state} it holds.", state=self.title)
        if not self.attempt.holds:
            text = msg("{state} it FAILS.", state=self.title)
        elif self.attempt.findings:
            text = msg(
                "{state} it holds. New warnings: {count}.", state=self.title, count=len(self.attempt.findings)
            )
        return msg("{outcome} Nothing is saved.", outcome=text) if self.trial.changes else text, TRIAL_STYLE
