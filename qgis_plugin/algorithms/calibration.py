"""The model held against gauges."""

from collections.abc import Callable
from typing import Any

from qgis.core import QgsProcessingOutputNumber, QgsProcessingParameterFileDestination

import gisgas
from gisgas.model.progress import Progress
from gisgas.model.text import msg

from ..events import Outcome
from ..language import language, tr
from .base import Work
from .given import Given, number_parameter
from .operations import RESTS_ON_RUN, Question, StudyAlgorithm

_PICTURES = "PNG (*.png);;PDF (*.pdf);;SVG (*.svg)"


class Calibrate(StudyAlgorithm):
    NAME, LAYERS = "calibrate", ("gauge_fit", "suspects", "suggested_gauges", "fitted_factors")
    TITLE = msg("Calibrate to gauges")
    HELP = (
        msg(
            "Fits loads and friction to the layer [gauges], and names the faults that would explain the rest."
        ),
        msg("The result is the scenario calibrated. Your inputs stay as they are."),
        RESTS_ON_RUN,
    )
    _draft_chart: Callable[[Any], None]

    def own_parameters(self) -> list[Any]:
        return [
            number_parameter("SUGGEST", msg("New gauges to suggest"), whole=True, minValue=0, optional=True),
            QgsProcessingParameterFileDestination(
                "CHART",
                tr(msg("Measured against calculated")),
                _PICTURES,
                optional=True,
                createByDefault=False,
            ),
            QgsProcessingOutputNumber("FAULTS", tr(msg("Faults found"))),
        ]

    def question(self, given: Given) -> Question:
        suggest = given.value("Int", "SUGGEST") or 0

        def ask(project: Any, progress: Progress) -> Any:
            calibration = gisgas.calibrate(project, suggest=suggest, progress=progress)
            self._draft_chart(calibration)
            return calibration

        return ask

    def plan(self, given: Given) -> Work:
        study = super().plan(given)
        self._chart = given.output("CHART")

        def work(progress: Progress) -> Outcome:
            from gisgas.api.calibration import staged_chart

            with staged_chart(self._chart, language()) as self._draft_chart:
                return study(progress)

        return work

    def own_outputs(self, study: Any) -> dict[str, Any]:
        faults = sum(suspect["accepted"] for suspect in study.summary["suspects"])
        return {"FAULTS": faults, "CHART": str(self._chart) if self._chart else None}
