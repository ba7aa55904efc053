"""An export with a row for each meter, and a column for each month or each date of reading."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...model.arrays import Floats
from ...model.errors import BadValue
from ...model.text import Text, msg
from .by_row import AT_MONTH_END, LONGEST_RISE_DAYS, mostly_rise
from .customers import Roles
from .dates import YEAR, Spans, is_dated, is_month_start, month_start, read_spans
from .grid import Column, Grid
from .headings import measure_in
from .units import unit_factor
from .values import joined, read_dates, read_numbers, text_of


def readings_by_column(grid: Grid, roles: Roles, remarks: list[Text]) -> dict[str, Any]:
    """The columns of `Export.readings` that the sheet gives, and `line`, each one's position in the grid."""
    positions = _of_one_measure(grid, roles["dated"])
    headings = [grid.header[position] for position in positions]
    first, last = _days(grid, roles, headings)
    factor = unit_factor(headings, grid.titles)
    if factor != 1:
        remarks.append(msg("The figures are in thousands of m³."))
    values = np.column_stack(read_numbers(grid, positions)) * factor

    is_count = _are_counters(grid, headings, values, Spans(first[0], last[0])) if len(values) else False
    if is_count:
        remarks.append(msg("The dated columns are read as counter readings."))
        remarks += [AT_MONTH_END] if (last > first).any() else []
        start = end = np.where(last > first, last + 1, last)
    else:
        remarks.append(msg("The dated columns are read as volumes."))
        start, end = _periods(first, last)
    line, column = np.nonzero(np.column_stack([grid.columns[position].is_filled for position in positions]))
    start, end = (np.broadcast_to(days, values.shape)[line, column] for days in (start, end))
    return {"start": start, "end": end, "value": values[line, column], "is_count": is_count, "line": line}


def _of_one_measure(grid: Grid, positions: Sequence[int]) -> Sequence[int]:
    """Where each month has several columns, those of the volume, or else those of the counter."""
    for measure in ("volume", "count"):
        chosen = [position for position in positions if measure_in(grid.header[position]) == measure]
        if len(chosen) > 1:
            return chosen
    return positions


def _days(grid: Grid, roles: Roles, headings: list[Any]) -> Spans:
    """The first and the last day of each column: one row of them, or one for each row where it has a year."""
    bare = next((heading for heading in headings if not is_dated(heading)), None)
    if bare is not None and "year" in roles:
        same = np.zeros(len(grid.rows), dtype=np.int32)
        spans = read_dates([joined(grid.columns[roles["year"][0]], Column(same, [h])) for h in headings])
        return Spans(*(np.column_stack(days) for days in zip(*spans, strict=True)))
    if bare is not None:
        years = set(YEAR.findall(grid.sheet)) or set(YEAR.findall(" ".join(grid.titles)))
        year = years.pop() if len(years) == 1 else ""
        headings = [heading if is_dated(heading) else f"{year} {heading}" for heading in headings]
    first, last = read_spans(headings)
    if bare is not None and not (np.diff(first) > 0).all():
        text = msg(
            'the year of the column "{name}" is not clear. Head each month as 01.2024.', name=text_of(bare)
        )
        raise BadValue(text)
    for position, day in enumerate(first):
        if day in first[:position]:
            raise BadValue(msg('"{key}" is given twice. Keep one.', key=text_of(headings[position])))
    return Spans(first[None], last[None])


def _are_counters(grid: Grid, headings: list[Any], values: Floats, days: Spans) -> bool:
    """The figures tell if they can, and otherwise the headings and the titles."""
    changes = np.diff(values[:, np.argsort(days.first)], axis=1)
    said = measure_in(headings[0])
    if said == "count" or not mostly_rise(changes):
        return said == "count"
    if np.ptp(days.first) > LONGEST_RISE_DAYS:
        return True
    if said := said or measure_in(" ".join(grid.titles)):
        return said == "count"
    raise BadValue(
        msg(
            "the dated columns may hold volumes or counter readings. "
            'Write "volume" or "reading" in their headings, or in a title above them.'
        )
    )


def _periods(first: Floats, last: Floats) -> tuple[Floats, Floats]:
    """The period of each column of volumes. A lone date stands for its month, or for itself among days."""
    months = month_start(first[0])
    if (last > first).all():
        return first, last + ~(np.isin(last, first) | is_month_start(last))
    if len(np.unique(months)) == len(months):
        return month_start(first), month_start(first, 1)
    if np.median(np.abs(np.diff(first[0]))) == 1:
        return first, first + 1
    raise BadValue(msg("the dated columns are neither months nor days. Head each month as 01.2024."))
