"""Where the next gauges would teach most: each in turn lowers the predicted variance of pressures most."""

from typing import NamedTuple

import numpy as np

from ..model.arrays import Floats, Ints
from ..network.graphs import least_by, marked
from .fitting import Fit, Model
from .gauges import usual_error_kpa
from .influence import Adjoint
from .probes import PIPE, Probes, Solved

MOST_SUGGESTED = 200
_MOST_PLACES = 400
"""In a larger network, a sample of this many nodes stands for all."""
_AT_ONCE = 50


class Suggestions(NamedTuple):
    """Arrays by suggested gauge, in the order of their worth."""

    segment: Ints
    share: Floats
    doubt_kpa: Floats
    """The standard error of the calculated pressure there, with the gauges before it."""
    remaining: Floats
    """The root mean square of all nodes' standard errors with it, against that with no new gauge."""


def suggest_gauges(model: Model, fit: Fit, count: int) -> Suggestions:
    """Pressure gauges of the usual error, read in the first situation. Tiers count by that error alike."""
    if not count:
        return Suggestions(np.zeros(0, dtype=np.intp), *np.zeros((3, 0)))
    solved, inputs = fit.trial.solved[0], model.situations[0].prepared.inputs
    node, probes = _places(solved)
    error_kpa = usual_error_kpa(solved.cascade.case.network.node_working_kpa[node], inputs)
    covariance = _covariance(model, fit, probes) / np.outer(error_kpa, error_kpa)
    before = np.trace(covariance)
    chosen: list[int] = []
    doubt, remaining = [], []
    for _ in range(min(count, len(node)) if before > 0 else 0):
        taught = (covariance**2).sum(axis=0) / (np.diag(covariance) + 1)
        taught[chosen] = -1.0
        best = int(taught.argmax())
        chosen.append(best)
        doubt.append(covariance[best, best])
        covariance = covariance - np.outer(covariance[best], covariance[best]) / (covariance[best, best] + 1)
        remaining.append(np.trace(covariance) / before)
    doubt_kpa = np.sqrt(np.maximum(doubt, 0)) * error_kpa[chosen]
    return Suggestions(probes.row[chosen], probes.share[chosen], doubt_kpa, np.sqrt(np.maximum(remaining, 0)))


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
