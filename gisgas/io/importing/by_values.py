"""Which column holds which field, by its heading and by what stands under it."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ...model.columns import distinct
from ...model.errors import BadValue
from ...model.numerals import likely_number
from ...model.schema import Field
from ...model.terms import MATERIAL
from ...model.values import is_blank, parse_value
from .headings import Match, match_heading
from .markings import material_in_cell, size_in_cell
from .source import ORIGIN, Source
from .states import SHUT, WORKING, propose_states
from .vocabulary import NOT_THE_PIPE, PLACE_WORDS, has_word, targets

Matches = dict[str, tuple[str, str | None]]
"""For each field, its column and the unit in that column's heading."""

_SAMPLE = 10_000
_SPREAD = 500
_MOST = 0.8
_READERS: dict[str, Callable[[Any], object]] = {
    "size": lambda cell: "x" in size_in_cell(cell),
    "material": material_in_cell,
}
"""The fields of pipes whose values can be nothing else."""


def match_columns(source: Source, layer: str) -> Matches:
    """Each field's best column."""
    context = " ".join(map(str, [source.name, *source.columns]))
    candidates = [(match, c) for c in source.columns for match in match_heading(str(c), layer, context)]
    fields = targets(layer)
    chosen: Matches = {}
    for match, column in sorted(candidates, key=lambda item: item[0].rank):
        free = match.field not in chosen and all(column != taken for taken, _ in chosen.values())
        if not free or _is_namesake(source, column, fields[match.field]):
            continue
        if _suits(source, column, match, layer):
            chosen[match.field] = (column, match.unit)
    if layer == "pipes" and ORIGIN not in source.columns:
        _match_by_values(source, chosen)
    return chosen


def numbers_in(source: Source, column: str) -> list[float]:
    """The distinct numbers of a column, or of its start."""
    cells = distinct(source.frame[column])[1][:_SAMPLE]
    return [number for number in map(likely_number, cells) if number is not None]


def share_of(source: Source, column: str, holds: Callable[[Any], object]) -> float:
    """The share of a column's filled cells for which `holds` is true, in a sample from all along it."""
    given = source.frame[column].dropna()
    given = given if given.dtype.kind == "M" else given[~given.isin([""])]
    codes, cells = distinct(given.iloc[:: 1 + len(given) // _SPREAD])
    counts = np.bincount(codes[codes >= 0], minlength=len(cells))
    filled = [code for code, cell in enumerate(cells) if not is_blank(cell, MATERIAL)]
    holding = [code for code in filled if holds(cells[code])]
    return float(counts[holding].sum() / max(counts[filled].sum(), 1))


def _match_by_values(source: Source, chosen: Matches) -> None:
    """Give a field the one column that is full of its values, unless its own column holds some."""
    about_the_pipe = [column for column in source.own_columns if not has_word(NOT_THE_PIPE, str(column))]
    for field, reads in _READERS.items():
        own = chosen.get(field, ("", None))[0]
        has_own_kind = size_in_cell if field == "size" else reads
        if own and share_of(source, own, has_own_kind) > 0:
            continue
        taken = {column: name for name, (column, _) in chosen.items()}
        # "Труба" is a heading of sizes, but may hold materials.
        free = [c for c in about_the_pipe if taken.get(c, "size") == "size" and c != own]
        found = [column for column in free if share_of(source, column, reads) >= _MOST]
        if len(found) == 1:
            chosen.pop(taken.get(found[0], ""), None)
            chosen[field] = (found[0], None)


def _suits(source: Source, column: str, match: Match, layer: str) -> bool:
    """Tell apart what one heading may mean: "Давление" holds a tier's name, its code or a pressure."""
    if match.field in PLACE_WORDS:
        return source.shapes is None
    if match.rank == 0:
        return True
    if match.field == "closed":
        return _says_open_or_shut(source, column, layer)
    if match.field not in ("tier", "pressure_kpa"):
        return True
    numbers = numbers_in(source, column)
    is_pressure = bool(match.unit) or (bool(numbers) and not set(numbers) <= {0, 1, 2, 3, 4})
    return is_pressure == (match.field == "pressure_kpa")


def _says_open_or_shut(source: Source, column: str, layer: str) -> bool:
    """Whether the field `closed` reads a column as it is meant. Any other column of states needs `states`."""
    states, field = propose_states(source, column, layer), targets(layer)["closed"]
    try:
        as_field = {c: SHUT if c and parse_value(c, field) else WORKING for c in states or ()}
    except BadValue:
        return False
    return as_field == states


def _is_namesake(source: Source, column: str, field: Field) -> bool:
    """Whether a column holds only values that a later field cannot take. It is then left unmapped."""
    if field.since_format == 1:
        return False
    cells = [cell for cell in distinct(source.frame[column])[1][:_SAMPLE] if not is_blank(cell, field)]
    for cell in cells:
        with suppress(BadValue):
            parse_value(cell, field)
            return False
    return bool(cells)
