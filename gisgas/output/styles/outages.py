"""The criticality map: segments by the harm that their outage does."""

from ...model.text import msg
from . import palette
from .density import shrinking
from .network import LINE_ROOM_MM
from .operations import harm_rules
from .qml.labels import labels
from .qml.renderers import Rule, by_rules
from .qml.symbols import line
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    rules = harm_rules(
        subject, lambda colour, weight: line(colour, 0.5 + 1.6 * weight).raised(round(5 * weight))
    )
    breaks = Rule(
        subject.say(msg("breaks a limit")),
        "\"outage_limit\" <> 'none'",
        line(palette.INK, 0.45, "dash").raised(6),
    )
    worst = 'if("outage_rank" <= 15, \'#\' || "outage_rank", NULL)'
    return [
        Look(
            "",
            by_rules(shrinking(subject, LINE_ROOM_MM, [*rules, breaks])),
            labels(worst, "above", points=8, bold=True, priority=9, gap_mm=1.4),
        )
    ]
