"""Paragraphs, tables and maps, laid one under another on as many pages of A4 as they take."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from ...model.text import msg
from ..sheets.lettering import LINE_STEP, text_width, wrap
from ..sheets.shapes import GREY, Align, Area, Box, Item, Label
from ..sheets.sheet import MapView, Paper, Sheet

_PAPER = Paper.named("A4")
BODY = Box(20, 17, 200, 285)
TEXT_MM = 2.3
_HEADING_MM, _FOOT_MM, _PAD_MM, _GAP_MM = 2.9, 1.9, 1.1, 3.0
_HEAD_FILL = "#eeeeee"
_MOST_LINES = 20
"""Of one cell, so that any row fits a page."""


class Column(NamedTuple):
    title: str
    width: float
    align: Align = "left"


class Pages:
    def __init__(self) -> None:
        self._pages: list[tuple[list[Item], list[MapView]]] = []
        self._turn()

    @property
    def room(self) -> float:
        """The height that is left on this page, in millimetres."""
        return self._top - BODY.bottom

    def paragraph(self, text: str, size: float = TEXT_MM, *, bold: bool = False) -> None:
        for line in _lines(text, BODY.width, size, bold):
            box = self.take(LINE_STEP * size + 0.3)
            self.draw([Label(line, box.left, box.centre[1], size, "left", bold=bold)])

    def heading(self, text: str, *, before_mm: float = 25) -> None:
        """It goes to the next page unless that much of what follows has room under it."""
        self.skip()
        if self.room < before_mm + 2 * _HEADING_MM:
            self._turn()
        self.paragraph(text, _HEADING_MM, bold=True)
        self.skip(1)

    def table(self, columns: Sequence[Column], rows: Iterable[Sequence[str]], row_mm: float = 0) -> None:
        """The head is repeated on each page. A row is at least `row_mm` high."""
        head = _Row(columns, [column.title for column in columns], is_head=True)
        for number, cells in enumerate(rows):
            row = _Row(columns, cells)
            height = max(row.height, row_mm)
            is_full = self.room < height + (0 if number else head.height)
            if is_full:
                self._turn()
            if is_full or not number:
                self.draw(head.items(self.take(head.height)))
            self.draw(row.items(self.take(height)))

    def take(self, height: float) -> Box:
        """The next strip of that height, on a new page if need be."""
        if self.room < height:
            self._turn()
        self._top -= height
        return Box(BODY.left, self._top, BODY.right, self._top + height)

    def skip(self, height: float = _GAP_MM) -> None:
        self._top -= height

    def draw(self, items: Iterable[Item], view: MapView | None = None) -> None:
        """On the page of the strip that was taken last."""
        self._pages[-1][0].extend(items)
        self._pages[-1][1].extend([view] if view else [])

    def sheets(self, title: str, footer: str, lang: str) -> list[Sheet]:
        """Each page says what it belongs to and how many there are, so that a lost one is missed."""
        sheets = []
        for number, (items, views) in enumerate(self._pages, 1):
            count = msg("Page {number} of {count}", number=number, count=len(self._pages)).render(lang)
            foot = [
                Label(line, BODY.left, 13 - row * LINE_STEP * _FOOT_MM, _FOOT_MM, "left")
                for row, line in enumerate(_lines(footer, BODY.width - 40, _FOOT_MM, False)[:2])
            ]
            foot.append(Label(count, BODY.right, 13, _FOOT_MM, "right"))
            sheets.append(Sheet("order", title, _PAPER, [*items, *foot], details=views))
        return sheets

    def _turn(self) -> None:
        self._pages.append(([], []))
        self._top = BODY.top


class _Row:
    def __init__(self, columns: Sequence[Column], cells: Sequence[str], *, is_head: bool = False) -> None:
        self._columns, self._is_head = columns, is_head
        self._size = 0.9 * TEXT_MM if is_head else TEXT_MM
        self._cells = [
            _lines(cell, column.width - 2 * _PAD_MM, self._size, is_head)[:_MOST_LINES]
            for cell, column in zip(cells, columns, strict=True)
        ]
        self.height = max(map(len, self._cells)) * LINE_STEP * self._size + 1.5 * _PAD_MM

    def items(self, box: Box) -> list[Item]:
        edges = pairwise(accumulate((column.width for column in self._columns), initial=box.left))
        fill, step = _HEAD_FILL if self._is_head else None, LINE_STEP * self._size
        frames: list[Item] = []
        labels: list[Item] = []
        for (left, right), column, lines in zip(edges, self._columns, self._cells, strict=True):
            frames.append(Area(Box(left, box.bottom, right, box.top).corners, fill, GREY))
            x = {"left": left + _PAD_MM, "centre": (left + right) / 2, "right": right - _PAD_MM}[column.align]
            top = box.centre[1] + (len(lines) - 1) * step / 2
            labels += [
                Label(line, x, top - row * step, self._size, column.align, bold=self._is_head)
                for row, line in enumerate(lines)
            ]
        return [*frames, *labels]


def _lines(text: str, width: float, size: float, bold: bool) -> list[str]:
    """The text wrapped at its new lines and its spaces, and within a word that is wider than the room."""
    lines = []
    for line in (line for part in text.split("\n") for line in wrap(part, width, size, bold)):
        start = 0
        for end in range(2, len(line) + 1) if text_width(line, size, bold) > width else ():
            if text_width(line[start:end], size, bold) > width:
                lines.append(line[start : end - 1])
                start = end - 1
        lines.append(line[start:])
    return lines
