"""Rival routes, each drawn and given its real sizes, and the choice among them."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ..model.arrays import Json
from ..model.errors import InputError
from ..model.progress import Progress, within
from .briefing import Briefing
from .drawing.project import Drawn, draw
from .fitting import Sized, size_design
from .routes import Routes
from .routing.planning import Planner
from .routing.router import Effort
from .routing.service_lines import with_service_lines
from .routing.station_count import station_price
from .routing.trimming import trimmed
from .security.securing import sized_for_outages
from .security.valves import with_valves

_EFFORTS = (Effort(0.45, 0), Effort(0.55, 1), Effort(0.38, 2))
_RIVALS_UP_TO = 8000
"""On streets with more nodes, only the first of the efforts is made."""
_MORE_STATIONS = 3
"""So many further stations are tried, one by one, against replacing old pipes."""


class Rival(NamedTuple):
    routes: Routes
    drawn: Drawn
    valves: Json
    sized: Sized

    @property
    def rank(self) -> tuple[bool, float]:
        """The pipes' own cost, and the estimate of what cost factors and clearances add to it."""
        added = sum(route.surcharge(self.routes.streets) for route in self.routes.each)
        return not self.sized.feasible, self.sized.cost + added


def best_rival(briefing: Briefing, stations: int | None, progress: Progress) -> Rival:
    """The number of stations rests on estimates, which know little of old pipes. So where it is not fixed,
    one more is tried if the design fails, or if it replaces pipes and a station has a price.
    """
    best = _best_with(briefing, stations, within(progress, 0.0, 0.9))
    price = station_price(briefing.brief.site.inputs)
    may_add = stations is None and len(briefing.brief.feeds) == 2
    for done in range(_MORE_STATIONS * may_add):
        if best.sized.feasible and (math.isnan(price) or not best.sized.is_replaced.any()):
            break
        part = within(progress, 1 - 0.1 ** (done + 1), 1 - 0.1 ** (done + 2))
        try:
            more = _best_with(briefing, len(best.drawn.stations) + 1, part)
        except InputError:  # the streets have no room for it
            break
        added = len(more.drawn.stations) - len(best.drawn.stations)
        if not more.sized.feasible or (best.sized.feasible and more.rank[1] + added * price >= best.rank[1]):
            break
        best = more
    return best


def _best_with(briefing: Briefing, stations: int | None, progress: Progress) -> Rival:
    """The search prices pipes by a law. So it is made with several, and real sizes decide between them."""
    planner = Planner(briefing.brief, stations, within(progress, 0.0, 0.3))
    efforts = _EFFORTS if planner.node_count <= _RIVALS_UP_TO else _EFFORTS[:1]
    rivals: dict[bytes, Rival] = {}
    for number, effort in enumerate(efforts):
        part = within(within(progress, 0.3, 1.0), number / len(efforts), (number + 1) / len(efforts))
        routes = planner.routes(effort, within(part, 0.0, 0.6))
        laid = np.concatenate([route.laid for route in routes.each]).tobytes()
        if laid not in rivals:
            rivals[laid] = size_routes(trimmed(routes, briefing.brief.site), briefing, within(part, 0.6, 1.0))
    return min(rivals.values(), key=lambda rival: rival.rank)


def size_routes(routes: Routes, briefing: Briefing, progress: Progress, *, has_rings: bool = False) -> Rival:
    drawn = draw(with_service_lines(routes, briefing.brief.site), briefing)
    design, valves = with_valves(drawn.project, drawn.pipes)
    size = partial(size_design, new_pipes=drawn.pipes, progress=progress, today=briefing.today)
    return Rival(routes, drawn, valves, sized_for_outages(design, size) if has_rings else size(design))
