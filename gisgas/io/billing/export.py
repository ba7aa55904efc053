"""A billing export in any of its layouts, read into one list of readings."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from ...model.billing import Export
from ...model.errors import BadValue, InputError, Problem
from ...model.progress import Progress, silent
from ...model.text import Text, msg
from .by_column import readings_by_column
from .by_row import readings_by_row
from .customers import NAMING, Meters, Roles
from .dates import is_dated
from .grid import Grid, Source, read_grids
from .headings import billing_role
from .values import text_of, without_empty_rows_and_totals

_MOST_NAMED = 12
_DTYPES = {
    **dict.fromkeys(("meter", "sheet", "row"), np.int32),
    **dict.fromkeys(("start", "end", "value", "before"), float),
    **dict.fromkeys(("is_count", "is_estimated"), bool),
}


@contextmanager
def refusing(source: Source, name: str) -> Iterator[None]:
    """Turn a bad value into a refusal that names the file, or else the argument `name`."""
    if not isinstance(source, str | os.PathLike | pd.DataFrame):
        raise TypeError(f"{name} must be a path or a DataFrame, not {type(source).__name__}")
    try:
        yield
    except BadValue as error:
        raise InputError(
            Problem(error.text, name if isinstance(source, pd.DataFrame) else str(source))
        ) from None


def read_export(source: Source, progress: Progress = silent) -> Export:
    """The readings of a CSV file, a frame, or every sheet of a workbook that has a header of readings."""
    meters = Meters()
    sheets: list[str] = []
    remarks: list[Text] = []
    frames = []
    with refusing(source, "readings"):
        for grid in read_grids(source, _likeness, progress):
            if isinstance(grid, str):
                remarks.append(
                    msg('The sheet "{sheet}" has no header of readings, and is not read.', sheet=grid)
                )
                continue
            found = _readings(grid, meters, len(sheets), remarks)
            blank = {"sheet": len(sheets), "before": np.nan, "is_count": False, "is_estimated": False}
            frames.append(pd.DataFrame({**blank, **found}).astype(_DTYPES))
            sheets.append(grid.sheet)
        if not frames:
            raise BadValue(
                msg(
                    "no header row was found. It should have name or account, and then from, to and "
                    "volume_m3; or date and reading; or a column for each month."
                )
            )
        readings = pd.concat(frames, ignore_index=True)
        if not len(readings):
            raise BadValue(msg("there are no readings under the header. Is it the right file?"))
    distinct = {remark.render(): remark for remark in remarks}
    return Export(meters.to_frame(), readings, tuple(sheets), tuple(distinct.values()))


def _roles(header: Sequence[Any]) -> Roles:
    roles: dict[str, list[int]] = {}
    for position, heading in enumerate(header):
        roles.setdefault(billing_role(heading), []).append(position)
    return {role: positions for role, positions in roles.items() if role}


def _is_by_row(roles: Roles) -> bool:
    has_figure = "volume" in roles or "count" in roles
    return has_figure and any(role in roles for role in ("end", "date", "period", "start"))


def _likeness(header: Sequence[Any]) -> float:
    """How many headings are understood, if they say whose a row is, and how much gas was taken when."""
    roles = _roles(header)
    dated = {str(header[position]) for position in roles.get("dated", ())}
    if not any(role in roles for role in NAMING) or not (_is_by_row(roles) or len(dated) > 1):
        return 0
    if len(dated) < 2:
        return 1000 + len(roles)  # more than any row of its own data, whose dates look like headings too
    return len(roles) + len(dated) + all(map(is_dated, dated)) / 2


def _columns_read(grid: Grid, roles: Roles, is_by_row: bool) -> list[Text]:
    """Name the columns, so that one taken for what it is not can be seen. Of dated ones, the two ends."""
    unused: Sequence[str] = ("count", "before") if "volume" in roles else ()
    if not is_by_row:
        unused = ("volume", "count", "before", "start", "end", "date", "period", "status", "estimated")
    read = {p for role, positions in roles.items() if role not in (*unused, "dated") for p in positions}
    dated = () if is_by_row else roles["dated"]
    headings = {p: f'"{text_of(cell)[:40]}"' for p, cell in enumerate(grid.header) if cell is not None}
    names = [headings[p] for p in sorted(read)] + (
        [f"{headings[dated[0]]}…{headings[dated[-1]]}"] if dated else []
    )
    others = [heading for p, heading in headings.items() if p not in read and p not in dated]
    others[_MOST_NAMED:] = ["…"] if others[_MOST_NAMED:] else []
    passed = [msg("Columns passed over: {names}.", names=others)] if others else []
    return [msg("Columns read: {names}.", names=names), *passed]


def _readings(grid: Grid, meters: Meters, sheet: int, remarks: list[Text]) -> dict[str, Any]:
    roles = _roles(grid.header)
    labelling = ("account", "name", "street", "meter", "service", "start", "end", "date", "period")
    grid = without_empty_rows_and_totals(grid, sorted({0, *(p for r in labelling for p in roles.get(r, ()))}))
    is_by_row = len(roles.get("dated", ())) < 2
    remarks += _columns_read(grid, roles, is_by_row)
    found = (readings_by_row if is_by_row else readings_by_column)(grid, roles, remarks)
    line = found.pop("line")
    has_data = np.bincount(line, minlength=len(grid.rows)) > 0
    meter = meters.of_rows(grid, roles, sheet, has_data, carry=is_by_row)
    return {**found, "meter": meter[line], "row": grid.rows[line]}
