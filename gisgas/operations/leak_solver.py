"""A cascade whose loads depend on pressure, by a primal-dual interior-point method.

`Cascade.solve` takes loads as given, and goes below zero pressure to carry them. At a large leak they fade
instead, by thousands and in several zones at once. So here all zones are one system, with the cascade's own
losses and potentials. Every either-or in it is a *pair* of figures of which one must be zero:

    a passage's flow              and the shortfall that keeps it shut
    what it could still pass      and the pressure that it has to spare
    a regulator's throttling      and the sag of its outlet

Newton's method keeps both figures of each pair above zero, and lowers their product from step to step.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..hydraulics.losses import Losses
from ..hydraulics.state import State
from ..model.arrays import Floats, Ints
from ..model.progress import Progress
from ..model.text import msg
from ..network.graphs import sum_at
from .leak_passages import Passages

_MAX_STEPS = 300
_LAST_PRODUCT = 1e-13
"""Against the first."""
_TOLERANCE = 1e-7
"""What an equation may miss, against the working pressure."""
_TO_BOUNDARY = 0.99
"""The share of its way to zero that a figure of a pair may go in one step."""
_LEAST_SLOPE = 1e-9
"""Against the working pressure over the whole flow. It shortens steps, and leaves the solution as it is."""
_SEEP = 1e-7
"""The share of the whole flow that seeps from each station's outlet. It gives an idle zone a pressure."""


class Flowing(NamedTuple):
    """A solved leak."""

    pressure_kpa: Floats
    """By point, gauge, never below zero; zero where no gas arrives."""
    flow_m3h: Floats
    """By stretch."""
    station_m3h: Floats
    drawn_m3h: Floats
    """By point, what its load still draws."""
    escaping_m3h: Floats
    """By point."""
    converged: bool


def solve_leak(passages: Passages, losses: Losses, start: State, progress: Progress) -> Flowing:
    """`start` is the network without the leak."""
    system, converged = _System(passages, losses, start), False
    for _ in range(_MAX_STEPS):
        progress(float(np.clip(np.log(system.product) / np.log(_LAST_PRODUCT), 0, 1)), msg("Solving"))
        if converged := system.step():
            break
    return system.solution(converged)


class _System:
    """The unknowns are the points' potentials, the stretches' flows, and the pairs.

    The first figures of the pairs are the passages' flows, the spare flows of those that have a most, and the
    regulators' throttling, in that order.
    """

    def __init__(self, passages: Passages, losses: Losses, start: State) -> None:
        cascade, circuit = passages.cascade, passages.cascade.circuit
        self._passages, self._count = passages, len(cascade.fed)
        self._stretches = np.flatnonzero(cascade.fed[circuit.start])
        self._losses = losses.take(self._stretches)
        self._tail = np.concatenate([circuit.start[self._stretches], passages.tail])
        self._head = np.concatenate([circuit.end[self._stretches], passages.head])
        self._capped = np.flatnonzero(np.isfinite(passages.most_m3h))
        self._potential = np.nan_to_num(start.potential)
        self._flow = start.flow_m3h[self._stretches]
        self._last: tuple[Floats, Floats] | None = None
        self._share = 1.0

        network = cascade.case.network
        nodes = np.concatenate([np.arange(network.node_count), network.start[circuit.inner_segment]])
        working_kpa, target_kpa = network.node_working_kpa[nodes], cascade.target_kpa[passages.stations]
        self._no_pressure = circuit.potential(np.zeros(self._count))
        span = circuit.potential(working_kpa) - self._no_pressure
        to_air = passages.tail[passages.head < 0]
        outlets = cascade.outlet[passages.stations]
        passage_span = np.concatenate([span[to_air], working_kpa[outlets]])
        self._span = np.concatenate([span[circuit.start[self._stretches]], passage_span])
        """By stretch and then by passage, the size of what drives it."""

        flow_m3h = self._first_flows(start, working_kpa)
        self._whole_m3h = max(float(flow_m3h[passages.head < 0].sum()), 1e-3)
        self._seep = sum_at(outlets, _SEEP * flow_m3h[passages.head >= 0] / span[outlets], self._count)
        throttling_kpa = np.maximum(passages.headroom_kpa(self._potential), 0) + working_kpa[outlets] / 2
        self._first = np.concatenate([flow_m3h, (passages.most_m3h - flow_m3h)[self._capped], throttling_kpa])
        self._second = np.concatenate([passage_span, passage_span[self._capped], (target_kpa + 0.01) / 2]) / 2
        self._weight = self._first * self._second
        self._parts = np.cumsum([len(flow_m3h), len(self._capped)])

    def _first_flows(self, start: State, working_kpa: Floats) -> Floats:
        """By passage, a flow that is well inside its bounds."""
        passages = self._passages
        escaping_m3h = passages.opening.flow_m3h(working_kpa[passages.open_points])
        station_m3h = start.station_m3h[passages.stations]
        station_m3h = station_m3h + 0.1 * (station_m3h.mean() + escaping_m3h.sum()) + 1e-3
        unlimited = np.concatenate([np.full(len(passages.load_points), np.inf), escaping_m3h, station_m3h])
        return np.minimum(unlimited, passages.most_m3h / 2)

    @property
    def product(self) -> float:
        """The mean product of a pair, against its first."""
        return float(np.mean(self._first * self._second / self._weight))

    def step(self) -> bool:
        """Take one step. True if it started from a solution."""
        passages, first, second = self._passages, self._first, self._second
        flow_m3h, _, throttling_kpa = np.split(first, self._parts)
        shut_by, to_spare, sag_kpa = np.split(second, self._parts)
        aim = max(self.product * (1 - 0.85 * self._share**2), _LAST_PRODUCT / 2) * self._weight
        # A pair's second figure changes by `pull`, less `stiffness` times the change of its first.
        pull, stiffness = aim / first - second, second / first
        shut_pull, spare_pull, sag_pull = np.split(pull, self._parts)
        shut_stiffness, spare_stiffness, sag_stiffness = np.split(stiffness, self._parts)

        shortfall = passages.shortfall(flow_m3h, self._potential, sag_kpa)
        missed = shortfall.value - shut_by + self._on_capped(to_spare)
        throttling_missed = passages.headroom_kpa(self._potential) + sag_kpa - throttling_kpa
        sag_change = (sag_pull - sag_stiffness * throttling_missed) / (1 + sag_stiffness)
        follows_inlet = sag_stiffness / (1 + sag_stiffness)
        is_station = passages.head >= 0
        to_close, by_tail = missed - shut_pull + self._on_capped(spare_pull), shortfall.by_tail.copy()
        to_close[is_station] += sag_change
        by_tail[is_station] *= follows_inlet

        loss, slope = self._stretch_losses()
        count = len(loss)
        loss_missed = loss - self._potential[self._tail[:count]] + self._potential[self._head[:count]]
        rise, change = self._solve(
            np.concatenate([self._flow, flow_m3h]),
            np.concatenate([loss_missed, to_close]),
            np.concatenate([slope, shortfall.by_flow + shut_stiffness + self._on_capped(spare_stiffness)]),
            np.concatenate([np.full(count, -1.0), by_tail]),
            np.concatenate([np.ones(count), shortfall.by_head]),
        )
        inlet_rise_kpa = -(shortfall.by_tail * rise[passages.tail])[is_station]
        throttling_change = (inlet_rise_kpa + throttling_missed + sag_pull) / (1 + sag_stiffness)
        first_change = np.concatenate([change[count:], -change[count:][self._capped], throttling_change])
        is_solved = (
            self.product < _LAST_PRODUCT
            and (np.abs(np.concatenate([loss_missed, missed])) <= _TOLERANCE * self._span).all()
            and (np.abs(throttling_missed) <= _TOLERANCE * self._span[count:][is_station]).all()
            and np.abs(change).max() <= 100 * _TOLERANCE * self._whole_m3h
        )
        self._move(rise, change[:count], first_change, pull - stiffness * first_change)
        return bool(is_solved)

    def _on_capped(self, values: Floats) -> Floats:
        return sum_at(self._capped, values, self._parts[0])

    def _stretch_losses(self) -> tuple[Floats, Floats]:
        """The slope is no less than that of the last step, or steps would swing across a jump of friction."""
        loss, slope = self._losses.at(self._flow)
        if self._last:
            moved = self._flow - self._last[0]
            is_far = np.abs(moved) > 1e-9 * np.abs(self._flow)
            is_near = np.abs(moved) < 0.5 * np.abs(self._flow)
            chord = np.divide(loss - self._last[1], moved, out=np.zeros(len(loss)), where=is_far & is_near)
            slope = np.maximum(slope, chord)
        self._last = self._flow, loss
        return loss, slope

    def _solve(
        self, flow_m3h: Floats, missed: Floats, by_flow: Floats, by_tail: Floats, by_head: Floats
    ) -> tuple[Floats, Floats]:
        """The changes of the potentials and of the flows that balance every point and leave nothing missed.

        The arguments go by stretch and then by passage.
        """
        conductance = 1 / np.maximum(by_flow, _LEAST_SLOPE * self._span / self._whole_m3h)
        ones = np.ones(len(missed))
        inflow, by_potential = self._at_ends(-ones, ones).T, self._at_ends(by_tail, by_head)
        matrix = inflow @ sparse.diags(conductance) @ by_potential
        matrix += sparse.diags(self._seep + ~self._passages.cascade.fed)
        surplus = inflow @ (flow_m3h - conductance * missed) - self._seep * (
            self._potential - self._no_pressure
        )
        factors = splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        rise = factors.solve(surplus)
        return rise, -conductance * (missed + by_potential @ rise)

    def _at_ends(self, at_tail: Floats, at_head: Floats) -> sparse.csr_matrix:
        """A row for each stretch and passage, with these values in the columns of its points."""
        points: Ints = np.concatenate([self._tail, self._head])
        rows, values = np.tile(np.arange(len(at_tail)), 2), np.concatenate([at_tail, at_head])
        real = points >= 0
        return sparse.csr_matrix((values[real], (rows[real], points[real])), (len(at_tail), self._count))

    def _move(self, rise: Floats, change_m3h: Floats, first_change: Floats, second_change: Floats) -> None:
        """As much of the step as leaves both figures of every pair above zero."""
        steepest_fall = max(-(first_change / self._first).min(), -(second_change / self._second).min())
        self._share = share = _TO_BOUNDARY / max(steepest_fall, _TO_BOUNDARY)
        self._potential = self._potential + share * rise
        self._flow = self._flow + share * change_m3h
        self._first = self._first + share * first_change
        self._second = self._second + share * second_change

    def solution(self, converged: bool) -> Flowing:
        passages, cascade = self._passages, self._passages.cascade
        drawn_m3h, escaping_m3h, station_m3h = passages.split(self._first[: self._parts[0]])
        return Flowing(
            np.maximum(cascade.circuit.pressure_kpa(self._potential), 0) * cascade.fed,
            sum_at(self._stretches, self._flow, len(cascade.circuit.start)),
            sum_at(passages.stations, station_m3h, len(cascade.live)),
            sum_at(passages.load_points, drawn_m3h, self._count),
            sum_at(passages.open_points, escaping_m3h, self._count),
            converged,
        )
