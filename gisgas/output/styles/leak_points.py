"""The stations and consumers that lose pressure to a leak."""

from ...model.topics.leaks import LEAK_STATES
from .leak_pipes import COLOURS
from .operations import change_of_pressure, shrinking_by_state, state_ring
from .qml.renderers import by_rules
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    symbols = {state: state_ring(colour, 5, 0.8) for state, colour in COLOURS.items()}
    rules = shrinking_by_state(subject, 16, LEAK_STATES, symbols)
    return [Look("", by_rules(rules), change_of_pressure(subject, "beside"))]
