"""The answer about a leak, for the terminal, QGIS and the note."""

from ..model.answer import Answer, Listing, for_terminal, name_cells, titled
from ..model.errors import place
from ..model.registry import LAYERS
from ..model.terms import TIERS
from ..model.text import Text, msg
from ..model.topics.leaks import LEAK_STATES
from ..model.units import KPA, M3, M3H
from .isolation import describe_closing
from .study_rows import Blocks, Summary, named_rows

VOLUMES = {
    name: LAYERS["leak"].field(name).label for name in ("lost_m3", "vented_m3", "purged_m3", "total_m3")
}
UNSETTLED = msg("The calculation did not settle. Do not use these figures.")
_SHOWN = 15
_AWAY_M = 1.0
_NO_FLOW_M3H = 0.005
_NEAR_FEED = 0.2
"""With more than this share of its pressure left at a break, the open end and not the pipes sets the flow."""
_DRAINED = 0.9
"""Below this share of its pressure, the network has given up a noticeable part of the gas that it held."""
_GAP = Text("")


def describe_leak(summary: Summary) -> Answer:
    pipe = place("pipes", summary["pipe_fid"], summary["pipe_name"])
    if not summary["has_gas"]:
        return [msg("{pipe}: it has no gas, so none escapes.", pipe=pipe), *_doubts(summary)]
    headline = msg(
        "{leak}: {flow:.2f} m³/h escape, or {lost:.2f} m³ in {minutes} min.",
        leak=name_leak(summary, pipe),
        flow=summary["flow_m3h"],
        lost=summary["lost_m3"],
        minutes=summary["minutes"],
    )
    volumes = [(label, summary[name], summary["at_20c"][name]) for name, label in VOLUMES.items()]
    isolation = summary["isolation"]
    return [
        headline,
        *([] if summary["converged"] else [UNSETTLED]),
        *_doubts(summary),
        *_pressures(summary),
        Listing(
            titled(msg("Gas lost"), M3),
            [msg("How"), Text("0 °C"), Text("20 °C")],
            volumes,
            ["", ".2f", ".2f"],
        ),
        *describe_closing(isolation),
        _GAP,
        describe_section(isolation),
        *_affected(summary),
        *_stations(summary["stations"]),
        _GAP,
        *describe_bounds(summary),
    ]


def name_leak(summary: Summary, pipe: Text) -> Text:
    values = {"pipe": pipe, "tier": TIERS[summary["tier"]], "bore": summary["bore_mm"]}
    if summary["is_break"]:
        return msg("A full break in {pipe} ({tier}, bore {bore:.1f} mm)", **values)
    return msg(
        "A hole of {hole} mm in {pipe} ({tier}, bore {bore:.1f} mm)", hole=summary["hole_mm"], **values
    )


def describe_section(isolation: Summary) -> Text:
    return msg(
        "Closing isolates {length:.0f} m of pipe, and cuts off {flow:.1f} m³/h of load.",
        length=isolation["length_m"],
        flow=isolation["unserved_m3h"],
    )


def describe_bounds(summary: Summary) -> list[Text]:
    """Which way the figure errs."""
    bounds = [
        msg(
            "For these loads the outflow is an upper bound: soil over the pipe, the stations' shut-off "
            "valves and the capacity of their regulators are not counted. At a lighter load it may be higher."
        )
    ]
    is_near_feed = summary["after_kpa"] > _NEAR_FEED * summary["before_kpa"]
    if summary["is_break"] and is_near_feed and summary["constants"]["discharge"] < 1:
        bounds.append(
            msg("So near its feed, a cleanly cut end may pass more, with a discharge coefficient of up to 1.")
        )
    if summary["is_break"] or summary["after_kpa"] < _DRAINED * summary["before_kpa"]:
        text = msg(
            "The flow is steady. Gas that pipes outside the isolated section give up while their pressure "
            "falls is not counted."
        )
        bounds.append(text)
    if count := sum(row["over_capacity"] for row in summary["stations"]):
        bounds.append(msg("Fitted regulators that cannot pass this flow: {count}.", count=count))
    return bounds


def _doubts(summary: Summary) -> Blocks:
    """Where the leak may not be the one that the user meant."""
    doubts: Blocks = [_other_pipe(row) for row in summary["other_pipes"]]
    if summary["distance_m"] >= _AWAY_M:
        text = msg(
            "The place is {distance:.1f} m from the pipe. The leak is taken at the pipe's nearest point.",
            distance=summary["distance_m"],
        )
        doubts.append(text)
    if summary["is_break"] and summary["hole_mm"]:
        doubts.append(
            msg("A hole of {hole} mm is wider than the bore, so it is a break.", hole=summary["hole_mm"])
        )
    return doubts


def _other_pipe(row: Summary) -> Text:
    values = {
        "pipe": place("pipes", row["pipe_fid"], row["name"]),
        "tier": TIERS[row["tier"]],
        "distance": row["distance_m"],
        "fid": str(row["pipe_fid"]),
    }
    text = msg(
        "Another pipe is near: {pipe} ({tier}), {distance:.1f} m from the place. "
        "If the leak is in that one, add --pipe {fid}.",
        **values,
    )
    plain = msg(
        "Another pipe is near: {pipe} ({tier}), {distance:.1f} m from the place. "
        "If the leak is in that one, ask again with its feature id, {fid}.",
        **values,
    )
    return for_terminal(text, elsewhere=plain)


def _pressures(summary: Summary) -> Blocks:
    blocks: Blocks = [
        msg("Pressure there before the leak: {pressure:.3f} kPa.", pressure=summary["before_kpa"])
    ]
    sides = [msg("From the side of the pipe's start"), msg("From the side of the pipe's end")]
    for side, row in zip(
        sides if summary["is_break"] else [msg("Through the hole")], summary["openings"], strict=True
    ):
        if row["flow_m3h"] < _NO_FLOW_M3H and summary["is_break"]:
            blocks.append(msg("{side}: no gas comes.", side=side))
            continue
        text = msg(
            "{side}: {flow:.2f} m³/h at {pressure:.3f} kPa, {regime}. "
            "Velocity in the pipe: {velocity:.0f} m/s.",
            side=side,
            flow=row["flow_m3h"],
            pressure=row["pressure_kpa"],
            regime=msg("choked") if row["is_choked"] else msg("not choked"),
            velocity=row["pipe_velocity_ms"],
        )
        blocks.append(text)
    return blocks


def _affected(summary: Summary) -> Blocks:
    counts = {layer: states for layer, states in summary["affected_counts"].items() if any(states.values())}
    if not counts:
        return [msg("No station, consumer or quarter loses as much as 1 % of its pressure to the leak.")]
    by_layer = [
        (LAYERS[layer].label, *(states[state] for state in LEAK_STATES)) for layer, states in counts.items()
    ]
    header = [
        msg("Who"),
        titled(msg("Before"), KPA),
        titled(msg("After"), KPA),
        titled(msg("Required"), KPA),
        msg("State"),
    ]
    rows = [
        (who, row["before_kpa"], row["after_kpa"], row["required_kpa"], LEAK_STATES[row["state"]])
        for who, row in zip(named_rows(summary["affected"]), summary["affected"], strict=True)
    ]
    missing = sum(sum(states.values()) for states in counts.values()) - len(rows)
    specs, layers = ["", ".3f", ".3f", ".3f", ""], ("leak_points", "leak_quarters")
    blocks: Blocks = [
        Listing(
            msg("Until the valves close"), [msg("Who"), *LEAK_STATES.values()], by_layer, ["", "d", "d", "d"]
        ),
        Listing(msg("Affected"), header, rows, specs, _SHOWN, layers=layers, missing=missing),
    ]
    if summary["unserved_m3h"]:
        text = msg("For want of pressure, the loads draw {flow:.1f} m³/h less.", flow=summary["unserved_m3h"])
        blocks.append(text)
    return blocks


def _stations(stations: list[Summary]) -> Blocks:
    def remark(row: Summary) -> Text | None:
        if row["over_capacity"]:
            return msg("more than its regulator can pass")
        return msg("below its set point: its shut-off valve may close") if row["sags"] else None

    header = [
        msg("Station"),
        titled(msg("Before"), M3H),
        titled(msg("After"), M3H),
        titled(msg("Outlet pressure"), KPA),
        msg("State"),
    ]
    names = name_cells(("stations", row["feature"], row["name"]) for row in stations)
    rows = [
        (name, row["before_m3h"], row["after_m3h"], row["outlet_kpa"], remark(row))
        for name, row in zip(names, stations, strict=True)
    ]
    return (
        [Listing(msg("Stations during the leak"), header, rows, ["", ".1f", ".1f", ".3f", ""], _SHOWN)]
        if rows
        else []
    )
