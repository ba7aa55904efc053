"""The codes of findings. `make reference` writes docs/findings.md from them."""

from typing import Literal, NamedTuple

Severity = Literal["error", "warning", "note"]


class Code(NamedTuple):
    """A kind of finding. It has its `severity`, or in the circumstances that `meaning` names, the `other`."""

    name: str
    severity: Severity
    meaning: str
    other: Severity | None = None


SECTIONS = {
    "The drawing": (
        Code(
            "snapped",
            "note",
            "A loose end was joined to a pipe within the snap distance, or a joint to one within 5 cm.",
        ),
        Code("not_snapped", "note", "Ends that carry a consumer were left loose."),
        Code("crossing", "note", "Two pipes of like pressure cross with no joint."),
        Code(
            "near_miss",
            "warning",
            "A loose end stops just beyond the snap distance or beside a station, or a joint lies within 0.5"
            " m of another pipe. Or two pipes touch and state different pressures.",
        ),
        Code(
            "overlap",
            "warning",
            "A pipe lies on another, and is left out there. Or it runs within 0.5 m of another, and both "
            "count.",
        ),
        Code(
            "pipe_without_length",
            "warning",
            "The line is empty or a point, or snapping joined both of its ends to one place.",
        ),
        Code("tier_unclear", "warning", "A pipe names no tier or pressure, and could have either of two."),
        Code(
            "in_line",
            "note",
            "A station was taken as in line. It is a warning where that is doubtful.",
            "warning",
        ),
        Code("in_line_unclear", "error", "A station is in line, but its inlet side cannot be told."),
        Code(
            "own_field",
            "note",
            "A filled column has the name of a field, but `input.own_fields` lists it as yours, so it is not "
            "read.",
        ),
        Code(
            "imported",
            "warning",
            "The import guessed or left out something that can change the figures, and its cause is still "
            "there.",
        ),
        Code(
            "station_within_tier",
            "error",
            "A station seems meant to reduce the pressure, but a higher one reaches it from every side.",
        ),
        Code("station_unconnected", "error", "No pipe is within reach of a station."),
        Code("station_off_pipe", "warning", "A station was connected across a gap."),
        Code(
            "station_without_inlet",
            "warning",
            "A station counts as a source, but looks as if it should draw from a pipe.",
        ),
        Code(
            "valve_unconnected",
            "warning",
            "No pipe is within reach of a valve. It is an error if the valve is closed.",
            "error",
        ),
        Code(
            "valve_off_pipe",
            "note",
            "A valve stands beyond the snap distance from the pipe that it was put on. It is a warning if "
            "the valve is closed.",
            "warning",
        ),
        Code(
            "valve_on_joint",
            "warning",
            "A valve stands on a tee or on a station in a main, and shuts every pipe there. Or it stands on "
            "two pipes, and shuts one.",
        ),
    ),
    "Plausibility": (
        Code(
            "wrong_unit", "warning", "A figure, a setting or the drawing looks as if it is in another unit."
        ),
        Code("contradiction", "warning", "Two values of one feature, or of two at one place, disagree."),
        Code(
            "set_point",
            "error",
            "A set point is above what its pipes may carry, as with 3000 typed for 3 kPa. One below their "
            "tier, or of 1.2 kPa or less, is a warning.",
            "warning",
        ),
        Code(
            "stated_length",
            "warning",
            "`length_m` and the drawn length differ by more than a quarter and 5 m.",
        ),
        Code("duplicate", "warning", "A consumer, an address, a quarter or a station seems to be a copy."),
        Code("counted_twice", "warning", "A quarter's houses, or a station, are entered as consumers too."),
        Code("no_load", "warning", "Nothing in the project takes gas."),
        Code(
            "appliance_pressure",
            "warning",
            "Appliances with no regulator are above low pressure, or the limits let too little pass.",
        ),
        Code("map_scale", "warning", "Lengths need a correction that no right CRS would need."),
        Code("unlikely_gas", "warning", "The density of the gas does not go with its other properties."),
        Code("placeholder", "warning", 'A figure such as 9999 may stand for "not known".'),
        Code("neck", "warning", "A pipe has a third of the bore of the pipes at both of its ends, or less."),
        Code("missing_piece", "warning", "Two dead ends face each other across 10 m or less."),
        Code("stray_vertex", "warning", "A line runs far out to one vertex and straight back."),
    ),
    "Heights": (
        Code(
            "heights_unused",
            "note",
            "Z values or `rise_m` are filled, and `method.heights` does not use them.",
        ),
        Code("no_heights", "warning", "`method.heights` is on, but pipes have no height."),
        Code("height_mismatch", "warning", "Heights disagree by more than 1 m at a joint or around a ring."),
        Code(
            "placeholder_height",
            "warning",
            "A Z of 0 lies far from all other heights. It is an error where it makes an impossible slope.",
            "error",
        ),
        Code(
            "impossible_slope",
            "warning",
            "A pipe rises more than it runs, and more than 5 m; or a riser more than 100 m.",
        ),
        Code("rise_unclear", "warning", "A multipart line has a `rise_m`, but no single start and end."),
        Code(
            "storey_unclear",
            "warning",
            "A consumer stands by pipes at several heights, and has no Z among them.",
        ),
    ),
    "Demand": (
        Code(
            "mixed_zones",
            "warning",
            "A quarter loads both the pipes before a station in line and others of their tier.",
        ),
        Code(
            "load_not_placed",
            "error",
            "No pipe can take the load of a quarter or a consumer, or a pipe with a path flow is left out.",
        ),
        Code("no_demand", "warning", "A quarter or a consumer has nothing to work out a demand from."),
        Code("unused_field", "warning", "A filled field plays no part for that kind of load."),
        Code("no_frontage", "warning", "A quarter's load went to a pipe that does not front it."),
        Code("far_from_pipe", "warning", "A load is farther than `demand.far_m` from its pipe."),
        Code("address_outside", "warning", "Addresses lie in no quarter."),
        Code("assumed", "note", "A layout derived homes from buildings or addresses, on these assumptions."),
        Code("left_out", "warning", "A layout left out dwellings that no street reaches. They get no gas."),
        Code("no_addresses", "warning", "A quarter holds no address, so its load is spread evenly."),
        Code("composition_unused", "warning", "Properties given outright win over the gas composition."),
        Code(
            "typed_flows_with_hydrogen",
            "warning",
            "Flows typed in m³/h do not grow with the share of hydrogen.",
        ),
        Code(
            "typed_flows_in_weather",
            "warning",
            "Flows typed with no kind do not follow `demand.outdoor_c`.",
        ),
        Code(
            "meter_without_feature",
            "warning",
            "A fit in `gisgas_meters` is not used: its feature was deleted, or has another name or account.",
        ),
        Code(
            "metered_in_quarter",
            "note",
            "A metered house is a consumer with no demand of its own, so it is taken off its quarter.",
        ),
        Code("poor_fit", "warning", "A metered load rests on a fit whose quality is `poor`."),
        Code(
            "few_addresses",
            "warning",
            "Metered addresses replace a share of a quarter with far more residents than its flats hold.",
        ),
        Code("scenario", "note", "The project was calculated in a scenario."),
        Code("calibration_outdated", "warning", "The layers were edited after the scenario was calibrated."),
        Code(
            "fails_in_scenario",
            "error",
            "A scenario that `sizing.scenarios` names has errors with these sizes.",
        ),
        Code(
            "services_counted",
            "note",
            "Services entered as consumers are not also estimated from the population.",
        ),
        Code("no_annual_demand", "note", "An annual figure is empty for want of input."),
        Code("no_climate", "note", "The year's heating is empty for want of climate figures."),
        Code("no_monthly_climate", "note", "Monthly figures are empty for want of monthly temperatures."),
    ),
    "Pressures and flows": (
        Code(
            "unsupplied",
            "error",
            "Pipes or a consumer get no gas. For an island it stands at the nearest gap. It is a warning "
            "where they have no load.",
            "warning",
        ),
        Code(
            "overloaded", "error", "The network cannot carry its load. The finding stands on the bottleneck."
        ),
        Code(
            "low_pressure",
            "error",
            "An area is below the low-pressure limit. The finding stands on its lowest point.",
        ),
        Code("low_inlet", "error", "A station or a consumer gets less pressure than it needs."),
        Code("station_starved", "error", "Less than its set point reaches a station."),
        Code(
            "station_overdrawn",
            "error",
            "More gas is asked of a station than its `max_flow_m3h`, and no other can give it.",
        ),
        Code(
            "station_limited",
            "note",
            "A station passes its `max_flow_m3h`, and other stations give the rest.",
        ),
        Code("station_unsupplied", "error", "No gas reaches a station."),
        Code("not_converged", "error", "The solver did not settle. Do not use the figures."),
        Code(
            "low_at_addresses",
            "warning",
            "A pressure that holds by the project's method fails with the loads at their addresses.",
        ),
        Code(
            "low_on_ring_side",
            "warning",
            "A pressure that holds with a ring's flats pooled fails when each side of the ring takes the "
            "K_sim of its own flats.",
        ),
        Code("station_closed", "warning", "Back pressure keeps a regulator closed."),
        Code(
            "low_between_nodes",
            "warning",
            "The pressure probably dips below the limit inside a segment that is fed from both ends.",
        ),
        Code(
            "velocity",
            "warning",
            "The gas moves faster than the tier's limit. The finding names the size that would do.",
        ),
    ),
    "Sizes": (
        Code(
            "no_feasible_size",
            "error",
            "No catalogue size meets a limit. The finding names the limit and the place.",
        ),
        Code("above_rating", "warning", "A pipe works above its pressure rating."),
        Code("material_assumed", "note", "Pipes name no material, so `method.material` is used."),
        Code("steel_chosen", "note", "No polyethylene pipe is rated for the pressure."),
        Code("unpriced_sizes", "note", "Sizes missing from the price list were not considered."),
    ),
    "Stations and boiler houses": (
        Code("regulator_overloaded", "error", "A fitted regulator is over its capacity."),
        Code(
            "regulator_pressure",
            "error",
            "A fitted regulator is not rated for the pressure that may reach it.",
        ),
        Code("indoor_pressure", "error", "The pressure at the appliances is over the building's limit."),
        Code(
            "regulator_load",
            "warning",
            "The load is outside 10 to 80 %. Where even the smallest regulator is under 10 %, it is still "
            "chosen.",
        ),
        Code(
            "regulator_range",
            "warning",
            "A fitted regulator is not made for the set point, or for so low an inlet.",
        ),
        Code("no_equipment", "warning", "Nothing in a catalogue fits. The message says what is needed."),
        Code("unknown_regulator", "warning", "`regulator` names no model of the catalogue."),
        Code(
            "regulator_outside",
            "warning",
            "The supply is over the limit for indoor pipes, so the regulator must stand outside.",
        ),
        Code(
            "boilers_differ",
            "warning",
            "The listed boilers and the consumer's demand differ by more than 2 %.",
        ),
        Code(
            "equipment_skipped",
            "note",
            "There is no inlet pressure, no set point or no flow. It is a warning if `regulator` is filled.",
            "warning",
        ),
        Code("boilers_unlisted", "note", "No boilers are listed, so only the header is sized."),
        Code("pipework_unsized", "note", "No steel size is wide enough for a station's own pipes."),
    ),
    "Clearances": (
        Code("clearance", "error", "A pipe or a station is too near a building or another utility."),
        Code(
            "unknown_obstacle",
            "warning",
            "Features are not checked: their kind is not in the table, or an overhead line has no height.",
        ),
    ),
}
CODES = {code.name: code for section in SECTIONS.values() for code in section}
