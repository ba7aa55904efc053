"""The short account of a run, for the terminal and for QGIS."""

from collections.abc import Mapping
from typing import Any

from ..model.answer import Answer, Feature, Listing, and_more, name_cells, titled
from ..model.arrays import Json
from ..model.findings import read_message
from ..model.results import Results
from ..model.terms import SEVERITIES, STATION_STATES, TIERS
from ..model.text import Text, msg
from ..model.units import KPA, M3H, M
from .basis import describe_scenario
from .sizing import describe_sizing

_SHOWN_ROWS = 25


def describe_run(summary: Mapping[str, Any]) -> Answer:
    """Demand, each station's flow and inlet pressure, and each tier's lowest pressure."""
    demand, network, stations = summary["demand"], summary["network"], summary["stations"]
    answer: list[Text | Listing] = [
        *describe_scenario(summary),
        msg(
            "Network: {length:.0f} m of pipe. Segments: {segments}, nodes: {nodes}, rings: {rings}.",
            length=network["length_m"],
            segments=network["segments"],
            nodes=network["nodes"],
            rings=network["rings"],
        ),
        *([describe_chosen(summary["chosen"])] if "chosen" in summary else []),
        msg("Peak demand: {flow:.1f} m³/h.", flow=demand["peak_m3h"]),
    ]
    if demand["annual_m3"]:
        answer.append(msg("Annual demand: {volume:.1f} thousand m³.", volume=demand["annual_m3"] / 1000))
    if demand["unsupplied_m3h"]:
        answer.append(msg("Not supplied: {flow:.1f} m³/h.", flow=demand["unsupplied_m3h"]))
    header = [
        msg("Station"),
        titled(msg("Flow"), M3H),
        titled(msg("Inlet"), KPA),
        titled(msg("Outlet"), KPA),
        msg("State"),
    ]
    names = name_cells(("stations", s["feature"], s["name"]) for s in stations)
    rows = [
        (name, s["flow_m3h"], s["inlet_kpa"], s["outlet_kpa"], STATION_STATES[s["state"]])
        for name, s in zip(names, stations, strict=True)
    ]
    answer.append(Listing(msg("Stations"), header, rows, ["", ".1f", ".1f", ".1f", ""], _SHOWN_ROWS))
    header = [
        msg("Pressure tier"),
        titled(msg("Length"), M),
        titled(msg("Lowest pressure"), KPA),
        msg("Where"),
    ]
    tiers = [(TIERS[t["tier"]], t["length_m"], t["min_kpa"], _where(t)) for t in summary["tiers"]]
    lowest = [_lowest_place(tier) for tier in summary["tiers"]]
    return [
        *answer,
        Listing(msg("Pressures"), header, tiers, ["", ".0f", ".3f", ""], features=lowest),
        *_zones(summary.get("pressure_zones", [])),
        *describe_sizing(summary["sizing"]),
    ]


def describe_chosen(chosen: Mapping[str, Any]) -> Text:
    """How much of the network has sizes that gisgas chose. `chosen` is that key of a run's summary."""
    if not chosen["pipes"]:
        return msg("Every pipe size is the project's own.")
    return msg(
        "gisgas chose the sizes of {length:.0f} m of pipe, {share:.1f} % of the network. "
        "The figures hold only for pipes laid in those sizes.",
        length=chosen["length_m"],
        share=100 * chosen["share"],
    )


def describe_check(results: Results) -> Answer:
    """Every finding, and whose sizes they are about."""
    return [*describe_findings(results), describe_chosen(results.summary["chosen"])]


def _zones(zones: list[Json]) -> Answer:
    """They are listed where a tier has several working pressures, which its one row would hide."""
    if len({zone["working_kpa"] for zone in zones}) <= len({zone["tier"] for zone in zones}):
        return []
    header = [
        msg("Pressure zone"),
        msg("Pressure tier"),
        titled(msg("Working pressure of the zone"), KPA),
        titled(msg("Length"), M),
        titled(msg("Flow"), M3H),
        titled(msg("Lowest pressure"), KPA),
    ]
    rows = [
        (z["pressure_zone"], TIERS[z["tier"]], z["working_kpa"], z["length_m"], z["flow_m3h"], z["min_kpa"])
        for z in zones
    ]
    specs = ["d", "", "g", ".0f", ".1f", ".3f"]
    features = [("pressure_zones", zone["pressure_zone"]) for zone in zones]
    return [Listing(msg("Pressure zones"), header, rows, specs, _SHOWN_ROWS, features)]


def describe_findings(results: Results, limit: int | None = None) -> Answer:
    """The count of findings by severity, and the first `limit` of them."""
    findings, counts = results["findings"], results.summary["findings"]
    head = msg("Errors: {error}, warnings: {warning}, notes: {note}.", **counts)
    shown = findings.iloc[:limit]
    answer = [
        Text(
            "  {severity}: {message}",
            {"severity": SEVERITIES[severity], "message": read_message(data)},
        )
        for severity, data in zip(shown["severity"], shown["message_data"], strict=True)
    ]
    if len(findings) > len(shown):
        answer.append(and_more(len(findings) - len(shown)))
    return [head, *answer]


def run_json(results: Results, lang: str) -> dict[str, Any]:
    """The summary, with every finding listed under `findings.items`."""
    findings = results.in_language(lang)["findings"]
    features = findings["feature"].astype(object).where(findings["feature"].notna(), None)
    columns = (findings["severity"], findings["code"], findings["layer"], features, findings["message"])
    items = [
        {
            "severity": severity,
            "code": code,
            "layer": layer or None,
            "feature": None if feature is None else int(feature),
            "message": message,
            "x": point.x if point else None,
            "y": point.y if point else None,
        }
        for severity, code, layer, feature, message, point in zip(*columns, findings.geometry, strict=True)
    ]
    return {**results.summary, "findings": {**results.summary["findings"], "items": items}}


def _lowest_place(tier: Mapping[str, Any]) -> Feature | None:
    if tier["min_kpa"] is None:
        return None
    return ("segments", tier["segment"]) if tier["node"] is None else ("nodes", tier["node"])


def _where(tier: Mapping[str, Any]) -> Text:
    if tier["min_kpa"] is None:
        return msg("unsupplied")
    if tier["node"] is None:
        return msg("inside segment {segment}", segment=tier["segment"])
    return msg("node {node}", node=tier["node"])
