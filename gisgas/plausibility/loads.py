"""Loads that are missing, in the wrong unit, or at odds with what else is said of them."""

from functools import partial

import numpy as np
import shapely

from ..demand.quarter_demand import residents as residents_of
from ..model.arrays import Bools, Floats
from ..model.demand_terms import BOILER_HOUSES, QUARTER_FIGURES, RESIDENTS
from ..model.findings import Findings
from ..model.terms import HIGH
from ..model.text import Text, msg, named
from ..network.graphs import pick
from ..norms.flow import velocity_ms
from .town import Town

LEAST_FLOW_M3H = 0.1
"""About one burner of a stove."""
MOST_FLOW_M3H = np.array([5e3, 3e4, 3e5])
"""By tier, for one load: about what boiler houses of 40, 250 and 2500 MW burn."""
LEAST_PLANT_M3H = 2.0
IDLE_MS = 0.015
"""A thousandth of the velocity limit at medium pressure."""
PEAK_HOURS = (10, 8784)
MOST_RATED_M3H = 10.0
"""90 kW in one flat. A boiler of 12 to 35 kW passes the schema as m³/h."""
MOST_PER_RESIDENT_M3H = 20.0
MOST_RESIDENTS_PER_HA, MOST_STOREYS, LEAST_AREA_M2 = 3000, 30, 10.0
PLACEHOLDERS = (999, 9999, 99_999, 999_999)


def check_some_load(town: Town, findings: Findings) -> None:
    if not town.loads.total_m3h:
        text = msg(
            "Nothing takes gas, so every pressure is a set point. Fill the layers [quarters] or "
            "[consumers], or path_flow_m3h of the pipes. Import loads that are in a layer of another name."
        )
        findings.add("no_load", text, at=town.network.node_xy[0])


def check_small_flows(town: Town, findings: Findings) -> None:
    """Flows in thousands of m³/h or in kg/s. A tiny one among other small ones is just a small share."""
    is_told = False
    for layer, field in (("consumers", "demand_m3h"), ("quarters", "demand_m3h"), ("pipes", "path_flow_m3h")):
        flow = town.column(layer, field)
        if not (flow > 0).any():
            continue
        typical = np.median(flow[flow > 0])
        is_odd = typical < LEAST_FLOW_M3H or (layer != "pipes" and typical > 100 * LEAST_FLOW_M3H)
        is_small = is_odd & (flow < LEAST_FLOW_M3H)
        if layer == "consumers":
            is_plant = town.inputs[layer]["kind"].isin([*BOILER_HOUSES, "works", "furnace"]).to_numpy()
            is_small |= is_plant & (flow < LEAST_PLANT_M3H)
        is_small &= flow > 0
        is_told |= bool(is_small.any())
        findings.add_each("wrong_unit", layer, is_small, partial(_too_small, field, flow))
    if not is_told:
        _report_idle_network(town, findings)


def _too_small(field: str, flow_m3h: Floats, row: int) -> Text:
    return msg(
        "{field} is only {flow:g} m³/h. Check that it is not in thousands of m³/h, or in kg/s.",
        field=named(field),
        flow=flow_m3h[row],
    )


def _report_idle_network(town: Town, findings: Findings) -> None:
    """Flows of a few m³/h are likely enough, but not as all that a network of wide mains carries."""
    network, loads = town.network, town.loads
    count = np.count_nonzero(loads.consumer_m3h) + np.count_nonzero(loads.quarter_m3h)
    bore_mm = town.bore_mm[network.pipe]
    if count < 3 or np.isnan(bore_mm).any():
        return
    widest = np.array([bore_mm.argmax()])
    speed = velocity_ms(np.array([loads.total_m3h]), bore_mm[widest], network.working_kpa[widest])[0]
    if speed < IDLE_MS:
        text = msg(
            "its bore is {bore:.0f} mm, and the whole project takes only {flow:.1f} m³/h. "
            "Check that the loads are not in thousands of m³/h.",
            bore=bore_mm[widest][0],
            flow=loads.total_m3h,
        )
        findings.add("wrong_unit", text, "pipes", town.inputs["pipes"].index[network.pipe[widest][0]])


def check_large_flows(town: Town, findings: Findings) -> None:
    """Sizing would find a pipe for a year's gas typed as an hour's, or for kilowatts typed as megawatts."""
    consumer_tier = pick(town.network.node_tier, town.network.consumer_node, HIGH)
    flow = town.loads.own_peak_m3h
    findings.add_each(
        "wrong_unit", "consumers", flow > MOST_FLOW_M3H[consumer_tier], partial(_too_large, flow)
    )
    flow, residents = town.loads.quarter_m3h, residents_of(town.inputs["quarters"])
    is_large = flow > MOST_FLOW_M3H[town.contours.quarter_tier]
    is_large |= (residents > 0) & (town.column("quarters", "demand_m3h") > MOST_PER_RESIDENT_M3H * residents)
    findings.add_each("wrong_unit", "quarters", is_large, partial(_too_large, flow))


def _too_large(flow_m3h: Floats, row: int) -> Text:
    return msg(
        "it takes {flow:.0f} m³/h, far more than is usual for such a load at its pressure. "
        "Check that its flow is for an hour, not a year, and that an output is in MW, not kW.",
        flow=flow_m3h[row],
    )


def check_flow_limits(town: Town, findings: Findings) -> None:
    limit = town.column("stations", "max_flow_m3h")
    is_small = (limit > 0) & (limit < town.loads.total_m3h / 200) & (limit < 50 * LEAST_FLOW_M3H)
    findings.add_each("wrong_unit", "stations", is_small, partial(_too_small, "max_flow_m3h", limit))


def check_rated_flows(town: Town, findings: Findings) -> None:
    for field in ("rated_m3h", "heating_rated_m3h"):
        rated = town.column("consumers", field)
        findings.add_each(
            "wrong_unit", "consumers", town.is_flats & (rated > MOST_RATED_M3H), partial(_in_kw, field, rated)
        )


def _in_kw(field: str, rated_m3h: Floats, row: int) -> Text:
    return msg(
        "{field} is {flow:g} m³/h for each flat. Check that it is not in kW, or for all the flats together.",
        field=named(field),
        flow=rated_m3h[row],
    )


def check_year_against_peak(town: Town, findings: Findings) -> None:
    for layer in ("consumers", "quarters"):
        peak, annual = town.column(layer, "demand_m3h"), town.column(layer, "annual_m3")
        is_odd = (annual < PEAK_HOURS[0] * peak) | (annual > PEAK_HOURS[1] * peak)
        findings.add_each(
            "contradiction", layer, is_odd & (peak > 0) & (annual > 0), partial(_odd_hours, peak, annual)
        )


def _odd_hours(peak_m3h: Floats, annual_m3: Floats, row: int) -> Text:
    return msg(
        "annual_m3 is {hours:.1f} hours of its demand_m3h, and a year has 8760. "
        "Check that neither is in thousands of m³.",
        hours=annual_m3[row] / peak_m3h[row],
    )


def check_zero_for_empty(town: Town, findings: Findings) -> None:
    """A Shapefile or a spreadsheet turns an empty cell into 0, and a demand of 0 wins over any estimate."""
    for layer, fields in (("quarters", QUARTER_FIGURES), ("consumers", ("quantity",))):
        has_basis = np.any([town.column(layer, field) > 0 for field in fields], axis=0)
        text = msg(
            "demand_m3h is 0, so it takes no gas, though it has figures to estimate a demand from. "
            "Clear demand_m3h if the 0 stands for an empty cell."
        )
        findings.add_each("contradiction", layer, has_basis & (town.column(layer, "demand_m3h") == 0), text)


def check_placeholders(town: Town, findings: Findings) -> None:
    """Registers write 9999 for "not known". A quarter may well have 999 residents or m², so those pass."""
    for layer, field, least in (
        ("consumers", "demand_m3h", 999),
        ("consumers", "quantity", 999),
        ("addresses", "flats", 999),
        ("pipes", "inner_mm", 999),
        ("pipes", "path_flow_m3h", 999),
        ("quarters", "demand_m3h", 999),
        *(("quarters", field, 9999) for field in RESIDENTS),
        ("quarters", "heated_area_m2", 99_999),
    ):
        values = town.column(layer, field)
        is_nines = np.isin(values, PLACEHOLDERS) & (values >= least)
        findings.add_each("placeholder", layer, is_nines, partial(_placeholder, field, values))


def _placeholder(field: str, values: Floats, row: int) -> Text:
    return msg(
        '{field} is {value:.0f}, and is used. If that stands for "not known", fill in the true figure.',
        field=named(field),
        value=values[row],
    )


def check_quarter_figures(town: Town, findings: Findings) -> None:
    """Residents and floor area against the outline: columns get swapped, and a district's total copied."""
    area_m2, residents = shapely.area(town.contours.quarter_shapes), residents_of(town.inputs["quarters"])
    floor_m2 = town.column("quarters", "heated_area_m2")
    is_used: Bools = np.isnan(town.column("quarters", "demand_m3h")) & (area_m2 > 0)
    is_crowded = (residents > MOST_RESIDENTS_PER_HA * area_m2 / 1e4) | (floor_m2 > MOST_STOREYS * area_m2)
    findings.add_each(
        "contradiction",
        "quarters",
        is_used & is_crowded,
        lambda row: msg(
            "{residents:.0f} residents and {floor:.0f} m² of heated floor do not fit on its {area:.2f} ha. "
            "Check these figures, and its outline.",
            residents=residents[row],
            floor=np.nan_to_num(floor_m2[row]),
            area=area_m2[row] / 1e4,
        ),
    )
    findings.add_each(
        "wrong_unit",
        "quarters",
        is_used & (floor_m2 > 0) & (floor_m2 < np.maximum(LEAST_AREA_M2, residents / 20)),
        lambda row: msg(
            "heated_area_m2 is only {floor:g} m². Check that it is not in thousands of m².",
            floor=floor_m2[row],
        ),
    )
