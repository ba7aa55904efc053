"""The card of a feature: its figures now and, in a trial, what they were before."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ..model.errors import called, place
from ..model.terms import MATERIALS, STATION_STATES, TIERS
from ..model.text import Text, msg
from ..model.topics.operations import LIMITS
from ..model.units import KPA, M3H, MM, MS
from .trials import STATES

Figures = Mapping[str, Any]
_NOTHING = Text("-")


class Line(NamedTuple):
    label: Text
    now: Text
    before: Text | None = None
    """None where it reads the same."""
    is_wrong: bool = False


class Card(NamedTuple):
    title: Text
    lines: list[Line]


def describe_card(card: Figures) -> Card:
    now, before = card["now"], card["before"] or card["now"]
    wrong = {"state", "station_state", "margin_kpa"} if now["state"] not in ("holds", "closed") else set()
    lines = []
    for key, label, write in _lines_of(card["layer"]):
        said_now, said_before = write(now), write(before)
        if said_now is None and said_before is None:
            continue
        said_now, said_before = said_now or _NOTHING, said_before or _NOTHING
        is_same = said_now.render() == said_before.render()
        lines.append(Line(label, said_now, None if is_same else said_before, key in wrong))
    if card["has_spare"] and now["state"] not in ("closed", "cut_off"):
        lines += _spare(card["spare"])
    return Card(place(card["layer"], card["feature"], card["name"], with_fid=card["is_shared"]), lines)


Writer = Callable[[Figures], Text | None]


def _lines_of(layer: str) -> list[tuple[str, Text, Writer]]:
    """Each line's key, label and way of writing. A line with nothing to say is left off the card."""

    def number(key: str, label: Text, unit: Text, spec: str) -> tuple[str, Text, Writer]:
        return key, label, lambda figures: _quantity(figures.get(key), unit, spec)

    is_spread = layer in ("pipes", "quarters")
    return [
        ("state", msg("State"), _valve_state if layer == "valves" else _state),
        ("station_state", msg("Regulator"), _station_state),
        ("sides_kpa", msg("Pressure"), _sides),
        number("pressure_kpa", msg("Lowest pressure") if is_spread else msg("Pressure"), KPA, ".3f"),
        number("by_addresses_kpa", msg("By addresses"), KPA, ".3f"),
        number("inlet_kpa", msg("Inlet"), KPA, ".3f"),
        number("outlet_kpa", msg("Outlet"), KPA, ".3f"),
        number("margin_kpa", msg("Pressure margin"), KPA, "+.3f"),
        number("demand_m3h", msg("Demand"), M3H, ".1f"),
        number("flow_m3h", msg("Flow"), M3H, ".1f"),
        number("velocity_ms", msg("Velocity"), MS, ".1f"),
        ("size", msg("Size"), _size),
        ("material", msg("Material"), lambda figures: MATERIALS.get(figures.get("material", ""))),
        ("tier", msg("Pressure tier"), lambda figures: TIERS.get(figures.get("tier", ""))),
        ("fed_by", msg("Fed by"), _feeder),
    ]


def _quantity(value: float | None, unit: Text, spec: str) -> Text | None:
    return None if value is None else Text(f"{{value:{spec}}} {{unit}}", {"value": value, "unit": unit})


def _state(figures: Figures) -> Text | None:
    return None if figures["state"] == "holds" else STATES[figures["state"]]


def _valve_state(figures: Figures) -> Text:
    return msg("closed valve") if figures["state"] == "closed" else msg("open valve")


def _station_state(figures: Figures) -> Text | None:
    return None if figures["state"] == "closed" else STATION_STATES.get(figures.get("station_state", ""))


def _sides(figures: Figures) -> Text | None:
    """The pressure at a valve, or on each side of a closed one."""
    if "sides_kpa" not in figures:
        return None
    sides = [_quantity(side, KPA, ".3f") or msg("no gas") for side in figures["sides_kpa"]]
    parts = {f"side{number}": side for number, side in enumerate(sides)}
    return Text(" | ".join(f"{{{name}}}" for name in parts), parts) if sides else msg("not connected")


def _size(figures: Figures) -> Text | None:
    if "size" not in figures:
        return None
    size = figures["size"] or _quantity(figures["inner_mm"], MM, ".1f")
    text = Text("Ø{size}", {"size": size})
    return msg("{size}, chosen by gisgas", size=text) if figures["is_chosen"] else text


def _feeder(figures: Figures) -> Text | None:
    station = figures.get("fed_by")
    return station and called("stations", station["feature"], station["name"], with_fid=station["is_shared"])


def _spare(spare: Figures | None) -> list[Line]:
    label = msg("Spare capacity")
    if spare is None:
        return [Line(label, msg("click to find it"))]
    if math.isinf(spare["flow_m3h"]):
        return [Line(label, LIMITS["none"])]
    flow = _quantity(spare["flow_m3h"], M3H, ".1f") or _NOTHING
    return [Line(label, flow), Line(msg("Limit"), LIMITS[spare["limit"]])]
