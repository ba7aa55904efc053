"""The cases in which the gauges were read: the project itself, and each scenario that a gauge names."""

from collections.abc import Callable
from dataclasses import dataclass

from geopandas import GeoDataFrame

from ..hydraulics.case import Sizes
from ..model.changes import read_changes
from ..model.errors import InputError, Problem
from ..model.project import Project
from ..model.scenarios import combined, scenario_names, scenario_parts, scenario_rows
from ..model.spelling import plain
from ..model.text import msg
from ..model.topics.calibration import CALIBRATED
from ..workflow.calculate import Calculation
from ..workflow.held import hold_sizes
from ..workflow.prepared import Prepared
from .factors import Cell
from .fitting import Situation
from .gauges import cell_problems, gauge_problem, read_gauges
from .probes import Solved


@dataclass(frozen=True, eq=False)
class Source:
    """A run, and the way from it to any scenario of its project."""

    project: Project
    """In no scenario."""
    run: Calculation
    as_run: Callable[[Project], Project]
    """Gives a project the settings that the run was given."""

    def prepare(self, project: Project) -> tuple[Prepared, Sizes]:
        return hold_sizes(self.run, self.as_run(project))


def parts_of(project: Project, scenario: str) -> list[str]:
    """The scenarios that a name combines. Raises InputError for an unknown one."""
    return scenario_parts(scenario, scenario_names(project)) if scenario else []


def uncalibrated(project: Project) -> Project:
    """The project in its scenarios less `calibrated`, so that one calibration never builds on another."""
    parts = parts_of(project, project.scenario)
    kept = [part for part in parts if plain(part) != CALIBRATED]
    return project if kept == parts else (project.base or project).in_scenario(combined(*kept))


def find_situations(source: Source, gauges: GeoDataFrame, *, with_own: bool) -> list[Situation]:
    """A gauge that names no scenario was read in that of the run. `with_own` puts that first, read or not."""
    problems, own = cell_problems(gauges), source.run.inputs.scenario
    scenarios = _scenarios(source.project, gauges, own, problems)
    names = [own] if with_own or own in scenarios.values() else []
    situations = []
    for name in dict.fromkeys([*names, *scenarios.values()]):
        prepared, sizes = source.run.prepared, source.run.sizes
        if name != own:
            prepared, sizes = source.prepare(source.project.in_scenario(name))
        read_in_it = gauges[
            gauges["scenario"].isin([typed for typed in scenarios if scenarios[typed] == name])
        ]
        readings = read_gauges(read_in_it, Solved.of(prepared.case, sizes), prepared.inputs, problems)
        situations.append(Situation(name, prepared, sizes, readings))
    if problems:
        raise InputError(sorted(problems, key=lambda problem: problem.feature or 0))
    return situations


def _scenarios(project: Project, gauges: GeoDataFrame, own: str, problems: list[Problem]) -> dict[str, str]:
    """For each spelling in the gauges' field, the scenario that it means."""
    scenarios = {}
    for typed in gauges["scenario"].unique():
        try:
            if CALIBRATED in [plain(piece) for piece in typed.split("+")]:
                text = msg(
                    "it cannot have been read in the result of a calibration. Name another, or clear it."
                )
                raise InputError(Problem(text))
            scenarios[typed] = combined(*parts_of(project, typed)) or own
        except InputError as error:
            fids = gauges.index[gauges["scenario"] == typed]
            problems += [gauge_problem(gauges, fid, error.problems[0].text, "scenario") for fid in fids]
    return scenarios


def cells_set_by(project: Project, scenario: str) -> set[Cell]:
    """All that a scenario sets. `calibrated` must leave these alone, since it would replace them."""
    rows, cells = scenario_rows(project), set()
    for part in parts_of(project, scenario):
        changes = read_changes(rows[rows["scenario"] == part], project)
        cells |= {("", 0, key) for key in changes.settings}
        for (layer, field), values in changes.fields.items():
            cells |= {(layer, fid, field) for fid in values.index.tolist()}
    return cells
