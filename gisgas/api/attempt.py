"""A solved trial beside its starting point: its values, its cards and its answer."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..model.answer import Answer
from ..model.arrays import Json
from ..model.project import Inputs
from ..model.trial import Cell, Trial
from ..model.values import parse_size
from ..norms.tables import load_table
from ..operations.cards import Cards, Pointed
from ..operations.frames import records
from ..operations.outlook import Outlook
from ..operations.scenarios import scenario_row
from ..output.cards import Card, describe_card
from ..output.trials import describe_changes, describe_trial
from .basis import Basis

_SUPPLIED = ("stations", "consumers", "quarters")


class Solved(NamedTuple):
    outlook: Outlook
    cards: Cards


class Attempt:
    def __init__(self, trial: Trial, after: Solved, before: Solved, own: Outlook, basis: Basis) -> None:
        """`own` is the trial without its changes."""
        self.trial, self.after, self.before = trial, after.outlook, before.outlook
        self.chosen = basis.run.results.summary["chosen"]
        """That key of the stored run's summary."""
        self.findings: list[Json] | None = [] if trial.is_empty else None
        """What `Trials.check` gives, once it has."""
        self._cards, self._cards_before, self._own, self._basis = after.cards, before.cards, own, basis

    @property
    def holds(self) -> bool:
        return self.after.judged.holds and not any(row["severity"] == "error" for row in self.findings or [])

    def value(self, cell: Cell) -> Any:
        """What a cell holds in the trial. None where it is empty."""
        return _value(self.after.inputs, cell)

    def changed(self, values: Mapping[Cell, Any]) -> Trial:
        """The trial with these values as well."""
        return self.trial.changed(values, {cell: _value(self._own.inputs, cell) for cell in values})

    def sizes(self, material: str) -> list[str]:
        """Those of the project's catalogue, the thinnest first."""
        catalogue = load_table("pipes", self.after.inputs.tables)
        return sorted(set(catalogue.loc[catalogue["material"] == material, "size"]), key=parse_size)

    def figures(self, pointed: Pointed) -> Json:
        return self._cards.figures(pointed)

    def card(self, pointed: Pointed, *, patient: bool = False) -> Card:
        """A `patient` caller waits for the spare capacity even where that is slow to find."""
        figures = {
            "layer": pointed.layer,
            "feature": pointed.feature,
            **self.after.called(pointed.layer, pointed.feature),
            "now": self.figures(pointed),
            "before": None if self.trial.is_empty else self._cards_before.figures(pointed),
            "has_spare": self._cards.has_spare(pointed),
            "spare": self._cards.spare(pointed, if_quick=not patient),
        }
        return describe_card(figures)

    @property
    def touched(self) -> list[tuple[str, int]]:
        """The layer and the id of each feature that the trial changes, or its scenario if it changes none."""
        if self.trial.changes:
            cells = [(cell.layer, cell.feature) for cell in self.trial.changes if cell.feature is not None]
        else:
            changed = self.after.inputs.changed
            cells = [(key.partition(".")[0], fid) for key, fids in changed.items() for fid in fids]
        return list(dict.fromkeys(cells))

    @property
    def edits(self) -> dict[Cell, Any]:
        """The trial's changes, less those that the project as it stands has already."""
        return self._differences(self._basis.run.inputs)

    def describe_edits(self) -> list[tuple[Any, ...]]:
        """Each as its feature, its field, and the values before and after, in words."""
        return self._described(self._basis.run.inputs)

    def answer(self) -> Answer:
        summary = {
            "scenario": self.trial.scenario,
            "changes": self._described(self._own.inputs),
            "findings": self.findings,
            "after": scenario_row(self.after.judged),
            "before": scenario_row(self.before.judged),
            "affected": [row for layer in _SUPPLIED for row in self._affected(layer)],
            "stations": self._compared("stations", self.after.stations.index),
            "chosen": self.chosen,
            "run_settings": {
                key: value
                for key, value in self._basis.summary["run_settings"].items()
                if self.after.inputs.settings[key] == value
            },
        }
        return describe_trial(summary)

    def _differences(self, before: Inputs) -> dict[Cell, Any]:
        """A setting always counts, since `before` may have it from the stored run and not from the file."""
        values = {cell: self.value(cell) for cell in self.trial.changes}
        return {
            cell: value for cell, value in values.items() if not cell.layer or value != _value(before, cell)
        }

    def _described(self, before: Inputs) -> list[tuple[Any, ...]]:
        changes = [
            {
                **cell._asdict(),
                **({} if cell.feature is None else self.after.called(cell.layer, cell.feature)),
                "before": _value(before, cell),
                "after": value,
            }
            for cell, value in self._differences(before).items()
        ]
        return describe_changes(changes)

    def _affected(self, layer: str) -> list[Json]:
        """Those that lack gas or pressure now, or did before."""
        after, before = (each.of_layer(layer)["state"] for each in (self.after, self.before))
        return self._compared(layer, after.index[(after != "holds") | (before != "holds")])

    def _compared(self, layer: str, features: pd.Index) -> list[Json]:
        if features.empty:
            return []
        after, before = (records(each.of_layer(layer).loc[features]) for each in (self.after, self.before))
        names = self.after.inputs[layer]["name"].loc[features]
        return [
            {"layer": layer, "feature": int(feature), "name": name, "after": now, "before": then}
            for (feature, name), now, then in zip(names.items(), after, before, strict=True)
        ]


def _value(inputs: Inputs, cell: Cell) -> Any:
    value = inputs[cell.layer].at[cell.feature, cell.field] if cell.layer else inputs.settings[cell.field]
    if pd.isna(value) or value == "":
        return None
    return value.item() if isinstance(value, np.generic) else value
