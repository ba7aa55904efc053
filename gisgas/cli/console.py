"""What commands share on the terminal: exit codes, JSON, tables and the progress bar."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..model.answer import Answer, Listing, answer_lines, in_brief
from ..model.progress import Progress, silent
from ..model.text import Text
from .spelling import spelled

OK, ERROR_FINDINGS, REFUSED, FAILED, INTERRUPTED = 0, 1, 2, 3, 130


def print_json(data: Any) -> None:
    """Plain ASCII, so that it survives any console's code page."""
    print(json.dumps(data, indent=2, allow_nan=False))


def print_answer(answer: Answer, lang: str) -> None:
    blocks = [_spelled_table(each, lang) if isinstance(each, Listing) else each for each in in_brief(answer)]
    print("\n".join(answer_lines(blocks, lang, in_terminal=True)))


def _spelled_table(table: Listing, lang: str) -> Listing:
    """Stand-ins change the widths of cells, so they are put in before the columns are aligned."""
    encoding = getattr(sys.stdout, "encoding", None)
    header, *rows = [[spelled(cell, encoding) for cell in row] for row in table.cells(lang)]
    return table._replace(header=[Text("{title}", {"title": title}) for title in header], rows=rows)


@contextmanager
def progress_bar(lang: str) -> Iterator[Progress]:
    """A bar on a terminal, once the work has taken a second."""
    if not sys.stderr.isatty():
        yield silent
        return
    from tqdm import tqdm

    layout = "{percentage:3.0f}% |{bar:25}| {elapsed} {desc}"
    with tqdm(total=1.0, bar_format=layout, delay=1, leave=False, miniters=0) as bar:

        def show(share: float, step: Text) -> None:
            bar.set_description_str(step.render(lang), refresh=False)
            bar.update(min(share, 1.0) - bar.n)

        yield show
