"""From the design peak to the load of one case: the weather, and the factors for growth or the night."""

from dataclasses import replace

import numpy as np
from geopandas import GeoDataFrame

from ..model.arrays import Floats
from ..model.demand_terms import GROUPS, METERED
from ..model.errors import InputError, Problem
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.schema import SETTINGS_TABLE
from ..model.settings import Settings
from ..model.text import msg
from .loads import TYPED_KIND, ByKind
from .terms import Term


def stated_factor(group: str, settings: Settings) -> float:
    """What the settings multiply a kind of load by, apart from the weather."""
    return float(settings["demand.factor"] * settings[f"demand.factors.{group}"])


def typed_flow_factor(settings: Settings) -> float:
    """What a run multiplies a typed flow by. A peak that has its factors already is divided by it."""
    return stated_factor(TYPED_KIND, settings) * weather_factor(TYPED_KIND, settings) or 1.0


def weather_share(group: str, settings: Settings) -> float:
    """The share of a kind's design peak that goes to heating."""
    return 1.0 if group == "heating" else float(settings.get(f"demand.weather_shares.{group}", 0.0))


def weather_factor(group: str, settings: Settings) -> float:
    """A kind's load at `demand.outdoor_c`, against its design peak."""
    share = weather_share(group, settings)
    if settings["demand.outdoor_c"] is None or not share:
        return 1.0
    return 1 - share + share * _heating_factor(settings)


def _heating_factor(settings: Settings) -> float:
    """A building loses heat in proportion to how much warmer it is than the air, until its heating is off."""
    outdoor_c, design_c = settings["demand.outdoor_c"], settings["climate.heating_design_c"]
    off_c = settings["demand.heating_below_c"]
    if design_c is None or design_c >= off_c:
        text = msg(
            "loads at another temperature need the design one, below demand.heating_below_c. "
            "Set it, or clear demand.outdoor_c."
        )
        raise InputError(Problem(text, SETTINGS_TABLE, field="climate.heating_design_c"))
    indoor_c = settings["climate.indoor_c"] or off_c
    return float(max(indoor_c - outdoor_c, 0) / (indoor_c - design_c)) if outdoor_c < off_c else 0.0


def own_factors(features: GeoDataFrame) -> Floats:
    """By row, the `load_factor` of a quarter, a consumer or a pipe."""
    return np.nan_to_num(features["load_factor"].to_numpy(), nan=1.0)


def scaled(terms: list[Term], features: GeoDataFrame, settings: Settings) -> list[Term]:
    """The terms with the peaks of this case. Annual volumes stay, and a metered term has its own weather."""
    own, finished = own_factors(features), []
    for term in terms:
        weather = 1.0 if term.formula in METERED else weather_factor(term.group, settings)
        scale = own[term.rows] * stated_factor(term.group, settings) * weather
        finished.append(replace(term, peak_m3h=term.peak_m3h * scale, scale=scale))
    return finished


def typed_path_flows(inputs: Inputs) -> Floats:
    """By pipe, its `path_flow_m3h` in this case."""
    pipes, settings = inputs["pipes"], inputs.settings
    typed_m3h = pipes["path_flow_m3h"].fillna(0).to_numpy() * own_factors(pipes)
    if not typed_m3h.any():
        return typed_m3h
    return typed_m3h * stated_factor(TYPED_KIND, settings) * weather_factor(TYPED_KIND, settings)


def check_scaling(terms: list[Term], of_pipes: ByKind, inputs: Inputs, findings: Findings) -> None:
    """Warn where a factor or the weather does not reach a load that the user may expect it to.

    `of_pipes` are the loads along pipes besides the typed ones.
    """
    pipes, settings = inputs["pipes"], inputs.settings
    text = msg("load_factor is not used without path_flow_m3h. Put it on the quarters, or clear it.")
    is_unused = (own_factors(pipes) != 1) & pipes["path_flow_m3h"].isna().to_numpy()
    is_unused &= sum(of_pipes.values(), np.zeros(len(pipes))) == 0
    findings.add_each("unused_field", "pipes", is_unused, text)

    if settings["demand.outdoor_c"] is None or weather_share(TYPED_KIND, settings):
        return
    typed = [term for term in terms if term.group == TYPED_KIND and term.formula not in METERED]
    of_terms = sum(float(term.peak_m3h.sum()) for term in typed)
    if flow_m3h := of_terms + typed_path_flows(inputs).sum():
        text = msg(
            "{flow:.1f} m³/h are typed with no kind ({group}), so they do not follow the outdoor "
            "temperature. If a part of them is heating, set demand.weather_shares.other.",
            flow=flow_m3h,
            group=GROUPS[TYPED_KIND],
        )
        findings.add("typed_flows_in_weather", text)
