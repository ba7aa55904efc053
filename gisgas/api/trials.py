"""Trials on a network that is held in memory. The plugin's cards and its what-if mode rest on this."""

from ..io.gpkg.connection import PathLike
from ..io.project_tables import put_scenario
from ..io.writer import write_study
from ..model.arrays import Json
from ..model.errors import InputError, Problem
from ..model.findings import read_message
from ..model.progress import Progress, silent
from ..model.project import Project
from ..model.results import Results
from ..model.schema import SCENARIOS_TABLE
from ..model.text import msg
from ..model.trial import Trial
from ..model.trial_rows import as_scenario, in_trial
from ..operations.cards import Cards
from ..operations.outlook import Outlook
from ..operations.scenario_cases import Judge
from ..workflow.held import calculate_with_sizes
from .attempt import Attempt, Solved
from .basis import find_basis, with_run_settings


class Trials:
    """A project with the sizes of its stored run. A trial is solved as `scenarios` solves a scenario."""

    def __init__(self, project: Project, progress: Progress = silent) -> None:
        self._project, self._basis = project, find_basis(project, progress)
        self._judge = Judge(self._basis.run)
        self._scenarios: dict[str, Solved] = {}
        self._messages: dict[str, set[str]] = {}
        """The findings of each scenario that a trial has been checked against."""
        self.standing = self.attempt(Trial())

    def attempt(self, trial: Trial) -> "Attempt":
        """Raises InputError for a change that cannot be made, by its feature and its field."""
        own, before = self._in_scenario(trial.scenario), self._in_scenario(trial.starting_point.scenario)
        try:
            after = self._solve(trial) if trial.changes else own
        except InputError as error:
            raise InputError(_about_the_change(problem) for problem in error.problems) from error
        return Attempt(trial, after, before, own.outlook, self._basis)

    def check(self, trial: Trial, progress: Progress = silent) -> list[Json]:
        """The errors and warnings of a whole calculation of the trial that its starting point lacks.

        It takes as long as a run, where `attempt` judges only supply and pressures.
        """
        start = trial.starting_point
        if start.scenario not in self._messages:
            self._messages[start.scenario] = set(self._calculate(start, progress)["findings"]["message"])
        before = self._messages[start.scenario]
        findings = self._calculate(trial, progress)["findings"]
        new = findings[(findings["severity"] != "note") & ~findings["message"].isin(before)]
        pairs = zip(new["severity"], new["message_data"], strict=True)
        return [{"severity": severity, "message": read_message(data)} for severity, data in pairs]

    def keep(self, trial: Trial, name: str, path: PathLike, *, lang: str = "en") -> None:
        """Store the trial as a scenario, in place of any that has this name."""
        if not name.strip():
            raise InputError(Problem(msg("a value is required. Fill it in."), field="scenario"))
        rows = as_scenario(self._project, trial)
        write_study(path, lang=lang, edit=lambda db: put_scenario(db, name.strip(), rows))

    def _in_scenario(self, name: str) -> Solved:
        """Only the project as it stands and the last scenario are held, since a city's solution is large."""
        if name not in self._scenarios:
            solved = self._solve(Trial(name))
            self._scenarios = {key: each for key, each in self._scenarios.items() if key == ""}
            self._scenarios[name] = solved
        return self._scenarios[name]

    def _solve(self, trial: Trial) -> Solved:
        outlook = Outlook(self._judge(self._project_in(trial)))
        return Solved(outlook, Cards(outlook))

    def _calculate(self, trial: Trial, progress: Progress) -> Results:
        if trial.is_empty:
            return self._basis.run.results
        return calculate_with_sizes(self._basis.run, self._project_in(trial), progress).results

    def _project_in(self, trial: Trial) -> Project:
        if trial.is_empty:
            return self._basis.project
        return with_run_settings(in_trial(self._project, trial), self._basis)


def _about_the_change(problem: Problem) -> Problem:
    """A trial's changes are rows of no table that the user can see."""
    if problem.layer != SCENARIOS_TABLE or not problem.in_table:
        return problem
    return Problem(problem.text, field=problem.field)
