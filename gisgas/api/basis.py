"""The run that a study rests on: the stored one where that is fresh, and otherwise a new one."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..io.reader import assemble_project
from ..io.stored import has_run, read_results, read_run_scenario, read_run_settings, require_catalogues
from ..model.arrays import Json
from ..model.errors import InputError, Problem
from ..model.own_fields import OWN_FIELDS
from ..model.progress import Progress, within
from ..model.project import Project
from ..model.registry import INPUT_LAYERS, SETTINGS
from ..model.results import Results
from ..model.scenarios import scenario_settings
from ..model.schema import SCENARIOS_TABLE
from ..model.settings import Settings, resolve_settings
from ..model.text import msg, named
from ..workflow.calculate import Calculation, run_calculation
from ..workflow.held import calculate_as_sized, calculate_with_sizes


@dataclass(frozen=True, eq=False)
class Basis:
    project: Project
    """With the settings that the study uses."""
    run: Calculation
    kept: Results
    """The run that belongs in the file. It lacks the settings and sizes that are for the study alone."""
    summary: Json
    """`run` is `stored`, `recalculated`, `renewed` or `new`. `run_settings` are those taken from the stored
    run, and `study_settings` those laid over it. `change_kpa` is how far a recalculated run has moved, and
    `resized` whether the study chose every size anew. `warnings` counts those of the run. `scenario` is the
    one that the study is in, and `run_scenario` that of the kept run."""


def find_basis(project: Project, progress: Progress, *, resize: bool = False) -> Basis:
    """Sizes are chosen only where the project's file holds no run of these very inputs.

    With `resize` they are all chosen once more, for the study alone. A study in another scenario than the
    stored run's takes that run's sizes, and leaves it in the file.
    """
    as_run = _in_scenario_of_run(project)
    if as_run.scenario != project.scenario:
        basis = _kept_basis(as_run, within(progress, 0.0, 0.5))
        return _in_other_scenario(basis, project, within(progress, 0.5, 1.0), resize=resize)
    share = 0.3 if resize else 0.8
    basis = _kept_basis(project, within(progress, 0.0, share))
    progress = within(progress, share, 1.0)
    if not resize and not basis.summary["study_settings"]:
        return basis
    varied = with_settings_and_tables(project, basis.summary["run_settings"])
    if not resize:
        return _with_study_settings(basis, varied, progress)
    run = run_calculation(varied, resize=True, progress=progress)
    return Basis(varied, run, basis.kept, {**basis.summary, "resized": True})


def differing_settings(settings: Settings, own: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a run's settings that bear on its results and are not as in `own`, which may be as typed."""
    return {
        key: settings[key]
        for key, setting in SETTINGS.items()
        if (setting.affects_results or key == OWN_FIELDS) and not _means(key, own.get(key), settings[key])
    }


def with_settings_and_tables(project: Project, settings: Mapping[str, Any]) -> Project:
    """Catalogues that the settings name are read, from the current folder; those they clear are dropped."""
    # Other own fields make other columns the schema's, which may be spelled in any letter case.
    names = [name for name, layer in INPUT_LAYERS.items() if layer.required or OWN_FIELDS in settings]
    given = assemble_project({name: getattr(project, name) for name in names}, settings, ".")
    layers = {name: getattr(given, name) for name in names if OWN_FIELDS in settings}
    kept = {key: table for key, table in project.tables.items() if key not in given.settings}
    return replace(project.with_settings(given.settings), tables={**kept, **given.tables}, **layers)


def _means(key: str, typed: Any, value: Any) -> bool:
    """Whether a setting, as it was typed, has this value. One that cannot be read has none."""
    with suppress(InputError):
        return bool(resolve_settings({key: typed})[key] == value)
    return False


def _in_scenario_of_run(project: Project) -> Project:
    """The project in the scenario of its stored run; in none if it has no run, or that one is gone."""
    plain = project.base or project
    if project.origin and has_run(project.origin.path):
        with suppress(InputError):
            return plain.in_scenario(read_run_scenario(project.origin.path))
    return plain


def with_run_settings(project: Project, basis: Basis) -> Project:
    """The project with the settings that the kept run was given, unless its scenario sets them."""
    taken = basis.summary["run_settings"]
    if taken and project.scenario:
        own = scenario_settings(project.tables[SCENARIOS_TABLE], project.scenario)
        taken = {key: value for key, value in taken.items() if key not in own}
    return with_settings_and_tables(project, taken) if taken else project


def _in_other_scenario(basis: Basis, project: Project, progress: Progress, *, resize: bool) -> Basis:
    varied = with_run_settings(project, basis)
    if resize:
        run = run_calculation(varied, resize=True, progress=progress)
    else:
        run = calculate_with_sizes(basis.run, varied, progress)
    changes = {"scenario": varied.scenario or None, "resized": resize, "warnings": _warnings(run)}
    return Basis(varied, run, basis.kept, {**basis.summary, **changes})


def _kept_basis(project: Project, progress: Progress) -> Basis:
    """The run that belongs in the file: with the settings of the stored one, and its sizes if it is fresh."""
    if project.origin is None or not has_run(path := project.origin.path):
        return _basis(project, run_calculation(project, progress=progress), "new", {}, {})
    own = resolve_settings(project.settings)
    differing = differing_settings(resolve_settings(read_run_settings(path)), own)
    study_settings = {key: own[key] for key in differing if project.is_given(key)}
    run_settings = {key: value for key, value in differing.items() if key not in study_settings}
    require_catalogues(path, run_settings)

    stored = None
    with suppress(InputError):  # it is stale, or no longer whole
        stored = read_results(path, project=project.base or project)
    try:
        as_stored = with_settings_and_tables(project, differing)
        if stored and (run := calculate_as_sized(as_stored, stored, progress)):
            if run.results is stored:
                return _basis(as_stored, run, "stored", run_settings, study_settings)
            change_kpa = _change_kpa(stored, run.results)
            return _basis(as_stored, run, "recalculated", run_settings, study_settings, change_kpa)
        run = run_calculation(as_stored, progress=progress)
        return _basis(as_stored, run, "renewed", run_settings, study_settings)
    except InputError:
        if stored or not study_settings:
            raise
    # The edited project may need the study's settings, such as the new place of a catalogue.
    varied = with_settings_and_tables(project, run_settings)
    run = run_calculation(varied, progress=progress)
    return _basis(varied, run, "renewed", {**run_settings, **study_settings}, {})


def _with_study_settings(basis: Basis, varied: Project, progress: Progress) -> Basis:
    """The sizes of the kept run, solved with the settings that the caller gave."""
    run = calculate_as_sized(varied, basis.kept, progress)
    if run is None or not np.array_equal(run.network.ends, basis.run.network.ends):
        return _joined_otherwise(basis, varied, progress)
    return replace(basis, project=varied, run=run)


def _joined_otherwise(basis: Basis, varied: Project, progress: Progress) -> Basis:
    """The study does not fit the kept segments, so its run replaces that one, unless that chose sizes."""
    run_settings, study_settings = basis.summary["run_settings"], basis.summary["study_settings"]
    if basis.run.sizes.chosen.any():
        text = msg(
            "With these settings the pipes join differently, so the stored sizes do not fit them: {keys}. "
            "Calculate with them first, by `gisgas run`.",
            keys=[named(key) for key in study_settings],
        )
        raise InputError(Problem(text))
    run = run_calculation(varied, progress=progress)
    return _basis(varied, run, "renewed", {**run_settings, **study_settings}, {})


def _basis(
    project: Project,
    run: Calculation,
    kind: str,
    run_settings: Json,
    study_settings: Json,
    change_kpa: float | None = None,
) -> Basis:
    summary = {
        "run": kind,
        "run_settings": run_settings,
        "study_settings": study_settings,
        "change_kpa": change_kpa,
        "resized": False,
        "warnings": _warnings(run),
        "scenario": project.scenario or None,
        "run_scenario": project.scenario or None,
    }
    return Basis(project, run, run.results, summary)


def _warnings(run: Calculation) -> int:
    return int((run.results["findings"]["severity"] == "warning").sum())


def _change_kpa(earlier: Results, new: Results) -> float:
    """The most that the lowest pressure of a segment differs by. One with no gas has a pressure of zero."""
    before, after = (results["segments"]["min_kpa"].fillna(0).to_numpy() for results in (earlier, new))
    return float(np.abs(after - before).max())
