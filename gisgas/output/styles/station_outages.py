"""Stations by the harm that their outage does, as rings around their own symbols."""

from ...model.text import msg
from . import palette
from .density import shrinking
from .operations import harm_rules
from .qml.labels import labels
from .qml.renderers import Rule, by_rules
from .qml.symbols import ring
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    rules = harm_rules(subject, lambda colour, weight: ring(colour, 8, 0.7 + weight))
    breaks = Rule(
        subject.say(msg("breaks a limit")), "\"outage_limit\" <> 'none'", ring(palette.INK, 10.5, 0.4)
    )
    rank = labels("'#' || \"outage_rank\"", "beside", points=8, bold=True, priority=9)
    return [Look("", by_rules(shrinking(subject, 14, [*rules, breaks])), rank)]
