"""The sample town with made-up data of a network in service: scenarios, billed houses and gauges.

Nothing here was measured. The readings and the gauges are calculated from planted figures, with seeded noise.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ..io.gpkg.connection import PathLike, removed_on_failure, require_free
from ..io.project_file import create_project
from ..io.reader import read_project
from ..io.samples import sample_path
from ..model.answer import Answer
from ..model.project import Project
from ..model.schema import SCENARIOS_TABLE
from ..model.text import Text, msg
from ..output.saving import staged
from ..workflow.calculate import calculate

SHUT_VALVE = "V20"
"""The gauges read as if it were shut, and as if the east of the town took a tenth more."""
_BILLED_QUARTER, _HOUSES = 2, 40
_LEAKING_PIPE = 25
_GAUGES, _GAUGE_ERROR_KPA = 24, 0.005
_SCENARIOS = (
    ("summer night", None, None, "demand.outdoor_c", "18"),
    ("summer night", None, None, "demand.factor", "0.2"),
    ("record frost", None, None, "demand.outdoor_c", "-48"),
    ("GRP 2 out", "stations", 3, "closed", "true"),
    ("GRP 2 out", None, None, "demand.factor", "0.7"),
    ("2030", None, None, "demand.factors.heating", "1.15"),
)


class Example(NamedTuple):
    project: Path
    readings: Path
    weather: Path
    answer: Answer


@contextmanager
def staged_example(path: PathLike, *, lang: str = "en") -> Iterator[Example]:
    """The project, not yet calculated. It stays only if the block ends without an error.

    A billing export and the weather then appear beside it.
    """
    project = Path(path)
    readings, weather = (project.with_name(f"made_up_{name}.csv") for name in ("readings", "weather"))
    require_free(project)
    chance = np.random.default_rng(17)
    town = read_project(sample_path())
    days, houses = _weather(town, chance), _houses(town, chance)
    frames = {**town.frames(), "addresses": houses, "gauges": _gauges(town, chance)}
    frames[SCENARIOS_TABLE] = pd.DataFrame(
        _SCENARIOS, columns=["scenario", "layer", "feature", "field", "value"]
    )
    with staged([readings, weather]) as drafts, removed_on_failure(project):
        for table, draft in zip((_readings(houses, days, chance), days), drafts, strict=True):
            table.to_csv(draft, index=False, float_format="%.1f")
        settings = {**town.settings, "title.site": "Chunsky, with made-up data"}
        create_project(project, frames, settings, lang=lang)
        yield Example(project, readings, weather, _what_to_try(project, readings, weather, town))


def _weather(town: Project, chance: np.random.Generator) -> pd.DataFrame:
    """Two years of daily means about the town's monthly ones."""
    dates = pd.date_range("2024-01-01", "2025-12-31")
    monthly_c = np.array(str(town.settings["climate.monthly_mean_c"]).split(";"), dtype=float)
    return pd.DataFrame(
        {"date": dates, "mean_c": monthly_c[dates.month - 1] + chance.normal(0, 4, len(dates))}
    )


def _houses(town: Project, chance: np.random.Generator) -> GeoDataFrame:
    outline = town.frames()["quarters"].geometry.loc[_BILLED_QUARTER]
    tried = shapely.points(chance.uniform(outline.bounds[:2], outline.bounds[2:], (20 * _HOUSES, 2)))
    numbers = pd.RangeIndex(1, _HOUSES + 1)
    fields = {"name": [f"Made-up house {n}" for n in numbers], "account": [f"{n:06d}" for n in numbers]}
    inside = tried[shapely.contains(outline, tried)][:_HOUSES]
    return GeoDataFrame(fields, index=numbers, geometry=inside, crs=town.pipes.crs)


def _readings(houses: GeoDataFrame, days: pd.DataFrame, chance: np.random.Generator) -> pd.DataFrame:
    """Monthly volumes with 5 % of noise. One has a slipped decimal point, and one account has no house."""
    months = days.assign(degrees=np.maximum(15 - days["mean_c"], 0)).groupby(days["date"].dt.to_period("M"))
    periods = months.agg(start=("date", "min"), days=("date", "size"), degrees=("degrees", "sum"))
    tables = []
    for account in [*houses["account"], "999999"]:
        volume_m3 = chance.uniform(0.8, 2) * periods["days"] + chance.uniform(0.3, 0.6) * periods["degrees"]
        columns = {
            "account": account,
            "from": periods["start"],
            "to": periods["start"] + pd.to_timedelta(periods["days"], unit="D"),
            "volume_m3": volume_m3 * chance.normal(1, 0.05, len(periods)),
        }
        tables.append(pd.DataFrame(columns))
    table = pd.concat(tables, ignore_index=True)
    table.loc[1, "volume_m3"] *= 10
    return table


def _gauges(town: Project, chance: np.random.Generator) -> GeoDataFrame:
    """At the low-pressure nodes that lie farthest apart, beginning with the lowest."""
    quarters, valves = town.frames()["quarters"], town.frames()["valves"]
    x = quarters.bounds["minx"]
    truth = replace(
        town,
        quarters=quarters.assign(load_factor=np.where(x > x.median(), 1.1, 1.0)),
        valves=valves.assign(closed=valves["name"] == SHUT_VALVE),
    )
    nodes = calculate(truth)["nodes"].query("tier == 'low'").dropna(subset="pressure_kpa")
    sites = shapely.union_all([*town.stations.geometry, *valves.geometry])
    nodes = nodes[nodes.distance(sites) > 10].sort_values("pressure_kpa")
    chosen: list[Any] = [nodes.index[0]]
    while len(chosen) < _GAUGES:
        chosen.append(nodes.distance(shapely.union_all(nodes.geometry.loc[chosen])).idxmax())
    numbers = pd.RangeIndex(1, _GAUGES + 1)
    read_kpa = nodes["pressure_kpa"].loc[chosen].to_numpy() + chance.normal(0, _GAUGE_ERROR_KPA, _GAUGES)
    fields = {
        "name": [f"Made-up gauge {n}" for n in numbers],
        "pressure_kpa": read_kpa.round(3),
        "error": _GAUGE_ERROR_KPA,
        "tier": "low",
    }
    return GeoDataFrame(fields, index=numbers, geometry=nodes.geometry.loc[chosen].values, crs=town.pipes.crs)


def _what_to_try(project: Path, readings: Path, weather: Path, town: Project) -> Answer:
    hole = town.pipes.geometry.loc[_LEAKING_PIPE].centroid
    commands = (
        f'scenarios "{project}"',
        f'calibrate "{project}"',
        f'meters "{project}" "{readings}" --weather "{weather}"',
        f'leak "{project}" --at {hole.x:.0f},{hole.y:.0f} --hole-mm 20 --minutes 45',
    )
    return [
        msg("Its scenarios, houses, meter readings, weather and gauges are made up. Try:"),
        *(Text("  gisgas {command}", {"command": command}) for command in commands),
    ]
