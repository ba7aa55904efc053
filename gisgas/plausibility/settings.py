"""Settings that are allowed, and look as if they were typed in another unit."""

from ..model.findings import Findings
from ..model.registry import SETTINGS
from ..model.schema import SETTINGS_TABLE
from ..model.text import Text, msg, named
from ..norms.gas import composition
from .town import Town

USUAL_RANGES = {
    "limits.low_drop_pa": (200, None),  # the norm writes 120 and 180 daPa
    "sizing.min_inner_mm": (1, None),
    "sizing.min_run_m": (1, None),
    "topology.snap_m": (None, 20),
    "demand.frontage_m": (1, None),
    "demand.baths_pct": (1, None),
    "demand.canteens_pct": (1, None),
    "demand.beds_per_1000": (0.1, None),
    "demand.bread_t_per_1000": (0.01, None),
    "equipment.shutoff_loss_kpa": (0.05, None),
    "plan.station_m3h": (10, None),
}
"""The least and the most that is usual. A 0 is meant as it is. What is further out, the schema refuses."""
RICHEST, LEANEST, LEANEST_OF_NATURAL = 1.12, 0.33, 0.6
"""Heating values as shares of `_hydrocarbon_kj_m3`. Biogas has 0.39, and natural gas in kcal/m³ has 0.23."""
DYNAMIC_VISCOSITY_UPA_S = (5.0, 20.0)
"""Butane has 6.8 at 0 °C, methane 10.3 and nitrogen 16.6."""


def check_usual_ranges(town: Town, findings: Findings) -> None:
    for key, (least, most) in USUAL_RANGES.items():
        value, setting = town.inputs.settings[key], SETTINGS[key]
        if value and not (least or 0) <= value <= (most or value):
            text = msg(
                "{key} is {value:g}, which is far from what is usual. Check its unit: {meaning}.",
                key=named(key),
                value=value,
                meaning=[setting.label, setting.unit]
                if setting.unit and str(setting.unit)
                else setting.label,
            )
            findings.add("wrong_unit", text, SETTINGS_TABLE)


def check_gas(town: Town, findings: Findings) -> None:
    """Density, heating value and viscosity go together. One that is left empty is that of natural gas."""
    if text := _odd_heating_value(town) or _odd_viscosity(town):
        findings.add("unlikely_gas", text, SETTINGS_TABLE)


def _odd_heating_value(town: Town) -> Text | None:
    gas, settings = town.gas, town.inputs.settings
    typed = [key for key in ("gas.lhv_kj_m3", "gas.density_kg_m3") if settings[key]]
    is_half_natural = len(typed) == 1 and not composition(settings)
    share = gas.lhv_kj_m3 / _hydrocarbon_kj_m3(gas.density_kg_m3)
    if not typed or (LEANEST_OF_NATURAL if is_half_natural else LEANEST) <= share <= RICHEST:
        return None
    return msg(
        "a heating value of {lhv:.0f} kJ/m³ does not go with a density of {density:.3f} kg/m³. Fill both "
        "gas.lhv_kj_m3, in kJ and not kcal or W·h, and gas.density_kg_m3, in kg/m³ and not relative to air.",
        lhv=gas.lhv_kj_m3,
        density=gas.density_kg_m3,
    )


def _odd_viscosity(town: Town) -> Text | None:
    gas, (least, most) = town.gas, DYNAMIC_VISCOSITY_UPA_S
    if least <= 1e6 * gas.viscosity_m2_s * gas.density_kg_m3 <= most:
        return None
    return msg(
        "a kinematic viscosity of {viscosity:g} m²/s does not go with a density of {density:.3f} kg/m³. "
        "Fill gas.viscosity_m2_s for this gas, or give its composition.",
        viscosity=gas.viscosity_m2_s,
        density=gas.density_kg_m3,
    )


def _hydrocarbon_kj_m3(density_kg_m3: float) -> float:
    """The lower heating value of a gas of this density that holds nothing inert.

    It is the line through hydrogen and methane. Ethane to butane lie within 5 % of it.

    >>> round(_hydrocarbon_kj_m3(0.7168), -2), round(_hydrocarbon_kj_m3(0.0899), -2)
    (35900.0, 10800.0)
    """
    return 7200 + 40_000 * density_kg_m3
