"""Nodes by pressure, each tier with its own shape and its own scale. From afar, only those that fail."""

import numpy as np

from ...model.text import msg
from . import palette
from .classes import categories
from .density import crowding_scale, generalised, shrinking
from .network import DETAIL_SCALE, LABEL_ROOM_MM, NODE_ROOM_MM, SHRINK, pressure_rules
from .qml.labels import labels
from .qml.renderers import Rule, by_rules, nothing
from .qml.symbols import Symbol, marker, ring
from .subject import Look, Subject

_SHAPES = {"low": ("circle", 2.7), "medium": ("diamond", 3.6), "high": ("square", 2.8)}
_THEMES_OF_FAULTS = ("size", "velocity", "allocation", "bare")
"""In these a pressure's colour or figure would be read as the theme's own, so only what fails is drawn."""


def looks(subject: Subject) -> list[Look]:
    usual = overview(subject)
    zones = categories(subject, "station", lambda colour: _node("low", colour))
    faults = by_rules([*short_rules(subject), *_no_gas_rules(subject)])
    return [
        usual,
        usual._replace(name="pressure"),
        Look("zones", _renderer(subject, zones)),
        *(Look(theme, faults) for theme in _THEMES_OF_FAULTS),
        Look("isolation", nothing()),
    ]


def overview(subject: Subject) -> Look:
    low, higher = subject.number("pressure_kpa", 2), subject.number("pressure_kpa", 1)
    written = labels(
        f"if(\"tier\" = 'low', {low}, {higher})",
        "beside",
        up_to_scale=DETAIL_SCALE,
        crowding_scale=crowding_scale(subject, LABEL_ROOM_MM),
        priority=6,
    )
    return Look("", _renderer(subject, pressure_rules(subject, "pressure_kpa", _node)), written)


def short_rules(subject: Subject) -> list[Rule]:
    """A ring, at any scale, round each point that is below its pressure."""
    rule = Rule(
        subject.say(msg("below the required pressure")),
        '"pressure_kpa" < "required_kpa" - 1e-6',
        ring(palette.WRONG, 4.2, 0.5).raised(1),
    )
    rows = subject.values("pressure_kpa") < subject.values("required_kpa")
    return shrinking(subject, NODE_ROOM_MM, [rule], rows)


def _no_gas_rules(subject: Subject) -> list[Rule]:
    cross = marker(palette.WRONG, 2, "cross2", outline=palette.WRONG, outline_mm=0.5).raised(1)
    rule = Rule(subject.say(msg("no gas")), '"pressure_kpa" IS NULL', cross)
    return shrinking(subject, NODE_ROOM_MM, [rule], np.isnan(subject.values("pressure_kpa")))


def _renderer(subject: Subject, classes: list[Rule]) -> str:
    rules = generalised(subject, crowding_scale(subject, NODE_ROOM_MM), classes)
    return by_rules([*rules, *short_rules(subject), *_no_gas_rules(subject)])


def _node(tier: str, colour: str) -> Symbol:
    shape, size = _SHAPES[tier]
    return marker(colour, f"{size} * {SHRINK}", shape, outline=palette.PAPER, outline_mm=0.3)
