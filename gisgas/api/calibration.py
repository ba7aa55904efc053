"""The model held against gauges."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
from geopandas import GeoDataFrame

from ..calibration.situations import Source, uncalibrated
from ..calibration.study import study_calibration
from ..calibration.suggesting import MOST_SUGGESTED
from ..io.gpkg.connection import PathLike
from ..io.project_file import add_layer
from ..io.project_tables import put_scenario
from ..model.errors import InputError, Problem, check_language
from ..model.fitted_to import with_mark
from ..model.progress import Progress, silent, within
from ..model.project import Project
from ..model.scenarios import with_rows
from ..model.text import msg
from ..model.topics.calibration import CALIBRATED
from ..output.calibration import cautions, describe_calibration, explanations
from ..output.saving import staged
from .basis import find_basis, with_run_settings
from .operations import Study, make_study


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Study):
    """The layers `gauge_fit`, `suspects`, `fitted_factors` and `suggested_gauges`.

    `project` has the new scenario `calibrated`, which `write` also puts into the file. Where nothing
    explains the gauges, `ok` is False and the scenarios stay as they were.
    """

    project: Project = field(kw_only=True)

    def write(self, path: PathLike, *, lang: str = "en", progress: Progress = silent) -> None:
        """Write the results, the layers and the scenario, all or nothing.

        A file with no layer `gauges` gets an empty one, to put the readings in.
        """
        check_language(lang)
        edit = self.edit or partial(add_layer, name="gauges", lang=lang)
        in_language = replace(self, layers=_explained(self.layers, self.summary, lang), edit=edit)
        Study.write(in_language, path, lang=lang, progress=progress)

    def write_chart(self, path: PathLike, *, lang: str = "en") -> None:
        """Draw measured against calculated, as PNG, PDF or SVG by the path's suffix."""
        from ..output.calibration_chart import write_chart  # matplotlib's figures are slow to import

        check_language(lang)
        write_chart(self.layers["gauge_fit"], Path(path), lang)


def calibrate(project: Project, *, suggest: int = 0, progress: Progress = silent) -> Calibration:
    """Fit loads and friction to the layer `gauges`, and name the faults that would explain the rest.

    A gauge that names no scenario was read in the project's own. An earlier calibration is not built on.
    `suggest` is the number of places to propose for new gauges, and needs no gauges to begin with.
    """
    if not isinstance(suggest, Integral) or not 0 <= suggest <= MOST_SUGGESTED:
        text = msg("give a whole number of gauges, from 0 to {most}.", most=MOST_SUGGESTED)
        raise InputError(Problem(text, field="suggest"))
    project = uncalibrated(project)
    basis = find_basis(project, within(progress, 0.0, 0.3))
    source = Source(project.base or project, basis.run, partial(with_run_settings, basis=basis))
    found, changes = study_calibration(source, int(suggest), within(progress, 0.3, 1.0))
    if changes is not None:
        changes = with_mark(changes, source.project, basis.run.inputs)

    found = replace(found, layers=_explained(found.layers, found.summary, "en"))
    edit = None if changes is None else partial(put_scenario, name=CALIBRATED, rows=changes)
    ok = basis.run.results.ok and found.summary["explained"]
    study = make_study(basis, found, describe_calibration(found.summary), ok, name="calibration", edit=edit)
    urgent = cautions(found.summary)
    others = [block for block in study.answer[1:] if block not in urgent]
    study = replace(study, answer=[study.answer[0], *urgent, *others])
    calibrated = source.project if changes is None else with_rows(source.project, CALIBRATED, changes)
    return Calibration(**vars(study), project=calibrated)


@contextmanager
def staged_chart(path: Path | None, lang: str) -> Iterator[Callable[[Calibration], None]]:
    """A function that drafts a calibration's chart, which takes its place if the block ends without an error.

    So a project and its chart are both written, or neither is. With no path, the function does nothing.
    """
    if path is None:
        yield lambda calibration: None
        return
    from ..output.calibration_chart import check_chart_path  # matplotlib's figures are slow to import

    check_chart_path(path)
    with staged([path]) as [draft]:
        yield lambda calibration: calibration.write_chart(draft, lang=lang)


def _explained(
    layers: Mapping[str, GeoDataFrame], summary: Mapping[str, Any], lang: str
) -> dict[str, GeoDataFrame]:
    """The layers, with each suspect's `why` in this language."""
    why = np.array([text.render(lang) for text in explanations(summary)], dtype=object)
    return {**layers, "suspects": layers["suspects"].assign(why=why)}
