"""Stations by their state, with name and flow. None is ever left out."""

from ...model.terms import STATION_STATES
from ...model.units import M3H
from . import palette
from .density import crowding_scale, shrinking
from .qml.labels import labels, lines_of
from .qml.markup import string
from .qml.renderers import OTHERWISE, Rule, by_rules, nothing
from .qml.symbols import Symbol, marker
from .subject import Look, Subject

TROUBLES = {
    "closed": palette.MUTED,
    "limited": palette.SEVERITIES["note"],
    "overdrawn": palette.TIERS["medium"],
    "starved": palette.SHORT,
    "unsupplied": palette.WRONG,
    "unconnected": palette.TIERS["high"],
    "out_of_service": palette.NEUTRAL,
}
_ROOM_MM, _LABEL_ROOM_MM = 14, 30


def looks(subject: Subject) -> list[Look]:
    usual = overview(subject, "calc_state", "calc_flow_m3h")
    return [
        usual,
        Look("bare", usual.renderer, _written(subject, subject.field("name"))),
        Look("isolation", nothing()),
    ]


def overview(subject: Subject, state_field: str, flow_field: str) -> Look:
    sound = Rule(subject.say(subject.layer.label), OTHERWISE, _station(palette.PAPER))
    troubled = [
        Rule(
            subject.say(STATION_STATES[state]),
            f"{subject.field(state_field)} = {string(state)}",
            _station(colour).raised(1),
        )
        for state, colour in TROUBLES.items()
    ]
    text = lines_of(subject.field("name"), subject.number(flow_field, 0, M3H))
    return Look("", by_rules([*shrinking(subject, _ROOM_MM, [sound]), *troubled]), _written(subject, text))


def _written(subject: Subject, text: str) -> str:
    scale = crowding_scale(subject, _LABEL_ROOM_MM)
    return labels(
        text, "beside", points=8.5, bold=True, crowding_scale=scale, priority=10, gap_mm=0.8, keep_clear=1.8
    )


def _station(colour: str) -> Symbol:
    box = marker(colour, 5.4, "square", outline_mm=0.45)
    return box + marker(palette.INK, 4.2, "equilateral_triangle", angle=90, offset=(0, 0.5), outline_mm=0)
