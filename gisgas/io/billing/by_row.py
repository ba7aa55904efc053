"""An export with one reading a row: a volume for a period, or a counter on a date."""

from functools import partial
from typing import Any

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ...model.errors import BadValue
from ...model.text import Text, msg
from .customers import NAMING, Roles
from .dates import Spans, is_month_start, month_start
from .grid import Grid
from .units import unit_factor
from .values import joined, read_dates, read_numbers, require_readable, says_estimated, text_of, with_year

LONGEST_RISE_DAYS = 240
"""Volumes too rise from month to month, but only from summer to winter."""
_RISING_SHARE = 0.85
_CORRECTION = 1.15
"""A billed volume may be this many times more or less than the counter's, once it is corrected to 20 °C."""
AT_MONTH_END = msg("A counter reading that is dated by a month alone is taken at the month's end.")


def readings_by_row(grid: Grid, roles: Roles, remarks: list[Text]) -> dict[str, Any]:
    """The columns of `Export.readings` that the sheet gives, and `line`, each one's position in the grid."""
    measure = "volume" if "volume" in roles else "count"
    position = _only(grid, roles, measure)
    has_before = measure == "count" and "before" in roles and ("start" in roles or "period" in roles)
    value, *before = read_numbers(grid, [position, *(roles["before"][:1] if has_before else ())])
    require_readable(grid, position, ~np.isnan(value))
    factor = unit_factor([grid.header[position]], grid.titles)
    if factor != 1:
        remarks.append(msg("The figures are in thousands of m³."))

    is_count = measure == "count" and not has_before
    if measure == "volume" and not ("start" in roles and "end" in roles) and _only_rise(grid, roles, value):
        remarks.append(msg("The figures only rise, so they are read as counter readings."))
        is_count = True
    if measure == "volume" and "count" in roles and not is_count:
        _check_against_counters(grid, roles, position, value)
    start, end = _count_days(grid, roles, remarks) if is_count else _periods(grid, roles, remarks)
    found = {"start": start, "end": end, "value": value * factor, "is_estimated": _is_estimated(grid, roles)}
    if has_before:
        found["before"] = before[0] * factor
        found["value"] = np.where(np.isnan(before[0]), np.nan, found["value"])
    line = np.flatnonzero(grid.columns[position].is_filled)
    return {**{name: values[line] for name, values in found.items()}, "is_count": is_count, "line": line}


def _check_against_counters(grid: Grid, roles: Roles, position: int, volume: Floats) -> None:
    """Refuse volumes that for most customers are not what the counters beside them advanced by."""
    whose = _whose(grid, roles).astype(np.intp)
    advance = _advances(grid, roles, whose)
    rows = (advance > 0) & ~np.isnan(volume)
    billed = np.bincount(whose[rows], volume[rows])
    counted = np.bincount(whose[rows], advance[rows])
    times = billed[counted > 0] / counted[counted > 0]
    # Either column may be in thousands, with the other's heading silent on its unit.
    in_thousands = [unit_factor([grid.header[p]], grid.titles) for p in (position, roles["count"][0])]
    scales = {1.0, in_thousands[1] / in_thousands[0]}
    agreeing = max(((times < _CORRECTION * s) & (times * _CORRECTION > s)).sum() for s in scales)
    if 2 * agreeing < len(times):
        raise BadValue(
            msg(
                'for most customers the column "{volume}" is not what the counter in "{counter}" advanced '
                "by. Keep the one that tells the gas taken, and delete the other.",
                volume=text_of(grid.header[position]),
                counter=text_of(grid.header[roles["count"][0]]),
            )
        )


def _advances(grid: Grid, roles: Roles, whose: Ints) -> Floats:
    """By row, the counter less its reading before: that in the row, or else that of the date before."""
    count, *earlier = read_numbers(grid, [roles["count"][0], *roles.get("before", ())[:1]])
    if earlier:
        return count - earlier[0]
    day = _count_days(grid, roles, [])[0]
    order = np.lexsort((day, whose))
    is_same = np.diff(whose[order]) == 0
    advance = np.full(len(count), np.nan)
    advance[order[1:][is_same]] = np.diff(count[order])[is_same]
    has_several = np.isin(whose, whose[order[1:]][is_same & (np.diff(day[order]) == 0)])
    return np.where(has_several, np.nan, advance)


def _only(grid: Grid, roles: Roles, role: str) -> int:
    """The one column of a role. Of several, that which is headed as the manual says, or else none."""
    positions = roles[role]
    headings = [text_of(grid.header[position]) for position in positions]
    exact = [
        p
        for p, h in zip(positions, headings, strict=True)
        if h in ("volume_m3", "reading", "from", "to", "date")
    ]
    if len(exact or positions) > 1:
        raise BadValue(msg("these columns seem to hold the same thing: {names}. Keep one.", names=headings))
    return (exact or positions)[0]


def _dates(grid: Grid, roles: Roles, *wanted: str) -> list[Spans]:
    positions = [_only(grid, roles, role) for role in wanted]
    columns = [grid.columns[position] for position in positions]
    if "year" in roles:
        columns = [with_year(column, grid.columns[roles["year"][0]]) for column in columns]
    spans = read_dates(columns)
    for position, span in zip(positions, spans, strict=True):
        require_readable(grid, position, ~np.isnan(span.first))
    return spans


def _only_rise(grid: Grid, roles: Roles, value: Floats) -> bool:
    """Whether figures headed as volumes are counters, as those under `meter_m3` may be."""
    day, whose = _count_days(grid, roles, [])[0], _whose(grid, roles)
    order = np.lexsort((day, whose))
    order = order[~np.isnan(day + value)[order]]
    changes = np.diff(value[order])[(np.diff(whose[order]) == 0) & (np.diff(day[order]) > 0)]
    return mostly_rise(changes) and len(changes) > 7 and bool(np.ptp(day[order]) > LONGEST_RISE_DAYS)


def mostly_rise(changes: Floats) -> bool:
    """Whether figures that change so may be counters. Volumes fall about as often as they rise."""
    return bool((changes > 0).sum() > _RISING_SHARE * ((changes > 0) | (changes < 0)).sum())


def _count_days(grid: Grid, roles: Roles, remarks: list[Text]) -> tuple[Floats, Floats]:
    [span] = _dates(grid, roles, next(role for role in ("date", "end", "period", "start") if role in roles))
    if (span.last > span.first).any():
        remarks.append(AT_MONTH_END)
    day = np.where(span.last > span.first, span.last + 1, span.last)
    return day, day


def _periods(grid: Grid, roles: Roles, remarks: list[Text]) -> tuple[Floats, Floats]:
    """By row, the first day of its period and the day after the last."""
    if "start" in roles and ("end" in roles or "date" in roles):
        start, end = _dates(grid, roles, "start", "end" if "end" in roles else "date")
        is_included = _is_end_included(_whose(grid, roles), start.first, end.last) | (end.last > end.first)
        if is_included.any():
            remarks.append(msg("A period's last day is counted in it, as in 01.01–31.01."))
        return start.first, end.last + is_included
    role = next(role for role in ("period", "date", "end", "start") if role in roles)
    [span] = _dates(grid, roles, role)
    is_known = ~np.isnan(span.first)
    if (span.last > span.first)[is_known].mean() > 0.5 if is_known.any() else True:
        return span.first, span.last + _is_end_included(_whose(grid, roles), span.first, span.last)
    return _periods_of_dates(_whose(grid, roles), span.first, role, remarks)


def _whose(grid: Grid, roles: Roles) -> Floats:
    """A number that is the same in the rows of one meter."""
    telling = (*NAMING, "house", "flat", "service", "settlement")
    return joined(*(grid.columns[roles[role][0]] for role in telling if role in roles)).codes.astype(float)


def _is_end_included(whose: Floats, start: Floats, end: Floats) -> Bools:
    """Whether each period's `to` is its last day. The next one's start tells, or else the other rows."""
    starts = np.unique(whose * 1e5 + start)
    is_next_on_it = np.isin(whose * 1e5 + end, starts) & (end > start)
    is_next_after = np.isin(whose * 1e5 + end + 1, starts) & ~is_next_on_it
    is_whole_month = is_month_start(start) & is_month_start(end + 1) & ~is_next_on_it
    is_included = is_next_after | is_whole_month
    is_usual = is_included.sum() > is_next_on_it.sum()
    return np.asarray(is_whole_month | (~is_next_on_it & is_usual))


def _periods_of_dates(whose: Floats, day: Floats, role: str, remarks: list[Text]) -> tuple[Floats, Floats]:
    """Where a volume has one date: that day, its month, or the time since the customer's date before."""
    days = np.unique(day[~np.isnan(day)])
    is_daily = np.isin(whose * 1e5 + day + 1, whose * 1e5 + day).mean() > 0.5
    if is_daily:
        return day, day + 1
    if (role != "end" and (role != "date" or is_month_start(days).all())) or is_month_start(days + 1).all():
        remarks.append(msg("Each volume is taken as that of the month of its date."))
        return month_start(day), month_start(day, 1)
    remarks.append(msg("Each volume is taken as used since the customer's date before."))
    dated = np.unique(whose * 1e5 + day)
    earlier = dated[np.maximum(np.searchsorted(dated, whose * 1e5 + day) - 1, 0)] - whose * 1e5
    return np.where((earlier > -1e4) & (earlier < day), earlier, day), day


def _is_estimated(grid: Grid, roles: Roles) -> Bools:
    marks = np.zeros(len(grid.rows), dtype=bool)
    for role in ("estimated", "status"):
        for position in roles.get(role, ()):
            marks |= grid.columns[position].each(partial(says_estimated, is_flag=role == "estimated"), bool)
    return marks
