"""Design studies: variants, stations and schemes, and keeping the sizes that were chosen."""

import json
from typing import Any

from qgis.core import QgsProcessingParameterString

import gisgas
from gisgas.model.progress import Progress, within
from gisgas.model.text import Text, msg

from ..events import Outcome
from ..language import language, tr
from .base import Algorithm, Work
from .calculation import layer_outputs, project_output, summary_output
from .given import (
    GEOPACKAGE,
    Given,
    file_parameter,
    flag_parameter,
    load_parameter,
    number_parameter,
    output_parameter,
    project_parameter,
    resize_parameter,
    scenario_parameter,
    settings_parameters,
)
from .operations import INPUTS_STAY, Question, StudyAlgorithm, write_study

SPLITTING = msg("Split pipes where their size changes")


class Compare(Algorithm):
    NAME, GROUP = "compare", "design"
    LAYERS = ("compared_segments", "compared_nodes")
    TITLE = msg("Compare")
    HELP = (
        msg("Compares the project with a variant of its settings, or with a second project."),
        msg(
            "A variant, such as method.offtakes=concentrated, adds layers with the change in each loss and "
            "pressure, and the sizes that would have to grow."
        ),
        msg("With a second project it lists the pipes, stations and cost of both, and writes nothing."),
    )

    def declare(self) -> list[Any]:
        other = file_parameter("OTHER", msg("Second project"), GEOPACKAGE)
        parameters = [project_parameter(), *settings_parameters(in_front=True), other, resize_parameter()]
        return [
            *parameters,
            scenario_parameter(),
            load_parameter(),
            project_output(),
            *layer_outputs(self.LAYERS),
            summary_output(),
        ]

    def plan(self, given: Given) -> Work:
        file, settings, other = given.project(), given.settings(), given.path("OTHER")
        resize, load = given.flag("RESIZE"), given.flag("LOAD")

        scenario = given.scenario()

        def compared(progress: Progress) -> Any:
            from gisgas.api.compare import compare_files

            return compare_files(file, other, settings(), scenario, resize=resize, progress=progress)

        def with_variant(progress: Progress) -> Outcome:
            found = compared(within(progress, 0.05, 0.9))
            return write_study(found, file, self.LAYERS, within(progress, 0.9, 1.0), load=load)

        def with_other(progress: Progress) -> Outcome:
            found = compared(progress)
            names = [
                Text("{key}: {file}", {"key": k, "file": f.name}) for k, f in zip("AB", files, strict=True)
            ]
            return Outcome(
                {"SUMMARY": json.dumps(found.summary)}, [*names, *found.answer], file=file, to_read=True
            )

        files = [file, given.saved(other)] if other else []
        return with_other if other else with_variant


class Plan(StudyAlgorithm):
    NAME, GROUP = "plan", "design"
    LAYERS = ("proposed_stations", "proposed_zones")
    TITLE = msg("Plan stations")
    HELP = (
        msg("Proposes how many stations the demand needs, where they should stand, and their zones."),
        INPUTS_STAY,
    )

    def own_parameters(self) -> list[Any]:
        label = msg("Number of stations (empty: as many as the demand needs)")
        return [number_parameter("STATIONS", label, whole=True, minValue=1, optional=True)]

    def question(self, given: Given) -> Question:
        stations = given.value("Int", "STATIONS")
        return lambda project, progress: gisgas.plan(project, stations=stations, progress=progress)


class OneStage(Algorithm):
    NAME, GROUP = "onestage", "design"
    TITLE = msg("One-stage scheme")
    HELP = (
        msg(
            "Derives a new project with medium pressure in the same streets "
            "and a regulator at each house or block."
        ),
        msg("Then use Compare on the two projects, with every size chosen anew."),
    )

    def declare(self) -> list[Any]:
        parameters = [project_parameter(), *settings_parameters(), load_parameter()]
        return [*parameters, output_parameter(msg("New project")), summary_output()]

    def plan(self, given: Given) -> Work:
        file, settings, target, load = given.project(), given.settings(), given.output(), given.flag("LOAD")

        def work(progress: Progress) -> Outcome:
            project = gisgas.read_project(file, settings=settings())
            found = gisgas.plan(project, scheme="one-stage", progress=within(progress, 0.05, 0.9))
            found.write(target, lang=language(), progress=within(progress, 0.9, 1.0))
            outputs = {"OUTPUT": str(target), "SUMMARY": json.dumps(found.summary)}
            return Outcome(outputs, found.answer, file=target, written=True, load=load, to_read=True)

        return work


class Accept(Algorithm):
    NAME, GROUP = "accept", "design"
    TITLE = msg("Accept the chosen sizes")
    HELP = (
        msg("Copies the sizes that the last run chose into the field [size], so that later runs keep them."),
        msg(
            "A pipe is split where its size changes, which keeps the design. Without splitting, it takes its "
            "widest size from end to end, which costs more and may break a limit."
        ),
        msg("This is the only command that changes your inputs. Calculate again afterwards."),
    )

    def declare(self) -> list[Any]:
        label = tr(msg("Feature ids of the pipes (empty: all)"))
        pipes = QgsProcessingParameterString("PIPES", label, optional=True)
        split = flag_parameter("SPLIT", SPLITTING, default=True)
        return [project_parameter(), pipes, split, project_output(), summary_output()]

    def plan(self, given: Given) -> Work:
        file, pipes = given.project(), given.feature_ids("PIPES") or None
        split = given.flag("SPLIT")

        def work(progress: Progress) -> Outcome:
            results = gisgas.read_results(file)
            progress(0.5, self.TITLE)
            accepted = gisgas.accept_sizes(results, file, pipes=pipes, lang=language(), split=split)
            outputs = {"OUTPUT": str(file), "SUMMARY": json.dumps(accepted.summary)}
            return Outcome(outputs, accepted.answer, file=file, written=True, to_read=True)

        return work
