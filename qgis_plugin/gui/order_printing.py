"""The shut-off order on its way to paper: its file is kept, and its pages are drawn on a printer."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import (
    QColor,
    QFont,
    QFontDatabase,
    QFontMetricsF,
    QPageSize,
    QPainter,
    QPainterPath,
    QPen,
    QPolygonF,
)
from qgis.PyQt.QtPrintSupport import QPrintDialog, QPrinter

from gisgas.output.sheets.lettering import CAP_HEIGHT, baseline, font_file
from gisgas.output.sheets.shapes import ALIGNMENT, Area, Item, Label, Line, Points
from gisgas.output.sheets.sheet import Sheet

_FONT_PX = 200
"""Text is set at this size and then scaled, since Qt rounds the sizes of fonts."""


def order_path(project: Path) -> Path:
    """A new file in the folder of the project's orders, named by the time."""
    folder, made = project.with_name(f"{project.stem}_orders"), f"{datetime.now():%Y-%m-%d_%H-%M-%S}"
    paths = (folder / f"{made}{f'_{number}' if number > 1 else ''}.pdf" for number in count(1))
    return next(path for path in paths if not path.exists())


def choose_printer(name: str, pages: int, parent: Any) -> QPrinter | None:
    """None if the user cancels."""
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setDocName(name)
    printer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    printer.setFullPage(True)
    dialog = QPrintDialog(printer, parent)
    dialog.setMinMax(1, pages)
    is_accepted = dialog.exec()
    dialog.deleteLater()
    return printer if is_accepted else None


def print_sheets(sheets: Sequence[Sheet], printer: QPrinter) -> bool:
    """The pages and the copies that the printer was asked for. False if it does not take them."""
    asked = sheets[max(printer.fromPage() - 1, 0) : printer.toPage() or None]
    copies = 1 if printer.supportsMultipleCopies() else printer.copyCount()
    painter = QPainter()
    if not painter.begin(printer):
        return False
    try:
        for number, sheet in enumerate([*asked] * copies):
            if number and not printer.newPage():
                return False
            _draw_sheet(painter, sheet, printer)
    finally:
        is_sent = painter.end()
    return bool(is_sent)


def _draw_sheet(painter: QPainter, sheet: Sheet, printer: QPrinter) -> None:
    """At its true size, unless the paper is smaller."""
    paper = printer.paperRect(QPrinter.Unit.Millimeter)
    fit = min(paper.width() / sheet.paper.width, paper.height() / sheet.paper.height)
    dots_per_mm = printer.resolution() / 25.4 * (1 if fit > 0.995 else fit)
    painter.resetTransform()
    painter.scale(dots_per_mm, -dots_per_mm)
    painter.translate(0, -sheet.paper.height)
    for view in sheet.views:
        window = view.window
        painter.setClipRect(QRectF(window.left, window.bottom, window.width, window.height))
        _draw(painter, sheet.drawn_in(view))
    painter.setClipping(False)
    _draw(painter, sheet.items)


def _draw(painter: QPainter, items: Sequence[Item]) -> None:
    drawers: dict[type, Callable[[QPainter, Any], None]] = {Line: _line, Area: _area, Label: _label}
    for item in items:
        drawers[type(item)](painter, item)


def _line(painter: QPainter, line: Line) -> None:
    pen = QPen(QColor(line.colour), line.width)
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    if line.dash:
        pen.setDashPattern([part / line.width for part in line.dash])
    painter.setPen(pen)
    painter.drawPolyline(_polygon(line.points))


def _area(painter: QPainter, area: Area) -> None:
    path = QPainterPath()
    for ring in (area.points, *area.holes):
        path.addPolygon(_polygon(ring))
        path.closeSubpath()
    if area.fill:
        painter.fillPath(path, QColor(area.fill))
    if area.outline:
        painter.strokePath(path, QPen(QColor(area.outline), area.width))


def _label(painter: QPainter, label: Label) -> None:
    font, scale = _font(label.bold), label.size / CAP_HEIGHT / _FONT_PX
    painter.save()
    painter.translate(*baseline(label))
    painter.rotate(label.angle)
    painter.scale(scale, -scale)
    painter.setFont(font)
    painter.setPen(QColor(label.colour))
    painter.drawText(
        QPointF(-ALIGNMENT[label.align] * QFontMetricsF(font).horizontalAdvance(label.text), 0), label.text
    )
    painter.restore()


def _polygon(points: Points) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points])


@cache
def _font(bold: bool) -> QFont:
    """The one in which the core has measured the text."""
    number = QFontDatabase.addApplicationFont(str(font_file(bold)))
    font = QFont(next(iter(QFontDatabase.applicationFontFamilies(number)), "DejaVu Sans"))
    font.setBold(bold)
    font.setKerning(False)
    font.setPixelSize(_FONT_PX)
    return font
