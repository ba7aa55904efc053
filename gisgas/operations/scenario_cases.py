"""A changed project, solved with the sizes of a run and judged by the limits that a run checks."""

from typing import NamedTuple

import numpy as np

from ..model.arrays import Json
from ..model.project import Inputs, Project
from ..model.registry import INPUT_LAYERS
from ..model.results import Addition
from ..network.rebuild import same_fields
from ..stations.fitted import fitted_regulators
from ..workflow.calculate import Calculation, finish
from ..workflow.held import hold_sizes
from ..workflow.prepared import Prepared
from .baseline import Baseline, Subject
from .limit_names import describe_limits
from .limits import NONE
from .pictures import pictured_cases

_SITES = ("stations", "consumers")
_EQUIPMENT_FIELDS = [
    f"{layer}.{field.name}"
    for layer in _SITES
    for field in INPUT_LAYERS[layer].input_fields
    if field.name.startswith(("regulator", "outlet_kpa", "inlet_kpa"))
]


class Judged(NamedTuple):
    prepared: Prepared
    own: Baseline
    """By the project's own method of offtakes."""
    picture: str
    deciding: Baseline
    """In `picture`: the first one that breaks a limit, or else the project's own."""
    limit: int
    """The limit that is broken worst there."""

    def describe_limit(self) -> Json:
        """A limit at a node is told by its pipe, since a scenario may number the nodes otherwise."""
        numbers = np.array([self.limit])
        named = describe_limits(self.deciding.limits, numbers, self.prepared.inputs, by_pipe=True)[0]
        return {**named, "picture": self.picture}


class Judge:
    def __init__(self, run: Calculation) -> None:
        self._run, self._regulators = run, Subject.of(run).regulators

    def __call__(self, project: Project) -> Judged:
        prepared, sizes = hold_sizes(self._run, project)
        regulators = self._regulators
        if not self._has_same_regulators(prepared):
            equipment = finish(prepared, sizes, Addition())["equipment"]
            regulators = fitted_regulators(equipment, prepared.inputs, prepared.gas.density_kg_m3)
        judged: list[Judged] = []
        for picture, case in pictured_cases(prepared).items():
            solved = Baseline(Subject(case, sizes, regulators, reserve=None))
            own = judged[0].own if judged else solved
            judged.append(Judged(prepared, own, picture, solved, solved.limits.worst(solved.state)))
            if judged[-1].limit != NONE:
                return judged[-1]
        return judged[0]

    def _has_same_regulators(self, prepared: Prepared) -> bool:
        """Whether the run's fitted regulators are all that this case has, and work at the same pressures."""
        inputs, before = prepared.inputs, self._run.prepared
        named = sum(int((inputs[layer]["regulator"] != "").sum()) for layer in _SITES)
        if named != len(self._regulators):
            return False
        return not named or (
            same_fields(inputs, before.inputs, _EQUIPMENT_FIELDS)
            and np.array_equal(prepared.case.network.working_kpa, before.case.network.working_kpa)
            and prepared.gas == before.gas
            and _equipment_settings(inputs) == _equipment_settings(before.inputs)
        )


def _equipment_settings(inputs: Inputs) -> Json:
    return {key: value for key, value in inputs.settings.items() if key.startswith(("equipment.", "tables."))}
