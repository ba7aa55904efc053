"""How each reading depends on every load, loss and set point: one adjoint solve a reading.

A linearised network is reciprocal. A load at a gauge lowers each point's potential by as much as a load at
that point lowers the gauge's, and the flow that it draws through a pipe is the share of a loss there that the
gauge would feel. A load in a lower zone is drawn at the inlets of its stations, so the zones are taken from
the highest down, and what a load at an inlet does becomes the rise of that station's outlet.
"""

from typing import NamedTuple

import numpy as np

from ..hydraulics.cascade import SLACK_KPA
from ..hydraulics.linearisation import Linearisation
from ..hydraulics.stage import Stage
from ..model.arrays import Bools, Floats
from ..network.graphs import pick, sum_by
from .probes import Reading, Solved


class Influence(NamedTuple):
    """Derivatives, with a row for each reading."""

    of_load: Floats
    """By point, for each m³/h."""
    of_loss: Floats
    """By stretch, for each unit of potential that is lost from its start to its end."""
    of_set_point: Floats
    """By station, for each kPa."""


class Adjoint:
    """A solved case, prepared for any number of readings. Its regulators stay as the solution has them."""

    def __init__(self, solved: Solved) -> None:
        cascade, state = solved.cascade, solved.state
        self._cascade = cascade
        given_kpa = np.fmin(cascade.target_kpa, cascade.inlet_kpa(state))
        is_shut = state.pressure_kpa[cascade.outlet] > given_kpa + SLACK_KPA
        is_overdrawn = state.lacking_m3h > 0
        self._passes_changes = cascade.live & ~state.is_limited & ~is_shut
        holds = self._passes_changes | is_overdrawn
        self._stages = [_LinearStage(solved, stage, holds[stage.stations]) for stage in cascade.stages[::-1]]
        self._per_kpa = cascade.circuit.potential_per_kpa(np.nan_to_num(given_kpa), cascade.outlet)

        self._starved = np.flatnonzero(self._passes_changes & (given_kpa < cascade.target_kpa - SLACK_KPA))
        inlets = cascade.inlet[self._starved]
        self._inlet_per_kpa = cascade.circuit.potential_per_kpa(given_kpa[self._starved], inlets)
        at_inlets = [sum_by(inlet[None], np.ones(1), len(state.potential)) for inlet in inlets]
        self._echoes = [self._sweep(weights, -1) for weights in at_inlets]
        self._gives_set_point = given_kpa == cascade.case.set_kpa

    def influence(self, reading: Reading) -> Influence:
        circuit, count = self._cascade.circuit, len(reading.value)
        sizes = (len(circuit.zone), len(circuit.start), len(self._per_kpa))
        total = Influence(*(np.zeros((count, size)) for size in sizes))
        for row in range(count):
            one = self._sweep(reading.by_potential[row].toarray()[0], reading.station[row])
            for rows, values in zip(total, one, strict=True):
                rows[row] = values
        if len(self._starved):
            total = self._through_starved(total)
        return total._replace(of_set_point=total.of_set_point * self._gives_set_point)

    def _sweep(self, weights: Floats, station: int) -> Influence:
        """For one reading: the potentials times these `weights`, plus the flow of this station."""
        cascade = self._cascade
        found = Influence(*map(np.zeros, (len(weights), len(cascade.circuit.start), len(self._per_kpa))))
        for stage in self._stages:
            rows = stage.stations
            of_flow = pick(found.of_load, cascade.inlet[rows], 0.0) + (rows == station)
            stage.respond(weights, of_flow * self._passes_changes[rows], found)
        found.of_set_point[:] *= self._per_kpa * self._passes_changes
        return found

    def _through_starved(self, direct: Influence) -> Influence:
        """A starved station gives out its inlet pressure, so a reading behind it also reads that inlet."""
        echoes = Influence(*map(np.array, zip(*self._echoes, strict=True)))
        feedback = echoes.of_set_point[:, self._starved] / self._inlet_per_kpa
        first = direct.of_set_point[:, self._starved] / self._inlet_per_kpa
        weights = first @ np.linalg.pinv(np.eye(len(feedback)) - feedback)
        return Influence(*(own + weights @ echo for own, echo in zip(direct, echoes, strict=True)))


class _LinearStage:
    """One stage, whose sources are the outlets of the `stations` that hold a pressure."""

    def __init__(self, solved: Solved, stage: Stage, holds: Bools) -> None:
        self.stations, self._stretches = stage.stations[holds], stage.stretches
        self._skeleton = stage.held_by(holds).skeleton
        self._points = stage.points[self._skeleton.forest.order]
        flow = solved.state.flow_m3h[stage.stretches]
        self._linear = Linearisation.at(self._skeleton, solved.losses.take(stage.stretches), flow)
        self._source = np.unique(solved.cascade.outlet[self.stations], return_inverse=True)[1]
        self._share = 1 / np.bincount(self._source)[self._source]

    def respond(self, weights: Floats, of_flow: Floats, found: Influence) -> None:
        """Fill in this stage's part of `found`. `of_flow` is what each station's flow adds to the reading."""
        load = weights[self._points]
        if not load.any() and not of_flow.any():
            return
        rise = sum_by(self._source, of_flow * self._share, len(self._skeleton.source_ranks))
        potential, carried, added = self._linear.respond(load, source_rise=rise)
        found.of_load[self._points] = potential
        found.of_loss[self._stretches] = -self._skeleton.pipe_flows(carried, added)
        found.of_set_point[self.stations] = self._skeleton.supply(carried, added)[self._source] * self._share
