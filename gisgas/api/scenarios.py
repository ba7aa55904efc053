"""Every scenario of a project, solved side by side."""

import sqlite3
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from ..io.gpkg.connection import PathLike
from ..io.project_tables import put_scenario, scenario_table
from ..io.table_file import read_table_file
from ..model.changes import AS_TEXT, clean_rows
from ..model.errors import InputError, Problem
from ..model.progress import Progress, silent, within
from ..model.project import Project
from ..model.scenarios import scenario_names, scenario_parts, with_rows
from ..model.schema import SCENARIOS_TABLE
from ..operations.scenarios import study_scenarios
from ..output.scenarios import describe_scenarios
from .basis import find_basis, with_run_settings
from .operations import Study, make_study

_COLUMNS = [replace(field, required=field.name in ("scenario", "field", "value")) for field in AS_TEXT]


def scenarios(
    project: Project, *, add: PathLike | pd.DataFrame | None = None, progress: Progress = silent
) -> Study:
    """Solve the project as it stands and in each of its scenarios, and find the coldest day that it carries.

    All have the sizes of the stored run. `add` is a CSV or XLSX file, or a frame, with the columns of
    `gisgas_scenarios`. Its scenarios replace those of the same names, and are stored with the study.
    `ok` is False where any scenario breaks a limit, brings an error or leaves load without gas.
    """
    added = {} if add is None else _added_scenarios(add, project)
    for name, rows in added.items():
        project = with_rows(project, name, rows)
    names = scenario_names(project)
    applied = scenario_parts(project.scenario, names) if project.scenario else []
    changed = _in_each_scenario(project, [name for name in names if name not in applied], SCENARIOS_TABLE)
    basis = find_basis(project, within(progress, 0.0, 0.3))

    def project_in(name: str) -> Project:
        return with_run_settings(changed[name], basis) if name else basis.project

    found = study_scenarios(basis.run, project_in, list(changed), within(progress, 0.3, 1.0))
    ok = basis.run.results.ok and not found.summary["failing"]
    answer = describe_scenarios(found.summary)
    return make_study(basis, found, answer, ok, name="scenarios", edit=partial(_store, added))


def _added_scenarios(add: PathLike | pd.DataFrame, project: Project) -> dict[str, pd.DataFrame]:
    """The rows of each. They are tried on their own first, so that a refusal gives the row of their file."""
    if isinstance(add, pd.DataFrame):
        table, source = add, SCENARIOS_TABLE
    else:
        table, source = read_table_file(Path(add), _COLUMNS, one_sheet=True), str(add)
    alone = replace(project, tables={**project.tables, SCENARIOS_TABLE: table})
    try:
        rows = clean_rows(table)
    except InputError as error:
        raise InputError(replace(problem, layer=source) for problem in error.problems) from error
    names = _in_each_scenario(alone, list(rows["scenario"].unique()), source)
    return {name: rows[rows["scenario"] == name] for name in names}


def _in_each_scenario(project: Project, names: list[str], source: str) -> dict[str, Project]:
    """Refuses with the bad rows of all the scenarios at once, as rows of the `source`."""
    changed: dict[str, Project] = {}
    problems: list[Problem] = []
    for name in names:
        try:
            changed[name] = project.in_scenario(name)
        except InputError as error:
            problems += [
                replace(p, layer=source) if p.layer == SCENARIOS_TABLE else p for p in error.problems
            ]
    if problems:
        raise InputError(problems)
    return changed


def _store(added: Mapping[str, pd.DataFrame], db: sqlite3.Connection) -> None:
    """A file with no table of scenarios gets an empty one, to be filled in QGIS."""
    scenario_table(db)
    for name, rows in added.items():
        put_scenario(db, name, rows)
