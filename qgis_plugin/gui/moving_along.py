"""A redrawn pipe takes along what is joined to it, in one step that Undo takes back.

QGIS's own topological editing moves only shared vertices, only in layers that are being edited, and puts
vertices into quarters too. QGIS keeps an undo stack for each layer: the points' follow the pipes'.
"""

from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import Qgis, QgsGeometry, QgsProject, QgsSettings
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt
from qgis.PyQt.QtWidgets import QApplication

from gisgas.model.errors import InputError
from gisgas.model.registry import LAYERS, SETTINGS
from gisgas.model.text import msg

from ..language import tr
from ..layers.snapping import ON_PIPES
from ..layers.sources import layers_of, open_table, source_of
from .widgets import notify

MOVING_ALONG = "gisgas/move_along"
"""The key of QGIS's setting that turns this off."""
_COMMAND = msg("Move along with a pipe")


def is_moving_along() -> bool:
    return bool(QgsSettings().value(MOVING_ALONG, True, type=bool))


class _Move(NamedTuple):
    """The points of one layer that went along with one command on the pipes."""

    step: int
    """The index of the pipes' undo stack once that command is done."""
    pipes: dict[int, QgsGeometry]
    """As that command leaves them. A script's edit may take the place of an undone one unannounced."""
    layer: Any
    before: dict[int, QgsGeometry]
    after: dict[int, QgsGeometry]


class MovingAlong(QObject):
    """Watches one layer of pipes, and is deleted with it."""

    def __init__(self, pipes: Any, iface: Any) -> None:
        super().__init__(pipes)
        self._pipes, self._iface = pipes, iface
        self._edited: dict[int, QgsGeometry] = {}
        self._values: list[tuple[int, int, Any]] = []
        self._only_redraws = self._is_busy = False
        self._moves: list[_Move] = []
        self._step = 0
        self._opened: list[Any] = []
        """The layers whose editing was turned on here."""
        self._moved: set[Any] = set()
        """The layers whose points have moved since the pipes were saved."""
        self._warned: set[str] = set()
        self._connections = [
            (pipes.editCommandStarted, self._on_started),
            (pipes.geometryChanged, self._on_redrawn),
            (pipes.attributeValueChanged, self._on_value),
            (pipes.featureAdded, self._on_other_edit),
            (pipes.featureDeleted, self._on_other_edit),
            (pipes.editCommandEnded, self._on_ended),
            (pipes.undoStack().indexChanged, self._on_step),
            (pipes.afterCommitChanges, self._on_saved),
            (pipes.editingStopped, self._on_stopped),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)

    def close(self) -> None:
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self.setParent(None)

    def _on_started(self) -> None:
        if not self._is_busy:
            self._edited, self._values, self._only_redraws = {}, [], True
            self._moves = [move for move in self._moves if move.step <= self._pipes.undoStack().index()]

    def _on_redrawn(self, fid: int, shape: QgsGeometry) -> None:
        if self._is_recording():
            self._edited[fid] = QgsGeometry(shape)

    def _on_value(self, fid: int, column: int, value: Any) -> None:
        if self._is_recording():
            self._values.append((fid, column, value))

    def _on_other_edit(self) -> None:
        """Splitting and merging change shapes, but move nothing."""
        self._only_redraws = False

    def _is_recording(self) -> bool:
        return not self._is_busy and self._pipes.isEditCommandActive()

    def _on_ended(self) -> None:
        if self._is_busy or not (self._edited and self._only_redraws and is_moving_along()):
            return
        self._is_busy = True
        QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            self._widen_command()
        finally:
            QApplication.restoreOverrideCursor()
            self._is_busy, self._edited = False, {}
            self._step = self._pipes.undoStack().index()

    def _widen_command(self) -> None:
        """Take the user's command back, see what was joined, and do it again with that."""
        from ..layers.joined import Joined

        stack, source = self._pipes.undoStack(), source_of(self._pipes)
        if source is None:
            return
        title, followers = stack.undoText(), {}
        stack.undo()
        try:
            joined = Joined(self._pipes, self._edited, _snap_m(source[0]))
            points = self._points_to_move(source[0], joined)
            followers = joined.pipes()
        finally:
            self._redo(title, followers)
        for layer, shapes in points:
            before = {fid: layer.getGeometry(fid) for fid in shapes}
            self._moves.append(_Move(stack.index(), self._edited | followers, layer, before, shapes))
            self._shift(layer, before, shapes)

    def _redo(self, title: str, followers: dict[int, QgsGeometry]) -> None:
        if not followers:
            self._pipes.undoStack().redo()
            return
        self._pipes.beginEditCommand(title)
        for fid, shape in (self._edited | followers).items():
            self._pipes.changeGeometry(fid, shape)
        for fid, column, value in self._values:
            self._pipes.changeAttributeValue(fid, column, value)
        self._pipes.endEditCommand()

    def _points_to_move(self, file: Path, joined: Any) -> list[tuple[Any, dict[int, QgsGeometry]]]:
        """By layer. It warns of those that cannot be reached."""
        found = []
        if self._pipes.subsetString():
            self._warn("pipes")
        for name in ON_PIPES:
            copies = layers_of(QgsProject.instance(), file, name)
            layer = max(copies, key=lambda copy: (copy.isEditable(), not copy.subsetString()), default=None)
            shapes = joined.points(layer) if layer is not None and layer.isSpatial() else {}
            if shapes and self._edit(layer):
                found.append((layer, shapes))
            elif shapes:
                self._warn(name)
            if layer is None or layer.subsetString():
                whole = open_table(file, name)
                if whole.isValid() and joined.points(whole).keys() - shapes.keys():
                    self._warn(name)
        return found

    def _edit(self, layer: Any) -> bool:
        if not layer.isEditable() and layer.startEditing():
            self._opened.append(layer)
            text = msg(
                "{layer}: moved along with the pipe, to be saved and undone with it.", layer=layer.name()
            )
            notify(self._iface, tr(text), Qgis.MessageLevel.Info)
        return bool(layer.isEditable())

    def _warn(self, name: str) -> None:
        """Once a layer, until editing stops."""
        if name not in self._warned:
            self._warned.add(name)
            text = msg(
                "{layer}: what is filtered out, read-only or off the map does not move along with a pipe.",
                layer=LAYERS[name].label,
            )
            notify(self._iface, tr(text), Qgis.MessageLevel.Warning)

    def _on_step(self, step: int) -> None:
        """Undo, redo or discarded edits. Saving empties the stack instead."""
        if self._is_busy or sip.isdeleted(self._pipes):
            return
        previous, self._step = self._step, step
        if not self._pipes.undoStack().count():
            self._moves = []
        for move in reversed(self._moves):
            if step < move.step <= previous:
                self._shift(move.layer, move.after, move.before, back=True)
        redone = [move for move in self._moves if previous < move.step <= step]
        shapes = {fid: shape for move in redone for fid, shape in move.pipes.items()}
        if step == previous + 1 and not all(self._pipes.getGeometry(f).equals(shapes[f]) for f in shapes):
            self._moves = [move for move in self._moves if move.step < step]
            return
        for move in redone:
            self._shift(move.layer, move.before, move.after)

    def _shift(
        self, layer: Any, start: dict[int, QgsGeometry], end: dict[int, QgsGeometry], *, back: bool = False
    ) -> None:
        """Move those points that are still at their start. One that the user has moved since then stays."""
        if sip.isdeleted(layer):
            return
        fids = [fid for fid, shape in start.items() if layer.getGeometry(fid).equals(shape)]
        if not fids or not self._edit(layer):
            return
        self._moved.add(layer)
        stack = layer.undoStack()
        if back and stack.undoText() == tr(_COMMAND):
            stack.undo()  # which leaves the layer with no edits, where it had no others
            if all(layer.getGeometry(fid).equals(end[fid]) for fid in fids):
                layer.triggerRepaint()
                return
            stack.redo()
        layer.beginEditCommand(tr(_COMMAND))
        for fid in fids:
            layer.changeGeometry(fid, QgsGeometry(end[fid]))
        layer.endEditCommand()
        layer.triggerRepaint()

    def _on_saved(self) -> None:
        """Save the moves too. A layer with edits of the user's own is left for the user to save."""
        layers, self._moved = {layer for layer in self._moved if not sip.isdeleted(layer)}, set()
        for layer in (layer for layer in layers if layer.isModified()):
            stack = layer.undoStack()
            only_moves = all(stack.text(step) == tr(_COMMAND) for step in range(stack.index()))
            if not (only_moves and layer.commitChanges(False)):
                text = msg(
                    "{layer}: save this layer too. Its points moved along with the pipes.", layer=layer.name()
                )
                notify(self._iface, tr(text), Qgis.MessageLevel.Warning)

    def _on_stopped(self) -> None:
        if self._pipes.isEditable():
            return
        for layer in self._opened:
            if not sip.isdeleted(layer) and layer.isEditable() and not layer.isModified():
                layer.rollBack()
        self._opened, self._warned = [], set()


def _snap_m(file: Path) -> float:
    """The project's snap distance, or the default where its settings cannot be read."""
    from gisgas.io.reader import read_settings
    from gisgas.model.settings import resolve_settings

    key = "topology.snap_m"
    try:
        return float(resolve_settings({k: v for k, v in read_settings(file).items() if k == key})[key])
    except InputError:
        return float(SETTINGS[key].default)
