"""What a layout says of the network itself: its scheme, pipes, stations and cost."""

from ...model.answer import Answer, Listing, name_cells, titled
from ...model.arrays import Json
from ...model.terms import TIERS
from ...model.text import Text, msg
from ...model.units import M3H, M

_SHOWN = 25
_NAMED = 10


def describe_network(summary: Json) -> Answer:
    """`summary` is that of the whole layout."""
    return [
        *_of_pipes(summary),
        *_of_loads(summary["loads"]),
        *_of_faults(summary),
        *_tiers(summary),
        *_stations(summary["stations"]),
    ]


def _of_pipes(summary: Json) -> list[Text]:
    if not summary["pipes"]:
        return [msg("No new pipe is needed.")]
    size = msg(
        "New pipes: {count}, {length:.0f} m in all.", count=summary["pipes"], length=summary["length_m"]
    )
    return [_scheme(summary), size, *_cost(summary)]


def _scheme(summary: Json) -> Text:
    if summary["scheme"] == "two-stage":
        return msg("The network has two stages. New stations: {count}.", count=len(summary["stations"]))
    if summary["scheme"] == "one-stage":
        return msg("The network has one stage. New regulators: {count}.", count=summary["regulators"])
    return msg("The network is fed from the stations and pipes that were given, with no new station.")


def _cost(summary: Json) -> list[Text]:
    cost, total = summary["cost"], summary["total_cost"]
    if not summary["priced"]:
        return [msg("With no price list, the pipes are costed as bore × length: {cost:d} mm·m.", cost=cost)]
    lines = [msg("The pipes cost {cost:d}.", cost=cost)]
    if total is None:
        lines.append(msg("The price list lacks stations or regulators, so there is no total."))
    elif summary["stations"] or summary["regulators"]:
        lines.append(msg("With the new stations and regulators, the total is {cost:d}.", cost=total))
    return lines


def _of_loads(loads: Json) -> list[Text]:
    lines = []
    if loads["count"]:
        text = msg(
            "Loads: {count}, with {flow:.1f} m³/h. Homes: {homes:d}.",
            count=loads["count"],
            flow=loads["demand_m3h"],
            homes=loads["homes"],
        )
        lines.append(text)
    if served := loads["served_already"]:
        lines.append(msg("Loads that the existing pipes already serve: {count}.", count=served))
    if cut_off := loads["cut_off"]:
        text = msg(
            "Loads that stay on existing pipes that are closed or have no gas: {count}.", count=cut_off
        )
        lines.append(text)
    return lines


def _of_faults(summary: Json) -> list[Text]:
    lines = []
    if not summary["feasible"]:
        text = msg(
            "No sizes keep every limit on these routes, so the design must not be built as it is. "
            "Try more stations, a higher pressure at the source, or a catalogue with wider pipes."
        )
        lines.append(text)
    if over := [
        each for each in summary["stations"] if each["flow_m3h"] > summary["station_m3h"] * (1 + 1e-9)
    ]:
        text = msg(
            "These take more than {most} m³/h: {proposals}. Ask for more stations to relieve them.",
            most=summary["station_m3h"],
            proposals=[each["name"] for each in over[:_SHOWN]],
        )
        lines.append(text)
    if count := summary["clearances"]:
        text = msg(
            "Clearances that the design breaks: {count}. Move the pipe or the station there.", count=count
        )
        lines.append(text)
    if unused := summary["unused_sources"]:
        names = name_cells(("stations", source["feature"], source["name"]) for source in unused)
        text = msg(
            "Stations of yours that no pipe needs, and that the design leaves out: {count}, such as {names}.",
            count=len(names),
            names=names[:_NAMED],
        )
        lines.append(text)
    return lines


def _tiers(summary: Json) -> list[Listing]:
    cost = msg("Cost") if summary["priced"] else msg("Bore × length, mm·m")
    header = [msg("Pressure tier"), titled(msg("Length"), M), cost]
    rows = [(TIERS[tier["tier"]], tier["length_m"], tier["cost"]) for tier in summary["tiers"]]
    return [Listing(msg("New pipes"), header, rows, ["", ".0f", ".0f"])] if rows else []


def _stations(stations: list[Json]) -> list[Listing]:
    names = name_cells(("stations", station["feature"], station["name"]) for station in stations)
    header = [msg("Station"), titled(msg("Flow"), M3H)]
    rows = [(name, station["flow_m3h"]) for name, station in zip(names, stations, strict=True)]
    return [Listing(msg("New stations"), header, rows, ["", ".1f"], _SHOWN)] if rows else []
