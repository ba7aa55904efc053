"""Calculating and checking a project file."""

import json
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingOutputFile,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingOutputVectorLayer,
)

import gisgas
from gisgas.model.progress import Progress, within
from gisgas.model.registry import LAYERS
from gisgas.model.text import msg

from ..events import Outcome
from ..language import language, tr
from ..layers.sources import uri
from .base import Algorithm, Work
from .given import (
    Given,
    load_parameter,
    output_parameter,
    project_parameter,
    resize_parameter,
    scenario_parameter,
    settings_parameters,
)

_OUTPUT_LAYERS = ("nodes", "segments", "contours", "findings")
_SHOWN_FINDINGS = 10
_ERRORS_DO_NOT_STOP = msg(
    "A broken limit does not stop it: the output ERRORS counts such findings. "
    "Input that cannot be calculated is refused, with the layer, feature and field of every problem."
)


class Run(Algorithm):
    NAME, GROUP, ICON = "run", "calculation", "calculate"
    TITLE = msg("Calculate")
    HELP = (
        msg("Works out demand, chooses the sizes that are empty, and solves every pressure tier."),
        msg("The results go into the project's own file, or into a copy. What you typed is never changed."),
        _ERRORS_DO_NOT_STOP,
    )

    def declare(self) -> list[Any]:
        copy = output_parameter(msg("Copy to write to (empty: the project itself)"), optional=True)
        parameters = [project_parameter(), resize_parameter(), scenario_parameter(), *settings_parameters()]
        return [*parameters, load_parameter(), copy, *layer_outputs(), *count_outputs()]

    def plan(self, given: Given) -> Work:
        file, settings, copy = given.project(), given.settings(), given.output()
        resize, load, target = given.flag("RESIZE"), given.flag("LOAD"), given.saved(copy) if copy else file
        scenario = given.scenario()
        return lambda progress: run_file(
            file, target, settings(), progress, resize=resize, load=load, scenario=scenario
        )


class Check(Algorithm):
    NAME, GROUP = "check", "calculation"
    TITLE = msg("Check")
    HELP = (msg("Lists what is wrong with a project, and writes nothing."), _ERRORS_DO_NOT_STOP)

    def declare(self) -> list[Any]:
        parameters = [project_parameter(), resize_parameter(), scenario_parameter(), *settings_parameters()]
        return [*parameters, *count_outputs()]

    def plan(self, given: Given) -> Work:
        file, settings, resize = given.project(), given.settings(), given.flag("RESIZE")
        scenario = given.scenario()

        def work(progress: Progress) -> Outcome:
            from gisgas.output.summary import describe_check

            project = gisgas.read_project(file, settings=settings(), scenario=scenario)
            results = gisgas.calculate(project, resize=resize, progress=progress)
            counts = _counts(results.summary)
            return Outcome(counts, describe_check(results), file=file, findings=results["findings"])

        return work


def run_file(
    file: Path,
    target: Path,
    settings: Any,
    progress: Progress,
    *,
    resize: bool = False,
    load: bool = False,
    scenario: str = "",
) -> Outcome:
    """Calculate `file` into `target`, which is the file itself or a copy of it."""
    from gisgas.api.files import run_project
    from gisgas.output.summary import describe_findings, describe_run

    progress(0.0, msg("Reading the project"))
    results = run_project(
        file,
        lambda project: gisgas.calculate(project, resize=resize, progress=within(progress, 0.1, 0.75)),
        settings=settings,
        scenario=scenario,
        output=None if target == file else target,
        lang=language(),
        progress=within(progress, 0.75, 1.0),
    )
    answer = [*describe_run(results.summary), *describe_findings(results, _SHOWN_FINDINGS)]
    return Outcome(run_outputs(target, results.summary), answer, file=target, written=True, load=load)


def run_outputs(file: Path, summary: Any) -> dict[str, Any]:
    """OUTPUT, and the values of `layer_outputs` and `count_outputs`, for a file that was just calculated."""
    from gisgas.io.stored import table_names

    tables = table_names(file)
    layers = {name.upper(): uri(file, tables[name]) for name in _OUTPUT_LAYERS}
    return {"OUTPUT": str(file), **layers, **_counts(summary)}


def layer_outputs(names: tuple[str, ...] = _OUTPUT_LAYERS) -> list[Any]:
    return [QgsProcessingOutputVectorLayer(name.upper(), tr(LAYERS[name].label)) for name in names]


def count_outputs() -> list[Any]:
    return [
        QgsProcessingOutputNumber("ERRORS", tr(msg("Errors"))),
        QgsProcessingOutputNumber("WARNINGS", tr(msg("Warnings"))),
        summary_output(),
    ]


def project_output() -> Any:
    return QgsProcessingOutputFile("OUTPUT", tr(msg("Project")))


def summary_output() -> Any:
    return QgsProcessingOutputString("SUMMARY", tr(msg("Summary, as JSON")))


def _counts(summary: Any) -> dict[str, Any]:
    counts = summary["findings"]
    return {"ERRORS": counts["error"], "WARNINGS": counts["warning"], "SUMMARY": json.dumps(summary)}
