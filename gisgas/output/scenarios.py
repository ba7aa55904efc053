"""The answer of `scenarios`, for the terminal, for QGIS and for the note."""

from collections.abc import Mapping
from typing import Any

from ..model.answer import Answer, Listing, for_terminal, name_cells, titled
from ..model.terms import STATION_STATES, TIERS
from ..model.text import Text, msg
from ..model.topics.operations import PICTURES
from ..model.units import KPA, M3H
from .study_rows import describe_limit

Summary = Mapping[str, Any]
_SHOWN_STATIONS = 25


def describe_scenarios(summary: Summary) -> Answer:
    rows = summary["scenarios"]
    if len(rows) == 1:
        head = msg(
            "The project has no scenarios. Type their changes into its table gisgas_scenarios, "
            "or bring them in with `gisgas scenarios --add`."
        )
        plain = msg("The project has no scenarios. Type their changes into its table gisgas_scenarios.")
        head = for_terminal(head, elsewhere=plain)
    else:
        failing = sum(not row["holds"] for row in rows[1:])
        head = msg("Scenarios: {count}. Of those, failing: {failing}.", count=len(rows) - 1, failing=failing)
    answer: list[Text | Listing] = [head, *_coldest_day(summary["coldest_day"]), _pressures(rows)]
    if failures := [_failure(row) for row in rows if not row["holds"]]:
        header = [
            msg("Scenario"),
            titled(msg("Cut off"), M3H),
            titled(msg("Short of pressure"), M3H),
            msg("Errors"),
            msg("Limit broken worst"),
        ]
        answer.append(Listing(msg("What fails"), header, failures, ["", ".1f", ".1f", "d", ""]))
    answer += [
        Text(
            "{name}: {error}",
            {"name": _name(row), "error": Text.from_data(row["first_error"]["message_data"])},
        )
        for row in rows
        if row["first_error"] and row["limit"]["limit"] == "none"
    ]
    if outdated := [row["scenario"] for row in rows if row["is_outdated"]]:
        answer.append(msg("Fitted before the layers were edited: {names}. Calibrate again.", names=outdated))
    if choosing := [row["scenario"] for row in rows if row["chosen_m"] > rows[0]["chosen_m"] + 1e-6]:
        answer.append(msg("These scenarios clear a size, so gisgas chose one: {names}.", names=choosing))
    answer += _stations(rows)
    if summary["unmapped"]:
        text = msg(
            "These scenarios join the pipes differently, and do not count in each node's worst: {names}.",
            names=summary["unmapped"],
        )
        answer.append(text)
    return answer


def _name(row: Summary) -> Text | str:
    return row["scenario"] or msg("As it stands")


def _pressures(rows: list[Summary]) -> Listing:
    tiers = [tier for tier in TIERS if any(row[f"{tier}_min_kpa"] is not None for row in rows)]
    header = [
        msg("Scenario"),
        titled(msg("Demand"), M3H),
        *(titled(msg("Lowest, {tier}", tier=TIERS[tier]), KPA) for tier in tiers),
        msg("Outcome"),
    ]
    cells = [
        (
            *(_name(row), row["demand_m3h"], *(row[f"{tier}_min_kpa"] for tier in tiers)),
            msg("holds") if row["holds"] else msg("FAILS"),
        )
        for row in rows
    ]
    return Listing(msg("Scenarios"), header, cells, ["", ".1f", *[".3f"] * len(tiers), ""])


def _failure(row: Summary) -> tuple[Any, ...]:
    limit = None if row["limit"]["limit"] == "none" else describe_failure(row["limit"])
    return _name(row), row["unserved_m3h"] or None, row["short_m3h"] or None, row["errors"] or None, limit


def describe_failure(row: Summary) -> Text:
    """A broken limit, with its picture of the load if that is by addresses."""
    text = describe_limit(row)
    if row["picture"] == "addresses":
        text = Text("{limit}, {picture}", {"limit": text, "picture": PICTURES["addresses"]})
    return text


def _stations(rows: list[Summary]) -> list[Text | Listing]:
    """Each station's flow as it stands, and the scenarios in which it passes most and least."""
    cells = []
    names = name_cells(("stations", each["feature"], each["name"]) for each in rows[0]["stations"])
    for label, *by_scenario in zip(names, *(row["stations"] for row in rows), strict=True):
        standing = by_scenario[0]
        most, least = (pick(by_scenario, key=lambda each: each["flow_m3h"]) for pick in (max, min))
        cells.append(
            (label, standing["flow_m3h"], most["flow_m3h"], _when(most), least["flow_m3h"], _when(least))
        )
    header = [
        msg("Station"),
        Text("{name}, {unit}", {"name": _name(rows[0]), "unit": M3H}),
        *(titled(msg("Most"), M3H), msg("Scenario")),
        *(titled(msg("Least"), M3H), msg("Scenario")),
    ]
    specs = ["", ".1f", ".1f", "", ".1f", ""]
    return (
        [Listing(msg("Flows of the stations"), header, cells, specs, _SHOWN_STATIONS)]
        if len(rows) > 1
        else []
    )


def _when(station: Summary) -> Text | str:
    if station["state"] == "active":
        return _name(station)
    return Text("{name} ({state})", {"name": _name(station), "state": STATION_STATES[station["state"]]})


def _coldest_day(day: Summary) -> list[Text]:
    if day["outcome"] == "no_design_temperature":
        return [msg("To find the coldest day that the network carries, set climate.heating_design_c.")]
    if day["outcome"] == "no_gas":
        return [msg("No heating gets gas, so there is no coldest day.")]
    if day["outcome"] == "no_heating":
        return [
            msg("No load follows the weather, so there is no coldest day. See demand.weather_shares.other.")
        ]
    if day["outcome"] == "fails_without_heating":
        return [
            msg("A limit is broken even with the heating off: {limit}.", limit=describe_failure(day["limit"]))
        ]
    if day["outcome"] == "any_frost":
        blocks = [msg("The network carries any frost down to {mean:.1f} °C.", mean=day["outdoor_c"])]
    else:
        blocks = [
            msg(
                "The coldest day that the network carries has a mean of {mean:.1f} °C, and a demand of "
                "{flow:.1f} m³/h. The design temperature is {design:g} °C.",
                mean=day["outdoor_c"],
                flow=day["demand_m3h"],
                design=day["design_c"],
            ),
            msg("What gives out first: {limit}.", limit=describe_failure(day["limit"])),
        ]
    if day["unserved_m3h"]:
        text = msg("That leaves out {flow:.1f} m³/h which get no gas at all.", flow=day["unserved_m3h"])
        blocks.append(text)
    if day["steady_typed_m3h"]:
        text = msg(
            "That holds only if {flow:.1f} m³/h, typed with no kind, do not grow in a frost. "
            "If a part of them is heating, set demand.weather_shares.other.",
            flow=day["steady_typed_m3h"],
        )
        blocks.append(text)
    return blocks
