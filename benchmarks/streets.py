"""Designs on real streets: what they cost, and what they give by the norm and at the houses.

The streets and buildings are the extracts that pyrosm installs, © OpenStreetMap contributors, ODbL 1.0. The
residents and the stations are made up.
"""

import time
from dataclasses import replace
from typing import Any

import networkx
import numpy as np
import pyrosm
import shapely

from gisgas import Project
from gisgas.hydraulics.cascade import solve_case
from gisgas.workflow.calculate import prepare
from gisgas.workflow.sizing import size_pipes

from .projects import layer

EXTRACTS = {"Kotka": "test_pbf", "Helsinki": "helsinki_pbf"}
_CRS = "EPSG:3067"
_NOT_STREETS = ["motorway", "motorway_link", "trunk", "trunk_link", "service"]
_LEAST_HOUSE_M2, _M2_A_FLAT, _RESIDENTS_A_FLAT = 60, 80, 2.5
_REACH_M, _KERB_M, _CELL_M = 60.0, 4.0, 200.0


def street_town(name: str) -> Project:
    """A pipe in every street, with no size; an address at every house near one; and two stations."""
    extract = pyrosm.OSM(pyrosm.get_data(EXTRACTS[name]))
    streets = _streets(extract)
    buildings = extract.get_buildings().to_crs(_CRS)
    quarters = _quarters(streets)
    houses = buildings[buildings.area >= _LEAST_HOUSE_M2]
    places = np.asarray(houses.centroid)
    house, quarter = shapely.STRtree(quarters).query(places, "within")
    flats = np.ceil(houses.area.to_numpy()[house] / _M2_A_FLAT)
    in_quarter = np.bincount(quarter, flats, len(quarters))
    lived_in = in_quarter > 0
    return Project(
        layer(streets, _CRS, material="pe"),
        layer(_station_sites(streets, places[house]), _CRS, outlet_kpa=3.0, inlet_kpa=300.0),
        quarters=layer(
            quarters[lived_in],
            _CRS,
            residents_heater=np.ceil(_RESIDENTS_A_FLAT * in_quarter[lived_in]),
            heated_area_m2=_M2_A_FLAT * in_quarter[lived_in],
        ),
        addresses=layer(places[house], _CRS, flats=flats),
    )


def _streets(extract: Any) -> Any:
    """The largest connected part of the streets, as lines from junction to junction."""
    ways = extract.get_network("driving").to_crs(_CRS)
    joined = shapely.union_all(np.asarray(ways[~ways["highway"].isin(_NOT_STREETS)].geometry), grid_size=0.1)
    lines = shapely.get_parts(shapely.line_merge(joined))
    ends = [(line.coords[0], line.coords[-1]) for line in lines]
    largest = max(networkx.connected_components(networkx.Graph(ends)), key=len)
    return lines[[start in largest for start, _ in ends]]


def _quarters(streets: Any) -> Any:
    """The land near the streets, parted by them and then by a square grid."""
    everything = shapely.multilinestrings(streets)
    land = shapely.buffer(everything, _REACH_M) - shapely.buffer(everything, _KERB_M)
    west, south, east, north = land.bounds
    x, y = (a.ravel() for a in np.meshgrid(np.arange(west, east, _CELL_M), np.arange(south, north, _CELL_M)))
    parts = shapely.get_parts(shapely.intersection(shapely.box(x, y, x + _CELL_M, y + _CELL_M), land))
    return parts[shapely.area(parts) > 0]


def _station_sites(streets: Any, houses: Any) -> Any:
    """The junction nearest to the middle of the western half of the houses, and that of the eastern."""
    xy, junctions = shapely.get_coordinates(houses), shapely.get_point(streets, 0)
    middles = [half.mean(axis=0) for half in np.array_split(xy[np.argsort(xy[:, 0])], 2)]
    return junctions[shapely.STRtree(junctions).nearest(shapely.points(middles))]


def main() -> None:
    print("| Town | km | Sized for | mm·m | s | By the norm, kPa | By addresses, kPa |")
    print("|---|--:|---|--:|--:|--:|--:|")
    for name in EXTRACTS:
        town = street_town(name)
        pictures = [
            prepare(town.with_settings({"method.offtakes": m})).case for m in ("uniform", "addresses")
        ]
        for title, project in (
            ("The norm alone", town.with_settings({"sizing.for_houses": False})),
            ("The norm and the quarters' areas", replace(town, addresses=None)),
            ("The norm and the addresses", town),
        ):
            prepared, started = prepare(project), time.perf_counter()
            sizes, addition = size_pipes(prepared)
            seconds, sizing = time.perf_counter() - started, addition.summary["sizing"]
            lowest = [max(np.nanmin(solve_case(case, sizes)[1].pressure_kpa), 0) for case in pictures]
            print(
                f"| {name} | {sizing['length_m'] / 1000:.0f} | {title} | {sizing['cost']:,.0f} "
                f"| {seconds:.1f} | {lowest[0]:.2f} | {lowest[1]:.2f} |",
                flush=True,
            )
