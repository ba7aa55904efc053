"""Protection zones as clear bands with a dashed edge, and at a large scale with their width and area."""

from ...model.topics.protection import PROTECTED
from ...model.units import M2, M
from . import palette
from .qml.labels import labels, lines_of
from .qml.markup import string
from .qml.renderers import Rule, by_rules
from .qml.symbols import fill
from .subject import Look, Subject

_COLOURS = {
    "station": palette.FINE,
    "g4": palette.CUT_OFF,
    "g3": palette.TIERS["high"],
    "g2": palette.TIERS["medium"],
    "g1": palette.TIERS["low"],
}


def looks(subject: Subject) -> list[Look]:
    present = subject.distinct("protects")
    rules = [
        Rule(
            subject.say(PROTECTED[kind]),
            f'"protects" = {string(kind)}',
            fill(palette.faded(colour, 0.22), outline=colour, outline_mm=0.2, dashes="dash"),
        )
        for kind, colour in _COLOURS.items()
        if kind in present
    ]
    text = lines_of(subject.number("width_m", 2, M), subject.number("area_m2", 0, M2))
    return [Look("", by_rules(rules), labels(text, "inside", up_to_scale=2500, priority=3))]
