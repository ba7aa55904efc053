"""Segments by the change in their loss, with those that have to grow marked and labelled."""

from functools import partial

from ...model.text import msg
from . import palette
from .changes import change_rules
from .density import shrinking
from .network import LINE_ROOM_MM
from .qml.labels import labels
from .qml.renderers import Rule, by_rules
from .qml.symbols import line
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    grows = Rule(
        subject.say(msg("has to grow")), subject.is_true("grows"), line(palette.faded(palette.WRONG, 0.45), 3)
    )
    rules = [
        grows,
        *shrinking(subject, LINE_ROOM_MM, change_rules(subject, partial(line, width=1.0), worse=1)),
    ]
    sizes = "if(\"new_size\" <> '', coalesce(\"size\", '') || ' → ' || \"new_size\", NULL)"
    return [Look("", by_rules(rules), labels(sizes, "inside", bold=True, priority=8))]
