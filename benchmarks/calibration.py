"""Calibration on seeded trials with planted faults, and its time against a run's.

All readings are made up: they are the node pressures of a whole calculation of a project that was edited,
plus noise. No field data has been tried.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import networkx
import numpy as np
import pandas as pd
import shapely

import gisgas
from gisgas import Project, calibrate

from .networks import city
from .projects import as_project, layer
from .timing import best_of

TRIALS, GAUGES, VALVES, NOISE_KPA = 30, 20, 40, 0.005
HARMS = (
    "cuts off a gauge",
    "cuts off nodes with no gauge",
    "takes 300 Pa from five nodes or more",
    "takes 300 Pa from fewer",
    "takes 100 to 300 Pa",
    "takes less",
)
_CHUNSKY = Path(__file__).parents[1] / "sample_gpkg" / "chunsky.gpkg"


class Outcome(NamedTuple):
    before_pa: float
    after_pa: float
    """The root mean square error of the low-pressure nodes that have no gauge."""
    suspects: list[tuple[str, int]]


def chunsky() -> Project:
    return with_valves(gisgas.read_project(_CHUNSKY))


def kotka() -> Project:
    """Real streets, loaded at their houses. Each pipe has the widest size that was chosen along it."""
    from .streets import street_town

    town = street_town("Kotka").with_settings({"method.offtakes": "addresses"})
    segments = gisgas.calculate(town)["segments"].sort_values("inner_mm")
    return with_valves(
        replace(town, pipes=town.pipes.assign(size=segments.groupby("pipe_fid")["size"].last()))
    )


def with_valves(town: Project) -> Project:
    """Made-up valves, in the middle of low-pressure pipes drawn by lot: three quarters of them on rings."""
    segments = gisgas.calculate(town)["segments"].query("tier == 'low'")
    ends = list(zip(segments["from_node"], segments["to_node"], strict=True))
    bridges = set(map(frozenset, networkx.bridges(networkx.MultiGraph(ends))))
    on_ring, is_long = np.array([frozenset(pair) not in bridges for pair in ends]), segments["length_m"] > 30
    drawn = [
        segments[is_long & on_ring].sample(VALVES * 3 // 4, random_state=1),
        segments[is_long & ~on_ring].sample(VALVES // 4, random_state=1),
    ]
    places = pd.concat(drawn).geometry.interpolate(0.5, normalized=True)
    shapes = [*([] if town.valves is None else town.valves.geometry), *places]
    names = [f"V{number}" for number in range(1, len(shapes) + 1)]
    return replace(town, valves=layer(shapes, town.pipes.crs, name=names, closed=False), origin=None)


def wrong_loads(town: Project, random: np.random.Generator) -> Project:
    """One half of the town takes 25 % more and the other 10 % less, each quarter within 17 % of that.

    Friction is up to 15 % more.
    """
    xy, turn = shapely.get_coordinates(town.quarters.centroid), random.uniform(0, 2 * np.pi)
    along = xy @ [np.cos(turn), np.sin(turn)]
    factor = np.where(along > np.median(along), 1.25, 0.9) * random.uniform(0.83, 1.17, len(xy))
    town = replace(town, quarters=town.quarters.assign(load_factor=factor))
    return town.with_settings({"method.loss_factors.pe": random.uniform(1, 1.15)})


def shut(town: Project, valve: int) -> Project:
    return replace(town, valves=town.valves.assign(closed=town.valves.index == valve))


def pressures(town: Project, places: Any) -> np.ndarray:
    """The pressure of the node of its own tier that is nearest to each place; NaN where there is no gas."""
    nodes, found = gisgas.calculate(town)["nodes"], np.zeros(len(places))
    for tier, own in nodes.groupby("tier"):
        rows = (places["tier"] == tier).to_numpy()
        nearest = shapely.STRtree(np.asarray(own.geometry)).nearest(np.asarray(places.geometry)[rows])
        found[rows] = own["pressure_kpa"].to_numpy()[nearest]
    return found


def with_gauges(town: Project, places: Any, true_kpa: np.ndarray, random: np.random.Generator) -> Project:
    read_kpa = np.maximum(np.nan_to_num(true_kpa) + random.normal(0, NOISE_KPA, len(places)), 0)
    fields = {"tier": places["tier"].to_numpy(), "pressure_kpa": read_kpa, "error": NOISE_KPA}
    return replace(town, gauges=layer(np.asarray(places.geometry), town.pipes.crs, **fields))


class Trials:
    """One town, with its low-pressure nodes that have no valve, and the places suggested for gauges."""

    def __init__(self, town: Project, gauges: int = GAUGES) -> None:
        self.town = town
        nodes = gisgas.calculate(town)["nodes"].query("tier == 'low'")
        self.nodes = nodes[nodes.distance(shapely.multipoints(np.asarray(town.valves.geometry))) > 1]
        self.suggested = calibrate(town, suggest=gauges)["suggested_gauges"]

    def run(self, truth: Project, places: Any, random: np.random.Generator) -> Outcome:
        ungauged = self.nodes[self.nodes.distance(shapely.multipoints(np.asarray(places.geometry))) > 1]
        both = pd.concat([places[["tier", "geometry"]], ungauged[["tier", "geometry"]]])
        at_gauges, true_kpa = np.split(pressures(truth, both), [len(places)])
        found = calibrate(with_gauges(self.town, places, at_gauges, random))
        fitted_kpa = pressures(found.project.in_scenario(found.summary["scenario"] or ""), ungauged)
        before, after = (
            1000 * float(np.sqrt(np.mean((np.nan_to_num(kpa) - np.nan_to_num(true_kpa)) ** 2)))
            for kpa in (ungauged["pressure_kpa"].to_numpy(), fitted_kpa)
        )
        return Outcome(before, after, [(row["layer"], row["feature"]) for row in found.summary["suspects"]])

    def without_fault(self, count: int, *, at_random: bool = False) -> Iterator[Outcome]:
        for seed in range(count):
            random = np.random.default_rng(seed)
            places = (
                self.nodes.sample(len(self.suggested), random_state=seed) if at_random else self.suggested
            )
            yield self.run(wrong_loads(self.town, random), places, random)

    def harms(self) -> pd.Series:
        """By valve, what shutting it does, as one of `HARMS`."""
        places = pd.concat([self.suggested[["tier", "geometry"]], self.nodes[["tier", "geometry"]]])
        harms, before = {}, pressures(self.town, places)
        for valve in self.town.valves.index:
            lost_kpa = before - pressures(shut(self.town, valve), places)
            at_gauges, at_nodes = np.split(lost_kpa, [len(self.suggested)])
            tests = [np.isnan(at_gauges).any(), np.isnan(at_nodes).any()]
            tests += [(at_nodes >= 0.3).sum() >= 5, at_nodes.max() >= 0.3, at_nodes.max() >= 0.1, True]
            harms[valve] = HARMS[tests.index(True)]
        return pd.Series(harms)

    def finds(self, valves: Any, count: int) -> int:
        """In how many trials the shut valve, each of these in turn, is among the first three suspects."""
        found = 0
        for seed in range(count):
            random, valve = np.random.default_rng(1000 + seed), int(valves[seed % len(valves)])
            outcome = self.run(shut(wrong_loads(self.town, random), valve), self.suggested, random)
            found += ("valves", valve) in outcome.suspects[:3]
        return found


def _rates(name: str, town: Project) -> None:
    trials = Trials(town)
    for placing, at_random in (("suggested", False), ("random", True)):
        outcomes = list(trials.without_fault(TRIALS, at_random=at_random))
        before, after = np.mean([outcome[:2] for outcome in outcomes], axis=0)
        quiet = sum(not outcome.suspects for outcome in outcomes)
        print(
            f"| {name} | no fault, {placing} gauges | error {before:.0f} to {after:.1f} Pa, "
            f"cut by {1 - after / before:.0%}; no suspect in {quiet} of {TRIALS} |",
            flush=True,
        )
    harms = trials.harms()
    for title in HARMS[:-1]:
        if len(valves := harms.index[harms == title]):
            print(
                f"| {name} | a shut valve that {title} ({len(valves)} such) "
                f"| among the first three in {trials.finds(valves, TRIALS)} of {TRIALS} |",
                flush=True,
            )


def _speed() -> None:
    """The city's loads are wrong by halves. Its 50 gauges stand around the shut valve, or all over it."""
    random, town = np.random.default_rng(1), as_project(city())
    segments = gisgas.calculate(town)["segments"]
    busiest = segments["flow_m3h"].abs().nlargest(2000).sample(500, random_state=1).sort_values().index
    middles = segments.geometry[busiest].interpolate(0.5, normalized=True)
    town = replace(town, valves=layer(np.asarray(middles), closed=False))
    nodes = gisgas.calculate(town)["nodes"]
    near = nodes.distance(middles.iloc[-1]).between(20, 300)
    places = pd.concat([nodes[~near].sample(45, random_state=1), nodes[near].sample(5, random_state=1)])
    x = town.consumers.geometry.x
    truth = replace(town, consumers=town.consumers.assign(load_factor=np.where(x > x.median(), 1.25, 0.9)))
    run = best_of(lambda: gisgas.calculate(town), 2)
    for title, actual in (("no fault", truth), ("a shut valve", shut(truth, len(middles)))):
        gauged = with_gauges(town, places, pressures(actual, places), random)
        started = time.perf_counter()
        suspects = [(row["layer"], row["feature"]) for row in calibrate(gauged).summary["suspects"]]
        seconds = time.perf_counter() - started
        print(
            f"| {len(town.pipes):,} | {title} | {run:.1f} | {seconds:.1f} | {seconds / run:.1f} "
            f"| {suspects[:1]} |"
        )


def main() -> None:
    print("| Town | Trial | Result |\n|---|---|---|")
    _rates("Chunsky", chunsky())
    _rates("Kotka", kotka())
    print("\n| Pipes | Truth | A run, s | Calibration, s | Runs | First suspect |\n|--:|---|--:|--:|--:|---|")
    _speed()
