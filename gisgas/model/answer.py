"""A command's answer as data, so that the terminal and QGIS show the same thing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from .errors import KINDS, features_in, place, shared_names
from .text import Text, msg, render

Feature = tuple[str, int]
"""A layer and a fid. In a layer that gisgas numbers, such as `nodes`, it is that number instead."""


class Listing(NamedTuple):
    """A table with all its rows. A column with a format in `specs` holds numbers; None shows as a dash."""

    title: Text
    header: Sequence[Text]
    rows: Sequence[Sequence[Any]]
    specs: Sequence[str]
    brief: int | None = None
    """How many rows the terminal, a log and the note give. None for all of them."""
    features: Sequence[Feature | None] = ()
    """By row, what it is about, where its cells do not name that."""
    layers: Sequence[str] = ()
    """The layers that hold every row, where the summary does not."""
    missing: int = 0
    """The rows that it lacks, because it was made from such a summary."""

    def cells(self, lang: str) -> list[list[str]]:
        """The header and the rows, as text."""
        rows = [
            [cell_text(value, lang, spec) for value, spec in zip(row, self.specs, strict=True)]
            for row in self.rows
        ]
        return [[title.render(lang) for title in self.header], *rows]

    def feature(self, row: int) -> Feature | None:
        """What a row is about, if that is on the map."""
        given = self.features[row] if self.features else None
        return given or next(iter(features_in(list(self.rows[row]))), None)


Answer = Sequence[Text | Listing]


@dataclass(frozen=True, kw_only=True)
class _ForTerminal(Text):
    elsewhere: Text


def for_terminal(text: Text, *, elsewhere: Text) -> Text:
    """A sentence that names a command or a flag, and what stands for it where there is no command line."""
    return _ForTerminal(text.template, text.values, elsewhere=elsewhere)


def without_commands(answer: Answer) -> list[Text | Listing]:
    """The answer for a reader who has no command line.

    >>> print(*without_commands([and_more(3)]))
    …and 3 more.
    """

    def reworded(value: Any) -> Any:
        if isinstance(value, _ForTerminal):
            return value.elsewhere
        if isinstance(value, Text):
            return Text(value.template, {name: reworded(each) for name, each in value.values.items()})
        return value

    return [reworded(block) for block in answer]


def and_more(count: int, layers: Sequence[str] = ()) -> Text:
    """What follows a list that was cut short. `layers` hold the whole of it, where `--json` does not."""
    if layers:
        return msg("…and {count} more, in the layers: {layers}.", count=count, layers=layers)
    listed = msg("…and {count} more. --json lists them all.", count=count)
    return for_terminal(listed, elsewhere=msg("…and {count} more.", count=count))


def in_brief(answer: Answer) -> list[Text | Listing]:
    """Each long table cut to its `brief` rows, and followed by the count of the others."""
    blocks: list[Text | Listing] = []
    for block in answer:
        if isinstance(block, Text):
            blocks.append(block)
            continue
        rows = block.rows[: block.brief]
        blocks.append(block._replace(rows=rows, missing=0))
        if count := len(block.rows) - len(rows) + block.missing:
            blocks.append(and_more(count, block.layers))
    return blocks


def answer_lines(answer: Answer, lang: str, *, in_terminal: bool = False) -> list[str]:
    """The answer in brief as plain text, with the columns of each table aligned."""
    lines, blocks = [], in_brief(answer)
    for block in blocks if in_terminal else without_commands(blocks):
        if isinstance(block, Text):
            lines.append(block.render(lang))
            continue
        cells = block.cells(lang)
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines += ["", block.title.render(lang)]
        for row in cells:
            padded = (
                c.rjust(w) if s else c.ljust(w) for c, w, s in zip(row, widths, block.specs, strict=True)
            )
            lines.append("  " + "  ".join(padded).rstrip())
    return lines


def cell_text(value: Any, lang: str, spec: str) -> str:
    return "-" if value is None else render(value, lang, spec)


def name_cells(features: Iterable[tuple[str, int, str]], *, with_kind: bool = False) -> list[Text]:
    """A column of (layer, fid, name), in which the user's name leads.

    The kind follows it where the column has several kinds or `with_kind` asks for it, and the fid where a
    name is shared or lacking.

    >>> print(*name_cells([("valves", 1, "V7"), ("valves", 2, "V7"), ("valves", 3, "V8")]), sep="; ")
    V7 (fid 1); V7 (fid 2); V8
    >>> print(*name_cells([("valves", 4, ""), ("stations", 1, "North")]), sep="; ")
    valve (fid 4); North (station)
    """
    features = list(features)
    shared = shared_names(features)
    with_kind = with_kind or len({layer for layer, _, _ in features}) > 1

    def cell(layer: str, fid: int, name: str) -> Text:
        if not name:
            return place(layer, fid)
        notes = ["{kind}"] * with_kind + ["fid {feature}"] * ((layer, name) in shared)
        template = f"{{name}} ({', '.join(notes)})" if notes else "{name}"
        return Text(template, {"name": name, "kind": KINDS.get(layer, layer), "layer": layer, "feature": fid})

    return [cell(*feature) for feature in features]


def titled(label: Text, unit: Text) -> Text:
    """A column's heading: `Length, m`."""
    return Text("{label}, {unit}", {"label": label, "unit": unit})
