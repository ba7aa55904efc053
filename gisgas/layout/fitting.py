"""Giving the new pipes their sizes."""

from dataclasses import replace
from typing import NamedTuple

from pandas import Index

from ..model.arrays import Json
from ..model.progress import Progress
from ..model.project import Project
from ..studies.accept_trial import try_accepting
from ..workflow.calculate import run_calculation


class Fitted(NamedTuple):
    design: Project
    new_pipes: Index
    """The feature ids of the new pipes, now that they are split where their size changes."""
    cost: float
    """Of the new pipes and of those that are replaced, in money or in mm·m."""
    feasible: bool
    replaced: Json | None


def fit_sizes(design: Project, new_pipes: Index, progress: Progress) -> Fitted:
    """Size the new pipes, and type the sizes in."""
    run = run_calculation(design, progress=progress)
    first_id = int(design.pipes.index.max()) + 1
    accepted = try_accepting(run.results, list(new_pipes), split=True, first_id=first_id)
    pipes = accepted.edits.applied_to(run.inputs["pipes"])
    source = accepted.edits.sources(design.pipes.index)
    feasible = run.results.summary["sizing"]["feasible"]
    new = source.index[source.isin(new_pipes)]
    return Fitted(replace(design, pipes=pipes), new, accepted.summary["cost"], feasible, None)
