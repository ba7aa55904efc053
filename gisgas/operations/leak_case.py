"""The network just before a leak, and during it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..hydraulics.cascade import Cascade, solve_case
from ..hydraulics.case import Case, Sizes
from ..model.arrays import Floats, Ints
from ..model.progress import Progress, silent, within
from ..model.topics.leaks import NO_PRESSURE_KPA
from ..network.graphs import max_by
from ..norms.outflow import Opening
from .leak_passages import Passages
from .leak_site import Site, with_opening
from .leak_solver import Flowing, solve_leak


class Leaking(NamedTuple):
    """The openings are the last points of the circuit. In the intact one they are a single point."""

    intact: Cascade
    before: Flowing
    cascade: Cascade
    after: Flowing
    opening: Opening
    points: Ints


class Intact:
    """The network with a point at the site, solved once for any opening there. Its segment must be open.

    Each consumer draws its share of the peak, so that gas is conserved: see `Cascade.demand_m3h`.
    """

    def __init__(self, case: Case, sizes: Sizes, site: Site) -> None:
        self._case, self._sizes, self._site = replace(case, loads=replace(case.loads, flats=())), sizes, site
        self._whole = solve_case(self._case, sizes)[0].circuit
        self._cascade = Cascade(self._case, with_opening(self._whole, self._case, site, is_break=False)[0])
        self._losses = self._cascade.losses(sizes)
        self._state = self._cascade.solve(self._losses)

    def leak(self, hole_mm: float | None, progress: Progress = silent) -> Leaking:
        """With no hole it is a break, whose two ends each have the pipe's bore."""
        case, physics = self._case, self._case.physics
        circuit, points = with_opening(self._whole, case, self._site, is_break=hole_mm is None)
        opening = Opening(
            hole_mm or float(self._sizes.inner_mm[self._site.place.segment]),
            case.settings["leak.discharge"],
            physics.density_kg_m3,
            physics.expansion,
            float(circuit.air_kpa[-1]),
        )
        before = self._before(opening, within(progress, 0.0, 0.2))
        cascade, rows = Cascade(case, circuit), np.minimum(np.arange(len(circuit.zone)), points[0])
        passages = Passages(cascade, self._full_kpa()[rows], opening, points[cascade.fed[points]])
        start = replace(self._state, potential=self._state.potential[rows])
        after = solve_leak(passages, self._losses, start, within(progress, 0.2, 1.0))
        return Leaking(self._cascade, before, cascade, after, opening, points)

    def _full_kpa(self) -> Floats:
        """By point, the pressure down to which its load draws in full: never more than it had before."""
        case, node = self._case, self._case.network.consumer_node
        need_kpa = max_by(node[node >= 0], case.consumer_need_kpa[node >= 0], len(self._cascade.fed), 0.0)
        wanted_kpa = np.maximum(need_kpa, case.settings["leak.full_load_kpa"])
        return np.maximum(np.fmin(wanted_kpa, self._state.pressure_kpa), NO_PRESSURE_KPA)

    def _before(self, opening: Opening, progress: Progress) -> Flowing:
        """A network that cannot carry its loads has them fade even without the leak."""
        cascade, state = self._cascade, self._state
        drawn_m3h = cascade.circuit.load_m3h * cascade.fed
        if (state.pressure_kpa[drawn_m3h > 0] < NO_PRESSURE_KPA).any() or state.lacking_m3h.any():
            passages = Passages(cascade, self._full_kpa(), opening, np.zeros(0, dtype=np.intp))
            return solve_leak(passages, self._losses, state, progress)
        pressure_kpa, none = np.fmax(state.pressure_kpa, 0), np.zeros(len(drawn_m3h))
        return Flowing(pressure_kpa, state.flow_m3h, state.station_m3h, drawn_m3h, none, state.converged)
