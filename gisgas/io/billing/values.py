"""The numbers, dates and words of a grid's columns, by row."""

import numbers
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...model.arrays import Bools, Floats
from ...model.errors import BadValue
from ...model.numerals import grouping_of, has_decimal_point, may_be_grouped, parse_number, shown, two_ways
from ...model.spelling import plain, tidy
from ...model.text import msg
from ..table_file import is_total
from .dates import Spans, as_text, read_spans
from .grid import Column, Grid

_SIMPLE = re.compile(r"-?(?:\d{1,15}|\d{1,15}[.,]\d\d?|(?:0|\d{4,15})[.,]\d+)", re.ASCII)
"""The numbers that can be read in one way only, and at once."""
_EITHER_WITH_COMMA = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}", re.ASCII)
_UNIT = re.compile(r"\s*([mм]\^?[3³]|куб\.? ?м\.?|°\s?[cс]?)$", re.IGNORECASE)


def text_of(cell: Any) -> str:
    """A cell as text. A spreadsheet holds the account 123 as the number 123.0."""
    if isinstance(cell, numbers.Real) and float(cell).is_integer():
        return str(int(cell))  # type: ignore[call-overload]
    return "" if cell is None else " ".join(tidy(str(cell)).split())


def without_empty_rows_and_totals(grid: Grid, labelled: Sequence[int]) -> Grid:
    """The grid less its totals, repeated headers and column numbers. `labelled` columns may say "Total"."""
    kept = np.any([column.is_filled for column in grid.columns], axis=0)
    for position in labelled:
        kept &= ~grid.columns[position].each(partial(_is_label, text_of(grid.header[position])), bool)
    if len(kept) and len(grid.columns) > 2:
        first = [text_of(column.cells[column.codes[0]]) for column in grid.columns]
        kept[0] &= first != [str(number) for number in range(1, len(first) + 1)]
    return replace(grid, columns=[column.only(kept) for column in grid.columns], rows=grid.rows[kept])


def _is_label(heading: str, cell: Any) -> bool:
    return isinstance(cell, str) and (cell == heading or is_total(cell))


def read_numbers(grid: Grid, positions: Sequence[int]) -> list[Floats]:
    """These columns as numbers, NaN where there is none. Refuses 1,200 where no other number explains it."""
    columns = [grid.columns[position] for position in positions]
    texts = {cell for column in columns for cell in column.cells if isinstance(cell, str)}
    read = {text: float(text.replace(",", ".")) for text in texts if _SIMPLE.fullmatch(text)}
    others = {text: _UNIT.sub("", tidy(text)) for text in sorted(texts - read.keys())}
    telling = [next((text for text in read if sign in text), "") for sign in ",."] + list(others.values())
    grouping = grouping_of(telling)
    points_may_group = grid.separator != "," and not any(map(has_decimal_point, telling))
    is_point_doubtful = grouping == "" or (grouping is None and points_may_group)
    for text, bare in others.items():
        is_comma_doubtful = grouping is None and _EITHER_WITH_COMMA.fullmatch(bare)
        if is_comma_doubtful or (is_point_doubtful and may_be_grouped(bare)):
            row = min(_first_row(grid, column, text) for column in columns if text in column.cells)
            raise BadValue(msg("row {row}: {problem}", row=row, problem=two_ways(bare)))
        read[text] = _number(bare, grouping)
    return [
        column.each(lambda cell: read[cell] if isinstance(cell, str) else _number(cell, None), float)
        for column in columns
    ]


def _number(cell: Any, grouping: str | None) -> float:
    try:
        return np.nan if cell is None else parse_number(cell, grouping)
    except BadValue:
        return np.nan


def _first_row(grid: Grid, column: Column, cell: Any) -> int:
    return int(grid.rows[np.argmax(column.codes == column.cells.index(cell))])


def read_dates(columns: Sequence[Column]) -> list[Spans]:
    """By row of each column, its first and last day. The columns share one order of day and month."""
    spans = read_spans([cell for column in columns for cell in column.cells])
    offsets = np.cumsum([0] + [len(column.cells) for column in columns])
    return [
        Spans(spans.first[offset + column.codes], spans.last[offset + column.codes])
        for offset, column in zip(offsets, columns, strict=False)
    ]


def joined(*columns: Column) -> Column:
    """The cells of each row as one text, such as a year and a month."""
    codes, cells = columns[0].codes, [text_of(cell) for cell in columns[0].cells]
    for column in columns[1:]:
        pairs, codes = np.unique(
            codes.astype(np.int64) * len(column.cells) + column.codes, return_inverse=True
        )
        left, right = np.divmod(pairs, len(column.cells))
        cells = [f"{cells[a]} {text_of(column.cells[b])}".strip() for a, b in zip(left, right, strict=True)]
    return Column(codes, [cell or None for cell in cells])


def with_year(column: Column, year: Column) -> Column:
    """A column of months or dates, with the year put before those that lack one."""
    is_bare = column.each(lambda cell: not re.search(r"\d{3}|\d\D+\d+\D+\d", as_text(cell)), bool)
    return joined(year, column) if is_bare[column.is_filled].all() else column


def require_readable(grid: Grid, position: int, is_read: Bools) -> None:
    """Refuse a column of which less than half can be read, since it must hold something else."""
    column = grid.columns[position]
    is_unread = column.is_filled & ~is_read
    if is_unread.sum() > is_read.sum():
        row = int(is_unread.argmax())
        raise BadValue(
            msg(
                'most of the column "{name}" cannot be read, such as "{value}" in row {row}. '
                "Write dates as 31.01.2024, and numbers as 12.5 or 12,5.",
                name=text_of(grid.header[position]),
                value=shown(column.cells[column.codes[row]]),
                row=int(grid.rows[row]),
            )
        )


def says_estimated(cell: Any, *, is_flag: bool) -> bool:
    """Whether a status, or a yes in a column headed "estimated", marks a reading that nobody took."""
    word = plain(text_of(cell))
    is_yes = is_flag and word in ("1", "true", "yes", "y", "x", "+", "*", "да", "так", "истина")
    return (
        is_yes
        or re.search(r"^[eр]$|^est|расч[её]т|розрах|норм(?!ал)|средн|середн|оцен|оцін", word) is not None
    )
