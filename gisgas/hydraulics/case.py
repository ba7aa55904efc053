"""A hydraulic case: the network with its loads, set points and needs. Pipe sizes are kept apart from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..demand.loads import Loads
from ..demand.pools import section_correction_m3h
from ..model.arrays import Bools, Floats, Objects
from ..model.project import Inputs
from ..model.settings import Settings
from ..model.terms import MATERIALS
from ..network.graphs import sum_at, sum_by
from ..network.network import Network
from ..norms.flow import expansion
from ..norms.gas import Gas
from .losses import Physics


@dataclass(frozen=True, eq=False)
class Sizes:
    """By segment. A bore of NaN is still to be chosen; a size of "" is known by its bore alone."""

    size: Objects
    material: Objects
    inner_mm: Floats
    roughness_mm: Floats
    chosen: Bools
    """True where gisgas chooses the size."""


@dataclass(frozen=True, eq=False)
class Case:
    """Any of its parts may be replaced to make another case. The drawing is not read again."""

    network: Network
    loads: Loads
    physics: Physics
    settings: Settings
    set_kpa: Floats
    """By station, its set point. NaN takes the station out of service."""
    max_m3h: Floats
    """By station, its flow limit; infinite where it has none."""
    source_kpa: Floats
    """By station, the stated inlet pressure of a source; NaN where it has none, or draws from a pipe."""
    station_need_kpa: Floats
    """By station, the least pressure at its inlet: what it states, and never less than its set point."""
    consumer_need_kpa: Floats
    """By consumer, likewise; 0 where it states nothing."""
    pipe_zeta: Floats
    """By segment, its share of its pipe's local loss coefficient; NaN where the pipe states none."""
    valve_zeta: Floats
    """By end of a segment, as in `Network.ends`, its share of the coefficients of the valves there."""
    loss_factor: Floats
    """By segment, what its friction is multiplied by."""

    @cached_property
    def correction_m3h(self) -> Floats:
        """By node, the load that gives each pipe the simultaneity of the flats that it feeds in this case."""
        return section_correction_m3h(self.loads, self.network, ~np.isnan(self.set_kpa))

    @property
    def segment_zeta(self) -> Floats:
        """The local loss coefficients of each segment; NaN where its pipe and valves state none."""
        of_valves = self.valve_zeta.reshape(2, -1).sum(axis=0)
        return np.where(of_valves > 0, np.nan_to_num(self.pipe_zeta), self.pipe_zeta) + of_valves


def make_case(network: Network, loads: Loads, gas: Gas, inputs: Inputs) -> Case:
    settings, stations, consumers = inputs.settings, inputs["stations"], inputs["consumers"]
    set_kpa = stations["outlet_kpa"].to_numpy()
    need = np.fmax(consumers["min_pressure_kpa"].to_numpy(), consumers["outlet_kpa"].to_numpy())
    return Case(
        network,
        loads,
        physics_of(gas, settings),
        settings,
        np.where(stations["closed"], np.nan, set_kpa),
        max_m3h=stations["max_flow_m3h"].fillna(np.inf).to_numpy(),
        source_kpa=np.where(network.station_inlet < 0, stations["inlet_kpa"].to_numpy(), np.nan),
        station_need_kpa=np.fmax(stations["min_inlet_kpa"].to_numpy(), set_kpa),
        consumer_need_kpa=np.nan_to_num(need),
        pipe_zeta=_pipe_zeta(network, inputs),
        valve_zeta=_valve_zeta(network, inputs),
        loss_factor=_loss_factors(inputs)[network.pipe],
    )


def physics_of(gas: Gas, settings: Settings) -> Physics:
    return Physics(
        settings["method.friction"],
        gas.density_kg_m3,
        gas.viscosity_m2_s,
        settings["method.local_loss_factor"],
        expansion(settings["gas.temperature_c"], settings["gas.z"]),
    )


def _loss_factors(inputs: Inputs) -> Floats:
    """By pipe."""
    settings, stated = inputs.settings, inputs["pipes"]["material"].to_numpy()
    factors = np.full(len(stated), settings[f"method.loss_factors.{settings['method.material']}"])
    for material in MATERIALS:
        factors[stated == material] = settings[f"method.loss_factors.{material}"]
    return factors


def _pipe_zeta(network: Network, inputs: Inputs) -> Floats:
    pipe, zeta = network.pipe, inputs["pipes"]["zeta"].to_numpy()
    return zeta[pipe] * network.length_m / sum_by(pipe, network.length_m, len(zeta))[pipe]


def _valve_zeta(network: Network, inputs: Inputs) -> Floats:
    """Gas passes a valve through two segments, so each takes half. A segment alone takes all."""
    at_joint = sum_at(network.valve_joint, inputs["valves"]["zeta"].fillna(0).to_numpy(), network.node_count)
    return (at_joint / np.clip(network.joint_degree, 1, 2))[network.node_joint[network.ends]]
