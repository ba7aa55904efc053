"""The building blocks of the schema. `topics/` declares with them and `registry` gathers the result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from .text import Text
from .units import NONE

FORMAT_VERSION = 2
RESULT_PREFIX = "calc_"
STALE_VARIABLE = "gisgas_stale"
"""The QGIS variable that an input layer has while its result fields are outdated."""
SETTINGS_TABLE = "gisgas_settings"
SCENARIOS_TABLE = "gisgas_scenarios"
METERS_TABLE = "gisgas_meters"

Kind = Literal["text", "real", "integer", "boolean", "choice", "numbers"]
Geometry = Literal["Point", "LineString", "Polygon", "Geometry"]


@dataclass(frozen=True)
class Field:
    """A column of a layer or of a catalogue table. `minimum` and `maximum` are allowed; `above` is not."""

    name: str
    kind: Kind
    label: Text
    unit: Text = NONE
    help: Text = NONE
    choices: Mapping[str, Text] = field(default_factory=dict, hash=False)
    minimum: float | None = None
    above: float | None = None
    maximum: float | None = None
    required: bool = False
    may_be_empty: bool = False
    """Of a boolean: an empty cell is a third answer. Its column then holds 1.0, 0.0 or NaN."""
    since_format: int = 1
    """The format version that took this name. In an older file, an input column so named is the user's own,
    and the stored results have such a field empty."""
    affects_results: bool = True
    """False where a change leaves a stored calculation valid, as a title block's text does."""

    @property
    def is_result(self) -> bool:
        return self.name.startswith(RESULT_PREFIX)

    def title(self, lang: str = "en") -> str:
        """The label with its unit: `Length, m`."""
        return ", ".join(filter(None, [self.label.render(lang), self.unit.render(lang)]))


@dataclass(frozen=True)
class Setting(Field):
    """A dotted key. A default of None means "not given"."""

    default: Any = None
    unconfirmed: bool = False
    """The default was not checked against a source."""


@dataclass(frozen=True)
class Layer:
    """A layer that the user draws (`input`), or that a run (`result`) or another command (`study`) writes.

    A result or study layer with no geometry is a plain table. So is one of the role `table`, which belongs to
    the project as an input does.
    Multi-part geometries are allowed in lines and polygons.
    """

    name: str
    role: Literal["input", "table", "result", "study"]
    geometry: Geometry | None
    label: Text
    fields: tuple[Field, ...]
    required: bool = False
    in_new_project: bool = True
    """Of an input layer: every new file has it, to draw in. Otherwise it is added when it is given."""
    keeps_z: bool = False
    """Of an input layer: the Z of its geometry is a height, which validation keeps."""
    is_calculated: bool = True
    """Of an input layer: a run reads it. Otherwise only the command that needs it does."""
    since_format: int = 1
    """Of a result layer: the format version that brought it. Results stored earlier have it empty."""

    @property
    def is_users(self) -> bool:
        """Whether the user edits it, so that no run may replace it."""
        return self.role in ("input", "table")

    @property
    def input_fields(self) -> tuple[Field, ...]:
        return tuple(f for f in self.fields if not f.is_result)

    @property
    def result_fields(self) -> tuple[Field, ...]:
        return tuple(f for f in self.fields if f.is_result)

    def field(self, name: str) -> Field:
        return {f.name: f for f in self.fields}[name]


@dataclass(frozen=True)
class Table:
    """A catalogue shipped as `norms/data/<name>.csv`. A user's row replaces the one with the same `key`."""

    name: str
    label: Text
    key: tuple[str, ...]
    fields: tuple[Field, ...]
    affects_results: bool = True
    """False where other rows leave a stored calculation valid."""
