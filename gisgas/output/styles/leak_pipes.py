"""The pipes that lose pressure to a leak."""

from ...model.topics.leaks import LEAK_STATES
from . import palette
from .network import LINE_ROOM_MM
from .operations import STATES, change_of_pressure, shrinking_by_state, state_line
from .qml.renderers import by_rules
from .subject import Look, Subject

COLOURS = {"lower": palette.LOWER, "short": STATES["short"], "no_pressure": STATES["cut_off"]}


def looks(subject: Subject) -> list[Look]:
    symbols = {
        state: state_line(colour, 0.8 if state == "lower" else 1.2) for state, colour in COLOURS.items()
    }
    rules = shrinking_by_state(subject, LINE_ROOM_MM, LEAK_STATES, symbols)
    return [Look("", by_rules(rules), change_of_pressure(subject, "below"))]
