"""Corrections to one source's entry, as a user makes them. Each leaves nothing of the choice before."""

from typing import Any

from .mapping import Entry, unit_choices
from .propose import propose_field
from .source import Source
from .states import propose_states
from .vocabulary import code_of

_OTHER_AXIS = {"x": "y", "y": "x"}


def release(entry: Entry, field: str) -> None:
    """Map no column to a field. Its default stays, and so does the unit of that."""
    if entry.fields.pop(field, None) is not None:
        entry.units.pop(field, None)
    entry.values.pop(field, None)
    confirm(entry, field)


def confirm(entry: Entry, guess: str) -> None:
    entry.guessed = [other for other in entry.guessed if other != guess]


def set_column(entry: Entry, source: Source, field: str, column: str | None) -> None:
    """Read a field from this column, or from none, in the unit that its heading or its values suggest.

    A field that had the column loses it, except that X and Y change places.
    """
    before, other_axis = entry.fields.get(field), _OTHER_AXIS.get(field)
    if other_axis:
        confirm(entry, "x")
    if column == before:
        return
    if other_axis and before and column and entry.fields.get(other_axis) == column:
        entry.fields |= {field: column, other_axis: before}
        return
    for name in {field, *(name for name, taken in entry.fields.items() if taken == column)}:
        release(entry, name)
    if column:
        propose_field(source, entry, field, column)


def set_unit(entry: Entry, field: str, unit: str | None) -> None:
    """None is for a quantity or a coordinate that is taken as it stands."""
    entry.units.pop(field, None)
    if unit in unit_choices(entry.layer, field):
        entry.units[field] = str(unit)
    if field != "x":  # whose guess is the order of the axes
        confirm(entry, field)


def set_default(entry: Entry, field: str, value: Any) -> None:
    """None leaves the empty cells empty."""
    entry.defaults.pop(field, None)
    if value is not None:
        entry.defaults[field] = value


def set_replacement(entry: Entry, field: str, code: str, value: Any) -> None:
    """Read a cell as another value. With "" it counts as empty, and with None it is read as it stands."""
    listed = _with_code(entry.values.get(field, {}), code, value)
    entry.values.pop(field, None)
    if listed:
        entry.values[field] = listed


def set_state_column(entry: Entry, source: Source, before: str | None, column: str | None) -> None:
    """Take the states from this column in place of that one. Either may be None."""
    confirm(entry, "states")
    if column != before:
        entry.states.pop(before or "", None)
        if column:
            entry.states.setdefault(column, propose_states(source, column, entry.layer) or {})


def set_state(entry: Entry, column: str, code: str, state: str) -> None:
    entry.states[column] = _with_code(entry.states.get(column, {}), code, state)


def _with_code(listed: dict[str, Any], code: str, value: Any) -> dict[str, Any]:
    """A file may spell the code in its own way, as 01 for 1."""
    others = {key: item for key, item in listed.items() if code_of(key) != code}
    return others if value is None else {**others, code: value}
