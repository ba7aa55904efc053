"""The lowest pressures that lie between a segment's ends."""

from . import palette
from .density import crowding_scale, generalised
from .network import DETAIL_SCALE, LABEL_ROOM_MM, NODE_ROOM_MM
from .nodes import short_rules
from .qml.labels import labels
from .qml.renderers import Rule, by_rules, nothing
from .qml.symbols import marker
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    every = Rule(subject.say(subject.layer.label), "TRUE", marker(palette.PAPER, 2.2))
    rules = generalised(subject, crowding_scale(subject, NODE_ROOM_MM), [every])
    written = labels(
        subject.number("pressure_kpa", 2),
        "beside",
        up_to_scale=DETAIL_SCALE,
        crowding_scale=crowding_scale(subject, LABEL_ROOM_MM),
        priority=6,
    )
    return [
        Look("", by_rules([*rules, *short_rules(subject)]), written),
        Look("bare", by_rules(short_rules(subject))),
        Look("isolation", nothing()),
    ]
