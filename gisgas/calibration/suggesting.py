"""Where the next gauges would teach most: each in turn lowers the predicted variance of pressures most."""

from typing import NamedTuple

import numpy as np

from ..model.arrays import Floats, Ints
from ..network.graphs import least_by, marked
from .fitting import Fit, Model
from .gauges import usual_error_kpa
from .influence import Adjoint
from .probes import FLOW, PIPE, Probes, Solved

MOST_SUGGESTED = 200
_MOST_PLACES = 400
"""In a larger network, a sample of this many nodes stands for all."""
_AT_ONCE = 50
_COARSE, _FINE = 0.025, 0.001
"""An assumed error above the first share of its tier's whole drop chooses places as the second."""
_FINEST = 0.01
"""Nor is it taken as less than this share of itself, where a tier loses next to nothing."""


class Suggestions(NamedTuple):
    """Arrays by suggested gauge, in the order of their worth."""

    segment: Ints
    share: Floats
    doubt_kpa: Floats
    """The standard error of the calculated pressure there, with the gauges before it."""
    remaining: Floats
    """The root mean square of all nodes' standard errors with it, against that with no new gauge."""


def suggest_gauges(model: Model, fit: Fit, count: int) -> Suggestions:
    """Pressure gauges, read in the first situation. A tier's variance counts against its usual error."""
    if not count:
        return Suggestions(np.zeros(0, dtype=np.intp), *np.zeros((3, 0)))
    solved, inputs = fit.trial.solved[0], model.situations[0].prepared.inputs
    node, probes = _places(solved)
    usual_kpa = usual_error_kpa(solved.cascade.case.network.node_working_kpa[node], inputs)
    covariance = _covariance(model, fit, probes) / np.outer(usual_kpa, usual_kpa)
    expected, deciding = ((kpa / usual_kpa) ** 2 for kpa in _errors_kpa(model, solved, node, usual_kpa))
    before = np.trace(covariance)
    chosen = _choose(covariance, deciding, min(count, len(node)) if before > 0 else 0)
    doubt, remaining = [], []
    for place in chosen:
        doubt.append(covariance[place, place])
        covariance = _once_read(covariance, place, expected[place])
        remaining.append(np.trace(covariance) / before)
    doubt_kpa = np.sqrt(np.maximum(doubt, 0)) * usual_kpa[chosen]
    return Suggestions(probes.row[chosen], probes.share[chosen], doubt_kpa, np.sqrt(np.maximum(remaining, 0)))


def _errors_kpa(model: Model, solved: Solved, node: Ints, usual_kpa: Floats) -> tuple[Floats, Floats]:
    """By place, the error that a new gauge is expected to have, and the one by which places are chosen.

    Both are the median of the errors of the tier's present gauges, where some are not merely the usual one.
    """
    network, readings = solved.cascade.case.network, model.readings
    networks = [each.prepared.case.network for each in model.situations]
    pairs = zip(networks, model.situations, strict=True)
    read_tier = np.concatenate([its.node_tier[each.readings.probes.nodes(its)] for its, each in pairs])
    assumed = usual_error_kpa(readings.full_scale, model.situations[0].prepared.inputs)
    is_stated = (readings.probes.reads != FLOW) & (readings.error != assumed)
    drop_kpa = network.node_working_kpa[node] - np.maximum(solved.state.pressure_kpa[node], 0)
    expected, deciding = usual_kpa.copy(), usual_kpa.copy()
    for tier in np.unique(network.node_tier[node]):
        own = network.node_tier[node] == tier
        if len(stated := readings.error[is_stated & (read_tier == tier)]):
            expected[own] = deciding[own] = np.median(stated)
        else:
            whole_kpa = np.nan_to_num(drop_kpa[own]).max()
            coarse = own & (usual_kpa > _COARSE * whole_kpa)
            deciding[coarse] = np.maximum(_FINE * whole_kpa, _FINEST * usual_kpa[coarse])
    return expected, deciding


def _choose(covariance: Floats, noise: Floats, count: int) -> list[int]:
    """The places that teach most, one by one. `noise` is the variance of a gauge at each."""
    chosen: list[int] = []
    for _ in range(count):
        taught = (covariance**2).sum(axis=0) / (np.diag(covariance) + noise)
        taught[chosen] = -1.0
        chosen.append(best := int(taught.argmax()))
        covariance = _once_read(covariance, best, noise[best])
    return chosen


def _once_read(covariance: Floats, place: int, noise: float) -> Floats:
    return covariance - np.outer(covariance[place], covariance[place]) / (covariance[place, place] + noise)


def _places(solved: Solved) -> tuple[Ints, Probes]:
    """The nodes that have gas and no valve, and a probe at each. A gauge on a valve would have no side."""
    network = solved.cascade.case.network
    ends, segments = network.ends, len(network.start)
    has_valve = marked(network.node_count, network.valve_joint[network.valve_joint >= 0])[network.node_joint]
    usable = np.flatnonzero(np.tile(network.open, 2) & solved.cascade.fed[ends] & ~has_valve[ends])
    end = usable[least_by(ends[usable], usable)]
    if len(end) > _MOST_PLACES:
        end = np.sort(np.random.default_rng(0).choice(end, _MOST_PLACES, replace=False))
    return ends[end], Probes(np.full(len(end), PIPE), end % segments, (end // segments).astype(float))


def _covariance(model: Model, fit: Fit, probes: Probes) -> Floats:
    """The covariance of the pressures at the probes, in kPa², given the present readings."""
    solved, count = fit.trial.solved[0], len(probes.row)
    adjoint, jacobian = Adjoint(solved), np.zeros((count, len(fit.trial.unknowns)))
    for first in range(0, count, _AT_ONCE):
        model.pulse()
        rows = np.arange(first, min(first + _AT_ONCE, count))
        influence = adjoint.influence(solved.read(probes.only(rows)))
        jacobian[rows] = model.factors.jacobian(solved, model.materials[0], influence)
    explained = fit.explained(jacobian)
    return jacobian @ jacobian.T - explained.T @ explained
