"""A layout from start to end."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from geopandas import GeoDataFrame

from ..model.arrays import Json
from ..model.errors import InputError, Problem, check_language, not_one_of
from ..model.progress import Progress, silent, within
from ..model.project import Project
from ..model.results import Results
from ..model.text import msg
from ..model.topics.layout import SCHEMES
from ..workflow.calculate import run_calculation
from .branches.listing import list_branches
from .briefing import Briefing, write_brief
from .drawing.project import Drawn, draw
from .fitting import Sized, size_design
from .routes import Routes
from .routing.planning import Planner
from .routing.router import Effort
from .routing.service_lines import with_service_lines
from .routing.trimming import trimmed
from .security.securing import count_failing_outages, sized_for_outages, with_rings
from .security.valves import with_valves
from .site import read_site
from .summary import summarise

_EFFORTS = (Effort(0.45, 0), Effort(0.55, 1), Effort(0.38, 2))
_RIVALS_UP_TO = 8000
"""On streets with more nodes, only the first of the efforts is made."""


@dataclass(frozen=True, eq=False)
class Design:
    """The new project with its sizes typed in, its calculation, its study layers and the summary."""

    project: Project
    results: Results
    layers: Mapping[str, GeoDataFrame]
    summary: Json


class _Rival(NamedTuple):
    routes: Routes
    drawn: Drawn
    valves: Json
    sized: Sized

    @property
    def rank(self) -> tuple[bool, float]:
        """The pipes' own cost, and the estimate of what cost factors and clearances add to it."""
        added = sum(route.surcharge(self.routes.streets) for route in self.routes.each)
        return not self.sized.feasible, self.sized.cost + added


def lay_out(
    project: Project,
    *,
    scheme: str | None = None,
    stations: int | None = None,
    lang: str = "en",
    progress: Progress = silent,
) -> Design:
    """Choose routes, stations, sizes and valves for all loads that no existing pipe serves."""
    check_language(lang)
    one_stage = _is_one_stage(scheme, stations)
    progress(0.0, msg("Checking the input"))
    briefing = write_brief(read_site(project), one_stage, stations, lang, within(progress, 0.0, 0.1))
    site = briefing.brief.site
    planner = Planner(briefing.brief, stations, within(progress, 0.1, 0.3))

    best = _best_rival(planner, briefing, within(progress, 0.3, 0.75))
    progress(0.75, msg("Closing rings"))
    best, rings = _ringed(best, briefing, within(progress, 0.75, 0.9))

    fitted = best.sized.typed_in(within(progress, 0.9, 0.92))
    run = run_calculation(fitted.design, progress=within(progress, 0.92, 0.96))
    results = run.results
    if rings and rings["count"]:
        rings["failing_outages"] = count_failing_outages(run, fitted.new_pipes, within(progress, 0.96, 1.0))
    new_loads = briefing.loads[~briefing.loads["is_served"]]
    layers, branches = list_branches(fitted, new_loads, site.inputs.ground, best.drawn.stations)
    summary = {
        **summarise(briefing, best.drawn, fitted, results),
        "rings": rings,
        "valves": best.valves,
        "replaced": fitted.replaced,
        "branches": branches,
    }
    return Design(fitted.design, results, {**layers, **fitted.layers}, summary)


def _is_one_stage(scheme: str | None, stations: int | None) -> bool:
    if scheme is not None and scheme not in SCHEMES:
        raise InputError(not_one_of("scheme", str(scheme), tuple(SCHEMES)))
    if scheme == "one-stage" and stations is not None:
        raise InputError(Problem(msg("A one-stage scheme has no stations to place. Leave out their number.")))
    if stations is not None and (not isinstance(stations, int | np.integer) or stations < 0):
        raise InputError(Problem(msg("The number of stations must be a whole number, 0 or more.")))
    return scheme == "one-stage"


def _best_rival(planner: Planner, briefing: Briefing, progress: Progress) -> _Rival:
    """The search prices pipes by a law. So it is made with several, and real sizes decide between them."""
    efforts = _EFFORTS if planner.node_count <= _RIVALS_UP_TO else _EFFORTS[:1]
    rivals: dict[bytes, _Rival] = {}
    for number, effort in enumerate(efforts):
        part = within(progress, number / len(efforts), (number + 1) / len(efforts))
        routes = planner.routes(effort, within(part, 0.0, 0.6))
        laid = np.concatenate([route.laid for route in routes.each]).tobytes()
        if laid not in rivals:
            rivals[laid] = _sized(trimmed(routes, briefing.brief.site), briefing, within(part, 0.6, 1.0))
    return min(rivals.values(), key=lambda rival: rival.rank)


def _ringed(plain: _Rival, briefing: Briefing, progress: Progress) -> tuple[_Rival, Json | None]:
    """The design with the rings that were asked for, and their summary."""

    def size(routes: Routes, part: Progress) -> tuple[_Rival, float]:
        rival = _sized(routes, briefing, part, has_rings=True)
        return rival, rival.sized.cost

    ringed, summary = with_rings(plain.routes, plain.sized.cost, briefing.brief.site, size, progress)
    return ringed or plain, summary


def _sized(routes: Routes, briefing: Briefing, progress: Progress, *, has_rings: bool = False) -> _Rival:
    drawn = draw(with_service_lines(routes, briefing.brief.site), briefing)
    design, valves = with_valves(drawn.project, drawn.pipes)
    size = partial(size_design, new_pipes=drawn.pipes, progress=progress, today=briefing.today)
    return _Rival(routes, drawn, valves, sized_for_outages(design, size) if has_rings else size(design))
