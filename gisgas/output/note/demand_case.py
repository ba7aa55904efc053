"""What the note says of loads that are not the norms' design peak: metered ones, and scaled ones."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ...model.registry import SETTINGS
from ...model.text import msg
from ...model.units import M3H, NONE
from .document import (
    Block,
    figures,
    formula,
    setting_row,
)


def meter_blocks(metered: Mapping[str, Any], settings: Mapping[str, Any]) -> list[Block]:
    """The loads that come from billing meters, and their formula."""
    outdoor = "climate.heating_design_c" if settings["demand.outdoor_c"] is None else "demand.outdoor_c"
    rows = [
        setting_row("demand.peak_hour_share", settings, "q"),
        setting_row("demand.heating_below_c", settings, "tb"),
        setting_row(outdoor, settings, "t"),
        (msg("Metered consumers"), metered["consumers"], "d", NONE),
        (msg("Metered addresses"), metered["addresses"], "d", NONE),
        (msg("Metered peak demand"), metered["peak_m3h"], ".1f", M3H),
        (msg("Of that, at addresses in no quarter"), metered["outside_quarters_m3h"] or None, ".1f", M3H),
    ]
    return [
        msg(
            "A metered customer takes N m³ on a day with the mean temperature t. Its volume in warm "
            "weather, a, and that for each degree-day, b, are fitted to its bills. "
            "The peak hour takes the share q:"
        ),
        formula("N = a + b·max(0; t_b − t);   Q = q·N"),
        msg(
            "A metered load replaces a consumer's estimate, or an address's share of its quarter's, by "
            "flats. The tables give what is left of each estimate."
        ),
        figures(msg("Loads from meters"), msg("Meters"), rows),
    ]


def is_scaled(trace: pd.DataFrame) -> bool:
    return bool((trace["scale"].fillna(1) != 1).any())


def case_blocks(trace: pd.DataFrame, settings: Mapping[str, Any]) -> list[Block]:
    """How the loads differ from the design peak, where they do."""
    prefixes = ("demand.outdoor_c", "demand.factor", "demand.weather_shares")
    keys = [key for key in SETTINGS if key.startswith(prefixes) and settings[key] != SETTINGS[key].default]
    blocks: list[Block] = []
    if is_scaled(trace):
        blocks.append(msg("Each peak flow is multiplied by s, for the weather and the load factors."))
    if settings["demand.outdoor_c"] is not None:
        keys += ["demand.heating_below_c", "climate.heating_design_c", "climate.indoor_c"]
        blocks += [
            msg("At the outdoor temperature t, heating takes this share of its design peak, while it runs:"),
            formula("(t_i − t)/(t_i − t_h)"),
        ]
    if keys:
        rows = [setting_row(key, settings) for key in keys]
        blocks.append(figures(msg("Loads of this case"), msg("Case"), rows))
    return blocks
