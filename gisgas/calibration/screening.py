"""Every possible cause weighed by the linearised network, so that only a few need a full solve.

More loss in one stretch changes a network by rank one (Sherman–Morrison): whatever its amount, it moves the
readings along that stretch's column of `Influence.of_loss`. So a cause is a direction among the readings, and
its score is how much of the misfit lies along it.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.arrays import Bools, Floats, Ints
from ..network.graphs import least_by, marked, max_by, min_by, pick
from .causes import BORE, GAUGE, LAYER, ODDS, OPEN, OUT, SET_POINT, SHUT, SPREAD, SWITCHES
from .factors import Cell
from .fitting import Fit, Model, Situation
from .influence import Influence
from .probes import Solved

_LOSS_SPREAD = 10.0
"""By how many times its own loss a faulty pipe may lose more."""
_SAG = 0.2
"""The share of its set point that a station's outlet may lose when the station is out."""
_DECISIVE = {
    "valves": ("closed",),
    "pipes": ("size", "inner_mm"),
    "stations": ("outlet_kpa", "closed"),
}
"""A feature is no candidate where a gauge's scenario sets one of these fields."""


class Candidates(NamedTuple):
    """The causes of one kind, the likeliest first."""

    row: Ints
    gain: Floats
    """The logarithm of how many times likelier each makes the readings."""
    amount: Floats
    """The best, by the linearisation. That of a pipe is the loss that it adds, against its own."""
    log_prior: float


def screen(
    model: Model, fit: Fit, influences: list[Influence], held: Collection[Cell]
) -> dict[str, Candidates]:
    """The candidates of each kind that has any. Features that already have a cause are left out."""
    readings, parts = model.readings, list(zip(model.situations, fit.trial.solved, influences, strict=True))
    whitening = fit.whitening * (fit.trial.is_informative / readings.error)
    surprise = fit.whitening @ fit.surprise
    directions = {SHUT: _shutting, OPEN: _opening, OUT: _stopping, BORE: _narrowing, SET_POINT: _raising}
    found = {}
    for kind in ODDS:
        if kind == GAUGE:
            seen = fit.whitening * (readings.full_scale / readings.error)
            is_candidate = np.ones(len(surprise), dtype=bool)
        else:
            seen = whitening @ np.vstack([directions[kind](*part) for part in parts])
            is_candidate = _may_be(kind, model.situations[0], held)
        is_candidate[[cause.row for cause in fit.trial.causes if LAYER[cause.kind] == LAYER[kind]]] = False
        if len(rows := np.flatnonzero(is_candidate)):
            gain, amount = (figure[rows] for figure in _gains(kind, seen, surprise))
            order = np.argsort(-gain, kind="stable")
            found[kind] = Candidates(rows[order], gain[order], amount[order], np.log(ODDS[kind] / len(rows)))
    return found


def _gains(kind: str, seen: Floats, surprise: Floats) -> tuple[Floats, Floats]:
    """For each column of `seen`, the logarithm of its Bayes factor, and its best amount."""
    spread = _LOSS_SPREAD if kind == BORE else SPREAD[kind] or 1.0
    along, precision = surprise @ seen, np.einsum("ij,ij->j", seen, seen) + spread**-2
    amount = np.maximum(along / precision, 0.0 if kind in SWITCHES else -np.inf)
    return amount * along / 2 - np.log(precision * spread**2) / 2, amount


def _may_be(kind: str, situation: Situation, held: Collection[Cell]) -> Bools:
    """By row of the kind's layer, whether the feature can have such a fault."""
    layer, case = LAYER[kind], situation.prepared.case
    network, features = case.network, situation.prepared.inputs[layer]
    decided = [fid for of, fid, field in held if of == layer and field in _DECISIVE[layer]]
    is_free = ~features.index.isin(decided)
    if kind == BORE:
        return is_free & marked(len(features), network.pipe[~situation.sizes.chosen])
    if kind in (SET_POINT, OUT):
        return is_free & (network.station_outlet >= 0) & ~np.isnan(case.set_kpa)
    is_free &= network.valve_joint >= 0
    if kind == SHUT:
        return is_free & ~features["closed"].to_numpy()
    # A valve between two tiers cannot stand open unnoticed.
    joint, tier = network.node_joint[network.ends], network.node_tier[network.ends]
    has_one_tier = min_by(joint, tier, network.node_count) == max_by(joint, tier, network.node_count)
    return is_free & features["closed"].to_numpy() & pick(has_one_tier, network.valve_joint, False)


def _narrowing(situation: Situation, solved: Solved, influence: Influence) -> Floats:
    """By pipe, how the readings move if it loses twice as much."""
    pipe = solved.cascade.case.network.pipe[solved.cascade.circuit.segment]
    shape = (len(situation.prepared.inputs["pipes"]), len(pipe))
    losses = sparse.csr_matrix((solved.loss_and_slope[0], (pipe, np.arange(len(pipe)))), shape=shape)
    return np.asarray(losses @ influence.of_loss.T).T


def _raising(situation: Situation, solved: Solved, influence: Influence) -> Floats:
    """By station, how the readings move with the logarithm of its set point."""
    return influence.of_set_point * np.nan_to_num(solved.cascade.case.set_kpa)


def _stopping(situation: Situation, solved: Solved, influence: Influence) -> Floats:
    """By station, how the readings begin to move as it gives out less."""
    return -_SAG * _raising(situation, solved, influence)


def _shutting(situation: Situation, solved: Solved, influence: Influence) -> Floats:
    """By valve, how the readings move if it holds back as much as its whole zone now loses.

    One that cuts off a dead end with no gauge takes away the load of that instead.
    """
    node, (stretch, flow_m3h) = solved.cascade.case.network.valve_joint, valve_flows(solved)
    held_back = influence.of_loss[:, stretch] * np.sign(flow_m3h) * _zone_losses(solved)[node]
    return np.where(held_back.any(axis=0), held_back, -influence.of_load[:, node] * np.abs(flow_m3h))


def valve_flows(solved: Solved) -> tuple[Ints, Floats]:
    """By valve, the busiest stretch that ends at it, or −1, and the flow of that."""
    circuit, flow = solved.cascade.circuit, solved.state.flow_m3h
    node = solved.cascade.case.network.valve_joint
    ends, stretches = np.concatenate([circuit.start, circuit.end]), np.tile(np.arange(len(flow)), 2)
    at_valves = np.flatnonzero(marked(len(circuit.zone), node[node >= 0])[ends])
    busiest = at_valves[least_by(ends[at_valves], -np.abs(flow[stretches[at_valves]]))]
    stretch_at = np.full(len(circuit.zone), -1)
    stretch_at[ends[busiest]] = stretches[busiest]
    stretch = pick(stretch_at, node, -1)
    return stretch, pick(flow, stretch, 0.0)


def _zone_losses(solved: Solved) -> Floats:
    """By point, the fall of potential across its zone."""
    zone, potential = solved.cascade.circuit.zone, solved.state.potential
    return np.nan_to_num(max_by(zone, potential, len(zone)) - min_by(zone, potential, len(zone)))[zone]


def _opening(situation: Situation, solved: Solved, influence: Influence) -> Floats:
    """By closed valve, how the readings move if a tenth of the demand passes it, from its higher side.

    A side that has no gas now would bring the gauges on it up to their working pressure.
    """
    case, readings = solved.cascade.case, situation.readings
    network, ends = case.network, case.network.ends
    potential = np.nan_to_num(solved.state.potential[ends], nan=-np.inf)
    sides = []
    for key in (-potential, potential):
        best = ends[least_by(network.node_joint[ends], key)]
        at_joint = np.full(network.node_count, -1)
        at_joint[network.node_joint[best]] = best
        sides.append(pick(at_joint, network.valve_joint, -1))
    higher, lower = sides
    passing = (influence.of_load[:, higher] - influence.of_load[:, lower]) * case.loads.total_m3h / 10
    is_behind = network.zone[readings.probes.nodes(network)][:, None] == network.zone[lower]
    return np.where(is_behind & ~solved.cascade.fed[lower], readings.full_scale[:, None], passing)
