"""The cells of a CSV file or a workbook, before anything is known of their meaning."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from ..model.errors import BadValue
from ..model.spelling import tidy
from ..model.text import msg
from .text_file import decode, guess_encoding, read_bytes, refusal

Rows = dict[int, list[Any]]
"""The filled rows, by the number that the user sees. An empty cell is None."""

_OLD_WORKBOOK, _WORKBOOK = b"\xd0\xcf\x11\xe0", b"PK\3\4"
_SMALL_WORKBOOK_BYTES, _BLOCK_BYTES = 300_000, 8_000_000
_SEPARATORS = "\t;|,"
_QUOTED_CELL = re.compile(r'(?<![^\t;|,\n]) *"[^"]*(?:""[^"]*)*" *(?![^\t;|,\n])')
_UNIT_IN_FORMAT = re.compile(r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|([$€£¥₽₴₸])')


class CsvRows(Rows):
    """The rows of a CSV file, with what its text tells beyond them."""

    separator = ""
    ends_in_mid_line = False


class Formatted(float):
    """A workbook's number whose format shows a unit beside it, as Excel makes of a typed `$12.50`."""

    unit = ""


class Stream(NamedTuple):
    """A sheet whose rows come one at a time, each with its number. Their text is not tidied."""

    name: str
    rows: Iterator[tuple[int, Sequence[Any]]]
    separator: str = ""


def read_cells(path: Path, encoding: str | None = None) -> dict[str, Rows]:
    """Each visible sheet by its name. A CSV file is one sheet with no name."""
    data = read_bytes(path)
    try:
        if data.startswith(_OLD_WORKBOOK):
            raise BadValue(
                msg("this is an old XLS workbook, or one with a password. Save it as XLSX or CSV.")
            )
        return _workbook(data) if data.startswith(_WORKBOOK) else {"": _csv(decode(data, encoding))}
    except BadValue as error:
        raise refusal(path, error.text) from None


def stream_cells(path: Path) -> Iterator[Stream]:
    """As `read_cells`, for a file too long to hold cell by cell. The rows raise BadValue at a broken one.

    In a large workbook a merged cell fills only its first row, and a formula with no result is empty.
    """
    data = read_bytes(path)
    if data.startswith(_WORKBOOK) and len(data) > _SMALL_WORKBOOK_BYTES:
        yield from _workbook_streams(data)
    elif data.startswith((_WORKBOOK, _OLD_WORKBOOK)):
        yield from (Stream(name, iter(sorted(rows.items()))) for name, rows in read_cells(path).items())
    else:
        blocks = _decoded_blocks(data)
        yield _csv_stream(next(blocks), blocks)


def _decoded_blocks(data: bytes) -> Iterator[str]:
    """The text, some megabytes of whole lines at a time, since decoding it all takes five times its size."""
    if len(data) <= _BLOCK_BYTES or 0 in data[:4096]:  # in UTF-16 a line does not end at any byte 10
        yield decode(data)
        return
    encoding, start = guess_encoding(data), 0
    while start < len(data):
        end = data.find(b"\n", start + _BLOCK_BYTES) + 1 or len(data)
        yield decode(data[start:end], encoding)
        start = end


def _filled(rows: Rows) -> Rows:
    rows = {n: [tidy(c) or None if isinstance(c, str) else c for c in row] for n, row in rows.items()}
    return {n: row for n, row in rows.items() if any(cell is not None for cell in row)}


def _csv(text: str) -> Rows:
    stream = _csv_stream(text)
    found = CsvRows(_filled({number: list(row) for number, row in stream.rows}))
    found.separator, found.ends_in_mid_line = stream.separator, not text.rstrip(" ").endswith("\n")
    return found


def _csv_stream(text: str, more: Iterable[str] = ()) -> Stream:
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    text = text[declared.end() - 1 :] if declared else text
    separator = declared[1] if declared else _separator(text)
    return Stream("", _csv_rows(chain([text], more), separator), separator)


def _csv_rows(blocks: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    spaced_quote = re.compile(f'" +(?={re.escape(separator)}|$)', re.MULTILINE)
    lines = chain.from_iterable(io.StringIO(spaced_quote.sub('"', text)) for text in blocks)
    number = 0
    try:
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            number += 1
            yield number, row
    except (csv.Error, ValueError):
        raise BadValue(
            msg("row {row} has a quotation mark out of place. Mend it, or save as XLSX.", row=number + 1)
        ) from None


def _separator(text: str) -> str:
    """The one that cuts the first rows most regularly, outside quoted cells."""
    lines = [line for line in _QUOTED_CELL.sub("x", text[:200_000]).split("\n")[:200] if line]
    widths = {sign: [line.count(sign) + 1 for line in lines] for sign in _SEPARATORS}
    by_commas = set(widths[","])
    if len(by_commas) == 1 and all(min(widths[sign]) == 1 for sign in "\t;|"):
        most_by_others = max(max(widths[sign]) for sign in "\t;|")
        if min(by_commas) > max(2, most_by_others):  # semicolons in a column of remarks
            return ","
    return max(_SEPARATORS, key=lambda sign: _regularity(widths[sign], sign))


def _regularity(widths: list[int], separator: str) -> int:
    """How many of the rows this separator cuts into one same number of cells."""
    cut = [width for width in widths if width > 1]
    if separator != "," and len(cut) > 0.6 * len(widths):
        return len(widths) + 1  # decimal commas can be as regular as the true separator
    return max(Counter(cut).values(), default=0)


def _workbook(data: bytes) -> dict[str, Rows]:
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            values, formulas = (openpyxl.load_workbook(io.BytesIO(data), data_only=v) for v in (True, False))
    except Exception:  # openpyxl passes on whatever its ZIP and XML readers raise
        raise _unreadable_workbook() from None
    return {s.title: _sheet(s, formulas[s.title]) for s in values.worksheets if s.sheet_state == "visible"}


def _unreadable_workbook() -> BadValue:
    return BadValue(msg("this is not a readable XLSX workbook. Save it again as XLSX or CSV."))


def _workbook_streams(data: bytes) -> Iterator[Stream]:
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Exception:
        raise _unreadable_workbook() from None
    with closing(workbook):
        yield from (
            Stream(s.title, _sheet_rows(s)) for s in workbook.worksheets if s.sheet_state == "visible"
        )


def _sheet_rows(sheet: Any) -> Iterator[tuple[int, Sequence[Any]]]:
    sheet.reset_dimensions()  # some programs state a wrong size, and the rest would be lost
    try:
        yield from enumerate(sheet.iter_rows(values_only=True), 1)
    except Exception:
        raise _unreadable_workbook() from None


def _value(cell: Any) -> Any:
    if type(cell.value) not in (int, float) or cell.number_format == "General":
        return cell.value
    unit = "".join(map("".join, _UNIT_IN_FORMAT.findall(cell.number_format.partition(";")[0]))).strip()
    if re.search(r"[0#],(?![0#?])", cell.number_format):  # it only shows the number in thousands
        unit = re.sub(r"(?i)(тыс|тис|млн|thousand|million)\.?", "", unit).strip()
    if not unit:
        return cell.value
    number = Formatted(cell.value)
    number.unit = unit
    return number


def _sheet(sheet: Any, formulas: Any) -> Rows:
    rows: Rows = {}
    # iter_rows() would create every cell up to the last formatted one, which may be a million rows down.
    for (row, column), cell in sorted(sheet._cells.items()):
        if cell.value is not None:
            rows.setdefault(row, []).extend([None] * (column - 1 - len(rows[row])) + [_value(cell)])
        elif cell.data_type == "n" and formulas.cell(row, column).data_type == "f":
            raise BadValue(
                msg(
                    "the formula in cell {cell} has no stored result. Open the workbook and save it.",
                    cell=f"{sheet.title}!{cell.coordinate}",
                )
            )
    for merged in sheet.merged_cells.ranges:
        # A word merged down a column holds for each row. A number does not: it would be counted twice.
        word = sheet.cell(merged.min_row, merged.min_col).value
        if isinstance(word, str) and any(map(str.isalpha, word)):
            for cells in (rows[n] for n in rows if merged.min_row < n <= merged.max_row):
                cells.extend([None] * (merged.min_col - len(cells)))
                cells[merged.min_col - 1] = word
    return _filled(rows)
