"""A source's values as they are and as they will be read, by the same steps that import them."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.columns import distinct
from ...model.demand_terms import KINDS
from ...model.errors import Problem
from ...model.text import Text, msg
from ...model.values import format_value
from .convert import read_fields
from .leaving_out import row_states
from .mapping import Entry
from .source import Source
from .states import ABANDONED, UNKNOWN, column_states
from .vocabulary import code_of

MOST_SAMPLES = 100


class Sample(NamedTuple):
    """One of a column's distinct values. Where other columns have a say, `read` is that of its first row."""

    cell: Any
    """None for the empty cells."""
    rows: int
    read: Any
    problem: Text | None

    @property
    def code(self) -> str:
        """The value as the mapping lists it."""
        return code_of(self.cell)


class Column(NamedTuple):
    samples: list[Sample]
    """Those that cannot be read come first, and then the commonest."""
    unread: int
    """The number of rows that cannot be read."""
    more: int
    """The number of distinct values that are not among the samples."""


class Preview(NamedTuple):
    fields: dict[str, Column]
    states: dict[str, Column]
    """By the source's column."""


def preview(source: Source, entry: Entry) -> Preview:
    """Every row is read. A column that the entry names but the source lacks is passed over."""
    entry = replace(
        entry,
        fields={name: column for name, column in entry.fields.items() if column in source.columns},
        states={column: listed for column, listed in entry.states.items() if column in source.columns},
    )
    problems: list[Problem] = []
    table = read_fields(source, entry, problems).table
    gone = set(source.frame.index[row_states(source, entry) == ABANDONED])
    faults: dict[str, dict[Any, Text]] = {}
    for problem in (problem for problem in problems if problem.feature not in gone):
        faults.setdefault(problem.field, {})[problem.feature] = problem.text
    if entry.layer == "consumers":
        unknown = table.index[~table["kind"].isin(["", *KINDS])].difference(list(gone))
        faults.setdefault("kind", {}).update(dict.fromkeys(unknown, msg("this kind is not known.")))
    fields = {}
    for name in entry.fields.keys() | entry.defaults.keys():
        cells = source.frame[entry.fields[name]] if name in entry.fields else _empty(source)
        fields[name] = _column(cells, table.get(name, cells), faults.get(name, {}))
    return Preview(fields, {column: _states(source, entry, column) for column in entry.states})


def _empty(source: Source) -> pd.Series:
    return pd.Series(np.nan, index=source.frame.index)


def _states(source: Source, entry: Entry, column: str) -> Column:
    cells = source.frame[column]
    states = pd.Series(column_states(cells, entry.states[column], entry.layer), index=cells.index)
    text = msg("this state is not understood, and is taken as working.")
    return _column(cells, states, dict.fromkeys(states.index[states == UNKNOWN], text))


def _column(cells: pd.Series, read: pd.Series, faults: dict[Any, Text]) -> Column:
    codes, values = distinct(cells)
    blanks = [code for code, cell in enumerate(values) if not format_value(cell).strip()]
    codes = np.where(np.isin(codes, blanks), -1, codes)
    rows = pd.DataFrame({"code": codes, "is_read": ~cells.index.isin(list(faults))})
    rows["count"] = rows.groupby(["code", "is_read"])["code"].transform("size")
    firsts = rows.drop_duplicates(["code", "is_read"]).sort_values(
        ["is_read", "count"], ascending=[True, False], kind="stable"
    )
    samples = [
        Sample(None if code < 0 else values[code], int(count), read.iloc[row], faults.get(cells.index[row]))
        for row, code, _, count in firsts.iloc[:MOST_SAMPLES].itertuples()
    ]
    return Column(samples, len(faults), len(firsts) - len(samples))
