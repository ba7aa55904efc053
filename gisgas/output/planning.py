"""The answers of `plan` and `accept`, for the terminal and for QGIS."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..model.answer import Answer, Listing, for_terminal, titled
from ..model.registry import LAYERS
from ..model.terms import TIERS
from ..model.text import Text, msg
from .basis import setting_pairs

_SHOWN = 25
_NAMED = 10
_SPECS = {
    "proposal": "d",
    "node": "d",
    "demand_m3h": ".1f",
    "length_m": ".0f",
    "radius_m": ".0f",
    "nearest_station_m": ".0f",
}


def describe_proposals(summary: Mapping[str, Any]) -> Answer:
    stations, layer = summary["stations"], LAYERS["proposed_stations"]
    answer: list[Text | Listing] = [
        msg(
            "Demand at {tier}: {demand:.1f} m³/h. Separate networks: {networks}. "
            "Stations proposed: {count}; drawn: {existing}.",
            tier=TIERS[summary["tier"]],
            demand=summary["demand_m3h"],
            networks=summary["networks"],
            count=len(stations),
            existing=summary["existing"],
        )
    ]
    if over := [s["proposal"] for s in stations if s["demand_m3h"] > summary["station_m3h"] * (1 + 1e-9)]:
        text = msg(
            "These take more than {most} m³/h: {proposals}. Ask for more stations to relieve them.",
            most=summary["station_m3h"],
            proposals=over[:_SHOWN],
        )
        answer.append(text)
    if summary["unplaced_m3h"]:
        text = msg(
            "{flow:.1f} m³/h reach no open pipe and are left out. `gisgas check` says where.",
            flow=summary["unplaced_m3h"],
        )
        plain = msg("{flow:.1f} m³/h reach no open pipe and are left out.", flow=summary["unplaced_m3h"])
        answer.append(for_terminal(text, elsewhere=plain))
    fields = [layer.field(name) for name in _SPECS]
    header = [titled(field.label, field.unit) if field.unit.template else field.label for field in fields]
    rows = [[station[name] for name in _SPECS] for station in stations]
    features = [(layer.name, station["proposal"]) for station in stations]
    return [*answer, Listing(layer.label, header, rows, list(_SPECS.values()), _SHOWN, features)]


def describe_one_stage(summary: Mapping[str, Any]) -> Answer:
    return [
        msg(
            "{length:.0f} m of low-pressure pipe become medium pressure, with their sizes to be chosen.",
            length=summary["converted_m"],
        ),
        msg(
            "Stations removed: {removed}. Stations that now give medium pressure: {raised}.",
            removed=summary["stations_removed"],
            raised=summary["stations_raised"],
        ),
        msg(
            "Regulators added, for {demand:.1f} m³/h: {blocks} at blocks, {houses} at houses.",
            demand=summary["demand_m3h"],
            blocks=summary["block_regulators"],
            houses=summary["house_regulators"],
        ),
    ]


def describe_acceptance(summary: Mapping[str, Any], broken: Sequence[Text]) -> Answer:
    """`broken` has the message of each finding in `summary["broken"]`."""
    if not summary["pipes"] and not summary["skipped"] and not summary["idle"]:
        return [msg("The last calculation chose no size for these pipes, so nothing was changed.")]
    answer: list[Text | Listing] = []
    if count := summary["pipes"]:
        answer.append(msg("Pipes whose chosen size was accepted: {count}. Calculate again.", count=count))
    answer += _of_splitting(summary) if summary["split"] else _of_widening(summary)
    if idle := summary["idle"]:
        text = msg(
            "Pipes that keep their typed size where they carry no gas, being closed, cut off or without "
            "load: {count}, such as {pipes}.",
            count=len(idle),
            pipes=idle[:_NAMED],
        )
        answer.append(text)
    if summary["pipes"]:
        answer += _of_the_next_run(summary, broken)
    if summary["pipes"] and (settings := summary["run_settings"]):
        text = msg(
            "The sizes were chosen with settings that are not the project's own: {settings}. A run without "
            "them may judge the sizes differently. Put them into the project's settings, or give them again.",
            settings=setting_pairs(settings),
        )
        answer.append(text)
    if summary["mixed"] and not summary["split"]:
        text = msg(
            "To keep the design as it was chosen, use `accept --split` instead: "
            "it splits each pipe where its size changes."
        )
        plain = msg("To keep a design as it was chosen, have the pipes split where their size changes.")
        answer.append(for_terminal(text, elsewhere=plain))
    return answer


def _of_splitting(summary: Mapping[str, Any]) -> list[Text]:
    lines = []
    if pieces := summary["pieces"]:
        text = msg(
            "Pipes that were split: {count}, into {pieces} pieces. The first piece of each keeps its id.",
            count=len(pieces),
            pieces=sum(map(len, pieces)),
        )
        lines.append(text)
    if fields := summary["unique_fields"]:
        text = msg(
            "These fields must be unique, so new pieces did not inherit them: {fields}.", fields=fields
        )
        lines.append(text)
    return lines


def _of_widening(summary: Mapping[str, Any]) -> list[Text]:
    lines, skipped = [], summary["skipped"]
    if widened := sorted(set(summary["mixed"]) - {*skipped, *summary["idle"]}):
        text = msg(
            "Pipes that had several sizes and took the widest: {count}, such as {pipes}.",
            count=len(widened),
            pipes=widened[:_NAMED],
        )
        lines += [text, _of_cost(summary)]
    if skipped:
        text = msg(
            "Pipes that were left as they are, since they run through several pressure zones and their "
            "widest size does not suit the highest: {count}, such as {pipes}.",
            count=len(skipped),
            pipes=skipped[:_NAMED],
        )
        lines.append(text)
    return lines


def _of_cost(summary: Mapping[str, Any]) -> Text:
    cost, chosen = summary["cost"], summary["chosen_cost"]
    values = {"cost": cost, "chosen": chosen, "percent": 100 * (cost / chosen - 1) if chosen else 0.0}
    if summary["priced"]:
        return msg("The accepted pipes cost {cost:d} instead of {chosen:d}: {percent:+.1f} %.", **values)
    return msg(
        "The accepted pipes take {cost:d} mm·m of bore × length instead of {chosen:d}: {percent:+.1f} %.",
        **values,
    )


def _of_the_next_run(summary: Mapping[str, Any], broken: Sequence[Text]) -> Answer:
    if summary["exact"]:
        return [msg("A trial calculation gives the same segments, sizes, flows and pressures as the design.")]
    text = msg(
        "A trial calculation differs from the design, by up to {change:.4f} kPa of pressure.",
        change=summary["change_kpa"],
    )
    lines = [text]
    if changed := sorted(set(summary["changed"]) - set([] if summary["split"] else summary["mixed"])):
        text = msg(
            "Pipes whose segments, sizes or loads come out otherwise: {count}, such as {pipes}.",
            count=len(changed),
            pipes=changed[:_NAMED],
        )
        lines.append(text)
    if not broken:
        return [*lines, msg("It breaks no limit that the design kept.")]
    title = msg("Limits that it breaks and the design kept: {count}.", count=len(broken))
    return [*lines, Listing(title, [msg("Message")], [(text,) for text in broken], [""], _NAMED)]
