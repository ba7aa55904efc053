"""A note as data: sections of paragraphs, formulas and tables, in no language or file format yet."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pandas as pd

from ...model.registry import SETTINGS
from ...model.settings import Settings
from ...model.text import Text, msg, render
from ...model.units import NONE
from ...model.values import parse_size
from ..sheets.sheet import Sheet

WIDTH_MM = 175.0
"""Between the margins of a printed page."""
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Formula:
    """A line of mathematics, where `x^2.5` and `x^(1/3)` raise and `x_ab` lowers. No user's text goes in."""

    text: Text

    def render(self, lang: str) -> str:
        line = self.text.render(lang)
        return line if lang == "en" else re.sub(r"(?<=\d)\.(?=\d)", ",", line)


@dataclass(frozen=True)
class Subheading:
    text: Text


@dataclass(frozen=True)
class Headline:
    """A paragraph that stands out."""

    text: Text


@dataclass(frozen=True)
class Point:
    """One entry of a list."""

    text: Text


@dataclass(frozen=True)
class Picture:
    """`draw` takes the language. The sheet that it returns is printed at its own size."""

    title: Text
    draw: Callable[[str], Sheet]


@dataclass(frozen=True)
class Figure:
    """A cell with a format of its own, in a column of unlike figures."""

    value: float
    spec: str


class Column:
    """A column with a format `spec` holds numbers. A cell is a number, a string, a Text, a Figure or None."""

    def __init__(self, label: Text | str, values: Iterable[Any], spec: str = "", unit: Text = NONE) -> None:
        self.label, self.spec, self.unit = label, spec, unit
        cells = values if isinstance(values, pd.Series) else pd.Series(list(values), dtype=object)
        self.values: list[Any] = cells.astype(object).where(cells.notna(), None).tolist()

    def title(self, lang: str) -> str:
        return ", ".join(filter(None, [render(self.label, lang), self.unit.render(lang)]))


class Ranking(NamedTuple):
    """Which rows of a table matter most, where not all can be given. Each has a value a row, totals aside."""

    weight: Any
    shortfall: Any
    """Above zero where the row breaks a limit, and larger the worse it does."""

    @classmethod
    def by(cls, weight: pd.Series) -> "Ranking":
        """For rows that have no limits."""
        return cls(weight, [0] * len(weight))


@dataclass(frozen=True)
class Table:
    """`sheet` names it in a workbook. `totals` are the positions of the rows that add up others.

    `left_out` counts the rows that it no longer has. Its totals still include them.
    """

    title: Text
    sheet: Text
    columns: list[Column]
    totals: frozenset[int] = field(default_factory=frozenset)
    ranking: Ranking | None = None
    left_out: int = 0

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return zip(*(column.values for column in self.columns), strict=True)

    def only(self, positions: Sequence[int]) -> "Table":
        """The table with only these rows, followed by its totals."""
        kept = [*positions, *sorted(self.totals)]
        columns = [Column(c.label, [c.values[row] for row in kept], c.spec, c.unit) for c in self.columns]
        totals = frozenset(range(len(positions), len(kept)))
        return Table(self.title, self.sheet, columns, totals, left_out=len(self) - len(kept))


Block = Text | Headline | Point | Formula | Subheading | Picture | Table
"""A Text is a paragraph."""


@dataclass(frozen=True)
class Section:
    title: Text
    blocks: list[Block]


@dataclass(frozen=True)
class Note:
    """`opening` comes before the table of contents, and has no number and no tables."""

    title: Text
    opening: Section
    sections: list[Section]
    settings: Settings
    is_framed: bool = True
    """False for a short paper: it is all `opening`, in smaller type, with no frame, heading or contents."""

    @property
    def tables(self) -> list[Table]:
        return [block for section in self.sections for block in section.blocks if isinstance(block, Table)]


def labels(keys: Iterable[str], known: Mapping[str, Text]) -> list[Text | str]:
    """Each key's label. A key that has none, such as a user's own kind, stands for itself."""
    return [known.get(key, key) for key in keys]


def cell_text(value: Any, lang: str, spec: str = "") -> str:
    if isinstance(value, Figure):
        value, spec = value.value, value.spec
    return "" if value is None else printable(render(value, lang, spec))


def printable(text: str) -> str:
    """Without the control characters that an XML file cannot hold."""
    return _NOT_IN_XML.sub(" ", text)


def figures(title: Text, sheet: Text, rows: Iterable[tuple[Text, float | None, str, Text]]) -> Table:
    """A table of unlike figures, each a label, a value, a format and a unit. Unknown ones are left out."""
    known = [row for row in rows if row[1] is not None]
    columns = [
        Column(msg("Parameter"), [label for label, _, _, _ in known]),
        Column(msg("Value"), [Figure(value or 0, spec) for _, value, spec, _ in known], "g"),
        Column(msg("Unit"), [unit for _, _, _, unit in known]),
    ]
    return Table(title, sheet, columns)


def setting_row(
    key: str, settings: Mapping[str, Any], symbol: str = ""
) -> tuple[Text, float | None, str, Text]:
    """A setting as a row of `figures`."""
    setting = SETTINGS[key]
    label = Text("{label}, {symbol}", {"label": setting.label, "symbol": symbol}) if symbol else setting.label
    return label, settings[key], "g", setting.unit


def with_total(table: Table, summed: Iterable[int]) -> Table:
    """The table with a last row that adds up these columns, leaving out empty cells."""
    positions = set(summed)
    columns = []
    for position, column in enumerate(table.columns):
        known = [value for value in column.values if value is not None] if position in positions else []
        last = msg("Total") if position == 0 else sum(known) if known else None
        columns.append(Column(column.label, [*column.values, last], column.spec, column.unit))
    return replace(table, columns=columns, totals=frozenset({len(table)}))


def names(layer: pd.DataFrame) -> list[str]:
    """Each feature's name, or its id where it has none."""
    return [name or f"#{fid}" for fid, name in layer["name"].items()]


def size_label(size: str) -> Text:
    """A pipe's size, with the reader's decimal sign.

    >>> size_label("225x12.8").render("ru")
    '225x12,8'
    """
    return Text("{outer_mm}x{wall_mm}", parse_size(size)._asdict()) if size else NONE


def formula(template: str, **values: Any) -> Formula:
    """Symbols and figures only, so the same in every language."""
    return Formula(Text(template, values))
