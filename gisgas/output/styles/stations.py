"""Stations by their state, with name and flow."""

from ...model.terms import STATION_STATES
from ...model.units import M3H
from . import palette
from .qml.labels import labels, lines_of
from .qml.markup import string
from .qml.renderers import OTHERWISE, Rule, by_rules
from .qml.symbols import Symbol, marker
from .subject import Look, Subject

_TROUBLES = {
    "closed": palette.MUTED,
    "limited": palette.SEVERITIES["note"],
    "overdrawn": "#f0784c",
    "starved": palette.SEVERITIES["warning"],
    "unsupplied": palette.WRONG,
    "unconnected": "#f4a3a4",
    "out_of_service": palette.NEUTRAL,
}


def looks(subject: Subject) -> list[Look]:
    rules = [Rule(subject.say(subject.layer.label), OTHERWISE, _station(palette.PAPER))]
    rules += [
        Rule(
            subject.say(STATION_STATES[state]),
            f"{subject.field('calc_state')} = {string(state)}",
            _station(colour),
        )
        for state, colour in _TROUBLES.items()
    ]
    text = lines_of(subject.field("name"), subject.number("calc_flow_m3h", 0, M3H))
    return [
        Look(
            "",
            by_rules(rules),
            labels(text, "beside", points=8.5, bold=True, priority=10, gap_mm=0.8, keep_clear=1.8),
        )
    ]


def _station(colour: str) -> Symbol:
    box = marker(colour, 5.4, "square", outline_mm=0.45)
    return box + marker(palette.INK, 4.2, "equilateral_triangle", angle=90, offset=(0, 0.5), outline_mm=0)
