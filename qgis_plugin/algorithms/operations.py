"""Studies of a network in service. Each writes its layers, with the run that they rest on."""

import json
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingOutputBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterPoint,
    QgsProcessingParameterString,
)

import gisgas
from gisgas.model.answer import titled
from gisgas.model.errors import InputError
from gisgas.model.progress import Progress, within
from gisgas.model.terms import TIER_NAMES, TIERS
from gisgas.model.text import msg
from gisgas.model.units import KPA, M3H

from ..events import Asked, Outcome
from ..language import language, tr
from ..layers.sources import uri
from .base import Algorithm, Work
from .calculation import layer_outputs, project_output, summary_output
from .given import (
    Given,
    flag_parameter,
    load_parameter,
    number_parameter,
    project_parameter,
    scenario_parameter,
    settings_parameters,
)

Question = Callable[[Any, Progress], Any]
"""From a Project to a study."""
Draft = Callable[[Any], dict[str, Any]]
"""Drafts a study's document, and returns the outputs that name it."""
Paper = Callable[[], AbstractContextManager[Draft]]

FLOW_LABEL = titled(msg("Demand"), M3H)
TIER_LABEL = msg("Pressure tier")
PRESSURE_LABEL = titled(msg("Required pressure"), KPA)
INPUTS_STAY = msg("It adds its layers to the project, and changes none of your inputs.")
RESTS_ON_RUN = msg(
    "It uses the sizes and settings of the last calculation, unless the project has changed since."
)


def write_study(
    study: Any, file: Path, layers: tuple[str, ...], progress: Progress, *, load: bool
) -> Outcome:
    from gisgas.io.stored import table_names

    study.write(file, lang=language(), progress=progress)
    tables = table_names(file)
    addresses = {name.upper(): uri(file, tables[name]) for name in layers}
    outputs = {"OUTPUT": str(file), **addresses, "SUMMARY": json.dumps(study.summary)}
    return Outcome(outputs, study.answer, file=file, written=True, load=load, to_read=True, study=layers)


def has_same_inputs(project: Any, read: Callable[[], Any]) -> bool:
    """Whether a project that is read again has the inputs that it had. One that is now refused has not."""
    from gisgas.model.fingerprint import fingerprint
    from gisgas.model.validation import validate

    try:
        return fingerprint(validate(read())) == fingerprint(validate(project))
    except InputError:
        return False


class StudyAlgorithm(Algorithm):
    GROUP = "operations"
    LAYERS: ClassVar[tuple[str, ...]]

    def own_parameters(self) -> list[Any]:
        return []

    def question(self, given: Given) -> Question:
        raise NotImplementedError

    def own_outputs(self, study: Any) -> dict[str, Any]:
        return {}

    def paper(self, given: Given) -> Paper:
        """What goes with the study: both are written, or neither."""
        return lambda: nullcontext(lambda study: {})

    def declare(self) -> list[Any]:
        parameters = [project_parameter(), *self.own_parameters(), scenario_parameter()]
        parameters += [*settings_parameters(), load_parameter()]
        return [*parameters, project_output(), *layer_outputs(self.LAYERS), summary_output()]

    def plan(self, given: Given) -> Work:
        file, settings, load = given.project(), given.settings(), given.flag("LOAD")
        ask, scenario = self.question(given), given.scenario()
        name, paper = self.NAME, self.paper(given)
        parameters = {**given.parameters, "INPUT": str(file), "SCENARIO": scenario}

        def read() -> Any:
            return gisgas.read_project(file, settings=settings(), scenario=scenario)

        def work(progress: Progress) -> Outcome:
            with paper() as draft:
                project = read()
                study = ask(project, within(progress, 0.05, 0.9))
                documents = draft(study)
                outcome = write_study(study, file, self.LAYERS, within(progress, 0.9, 1.0), load=load)
            outputs = {**outcome.outputs, **self.own_outputs(study), **documents}
            asked = Asked(name, parameters, study, partial(has_same_inputs, project, read))
            return replace(outcome, outputs=outputs, asked=asked)

        return work


class Capacity(StudyAlgorithm):
    NAME, LAYERS = "capacity", ("capacity",)
    TITLE = msg("Spare capacity")
    HELP = (
        msg("Finds the largest extra load that each node can take, and what limits it."),
        RESTS_ON_RUN,
        INPUTS_STAY,
    )

    def question(self, given: Given) -> Question:
        return lambda project, progress: gisgas.capacity(project, progress=progress)


class Outages(StudyAlgorithm):
    NAME, LAYERS = "outages", ("outages", "station_outages")
    TITLE = msg("Outages")
    HELP = (
        msg("Takes each segment and each station out in turn, at the emergency load, and ranks them."),
        RESTS_ON_RUN,
        INPUTS_STAY,
    )

    def question(self, given: Given) -> Question:
        return lambda project, progress: gisgas.outages(project, progress=progress)


class Connect(StudyAlgorithm):
    NAME, ICON = "connect", "connect"
    LAYERS = ("connection", "connection_line", "connection_affected", "connection_pipes")
    TITLE = msg("Connect a customer")
    HELP = (
        msg("Tells whether a new load fits at a place, whom it affects and, if not, what to replace."),
        msg("It taps the nearest main, unless you name a pipe, and sizes the service line."),
        RESTS_ON_RUN,
        INPUTS_STAY,
    )

    def own_parameters(self) -> list[Any]:
        tiers = [tr(label) for label in TIERS.values()]
        return [
            QgsProcessingParameterPoint("AT", tr(msg("Place"))),
            number_parameter("FLOW", FLOW_LABEL, minValue=0),
            QgsProcessingParameterEnum("TIER", tr(TIER_LABEL), tiers, optional=True),
            number_parameter("MIN_PRESSURE", PRESSURE_LABEL, minValue=0, optional=True),
            number_parameter("PIPE", msg("Feature id of the pipe to tap"), whole=True, optional=True),
            QgsProcessingOutputBoolean("FITS", tr(msg("The load fits"))),
        ]

    def question(self, given: Given) -> Question:
        at, flow = given.point("AT"), given.value("Double", "FLOW")
        needs = {
            "tier": given.choice("TIER", TIER_NAMES),
            "min_pressure_kpa": given.value("Double", "MIN_PRESSURE"),
            "pipe": given.value("Int", "PIPE"),
        }
        return lambda project, progress: gisgas.connect(project, at, flow, **needs, progress=progress)

    def own_outputs(self, study: Any) -> dict[str, Any]:
        return {"FITS": bool(study.summary["fits"])}


class Isolate(StudyAlgorithm):
    NAME, ICON = "isolate", "isolate"
    LAYERS = ("isolation_points", "isolation_pipes", "isolation_quarters")
    TITLE = msg("Isolate a pipe")
    HELP = (
        msg("Finds the valves to close, who is cut off, the pressures left elsewhere, and the gas to vent."),
        msg("Where a valve splits the pipe, a place picks the side of it."),
        RESTS_ON_RUN,
        INPUTS_STAY,
    )

    def own_parameters(self) -> list[Any]:
        return [
            number_parameter("PIPE", msg("Feature id of the pipe"), whole=True),
            QgsProcessingParameterPoint("AT", tr(msg("Place")), optional=True),
            flag_parameter("EMERGENCY", msg("At the emergency load")),
            QgsProcessingParameterString(
                "STUCK", tr(msg("Feature ids of valves that will not close")), optional=True
            ),
            QgsProcessingParameterFileDestination(
                "ORDER", tr(msg("Shut-off order")), "PDF (*.pdf)", optional=True, createByDefault=False
            ),
        ]

    def paper(self, given: Given) -> Paper:
        path = given.output("ORDER")

        @contextmanager
        def order() -> Iterator[Draft]:
            from gisgas.api.operations import staged_order

            with staged_order(path, language()) as draft:
                yield lambda study: {"ORDER": str(path) if draft(study) else None}

        return order

    def question(self, given: Given) -> Question:
        pipe = given.value("Int", "PIPE")
        options = {
            "at": given.point("AT"),
            "emergency": given.flag("EMERGENCY"),
            "stuck": given.feature_ids("STUCK"),
        }
        return lambda project, progress: gisgas.isolate(project, pipe, **options, progress=progress)
