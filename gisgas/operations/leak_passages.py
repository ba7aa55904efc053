"""What passes gas one way only during a leak: loads, openings and regulators."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..hydraulics.cascade import Cascade
from ..model.arrays import Floats, Ints
from ..norms.outflow import Opening

_NUDGE = 1e-6
"""The share of a flow by which an opening's slope is measured."""


class Shortfall(NamedTuple):
    """By passage, the potential that its flow takes less the potential that drives it, and its derivatives.

    It is zero unless the passage is shut, when it is positive, or passes its most, when it is negative.
    """

    value: Floats
    by_flow: Floats
    by_tail: Floats
    by_head: Floats


@dataclass(frozen=True, eq=False)
class Passages:
    """The loads that gas reaches, then the openings, then the live stations. Gas goes from tail to head.

    A load is a burner: it draws in full down to its `full_kpa`, and below that as the root of its pressure.
    """

    cascade: Cascade
    full_kpa: Floats
    """By point."""
    opening: Opening
    open_points: Ints
    """The openings that gas reaches."""

    @cached_property
    def load_points(self) -> Ints:
        return np.flatnonzero(self.cascade.fed & (self.cascade.circuit.load_m3h > 0))

    @cached_property
    def stations(self) -> Ints:
        return np.flatnonzero(self.cascade.live)

    @cached_property
    def tail(self) -> Ints:
        """The point that each draws from; −1 at a source."""
        return np.concatenate([self.load_points, self.open_points, self.cascade.inlet[self.stations]])

    @cached_property
    def head(self) -> Ints:
        """The point that each feeds; −1 for the air."""
        to_air = np.full(len(self.load_points) + len(self.open_points), -1)
        return np.concatenate([to_air, self.cascade.outlet[self.stations]])

    @cached_property
    def most_m3h(self) -> Floats:
        """The most that each passes; infinite where only the pressure limits it."""
        load_m3h, max_m3h = self.cascade.circuit.load_m3h, self.cascade.case.max_m3h
        unlimited = np.full(len(self.open_points), np.inf)
        return np.concatenate([load_m3h[self.load_points], unlimited, max_m3h[self.stations]])

    def split(self, by_passage: Floats) -> list[Floats]:
        """The values of the loads, of the openings and of the stations."""
        return np.split(by_passage, np.cumsum([len(self.load_points), len(self.open_points)]))

    def shortfall(self, flow_m3h: Floats, potential: Floats, sag_kpa: Floats) -> Shortfall:
        """`sag_kpa` is how far each station's inlet keeps it below its set point.

        A station's shortfall is in kPa, and its derivative by its tail is that of its inlet pressure.
        """
        drawn_m3h, escaping_m3h, _ = self.split(flow_m3h)
        parts = (
            self._to_air(self.load_points, *self._loads_take(drawn_m3h), potential),
            self._to_air(self.open_points, *self._openings_take(escaping_m3h), potential),
            self._regulators(potential, sag_kpa),
        )
        return Shortfall(*map(np.concatenate, zip(*parts, strict=True)))

    def headroom_kpa(self, potential: Floats) -> Floats:
        """By station, its inlet pressure less its set point. A source always has as much again."""
        target_kpa, inlet = self.cascade.target_kpa[self.stations], self.cascade.inlet[self.stations]
        inlet_kpa = self.cascade.circuit.pressure_kpa(potential[inlet], inlet)
        return np.where(inlet < 0, target_kpa + 1, inlet_kpa - target_kpa)

    def _loads_take(self, flow_m3h: Floats) -> tuple[Floats, Floats]:
        """The pressure at which each draws this flow, and its derivative."""
        load_m3h = self.cascade.circuit.load_m3h[self.load_points]
        pressure_kpa = self.full_kpa[self.load_points] * (flow_m3h / load_m3h) ** 2
        return pressure_kpa, 2 * pressure_kpa / flow_m3h

    def _openings_take(self, flow_m3h: Floats) -> tuple[Floats, Floats]:
        pressure_kpa, nudged_kpa = (self.opening.pressure_kpa(flow_m3h * by) for by in (1, 1 + _NUDGE))
        return pressure_kpa, (nudged_kpa - pressure_kpa) / (flow_m3h * _NUDGE)

    def _to_air(self, points: Ints, pressure_kpa: Floats, slope: Floats, potential: Floats) -> Shortfall:
        circuit = self.cascade.circuit
        return Shortfall(
            circuit.potential(pressure_kpa, points) - potential[points],
            circuit.potential_per_kpa(pressure_kpa, points) * slope,
            np.full(len(points), -1.0),
            np.zeros(len(points)),
        )

    def _regulators(self, potential: Floats, sag_kpa: Floats) -> Shortfall:
        cascade, circuit = self.cascade, self.cascade.circuit
        inlet, outlet = cascade.inlet[self.stations], cascade.outlet[self.stations]
        inlet_kpa, outlet_kpa = (circuit.pressure_kpa(potential[end], end) for end in (inlet, outlet))
        return Shortfall(
            outlet_kpa - (cascade.target_kpa[self.stations] - sag_kpa),
            np.zeros(len(inlet)),
            np.where(inlet < 0, 0.0, -1 / circuit.potential_per_kpa(inlet_kpa, inlet)),
            1 / circuit.potential_per_kpa(outlet_kpa, outlet),
        )
