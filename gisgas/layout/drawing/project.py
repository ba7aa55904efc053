"""The routes as an ordinary project, whose new pipes have no sizes yet."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ...demand.scaling import typed_flow_factor
from ...model.arrays import Objects
from ...model.project import Project
from ...model.terms import TIER_NAMES
from ...model.text import msg
from ...network.graphs import marked
from ..briefing import Briefing
from ..carrying.steps import carried_to_drawing
from ..features import with_cells, with_features
from ..homes.deriving import assumed_for_consumers
from ..routes import Route, Routes
from ..routing.tiers import Brief
from ..site import Site
from .beside import lines_beside
from .strokes import find_strokes

_TIERS = np.array(TIER_NAMES, dtype=object)
_STRAIGHT_M = 1e-4
_ON_M = 0.5


class Drawn(NamedTuple):
    """The project, and the feature ids of what is new in it."""

    project: Project
    pipes: pd.Index
    stations: pd.Index
    regulators: pd.Index
    unused: pd.Index
    """The user's stations that no pipe reaches. They are left out, or a run would join them to any nearby."""


def draw(routes: Routes, briefing: Briefing) -> Drawn:
    site, lang = briefing.brief.site, briefing.lang
    pipes, new_pipes = _with_pipes(routes, briefing.brief)
    project, new_stations = _with_stations(replace(site.project, pipes=pipes), routes, site, lang)
    unused = _unused_sources(routes, briefing)
    project = replace(project, stations=project.stations.drop(unused))
    project, houses = _with_house_regulators(project, routes.supply if briefing.one_stage else None, site)
    if len(houses):
        project = assumed_for_consumers(project, houses.index)
    project = carried_to_drawing(project, site, houses)
    project = _with_consumers_typed(project, briefing.loads, site)
    return Drawn(project, new_pipes, new_stations, houses.index, unused)


def _unused_sources(routes: Routes, briefing: Briefing) -> pd.Index:
    sources, streets = briefing.sources, routes.streets
    is_used = briefing.brief.existing.stations_on_pipes[sources.row]
    for route in routes.each:
        has_pipe = np.isin(sources.feeds.node, streets.ends_of(route.laid))
        is_used |= has_pipe & (sources.tier == route.tier)
    return briefing.brief.site.inputs["stations"].index[sources.row[~is_used]]


def _with_pipes(routes: Routes, brief: Brief) -> tuple[GeoDataFrame, pd.Index]:
    """Low pressure is drawn first, and so keeps the axis of its street."""
    streets, site = routes.streets, brief.site
    if not routes.each:
        return site.project.pipes, site.project.pipes.index[:0]
    old = site.in_metres(site.inputs["pipes"])
    lines, first_edges, tiers = old[:0], [], []
    for route in (route for route in routes.each if route.laid.any()):
        strokes = find_strokes(streets, route.laid, route.feeds.node)
        drawn = lines_beside(strokes, route, routes, np.append(old, lines), brief)
        lines = np.append(lines, _without_needless_vertices(drawn))
        first_edges += [stroke.edges[0] for stroke in strokes]
        tiers += [TIER_NAMES[route.tier]] * len(strokes)
    path_flow_m3h = np.where(streets.is_link[first_edges], 0.0, np.nan)
    return with_features(
        site, "pipes", lines, name=streets.name[first_edges], tier=tiers, path_flow_m3h=path_flow_m3h
    )


def _without_needless_vertices(lines: Objects) -> Objects:
    """The cuts at the loads go. A vertex that another line shares stays, since the two join there."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    _, place, counts = np.unique(xy, axis=0, return_inverse=True, return_counts=True)
    before, after = xy - np.roll(xy, 1, axis=0), np.roll(xy, -1, axis=0) - xy
    bend = before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]
    is_bend = (np.abs(bend) > _STRAIGHT_M * np.hypot(*(before + after).T)) | (
        (before * after).sum(axis=1) < 0
    )
    is_end = (line != np.roll(line, 1)) | (line != np.roll(line, -1)) | marked(len(xy), np.array([0, -1]))
    keep = is_bend | is_end | (counts[place.ravel()] > 1)
    return np.asarray(shapely.linestrings(xy[keep], indices=line[keep]))


def _with_stations(project: Project, routes: Routes, site: Site, lang: str) -> tuple[Project, pd.Index]:
    """The new stations are numbered from north to south, past any name that is taken."""
    given = shapely.STRtree(site.in_metres(site.inputs["stations"]))
    xy = routes.streets.xy[routes.stations]
    xy = xy[~marked(len(xy), given.query(shapely.points(xy), "dwithin", _ON_M)[0])]
    xy, taken = xy[np.lexsort((xy[:, 0], -xy[:, 1]))], set(site.inputs["stations"]["name"])
    names = [
        name
        for number in range(len(xy) + len(taken))
        if (name := msg("GRP {number}", number=number + 1).render(lang)) not in taken
    ]
    stations, new = with_features(
        site,
        "stations",
        shapely.points(xy),
        name=names[: len(xy)],
        outlet_kpa=site.settings["layout.low_kpa"],
    )
    return replace(project, stations=stations), new


def _with_house_regulators(
    project: Project, supply: Route | None, site: Site
) -> tuple[Project, pd.DataFrame]:
    """One stage: each address becomes a consumer with a regulator and its share of its quarter's peak.

    Those loads come back too, by the ids of their consumers.
    """
    if supply is None:
        return project, pd.DataFrame(index=pd.Index([], dtype="int64"))
    houses, settings = supply.loads[supply.loads["quarter"] >= 0], site.settings
    consumers, regulators = with_features(
        site,
        "consumers",
        shapely.points(houses[["x", "y"]].to_numpy()),
        name=houses["name"].to_numpy(),
        demand_m3h=houses["m3h"].to_numpy() / typed_flow_factor(settings),
        annual_m3=houses["annual_m3"].to_numpy(),
        quantity=houses["homes"].to_numpy(),
        outlet_kpa=settings["layout.low_kpa"],
        tier=TIER_NAMES[supply.tier],
    )
    gone = {
        "quarters": site.inputs["quarters"].index[houses["quarter"].unique()],
        "addresses": houses["feature"][houses["layer"] == "addresses"].unique(),
    }
    left = {name: getattr(project, name).drop(ids) for name, ids in gone.items() if len(ids)}
    layers: dict[str, Any] = {name: layer if len(layer) else None for name, layer in left.items()}
    return replace(project, consumers=consumers, **layers), houses.set_axis(regulators, axis=0)


def _with_consumers_typed(project: Project, loads: pd.DataFrame, site: Site) -> Project:
    """Each of the user's consumers gets its tier, or it would draw from the nearest pipe of any. One that the
    layout has put above the low pressure that it needs gets a regulator.
    """
    given = loads[loads["layer"] == "consumers"].set_index("feature")
    if project.consumers is None or given.empty:
        return project
    consumers = with_cells(project.consumers, "tier", pd.Series(_TIERS[given["tier"]], given.index))
    set_kpa = pd.Series(site.settings["layout.low_kpa"], given.index[given["needs_regulator"]])
    return replace(project, consumers=with_cells(consumers, "outlet_kpa", set_kpa))
