"""What a layer's style module is given, and what it returns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.arrays import Floats
from ...model.schema import RESULT_PREFIX, STALE_VARIABLE, Layer
from ...model.spelling import fold
from ...model.synonyms import BOOLEANS, CLOSED
from ...model.text import Text, render
from .qml.markup import column, string

_LOOK_ALIKE = [
    letter
    for letter in map(chr, range(ord("а"), ord("ґ") + 1))
    if letter.islower() and fold(letter) != letter
]
"""The Cyrillic letters that the lists of words spell otherwise."""


class Look(NamedTuple):
    name: str
    """Empty for the layer's default."""
    renderer: str
    labels: str = ""
    title: Text | None = None
    last_scale: float | None = None
    """Beyond it QGIS skips the whole layer, which is quicker than any rule. None leaves that to the user."""


@dataclass(frozen=True, eq=False)
class Subject:
    """A layer to be styled. An input layer may lack any field, and has no results before the first run."""

    layer: Layer
    frame: Any
    lang: str
    fields: Mapping[str, str]
    key: str = "fid"
    own: tuple[str, ...] = ()
    """Columns that are the user's own although the schema has their names. `fields` leaves them out."""
    catalogue: Any = None
    """The project's catalogue of pipes, where it is not the shipped one."""

    def spelled(self, name: str) -> str | None:
        """How the table spells a field of the schema, if it has it."""
        return next((field for field in self.fields if field.strip().lower() == name), None)

    def field(self, *names: str) -> str:
        """An expression for the first of these fields that is filled. NULL where the table has none."""
        found = [column(field) for name in names if (field := self.spelled(name))]
        return f"coalesce({', '.join(found)})" if len(found) > 1 else "".join(found) or "NULL"

    def figure(self, name: str) -> str:
        """An expression for a field in a label. An input layer's result is NULL while it is stale."""
        field = self.field(name)
        return f"if(@{STALE_VARIABLE} IS NULL, {field}, NULL)" if name.startswith(RESULT_PREFIX) else field

    def is_true(self, name: str) -> str:
        """An expression for a yes-or-no field, which an old table may hold as text in any of our words.

        For a column of numbers it is one that QGIS can hand to SQLite.
        """
        field, words = self.field(name), ["1", "-1", "true"]
        text = f"lower({field})"
        if self.fields.get(self.spelled(name) or "") not in (None, "BOOLEAN", "INTEGER", "MEDIUMINT"):
            meanings = {**BOOLEANS, **CLOSED, "on": False} if name == "closed" else BOOLEANS
            words += ["+", *(word for word, truth in meanings.items() if truth)]
            text = f"replace(trim({text}), {_array(_LOOK_ALIKE)}, {_array(map(fold, _LOOK_ALIKE))})"
        return f"({field} IS NOT NULL AND {text} IN ({', '.join(map(string, dict.fromkeys(words)))}))"

    def number(self, name: str, decimals: int, unit: Text | None = None) -> str:
        """An expression that writes a field as a reader of the language does. NULL where it is empty."""
        text = f"to_string(round({self.figure(name)}, {decimals}))"
        text = text if self.lang == "en" else f"replace({text}, '.', ',')"
        return f"{text} || {string(' ' + self.say(unit))}" if unit else text

    def say(self, value: Any) -> str:
        return render(value, self.lang)

    def values(self, name: str) -> Floats:
        """A numeric field, with NaN for what is not a number."""
        if name not in self.frame:
            return np.full(len(self.frame), np.nan)
        return pd.to_numeric(self.frame[name], errors="coerce").to_numpy(dtype=float, na_value=np.nan)

    def distinct(self, name: str) -> list[str]:
        """The filled values of a text field, the commonest first."""
        counts = self.frame[name].value_counts() if name in self.frame else {}
        ranked = sorted((-count, str(value)) for value, count in counts.items())
        return [value for _, value in ranked if value]


def _array(texts: Iterable[str]) -> str:
    return f"array({', '.join(map(string, texts))})"
