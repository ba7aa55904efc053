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
        """The trial with these values too. Where all are the cells' `own`, they are no longer changes.

        Otherwise they stay together, since a size means nothing without the bore that was cleared with it.

        >>> shut = Cell("valves", 7, "closed")
        >>> Trial().changed({shut: True}, {shut: False}).changed({shut: False}, {shut: False}).is_empty
        True
        """
        if values == own:
            return replace(self, changes={c: value for c, value in self.changes.items() if c not in values})
        return replace(self, changes={**self.changes, **values})


class History:
    """The trials that the user has gone through, for Undo and Redo.

    >>> history = History()
    >>> history.add(Trial("frost")); history.add(Trial("2030"))
    >>> history.step(-1), history.trial.scenario, history.can_step(+1)
    (True, 'frost', True)
    """

    def __init__(self) -> None:
        self._trials, self._position = [Trial()], 0

    @property
    def trial(self) -> Trial:
        return self._trials[self._position]

    def add(self, trial: Trial) -> None:
        """Go on to this one. Those that were undone are forgotten."""
        if trial != self.trial:
            self._position += 1
            self._trials[self._position :] = [trial]

    def can_step(self, steps: int) -> bool:
        return 0 <= self._position + steps < len(self._trials)

    def step(self, steps: int) -> bool:
        """Go back or forward. False where there is no such trial."""
        is_there = self.can_step(steps)
        self._position += steps if is_there else 0
        return is_there
