"""A changed project, solved with the sizes of a run and judged as a run would judge it."""

from typing import NamedTuple

import numpy as np

from ..model.arrays import Json
from ..model.progress import silent
from ..model.project import Project
from ..model.registry import INPUT_LAYERS
from ..network.rebuild import same_fields
from ..workflow.calculate import Calculation
from ..workflow.held import calculate_with_sizes, hold_sizes
from ..workflow.prepared import Prepared
from ..workflow.scenario_errors import failing_errors, flow_errors
from .baseline import Baseline, Subject
from .limit_names import describe_limits
from .limits import NONE
from .pictures import pictured_cases

_FLOW_FIELDS = {
    "pipes": ("closed", "size", "inner_mm", "material", "roughness_mm", "zeta", "load_factor"),
    "stations": ("closed", "outlet_kpa", "min_inlet_kpa", "max_flow_m3h"),
    "valves": ("closed", "zeta"),
    "quarters": ("demand_m3h", "heated_area_m2", "load_factor"),
    "consumers": ("demand_m3h", "quantity", "min_pressure_kpa", "load_factor"),
}
_FLOW_SETTINGS = (
    "demand.",
    "climate.",
    "calibration.",
    "limits.",
    "gas.",
    "method.loss_factors.",
    "method.friction",
)
"""A change of these fields and settings moves flows and pressures, and can bring no other error, unless it
also changes a working pressure or a fitted regulator. Any other change gets a whole calculation."""


class Judged(NamedTuple):
    prepared: Prepared
    pictures: dict[str, Baseline]
    """The solution in each picture of the load, the project's own first."""
    picture: str
    """The first picture that breaks a limit, or else the project's own."""
    limit: int
    """The limit that is broken worst there."""
    errors: list[Json]
    """As `failing_errors` gives them."""

    @property
    def own(self) -> Baseline:
        return next(iter(self.pictures.values()))

    @property
    def deciding(self) -> Baseline:
        return self.pictures[self.picture]

    @property
    def supplied_m3h(self) -> float:
        return float(self.own.cascade.demand_m3h[self.own.cascade.fed].sum())

    @property
    def unserved_m3h(self) -> float:
        total_m3h = self.prepared.case.loads.total_m3h
        return total_m3h - self.supplied_m3h if self.supplied_m3h < total_m3h * (1 - 1e-9) else 0.0

    @property
    def short_m3h(self) -> float:
        """The load that arrives below its pressure, in the deciding picture."""
        solved = self.deciding
        return solved.limits.short_m3h(solved.state.pressure_kpa, solved.cascade.demand_m3h)

    @property
    def holds(self) -> bool:
        return self.limit == NONE and not self.errors and not self.unserved_m3h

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
        regulators, errors = self._regulators, None
        if not self._changes_only_flows(prepared):
            whole = calculate_with_sizes(self._run, project, silent)
            regulators, errors = (
                Subject.of(whole).regulators,
                failing_errors(whole.results, self._run.results),
            )
        solved = {
            picture: Baseline(Subject(case, sizes, regulators, reserve=None))
            for picture, case in pictured_cases(prepared).items()
        }
        limits = {picture: each.limits.worst(each.state) for picture, each in solved.items()}
        picture = next((name for name, limit in limits.items() if limit != NONE), next(iter(solved)))
        own = next(iter(solved.values()))
        if errors is None:
            errors = flow_errors(prepared, sizes, own.cascade, own.state)
        return Judged(prepared, solved, picture, limits[picture], errors)

    def _changes_only_flows(self, prepared: Prepared) -> bool:
        inputs, before = prepared.inputs, self._run.inputs
        others = (
            f"{name}.{field.name}"
            for name, layer in INPUT_LAYERS.items()
            for field in layer.input_fields
            if field.name not in _FLOW_FIELDS.get(name, ())
        )
        settings = [key for key, value in inputs.settings.items() if value != before.settings[key]]
        return (
            prepared.joined is self._run.prepared.joined
            and same_fields(inputs, before, others)
            and all(key.startswith(_FLOW_SETTINGS) for key in settings)
            and not any(finding.severity == "error" for finding in prepared.findings.items)
            and not (prepared.case.network.working_kpa > self._run.network.working_kpa).any()
            and np.array_equal(prepared.case.network.tier, self._run.network.tier)
            and self._has_same_regulators(prepared)
        )

    def _has_same_regulators(self, prepared: Prepared) -> bool:
        """Whether the run's fitted regulators are all that this case has, and pass what they did."""
        inputs, before = prepared.inputs, self._run.prepared
        named = sum(int((inputs[layer]["regulator"] != "").sum()) for layer in ("stations", "consumers"))
        if named != len(self._regulators):
            return False
        return not named or (
            same_fields(inputs, before.inputs, ["stations.outlet_kpa"])
            and np.array_equal(prepared.case.network.working_kpa, before.case.network.working_kpa)
            and prepared.gas == before.gas
        )
