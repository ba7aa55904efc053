"""The card that floats over the map beside the pointer."""

from html import escape
from typing import Any

from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtWidgets import QLabel

from gisgas.model.text import Text, msg

from ...language import tr
from ..marks import Marks

_STYLE = "QLabel { background: #ffffff; color: #1a1a1a; border: 1px solid #7d858f; padding: 5px }"
_GAP_PX, _WIDEST_PX = 18, 420
_PALE, _WRONG = "#5c6670", "#c0141a"


class CardView(QLabel):
    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self.setStyleSheet(_STYLE)
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.marks = Marks(canvas)
        """They outline the feature that the card is about."""
        self.put_away()

    def show_card(self, card: Any, about: Text, pixel: QPoint, *, pinned: bool) -> None:
        """`about` says which state of the network this is. A pinned card stays, and can be copied from."""
        self.is_pinned = pinned
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents, not pinned)
        self.setWordWrap(False)
        self.setText(_as_html(card, about))
        size, widest = self.sizeHint(), min(_WIDEST_PX, self.parent().width())
        if size.width() > widest:
            self.setWordWrap(True)
            size.setWidth(widest)
            size.setHeight(self.heightForWidth(widest))
        self.resize(size)
        room = self.parent().size()
        self.move(
            _beside(pixel.x(), size.width(), room.width()), _beside(pixel.y(), size.height(), room.height())
        )
        self.show()

    def put_away(self) -> None:
        self.is_pinned = False
        self.marks.clear()
        self.hide()


def _beside(pointer: int, length: int, room: int) -> int:
    """Where the card starts along one axis: after the pointer, or else before it, and never off the map."""
    start = pointer + _GAP_PX if pointer + _GAP_PX + length <= room else pointer - _GAP_PX - length
    return max(start, 0)


def _as_html(card: Any, about: Text) -> str:
    rows = []
    for line in card.lines:
        now = _coloured(line.now, _WRONG) if line.is_wrong else escape(tr(line.now))
        before = _coloured(msg("was {value}", value=line.before), _PALE) if line.before else ""
        value = f"<b>{now}</b> {before}" if before else now
        rows.append(f"<tr><td>{_coloured(line.label, _PALE)}&nbsp;&nbsp;</td><td>{value}</td></tr>")
    title = tr(card.title)
    heading = f"<b>{escape(title[:1].upper() + title[1:])}</b><br><small>{_coloured(about, _PALE)}</small>"
    return f'{heading}<table cellspacing="0">{"".join(rows)}</table>'


def _coloured(text: Text, colour: str) -> str:
    return f'<span style="color: {colour}">{escape(tr(text))}</span>'
