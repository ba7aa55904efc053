"""Which buildings people live in, and how much floor they have."""

import numpy as np
import pandas as pd
import shapely

from ...model.arrays import Bools, Floats, Ints, Objects
from ...model.settings import Settings
from ...model.shapes import repair_polygons
from ...network.graphs import marked, max_by
from ...norms.buildings import read_kind, read_storeys, uses_of_kinds
from ..site import Site

BLOCK_STOREYS = 3
"""From so many storeys, a dwelling that is not said to be one family's house is a block of flats."""
_DEEPEST_M = 25.0
"""Rooms need windows. A building that is deeper is a hall, or at twice this a plot drawn as a building."""
_YARD_M = 15.0
_HOMES = ("house", "dwelling", "block")


def list_buildings(site: Site) -> pd.DataFrame:
    """A row for each polygon of `buildings`, with its `feature`, `name`, `kind` and `shape` in metres.

    `x` and `y` lie inside it. `role` is "dwelling", "outbuilding", "other" or "repeat". `is_block`,
    `floor_m2` and `flats` are meant for dwellings. `is_by_size` and `lacks_storeys` say what had to be
    assumed, and `is_strange` that the table does not know the kind.
    """
    table, settings = _parts(site), site.settings
    shapes, use = table["shape"].to_numpy(), table["use"].to_numpy()
    area_m2, storeys = shapely.area(shapes), table["storeys"].to_numpy()
    repeat, host = _repeats(shapes, use, _roles(shapes, use, storeys, settings) == "dwelling")
    of_parts = max_by(host, np.nan_to_num(storeys[repeat]), len(table), 0.0)
    storeys = np.where(np.isnan(storeys) & (of_parts > 0), of_parts, storeys)

    role = _roles(shapes, use, storeys, settings)
    role[repeat] = "repeat"
    role[_in_yards(shapes, use, role, settings)] = "outbuilding"

    usual = np.where(use == "block", settings["layout.block_storeys"], settings["layout.house_storeys"])
    floor_m2 = area_m2 * np.where(np.isnan(storeys), usual, storeys) * settings["layout.floor_share"]
    flats = np.where(use == "house", 1, np.maximum(floor_m2 // flat_m2(settings), 1))
    is_tall = (storeys >= BLOCK_STOREYS) & (area_m2 > settings["layout.max_house_m2"] / 2) & (use != "house")
    x, y = _middles(shapes).T
    return table.assign(
        x=x,
        y=y,
        role=role,
        is_block=(use == "block") | is_tall,
        floor_m2=floor_m2,
        flats=flats,
        is_by_size=use == "unknown",
        lacks_storeys=np.isnan(storeys),
    )


def flat_m2(settings: Settings) -> float:
    return float(settings["layout.resident_m2"] * settings["layout.flat_residents"])


def _parts(site: Site) -> pd.DataFrame:
    """The polygons one by one, each with the `use` and the `storeys` that its feature states."""
    buildings, uses = site.inputs["buildings"], uses_of_kinds(site.inputs.tables)
    whole = site.in_metres(buildings)
    whole[~np.isfinite(shapely.bounds(whole)).all(axis=1)] = None
    repair_polygons(whole)
    shapes, row = shapely.get_parts(whole, return_index=True)
    kinds, cells = buildings["kind"].to_numpy()[row], buildings["storeys"].to_numpy()[row]
    meaning = {kind: read_kind(kind, uses) for kind in pd.unique(kinds)}
    numbers = {cell: read_storeys(cell) for cell in pd.unique(cells)}
    use = np.array([meaning[kind][0] for kind in kinds], dtype=object)
    typed = np.array([numbers[cell] for cell in cells], dtype=float)
    columns = {
        "feature": buildings.index.to_numpy()[row],
        "name": buildings["name"].to_numpy()[row],
        "kind": kinds,
        "shape": shapes,
        "use": np.where(use == "", "unknown", use),
        "is_strange": use == "",
        "storeys": np.where(np.isnan(typed), [meaning[kind][1] for kind in kinds], typed),
    }
    return pd.DataFrame(columns)


def _roles(shapes: Objects, use: Objects, storeys: Floats, settings: Settings) -> Objects:
    """Each building by itself. Its stated use decides, unless its size rules that out."""
    area_m2, least_m2 = shapely.area(shapes), settings["layout.min_home_m2"]
    depth_m = 2 * area_m2 / np.maximum(shapely.length(shapes), 1e-9)
    is_home, is_unknown = np.isin(use, _HOMES), use == "unknown"
    is_large = area_m2 > settings["layout.max_house_m2"]
    is_hall = is_large & ~((storeys >= BLOCK_STOREYS) & (depth_m <= _DEEPEST_M))

    role = np.full(len(shapes), "dwelling", dtype=object)
    role[(use == "other") | (is_unknown & is_hall) | (is_home & (depth_m > 2 * _DEEPEST_M))] = "other"
    # Plans mark a school as they mark a shed, "not lived in", so a large one is listed for the user to judge.
    role[use == "outbuilding"] = np.where(is_large, "other", "outbuilding")[use == "outbuilding"]
    role[(is_unknown & (area_m2 < least_m2)) | (is_home & (area_m2 < least_m2 / 2))] = "outbuilding"
    return role


def _repeats(shapes: Objects, use: Objects, is_dwelling: Bools) -> tuple[Ints, Ints]:
    """Pairs of a polygon that only repeats another or is a part of it, and that other.

    Two are one building where they share half of the smaller. The larger counts, or of two that are about
    equal the one with a stated use. What is said to be a home gives way only to another dwelling.
    """
    area_m2 = shapely.area(shapes)
    rank = np.argsort(np.argsort(-area_m2.round(1) * np.where(use == "unknown", 1, 1.5), kind="stable"))
    lesser, greater = shapely.STRtree(shapes).query(shapes, "intersects")
    is_pair = rank[lesser] > rank[greater]
    lesser, greater = lesser[is_pair], greater[is_pair]
    common_m2 = shapely.area(shapely.intersection(shapes[lesser], shapes[greater]))
    is_same = common_m2 >= np.minimum(area_m2[lesser], area_m2[greater]) / 2
    is_same &= is_dwelling[greater] | ~np.isin(use[lesser], _HOMES)
    return lesser[is_same], greater[is_same]


def _in_yards(shapes: Objects, use: Objects, role: Objects, settings: Settings) -> Bools:
    """Small buildings of no known use beside a larger one that the map does call a home."""
    area_m2, is_dwelling = shapely.area(shapes), role == "dwelling"
    small = np.flatnonzero(is_dwelling & (use == "unknown") & (area_m2 < 2 * settings["layout.min_home_m2"]))
    stated = np.flatnonzero(is_dwelling & (use != "unknown"))
    shed, house = shapely.STRtree(shapes[stated]).query(shapes[small], "dwithin", _YARD_M)
    shed, house = small[shed], stated[house]
    return marked(len(shapes), shed[area_m2[shed] < area_m2[house]])


def _middles(shapes: Objects) -> Floats:
    middles = shapely.centroid(shapes)
    is_outside = ~shapely.contains(shapes, middles)
    middles[is_outside] = shapely.point_on_surface(shapes[is_outside])
    return np.asarray(shapely.get_coordinates(middles))
