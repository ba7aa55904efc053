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
from .leak_passages import Passages, Shortfall

_MAX_STEPS = 500
_LAST_PRODUCT = 1e-13
"""Against the first."""
_TOLERANCE = 1e-7
"""What an equation may miss, against the working pressure."""
_TO_BOUNDARY = 0.9
"""The share of its way to zero that a figure of a pair may go in one step."""
_MOST_GROWTH = 1.05
"""Of the mean product in one step. Longer steps can go round in circles."""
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
        self._is_station = passages.head >= 0
        self._potential = np.nan_to_num(start.potential)
        self._flow = start.flow_m3h[self._stretches]
        self._last: tuple[Floats, Floats] | None = None
        self._share = 1.0

        network, outlets = cascade.case.network, passages.outlets
        nodes = np.concatenate([np.arange(network.node_count), network.start[circuit.inner_segment]])
        working_kpa = network.node_working_kpa[nodes]
        self._no_pressure = circuit.potential(np.zeros(self._count))
        span = circuit.potential(working_kpa) - self._no_pressure
        self._span = span[np.where(self._head < 0, self._tail, self._head)]
        """By stretch and then by passage, the potential of its working pressure."""

        flow_m3h, passage_span = self._first_flows(start, working_kpa), self._span[len(self._flow) :]
        self._whole_m3h = max(float(flow_m3h[~self._is_station].sum()), 1e-3)
        self._seep = sum_at(outlets, _SEEP * flow_m3h[self._is_station] / span[outlets], self._count)
        throttling = np.maximum(passages.headroom(self._potential)[0], 0) + span[outlets] / 2
        self._first = np.concatenate([flow_m3h, (passages.most_m3h - flow_m3h)[self._capped], throttling])
        self._second = np.concatenate([passage_span, passage_span[self._capped], span[outlets] / 2]) / 2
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
        return self._product(self._first, self._second)

    def _product(self, first: Floats, second: Floats) -> float:
        return float(np.mean(first * second / self._weight))

    def step(self) -> bool:
        """Take one step. True if it started from a solution."""
        aim = max(self.product * (1 - 0.85 * self._share**2), _LAST_PRODUCT / 2) * self._weight
        # A pair's second figure changes by `pull`, less `stiffness` times the change of its first.
        pull, stiffness = aim / self._first - self._second, self._second / self._first
        flow_m3h, _, throttling = np.split(self._first, self._parts)
        shut_by, to_spare, sag = np.split(self._second, self._parts)

        stretches = self._stretch_shortfall()
        passages = self._passages.shortfall(flow_m3h, self._potential, sag)
        passages = passages._replace(value=passages.value - shut_by + self._on_capped(to_spare))
        headroom, gain = self._passages.headroom(self._potential)
        inlet_missed = headroom + sag - throttling
        both = Shortfall.join(stretches, self._with_pairs(passages, inlet_missed, gain, pull, stiffness))
        rise, change_m3h = self._solve(np.concatenate([self._flow, flow_m3h]), both)

        of_stretches, of_passages = np.split(change_m3h, [len(self._flow)])
        inlet_rise = gain * rise[self._passages.tail[self._is_station]]
        sags = slice(self._parts[1], None)
        throttled = (inlet_rise + inlet_missed + pull[sags]) / (1 + stiffness[sags])
        of_first = np.concatenate([of_passages, -of_passages[self._capped], throttled])
        is_solved = self._is_solved(
            np.concatenate([stretches.value, passages.value]), inlet_missed, change_m3h
        )
        self._move(rise, of_stretches, of_first, pull - stiffness * of_first)
        return is_solved

    def _with_pairs(
        self, passages: Shortfall, inlet_missed: Floats, gain: Floats, pull: Floats, stiffness: Floats
    ) -> Shortfall:
        """The passages' equations, with the changes of the pairs' second figures put into them."""
        shut_pull, spare_pull, sag_pull = np.split(pull, self._parts)
        shut_stiffness, spare_stiffness, sag_stiffness = np.split(stiffness, self._parts)
        value, by_tail = passages.value - shut_pull + self._on_capped(spare_pull), passages.by_tail.copy()
        value[self._is_station] += (sag_pull - sag_stiffness * inlet_missed) / (1 + sag_stiffness)
        by_tail[self._is_station] = -gain * sag_stiffness / (1 + sag_stiffness)
        by_flow = passages.by_flow + shut_stiffness + self._on_capped(spare_stiffness)
        return Shortfall(value, by_flow, by_tail, passages.by_head)

    def _is_solved(self, missed: Floats, inlet_missed: Floats, change_m3h: Floats) -> bool:
        station_span = self._span[len(self._flow) :][self._is_station]
        return bool(
            self.product < _LAST_PRODUCT
            and (np.abs(missed) <= _TOLERANCE * self._span).all()
            and (np.abs(inlet_missed) <= _TOLERANCE * station_span).all()
            and np.abs(change_m3h).max() <= 100 * _TOLERANCE * self._whole_m3h
        )

    def _on_capped(self, values: Floats) -> Floats:
        return sum_at(self._capped, values, self._parts[0])

    def _stretch_shortfall(self) -> Shortfall:
        """The slope is no less than that of the last step, or steps would swing across a jump of friction."""
        loss, slope = self._losses.at(self._flow)
        if self._last:
            moved = self._flow - self._last[0]
            is_far = np.abs(moved) > 1e-9 * np.abs(self._flow)
            is_near = np.abs(moved) < 0.5 * np.abs(self._flow)
            chord = np.divide(loss - self._last[1], moved, out=np.zeros(len(loss)), where=is_far & is_near)
            slope = np.maximum(slope, chord)
        self._last = self._flow, loss
        tail, head, ones = self._tail[: len(loss)], self._head[: len(loss)], np.ones(len(loss))
        return Shortfall(loss - self._potential[tail] + self._potential[head], slope, -ones, ones)

    def _solve(self, flow_m3h: Floats, shortfall: Shortfall) -> tuple[Floats, Floats]:
        """The changes of the potentials and of the flows that balance every point and leave nothing missed.

        The arguments go by stretch and then by passage.
        """
        missed, by_flow, by_tail, by_head = shortfall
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
        share = _TO_BOUNDARY / max(steepest_fall, _TO_BOUNDARY)
        allowed = _MOST_GROWTH * max(self.product, _LAST_PRODUCT)
        while (
            self._product(self._first + share * first_change, self._second + share * second_change) > allowed
        ):
            share *= 0.7
        self._share = share
        self._potential = self._potential + share * rise
        self._flow = self._flow + share * change_m3h
        self._first = self._first + share * first_change
        self._second = self._second + share * second_change

    def solution(self, converged: bool) -> Flowing:
        passages, cascade = self._passages, self._passages.cascade
        drawn_m3h, escaping_m3h, station_m3h = passages.split(self._first[: self._parts[0]])
        pressure_kpa = np.maximum(cascade.circuit.pressure_kpa(self._potential), 0) * cascade.fed
        return Flowing(
            pressure_kpa,
            sum_at(self._stretches, self._flow, len(cascade.circuit.start)),
            sum_at(passages.stations, station_m3h, len(cascade.live)),
            sum_at(passages.load_points, drawn_m3h, self._count),
            sum_at(passages.open_points, escaping_m3h, self._count) * (pressure_kpa > 0),
            converged,
        )
