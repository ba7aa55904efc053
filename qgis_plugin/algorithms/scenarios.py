"""Solving every scenario of a project."""

from typing import Any

from qgis.core import QgsProcessingOutputNumber

import gisgas
from gisgas.model.text import msg

from ..language import tr
from .given import Given, file_parameter
from .operations import RESTS_ON_RUN, Question, StudyAlgorithm


class Scenarios(StudyAlgorithm):
    NAME, LAYERS = "scenarios", ("scenario_nodes", "scenario_results", "scenario_stations")
    TITLE = msg("Solve the scenarios")
    HELP = (
        msg("Solves every scenario, gives each node's worst, and finds the coldest day that can be carried."),
        msg("Scenarios are rows of the table gisgas_scenarios, which it adds to a project that has none."),
        RESTS_ON_RUN,
    )

    def own_parameters(self) -> list[Any]:
        return [
            file_parameter("ADD", msg("Table of scenarios to store first"), "CSV, XLSX (*.csv *.xlsx)"),
            QgsProcessingOutputNumber("FAILING", tr(msg("Cases that fail"))),
        ]

    def question(self, given: Given) -> Question:
        add = given.path("ADD")
        return lambda project, progress: gisgas.scenarios(project, add=add, progress=progress)

    def own_outputs(self, study: Any) -> dict[str, Any]:
        return {"FAILING": study.summary["failing"]}
