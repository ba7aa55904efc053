"""An answer with all its rows, for a spreadsheet: as a workbook, as CSV, or as text to paste."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

from ..model.answer import Answer, Listing, without_commands
from ..model.errors import InputError, Problem
from ..model.progress import silent
from ..model.settings import resolve_settings
from ..model.text import Text, msg, render
from ..model.units import NONE
from .saving import staged

_FORMULA_SIGNS = ("=", "+", "-", "@")


def write_answer(answer: Answer, path: Path, lang: str) -> None:
    """XLSX or CSV, by the path's suffix. CSV has semicolons where the language has decimal commas."""
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(Problem(msg('"{path}" must end in .xlsx or .csv.', path=str(path))))
    with staged([path]) as [draft]:
        if path.suffix.lower() == ".xlsx":
            _write_workbook(answer, draft, lang)
        else:
            text = delimited(answer, lang, "," if lang == "en" else ";")
            draft.write_text(text, encoding="utf-8-sig", errors="replace", newline="\r\n")


def delimited(answer: Answer, lang: str, delimiter: str = "\t") -> str:
    """A line for each sentence and each row. A table that stands alone has no title, only its header."""
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(_rows(answer, lang))
    return text.getvalue()


def _rows(answer: Answer, lang: str) -> Iterator[list[str]]:
    for block in without_commands(answer):
        if isinstance(block, Text):
            yield [_as_text(block.render(lang))] if block.template else []
            continue
        if len(answer) > 1:
            yield from ([], [_as_text(block.title.render(lang))])
        yield [_as_text(title.render(lang)) for title in block.header]
        for row in block.rows:
            yield [_cell(value, spec, lang) for value, spec in zip(row, block.specs, strict=True)]


def _cell(value: object, spec: str, lang: str) -> str:
    if value is None:
        return ""
    return render(value, lang, spec) if spec else _as_text(render(value, lang))


def _as_text(text: str) -> str:
    """An apostrophe keeps a spreadsheet from taking it for a formula.

    >>> _as_text(" =1+1"), _as_text("GRP 1")
    ("' =1+1", 'GRP 1')
    """
    return f"'{text}" if text.lstrip().startswith(_FORMULA_SIGNS) else text


def _write_workbook(answer: Answer, path: Path, lang: str) -> None:
    from .note.answers import answer_blocks
    from .note.document import Note, Section
    from .note.workbook import write_workbook

    whole = [
        block._replace(brief=None) if isinstance(block, Listing) else block
        for block in answer
        if isinstance(block, Text) or block.rows
    ]
    sections = [Section(msg("Answer"), answer_blocks(whole))]
    with path.open("wb") as file:
        write_workbook(
            Note(Text("gisgas"), Section(NONE, []), sections, resolve_settings({})), file, lang, silent
        )
