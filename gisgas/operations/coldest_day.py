"""The coldest day that the network can carry, and what gives out first."""

from ..demand.loads import TYPED_KIND
from ..demand.scaling import weather_share
from ..model.arrays import Json
from ..model.progress import Progress
from ..model.project import Project
from ..model.registry import SETTINGS
from ..model.settings import Settings
from ..model.text import msg
from .limits import NONE
from .scenario_cases import Judge, Judged

_STEPS_A_DEGREE = 10
_MOST_SOLVES = 12


def coldest_day(judge: Judge, project: Project, settings: Settings, progress: Progress) -> Json:
    """Halve the range of daily means down to 0.1 °C. `outcome` says whether a limit lies within it."""
    design_c, solves = settings["climate.heating_design_c"], iter(range(_MOST_SOLVES))
    found: Json = {
        "outdoor_c": None,
        "design_c": design_c,
        "demand_m3h": None,
        "unserved_m3h": None,
        "limit": None,
        "steady_typed_m3h": 0.0,
    }
    if design_c is None or design_c >= settings["demand.heating_below_c"]:
        return {**found, "outcome": "no_design_temperature"}

    def at(steps: int) -> Judged:
        progress(next(solves, _MOST_SOLVES) / _MOST_SOLVES, msg("Finding the coldest day"))
        return judge(project.with_settings({"demand.outdoor_c": steps / _STEPS_A_DEGREE}))

    warm = int(settings["demand.heating_below_c"] * _STEPS_A_DEGREE) + 1
    cold = int((SETTINGS["demand.outdoor_c"].minimum or 0) * _STEPS_A_DEGREE)
    holding, failing = at(warm), at(cold)
    if not weather_share(TYPED_KIND, settings):
        found["steady_typed_m3h"] = _typed_m3h(holding)
    if holding.supplied_m3h == failing.supplied_m3h:
        return {**found, "outcome": "no_gas" if failing.unserved_m3h > holding.unserved_m3h else "no_heating"}
    if holding.limit != NONE:
        return {**found, "outcome": "fails_without_heating", "limit": holding.describe_limit()}
    if failing.limit == NONE:
        return {**found, **_figures(cold, failing), "outcome": "any_frost"}
    while warm - cold > 1:
        middle = (warm + cold) // 2
        if (judged := at(middle)).limit == NONE:
            warm, holding = middle, judged
        else:
            cold, failing = middle, judged
    return {**found, **_figures(warm, holding), "outcome": "found", "limit": failing.describe_limit()}


def _figures(steps: int, judged: Judged) -> Json:
    return {
        "outdoor_c": steps / _STEPS_A_DEGREE,
        "demand_m3h": judged.supplied_m3h,
        "unserved_m3h": judged.unserved_m3h,
    }


def _typed_m3h(judged: Judged) -> float:
    """The load that is typed with no kind. A metered one with no kind is known not to grow."""
    trace = judged.prepared.demand.addition.layers["demand_trace"]
    is_typed = (trace["group"] == TYPED_KIND) & (trace["formula"] == "given")
    return float(trace["peak_m3h"][is_typed].sum() + judged.prepared.case.loads.pipes[TYPED_KIND].sum())
