"""All pressure zones together. Flows pass from the lowest step up, and pressures from the highest down."""

from functools import cached_property

import numpy as np

from ..model.arrays import Floats, Objects
from ..model.terms import LOW
from ..network.graphs import max_by, pick, sum_at
from ..network.zones import reached
from .case import Case, Sizes
from .circuit import Circuit, build_circuit, concentrate
from .losses import Losses
from .stage import stages_of
from .starved import solve_coupled
from .state import State

SLACK_KPA = 1e-6
"""A limit missed by less than this is met."""


class Cascade:
    """A case, prepared once for any number of solves with other sizes and loads."""

    def __init__(self, case: Case, circuit: Circuit | None = None) -> None:
        self.case = case
        self.circuit = circuit or build_circuit(case)
        self.outlet, self.inlet = case.network.station_outlet, case.network.station_inlet
        self.live, self.fed = reached(self.circuit.zone, self.outlet, self.inlet, ~np.isnan(case.set_kpa))
        """The stations that gas reaches, and the points."""
        self.target_kpa = np.where(self.live, np.fmin(case.set_kpa, case.source_kpa), np.nan)
        """What each station gives out unless its inlet pipe starves it."""
        self.stages = stages_of(self.circuit, self.fed, np.flatnonzero(self.live), self.outlet, case.max_m3h)

    @cached_property
    def demand_m3h(self) -> Floats:
        """By point, the loads that count as served or unserved: none is negative, and a consumer's is the
        same whatever is closed. They differ from the circuit's by `Case.correction_m3h`.
        """
        demand = self.circuit.load_m3h.copy()
        demand[: self.case.network.node_count] -= self.case.correction_m3h
        return demand

    @cached_property
    def street_kpa(self) -> Floats:
        """By point, the least pressure in street mains: in the low tier, the allowed loss below the highest
        set point in service in its zone, and zero elsewhere.
        """
        zone = self.circuit.zone
        top = max_by(zone[self.outlet[self.live]], self.case.set_kpa[self.live], len(zone), 0.0)[zone]
        allowed = self.case.settings["limits.low_drop_pa"] / 1000
        return np.where(self.circuit.tier == LOW, np.maximum(top - allowed, 0), 0.0)

    @cached_property
    def required_kpa(self) -> Floats:
        """By point, the highest of the street limit and the needs of the stations and consumers there."""
        case = self.case
        point = np.concatenate([np.where(self.live, self.inlet, -1), case.network.consumer_node])
        need = np.concatenate([case.station_need_kpa, case.consumer_need_kpa])
        return np.maximum(self.street_kpa, max_by(point[point >= 0], need[point >= 0], len(self.fed), 0.0))

    def losses(self, sizes: Sizes) -> Losses:
        """The loss of every stretch with these sizes."""
        segment = self.circuit.segment
        return self.circuit.losses(self.case.physics, sizes.inner_mm[segment], sizes.roughness_mm[segment])

    def solve(self, losses: Losses, load_m3h: Floats | None = None, guess: State | None = None) -> State:
        """`load_m3h`, by point, replaces the circuit's own loads."""
        load = self.circuit.load_m3h if load_m3h is None else load_m3h
        unsagged = state = self.solve_at(self.target_kpa, losses, load, guess)
        given = self.target_kpa
        for _ in range(len(self.stages) + 1):  # each pass takes a sag one step further down
            possible = np.minimum(self.target_kpa, pick(state.pressure_kpa, self.inlet, np.inf))
            if not (np.abs(possible - given) > 1e-9 * np.maximum(np.abs(given), 1)).any():
                return state
            given, state = possible, self.solve_at(possible, losses, load, state)
            if _flows_differ(state, unsagged):
                break  # a starved station hands load to its neighbours, which feeds back on the step above
        return solve_coupled(self.case, self.circuit, losses, load, self.target_kpa, unsagged)

    def solve_at(
        self, outlet_kpa: Floats, losses: Losses, load_m3h: Floats, guess: State | None = None
    ) -> State:
        """One pass up the steps, with each station able to give out `outlet_kpa` whatever reaches it."""
        circuit, load, max_m3h = self.circuit, load_m3h.copy(), self.case.max_m3h
        flow, potential = np.zeros(len(circuit.start)), np.full(len(load), np.nan)
        asked, is_limited, converged = (
            np.zeros(len(self.outlet)),
            np.zeros(len(self.outlet), dtype=bool),
            True,
        )
        for stage in self.stages:
            rows = stage.stations
            solved = stage.solve(
                losses.take(stage.stretches),
                load[stage.points],
                circuit.potential(outlet_kpa[rows], self.outlet[rows]),
                guess.flow_m3h[stage.stretches] if guess else None,
            )
            flow[stage.stretches], potential[stage.points] = solved.flow, solved.potential
            asked[rows], is_limited[rows] = solved.supply, solved.is_limited
            load += sum_at(self.inlet[rows], np.minimum(solved.supply, max_m3h[rows]), len(load))
            converged &= solved.converged
        passed = np.minimum(asked, max_m3h)
        lacking = (asked - passed) * is_limited
        return State(flow, potential, circuit.pressure_kpa(potential), passed, is_limited, lacking, converged)

    def inlet_kpa(self, state: State) -> Floats:
        """The pressure that reaches each station; NaN where it is not known."""
        return np.where(self.inlet < 0, self.case.source_kpa, state.pressure_kpa[self.inlet])

    def station_states(self, state: State) -> Objects:
        """The state of each station, as a key of `STATION_STATES`."""
        set_kpa = self.case.set_kpa
        conditions = {
            "unconnected": self.outlet < 0,
            "out_of_service": np.isnan(set_kpa),
            "unsupplied": ~self.live,
            "overdrawn": state.lacking_m3h > 0,
            "starved": self.inlet_kpa(state) < set_kpa - SLACK_KPA,
            "closed": (state.station_m3h == 0) & (state.pressure_kpa[self.outlet] > set_kpa + SLACK_KPA),
            "limited": state.is_limited,
        }
        return np.select(list(conditions.values()), list(conditions), "active").astype(object)

    def design_flows(self, state: State) -> Floats:
        """By segment, positive from its start: the transit flow and half of the path flow."""
        circuit, path = self.circuit, self.case.loads.path_m3h
        first = np.flatnonzero((np.diff(circuit.segment, prepend=-1) != 0) & self.fed[circuit.start])
        segment, flow = circuit.segment[first], np.zeros(len(path))
        flow[segment] = state.flow_m3h[first] + (circuit.taken_at_start_m3h[segment] - path[segment] / 2)
        return np.where(np.abs(flow) <= 1e-12 * self.case.loads.total_m3h, 0.0, flow)


def _flows_differ(state: State, other: State) -> bool:
    first, second = (each.station_m3h + each.lacking_m3h for each in (state, other))
    return bool(np.abs(first - second).max() > 1e-9 * second.max())


def solve_case(case: Case, sizes: Sizes) -> tuple[Cascade, State]:
    """The solution by the project's own method of offtakes."""
    cascade = Cascade(case)
    state = cascade.solve(cascade.losses(sizes))
    if case.settings["method.offtakes"] == "concentrated":
        cascade = Cascade(case, build_circuit(case, concentrate(case, cascade.design_flows(state))))
        state = cascade.solve(cascade.losses(sizes))
    return cascade, state
