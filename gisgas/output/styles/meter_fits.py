"""Metered customers by the quality of their fit. Those that stay on their norms are hollow."""

from ...model.metering_terms import QUALITIES
from ...model.text import msg
from ...model.units import M3H
from . import palette
from .density import shrinking
from .network import NODE_ROOM_MM
from .qml.labels import labels
from .qml.renderers import OTHERWISE, Rule, by_rules
from .qml.symbols import marker
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    colours = {
        "good": palette.CATEGORIES[0],
        "fair": palette.SEVERITIES["warning"],
        "poor": palette.WRONG,
        "empty": palette.MUTED,
    }
    rules = [
        Rule(subject.say(QUALITIES[quality]), f"\"quality\" = '{quality}'", marker(colour, 2.8))
        for quality, colour in colours.items()
    ]
    hollow = marker(palette.PAPER, 2.8, outline=palette.WRONG, outline_mm=0.5)
    rules.append(Rule(subject.say(msg("stays on its norm")), OTHERWISE, hollow))
    return [
        Look(
            "",
            by_rules(shrinking(subject, NODE_ROOM_MM, rules)),
            labels(subject.number("peak_m3h", 2, M3H), "beside", up_to_scale=2500),
        )
    ]
