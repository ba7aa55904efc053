"""A table of outdoor temperatures, turned into the mean of every day."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...model.arrays import Floats
from ...model.billing import Weather, iso_dates
from ...model.errors import BadValue
from ...model.numerals import shown
from ...model.progress import silent
from ...model.text import Text, msg
from .dates import month_start
from .export import refusing
from .grid import Grid, Source, read_grids
from .headings import weather_role
from .values import (
    joined,
    read_dates,
    read_numbers,
    require_readable,
    text_of,
    with_year,
    without_empty_rows_and_totals,
)

LONGEST_GAP_DAYS = 7
_COLDEST_C, _HOTTEST_C = -70, 50
_SAME_C = 0.5


def read_weather(source: Source) -> Weather:
    """Daily means, from rows of days, of hours or of months. Short gaps are filled along a straight line."""
    with refusing(source, "weather"):
        tables = [_rows(grid) for grid in read_grids(source, _likeness, silent) if isinstance(grid, Grid)]
        if not tables:
            raise BadValue(
                msg("no header row was found. It should name {fields}.", fields=["date", "mean_c"])
            )
        rows = pd.concat(tables, ignore_index=True)
        known = rows.dropna(subset=["first", "mean_c"])
        if len(known) < 2:
            raise BadValue(msg("there are no temperatures under the header. Is it the right file?"))
        _check(known)
    remarks: list[Text] = []
    if len(known) < len(rows):
        row = int(rows["row"].drop(known.index).iloc[0])
        text = msg(
            "Weather rows that cannot be read: {count}, from row {row}.",
            count=len(rows) - len(known),
            row=row,
        )
        remarks.append(text)
    by_date = known.groupby("first")["mean_c"].mean()
    first = by_date.index.to_numpy()
    if len(np.unique(month_start(first))) == len(first):
        remarks.append(
            msg("The weather is by month, so each day takes its month's mean. Daily means give a truer fit.")
        )
        return _of_months(first, by_date.to_numpy(), remarks)
    return _of_days(first, by_date.to_numpy(), remarks)


def _likeness(header: Sequence[Any]) -> int:
    roles = set(map(weather_role, header)) - {""}
    return len(roles) if roles & {"mean", "temperature"} and roles & {"date", "period"} else 0


def _rows(grid: Grid) -> pd.DataFrame:
    """Each row's number, its day, its date as written, which may have an hour, and its temperature."""
    roles = [weather_role(heading) for heading in grid.header]
    figure = "mean" if "mean" in roles else "temperature"
    if roles.count(figure) > 1:
        names = [text_of(heading) for heading, role in zip(grid.header, roles, strict=True) if role == figure]
        raise BadValue(msg("these columns seem to hold the same thing: {names}. Keep one.", names=names))
    dated = [position for role in ("date", "period") for position, own in enumerate(roles) if own == role]
    grid = without_empty_rows_and_totals(grid, dated[:1])
    dates = grid.columns[dated[0]]
    if "year" in roles:
        dates = with_year(dates, grid.columns[roles.index("year")])
    [span], [mean_c] = read_dates([dates]), read_numbers(grid, [roles.index(figure)])
    require_readable(grid, dated[0], ~np.isnan(span.first))
    _require_numbers(grid, roles.index(figure), mean_c)
    written = joined(*(grid.columns[position] for position in dated)).each(str)
    return pd.DataFrame({"row": grid.rows, "first": span.first, "written": written, "mean_c": mean_c})


def _require_numbers(grid: Grid, position: int, mean_c: Floats) -> None:
    """Refuse a temperature that cannot be read. Those may be all the frosts, written as (5) or 5-."""
    column = grid.columns[position]
    if (is_unread := column.is_filled & np.isnan(mean_c)).any():
        row = int(is_unread.argmax())
        raise _no_temperature(int(grid.rows[row]), shown(column.cells[column.codes[row]]))


def _no_temperature(row: int, value: float | str) -> BadValue:
    return BadValue(
        msg(
            "row {row}: {value} is not an outdoor temperature in °C. Correct it, or clear the cell.",
            row=row,
            value=value,
        )
    )


def _check(rows: pd.DataFrame) -> None:
    """Refuse a temperature that the air never has, and two for one time."""
    impossible = rows[(rows["mean_c"] < _COLDEST_C) | (rows["mean_c"] > _HOTTEST_C)]
    if len(impossible):
        raise _no_temperature(int(impossible["row"].iloc[0]), float(impossible["mean_c"].iloc[0]))
    earliest = rows.groupby(["first", "written"])[["row", "mean_c"]].transform("first")
    differing = rows.index[(rows["mean_c"] - earliest["mean_c"]).abs() > _SAME_C]
    if len(differing):
        raise BadValue(
            msg(
                "rows {first} and {second} give different temperatures for {date}. Keep one.",
                first=int(earliest["row"][differing[0]]),
                second=int(rows["row"][differing[0]]),
                date=iso_dates(rows["first"][differing[:1]].to_numpy())[0],
            )
        )


def _of_months(dates: Floats, mean_c: Floats, remarks: list[Text]) -> Weather:
    months = month_start(dates)
    days = np.arange(months[0], month_start(dates, 1)[-1])
    daily = pd.Series(mean_c, index=months).reindex(month_start(days)).to_numpy()
    return Weather(int(days[0]), daily, tuple(remarks))


def _of_days(dates: Floats, mean_c: Floats, remarks: list[Text]) -> Weather:
    days = np.arange(dates[0], dates[-1] + 1)
    is_given = np.isin(days, dates)
    gap_days = np.diff(dates, append=dates[-1] + 1)[np.cumsum(is_given) - 1] - 1
    is_lost = ~is_given & (gap_days > LONGEST_GAP_DAYS)
    if not is_given.all():
        text = msg(
            "Days that the weather lacks: {filled} filled from their neighbours, {lost} in longer gaps.",
            filled=int((~is_given & ~is_lost).sum()),
            lost=int(is_lost.sum()),
        )
        remarks.append(text)
    return Weather(int(days[0]), np.where(is_lost, np.nan, np.interp(days, dates, mean_c)), tuple(remarks))
