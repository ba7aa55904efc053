"""The note's section on the gas."""

from ...model.results import Results
from ...model.text import Text, msg
from ...model.units import KG_M3, KJ_M3, M2_S, PERCENT
from ...norms.gas import BILLING_FACTOR, composition
from .document import Block, Column, Section, Table, figures, setting_row, with_total


def gas_section(results: Results) -> Section:
    gas, settings = results.summary["gas"], results.settings
    rows = [
        (msg("Lower heating value"), gas["lhv_kj_m3"], ".0f", KJ_M3),
        (msg("Gas density"), gas["density_kg_m3"], ".4f", KG_M3),
        (msg("Kinematic viscosity"), gas["viscosity_m2_s"] * 1e6, ".2f", Text("10⁻⁶ {unit}", {"unit": M2_S})),
        setting_row("gas.temperature_c", settings),
        setting_row("gas.z", settings),
        (msg("Hydrogen blended in"), settings["gas.hydrogen_pct"] or None, "g", PERCENT),
    ]
    blocks: list[Block] = [
        msg(
            "Volumes and flows are at 0 °C and 101.325 kPa. "
            "A volume at 20 °C is {factor:.4f} times as large. "
            "Pressures are gauge unless they are called absolute.",
            factor=BILLING_FACTOR,
        ),
        figures(msg("Properties of the gas"), msg("Gas"), rows),
    ]
    if shares := composition(settings):
        columns = [Column(msg("Component"), shares), Column(msg("By volume"), shares.values(), "g", PERCENT)]
        blocks += [
            msg("A property that is not given outright is the sum over the components, weighted by volume."),
            with_total(Table(msg("Composition of the gas"), msg("Composition"), columns), [1]),
        ]
    return Section(msg("Gas"), blocks)
