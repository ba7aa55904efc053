"""The test networks as gisgas projects."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from gisgas import Project

from .networks import BLOCK_M, Grid, city

UTM, ORIGIN = "EPSG:32637", (490_000.0, 6_000_000.0)


def layer(shapes: Any, crs: str = UTM, **fields: Any) -> GeoDataFrame:
    return GeoDataFrame(fields, index=pd.RangeIndex(1, len(shapes) + 1), geometry=shapes, crs=crs)


def as_project(grid: Grid, *, quarters: int = 0) -> Project:
    """Loads are consumers on their nodes or, with `quarters`, that many quarters spread over the blocks."""
    xy = grid.xy + ORIGIN
    lines = shapely.linestrings(np.stack([xy[grid.start], xy[grid.end]], axis=1))
    loaded = np.flatnonzero(grid.load_m3h)
    loads = {"consumers": layer(shapely.points(xy[loaded]), demand_m3h=grid.load_m3h[loaded])}
    if quarters:
        shapes = _quarters(int(grid.xy.max() // BLOCK_M), quarters)
        loads = {"quarters": layer(shapes, tier="medium", demand_m3h=grid.load_m3h.sum() / quarters)}
    return Project(
        layer(lines, tier="medium", material="steel", inner_mm=grid.inner_mm),
        layer(shapely.points(xy[grid.sources]), outlet_kpa=grid.source_kpa),
        settings=settings(grid),
        **loads,
    )


def city_in_service(corners: int = 25) -> Project:
    """The city with named stations and houses, and a valve in every street: 10,800 pipes by default."""
    project = as_project(city(corners))
    streets = 2 * corners * (corners - 1)
    first_pieces = np.asarray(project.pipes.geometry.values)[: 5 * streets : 5]
    valves = layer(shapely.line_interpolate_point(first_pieces, 0.3, normalized=True))
    named = {
        "valves": (valves, "V"),
        "stations": (project.stations, "GRP "),
        "consumers": (project.consumers, "House "),
    }
    return replace(
        project,
        **{
            name: frame.assign(name=[f"{prefix}{fid}" for fid in frame.index])
            for name, (frame, prefix) in named.items()
        },
    )


def settings(grid: Grid) -> dict[str, Any]:
    return {
        "method.friction": "colebrook",
        "method.local_loss_factor": 1,
        "gas.density_kg_m3": grid.density_kg_m3,
        "gas.viscosity_m2_s": grid.viscosity_m2_s,
        "gas.temperature_c": grid.temperature_c,
        "gas.z": grid.z,
    }


def _quarters(blocks: int, count: int) -> Any:
    """Strips side by side, as many in each block as it takes."""
    strip, block = np.divmod(np.arange(count), blocks**2)
    width = 0.7 * BLOCK_M / (strip.max() + 1)
    left = ORIGIN[0] + (block % blocks + 0.15) * BLOCK_M + strip * width
    bottom = ORIGIN[1] + (block // blocks + 0.15) * BLOCK_M
    return shapely.box(left, bottom, left + width, bottom + 0.7 * BLOCK_M)
