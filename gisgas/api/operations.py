"""Questions about a network in service: spare capacity, a new customer, an isolation, every outage."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from geopandas import GeoDataFrame
from pandas import DataFrame

from ..io.gpkg.connection import PathLike
from ..io.streets import read_streets
from ..io.writer import Edit, write_study
from ..model.answer import Answer
from ..model.errors import InputError, Problem, check_language
from ..model.progress import Progress, silent, within
from ..model.project import Project
from ..model.results import Addition, Results
from ..model.text import msg
from ..operations.capacity import study_capacity
from ..operations.connect import study_connection
from ..operations.connection_edits import Works
from ..operations.isolate import study_isolation
from ..operations.outages import study_outages
from ..output.basis import describe_basis, describe_scenario
from ..output.connection import describe_connection
from ..output.isolation import describe_isolation
from ..output.operations import describe_capacity, describe_errors, describe_outages
from ..output.saving import staged
from ..output.sheets.sheet import Sheet
from ..output.summary import describe_chosen
from .basis import Basis, find_basis


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """An answer, and the run that it rests on. `study["nodes"]` is any layer, with the study's columns."""

    results: Results
    layers: Mapping[str, GeoDataFrame]
    """The study's own."""
    columns: Mapping[str, DataFrame]
    """What it adds to layers of the results."""
    summary: Mapping[str, Any]
    """What the command prints with `--json`."""
    answer: Answer
    ok: bool
    """False where the run has error findings or, from `connect`, where the answer is no."""
    kept: Results | None = field(default=None, kw_only=True)
    """The run to store, if not `results`: settings given for one study do not replace the stored run."""
    name: str = field(default="", kw_only=True)
    """Under which the summary is stored for the note. A study with none is not in the note."""
    edit: Edit | None = field(default=None, kw_only=True)
    """What it changes in the project's own tables."""

    def __getitem__(self, layer: str) -> GeoDataFrame:
        return Addition.apply(self.results.layers, Addition(self.columns, self.layers))[layer]

    def write(self, path: PathLike, *, lang: str = "en", progress: Progress = silent) -> None:
        """Write the results and the study, all or nothing, as `write_results` does."""
        results = self.kept or self.results
        write_study(
            path,
            layers=self.layers,
            columns=self.columns if _have_same_rows(results, self.results) else {},
            lang=lang,
            results=results,
            summaries={self.name: self.summary} if self.name else {},
            edit=self.edit,
            progress=progress,
        )


@dataclass(frozen=True, eq=False, repr=False)
class Isolation(Study):
    """The study of an isolation, which can be handed to a crew as a shut-off order."""

    file: Path | None = field(default=None, kw_only=True)
    """The project's, for its name and its streets."""

    def write_order(self, path: str | Path, *, lang: str = "en") -> None:
        """Write the shut-off order, as a PDF on A4, in `en`, `ru` or `uk`."""
        with staged_order(Path(path), lang) as draft:
            draft(self)


@dataclass(frozen=True, eq=False, repr=False)
class Connection(Study):
    """The study of a new customer."""

    works: Works | None = field(default=None, kw_only=True)
    """What is to be laid for it. None where the answer is no, and no replacement makes it a yes."""


@contextmanager
def staged_order(path: Path | None, lang: str) -> Iterator[Callable[[Isolation], list[Sheet]]]:
    """A function that drafts a shut-off order and returns its pages. With no path, it does nothing.

    The draft takes its place if the block ends without an error, so a study and its order go together.
    """
    check_language(lang)
    if path and path.suffix.lower() != ".pdf":
        raise InputError(Problem(msg('"{path}" must end in .pdf.', path=str(path))))
    with staged([path] if path else []) as drafts:
        yield lambda study: _write_order(study, drafts[0], lang) if drafts else []


def _write_order(study: Isolation, path: Path, lang: str) -> list[Sheet]:
    from ..output.order.document import make_order
    from ..output.sheets.pdf import write_pdf

    results, name = study.results, study.file.name if study.file else ""
    if study.file:
        results = replace(results, streets=read_streets(study.file, results["pipes"]))
    made = datetime.now().astimezone()
    pages = make_order(results, study.layers, study.summary, study.answer, project=name, made=made, lang=lang)
    write_pdf(pages, path)
    return pages


def _have_same_rows(kept: Results, results: Results) -> bool:
    """Whether a study's columns fit the stored run. In a scenario, a closed valve makes other nodes."""
    return kept is results or (
        np.array_equal(kept["segments"]["pipe_fid"], results["segments"]["pipe_fid"])
        and kept["nodes"].geometry.values.equals(results["nodes"].geometry.values)
    )


def capacity(project: Project, *, executor: Executor | None = None, progress: Progress = silent) -> Study:
    """At every node, the largest extra load that breaks no limit on any tier, and the limit that binds.

    `executor` shares the nodes among processes or a cluster; without one they run in this thread.
    """
    basis = find_basis(project, within(progress, 0.0, 0.1))
    found = study_capacity(basis.run, executor, within(progress, 0.1, 1.0))
    return make_study(basis, found, describe_capacity(found.summary))


def outages(project: Project, *, executor: Executor | None = None, progress: Progress = silent) -> Study:
    """Every segment and every station out in turn, at the emergency load, ranked by the harm done."""
    basis = find_basis(project, within(progress, 0.0, 0.1))
    found = study_outages(basis.run, executor, within(progress, 0.1, 1.0))
    return make_study(basis, found, describe_outages(found.summary))


def connect(
    project: Project,
    at: Sequence[float],
    flow_m3h: float,
    *,
    tier: str | None = None,
    min_pressure_kpa: float | None = None,
    pipe: int | None = None,
    progress: Progress = silent,
) -> Connection:
    """Whether a new consumer at (x, y), in the pipes' CRS, can be supplied; if not, which pipes to replace.

    It taps the nearest live main, of `tier` if that is given, or else the pipe with the feature id `pipe`.
    Its service line is sized, and the loss in it counted. `summary["fits"]` is the answer, which in a project
    with addresses holds by them too.
    """
    basis = find_basis(project, within(progress, 0.0, 0.3))
    found, works = study_connection(
        basis.project,
        basis.run,
        at,
        flow_m3h,
        tier=tier,
        pipe=pipe,
        min_pressure_kpa=min_pressure_kpa,
        progress=within(progress, 0.3, 1.0),
    )
    study = make_study(basis, found, describe_connection(found.summary), found.summary["fits"])
    return Connection(**vars(study), works=works)


def isolate(
    project: Project,
    pipe: int,
    *,
    at: Sequence[float] | None = None,
    emergency: bool = False,
    stuck: Iterable[int] = (),
    progress: Progress = silent,
) -> Isolation:
    """The valves that take the gas off a pipe, given by its feature id, and what follows from closing them.

    With `at`, only the pipe's segment nearest to that place is isolated. `emergency` cuts loads to their
    emergency share. `stuck` are the feature ids of valves that will not close: the section runs on past them.
    """
    basis = find_basis(project, progress)
    found = study_isolation(basis.run, pipe, at, emergency, stuck)
    study = make_study(basis, found, describe_isolation(found.summary))
    return Isolation(**vars(study), file=Path(project.origin.path) if project.origin else None)


def make_study(
    basis: Basis,
    found: Addition,
    answer: Answer,
    ok: bool | None = None,
    *,
    name: str = "",
    edit: Edit | None = None,
) -> Study:
    """The scenario, and sizes that gisgas chose, stand under the answer's first line, which they qualify."""
    results = basis.run.results
    counts, chosen = results.summary["findings"], results.summary["chosen"]
    errors = describe_errors(counts["error"], are_stored=results is basis.kept)
    qualifiers = [*describe_scenario(basis.summary), describe_chosen(chosen)]
    return Study(
        results,
        found.layers,
        found.columns,
        {**found.summary, "chosen": chosen, "basis": basis.summary, "findings": counts},
        [answer[0], *qualifiers, *answer[1:], *describe_basis(basis.summary), *errors],
        results.ok if ok is None else ok,
        kept=basis.kept,
        name=name,
        edit=edit,
    )
