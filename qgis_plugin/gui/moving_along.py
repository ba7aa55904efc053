"""A redrawn pipe takes along what is joined to it, in one step that Undo takes back.

QGIS's own topological editing moves only shared vertices, only in layers that are being edited, and puts
vertices into quarters too. QGIS keeps an undo stack for each layer: the points' follow the pipes'.
"""

from typing import Any, NamedTuple

from qgis.core import Qgis, QgsFeatureRequest, QgsGeometry, QgsSettings
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt
from qgis.PyQt.QtWidgets import QApplication

from gisgas.model.errors import places
from gisgas.model.text import msg

from ..language import tr
from ..layers.snapping import layer_to_edit
from ..layers.sources import source_of
from .widgets import notify

MOVING_ALONG = "gisgas/move_along"
"""The key of QGIS's setting that turns this off."""
_COMMAND = msg("Move along with a pipe")
_MOST_NAMED = 5


def is_moving_along() -> bool:
    return bool(QgsSettings().value(MOVING_ALONG, True, type=bool))


class _Move(NamedTuple):
    """One command on the pipes, and the points that went along with it."""

    step: int
    """The index of the pipes' undo stack once that command is done."""
    before: dict[str, dict[int, QgsGeometry]]
    """The shapes by table, the pipes' too, and by feature id."""
    after: dict[str, dict[int, QgsGeometry]]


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
        self._former: dict[int, QgsGeometry] = {}
        """The redrawn pipes as they were last saved."""
        self._has_warned_of_filter = False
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
            joined = Joined(source[0], self._pipes, self._edited)
            followers, left_behind = joined.pipes(), joined.left_behind()
            after = {"pipes": self._edited | followers, **joined.points()}
            before = {
                table: {fid: self._layer(table).getGeometry(fid) for fid in shapes}
                for table, shapes in after.items()
            }
        finally:
            self._redo(title, followers)
        self._moves.append(_Move(stack.index(), before, after))
        self._former = before["pipes"] | self._former
        self._shift_all(before, after)
        self._warn_of_filter()
        self._warn_of(left_behind)

    def _layer(self, table: str) -> Any:
        source = source_of(self._pipes)
        return self._pipes if table == "pipes" else layer_to_edit(source[0], table) if source else None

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

    def _edit(self, layer: Any) -> bool:
        if not layer.isEditable() and layer.startEditing():
            self._opened.append(layer)
            text = msg(
                "{layer}: moved along with the pipe, to be saved and undone with it.", layer=layer.name()
            )
            notify(self._iface, tr(text), Qgis.MessageLevel.Info)
        return bool(layer.isEditable())

    def _warn_of_filter(self) -> None:
        """Once, until editing stops."""
        if self._pipes.subsetString() and not self._has_warned_of_filter:
            self._has_warned_of_filter = True
            text = msg("{layer}: pipes that the filter hides do not move along.", layer=self._pipes.name())
            notify(self._iface, tr(text), Qgis.MessageLevel.Warning)

    def _warn_of(self, left_behind: list[tuple[str, int, str]]) -> None:
        if left_behind:
            names = [tr(place) for place in places(left_behind)]
            text = msg(
                "No longer on its pipe: {features}. Move it back onto the pipe, or undo.",
                features=", ".join(names[:_MOST_NAMED])
                + f" (+{len(names) - _MOST_NAMED})" * (len(names) > _MOST_NAMED),
            )
            notify(self._iface, tr(text), Qgis.MessageLevel.Warning)

    def _warn_of_stranded(self, former: dict[int, QgsGeometry]) -> None:
        """Of points that stand where pipes were, having been drawn or put back since the pipes moved."""
        from ..layers.joined import Surroundings

        if former and (source := source_of(self._pipes)):
            around = Surroundings(source[0], self._pipes, next(iter(former.values())))
            self._warn_of(around.stranded(former))

    def _on_step(self, step: int) -> None:
        """Undo, redo or discarded edits. Saving empties the stack instead."""
        if self._is_busy or sip.isdeleted(self._pipes):
            return
        previous, self._step = self._step, step
        if not self._pipes.undoStack().count():
            self._moves = []
        former: dict[int, QgsGeometry] = {}
        for move in reversed(self._moves):
            if step < move.step <= previous:
                self._shift_all(move.after, move.before, back=True)
                former = move.after["pipes"] | former
        redone = [move for move in self._moves if previous < move.step <= step]
        shapes = {fid: shape for move in redone for fid, shape in move.after["pipes"].items()}
        if step == previous + 1 and not all(self._pipes.getGeometry(f).equals(shapes[f]) for f in shapes):
            # A script's edit has taken the place of an undone one, unannounced.
            self._moves = [move for move in self._moves if move.step < step]
            return
        for move in redone:
            self._shift_all(move.before, move.after)
            former = move.before["pipes"] | former
        self._warn_of_stranded(former)

    def _shift_all(self, start: dict[str, Any], end: dict[str, Any], *, back: bool = False) -> None:
        for table in start:
            if table != "pipes" and (layer := self._layer(table)) is not None:
                self._shift(layer, _targets(layer, start[table], end[table]), back=back)

    def _shift(self, layer: Any, end: dict[int, QgsGeometry], *, back: bool) -> None:
        if not end or not self._edit(layer):
            return
        self._moved.add(layer)
        stack = layer.undoStack()
        if back and stack.undoText() == tr(_COMMAND):
            stack.undo()  # which leaves the layer with no edits, where it had no others
            if all(layer.getGeometry(fid).equals(shape) for fid, shape in end.items()):
                layer.triggerRepaint()
                return
            stack.redo()
        layer.beginEditCommand(tr(_COMMAND))
        for fid, shape in end.items():
            layer.changeGeometry(fid, QgsGeometry(shape))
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
        former, self._former = self._former, {}
        self._warn_of_stranded(former)

    def _on_stopped(self) -> None:
        if self._pipes.isEditable():
            return
        for layer in self._opened:
            if not sip.isdeleted(layer) and layer.isEditable() and not layer.isModified():
                layer.rollBack()
        self._opened, self._former, self._has_warned_of_filter = [], {}, False


def _targets(
    layer: Any, start: dict[int, QgsGeometry], end: dict[int, QgsGeometry]
) -> dict[int, QgsGeometry]:
    """Where the points go, by their present ids. One that the user has moved from its start stays.

    Saving gives a new point another id, so that is known by its place. The newest there is taken.
    """
    targets = {fid: end[fid] for fid, shape in start.items() if layer.getGeometry(fid).equals(shape)}
    for fid, shape in start.items():
        if fid < 0 and not layer.getFeature(fid).isValid():
            request = QgsFeatureRequest(shape.boundingBox().buffered(1e-6)).setNoAttributes()
            there = {feature.id() for feature in layer.getFeatures(request)} - targets.keys()
            if there:
                targets[max(there)] = end[fid]
    return targets
