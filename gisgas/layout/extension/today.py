"""The existing network with only the loads that it serves today: its pressures, spare gas and faults."""

import json
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ...demand.scaling import own_factors
from ...design.replacing import Replacement
from ...hydraulics.cascade import solve_case
from ...hydraulics.case import Sizes
from ...model.arrays import Bools, Floats, Ints, Json
from ...model.codes import SECTIONS
from ...model.progress import Progress, shares_of, silent
from ...model.project import Inputs, Project
from ...model.text import msg
from ...network.graphs import sum_at
from ...network.polylines import METRES
from ...operations.baseline import Subject
from ...operations.capacity_cases import CapacityCases
from ...operations.executors import run_cases
from ...workflow.calculate import run_calculation
from ...workflow.prepared import Prepared
from ..routes import Feeds
from ..site import Site
from .needs import Needs, checked_cases, sites

_WORK = 1_000_000
"""The nodes whose spare capacity is found, times the nodes of the network."""
_LEAST_RATED = 40
_NONE_M3H, _ENDLESS_M3H = 1e-9, 1e9
_OF_THE_FLOW = [*(code.name for code in SECTIONS["Pressures and flows"]), "regulator_overloaded"]
_IN_OTHER_PICTURES = ["low_at_addresses", "low_on_ring_side"]


class Today:
    """A calculation of a project whose loads are all in service."""

    def __init__(self, project: Project, progress: Progress = silent) -> None:
        alone = replace(project, buildings=None, utilities=None).with_settings({"sizing.scenarios": ""})
        self.run = run_calculation(alone, progress=progress)
        self._cases = checked_cases(self.run.prepared, self.run.prepared.case)

    @classmethod
    def of(
        cls, site: Site, loads: pd.DataFrame, is_on: pd.Series, stations: Bools, progress: Progress
    ) -> "Today":
        """The site with these stations, and with those of its loads for which `is_on` is true.

        A quarter keeps the share of its demand that those addresses have.
        """
        inputs, served, new = site.inputs, loads[is_on], loads[~is_on]
        quarters = inputs["quarters"]
        share = sum_at(served["quarter"].to_numpy(), served["share"].to_numpy(), len(quarters))
        quarters = quarters.assign(load_factor=own_factors(quarters) * np.minimum(share, 1.0))[share > 0]
        layers = {
            name: inputs[name].drop(new["feature"][new["layer"] == name].unique())
            for name in ("consumers", "addresses")
        }
        project = replace(site.project, stations=inputs["stations"][stations], quarters=quarters, **layers)
        if layers["addresses"].empty and site.settings["method.offtakes"] == "addresses":
            project = project.with_settings({"method.offtakes": "uniform"})
        return cls(project, progress)

    def rated(self, feeds: Feeds, xy: Floats, tier: int, progress: Progress) -> Feeds:
        """Feeds that lie on the pipes at these places, with the pressure and the spare capacity there.

        Both lie between those at the two ends of the segment. A loss goes nearly as the square of a flow, so
        it is 1/Q² that changes evenly along it. The feeds that matter most should come first.
        """
        network = self.run.network
        lines, has_gas = network.lines, network.open & ~np.isnan(self.node_kpa[network.start])
        hits = lines.nearest(xy, has_gas & (network.tier == tier), np.zeros_like(network.start))
        share = (hits.position - lines.position_along(hits.line, 0.0)) / lines.length_m[hits.line]
        weights = np.clip(np.column_stack([1 - share, share]), 0, 1)
        ends = np.column_stack([network.start[hits.line], network.end[hits.line]])
        at_ends = self._spare_m3h(ends.ravel(), progress).reshape(-1, 2)
        spare_m3h = (weights / np.clip(at_ends, _NONE_M3H, _ENDLESS_M3H) ** 2).sum(axis=1) ** -0.5
        return feeds._replace(
            pressure_kpa=np.maximum((weights * self.node_kpa[ends]).sum(axis=1), 0.0),
            spare_m3h=np.select(
                [spare_m3h < 0.01, spare_m3h > 0.99 * _ENDLESS_M3H], [0.0, np.inf], spare_m3h
            ),
        )

    @cached_property
    def node_kpa(self) -> Floats:
        """By node, the lowest pressure in any picture of the load; NaN where there is no gas."""
        count = self.run.network.node_count
        return np.min(
            [solve_case(case, self.run.sizes)[1].pressure_kpa[:count] for case in self._cases], axis=0
        )

    def _spare_m3h(self, nodes: Ints, progress: Progress) -> Floats:
        """The spare capacity at each of these nodes, as `capacity` gives it.

        Each takes a solve of its zone. So in a city only the first are found, and each of the others takes
        the figure of the nearest of those in its zone.
        """
        network = self.run.network
        rated = pd.unique(nodes)
        first_of_zones = rated[np.unique(network.zone[rated], return_index=True)[1]]
        rated = np.union1d(rated[: max(_WORK // network.node_count, _LEAST_RATED)], first_of_zones)
        spare_m3h = np.full(len(rated), np.inf)
        for case, part in zip(self._cases, shares_of(progress, len(self._cases)), strict=True):
            subject = Subject.of(self.run, case)
            found = run_cases(CapacityCases, subject, rated, None, part, msg("Loading each node"))
            spare_m3h = np.minimum(spare_m3h, [flow_m3h for flow_m3h, _ in found])
        lines = network.lines
        places = np.zeros((network.node_count, 3))
        places[network.ends, :2] = lines.vertices[np.append(lines.first, lines.last), METRES]
        places[:, 2] = 1e8 * network.zone  # farther apart than any two places of one zone
        return spare_m3h[cKDTree(places[rated]).query(places[nodes])[1]]

    def site_kpa(self, design: Inputs) -> Floats:
        """By station and then by consumer of a design, its pressure today; NaN for one that has none."""
        inputs, network = self.run.inputs, self.run.network
        node = sites(network)
        pressures = np.split(np.where(node >= 0, self.node_kpa[node], np.nan), [len(network.station_inlet)])
        return np.concatenate(
            [
                pd.Series(kpa, inputs[layer].index).reindex(design[layer].index).to_numpy()
                for layer, kpa in zip(("stations", "consumers"), pressures, strict=True)
            ]
        )

    def overloads_a_regulator(self, design: Prepared, sizes: Sizes) -> bool:
        """Whether a design asks too much of a fitted regulator that copes today."""
        fitted = Subject.of(self.run).regulators
        if not len(fitted):
            return False
        rows = {
            layer: design.inputs[layer].index.get_indexer(
                self.run.inputs[layer].index[getattr(fitted, layer)]
            )
            for layer in ("stations", "consumers")
        }
        before, after = (
            regulators.spare_m3h(case, state.pressure_kpa, state.station_m3h)
            for regulators, case, state in (
                (fitted, self._cases[0], solve_case(self._cases[0], self.run.sizes)[1]),
                (replace(fitted, **rows), design.case, solve_case(design.case, sizes)[1]),
            )
        )
        return bool(((before >= 0) & (after < 0)).any())

    def mending(self, pipe_fids: pd.Index, *, keeps_reserve: bool, progress: Progress) -> Replacement | None:
        """What would have to be replaced among these pipes with no extension at all. None if nothing."""
        run = self.run
        among: Bools = run.inputs["pipes"].index.isin(pipe_fids)[run.network.pipe]
        along_pipes = among & keeps_reserve & (run.prepared.case.loads.path_m3h > 0)
        needs = Needs.of(run.prepared, among, along_pipes, self.site_kpa(run.inputs))
        return None if needs.are_met(run.sizes) else needs.cheapest(run.sizes, progress)

    def faults(self) -> list[Json]:
        """The findings of supply and pressure that the network has with no extension."""
        found = self.run.results["findings"]
        is_error = (found["severity"] == "error") & found["code"].isin(_OF_THE_FLOW)
        found = found[is_error | found["code"].isin(_IN_OTHER_PICTURES)]
        rows = zip(found["code"], found["message_data"], strict=True)
        return [{"code": code, "message_data": json.loads(data)} for code, data in rows]
