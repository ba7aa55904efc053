"""Adding an optional layer or field to a project."""

import re
from typing import Any

from qgis.core import QgsProcessingOutputFile, QgsProcessingParameterString

from gisgas.model.progress import Progress
from gisgas.model.text import msg

from ..events import Outcome
from ..language import language, tr
from .base import Algorithm, Work
from .given import Given, project_parameter


class Add(Algorithm):
    NAME, GROUP, ICON = "add", "project", "symbologyAdd"
    TITLE = msg("Add a layer or a field")
    HELP = (msg("Adds empty layers and input fields, with their edit forms. The results stay fresh."),)

    def declare(self) -> list[Any]:
        label = msg("Layers and fields, such as `gauges, pipes.zeta`")
        return [
            project_parameter(),
            QgsProcessingParameterString("NAMES", tr(label)),
            QgsProcessingOutputFile("OUTPUT", tr(msg("Project"))),
        ]

    def plan(self, given: Given) -> Work:
        file, names = given.project(), re.findall(r"[^\s,;]+", given.value("String", "NAMES") or "")

        def work(progress: Progress) -> Outcome:
            from gisgas.api.additions import add_inputs

            added = add_inputs(file, names, lang=language())
            answer = msg("Added: {names}.", names=added) if added else msg("Nothing to add")
            return Outcome({"OUTPUT": str(file)}, [answer], file=file, written=bool(added))

        return work
