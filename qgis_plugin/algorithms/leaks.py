"""A hole or a break in a pipe, with its statement."""

from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterPoint,
    QgsProcessingParameterString,
)

import gisgas
from gisgas.model.answer import titled
from gisgas.model.progress import Progress, within
from gisgas.model.text import msg
from gisgas.model.topics.leaks import MINUTES
from gisgas.model.units import M3, M3H

from ..events import Outcome
from ..language import language, tr
from .base import Work
from .given import Given, number_parameter
from .operations import INPUTS_STAY, RESTS_ON_RUN, StudyAlgorithm, write_study

_SHOWN = ("leak", "leak_points", "leak_pipes", "leak_quarters", "isolation_points")
"""The isolation's pipes and quarters would hide those of the leak, so they come onto the map unticked."""


class Leak(StudyAlgorithm):
    NAME, ICON = "leak", "isolate"
    LAYERS = (*_SHOWN, "isolation_pipes", "isolation_quarters")
    TITLE = msg("Leak or break")
    HELP = (
        msg("Finds the outflow of a hole or a break, who loses pressure, what to close, and the gas lost."),
        msg("The leak is in the nearest pipe, unless you name one."),
        RESTS_ON_RUN,
        INPUTS_STAY,
    )

    def own_parameters(self) -> list[Any]:
        hole = msg("Diameter of the hole, mm (empty: a full break)")
        return [
            QgsProcessingParameterPoint("AT", tr(msg("Place"))),
            number_parameter("HOLE_MM", hole, minValue=0, optional=True),
            number_parameter("MINUTES", titled(MINUTES.label, MINUTES.unit), minValue=0),
            number_parameter("PIPE", msg("Feature id of the pipe"), whole=True, optional=True),
            QgsProcessingParameterString(
                "STUCK", tr(msg("Feature ids of valves that will not close")), optional=True
            ),
            QgsProcessingParameterFileDestination(
                "STATEMENT",
                tr(msg("Statement of gas lost in a leak")),
                "Word (*.docx)",
                optional=True,
                createByDefault=False,
            ),
            QgsProcessingOutputNumber("FLOW_M3H", tr(titled(msg("Outflow"), M3H))),
            QgsProcessingOutputNumber("LOST_M3", tr(titled(msg("Lost through the opening"), M3))),
        ]

    def plan(self, given: Given) -> Work:
        file, settings, scenario = given.project(), given.settings(), given.scenario()
        at, statement, load = given.point("AT"), given.output("STATEMENT"), given.flag("LOAD")
        asked = {
            "minutes": given.value("Double", "MINUTES"),
            "hole_mm": given.value("Double", "HOLE_MM"),
            "pipe": given.value("Int", "PIPE"),
            "stuck": given.feature_ids("STUCK"),
        }

        def work(progress: Progress) -> Outcome:
            from gisgas.api.leaks import staged_statement

            with staged_statement(statement, language()) as draft:
                project = gisgas.read_project(file, settings=settings(), scenario=scenario)
                study = gisgas.leak(project, at, **asked, progress=within(progress, 0.05, 0.9))
                draft(study)
                outcome = write_study(study, file, self.LAYERS, within(progress, 0.9, 1.0), load=load)
            outputs = {
                "FLOW_M3H": study.summary["flow_m3h"],
                "LOST_M3": study.summary["lost_m3"],
                "STATEMENT": str(statement) if statement else None,
            }
            return replace(outcome, outputs={**outcome.outputs, **outputs}, study=_SHOWN)

        return work
