"""A trial as rows of the table of scenarios, so that it is read and checked as any scenario is."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from .changes import read_changes
from .project import Project
from .scenarios import combined, scenario_names, scenario_parts, scenario_rows, with_rows
from .spelling import plain
from .trial import Cell, Trial
from .values import format_value

_NAME = "what if"


def in_trial(project: Project, trial: Trial) -> Project:
    """The project in the trial's scenario, and then in one more that holds its changes."""
    if not trial.changes:
        return project.in_scenario(trial.scenario)
    taken, name = set(map(plain, scenario_names(project))), _NAME
    while plain(name) in taken:
        name += "'"
    return with_rows(project, name, _rows(trial.changes)).in_scenario(combined(trial.scenario, name))


def as_scenario(project: Project, trial: Trial) -> pd.DataFrame:
    """The rows of one scenario that gives what the trial gives."""
    stored = scenario_rows(project)
    cells: dict[Cell, Any] = {}
    for part in scenario_parts(trial.scenario, scenario_names(project)) if trial.scenario else []:
        changes = read_changes(stored[stored["scenario"] == part], project)
        cells |= {Cell.of_setting(key): value for key, value in changes.settings.items()}
        for (layer, name), values in changes.fields.items():
            cells |= {Cell(layer, fid, name): value for fid, value in values.items()}
    return _rows({**cells, **trial.changes})


def _rows(cells: Mapping[Cell, Any]) -> pd.DataFrame:
    rows = [(*cell, "" if pd.isna(value) else format_value(value)) for cell, value in cells.items()]
    return pd.DataFrame(rows, columns=[*Cell._fields, "value"], dtype=object)
