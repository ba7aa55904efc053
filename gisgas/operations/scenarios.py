"""Every scenario solved with one run's sizes: its pressures, stations and limits, and each node's worst."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from ..hydraulics.cascade import SLACK_KPA
from ..model.arrays import Floats, Json
from ..model.errors import InputError
from ..model.progress import Progress, within
from ..model.project import Project
from ..model.results import Addition
from ..model.terms import TIER_NAMES
from ..model.text import msg
from ..network.graphs import pick
from ..network.network import Network
from ..workflow.calculate import Calculation
from .coldest_day import coldest_day
from .frames import known, records, stacked, study_layer, study_table
from .scenario_cases import Judge, Judged

_LIMIT_COLUMNS = {"limit": "limit", "limit_layer": "layer", "limit_feature": "feature", "picture": "picture"}
_SAME_KPA = 1e-6
"""A scenario is a node's worst only if it is lower by more than this than those before it."""


def study_scenarios(
    run: Calculation, project_in: Callable[[str], Project], names: Sequence[str], progress: Progress
) -> Addition:
    """`project_in` gives the project with a scenario laid over the run's own, and with none for no name."""
    judge, worst = Judge(run), _WorstOfNodes(run.network, run.inputs.scenario)
    rows, stations = [], []
    for number, name in enumerate(["", *names]):
        progress(0.7 * number / (len(names) + 1), msg("Solving the scenarios"))
        judged = _judged(judge, project_in, name)
        rows.append(scenario_row(judged))
        stations.append(station_rows(judged))
        worst.add(judged)
    flat = pd.DataFrame(rows).assign(
        **{column: [row["limit"][key] for row in rows] for column, key in _LIMIT_COLUMNS.items()}
    )
    layers = {
        "scenario_results": study_table("scenario_results", flat),
        "scenario_stations": study_table("scenario_stations", stacked(stations)),
        "scenario_nodes": worst.layer(run),
    }
    summary = {
        "scenarios": [{**row, "stations": records(own)} for row, own in zip(rows, stations, strict=True)],
        "failing": sum(not row["holds"] for row in rows),
        "unmapped": worst.unmapped,
        "coldest_day": coldest_day(judge, project_in(""), run.inputs.settings, within(progress, 0.7, 1.0)),
    }
    return Addition(layers=layers, summary=summary)


def _judged(judge: Judge, project_in: Callable[[str], Project], name: str) -> Judged:
    """A refusal says which scenario it is about."""
    try:
        return judge(project_in(name))
    except InputError as error:
        raise InputError(
            replace(problem, text=msg('{text} (scenario "{name}")', text=problem.text, name=name))
            for problem in error.problems
        ) from error


def scenario_row(judged: Judged) -> Json:
    """The outcome of one scenario, as the summary lists it."""
    own, deciding = judged.own, judged.deciding
    return {
        "scenario": judged.prepared.inputs.scenario,
        "holds": judged.holds,
        "demand_m3h": judged.prepared.case.loads.total_m3h,
        "unserved_m3h": judged.unserved_m3h,
        "short_m3h": judged.short_m3h,
        **{
            f"{tier_name}_min_kpa": known(own.limits.lowest_kpa(own.state.pressure_kpa, tier))
            for tier, tier_name in enumerate(TIER_NAMES)
        },
        "broken": int((deciding.margins < 0).sum()),
        "limit": judged.describe_limit(),
        "errors": len(judged.errors),
        "first_error": next(iter(judged.errors), None),
        "is_outdated": any(each.code == "calibration_outdated" for each in judged.prepared.findings.items),
        "chosen_m": float(own.subject.case.network.length_m[own.subject.sizes.chosen].sum()),
    }


def station_rows(judged: Judged) -> pd.DataFrame:
    """The flow, the pressures and the state of each station in one scenario."""
    cascade, state, stations = judged.own.cascade, judged.own.state, judged.prepared.inputs["stations"]
    columns = {
        "scenario": judged.prepared.inputs.scenario,
        "feature": stations.index,
        "name": stations["name"].to_numpy(),
        "flow_m3h": state.station_m3h,
        "inlet_kpa": np.maximum(cascade.inlet_kpa(state), 0),
        "outlet_kpa": np.maximum(pick(state.pressure_kpa, cascade.outlet, np.nan), 0),
        "state": cascade.station_states(state),
    }
    return pd.DataFrame(columns)


class _WorstOfNodes:
    """By node of the run, gathered one scenario at a time. The `first` is the run's own."""

    def __init__(self, network: Network, first: str) -> None:
        self._network, self._first = network, first
        self._standing_kpa = self._lowest_kpa = np.full(network.node_count, np.nan)
        self._scenario = np.full(network.node_count, "", dtype=object)
        self._is_short = self._is_cut_off = np.zeros(network.node_count, dtype=bool)
        self.unmapped: list[str] = []
        """The scenarios that join the pipes otherwise, so that their nodes are not the run's."""

    def add(self, judged: Judged) -> None:
        name, solved, network = judged.prepared.inputs.scenario, judged.own, judged.prepared.case.network
        if not network.has_segments_of(self._network):
            self.unmapped.append(name)
            return
        pressure_kpa = np.maximum(self._at_nodes(network, solved.state.pressure_kpa), 0)
        if name == self._first:
            self._standing_kpa = pressure_kpa
        is_cut_off = np.isnan(pressure_kpa) & ~np.isnan(self._standing_kpa)
        pressure_kpa = np.where(is_cut_off, 0.0, pressure_kpa)
        is_lower = pressure_kpa < np.nan_to_num(self._lowest_kpa, nan=np.inf) - _SAME_KPA
        self._scenario[is_lower | (is_cut_off & ~self._is_cut_off)] = name
        self._lowest_kpa = np.fmin(self._lowest_kpa, pressure_kpa)
        margin_kpa = self._at_nodes(network, solved.state.pressure_kpa - solved.cascade.required_kpa)
        self._is_short = self._is_short | (margin_kpa < -SLACK_KPA)
        self._is_cut_off = self._is_cut_off | is_cut_off

    def _at_nodes(self, network: Network, by_point: Floats) -> Floats:
        if network is self._network:
            return by_point[: network.node_count]
        return self._network.lowest_of(network, by_point)

    def layer(self, run: Calculation) -> GeoDataFrame:
        nodes = run.results["nodes"]
        states = {"cut_off": self._is_cut_off, "short": self._is_short, "no_gas": np.isnan(self._lowest_kpa)}
        columns = {
            "node": nodes["node"],
            "tier": nodes["tier"],
            "pressure_kpa": self._standing_kpa,
            "worst_kpa": self._lowest_kpa,
            "worst_scenario": self._scenario,
            "state": np.select(list(states.values()), list(states), "holds"),
        }
        return study_layer("scenario_nodes", columns, np.asarray(nodes.geometry.values), run.inputs)
