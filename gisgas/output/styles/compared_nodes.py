"""Nodes by the change in their pressure, with a ring round those that the variant leaves short."""

from functools import partial

from ...model.text import msg
from ...model.units import PA
from . import palette
from .changes import change_rules, no_gas_rules
from .density import crowding_scale, shrinking
from .network import DETAIL_SCALE, LABEL_ROOM_MM, NODE_ROOM_MM
from .qml.labels import labels
from .qml.renderers import Rule, by_rules
from .qml.symbols import marker, ring
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    short = Rule(
        subject.say(msg("below the required pressure")),
        '"variant_pressure_kpa" < "required_kpa" - 1e-6',
        ring(palette.WRONG, 4, 0.5).raised(1),
    )
    is_short = subject.values("variant_pressure_kpa") < subject.values("required_kpa")
    rules = [
        *shrinking(subject, NODE_ROOM_MM, change_rules(subject, partial(marker, size=2.4), worse=-1)),
        *no_gas_rules(subject, NODE_ROOM_MM, partial(marker, size=2.4)),
        *shrinking(subject, NODE_ROOM_MM, [short], is_short),
    ]
    written = labels(
        subject.number("change_pa", 0, PA),
        "beside",
        up_to_scale=DETAIL_SCALE,
        crowding_scale=crowding_scale(subject, LABEL_ROOM_MM),
    )
    return [Look("", by_rules(rules), written)]
