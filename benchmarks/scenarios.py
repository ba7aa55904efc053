"""Twenty scenarios of the city against one run of it, and what it costs to size for the loss of a station."""

import shutil
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

import gisgas
from gisgas.io.samples import sample_path

from .networks import city
from .projects import as_project, layer
from .timing import best_of
from .whole_job import process, run, save

COLUMNS = ["scenario", "layer", "feature", "field", "value"]


def city_with_scenarios() -> gisgas.Project:
    """Twenty of them: two each of ten kinds of change. Half of the city's load follows the weather."""
    project = as_project(city())
    streets = np.asarray(project.pipes.geometry.values)[:50_000:250]
    valves = layer(shapely.line_interpolate_point(streets, 0.5, normalized=True))
    changes = []
    for n in (1, 2):
        changes += [
            (None, None, "demand.factor", 0.6 * n),
            (None, None, "demand.outdoor_c", -20 * n),
            (None, None, "gas.hydrogen_pct", 10 * n),
            ("stations", 10 * n, "closed", 1),
            ("stations", 10 * n, "outlet_kpa", 95),
            ("valves", 50 * n, "closed", 1),
            ("pipes", 1000 * n, "closed", 1),
            ("pipes", 1000 * n, "inner_mm", 40),
            ("consumers", 1000 * n, "demand_m3h", 30),
            ("consumers", 1000 * n, "load_factor", 0),
        ]
    table = pd.DataFrame([(f"s{n}", *change) for n, change in enumerate(changes, 1)], columns=COLUMNS)
    weather = {"climate.heating_design_c": -30, "demand.weather_shares.other": 0.5}
    return replace(project, valves=valves, tables={"gisgas_scenarios": table}).with_settings(weather)


def _speed(folder: Path) -> None:
    project = city_with_scenarios()
    source, target = save(project, folder / "city.gpkg"), folder / "scenarios.gpkg"
    trials = []
    for _ in range(3):
        shutil.copy(source, target)
        trials.append(process("-m", "gisgas", "scenarios", str(target)))
    in_memory = [best_of(partial(work, project), 3) for work in (gisgas.scenarios, gisgas.calculate)]
    print("| Twenty scenarios and the coldest day | s | One run, s | In runs |\n|---|---|---|---|")
    for name, (ours, one) in {"Command": (min(trials)[0], run(source)[0]), "In memory": in_memory}.items():
        print(f"| {name} | {ours:.1f} | {one:.1f} | {ours / one:.2f} |", flush=True)


def _cost() -> None:
    town = gisgas.read_project(sample_path())
    names = town.stations["name"][town.stations["outlet_kpa"] <= 5]
    rows = [(name, "stations", fid, "closed", 1) for fid, name in names.items()]
    town = replace(town, tables={"gisgas_scenarios": pd.DataFrame(rows, columns=COLUMNS)})
    alone = {name: gisgas.calculate(town.in_scenario(name), resize=True) for name in ["", *names]}
    feasible = [name for name in names if alone[name].ok]
    together = gisgas.calculate(town.with_settings({"sizing.scenarios": "; ".join(feasible)}), resize=True)
    print("\n| Chunsky sized for | Bore × length, mm·m | Holds |\n|---|---|---|")
    for name, results in {**alone, "all that can hold": together}.items():
        print(f"| {name or 'as it stands'} | {results.summary['sizing']['cost']:,.0f} | {results.ok} |")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        _speed(Path(folder))
    _cost()
