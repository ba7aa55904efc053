"""Quarters and addresses from buildings, where the user has none."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ...demand.contours import outlines
from ...model.arrays import Floats, Ints, Json, Objects
from ...model.demand_terms import RESIDENTS
from ...model.progress import silent
from ...model.project import Project
from ...model.settings import Settings
from ...model.terms import LOW
from ...network.graphs import least_by, marked, sum_by
from ..extension.existing import Existing
from ..features import with_cells, with_features
from ..site import Site, read_site
from ..streets.graph import Streets
from ..streets.taps import find_taps
from .dwellings import list_buildings
from .given import match_homes
from .quarters import draw_quarters, group_homes
from .records import assumed_for_consumers, summarise, with_records

__all__ = ["assumed_for_consumers", "with_homes"]

_FRONT_M = 15.0
_HOME = ["x", "y", "shape", "flats", "floor_m2", "is_block", "front", "street", "quarter"]


def with_homes(site: Site, streets: Streets, existing: Existing | None = None) -> tuple[Site, Json | None]:
    """The site with the derived layers, in its project and its inputs, and a summary of what was assumed.

    The summary is None where there is nothing to derive from. `streets` are those connected to a feed.
    """
    if not site.settings["layout.derive_homes"]:
        return site, None
    streets, given = streets.only(~streets.is_link), outlines(site.inputs)
    buildings, addresses = match_homes(list_buildings(site), given, streets.lines, site)
    addresses = addresses[addresses["is_new"]]
    if buildings.empty and addresses.empty:
        return site, None
    buildings = _with_fronts(buildings, streets, site, existing)
    addresses = _with_fronts(addresses, streets, site, existing)
    buildings.loc[(buildings["role"] == "dwelling") & ~buildings["is_reached"], "role"] = "unreached"

    dwellings = buildings[buildings["role"] == "dwelling"]
    homes = _joined(dwellings[dwellings["is_new"]], addresses)
    project = _with_addresses(site, dwellings, addresses)
    project, new = _with_quarters(replace(site, project=project), homes[homes["quarter"] < 0], given, streets)
    project, filled = _with_figures(project, site, homes[homes["quarter"] >= 0])

    derived = replace(site, project=project, inputs=read_site(project).inputs)
    summary = summarise(buildings, homes, derived, new, filled)
    return with_records(derived, summary, new.append(filled)), summary


def _with_fronts(
    homes: pd.DataFrame, streets: Streets, site: Site, existing: Existing | None
) -> pd.DataFrame:
    """The homes with `is_reached`, and the `front` and the name of the `street` that would serve each.

    Where no street does, the front is the nearest point of an existing pipe, or else the home itself.
    """
    rows, xy = np.flatnonzero(homes["role"] == "dwelling"), homes[["x", "y"]].to_numpy()
    taps = find_taps(streets, xy[rows], site)
    best = least_by(taps.point, taps.distance_m)
    point, edge, along_m = taps.point[best], taps.edge[best], taps.along_m[best]
    front, street = shapely.points(xy), np.full(len(xy), "", dtype=object)
    places_m = np.maximum(along_m[:, None] + (-_FRONT_M, 0, _FRONT_M), 0)
    front[rows[point]] = shapely.multipoints(
        shapely.line_interpolate_point(streets.lines[edge, None], places_m)
    )
    street[rows[point]] = streets.name[edge]
    is_reached = marked(len(xy), rows[point])

    rest = rows[~is_reached[rows]]
    if len(rest) and len(site.inputs["pipes"]):
        pipe_m, _ = (existing or Existing(site, silent)).serving(xy[rest], LOW)
        rest = rest[pipe_m <= site.settings["layout.reach_m"]]
        pipes = site.in_metres(site.inputs["pipes"])
        front[rest] = shapely.shortest_line(front[rest], pipes[shapely.STRtree(pipes).nearest(front[rest])])
        is_reached[rest] = True
    return homes.assign(front=front, street=street, is_reached=is_reached)


def _joined(*tables: pd.DataFrame) -> pd.DataFrame:
    parts = [table[_HOME] for table in tables]
    return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)


def _with_addresses(site: Site, dwellings: pd.DataFrame, own: pd.DataFrame) -> Project:
    """The project with an address for each dwelling, and with flats where the user's `own` state none."""
    addresses = site.project.addresses
    if len(dwellings):
        points = shapely.points(dwellings[["x", "y"]].to_numpy())
        fields = {"name": dwellings["name"].to_numpy(), "flats": dwellings["flats"].to_numpy(dtype=int)}
        addresses = with_features(site, "addresses", points, **fields)[0]
    flats = own["flats"][site.inputs["addresses"]["flats"].loc[own.index].isna() & (own["flats"] > 1)]
    return replace(site.project, addresses=with_cells(addresses, "flats", flats))


def _with_quarters(
    site: Site, homes: pd.DataFrame, given: Objects, streets: Streets
) -> tuple[Project, pd.Index]:
    """The project with quarters round these homes, and their feature ids."""
    if homes.empty:
        return site.project, pd.Index([], dtype="int64")
    given = given[~shapely.is_missing(given)]
    group = group_homes(homes, np.concatenate([streets.lines, site.barrier_tree.geometries, given]))
    shapes = draw_quarters(homes, group, streets.lines, given)
    names = _names(homes["street"].to_numpy(), group, set(site.inputs["quarters"]["name"]))
    quarters, new = with_features(
        site, "quarters", shapes, name=names, **_figures(homes, group, site.settings)
    )
    return replace(site.project, quarters=quarters), new


def _with_figures(project: Project, site: Site, homes: pd.DataFrame) -> tuple[Project, pd.Index]:
    """The project with the figures of these homes in the user's quarters that hold them, and their ids."""
    rows, group = np.unique(homes["quarter"].to_numpy(dtype=np.intp), return_inverse=True)
    filled, quarters = site.inputs["quarters"].index[rows], project.quarters
    for field, values in _figures(homes, group, site.settings).items():
        quarters = with_cells(quarters, field, pd.Series(values, filled).dropna())
    return replace(project, quarters=quarters), filled


def _figures(homes: pd.DataFrame, group: Ints, settings: Settings) -> dict[str, Floats]:
    """The residents and the heated area of each group of homes. What it has none of is NaN."""
    is_block = homes["is_block"].to_numpy(dtype=bool)
    appliances = np.where(is_block, settings["layout.block_appliances"], settings["layout.house_appliances"])
    residents = homes["flats"].to_numpy() * settings["layout.flat_residents"]
    is_heated = {"houses": ~is_block, "all": True, "none": False}[settings["layout.gas_heating"]]
    totals = {field: sum_by(group, residents * (appliances == field), 0) for field in RESIDENTS}
    totals["heated_area_m2"] = sum_by(group, homes["floor_m2"].to_numpy() * is_heated, 0)
    return {field: np.where(total > 0, np.floor(total + 0.5), np.nan) for field, total in totals.items()}


def _names(streets: Objects, group: Ints, taken: set[str]) -> list[str]:
    """A number that no quarter of the user's has, and the street that serves most of the homes."""
    counts = (
        pd.DataFrame({"group": group, "street": streets})[streets != ""].groupby(["group", "street"]).size()
    )
    chief = dict(counts.sort_values(kind="stable").index.tolist())
    numbers = {name.partition(" ")[0] for name in taken}
    free = [number for number in map(str, range(1, group.max() + len(numbers) + 2)) if number not in numbers]
    return [
        f"{free[each]} ({chief[each]})" if each in chief else free[each] for each in range(group.max() + 1)
    ]
