"""Loads from a billing export."""

from typing import Any

from qgis.core import QgsProcessingParameterFile

import gisgas
from gisgas.model.text import msg

from ..language import tr
from .given import Given
from .operations import Question, StudyAlgorithm

_TABLES = "CSV, XLSX (*.csv *.xlsx *.txt);;* (*)"


class Meters(StudyAlgorithm):
    NAME, LAYERS = "meters", ("meter_fits", "meter_omissions")
    TITLE = msg("Loads from meters")
    HELP = (
        msg("Fits the loads of consumers and addresses to a billing export and the weather."),
        msg("It replaces the table gisgas_meters. A run takes those loads where demand.basis = meters."),
    )

    def own_parameters(self) -> list[Any]:
        labels = {"READINGS": msg("Billing export"), "WEATHER": msg("Daily mean temperatures")}
        return [
            QgsProcessingParameterFile(name, tr(label), fileFilter=_TABLES) for name, label in labels.items()
        ]

    def question(self, given: Given) -> Question:
        readings, weather = given.path("READINGS"), given.path("WEATHER")
        return lambda project, progress: gisgas.meters(project, readings, weather, progress=progress)
