"""What can be done next with an answer: ask it again otherwise, print it, or build what it describes."""

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import Qgis
from qgis.PyQt.QtWidgets import QMenu

from gisgas.model.answer import name_cells
from gisgas.model.errors import InputError
from gisgas.model.text import Text, msg

from ..events import Asked, Outcome, events
from ..icons import icon
from ..language import language, tr
from ..layers.sources import unsaved_layers
from .commands import Commands
from .flashing import flash_feature
from .map_tools import TapTool
from .widgets import notify, waiting


class FollowUps:
    def __init__(self, commands: Commands) -> None:
        self._commands, self._workspace = commands, commands.workspace
        self._view = self._workspace.dock.answer
        self._asked: Asked | None = None
        """The question whose answer is shown."""
        self._built: Any = None
        self._owner = QMenu(self._view)  # makes the actions, whose class moved between Qt 5 and 6
        self._tap_tool = TapTool(commands, self._tap)
        self.stuck, self.taps = QMenu(self._view), QMenu(self._view)
        self.actions = {
            "print": self._action(
                msg("Print"), msg("Print the shut-off order"), "mActionFilePrint", self._print
            ),
            "stuck": _titled(self.stuck, msg("Stuck"), msg("Mark the valves that will not close")),
            "build": self._action(
                msg("Add…"), msg("Add the customer, and replace the pipes"), "symbologyAdd", self._build
            ),
            "tap": _titled(self.taps, msg("Tap"), msg("Choose another pipe to tap")),
            "undo": self._action(msg("Undo"), msg("Take these edits back"), "mActionUndo", self._undo),
        }
        self._view.chosen.connect(partial(flash_feature, self._workspace))
        self._view.replaced.connect(self._forget)
        self._view.cleared.connect(self._workspace.marks.clear)
        self._workspace.changed.connect(self._enable)
        events.finished.connect(self._on_finished)  # after the workspace, which shows the answer

    def close(self) -> None:
        events.finished.disconnect(self._on_finished)
        self._forget()

    def _action(self, title: Text, tip: Text, picture: str, do: Callable[[], None]) -> Any:
        action = self._owner.addAction(icon(picture), tr(title))
        action.setToolTip(tr(tip))
        action.triggered.connect(lambda: do())
        return action

    def _forget(self) -> None:
        self._asked = self._built = None
        self._tap_tool.leave()

    def _enable(self) -> None:
        for action in self.actions.values():
            action.setEnabled(not self._workspace.runner.busy)

    def _on_finished(self, outcome: Outcome) -> None:
        if outcome.file != self._workspace.file:
            return
        self._view.page.to_top()
        self._asked = asked = outcome.asked
        offers = []
        if asked and asked.algorithm == "isolate":
            self._list_valves(asked.study.summary)
            offers = ["print", *([] if self.stuck.isEmpty() else ["stuck"])]
        elif asked and asked.algorithm == "connect":
            self._list_pipes(asked)
            self.actions["build"].setText(tr(msg("Add…") if asked.study.ok else msg("Replace…")))
            offers = [*(["build"] if asked.study.works else []), "tap"]
        self._view.offer([self.actions[name] for name in offers])

    def _ask_again(self, **changes: Any) -> None:
        """With the same scenario and settings. An order that was written with the question is not renewed."""
        if asked := self._asked:
            parameters = {name: value for name, value in asked.parameters.items() if name != "ORDER"}
            self._commands.start(asked.algorithm, {**parameters, **changes})

    def _current(self, asked: Asked | None) -> Asked | None:
        """The question, if its answer is still shown and still holds. One that is stale is asked again."""
        workspace = self._workspace
        if asked is None or asked is not self._asked or workspace.file is None:
            return None
        with waiting():
            if not unsaved_layers(workspace.project, workspace.file) and asked.is_current():
                return asked
        text = msg(
            "The project has changed since this answer, so it was not used. Read the new answer first."
        )
        self._commands.warn(tr(text))
        self._ask_again()
        return None

    def _list_valves(self, summary: Any) -> None:
        """Those that are stuck, ticked, and those that are to be closed."""
        from gisgas.output.isolation import closing_steps

        self.stuck.clear()
        stuck = {row["feature"] for row in summary["stuck"]}
        rows = [*summary["stuck"], *(row for row in closing_steps(summary) if row["layer"] == "valves")]
        names = name_cells(("valves", row["feature"], row["name"]) for row in rows)
        for row, name in zip(rows, names, strict=True):
            fid = row["feature"]
            action = _entry(self.stuck, name, partial(self._mark_stuck, stuck ^ {fid}))
            action.setCheckable(True)
            action.setChecked(fid in stuck)
            action.hovered.connect(partial(self._point_at, "valves", fid))

    def _mark_stuck(self, fids: set[int]) -> None:
        self._ask_again(STUCK=",".join(map(str, sorted(fids))))
        if self._asked:  # the ticks are those of the answer that is shown, whether or not a new one comes
            stuck = len(self._asked.study.summary["stuck"])
            for number, action in enumerate(self.stuck.actions()):
                action.setChecked(number < stuck)

    def _list_pipes(self, asked: Asked) -> None:
        self.taps.clear()
        rows = asked.study.summary["passed_over"]
        for row, name in zip(
            rows, name_cells(("pipes", r["pipe_fid"], r["name"]) for r in rows), strict=True
        ):
            title = msg("{pipe}, {distance:.0f} m away", pipe=name, distance=row["distance_m"])
            action = _entry(self.taps, title, partial(self._tap, row["pipe_fid"]))
            action.hovered.connect(partial(self._point_at, "pipes", row["pipe_fid"]))
        _entry(self.taps, msg("Click a pipe on the map"), self._tap_tool.enter)
        if asked.parameters.get("PIPE") is not None:
            _entry(self.taps, msg("The nearest main"), partial(self._ask_again, PIPE=None))

    def _tap(self, pipe: int) -> None:
        self._ask_again(PIPE=pipe, TIER=None)

    def _point_at(self, name: str, fid: int) -> None:
        """The outline alone, so that the map keeps still while the mouse goes down a menu."""
        self._workspace.marks.clear()
        if (layer := self._workspace.layer(name)) is not None and (
            feature := layer.getFeature(fid)
        ).isValid():
            self._workspace.marks.add(feature.geometry(), layer)

    def _print(self) -> None:
        """The file is kept whether or not it is printed. The project may change while the dialog is open."""
        from gisgas.api.operations import staged_order

        from .order_printing import choose_printer, order_path, print_sheets

        if not (asked := self._current(self._asked)):
            return
        path = order_path(asked.study.file)
        try:
            with waiting(), staged_order(path, language()) as draft:
                pages = draft(asked.study)
        except InputError as error:
            self._commands.warn(error.render(language()))
            return
        printer = choose_printer(path.stem, len(pages), self._commands.window)
        if printer and not self._current(asked):
            path.unlink(missing_ok=True)
            return
        notify(self._commands.iface, tr(msg("The order is kept as:")), Qgis.MessageLevel.Success, file=path)
        with waiting():
            if printer and not print_sheets(pages, printer):
                self._commands.warn(tr(msg("The printer did not take the order. Print the PDF instead.")))

    def _build(self) -> None:
        from .building import build_connection

        if not (asked := self._current(self._asked)):
            return
        try:
            built = build_connection(self._commands, asked.study)
        except InputError as error:
            self._commands.warn(error.render(language()))
            return
        if built:
            self._view.show_answer([*built.report, *asked.study.answer])
            self._view.page.to_top()
            self._view.offer([self.actions["undo"]])
            self._built = (built, asked)

    def _undo(self) -> None:
        built, asked = self._built
        if built.edits.undo():
            self._view.show_answer(asked.study.answer)
            self._on_finished(Outcome({}, file=self._workspace.file, asked=asked))
        else:
            self._commands.warn(tr(msg("The layers have been edited or saved since, so nothing was undone.")))


def _titled(menu: QMenu, title: Text, tip: Text) -> Any:
    menu.setTitle(tr(title))
    menu.setStyleSheet("QMenu { menu-scrollable: 1; }")
    menu.menuAction().setToolTip(tr(tip))
    return menu.menuAction()


def _entry(menu: QMenu, title: Text, do: Callable[[], None]) -> Any:
    action = menu.addAction(" ".join(tr(title).split()).replace("&", "&&"))
    action.triggered.connect(lambda: do())
    return action
