"""The places whose outage cuts off more homes than the limit in spite of the rings, each with its reason."""

import numpy as np
import shapely

from ...model.arrays import Floats, Json
from ...model.terms import TIER_NAMES
from ...network.graphs import components, least_by, marked, max_by, sum_by
from ..site import Site
from .exposure import Exposure
from .loops import Loops


def list_unsecured(exposure: Exposure, limit: int, site: Site) -> list[Json]:
    """The worst first."""
    places = [*_stretches(exposure, limit, site), *_buildings(exposure, limit, site)]
    return sorted(places, key=lambda place: -place["homes"])


def _stretches(exposure: Exposure, limit: int, site: Site) -> list[Json]:
    """Pipes and tees that follow each other are one place, which is named by its worst pipe."""
    grid, streets, count = exposure.grid, exposure.grid.routes.streets, len(exposure.head)
    pipes = np.flatnonzero(exposure.pipe_homes > limit)
    stretch = components(count, pipes, exposure.head[pipes])
    length_m = sum_by(stretch[pipes], grid.length_m[exposure.bridge[pipes]], count)
    largest_building = max_by(exposure.load_node, grid.homes[exposure.taps.load], count, 0.0)
    tees = np.flatnonzero(exposure.tee_homes > np.maximum(limit, largest_building))
    weak = np.append(pipes, tees)
    homes = max_by(stretch[weak], np.append(exposure.pipe_homes[pipes], exposure.tee_homes[tees]), count)
    could_gain = marked(count, stretch[exposure.head[Loops(exposure, limit).secured_by_any]])

    places = []
    for node in weak[least_by(stretch[weak], -exposure.pipe_homes[weak], exposure.depth[weak])].tolist():
        copy, street_node = divmod(node, streets.node_count)
        xy, name, reason = streets.xy[street_node], "", "tee"
        if exposure.pipe_homes[node] > limit:
            edge = exposure.bridge[node] % len(streets.start)
            xy = shapely.get_coordinates(streets.lines[edge].interpolate(0.5, normalized=True))[0]
            name, reason = streets.name[edge], "feed" if exposure.head[node] in grid.feeds else "dead_end"
        own = stretch[node]
        place = _place(
            xy, homes[own], grid.routes.each[copy].tier, "budget" if could_gain[own] else reason, site
        )
        places.append({**place, "name": name, "length_m": float(length_m[own])})
    return places


def _buildings(exposure: Exposure, limit: int, site: Site) -> list[Json]:
    return [
        _place(np.array([x, y]), homes, route.tier, "building", site)
        for route in exposure.grid.routes.each
        for x, y, homes in route.loads.loc[route.loads["homes"] > limit, ["x", "y", "homes"]].to_numpy()
    ]


def _place(xy: Floats, homes: float, tier: int, reason: str, site: Site) -> Json:
    x, y = site.inputs.ground.from_metres(xy[None])[0].tolist()
    where = {"name": "", "x": x, "y": y, "length_m": 0.0, "tier": TIER_NAMES[tier]}
    return {"homes": float(homes), "reason": reason, **where}
