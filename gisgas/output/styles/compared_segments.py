"""Segments by the change in their loss, with those that have to grow marked and labelled."""

from functools import partial

from ...model.text import msg
from . import palette
from .changes import change_rules, no_gas_rules
from .density import crowding_scale, shrinking
from .network import LABEL_ROOM_MM, LINE_ROOM_MM
from .qml.labels import labels
from .qml.renderers import Rule, by_rules
from .qml.symbols import line
from .subject import Look, Subject

_DRAINED = '"change_pa" IS NULL AND "variant_drop_pa" IS NOT NULL AND "drop_pa" IS NOT NULL'
"""It has gas on both sides of the comparison, but no change, since no pressure is left to lose."""


def looks(subject: Subject) -> list[Look]:
    grows = Rule(
        subject.say(msg("has to grow")), subject.is_true("grows"), line(palette.faded(palette.WRONG, 0.45), 3)
    )
    is_growing = subject.values("grows") > 0
    rules = [
        *shrinking(subject, 2 * LINE_ROOM_MM, [grows], is_growing),
        *shrinking(subject, LINE_ROOM_MM, change_rules(subject, partial(line, width=1.0), worse=1)),
        *no_gas_rules(subject, LINE_ROOM_MM, partial(line, width=1.0)),
        Rule(
            subject.say(msg("no pressure left in the variant")), _DRAINED, line(palette.WRONG, 1.0).raised(2)
        ),
    ]
    sizes = "if(\"new_size\" <> '', coalesce(\"size\", '') || ' → ' || \"new_size\", NULL)"
    scale = crowding_scale(subject, 1.5 * LABEL_ROOM_MM, is_growing)
    written = labels(sizes, "inside", bold=True, crowding_scale=scale, priority=8)
    return [Look("", by_rules(rules), written)]
