"""Dates and months as exports write them, turned into day numbers."""

import datetime as dt
import numbers
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.arrays import Bools, Floats
from ...model.errors import BadValue
from ...model.spelling import plain
from ...model.text import msg

_EPOCH = dt.date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = dt.date(1899, 12, 30).toordinal() - _EPOCH
_MONTHS = (
    r"jan(uary)?|янв(ар[ья])?|січ(ень|ня)?",
    r"feb(ruary)?|фев(р|рал[ья])?|лют(ий|ого)?",
    r"mar(ch)?|мар(та?)?|бер(ез|езень|езня)?",
    r"apr(il)?|апр(ел[ья])?|кві(т|тень|тня)?",
    r"may|ма[йя]|тра(в|вень|вня)?",
    r"june?|июн[ья]?|чер(в|вень|вня)?",
    r"july?|июл[ья]?|лип(ень|ня)?",
    r"aug(ust)?|авг(уста?)?|сер(п|пень|пня)?",
    r"sep(t|tember)?|сен(т|тябр[ья])?|вер(ес|есень|есня)?",
    r"oct(ober)?|окт(ябр[ья])?|жов(т|тень|тня)?",
    r"nov(ember)?|ноя(б|бр[ья])?|лис(т|топада?)?",
    r"dec(ember)?|дек(абр[ья])?|гру(д|день|дня)?",
)
_MONTH = re.compile("|".join(rf"(?<![^\W\d_])(?P<m{n}>{p})(?![^\W\d_])" for n, p in enumerate(_MONTHS, 1)))
_TIME = re.compile(r"[ t]\d{1,2}:\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?( ?(z|utc|[-+]\d\d:?\d\d))?")
_YEAR_FIRST = re.compile(r"(?<!\d)(\d{4})([-./ ])(\d\d?)\2(\d\d?)(?!\d)")
_YEAR_LAST = re.compile(r"(?<!\d)(\d\d?)([-./])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_DIGITS = re.compile(r"(?<!\d)((?:19|20)\d\d)(\d\d)(\d\d)?(?!\d)")
_YEAR_AND_MONTH = re.compile(r"(?<!\d)(?:(\d{4})[-./_ m](\d\d?)|(\d\d?)[-./_ ](\d{4}))(?!\d)")
_UNIT = re.compile(r"[mм]\^?3")
YEAR = re.compile(r"(?<![\d.])(?:19[7-9]\d|20\d\d)(?!\d)")


class Spans(NamedTuple):
    """For each cell its first and its last day, which are one for a date; NaN where it holds neither."""

    first: Floats
    last: Floats


def read_spans(cells: Sequence[Any]) -> Spans:
    """The dates, months or ranges of dates in these cells, which share one order of day and month."""
    texts = [as_text(cell) for cell in cells]
    is_month_first = _is_month_first(texts)
    days = np.array([_span(text, is_month_first) for text in texts], dtype=float).reshape(-1, 2)
    return Spans(days[:, 0], days[:, 1])


def is_dated(cell: Any) -> bool:
    """Whether a cell holds a date or a month with its year."""
    return any(not np.isnan(_span(as_text(cell), order)[0]) for order in (False, True))


def names_month(cell: Any) -> bool:
    return isinstance(cell, str) and _MONTH.search(plain(cell)) is not None


def month_start(days: Floats, later: int = 0) -> Floats:
    """The first day of each day's month, or of the month so many later."""
    months = np.nan_to_num(days).astype(np.int64).astype("datetime64[D]").astype("datetime64[M]")
    months += np.timedelta64(later, "M")
    return np.where(np.isnan(days), np.nan, months.astype("datetime64[D]").astype(np.int64))


def is_month_start(days: Floats) -> Bools:
    return np.asarray(month_start(days) == days)


def as_text(cell: Any) -> str:
    """A cell in lower case. A date, and a number that is a date to Excel, become `2024-01-31`."""
    if cell is None or cell is pd.NaT:
        return ""
    if isinstance(cell, dt.date):
        return f"{cell.year:04}-{cell.month:02}-{cell.day:02}"
    if isinstance(cell, numbers.Real) and float(cell).is_integer():
        cell = int(float(cell))
    text = plain(str(cell))
    if (serial := re.fullmatch(r"'?([2-6]\d{4})([.,]\d+)?", text)) is not None:
        return dt.date.fromordinal(int(serial[1]) + _EXCEL_EPOCH + _EPOCH).isoformat()
    return _UNIT.sub("", _TIME.sub("", text))


def _is_month_first(texts: Sequence[str]) -> bool:
    """Whether 01/02/2024 is in January. With points it never is; otherwise the other dates must tell."""
    found = [m for text in texts for m in _YEAR_LAST.finditer(_YEAR_FIRST.sub("", text)) if m[2] != "."]
    firsts, seconds = {int(m[1]) for m in found}, {int(m[3]) for m in found}
    if not found or all(int(m[1]) == int(m[3]) for m in found):
        return False
    if max(firsts | seconds) > 12:
        return sum(int(m[3]) > 12 for m in found) > sum(int(m[1]) > 12 for m in found)
    if min(len(firsts), len(seconds)) == 1 and len(firsts) != len(seconds):  # the same day of every month
        return len(seconds) == 1
    doubtful = next(m[0] for m in found if int(m[1]) != int(m[3]))
    raise BadValue(
        msg('the date "{value}" can be read in two ways. Write dates as 31.01.2024.', value=doubtful)
    )


def _span(text: str, is_month_first: bool) -> tuple[float, float]:
    try:
        if days := _numeric_dates(text, is_month_first):
            return (days[0], days[-1]) if len(days) <= 2 else (np.nan, np.nan)
        if named := list(_MONTH.finditer(text)):
            return _with_month_name(text, named)
        if digits := _DIGITS.search(text):
            return _day_or_month(digits[1], int(digits[2]), digits[3])
        if month := _YEAR_AND_MONTH.search(text):
            return _day_or_month(month[1] or month[4], int(month[2] or month[3]))
    except ValueError:  # such as 31 February
        pass
    return np.nan, np.nan


def _numeric_dates(text: str, is_month_first: bool) -> list[int]:
    if found := _YEAR_FIRST.findall(text) if not re.search(r"\d\.\d\d?\.\d{4}", text) else []:
        return [_day(year, int(month), int(day)) for year, _, month, day in found]
    return [
        _day(year, int(a), int(b)) if is_month_first and sign != "." else _day(year, int(b), int(a))
        for a, sign, b, year in _YEAR_LAST.findall(text)
    ]


def _with_month_name(text: str, named: list[re.Match[str]]) -> tuple[float, float]:
    """`январь 2024`, `янв.24`, `5 Jan 2024` or `Jan 5, 2024`."""
    figures = re.findall(r"\d+", text)
    if len(named) > 1 or len(figures) not in (1, 2):
        return np.nan, np.nan
    year = figures.pop(0 if len(figures[0]) == 4 else -1)
    return _day_or_month(year, int(str(named[0].lastgroup)[1:]), *figures)


def _day_or_month(year: str, month: int, day: str | None = None) -> tuple[float, float]:
    if day:
        return (_day(year, month, int(day)),) * 2
    first = _day(year, month, 1)
    return first, float(month_start(np.array([first]), 1)[0]) - 1


def _day(year: str, month: int, day: int) -> int:
    full = int(year) + (2000 if len(year) == 2 else 0)
    if not 1950 <= full <= 2100:
        raise ValueError(year)
    return dt.date(full, month, day).toordinal() - _EPOCH
