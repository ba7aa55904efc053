"""Tables as people keep them: a title above the header, empty rows, totals below."""

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches
from functools import partial
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..model.conversions import is_unit, own_unit, unit_name
from ..model.errors import InputError, Problem
from ..model.numerals import likely_number, two_ways
from ..model.schema import Field
from ..model.spelling import fold, folds, plain
from ..model.text import Text, msg
from .cells import CsvRows, Rows, read_cells
from .money import CURRENCY, Money, money_in_heading, read_money, split_prices
from .text_file import refusal
from .thousands import doubtful_thousands

_TOTAL = re.compile(
    r"(итого?|всего|сумма|разом|усього|всього|підсумок|сума|(grand |sub)?totals?|sum)"
    r"( (по|за|в|у|for|of) .*)?\W*"
)
_PRICE = "price"


class Sheet(NamedTuple):
    """A table under its header, indexed by row number. `skipped` are its rows that hold no data."""

    frame: pd.DataFrame
    skipped: list[int]


def read_table_file(path: str | Path, fields: Sequence[Field], *, one_sheet: bool = False) -> pd.DataFrame:
    """The raw cells of a CSV or XLSX table, indexed by the row number that the user sees.

    A column may be headed by its field's name or label. Of a workbook, the best-matching sheet is read.
    With `one_sheet`, a workbook that has a second such table is refused.
    """
    path = Path(path)
    field_of = partial(_field_of, {key: f for f in fields for key in (*folds(f.label), fold(f.name))})
    sheets = [rows for rows in read_cells(path).values() if rows]
    scores = [max(sum(bool(field_of(c)) for c in row) for row in islice(s.values(), 50)) for s in sheets]
    if not any(scores):
        text = msg("no header row was found. It should name {fields}.", fields=[f.name for f in fields])
        raise refusal(path, text)
    if one_sheet and sum(score >= min(max(scores), 3) for score in scores) > 1:
        raise refusal(path, msg("several sheets hold such a table. Put all the rows on one."))
    rows = sheets[scores.index(max(scores))]
    frame = find_table(path, rows, lambda name: bool(field_of(name))).frame
    if cut_short := unfinished_row(rows, frame):
        raise refusal(path, cut_short)
    money = next((money_in_heading(column)[1] for column in frame if field_of(column) == _PRICE), Money())
    unknown = [plain(column) for column in frame if not field_of(column)]
    frame.columns = [field_of(column) or column for column in frame]
    problems = []
    for field in fields:
        count = list(frame.columns).count(field.name)
        misspelt = get_close_matches(field.name, unknown, n=1, cutoff=0.8)
        misspelt += [name for name in unknown if field_of(name.partition(",")[0]) == field.name]
        if count > 1:
            problems.append(msg('"{key}" is given twice. Keep one.', key=field.name))
        elif not count and misspelt:
            problems.append(
                msg(
                    'unknown column "{name}". Did you mean "{nearest}"?', name=misspelt[0], nearest=field.name
                )
            )
        elif not count and field.required:
            problems.append(msg('the column "{name}" is missing. Add it.', name=field.name))
    if problems:
        raise InputError(Problem(text, str(path)) for text in problems)
    return _with_certain_numbers(path, frame, fields, money, points_may_group(rows))


def points_may_group(rows: Rows) -> bool:
    """False for cells separated by commas, which come from a country of decimal points."""
    return not (isinstance(rows, CsvRows) and rows.separator == ",")


def unfinished_row(rows: Rows, table: pd.DataFrame) -> Text | None:
    """What to say of a CSV file that stops in the middle of its last row. No other row may be short."""
    if not (isinstance(rows, CsvRows) and rows.ends_in_mid_line and len(table) > 1):
        return None
    *above, last = (len(rows[number]) for number in table.index)
    if table.index[-1] != max(rows) or len(set(above)) > 1 or last >= min(above[0], len(table.columns)):
        return None
    return msg(
        "the file ends in the middle of row {row}, as if it were cut short. Copy or export it again; "
        "if it is whole, add a line break at its end.",
        row=int(table.index[-1]),
    )


def _with_certain_numbers(
    path: Path, frame: pd.DataFrame, fields: Sequence[Field], money: Money, may_group: bool
) -> pd.DataFrame:
    """The table with its prices as bare numbers. Refuses a number that can be read in two ways."""
    columns = {field: frame[field.name] for field in fields if field.name in frame}
    prices, factors = None, {}
    if price := next((field for field in columns if field.name == _PRICE), None):
        prices = split_prices(frame, money, str(path))
        columns[price], factors = prices.cells, {_PRICE: money.factor}
    if may_group and (doubtful := doubtful_thousands(columns, factors, fields)):
        raise InputError(Problem(two_ways(d.value), str(path), d.row, "", d.field, True) for d in doubtful)
    if prices:
        frame[_PRICE] = prices.in_whole_units()
        frame.attrs[CURRENCY] = prices.currency
    return frame


def _field_of(fields: Mapping[str, Field], heading: Any) -> str | None:
    """The field that a heading names, alone or with the field's own unit after a comma."""
    if fold(heading) in fields:
        return fields[fold(heading)].name
    priced = fields.get(fold(money_in_heading(heading)[0])) if isinstance(heading, str) else None
    if priced and priced.name == _PRICE:
        return _PRICE
    for comma in re.finditer(",", str(heading)):
        field, unit = fields.get(fold(heading[: comma.start()])), heading[comma.end() :]
        if field and (fold(unit) in folds(field.unit) or (unit_name(unit) or "") == own_unit(field)):
            return field.name
    return None


def find_table(path: Path, rows: Rows, is_known: Callable[[str], bool]) -> Sheet:
    """The table in a sheet. Its header is the early row with the most known names, or else the most words."""

    def likeness(number: int) -> tuple[int, int]:
        words = [cell for cell in rows[number] if isinstance(cell, str) and likely_number(cell) is None]
        return sum(map(is_known, set(words))), len(words)

    first = max(islice(rows, 50), key=likeness)
    header = rows[first]
    body = {number: row for number, row in rows.items() if number > first}
    units = next(iter(body.values()), [])
    if any(map(_is_unit, units)) and all(c in (None, "-", *header) or _is_unit(c) for c in units):
        del body[min(body)]
        header = [f"{h}, {u}" if h and _is_unit(u) else h for h, u in zip_longest(header, units)]
    skipped = _rows_without_data(rows[first], body)
    body = {number: row for number, row in body.items() if number not in skipped}
    named = {i: " ".join(str(cell).split()) for i, cell in enumerate(header) if cell is not None}
    for number, row in body.items():
        if any(cell is not None for cell in row[max(named) + 1 :]):
            text = msg(
                "row {row} has more cells than the header. Give every column a heading; in a CSV file with "
                "decimal commas, separate the cells by semicolons.",
                row=number,
            )
            raise refusal(path, text)
    seen: Counter[str] = Counter()
    for i, name in named.items():
        seen[name] += 1
        if seen[name] > 1 and is_known(name):
            raise refusal(path, msg('"{key}" is given twice. Keep one.', key=name))
        named[i] = name if seen[name] == 1 else f"{name} ({seen[name]})"
    cells = [[row[i] if i < len(row) else None for i in named] for row in body.values()]
    index = pd.Index(list(body), dtype="int64")
    return Sheet(
        pd.DataFrame(cells, index=index, columns=list(named.values()), dtype=object), sorted(skipped)
    )


def is_total(word: str) -> bool:
    """Whether a cell labels its row as a total."""
    return _TOTAL.fullmatch(plain(word)) is not None


def _is_unit(cell: Any) -> bool:
    return is_unit(str(cell)) or read_money(str(cell)) is not None


def _rows_without_data(header: list[Any], body: Rows) -> set[int]:
    """Column numbers under the header, the header repeated, rows of dashes, comments and totals."""
    skipped = set()
    for position, (number, row) in enumerate(body.items()):
        filled = [cell for cell in row if cell is not None]
        word = next((cell for cell in filled if isinstance(cell, str)), "")
        counts_columns = (
            position == 0 and len(filled) > 2 and all(likely_number(c) == i for i, c in enumerate(filled, 1))
        )
        comment = len(filled) == 1 and word.startswith("# ")
        is_rule = not any(char.isalnum() for cell in filled for char in str(cell))
        if counts_columns or comment or is_rule or row == header or is_total(word):
            skipped.add(number)
    rest = [number for number in body if number not in skipped]
    if len(rest) > 2 and _is_unlabelled_sum(body[rest[-1]], [body[number] for number in rest[:-1]]):
        skipped.add(rest[-1])
    return skipped


def _is_unlabelled_sum(last: list[Any], above: list[list[Any]]) -> bool:
    """Whether a row holds only its columns' sums, and lacks the name or position that the other rows have."""
    filled = {i: likely_number(cell) for i, cell in enumerate(last) if cell is not None}
    if any(sum(cell is not None for cell in row) <= len(filled) for row in above):
        return False
    for i, total in filled.items():
        column = [likely_number(row[i]) or 0.0 for row in above if i < len(row)]
        if total is None or not math.isclose(total, sum(column), rel_tol=1e-4):
            return False
    return True
