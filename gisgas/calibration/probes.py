"""Places at which a solved case is read, as a gauge there would read it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..hydraulics.cascade import Cascade, solve_case
from ..hydraulics.case import Case, Sizes
from ..hydraulics.circuit import Circuit
from ..hydraulics.losses import Losses
from ..hydraulics.state import State
from ..model.arrays import Bools, Floats, Ints
from ..network.graphs import pick
from ..network.heights import heights_along
from ..network.network import Network
from ..norms.flow import air_pressure_kpa, column_factor, height_gain_pa

PIPE, OUTLET, INLET, FLOW = range(4)
"""What a probe reads: the pressure on a pipe, that at a station's outlet or inlet, or a station's flow."""


class Probes(NamedTuple):
    """Arrays by probe. They name no node, so they hold whichever valves are shut."""

    reads: Ints
    row: Ints
    """The segment of a probe on a pipe, and otherwise the station."""
    share: Floats
    """How far along its segment it stands."""

    def only(self, rows: Ints | Bools) -> "Probes":
        return Probes(self.reads[rows], self.row[rows], self.share[rows])

    def nodes(self, network: Network) -> Ints:
        """A node of each probe's pressure zone. That of a flow is the station's outlet."""
        on_pipe = self.reads == PIPE
        station = np.where(on_pipe, 0, self.row)
        node = np.where(self.reads == INLET, network.station_inlet[station], network.station_outlet[station])
        node[on_pipe] = network.start[self.row[on_pipe]]
        return node


class Reading(NamedTuple):
    """What each probe shows, and how that follows from the solution."""

    value: Floats
    """In kPa or m³/h. It is zero where no gas arrives, and negative where the load is too large."""
    by_potential: sparse.csr_matrix
    """Its derivative by the potential of each point."""
    station: Ints
    """The station whose flow it is, or −1."""


@dataclass(frozen=True, eq=False)
class Solved:
    """A case, solved with these sizes."""

    cascade: Cascade
    state: State
    sizes: Sizes

    @classmethod
    def of(cls, case: Case, sizes: Sizes) -> "Solved":
        return cls(*solve_case(case, sizes), sizes)

    @cached_property
    def losses(self) -> Losses:
        return self.cascade.losses(self.sizes)

    @cached_property
    def loss_and_slope(self) -> tuple[Floats, Floats]:
        """By stretch, the loss and its derivative by the flow."""
        return self.losses.at(self.state.flow_m3h)

    def read(self, probes: Probes) -> Reading:
        """Along a segment the potential is interpolated, and sags by what the path flow takes on the way."""
        circuit, network = self.cascade.circuit, self.cascade.case.network
        on_pipe, is_flow = np.flatnonzero(probes.reads == PIPE), probes.reads == FLOW
        stretch, along = stretches_at(circuit, probes.row[on_pipe], probes.share[on_pipe])
        first, second, weight = probes.nodes(network), probes.nodes(network), np.zeros(len(is_flow))
        first[on_pipe], second[on_pipe], weight[on_pipe] = circuit.start[stretch], circuit.end[stretch], along

        potential = (1 - weight) * self.state.potential[first] + weight * self.state.potential[second]
        sag = self.loss_and_slope[1][stretch] * circuit.spread_m3h[stretch]
        potential[on_pipe] -= sag * along * (1 - along) / 2
        at_probes = self._at_heights_of(probes)
        pressure_kpa = at_probes.pressure_kpa(potential)
        has_pressure = ~is_flow & ~np.isnan(pressure_kpa)
        pressure_kpa = np.nan_to_num(pressure_kpa)

        kpa_per_potential = has_pressure / at_probes.potential_per_kpa(pressure_kpa)
        weights = np.concatenate([1 - weight, weight]) * np.tile(kpa_per_potential, 2)
        places = (np.tile(np.arange(len(weight)), 2), np.concatenate([first, second]))
        station = np.where(is_flow, probes.row, -1)
        return Reading(
            np.where(is_flow, pick(self.state.station_m3h, station, 0.0), pressure_kpa),
            sparse.csr_matrix((weights, places), shape=(len(weight), len(circuit.zone))),
            station,
        )

    def _at_heights_of(self, probes: Probes) -> Circuit:
        """A circuit whose points are the probes, to turn their potentials into pressures."""
        case, on_pipe = self.cascade.case, probes.reads == PIPE
        network, physics, node = case.network, case.physics, probes.nodes(case.network)
        height_m = network.node_height_m[node]
        if case.settings["method.heights"] != "none":
            height_m[on_pipe] = heights_along(network, probes.row[on_pipe], probes.share[on_pipe])
        return replace(
            self.cascade.circuit,
            tier=network.node_tier[node],
            lift_pa=height_gain_pa(height_m, physics.density_kg_m3),
            air_kpa=air_pressure_kpa(height_m),
            column=column_factor(height_m, physics.density_kg_m3, physics.expansion),
        )


def stretches_at(circuit: Circuit, segment: Ints, share: Floats) -> tuple[Ints, Floats]:
    """For places along open segments, the stretch that holds each, and how far along that it lies."""
    node_count = len(circuit.zone) - len(circuit.inner_share)
    begins = pick(circuit.inner_share, np.maximum(circuit.start - node_count, -1), 0.0)
    ends = pick(circuit.inner_share, np.maximum(circuit.end - node_count, -1), 1.0)
    # Shares run from 0 to 1, so twice the segment plus the share sorts all places.
    stretch = np.searchsorted(2 * circuit.segment + begins, 2 * segment + share, "right") - 1
    return stretch, np.clip((share - begins[stretch]) / (ends - begins)[stretch], 0, 1)
