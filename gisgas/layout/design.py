"""A layout from start to end."""

from collections.abc import Mapping
from dataclasses import dataclass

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
from .briefing import Briefing
from .carrying.steps import summarise_carried, without_loose_ends
from .extension.pressures import old_pressures
from .rivals import Rival, best_rival, size_routes
from .routes import Routes
from .security.securing import with_outages, with_rings
from .site import read_site
from .summary import summarise


@dataclass(frozen=True, eq=False)
class Design:
    """The new project with its sizes typed in, its calculation, its study layers and the summary."""

    project: Project
    results: Results
    layers: Mapping[str, GeoDataFrame]
    summary: Json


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
    site = without_loose_ends(read_site(project))
    best = best_rival(site, one_stage, stations, lang, within(progress, 0.0, 0.75))
    briefing, site = best.briefing, best.briefing.brief.site
    progress(0.75, msg("Closing rings"))
    best, rings = _ringed(best, briefing, within(progress, 0.75, 0.9))

    fitted = best.sized.typed_in(within(progress, 0.9, 0.92))
    run = run_calculation(fitted.design, progress=within(progress, 0.92, 0.96))
    results = run.results
    if rings:
        rings = with_outages(rings, run, fitted.new_pipes, within(progress, 0.96, 1.0))
    new_loads = briefing.loads[~briefing.loads["is_served"]]
    layers, branches = list_branches(fitted, new_loads, site.inputs.ground, best.drawn.stations)
    if fitted.replaced:
        today = briefing.today
        fitted.replaced["pressures"] = old_pressures(today.run, run, fitted.new_pipes) if today else []
    summary = {
        **summarise(briefing, best.drawn, fitted, results),
        "rings": rings,
        "valves": best.valves,
        "replaced": fitted.replaced,
        "branches": branches,
        "carried": summarise_carried(project, fitted.design, best.drawn.regulators, fitted.replaced),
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


def _ringed(plain: Rival, briefing: Briefing, progress: Progress) -> tuple[Rival, Json | None]:
    """The design with the rings that were asked for, and their summary."""

    def size(routes: Routes, part: Progress) -> tuple[Rival, float]:
        rival = size_routes(routes, briefing, part, has_rings=True)
        return rival, rival.sized.cost

    ringed, summary = with_rings(plain.routes, plain.sized.cost, briefing.brief.site, size, progress)
    return ringed or plain, summary
