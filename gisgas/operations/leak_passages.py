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

    @classmethod
    def join(cls, *parts: "Shortfall") -> "Shortfall":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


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
    def outlets(self) -> Ints:
        return self.cascade.outlet[self.stations]

    @cached_property
    def tail(self) -> Ints:
        """The point that each draws from; −1 at a source."""
        return np.concatenate([self.load_points, self.open_points, self.cascade.inlet[self.stations]])

    @cached_property
    def head(self) -> Ints:
        """The point that each feeds; −1 for the air."""
        to_air = np.full(len(self.load_points) + len(self.open_points), -1)
        return np.concatenate([to_air, self.outlets])

    @cached_property
    def most_m3h(self) -> Floats:
        """The most that each passes; infinite where only the pressure limits it."""
        load_m3h, max_m3h = self.cascade.circuit.load_m3h, self.cascade.case.max_m3h
        unlimited = np.full(len(self.open_points), np.inf)
        return np.concatenate([load_m3h[self.load_points], unlimited, max_m3h[self.stations]])

    def split(self, by_passage: Floats) -> list[Floats]:
        """The values of the loads, of the openings and of the stations."""
        return np.split(by_passage, np.cumsum([len(self.load_points), len(self.open_points)]))

    def shortfall(self, flow_m3h: Floats, potential: Floats, sag: Floats) -> Shortfall:
        """`sag` is the potential by which each station's inlet keeps its outlet below the set point."""
        drawn_m3h, escaping_m3h, _ = self.split(flow_m3h)
        above_aim, none = potential[self.outlets] - (self._target - sag), np.zeros(len(sag))
        return Shortfall.join(
            self._to_air(self.load_points, *self._loads_take(drawn_m3h), potential),
            self._to_air(self.open_points, *self._openings_take(escaping_m3h), potential),
            Shortfall(above_aim, none, none, none + 1),
        )

    def headroom(self, potential: Floats) -> tuple[Floats, Floats]:
        """By station, how far its inlet exceeds its set point, as its outlet's potential; and the derivative
        of that by its inlet's potential. A source always has ample.
        """
        circuit, inlet = self.cascade.circuit, self.cascade.inlet[self.stations]
        target_kpa = self.cascade.target_kpa[self.stations]
        inlet_kpa = np.where(inlet < 0, target_kpa + 1, circuit.pressure_kpa(potential[inlet], inlet))
        gain = circuit.potential_per_kpa(inlet_kpa, self.outlets) / circuit.potential_per_kpa(
            inlet_kpa, inlet
        )
        return circuit.potential(inlet_kpa, self.outlets) - self._target, gain * (inlet >= 0)

    @cached_property
    def _target(self) -> Floats:
        return self.cascade.circuit.potential(self.cascade.target_kpa[self.stations], self.outlets)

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
