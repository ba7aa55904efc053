"""A project against a variant of its settings, or against another project."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..io.gpkg.connection import PathLike
from ..io.reader import read_project
from ..model.errors import InputError, Problem
from ..model.progress import Progress, silent, within
from ..model.project import Project
from ..model.results import Results
from ..model.text import msg
from ..output.basis import describe_basis, describe_scenario
from ..output.comparison import describe_schemes, describe_variant
from ..studies.compare_schemes import compare_schemes
from ..studies.compare_variant import compare_variant
from .basis import Basis, find_basis, with_run_settings, with_settings_and_tables
from .operations import Study


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Study):
    """`results` are the project's and `variant` the other's. `ok` is False where either has an error finding.

    Only a variant of settings has layers.
    """

    variant: Results


def compare(
    project: Project,
    variant: Project | Mapping[str, Any] | str,
    *,
    resize: bool = False,
    progress: Progress = silent,
) -> Comparison:
    """Compare a project with a variant.

    Settings, such as `{"method.offtakes": "concentrated"}`, give the change in each segment's loss and each
    node's pressure, and the sizes that would have to grow. So does the name of a scenario. Another project
    gives the pipes, stations, regulators and cost of both. A project is taken as its stored run has it, where
    that is fresh. `resize` treats every size as empty, for this answer alone.
    """
    if isinstance(variant, Project):
        return _compare_projects(project, variant, resize, progress)
    if not variant:
        raise InputError(
            Problem(msg("There is nothing to compare with. Give a setting or a second project."))
        )
    in_scenario = project.in_scenario(variant) if isinstance(variant, str) else project
    basis = find_basis(project, within(progress, 0.0, 0.5), resize=resize)
    if isinstance(variant, str):
        changed = with_run_settings(in_scenario, basis)
    else:
        changed = with_settings_and_tables(basis.project, variant)
    found = compare_variant(basis.run, changed, within(progress, 0.5, 1.0))
    summary = {**found.summary, "basis": basis.summary}
    answer = [
        *describe_scenario(basis.summary),
        *describe_variant(summary, found.layers, basis.run.inputs["pipes"]["name"]),
        *describe_basis(basis.summary),
    ]
    ok = found.base.ok and found.variant.ok
    return Comparison(found.base, found.layers, {}, summary, answer, ok, found.variant, kept=basis.kept)


def compare_files(
    path: PathLike,
    other: PathLike | None,
    settings: Mapping[str, Any],
    scenario: str,
    *,
    resize: bool,
    progress: Progress,
) -> Comparison:
    """As the command does. The variant is the second file, or else the settings, or else the scenario.

    What is not the variant applies to both sides.
    """
    if other:
        first, second = (read_project(each, settings=settings, scenario=scenario) for each in (path, other))
        return compare(first, second, resize=resize, progress=progress)
    project = read_project(path, scenario=scenario if settings else None)
    return compare(project, settings or scenario, resize=resize, progress=progress)


def _compare_projects(project: Project, other: Project, resize: bool, progress: Progress) -> Comparison:
    first = _basis_of("A", project, resize, within(progress, 0.0, 0.5))
    second = _basis_of("B", other, resize, within(progress, 0.5, 1.0))
    base, variant = first.run.results, second.run.results
    summary = compare_schemes(base, variant)
    summary["base"]["basis"] = first.summary
    summary["variant"]["basis"] = second.summary
    ok = base.ok and variant.ok
    return Comparison(base, {}, {}, summary, describe_schemes(summary), ok, variant, kept=first.kept)


def _basis_of(letter: str, project: Project, resize: bool, progress: Progress) -> Basis:
    """A refusal says which of the two projects it is about."""
    try:
        return find_basis(project, progress, resize=resize)
    except InputError as error:
        raise InputError(
            replace(problem, text=msg("{text} (project {letter})", text=problem.text, letter=letter))
            for problem in error.problems
        ) from error
