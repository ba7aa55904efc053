"""A trial: changes that are being tried in memory, over the project as it stands or over a scenario."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple


class Cell(NamedTuple):
    """A field of one feature. With no layer and no feature, `field` is the key of a setting."""

    layer: str
    feature: int | None
    field: str

    @classmethod
    def of_setting(cls, key: str) -> "Cell":
        return cls("", None, key)


@dataclass(frozen=True)
class Trial:
    scenario: str = ""
    changes: Mapping[Cell, Any] = field(default_factory=dict, hash=False)
    """The new value of each cell. None empties it."""

    @property
    def is_empty(self) -> bool:
        """Whether this is the project as it stands."""
        return not self.scenario and not self.changes

    @property
    def starting_point(self) -> "Trial":
        """What it is compared with: its scenario, or the project as it stands if it changes nothing more."""
        return Trial(self.scenario if self.changes else "")

    def changed(self, values: Mapping[Cell, Any], own: Mapping[Cell, Any]) -> "Trial":
        """The trial with these values too. A cell that returns to its `own` value is no longer a change.

        >>> shut = Cell("valves", 7, "closed")
        >>> Trial().changed({shut: True}, {shut: False}).changed({shut: False}, {shut: False}).is_empty
        True
        """
        restored = {cell for cell, value in values.items() if value == own[cell]}
        merged = {**self.changes, **values}
        return replace(self, changes={cell: merged[cell] for cell in merged if cell not in restored})
