"""The two tools that point at the network in memory: one asks, and the other changes."""

from typing import Any

from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QApplication

from gisgas.model.text import msg

from ..map_tools import ClickTool
from ..widgets import waiting
from .card import CardView
from .editor import ask_changes
from .mode import WhatIf

_DWELL_MS = 120
_POINT_PX = 9
"""A point is meant, and not the pipe that it stands on, when the pointer is this near."""


class PointingTool(ClickTool):
    """It shows the card of what the pointer rests on, and a drag moves the map."""

    def __init__(self, mode: WhatIf) -> None:
        super().__init__(mode.commands)
        self.mode, self.card = mode, CardView(self.canvas())
        self._pixel, self._pressed, self._is_dragging = QPoint(), QPoint(), False
        self._dwell = QTimer(self)
        self._dwell.setSingleShot(True)
        self._dwell.timeout.connect(self._rest)
        self.canvas().extentsChanged.connect(self.card.put_away)
        mode.redrawn.connect(self._renew_card)

    def activate(self) -> None:
        super().activate()
        self.canvas().setFocus()
        self.mode.point_with(self)

    def deactivate(self) -> None:
        self._dwell.stop()
        self.card.put_away()
        self.mode.point_with(None)
        super().deactivate()

    def canvasPressEvent(self, event: Any) -> None:
        self._pressed = event.pos()

    def canvasMoveEvent(self, event: Any) -> None:
        self._pixel = event.pos()
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._is_dragging |= (
                event.pos() - self._pressed
            ).manhattanLength() > QApplication.startDragDistance()
        if self._is_dragging:
            self.card.put_away()
            self.canvas().panAction(event)
        elif not self.card.is_pinned:
            self._dwell.start(_DWELL_MS)

    def canvasReleaseEvent(self, event: Any) -> None:
        self._pixel = event.pos()
        if self._is_dragging:
            self._is_dragging = False
            self.canvas().panActionEnd(event.pos())
        elif event.button() == Qt.MouseButton.LeftButton and self.mode.is_ready():
            super().canvasReleaseEvent(event)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.card.put_away()

    def pointed(self, feature: Any) -> Any:
        """A feature under the pointer, as the core names it."""
        from gisgas.operations.cards import Pointed

        place = self.on(self.mode.map.pipes.layer, self.toMapCoordinates(self._pixel))
        return Pointed(feature["layer"], feature["feature"], (place.x(), place.y()))

    def show_card(self, *, pinned: bool) -> None:
        self.card.put_away()
        if (feature := self.under_pointer()) is not None:
            card = self.mode.attempt.card(self.pointed(feature), patient=pinned)
            self.card.show_card(card, self.mode.title, self._pixel, pinned=pinned)
            self.card.marks.add(feature.geometry(), self.mode.map.pipes.layer)

    def under_pointer(self) -> Any:
        """A point that shows at this scale, or else a segment, or else a quarter."""
        if (drawn := self.mode.map) is None or self.mode.attempt is None:
            return None
        point = self.toMapCoordinates(self._pixel)
        shown = [layer for layer in drawn.point_layers if layer.isInScaleRange(self.canvas().scale())]
        points = [found for layer in shown for found in self.near(layer, point) if found[0] <= _POINT_PX]
        points.sort(key=lambda found: (round(found[0]), found[1]["layer"] == "consumers"))
        found = points or self.near(drawn.pipes.layer, point) or self.near(drawn.quarters.layer, point)
        return found[0][1] if found else None

    def _rest(self) -> None:
        if self.canvas().viewport().underMouse() and not self.card.is_pinned:
            self.show_card(pinned=False)
        elif not self.card.is_pinned:
            self.card.put_away()

    def _renew_card(self) -> None:
        self.card.put_away()
        if self.isActive():
            self._dwell.start(4 * _DWELL_MS)  # the map comes first


class CardTool(PointingTool):
    TITLE = msg("Card of a feature")
    HINT = msg("Point at a feature. A click keeps its card.")

    def clicked(self, point: Any) -> None:
        with waiting():
            self.show_card(pinned=True)


class WhatIfTool(PointingTool):
    TITLE = msg("What if")
    HINT = msg("Click a valve to shut it, or any other feature to change it.")

    def activate(self) -> None:
        super().activate()
        self.mode.bring_up()

    def clicked(self, point: Any) -> None:
        from gisgas.model.trial import Cell

        if (feature := self.under_pointer()) is None:
            return
        pointed = self.pointed(feature)
        self.card.put_away()
        if pointed.layer == "valves":
            cell = Cell("valves", pointed.feature, "closed")
            self.mode.change({cell: not self.mode.attempt.value(cell)})
        else:
            ask_changes(self.mode, pointed)

    def keyPressEvent(self, event: Any) -> None:
        if event.matches(QKeySequence.StandardKey.Undo):
            self.mode.undo()
        elif event.matches(QKeySequence.StandardKey.Redo):
            self.mode.redo()
        else:
            super().keyPressEvent(event)
