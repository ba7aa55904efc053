"""Making a project: an empty one, or the sample."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterCrs

import gisgas
from gisgas.io.samples import sample_path
from gisgas.model.errors import InputError, Problem
from gisgas.model.progress import Progress
from gisgas.model.text import msg

from ..events import Outcome
from ..language import language, tr
from .base import Algorithm, Work
from .calculation import count_outputs, layer_outputs, run_file
from .given import Given, flag_parameter, load_parameter, output_parameter, settings_parameters
from .laying_out import write_layout


class New(Algorithm):
    NAME, GROUP = "new", "project"
    TITLE = msg("New project")
    HELP = (
        msg("Makes an empty GeoPackage to draw in, with its styles and edit forms."),
        msg("Any coordinate system will do: lengths are measured on the ground."),
    )

    def declare(self) -> list[Any]:
        label = tr(msg("Coordinate system (empty: a local grid in metres)"))
        crs = QgsProcessingParameterCrs("CRS", label, optional=True)
        return [crs, *settings_parameters(), load_parameter(), output_parameter(msg("Project"))]

    def plan(self, given: Given) -> Work:
        crs, settings, file, load = given.crs("CRS"), given.settings(), given.output(), given.flag("LOAD")

        def work(progress: Progress) -> Outcome:
            gisgas.new_project(file, crs or "local", settings=settings(), lang=language())
            return Outcome({"OUTPUT": str(file)}, file=file, written=True, load=load)

        return work


class Demo(Algorithm):
    NAME, GROUP, ICON = "demo", "project", "sample"
    TITLE = msg("Sample town")
    HELP = (
        msg("Writes a calculated copy of the sample, the town of Chunsky, to look at and to experiment on."),
    )

    def declare(self) -> list[Any]:
        service = flag_parameter("SERVICE", msg("With made-up scenarios, meter readings and gauges"))
        return [
            service,
            flag_parameter("LAYOUT", msg("Instead, lay out a network for a made-up village")),
            load_parameter(),
            output_parameter(msg("Project")),
            *layer_outputs(),
            *count_outputs(),
        ]

    def plan(self, given: Given) -> Work:
        target, load = given.saved(given.output()), given.flag("LOAD")
        if given.flag("LAYOUT"):
            if given.flag("SERVICE"):
                raise InputError(Problem(msg("These are two samples. Choose one of them."), field="LAYOUT"))
            return partial(_lay_out_town, target, load)
        if not given.flag("SERVICE"):
            return lambda progress: run_file(sample_path(), target, {}, progress, load=load)

        def in_service(progress: Progress) -> Outcome:
            from gisgas.api.example import staged_example

            with staged_example(target, lang=language()) as example:
                outcome = run_file(target, target, {}, progress, load=load)
            return replace(outcome, answer=[*outcome.answer, *example.answer])

        return in_service


def _lay_out_town(target: Path, load: bool, progress: Progress) -> Outcome:
    from gisgas.api.example_town import made_up_notice, staged_town

    with staged_town(target, lang=language()) as town:
        outcome = write_layout(gisgas.read_project(town), target, progress, load=load)
    return replace(outcome, answer=[made_up_notice(town), *outcome.answer])
