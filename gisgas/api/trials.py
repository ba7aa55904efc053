"""Trials on a network that is held in memory. The plugin's cards and its what-if mode rest on this."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..io.gpkg.connection import PathLike
from ..io.project_tables import put_scenario
from ..io.writer import write_study
from ..model.answer import Answer
from ..model.arrays import Json
from ..model.errors import InputError, Problem
from ..model.progress import Progress, silent
from ..model.project import Project
from ..model.schema import SCENARIOS_TABLE
from ..model.text import msg
from ..model.trial import Cell, Trial
from ..model.trial_rows import as_scenario, in_trial
from ..model.values import parse_size
from ..norms.tables import load_table
from ..operations.cards import Cards, Pointed
from ..operations.frames import records
from ..operations.outlook import Outlook
from ..operations.scenario_cases import Judge
from ..operations.scenarios import scenario_row
from ..output.cards import Card, describe_card
from ..output.trials import describe_changes, describe_trial
from .basis import find_basis, with_run_settings

_SUPPLIED = ("stations", "consumers", "quarters")


class _Solved(NamedTuple):
    outlook: Outlook
    cards: Cards


class Trials:
    """A project with the sizes of its stored run. A trial is solved as `scenarios` solves a scenario."""

    def __init__(self, project: Project, progress: Progress = silent) -> None:
        self._project, self._basis = project, find_basis(project, progress)
        self._judge = Judge(self._basis.run)
        self._scenarios: dict[str, _Solved] = {}
        self.standing = self.attempt(Trial())

    def attempt(self, trial: Trial) -> "Attempt":
        """Raises InputError for a change that cannot be made, by its feature and its field."""
        own, before = self._in_scenario(trial.scenario), self._in_scenario(trial.starting_point.scenario)
        try:
            after = self._solve(trial) if trial.changes else own
        except InputError as error:
            raise InputError(_about_the_change(problem) for problem in error.problems) from error
        return Attempt(trial, after, before, own.outlook, self._basis.run.results.summary["chosen"])

    def keep(self, trial: Trial, name: str, path: PathLike, *, lang: str = "en") -> None:
        """Store the trial as a scenario, in place of any that has this name."""
        if not name.strip():
            raise InputError(Problem(msg("a value is required. Fill it in."), field="scenario"))
        rows = as_scenario(self._project, trial)
        write_study(path, lang=lang, edit=lambda db: put_scenario(db, name.strip(), rows))

    def _in_scenario(self, name: str) -> _Solved:
        """Only the project as it stands and the last scenario are held, since a city's solution is large."""
        if name not in self._scenarios:
            solved = self._solve(Trial(name))
            self._scenarios = {key: each for key, each in self._scenarios.items() if key == ""}
            self._scenarios[name] = solved
        return self._scenarios[name]

    def _solve(self, trial: Trial) -> _Solved:
        project = self._basis.project
        if not trial.is_empty:
            project = with_run_settings(in_trial(self._project, trial), self._basis)
        outlook = Outlook(self._judge(project))
        return _Solved(outlook, Cards(outlook))


class Attempt:
    """A solved trial, beside its starting point."""

    def __init__(self, trial: Trial, after: _Solved, before: _Solved, own: Outlook, chosen: Json) -> None:
        self.trial, self.after, self.before = trial, after.outlook, before.outlook
        self.chosen = chosen
        """That key of the stored run's summary."""
        self._cards, self._cards_before, self._own = after.cards, before.cards, own

    def value(self, cell: Cell) -> Any:
        """What a cell holds in the trial. None where it is empty."""
        return _value(self.after, cell)

    def changed(self, values: Mapping[Cell, Any]) -> Trial:
        """The trial with these values as well."""
        return self.trial.changed(values, {cell: _value(self._own, cell) for cell in values})

    def name(self, layer: str, feature: int) -> str:
        return str(self.after.inputs[layer]["name"].loc[feature])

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
            "name": self.name(pointed.layer, pointed.feature),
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
    def changes(self) -> list[tuple[Any, ...]]:
        """Each as its feature, its field, and the values before and after, in words."""
        changes = [
            {
                **cell._asdict(),
                "name": "" if cell.feature is None else self.name(cell.layer, cell.feature),
                "before": _value(self._own, cell),
                "after": self.value(cell),
            }
            for cell in self.trial.changes
        ]
        return describe_changes(changes)

    @cached_property
    def answer(self) -> Answer:
        summary = {
            "scenario": self.trial.scenario,
            "changes": self.changes,
            "after": scenario_row(self.after.judged),
            "before": scenario_row(self.before.judged),
            "affected": [row for layer in _SUPPLIED for row in self._affected(layer)],
            "stations": self._compared("stations", self.after.stations.index),
            "chosen": self.chosen,
        }
        return describe_trial(summary)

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


def _value(outlook: Outlook, cell: Cell) -> Any:
    inputs = outlook.inputs
    value = inputs[cell.layer].at[cell.feature, cell.field] if cell.layer else inputs.settings[cell.field]
    if pd.isna(value) or value == "":
        return None
    return value.item() if isinstance(value, np.generic) else value


def _about_the_change(problem: Problem) -> Problem:
    """A trial's changes are rows of no table that the user can see."""
    if problem.layer != SCENARIOS_TABLE or not problem.in_table:
        return problem
    return Problem(problem.text, field=problem.field)
