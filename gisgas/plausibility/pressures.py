"""Pressures in the wrong unit or at odds with each other, and appliances on a pressure that is not theirs."""

import numpy as np

from ..model.arrays import Bools
from ..model.findings import Findings
from ..model.terms import LOW, STEP_RATIO, TIER_NAMES, TIER_TOP_KPA, TIERS
from ..model.text import Text, msg, named
from ..model.units import PA
from ..network.graphs import marked, min_by, pick
from ..norms.flow import tier_of
from .town import Town

LOW_TOP_KPA = TIER_TOP_KPA[LOW]
HIGHEST_MPA = TIER_TOP_KPA[-1] / 1000
"""Any pressure of a town network, typed in MPa, is this or less."""
LEAST_AT_APPLIANCE_KPA = 0.6
"""About half of 1.3 kPa, the lowest pressure that household appliances are built for."""
HIGHEST_TRUNK_KPA = 12_000.0
SAME_STREET_M = 10.0


def check_set_points(town: Town, findings: Findings) -> None:
    """Compare each set point with what the station's pipes are drawn for, and with what can be used."""
    set_kpa, outlet = town.column("stations", "outlet_kpa"), town.network.station_outlet
    top_kpa = np.minimum(town.network.node_drawn_kpa[outlet], TIER_TOP_KPA[-1])
    tier = tier_of(top_kpa)

    def above(row: int) -> Text:
        if top_kpa[row] in TIER_TOP_KPA:
            return msg(
                "its set point, {value} kPa, is above the {top} kPa that its pipes ({tier}) may carry. "
                "Check that outlet_kpa is in kPa, not Pa, and check the pipes' tier.",
                value=set_kpa[row],
                top=top_kpa[row],
                tier=TIERS[TIER_NAMES[tier[row]]],
            )
        return msg(
            "its set point, {value} kPa, is above the {top} kPa that its pipes state. "
            "Check its outlet_kpa and their working_kpa.",
            value=set_kpa[row],
            top=top_kpa[row],
        )

    def below(row: int) -> Text:
        return msg(
            "its set point, {value} kPa, is too low for the pipes that it feeds ({tier}). "
            "Check that outlet_kpa is in kPa, not MPa, and that its outlet pipe is drawn.",
            value=set_kpa[row],
            tier=TIERS[TIER_NAMES[tier[row]]],
        )

    def unusable(row: int) -> Text:
        return msg(
            "its set point, {value} kPa, is too low for any appliance. "
            "Check that outlet_kpa is in kPa: {value} MPa is {meant:g} kPa.",
            value=set_kpa[row],
            meant=1000 * set_kpa[row],
        )

    is_below = (outlet >= 0) & (tier_of(set_kpa) < tier)
    if is_below.any():
        is_below &= _has_own_tier(town)
    findings.add_each("set_point", "stations", (outlet >= 0) & (set_kpa > top_kpa), above)
    findings.add_each("set_point", "stations", is_below, below, severity="warning")
    findings.add_each(
        "set_point", "stations", ~is_below & (set_kpa <= HIGHEST_MPA), unusable, severity="warning"
    )


def _has_own_tier(town: Town) -> Bools:
    """By station. Behind a station in line, a tier that nobody typed is only that of its inlet."""
    network = town.network
    is_typed = (town.column("pipes", "tier") != "") | ~np.isnan(town.column("pipes", "working_kpa"))
    typed_zone = marked(network.node_count, network.zone[network.start[is_typed[network.pipe]]])
    return (network.station_inlet < 0) | typed_zone[network.zone[network.station_outlet]]


def check_pressure_units(town: Town, findings: Findings) -> None:
    """The other pressures, typed in MPa or in Pa. Above low pressure nothing needs a fraction of a kPa."""
    least_kpa = np.where(town.consumer_kpa > LOW_TOP_KPA, HIGHEST_MPA, 0.1)
    in_pa_kpa = 100 * town.consumer_kpa
    for layer, field, lowest, highest in (
        ("stations", "inlet_kpa", HIGHEST_MPA, HIGHEST_TRUNK_KPA),
        ("stations", "min_inlet_kpa", HIGHEST_MPA, HIGHEST_TRUNK_KPA),
        ("pipes", "working_kpa", HIGHEST_MPA, TIER_TOP_KPA[-1]),
        ("consumers", "min_pressure_kpa", least_kpa, in_pa_kpa),
        ("consumers", "outlet_kpa", LEAST_AT_APPLIANCE_KPA, in_pa_kpa),
    ):
        kpa = town.column(layer, field)
        _report_unit(town, layer, field, (kpa > 0) & (kpa <= lowest), msg("MPa"), findings)
        _report_unit(town, layer, field, kpa > highest, PA, findings)


def _report_unit(town: Town, layer: str, field: str, rows: Bools, unit: Text, findings: Findings) -> None:
    findings.add_each(
        "wrong_unit",
        layer,
        rows,
        lambda row: msg(
            "{field} is {value:g} kPa, which looks like a figure in {unit}. Give it in kPa.",
            field=named(field),
            value=town.column(layer, field)[row],
            unit=unit,
        ),
    )


def check_stated_inlets(town: Town, findings: Findings) -> None:
    """A station that draws from a pipe does not use its inlet_kpa, which then shows what was expected."""
    stated_kpa = town.column("stations", "inlet_kpa")
    fed_kpa = pick(town.network.node_working_kpa, town.network.station_inlet, np.nan)
    findings.add_each(
        "contradiction",
        "stations",
        (stated_kpa > STEP_RATIO * fed_kpa) & (stated_kpa <= HIGHEST_TRUNK_KPA),
        lambda row: msg(
            "inlet_kpa is {stated:g} kPa, but the pipe that it draws from works at {fed:g} kPa, which is "
            "used. Check the set point upstream, and that it stands on the right pipe.",
            stated=stated_kpa[row],
            fed=fed_kpa[row],
        ),
    )


def check_allowed_loss(town: Town, findings: Findings) -> None:
    """The low-pressure limit is a loss, so it lets a network pass whose set point leaves nothing after it."""
    loss_pa, outlet = town.inputs.settings["limits.low_drop_pa"], town.network.station_outlet
    set_kpa = town.column("stations", "outlet_kpa")
    leads = (set_kpa == pick(town.network.node_working_kpa, outlet, np.nan)) & (set_kpa <= LOW_TOP_KPA)
    left_kpa = np.maximum(set_kpa - loss_pa / 1000, 0)
    findings.add_each(
        "appliance_pressure",
        "stations",
        leads & (set_kpa > HIGHEST_MPA) & (left_kpa < LEAST_AT_APPLIANCE_KPA - 1e-9),
        lambda row: msg(
            "its set point of {value} kPa, less the allowed loss of {loss:g} Pa, lets {left:.2f} kPa pass as "
            "enough, and no appliance works on that. Check outlet_kpa and limits.low_drop_pa.",
            value=set_kpa[row],
            loss=loss_pa,
            left=left_kpa[row],
        ),
    )


def check_household_pressure(town: Town, findings: Findings) -> None:
    """Flats above low pressure. Those that name a `building_kind` are held to its limit instead."""
    dwelling = town.is_dwelling & (town.column("consumers", "building_kind") == "")
    outlet_kpa = town.column("consumers", "outlet_kpa")
    at_appliance_kpa = np.fmin(outlet_kpa, town.consumer_kpa)
    findings.add_each(
        "appliance_pressure",
        "consumers",
        dwelling & (at_appliance_kpa > LOW_TOP_KPA) & (~np.isnan(outlet_kpa) | ~_has_regulator(town)),
        lambda row: msg(
            "up to {pressure:g} kPa reaches its household appliances. Set [tier] = low if it belongs on a "
            "low-pressure pipe, or give its regulator an outlet_kpa of 3 or less.",
            pressure=at_appliance_kpa[row],
        ),
    )


def check_quarter_pressure(town: Town, findings: Findings) -> None:
    """A quarter, with its addresses, above low pressure. Its own `tier` says that it has house regulators."""
    tier = town.contours.quarter_tier
    findings.add_each(
        "appliance_pressure",
        "quarters",
        (tier > LOW) & (town.column("quarters", "tier") == "") & (town.loads.quarter_m3h > 0),
        lambda row: msg(
            "its houses are fed at {tier}, since no pipe works at low pressure. Check that the set points "
            "are in kPa, not Pa or mbar. If each house has a regulator, fill the quarter's tier.",
            tier=TIERS[TIER_NAMES[tier[row]]],
        ),
    )


def check_nearest_tier(town: Town, findings: Findings) -> None:
    """Where one street has both pressures, a metre decides which of them a consumer with no tier takes.

    Only those that it puts on the higher are reported: on the lower, a load that is too large shows itself.
    """
    network = town.network
    if network.tier.min() > LOW:
        return
    is_open = (town.column("consumers", "tier") == "") & ~_has_regulator(town) & ~town.is_dwelling
    is_open &= (town.column("consumers", "building_kind") == "") & (town.column("consumers", "boilers") == "")
    rows = np.flatnonzero(is_open & (town.consumer_kpa > LOW_TOP_KPA))
    xy = town.consumer_xy[rows]
    own_m = np.hypot(*(town.inputs.ground.to_metres(network.node_xy[network.consumer_node[rows]]) - xy).T)
    is_off_pipe = own_m > max(town.inputs.settings["topology.snap_m"], 0.05)
    rows, xy, own_m = rows[is_off_pipe], xy[is_off_pipe], own_m[is_off_pipe]
    hits = network.lines.near(xy, own_m + np.minimum(own_m, SAME_STREET_M))
    hits = hits.only(network.tier[hits.line] == LOW)
    low_m = min_by(rows[hits.point], hits.distance, len(town.consumer_xy))
    findings.add_each(
        "appliance_pressure",
        "consumers",
        ~np.isnan(low_m),
        lambda row: msg(
            "it has no regulator and was put on a pipe at {pressure:g} kPa, though a low-pressure pipe "
            "{distance:.1f} m away is almost as near. Fill its tier.",
            pressure=town.consumer_kpa[row],
            distance=low_m[row],
        ),
    )


def _has_regulator(town: Town) -> Bools:
    """By consumer, whether any of its fields shows that it is meant for more than low pressure."""
    is_given = (town.column("consumers", "regulator") != "") | ~np.isnan(
        town.column("consumers", "outlet_kpa")
    )
    return is_given | (town.column("consumers", "min_pressure_kpa") > LOW_TOP_KPA)
