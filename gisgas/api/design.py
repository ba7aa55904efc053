"""Planning stations and schemes, and accepting the chosen sizes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from geopandas import GeoDataFrame
from pandas import DataFrame

from ..io.copying import copy_project
from ..io.gpkg.connection import PathLike, is_free, removed_on_failure
from ..io.pipe_edits import edit_pipes, next_pipe_id, unique_pipe_fields
from ..io.project_file import create_project
from ..io.reader import folder_of, read_settings, with_absolute_paths
from ..io.writer import write_study
from ..model.answer import Answer
from ..model.errors import InputError, Problem
from ..model.progress import Progress, silent
from ..model.project import Project
from ..model.results import Results
from ..model.text import msg
from ..output.planning import describe_acceptance, describe_one_stage, describe_proposals
from ..studies.accept_trial import try_accepting
from ..studies.plan_one_stage import one_stage
from ..studies.plan_stations import propose_stations
from .basis import differing_settings

SCHEMES = ("one-stage",)


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Proposed stations, in `layers`; or another scheme, as a `project` of its own."""

    layers: Mapping[str, GeoDataFrame]
    project: Project | None
    summary: Mapping[str, Any]
    answer: Answer

    def __getitem__(self, layer: str) -> GeoDataFrame:
        return self.layers[layer]

    def write(self, path: PathLike, *, lang: str = "en", progress: Progress = silent) -> None:
        """Proposals go into the project's own file. A scheme makes a new file."""
        if self.project is None:
            write_study(path, layers=self.layers, lang=lang, progress=progress)
            return
        progress(0.0, msg("Writing the new project"))
        with removed_on_failure(path):
            create_project(path, self.project.frames(), self.project.settings, lang=lang)
            progress(1.0, msg("Writing the new project"))


@dataclass(frozen=True, eq=False, repr=False)
class Acceptance:
    """`fields` holds the new `size`, `material` and `inner_mm` of pipes and pieces, by feature id."""

    fields: DataFrame
    summary: Mapping[str, Any]
    answer: Answer


def plan(
    project: Project, *, stations: int | None = None, scheme: str | None = None, progress: Progress = silent
) -> Plan:
    """Propose stations and their zones: as many as the demand needs, or `stations` of them.

    With `scheme="one-stage"`, derive that variant of a two-stage project instead.
    """
    if scheme is None:
        proposals = propose_stations(project, stations, progress)
        return Plan(proposals.layers, None, proposals.summary, describe_proposals(proposals.summary))
    if scheme not in SCHEMES:
        raise InputError(Problem(msg('There is no scheme "{scheme}". Use "one-stage".', scheme=str(scheme))))
    if stations is not None:
        raise InputError(Problem(msg("A one-stage scheme has no stations to place. Leave out their number.")))
    derived = one_stage(project, progress)
    return Plan({}, derived.project, derived.summary, describe_one_stage(derived.summary))


def accept_sizes(
    results: Results,
    path: PathLike | None = None,
    *,
    pipes: Iterable[int] | None = None,
    lang: str = "en",
    split: bool = False,
) -> Acceptance:
    """Make the sizes that a calculation chose the pipes' own: of all pipes, or of these feature ids.

    A pipe that was given several sizes takes the widest. With `split` it is cut where its size changes, which
    keeps the design. A typed size stays where no gas flows. With `path` the sizes are written into that file,
    whose inputs must still be those of the results. Without it nothing is written, and the answer says what
    would come of it.
    """
    return accept_into(results, path, None, pipes=pipes, lang=lang, split=split)


def accept_into(
    results: Results,
    path: PathLike | None,
    output: PathLike | None,
    *,
    pipes: Iterable[int] | None,
    lang: str,
    split: bool,
) -> Acceptance:
    """`accept_sizes`, which with an `output` writes to that copy of the file instead."""
    if results.scenario:
        text = msg(
            'These sizes were chosen for the scenario "{name}" alone. Calculate the project as it stands, '
            "with that scenario in sizing.scenarios, and accept then.",
            name=results.scenario,
        )
        raise InputError(Problem(text))
    first_id = max(int(results["pipes"].index.max()) + 1, next_pipe_id(path) if path else 1)
    accepted = try_accepting(results, pipes, split=split, first_id=first_id)
    edit = partial(edit_pipes, edits=accepted.edits, results=results) if len(accepted.edits.sizes) else None
    run_settings = _settings_not_of_the_file(results, path)
    blanked = []
    if path is not None:
        blanked = unique_pipe_fields(path) if len(accepted.edits.pieces) else []
        if output is not None:
            copy_project(path, output, results=results if edit else None, edit=edit, lang=lang)
        elif edit:
            write_study(path, results=results, edit=edit, lang=lang)  # refuses a file with other inputs
    summary = {**accepted.summary, "unique_fields": blanked, "run_settings": run_settings}
    return Acceptance(accepted.edits.sizes, summary, describe_acceptance(summary, accepted.broken))


def _settings_not_of_the_file(results: Results, path: PathLike | None) -> dict[str, Any]:
    """The settings of the results that the file's next run will not have. A new file gets them all."""
    if path is None or is_free(path):
        return {}
    folder = folder_of(path)
    own = with_absolute_paths(read_settings(path), folder)
    return differing_settings(with_absolute_paths(results.settings, folder), own)
