"""The isolated section, and the pipes that lose gas or pressure."""

from ...model.topics.operations import ISOLATED_PIPES
from .network import LINE_ROOM_MM
from .operations import STATES, shrinking_by_state, state_line
from .qml.renderers import by_rules
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    symbols = {
        state: state_line(colour, 1.8).raised(2) if state == "vented" else state_line(colour, 1.2)
        for state, colour in STATES.items()
    }
    return [Look("", by_rules(shrinking_by_state(subject, LINE_ROOM_MM, ISOLATED_PIPES, symbols)))]
