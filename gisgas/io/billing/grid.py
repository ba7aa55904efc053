"""A long table held by column, so that each distinct cell is read once however many rows repeat it."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ...model.arrays import Bools, Ints, Objects
from ...model.errors import BadValue
from ...model.numerals import likely_number
from ...model.progress import Progress
from ...model.text import msg
from ..cells import Stream, stream_cells
from ..gpkg.connection import PathLike

Source: TypeAlias = PathLike | pd.DataFrame
Score = Callable[[Sequence[Any]], float]
"""How much a row is like the header that is sought; 0 where it cannot be that. A fraction counts only between
a row and the same row joined to its neighbour."""

_HEADER_ROWS = 50
_CELLS_AT_ONCE = 200_000
_NOTHING = re.compile(
    r"[\s\-–—\u200b\ufeff]*|\s*(<?null>?|n/?a|#n/a|#н/д|н/д|nan|none|нет|немає)\s*", re.IGNORECASE
)


class Column(NamedTuple):
    """The distinct `cells`, of which an empty one is None, and for each row its position among them."""

    codes: Ints
    cells: list[Any]

    def each(self, read: Callable[[Any], Any], dtype: Any = object) -> Objects:
        """By row, what `read` makes of its cell."""
        return np.array([read(cell) for cell in self.cells], dtype=dtype)[self.codes]

    @property
    def is_filled(self) -> Bools:
        return self.each(lambda cell: cell is not None, bool)

    def only(self, kept: Bools) -> "Column":
        """The column with these rows alone."""
        codes, used = pd.factorize(self.codes[kept])
        return Column(codes.astype(np.int32), [self.cells[code] for code in used])


@dataclass(frozen=True, eq=False)
class Grid:
    """A sheet's table. `titles` is the text above its header, and `rows` the numbers that the user sees."""

    sheet: str
    titles: list[str]
    header: list[Any]
    columns: list[Column]
    rows: Ints
    separator: str = ""


def read_grids(source: Source, score: Score, progress: Progress) -> Iterator[Grid | str]:
    """The table of each sheet that has the header; of any other sheet with cells, just its name."""
    if isinstance(source, pd.DataFrame):
        yield _of_frame(source, score)
        return
    for stream in stream_cells(Path(source)):
        head = list(islice((row for row in stream.rows if any(map(_is_filled, row[1]))), _HEADER_ROWS))
        if head:
            yield _of_stream(stream, head, score, progress)


def _is_filled(cell: Any) -> bool:
    return cell is not None and not (isinstance(cell, str) and _NOTHING.fullmatch(cell))


def _of_frame(frame: pd.DataFrame, score: Score) -> Grid | str:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    elif isinstance(frame.index, pd.DatetimeIndex) and "date" not in frame.columns:
        frame = frame.rename_axis("date").reset_index()
    if not score(list(frame.columns)):
        return ""
    columns = [_column([pd.factorize(frame.iloc[:, i])]) for i in range(frame.shape[1])]
    return Grid("", [], list(frame.columns), columns, np.arange(1, len(frame) + 1, dtype=np.int32), ",")


def _of_stream(
    stream: Stream, head: list[tuple[int, Sequence[Any]]], score: Score, progress: Progress
) -> Grid | str:
    rows = [[cell if _is_filled(cell) else None for cell in row] for _, row in head]
    first, last, header = _header(rows, score)
    if not score(header):
        return stream.name
    titles = [str(cell) for row in rows[:first] for cell in row if cell is not None]
    width = max(len(row) for row in [header, *rows[first : last + 1]])
    numbers, columns = _body(stream, chain(head[last + 1 :], stream.rows), width, progress)
    return Grid(
        stream.name, titles, header + [None] * (width - len(header)), columns, numbers, stream.separator
    )


def _header(rows: list[list[Any]], score: Score) -> tuple[int, int, list[Any]]:
    """The positions of the header's first and last row, and its headings."""
    best = max(range(len(rows)), key=lambda i: int(score(rows[i])))
    found = [(best, best, rows[best])]
    for i in range(1, len(rows)):
        upper, lower = rows[i - 1], rows[i]
        is_title = sum(cell is not None for cell in upper) < 2
        is_data = any(likely_number(cell) is not None for cell in lower)
        is_merged = upper[0] is None or lower[0] in (None, upper[0])
        if is_merged and not (is_title or is_data) and (best in (i - 1, i) or not score(rows[best])):
            found.append((i - 1, i, _stacked(upper, lower)))
    return max(found, key=lambda each: score(each[2]))


def _stacked(upper: list[Any], lower: list[Any]) -> list[Any]:
    """A header of two rows. A cell above holds for those to its right, as a merged one does.

    | Name | 2023      | 2024      |
    |      | Nov | Dec | Jan | Feb |   gives Name, 2023 Nov, 2023 Dec, 2024 Jan, 2024 Feb
    """
    header, carried = [], None
    for above, below in zip_longest(upper, lower):
        carried = above if above is not None else carried if below is not None else None
        parts = [str(part) for part in dict.fromkeys((carried, below)) if part is not None]
        header.append(" ".join(parts) or None)
    return header


def _body(
    stream: Stream, rows: Iterator[tuple[int, Sequence[Any]]], width: int, progress: Progress
) -> tuple[Ints, list[Column]]:
    """The rows' numbers and the columns, read some thousands of rows at a time."""
    numbers = [np.zeros(0, dtype=np.int32)]
    parts: list[list[Any]] = [[] for _ in range(width)]
    while chunk := list(islice(rows, _CELLS_AT_ONCE // width + 1)):
        done = len(numbers) * _CELLS_AT_ONCE
        progress(done / (done + 3e6), msg("Reading row {row}", row=chunk[0][0]))
        if stream.separator:
            _check_widths(chunk, width)
        numbers.append(np.array([number for number, _ in chunk], dtype=np.int32))
        by_column = zip_longest(*(row for _, row in chunk))
        for part in parts:
            cells = np.empty(len(chunk), dtype=object)
            cells[:] = next(by_column, None)
            codes, distinct = pd.factorize(cells)
            part.append((codes.astype(np.int32), distinct))
    return np.concatenate(numbers), [_column(part) for part in parts]


def _check_widths(chunk: list[tuple[int, Sequence[Any]]], width: int) -> None:
    """In a CSV file a cell too many means that the others have moved."""
    for number, row in chunk:
        if len(row) > width and any(map(_is_filled, row[width:])):
            raise BadValue(
                msg(
                    "row {row} has more cells than the header. Give every column a heading; in a CSV file "
                    "with decimal commas, separate the cells by semicolons.",
                    row=number,
                )
            )


def _column(parts: list[Any]) -> Column:
    """One column from what `pd.factorize` made of each of its parts."""
    position: dict[Any, int] = {None: 0}
    codes = [np.zeros(0, dtype=np.int32)]
    for own_codes, cells in parts:
        known = [position.setdefault(cell, len(position)) for cell in cells]
        codes.append(np.array([*known, 0], dtype=np.int32)[own_codes])  # the code −1, empty, takes the 0
    return Column(np.concatenate(codes), [cell if _is_filled(cell) else None for cell in position])
