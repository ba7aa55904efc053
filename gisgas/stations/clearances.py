"""Clear horizontal distances from pipes and stations to buildings and other utilities."""

import math
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..model.arrays import Floats, Ints, Objects, Row
from ..model.errors import called
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.results import Addition
from ..model.terms import TIER_TOP_KPA
from ..model.text import Text, msg
from ..model.topics.stations import OBSTACLES
from ..model.values import parse_size
from .approaches import chains, without_crossings, without_entries
from .obstacles import HIGH_INLET_KPA, are_built, list_obstacles, station_limits_m
from .sites import Layers, list_sites

_PIPE_LIMITS = ["g1_m", "g2_m", "g3_m", "g4_m", "g4_large_m"]
_MARKS = ["Г1", "Г2", "Г3", "Г4", "Г4"]
_STRICTEST_MARK = {"low": 0, "medium": 1}
_LARGE_MM = 300
_CABINET_KPA = TIER_TOP_KPA[1]
_TOLERANCE_M = 0.001


def check_clearances(inputs: Inputs, layers: Layers, findings: Findings) -> Addition:
    """A finding for each place where a pipe or a station is nearer to something than the table allows."""
    if len(inputs["buildings"]) or len(inputs["utilities"]):
        obstacles = list_obstacles(inputs, findings)
        tree = shapely.STRtree(obstacles["shape"].to_numpy())
        for fault in _pipe_faults(inputs, layers, obstacles, tree).itertuples():
            findings.add("clearance", _pipe_text(fault), "pipes", fault.pipe, (fault.x, fault.y))
        for fault in _station_faults(inputs, layers, obstacles, tree, findings).itertuples():
            findings.add("clearance", _station_text(fault), "stations", fault.station)
    return Addition()


def _pipe_faults(
    inputs: Inputs, layers: Layers, obstacles: pd.DataFrame, tree: shapely.STRtree
) -> pd.DataFrame:
    segments = layers["segments"]
    lines = inputs.ground.shapes_to_metres(segments.geometry.values)
    outer_mm = _outer_mm(segments)
    column = _limit_column(segments, outer_mm)
    limits = obstacles.assign(g4_large_m=obstacles["g4_large_m"].fillna(obstacles["g4_m"]))[
        _PIPE_LIMITS
    ].to_numpy()
    radius_m = obstacles["radius_m"].to_numpy()
    widest_m = np.nan_to_num(limits + radius_m[:, None]).max(axis=0, initial=0)
    segment, obstacle = tree.query(lines, "dwithin", widest_m[column] + outer_mm / 2000)

    required_m, walls_m = limits[obstacle, column[segment]], outer_mm[segment] / 2000 + radius_m[obstacle]
    pairs = pd.DataFrame(
        {"segment": segment, "obstacle": obstacle, "required_m": required_m, "walls_m": walls_m}
    )
    pairs = pairs[
        shapely.distance(lines[segment], tree.geometries[obstacle]) - walls_m < required_m - _TOLERANCE_M
    ]
    segment, obstacle = pairs["segment"].to_numpy(), pairs["obstacle"].to_numpy()
    zone_m = (pairs["required_m"] + pairs["walls_m"]).to_numpy() - _TOLERANCE_M
    pairs = pairs.assign(reach_m=zone_m / math.sin(math.radians(inputs.settings["clearances.crossing_deg"])))

    pipes, shapes = lines[segment], tree.geometries[obstacle]
    kinds = obstacles["kind_row"].to_numpy()[obstacle]
    built = are_built(obstacles)[obstacle]
    pipes[~built] = without_crossings(
        pipes[~built], shapes[~built], kinds[~built], pairs["reach_m"].to_numpy()[~built]
    )
    if built.any():
        nodes = (
            layers["stations"][["calc_node", "calc_inlet_node"]].astype(float).fillna(-1).to_numpy(dtype=int)
        )
        entry_m = inputs.settings["clearances.entry_m"]
        pipes[built] = without_entries(pipes[built], shapes[built], pairs[built], segments, nodes, entry_m)

    pairs = pairs.assign(pipe=segments["pipe_fid"].to_numpy()[segment], mark=np.take(_MARKS, column[segment]))
    near = shapely.distance(pipes, shapes) < zone_m
    faults = _places(pairs[near], pipes[near], shapes[near], zone_m[near])
    xy = inputs.ground.from_metres(faults[["x", "y"]].to_numpy())
    return faults.assign(x=xy[:, 0], y=xy[:, 1]).join(
        obstacles[["layer", "feature", "name", "kind"]], on="obstacle"
    )


def _outer_mm(segments: pd.DataFrame) -> Floats:
    """The bore stands in where a pipe has no size."""
    codes, sizes = pd.factorize(segments["size"])
    outer = np.array([*(parse_size(size).outer_mm if size else np.nan for size in sizes), np.nan])
    return np.nan_to_num(np.fmax(outer[codes], segments["inner_mm"].to_numpy(dtype=float)))


def _limit_column(segments: pd.DataFrame, outer_mm: Floats) -> Ints:
    """Each segment's position in _PIPE_LIMITS. One with no mark takes the strictest of its tier."""
    by_mark = segments["mark"].map({mark: _MARKS.index(mark) for mark in _MARKS}).astype(float)
    by_tier = segments["tier"].map(_STRICTEST_MARK).astype(float)
    column = by_mark.fillna(by_tier).fillna(3).to_numpy(dtype=int)
    return column + ((column == 3) & (outer_mm > _LARGE_MM))


def _places(pairs: pd.DataFrame, pipes: Objects, shapes: Objects, zone_m: Floats) -> pd.DataFrame:
    """The nearest point of each unbroken stretch of one pipe that is too near one obstacle."""
    wide_m = zone_m * 1.01  # a buffer cuts corners off its circles
    nearby = shapely.intersection(shapes, shapely.buffer(pipes, wide_m))
    parts, pair = shapely.get_parts(
        shapely.intersection(pipes, shapely.buffer(nearby, wide_m)), return_index=True
    )
    near = (shapely.get_dimensions(parts) == 1) & (shapely.distance(parts, shapes[pair]) < zone_m[pair])
    parts, pair = parts[near], pair[near]
    gaps = shapely.shortest_line(parts, shapes[pair])
    x, y = shapely.get_coordinates(shapely.get_point(gaps, 0)).T
    stretches = pairs.iloc[pair].reset_index(drop=True)
    found_m = np.maximum(shapely.length(gaps) - stretches["walls_m"], 0)

    tips = shapely.get_coordinates(shapely.get_point(parts[:, None], [0, -1]).ravel()).round(2)
    owners = np.repeat(stretches[["pipe", "obstacle"]].to_numpy(dtype=float), 2, axis=0)
    ends = np.unique(np.hstack([tips, owners]), axis=0, return_inverse=True)[1].reshape(-1, 2)
    stretches = stretches.assign(x=x, y=y, found_m=found_m, stretch=chains(ends, ends >= 0))
    nearest = stretches.sort_values("found_m", kind="stable").drop_duplicates("stretch")
    return nearest.sort_values(["pipe", "obstacle", "stretch"])


def _station_faults(
    inputs: Inputs, layers: Layers, obstacles: pd.DataFrame, tree: shapely.STRtree, findings: Findings
) -> pd.DataFrame:
    stations = inputs["stations"]
    sites = list_sites(layers, pd.Series(False, index=inputs["consumers"].index))
    inlet_kpa = np.fmax(sites["working_kpa"], sites["outlet_kpa"]).to_numpy()
    is_cabinet = (stations["housing"] == "cabinet").to_numpy()
    built = are_built(obstacles)

    # A detached station that stands in a building is that building, and is measured from its walls.
    shapes = inputs.ground.shapes_to_metres(stations.geometry.values)
    inside, home = tree.query(shapes, "intersects")
    housed = built[home] & ~is_cabinet[inside]
    inside, home = inside[housed], home[housed]
    shapes[inside] = tree.geometries[home]

    limits = station_limits_m(obstacles)
    radius_m = obstacles["radius_m"].to_numpy()
    station, obstacle = tree.query(
        shapes, "dwithin", np.nan_to_num(limits + radius_m[:, None]).max(initial=0)
    )
    required_m = limits[obstacle, (inlet_kpa[station] > HIGH_INLET_KPA).astype(int)]
    found_m = np.maximum(shapely.distance(shapes[station], tree.geometries[obstacle]) - radius_m[obstacle], 0)
    own = np.isin(station * len(obstacles) + obstacle, inside * len(obstacles) + home)
    free = built[obstacle] & (is_cabinet & (inlet_kpa <= _CABINET_KPA))[station]

    unmeasured = obstacles[obstacles["station_heights"].notna() & obstacles["height_m"].isna()]
    for layer, group in unmeasured.groupby("layer"):
        text = msg(
            "overhead lines with no height_m are not checked against stations: {count}. Fill in the height "
            "of their pylons.",
            count=len(group),
        )
        findings.add("unknown_obstacle", text, layer, group["feature"].iloc[0])
    pairs = pd.DataFrame(
        {
            "station": stations.index[station],
            "obstacle": obstacle,
            "required_m": required_m,
            "found_m": found_m,
        }
    )
    faults = pairs[(found_m < required_m - _TOLERANCE_M) & ~own & ~free].sort_values(["station", "obstacle"])
    return faults.join(obstacles[["layer", "feature", "name", "kind"]], on="obstacle")


def _facts(fault: Row) -> dict[str, Any]:
    return {
        "kind": OBSTACLES.get(fault.kind, fault.kind),
        "obstacle": called(fault.layer, fault.feature, fault.name),
        "found": math.floor(fault.found_m * 100 + 0.05) / 100,  # never rounded up to the limit
        "required": fault.required_m,
    }


def _pipe_text(fault: Row) -> Text:
    return msg(
        "the clear distance to {kind} {obstacle} is {found:.2f} m, and a {mark} pipe needs {required:g} m. "
        "Move the pipe.",
        mark=fault.mark,
        **_facts(fault),
    )


def _station_text(fault: Row) -> Text:
    return msg(
        "the clear distance to {kind} {obstacle} is {found:.2f} m, and the station needs {required:g} m. "
        "Move the station.",
        **_facts(fault),
    )
