"""The provider, under whose id every algorithm is called: `gisgas:run`."""

from typing import Any

from qgis.core import QgsProcessingProvider

import gisgas

from ..icons import icon
from .additions import Add
from .calculation import Check, Run
from .calibration import Calibrate
from .design import Accept, Compare, OneStage, Plan
from .documents import Export, Layouts, Profile, Report, Sheets
from .importing import Import
from .laying_out import LayOut
from .leaks import Leak
from .metering import Meters
from .operations import Capacity, Connect, Isolate, Outages
from .projects import Demo, New
from .protection import ProtectionZones
from .run_layers import RunLayers
from .scenarios import Scenarios

ALGORITHMS = (
    *(New, Demo, Import, Add),
    *(Run, RunLayers, Check),
    *(LayOut, Accept, Plan, OneStage, Compare),
    *(Capacity, Outages, Connect, Isolate),
    *(Scenarios, Meters, Calibrate, Leak),
    *(Sheets, Layouts, Report, Export, ProtectionZones, Profile),
)


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "gisgas"

    def name(self) -> str:
        return "gisgas"

    def versionInfo(self) -> str:
        return gisgas.__version__

    def icon(self) -> Any:
        return icon("gisgas")

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
