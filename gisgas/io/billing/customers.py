"""Whose each row of an export is."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ...model.arrays import Bools, Ints
from ...model.customer_keys import account_key, name_key, place_key
from ...model.errors import BadValue
from ...model.text import msg
from .grid import Column, Grid
from .values import joined, text_of

Roles = Mapping[str, Sequence[int]]
"""The positions of the columns that have each role."""
NAMING = ("account", "name", "street", "meter")
_ROUNDED = re.compile(r"\d[.,]\d+e\+\d+", re.IGNORECASE)


class Meters:
    """The meters of an export, numbered as they are met, through all its sheets.

    Rows are of one meter where they agree in account, or lacking that in name, and in settlement, flat,
    serial number and service.
    """

    def __init__(self) -> None:
        self._numbers: dict[tuple[str, ...], int] = {}
        self._found: list[tuple[str, tuple[str, ...], str, str, int, int]] = []

    def of_rows(self, grid: Grid, roles: Roles, sheet: int, has_data: Bools, *, carry: bool) -> Ints:
        """By row its meter, or −1. With `carry`, a name that heads a block of rows holds for them all."""
        empty = Column(np.zeros(len(grid.rows), dtype=np.int32), [None])
        account, serial, flat, service, settlement = (
            grid.columns[roles[role][0]] if role in roles else empty
            for role in ("account", "meter", "flat", "service", "settlement")
        )
        names = [grid.columns[position] for position in roles.get("name", ())]
        if "street" in roles:
            names.append(joined(*(grid.columns[p] for p in (roles["street"][0], *roles.get("house", ())))))
        if account is empty and not names:
            account = serial
        columns = [account, serial, flat, service, settlement, *names]
        is_named = np.any([column.is_filled for column in (account, *names)], axis=0)
        if carry and (has_data & ~is_named).sum() > (has_data & is_named).sum():
            above = np.maximum.accumulate(np.where(is_named, np.arange(len(is_named)), 0))
            columns = [Column(np.where(c.is_filled, c.codes, c.codes[above]), c.cells) for c in columns]

        spelling = np.zeros(len(grid.rows), dtype=np.int64)
        for column in columns:
            spelling = pd.factorize(spelling * len(column.cells) + column.codes)[0]
        firsts = np.unique(spelling, return_index=True)[1]
        cells = zip(*([text_of(c.cells[code]) for code in c.codes[firsts]] for c in columns), strict=True)
        numbers = [
            self._number(row, sheet, int(at)) for row, at in zip(cells, grid.rows[firsts], strict=True)
        ]
        return np.array(numbers, dtype=np.int32)[spelling]

    def _number(self, cells: Sequence[str], sheet: int, row: int) -> int:
        account, serial, flat, service, settlement, *names = cells
        if _ROUNDED.fullmatch(account):
            raise BadValue(
                msg(
                    'row {row}: a spreadsheet has rounded the account to "{value}". Export it as text.',
                    row=row,
                    value=account,
                )
            )
        whose = account_key(account) or "\0".join(filter(None, map(name_key, names)))
        if not whose:
            return -1
        flat = account_key(flat)
        key = (whose, account_key(serial), flat, service and name_key(service), place_key(settlement))
        number = self._numbers.setdefault(key, len(self._found))
        if number == len(self._found):
            self._found.append((account, tuple(filter(None, names)), settlement, flat, sheet, row))
        return number

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            self._found, columns=["account", "names", "settlement", "flat", "sheet", "row"], dtype=object
        )
