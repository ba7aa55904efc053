"""Why a fit that meets its gauges may mislead: they were read in another state, or one alone moved it."""

import numpy as np

from ..model.arrays import Bools, Floats, Ints, Json
from ..network.graphs import sum_by
from .fitting import Fit, Model
from .probes import FLOW, Solved
from .units import NO_PRESSURE

_MUCH = 0.25
"""A supply zone's demand that moves by more than this share is no longer a correction of the same state."""
_SURPRISING = 2.0
_FOLLOWED = 3.0
"""The fit follows a reading, unchecked, where the others miss it by more than this many of its errors."""


def other_states(model: Model, start: Fit, fit: Fit) -> list[Json]:
    """For each scenario of the gauges, the demand of the supply zones that the fit moves by much, if any."""
    states = []
    for situation, *both in zip(model.situations, start.trial.solved, fit.trial.solved, strict=True):
        network = situation.prepared.case.network
        before, after = (_demand_m3h(each, network.supply_zone[network.start]) for each in both)
        moved = np.abs(after - before) > _MUCH * before + 1e-9
        if moved.any() and len(situation.readings.fid):
            figures = {"before_m3h": float(before[moved].sum()), "after_m3h": float(after[moved].sum())}
            states.append({"scenario": situation.scenario, **figures})
    return states


def _demand_m3h(solved: Solved, zone_of_segment: Ints) -> Floats:
    """By supply zone, whether gas reaches it or not."""
    circuit = solved.cascade.circuit
    zone = np.full(len(circuit.zone), -1)
    zone[circuit.start] = zone[circuit.end] = zone_of_segment[circuit.segment]
    return sum_by(zone[zone >= 0], solved.cascade.demand_m3h[zone >= 0], int(zone_of_segment.max()) + 1)


def lone_readings(model: Model, start: Fit, fit: Fit) -> Bools:
    """The readings that move the factors with no other to bear them out.

    Such is the only reading, and the one of `lone_zero`. So is one that makes most of the whole surprise,
    if it is surprising or the only one that the model missed.
    """
    was_missed, squares = np.abs(start.trial.residual) > _FOLLOWED, fit.left_out_misfit**2
    if len(was_missed) == 1:
        return was_missed
    stands_out = (squares > _SURPRISING**2) | (was_missed & (was_missed.sum() == 1))
    drives = stands_out & (squares > fit.misfit() / 2) & (np.abs(fit.left_out[0]) > _FOLLOWED)
    return (drives & (np.abs(fit.trial.residual) < _FOLLOWED)) | lone_zero(model, start, fit)


def lone_zero(model: Model, start: Fit, fit: Fit) -> Bools:
    """The only gauge that shows no pressure where the model had some, with no fault or no other reading."""
    readings = model.readings
    is_zero = (readings.probes.reads != FLOW) & (readings.measured < NO_PRESSURE * readings.error)
    is_zero &= start.trial.residual < -_FOLLOWED
    return is_zero & (is_zero.sum() == 1 and (len(is_zero) == 1 or not fit.trial.causes))
